"""Which exams are served: the folders on the command line, and those built in the site's data folder."""

import logging
import secrets
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from graders.kinds.base import AnswerKind
from graders.parsing.numerals import DecimalMark
from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from probgen.documents.paper import Paper
from probgen.exams.copies import Copies
from probgen.exams.grading.answers import SavedAnswers
from probgen.exams.grading.decimal_marks import Convention
from probgen.exams.grading.grader import Cohort, Grader, Script
from probgen.exams.grading.results import StudentResult
from probgen.exams.grading.settings import (
    Adjustments,
    Marking,
    apply_adjustments,
    current_marking,
    settings_in_force,
)
from probgen.exams.grading.store import DECISIONS, MARKING, STORE, Stored, store_lock
from probgen.exams.record import INDEX, IssuedExam, digest_of, load_keys, open_exam
from probgen.exams.scanning.placing import Scans
from probgen.exams.scanning.store import PAGES, Stack
from probgen.problems.record import part_letter
from probgen.web.exams.enrolments import Answers, FreshPaper
from probgen.web.exams.paper_answers import PaperAnswers, PaperOnly

BUILT = "out"
# In an exam's folder. It is outside the record, from which a build removes the papers that it did not issue.
FRESH = "fresh"

_log = logging.getLogger(__name__)

FileVersion = tuple[int, ...]


class ExamIdentity(Stored):
    """The exam's id in the database. It is stored in the exam's folder, so the folder can be moved."""

    PATH = STORE / "site.json"
    IF_DAMAGED = "Restore it from a backup: it ties this exam to its links and submissions."

    exam_id: str = ""


@dataclass
class HostedExam:
    """A built exam that the site serves, with caches of its keys and results."""

    id: str
    issued: IssuedExam
    version: FileVersion
    has_joined_course: bool = False
    _grader: tuple[list[FileVersion], Grader] | None = None
    _keys: dict[tuple[Path, str], dict[str, AnswerKind]] = field(default_factory=dict)
    _results: dict[tuple[str, str], tuple[object, Script, StudentResult]] = field(default_factory=dict)
    _scans: tuple[list[FileVersion], Scans] | None = None
    _saved: tuple[FileVersion, SavedAnswers] | None = None
    _on_paper: tuple[object, PaperAnswers] | None = None

    @property
    def title(self) -> str:
        return self.issued.heading.title

    @property
    def address(self) -> str:
        """The URL path of the instructor's page for this exam."""
        return f"/instructor/exams/{self.id}"

    @cached_property
    def enrolled(self) -> dict[str, Student]:
        return {one.id: one for one in self.issued.students if one.id not in self.issued.departed}

    @property
    def grader(self) -> Grader:
        """A grader that marks as `probgen grade` would now, including any edits to the exam file."""
        exam = self.issued
        versions = [file_version(path) for path in self._marking_files]
        kept = self._grader
        if kept is None or kept[0] != versions:
            marking = apply_adjustments(exam, current_marking(exam), Adjustments(), _log.warning)
            kept = self._grader = (versions, Grader(exam, settings_in_force(exam, marking)))
        return kept[1]

    @property
    def decimal_mark(self) -> DecimalMark:
        return self.grader.marker.settings.decimal_mark

    def grader_for(self, student_id: str, fresh: FreshPaper | None) -> Grader:
        """The usual grader, or else one for an exam that has only this student's fresh paper."""
        grader, issued = self.grader, self.issued
        if fresh is None:
            return grader
        paper = {"digest": fresh.digest, "fingerprints": fresh.fingerprints}
        index = issued.index.model_copy(
            update={"papers": (issued.entries[student_id].model_copy(update=paper),)}
        )
        return Grader(
            IssuedExam(issued.folder / FRESH, index), grader.marker.settings, grader.log_of(student_id)
        )

    def location(self, student_id: str, fresh: FreshPaper | None) -> tuple[Path, str]:
        """The folder and the digest by which a paper's questions are loaded."""
        folder = self.issued.folder
        return (folder / FRESH, fresh.digest) if fresh else (folder, self.issued.entries[student_id].digest)

    def paper(self, student_id: str, fresh: FreshPaper | None = None) -> Paper:
        return self.grader_for(student_id, fresh).paper(student_id)

    def keys(self, student_id: str, fresh: FreshPaper | None = None) -> Mapping[str, AnswerKind]:
        """Return a student's keys by column.

        Every save needs them, and whole papers are too large to cache.
        """
        if (location := self.location(student_id, fresh)) not in self._keys:
            self._keys[location] = {
                f"{number}{part_letter(index)}": key
                for number, keys in enumerate(load_keys(*location), start=1)
                for index, key in enumerate(keys)
            }
        return self._keys[location]

    def paper_digest(self, student_id: str) -> str:
        """Return a hash that changes only if the student is issued different problems."""
        return digest_of(self.issued.entries[student_id].fingerprints)

    def result(
        self,
        student_id: str,
        answers: Answers | None,
        conventions: Mapping[str, Convention],
        fresh: FreshPaper | None = None,
        attempt: str | None = None,
        on_paper: PaperAnswers | None = None,
    ) -> StudentResult:
        """Mark one student. None means no answers online. Unchanged results are cached.

        `attempt` names one of several that are each marked, with the decisions that were made about it.
        """
        grader = self.grader_for(student_id, fresh)
        script = replace(grader.script(student_id, answers), conventions=conventions)
        # What was handed in on paper answers the issued numbers.
        if on_paper and not fresh:
            script = on_paper.combined(script)
        if attempt is not None:
            script = grader.with_own_decisions(script)
        return self._marked(grader, f"{attempt}", script)

    def results_of_versions(self) -> list[StudentResult]:
        """An exam in versions has no roster, so its class is whoever handed in a paper."""
        cohort = self.on_paper.cohort
        return [self._marked(cohort.grader, "", cohort.script(one.id)) for one in cohort.students]

    def with_marking(self, marking: Marking) -> "HostedExam":
        """A copy that marks under settings which have not been saved."""
        grader = Grader(self.issued, settings_in_force(self.issued, marking))
        versions = [file_version(path) for path in self._marking_files]
        return replace(self, _grader=(versions, grader), _results={})

    @property
    def scans(self) -> Scans:
        versions = [file_version(self.issued.folder / path) for path in (Stack.PATH, PAGES, Copies.PATH)]
        kept = self._scans
        if kept is None or kept[0] != versions:
            kept = self._scans = (versions, Scans(self.issued))
        return kept[1]

    @property
    def on_paper(self) -> PaperAnswers:
        folder, kept = self.issued.folder, self._on_paper
        version, saved = file_version(folder / SavedAnswers.PATH), self._saved
        if saved is None or saved[0] != version:
            saved = self._saved = (version, SavedAnswers.load(folder))
        grader, scans = self.grader, self.scans
        sources = (grader, scans, version, file_version(folder / PaperOnly.PATH))
        if kept is None or kept[0] != sources:
            cohort, paper_only = Cohort(grader, saved[1], scans.scripts), PaperOnly.load(folder).students
            kept = self._on_paper = (sources, PaperAnswers(cohort, frozenset(paper_only)))
        return kept[1]

    def _marked(self, grader: Grader, source: str, script: Script) -> StudentResult:
        kept = self._results.get((source, script.student_id))
        if kept is None or kept[:2] != (grader.marker.settings, script):
            kept = (grader.marker.settings, script, grader.marker(script))
            self._results[source, script.student_id] = kept
        return kept[2]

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
            self.at(folder)

    def workspace(self, name: str) -> Path:
        """Return the folder for an exam made on the site.

        It is served once its `BUILT` folder has a record.
        """
        return self._home / name

    def workspaces(self) -> list[Path]:
        return [folder for folder in self._home.glob("*") if folder.is_dir()]

    def workspace_of(self, exam: HostedExam) -> Path | None:
        """Return None for an exam from the command line."""
        workspace = self.workspace(exam.issued.folder.parent.name)
        return workspace if (workspace / BUILT).resolve() == exam.issued.folder.resolve() else None

    def all(self) -> list[HostedExam]:
        return list(self._readable())

    def find(self, exam_id: str) -> HostedExam | None:
        if exam_id not in self._folders:
            self.all()
        folder = self._folders.get(exam_id)
        exam = self.at(folder) if folder and folder.exists() else None
        return exam if exam and exam.id == exam_id else None

    def at(self, folder: Path) -> HostedExam:
        """Open the exam in `folder`, again if it was rebuilt, so that adding a student needs no restart."""
        version = file_version(folder / INDEX)
        exam = self._opened.get(folder)
        if exam is None or exam.version != version:
            issued = open_exam(folder)
            exam = HostedExam(_exam_id(folder), issued, version)
            other = self._folders.get(exam.id, folder)
            if other.exists() and not other.samefile(folder):
                raise InputError(
                    f"{folder}: is a copy of {other}. To serve both, delete its {ExamIdentity.PATH}."
                )
            self._opened[folder], self._folders[exam.id] = exam, folder
        return exam

    def _readable(self) -> Iterator[HostedExam]:
        built = sorted(self._home.glob(f"*/{BUILT}/{INDEX.as_posix()}"), key=file_version, reverse=True)
        for folder in dict.fromkeys([*self._given, *(index.parents[1].resolve() for index in built)]):
            try:
                yield self.at(folder)
            except (InputError, OSError) as error:
                _log.warning("Not served: %s", error)


def _exam_id(folder: Path) -> str:
    if not ExamIdentity.load(folder).exam_id:
        with store_lock(folder):
            if not ExamIdentity.load(folder).exam_id:
                ExamIdentity(exam_id=secrets.token_hex(6)).save(folder)
    return ExamIdentity.load(folder).exam_id


def file_version(path: Path) -> FileVersion:
    """Return a value that changes whenever the file is replaced."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino
