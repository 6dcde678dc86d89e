"""Takes the uncertainty off a value, as in (84.9 ± 0.5) MPa. Only the central value is ever marked."""

import re

from graders.parsing.errors import MAX_ALTERNATIVES, MAX_EXPONENT, Unreadable
from graders.parsing.numerals import decimal_marks_of
from graders.parsing.quantities import AnswerFormat
from graders.parsing.unit_text import UnitMatch, read_unit
from graders.units import Dimension

_NUMBER = r"[.,]?\d(?:\d|[.,'](?=\d)| (?=\d{3}(?!\d)))*"
_POWER = r"(?P<e>e)[-+]?\d+| ?[*x·] ?10 ?\^ ?(?:\([-+]?\d+\)|[-+]?\d+)| ?\(10\^(?:\([-+]?\d+\)|[-+]?\d+)\)"
_UNCERTAINTY = re.compile(
    r"(?i)(?P<open>[(\[] ?)?"
    # The last choice is for unequal limits, as in 84.9 +0.5/-0.3.
    rf"(?P<sign>[±∓]|\+ ?/ ?-|-/\+|\+-|\(\+/?-\)|plus(?: or |[-/ ])minus|(?<= )\+{_NUMBER} ?/ ?-) ?"
    rf"(?P<size>{_NUMBER})(?:/\d+)?(?P<power>{_POWER})?(?P<percent> ?(?:%|per ?cent\b))?"
)
_BEFORE_VALUE = re.compile(r"(?i).*(?:[=≈~:;⇒]|\b(?:or|is|equals)\b|, )")
_LAST_NUMBER = re.compile(rf"(?<![\d.,^])(?<!\^[-+(])(?<!\^\([-+])(?<!\d[eE])(?<!\d[eE][-+])({_NUMBER})$")
_AFTER_NUMBER = re.compile(r"(?<=[\d)π])(?![\d.,]) ?")
_BEFORE_OPEN_BRACKET = re.compile(r"^.*[(\[](?=(?:[^()\[\]]|\([^()]*\))*$)")
_NOT_A_UNIT = re.compile(r"(?i) ?[(\[]?(?:[CT]\b|in \w|min\b)")
_CLOSER = re.compile(r" ?[)\]]")
_BRACKETED_VALUE = re.compile(r"(\D*)[(\[] ?([-+]?[.,]?\d(?:[^()\[\]+*-]|(?<=[eE^])[-+]|\(-?\d+\))*)")
_MORE_ARITHMETIC = re.compile(r"(?i) ?(?:[-+*·^x] ?[-+(\dπ.]|/ ?[(\d]|\(? ?\d|π|pi\b|[.,]\d)")


def central_values(text: str, expected: AnswerFormat) -> list[str]:
    """The text with no uncertainties. There are two texts where a % or a power of ten may be shared."""
    texts = [text]
    # From the right, so that the places of the earlier ones stay the same.
    for found in reversed(list(_UNCERTAINTY.finditer(text))):
        texts = [shorter for each in texts for shorter in _without(found, each, expected) or [each]]
        if len(texts) > MAX_ALTERNATIVES:
            raise Unreadable("Give one answer.")
    return texts


def _without(found: re.Match[str], text: str, expected: AnswerFormat) -> list[str]:
    """Empty if this is not an uncertainty, as in ±84.9, or in the working 50+-20 = 30."""
    head, tail = text[: found.start()].rstrip(), text[found.end() :]
    label = before[0] if (before := _BEFORE_VALUE.match(head)) else ""
    value = head.removeprefix(label)
    has_value = re.search(r"\d", value) and not value.endswith(tuple("+-*·/^(["))
    if not has_value or _MORE_ARITHMETIC.match(tail) or (found["sign"] == "+-" and "=" in tail):
        return []
    dimensions = _dimensions_in(value, expected)
    if dimensions and not found["percent"]:
        tail = _without_repeated_unit(tail, dimensions | {expected.unit.dimension}, expected)
    if found["open"]:
        # The brackets may hold the unit too, as in 84.9 (±0.5 MPa).
        tail, closed = _CLOSER.subn("", tail, count=1)
        if not closed:
            return []
    value = _with_same_decimal_mark(value, found["size"], expected)
    endings = [""] if dimensions else _shared_endings(value, found, expected)
    closer, inside = _CLOSER.match(tail), _BRACKETED_VALUE.fullmatch(value)
    if closer and inside and not tail[closer.end() :].lstrip().startswith("^"):
        # Brackets left round one number would make it an accountant's negative.
        value, tail = inside[1] + inside[2], " " + tail[closer.end() :].lstrip()
    if _MORE_ARITHMETIC.match(tail) and not closer:
        return []
    return [f"{label}{value}{ending}{tail}".strip() for ending in endings]


def _unit_at(text: str, position: int, expected: AnswerFormat) -> UnitMatch | None:
    if expected.symbol and (symbol := expected.symbol.match(text, position)):
        return UnitMatch((expected.unit,), symbol.end())
    return read_unit(text, position, expected.vocabulary)


def _dimensions_in(value: str, expected: AnswerFormat) -> set[Dimension]:
    """Those of the units in the central value. Empty if it has no unit."""
    # In "84.9 MPa (12.3 ± 0.1 ksi)", the value starts at the bracket that is still open.
    value = _BEFORE_OPEN_BRACKET.sub("", value)
    found = [_unit_at(value, gap.end(), expected) for gap in _AFTER_NUMBER.finditer(value)]
    return {unit.dimension for match in found if match for unit in match.units}


def _without_repeated_unit(tail: str, dimensions: set[Dimension], expected: AnswerFormat) -> str:
    start = int(tail.startswith(" "))
    if not (longest := _unit_at(tail, start, expected)):
        return tail
    # The last words may only look like units, as in "52 kN ± 1 kN C" and "52 kN ± 1 kN in AB".
    for end in (longest.end, *(at for at in reversed(range(longest.end)) if tail[at] == " ")):
        own = _unit_at(tail[:end], start, expected)
        if own and any(unit.dimension in dimensions for unit in own.units):
            return tail[own.end :]
    if _NOT_A_UNIT.match(tail):
        return tail
    raise Unreadable("The value and its uncertainty have different kinds of unit.")


def _with_same_decimal_mark(value: str, size: str, expected: AnswerFormat) -> str:
    """In 5,124 ± 0,002 the uncertainty shows what the comma is."""
    marks = decimal_marks_of(size)
    if expected.decimal_mark or len(marks) != 1:
        return value
    meant = "." if marks == {","} else ""
    return re.sub(r"(?<![\d.,])([1-9]\d{0,2}),(\d{3})(?![.,]?\d)", rf"\g<1>{meant}\2", value)


def _shared_endings(value: str, found: re.Match[str], expected: AnswerFormat) -> list[str]:
    """What a bare central value may share with its uncertainty: nothing, a % or a power of ten.

    A reading in which the uncertainty is the smaller of the two is preferred.
    """
    if not (number := _LAST_NUMBER.search(value)) or found["open"] or re.search(r"10 ?\^", value):
        return [""]
    central, size = _roughly(number[1]), _roughly(found["size"])
    if found["percent"]:
        if expected.printed_unit == "%":
            return ["%"]
        may_be_percent = not expected.printed_unit or expected.symbol
        return ["", "%"] if may_be_percent and size < central else [""]
    if not (power := found["power"]) or size >= central:
        return [""]
    exponent = int(re.findall(r"[-+]?\d+", power)[-1])
    if size * 10.0 ** max(-MAX_EXPONENT, min(exponent, MAX_EXPONENT)) >= central:
        return [power]
    return [""] if found["e"] else ["", power]


def _roughly(digits: str) -> float:
    """Only for comparing sizes, so a comma that may be either mark is taken to separate thousands."""
    point = "." if "." in decimal_marks_of(digits) else ","
    whole, _, decimals = digits.partition(point)
    return float(f"0{re.sub(r'[^0-9]', '', whole)}.{re.sub(r'[^0-9]', '', decimals)}")
