"""Tolerances as an exam file writes them, "1%" or "0.5 MPa", and as a part's own unit needs them."""

from functools import lru_cache

from graders.keys import Tolerance
from graders.units import NUMBER
from probgen.errors import InputError
from probgen.quantities import Quantity, parse_quantity, parse_unit

MAX_PERCENT = 50
# Plain numbers all have one dimension, yet a band in microstrain is no band for an angle.
_PLAIN_KINDS = {"°": "angle", "rad": "angle", "µε": "strain", "": "ratio", "%": "ratio"}


def read_tolerance(text: str) -> Quantity:
    amount = parse_quantity(text.strip().removeprefix("±").removeprefix("+/-"))
    if amount.number <= 0:
        raise InputError(f'"{text}" must be more than zero.')
    if amount.unit == "%" and amount.number > MAX_PERCENT:
        raise InputError(f'"{text}" is past the limit of {MAX_PERCENT}%.')
    return amount


@lru_cache(maxsize=1024)
def tolerance_in(text: str, unit: str | None) -> Tolerance | None:
    """None where `text` cannot apply to a part in `unit`. A part with no number has None for its unit."""
    amount = read_tolerance(text)
    if amount.unit == "%":
        return Tolerance(amount.number / 100)
    if unit is None or amount.dimension != parse_unit(unit).dimension:
        return None
    if amount.dimension == NUMBER and _PLAIN_KINDS.get(amount.unit) != _PLAIN_KINDS.get(unit):
        return None
    return Tolerance(float(f"{amount.si / parse_unit(unit).factor:.12g}"), relative=False)
