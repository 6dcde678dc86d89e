"""Marks a typed number."""

import math
from collections.abc import Sequence
from dataclasses import replace

from graders import verdicts
from graders.kinds import Key, NumberKey, Tolerance
from graders.marks import Mark, Rules, Verdict
from graders.numerals import DecimalMark
from graders.reading import read_answer
from graders.readings import Reading, Status, show
from graders.verdicts import Slip

# Lets an answer that is exactly on a bound count as inside it, whatever binary fractions make of the two.
_ROUND_OFF = 1e-12
# The furthest slip of units: a pascal for a gigapascal, or mm⁴ for m⁴.
MOST_POWERS_OF_TEN = 12
# One figure may round to the key by luck, so a value further out than this is simply wrong.
_FURTHEST_ROUNDING = 0.1
# No problem has a strain of fewer microstrain than this, or a plain strain of more.
_LEAST_MICROSTRAIN = 0.1
_ROUNDED = "rounded too far"


def read_for(typed: str, key: NumberKey, decimal_mark: DecimalMark) -> Reading:
    reading = read_answer(
        typed,
        key.unit,
        decimal_mark=decimal_mark,
        positive=key.positive,
        temperature=key.temperature,
        multiple=key.multiple,
    )
    if (
        key.unit == "µε"
        and reading.value
        and not reading.has_unit
        and abs(reading.value) < _LEAST_MICROSTRAIN
    ):
        reading = _or_as_plain_strain(reading, reading.value)
    if key.signed or len(reading.readings) < 2:
        return reading
    # Where only a size is asked for, doubt about the sign is no doubt.
    sizes = tuple(dict.fromkeys(map(abs, reading.readings)))
    if len(sizes) > 1:
        return reading._replace(readings=sizes)
    return reading._replace(status=Status.OK, value=sizes[0], readings=sizes, problem="")


def _or_as_plain_strain(reading: Reading, value: float) -> Reading:
    """A strain needs no unit, so 673×10⁻⁶ is a whole answer, whatever is printed beside the box."""
    readings = (value, float(f"{value * 1e6:.15g}"))
    problem = f"This could mean {' or '.join(show(each, 'µε') for each in readings)}."
    return reading._replace(status=Status.AMBIGUOUS, value=None, readings=readings, problem=problem)


def accepts(key: NumberKey, value: float, tolerance: Tolerance) -> bool:
    """Whether `value`, in the key's unit, is right. The bounds are included."""
    return _is_near(value, key.value, key.signed, tolerance.band(key.value, key.scale))


def mark_number(typed: str, key: NumberKey, rules: Rules, carried: Sequence[Key]) -> Mark:
    reading = read_for(typed, key, rules.decimal_mark)
    if reading.value is not None:
        return _mark_value(reading.value, reading, key, rules, carried)
    if reading.status is Status.BLANK:
        return verdicts.BLANK
    if reading.status is Status.WRONG_DIMENSION:
        return verdicts.mark_wrong_dimension(reading.problem)
    if reading.status is Status.UNREADABLE:
        return Mark(Verdict.UNREADABLE, 0.0, reading.problem)
    return verdicts.settle([_mark_value(value, reading, key, rules, carried) for value in reading.readings])


def _is_near(value: float, target: float, signed: bool, band: float) -> bool:
    miss = abs(value - target) if signed else abs(abs(value) - abs(target))
    return miss <= band + _ROUND_OFF * (band + abs(target))


def _mark_value(value: float, reading: Reading, key: NumberKey, rules: Rules, carried: Sequence[Key]) -> Mark:
    read_as = show(value, key.unit)
    if accepts(key, value, rules.tolerance):
        mark = Mark(Verdict.RIGHT, 1.0, verdicts.RIGHT, read_as, value)
    else:
        follows = bool(carried) and any(
            isinstance(own, NumberKey) and accepts(own, value, rules.tolerance) for own in carried
        )
        mark = verdicts.mark_miss(follows, _slips(value, reading, key, rules), rules, read_as, value)
    if rules.missing_unit < 1 and not reading.has_unit and key.unit and not key.multiple:
        mark = _reduce(mark, rules.missing_unit, "The unit is missing.")
    # Rounding too far is the same fault as too few figures, and is not charged twice.
    if (
        rules.figures
        and mark.diagnosis != _ROUNDED
        and _has_too_few_figures(value, reading, key, carried, rules.figures)
    ):
        mark = _reduce(mark, rules.too_few_figures, f"Give at least {rules.figures} significant figures.")
    return mark


def _slips(value: float, reading: Reading, key: NumberKey, rules: Rules) -> list[Slip]:
    right, signed, band = key.value, key.signed, rules.tolerance.band
    slips = [
        verdicts.named_slip(mistake, rules)
        for mistake in key.mistakes
        for target in mistake.values
        if _is_near(value, target, signed, band(target, key.scale))
    ]
    if not (value and right):
        return slips
    allowed = band(right, key.scale)
    if _is_near(-value, right, signed, allowed):
        slips.append(verdicts.sign_slip(rules))
    power = round(math.log10(abs(value)) - math.log10(abs(right)))
    if 0 < abs(power) <= MOST_POWERS_OF_TEN and _is_near(value / 10.0**power, right, signed, allowed):
        slips.append(verdicts.power_slip(rules))
    if _is_near(value, right, signed, min(reading.step / 2, _FURTHEST_ROUNDING * abs(right))):
        say = "This is rounded too far. Keep more figures, in your working and in your answer."
        slips.append(Slip(_ROUNDED, say, rules.rounded_too_far))
    return slips


def _has_too_few_figures(
    value: float, reading: Reading, key: NumberKey, carried: Sequence[Key], figures: int
) -> bool:
    """An exact answer has lost no figures, so "20" serves for 20.0, also where a slip has led to 20.0."""
    targets = [own.value for own in (key, *carried) if isinstance(own, NumberKey)]
    targets += [target for mistake in key.mistakes for target in mistake.values]
    is_exact = any(_is_near(value, target, key.signed, 0.0) for target in targets)
    return reading.figures is not None and reading.figures < figures and not is_exact


def _reduce(mark: Mark, share: float, why: str) -> Mark:
    if not mark.credit:
        return mark
    return replace(mark, credit=mark.credit * share, reason=f"{mark.reason} {why}")
