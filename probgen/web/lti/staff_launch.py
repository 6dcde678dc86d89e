"""Where a launch takes staff: connecting the course, choosing a link for the LMS, and signing in.

These pages may be in a frame with no cookies, so their forms carry a ticket instead. The other staff pages
never show in a frame, and open in a new window.
"""

import secrets
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Request, Response

from probgen.common.errors import InputError
from probgen.web.courses.access import INSTRUCTORS_ONLY, Member, memberships, signed_in_user, start_session
from probgen.web.courses.accounts import Role, User
from probgen.web.courses.courses import add_course, course_of, exams_of, find_course
from probgen.web.exams.library import HostedExam
from probgen.web.exams.rules import time_zones
from probgen.web.forms import Form, LinkForm
from probgen.web.lti import marks, tokens
from probgen.web.lti.contexts import Context, connect, context_of, launched_context
from probgen.web.lti.members import Members, find_account, refresh_roster
from probgen.web.lti.messages import CLAIM, DEEP_LINKING, EXAM_PARAMETER, Launch
from probgen.web.lti.platforms import Platform, platform_by_id
from probgen.web.lti.tickets import COURSE_CODES, SIGN_INS, STAFF_LAUNCHES
from probgen.web.middleware import FRAMED_POLICY
from probgen.web.pages import origin_of, redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.staff.courses import read_course

NOT_CONNECTED = "This course is not set up yet. An instructor of the course must open this link first."
OUT_OF_DATE = "This page is out of date. Open the link in your LMS again."

router = APIRouter(prefix="/lti")


@dataclass(frozen=True)
class StaffLaunch:
    site: Site
    ticket: str
    platform: Platform
    message: Launch

    def context(self) -> Context | None:
        return launched_context(self.site, self.platform, self.message)

    def memberships(self) -> list[Member]:
        with self.site.database.reading() as connection:
            user = find_account(connection, self.platform.id, self.message.sub)
        return memberships(self.site, user) if user else []

    def member(self, context: Context) -> Member:
        member = next((it for it in self.memberships() if it.course.id == context.course_id), None)
        if member is None:
            raise HTTPException(403, "You have been removed from this course’s staff. Ask an instructor.")
        if self.message.deep_link and not member.is_instructor:
            raise HTTPException(403, INSTRUCTORS_ONLY)
        return member

    def unconnected_courses(self) -> list[Member]:
        own = (it for it in self.memberships() if it.is_instructor)
        return [it for it in own if context_of(self.site, it.course.id) is None]


def _staff_launch(site: SiteDep, form: LinkForm) -> StaffLaunch:
    content = STAFF_LAUNCHES.read(site, form.line("ticket"))
    if content is None or (platform := platform_by_id(site, content["platform"])) is None:
        raise HTTPException(404, OUT_OF_DATE)
    return StaffLaunch(site, form.line("ticket"), platform, Launch.model_validate(content["claims"]))


StaffLaunchDep = Annotated[StaffLaunch, Depends(_staff_launch)]


def is_framed(request: Request) -> bool:
    return request.headers.get("sec-fetch-dest") in ("iframe", "frame")


def linked_exam(site: Site, context: Context, message: Launch) -> HostedExam | None:
    """Return the link's exam, and note where its marks go. A copied link may name another course's exam."""
    exam = site.exams.find(message.exam_id) if message.exam_id else None
    if exam is None or course_of(site, exam) != context.course_id:
        return None
    if message.line_item_url:
        marks.add_line_item(site, context, exam, message.line_item_url)
    return exam


def begin(request: Request, site: Site, platform: Platform, claims: dict[str, Any]) -> Response:
    ticket = STAFF_LAUNCHES.issue(site, platform=platform.id, claims=claims)
    return _next_page(request, StaffLaunch(site, ticket, platform, Launch.model_validate(claims)))


@router.post("/connect")
def connect_course(request: Request, site: SiteDep, launch: StaffLaunchDep, form: LinkForm) -> Response:
    if launch.context() is None and launch.message.person.role == Role.INSTRUCTOR:
        try:
            context = _connect(launch, form)
        except InputError as error:
            return _next_page(request, launch, str(error))
        with site.database.writing() as connection:
            Members(site, connection, context).lock().admit(launch.message.person)
        refresh_roster(site, context)
    return _next_page(request, launch)


@router.post("/choose")
def choose_link(request: Request, site: SiteDep, launch: StaffLaunchDep, form: LinkForm) -> Response:
    context, settings = launch.context(), launch.message.deep_link
    if context is None or settings is None or "reload" in form:
        return _next_page(request, launch)
    course = launch.member(context).course
    item: dict[str, object] = {"type": "ltiResourceLink", "url": f"{origin_of(request)}/lti/launch"}
    if exam := next((it for it in _linkable(site, context) if it.id == form.line("exam")), None):
        item |= {"title": exam.title, "custom": {EXAM_PARAMETER: exam.id}}
        if settings.accept_lineitem is not False:
            item["lineItem"] = marks.line_item_of(exam)
    elif form.line("exam") == "all":
        item["title"] = f"{course.title}: your work and marks"
    else:
        return _next_page(request, launch, "Choose one from the list.")
    claims: dict[str, object] = {
        "iss": launch.platform.client_id,
        "aud": launch.platform.issuer,
        "nonce": secrets.token_hex(16),
        f"{CLAIM}message_type": "LtiDeepLinkingResponse",
        f"{CLAIM}version": "1.3.0",
        f"{CLAIM}deployment_id": launch.message.deployment,
        f"{DEEP_LINKING}content_items": [item],
    }
    if settings.data is not None:
        claims[f"{DEEP_LINKING}data"] = settings.data
    page = render(
        request, "lti/chosen", address=settings.deep_link_return_url, token=tokens.sign(site, claims)
    )
    # This one form goes to the LMS, which may redirect it to any of its hosts.
    page.headers["Content-Security-Policy"] = FRAMED_POLICY.replace("form-action 'self'; ", "")
    return page


@router.post("/open")
def open_in_window(request: Request, site: SiteDep, form: LinkForm) -> Response:
    if content := SIGN_INS.spend(site, form.line("ticket")):
        start_session(request, site, User(content["account"], ""))
        return redirect(content["address"])
    if signed_in_user(request, site):
        return redirect("/instructor")
    raise HTTPException(404, OUT_OF_DATE)


def _connect(launch: StaffLaunch, form: Form) -> Context:
    site, course_id = launch.site, None
    if "code" in form:
        if (code := COURSE_CODES.spend(site, form.line("code"))) is None:
            raise InputError("That code has been used or has expired. Make another on the course’s LMS tab.")
        course_id = code["course"]
    elif "course" in form:
        own = [it.course.id for it in launch.unconnected_courses()]
        course_id = form.line("course") if form.line("course") in own else ""
    with site.database.writing() as connection:
        if course_id is None:
            course_id = add_course(connection, **read_course(form)).id
        elif find_course(connection, course_id) is None:
            raise InputError("That course cannot be connected. Choose another.")
        connect(site, connection, course_id, launch.platform, launch.message)
    context = launch.context()
    assert context is not None
    return context


def _linkable(site: Site, context: Context) -> list[HostedExam]:
    return [exam for exam in exams_of(site, context.course_id) if exam.enrolled]


def _next_page(request: Request, launch: StaffLaunch, error: str = "") -> Response:
    site, message = launch.site, launch.message

    def page(name: str, **variables: object) -> Response:
        status_code = 400 if error else 200
        return render(request, f"lti/{name}", status_code, ticket=launch.ticket, error=error, **variables)

    if (context := launch.context()) is None:
        if message.person.role != Role.INSTRUCTOR:
            raise HTTPException(403, NOT_CONNECTED)
        return page("connect", title=message.title, zones=time_zones(), own=launch.unconnected_courses())
    member, exam = launch.member(context), linked_exam(site, context, message)
    address, is_stale = (exam or member.course).address, bool(message.exam_id) and exam is None
    if not (message.deep_link or is_stale or is_framed(request)):
        start_session(request, site, member.user)
        return redirect(address)
    sign_in = SIGN_INS.issue(site, account=member.user.account_id, address=address)
    if not message.deep_link:
        return page("open", course=member.course, exam=exam, is_stale=is_stale, sign_in=sign_in)
    if "ltiResourceLink" not in message.deep_link.accept_types:
        raise HTTPException(400, "The LMS takes no link to a tool here. Add an assignment or an activity.")
    return page("choose", course=member.course, exams=_linkable(site, context), sign_in=sign_in)
