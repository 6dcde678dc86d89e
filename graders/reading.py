"""Reads a typed number, in the unit that is printed beside its box."""

import math
import re
from functools import lru_cache

from graders.cleaning import clean
from graders.numerals import DecimalMark, Numeral
from graders.quantities import Question, Value
from graders.readings import Reading, Status, Unreadable, WrongDimension, show
from graders.unit_names import ONE
from graders.unit_phrases import asked_unit
from graders.wrapping import TooManyValues, Unwrapper

_PLAIN = re.compile(r" ?([-+]?([0-9]{1,15})(?:\.([0-9]{1,20}))?(?:[eE]([-+]?[0-9]{1,2}))?) ?")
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
    plain = _PLAIN.match(text)
    if (
        plain
        and (rest := text[plain.end() :]) in ("", unit)
        and not (decimal_mark == "," and _is_group(plain))
    ):
        value = float(plain[1]) + 0.0
        numeral = Numeral(plain[2], plain[3], int(plain[4] or 0))
        return Reading(Status.OK, value, (value,), rest != "", numeral.figures, numeral.step)
    question = _question(unit, decimal_mark, positive, temperature, multiple)
    try:
        cleaned = clean(text)
        return _reading(Unwrapper(question).read(cleaned), unit) if cleaned else _BLANK
    except WrongDimension as error:
        return Reading(Status.WRONG_DIMENSION, has_unit=True, problem=str(error))
    except Unreadable as error:
        return Reading(Status.UNREADABLE, problem=str(error))
    except TooManyValues:
        return Reading(Status.UNREADABLE, problem="There are too many numbers here. Give only the result.")


def _is_group(plain: re.Match[str]) -> bool:
    """Whether the point could be dividing thousands, as it does where the decimal mark is a comma."""
    return len(plain[3] or "") == 3


@lru_cache(maxsize=256)
def _question(
    unit: str, decimal_mark: DecimalMark, positive: str, temperature: bool, multiple: bool
) -> Question:
    if not multiple:
        return Question(unit, asked_unit(unit), decimal_mark, positive, temperature, None)
    letters = "_?".join(re.escape(letter) for letter in clean(unit) if letter not in "_ ")
    symbol = re.compile(rf"{letters}(?!\w)", re.IGNORECASE)
    return Question(unit, ONE, decimal_mark, positive, temperature, symbol)


def _reading(values: list[Value], unit: str) -> Reading:
    numbers: list[float] = []
    for value in values:
        if not any(math.isclose(value.number, number, rel_tol=1e-12) for number in numbers):
            # Fifteen figures drop the noise of converting units, and adding zero drops the sign of -0.
            numbers.append(float(f"{value.number:.15g}") + 0.0)
    has_unit = any(value.has_unit for value in values)
    figures = values[0].figures
    if len(numbers) == 1:
        return Reading(Status.OK, numbers[0], tuple(numbers), has_unit, figures, values[0].step)
    problem = f"This could mean {' or '.join(show(number, unit) for number in numbers)}."
    return Reading(Status.AMBIGUOUS, None, tuple(numbers), has_unit, figures, problem=problem)
