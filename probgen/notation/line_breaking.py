"""Breaking a chain of equal expressions into lines that fit a width, in ems."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from unicodedata import east_asian_width

from probgen.notation import tree
from probgen.notation.tree import Fenced, Fraction, Math, Operator, Row, Text, Word
from probgen.notation.typography import CLOSING, OPENING, RELATIONS, is_atom, is_unary

EQUALS = Operator("=")
# The indent of a continuation line.
INDENT = 1.5
_SCRIPT = 0.75
# A left-hand side wider than this fraction of the line is not used as the lead.
_MAX_LEAD_FRACTION = 0.35

# A fraction up to this many times too wide is scaled down, and not rewritten with a slash.
_MAX_SHRINK = 1.4
_ROOT_CLOSING = tree.Power(CLOSING, Row((tree.Number("1"), Operator("/"), tree.Number("2"))))

Items = tuple[Math, ...]


@dataclass(frozen=True)
class Lines:
    """A broken equation. `lead` is to the left of the first line, and all the lines align after it."""

    lead: Row
    lines: tuple[Row, ...]

    def carries_on(self, index: int) -> bool:
        """Whether that line continues one side of the equation, and so is indented."""
        first = self.lines[index].items[0] if index else EQUALS
        return not (isinstance(first, Operator) and first.sign in RELATIONS)

    @property
    def width(self) -> float:
        widths = (math_width(line) + INDENT * self.carries_on(at) for at, line in enumerate(self.lines))
        return math_width(self.lead) + max(widths)


def break_lines(sides: Sequence[Math], width: float) -> Lines:
    first, *others = _split_at_relations(sides)
    if others and _width_of(first) <= _MAX_LEAD_FRACTION * width:
        return Lines(Row(first), _fill_lines(others, width - _width_of(first)))
    return Lines(Row(()), _fill_lines([first, *others], width))


def pieces(sides: Sequence[Math], width: float) -> list[Row]:
    """For output that wraps its own lines: each side, split into terms if it is wider than `width`."""
    found = []
    for clause in _split_at_relations(sides):
        first, *others = [clause] if _width_of(clause) <= width else _split_before(clause, frozenset("+−"))
        # The empty word makes a leading plus or minus a binary operator, with the usual spacing.
        found += [Row(first), *(Row((Word(""), *term)) for term in others)]
    return found


def text_width(text: Text) -> float:
    return sum(_letters_width(piece) if isinstance(piece, str) else math_width(piece) for piece in text)


@lru_cache(maxsize=8192)
def math_width(math: Math) -> float:
    """An estimate for Computer Modern in display style, a little on the wide side."""
    match math:
        case tree.Symbol(base, subscript):
            return _letters_width(base) + 0.1 + _SCRIPT * _letters_width(subscript)
        case tree.Number(digits, exponent, unit):
            power = 2.3 + _SCRIPT * _letters_width(str(exponent)) if exponent else 0
            return _letters_width(digits + unit) + power + 0.17 * (bool(unit) + len(digits) // 5)
        case tree.Word(text):
            return _letters_width(text) + 0.2
        case tree.Operator(sign):
            return 1.35 if sign in RELATIONS else 0.5 if sign in ",/" else 1.25
        case tree.Row(items):
            return _width_of(items)
        case tree.Fraction(above, below):
            return max(math_width(above), math_width(below)) + 0.3
        case tree.Power(base, exponent):
            return math_width(base) + 0.8 * (not is_atom(base)) + _SCRIPT * math_width(exponent)
        case tree.Fenced(inside):
            return math_width(inside) + 1.0
        case tree.Integral(integrand, variable, lower, upper):
            limits = _SCRIPT * max(math_width(lower), math_width(upper))
            return 2.0 + limits + math_width(integrand) + math_width(variable)


@lru_cache(maxsize=4096)
def _letters_width(text: str) -> float:
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if east_asian_width(letter) in ("W", "F"):
        return 1.0
    if letter in "MW":
        return 1.02
    return 0.32 if letter in " .,fijlt/()" else 0.8 if letter.isupper() or letter in "mw-%" else 0.52


def _width_of(items: Items) -> float:
    return sum(map(math_width, items))


def _items(math: Math) -> Items:
    return tuple(item for inner in math.items for item in _items(inner)) if isinstance(math, Row) else (math,)


def _split_at_relations(sides: Sequence[Math]) -> list[Items]:
    """The whole equation, split before every relation sign."""
    chain = tuple(item for side in sides for item in (EQUALS, *_items(side)))[1:]
    return _split_before(chain, RELATIONS)


def _split_before(items: Items, signs: frozenset[str]) -> list[Items]:
    starts = [
        index
        for index, item in enumerate(items)
        if isinstance(item, Operator) and item.sign in signs and not is_unary(items, index)
    ]
    return [items[start:end] for start, end in zip([0, *starts], [*starts, len(items)], strict=True)]


def _fill_lines(clauses: list[Items], width: float) -> tuple[Row, ...]:
    lines: list[Items] = []
    used = 0.0
    for clause in clauses:
        whole = _width_of(clause)
        is_whole = whole <= width
        for index, piece in enumerate([clause] if is_whole else _split(clause, width - INDENT)):
            may_follow = bool(lines) and (is_whole or index > 0)
            needed = whole if is_whole else _width_of(piece)
            if may_follow and used + needed <= width - INDENT:
                lines[-1] += piece
                used += needed
            else:
                lines.append(piece)
                used = needed
    return tuple(map(Row, lines))


def _split(items: Items, width: float) -> Iterator[Items]:
    """Splits between terms, or else between factors, or else inside the widest fraction or bracket."""
    if _width_of(items) <= width:
        yield items
        return
    for signs in ("+−", "×/,"):
        if len(cut := _split_before(items, frozenset(signs))) > 1:
            for piece in cut:
                yield from _split(piece, width)
            return
    breakable = _breakable(items, width)
    if breakable == items:
        yield items
    else:
        yield from _split(breakable, width)


def _breakable(items: Items, width: float) -> Items:
    """The same product, rewritten with a times sign, a slash or open brackets at which a line can break."""
    factors = [
        index
        for index, item in enumerate(items)
        if not isinstance(item, Operator | Word) and item != _ROOT_CLOSING
    ]
    if not factors:
        return items
    at = max(factors, key=lambda index: math_width(items[index]))
    widest, before, after = items[at], items[:at], items[at + 1 :]
    boundaries = [index for index in factors if index - 1 in factors]
    if boundaries and math_width(widest) <= width - math_width(EQUALS):
        boundary = boundaries[len(boundaries) // 2]
        return (*items[:boundary], Operator("×"), *items[boundary:])
    if isinstance(widest, Fraction):
        if _width_of(items) <= _MAX_SHRINK * width:
            return items
        quotient = (Fenced(widest.above), Operator("/"), Fenced(widest.below))
        is_alone = len(factors) == 1 and Operator("/") not in before
        return (*before, *(quotient if is_alone else (Fenced(Row(quotient)),)), *after)
    if isinstance(widest, Fenced) and widest.fence != "bars":
        closing = _ROOT_CLOSING if widest.fence == "root" else CLOSING
        return (*before, OPENING, *_items(widest.inside), closing, *after)
    return items
