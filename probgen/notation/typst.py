"""Mathematics and text as Typst markup."""

import re

from probgen.notation import tree
from probgen.notation.tree import Math, Number, Text
from probgen.notation.typography import (
    THIN_SPACE,
    grouped,
    is_one_piece,
    is_upright,
    needs_gap,
    one_line,
    unit_is_spaced,
)

# A full stop is markup only after a number that starts a line, or as part of an ellipsis.
_MARKUP = re.compile(r"""[\\#$*_`<>@\[\]~/=+\-"';:(]|(?<![^\W\d])\.|\.(?=\S)""")
_OPERATORS = {"/": r"\/", ",": r"\,"}
_FENCES = {"round": "lr(\\( {} \\))", "bars": "abs({})", "root": "sqrt({})"}


def escape_text(text: str) -> str:
    """Markup that prints `text` as it stands."""
    return _MARKUP.sub(r"\\\g<0>", one_line(text))


def quoted(text: str) -> str:
    """A string literal."""
    return '"' + one_line(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def write_text(text: Text) -> str:
    return "".join(
        escape_text(piece) if isinstance(piece, str) else f"${write_math(piece)}$" for piece in text
    )


def write_math(math: Math) -> str:
    """What goes between dollar signs."""
    match math:
        case tree.Symbol(base, ""):
            return _letters(base)
        case tree.Symbol(base, subscript):
            lowered = _upright(subscript) if is_upright(subscript) else _letters(subscript)
            return f"{_letters(base)}_({lowered})"
        case tree.Number():
            return _number(math)
        case tree.Word(text):
            return _upright(text)
        case tree.Operator(sign):
            return _OPERATORS.get(sign, sign)
        case tree.Row(items):
            return " ".join(
                "thin " * needs_gap(items, at) + write_math(item) for at, item in enumerate(items)
            )
        case tree.Fraction(above, below):
            return f"frac({write_math(above)}, {write_math(below)})"
        case tree.Power(base, exponent):
            return f"{write_math(base if is_one_piece(base) else tree.Fenced(base))}^({write_math(exponent)})"
        case tree.Fenced(inside, fence):
            return _FENCES[fence].format(write_math(inside))
        case tree.Integral(integrand, variable, lower, upper):
            limits = f"_({write_math(lower)})^({write_math(upper)})"
            return f"integral{limits} {write_math(integrand)} dif {write_math(variable)}"


def _number(number: Number) -> str:
    size = number.digits.lstrip("+-")
    sign = {"-": "−", "+": "+"}.get(number.digits[:1], "")
    digits = grouped(size, THIN_SPACE)
    written = sign + (digits if re.fullmatch(r"[0-9]+(\.[0-9]+)?", digits) else _upright(digits))
    if number.exponent:
        written += f" × 10^({number.exponent})"
    if number.unit:
        written += " thin" * unit_is_spaced(number.unit) + " " + _upright(number.unit)
    return written


def _upright(text: str) -> str:
    # Without the class, Typst puts a word space on both sides of a string.
    return f'class("normal", upright({quoted(text)}))'


def _letters(base: str) -> str:
    return " ".join(letter if letter.isalpha() else _upright(letter) for letter in base) or '""'
