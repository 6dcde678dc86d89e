"""What makes a variant unfit to issue. Each fault is a reason, worded to be counted across draws."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from graders.marks import Tolerance
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.numerals import rounded
from probgen.expressions.quantities import parse_unit
from probgen.expressions.tree import Apply, Tree, Value, names_in
from probgen.problems.format.plan import PartPlan
from probgen.problems.variants.evaluation import EvaluationError
from probgen.problems.variants.outcomes import band, key_scale, key_value, mistaken_value
from probgen.problems.variants.solving import solution_of, solved
from probgen.problems.variants.variant import Variant

HAND_FIGURES = 3
# Students round at other places than the steps do, so hand working may use only this much of the band.
HAND_SHARE = 0.8
# A mistake's answer stays this many bands from the key, so that it is still wrong once rounded.
MISTAKE_DISTANCE = 1.5
KNIFE_EDGE = 0.05
_DECISIONS = {"<", "<=", ">", ">=", "min", "max"}


class Fault(NamedTuple):
    reason: str
    # It comes from a tolerance wider than the usual one, and may be true of every variant.
    tolerable: bool = False


def faults(variant: Variant) -> Iterator[Fault]:
    """The cheapest to find come first. Raises `EvaluationError`."""
    yield from map(Fault, variant.misfits)
    for condition in variant.plan.conditions:
        if not variant.values.value_of(condition.formula):
            yield Fault(condition.reason)
    numeric = [part for part in variant.parts if not part.options]
    yield from _knife_edges(variant)
    yield from _hand_working(variant, numeric)
    yield from _mistakes_marked_right(variant, numeric)
    if variant.plan.structure.members:
        yield from _overstresses(variant)
        yield from _narrow_gaps(variant)


def _knife_edges(variant: Variant) -> Iterator[Fault]:
    tests = [step.when for step in variant.plan.steps if step.when]
    formulas = [step.formula for step in variant.steps if step.formula]
    for formula in dict.fromkeys([*tests, *formulas]):
        if formula.operators & _DECISIONS:
            for decision in _close_decisions(formula.tree, variant):
                yield Fault(f"{decision.text} is within {KNIFE_EDGE:.0%} of going the other way")


def _close_decisions(tree: Tree, variant: Variant) -> Iterator[Formula]:
    if not isinstance(tree, Apply) or tree.operator == "integral":
        return

    def value_of(operand: Tree) -> Any:
        return variant.values.value_of(formula_of(operand))

    operands = tree.operands
    if tree.operator == "if":
        operands = (operands[0], operands[1 if value_of(operands[0]) else 2])
    elif tree.operator in ("and", "or") and value_of(operands[0]) == (tree.operator == "or"):
        operands = operands[:1]
    # Givens are exact, so comparing them with each other is never a close call.
    elif tree.operator in _DECISIONS and any(name not in variant.givens for name in names_in(tree)):
        leading = sorted(map(value_of, operands), reverse=tree.operator == "max")[:2]
        if any(abs(a - b) < KNIFE_EDGE * max(abs(a), abs(b)) for a, b in pairwise(leading)):
            yield formula_of(tree)
    for operand in operands:
        yield from _close_decisions(operand, variant)


def hand_figures(variant: Variant, part: PartPlan) -> int:
    """Three, or more where the tolerance is too tight for three to be asked."""
    relative = band(variant, part, variant.request.tolerance_of(part.name)) / key_scale(variant, part)
    return HAND_FIGURES + min(9, max(0, math.ceil(math.log10(0.005 / max(relative, 1e-15)) - 1e-9)))


def _hand_working(variant: Variant, parts: list[PartPlan]) -> Iterator[Fault]:
    exact, units = variant.values, variant.plan.units
    by_figures = {}
    for part in parts:
        figures = hand_figures(variant, part)
        if figures not in by_figures:

            def by_hand(name: str, value: Value, figures: int = figures) -> Value:
                factor = parse_unit(units.get(name, "")).factor
                return rounded(value / factor, figures) * factor if isinstance(value, float) else value

            by_figures[figures] = exact.with_context(adjust=by_hand, solve=lambda _, name: exact[name])
        allowed = HAND_SHARE * band(variant, part, variant.request.tolerance_of(part.name))
        key = key_value(variant, part, exact)
        try:
            missed = abs(rounded(key_value(variant, part, by_figures[figures]), figures) - key)
        except EvaluationError:
            missed = math.inf
        if missed > max(allowed, 1e-9 * abs(key)):
            yield Fault(f"working to {figures} figures by hand misses the tolerance of part '{part.name}'")


def _mistakes_marked_right(variant: Variant, parts: list[PartPlan]) -> Iterator[Fault]:
    bands = [
        (part, band(variant, part, variant.request.tolerance_of(part.name)), band(variant, part, Tolerance()))
        for part in parts
    ]
    for mistake, mistaken in variant.mistaken:
        for part, actual, usual in bands:
            value = mistaken_value(variant, part, mistaken)
            distance = math.inf if value is None else abs(value - key_value(variant, part, variant.values))
            if distance < MISTAKE_DISTANCE * actual:
                reason = (
                    f"the mistake '{mistake.name}' comes within or near the tolerance of part '{part.name}'"
                )
                yield Fault(reason, tolerable=distance >= MISTAKE_DISTANCE * usual)


def _overstresses(variant: Variant) -> Iterator[Fault]:
    _, solution = solved(variant.plan, variant.values)
    used = variant.sources(name for formula in variant.plan.structure.formulas() for name in formula.names)
    for piece in variant.plan.structure.members:
        name, made_of = piece.words["name"], piece.words.get("material", "")
        stress = solution.members[name].stress
        if stress is None or made_of not in variant.materials:
            continue
        if stress > 0 and not variant.materials[made_of].takes_tension:
            yield Fault(f"member '{name}' is {variant.givens[made_of]} in tension")
        # A problem whose load is a symbol has no stress to speak of.
        if abs(stress) >= variant.values[f"{made_of}.yield"] and not used & _symbolic_loads(variant):
            yield Fault(f"member '{name}' is stressed past the strength of its material")


def _symbolic_loads(variant: Variant) -> set[str]:
    return {name for name in variant.symbolic if parse_unit(variant.printed[name].unit).dimension.force}


def _narrow_gaps(variant: Variant) -> Iterator[Fault]:
    structure, solution = solved(variant.plan, variant.values)
    for index, support in enumerate(structure.supports):
        if support.gap:
            closed = not solution.clearances[support.node]
            moved = replace(support, gap=support.gap * (1 + KNIFE_EDGE if closed else 1 - KNIFE_EDGE))
            supports = (*structure.supports[:index], moved, *structure.supports[index + 1 :])
            if closed == bool(solution_of(replace(structure, supports=supports)).clearances[support.node]):
                yield Fault(f"the gap at {support.node} barely {'closes' if closed else 'stays open'}")
