"""The unit in which a result is printed where its step names none."""

from collections.abc import Iterable

from graders.units import FORCE, LENGTH, STRESS, TEMPERATURE, TIME, Dimension, describe
from probgen.errors import InputError
from probgen.problems.record import UnitSystem
from probgen.quantities import parse_unit, printed_unit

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
