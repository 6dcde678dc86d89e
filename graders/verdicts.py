"""The order of marking, which numbers and formulas share: right, follow-through, a slip, wrong."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from graders.kinds import Mistake
from graders.marks import Mark, Rules, Verdict

RIGHT = "Right."
WRONG = "This is not the right answer."
BLANK = Mark(Verdict.BLANK, 0.0, "No answer was given.")


class Slip(NamedTuple):
    """One way to have arrived at a wrong answer."""

    name: str
    say: str
    credit: float


def named_slip(mistake: Mistake, rules: Rules) -> Slip:
    return Slip(mistake.name, mistake.say, rules.mistake)


def sign_slip(rules: Rules) -> Slip:
    say = "The size is right but the sign is wrong. Check the sign convention."
    return Slip("wrong sign", say, rules.wrong_sign)


def power_slip(rules: Rules) -> Slip:
    # The power is not named, since the student could then work out the key.
    say = "This is out by a power of ten. Check your units and their prefixes."
    return Slip("power of ten", say, rules.power_of_ten)


def mark_miss(follows: bool, slips: Sequence[Slip], rules: Rules, read_as: str, value: float | None) -> Mark:
    """The mark for an answer that is not right. It `follows` if the student's earlier answers lead to it."""
    if not (slips or follows):
        return Mark(Verdict.WRONG, 0.0, WRONG, read_as, value)
    # Whichever of several slips was made, the student has earned the least of their credits.
    credit = min((slip.credit for slip in slips), default=0.0)
    if follows and rules.follow_through > 0 and rules.follow_through >= credit:
        reason = "This follows correctly from your own earlier answer."
        return Mark(Verdict.FOLLOW_THROUGH, rules.follow_through, reason, read_as, value)
    if len({slip.name for slip in slips}) == 1:
        return Mark(Verdict.MISTAKE, credit, slips[0].say, read_as, value, slips[0].name)
    if credit:
        reason = f"{WRONG} More than one usual slip leads to it."
        return Mark(Verdict.MISTAKE, credit, reason, read_as, value)
    return Mark(Verdict.WRONG, 0.0, WRONG, read_as, value)


def mark_wrong_dimension(reason: str, read_as: str = "") -> Mark:
    return Mark(Verdict.WRONG, 0.0, reason, read_as, diagnosis="wrong dimension")


def settle(marks: Sequence[Mark]) -> Mark:
    """One mark from those of an answer's readings. Where the reading decides the credit, a person must."""
    if len(marks) == 1:
        return marks[0]
    readings = tuple(mark.read_as for mark in marks)
    read_as = " or ".join(readings)
    if len({(mark.verdict, mark.credit, mark.diagnosis) for mark in marks}) == 1:
        return replace(marks[0], read_as=read_as, value=None, readings=readings, samples=(), chosen="")
    if not any(mark.credit for mark in marks):
        reason = "This can be read in more than one way, and none of them is the right answer."
        return Mark(Verdict.WRONG, 0.0, reason, read_as, readings=readings)
    return refer(readings)


def refer(readings: tuple[str, ...]) -> Mark:
    reason = "This can be read in more than one way, so your instructor will look at it."
    return Mark(Verdict.REVIEW, 0.0, reason, " or ".join(readings), readings=readings)
