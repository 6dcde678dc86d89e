"""Typing in the answers from papers that are not scanned, one student after another."""

from urllib.parse import urlencode

from fastapi import Request, Response

from probgen.classfiles.students import Student, StudentFinder, clean_identifier
from probgen.common.errors import InputError
from probgen.exams.grading.answers import SavedAnswers, with_typed_in
from probgen.exams.record import lock_folder
from probgen.web.courses.access import MemberDep, staff_router
from probgen.web.courses.mark_history import record_change
from probgen.web.exams.library import HostedExam
from probgen.web.forms import PostedForm
from probgen.web.pages import redirect, render
from probgen.web.review.pictures import SCANS
from probgen.web.site import SiteDep
from probgen.web.staff.exams import ExamDep

MAX_TYPED = 500

router = staff_router(SCANS)


@router.get("/type")
def type_page(
    request: Request, exam: ExamDep, student: str = "", version: str = "", saved: str = ""
) -> Response:
    kept = {sitting.student_id: sitting for sitting in SavedAnswers.load(exam.issued.folder).sittings}
    chosen, paper_id, error = None, "", ""
    try:
        chosen, paper_id = _identify(exam, student, version) if student else (None, "")
    except InputError as fault:
        error = str(fault)
    last = kept.get(saved)
    last_keys = exam.keys(paper) if last and (paper := last.version or saved) in exam.issued.entries else {}
    unclear = {
        column: key.preview(last.typed[column], exam.decimal_mark)
        for column, key in last_keys.items()
        if last and column in last.typed
    }
    return render(
        request,
        "review/type",
        400 if error else 200,
        exam=exam,
        students=_students(exam),
        following=next((it.id for it in _students(exam) if it.id not in {*kept, *exam.scans.by_student}), ""),
        student=chosen,
        paper_id=paper_id,
        keys=exam.keys(paper_id) if chosen else {},
        typed=kept[chosen.id].typed if chosen and chosen.id in kept else {},
        last=last,
        unclear={column: preview.message for column, preview in unclear.items() if not preview.readable},
        count=len(kept),
        longest=MAX_TYPED,
        error=error,
    )


@router.post("/type")
def save_typed(site: SiteDep, member: MemberDep, exam: ExamDep, form: PostedForm) -> Response:
    student, paper_id = _identify(exam, form.line("student"), form.line("version"))
    student = Student(student.id, form.line("name")[:MAX_TYPED] or student.name)
    typed = {column: form.line(column) for column in exam.keys(paper_id) if column in form}
    if any(len(text) > MAX_TYPED for text in typed.values()):
        raise InputError(f"An answer may have at most {MAX_TYPED} characters.")
    folder = exam.issued.folder
    with lock_folder(folder, patience=5):
        version = paper_id if exam.issued.versions else ""
        with_typed_in(SavedAnswers.load(folder), student, version, typed).save(folder)
    record_change(site, exam, member.user, student.id, "Typed in the answers from paper")
    return redirect(f"{exam.address}/scans/type?{urlencode({'saved': student.id})}")


def _students(exam: HostedExam) -> list[Student]:
    return list(exam.scans.students.values())


def _identify(exam: HostedExam, who: str, version: str) -> tuple[Student, str]:
    """The student and the id of their paper. An exam in versions may have no roster."""
    student = StudentFinder(_students(exam)).find(who)
    if not student and (_students(exam) or not 0 < len(clean_identifier(who)) <= MAX_TYPED):
        raise InputError(f"No one student on the roster has the id '{who[:40]}'.")
    student = student or Student(clean_identifier(who), "")
    if not exam.issued.versions:
        return student, student.id
    if version.strip().upper() not in exam.issued.versions:
        raise InputError(f"Give the version that is printed on the paper, such as {exam.issued.versions[0]}.")
    return student, version.strip().upper()
