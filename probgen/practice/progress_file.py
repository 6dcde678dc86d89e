"""Progress in a file that several drills may share."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout
from platformdirs import user_data_path

from probgen.common.errors import InputError, located
from probgen.common.files import read_bytes, write_whole
from probgen.practice.exercise import Exercise
from probgen.practice.progress import Progress, progress_text, read_progress

MAX_PROGRESS_BYTES = 20_000_000
PATIENCE_SECONDS = 30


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
        """`change` is given the file as it is now, which another drill may have added to."""
        try:
            with self._lock("lock", PATIENCE_SECONDS):
                write_whole(self.path, progress_text(change(self.read())), durable=True)
        except Timeout:
            raise InputError(f"{self.path}: another drill has not let go of it. End that one.") from None

    def claim(self, exercise: Exercise) -> bool:
        """Whether no other drill has it in hand. If so, it is this one's until the next claim."""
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

    def _lock(self, ending: str, patience: float) -> BaseFileLock:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(self.path.with_name(f".{self.path.name}.{ending}"), timeout=patience)
