"""The list of courses, and each course's exams, staff, settings, export and deletion."""

from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from tempfile import TemporaryFile

from fastapi import HTTPException, Request, Response
from fastapi.responses import StreamingResponse
from sqlalchemy import delete, select
from starlette.background import BackgroundTask

from probgen.common.errors import InputError
from probgen.web.backup import delete_course, export_course
from probgen.web.courses import accounts
from probgen.web.courses.access import (
    INSTRUCTORS_ONLY,
    InstructorDep,
    Member,
    MemberDep,
    UserDep,
    memberships,
    user_router,
)
from probgen.web.courses.accounts import Role, User, checked_text
from probgen.web.courses.courses import add_course, change_course, exams_of, is_open_to_assistants
from probgen.web.exams.mark_requests import waiting_by_exam
from probgen.web.exams.rules import in_words, time_zones
from probgen.web.exams.status import ClassStatus
from probgen.web.forms import Form, PostedForm
from probgen.web.lti.contexts import needs_attention
from probgen.web.pages import origin_of, redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.storage.tables import invitations, staff

COURSE = "/courses/{course_id}"

router = user_router()


@router.get("")
def start_page(request: Request, site: SiteDep, user: UserDep) -> Response:
    if len(members := memberships(site, user)) != 1:
        return courses_page(request, site, user)
    request.state.member = members[0]
    return course_page(request, site, members[0])


@router.get("/courses")
def courses_page(request: Request, site: SiteDep, user: UserDep) -> Response:
    members, may_add = memberships(site, user), _may_add_courses(site, user)
    return render(request, "course/list", members=members, may_add=may_add, zones=time_zones())


@router.post("/courses")
def create_course(site: SiteDep, user: UserDep, form: PostedForm) -> Response:
    if not _may_add_courses(site, user):
        raise HTTPException(403, INSTRUCTORS_ONLY)
    with site.database.writing() as connection:
        course = add_course(connection, **read_course(form))
        if not user.is_owner:
            accounts.set_role(site, connection, course.id, user, Role.INSTRUCTOR)
    return redirect(f"{course.address}/students")


@router.get(COURSE)
def course_page(request: Request, site: SiteDep, member: MemberDep) -> Response:
    exams = exams_of(site, member.course.id)
    with site.database.reading() as connection:
        has_assistants = Role.ASSISTANT in accounts.staff_of(connection, member.course.id).values()
        requests = waiting_by_exam(connection)
    return render(
        request,
        "course/exams",
        classes=[ClassStatus.read(site, exam) for exam in exams],
        opened={exam.id for exam in exams if is_open_to_assistants(site, exam)},
        has_assistants=has_assistants,
        lms_needs_attention=member.is_instructor and needs_attention(site, member.course.id),
        requests=requests,
    )


@router.get(f"{COURSE}/staff")
def staff_page(request: Request, site: SiteDep, member: InstructorDep) -> Response:
    return _staff_page(request, site, member)


@router.post(f"{COURSE}/invitations")
def invite(request: Request, site: SiteDep, member: InstructorDep, form: PostedForm) -> Response:
    name = checked_text(form.line("name"), "The name")
    token = accounts.invite(site, member.course.id, _read_role(form), name)
    return _staff_page(request, site, member, f"{origin_of(request)}/join/{token}", name)


@router.post(f"{COURSE}/invitations/withdraw")
def withdraw(site: SiteDep, member: InstructorDep, form: PostedForm) -> Response:
    own = delete(invitations).where(invitations.c.course_id == member.course.id)
    with site.database.writing() as connection:
        connection.execute(own.where(invitations.c.token_hash == form.line("invitation")))
    return redirect(f"{member.course.address}/staff")


@router.post(f"{COURSE}/staff")
def change_staff(site: SiteDep, member: InstructorDep, form: PostedForm) -> Response:
    course = member.course
    with site.database.writing() as connection:
        others = (user for user in accounts.staff_of(connection, course.id) if user != member.user)
        if (user := next((it for it in others if str(it.account_id) == form.line("account")), None)) is None:
            raise HTTPException(404, "Choose another member of this course’s staff.")
        if "remove" in form:
            row = (staff.c.course_id == course.id) & (staff.c.account_id == user.account_id)
            connection.execute(delete(staff).where(row))
        else:
            accounts.set_role(site, connection, course.id, user, _read_role(form))
    return redirect(f"{course.address}/staff")


@router.get(f"{COURSE}/settings")
def settings_page(request: Request, _member: InstructorDep) -> Response:
    return _settings_page(request)


@router.post(f"{COURSE}/settings")
def save_settings(site: SiteDep, member: InstructorDep, form: PostedForm) -> Response:
    change_course(site, replace(member.course, **read_course(form)))
    return redirect(f"{member.course.address}/settings?saved")


@router.get(f"{COURSE}/export")
def export(site: SiteDep, member: InstructorDep) -> Response:
    # Scans can be too large to hold in memory.
    with ExitStack() as stack:
        file = stack.enter_context(TemporaryFile())
        export_course(site, member.course, file)
        file.seek(0)
        return StreamingResponse(
            iter(partial(file.read, 1 << 20), b""),
            headers={"Content-Disposition": f"attachment; filename=course-{member.course.id}.zip"},
            media_type="application/zip",
            background=BackgroundTask(stack.pop_all().close),
        )


@router.post(f"{COURSE}/delete")
def remove_course(request: Request, site: SiteDep, member: InstructorDep, form: PostedForm) -> Response:
    try:
        if form.line("confirmation") != member.course.title:
            raise InputError("Type the course’s title exactly as it is shown.")
        delete_course(site, member.course)
    except InputError as error:
        return _settings_page(request, f"Nothing was deleted. {error}")
    return redirect("/instructor/courses")


def _may_add_courses(site: Site, user: User) -> bool:
    return user.is_owner or any(member.is_instructor for member in memberships(site, user))


def read_course(form: Form) -> dict[str, str]:
    if form.line("time_zone") not in time_zones():
        raise InputError("Choose a time zone from the list.")
    return {"title": checked_text(form.line("title"), "The title"), "time_zone": form.line("time_zone")}


def _read_role(form: Form) -> Role:
    if form.line("role") not in list(Role):
        raise InputError("Choose a role from the list.")
    return Role(form.line("role"))


def _staff_page(request: Request, site: Site, member: Member, link: str = "", link_for: str = "") -> Response:
    course = member.course
    query = select(invitations).where(
        invitations.c.course_id == course.id, invitations.c.expires > site.clock()
    )
    with site.database.reading() as connection:
        roles = accounts.staff_of(connection, course.id)
        rows = connection.execute(query.order_by(invitations.c.expires))
        waiting = [(row, in_words(row.expires, course.time_zone)) for row in rows]
    return render(request, "course/staff", roles=roles, waiting=waiting, link=link, link_for=link_for)


def _settings_page(request: Request, error: str = "") -> Response:
    saved = "saved" in request.query_params
    return render(
        request, "course/settings", 400 if error else 200, error=error, saved=saved, zones=time_zones()
    )
