"""A student's mastery of each scenario and their problems in hand, and the text that stores them."""

import json
from hashlib import sha256
from typing import Annotated, Any, Self

from pydantic import Field

from probgen.common.errors import InputError, refuse_newer
from probgen.common.schemas import Schema
from probgen.practice.exercise import Exercise

FORMAT = 1
# The weight of the latest problem: three faultless ones in a row give mastery.
LEARNING_RATE = 0.5
MASTERED = 0.8
MOST_UNFINISHED = 12
# Kept so that a solution's page can be loaded again.
MOST_FINISHED = 3
MOST_FINGERPRINTS = 50


class Standing(Schema):
    title: str
    mastery: Annotated[float, Field(ge=0, le=1)] = 0.0
    finished: int = 0
    # When a problem of it was last begun or finished, in seconds since 1970.
    seen: float = 0.0

    @property
    def word(self) -> str:
        if not self.finished:
            return "not tried"
        return (
            "mastered" if self.mastery >= MASTERED else "improving" if self.mastery >= 0.4 else "needs work"
        )


class Progress(Schema):
    scenarios: dict[str, Standing] = Field(default={})
    # Both end with the latest.
    exercises: tuple[Exercise, ...] = ()
    fingerprints: tuple[str, ...] = ()

    @property
    def unfinished(self) -> list[Exercise]:
        """The latest first."""
        return [exercise for exercise in reversed(self.exercises) if not exercise.is_finished]

    def exercise(self, exercise_id: str) -> Exercise | None:
        return next((exercise for exercise in self.exercises if exercise.id == exercise_id), None)

    def standing(self, scenario: str, title: str) -> Standing:
        return self.scenarios.get(scenario) or Standing(title=title)

    def begun(self, exercise: Exercise, now: float) -> Self:
        fingerprints = (*self.fingerprints, exercise.problem.fingerprint)[-MOST_FINGERPRINTS:]
        begun = self._holding(exercise)._noting(exercise, seen=now)
        return begun.model_copy(update={"fingerprints": fingerprints})

    def changed(self, before: Exercise, after: Exercise, now: float) -> Self:
        """Does nothing if `before` has since been changed or dropped, so no problem counts twice."""
        if self.exercise(before.id) != before or before.is_finished:
            return self
        if not after.is_finished:
            return self._holding(after)
        old = self.standing(after.scenario, after.title)
        mastery = round(old.mastery + LEARNING_RATE * (after.score - old.mastery), 6)
        return self._holding(after)._noting(after, mastery=mastery, finished=old.finished + 1, seen=now)

    def skipped(self, exercise: Exercise, now: float) -> Self:
        """A problem that has been worked on counts as far as it got."""
        if exercise.is_finished:
            return self
        counted = self.changed(exercise, exercise.given_up(), now) if exercise.turn else self
        return counted._without(exercise)

    def _without(self, exercise: Exercise) -> Self:
        others = tuple(other for other in self.exercises if other.id != exercise.id)
        return self.model_copy(update={"exercises": others})

    def _holding(self, exercise: Exercise) -> Self:
        every = [*self._without(exercise).exercises, exercise]
        finished = [each for each in every if each.is_finished][-MOST_FINISHED:]
        unfinished = [each for each in every if not each.is_finished][-MOST_UNFINISHED:]
        return self.model_copy(update={"exercises": (*finished, *unfinished)})

    def _noting(self, exercise: Exercise, **changes: float) -> Self:
        standing = self.standing(exercise.scenario, exercise.title).model_copy(update=changes)
        return self.model_copy(update={"scenarios": self.scenarios | {exercise.scenario: standing}})


def progress_text(progress: Progress) -> str:
    content = progress.model_dump(mode="json")
    return (
        json.dumps({"format": FORMAT, "checksum": _checksum(content), "progress": content}, indent=1) + "\n"
    )


def read_progress(text: str | bytes) -> Progress:
    try:
        stored = json.loads(text)
        refuse_newer(stored["format"], FORMAT)
        if stored["format"] != FORMAT or stored["checksum"] != _checksum(stored["progress"]):
            raise ValueError
        return Progress.model_validate(stored["progress"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            "is damaged, or is not a record of progress. It is left as it is: restore it from a backup, "
            "or remove it to start afresh."
        ) from None


def _checksum(content: Any) -> str:
    return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]
