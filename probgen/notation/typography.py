"""The rules of typography that every writer follows."""

import re
import unicodedata

from probgen.notation.tree import Fenced, Math, Number, Operator, Row, Symbol, Word

THIN_SPACE = "\u202f"
RELATIONS = frozenset("=≠<>≤≥")
GROUPED_FROM = 5
# The brackets around an expression that is broken over several lines.
OPENING, CLOSING = Word("["), Word("]")

_RAISED = re.compile("(.[^⁻⁰¹²³⁴-⁹]*)([⁻⁰¹²³⁴-⁹]*)")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_BLANKS = re.compile(r"[\t\n\v\f\r \x85\u2028\u2029]+")
# Control characters, lone surrogates, and the overrides that would reverse the text after them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069\ufeff\ufffe\uffff]")


def one_line(text: str) -> str:
    """`text` in Unicode NFC, with white space collapsed to single spaces and control characters removed."""
    if "  " in text or not text.isprintable():
        text = _UNPRINTABLE.sub("", _BLANKS.sub(" ", text))
    return unicodedata.normalize("NFC", text)


def prose(text: str) -> str:
    """Replaces straight apostrophes with typographic ones. Primes, as in A', are kept."""
    return re.sub(r"(?<=[a-z]{2})'(?=[a-z])|(?<=[a-z]s)'(?= )", "’", text)


def grouped(digits: str, separator: str) -> str:
    """Groups the digits before the decimal point in threes, if there are five or more."""

    def in_threes(whole: re.Match[str]) -> str:
        return re.sub(r"\B(?=(?:\d{3})+$)", lambda _: separator, whole[0])

    return re.sub(rf"(?<![.\d])\d{{{GROUPED_FROM},}}", in_threes, digits)


def unit_is_spaced(unit: str) -> bool:
    return unit not in ("", "°", "%")


def unit_powers(unit: str) -> list[tuple[str, str]]:
    """Splits a unit into (text, exponent) pairs: "kN/m³" gives [("kN/m", "3")]."""
    return [(name, power.translate(_LOWERED)) for name, power in _RAISED.findall(unit)]


def is_upright(subscript: str) -> bool:
    """Whether a subscript is set upright. Only a single letter (a variable or an index) is italic."""
    return not (len(subscript) == 1 and subscript.isalpha())


def is_unary(items: tuple[Math, ...], index: int) -> bool:
    """Whether the operator at `index` is unary."""
    return index == 0 or isinstance(items[index - 1], Operator) or items[index - 1] == OPENING


def needs_gap(items: tuple[Math, ...], index: int) -> bool:
    """Whether a thin space goes before this factor, as it does after a unit or around "ln"."""
    if index == 0:
        return False
    left, right = items[index - 1], items[index]
    if isinstance(left, Operator) or isinstance(right, Operator) or left == OPENING:
        return False
    if isinstance(right, Number) or (isinstance(left, Number) and (left.unit or left.exponent)):
        return True
    return _is_name(right) or (_is_name(left) and not isinstance(right, Fenced))


def _is_name(math: Math) -> bool:
    return isinstance(math, Word) and math not in (OPENING, CLOSING)


def is_atom(math: Math) -> bool:
    """Whether `math` can take an exponent without brackets."""
    if isinstance(math, Number):
        return not (math.unit or math.exponent or math.digits.startswith("-"))
    if isinstance(math, Row):
        return len(math.items) == 1 and is_atom(math.items[0])
    return isinstance(math, Symbol | Word | Fenced)
