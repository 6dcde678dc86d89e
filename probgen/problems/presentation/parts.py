"""Builds each part as it is asked, with its key."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random

from graders.kinds import ChoiceKey, FormulaKey, NumberKey
from graders.kinds.base import Option, RubricItem
from graders.kinds.by_hand import DEFAULT_SPACE_MM, ByHandKey
from graders.kinds.number import KEY_FIGURES
from graders.marks import Mistake
from graders.parsing.formulas import Variable
from graders.units import NUMBER, TEMPERATURE, Dimension
from probgen.common.errors import InputError, located
from probgen.expressions.parsing import spell
from probgen.expressions.quantities import result_number
from probgen.expressions.simplification import simplified
from probgen.expressions.tree import Apply, Literal, Name, Tree, names_in, walk
from probgen.expressions.typesetting import row, symbol, typeset
from probgen.notation.plain import write_text
from probgen.notation.tree import Math, Symbol, Text
from probgen.problems.format.namespace import solver_result
from probgen.problems.format.parts import sign_hints
from probgen.problems.format.plan import FixedPartPlan, MistakePlan, PartPlan
from probgen.problems.format.schema import millimetres
from probgen.problems.presentation.algebra import Algebra
from probgen.problems.presentation.multiple_choice import lettered
from probgen.problems.presentation.writer import Writer
from probgen.problems.record import Part
from probgen.problems.variants.evaluation import EvaluationError
from probgen.problems.variants.keys import PartKey
from probgen.problems.variants.variant import Variant

_SENSES = {"tension": ("tension", "compression"), "compression": ("compression", "tension")}


def make_parts(writer: Writer, shown: set[str], random: Random) -> tuple[Part, ...]:
    variant = writer.variant
    parts = []
    for plan in variant.parts:
        ask = writer.line(plan.ask, shown)
        with located(plan.place):
            if plan.options:
                part = _choice_part(plan, ask, writer)
            elif plan.symbols or (writer.algebra.varies(plan.answer) and not plan.multiple_of):
                part = _formula_part(plan, ask, writer)
            else:
                part = _number_part(plan, ask, writer)
            counts = variant.request.multiple_choice
            if isinstance(part.key, NumberKey) and (count := counts.get(plan.name, counts.get("*"))):
                part = _as_multiple_choice(part, part.key, count, random)
        parts.append(replace(part, weight=plan.weight, result=plan.answer))
    for each in variant.fixed_parts:
        ask = writer.line(each.ask, shown)
        rubric = [RubricItem(points, write_text(writer.line(say))) for points, say in each.rubric]
        if each.options:
            part = _fixed_choice(each, ask, writer)
        else:
            part = by_hand_part(each.name, ask, writer.line(each.answer), rubric, each.space)
        # It goes before the first part that the template has after it.
        later = variant.plan.part_order[variant.plan.part_order.index(each.name) :]
        place = next((at for at, other in enumerate(parts) if other.name in later), len(parts))
        parts.insert(place, replace(part, weight=each.weight))
    return tuple(parts)


def _fixed_choice(plan: FixedPartPlan, ask: Text, writer: Writer) -> Part:
    """Short words are ticked or typed. Longer options get letters, so that nobody has to type them."""
    labels, right = [*map(writer.words, plan.options)], writer.words(plan.answer)
    is_lettered = not all(re.fullmatch(r"[^\W\d_]{1,15}", label) for label in labels)
    names = [chr(ord("A") + index) for index in range(len(labels))] if is_lettered else labels
    key = ChoiceKey(names[labels.index(right)], tuple(map(Option, names, labels)), is_lettered)
    return Part(plan.name, ask, (), None, key, (f"{key.right}: {right}" if is_lettered else right,))


def by_hand_part(name: str, ask: Text, answer: Text, rubric: Sequence[RubricItem], space: str | None) -> Part:
    height = millimetres(space) if space else DEFAULT_SPACE_MM
    return Part(name, ask, (), None, ByHandKey(tuple(rubric), height), answer)


def _mistake(plan: MistakePlan, writer: Writer, values: Sequence[float]) -> Mistake:
    return Mistake(plan.name, writer.words(plan.say), tuple(values), plan.kind, next(iter(plan.replaced)))


def _choice_part(plan: PartPlan, ask: Text, writer: Writer) -> Part:
    variant = writer.variant
    right = variant.values[plan.answer]
    # Any arithmetic error can change a choice, so only a mistake about the choice itself is named.
    by_answer = {
        values[plan.answer]: each for each, values in variant.mistaken if plan.answer in each.replaced
    }
    options = []
    for option in plan.options:
        name = writer.words(option.name)
        mistake = _mistake(by_answer[name], writer, ()) if name in by_answer and name != right else None
        options.append(
            Option(name, writer.words(option.label), tuple(map(writer.words, option.aliases)), mistake)
        )
    labels = {option.name: option.label for option in options}
    if right not in labels or len(labels) < len(options):
        raise InputError(
            f"options: should be distinct and hold the answer '{right}', but are {', '.join(labels)}."
        )
    mistakes = []
    for each, values in variant.mistaken:
        with suppress(EvaluationError):
            if (word := values[plan.answer]) != right and word in labels:
                mistakes.append(_mistake(each, writer, [list(labels).index(word)]))
    key = ChoiceKey(right, tuple(options), mistakes=tuple(mistakes))
    return Part(plan.name, ask, (), None, key, (labels[right],))


def _number_part(plan: PartPlan, ask: Text, writer: Writer) -> Part:
    variant = writer.variant
    exact = PartKey(variant, plan)
    value, unit = exact.value, variant.unit_of(plan)
    found = ((each, exact.mistaken_value(values)) for each, values in variant.mistaken)
    key = NumberKey(
        # Rounded as the instructor's key prints it, so that a bound computed from that key is the true one.
        float(f"{value:.{KEY_FIGURES}g}"),
        plan.multiple_of or unit,
        signed=bool(plan.sign),
        scale=exact.scale,
        mistakes=tuple(_mistake(each, writer, [wrong]) for each, wrong in found if wrong is not None),
        multiple=bool(plan.multiple_of),
        temperature=plan.thermometer,
        positive=_positive(plan),
        period=exact.period,
    )
    hint: Text = ("the temperature itself, not a change",) if plan.thermometer else _hint(plan, writer)
    answer: Text = (result_number(value, unit),)
    if plan.multiple_of:
        _check_is_multiple(plan, writer.algebra)
        hint = _hint(plan, writer, "as a multiple of ", symbol(plan.multiple_of))
        answer = (row(result_number(value), symbol(plan.multiple_of)),)
    if plan.period:
        hint = (*hint, "; any equivalent angle")
    if value and plan.sign in _SENSES:
        answer = (*answer, f" ({_SENSES[plan.sign][value < 0]})")
    return Part(plan.name, ask, hint, _box_symbol(plan), key, answer, si_per_unit=exact.si_per_unit)


def _check_is_multiple(plan: PartPlan, algebra: Algebra) -> None:
    ratios = [sample[plan.answer] / sample[plan.multiple_of] for sample in algebra.samples]
    if not all(math.isclose(ratio, ratios[0], rel_tol=1e-9) for ratio in ratios):
        raise InputError(
            f"multiple_of: {plan.answer} over {plan.multiple_of} still depends on other symbols."
        )


def _positive(plan: PartPlan) -> str:
    return "" if plan.sign == "plus" else plan.sign


def _hint(plan: PartPlan, writer: Writer, *form: str | Math) -> Text:
    """`form` says how to write the answer. What a sign means is added, if the answer could have one."""
    sign = sign_hints(writer.variant.plan.model).get(plan.sign)
    if writer.variant.plan.kinds[plan.answer] == TEMPERATURE:
        # "Rise positive" would seem to contradict a "positive downward" in the same problem.
        sign = {"rise": "heating positive", "drop": "cooling positive"}.get(plan.sign, sign)
    sign = sign or ("magnitude" if _could_have_a_sign(plan, writer.variant) else "")
    return (*form, *(["; "] if form and sign else []), *([sign] if sign else []))


def _could_have_a_sign(plan: PartPlan, variant: Variant) -> bool:
    """A force or a movement has one in the solver. A size, a ratio or a safe load does not."""

    def is_signed(tree: Tree) -> bool:
        match tree:
            case Name(name) if result := solver_result(name):
                dimension = variant.plan.model.results[result.table][result.quantity]
                is_alike = dimension == variant.plan.kinds[plan.answer] or result.quantity == "strain"
                is_size = result.quantity in variant.plan.model.unsigned_results
                return is_alike and not (is_size or result.quantity.endswith("_at"))
            case Apply("/", (above, below)):
                return is_signed(above) and not any(map(solver_result, names_in(below)))
            case Apply("neg" | "abs" | "+" | "-" | "*" | "min" | "max", operands):
                return any(map(is_signed, operands))
        return False

    formula = variant.values.taken(plan.check) if plan.check else variant.formulas[plan.answer]
    return variant.values[plan.answer] < 0 or is_signed(formula.tree)


def _box_symbol(plan: PartPlan) -> Math | None:
    math = symbol(plan.symbol or plan.answer)
    return math if isinstance(math, Symbol) else None


def _formula_part(plan: PartPlan, ask: Text, writer: Writer) -> Part:
    variant = writer.variant
    algebra = Algebra(variant, plan.symbols) if plan.symbols else writer.algebra
    sign = 1 if plan.sign or variant.values[plan.answer] >= 0 else -1
    tree = algebra.closed_form(plan.answer)
    tree = tree if sign > 0 else simplified(Apply("neg", (tree,)))
    for node in walk(tree):
        foreign = isinstance(node, Name) and node.name not in algebra.variables
        if (
            foreign
            or (isinstance(node, Literal) and node.unit)
            or getattr(node, "operator", "") == "integral"
        ):
            raise InputError(
                f"{plan.answer} comes to {spell(tree)}, which is not a formula in "
                f"{', '.join(algebra.variables)}. List all of its `symbols`, or give its step a `gives`."
            )
    right = [sign * sample[plan.answer] for sample in algebra.samples]
    mistakes = []
    for each, _ in variant.mistaken:
        try:
            wrong = [
                sign * sample.with_context(replaced=each.replaced)[plan.answer] for sample in algebra.samples
            ]
        except EvaluationError:
            continue
        size = (lambda value: value) if plan.sign else abs
        if not all(
            math.isclose(size(one), size(other), rel_tol=1e-9)
            for one, other in zip(wrong, right, strict=True)
        ):
            mistakes.append(_mistake(each, writer, wrong))
    variables = tuple(
        Variable(name, _dimension(name, writer), tuple(sample[name] for sample in algebra.samples))
        for name in algebra.variables
    )
    key = FormulaKey(
        spell(tree),
        _dimension(plan.answer, writer),
        variables,
        tuple(right),
        bool(plan.sign),
        tuple(mistakes),
        positive=_positive(plan),
    )
    used = [symbol(name) for name in algebra.variables if plan.symbols or Name(name) in walk(tree)]
    hint = _hint(plan, writer, "in terms of ", *_listed(used))
    return Part(plan.name, ask, hint, _box_symbol(plan), key, (typeset(tree),), si_per_unit=float(sign))


def _dimension(name: str, writer: Writer) -> Dimension:
    kind = writer.variant.plan.kinds[name]
    return kind if isinstance(kind, Dimension) else NUMBER


def _listed(items: Sequence[Math]) -> Text:
    joints = ["", *[", "] * (len(items) - 2), " and "]
    return tuple(
        piece for joint, item in zip(joints, items, strict=False) for piece in (joint, item) if piece
    )


def _as_multiple_choice(part: Part, key: NumberKey, count: int, random: Random) -> Part:
    choice, values = lettered(key, count, random)
    return replace(part, key=choice, option_values=values, answer=(f"{choice.right}: ", *part.answer))
