"""Which exams are served: the folders on the command line, and those built in the site's data folder."""

import logging
import secrets
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from graders.kinds import Key
from graders.parsing.numerals import DecimalMark
from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from probgen.documents.paper import Paper
from probgen.exams.grading.grader import Grader, Script
from probgen.exams.grading.results import StudentResult
from probgen.exams.grading.settings import Adjustments, apply_adjustments, current_marking, settings_in_force
from probgen.exams.grading.store import DECISIONS, MARKING, STORE, Stored, store_lock
from probgen.exams.record import INDEX, IssuedExam, digest_of, load_keys, open_exam
from probgen.problems.record import part_letter

BUILT = "out"

_log = logging.getLogger(__name__)

Version = tuple[int, ...]


class Identity(Stored):
    """Ties an exam's folder to its rows in the database, wherever the folder is moved."""

    PATH = STORE / "site.json"
    IF_DAMAGED = "Restore it from a backup: it ties this exam to its links and submissions."

    exam_id: str = ""


@dataclass
class HostedExam:
    id: str
    issued: IssuedExam
    version: Version
    _grader: tuple[list[Version], Grader] | None = None
    _keys: dict[str, dict[str, Key]] = field(default_factory=dict)
    _results: dict[str, tuple[object, Script, StudentResult]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.issued.heading.title

    @property
    def address(self) -> str:
        """Of the instructor's page."""
        return f"/instructor/exams/{self.id}"

    @cached_property
    def enrolled(self) -> dict[str, Student]:
        return {one.id: one for one in self.issued.students if one.id not in self.issued.departed}

    @property
    def grader(self) -> Grader:
        """Marks as `probgen grade` would now, which includes edits to the exam file."""
        exam = self.issued
        versions = [modified(path) for path in self._marking_files]
        kept = self._grader
        if kept is None or kept[0] != versions:
            marking = apply_adjustments(exam, current_marking(exam), Adjustments(), _log.warning)
            kept = self._grader = (versions, Grader(exam, settings_in_force(exam, marking)))
        return kept[1]

    @property
    def decimal_mark(self) -> DecimalMark:
        return self.grader.marker.settings.decimal_mark

    def paper(self, student_id: str) -> Paper:
        return self.grader.paper(student_id)

    def keys(self, student_id: str) -> Mapping[str, Key]:
        """By column. Whole papers are too large to keep for a faculty, but every save needs these."""
        if student_id not in self._keys:
            problems = load_keys(self.issued.folder, self.issued.entries[student_id].digest)
            self._keys[student_id] = {
                f"{number}{part_letter(index)}": key
                for number, keys in enumerate(problems, start=1)
                for index, key in enumerate(keys)
            }
        return self._keys[student_id]

    def paper_digest(self, student_id: str) -> str:
        """Changes only if the student's problems are drawn again."""
        return digest_of(self.issued.entries[student_id].fingerprints)

    def results(self, answers: Mapping[str, Mapping[str, str] | None]) -> list[StudentResult]:
        """For each student in `answers`, where None is an absence. Marks again only what has changed."""
        grader, results = self.grader, []
        for student_id, typed in answers.items():
            script, kept = grader.script(student_id, typed), self._results.get(student_id)
            if kept is None or kept[:2] != (grader.marker.settings, script):
                kept = self._results[student_id] = (grader.marker.settings, script, grader.marker(script))
            results.append(kept[2])
        return results

    @cached_property
    def _marking_files(self) -> list[Path]:
        exam = self.issued
        return [path for path in (exam.folder / MARKING, exam.folder / DECISIONS, exam.exam_file) if path]


class ExamLibrary:
    def __init__(self, folders: Sequence[Path], home: Path) -> None:
        self._given = tuple(dict.fromkeys(folder.resolve() for folder in folders))
        self._home = home
        self._opened: dict[Path, HostedExam] = {}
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

    def all(self) -> list[HostedExam]:
        return list(self._readable())

    def find(self, exam_id: str) -> HostedExam | None:
        if exam_id not in self._folders:
            self.all()
        folder = self._folders.get(exam_id)
        exam = self.at(folder) if folder and folder.exists() else None
        return exam if exam and exam.id == exam_id else None

    def at(self, folder: Path) -> HostedExam:
        """As the folder now is: a build that adds a late student needs no restart."""
        version = modified(folder / INDEX)
        exam = self._opened.get(folder)
        if exam is None or exam.version != version:
            issued = open_exam(folder)
            exam = HostedExam(_identity(folder), issued, version)
            other = self._folders.get(exam.id, folder)
            if other.exists() and not other.samefile(folder):
                raise InputError(
                    f"{folder}: is a copy of {other}. To serve both, delete its {Identity.PATH}."
                )
            self._opened[folder], self._folders[exam.id] = exam, folder
        return exam

    def _readable(self) -> Iterator[HostedExam]:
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


def modified(path: Path) -> Version:
    """Differs whenever the file has been replaced."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino
