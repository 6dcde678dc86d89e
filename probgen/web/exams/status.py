"""The status of a student or a class: who may answer, which answers count, and who may see solutions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from probgen.classfiles.students import Student
from probgen.classfiles.writing import Value, excel_csv_bytes
from probgen.exams.grading.decimal_marks import Convention, conventions_among, has_doubtful_comma
from probgen.exams.grading.results import PartResult, StudentResult
from probgen.web.exams.enrolments import (
    Answers,
    Enrolment,
    FreshPaper,
    Submission,
    SubmissionKind,
    enrolments_for,
    submissions_by_enrolment,
)
from probgen.web.exams.library import HostedExam
from probgen.web.exams.paper_answers import PaperAnswers
from probgen.web.exams.rules import MAX_ATTEMPTS, ExamRules, FeedbackTiming, for_file, load_rules
from probgen.web.site import Site

# Stands for the receipt of answers that were only saved.
SAVED = "saved"


class Attempt(NamedTuple):
    """Answers to mark. They are None for a student who is absent."""

    receipt: str
    answers: Answers | None
    received: float | None
    fresh_paper: FreshPaper | None
    late_penalty: int = 0

    def is_on_paper(self, on_paper: PaperAnswers, student_id: str, column: str) -> bool:
        """Whether this part is marked from what the student handed in on paper."""
        return student_id in on_paper and not (self.fresh_paper or (self.answers or {}).get(column))


@dataclass(frozen=True)
class StudentStatus:
    rules: ExamRules
    enrolment: Enrolment
    submissions: Sequence[Submission]
    # The digest of the paper that the build issued.
    issued_paper: str
    now: float

    @cached_property
    def fresh_papers(self) -> list[FreshPaper]:
        return [one for one in self.enrolment.fresh_papers if one.follows == self.issued_paper]

    @cached_property
    def papers(self) -> list[str]:
        """The digest of each paper that the student has had, apart from those that a build replaced."""
        return [self.issued_paper, *(one.id for one in self.fresh_papers)]

    @property
    def paper(self) -> str:
        return self.papers[-1]

    def fresh_paper(self, paper: str | None = None) -> FreshPaper | None:
        """The fresh paper with this digest, or else the current one. None means the issued paper."""
        return next((one for one in self.fresh_papers if one.id == (paper or self.paper)), None)

    @property
    def has_opened(self) -> bool:
        return self.rules.has_opened(self.now)

    @property
    def has_begun(self) -> bool:
        """Whether they may see the questions. Only a quiz has to be begun."""
        return self.has_opened and (self.rules.time_limit is None or self.enrolment.begun is not None)

    @property
    def minutes(self) -> int | None:
        return self.rules.time_limit and self.rules.time_limit + self.enrolment.extra_minutes

    @property
    def time_up(self) -> float | None:
        """When their own time limit ends."""
        begun = self.enrolment.begun
        return begun + 60 * self.minutes if begun is not None and self.minutes else None

    @property
    def extension(self) -> float | None:
        """Extra time moves the closing time too. After a release, it does so only for one who has begun."""
        own, rules = self.enrolment, self.rules
        if rules.time_limit and rules.closes and own.extra_minutes and (own.begun or not rules.released):
            return max(own.extension or 0, rules.closes + 60 * own.extra_minutes)
        return own.extension

    @property
    def due(self) -> float | None:
        """When their work starts to be late. An extension never makes it earlier."""
        return self.rules.closes and max(self.rules.closes, self.extension or 0)

    @property
    def closes(self) -> float | None:
        """When their answers stop being taken."""
        if self.rules.released:
            end = self.extension if self.on_extension else None
        else:
            end = self.rules.cutoff and max(self.rules.cutoff, self.extension or 0)
        return min(filter(None, (end, self.time_up)), default=None)

    @property
    def on_extension(self) -> bool:
        return self.extension is not None and self.now < self.extension

    @property
    def has_ended(self) -> bool:
        """Whether their time is over. Seeing the solutions also ends it, even if the exam is reopened."""
        if any(end is not None and end <= self.now for end in (self.enrolment.saw_solutions, self.time_up)):
            return True
        return self.rules.has_closed(self.now) and not self.on_extension

    def penalty_at(self, moment: float | None) -> int:
        return self.rules.penalty(self.due, moment) if self.due and moment else 0

    @property
    def attempts(self) -> int | None:
        return self.rules.attempts and self.rules.attempts + self.enrolment.extra_attempts

    @property
    def attempts_used(self) -> int:
        """Submissions for a paper that a build has replaced do not count."""
        return sum(
            one.kind == SubmissionKind.SUBMITTED and one.paper in self.papers for one in self.submissions
        )

    @property
    def attempts_left(self) -> int:
        return max(0, (self.attempts or MAX_ATTEMPTS + self.enrolment.extra_attempts) - self.attempts_used)

    @property
    def may_answer(self) -> bool:
        return self.has_opened and not self.has_ended and self.attempts_left > 0

    @property
    def needs_fresh_paper(self) -> bool:
        """Whether their next attempt has to start with new numbers."""
        before = self.fresh_papers[-1].attempts_before if self.fresh_papers else 0
        return self.rules.fresh_numbers and self.may_answer and self.attempts_used > before

    @property
    def takes_answers(self) -> bool:
        """Whether they may answer now, without first pressing a button to begin."""
        return self.may_answer and self.has_begun and not self.needs_fresh_paper

    @cached_property
    def counted(self) -> Submission | None:
        """The last valid submission. In homework, an earlier one may give the mark: see `Marks`."""
        return next((one for one in reversed(self.submissions) if one.is_valid), None)

    @property
    def draft_counts(self) -> bool:
        """Whether the saved answers are marked, which happens if time ends with nothing submitted."""
        return self.counted is None and self.has_ended and bool(self.enrolment.draft or self.enrolment.begun)

    @property
    def answers(self) -> Answers | None:
        """The last answers to mark, or None if the student is absent."""
        return self.counted.answers if self.counted else self.enrolment.draft if self.draft_counts else None

    @cached_property
    def to_mark(self) -> list[Attempt]:
        """The attempts that may count. Accepted answers replace all before them, and are never late."""
        if self.counted is None:
            saved = self.enrolment.saved if self.draft_counts else None
            return [Attempt(SAVED, self.answers, saved, self.fresh_paper(), self.penalty_at(saved))]
        found: list[Attempt] = []
        for one in self.submissions if self.rules.is_homework else ():
            if one.kind == SubmissionKind.ACCEPTED:
                found.clear()
            if one.is_valid and one.paper in self.papers:
                found.append(self._attempt(one))
        return found or [self._attempt(self.counted)]

    def _attempt(self, one: Submission) -> Attempt:
        penalty = self.penalty_at(one.received) if one.kind == SubmissionKind.SUBMITTED else 0
        return Attempt(one.receipt, one.answers, one.received, self.fresh_paper(one.paper), penalty)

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
        return self.counted.paper not in self.papers if self.counted else self.saved_for_another_paper

    def may_see_solutions(self, last_extension: float | None) -> bool:
        """Unless released, solutions wait until the last extension ends, because any one shows the method."""
        if self.may_answer or not self.has_opened:
            return False
        is_over = self.rules.has_closed(self.now) and self.now >= (last_extension or 0)
        return self.rules.released or (is_over and self.rules.feedback != FeedbackTiming.ON_RELEASE)

    @property
    def marked_at_once(self) -> bool:
        return self.rules.feedback == FeedbackTiming.AT_ONCE and self.has_begun and self.answers is not None

    @property
    def may_see_paper_marks(self) -> bool:
        """Papers are scanned and reviewed long after the closing time, so their marks await the release."""
        return self.rules.released and not self.may_answer

    def may_see_total(self, last_extension: float | None) -> bool:
        is_marked = self.marked_at_once or self.may_see_solutions(last_extension)
        return is_marked and (self.answers is not None or self.may_see_paper_marks)


class Marked(NamedTuple):
    attempt: Attempt
    result: StudentResult

    @property
    def parts(self) -> dict[str, PartResult]:
        return {part.column: part for part in self.result.parts}


@dataclass(frozen=True)
class Marks:
    """Each of a student's attempts that may count. There are several only in homework."""

    attempts: Sequence[Marked]

    @classmethod
    def of(
        cls,
        exam: HostedExam,
        status: StudentStatus,
        answers: Mapping[str, Answers | None],
        conventions: Mapping[str, Mapping[str, Convention]],
        on_paper: PaperAnswers | None,
    ) -> Self:
        """`answers` are the last of each student, and `conventions` are those found among them."""
        who, found = status.enrolment.student_id, []
        only_paper = on_paper and who in on_paper.paper_only
        for attempt in [Attempt(SAVED, None, None, None)] if only_paper else status.to_mark:
            own, settled = answers[who] if attempt.answers is None else attempt.answers, conventions
            if own != answers[who]:
                is_doubtful = own and has_doubtful_comma(own.values())
                settled = conventions_among({**answers, who: own}) if is_doubtful else {}
            name = attempt.receipt if status.rules.is_homework else None
            result = exam.result(who, own, settled.get(who, {}), attempt.fresh_paper, name, on_paper)
            found.append(Marked(attempt, replace(result, late_penalty=attempt.late_penalty)))
        return cls(found)

    @property
    def latest(self) -> Marked:
        return self.attempts[-1]

    @cached_property
    def counted(self) -> Marked:
        """The best after any late penalty, and the latest of equals.

        A part that a person has yet to mark is taken as right here, or that attempt might never be marked.
        """

        def promise(one: Marked) -> float:
            points = sum(part.worth if part.is_unmarked else part.points for part in one.result.parts)
            return round(points * (100 - one.result.late_penalty), 2)

        return max(reversed(self.attempts), key=promise)

    def find(self, receipt: str) -> Marked | None:
        return next((one for one in self.attempts if one.attempt.receipt == receipt), None)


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
    def on_paper(self) -> PaperAnswers:
        return self.exam.on_paper

    @cached_property
    def statuses(self) -> dict[str, StudentStatus]:
        return {student.id: status for student, status in self.rows}

    @cached_property
    def enrolled(self) -> list[StudentStatus]:
        return [self.statuses[student_id] for student_id in self.exam.enrolled]

    @cached_property
    def marks(self) -> dict[str, Marks]:
        answers = {student.id: status.answers for student, status in self.rows}
        conventions = conventions_among(answers)
        return {
            who: Marks.of(self.exam, status, answers, conventions, self.on_paper)
            for who, status in self.statuses.items()
        }

    @cached_property
    def results(self) -> list[StudentResult]:
        """The class's marks, online and on paper. In an exam in versions, the students have no status."""
        if self.exam.issued.versions:
            return self.exam.results_of_versions()
        return [marks.counted.result for marks in self.marks.values()]

    def counted_attempt(self, status: StudentStatus) -> Attempt:
        """The class is marked only if there is a choice."""
        if len(status.to_mark) == 1 or status.enrolment.student_id in self.on_paper.paper_only:
            return status.to_mark[-1]
        return self.marks[status.enrolment.student_id].counted.attempt

    @cached_property
    def parts_on_paper(self) -> set[tuple[str, str]]:
        """The student and column of each part that is marked from paper."""
        on_paper = self.on_paper
        counted = {who: marks.counted.attempt for who, marks in self.marks.items()}
        return {
            (who, column)
            for who in on_paper.student_ids
            for column in self.exam.issued.columns
            if who not in counted or counted[who].is_on_paper(on_paper, who, column)
        }

    @property
    def has_fresh_papers(self) -> bool:
        return any(marks.counted.attempt.fresh_paper for marks in self.marks.values())

    def links(self, origin: str) -> dict[str, str]:
        return {status.enrolment.student_id: origin + status.enrolment.address for status in self.enrolled}

    def links_csv(self, origin: str) -> bytes:
        links = self.links(origin)
        rows = [(one.id, one.name, one.email, links[one.id]) for one in self.exam.enrolled.values()]
        return excel_csv_bytes([("student_id", "name", "email", "link"), *rows])

    def responses_csv(self) -> bytes:
        """Export the answers that count. The time column tells an empty submission from an absence.

        Answers to fresh numbers are left out, because `probgen grade` knows only the issued paper.
        """
        rows = [
            (student.id, student.name, self._time(attempt.received), *self._cells(attempt.answers))
            for student, status in self.rows
            if (attempt := self.counted_attempt(status)).answers is not None and not attempt.fresh_paper
        ]
        return excel_csv_bytes([("student_id", "name", "submitted", *self.exam.issued.columns), *rows])

    def history_csv(self) -> bytes:
        head = ("student_id", "name", "time", "receipt", "kind", "counts", *self.exam.issued.columns)
        return excel_csv_bytes([head, *(row for pair in self.rows for row in self._history(*pair))])

    def _history(self, student: Student, status: StudentStatus) -> Iterator[Sequence[Value]]:
        def row(time: float | None, receipt: str, kind: str, counts: bool, answers: Answers) -> list[Value]:
            facts = [student.id, student.name, self._time(time), receipt, kind, "yes" if counts else "no"]
            return [*facts, *self._cells(answers)]

        counted = self.counted_attempt(status).receipt
        for one in status.submissions:
            yield row(one.received, one.receipt, one.kind.value, one.receipt == counted, one.answers)
        if status.has_unsubmitted_draft:
            yield row(status.enrolment.saved, "", "saved", status.draft_counts, status.enrolment.draft)

    def _cells(self, answers: Answers) -> list[str]:
        return [answers.get(column, "") for column in self.exam.issued.columns]

    def _time(self, moment: float | None) -> str:
        return "" if moment is None else for_file(moment, self.rules.time_zone)


def marks_of(
    site: Site,
    exam: HostedExam,
    status: StudentStatus,
    *,
    blank_if_absent: bool = False,
    with_paper: bool = True,
) -> Marks:
    """One student's marks. The rest of the class is read only if it may settle what a comma means."""
    typed = (text for attempt in status.to_mark for text in (attempt.answers or {}).values())
    rows = ClassStatus.read(site, exam).rows if has_doubtful_comma(typed) else ()
    answers = {student.id: other.answers for student, other in rows}
    answers[status.enrolment.student_id] = (status.answers or {}) if blank_if_absent else status.answers
    return Marks.of(exam, status, answers, conventions_among(answers), exam.on_paper if with_paper else None)
