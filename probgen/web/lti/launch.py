"""A launch: the OpenID Connect login, the platform's signed answer, and where that takes a student."""

import secrets
from collections.abc import Mapping

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from probgen.common.errors import InputError
from probgen.web.courses.accounts import Role
from probgen.web.forms import LinkForm, hashed
from probgen.web.limits import Rate, address_of
from probgen.web.lti import staff_launch, tokens
from probgen.web.lti.contexts import Context, launched_context
from probgen.web.lti.members import Members
from probgen.web.lti.messages import STUDENT, Launch
from probgen.web.lti.outgoing import PlatformError, with_query
from probgen.web.lti.platforms import platform_by_id, platforms
from probgen.web.lti.staff_launch import NOT_CONNECTED, is_framed, linked_exam
from probgen.web.lti.tickets import LOGINS
from probgen.web.pages import origin_of, redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.staff.roster_sync import follow_roster
from probgen.web.student_home import exam_work

# A whole class may launch at once from one campus address.
LOGIN_RATE = Rate("launches", burst=3000, per_second=20)
MAX_HINT = 8000
_LOGIN_FIELDS = ("iss", "client_id", "login_hint", "lti_message_hint")
EXPIRED = "This launch has been used or has expired. Open the link in your LMS again."

router = APIRouter(prefix="/lti")


@router.get("/login")
def login_by_link(request: Request, site: SiteDep) -> Response:
    given = request.query_params
    if "state" not in given:
        return _start_login(request, site, given)
    if (login := LOGINS.read(site, given["state"])) is None:
        raise HTTPException(400, EXPIRED)
    if _cookie_name(request, given["state"]) not in request.cookies:
        return _offer_new_window(request, login["fields"])
    return RedirectResponse(login["next"] + f"&state={given['state']}", 302)


@router.post("/login")
def login_by_form(request: Request, site: SiteDep, form: LinkForm) -> Response:
    return _start_login(request, site, {name: form.text(name) for name in _LOGIN_FIELDS})


@router.post("/launch")
def launch(request: Request, site: SiteDep, form: LinkForm) -> Response:
    state = form.line("state")
    # Spending the state spends its nonce, so no token is accepted twice.
    login = LOGINS.spend(site, state)
    if login is None or (platform := platform_by_id(site, login["platform"])) is None:
        raise HTTPException(400, EXPIRED)
    if "error" in form:
        said = form.line("error_description") or form.line("error")
        raise HTTPException(400, f"Your LMS did not sign you in. It said: {said[:200]}")
    try:
        claims = tokens.verified_claims(site, platform, form.line("id_token"), login["nonce"])
    except InputError as error:
        raise HTTPException(503 if isinstance(error, PlatformError) else 403, str(error)) from None
    # Without this, someone could make another person's browser finish a launch of their own.
    if hashed(request.cookies.get(_cookie_name(request, state), "")) != login["browser"]:
        return _offer_new_window(request, login["fields"], 403)
    _set_cookie(request, state, "", 0)
    message = Launch.model_validate(claims)
    if context := launched_context(site, platform, message):
        with site.database.writing() as connection:
            Members(site, connection, context).lock().admit(message.person)
    if message.person.role in list(Role):
        return staff_launch.begin(request, site, platform, claims)
    if message.person.role != STUDENT or message.deep_link:
        raise HTTPException(403, "Your role in this course of the LMS does not allow this.")
    if context is None:
        raise HTTPException(403, NOT_CONNECTED)
    return _student_launch(request, site, context, message)


def _start_login(request: Request, site: Site, given: Mapping[str, str]) -> Response:
    site.limiter.consume(LOGIN_RATE, address_of(request))
    fields = {name: given[name] for name in _LOGIN_FIELDS if given.get(name)}
    if not {"iss", "login_hint"} <= fields.keys() or max(map(len, fields.values())) > MAX_HINT:
        raise HTTPException(400, "This address is for an LMS. Open the link in your course there.")
    found = [it for it in platforms(site) if it.issuer == fields["iss"]]
    found = [it for it in found if fields.get("client_id") in (None, it.client_id)]
    if len(found) != 1:
        raise HTTPException(400, "This LMS is not registered here. The site’s owner can register it.")
    platform, nonce, secret = found[0], secrets.token_hex(16), secrets.token_hex(16)
    address = with_query(
        platform.login_url,
        scope="openid",
        response_type="id_token",
        response_mode="form_post",
        prompt="none",
        client_id=platform.client_id,
        redirect_uri=f"{origin_of(request)}/lti/launch",
        nonce=nonce,
        **{name: value for name, value in fields.items() if name.endswith("_hint")},
    )
    state = LOGINS.issue(
        site, platform=platform.id, nonce=nonce, browser=hashed(secret), fields=fields, next=address
    )
    _set_cookie(request, state, secret, LOGINS.seconds)
    # Canvas answers each hint only once. So a frame first finds out whether its cookie was kept.
    return RedirectResponse(with_query("/lti/login" if is_framed(request) else address, state=state), 302)


def _offer_new_window(request: Request, fields: dict[str, str], status_code: int = 200) -> Response:
    return render(request, "lti/new_window", status_code, address=with_query("/lti/login", **fields))


def _cookie_name(request: Request, state: str) -> str:
    """Each launch has its own cookie, because one page of an LMS may hold several."""
    return f"{'__Host-' * (request.url.scheme == 'https')}probgen-launch-{hashed(state)[:12]}"


def _set_cookie(request: Request, state: str, value: str, seconds: int) -> None:
    # Most browsers that block third-party cookies still keep a partitioned one.
    in_frames = "; Secure; SameSite=None; Partitioned" if request.url.scheme == "https" else ""
    cookie = f"{_cookie_name(request, state)}={value}; Path=/; Max-Age={seconds}; HttpOnly{in_frames}"
    request.state.cookies.append(cookie)


def _student_launch(request: Request, site: Site, context: Context, message: Launch) -> Response:
    """A student's pages need no cookie, so they work in any frame."""

    def not_yet(cause: str) -> Response:
        return render(request, "lti/not_yet", cause=cause)

    with site.database.reading() as connection:
        student = Members(site, connection, context).student(message.sub)
    if student is None:
        return not_yet("Your instructor still has to match you with the course’s roster.")
    if not student.active:
        raise HTTPException(403, "You are no longer on this course’s roster. Ask your instructor.")
    if not message.exam_id:
        return redirect(student.address)
    if (exam := linked_exam(site, context, message)) is None:
        return not_yet("This link leads to work that is not in this course. Your instructor can change it.")
    if not student.sits(exam):
        if any(it.id == exam.id for it in follow_roster(site, context.course_id)):
            return not_yet("Your paper is being prepared, which takes a few minutes.")
        return not_yet("You joined after the papers were made, so your instructor still has to make yours.")
    work = exam_work(site, exam, student)
    if not work.is_listed:
        return not_yet("Your instructor has not opened this work yet.")
    return redirect(student.address if work.on_paper else work.status.enrolment.address)
