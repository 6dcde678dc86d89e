"""The marking rules, the marks that they give, and the order of verdicts that all kinds of answer share."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Literal, NamedTuple

RIGHT_REASON = "Right."
WRONG_REASON = "This is not the right answer."
WRONG_SIGN, POWER_OF_TEN, ROUNDED_TOO_FAR = "wrong sign", "power of ten", "rounded too far"

MistakeKind = Literal["slip", "misconception"]
Policy = Literal["fair", "strict", "generous", "legacy"]


@dataclass(frozen=True)
class Tolerance:
    """A fraction of the key, or else a half-width in the unit printed beside the box."""

    amount: float = 0.01
    relative: bool = True

    def band(self, value: float, scale: float) -> float:
        """The half-width of the accepted range. For a key of zero, it is a fraction of `scale`."""
        return self.amount * abs(value or scale) if self.relative else self.amount


@dataclass(frozen=True)
class Mistake:
    """A named mistake and the answer that it gives: one value, or for a formula one at each sample."""

    name: str
    say: str
    values: tuple[float, ...]
    # Format 1 has neither of these. `step` is the given or step where the mistake is made.
    kind: MistakeKind | None = None
    step: str = ""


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
    """Credits are fractions of a part's points. A mistake that earns nothing is still named.

    The defaults are those of the legacy policy. `POLICIES` has the others.
    """

    tolerance: Tolerance = field(default_factory=Tolerance)
    decimal_mark: Literal[".", ","] | None = None
    policy: Policy = "legacy"
    # For the first part that a slip reaches, and for later work that follows from it.
    slip: float = 0.0
    follow_through: float = 1.0
    # The same for a misconception. Under the legacy policy, `mistake` is for every named mistake.
    mistake: float = 0.0
    after_misconception: float = 0.0
    wrong_sign: float = 0.0
    power_of_ten: float = 0.0
    rounded_too_far: float = 0.0
    # The share of its credit that an answer keeps without a unit, or with under `figures` figures.
    missing_unit: float = 1.0
    figures: int | None = None
    too_few_figures: float = 0.5


DEFAULT_POLICY: Policy = "fair"
POLICIES: dict[Policy, Rules] = {
    "fair": Rules(
        policy="fair",
        slip=0.5,
        after_misconception=0.5,
        wrong_sign=0.5,
        power_of_ten=0.5,
        rounded_too_far=0.5,
    ),
    "strict": Rules(policy="strict", follow_through=0.0),
    "generous": Rules(
        policy="generous",
        slip=0.75,
        mistake=0.25,
        after_misconception=0.75,
        wrong_sign=0.75,
        power_of_ten=0.75,
        rounded_too_far=0.75,
    ),
    "legacy": Rules(),
}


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
    # The given or step at which the student's working went wrong, if that is known.
    step: str = ""


BLANK = Mark(Verdict.BLANK, 0.0, "No answer was given.")


class Diagnosis(NamedTuple):
    """One explanation of a wrong answer, and the credit that it earns."""

    name: str
    say: str
    credit: float


def named_mistake(mistake: Mistake, rules: Rules) -> Diagnosis:
    is_slip = mistake.kind == "slip" and rules.policy != "legacy"
    return Diagnosis(mistake.name, mistake.say, rules.slip if is_slip else rules.mistake)


def wrong_sign(rules: Rules) -> Diagnosis:
    say = "The size is right but the sign is wrong. Check the sign convention."
    return Diagnosis(WRONG_SIGN, say, rules.wrong_sign)


def power_of_ten(rules: Rules) -> Diagnosis:
    # The power is not named, because the student could then work out the key.
    say = "This is out by a power of ten. Check your units and their prefixes."
    return Diagnosis(POWER_OF_TEN, say, rules.power_of_ten)


def mark_miss(
    follows: bool, diagnoses: Sequence[Diagnosis], rules: Rules, read_as: str, value: float | None
) -> Mark:
    """The mark for an answer that is not right. It `follows` if the student's earlier answers lead to it."""
    if not (diagnoses or follows):
        return Mark(Verdict.WRONG, 0.0, WRONG_REASON, read_as, value)
    # If several explanations fit, the student has earned at least the lowest of their credits.
    credit = min((diagnosis.credit for diagnosis in diagnoses), default=0.0)
    if follows and rules.follow_through > 0 and rules.follow_through >= credit:
        reason = "This follows correctly from your own earlier answer."
        return Mark(Verdict.FOLLOW_THROUGH, rules.follow_through, reason, read_as, value)
    if len({diagnosis.name for diagnosis in diagnoses}) == 1:
        return Mark(Verdict.MISTAKE, credit, diagnoses[0].say, read_as, value, diagnoses[0].name)
    if credit:
        reason = f"{WRONG_REASON} More than one common mistake leads to it."
        return Mark(Verdict.MISTAKE, credit, reason, read_as, value)
    return Mark(Verdict.WRONG, 0.0, WRONG_REASON, read_as, value)


def mark_wrong_dimension(reason: str, read_as: str = "") -> Mark:
    return Mark(Verdict.WRONG, 0.0, reason, read_as, diagnosis="wrong dimension")


def combine_readings(marks: Sequence[Mark]) -> Mark:
    """One mark from the marks of an answer's readings. If their credits differ, a person must decide."""
    if len(marks) == 1:
        return marks[0]
    readings = tuple(mark.read_as for mark in marks)
    read_as = " or ".join(readings)
    if len({(mark.verdict, mark.credit, mark.diagnosis) for mark in marks}) == 1:
        return replace(marks[0], read_as=read_as, value=None, readings=readings, samples=(), chosen="")
    if not any(mark.credit for mark in marks):
        reason = "This can be read in more than one way, and none of them is the right answer."
        return Mark(Verdict.WRONG, 0.0, reason, read_as, readings=readings)
    return needs_review(readings)


def needs_review(readings: tuple[str, ...]) -> Mark:
    reason = "This can be read in more than one way, so your instructor will look at it."
    return Mark(Verdict.REVIEW, 0.0, reason, " or ".join(readings), readings=readings)
