"""One built exam, with what is worth keeping in memory between requests."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from graders.kinds import Key
from graders.numerals import DecimalMark
from probgen.classfiles.students import Student
from probgen.documents.paper import Paper, part_letter
from probgen.exams.grading.grader import Grader, Script
from probgen.exams.grading.results import StudentResult
from probgen.exams.grading.settings import Adjustments, adjusted, current_marking, settings_in_force
from probgen.exams.grading.store import DECISIONS, MARKING
from probgen.exams.record import IssuedExam, digest_of, load_keys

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
            marking = adjusted(exam, current_marking(exam), Adjustments(), _log.warning)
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
    def _marking_files(self) -> list[Path]:
        exam = self.issued
        return [path for path in (exam.folder / MARKING, exam.folder / DECISIONS, exam.exam_file) if path]
