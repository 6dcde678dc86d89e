"""The files that grading keeps in an exam's folder. Each is JSON with a format version."""

import json
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from pathlib import Path
from typing import ClassVar, Self

from probgen.common.errors import InputError
from probgen.common.files import read_bytes, write_atomically
from probgen.common.schemas import Schema
from probgen.exams.record import checked_content, lock_folder, with_checksum

STORE = Path("grading")
ANSWERS = STORE / "answers.json"
DECISIONS = STORE / "decisions.json"
MARKING = STORE / "marking.json"
SCANS = STORE / "scans"
FORMAT = 1
PATIENCE_SECONDS = 30
MAX_STORED_BYTES = 500_000_000


class Stored(Schema):
    """The content of one file. A missing file is the same as one that holds the defaults."""

    PATH: ClassVar[Path]
    IF_DAMAGED: ClassVar[str]

    @classmethod
    def load(cls, folder: Path, name: Path | None = None) -> Self:
        """`name` stands in for `PATH` where there are many files of one kind."""
        path = folder / (name or cls.PATH)
        if not path.exists():
            return cls()
        try:
            stored = json.loads(read_bytes(path, MAX_STORED_BYTES))
            return cls.model_validate(checked_content(path, stored, FORMAT, "content"))
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"{path}: is damaged. {cls.IF_DAMAGED}") from None

    def save(self, folder: Path, name: Path | None = None) -> None:
        content = with_checksum(FORMAT, "content", self.model_dump(exclude_defaults=True))
        write_atomically(folder / (name or self.PATH), content, durable=True)


def store_lock(folder: Path) -> AbstractContextManager[None]:
    """Held briefly by whoever writes here without holding the exam's folder."""
    (folder / STORE).mkdir(exist_ok=True)
    return lock_folder(folder / STORE, patience=PATIENCE_SECONDS)


def files_for_marking(folder: Path) -> list[Path]:
    """What a `Grader` reads besides the record."""
    return [path for path in (folder / MARKING, folder / DECISIONS) if path.exists()]


def content_of(path: Path) -> bytes:
    return read_bytes(path, MAX_STORED_BYTES) if path.is_file() else b""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
