"""What people put around an answer: labels, working, hedges, restatements and words of sense."""

import re
from collections.abc import Callable, Iterable
from functools import partial

from graders.forks import Explorer
from graders.limits import MOST_ALTERNATIVES
from graders.quantities import Question, Value, read_quantity
from graders.readings import TooInvolved, Unreadable, WrongDimension
from graders.senses import sense_in_label, sign_of, signs_for, split_sense
from graders.units import TEMPERATURE

_EQUALS = re.compile(r"(?i) ?(?:=>|⇒|[~:]?==?~?|≈|(?<=\S) ?~|(?:→|->)(?= ?[-+.\d])|\b(?:is|equals)\b) ?")
_COLON_LABEL = re.compile(r"^([^\W\d][^:=]*):(?!=)")
_NOT_A_LABEL = re.compile(r"(?i)[<>≤≥≠!#]|\b(?:not|never|less|more|than)\b|n't")
_ABOUT = r"approx(?:imately)?\.?|about|around|roughly|circa|ca\.|ans(?:wer)?\.?"
# The part's letter, or the quantity's name with no equals sign. "(c)" alone may be compression.
_LEAD_IN = re.compile(
    r"(?i)^(?:(?:\([abd-h]\)|[a-h]\)) ?|(?:(?:the|max(?:imum)?|total|normal|axial) )*"
    r"(?:stress|strain|force|load|reaction|area|diameter|length|gap|displacement|ratio)"
    r"(?: of)? (?=[-+]?\.?\d))"
)
_BRACKETED_SIGN = re.compile(r"^\(([-+])\) ?(?=\.?\d)")
# Words cannot turn the sign of a zero or change its unit, so its reason may be any.
_REASON_FOR_ZERO = re.compile(
    r"(0(?:\.0+)?(?: ?[^\W\d]+)?)(?: ?\([a-zA-Z' ,]+ [a-zA-Z]+\)|,? (?:as|since|because) \D+)"
)
_HEDGE_BEFORE = re.compile(rf"(?i)^(?:(?:[~∴⌀Øø]|(?:{_ABOUT}|so|i\.e\.|or)(?![a-z]),?) ?)+")
_REMARK = rf"{_ABOUT}|each|dia(?:meter)?\.?|no units?|(?:to )?\d ?(?:s\.? ?f|d\.? ?p|sig\.? ?figs?)\.?"
_REMARK += r"|(?:per|(?:in |on |for )?each) (?:pillar|rod|wire|cable|support|side)|more|extra|additional"
_REMARK_AFTER = re.compile(rf"(?i),? ?[(\[](?:{_REMARK}|-)[)\]]$|,? (?:{_REMARK})$")
_ALTERNATIVES = re.compile(
    r"""(?ix) ,?[ ](?:or|i\.e\.,?)[ ](?![^(]*\))                    # but not inside a restatement
    | [ ]?;[ ]?(?=.*[\d/])                                          # but not before a word of sense
    | (?<!ft)(?<!feet)(?<!foot)(?<!'),[ ](?=[-+]?\.?\d|[^ ]+[ ]?=)  # but not between feet and inches
    """
)
_WHOLE_WITH_POINT = re.compile(r"-?\d+\.")
_PLUS_OR_MINUS = re.compile(r"(?:±|\+/?-) ?")
_RESTATED = re.compile(r"(.*?\S)( ?)[(\[]((?:[^()\[\]]|\([^()]*\))+)[)\]]")
_ACCOUNTING = re.compile(r"\( ?([.,]?\d(?:[^()]|\(-?\d+\))*)\)(.*)")
_PART = r"(\d[\d.,/ -]*?) ?"
_FEET_AND_INCHES = re.compile(
    rf"(?i)([-+]?) ?{_PART}(?:'|(?:ft|feet|foot)\.?)(?: ?[-,] ?| and | )?{_PART}(\"|in(?:ch|ches|s)?\.?)?"
)
_DEGREES_AND_MINUTES = re.compile(
    rf"(?i)([-+]?) ?{_PART}(?:°|deg(?:rees?)?) ?{_PART}(?:'|min(?:ute)?s?)(?: ?{_PART}(?:\"|sec(?:ond)?s?))?"
)
# Conversions by hand agree to about three figures, however many are written down.
_CLOSE_ENOUGH = 2e-3


def split_alternatives(text: str) -> list[str]:
    offers = _ALTERNATIVES.split(text.rstrip(";"))
    offers = [offer.replace(";", ",") for offer in offers]
    if len(offers) > MOST_ALTERNATIVES:
        raise Unreadable("Give one answer.")
    return offers


def split_working(text: str, is_ratio: bool = False) -> list[str]:
    """The sides of a chain of equals signs, labels included. The last is the result.

    A colon ends a label too. In what may be a ratio, such as b2:b1, it does so only after a word.
    """
    if not is_ratio or re.match(r"[^\W\d]{5}|(?i:ans)", text):
        text = _COLON_LABEL.sub(r"\1=", text)
    sides = [side for side in _EQUALS.split(text) if side]
    if not sides or text.endswith(("=", "≈")):
        raise Unreadable("The result is missing.")
    if any(_NOT_A_LABEL.search(side) for side in sides[:-1]):
        raise Unreadable("Give the answer itself, not a limit on it.")
    return sides


def trim(text: str) -> str:
    """Drops closing punctuation, and words such as "about" that change nothing."""
    text = (
        re.sub(r"\.\.\.$|[.,;!]$", "", text.strip()).strip()
        if not _WHOLE_WITH_POINT.fullmatch(text)
        else text
    )
    return _REMARK_AFTER.sub("", _HEDGE_BEFORE.sub("", text)).strip()


def _trim_number(text: str) -> str:
    """Also drops what only a number can spare: in a formula, "(b)" is a factor."""
    text = _BRACKETED_SIGN.sub(r"\1", trim(_LEAD_IN.sub("", text)))
    return zero[1] if (zero := _REASON_FOR_ZERO.fullmatch(text)) else text


class Unwrapper:
    """Each method takes one layer off the text, and returns every value that it may mean."""

    def __init__(self, question: Question) -> None:
        self._question = question
        self._explorer = Explorer()

    def read(self, text: str) -> list[Value]:
        offers = [self._chain(offer) for offer in split_alternatives(text)]
        values = offers[0]
        for offer in offers[1:]:
            values = _agreed(values, offer) or values + offer
        if len(offers) > 1 and re.search(r"\d, \d", text):
            # "24, 500" may be one number with a stray space.
            values = values + _if_readable(lambda: self._chain(text.replace(", ", ",")))
        return values

    def _chain(self, text: str) -> list[Value]:
        *earlier, result = split_working(re.sub(r"(?<=[(\[]) ?[=≈~] ?", "", text))
        is_label = re.fullmatch(r"[^\W\d]\w*", result) and not _if_readable(lambda: self._quantity(result))
        if earlier and is_label:
            *earlier, result = result, *earlier
        values = self._sensed(_trim_number(result))
        for side in reversed(earlier):
            values = self._after(trim(side), result, values)
        return values

    def _after(self, side: str, result: str, values: list[Value]) -> list[Value]:
        """Working need not be right, but a bare value that differs from the result is a second answer."""
        if not re.match(r"[-+]? ?\.?\d|-", side):
            return self._labelled(side, result, values)
        stated = _if_readable(lambda: self._sensed(side))
        if stated and stated[0].step:
            return self._said_again(values, stated) or stated + values
        if stated or re.search(r".[-+*·/^(x]", side):
            return values
        raise Unreadable(f'"{side}" is neither a label nor working.')

    def _said_again(self, kept: list[Value], others: list[Value]) -> list[Value]:
        """A bare number may be the same value before its unit was changed: 0.0025 = 2.5 mm."""
        if agreed := _agreed(kept, others):
            return agreed
        if kept[0].has_unit == others[0].has_unit:
            return []
        with_unit, bare = (kept, others) if kept[0].has_unit else (others, kept)
        scales = (1e-9, 1e-6, 1e-3, 1e3, 1e6, 1 / self._question.unit.factor)
        rescaled = [
            Value(one.number * by, step=one.step * by, is_converted=True) for one in bare for by in scales
        ]
        return _agreed(with_unit, rescaled)

    def _labelled(self, label: str, result: str, values: list[Value]) -> list[Value]:
        word = sense_in_label(label)
        if not word or result.startswith(("-", "+")) or any(split_sense(result)):
            return values
        return _signed(values, [sign_of(word, self._question.positive) or 1])

    def _sensed(self, text: str) -> list[Value]:
        if sign := _PLUS_OR_MINUS.match(text):
            return _signed(self._restated(text[sign.end() :]), [1, -1])
        unit = self._question.unit
        ways = [partial(self._restated, text)]
        for rest, word in split_sense(text):
            if word.lower() not in ("c", "t") or not (unit.dimension.temperature or unit.is_angle):
                ways.insert(-1, partial(self._with_word, rest, word))
        return _all_of(ways)

    def _with_word(self, rest: str, word: str) -> list[Value]:
        if self._question.temperature:
            raise Unreadable("Give the temperature itself, not a rise or a drop.")
        values = self._restated(trim(rest))
        positive = self._question.positive
        if self._question.unit.dimension == TEMPERATURE:
            word = {"up": "rise", "down": "drop"}.get(word.lower(), word)
        if any(value.number < 0 for value in values) and not rest.startswith("-"):
            return _signed(values, [1, -1])
        return _signed(values, signs_for(word, positive, rest))

    def _restated(self, text: str) -> list[Value]:
        found = _RESTATED.fullmatch(text)
        if not found or not re.search(r"\d", found[3]) or found[1].endswith(tuple("^*/+-·x")):
            return self._bracketed(text)
        first = _if_readable(lambda: self._sensed(found[1]))
        is_apart = first and (found[2] or first[0].has_unit)
        second = _if_readable(lambda: self._sensed(trim(found[3]))) if is_apart else []
        if agreed := second and self._said_again(first, second):
            return agreed
        is_a_value = second and (second[0].step or first[0].has_unit) and not found[3].startswith("10^")
        return first + second if is_a_value else self._bracketed(text)

    def _bracketed(self, text: str) -> list[Value]:
        # Accountants and their spreadsheets write a negative number in brackets.
        found = _ACCOUNTING.fullmatch(text)
        if found and not re.match(r" ?(?:[-+*·^(x\d]|/ ?[\d(])", found[2]):
            inside = _if_readable(lambda: self._quantity(f"{found[1]} {found[2]}".strip()))
            if inside and inside[0].step:
                return _signed(inside, [1, -1])
        return self._compound(text) or self._quantity(text)

    def _compound(self, text: str) -> list[Value]:
        """Feet and inches, or degrees, minutes and seconds. One sign governs all of the parts."""
        if found := _DEGREES_AND_MINUTES.fullmatch(text):
            parts = f"({found[2]})+({found[3]})/60+({found[4] or 0})/3600"
            return self._quantity(f"{found[1]}({parts})°")
        found = _FEET_AND_INCHES.fullmatch(text)
        # Without an inch mark, 15'300 is one number, grouped the Swiss way.
        if not found or not (found[4] or re.fullmatch(r"(?:\d|1[01])(?:[. ].*)?", found[3])):
            return []
        if found[4] and "'" in text and re.match(r"\d{3}", found[3]):
            return []
        inches = re.sub(r"(?<=\d)-(?=\d+/)", " ", found[3])
        return self._quantity(f"{found[1]}(12*({found[2]})+({inches})) in")

    def _quantity(self, text: str) -> list[Value]:
        return read_quantity(text, self._question, self._explorer)


def _signed(values: list[Value], signs: Iterable[int]) -> list[Value]:
    return [value._replace(number=sign * value.number) for sign in signs for value in values]


def _agreed(kept: list[Value], others: list[Value]) -> list[Value]:
    """Those of `kept` that one of `others` says again, allowing for the rounding of each.

    Of two that agree, one in the unit asked for is preferred, since converting the other rounds it twice.
    """

    def agree(mine: Value, theirs: Value) -> bool:
        size = max(abs(mine.number), abs(theirs.number))
        rounding = min(max(mine.step, theirs.step) / 2, 0.03 * size)
        return abs(mine.number - theirs.number) <= rounding * (1 + 1e-9) + _CLOSE_ENOUGH * size

    pairs = [(mine, theirs) for mine in kept for theirs in others if agree(mine, theirs)]
    return [theirs if mine.is_converted and _is_as_asked(theirs) else mine for mine, theirs in pairs]


def _is_as_asked(value: Value) -> bool:
    return value.has_unit and not value.is_converted


def _if_readable(read: Callable[[], list[Value]]) -> list[Value]:
    try:
        return read()
    except TooInvolved:
        raise
    except Unreadable:
        return []


def _all_of(ways: Iterable[Callable[[], list[Value]]]) -> list[Value]:
    """The values of every way that reads. If none does, a wrong dimension is the most telling failure."""
    values, failures = [], []
    for read in ways:
        try:
            values += read()
        except TooInvolved:
            raise
        except Unreadable as failure:
            failures.append(failure)
    if values:
        return values
    raise max(failures, key=lambda failure: isinstance(failure, WrongDimension))
