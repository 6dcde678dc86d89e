"""Quantities as authors write them in files: "200 GPa", "12e-6 /degC". Students' text goes to `graders`.

The unit in which a result is printed where its step names none.
"""

import math
import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple

from graders.units import (
    FORCE,
    LENGTH,
    MASS,
    NUMBER,
    STRESS,
    TEMPERATURE,
    TIME,
    UNITS,
    Dimension,
    Unit,
    describe,
)
from probgen.common.errors import InputError

UnitSystem = Literal["si", "us"]

NUMERAL = r"[-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"\s*({NUMERAL})\s*(.*?)\s*", re.DOTALL)
_FACTOR = re.compile(r"\s*([*/·]?)\s*([A-Za-z_µμε°%]+)(?:(?:\^|\*\*)(-?\d)|([23²³]))?\s*")
_SPELLINGS = {
    "degC": "°C",
    "degF": "°F",
    "deg": "°",
    "um": "µm",
    "μm": "µm",
    "με": "µε",
    "microstrain": "µε",
    "lbf": "lb",
    "lbs": "lb",
    "pound": "lb",
    "pounds": "lb",
    "kips": "kip",
    "Mpsi": "Msi",
    "kpsi": "ksi",
    "inch": "in",
    "inches": "in",
    "foot": "ft",
    "feet": "ft",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_US_UNITS = {"in", "ft", "mil", "lb", "kip", "psi", "ksi", "Msi", "°F"}
# Real units that nobody means in this subject, one slip of the shift key from those that they do.
_CASE_SLIPS = {name.casefold(): name for name in UNITS}
_CASE_SLIPS |= {"c": "degC", "f": "degF", "degc": "degC", "degf": "degF", "mpsi": "Msi", "k": "kip"}


class Quantity(NamedTuple):
    """A number and its unit as it is printed."""

    number: float
    unit: str

    @property
    def si(self) -> float:
        return self.number * parse_unit(self.unit).factor

    @property
    def dimension(self) -> Dimension:
        return parse_unit(self.unit).dimension


def parse_quantity(text: str, expected: Dimension | None = None) -> Quantity:
    match = _QUANTITY.fullmatch(text) if len(text) <= 100 else None
    if not match or re.match(r"(?!1/)[,.\d]", match[2]):
        raise InputError(f'cannot read "{text[:100]}". Write a number, then its unit, such as "12.5 mm".')
    quantity = Quantity(float(match[1].replace("−", "-")), printed_unit(match[2]))
    if not math.isfinite(quantity.si):
        raise InputError(f'"{text}" is too large.')
    if expected is not None and quantity.dimension != expected:
        found = f"is {describe(quantity.dimension)}" if quantity.unit else "has no unit"
        raise InputError(f'"{text}" {found}, but {describe(expected)} is needed.')
    return quantity


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    unit = Unit(1.0, NUMBER)
    for name, exponent in _factors(text):
        unit = unit.times((UNITS.get(name) or _rare_unit(name)).power(exponent))
    return unit


@lru_cache(maxsize=1024)
def printed_unit(text: str) -> str:
    """The unit as a page shows it: "kN/m^3" is "kN/m³"."""

    def raised(name: str, exponent: int) -> str:
        return name + (str(exponent).translate(_SUPERSCRIPTS) if exponent > 1 else "")

    factors = _factors(text)
    above = "·".join(raised(name, exponent) for name, exponent in factors if exponent > 0)
    return above + "".join(f"/{raised(name, -exponent)}" for name, exponent in factors if exponent < 0)


def is_us_unit(text: str) -> bool:
    return any(name in _US_UNITS for name, _ in _factors(text))


def _factors(text: str) -> list[tuple[str, int]]:
    plain = re.sub(r"[⁴-⁹]", lambda digit: f"^{ord(digit[0]) - ord('⁰')}", text.strip())
    plain = plain.removeprefix("1") if plain.startswith("1/") else plain
    factors, position = [], 0
    while position < len(plain):
        match = _FACTOR.match(plain, position)
        if not match:
            raise InputError(f'cannot read the unit "{text}". Write it like "mm^2", "kN/m" or "/degC".')
        joint, name, power, bare_power = match.groups()
        exponent = int(power or {"²": "2", "³": "3"}.get(bare_power, bare_power) or 1)
        factors.append((_SPELLINGS.get(name, name), -exponent if joint == "/" else exponent))
        position = match.end()
    return factors


def _rare_unit(name: str) -> Unit:
    if meant := _CASE_SLIPS.get(name.casefold()):
        raise InputError(f'unknown unit "{name}". Did you mean "{meant}"?')
    bases = {"[mass]": MASS, "[length]": LENGTH, "[time]": TIME, "[temperature]": TEMPERATURE}
    registry = _pint()
    try:
        step = (registry.Quantity(1, name) - registry.Quantity(0, name)).to_base_units()
        dimension = NUMBER
        for base, exponent in step.dimensionality.items():
            dimension = dimension.times(bases[base].power(exponent))
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f'unknown unit "{name}". Usual ones are {", ".join(UNITS)}.') from None
    return Unit(float(step.magnitude), dimension)


@cache
def _pint() -> Any:
    # Loading pint takes longer than most commands do, so only an unusual unit pays for it.
    import pint

    return pint.UnitRegistry()


_USUAL = {
    "si": {FORCE: "kN", LENGTH: "mm", TIME: "s", TEMPERATURE: "°C", STRESS: "MPa"},
    "us": {FORCE: "kip", LENGTH: "in", TIME: "s", TEMPERATURE: "°F", STRESS: "ksi"},
}


class DisplayUnits:
    def __init__(self, system: UnitSystem, preferred: Iterable[str] = ()) -> None:
        self._units = _USUAL[system] | {parse_unit(unit).dimension: printed_unit(unit) for unit in preferred}

    def of(self, dimension: Dimension) -> str:
        if dimension in self._units:
            return self._units[dimension]
        if any(exponent % 1 or abs(exponent) > 9 for exponent in dimension):
            raise InputError(f"no unit can print {describe(dimension)}. Look for a missing factor.")
        bases = (self._units[base] for base in (FORCE, LENGTH, TIME, TEMPERATURE))
        powers = zip(bases, dimension, strict=True)
        return printed_unit("*".join(f"{base}^{exponent:.0f}" for base, exponent in powers if exponent))
