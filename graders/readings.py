"""What comes of reading a typed number."""

from enum import StrEnum
from typing import NamedTuple


class Status(StrEnum):
    OK = "ok"
    BLANK = "blank"
    AMBIGUOUS = "ambiguous"
    UNREADABLE = "unreadable"
    WRONG_DIMENSION = "wrong_dimension"


class Reading(NamedTuple):
    """Values are in the unit that was asked for. `value` is set only when the status is ok."""

    status: Status
    value: float | None = None
    # Every value that the text may mean: one when ok, several when ambiguous.
    readings: tuple[float, ...] = ()
    has_unit: bool = False
    # Significant figures as typed, trailing zeros included. A fraction or a sum has none to count.
    figures: int | None = None
    # The worth of the last digit that was kept: 0.01 for "0.14", 10 for "140", 0 for "1/7".
    step: float = 0.0
    # Why it was not read, in words for the student.
    problem: str = ""


class Unreadable(Exception):
    """The text has no reading. The message is for the student who typed it."""


class WrongDimension(Unreadable):
    """The text was read, but it is another kind of quantity than the one asked for."""


class TooInvolved(Unreadable):
    """Reading was given up. No other way of reading the text may be tried, or taken for the only one."""


def show(value: float, unit: str) -> str:
    gap = "" if unit in ("", "°", "%") else " "
    return f"{value:.8g}{gap}{unit}"
