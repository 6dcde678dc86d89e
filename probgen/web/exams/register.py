"""A whole class at one moment, and the files made from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from probgen.classfiles.students import Student
from probgen.classfiles.writing import Value
from probgen.exams.grading.results import StudentResult
from probgen.exams.reports.sheets import for_excel
from probgen.web.exams.rules import ExamRules, load_rules
from probgen.web.exams.seats import Answers, seats_for, submissions_by_seat
from probgen.web.exams.served import ServedExam
from probgen.web.exams.standing import Standing
from probgen.web.exams.times import for_file
from probgen.web.site import Site


@dataclass(frozen=True)
class Register:
    exam: ServedExam
    rules: ExamRules
    now: float
    # In the roster's order, then those who have left it.
    rows: Sequence[tuple[Student, Standing]]

    @classmethod
    def read(cls, site: Site, exam: ServedExam) -> Self:
        students, now = exam.issued.students, site.clock()
        seats = seats_for(site.database, exam.id, (student.id for student in students))
        with site.database.reading() as connection:
            rules, handed_in = load_rules(connection, exam.id), submissions_by_seat(connection, exam.id)
        standings = (
            Standing(rules, seat, handed_in.get(seat.id, ()), exam.paper_stamp(seat.student_id), now)
            for seat in seats
        )
        return cls(exam, rules, now, list(zip(students, standings, strict=True)))

    @cached_property
    def standings(self) -> dict[str, Standing]:
        return {student.id: standing for student, standing in self.rows}

    @cached_property
    def enrolled(self) -> list[Standing]:
        return [self.standings[student_id] for student_id in self.exam.enrolled]

    @cached_property
    def results(self) -> list[StudentResult]:
        return self.exam.results({student.id: standing.answers for student, standing in self.rows})

    def links(self, origin: str) -> dict[str, str]:
        return {standing.seat.student_id: origin + standing.seat.address for standing in self.enrolled}

    def links_csv(self, origin: str) -> bytes:
        links = self.links(origin)
        rows = [(one.id, one.name, one.email, links[one.id]) for one in self.exam.enrolled.values()]
        return for_excel([("student_id", "name", "email", "link"), *rows])

    def responses_csv(self) -> bytes:
        """What counts, for `probgen grade`. The time tells it an empty submission from an absence."""
        rows = [
            (student.id, student.name, self._time(standing.handed_in), *self._cells(standing.answers))
            for student, standing in self.rows
            if standing.answers is not None
        ]
        return for_excel([("student_id", "name", "submitted", *self.exam.issued.columns), *rows])

    def history_csv(self) -> bytes:
        head = ("student_id", "name", "time", "receipt", "kind", "counts", *self.exam.issued.columns)
        return for_excel([head, *(row for pair in self.rows for row in self._history(*pair))])

    def _history(self, student: Student, standing: Standing) -> Iterator[Sequence[Value]]:
        def row(time: float | None, receipt: str, kind: str, counts: bool, answers: Answers) -> list[Value]:
            facts = [student.id, student.name, self._time(time), receipt, kind, "yes" if counts else "no"]
            return [*facts, *self._cells(answers)]

        for one in standing.submissions:
            yield row(one.received, one.receipt, one.kind.value, one is standing.counted, one.answers)
        if standing.has_unsubmitted_draft:
            yield row(standing.seat.saved, "", "saved", standing.draft_counts, standing.seat.draft)

    def _cells(self, answers: Answers) -> list[str]:
        return [answers.get(column, "") for column in self.exam.issued.columns]

    def _time(self, moment: float | None) -> str:
        return "" if moment is None else for_file(moment, self.rules.time_zone)
