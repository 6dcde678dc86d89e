"""One practice problem in progress, and the student's actions on it. Progress files store these records."""

import base64
import secrets
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field

from graders.marks import DEFAULT_POLICY, POLICIES, Mark, Verdict
from probgen.common.errors import InputError
from probgen.common.schemas import Schema
from probgen.practice.hints import hints_for
from probgen.problems.marking import as_asked, mark_problem
from probgen.problems.record import Part, Problem, Step, from_json, part_letter, to_json, with_keys_only

ATTEMPTS = 3
# Each wrong attempt or hint costs PENALTY of a part's credit. A right answer earns at least MIN_CREDIT.
PENALTY = 0.25
MIN_CREDIT = 0.25
MAX_PROBLEM_BYTES = 20_000_000
_RULES = POLICIES[DEFAULT_POLICY]

# A part that is "left" keeps its last answer for follow-through; one that is "shown" does not.
Outcome = Literal["open", "right", "followed", "left", "shown"]
_SUCCESSES: dict[Verdict, Outcome] = {Verdict.RIGHT: "right", Verdict.FOLLOW_THROUGH: "followed"}

Tone = Literal["good", "warning", "bad"]


class NotAnAttempt(Exception):
    """The input was not marked and uses no attempt. The message says why."""


class Attempt(Schema):
    typed: str
    read_as: str
    verdict: Verdict
    reason: str
    # What it earns under the fair policy, given the other answers so far. Format 1 did not store this.
    credit: float | None = None


class PartWork(Schema):
    """The student's attempts and hints on one part."""

    attempts: tuple[Attempt, ...] = ()
    hints: int = 0
    outcome: Outcome = "open"

    @property
    def is_solved(self) -> bool:
        return self.outcome in _SUCCESSES.values()

    @property
    def credit(self) -> float:
        penalties = len(self.attempts) - 1 + self.hints
        last = (
            self.attempts[-1].credit
            if self.attempts and self.outcome in ("right", "followed", "left")
            else None
        )
        return max(MIN_CREDIT, 1 - PENALTY * penalties) * (float(self.is_solved) if last is None else last)


class Exercise(Schema):
    id: Annotated[str, Field(pattern="^[0-9a-f]+$")]
    # A built-in template's id, or the absolute path of a template file.
    scenario: str
    title: str
    # The whole problem, compressed, so that a later change to its template does not affect it.
    packed: str
    work: tuple[PartWork, ...]
    # Counts the changes, so that a repeated or out-of-date request can be recognised.
    turn: int = 0

    @classmethod
    def of(cls, problem: Problem, scenario: str) -> Self:
        problem = with_keys_only(problem)
        if not problem.parts:
            raise InputError(f"{scenario}: a person marks all of its parts, so it cannot be used in a drill.")
        packed = base64.b64encode(zlib.compress(to_json(problem))).decode()
        work = (PartWork(),) * len(problem.parts)
        return cls(id=secrets.token_hex(8), scenario=scenario, title=problem.title, packed=packed, work=work)

    @property
    def problem(self) -> Problem:
        return _unpacked(self.packed)

    @property
    def index(self) -> int:
        """The index of the current part, or the number of parts when all are done."""
        return sum(work.outcome != "open" for work in self.work)

    @property
    def is_finished(self) -> bool:
        return self.index == len(self.work)

    @property
    def part(self) -> Part:
        return self.problem.parts[self.index]

    @property
    def attempts_left(self) -> int:
        """A choice allows fewer attempts than it has options, so that trying them all does not work."""
        key = self.part.key
        allowed = min(ATTEMPTS, len(key.options) - 1) if key.options else ATTEMPTS
        return allowed - len(self.work[self.index].attempts)

    @property
    def hints_left(self) -> int:
        return len(self._hints(self.index)) - self.work[self.index].hints

    @property
    def score(self) -> float:
        weights = [part.weight for part in self.problem.parts]
        earned = sum(weight * work.credit for weight, work in zip(weights, self.work, strict=True))
        return earned / (sum(weights) or 1)

    def hints_taken(self, index: int) -> tuple[Step, ...]:
        return self._hints(index)[: self.work[index].hints] if self.work[index].hints else ()

    def answered(self, typed: str) -> Self:
        work, reading = self.work[self.index], self.part.key.preview(as_asked(self.part, typed, _RULES))
        if not reading.readable:
            raise NotAnAttempt(reading.message or "No answer was given.")
        answers = [
            work.attempts[-1].typed if work.attempts and work.outcome != "shown" else "" for work in self.work
        ]
        answers[self.index] = typed
        marks = mark_problem(self.problem, answers, [_RULES] * len(answers))
        attempt = _attempt(typed, marks[self.index])
        if attempt.verdict in (Verdict.BLANK, Verdict.UNREADABLE, Verdict.REVIEW):
            raise NotAnAttempt("This cannot be read as one answer. Enter one value, such as 84.9 MPa.")
        if any(earlier.read_as == attempt.read_as for earlier in work.attempts):
            raise NotAnAttempt("You have tried that already.")
        outcome = _SUCCESSES.get(attempt.verdict, "open" if self.attempts_left > 1 else "left")
        # This answer may show where an earlier one went wrong.
        remarked = tuple(
            earlier.model_copy(update={"attempts": (*earlier.attempts[:-1], _attempt(text, mark))})
            if text and index < self.index
            else earlier
            for index, (earlier, text, mark) in enumerate(zip(self.work, answers, marks, strict=True))
        )
        updated = self.model_copy(update={"work": remarked})
        return updated._with(attempts=(*work.attempts, attempt), outcome=outcome)

    def hinted(self) -> Self:
        if self.hints_left <= 0:
            raise NotAnAttempt("There is no further hint for this part.")
        return self._with(hints=self.work[self.index].hints + 1)

    def passed(self) -> Self:
        """Go on to the next part without showing this one's answer."""
        return self._with(outcome="left")

    def shown(self) -> Self:
        return self._with(outcome="shown")

    def given_up(self) -> Self:
        return self if self.is_finished else self.shown().given_up()

    def _hints(self, index: int) -> tuple[Step, ...]:
        """Return a part's hints, leaving out any that were already shown for an earlier part."""
        seen: list[Step] = []
        hints: tuple[Step, ...] = ()
        known: list[int] = []
        for place, work in enumerate(self.work[: index + 1]):
            if work.hints or place == index:
                hints = tuple(step for step in hints_for(self.problem, place, known) if step not in seen)
                seen += hints[: work.hints]
            known += [place] * (work.outcome == "right")
        return hints

    def _with(self, **changes: object) -> Self:
        work = list(self.work)
        work[self.index] = work[self.index].model_copy(update=changes)
        return self.model_copy(update={"work": tuple(work), "turn": self.turn + 1})


def _attempt(typed: str, mark: Mark) -> Attempt:
    return Attempt(
        typed=typed,
        read_as=mark.read_as or typed,
        verdict=mark.verdict,
        reason=mark.reason,
        credit=mark.credit,
    )


def new_findings(before: Exercise, after: Exercise) -> list[str]:
    """What the latest answer has shown about earlier parts."""
    earlier = zip(before.work[: before.index], after.work, strict=False)
    return [
        f"({part_letter(index)}) {new.attempts[-1].reason}"
        for index, (old, new) in enumerate(earlier)
        if old.attempts and old.attempts[-1].reason != new.attempts[-1].reason
    ]


# What a student can do besides answering, by the name that both the terminal and the site use.
ACTIONS: dict[str, Callable[[Exercise], Exercise]] = {
    "hint": Exercise.hinted,
    "pass": Exercise.passed,
    "show": Exercise.shown,
    "solution": Exercise.given_up,
}


@lru_cache(maxsize=256)
def _unpacked(packed: str) -> Problem:
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(packed), MAX_PROBLEM_BYTES)
        return from_json(content, Problem)
    except (ValueError, RecursionError, zlib.error):
        raise InputError("The saved problem is damaged.") from None


class Feedback(NamedTuple):
    tone: Tone
    verdict: str
    detail: str = ""


def feedback_on(attempt: Attempt) -> Feedback:
    if attempt.verdict == Verdict.RIGHT:
        return Feedback("good", "Right.")
    if attempt.verdict == Verdict.FOLLOW_THROUGH:
        is_full = attempt.credit in (None, 1)
        return Feedback(
            "good" if is_full else "warning", "Right method." if is_full else "Not right.", attempt.reason
        )
    if attempt.verdict == Verdict.MISTAKE:
        return Feedback("warning", "Not right.", attempt.reason)
    return Feedback("bad", "Not right.")


def what_next(exercise: Exercise, index: int) -> str:
    """Return the advice to show after a wrong answer to the part at `index`."""
    if index == exercise.index:
        left = exercise.attempts_left
        return f"{left} attempt{'s' * (left > 1)} left."
    if exercise.work[index].outcome == "left" and exercise.work[index].attempts and not exercise.is_finished:
        return "Carry on with your answer: a later part that follows from it will count."
    return ""


def summary(exercise: Exercise) -> str:
    solved, count = sum(work.is_solved for work in exercise.work), len(exercise.work)
    return f"You solved {solved} of {count} part{'s' * (count > 1)}, for a score of {exercise.score:.0%}."
