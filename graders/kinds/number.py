"""An answer that is a number, marked within a tolerance."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from graders.kinds.base import AnswerKind, Values, Widget
from graders.marks import (
    BLANK,
    RIGHT_REASON,
    ROUNDED_TOO_FAR,
    Diagnosis,
    Mark,
    Mistake,
    Rules,
    Tolerance,
    Verdict,
    combine_readings,
    mark_miss,
    mark_wrong_dimension,
    named_mistake,
    power_of_ten,
    wrong_sign,
)
from graders.parsing.errors import Unreadable
from graders.parsing.numbers import Reading, Status, format_value, read_number, read_weight
from graders.parsing.numerals import DecimalMark

KEY_FIGURES = 10
# The largest unit error: a pascal for a gigapascal, or mm⁴ for m⁴.
MAX_POWERS_OF_TEN = 12
# Keeps an answer that is exactly on a bound inside it, despite floating-point error.
_ROUND_OFF = 1e-12
# One figure may round to the key by luck, so a value further away than this fraction is simply wrong.
_MAX_ROUNDING = 0.1
# No problem has a strain of fewer microstrain than this, or a plain strain of more.
_MIN_MICROSTRAIN = 0.1
# How far `probgen check` goes from the key to test a wrong answer, in tolerances.
_NEAR_MISS = 1.3
# Half a degree in 180°, which is the rounding of such an angle to three figures.
_PERIOD_ROUNDING = 1 / 360
_MAX_PERIODS = 100


@dataclass(frozen=True)
class NumberKey(AnswerKind):
    """`value`, `scale` and the mistakes are in `unit`. `scale` sets the tolerance if `value` is zero.

    >>> NumberKey(84.88, "MPa", signed=True, scale=100).mark("0.0849 GPa", Rules()).credit
    1.0
    """

    value: float
    unit: str = field()
    signed: bool = field()
    scale: float
    mistakes: tuple[Mistake, ...] = ()
    multiple: bool = False
    # A thermometer reading, which converts with an offset. Other temperatures are changes.
    temperature: bool = False
    positive: str = ""
    kind: Literal["number"] = "number"
    # Values that differ by a multiple of this are the same answer, as 180° apart are for a direction.
    period: float = 0.0

    def read(self, typed: str, decimal_mark: DecimalMark, legacy: bool = False) -> Reading:
        reading = read_number(
            typed, self.unit, decimal_mark, self.positive, self.temperature, self.multiple, legacy=legacy
        )
        if (
            self.unit == "µε"
            and not reading.has_unit
            and reading.value
            and abs(reading.value) < _MIN_MICROSTRAIN
        ):
            reading = _or_as_plain_strain(reading, reading.value)
        if self.signed or len(reading.readings) < 2:
            return reading
        # For a magnitude, readings that differ only in sign are the same.
        sizes = tuple(dict.fromkeys(map(abs, reading.readings)))
        if len(sizes) > 1:
            return reading._replace(readings=sizes)
        return reading._replace(status=Status.OK, value=sizes[0], readings=sizes, problem="")

    def accepts(self, value: float, tolerance: Tolerance) -> bool:
        """Whether `value`, in the key's unit, is right. The bounds are included."""
        return self._is_within(value, self.value, tolerance)

    def difference(self, value: float, target: float) -> float:
        plain = super().difference(value, target)
        return math.remainder(plain, self.period) if self.period else plain

    def ranges(self, target: float, tolerance: Tolerance) -> list[tuple[float, float]]:
        """The centre and the band of each usual form of a value, for a quiz that knows only ranges."""
        forms = [target] if self.signed or not target else [abs(target), -abs(target)]
        if self.period:
            shifted = (target + count * self.period for count in (-1, 1, -2, 2, -3, 3))
            forms += [form for form in shifted if abs(form) <= 2 * self.period]
        return [(form, self._band(target, form, tolerance)) for form in forms]

    def _band(self, target: float, form: float, tolerance: Tolerance) -> float:
        """An equivalent angle may be so much larger that three figures of it would miss the usual band."""
        band = tolerance.band(target, self.scale)
        return max(band, min(tolerance.band(form, self.scale), _PERIOD_ROUNDING * self.period))

    def _is_within(self, value: float, target: float, tolerance: Tolerance) -> bool:
        form = value - self.difference(value, target) if self.period else target
        return self._is_near(value, target, self._band(target, form, tolerance))

    def _is_near(self, value: float, target: float, band: float) -> bool:
        # Far enough from the key, a float has too few figures left to tell one angle from another.
        if self.period and abs(value - target) > _MAX_PERIODS * self.period:
            return False
        return abs(self.difference(value, target)) <= band + _ROUND_OFF * (band + abs(target) + self.period)

    def _readings(self, typed: str, decimal_mark: DecimalMark) -> list[str]:
        reading = self.read(typed, decimal_mark)
        if reading.problem and not reading.readings:
            raise Unreadable(reading.problem)
        return [format_value(value, self.unit) for value in reading.readings]

    def _mark(self, typed: str, rules: Rules, carried: Sequence[Self]) -> Mark:
        legacy = rules.policy == "legacy"
        reading = self.read(typed, rules.decimal_mark, legacy)
        if reading.value is not None:
            return self._mark_value(reading.value, reading, rules, carried)
        if reading.status is Status.BLANK:
            return BLANK
        if not (legacy or reading.readings) and (review := self._if_right_weight(typed, rules, carried)):
            return review
        if reading.status is Status.WRONG_DIMENSION:
            return mark_wrong_dimension(reading.problem)
        if reading.status is Status.UNREADABLE:
            return Mark(Verdict.UNREADABLE, 0.0, reading.problem)
        return combine_readings(
            [self._mark_value(each, reading, rules, carried) for each in reading.readings]
        )

    def _if_right_weight(self, typed: str, rules: Rules, carried: Sequence[Self]) -> Mark | None:
        """Some courses accept "12 tonnes" for a force and others do not, so the instructor decides."""
        weights = () if self.multiple else read_weight(typed, self.unit, rules.decimal_mark, self.positive)
        if not any(key.accepts(weight, rules.tolerance) for key in (self, *carried) for weight in weights):
            return None
        readings = tuple(format_value(weight, self.unit) for weight in weights)
        reason = "This is a mass, but a force is asked for. Your instructor will decide whether to accept it."
        return Mark(Verdict.REVIEW, 0.0, reason, " or ".join(readings), readings=readings)

    def _mark_value(self, value: float, reading: Reading, rules: Rules, carried: Sequence[Self]) -> Mark:
        read_as = format_value(value, self.unit)
        if self.accepts(value, rules.tolerance):
            mark = Mark(Verdict.RIGHT, 1.0, RIGHT_REASON, read_as, value)
        else:
            follows = any(own.accepts(value, rules.tolerance) for own in carried)
            mark = mark_miss(follows, self._diagnoses(value, reading, rules), rules, read_as, value)
        if self.period:
            # Follow-through works with the form that is nearest to the key.
            mark = replace(mark, value=self.value + self.difference(value, self.value))
        if rules.missing_unit < 1 and not reading.has_unit and self.unit and not self.multiple:
            mark = _reduce(mark, rules.missing_unit, "The unit is missing.")
        # Rounding too far is the same fault as too few figures, so it is not charged twice.
        is_short = rules.figures and reading.figures is not None and reading.figures < rules.figures
        if is_short and mark.diagnosis != ROUNDED_TOO_FAR and not self._is_exact(value, carried):
            mark = _reduce(mark, rules.too_few_figures, f"Give at least {rules.figures} significant figures.")
        return mark

    def _diagnoses(self, value: float, reading: Reading, rules: Rules) -> list[Diagnosis]:
        right = self.value
        found = [
            named_mistake(mistake, rules)
            for mistake in self.mistakes
            for target in mistake.values
            if self._is_within(value, target, rules.tolerance)
        ]
        if not (value and right):
            return found
        if self.accepts(-value, rules.tolerance):
            found.append(wrong_sign(rules))
        power = round(math.log10(abs(value)) - math.log10(abs(right)))
        if 0 < abs(power) <= MAX_POWERS_OF_TEN and self.accepts(value / 10.0**power, rules.tolerance):
            found.append(power_of_ten(rules))
        if self._is_near(value, right, min(reading.step / 2, _MAX_ROUNDING * abs(right))):
            say = "This is rounded too far. Keep more figures, in your working and in your answer."
            found.append(Diagnosis(ROUNDED_TOO_FAR, say, rules.rounded_too_far))
        return found

    def _is_exact(self, value: float, carried: Sequence[Self]) -> bool:
        """An exact answer has lost no figures, so "20" is enough for 20.0, even after a mistake."""
        targets = [own.value for own in (self, *carried)]
        targets += [target for mistake in self.mistakes for target in mistake.values]
        return any(self._is_near(value, target, 0.0) for target in targets)

    @property
    def widget(self) -> Widget:
        return "number"

    @property
    def number(self) -> float:
        return self.value

    def as_typed(self) -> str:
        # With seven or more figures, the decimals cannot be mistaken for a group of thousands.
        text = f"{self.value + 0.0:#.7g}"
        return (text if float(text) == self.value else f"{self.value:#.{KEY_FIGURES}g}").rstrip(".")

    def summary(self) -> dict[str, Any]:
        mistakes = [{"name": each.name, "say": each.say, "value": each.values[0]} for each in self.mistakes]
        return {"value": self.value, "unit": self.unit, "signed": self.signed, "mistakes": mistakes}

    def wrong_answers(self, tolerance: Tolerance) -> Iterator[str]:
        miss = _NEAR_MISS * tolerance.band(self.value, self.scale)
        yield from (f"{value:.8e}" for value in (self.value + miss, self.value - miss))
        yield from (f"{mistake.values[0]:.2e}" for mistake in self.mistakes)

    def right_values(self, option_values: Sequence[float]) -> Values:
        return (self.value,)

    def given_values(self, mark: Mark, option_values: Sequence[float]) -> Values:
        return () if mark.value is None else (mark.value,)

    def with_values(self, values: Values, option_values: Sequence[float]) -> Self:
        value = float(values[0])
        return replace(self, value=value if self.signed else abs(value))


def _or_as_plain_strain(reading: Reading, value: float) -> Reading:
    """A strain needs no unit, so 673×10⁻⁶ is a complete answer, whatever is printed beside the box."""
    readings = (value, float(f"{value * 1e6:.15g}"))
    problem = f"This could mean {' or '.join(format_value(each, 'µε') for each in readings)}."
    return reading._replace(status=Status.AMBIGUOUS, value=None, readings=readings, problem=problem)


def _reduce(mark: Mark, share: float, why: str) -> Mark:
    if not mark.credit:
        return mark
    return replace(mark, credit=mark.credit * share, reason=f"{mark.reason} {why}")
