"""Decides whether a reading is sure enough to mark with no person. It needs no image library."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

# The least probability of a mark, and of a text, that is accepted.
SURE_MARK = 0.97
SURE_TEXT = 0.95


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
    """Accept the likeliest text if nearly all of the probability lies on texts that earn the same mark.

    `outcome` gives the mark that a text would earn. It never chooses the text, so the key cannot turn a
    wrong answer into a right one.
    """
    if not reading.candidates:
        return Settled("", reading.doubt, is_exact=not reading.doubt)
    text, probability = reading.candidates[0]
    if reading.doubt:
        return Settled(text, reading.doubt)
    marks = {candidate: outcome(candidate) for candidate, _ in reading.candidates}
    shares: defaultdict[Hashable, float] = defaultdict(float)
    for candidate, share in reading.candidates:
        shares[marks[candidate]] += share
    agreeing = shares[marks[text]]
    if agreeing >= SURE_MARK:
        return Settled(text, is_exact=probability >= SURE_TEXT)
    unlisted = 1 - sum(shares.values())
    rival = next((candidate for candidate in marks if marks[candidate] != marks[text]), None)
    if rival is None or unlisted > (1 - agreeing) / 2:
        return Settled(text, "The writing is not clear enough to read.")
    return Settled(text, f'This may be "{text}" or "{rival}", and they earn different marks.')
