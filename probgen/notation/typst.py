"""Mathematics and text as Typst markup."""

import re
from functools import lru_cache
from itertools import chain

from probgen.notation import plain, tree
from probgen.notation.line_breaking import math_width
from probgen.notation.tree import Math, Number, Text
from probgen.notation.typography import (
    THIN_SPACE,
    grouped,
    is_atom,
    is_upright,
    needs_gap,
    one_line,
    prose,
    unit_is_spaced,
    unit_powers,
)

# A full stop is markup only after a number that starts a line, or as part of an ellipsis.
_MARKUP = re.compile(r"""[\\#$*_`<>@\[\]~/=+\-"';:(]|(?<![^\W\d])\.|\.(?=\S)""")
# In a paragraph, mathematics up to this wide stays on one line.
_UNBROKEN_EMS = 14
_OPERATORS = {"/": r"\/", ",": r"\,"}
_FENCES = {"round": "lr(\\({}\\))", "bars": "abs({})", "root": "sqrt({})"}


@lru_cache(maxsize=4096)
def escape_text(text: str) -> str:
    """Markup that prints `text` literally."""
    return _MARKUP.sub(r"\\\g<0>", one_line(text))


def quoted(text: str) -> str:
    """A string literal."""
    return '"' + one_line(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def write_text(text: Text) -> str:
    return "".join(map(_in_text, text))


# Cached, because the papers of a class share all but the numbers.
@lru_cache(maxsize=8192)
def write_math(math: Math) -> str:
    """What goes between dollar signs."""
    match math:
        case tree.Symbol(base, ""):
            return _letters(base)
        case tree.Symbol(base, subscript):
            lowered = quoted(subscript) if is_upright(subscript) else _letters(subscript)
            return f"{_letters(base)}_({lowered})"
        case tree.Number():
            return _number(math)
        case tree.Word("[" | "]" as bracket):
            return f"\\{bracket}"
        case tree.Word(text):
            return quoted(text)
        case tree.Operator(sign):
            return _OPERATORS.get(sign, sign)
        case tree.Row(items):
            pieces = (("thin" * needs_gap(items, at), write_math(item)) for at, item in enumerate(items))
            return _joined(*chain.from_iterable(pieces))
        case tree.Fraction(above, below):
            return f"frac({write_math(above)}, {write_math(below)})"
        case tree.Power(base, exponent):
            whole = base if is_atom(base) else tree.Fenced(base)
            return f"{write_math(whole)}^({write_math(exponent)})"
        case tree.Fenced(Number() as number, "round"):
            written = _number(number, "(")
            return f'{written[:-1]})"' if written[-1] == '"' else f"{written}\\)"
        case tree.Fenced(inside, fence):
            return _FENCES[fence].format(write_math(inside))
        case tree.Integral(integrand, variable, lower, upper):
            limits = f"_({write_math(lower)})^({write_math(upper)})"
            return _joined(f"integral{limits}", write_math(integrand), "dif", write_math(variable))


@lru_cache(maxsize=8192)
def _in_text(piece: str | Math) -> str:
    if isinstance(piece, Number) and not piece.exponent:
        # A plain number looks the same as text, which Typst sets much faster than mathematics.
        words = escape_text(grouped(plain.write_number(piece), THIN_SPACE).replace(" ", THIN_SPACE))
        # A line could otherwise break after the slash of "kN/m".
        return f"#box[{words}];" if "/" in piece.unit else words
    if isinstance(piece, str):
        return escape_text(prose(piece))
    is_one_phrase = isinstance(piece, tree.Row | Number) and math_width(piece) <= _UNBROKEN_EMS
    return f"#box[${write_math(piece)}$];" if is_one_phrase else f"${write_math(piece)}$"


def _number(number: Number, opening: str = "") -> str:
    """Typst sets mathematics glyph by glyph, so all that stands between two exponents is one string."""
    digits = grouped(number.digits, THIN_SPACE).replace("-", "−")
    if not (opening or number.unit or number.exponent or THIN_SPACE in digits):
        return digits
    # A minus sign that is not in brackets is spaced as an operator.
    sign = "−" * (digits.startswith("−") and not opening)
    run, written = opening + digits.removeprefix(sign), sign
    pieces = [(f"{THIN_SPACE}×{THIN_SPACE}10", str(number.exponent))] * bool(number.exponent)
    pieces += [(THIN_SPACE, "")] * unit_is_spaced(number.unit) + unit_powers(number.unit)
    for text, power in pieces:
        run += text
        if power:
            run, written = "", f"{written}{quoted(run)}^({power})"
    return written + (quoted(run) if run else "")


@lru_cache(maxsize=1024)
def _letters(base: str) -> str:
    return _joined(*(letter if letter.isalpha() else quoted(letter) for letter in base)) or '""'


def _joined(*pieces: str) -> str:
    """A space beside a string would be printed, so none is put there."""
    written = ""
    for piece in filter(None, pieces):
        touches = not written or written[-1] in '")−' or piece[0] == '"'
        written += piece if touches else f" {piece}"
    return written
