"""Each part as it is asked, with its key.

A numeric key as lettered options, among which the right one has no tell-tale place or rank.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from graders.kinds import ChoiceKey, FormulaKey, NumberKey
from graders.kinds.base import Option
from graders.kinds.number import KEY_FIGURES
from graders.marks import Mistake
from graders.parsing.formulas import Variable
from graders.units import NUMBER, Dimension
from probgen.common.errors import InputError, located
from probgen.expressions.numerals import result_number, rounded
from probgen.expressions.parsing import spell
from probgen.expressions.simplification import tidied
from probgen.expressions.tree import Apply, Literal, Name, walk
from probgen.expressions.typesetting import row, symbol, typeset
from probgen.notation import plain
from probgen.notation.tree import Math, Text
from probgen.problems.format.part_plans import SIGN_HINTS
from probgen.problems.format.plan import MistakePlan, PartPlan
from probgen.problems.presentation.algebra import Algebra
from probgen.problems.presentation.writer import Writer
from probgen.problems.record import Part
from probgen.problems.variants import outcomes
from probgen.problems.variants.evaluation import EvaluationError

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
    return tuple(parts)


def _mistake(plan: MistakePlan, writer: Writer, values: Sequence[float]) -> Mistake:
    return Mistake(plan.name, writer.words(plan.say), tuple(values))


def _choice_part(plan: PartPlan, ask: Text, writer: Writer) -> Part:
    variant = writer.variant
    right = variant.values[plan.answer]
    # Any slip of arithmetic can tip a choice, so only a mistake that is about the choice is named.
    tipped = {values[plan.answer]: each for each, values in variant.mistaken if plan.answer in each.replaced}
    options = []
    for option in plan.options:
        name = writer.words(option.name)
        mistake = _mistake(tipped[name], writer, ()) if name in tipped and name != right else None
        options.append(
            Option(name, writer.words(option.label), tuple(map(writer.words, option.aliases)), mistake)
        )
    labels = {option.name: option.label for option in options}
    if right not in labels or len(labels) < len(options):
        raise InputError(
            f"options: should be distinct and hold the answer '{right}', but are {', '.join(labels)}."
        )
    return Part(plan.name, ask, (), None, ChoiceKey(right, tuple(options)), (labels[right],))


def _number_part(plan: PartPlan, ask: Text, writer: Writer) -> Part:
    variant = writer.variant
    value, unit = outcomes.key_value(variant, plan, variant.values), variant.unit_of(plan)
    found = ((each, outcomes.mistaken_value(variant, plan, values)) for each, values in variant.mistaken)
    key = NumberKey(
        # Just as the instructor's key prints it, so that a bound worked out from there is the true one.
        float(f"{value:.{KEY_FIGURES}g}"),
        plan.multiple_of or unit,
        signed=bool(plan.sign),
        scale=outcomes.key_scale(variant, plan),
        mistakes=tuple(_mistake(each, writer, [wrong]) for each, wrong in found if wrong is not None),
        multiple=bool(plan.multiple_of),
        temperature=plan.thermometer,
        positive=_positive(plan),
    )
    hint: Text = ("the temperature itself, not a change",) if plan.thermometer else _sign_hint(plan)
    answer: Text = (result_number(value, unit),)
    if plan.multiple_of:
        _check_is_multiple(plan, writer.algebra)
        hint = ("as a multiple of ", symbol(plan.multiple_of), "; ", *hint)
        answer = (row(result_number(value), symbol(plan.multiple_of)),)
    if value and plan.sign in _SENSES:
        answer = (*answer, f" ({_SENSES[plan.sign][value < 0]})")
    scale = outcomes.si_per_unit(variant, plan)
    return Part(plan.name, ask, hint, _box_symbol(plan), key, answer, si_per_unit=scale)


def _check_is_multiple(plan: PartPlan, algebra: Algebra) -> None:
    ratios = [sample[plan.answer] / sample[plan.multiple_of] for sample in algebra.samples]
    if not all(math.isclose(ratio, ratios[0], rel_tol=1e-9) for ratio in ratios):
        raise InputError(
            f"multiple_of: {plan.answer} over {plan.multiple_of} still depends on other symbols."
        )


def _positive(plan: PartPlan) -> str:
    return "" if plan.sign == "plus" else plan.sign


def _sign_hint(plan: PartPlan) -> Text:
    return (SIGN_HINTS.get(plan.sign, "size only"),)


def _box_symbol(plan: PartPlan) -> Math | None:
    math = symbol(plan.answer)
    return math if math.kind == "symbol" else None


def _formula_part(plan: PartPlan, ask: Text, writer: Writer) -> Part:
    variant = writer.variant
    algebra = Algebra(variant, plan.symbols) if plan.symbols else writer.algebra
    sign = 1 if plan.sign or variant.values[plan.answer] >= 0 else -1
    tree = algebra.closed(plan.answer)
    tree = tree if sign > 0 else tidied(Apply("neg", (tree,)))
    for node in walk(tree):
        foreign = isinstance(node, Name) and node.name not in algebra.variables
        if (
            foreign
            or (isinstance(node, Literal) and node.unit)
            or getattr(node, "operator", "") == "integral"
        ):
            raise InputError(
                f"{plan.answer} comes to {spell(tree)}, which is no formula in "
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
    hint = ("in terms of ", *_listed(used), "; ", *_sign_hint(plan))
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


MOST_OPTIONS = 8
# Neighbouring options differ by at least this factor, and made-up ones by at most its fourth power.
APART = 1.12
FIGURES = 3


def lettered(key: NumberKey, count: int, random: Random) -> tuple[ChoiceKey, tuple[float, ...]]:
    """The key, and the number that each of its options stands for."""
    if not 2 <= count <= MOST_OPTIONS:
        raise InputError(f"multiple choice takes from 2 to {MOST_OPTIONS} options, not {count}.")
    # The rank is drawn first and the options made to suit it, since mistakes tend to err to one side.
    smaller = random.randrange(count) if key.value else 0
    mistaken = [mistake.values[0] for mistake in key.mistakes]
    random.shuffle(mistaken)
    values = [key.value]
    for is_smaller, wanted in ((True, smaller), (False, count - 1 - smaller)):
        total = len(values) + wanted
        for value in mistaken:
            if len(values) < total and (abs(value) < abs(key.value)) == is_smaller and _apart(value, values):
                values.append(value)
        while len(values) < total:
            values.append(_made_up(key, values, is_smaller, random))
    random.shuffle(values)
    options = tuple(
        Option(chr(ord("A") + index), _label(value, key), mistake=_sole_mistake(value, key))
        for index, value in enumerate(values)
    )
    return ChoiceKey(options[values.index(key.value)].name, options, lettered=True), tuple(values)


def _apart(value: float, others: list[float]) -> bool:
    """By size, so that no pair of opposite signs points at itself."""
    sizes = [sorted((abs(value), abs(other))) for other in others]
    return all(large and large >= APART * small for small, large in sizes)


def _made_up(key: NumberKey, values: list[float], is_smaller: bool, random: Random) -> float:
    size = abs(key.value) or key.scale / APART**4
    while True:
        size *= APART ** (random.uniform(1.1, 4) * (-1 if is_smaller else 1))
        value = rounded(size, FIGURES)
        if _apart(value, values):
            # Each sign is as likely as the other, or the commoner one would be the key's.
            return (
                value * random.choice((1, -1))
                if key.signed and not key.temperature
                else math.copysign(value, key.value)
            )


def _label(value: float, key: NumberKey) -> str:
    return plain.write_number(result_number(value, key.unit, FIGURES, pad=True))


def _sole_mistake(value: float, key: NumberKey) -> Mistake | None:
    alike = {
        each.name: each
        for each in key.mistakes
        if rounded(each.values[0], FIGURES) == rounded(value, FIGURES)
    }
    return next(iter(alike.values())) if len(alike) == 1 and value != key.value else None
