"""The list of exams, and who has submitted to each."""

from fastapi import Request, Response

from probgen.web.exams.register import Register
from probgen.web.instructor.finding import EXAM, TheRegister
from probgen.web.pages import render
from probgen.web.signing_in import instructor_router
from probgen.web.site import TheSite

router = instructor_router()


@router.get("")
def exams_page(request: Request, site: TheSite) -> Response:
    return render(
        request, "instructor/exams", registers=[Register.read(site, exam) for exam in site.exams.all()]
    )


@router.get(EXAM)
def students_page(request: Request, register: TheRegister, find: str = "") -> Response:
    sought = find.strip().casefold()
    rows = [
        (student, standing)
        for student, standing in register.rows
        if sought
        in " ".join([student.id, student.name, *(one.receipt for one in standing.submissions)]).casefold()
    ]
    return render(request, "instructor/students", exam=register.exam, register=register, rows=rows, find=find)
