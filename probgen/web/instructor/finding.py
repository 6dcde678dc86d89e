"""The exam that an address names."""

from typing import Annotated

from fastapi import Depends, HTTPException

from probgen.web.exams.register import Register
from probgen.web.exams.served import ServedExam
from probgen.web.site import TheSite

EXAM = "/exams/{exam_id}"


def _exam(site: TheSite, exam_id: str) -> ServedExam:
    if exam := site.exams.find(exam_id):
        return exam
    raise HTTPException(404, "No such exam is being served.")


TheExam = Annotated[ServedExam, Depends(_exam)]


def _register(site: TheSite, exam: TheExam) -> Register:
    if not exam.issued.students:
        raise HTTPException(303, headers={"Location": f"{exam.address}/papers"})
    return Register.read(site, exam)


TheRegister = Annotated[Register, Depends(_register)]
