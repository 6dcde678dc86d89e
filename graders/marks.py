"""The rules of marking, and the mark that they give."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from graders.kinds import Tolerance


class Verdict(StrEnum):
    RIGHT = "right"
    FOLLOW_THROUGH = "follow-through"
    MISTAKE = "mistake"
    WRONG = "wrong"
    BLANK = "blank"
    UNREADABLE = "unreadable"
    REVIEW = "review"


@dataclass(frozen=True)
class Rules:
    """Credits are fractions of a part's points. A slip that earns nothing is still named to the student."""

    tolerance: Tolerance = field(default_factory=Tolerance)
    decimal_mark: Literal[".", ","] | None = None
    follow_through: float = 1.0
    mistake: float = 0.0
    wrong_sign: float = 0.0
    power_of_ten: float = 0.0
    rounded_too_far: float = 0.0
    # The share of its credit that an answer keeps without a unit, or with under `figures` figures.
    missing_unit: float = 1.0
    figures: int | None = None
    too_few_figures: float = 0.5


@dataclass(frozen=True)
class Mark:
    verdict: Verdict
    credit: float
    reason: str
    read_as: str = ""
    # The number that was read, in the key's unit, when there is exactly one.
    value: float | None = None
    # A `Mistake.name`, or "wrong sign", "power of ten", "rounded too far" or "wrong dimension".
    diagnosis: str = ""
    readings: tuple[str, ...] = ()
    # A formula's SI value at each of the key's samples, when there is exactly one reading.
    samples: tuple[float, ...] = ()
    # The `Option.name` that was picked, when there is exactly one.
    chosen: str = ""
