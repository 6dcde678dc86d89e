"""Dimensions, and the exact factors of the units in everyday use. Tests hold the factors to pint's."""

import math
from typing import NamedTuple


def _whole_if_nearly(exponent: float) -> float:
    """So that a cube root cubed is the dimension it started as."""
    if isinstance(exponent, int):
        return exponent
    return round(exponent) if abs(exponent - round(exponent)) < 1e-9 else exponent


class Dimension(NamedTuple):
    """Exponents of the base quantities. Force is a base, since `lb` is a force here."""

    force: float = 0
    length: float = 0
    time: float = 0
    temperature: float = 0

    def times(self, other: "Dimension") -> "Dimension":
        return Dimension(*(_whole_if_nearly(mine + theirs) for mine, theirs in zip(self, other, strict=True)))

    def over(self, other: "Dimension") -> "Dimension":
        return self.times(other.power(-1))

    def power(self, exponent: float) -> "Dimension":
        return Dimension(*(_whole_if_nearly(mine * exponent) for mine in self))


NUMBER = Dimension()
FORCE = Dimension(force=1)
LENGTH = Dimension(length=1)
AREA = Dimension(length=2)
STRESS = Dimension(force=1, length=-2)
TIME = Dimension(time=1)
TEMPERATURE = Dimension(temperature=1)
MASS = Dimension(force=1, length=-1, time=2)
FORCE_PER_LENGTH = Dimension(force=1, length=-1)
UNIT_WEIGHT = Dimension(force=1, length=-3)
EXPANSION = Dimension(temperature=-1)

_NAMES = {
    NUMBER: "a plain number",
    FORCE: "a force",
    LENGTH: "a length",
    AREA: "an area",
    Dimension(length=3): "a volume",
    STRESS: "a stress",
    TIME: "a time",
    TEMPERATURE: "a temperature",
    MASS: "a mass",
    FORCE_PER_LENGTH: "a force per length",
    UNIT_WEIGHT: "a weight per volume",
    EXPANSION: "a strain per degree",
}


def describe(dimension: Dimension) -> str:
    """The dimension in words, for messages: "a stress", or "force·length^2"."""
    powers = zip(Dimension._fields, dimension, strict=True)
    return _NAMES.get(dimension) or "·".join(
        base if exponent == 1 else f"{base}^{exponent:g}" for base, exponent in powers if exponent
    )


class Unit(NamedTuple):
    """`factor` turns a value in this unit into SI. Temperatures are changes, so none has an offset."""

    factor: float
    dimension: Dimension

    def times(self, other: "Unit") -> "Unit":
        return Unit(self.factor * other.factor, self.dimension.times(other.dimension))

    def power(self, exponent: float) -> "Unit":
        return Unit(self.factor**exponent, self.dimension.power(exponent))


_INCH = 0.0254
_POUND = 0.45359237 * 9.80665
_PSI = _POUND / _INCH**2

UNITS = {
    "m": Unit(1.0, LENGTH),
    "km": Unit(1e3, LENGTH),
    "cm": Unit(1e-2, LENGTH),
    "mm": Unit(1e-3, LENGTH),
    "µm": Unit(1e-6, LENGTH),
    "in": Unit(_INCH, LENGTH),
    "ft": Unit(12 * _INCH, LENGTH),
    "mil": Unit(_INCH / 1000, LENGTH),
    "N": Unit(1.0, FORCE),
    "kN": Unit(1e3, FORCE),
    "MN": Unit(1e6, FORCE),
    "GN": Unit(1e9, FORCE),
    "lb": Unit(_POUND, FORCE),
    "kip": Unit(1000 * _POUND, FORCE),
    "Pa": Unit(1.0, STRESS),
    "kPa": Unit(1e3, STRESS),
    "MPa": Unit(1e6, STRESS),
    "GPa": Unit(1e9, STRESS),
    "psi": Unit(_PSI, STRESS),
    "ksi": Unit(1e3 * _PSI, STRESS),
    "Msi": Unit(1e6 * _PSI, STRESS),
    "K": Unit(1.0, TEMPERATURE),
    "°C": Unit(1.0, TEMPERATURE),
    "°F": Unit(5 / 9, TEMPERATURE),
    "s": Unit(1.0, TIME),
    "kg": Unit(1.0, MASS),
    "rad": Unit(1.0, NUMBER),
    "°": Unit(math.pi / 180, NUMBER),
    "rpm": Unit(math.pi / 30, TIME.power(-1)),
    "%": Unit(1e-2, NUMBER),
    "µε": Unit(1e-6, NUMBER),
}
