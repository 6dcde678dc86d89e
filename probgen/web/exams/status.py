"""The status of a student or a class: who may answer, which answers count, and who may see solutions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from probgen.classfiles.students import Student
from probgen.classfiles.writing import Value, excel_csv_bytes
from probgen.exams.grading.decimal_marks import has_doubtful_comma
from probgen.exams.grading.results import StudentResult
from probgen.web.exams.enrolments import (
    Answers,
    Enrolment,
    Submission,
    SubmissionKind,
    enrolments_for,
    submissions_by_enrolment,
)
from probgen.web.exams.library import HostedExam
from probgen.web.exams.rules import MAX_ATTEMPTS, ExamRules, FeedbackTiming, for_file, load_rules
from probgen.web.site import Site


@dataclass(frozen=True)
class StudentStatus:
    rules: ExamRules
    enrolment: Enrolment
    submissions: Sequence[Submission]
    # The digest of the student's current paper.
    paper: str
    now: float

    @property
    def has_opened(self) -> bool:
        return self.rules.has_opened(self.now)

    @property
    def closes(self) -> float | None:
        """The student's closing time. An extension never makes it earlier."""
        usual, extension = self.rules.closes, self.enrolment.extension
        if self.rules.released:
            return extension if self.on_extension else None
        return usual if usual is None or extension is None else max(usual, extension)

    @property
    def on_extension(self) -> bool:
        return self.enrolment.extension is not None and self.now < self.enrolment.extension

    @property
    def has_ended(self) -> bool:
        """Whether their time is over. Seeing the solutions also ends it, even if the exam is reopened."""
        has_seen = self.enrolment.saw_solutions is not None and self.enrolment.saw_solutions <= self.now
        return has_seen or (self.rules.has_closed(self.now) and not self.on_extension)

    @property
    def attempts(self) -> int | None:
        return self.rules.attempts and self.rules.attempts + self.enrolment.extra_attempts

    @property
    def attempts_used(self) -> int:
        """The number of submissions for the current paper. Those for a replaced paper do not count."""
        return sum(
            one.kind == SubmissionKind.SUBMITTED and one.paper == self.paper for one in self.submissions
        )

    @property
    def attempts_left(self) -> int:
        return max(0, (self.attempts or MAX_ATTEMPTS + self.enrolment.extra_attempts) - self.attempts_used)

    @property
    def may_answer(self) -> bool:
        return self.has_opened and not self.has_ended and self.attempts_left > 0

    @cached_property
    def counted(self) -> Submission | None:
        return next((one for one in reversed(self.submissions) if one.is_valid), None)

    @property
    def draft_counts(self) -> bool:
        """Whether the saved answers are marked, which happens if time ends with nothing submitted."""
        return self.counted is None and self.has_ended and bool(self.enrolment.draft)

    @property
    def answers(self) -> Answers | None:
        """The answers to mark, or None if the student is absent."""
        return self.counted.answers if self.counted else self.enrolment.draft if self.draft_counts else None

    @property
    def submitted_at(self) -> float | None:
        return self.counted.received if self.counted else self.enrolment.saved if self.draft_counts else None

    @property
    def has_unsubmitted_draft(self) -> bool:
        """Whether the saved answers differ from what the student last submitted."""
        own = (one.answers for one in reversed(self.submissions) if one.kind == SubmissionKind.SUBMITTED)
        return self.enrolment.draft != next(own, {})

    @property
    def has_changed_since_submitting(self) -> bool:
        """Whether there are unsubmitted edits, ignoring those made before the instructor accepted answers."""
        counted = self.counted
        if counted is None or not self.has_unsubmitted_draft or self.enrolment.draft == counted.answers:
            return False
        return counted.kind == SubmissionKind.SUBMITTED or (self.enrolment.saved or 0) > counted.received

    @property
    def has_uncounted(self) -> bool:
        """Whether their last submission was late or past the limit on attempts."""
        return bool(self.submissions) and not self.submissions[-1].is_valid

    @property
    def saved_for_another_paper(self) -> bool:
        return bool(self.enrolment.draft) and self.enrolment.saved_paper not in (None, self.paper)

    @property
    def answered_another_paper(self) -> bool:
        return self.counted.paper != self.paper if self.counted else self.saved_for_another_paper

    def may_see_solutions(self, last_extension: float | None) -> bool:
        """Unless released, solutions wait until the last extension ends, because any one shows the method."""
        if self.may_answer or not self.has_opened:
            return False
        is_over = self.rules.has_closed(self.now) and self.now >= (last_extension or 0)
        return self.rules.released or (is_over and self.rules.feedback != FeedbackTiming.ON_RELEASE)

    @property
    def marked_at_once(self) -> bool:
        return self.rules.feedback == FeedbackTiming.AT_ONCE and self.has_opened and self.answers is not None


@dataclass(frozen=True)
class ClassStatus:
    exam: HostedExam
    rules: ExamRules
    now: float
    # In the roster's order, then those who have left it.
    rows: Sequence[tuple[Student, StudentStatus]]

    @classmethod
    def read(cls, site: Site, exam: HostedExam) -> Self:
        students, now = exam.issued.students, site.clock()
        enrolments = enrolments_for(site.database, exam.id, (student.id for student in students))
        with site.database.reading() as connection:
            rules, submitted = load_rules(connection, exam.id), submissions_by_enrolment(connection, exam.id)
        statuses = (
            StudentStatus(
                rules,
                enrolment,
                submitted.get(enrolment.id, ()),
                exam.paper_digest(enrolment.student_id),
                now,
            )
            for enrolment in enrolments
        )
        return cls(exam, rules, now, list(zip(students, statuses, strict=True)))

    @cached_property
    def statuses(self) -> dict[str, StudentStatus]:
        return {student.id: status for student, status in self.rows}

    @cached_property
    def enrolled(self) -> list[StudentStatus]:
        return [self.statuses[student_id] for student_id in self.exam.enrolled]

    @cached_property
    def results(self) -> list[StudentResult]:
        """The class's marks, online and on paper. In an exam in versions, the students have no status."""
        return self.exam.results({student.id: status.answers for student, status in self.rows})

    @cached_property
    def parts_on_paper(self) -> set[tuple[str, str]]:
        """The student and column of each part that is marked from paper."""
        on_paper, online = self.exam.on_paper, {student.id: status.answers for student, status in self.rows}
        return {
            (who, column)
            for who in on_paper.student_ids
            for column in self.exam.issued.columns
            if on_paper.counts_for(who, column, online.get(who))
        }

    def links(self, origin: str) -> dict[str, str]:
        return {status.enrolment.student_id: origin + status.enrolment.address for status in self.enrolled}

    def links_csv(self, origin: str) -> bytes:
        links = self.links(origin)
        rows = [(one.id, one.name, one.email, links[one.id]) for one in self.exam.enrolled.values()]
        return excel_csv_bytes([("student_id", "name", "email", "link"), *rows])

    def responses_csv(self) -> bytes:
        """Export the answers that count. The time column tells an empty submission from an absence."""
        rows = [
            (student.id, student.name, self._time(status.submitted_at), *self._cells(status.answers))
            for student, status in self.rows
            if status.answers is not None
        ]
        return excel_csv_bytes([("student_id", "name", "submitted", *self.exam.issued.columns), *rows])

    def history_csv(self) -> bytes:
        head = ("student_id", "name", "time", "receipt", "kind", "counts", *self.exam.issued.columns)
        return excel_csv_bytes([head, *(row for pair in self.rows for row in self._history(*pair))])

    def _history(self, student: Student, status: StudentStatus) -> Iterator[Sequence[Value]]:
        def row(time: float | None, receipt: str, kind: str, counts: bool, answers: Answers) -> list[Value]:
            facts = [student.id, student.name, self._time(time), receipt, kind, "yes" if counts else "no"]
            return [*facts, *self._cells(answers)]

        for one in status.submissions:
            yield row(one.received, one.receipt, one.kind.value, one is status.counted, one.answers)
        if status.has_unsubmitted_draft:
            yield row(status.enrolment.saved, "", "saved", status.draft_counts, status.enrolment.draft)

    def _cells(self, answers: Answers) -> list[str]:
        return [answers.get(column, "") for column in self.exam.issued.columns]

    def _time(self, moment: float | None) -> str:
        return "" if moment is None else for_file(moment, self.rules.time_zone)


def result_of(
    site: Site, exam: HostedExam, student_id: str, answers: Answers | None, with_paper: bool = True
) -> StudentResult:
    """One student's marks. The rest of the class is read only if it may settle what a comma means."""
    rows = ClassStatus.read(site, exam).rows if answers and has_doubtful_comma(answers.values()) else ()
    classmates = {student.id: status.answers for student, status in rows}
    return exam.results(classmates | {student_id: answers}, student_id, with_paper)[0]
