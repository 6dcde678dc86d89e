"""Turning a formula part into a numerical one, for quizzes that cannot mark formulas.

The student gives the formula's value at stated values of its symbols. Multiple choice is not used, because
the options would reveal the formula, which later parts may need.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from graders.kinds import FormulaKey, NumberKey
from graders.units import Dimension, UnitSystem
from probgen.expressions.formula import evaluator
from probgen.expressions.parsing import parse
from probgen.expressions.quantities import (
    Quantity,
    exact_number,
    parse_unit,
    printed_unit,
    result_number,
    rounded,
    usual_units,
)
from probgen.expressions.tree import names_in
from probgen.expressions.typesetting import operator, row, symbol
from probgen.notation.tree import Text
from probgen.problems.record import Part, Problem

FIGURES = 3
_MAX_EXACT_FIGURES = 5
# Reject a sample if rounding its inputs changes the result by more than this, as near a cancellation.
_MAX_ROUNDING_ERROR = 0.02
_MIN_SEPARATION = 0.05
_BASE_UNITS = {"si": ("N", "m", "s", "°C", "A", "mol", "cd"), "us": ("lb", "in", "s", "°F", "A", "mol", "cd")}
# Below this many of a unit, the next smaller one reads better.
_MIN_IN_UNIT = {"ft": 3}


class _Values(dict[str, float]):
    def varied(self, name: str, value: float) -> "_Values":
        return _Values({**self, name: value})


class _RoundedSample(NamedTuple):
    """One of the key's sample points, rounded for printing, and the formula's SI value there."""

    sample: int
    stated: dict[str, Quantity]
    value: float


def as_number(problem: Problem, part: Part, key: FormulaKey) -> Part | None:
    """Return the numerical part, or None if no sample is usable or a unit has a fractional exponent."""
    dimensions = (key.dimension, *(variable.dimension for variable in key.variables))
    if any(exponent % 1 for dimension in dimensions for exponent in dimension):
        return None
    candidates = [
        candidate
        for candidate in _rounded_samples(problem, part, key)
        if not _is_asked(problem, candidate.value)
    ]
    if not candidates:
        return None
    candidate = max(candidates, key=lambda each: min(_separation(key, each.sample), _MIN_SEPARATION))
    number_key = _number_key(key, candidate.sample, candidate.value, problem.units)
    return replace(
        part,
        ask=(*part.ask, *_request(candidate.stated)),
        # Keep only the hint about the sign. The rest of the hint lists the formula's symbols.
        hint=part.hint[-1:],
        key=number_key,
        answer=(*part.answer, "\u00a0=\u00a0", result_number(number_key.value, number_key.unit)),
    )


def _rounded_samples(problem: Problem, part: Part, key: FormulaKey) -> Iterator[_RoundedSample]:
    """Yield the samples at which rounding the inputs changes the formula's value only slightly."""
    tree = parse(key.text)
    used = [each for each in key.variables if each.name in names_in(tree) or symbol(each.name) in part.hint]
    for sample, exact in enumerate(key.values):
        stated = {each.name: _stated(each.samples[sample], each.dimension, problem.units) for each in used}
        with suppress(ArithmeticError, ValueError):
            value = evaluator(tree)(_Values({name: quantity.si for name, quantity in stated.items()}))
            if math.isclose(value, exact, rel_tol=_MAX_ROUNDING_ERROR):
                yield _RoundedSample(sample, stated, value)


def _is_asked(problem: Problem, value: float) -> bool:
    """Whether another part has this answer. That can happen, as the first sample is the variant itself."""
    return any(
        number and math.isclose(abs(number * part.si_per_unit), abs(value), rel_tol=_MIN_SEPARATION)
        for part in problem.parts
        for number in (part.key.number, *part.option_values)
    )


def _separation(key: FormulaKey, sample: int) -> float:
    """Return the relative difference between the right formula and the nearest wrong one."""
    right = abs(key.values[sample])
    misses = (abs(abs(mistake.values[sample]) - right) for mistake in key.mistakes)
    return min(misses, default=right) / right if right else 0.0


def _number_key(key: FormulaKey, sample: int, value: float, units: UnitSystem) -> NumberKey:
    unit = _units_for(value, key.dimension, units)[0]
    factor = parse_unit(unit).factor
    # The mistakes' values are known only at the unrounded sample, so they are scaled with the key.
    shift = value / key.values[sample] if key.values[sample] else 1.0
    mistakes = tuple(replace(each, values=(each.values[sample] * shift / factor,)) for each in key.mistakes)
    scale = max(map(abs, key.values)) / factor or 1.0
    return NumberKey(value / factor, unit, key.signed, scale, mistakes, positive=key.positive)


def _stated(si: float, dimension: Dimension, units: UnitSystem) -> Quantity:
    """Convert a value for printing. One with few digits is kept exact, to agree with the problem's text."""
    choices = [Quantity(si / parse_unit(unit).factor, unit) for unit in _units_for(si, dimension, units)]
    for number, unit in choices:
        if rounded(number, _MAX_EXACT_FIGURES) == rounded(number, 2 * _MAX_EXACT_FIGURES):
            return Quantity(rounded(number, _MAX_EXACT_FIGURES), unit)
    return Quantity(rounded(choices[0].number, FIGURES), choices[0].unit)


def _units_for(si: float, dimension: Dimension, units: UnitSystem) -> list[str]:
    """Return the suitable units for a value, with the most readable first."""
    fitting = usual_units(dimension, units)
    if not fitting:
        powers = zip(_BASE_UNITS[units], dimension, strict=True)
        return [printed_unit("*".join(f"{base}^{power:g}" for base, power in powers if power))]
    large_enough = [
        unit for unit in fitting if abs(si) / parse_unit(unit).factor >= _MIN_IN_UNIT.get(unit, 1)
    ]
    return large_enough[::-1] or fitting[:1]


def _request(stated: dict[str, Quantity]) -> Text:
    pieces: Text = (" Work in symbols, then enter the value of your formula",)
    for at, (name, quantity) in enumerate(stated.items()):
        joint = " for " if at == 0 else " and " if at == len(stated) - 1 else ", "
        pieces += (joint, row(symbol(name), operator("="), exact_number(*quantity)))
    return (*pieces, ". These values are for this part only." if stated else ".")
