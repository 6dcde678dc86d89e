"""Reads a typed number, in the unit that is printed beside its box."""

import math
import re
from functools import lru_cache

from graders.cleaning import clean
from graders.numerals import DecimalMark, Numeral
from graders.quantities import Question, Value
from graders.readings import Reading, Status, Unreadable, WrongDimension, show
from graders.senses import sign_of
from graders.unit_names import ONE
from graders.unit_phrases import asked_unit
from graders.units import FORCE, LENGTH, STRESS, TEMPERATURE, UNITS
from graders.wrapping import Unwrapper

_PLAIN = re.compile(r" ?([-+]?([0-9]{1,15})(?:\.([0-9]{1,20}))?(?:[eE]([-+]?[0-9]{1,2}))?) ?(\S{0,8}) ?")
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

    `decimal_mark` settles "24,500". `positive` is the word that a plus sign stands for; without it tension,
    lengthening and a rise are positive. A `temperature` is a thermometer reading, not a change. In a
    `multiple`, `unit` is a symbol such as "P".

    >>> read_answer("0.2 GPa (C)", "MPa").value
    -200.0
    >>> read_answer("24,500", "N").readings
    (24500.0, 24.5)
    """
    if plain := _read_plain(text, unit, decimal_mark):
        return plain
    question = _question(unit, decimal_mark, positive, temperature, multiple)
    try:
        cleaned = clean(text)
        return _reading(Unwrapper(question).read(cleaned), unit) if cleaned else _BLANK
    except WrongDimension as error:
        if question.symbol and not multiple:
            return Reading(Status.UNREADABLE, problem=f"Give the answer in {unit}.")
        return Reading(Status.WRONG_DIMENSION, has_unit=True, problem=str(error))
    except Unreadable as error:
        return Reading(Status.UNREADABLE, problem=str(error))


def _read_plain(text: str, unit: str, decimal_mark: DecimalMark) -> Reading | None:
    """The fast path, for a clean number with at most a properly spelt unit. Nearly every answer takes it."""
    if not (found := _PLAIN.fullmatch(text)):
        return None
    number, whole, decimals, exponent, typed_unit = found.groups()
    scale = _scale(typed_unit, unit) if typed_unit else 1.0
    # Where the decimal mark is a comma, a point before three digits may be dividing thousands.
    if not scale or (decimal_mark == "," and decimals and len(decimals) == 3):
        return None
    numeral = Numeral(whole, decimals, int(exponent or 0))
    value = float(number) + 0.0 if scale == 1 else _tidy(float(number) * scale)
    return Reading(Status.OK, value, (value,), typed_unit != "", numeral.figures, numeral.step * scale)


def _scale(typed_unit: str, unit: str) -> float | None:
    if typed_unit == unit:
        return 1.0
    typed, asked = UNITS.get(typed_unit), UNITS.get(unit)
    # Temperatures and plain numbers take more care than a factor.
    if typed and asked and typed.dimension == asked.dimension in (FORCE, LENGTH, STRESS):
        return typed.factor / asked.factor
    return None


def _tidy(number: float) -> float:
    """Fifteen figures drop the noise of converting units, and adding zero drops the sign of -0."""
    return float(f"{number:.15g}") + 0.0


@lru_cache(maxsize=256)
def _question(
    unit: str, decimal_mark: DecimalMark, positive: str, temperature: bool, multiple: bool
) -> Question:
    try:
        cleaned = clean(unit)
    except Unreadable:
        cleaned = unit
    if not multiple and (asked := asked_unit(cleaned)):
        if asked.dimension == TEMPERATURE:
            # Every word for a change then has its sign: up, warmer, increase.
            positive = "drop" if sign_of(positive, "rise") == -1 else "rise"
        return Question(unit, asked, decimal_mark, positive, temperature, None)
    # A unit that is not known cannot be converted, but it can be typed as it is printed, like a symbol.
    letters = "_?".join(re.escape(letter) for letter in cleaned if letter not in "_ ")
    symbol = re.compile(rf"{letters}(?!\w)", re.IGNORECASE)
    return Question(unit, ONE, decimal_mark, positive, temperature, symbol)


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
    problem = f"This could mean {' or '.join(show(number, unit) for number in numbers)}."
    return Reading(Status.AMBIGUOUS, None, tuple(numbers), has_unit, figures, step, problem)
