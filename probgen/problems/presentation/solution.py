"""Builds the worked solution. Each step is shown in symbols, then with numbers, then as a result."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

from graders.units import LENGTH, STRESS
from probgen.common.errors import located
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.quantities import parse_unit, result_number
from probgen.expressions.tree import COMPARISONS, Apply, Literal, Name, Tree
from probgen.expressions.typesetting import operator, row, symbol, typeset
from probgen.models.base import Scene
from probgen.notation.tree import Math, Text
from probgen.problems.format.namespace import solver_result
from probgen.problems.format.plan import StepPlan
from probgen.problems.presentation.figures import step_figure
from probgen.problems.presentation.writer import Writer
from probgen.problems.record import Step
from probgen.problems.variants.variant import Variant

_CONVERTED_FIGURES = 5
_OPPOSITES = {"<": ">", "<=": ">", ">": "<", ">=": "<", "=": "!=", "!=": "="}


def shown_steps(variant: Variant) -> list[StepPlan]:
    """The steps, without those that only unasked parts need. A dropped step's heading moves to the next."""
    steps, wanted = variant.steps, list(_are_wanted(variant))
    kept, heading, current = [], "", ""
    for at, step in enumerate(steps):
        heading = step.heading or heading
        if wanted[at] and not (step.is_only_words and _introduces_nothing(steps[at + 1 :], wanted[at + 1 :])):
            shown = "" if heading == current else heading
            kept.append(step if shown == step.heading else replace(step, heading=shown))
            current = heading
    return kept


def _are_wanted(variant: Variant) -> Iterator[bool]:
    asked = {part.name for part in variant.parts}
    answers = {part.answer for part in variant.parts}
    dropped = variant.sources(part.answer for part in variant.all_parts) - variant.needed
    dropped &= set(variant.formulas)
    for step in variant.steps:
        unwanted = step.name in dropped or bool(step.parts and asked.isdisjoint(step.parts))
        if step.name and step.name not in variant.needed:
            unwanted = unwanted or not dropped.isdisjoint(variant.formulas[step.name].names)
            dropped |= {step.name} if unwanted else set()
        yield step.name in answers or not (unwanted or step.hidden)


def _introduces_nothing(following: Sequence[StepPlan], wanted: Sequence[bool]) -> bool:
    """Whether the steps that a sentence introduces have all been dropped."""
    stage = list(takewhile(lambda step: not step.heading, following))
    return not all(step.hidden for step in stage) and not any(wanted[: len(stage)])


def givens_used(variant: Variant, steps: list[StepPlan]) -> list[str]:
    """The givens that the solution's formulas or its solver results use."""
    used = {
        name for step in steps if step.name for name in variant.formulas[step.name].names
    } | variant.needed
    return [name for name in variant.printed if name in used and name not in variant.symbolic]


def make_solution(writer: Writer, scene: Scene[Any], steps: list[StepPlan]) -> tuple[Step, ...]:
    variant = writer.variant
    givens = [_given(name, writer) for name in givens_used(variant, steps)]
    listed: Text = tuple(piece for given in givens for piece in (",\u2002", given))[1:]
    return (*([Step("Given", listed)] if givens else []), *(_step(step, writer, scene) for step in steps))


def _step(step: StepPlan, writer: Writer, scene: Scene[Any]) -> Step:
    variant = writer.variant
    why = writer.line(step.why) if step.why else ()
    with located(step.place):
        legend, figure = step_figure(step, scene, writer) if step.draws else ((), None)
        why = (*legend, " ", *why) if legend and why else legend or why
        sides: tuple[Math, ...] = ()
        if step.holds:
            sides = (_statement(step.holds.taken(variant.values).tree, writer),)
        elif step.formula and isinstance(variant.values[step.name], float):
            sides = tuple(dict.fromkeys(_sides(step, writer)))
        elif step.formula and (decision := _decision(step.formula.tree, variant)):
            sides = (_statement(decision, writer),)
        answers = tuple(part.name for part in variant.parts if part.answer == step.name)
        table = writer.table(step.table) if step.table else None
        return Step(step.heading, why, figure, sides, answers, step.name, table)


def _sides(step: StepPlan, writer: Writer) -> Iterator[Math]:
    variant, algebra = writer.variant, writer.algebra
    formula = variant.formulas[step.name]
    simpler = step.gives.taken(variant.values) if step.gives else None
    yield symbol(step.name)
    if not any(map(solver_result, formula.names)) and not _is_stated(step, formula.tree, variant):
        # "EI = E * I" would print the same letters twice.
        yield from [formula.in_symbols] * (formula.text.replace(" * ", "") != step.name)
        if simpler and not algebra.varies(step.name):
            formula = simpler
            yield formula.in_symbols
        if step.symbols_only:
            yield from [simpler.in_symbols] if simpler else []
            return
        prefers_simpler = simpler and any(map(algebra.varies, _integrated(formula)))
        if not (_is_one_value(formula.tree) or prefers_simpler):
            yield typeset(formula.tree, writer.value)
    yield writer.value(step.name)


def _is_stated(step: StepPlan, tree: Tree, variant: Variant) -> bool:
    """Whether the formula is only the step's value, in the unit in which that is printed."""
    match tree:
        case Literal(number, unit) | Apply("neg", (Literal(number, unit),)):
            return unit == variant.plan.units.get(step.name) if number else tree == Literal(0)
    return False


def _integrated(formula: Formula) -> tuple[str, ...]:
    """The names in a formula with an integral. Its simpler form is clearer than substituting into it."""
    return formula.names if "integral" in formula.operators else ()


def _is_one_value(tree: Tree) -> bool:
    if isinstance(tree, Apply):
        return tree.operator == "neg" and _is_one_value(tree.operands[0])
    return True


def _given(name: str, writer: Writer) -> Math:
    """Feet are also stated in inches, because moduli are per square inch."""
    value, unit = writer.variant.printed[name]
    in_inches = re.sub(r"\bft\b", "in", unit)
    plan = writer.variant.plan
    # A beam's working stays in feet if it has no modulus, or once a step has put EI in kip·ft².
    works_in_feet = plan.display.of(LENGTH) == "ft" and (
        STRESS not in plan.kinds.values() or any(it.endswith("·ft²") for it in plan.units.values())
    )
    if in_inches == unit or works_in_feet or not plan.model.tables:
        return _equated(name, writer)
    converted = value * parse_unit(unit).factor / parse_unit(in_inches).factor
    return row(_equated(name, writer), operator("="), result_number(converted, in_inches, _CONVERTED_FIGURES))


def _equated(name: str, writer: Writer) -> Math:
    value = writer.value(name)
    return value if value == symbol(name) else row(symbol(name), operator("="), value)


def _statement(tree: Tree, writer: Writer) -> Math:
    """An equation in symbols, or a comparison with its values."""
    if not isinstance(tree, Apply) or tree.operator not in COMPARISONS or tree.operator == "=":
        return formula_of(tree).in_symbols

    def side(operand: Tree) -> Math:
        if isinstance(operand, Name):
            return _equated(operand.name, writer)
        return typeset(operand) if isinstance(operand, Literal) else typeset(operand, writer.value)

    left, right = map(side, tree.operands)
    return row(left, operator(tree.operator), right)


def _decision(tree: Tree, variant: Variant) -> Tree | None:
    """The last comparison that selects a word, written in the form that is true."""
    decision = None
    while isinstance(tree, Apply) and tree.operator == "if":
        test, then, otherwise = tree.operands
        is_true = variant.values.value_of(formula_of(test))
        if isinstance(test, Apply) and test.operator in ("<", "<=", ">", ">="):
            decision = test if is_true else Apply(_OPPOSITES[test.operator], test.operands)
        tree = then if is_true else otherwise
    return decision
