"""The table of units and kinds of quantity, which typed answers, templates and printing all use.

To add a kind of quantity, add an entry to `QUANTITY_KINDS`. The tests compare every factor with pint's.
"""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

UnitSystem = Literal["si", "us"]


def _whole_if_nearly(exponent: float) -> float:
    """Removes rounding error, so that the cube of a cube root has the original dimension."""
    if isinstance(exponent, int):
        return exponent
    return round(exponent) if abs(exponent - round(exponent)) < 1e-9 else exponent


class Dimension(NamedTuple):
    """Exponents of the base quantities. Force is used in place of mass, because `lb` is a force here."""

    force: float = 0
    length: float = 0
    time: float = 0
    temperature: float = 0
    current: float = 0
    amount: float = 0
    luminosity: float = 0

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
MOMENT = Dimension(force=1, length=1)
FORCE_PER_LENGTH = Dimension(force=1, length=-1)
UNIT_WEIGHT = Dimension(force=1, length=-3)
EXPANSION = Dimension(temperature=-1)
POWER = MOMENT.over(TIME)
CURRENT = Dimension(current=1)
AMOUNT = Dimension(amount=1)
LUMINOSITY = Dimension(luminosity=1)
CHARGE = CURRENT.times(TIME)
VOLTAGE = POWER.over(CURRENT)
RESISTANCE = VOLTAGE.over(CURRENT)


class Unit(NamedTuple):
    """`factor` converts a value in this unit to SI. For a temperature, it converts a change."""

    factor: float
    dimension: Dimension = NUMBER
    # Angles and strains are both dimensionless, but one is never accepted for the other.
    is_angle: bool = False
    # The zero of a temperature scale, in °C. It is None for "degrees" with no scale named.
    zero: float | None = 0.0

    def times(self, other: "Unit") -> "Unit":
        dimension = self.dimension.times(other.dimension)
        return Unit(self.factor * other.factor, dimension, self.is_angle or other.is_angle)

    def power(self, exponent: float) -> "Unit":
        return Unit(self.factor**exponent, self.dimension.power(exponent), self.is_angle)

    def scaled(self, factor: float) -> "Unit":
        return self._replace(factor=self.factor * factor)


class NamedUnit(NamedTuple):
    symbol: str
    factor: float
    # Its other names, separated by spaces.
    names: str = ""
    # The US unit in which a range is restated. A US unit has "us" here, and a unit of both systems has "".
    us: str = ""
    is_angle: bool = False
    zero: float = 0.0


class QuantityKind(NamedTuple):
    description: str
    dimension: Dimension
    # The SI and US units in which results are printed. Without them, a unit is made from the base units.
    printed: tuple[str, str] | None = None
    # The units in which textbooks state this quantity, smallest first in each system.
    usual: str = ""
    units: tuple[NamedUnit, ...] = ()


_INCH = 0.0254
_FOOT = 12 * _INCH
_POUND_MASS = 0.45359237
STANDARD_GRAVITY = 9.80665
_POUND = _POUND_MASS * STANDARD_GRAVITY
_PSI = _POUND / _INCH**2

QUANTITY_KINDS = (
    QuantityKind(
        "a plain number",
        NUMBER,
        units=(
            NamedUnit("rad", 1.0, "radian", is_angle=True),
            NamedUnit("mrad", 1e-3, is_angle=True),
            NamedUnit("°", math.pi / 180, "deg degree", is_angle=True),
            NamedUnit("rev", math.tau, "revolution", is_angle=True),
            NamedUnit("%", 1e-2, "percent"),
            NamedUnit("µε", 1e-6, "με microstrain"),
        ),
    ),
    QuantityKind(
        "a length",
        LENGTH,
        printed=("mm", "in"),
        usual="mm m in ft",
        units=(
            NamedUnit("m", 1.0, "metre meter", us="ft"),
            NamedUnit("km", 1e3, us="ft"),
            NamedUnit("dm", 0.1, us="in"),
            NamedUnit("cm", 1e-2, us="in"),
            NamedUnit("mm", 1e-3, us="in"),
            NamedUnit("µm", 1e-6, "um μm micron", us="in"),
            NamedUnit("nm", 1e-9, us="in"),
            NamedUnit("in", _INCH, "inch inches", us="us"),
            NamedUnit("ft", _FOOT, "foot feet", us="us"),
            NamedUnit("yd", 3 * _FOOT, "yard", us="us"),
            NamedUnit("mil", _INCH / 1000, "thou", us="us"),
        ),
    ),
    QuantityKind("an area", AREA, usual="mm² m² in²"),
    QuantityKind("a volume", Dimension(length=3)),
    QuantityKind("a second moment of area", Dimension(length=4)),
    QuantityKind(
        "a force",
        FORCE,
        printed=("kN", "kip"),
        usual="N kN lb kip",
        units=(
            NamedUnit("N", 1.0, "newton", us="lb"),
            NamedUnit("daN", 10.0, us="lb"),
            NamedUnit("kN", 1e3, us="kip"),
            NamedUnit("MN", 1e6, us="kip"),
            NamedUnit("GN", 1e9, us="kip"),
            NamedUnit("kgf", STANDARD_GRAVITY, us="lb"),
            NamedUnit("lb", _POUND, "lbf lbs pound pounds", us="us"),
            NamedUnit("kip", 1000 * _POUND, "kips", us="us"),
        ),
    ),
    QuantityKind(
        "a stress",
        STRESS,
        printed=("MPa", "ksi"),
        usual="kPa MPa GPa psi ksi",
        units=(
            NamedUnit("Pa", 1.0, "pascal", us="psf"),
            NamedUnit("kPa", 1e3, us="psi"),
            NamedUnit("MPa", 1e6, us="ksi"),
            NamedUnit("GPa", 1e9, us="ksi"),
            NamedUnit("bar", 1e5, us="psi"),
            NamedUnit("psi", _PSI, us="us"),
            NamedUnit("ksi", 1e3 * _PSI, "kpsi", us="us"),
            NamedUnit("Msi", 1e6 * _PSI, "Mpsi", us="us"),
            NamedUnit("psf", _POUND / _FOOT**2, us="us"),
            NamedUnit("ksf", 1e3 * _POUND / _FOOT**2, us="us"),
        ),
    ),
    QuantityKind("a force per length", FORCE_PER_LENGTH, usual="N/m kN/m lb/ft kip/ft"),
    QuantityKind("a weight per volume", UNIT_WEIGHT, usual="kN/m³ lb/ft³"),
    QuantityKind(
        "a torque, a moment or an energy",
        MOMENT,
        printed=("N·m", "lb·in"),
        usual="N·m kN·m lb·in kip·in",
        units=(NamedUnit("J", 1.0, "joule", us="in·lb"), NamedUnit("kJ", 1e3, us="ft·lb")),
    ),
    QuantityKind(
        "a power",
        POWER,
        printed=("kW", "hp"),
        usual="W kW hp",
        units=(
            NamedUnit("W", 1.0, "watt", us="hp"),
            NamedUnit("kW", 1e3, us="hp"),
            NamedUnit("MW", 1e6, us="hp"),
            NamedUnit("hp", 550 * _FOOT * _POUND, "horsepower", us="us"),
        ),
    ),
    QuantityKind(
        "a temperature",
        TEMPERATURE,
        printed=("°C", "°F"),
        units=(
            # A formula may need an absolute temperature, which a reading in °F is not.
            NamedUnit("K", 1.0, "kelvin", zero=-273.15),
            NamedUnit("°C", 1.0, "degC celsius", us="°F"),
            NamedUnit("°F", 5 / 9, "degF fahrenheit", us="us", zero=-160 / 9),
        ),
    ),
    QuantityKind("a strain per degree", EXPANSION),
    QuantityKind(
        "a time",
        TIME,
        printed=("s", "s"),
        units=(NamedUnit("s", 1.0, "sec second"), NamedUnit("min", 60.0, "minute")),
    ),
    QuantityKind(
        "a frequency or a speed of rotation",
        TIME.power(-1),
        usual="rad/s",
        units=(NamedUnit("rpm", math.pi / 30, is_angle=True), NamedUnit("Hz", 1.0, "hertz")),
    ),
    QuantityKind("an acceleration", Dimension(length=1, time=-2), usual="m/s² ft/s²"),
    QuantityKind(
        "a mass",
        MASS,
        printed=("kg", "lbm"),
        usual="kg",
        units=(
            NamedUnit("kg", 1.0, us="lbm"),
            NamedUnit("g", 1e-3, "gram", us="lbm"),
            NamedUnit("t", 1e3, "tonne", us="lbm"),
            NamedUnit("lbm", _POUND_MASS, us="us"),
        ),
    ),
    QuantityKind("a density", MASS.over(LENGTH.power(3)), usual="kg/m³"),
    QuantityKind("a current", CURRENT, printed=("A", "A")),
    QuantityKind("a voltage", VOLTAGE, printed=("V", "V")),
    QuantityKind("a resistance", RESISTANCE, printed=("Ω", "Ω")),
    QuantityKind("a charge", CHARGE, printed=("µC", "µC")),
    QuantityKind("a capacitance", CHARGE.over(VOLTAGE), printed=("µF", "µF")),
    QuantityKind("an inductance", RESISTANCE.times(TIME), printed=("mH", "mH")),
    QuantityKind("an amount of substance", AMOUNT, printed=("mol", "mol")),
    QuantityKind("a luminous intensity", LUMINOSITY, printed=("cd", "cd")),
)

# The compound units whose US counterpart is not made of the counterparts of their factors.
US_COMPOUNDS = {"N/mm²": "ksi", "kN/mm²": "ksi", "kN/m³": "lb/ft³", "N·m": "lb·in", "kN·m": "kip·in"}

KIND_OF = {kind.dimension: kind for kind in QUANTITY_KINDS}
NAMED_UNITS = {unit.symbol: unit for kind in QUANTITY_KINDS for unit in kind.units}
UNITS = {
    unit.symbol: Unit(unit.factor, kind.dimension, unit.is_angle, unit.zero)
    for kind in QUANTITY_KINDS
    for unit in kind.units
}
# The symbol for every name of a unit, including the symbol itself.
SYMBOLS = {name: symbol for symbol, unit in NAMED_UNITS.items() for name in (symbol, *unit.names.split())}


_PREFIXES = {
    "p": "pico",
    "n": "nano",
    "µ": "micro",
    "m": "milli",
    "": "",
    "k": "kilo",
    "M": "mega",
    "G": "giga",
}


def _with_prefixes(symbol: str, names: str, unit: Unit) -> Iterator[tuple[str, list[str], Unit]]:
    for power, (prefix, word) in enumerate(_PREFIXES.items(), -4):
        letters = [prefix, "u", "μ"] if prefix == "µ" else [prefix]
        spellings = [start + name for start in letters for name in (symbol, *names.split())]
        yield (
            prefix + symbol,
            [*spellings, *(word + name for name in names.split())],
            unit.scaled(1000.0**power),
        )


# The units of other subjects. Their case matters, and their letters have other meanings in mechanics: C is
# compression, and mW is a likely slip for MW. So a typed answer may use them only if its box is in one.
_OTHER_SUBJECTS = [
    entry
    for symbol, names, unit in (
        ("A", "amp ampere", Unit(1.0, CURRENT)),
        ("V", "volt", Unit(1.0, VOLTAGE)),
        ("Ω", "ohm Ohm \u2126", Unit(1.0, RESISTANCE)),
        ("S", "siemens", Unit(1.0, RESISTANCE.power(-1))),
        ("C", "coulomb", Unit(1.0, CHARGE)),
        ("F", "farad", Unit(1.0, CHARGE.over(VOLTAGE))),
        ("H", "henry", Unit(1.0, RESISTANCE.times(TIME))),
        ("Wb", "weber", Unit(1.0, VOLTAGE.times(TIME))),
        ("T", "tesla", Unit(1.0, VOLTAGE.times(TIME).over(AREA))),
        ("mol", "mole", Unit(1.0, AMOUNT)),
        ("cd", "candela", Unit(1.0, LUMINOSITY)),
        ("L", "litre liter l", Unit(1e-3, LENGTH.power(3))),
        ("eV", "electronvolt", Unit(1.602176634e-19, MOMENT)),
        ("W", "watt", UNITS["W"]),
        ("J", "joule", UNITS["J"]),
        ("s", "second", UNITS["s"]),
        ("Hz", "hertz", UNITS["Hz"]),
    )
    for entry in _with_prefixes(symbol, names, unit)
]
OTHER_UNITS = {symbol: unit for symbol, _, unit in _OTHER_SUBJECTS}
OTHER_SYMBOLS = {name: symbol for symbol, names, _ in _OTHER_SUBJECTS for name in names}
# The names that an author may use. Alone, C, F, T and S are far likelier to be meant as °C, °F, t and s.
AUTHORS_SYMBOLS = {name: it for name, it in OTHER_SYMBOLS.items() if it not in ("C", "F", "T", "S")}


def describe(dimension: Dimension) -> str:
    """The dimension in words, for messages: "a stress", or "force·length^2"."""
    if dimension in KIND_OF:
        return KIND_OF[dimension].description
    powers = zip(Dimension._fields, dimension, strict=True)
    return "·".join(
        base if exponent == 1 else f"{base}^{exponent:g}" for base, exponent in powers if exponent
    )
