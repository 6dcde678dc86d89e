"""Mathematics as one line of Unicode, for terminals, sheets and descriptions."""

import re
from functools import lru_cache

from probgen.notation.tree import (
    Fenced,
    Fraction,
    Integral,
    Math,
    Number,
    Operator,
    Power,
    Row,
    Symbol,
    Text,
    Word,
)
from probgen.notation.typography import is_atom, is_unary, needs_gap, unit_is_spaced

_SUPERSCRIPTS = str.maketrans("-−0123456789", "⁻⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_FENCES = {"round": "({})", "bars": "|{}|", "root": "√({})"}


def write_text(text: Text) -> str:
    return "".join(piece if isinstance(piece, str) else write_math(piece) for piece in text)


@lru_cache(maxsize=8192)
def write_math(math: Math) -> str:
    match math:
        case Symbol(base, subscript):
            if subscript.isdecimal():
                return base + subscript.translate(_SUBSCRIPTS)
            return f"{base}_{subscript}" if subscript else base
        case Number():
            return write_number(math)
        case Word(text):
            return text
        case Operator(sign):
            return sign
        case Row(items):
            return "".join(_in_row(items, index) for index in range(len(items))).strip()
        case Fraction(above, below):
            return f"{_bracketed(above, _is_product(above))}/{_bracketed(below, _is_factor(below))}"
        case Power(base, exponent):
            return _bracketed(base, is_atom(base)) + _raised(exponent)
        case Fenced(inside, fence):
            return _FENCES[fence].format(write_math(inside))
        case Integral(integrand, variable, lower, upper):
            limits = f"from {write_math(lower)} to {write_math(upper)}"
            return f"∫({limits}) {_bracketed(integrand, _is_product(integrand))} d{write_math(variable)}"


def write_number(number: Number) -> str:
    """Digits are not grouped, so that they can be copied into a calculator or an answer box."""
    written = number.digits.replace("-", "−")
    if number.exponent:
        written += "×10" + str(number.exponent).translate(_SUPERSCRIPTS)
    return f"{written} {number.unit}" if unit_is_spaced(number.unit) else written + number.unit


def _in_row(items: tuple[Math, ...], index: int) -> str:
    item = items[index]
    if isinstance(item, Operator):
        if item.sign in "+−" and is_unary(items, index):
            return item.sign
        return {",": ", ", "/": "/"}.get(item.sign, f" {item.sign} ")
    neighbours = items[max(index - 1, 0) : index] + items[index + 1 : index + 2]
    is_factor = any(not isinstance(other, Operator) or other.sign in "×/" for other in neighbours)
    written = write_math(item)
    follows_sign = index > 0 and items[index - 1] in (Operator("+"), Operator("−"))
    if isinstance(item, Fraction) and (is_factor or (follows_sign and written.startswith("−"))):
        written = f"({written})"
    if index == 0 or isinstance(items[index - 1], Operator):
        return written
    # Plain text has no italics or subscripts, so adjacent symbols need a space between them.
    apart = needs_gap(items, index) or isinstance(items[index - 1], Symbol | Power | Row)
    return f" {written}" if apart else written


def _raised(exponent: Math) -> str:
    written = write_math(exponent)
    if re.fullmatch("−?[0-9]+", written):
        return written.translate(_SUPERSCRIPTS)
    return "^" + _bracketed(exponent, is_atom(exponent))


def _is_factor(math: Math) -> bool:
    return is_atom(math) or isinstance(math, Power)


def _is_product(math: Math) -> bool:
    if isinstance(math, Row):
        return all(map(_is_product, math.items))
    return math.sign == "×" if isinstance(math, Operator) else not isinstance(math, Fraction | Integral)


def _bracketed(math: Math, stands_alone: bool) -> str:
    return write_math(math) if stands_alone else f"({write_math(math)})"
