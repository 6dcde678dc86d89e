"""Everyone who is to be graded: the roster or, with versions, whoever handed in answers."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from probgen.exams.grading.answers import KeptAnswers, Sitting
from probgen.exams.grading.grader import Grader, Script
from probgen.exams.grading.results import Decision, PartResult, StudentResult, written
from probgen.exams.grading.store import listed
from probgen.parallel import Workers
from probgen.tables.students import Student


@dataclass(frozen=True)
class Cohort:
    grader: Grader
    kept: KeptAnswers

    @cached_property
    def sittings(self) -> dict[str, Sitting]:
        """Those whose paper is in the record."""
        papers = self.grader.exam.entries
        return {
            one.student_id: one for one in self.kept.sittings if (one.version or one.student_id) in papers
        }

    @cached_property
    def students(self) -> Sequence[Student]:
        return self.grader.exam.students or [sitting.student for sitting in self.sittings.values()]

    def mark(self, workers: Workers) -> list[StudentResult]:
        scripts = [self._script(student.id) for student in self.students]
        return list(workers.map(self.grader.marker, scripts, "Marking"))

    def mark_again(
        self, results: Sequence[StudentResult], student_ids: Collection[str], workers: Workers
    ) -> list[StudentResult]:
        scripts = [self._script(student_id) for student_id in student_ids]
        fresh = {result.student_id: result for result in workers.map(self.grader.marker, scripts, "Marking")}
        return [fresh.get(result.student_id, result) for result in results]

    def parts_of(self, result: StudentResult) -> Sequence[PartResult]:
        return result.parts or self.grader.grade(result.student_id, {}).parts

    def notices(self, results: Sequence[StudentResult], log: Sequence[Decision]) -> Iterator[str]:
        """Everyone and everything that the grades leave out, and totals that cannot be compared."""
        departed = self.grader.exam.departed
        if absent := [one for one in results if one.absent and one.student_id not in departed]:
            names = listed(Student(one.student_id, one.name).label for one in absent)
            yield f"No answers from {names}. Absent students' grades are left blank."
        if paperless := [
            one.student.label for one in self.kept.sittings if one.student_id not in self.sittings
        ]:
            yield f"No paper is on record for {listed(paperless)}. Their answers are kept, but not graded."
        parts = {(result.student_id, part.column): part for result in results for part in result.parts}
        typed = [(student_id, column) for student_id, one in self.sittings.items() for column in one.typed]
        if stray := [box for box in typed if box not in parts]:
            yield f"These answers are to parts that the student's paper does not have: {_boxes(stray)}."
        latest = {(decision.student_id, decision.column): decision for decision in log}
        graded = {result.student_id for result in results}
        standing = [box for box, decision in latest.items() if box[0] in graded and not decision.withdraws]
        if stale := [box for box in standing if box not in parts or parts[box].stale_decision]:
            yield f"Your decision is not applied where the answer or paper has changed: {_boxes(stale)}."
        if len(maxima := sorted({result.out_of for result in results if not result.absent})) > 1:
            yield (
                f"The papers are out of {written(maxima[0])} to {written(maxima[-1])} points, so compare "
                "'percent' and not 'total'. In a pool, one letter may stand for different parts."
            )

    def _script(self, student_id: str) -> Script:
        if sitting := self.sittings.get(student_id):
            return self.grader.script(student_id, sitting.answers, sitting.version, sitting.name)
        return self.grader.script(student_id, None)


def _boxes(boxes: Sequence[tuple[str, str]]) -> str:
    return listed(f"{student_id} {column}" for student_id, column in boxes)
