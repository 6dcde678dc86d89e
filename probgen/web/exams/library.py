"""Which exams are served: the folders on the command line, and those built in the site's data folder."""

import logging
import secrets
from collections.abc import Iterator, Sequence
from pathlib import Path

from probgen.common.errors import InputError
from probgen.exams.grading.store import STORE, Stored, store_lock
from probgen.exams.record import INDEX, open_exam
from probgen.web.exams.served import ServedExam, modified

BUILT = "out"

_log = logging.getLogger(__name__)


class Identity(Stored):
    """Ties an exam's folder to its rows in the database, wherever the folder is moved."""

    PATH = STORE / "site.json"
    IF_DAMAGED = "Restore it from a backup: it ties this exam to its links and submissions."

    exam_id: str = ""


class Library:
    def __init__(self, folders: Sequence[Path], home: Path) -> None:
        self._given = tuple(dict.fromkeys(folder.resolve() for folder in folders))
        self._home = home
        self._opened: dict[Path, ServedExam] = {}
        self._folders: dict[str, Path] = {}

    def check(self) -> None:
        """Refuses any folder from the command line that cannot be served."""
        for folder in self._given:
            if not self.at(folder).issued.students:
                raise InputError(
                    f"{folder}: was built with --versions, so it has no students to give links to. "
                    "Build it with --roster to take answers online."
                )

    def workspace(self, name: str) -> Path:
        """A place for an exam's files. Once its `BUILT` holds a record, every worker serves it."""
        return self._home / name

    def all(self) -> list[ServedExam]:
        return list(self._readable())

    def find(self, exam_id: str) -> ServedExam | None:
        if exam_id not in self._folders:
            self.all()
        folder = self._folders.get(exam_id)
        exam = self.at(folder) if folder and folder.exists() else None
        return exam if exam and exam.id == exam_id else None

    def at(self, folder: Path) -> ServedExam:
        """As the folder now is: a build that adds a late student needs no restart."""
        version = modified(folder / INDEX)
        exam = self._opened.get(folder)
        if exam is None or exam.version != version:
            issued = open_exam(folder)
            exam = ServedExam(_identity(folder), issued, version)
            other = self._folders.get(exam.id, folder)
            if other.exists() and not other.samefile(folder):
                raise InputError(
                    f"{folder}: is a copy of {other}. To serve both, delete its {Identity.PATH}."
                )
            self._opened[folder], self._folders[exam.id] = exam, folder
        return exam

    def _readable(self) -> Iterator[ServedExam]:
        built = sorted(self._home.glob(f"*/{BUILT}/{INDEX.as_posix()}"), key=modified, reverse=True)
        for folder in dict.fromkeys([*self._given, *(index.parents[1].resolve() for index in built)]):
            try:
                yield self.at(folder)
            except (InputError, OSError) as error:
                _log.warning("Not served: %s", error)


def _identity(folder: Path) -> str:
    if not Identity.load(folder).exam_id:
        with store_lock(folder):
            if not Identity.load(folder).exam_id:
                Identity(exam_id=secrets.token_hex(6)).save(folder)
    return Identity.load(folder).exam_id
