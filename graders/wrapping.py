"""What people put around an answer: labels, working, hedges, restatements and words of sense."""

import re
from collections.abc import Callable, Iterable
from functools import partial

from graders.compounds import as_sum
from graders.forks import Explorer
from graders.quantities import Question, Value, read_quantity
from graders.readings import TooInvolved, Unreadable, WrongDimension
from graders.senses import Sensed, is_same_sense, signs_for, signs_in_label, split_sense
from graders.trimming import split_alternatives, split_working, trim, trim_number
from graders.units import STRESS

_PLUS_OR_MINUS = re.compile(r"(?:±|\+/?-) ?")
_RESTATED = re.compile(r"(.*?\S)( ?)[(\[]((?:[^()\[\]]|\([^()]*\))+)[)\]]")
_ACCOUNTING = re.compile(r"\( ?([.,]?\d(?:[^()]|\(-?\d+\))*)\)(.*)")
# Conversions by hand agree to about three figures, however many are written down.
_CLOSE_ENOUGH = 2e-3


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
        elif len(offers) == 2 and re.search(r"m, \d", text):
            # And "1 m, 20 cm" may be one length.
            values = values + _if_readable(lambda: self._chain(text))
        return values

    def _chain(self, text: str) -> list[Value]:
        *earlier, result = split_working(re.sub(r"(?<=[(\[]) ?[=≈~] ?", "", text))
        is_label = re.fullmatch(r"[^\W\d]\w*", result) and not _if_readable(lambda: self._quantity(result))
        if earlier and is_label:
            *earlier, result = result, *earlier
        values = self._sensed(trim_number(result))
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
        """A label gives the sign only where the result has none of its own."""
        has_sign = result.startswith("+") or self._senses(trim_number(result))
        if has_sign or self._question.temperature or any(value.number < 0 for value in values):
            return values
        return _signed(values, signs_in_label(label, self._question.positive))

    def _senses(self, text: str) -> list[Sensed]:
        """Beside a temperature, C is Celsius. Beside a force, a small t may be a tonne."""
        unit = self._question.unit
        return [
            Sensed(rest, word)
            for rest, word in split_sense(text)
            if not (word.lower() in ("c", "t") and (unit.dimension.temperature or unit.is_angle))
            and not (re.search(r"\d ?t\.?$", text) and word == "t" and unit.dimension != STRESS)
        ]

    def _sensed(self, text: str) -> list[Value]:
        if sign := _PLUS_OR_MINUS.match(text):
            return _signed(self._restated(text[sign.end() :]), [1, -1])
        ways = []
        for rest, word in self._senses(text):
            ways.append(partial(self._with_word, rest, word))
            # The sense may be said twice, as in "120 C (compression)".
            ways += [
                partial(self._with_word, again.rest, word)
                for again in self._senses(rest)
                if is_same_sense(again.word, word)
            ]
        return _all_of([*ways, partial(self._restated, text)])

    def _with_word(self, rest: str, word: str) -> list[Value]:
        if self._question.temperature:
            raise Unreadable("Give the temperature itself, not a rise or a drop.")
        values = self._restated(trim(rest))
        if any(value.number < 0 for value in values) and not rest.startswith("-"):
            return _signed(values, [1, -1])
        return _signed(values, signs_for(word, self._question.positive, rest))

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
        return self._quantity(as_sum(text) or text)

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
