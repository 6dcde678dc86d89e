"""The review queue, the grades and the class report."""

import re
from base64 import b64encode
from collections.abc import Callable
from hashlib import sha256

from fastapi import HTTPException, Request, Response
from fastapi.responses import HTMLResponse

from graders.marking import preview
from probgen.exams.grading.results import PartResult, StudentResult, review_queue
from probgen.exams.reports import sheets
from probgen.exams.reports.class_report import class_report
from probgen.web.exams.register import Register
from probgen.web.exams.served import ServedExam
from probgen.web.guard import POLICY
from probgen.web.instructor.finding import EXAM, TheRegister
from probgen.web.pages import download, render
from probgen.web.signing_in import instructor_router

QUEUE_SHOWN = 25
FILES: dict[str, Callable[[Register], bytes]] = {
    "grades.csv": lambda register: sheets.grades_csv(register.exam.issued, register.results),
    "grades.xlsx": lambda register: sheets.grades_xlsx(register.exam.issued, register.results),
    "marks.csv": lambda register: sheets.marks_csv(register.results),
    "responses.csv": Register.responses_csv,
    "history.csv": Register.history_csv,
}

router = instructor_router(EXAM)


@router.get("/review")
def review_page(request: Request, register: TheRegister) -> Response:
    exam, queue = register.exam, review_queue(register.results)
    shown = [(result, part, _readings(exam, result, part)) for result, part in queue[:QUEUE_SHOWN]]
    return render(request, "instructor/review", exam=exam, register=register, queue=shown, waiting=len(queue))


@router.get("/grades")
def grades_page(request: Request, register: TheRegister) -> Response:
    return render(request, "instructor/grades", exam=register.exam, register=register)


@router.get("/grades/{name}")
def grades_file(register: TheRegister, name: str) -> Response:
    if name not in FILES:
        raise HTTPException(404)
    return download(FILES[name](register), name)


@router.get("/report")
def report_page(register: TheRegister) -> Response:
    """The page that `probgen grade` writes. The policy admits its one style sheet, by its hash."""
    page = class_report(register.exam.issued.heading, register.results).encode(errors="replace")
    style = re.search(rb"<style>(.*?)</style>", page, re.DOTALL)
    digest = b64encode(sha256(style[1] if style else b"").digest()).decode()
    policy = POLICY.replace("style-src 'self'", f"style-src 'sha256-{digest}'")
    return HTMLResponse(page, headers={"Content-Security-Policy": policy})


def _readings(exam: ServedExam, result: StudentResult, part: PartResult) -> dict[str, str]:
    """Each way of reading a doubtful answer, with a text that can be read in that way alone."""
    key = exam.keys(result.student_id)[part.column]
    plain: dict[str, str] = {}
    for reading in part.mark.readings:
        # "1.234" could be thousands, and "1.2340" could not.
        for text in (reading, re.sub(r"\.[0-9]{3}(?![0-9])", r"\g<0>0", reading)):
            if preview(text, key, exam.decimal_mark) == (True, f"read as {reading}"):
                plain.setdefault(reading, text)
    return plain
