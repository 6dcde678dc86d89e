"""Decides whether a reading is sure enough to mark with no person. It needs no image library."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import NamedTuple

# The probability of a text that is sure enough for partial credit.
_SURE_TEXT = 0.95
# A text that earns the mark which any stray number would earn.
_STRAY_NUMBER = "7.3191e41"


class _Limits(NamedTuple):
    # The least probability of the mark, and the most on other marks that a stray number would not earn.
    agreeing: float
    rivals: float


# Misreadings scatter, so they seldom hit the key or a known mistake, and nearly all are plainly wrong.
# A plainly wrong reading is therefore the one that must be surest.
_PLAINLY_WRONG = _Limits(agreeing=0.9, rivals=0.0005)
_OTHER_MARKS = _Limits(agreeing=0.75, rivals=0.12)
# The most on other marks that only a lost sign or point separates from the text.
_LOST_SIGN_OR_POINT = 0.03


@dataclass(frozen=True)
class BoxReading:
    """What one box may hold. It does not depend on the key.

    `candidates` are texts with their probabilities, likeliest first. What is left of 1 is the probability
    that none is the truth. `doubt` says why a person must look. A blank box has neither.
    """

    candidates: tuple[tuple[str, float], ...]
    doubt: str = ""


@dataclass(frozen=True)
class Settled:
    """The text to mark, which is only a suggestion if there is a `doubt`.

    `is_exact` says that the text itself is sure, and not only its mark, so partial credit may use it.
    """

    text: str
    doubt: str = ""
    is_exact: bool = False


def settle(reading: BoxReading, outcome: Callable[[str], Hashable]) -> Settled:
    """Accept the likeliest text if the texts that earn the same mark are together likely enough.

    `outcome` gives the mark that a text would earn. It must accept any text. It decides only whether a
    person must look, and never which text is marked, so the key cannot turn a wrong answer into a right one.
    """
    if not reading.candidates:
        return Settled("", reading.doubt, is_exact=not reading.doubt)
    text, probability = reading.candidates[0]
    if reading.doubt:
        return Settled(text, reading.doubt)
    mark, stray = outcome(text), outcome(_STRAY_NUMBER)
    marked = [(other, share, outcome(other)) for other, share in reading.candidates]
    agreeing = sum(share for _, share, earned in marked if earned == mark)
    rivals = sum(share for _, share, earned in marked if earned not in (mark, stray))
    limits = _PLAINLY_WRONG if mark == stray else _OTHER_MARKS
    lost = sum(
        share for other, share, earned in marked if earned != mark and _adds_sign_or_point(other, text)
    )
    is_contested = rivals > limits.rivals or lost > _LOST_SIGN_OR_POINT
    if agreeing >= limits.agreeing and not is_contested:
        return Settled(text, is_exact=probability >= _SURE_TEXT)
    for other, share, earned in marked:
        if earned != mark and (share > 0.05 or (earned != stray and is_contested)):
            return Settled(text, f'This may be "{text}" or "{other}", and they earn different marks.')
    return Settled(text, "The writing is not clear enough to read.")


def _adds_sign_or_point(other: str, text: str) -> bool:
    bare = str.maketrans("", "", "-.,")
    return len(other) > len(text) and other.translate(bare) == text.translate(bare)
