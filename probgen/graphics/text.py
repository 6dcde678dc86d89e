"""Captions: how they are made from text and mathematics, and their size in Computer Modern."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from msgspec.structs import replace

from probgen.graphics.geometry import Box, Point
from probgen.graphics.shapes import Anchor, Caption, Label, Run
from probgen.notation.plain import write_math
from probgen.notation.tree import Fenced, Fraction, Math, Number, Operator, Power, Row, Symbol, Text
from probgen.notation.typography import THIN_SPACE, grouped, is_atom, is_unary, unit_is_spaced

FONT_SIZE = 3.1
SCRIPT_SCALE = 0.72
SCRIPT_RISE = {"": 0.0, "sub": -0.2 * FONT_SIZE, "super": 0.32 * FONT_SIZE}
ASCENT = 0.8 * FONT_SIZE
DESCENT = 0.27 * FONT_SIZE
LINE_PITCH = 3.7
ANCHOR_FRACTIONS: dict[Anchor, float] = {"start": 0, "middle": 0.5, "end": 1}

# In ems: the wider of the upright and the italic letter, rounded up.
_LETTERS_BY_WIDTH = {
    0.32: "l|fij!',.:;[]",
    0.36: "- \u00a0\u2009\u202f",
    0.42: 'tI"°²³',
    0.46: "rs()cez",
    0.52: "ago0123456789$*/?\\`{}βδεζθλνρτ′⁻⁰¹⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉",
    0.56: "bdhknpquvxyJS^~ηµ",
    0.66: "LZαγπσφ",
    0.72: "wBCEFPTμωΣΩ",
    0.76: "ADHNRUVXY_",
    0.8: "GKOQ&+<=>@⌀−×·",
    0.84: "m#%Δ",
    0.92: "M",
}
_WIDTHS = {letter: width for width, letters in _LETTERS_BY_WIDTH.items() for letter in letters}
_WIDEST = 1.05
# A browser without Computer Modern may use a slightly wider font.
_WIDTH_MARGIN = 1.03


def caption(text: str) -> Caption:
    return (Run(text),)


def symbol(base: str, subscript: str = "") -> Caption:
    lowered = (Run(subscript, italic=subscript.isalpha() and len(subscript) <= 2, script="sub"),)
    return (Run(base, italic=True), *(lowered if subscript else ()))


def split_at_equals(words: Caption) -> list[Caption]:
    """Two lines, such as "P =" and "25 kN", or the one line if it has no equals sign."""
    for place, run in enumerate(words):
        name, equals, value = run.text.partition("=")
        if equals:
            first, second = replace(run, text=name + equals), replace(run, text=value.lstrip())
            return [(*words[:place], first), (second, *words[place + 1 :])]
    return [words]


def plain(words: Caption) -> str:
    """The caption as plain text, for screen readers."""
    marks = {"": "", "sub": " sub ", "super": "^"}
    return " ".join("".join(marks[run.script] + run.text for run in words).split())


@lru_cache(maxsize=4096)
def width(words: Caption) -> float:
    ems = sum(sum(map(_letter_width, run.text)) * (SCRIPT_SCALE if run.script else 1) for run in words)
    return ems * FONT_SIZE * _WIDTH_MARGIN + _overhang(words)


def anchor_offset(words: Caption, anchor: Anchor) -> float:
    """The distance from the caption's left edge to its anchor point."""
    return (width(words) - _overhang(words)) * ANCHOR_FRACTIONS[anchor]


def _overhang(words: Caption) -> float:
    """The extra width of a final italic letter, which leans to the right."""
    return 0.14 * FONT_SIZE if words and words[-1].italic and not words[-1].script else 0


def block_size(lines: Sequence[Caption]) -> Point:
    if not lines:
        return 0, 0
    return max(map(width, lines)), ASCENT + DESCENT + LINE_PITCH * (len(lines) - 1)


def label_box(label: Label) -> Box:
    x, y = label.at
    left = x - anchor_offset(label.caption, label.anchor)
    return Box(left, y - ASCENT, left + width(label.caption), y + DESCENT)


def _letter_width(letter: str) -> float:
    return _WIDTHS.get(letter) or _WIDTHS.get(unicodedata.normalize("NFD", letter)[0], _WIDEST)


def caption_of(text: Text) -> Caption:
    """Converts text with mathematics in it to a one-line caption."""
    return tuple(run for piece in text for run in ((Run(piece),) if isinstance(piece, str) else _runs(piece)))


def _runs(math: Math) -> Caption:
    match math:
        case Symbol(base, subscript):
            upright = (Run("Δ"),) if len(base) > 1 and base[0] == "Δ" else ()
            return (*upright, *symbol(base[len(upright) :], subscript))
        case Number(digits, exponent, unit):
            number = grouped(digits, THIN_SPACE).replace("-", "−")
            after = " " * unit_is_spaced(unit) + unit
            if not exponent:
                return (Run(number + after),)
            raised = Run(str(exponent).replace("-", "−"), script="super")
            return (Run(f"{number}×10"), raised, *((Run(after),) if after else ()))
        case Row(items):
            return tuple(run for index in range(len(items)) for run in _in_row(items, index))
        case Fraction(above, below):
            simple = not isinstance(above, Row) or not any(isinstance(item, Operator) for item in above.items)
            return (*_bracketed(above, simple), Run("/"), *_bracketed(below, _is_one_factor(below)))
        case Power(base, exponent):
            return (*_runs(base), Run(write_math(exponent), script="super"))
        case Fenced(inside, "round"):
            return _bracketed(inside, False)
    return (Run(write_math(math)),)


def _is_one_factor(math: Math) -> bool:
    return is_atom(math.base if isinstance(math, Power) else math)


def _in_row(items: tuple[Math, ...], index: int) -> Caption:
    item = items[index]
    if isinstance(item, Operator):
        return (Run(item.sign if is_unary(items, index) else f" {item.sign} "),)
    return _runs(item)


def _bracketed(math: Math, stands_alone: bool) -> Caption:
    return _runs(math) if stands_alone else (Run("("), *_runs(math), Run(")"))
