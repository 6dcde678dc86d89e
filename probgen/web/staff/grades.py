"""The review queue, the grades and the class report."""

import re
from base64 import b64encode
from collections.abc import Callable
from hashlib import sha256

from fastapi import HTTPException, Request, Response
from fastapi.responses import HTMLResponse

from probgen.exams.grading.results import PartResult, StudentResult, review_queue
from probgen.exams.reports import sheets
from probgen.exams.reports.class_report import class_report
from probgen.exams.reports.feedback import FEEDBACK, has_current_feedback
from probgen.web.courses.access import staff_router
from probgen.web.exams.library import HostedExam
from probgen.web.exams.status import ClassStatus
from probgen.web.forms import PostedForm
from probgen.web.jobs.job import Job, start_task
from probgen.web.middleware import POLICY
from probgen.web.pages import download, redirect, render
from probgen.web.site import SiteDep
from probgen.web.staff.exams import EXAM, AnyClassDep, ClassStatusDep, ExamDep
from probgen.web.staff.papers import zipped

QUEUE_SHOWN = 25


def _feedback_zip(class_status: ClassStatus) -> bytes:
    if not has_current_feedback(class_status.exam.grader, class_status.results):
        raise HTTPException(404, "The marks have changed. Make the feedback again, under Grades.")
    return zipped(class_status.exam.issued.folder / FEEDBACK)


FILES: dict[str, Callable[[ClassStatus], bytes]] = {
    "grades.csv": lambda class_status: sheets.grades_csv(class_status.exam.issued, class_status.results),
    "grades.xlsx": lambda class_status: sheets.grades_xlsx(class_status.exam.issued, class_status.results),
    "marks.csv": lambda class_status: sheets.marks_csv(class_status.results),
    "feedback.zip": _feedback_zip,
    "responses.csv": ClassStatus.responses_csv,
    "history.csv": ClassStatus.history_csv,
}

router = staff_router(EXAM)


@router.get("/review")
def review_page(request: Request, class_status: ClassStatusDep) -> Response:
    exam, waiting = class_status.exam, review_queue(class_status.results)
    # Scanned answers are reviewed beside the handwriting, on a page of their own.
    queue = [
        (result, part)
        for result, part in waiting
        if not (result.pages and (result.student_id, part.column) in class_status.parts_on_paper)
    ]
    shown = [(result, part, plain_readings(exam, result, part)) for result, part in queue[:QUEUE_SHOWN]]
    return render(
        request,
        "staff/review",
        exam=exam,
        class_status=class_status,
        queue=shown,
        waiting=len(queue),
        scanned=len(waiting) - len(queue),
    )


@router.get("/grades")
def grades_page(request: Request, site: SiteDep, class_status: AnyClassDep) -> Response:
    exam = class_status.exam
    return render(
        request,
        "staff/grades",
        exam=exam,
        class_status=class_status,
        feedback_job=Job.of(site, exam, "feedback"),
        has_feedback=has_current_feedback(exam.grader, class_status.results),
    )


@router.post("/grades/feedback")
def make_feedback(site: SiteDep, exam: ExamDep, _form: PostedForm) -> Response:
    start_task(site, exam, "feedback")
    return redirect(f"{exam.address}/grades")


@router.get("/grades/{name}")
def grades_file(class_status: AnyClassDep, name: str) -> Response:
    if name not in FILES:
        raise HTTPException(404)
    return download(FILES[name](class_status), name)


@router.get("/report")
def report_page(class_status: AnyClassDep) -> Response:
    """Serve the report that `probgen grade` writes. The security policy allows its style sheet by hash."""
    page = class_report(class_status.exam.issued.heading, class_status.results).encode(errors="replace")
    style = re.search(rb"<style>(.*?)</style>", page, re.DOTALL)
    digest = b64encode(sha256(style[1] if style else b"").digest()).decode()
    policy = POLICY.replace("style-src 'self'", f"style-src 'sha256-{digest}'")
    return HTMLResponse(page, headers={"Content-Security-Policy": policy})


def plain_readings(exam: HostedExam, result: StudentResult, part: PartResult) -> dict[str, str]:
    """Map each reading of an ambiguous answer to a text that has only that reading."""
    key = exam.keys(result.paper_id)[part.column]
    plain: dict[str, str] = {}
    for reading in part.mark.readings:
        # "1.234" could be thousands, and "1.2340" could not.
        for text in (reading, re.sub(r"\.[0-9]{3}(?![0-9])", r"\g<0>0", reading)):
            if key.preview(text, exam.decimal_mark) == (True, f"read as {reading}"):
                plain.setdefault(reading, text)
    return plain
