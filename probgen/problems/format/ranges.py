"""The values that a given may take: "12..36 m by 1", or "16, 20, 25 mm".

A range in SI units can be restated in round US numbers, so that an author need not write both.
"""

import math
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from graders.units import TEMPERATURE, UNITS, Dimension
from probgen.common.errors import InputError
from probgen.expressions.quantities import Quantity, parse_quantity, parse_unit, rounded, us_counterpart

MAX_VALUES = 20_000

_NUMBER = r"[-+−]?(?:\d{1,15}(?:\.\d{1,15})?|\.\d{1,15})(?:[eE][-+]?\d{1,2})?"
_RANGE = re.compile(rf"({_NUMBER})\s*\.\.\s*({_NUMBER})\s*(\S*?)\s*(?:\bby\s+({_NUMBER}))?")
_LIST = re.compile(rf"({_NUMBER}(?:,\s+{_NUMBER})*)\s*((?:[A-Za-zµΩ°%]|/(?:deg|°|K))\S*)?")


@dataclass(frozen=True)
class ValueRange:
    """Ascending numbers in one unit."""

    numbers: tuple[float, ...]
    unit: str

    @property
    def dimension(self) -> Dimension:
        return parse_unit(self.unit).dimension

    def between(self, low: float, high: float) -> tuple[float, ...]:
        """The numbers whose values in SI are within these bounds, inclusive."""
        factor = parse_unit(self.unit).factor
        first = bisect_left(self.numbers, (low - 1e-9 * abs(low)) / factor)
        return self.numbers[first : bisect_right(self.numbers, (high + 1e-9 * abs(high)) / factor)]


def looks_like_range(text: str) -> bool:
    return ".." in text or bool(_LIST.fullmatch(text.strip()))


@lru_cache(maxsize=2048)
def parse_range(text: str) -> ValueRange:
    if match := _RANGE.fullmatch(text.strip()):
        numbers, unit = _steps(text, *(_decimal(match[group] or "1") for group in (1, 2, 4))), match[3]
        if not match[4] and any(number % 1 for number in map(_decimal, match.group(1, 2))):
            raise InputError(f'"{text}" needs its step, as in "0.5..2.5 m by 0.1".')
    elif match := _LIST.fullmatch(text.strip()):
        numbers, unit = sorted(float(_decimal(number)) for number in match[1].split(",")), match[2] or ""
    else:
        raise InputError(f'cannot read the range "{text[:100]}". Write "12..36 m by 1" or "16, 20, 25 mm".')
    return ValueRange(tuple(numbers), parse_quantity(f"1 {unit}").unit)


def single(quantity: Quantity) -> ValueRange:
    return ValueRange((quantity.number,), quantity.unit)


def _decimal(text: str) -> Decimal:
    return Decimal(text.strip().replace("−", "-"))


def _steps(text: str, first: Decimal, last: Decimal, step: Decimal) -> list[float]:
    if step <= 0 or last < first:
        raise InputError(f'"{text}" must run from its lower end to its upper end, by a positive step.')
    if (last - first) / step >= MAX_VALUES:
        raise InputError(f'"{text}" has over {MAX_VALUES} values. Use a coarser step.')
    return [float(first + index * step) for index in range(int((last - first) / step) + 1)]


_ROUND_STEPS = (1, 2, 5, 10)
# Sizes in inches are usually fractions, so these steps take the place of 0.2 in.
_INCH_STEPS = (0.125, 0.25)


def in_us_units(si: ValueRange, *, is_change: bool) -> ValueRange:
    """Round US values over about the same span. `is_change` tells a temperature change from a reading."""
    unit = us_counterpart(si.unit)
    scale = parse_unit(si.unit).factor / parse_unit(unit).factor
    offset = 0.0
    if si.unit in UNITS and si.dimension == TEMPERATURE and not is_change:
        offset = ((UNITS[si.unit].zero or 0) - (UNITS[unit].zero or 0)) / UNITS[unit].factor
    numbers = [number * scale + offset for number in si.numbers]
    gaps = [high - low for low, high in pairwise(numbers)]
    if len(gaps) < 3 or not gaps[0] or not all(math.isclose(gap, gaps[0], rel_tol=1e-6) for gap in gaps):
        figures = max(2, *(len(Decimal(repr(number)).normalize().as_tuple().digits) for number in si.numbers))
        return ValueRange(tuple(rounded(number, figures) for number in numbers), unit)
    power = 10.0 ** math.floor(math.log10(gaps[0]))
    steps = [step * power for step in _ROUND_STEPS]
    if unit == "in":
        steps = [*(step for step in steps if not math.isclose(step, 0.2)), *_INCH_STEPS]
    step = min(steps, key=lambda step: abs(math.log(step / gaps[0])))
    first, last = math.ceil(numbers[0] / step - 0.3), math.floor(numbers[-1] / step + 0.3)
    multiples = [count for count in range(first, last + 1) if count or numbers[0] <= 0 <= numbers[-1]]
    return ValueRange(tuple(rounded(count * step, 12) for count in multiples), unit)
