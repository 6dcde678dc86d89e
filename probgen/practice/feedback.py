"""What a student is told, in the terminal and the browser alike."""

from typing import Literal, NamedTuple

from graders.marks import Verdict
from probgen.practice.exercise import Attempt, Exercise

Tone = Literal["good", "warning", "bad"]


class Feedback(NamedTuple):
    tone: Tone
    verdict: str
    detail: str = ""


def feedback_on(attempt: Attempt) -> Feedback:
    if attempt.verdict == Verdict.RIGHT:
        return Feedback("good", "Right.")
    if attempt.verdict == Verdict.FOLLOW_THROUGH:
        return Feedback("good", "Right method.", attempt.reason)
    if attempt.verdict == Verdict.MISTAKE:
        return Feedback("warning", "Not right.", attempt.reason)
    return Feedback("bad", "Not right.")


def what_next(exercise: Exercise, index: int) -> str:
    """After a wrong answer to the part at `index`."""
    if index == exercise.index:
        left = exercise.attempts_left
        return f"{left} attempt{'s' * (left > 1)} left."
    if exercise.work[index].outcome == "left" and exercise.work[index].attempts and not exercise.is_finished:
        return "Carry on with your answer: a later part that follows from it will count."
    return ""


def summary(exercise: Exercise) -> str:
    solved, count = sum(work.is_solved for work in exercise.work), len(exercise.work)
    return f"You solved {solved} of {count} part{'s' * (count > 1)}, for a score of {exercise.score:.0%}."
