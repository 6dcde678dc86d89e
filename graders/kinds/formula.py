"""An answer that is a formula, marked by its values at sample points."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from graders.kinds.base import AnswerKind, Values, Widget
from graders.marks import (
    BLANK,
    RIGHT_REASON,
    Mark,
    Mistake,
    Rules,
    Tolerance,
    Verdict,
    combine_readings,
    mark_miss,
    named_mistake,
    wrong_sign,
)
from graders.parsing.formulas import FormulaFormat, TypedFormula, Variable, read_formula
from graders.parsing.numerals import DecimalMark
from graders.units import Dimension

# The most by which floating-point error makes two forms of one formula differ.
_EXACT = 1e-8


@dataclass(frozen=True)
class FormulaKey(AnswerKind):
    """`text` is the right formula as a student could type it, and `values` is its value at each sample."""

    text: str
    dimension: Dimension
    variables: tuple[Variable, ...]
    values: tuple[float, ...]
    signed: bool = field()
    mistakes: tuple[Mistake, ...] = ()
    kind: Literal["formula"] = "formula"
    positive: str = ""

    def _read(self, typed: str, decimal_mark: DecimalMark, legacy: bool = False) -> list[TypedFormula]:
        expected = FormulaFormat(self.variables, len(self.values), self.dimension, self.signed, self.positive)
        return read_formula(typed, expected, decimal_mark, legacy=legacy)

    def _readings(self, typed: str, decimal_mark: DecimalMark) -> list[str]:
        return [formula.shown for formula in self._read(typed, decimal_mark)]

    def _mark(self, typed: str, rules: Rules, carried: Sequence[Self]) -> Mark:
        formulas = self._read(typed, rules.decimal_mark, rules.policy == "legacy")
        marks = [self._mark_reading(each, rules, carried) for each in formulas]
        return combine_readings(marks) if marks else BLANK

    def _mark_reading(self, formula: TypedFormula, rules: Rules, carried: Sequence[Self]) -> Mark:
        # An absolute tolerance has no meaning for a formula.
        tolerance = (rules.tolerance if rules.tolerance.relative else Tolerance()).amount

        def gives(targets: Sequence[float]) -> bool:
            return _matches(formula, targets, self.signed, tolerance)

        if gives(self.values):
            return Mark(Verdict.RIGHT, 1.0, RIGHT_REASON, formula.shown, samples=formula.values)
        diagnoses = [named_mistake(mistake, rules) for mistake in self.mistakes if gives(mistake.values)]
        if gives([-value for value in self.values]):
            diagnoses.append(wrong_sign(rules))
        mark = mark_miss(any(gives(own.values) for own in carried), diagnoses, rules, formula.shown, None)
        return replace(mark, samples=formula.values) if all(map(math.isfinite, formula.values)) else mark

    @property
    def widget(self) -> Widget:
        return "formula"

    def as_typed(self) -> str:
        return self.text

    def summary(self) -> dict[str, Any]:
        mistakes = [{"name": each.name, "say": each.say} for each in self.mistakes]
        return super().summary() | {"signed": self.signed, "mistakes": mistakes}

    def wrong_answers(self, tolerance: Tolerance) -> Iterator[str]:
        return (f"{factor} * ({self.text})" for factor in (0.97, 1.03) if any(self.values))

    @property
    def samples(self) -> tuple[Mapping[str, float], ...]:
        return tuple(
            {each.name: each.samples[at] for each in self.variables} for at in range(len(self.values))
        )

    def right_values(self, option_values: Sequence[float]) -> Values:
        return self.values

    def given_values(self, mark: Mark, option_values: Sequence[float]) -> Values:
        return mark.samples

    def with_values(self, values: Values, option_values: Sequence[float]) -> Self:
        return replace(self, values=tuple(map(float, values)))


def _matches(formula: TypedFormula, targets: Sequence[float], signed: bool, tolerance: float) -> bool:
    if len(targets) != len(formula.values):
        return False
    pairs = list(zip(formula.values, targets, strict=True))
    if not signed:
        pairs = [(abs(value), abs(target)) for value, target in pairs]
    allowed = _EXACT + tolerance * formula.has_rounded_factor
    floor = _EXACT**1.5 * max(map(abs, targets))
    if not all(abs(value - target) <= allowed * abs(target) + floor for value, target in pairs):
        return False
    # A rounded factor gives the same ratio at every sample. A small missing term does not.
    ratios = [value / target for value, target in pairs if abs(target) > floor]
    return formula.has_rounded_term or all(
        math.isclose(ratio, ratios[0], rel_tol=4 * _EXACT) for ratio in ratios
    )
