"""How numbers are rounded and written."""

from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache, lru_cache

from probgen.notation.tree import Number

RESULT_FIGURES = 4


def rounded(value: float, figures: int) -> float:
    return float(_decimal(value, figures))


@lru_cache(maxsize=4096)
def exact_number(value: float, unit: str = "") -> Number:
    """A given value, with all of its significant figures."""
    return _written(_decimal(value, 12).normalize(), unit)


@lru_cache(maxsize=1024)
def result_number(
    value: float, unit: str = "", figures: int = RESULT_FIGURES, *, pad: bool = False
) -> Number:
    """A result, rounded to `figures`. Trailing zeros are kept if it was rounded, or if `pad` is set."""
    digits = _decimal(value, figures)
    if not value or (not pad and digits == _decimal(value, 10)):
        return _written(digits.normalize(), unit)
    return _written(digits.quantize(Decimal(1).scaleb(digits.adjusted() - figures + 1)), unit)


def _decimal(value: float, figures: int) -> Decimal:
    # Round to 13 figures first, so that 0.1425 rounds up although its float is slightly smaller.
    return _rounding_to(figures).create_decimal(f"{value + 0.0:.12e}")


@cache
def _rounding_to(figures: int) -> Context:
    return Context(prec=figures, rounding=ROUND_HALF_UP)


def _written(value: Decimal, unit: str) -> Number:
    if not value:
        return Number("0", 0, unit)
    size = value.adjusted()
    exponent = 0 if (-4 if unit else -3) <= size < 6 else size // 3 * 3
    return Number(f"{value.scaleb(-exponent):f}", exponent, unit)
