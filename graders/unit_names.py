"""What one word of a typed unit may mean. The kind of quantity asked for then picks among the meanings."""

import math
import re
from typing import NamedTuple

from graders.units import NUMBER, UNITS, Dimension


class TypedUnit(NamedTuple):
    factor: float
    dimension: Dimension = NUMBER
    # Angles and strains are both plain numbers, but neither will do for the other.
    is_angle: bool = False
    # Where a thermometer's zero lies, in °C. None for a bare "degrees", which is on the scale asked for.
    zero: float | None = 0.0

    def times(self, other: "TypedUnit") -> "TypedUnit":
        dimension = self.dimension.times(other.dimension)
        return TypedUnit(self.factor * other.factor, dimension, self.is_angle or other.is_angle)

    def power(self, exponent: int) -> "TypedUnit":
        return TypedUnit(self.factor**exponent, self.dimension.power(exponent), self.is_angle)

    def scaled(self, factor: float) -> "TypedUnit":
        return self._replace(factor=self.factor * factor)


ONE = TypedUnit(1.0)
_ZEROS = {"K": -273.15, "°F": -160 / 9}
_KNOWN = {
    name: TypedUnit(*unit, is_angle=name in ("rad", "°", "rpm"), zero=_ZEROS.get(name, 0.0))
    for name, unit in UNITS.items()
}
INCH, FOOT, POUND, KIP, DEGREE = (_KNOWN[name] for name in ("in", "ft", "lb", "kip", "°"))
_METRE, _NEWTON, _PASCAL, _PSI, _SECOND = (_KNOWN[name] for name in ("m", "N", "Pa", "psi", "s"))
_KILOGRAM_FORCE = _NEWTON.scaled(9.80665)
_TURN = _KNOWN["rad"].scaled(math.tau)
_MICRO = ONE.scaled(1e-6)
# Stands for "degrees" on whichever scale was asked for.
SOME_DEGREE = _KNOWN["K"]._replace(zero=None)

# Spellings in lower case, since case is not trusted. A word of three letters or more may take a plural s.
_SPELLINGS: dict[str, tuple[TypedUnit, ...]] = {
    "metre meter": (_METRE,),
    "um μm micron": (_KNOWN["µm"],),
    "dm": (_METRE.scaled(0.1),),
    "nm": (_METRE.scaled(1e-9),),
    "mms": (_KNOWN["mm"],),
    "cms": (_KNOWN["cm"],),
    "inch inches ins": (INCH,),
    "uin μin": (INCH.scaled(1e-6),),
    "foot feet": (FOOT,),
    "yd yard": (FOOT.scaled(3),),
    "thou": (_KNOWN["mil"],),
    '"': (INCH, DEGREE.scaled(1 / 3600)),
    "'": (FOOT, DEGREE.scaled(1 / 60)),
    "newton": (_NEWTON,),
    "dan": (_NEWTON.scaled(10),),
    "kns": (_KNOWN["kN"],),
    "lbs lbf lb_f pound poundforce poundsforce #": (POUND,),
    "klb klbf kipf": (KIP,),
    "k": (KIP, _KNOWN["K"]),
    "kgf": (_KILOGRAM_FORCE,),
    "ton": (POUND.scaled(2000), POUND.scaled(2240), _KILOGRAM_FORCE.scaled(1000)),
    "pascal": (_PASCAL,),
    "bar": (_PASCAL.scaled(1e5),),
    "kpsi": (_KNOWN["ksi"],),
    "mpsi": (_KNOWN["Msi"],),
    "psf": (POUND.times(FOOT.power(-2)),),
    "ksf": (KIP.times(FOOT.power(-2)),),
    "pcf": (POUND.times(FOOT.power(-3)),),
    "pci": (POUND.times(INCH.power(-3)),),
    "plf": (POUND.times(FOOT.power(-1)),),
    "klf": (KIP.times(FOOT.power(-1)),),
    "j joule": (_NEWTON.times(_METRE),),
    "kj": (_KNOWN["kN"].times(_METRE),),
    "c oc celsius celcius centigrade": (_KNOWN["°C"],),
    "f fahrenheit farenheit": (_KNOWN["°F"],),
    "kelvin °k": (_KNOWN["K"],),
    "° deg degree": (DEGREE, SOME_DEGREE),
    "radian": (_KNOWN["rad"],),
    "mrad": (_KNOWN["rad"].scaled(1e-3),),
    "rev revolution": (_TURN,),
    "hz hertz rps": (_TURN.times(_SECOND.power(-1)),),
    "sec second": (_SECOND,),
    "min minute": (_SECOND.scaled(60),),
    "kgs": (_KNOWN["kg"],),
    "g gram": (_KNOWN["kg"].scaled(1e-3),),
    "t tonne": (_KNOWN["kg"].scaled(1e3),),
    "lbm": (_KNOWN["kg"].scaled(0.45359237),),
    "percent pct": (_KNOWN["%"],),
    "‰ mε": (ONE.scaled(1e-3),),
    "ε strain unitless dimensionless": (ONE,),
    "με μe uε ue μs ustrain μstrain microε ppm": (_MICRO,),
    "μ u micro": (_MICRO, _KNOWN["µm"]),
}
_MEANINGS: dict[str, tuple[TypedUnit, ...]] = {name.casefold(): (unit,) for name, unit in _KNOWN.items()} | {
    spelling: units for spellings, units in _SPELLINGS.items() for spelling in spellings.split()
}
# Where case does matter: a slip of the shift key that happens to spell a real unit may be either.
_CASED = {
    "mPa": (_KNOWN["MPa"], _PASCAL.scaled(1e-3)),
    "mN": (_KNOWN["MN"], _NEWTON.scaled(1e-3)),
    "Mm": (_KNOWN["mm"], _METRE.scaled(1e6)),
    "Nm": (_NEWTON.times(_METRE),),
    "oF": (_KNOWN["°F"],),
}
PREFIXES = {"giga": 1e9, "mega": 1e6, "kilo": 1e3, "centi": 1e-2, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9}
_PREFIXED = re.compile(f"({'|'.join(PREFIXES)})(.{{3,}}|pa|n)")


def meanings(word: str) -> tuple[TypedUnit, ...]:
    """Empty for a word that is no unit."""
    if word in _CASED:
        return _CASED[word]
    word = word.casefold()
    if found := _MEANINGS.get(word):
        return found
    # "MPas" is a slip of the finger or a viscosity; it is not a plural.
    if len(word) > 3 and word.endswith("s") and not word.endswith("pas") and word[:-1] in _MEANINGS:
        return _MEANINGS[word[:-1]]
    if prefixed := _PREFIXED.fullmatch(word):
        return tuple(unit.scaled(PREFIXES[prefixed[1]]) for unit in meanings(prefixed[2]))
    return ()
