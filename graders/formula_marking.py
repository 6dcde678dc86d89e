"""Marks a typed formula by its values at the key's sample points."""

import math
from collections.abc import Sequence
from dataclasses import replace

from graders import verdicts
from graders.formula_reading import Formula, read_formula
from graders.kinds import FormulaKey, Key, Tolerance
from graders.marks import Mark, Rules, Verdict

# Two forms of one formula differ by no more than this, which is what floating point loses.
_EXACT = 1e-8


def mark_formula(typed: str, key: FormulaKey, rules: Rules, carried: Sequence[Key]) -> Mark:
    formulas = read_formula(typed, key, rules.decimal_mark)
    if not formulas:
        return verdicts.BLANK
    return verdicts.settle([_mark_reading(formula, key, rules, carried) for formula in formulas])


def _mark_reading(formula: Formula, key: FormulaKey, rules: Rules, carried: Sequence[Key]) -> Mark:
    # A half-width in some unit means nothing for a formula.
    tolerance = (rules.tolerance if rules.tolerance.relative else Tolerance()).amount

    def gives(targets: Sequence[float]) -> bool:
        return _matches(formula, targets, key.signed, tolerance)

    if gives(key.values):
        return Mark(Verdict.RIGHT, 1.0, verdicts.RIGHT, formula.shown, samples=formula.values)
    slips = [verdicts.named_slip(mistake, rules) for mistake in key.mistakes if gives(mistake.values)]
    if gives([-value for value in key.values]):
        slips.append(verdicts.sign_slip(rules))
    follows = any(isinstance(own, FormulaKey) and gives(own.values) for own in carried)
    mark = verdicts.mark_miss(follows, slips, rules, formula.shown, None)
    return replace(mark, samples=formula.values) if all(map(math.isfinite, formula.values)) else mark


def _matches(formula: Formula, targets: Sequence[float], signed: bool, tolerance: float) -> bool:
    if len(targets) != len(formula.values):
        return False
    pairs = list(zip(formula.values, targets, strict=True))
    if not signed:
        pairs = [(abs(value), abs(target)) for value, target in pairs]
    allowed = _EXACT + tolerance * formula.has_rounded_factor
    floor = _EXACT**1.5 * max(map(abs, targets))
    if not all(abs(value - target) <= allowed * abs(target) + floor for value, target in pairs):
        return False
    # A rounded factor is out by the same ratio everywhere. A small term left out is not.
    ratios = [value / target for value, target in pairs if abs(target) > floor]
    return formula.has_rounded_term or all(
        math.isclose(ratio, ratios[0], rel_tol=4 * _EXACT) for ratio in ratios
    )
