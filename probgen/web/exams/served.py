"""One built exam, with what is worth keeping in memory between requests."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path

from graders.keys import Key
from graders.numerals import DecimalMark
from probgen.documents.paper import part_letter
from probgen.exams.grading.grader import Grader, Script
from probgen.exams.grading.marking import Adjustments, adjusted, current_marking, settings_in_force
from probgen.exams.grading.results import StudentResult
from probgen.exams.grading.store import DECISIONS, MARKING
from probgen.exams.record import IssuedExam, digest_of, load_questions
from probgen.tables.students import Student

MOST_PAPERS_KEPT = 20_000

Version = tuple[int, ...]

_log = logging.getLogger(__name__)


def modified(path: Path) -> Version:
    """Differs whenever the file has been replaced."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino


@dataclass
class ServedExam:
    id: str
    issued: IssuedExam
    version: Version
    _grader: tuple[list[Version], Grader] | None = None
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
        sources = [exam.folder / MARKING, exam.folder / DECISIONS, *self._exam_files]
        versions = [modified(path) for path in sources]
        kept = self._grader
        if kept is None or kept[0] != versions:
            marking = adjusted(exam, current_marking(exam), Adjustments(), _log.warning)
            kept = self._grader = (versions, Grader(exam, settings_in_force(exam, marking)))
        return kept[1]

    @property
    def decimal_mark(self) -> DecimalMark:
        return self.grader.marker.settings.decimal_mark

    def keys(self, student_id: str) -> Mapping[str, Key]:
        """By column."""
        return _keys(self.issued.folder, self.issued.entries[student_id].digest)

    def paper_stamp(self, student_id: str) -> str:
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
    def _exam_files(self) -> list[Path]:
        return [path] if (path := self.issued.exam_file) else []


@lru_cache(maxsize=MOST_PAPERS_KEPT)
def _keys(folder: Path, digest: str) -> dict[str, Key]:
    return {
        f"{number}{part_letter(index)}": part.key
        for number, question in enumerate(load_questions(folder, digest), start=1)
        for index, part in enumerate(question.problem.parts)
    }
