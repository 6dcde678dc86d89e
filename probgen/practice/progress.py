"""A student's mastery of each scenario and their unfinished problems, and the file that stores them."""

import json
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any, Self

from filelock import BaseFileLock, FileLock, Timeout
from platformdirs import user_data_path
from pydantic import Field

from probgen.common.errors import InputError, located, refuse_newer
from probgen.common.files import read_bytes, write_atomically
from probgen.common.schemas import Schema
from probgen.practice.exercise import Exercise

FORMAT = 1
# The weight of the latest score in the moving average. Three perfect scores in a row give mastery.
LEARNING_RATE = 0.5
MASTERED = 0.8
MAX_UNFINISHED = 12
# Kept so that a solution's page can be loaded again.
MAX_FINISHED = 3
MAX_FINGERPRINTS = 50

MAX_PROGRESS_BYTES = 20_000_000
TIMEOUT_SECONDS = 30


class ScenarioProgress(Schema):
    title: str
    mastery: Annotated[float, Field(ge=0, le=1)] = 0.0
    finished: int = 0
    # When a problem of this scenario was last started or finished, in seconds since 1970.
    seen: float = 0.0

    @property
    def label(self) -> str:
        if not self.finished:
            return "not tried"
        return (
            "mastered" if self.mastery >= MASTERED else "improving" if self.mastery >= 0.4 else "needs work"
        )


class Progress(Schema):
    scenarios: dict[str, ScenarioProgress] = Field(default={})
    # Both are in order of time, with the latest last.
    exercises: tuple[Exercise, ...] = ()
    fingerprints: tuple[str, ...] = ()

    @property
    def unfinished(self) -> list[Exercise]:
        """The unfinished exercises, with the latest first."""
        return [exercise for exercise in reversed(self.exercises) if not exercise.is_finished]

    def exercise(self, exercise_id: str) -> Exercise | None:
        return next((exercise for exercise in self.exercises if exercise.id == exercise_id), None)

    def for_scenario(self, scenario: str, title: str) -> ScenarioProgress:
        return self.scenarios.get(scenario) or ScenarioProgress(title=title)

    def started(self, exercise: Exercise, now: float) -> Self:
        fingerprints = (*self.fingerprints, exercise.problem.fingerprint)[-MAX_FINGERPRINTS:]
        begun = self._with_exercise(exercise)._with_scenario(exercise, seen=now)
        return begun.model_copy(update={"fingerprints": fingerprints})

    def changed(self, before: Exercise, after: Exercise, now: float) -> Self:
        """Record a change to an exercise.

        It is ignored if `before` is out of date, so nothing counts twice.
        """
        if self.exercise(before.id) != before or before.is_finished:
            return self
        if not after.is_finished:
            return self._with_exercise(after)
        old = self.for_scenario(after.scenario, after.title)
        mastery = round(old.mastery + LEARNING_RATE * (after.score - old.mastery), 6)
        return self._with_exercise(after)._with_scenario(
            after, mastery=mastery, finished=old.finished + 1, seen=now
        )

    def skipped(self, exercise: Exercise, now: float) -> Self:
        """Drop an exercise. If the student has worked on it, its score so far counts."""
        if exercise.is_finished:
            return self
        counted = self.changed(exercise, exercise.given_up(), now) if exercise.turn else self
        return counted._without(exercise)

    def _without(self, exercise: Exercise) -> Self:
        others = tuple(other for other in self.exercises if other.id != exercise.id)
        return self.model_copy(update={"exercises": others})

    def _with_exercise(self, exercise: Exercise) -> Self:
        every = [*self._without(exercise).exercises, exercise]
        finished = [each for each in every if each.is_finished][-MAX_FINISHED:]
        unfinished = [each for each in every if not each.is_finished][-MAX_UNFINISHED:]
        return self.model_copy(update={"exercises": (*finished, *unfinished)})

    def _with_scenario(self, exercise: Exercise, **changes: float) -> Self:
        record = self.for_scenario(exercise.scenario, exercise.title).model_copy(update=changes)
        return self.model_copy(update={"scenarios": self.scenarios | {exercise.scenario: record}})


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
            "or remove it to start again."
        ) from None


def _checksum(content: Any) -> str:
    return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


class ProgressFile:
    def __init__(self, path: Path | None = None) -> None:
        self.path = (path or user_data_path("probgen", appauthor=False) / "progress.json").resolve()
        self._claim: BaseFileLock | None = None

    def read(self) -> Progress:
        if not self.path.exists():
            return Progress()
        content = read_bytes(self.path, MAX_PROGRESS_BYTES)
        with located(self.path):
            return read_progress(content)

    def update(self, change: Callable[[Progress], Progress]) -> None:
        """Apply `change` to the file's latest content under a lock, since other drills may share the file."""
        try:
            with self._lock("lock", TIMEOUT_SECONDS):
                write_atomically(self.path, progress_text(change(self.read())), durable=True)
        except Timeout:
            raise InputError(f"{self.path}: is locked by another drill. Quit that drill first.") from None

    def claim(self, exercise: Exercise) -> bool:
        """Lock an exercise for this drill until the next claim. Return False if another drill has it."""
        self.release()
        lock = self._lock(f"{exercise.id}.lock", 0)
        with suppress(Timeout):
            lock.acquire()
            self._claim = lock
        return self._claim is not None

    def release(self) -> None:
        if self._claim:
            self._claim.release()
            with suppress(OSError):
                Path(self._claim.lock_file).unlink()
            self._claim = None

    def _lock(self, ending: str, timeout: float) -> BaseFileLock:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(self.path.with_name(f".{self.path.name}.{ending}"), timeout=timeout)
