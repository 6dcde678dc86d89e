"""Quantities as authors write them, such as "200 GPa", and the units and rounding of printed numbers.

This grammar is strict. What students type is read by `graders.parsing`, from the same table of units.
"""

import math
import re
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache, lru_cache
from typing import Any, NamedTuple

from graders.units import (
    AMOUNT,
    AUTHORS_SYMBOLS,
    CURRENT,
    FORCE,
    KIND_OF,
    LENGTH,
    LUMINOSITY,
    MASS,
    MOMENT,
    NAMED_UNITS,
    NUMBER,
    OTHER_UNITS,
    QUANTITY_KINDS,
    SYMBOLS,
    TEMPERATURE,
    TIME,
    UNITS,
    US_COMPOUNDS,
    Dimension,
    Unit,
    UnitSystem,
    describe,
)
from probgen.common.errors import InputError
from probgen.notation.tree import Number

NUMERAL = r"[-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"\s*({NUMERAL})\s*(.*?)\s*", re.DOTALL)
_FACTOR = re.compile(r"\s*([*/·]?)\s*([A-Za-z_µμεΩ\u2126°%]+)(?:(?:\^|\*\*)(-?\d)|([23²³]))?\s*")
# US books write a moment as kip-ft or in-lb. Any other hyphen could be a minus sign.
_HYPHENATED = re.compile(r"^(k?N|kips?|lb[fs]?|in|ft)-(m?m|in|ft|kips?|lb[fs]?)\b")
# A product that ends a unit as its divisor, as in W/(m*K).
_DIVISORS = re.compile(r"/\s*\(([^()/]+)\)$")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# A unit in the wrong case is refused, because "mPa" and "Mm" are valid units but almost surely typing errors.
_WRONG_CASES = {name.casefold(): symbol for name, symbol in SYMBOLS.items()}
_WRONG_CASES |= {"c": "degC", "f": "degF", "degc": "degC", "degf": "degF", "k": "kip"}
_BASES = (FORCE, LENGTH, TIME, TEMPERATURE, CURRENT, AMOUNT, LUMINOSITY)

RESULT_FIGURES = 4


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
        unit = unit.times(_named_unit(name).power(exponent))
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
    return any(name in NAMED_UNITS and NAMED_UNITS[name].us == "us" for name, _ in _factors(text))


def system_of(unit: str) -> UnitSystem | None:
    """None for a unit that both systems use, such as degrees, seconds or volts."""
    if is_us_unit(unit):
        return "us"
    dimension = parse_unit(unit).dimension
    if dimension.current or dimension.luminosity:
        return None
    return None if dimension._replace(time=0, amount=0) == NUMBER else "si"


def us_counterpart(unit: str) -> str:
    """The US unit that takes the place of an SI one: "kN/m" gives "kip/ft". Other units are kept."""
    printed = printed_unit(unit)
    if printed in US_COMPOUNDS or system_of(printed) != "si":
        return US_COMPOUNDS.get(printed, printed)
    factors = []
    for name, exponent in _factors(printed):
        if name not in NAMED_UNITS and name not in OTHER_UNITS and system_of(name):
            raise InputError(f'"{name}" has no US counterpart. Give both, as in {{ si = …, us = … }}.')
        counterpart = NAMED_UNITS[name].us if name in NAMED_UNITS else ""
        factors += [f"{each}^{power * exponent}" for each, power in _factors(counterpart or name)]
    return printed_unit("*".join(factors))


def _factors(text: str) -> list[tuple[str, int]]:
    plain = re.sub(r"[⁴-⁹]", lambda digit: f"^{ord(digit[0]) - ord('⁰')}", text.strip())
    plain = plain.removeprefix("1") if plain.startswith("1/") else plain
    plain = _HYPHENATED.sub(r"\1*\2", plain)
    plain = _DIVISORS.sub(lambda it: "/" + re.sub(r"\s*(?<!\*)[*·\s](?!\*)\s*", "/", it[1].strip()), plain)
    factors, position = [], 0
    while position < len(plain):
        match = _FACTOR.match(plain, position)
        if not match:
            raise InputError(f'cannot read the unit "{text}". Write it like "mm^2", "kN/m" or "/degC".')
        separator, name, power, bare_power = match.groups()
        exponent = int(power or {"²": "2", "³": "3"}.get(bare_power, bare_power) or 1)
        factors.append(
            (
                SYMBOLS.get(name) or AUTHORS_SYMBOLS.get(name, name),
                -exponent if separator == "/" else exponent,
            )
        )
        position = match.end()
    return factors


def _named_unit(name: str) -> Unit:
    return UNITS.get(name) or (OTHER_UNITS[name] if name in AUTHORS_SYMBOLS else _unit_from_pint(name))


def _unit_from_pint(name: str) -> Unit:
    if meant := _WRONG_CASES.get(name.casefold()):
        raise InputError(f'unknown unit "{name}". Did you mean "{meant}"?')
    bases = {"[mass]": MASS, "[length]": LENGTH, "[time]": TIME, "[temperature]": TEMPERATURE}
    bases |= {"[current]": CURRENT, "[substance]": AMOUNT, "[luminosity]": LUMINOSITY}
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
    # Importing pint is slow, so it is imported only for a unit that is not in the table.
    import pint

    return pint.UnitRegistry()


class DisplayUnits:
    """The unit in which each dimension is printed. `preferred` are an author's own choices."""

    def __init__(self, system: UnitSystem, preferred: Iterable[str] = ()) -> None:
        self._preferred = {parse_unit(unit).dimension: printed_unit(unit) for unit in preferred}
        usual = {kind.dimension: kind.printed[system == "us"] for kind in QUANTITY_KINDS if kind.printed}
        self._units = usual | self._preferred

    def prefer(self, unit: str) -> None:
        """Unless the author has chosen another unit for its dimension."""
        dimension = parse_unit(unit).dimension
        self._units[dimension] = self._preferred.setdefault(dimension, unit)

    def of(self, dimension: Dimension) -> str:
        powers = {base: exponent for base, exponent in zip(_BASES, dimension, strict=True) if exponent}
        # An author who prefers lb and ft gets a torque in lb·ft.
        is_composed = dimension == MOMENT and powers.keys() <= self._preferred.keys()
        if dimension in self._preferred or (dimension in self._units and not is_composed):
            return self._units[dimension]
        if any(exponent % 1 or abs(exponent) > 9 for exponent in dimension):
            raise InputError(
                f"there is no unit for {describe(dimension)}. Check the formula for a missing factor."
            )
        return printed_unit("*".join(f"{self._units[base]}^{power:.0f}" for base, power in powers.items()))


def usual_units(dimension: Dimension, system: UnitSystem) -> list[str]:
    """The units in which textbooks state such a quantity, smallest first. There may be none."""
    usual = KIND_OF[dimension].usual.split() if dimension in KIND_OF else []
    return [unit for unit in usual if system_of(unit) in (system, None)]


def rounded(value: float, figures: int) -> float:
    return float(_decimal(value, figures))


@lru_cache(maxsize=4096)
def exact_number(value: float, unit: str = "") -> Number:
    """A given value, with all of its significant figures."""
    return _as_number(_decimal(value, 12).normalize(), unit)


@lru_cache(maxsize=1024)
def result_number(
    value: float, unit: str = "", figures: int = RESULT_FIGURES, *, pad: bool = False
) -> Number:
    """A result, rounded to `figures`. Trailing zeros are kept if it was rounded, or if `pad` is set."""
    digits = _decimal(value, figures)
    if not value or (not pad and digits == _decimal(value, 10)):
        return _as_number(digits.normalize(), unit)
    return _as_number(digits.quantize(Decimal(1).scaleb(digits.adjusted() - figures + 1)), unit)


def _decimal(value: float, figures: int) -> Decimal:
    # Round to 13 figures first, so that 0.1425 rounds up although its float is slightly smaller.
    return _rounding_to(figures).create_decimal(f"{value + 0.0:.12e}")


@cache
def _rounding_to(figures: int) -> Context:
    return Context(prec=figures, rounding=ROUND_HALF_UP)


def _as_number(value: Decimal, unit: str) -> Number:
    if not value:
        return Number("0", 0, unit)
    size = value.adjusted()
    exponent = 0 if (-4 if unit else -3) <= size < 6 else size // 3 * 3
    return Number(f"{value.scaleb(-exponent):f}", exponent, unit)
