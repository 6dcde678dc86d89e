"""Reads a typed number, with any labels, working and sign words around it, in the unit printed by its box."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from enum import StrEnum
from functools import lru_cache, partial
from typing import NamedTuple

from graders.parsing.backtracking import Backtracker
from graders.parsing.errors import TooAmbiguous, Unreadable, WrongDimension
from graders.parsing.normalising import normalise
from graders.parsing.numerals import DecimalMark, Numeral
from graders.parsing.quantities import AnswerFormat, Value, in_one_unit, read_quantity
from graders.parsing.sign_words import (
    SignWord,
    have_same_sign,
    sign_of,
    signs_for,
    signs_in_label,
    split_sign_word,
)
from graders.parsing.splitting import split_alternatives, split_working, trim, trim_number
from graders.parsing.translating import translate, translate_unit
from graders.parsing.unit_text import (
    GRAVITATIONAL_WORDS,
    LEGACY_UNITS,
    LEGACY_WORDS,
    ONE,
    OTHER_SUBJECT_WORDS,
    WORDS,
    is_of_another_subject,
    parse_printed_unit,
)
from graders.units import FORCE, KIND_OF, LENGTH, MOMENT, STRESS, TEMPERATURE, Unit

_PLAIN = re.compile(r" ?([-+]?([0-9]{1,15})(?:\.([0-9]{1,20}))?(?:[eE]([-+]?[0-9]{1,2}))?) ?(\S{0,8}) ?")
_PLUS_OR_MINUS = re.compile(r"(?:±|\+/?-) ?")
_RESTATED = re.compile(r"(.*?\S)( ?)[(\[]((?:[^()\[\]]|\([^()]*\))+)[)\]]")
_ACCOUNTING = re.compile(r"\( ?([.,]?\d(?:[^()]|\(-?\d+\))*)\)(.*)")
# Conversions by hand agree to about three figures, however many are written down.
_CLOSE_ENOUGH = 2e-3


class Status(StrEnum):
    OK = "ok"
    BLANK = "blank"
    AMBIGUOUS = "ambiguous"
    UNREADABLE = "unreadable"
    WRONG_DIMENSION = "wrong_dimension"


class Reading(NamedTuple):
    """The result of reading a number. Values are in the unit asked for. `value` is set only if `status` is
    ok.
    """

    status: Status
    value: float | None = None
    # Every value that the text may mean: one when ok, several when ambiguous.
    readings: tuple[float, ...] = ()
    has_unit: bool = False
    # Significant figures as typed, trailing zeros included. A fraction or a sum has none to count.
    figures: int | None = None
    # The place value of the last digit: 0.01 for "0.14", 10 for "140", 0 for "1/7".
    step: float = 0.0
    # Why it was not read, in words for the student.
    problem: str = ""


def format_value(value: float, unit: str) -> str:
    gap = "" if unit in ("", "°", "%") else " "
    return f"{value:z.8g}{gap}{unit}"


_BLANK = Reading(Status.BLANK)


def read_answer(
    text: str,
    unit: str,
    *,
    decimal_mark: DecimalMark = None,
    positive: str = "",
    temperature: bool = False,
    multiple: bool = False,
) -> Reading:
    """Reads `text` as a quantity in `unit`, and never guesses.

    `decimal_mark` settles "24,500". `positive` is the word that a plus sign stands for. Without it, tension,
    lengthening and a rise are positive. A `temperature` is a thermometer reading, not a change. In a
    `multiple`, `unit` is a symbol such as "P".

    >>> read_answer("0.2 GPa (C)", "MPa").value
    -200.0
    >>> read_answer("24,500", "N").readings
    (24500.0, 24.5)
    """
    return read_number(text, unit, decimal_mark, positive, temperature, multiple, legacy=False)


def read_number(
    text: str,
    unit: str,
    decimal_mark: DecimalMark,
    positive: str,
    temperature: bool,
    multiple: bool,
    *,
    legacy: bool,
) -> Reading:
    """As `read_answer`. With `legacy`, nothing is translated, and only the older unit words are known."""
    if plain := _read_plain(text, unit, decimal_mark):
        return plain
    expected = _expected(unit, decimal_mark, positive, temperature, multiple, legacy)
    try:
        return _read(text, expected, legacy)
    except WrongDimension as error:
        if expected.symbol and not multiple:
            return Reading(Status.UNREADABLE, problem=f"Give the answer in {unit}.")
        return Reading(Status.WRONG_DIMENSION, has_unit=True, problem=str(error))
    except Unreadable as error:
        return Reading(Status.UNREADABLE, problem=str(error))


def read_weight(text: str, unit: str, decimal_mark: DecimalMark, positive: str) -> tuple[float, ...]:
    """The values of `text` if a mass in it stands for its weight. Empty unless `unit` is that of a force."""
    expected = _expected(unit, decimal_mark, positive, False, False, False)
    if expected.unit.dimension != FORCE:
        return ()
    try:
        return _read(text, replace(expected, vocabulary=GRAVITATIONAL_WORDS), legacy=False).readings
    except Unreadable:
        return ()


def _read(text: str, expected: AnswerFormat, legacy: bool) -> Reading:
    texts = [normalise(text)] if legacy else translate(text, expected)
    parser = _AnswerParser(expected)
    values = [value for each in texts if each for value in parser.read(each)]
    return _reading(values, expected.printed_unit) if values else _BLANK


def _read_plain(text: str, unit: str, decimal_mark: DecimalMark) -> Reading | None:
    """The fast path, for a plain number with at most a correctly spelt unit. Most answers take it."""
    if not (found := _PLAIN.fullmatch(text)):
        return None
    number, whole, decimals, exponent, typed_unit = found.groups()
    scale = _scale(typed_unit, unit) if typed_unit else 1.0
    # If the decimal mark is a comma, a point before three digits may separate thousands.
    if not scale or (decimal_mark == "," and decimals and len(decimals) == 3):
        return None
    numeral = Numeral(whole, decimals, int(exponent or 0))
    value = float(number) + 0.0 if scale == 1 else _tidy(float(number) * scale)
    return Reading(Status.OK, value, (value,), typed_unit != "", numeral.figures, numeral.step * scale)


def _scale(typed_unit: str, unit: str) -> float | None:
    if typed_unit == unit:
        return 1.0
    typed, asked = LEGACY_UNITS.get(typed_unit), LEGACY_UNITS.get(unit)
    # Temperatures and plain numbers need more than a conversion factor.
    if typed and asked and typed.dimension == asked.dimension in (FORCE, LENGTH, STRESS):
        return typed.factor / asked.factor
    return None


def _tidy(number: float) -> float:
    """Rounds off the error of a unit conversion, and turns -0 into 0."""
    return float(f"{number:.15g}") + 0.0


@lru_cache(maxsize=256)
def _expected(
    unit: str, decimal_mark: DecimalMark, positive: str, temperature: bool, multiple: bool, legacy: bool
) -> AnswerFormat:
    try:
        cleaned = normalise(unit)
    except Unreadable:
        cleaned = unit
    if (
        not (legacy or multiple)
        and is_of_another_subject(cleaned)
        and (other := parse_printed_unit(cleaned, OTHER_SUBJECT_WORDS))
    ):
        return AnswerFormat(unit, other, decimal_mark, positive, temperature, None, OTHER_SUBJECT_WORDS)
    # In a multiple, W is another load and not a watt.
    words = LEGACY_WORDS if legacy or multiple else WORDS
    if not multiple and (asked := parse_printed_unit(cleaned, words) if legacy else _asked_unit(cleaned)):
        # kg/cm² is a usual unit of stress, but a mass for a force may be a real mistake.
        if not legacy and asked.dimension != FORCE:
            words = GRAVITATIONAL_WORDS
        if asked.dimension == TEMPERATURE:
            # Every word for a change then has its sign: up, warmer, increase.
            positive = "drop" if sign_of(positive, "rise") == -1 else "rise"
        return AnswerFormat(unit, asked, decimal_mark, positive, temperature, None, words)
    # An unknown unit cannot be converted, but it can be typed as printed, like a symbol.
    letters = "_?".join(re.escape(letter) for letter in cleaned if letter not in "_ ")
    symbol = re.compile(rf"{letters}(?!\w)", re.IGNORECASE)
    return AnswerFormat(unit, ONE, decimal_mark, positive, temperature, symbol, words)


def _asked_unit(printed: str) -> Unit | None:
    """A printed kg/cm² is a stress, but a printed kg/m³ is a density."""
    units = [parse_printed_unit(translate_unit(printed), words) for words in (WORDS, GRAVITATIONAL_WORDS)]
    return next((unit for unit in units if unit and unit.dimension in KIND_OF), units[0])


def _reading(values: list[Value], unit: str) -> Reading:
    numbers: list[float] = []
    for value in values:
        if not any(math.isclose(value.number, number, rel_tol=1e-12) for number in numbers):
            numbers.append(_tidy(value.number))
    has_unit = any(value.has_unit for value in values)
    figures = values[0].figures
    step = min(value.step for value in values)
    if len(numbers) == 1:
        return Reading(Status.OK, numbers[0], tuple(numbers), has_unit, figures, step)
    problem = f"This could mean {' or '.join(format_value(number, unit) for number in numbers)}."
    return Reading(Status.AMBIGUOUS, None, tuple(numbers), has_unit, figures, step, problem)


class _AnswerParser:
    """Each method removes one layer of text from around the quantity, and returns every possible value."""

    def __init__(self, expected: AnswerFormat) -> None:
        self._expected = expected
        self._backtracker = Backtracker()

    def read(self, text: str) -> list[Value]:
        alternatives = [self._equation(alternative) for alternative in split_alternatives(text)]
        values = alternatives[0]
        for alternative in alternatives[1:]:
            values = _agreed(values, alternative) or values + alternative
        if len(alternatives) > 1 and re.search(r"\d, \d", text):
            # "24, 500" may be one number with a stray space.
            values = values + _if_readable(lambda: self._equation(text.replace(", ", ",")))
        elif len(alternatives) == 2 and re.search(r"m, \d", text):
            # And "1 m, 20 cm" may be one length.
            values = values + _if_readable(lambda: self._equation(text))
        return values

    def _equation(self, text: str) -> list[Value]:
        *earlier, result = split_working(re.sub(r"(?<=[(\[]) ?[=≈~] ?", "", text))
        is_label = re.fullmatch(r"[^\W\d]\w*", result) and not _if_readable(lambda: self._quantity(result))
        if earlier and is_label:
            *earlier, result = result, *earlier
        values = self._with_sign_words(trim_number(result))
        for side in reversed(earlier):
            values = self._with_earlier_side(trim(side), result, values)
        return values

    def _with_earlier_side(self, side: str, result: str, values: list[Value]) -> list[Value]:
        """Working need not be right, but a bare value that differs from the result is a second answer."""
        if not re.match(r"[-+]? ?\.?\d|-", side):
            return self._labelled(side, result, values)
        stated = _if_readable(lambda: self._with_sign_words(side))
        if stated and stated[0].step:
            return self._same_value(values, stated) or stated + values
        if stated or re.search(r".[-+*·/^(x]", side):
            return values
        raise Unreadable(f'"{side}" is neither a label nor working.')

    def _same_value(self, kept: list[Value], others: list[Value]) -> list[Value]:
        """A bare number may be the same value before its unit was changed: 0.0025 = 2.5 mm."""
        if agreed := _agreed(kept, others):
            return agreed
        if kept[0].has_unit == others[0].has_unit:
            return []
        with_unit, bare = (kept, others) if kept[0].has_unit else (others, kept)
        scales = (1e-9, 1e-6, 1e-3, 1e3, 1e6, 1 / self._expected.unit.factor)
        rescaled = [
            Value(one.number * by, step=one.step * by, is_converted=True) for one in bare for by in scales
        ]
        return _agreed(with_unit, rescaled)

    def _labelled(self, label: str, result: str, values: list[Value]) -> list[Value]:
        """A label gives the sign only where the result has none of its own."""
        has_sign = result.startswith("+") or self._sign_words(trim_number(result))
        if has_sign or self._expected.temperature or any(value.number < 0 for value in values):
            return values
        return _signed(values, signs_in_label(label, self._expected.positive))

    def _sign_words(self, text: str) -> list[SignWord]:
        """Beside a temperature, C is Celsius. Beside a force, a small t may be a tonne."""
        unit = self._expected.unit
        turns = (unit.is_angle or unit.dimension == MOMENT) and self._expected.vocabulary is not LEGACY_WORDS
        return [
            SignWord(rest, word)
            for rest, word in split_sign_word(text, turns)
            if not (word.lower() in ("c", "t") and (unit.dimension.temperature or unit.is_angle))
            and not (re.search(r"\d ?t\.?$", text) and word == "t" and unit.dimension != STRESS)
        ]

    def _with_sign_words(self, text: str) -> list[Value]:
        if sign := _PLUS_OR_MINUS.match(text):
            return _signed(self._restated(text[sign.end() :]), [1, -1])
        parsers = []
        for rest, word in self._sign_words(text):
            parsers.append(partial(self._with_word, rest, word))
            # The sign word may be repeated, as in "120 C (compression)".
            parsers += [
                partial(self._with_word, again.rest, word)
                for again in self._sign_words(rest)
                if have_same_sign(again.word, word)
            ]
        return _from_all_parsers([*parsers, partial(self._restated, text)])

    def _with_word(self, rest: str, word: str) -> list[Value]:
        if self._expected.temperature:
            raise Unreadable("Give the temperature itself, not a rise or a drop.")
        values = self._restated(trim(rest))
        if any(value.number < 0 for value in values) and not rest.startswith("-"):
            return _signed(values, [1, -1])
        return _signed(values, signs_for(word, self._expected.positive, rest))

    def _restated(self, text: str) -> list[Value]:
        found = _RESTATED.fullmatch(text)
        if not found or not re.search(r"\d", found[3]) or found[1].endswith(tuple("^*/+-·x")):
            return self._bracketed(text)
        first = _if_readable(lambda: self._with_sign_words(found[1]))
        is_apart = first and (found[2] or first[0].has_unit)
        second = _if_readable(lambda: self._with_sign_words(trim(found[3]))) if is_apart else []
        if agreed := second and self._same_value(first, second):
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
        return self._quantity(in_one_unit(text) or text)

    def _quantity(self, text: str) -> list[Value]:
        return read_quantity(text, self._expected, self._backtracker)


def _signed(values: list[Value], signs: Iterable[int]) -> list[Value]:
    return [value._replace(number=sign * value.number) for sign in signs for value in values]


def _agreed(kept: list[Value], others: list[Value]) -> list[Value]:
    """The values in `kept` that `others` repeat, allowing for the rounding of each.

    Of two that agree, the one in the unit asked for is preferred, because converting the other rounds it
    twice.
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
    except TooAmbiguous:
        raise
    except Unreadable:
        return []


def _from_all_parsers(parsers: Iterable[Callable[[], list[Value]]]) -> list[Value]:
    """The values from every parser that succeeds. If none does, a wrong dimension is reported first."""
    values, failures = [], []
    for read in parsers:
        try:
            values += read()
        except TooAmbiguous:
            raise
        except Unreadable as failure:
            failures.append(failure)
    if values:
        return values
    raise max(failures, key=lambda failure: isinstance(failure, WrongDimension))
