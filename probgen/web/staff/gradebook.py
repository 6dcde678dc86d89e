"""Filling an exam's totals into the gradebook file that an LMS exported."""

from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import HTTPException, Request, Response

from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.exams.grading.regrading import summarised
from probgen.exams.record import digest_of
from probgen.lms.gradebooks.fill import FilledGradebook, fill_gradebook
from probgen.web.courses.access import instructor_router
from probgen.web.exams.status import ClassStatus
from probgen.web.forms import Form, PostedForm
from probgen.web.jobs.job import exam_files
from probgen.web.pages import download, render
from probgen.web.site import SiteDep
from probgen.web.staff.exams import EXAM, AnyClassDep, ExamDep

_FOLDER = "gradebook"
# The messages are written for the command line.
_FOR_THE_SITE = {
    "give that file to --roster": "choose that file",
    "Choose another with --column.": "Give the column another name.",
    "Give --column one of these.": "Give one of these as the column.",
}

router = instructor_router(f"{EXAM}/gradebook")


@router.get("")
def gradebook_page(request: Request, exam: ExamDep) -> Response:
    return render(
        request, "staff/gradebook", exam=exam, column=exam.title, alone=False, filled=None, error=""
    )


@router.post("")
def fill(request: Request, site: SiteDep, class_status: AnyClassDep, form: PostedForm) -> Response:
    exam = class_status.exam
    typed = {"exam": exam, "column": form.line("column"), "alone": "alone" in form}
    try:
        filled = _filled(class_status, form)
    except InputError as error:
        return render(request, "staff/gradebook", 400, **typed, filled=None, error=str(error))
    folder, name = (
        exam_files(site, exam) / _FOLDER,
        digest_of(filled.content) + filled.file_format.suffixes[0],
    )
    for old in folder.glob("[!.]*"):
        old.unlink(missing_ok=True)
    write_atomically(folder / name, filled.content)
    working = sum(status.may_answer for status in class_status.enrolled)
    return render(
        request, "staff/gradebook", 200, **typed, filled=filled, name=name, working=working, error=""
    )


@router.get("/{name}")
def filled_file(site: SiteDep, exam: ExamDep, name: str) -> Response:
    for path in (exam_files(site, exam) / _FOLDER).glob("*"):
        if path.name == name:
            return download(path.read_bytes(), f"gradebook{path.suffix}")
    raise HTTPException(404, "A newer gradebook has replaced this one. Upload the file again.")


def _filled(class_status: ClassStatus, form: Form) -> FilledGradebook:
    exam = class_status.exam
    if not (file := form.file("gradebook")):
        raise InputError("Choose the file that you exported from the gradebook.")
    if all(result.absent for result in class_status.results):
        raise InputError("No student has a mark in this exam yet.")
    students = exam.scans.students | {student.id: student for student in exam.issued.students}
    totals = {
        students.get(who, Student(who, total.name)): total
        for who, total in summarised(class_status.results).totals.items()
    }
    with TemporaryDirectory(prefix="probgen-") as folder:
        path = Path(folder, "gradebook")
        path.write_bytes(file.file.read())
        try:
            return fill_gradebook(path, totals, form.line("column") or exam.title, alone="alone" in form)
        except InputError as error:
            message = str(error).replace(str(path), (file.filename or "")[:100])
    for command_line, site in _FOR_THE_SITE.items():
        message = message.replace(command_line, site)
    raise InputError(message)
