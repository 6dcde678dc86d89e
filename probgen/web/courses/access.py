"""Who a request comes from, and what they may reach. Every route that is not public depends on this."""

import re
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request
from sqlalchemy import delete, literal, select

from probgen.web.courses.accounts import OWNER, USERS, Role, User
from probgen.web.courses.courses import Course, course_of, course_of_workspace, is_open_to_assistants
from probgen.web.courses.students import CourseStudent, find_student
from probgen.web.forms import SIGN_IN, hashed, issue_cookie, read_cookie
from probgen.web.limits import Rate
from probgen.web.site import Site, SiteDep
from probgen.web.storage.tables import accounts, courses, sign_ins, staff, students

SIGN_IN_SECONDS = 12 * 3600
STUDENT_PAGES = Rate("requests for your pages", burst=120, per_second=3)
# The same for what does not exist and for what is another course's, so that neither can be told apart.
NOT_YOURS = "There is nothing at this address in any of your courses."
INSTRUCTORS_ONLY = "Only an instructor of the course can do this."
OWNER_ONLY = "Only the site’s owner can do this."
NOT_OPEN = "An assistant cannot see this exam until it opens. An instructor can open it to you."
UNKNOWN_LINK = (
    "This link does not work. Check that you copied all of it, or ask your instructor for it again."
)


@dataclass(frozen=True)
class Member:
    """One of a course's staff. The owner is an instructor of every course."""

    user: User
    course: Course
    role: Role

    @property
    def is_instructor(self) -> bool:
        return self.role == Role.INSTRUCTOR


def start_session(request: Request, site: Site, user: User) -> None:
    token_hash, now = _token_hash(site, issue_cookie(request, SIGN_IN, SIGN_IN_SECONDS)), site.clock()
    values = {"token_hash": token_hash, "expires": now + SIGN_IN_SECONDS, "account_id": user.account_id}
    with site.database.writing() as connection:
        connection.execute(delete(sign_ins).where(sign_ins.c.expires <= now))
        connection.execute(sign_ins.insert().values(values))


def end_session(request: Request, site: Site) -> None:
    token_hash = _token_hash(site, read_cookie(request, SIGN_IN))
    with site.database.writing() as connection:
        connection.execute(delete(sign_ins).where(sign_ins.c.token_hash == token_hash))
    issue_cookie(request, SIGN_IN, 0)


def signed_in_user(request: Request, site: Site) -> User | None:
    if not (token := read_cookie(request, SIGN_IN)):
        return None
    query = USERS.select_from(sign_ins.outerjoin(accounts)).where(
        sign_ins.c.token_hash == _token_hash(site, token), sign_ins.c.expires > site.clock()
    )
    with site.database.reading() as connection:
        row = connection.execute(query).first()
    return None if row is None else OWNER if row.id is None else User(*row)


def memberships(site: Site, user: User) -> list[Member]:
    query = (
        select(courses, literal(Role.INSTRUCTOR.value).label("role"))
        if user.is_owner
        else select(courses, staff.c.role).join(staff).where(staff.c.account_id == user.account_id)
    )
    with site.database.reading() as connection:
        rows = connection.execute(query.order_by(courses.c.title, courses.c.id))
        return [Member(user, Course(row.id, row.title, row.time_zone), Role(row.role)) for row in rows]


def _token_hash(site: Site, token: str) -> str:
    """Hash the token with the site's password, so that changing that password signs everyone out."""
    return hashed("sign-in", token, site.password.read())


def _user(request: Request, site: SiteDep) -> User:
    if (user := signed_in_user(request, site)) is None:
        raise HTTPException(303, headers={"Location": "/instructor/sign-in"})
    request.state.signed_in = True
    return user


UserDep = Annotated[User, Depends(_user)]


def _owner(user: UserDep) -> User:
    if not user.is_owner:
        raise HTTPException(403, OWNER_ONLY)
    return user


def _member(request: Request, site: SiteDep, user: UserDep) -> Member:
    """The course is the one that the path names by `exam_id`, `build_id` or `course_id`.

    Otherwise it is the one in `?course=`, or else the first that the user teaches.
    """
    path, exam, course_id = request.path_params, None, request.query_params.get("course") or None
    if "exam_id" in path:
        exam = site.exams.find(path["exam_id"])
        course_id = course_of(site, exam) if exam else ""
    elif "build_id" in path:
        workspace = site.exams.workspace(path["build_id"])
        exists = re.fullmatch("[0-9a-f]{1,64}", path["build_id"]) and workspace.is_dir()
        course_id = course_of_workspace(workspace) if exists else ""
    elif "course_id" in path:
        course_id = path["course_id"]
    found = [it for it in memberships(site, user) if course_id in (None, it.course.id)]
    if not found or path.get("course_id", course_id) != course_id:
        raise HTTPException(404, NOT_YOURS)
    member = request.state.member = max(found, key=lambda it: it.is_instructor)
    if exam and not member.is_instructor and not is_open_to_assistants(site, exam):
        raise HTTPException(403, NOT_OPEN)
    return member


MemberDep = Annotated[Member, Depends(_member)]


def _instructor(member: MemberDep) -> Member:
    if not member.is_instructor:
        raise HTTPException(403, INSTRUCTORS_ONLY)
    return member


InstructorDep = Annotated[Member, Depends(_instructor)]
# For the `dependencies` of a route that needs more than the rest of its router.
AS_INSTRUCTOR, AS_OWNER = [Depends(_instructor)], [Depends(_owner)]


def user_router(prefix: str = "") -> APIRouter:
    """Make a router under /instructor for anyone who is signed in."""
    return APIRouter(prefix=f"/instructor{prefix}", dependencies=[Depends(_user)])


def staff_router(prefix: str = "") -> APIRouter:
    """Make a router under /instructor for the course's assistants and instructors."""
    return APIRouter(prefix=f"/instructor{prefix}", dependencies=[Depends(_member)])


def instructor_router(prefix: str = "") -> APIRouter:
    """Make a router under /instructor for the course's instructors."""
    return APIRouter(prefix=f"/instructor{prefix}", dependencies=AS_INSTRUCTOR)


def _student(site: SiteDep, link: str) -> CourseStudent:
    with site.database.reading() as connection:
        student = find_student(connection, students.c.link == link) if link.isalnum() else None
    if student is None or not student.active:
        raise HTTPException(404, UNKNOWN_LINK)
    site.limiter.consume(STUDENT_PAGES, link)
    return student


# The student whose private link is the path's `link`.
StudentDep = Annotated[CourseStudent, Depends(_student)]
