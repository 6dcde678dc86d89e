"""Answers that were handed in on paper, and how they combine with those that were sent online."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from probgen.exams.grading.grader import Cohort, Script
from probgen.exams.grading.store import STORE, Stored, store_lock


class PaperOnly(Stored):
    """The students whose online answers an instructor has set aside."""

    PATH = STORE / "paper-only.json"
    IF_DAMAGED = "Delete it, and choose again on each student's page which answers count."

    students: tuple[str, ...] = ()


def count_only_paper(folder: Path, student_id: str, only: bool) -> None:
    with store_lock(folder):
        others = [who for who in PaperOnly.load(folder).students if who != student_id]
        PaperOnly(students=(*others, *[student_id] * only)).save(folder)


@dataclass(frozen=True)
class PaperAnswers:
    """Scans, sheets of responses, and answers that were typed in.

    For a student who also answered online, the online answer to each part counts, and the paper fills the
    parts that are blank online. For those in `paper_only`, the online answers are left out.
    """

    cohort: Cohort
    paper_only: frozenset[str]

    def __contains__(self, student_id: str) -> bool:
        return student_id in self.cohort.sittings or student_id in self.cohort.scanned

    @cached_property
    def student_ids(self) -> list[str]:
        return [student.id for student in self.cohort.students if student.id in self]

    def differs_from(self, student_id: str, online: Mapping[str, str] | None) -> bool:
        """Whether the student has both. A sheet that only repeats their online answers is not a paper."""
        if online is None or student_id not in self:
            return False
        on_paper = self.cohort.script(student_id)
        written = (on_paper.answers or {}).items()
        return bool(on_paper.pages) or any(online.get(column) != answer.text for column, answer in written)

    def combined(self, online: Script) -> Script:
        if online.student_id not in self:
            return online
        on_paper = self.cohort.script(online.student_id)
        if online.student_id in self.paper_only:
            return on_paper
        sent = {column: answer for column, answer in (online.answers or {}).items() if answer.text}
        conventions = {column: it for column, it in on_paper.conventions.items() if column not in sent}
        return replace(
            on_paper,
            answers={**(on_paper.answers or {}), **sent},
            conventions={**conventions, **online.conventions},
        )
