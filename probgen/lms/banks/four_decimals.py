"""Canvas rounds what a student types to four decimals, so a small answer is asked in a smaller unit."""

from typing import NamedTuple

from graders.kinds import NumberKey, Tolerance
from probgen.documents import wording
from probgen.lms.banks.bank import either_sign
from probgen.notation.tree import Number, Power, Text
from probgen.problems.record import Part

# Rounding moves an answer by up to a hundredth of this.
NARROWEST_BAND = 0.005
# A plain number has no smaller unit, and scaling 0.31 would cost more marks than rounding could.
NARROWEST_PLAIN_BAND = 0.001
_MOST_STEPS = 8
_THOUSANDTH = {
    **{"km": "m", "m": "mm", "mm": "µm", "MN": "kN", "kN": "N", "kip": "lb", "rad": "mrad", "mrad": "µrad"},
    **{"GPa": "MPa", "MPa": "kPa", "kPa": "Pa", "ksi": "psi", "kN/m": "N/m", "kip/ft": "lb/ft"},
}


class Entry(NamedTuple):
    """How to give the answer, and the least and greatest entry of each range that is right."""

    instruction: Text
    ranges: list[tuple[str, str]]


def entry_for(part: Part, key: NumberKey, tolerance: Tolerance) -> Entry:
    band = tolerance.band(key.value, key.scale)
    narrowest = NARROWEST_BAND if key.unit and not key.multiple else NARROWEST_PLAIN_BAND
    steps = next((count for count in range(_MOST_STEPS) if band * 1000**count >= narrowest), _MOST_STEPS)
    centres = either_sign(key.value, key)
    # Bounds that are rounded as an entry is keep every right answer between them.
    ranges = [(_rounded(centre - band, steps), _rounded(centre + band, steps)) for centre in centres]
    return Entry(_instruction(part, key, steps), ranges)


def _rounded(value: float, steps: int) -> str:
    return f"{round(value * 1000**steps, 4) + 0.0:.4f}"


def _instruction(part: Part, key: NumberKey, steps: int) -> Text:
    unit, name = wording.unit(part), key.unit
    while steps and not key.multiple and name in _THOUSANDTH:
        name, steps = _THOUSANDTH[name], steps - 1
        unit = (name,)
    spaced: Text = ("\u00a0", *unit) if unit else ()
    if steps:
        power = Power(Number("10"), Number(str(-3 * steps)))
        example = Number(f"{1.23 / 1000**steps:.{2 + 3 * steps}f}")
        return (
            "Enter a number alone, in units of ",
            power,
            *spaced,
            ": for ",
            example,
            *spaced,
            ", enter 1.23.",
        )
    if key.multiple:
        return ("Enter the number that multiplies ", *unit, ".")
    return ("Enter a number alone, in ", *unit, ".") if unit else ("Enter a number alone.",)
