"""A student's own page in a course, with all their work and marks."""

import math
from dataclasses import dataclass

from fastapi import APIRouter, Request, Response

from probgen.exams.grading.results import StudentResult
from probgen.web.courses.access import StudentDep
from probgen.web.courses.courses import exams_of, find_course
from probgen.web.courses.students import CourseStudent
from probgen.web.exams.enrolments import enrolment_for, last_extension, submissions_of
from probgen.web.exams.library import HostedExam
from probgen.web.exams.mark_requests import MarkRequest, requests_of
from probgen.web.exams.rules import load_rules
from probgen.web.exams.status import StudentStatus, marks_of
from probgen.web.pages import render
from probgen.web.site import Site, SiteDep
from probgen.web.staff.roster_sync import follow_roster

router = APIRouter(prefix="/me/{link}")


@dataclass(frozen=True)
class ExamWork:
    exam: HostedExam
    status: StudentStatus
    # None until the student may see their marks.
    result: StudentResult | None
    requests: list[MarkRequest]

    @property
    def is_listed(self) -> bool:
        """An exam with no opening time may be next week's paper exam, so its link is not given away."""
        status = self.status
        has_link = status.enrolment.saved is not None or bool(status.submissions)
        has_closed = status.has_opened and status.rules.has_closed(status.now)
        return status.rules.opens is not None or has_closed or has_link

    @property
    def on_paper(self) -> bool:
        return self.status.answers is None and self.result is not None and not self.result.absent


def exam_work(site: Site, exam: HostedExam, student: CourseStudent) -> ExamWork:
    who = student.student_id
    enrolment = enrolment_for(site.database, exam.id, who)
    with site.database.reading() as connection:
        rules, submissions = load_rules(connection, exam.id), submissions_of(connection, enrolment.id)
        status = StudentStatus(rules, enrolment, submissions, exam.paper_digest(who), site.clock())
        is_marked = status.may_see_total(last_extension(connection, exam.id))
        requests = requests_of(connection, enrolment.id)
    if not is_marked:
        return ExamWork(exam, status, None, requests)
    marks = marks_of(site, exam, status, with_paper=status.may_see_paper_marks)
    return ExamWork(exam, status, marks.counted.result, requests)


@router.get("")
def home_page(request: Request, site: SiteDep, student: StudentDep) -> Response:
    with site.database.reading() as connection:
        course = find_course(connection, student.course_id)
    is_awaited = any(not student.sits(exam) for exam in follow_roster(site, student.course_id))
    work = (
        exam_work(site, exam, student) for exam in exams_of(site, student.course_id) if student.sits(exam)
    )
    listed = sorted((it for it in work if it.is_listed), key=_urgency)
    return render(request, "student/home", course=course, student=student, work=listed, is_awaited=is_awaited)


def _urgency(work: ExamWork) -> tuple[int, float]:
    """Open work comes first, by its due time, then what has yet to open, and then the latest past work."""
    status = work.status
    if status.may_answer:
        return 0, status.due or math.inf
    return (2, -(status.due or 0)) if status.has_opened else (1, status.rules.opens or math.inf)
