"""A course's roster on the staff's pages: updating it, sections, and each student's work and link."""

from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request, Response
from sqlalchemy import select

from probgen.classfiles.writing import excel_csv_bytes
from probgen.common.errors import InputError
from probgen.web.courses.access import (
    AS_INSTRUCTOR,
    NOT_YOURS,
    InstructorDep,
    Member,
    MemberDep,
    staff_router,
)
from probgen.web.courses.accounts import MAX_TEXT
from probgen.web.courses.courses import exams_of, is_open_to_assistants
from probgen.web.courses.students import (
    CourseStudent,
    change_student,
    find_student,
    roster,
    sections_of,
    update_roster,
)
from probgen.web.exams.enrolments import new_link, update_enrolment
from probgen.web.forms import PostedForm
from probgen.web.limits import MAX_UPLOAD_BYTES
from probgen.web.pages import download, origin_of, redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.staff.courses import COURSE
from probgen.web.staff.papers import checked_origin, is_local
from probgen.web.staff.roster_sync import follow_roster
from probgen.web.staff.roster_upload import Upload, roster_in
from probgen.web.storage.tables import enrolments, students
from probgen.web.student_home import exam_work

router = staff_router(COURSE)


def _course_student(
    site: SiteDep, member: MemberDep, number: Annotated[int, Path(ge=1, lt=2**31)]
) -> CourseStudent:
    with site.database.reading() as connection:
        if student := find_student(
            connection, students.c.course_id == member.course.id, students.c.id == number
        ):
            return student
    raise HTTPException(404, NOT_YOURS)


# The student of the member's course whose row is the path's `number`.
CourseStudentDep = Annotated[CourseStudent, Depends(_course_student)]


@router.get("/students")
def roster_page(request: Request, site: SiteDep, member: MemberDep) -> Response:
    return _roster_page(request, site, member)


@router.post("/students")
def upload_roster(request: Request, site: SiteDep, member: InstructorDep, form: PostedForm) -> Response:
    """A list is first shown with what it would change, and is saved only when that is confirmed."""
    upload = None
    try:
        if (upload := roster_in(form, site, member.course)) is None:
            raise InputError("Choose a file, or paste the class.")
        if upload.fault:
            raise InputError(upload.fault)
    except InputError as error:
        return _roster_page(request, site, member, upload, str(error))
    if form.line("checked") != upload.fingerprint or form.line("action") not in ("add", "replace"):
        return _roster_page(request, site, member, upload)
    is_whole = form.line("action") == "replace"
    update_roster(site, member.course.id, upload.students, upload.sections, is_whole=is_whole)
    follow_roster(site, member.course.id)
    return redirect(f"{member.course.address}/students?saved")


@router.post("/links")
def links_file(site: SiteDep, member: InstructorDep, form: PostedForm) -> Response:
    origin = checked_origin(form)
    rows = [
        (one.student_id, one.name, one.email, one.section, origin + one.address)
        for one in _whole_roster(site, member)
        if one.active
    ]
    return download(excel_csv_bytes([("student_id", "name", "email", "section", "link"), *rows]), "links.csv")


@router.get("/students/{number}")
def student_page(request: Request, site: SiteDep, member: MemberDep, student: CourseStudentDep) -> Response:
    exams = exams_of(site, member.course.id)
    exams = [exam for exam in exams if member.is_instructor or is_open_to_assistants(site, exam)]
    return render(
        request,
        "course/student",
        student=student,
        work=[exam_work(site, exam, student) for exam in exams if student.sits(exam)],
        mismatched=[it for it in exams if student.student_id in it.enrolled and not student.sits(it)],
        origin=origin_of(request),
        done=request.query_params.get("done", ""),
    )


@router.post("/students/{number}")
def save_student(
    site: SiteDep, member: InstructorDep, student: CourseStudentDep, form: PostedForm
) -> Response:
    with site.database.writing() as connection:
        change_student(connection, student, section=form.line("section")[:MAX_TEXT], active="active" in form)
    follow_roster(site, member.course.id)
    return redirect(f"{member.course.address}/students/{student.id}?done=saved")


@router.post("/students/{number}/link", dependencies=AS_INSTRUCTOR)
def renew_links(site: SiteDep, member: MemberDep, student: CourseStudentDep, _form: PostedForm) -> Response:
    """The student's page leads to their exams, so those links have leaked with it."""
    exam_ids = [exam.id for exam in exams_of(site, member.course.id) if student.sits(exam)]
    own = enrolments.c.exam_id.in_(exam_ids) & (enrolments.c.student_id == student.student_id)
    with site.database.writing() as connection:
        change_student(connection, student, link=new_link())
        for enrolment_id in connection.scalars(select(enrolments.c.id).where(own)).all():
            update_enrolment(connection, enrolment_id, link=new_link())
    return redirect(f"{member.course.address}/students/{student.id}?done=link")


def _whole_roster(site: Site, member: Member) -> list[CourseStudent]:
    # This adds the students of any exam that was built since the last look.
    exams_of(site, member.course.id)
    with site.database.reading() as connection:
        return roster(connection, member.course.id)


def _roster_page(
    request: Request, site: Site, member: Member, upload: Upload | None = None, error: str = ""
) -> Response:
    everyone, section = _whole_roster(site, member), request.query_params.get("section", "")
    present = {one.student_id: one for one in everyone if one.active}
    known = {one.student_id: one.name for one in everyone}
    given = {one.id: one for one in upload.students} if upload else {}
    return render(
        request,
        "course/roster",
        400 if error else 200,
        students=[one for one in everyone if section in ("", one.section)],
        sections=sections_of(everyone),
        section=section,
        upload=upload,
        joining=[one.label for one in given.values() if one.id not in present],
        leaving=[one.name or one.student_id for one in present.values() if one.student_id not in given],
        renamed=[
            f"{known[one.id]} to {one.name}"
            for one in given.values()
            if one.name and known.get(one.id) not in (None, "", one.name)
        ],
        limit=MAX_UPLOAD_BYTES,
        origin=origin_of(request),
        is_local=is_local(origin_of(request)),
        error=error,
        saved="saved" in request.query_params,
    )
