"""A course's LMS tab: the roster, the students to match, and the marks that are sent, waiting or refused."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from sqlalchemy import Row, select

from probgen.common.errors import InputError
from probgen.web.courses.access import InstructorDep, Member, instructor_router
from probgen.web.courses.accounts import checked_text
from probgen.web.courses.courses import exams_of
from probgen.web.courses.students import roster
from probgen.web.exams.library import HostedExam
from probgen.web.exams.rules import in_words
from probgen.web.forms import PostedForm, hashed
from probgen.web.lti import marks, services
from probgen.web.lti.contexts import Context, context_of, disconnect, remove_line_items
from probgen.web.lti.members import Members, refresh_roster
from probgen.web.lti.messages import STUDENT
from probgen.web.lti.platforms import platforms
from probgen.web.lti.tickets import COURSE_CODES
from probgen.web.pages import redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.staff.courses import COURSE
from probgen.web.staff.roster_sync import follow_roster
from probgen.web.storage.tables import lti_line_items, lti_members, lti_scores

router = instructor_router(f"{COURSE}/lms")


@dataclass(frozen=True)
class Column:
    """A line item, with the scores of the students who are still in the LMS's course."""

    id: str
    exam_id: str
    error: str
    next_look: float
    scores: list[Row[Any]]

    @property
    def sent(self) -> int:
        return sum(row.due is None for row in self.scores)

    @property
    def failed(self) -> list[Row[Any]]:
        return [row for row in self.scores if row.error]


def _context(site: SiteDep, member: InstructorDep) -> Context:
    if context := context_of(site, member.course.id):
        return context
    raise InputError("This course is not connected to an LMS.")


ContextDep = Annotated[Context, Depends(_context)]


@router.get("")
def lms_page(request: Request, site: SiteDep, member: InstructorDep) -> Response:
    return _page(request, site, member)


@router.post("/code")
def make_code(request: Request, site: SiteDep, member: InstructorDep, _form: PostedForm) -> Response:
    return _page(request, site, member, code=COURSE_CODES.issue(site, course=member.course.id))


@router.post("/roster")
def read_roster(site: SiteDep, member: InstructorDep, _form: PostedForm, context: ContextDep) -> Response:
    refresh_roster(site, context)
    return _back(member)


@router.post("/match")
def match_students(
    request: Request, site: SiteDep, member: InstructorDep, form: PostedForm, context: ContextDep
) -> Response:
    try:
        with site.database.writing() as connection:
            members = Members(site, connection, context).lock()
            for person, _ in members.waiting():
                if student_id := form.line(_field(person.subject)):
                    members.match(person, checked_text(student_id, "A student id"))
    except InputError as error:
        typed = {name: form.line(name) for name in form.fields}
        return _page(request, site, member, error=f"Nobody was matched. {error}", typed=typed)
    follow_roster(site, context.course_id)
    return _back(member)


@router.post("/columns")
def change_columns(
    request: Request, site: SiteDep, member: InstructorDep, form: PostedForm, context: ContextDep
) -> Response:
    if exam := next((it for it in _exams(site, member) if it.id == form.line("add")), None):
        try:
            wanted = marks.line_item_of(exam)
            url = services.line_item_for(site, context.platform, context.line_items_url, wanted)
        except InputError as error:
            return _page(request, site, member, error=f"No column was added. {error}")
        marks.add_line_item(site, context, exam, url)
    with site.database.writing() as connection:
        own = lti_line_items.c.course_id == context.course_id
        remove_line_items(connection, own & (lti_line_items.c.id == form.line("remove")))
    return _back(member)


@router.post("/send")
def send_now(site: SiteDep, member: InstructorDep, _form: PostedForm) -> Response:
    marks.send_soon(site, member.course.id)
    return _back(member, "?sending")


@router.post("/disconnect")
def disconnect_course(site: SiteDep, member: InstructorDep, form: PostedForm) -> Response:
    if "sure" not in form:
        raise InputError("Nothing was changed. Go back, and tick the box to confirm.")
    with site.database.writing() as connection:
        disconnect(connection, member.course.id)
    return _back(member)


def _back(member: Member, query: str = "") -> Response:
    return redirect(f"{member.course.address}/lms{query}")


def _field(subject: str) -> str:
    return f"member-{hashed(subject)[:16]}"


def _exams(site: Site, member: Member) -> list[HostedExam]:
    return [exam for exam in exams_of(site, member.course.id) if exam.enrolled]


def _page(
    request: Request,
    site: Site,
    member: Member,
    code: str = "",
    error: str = "",
    typed: dict[str, str] | None = None,
) -> Response:
    course = member.course
    if (context := context_of(site, course.id)) is None:
        return render(request, "lti/unconnected", code=code, has_platforms=bool(platforms(site)))
    exams = _exams(site, member)
    is_student = (lti_members.c.course_id == course.id) & (lti_members.c.role == STUDENT)
    scores = select(lti_scores, lti_members.c.name, lti_members.c.student_id).join(
        lti_members, is_student & (lti_members.c.subject == lti_scores.c.subject)
    )
    with site.database.reading() as connection:
        members = Members(site, connection, context)
        waiting = [(_field(person.subject), person, likely) for person, likely in members.waiting()]
        linked = {row.student_id for row in members.rows(is_student)}
        students = [it for it in roster(connection, course.id) if it.active]
        items = connection.execute(select(lti_line_items).where(lti_line_items.c.course_id == course.id))
        columns = [
            Column(
                item.id,
                item.exam_id,
                item.error,
                item.due,
                list(connection.execute(scores.where(lti_scores.c.line_item_id == item.id))),
            )
            for item in items.all()
        ]
    in_lms = [it for it in students if it.student_id in linked]
    return render(
        request,
        "lti/course",
        400 if error else 200,
        context=context,
        waiting=waiting,
        typed=typed or {},
        in_lms=in_lms,
        others=[it for it in students if it.student_id not in linked],
        exams=[(exam, [it for it in in_lms if not it.sits(exam)]) for exam in exams],
        columns=columns,
        when=lambda moment: in_words(moment, course.time_zone),
        now=site.clock(),
        error=error,
        sending="sending" in request.query_params,
    )
