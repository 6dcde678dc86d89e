"""The reasons to reject a variant. They name no numbers, so that `probgen check` can count them."""

import math
from collections.abc import Iterator
from itertools import pairwise
from random import Random
from typing import Any, NamedTuple

from graders.marks import Tolerance
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.quantities import parse_unit, rounded
from probgen.expressions.tree import Apply, Tree, Value, names_in
from probgen.models.base import DECISION_MARGIN, Strength
from probgen.models.diagram_mistakes import diagram_options
from probgen.problems.variants.evaluation import EvaluationError
from probgen.problems.variants.keys import PartKey
from probgen.problems.variants.solving import solved, solver_errors
from probgen.problems.variants.variant import Variant

HAND_FIGURES = 3
# Students round at other places than the steps do, so rounding may use only this share of the tolerance.
HAND_SHARE = 0.8
# A mistake's answer must be this many tolerances from the key, so that it is still wrong after rounding.
MISTAKE_DISTANCE = 1.5
_DECISIONS = {"<", "<=", ">", ">=", "min", "max"}


class Rejection(NamedTuple):
    reason: str
    # It is caused by a tolerance wider than the default, so it may hold for every variant.
    tolerable: bool = False


def rejections(variant: Variant) -> Iterator[Rejection]:
    """The cheapest checks come first. May raise `EvaluationError`."""
    yield from map(Rejection, variant.conflicts)
    for condition in variant.plan.conditions:
        if not variant.values.value_of(condition.formula):
            yield Rejection(condition.reason)
    numeric = [part for part in variant.parts if not part.options]
    yield from _marginal_decisions(variant)
    keys = [PartKey(variant, part) for part in numeric]
    yield from _rounding_errors(variant, keys)
    yield from _mistakes_marked_right(variant, keys)
    if variant.plan.structure["member"]:
        yield from _model_rejections(variant)


def _marginal_decisions(variant: Variant) -> Iterator[Rejection]:
    tests = [step.when for step in variant.plan.steps if step.when]
    formulas = [step.formula for step in variant.steps if step.formula]
    for formula in dict.fromkeys([*tests, *formulas]):
        if formula.operators & _DECISIONS:
            for decision in _close_decisions(formula.tree, variant):
                yield Rejection(f"{decision.text} is within {DECISION_MARGIN:.0%} of going the other way")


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
    # Givens are exact, so a comparison between them is never marginal.
    elif tree.operator in _DECISIONS and any(name not in variant.givens for name in names_in(tree)):
        leading = sorted(map(value_of, operands), reverse=tree.operator == "max")[:2]
        if any(abs(a - b) < DECISION_MARGIN * max(abs(a), abs(b)) for a, b in pairwise(leading)):
            yield formula_of(tree)
    for operand in operands:
        yield from _close_decisions(operand, variant)


def _hand_figures(relative: float) -> int:
    """The figures that a student keeps: three, or more if the relative tolerance is too tight for three."""
    return HAND_FIGURES + min(9, max(0, math.ceil(math.log10(0.005 / max(relative, 1e-15)) - 1e-9)))


def _rounding_errors(variant: Variant, keys: list[PartKey]) -> Iterator[Rejection]:
    exact, units = variant.values, variant.plan.units
    by_figures = {}
    for key in keys:
        band = key.band(variant.request.tolerance_of(key.part.name))
        figures = _hand_figures(band / key.scale)
        if figures not in by_figures:

            def by_hand(name: str, value: Value, figures: int = figures) -> Value:
                factor = parse_unit(units.get(name, "")).factor
                return rounded(value / factor, figures) * factor if isinstance(value, float) else value

            by_figures[figures] = exact.with_context(adjust=by_hand, solve=lambda _, name: exact[name])
        try:
            missed = key.distance(rounded(key.value_from(by_figures[figures]), figures))
        except EvaluationError:
            missed = math.inf
        if missed > max(HAND_SHARE * band, 1e-9 * abs(key.value)):
            yield Rejection(
                f"working to {figures} figures by hand misses the tolerance of part '{key.part.name}'"
            )


def _mistakes_marked_right(variant: Variant, keys: list[PartKey]) -> Iterator[Rejection]:
    for mistake, mistaken in variant.mistaken:
        for key in keys:
            if (value := key.mistaken_value(mistaken)) is None:
                continue
            apart, name = key.distance(value), key.part.name
            if apart < MISTAKE_DISTANCE * key.band(variant.request.tolerance_of(name)):
                reason = f"the mistake '{mistake.name}' comes within or near the tolerance of part '{name}'"
                yield Rejection(reason, tolerable=apart >= MISTAKE_DISTANCE * key.band(Tolerance()))


def _model_rejections(variant: Variant) -> Iterator[Rejection]:
    plan = variant.plan
    # With a symbolic load, the stresses are arbitrary.
    symbols = variant.sources(plan.structure_inputs).intersection(variant.symbolic)
    has_symbolic_load = any(variant.printed[name].dimension.force for name in symbols)
    strengths = {}
    for member in plan.structure["member"]:
        if material := variant.materials.get(given := member.words.get("material", "")):
            limit = math.inf if has_symbolic_load else variant.values[f"{given}.yield"]
            strengths[member.name] = Strength(material.word, limit, material.takes_tension)
    structure, solution = solved(plan, variant.values)
    with solver_errors():
        yield from map(Rejection, plan.model.rejections(structure, solution, strengths))
        for name in (part.diagram for part in variant.drawn_parts if part.form == "choice"):
            kind = plan.model.diagram_kinds[name]
            if not diagram_options(plan.model.diagram(structure, solution, name), kind, Random(0)):
                yield Rejection(
                    f"the diagram of the {kind.title} has no wrong options that are easy to tell apart"
                )
