"""Signing in and out, joining a course by invitation, and changing or resetting a password."""

from secrets import compare_digest
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from sqlalchemy import Connection, Row, delete

from probgen.common.errors import InputError
from probgen.web.courses import accounts
from probgen.web.courses.access import AS_OWNER, UserDep, end_session, signed_in_user, start_session
from probgen.web.courses.accounts import MIN_PASSWORD, OWNER, USERS, Role, User
from probgen.web.courses.courses import find_course
from probgen.web.forms import PostedForm, hashed
from probgen.web.limits import Rate, address_of
from probgen.web.pages import origin_of, redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.storage import tables

SIGN_INS = Rate("attempts to sign in", burst=20, per_second=0.2)
WRONG_PASSWORD = "That is not the password."
SPENT_LINK = "This link has been used, withdrawn or has expired. Ask for a new one."

router = APIRouter()


@router.get("/instructor/sign-in")
def sign_in_page(request: Request, site: SiteDep) -> Response:
    if signed_in_user(request, site):
        return redirect("/instructor")
    return render(request, "staff/sign_in", error="", email="")


@router.post("/instructor/sign-in")
def sign_in(request: Request, site: SiteDep, form: PostedForm) -> Response:
    email = form.line("email")
    if (user := _authenticate(request, site, email, form.line("password"))) is None:
        error = "That email address and password do not match." if email else WRONG_PASSWORD
        return render(request, "staff/sign_in", 403, error=error, email=email)
    start_session(request, site, user)
    return redirect("/instructor")


@router.post("/instructor/sign-out")
def sign_out(request: Request, site: SiteDep, _form: PostedForm) -> Response:
    end_session(request, site)
    return redirect("/instructor/sign-in")


@router.get("/join/{token}")
def invitation_page(request: Request, site: SiteDep, token: str) -> Response:
    return _invitation_page(request, site, token)


@router.post("/join/{token}")
def join(request: Request, site: SiteDep, token: str, form: PostedForm) -> Response:
    site.limiter.consume(SIGN_INS, address_of(request))
    user, name, email = _account_holder(request, site), form.line("name"), form.line("email")
    try:
        password_hash = None if user else accounts.hash_password(form.line("password"))
        with site.database.writing() as connection:
            invitation = _invitation(connection, token, form.received)
            user = user or accounts.add_account(site, connection, name, email, password_hash)
            # An invitation never takes a role away.
            if accounts.staff_of(connection, invitation.course_id).get(user) != Role.INSTRUCTOR:
                accounts.set_role(site, connection, invitation.course_id, user, Role(invitation.role))
            used = tables.invitations.c.token_hash == invitation.token_hash
            connection.execute(delete(tables.invitations).where(used))
    except InputError as error:
        return _invitation_page(request, site, token, str(error), name, email)
    start_session(request, site, user)
    return redirect(f"/instructor/courses/{invitation.course_id}")


@router.get("/reset/{token}")
def reset_page(request: Request, site: SiteDep, token: str) -> Response:
    return _reset_page(request, site, token)


@router.post("/reset/{token}")
def reset(request: Request, site: SiteDep, token: str, form: PostedForm) -> Response:
    site.limiter.consume(SIGN_INS, address_of(request))
    try:
        password_hash = accounts.hash_password(form.line("password"))
    except InputError as error:
        return _reset_page(request, site, token, str(error))
    with site.database.writing() as connection:
        user = _user_to_reset(connection, token, form.received)
        accounts.set_password(connection, user, password_hash)
    start_session(request, site, user)
    return redirect("/instructor")


@router.get("/instructor/account")
def account_page(request: Request, site: SiteDep, user: UserDep) -> Response:
    return _account_page(request, site, user)


@router.post("/instructor/account")
def change_password(request: Request, site: SiteDep, user: UserDep, form: PostedForm) -> Response:
    try:
        if not user.email or _authenticate(request, site, user.email, form.line("current")) != user:
            raise InputError("That is not your current password.")
        password_hash = accounts.hash_password(form.line("password"))
    except InputError as error:
        return _account_page(request, site, user, error=str(error))
    with site.database.writing() as connection:
        accounts.set_password(connection, user, password_hash)
    start_session(request, site, user)
    return redirect("/instructor/account?saved")


# An account may serve in several courses, so an instructor of one of them must not be able to take it over.
@router.post("/instructor/account/reset", dependencies=AS_OWNER)
def make_reset_link(request: Request, site: SiteDep, form: PostedForm) -> Response:
    account_id = form.count("account", "The account", 1, 2**31 - 1)
    if (user := next((it for it in _password_holders(site) if it.account_id == account_id), None)) is None:
        raise HTTPException(404, "There is no such account.")
    link = f"{origin_of(request)}/reset/{accounts.start_reset(site, account_id or 0)}"
    return _account_page(request, site, OWNER, link=link, link_for=user.name)


def _authenticate(request: Request, site: Site, email: str, password: str) -> User | None:
    site.limiter.consume(SIGN_INS, address_of(request))
    if email:
        return accounts.authenticate(site, email, password)
    return OWNER if compare_digest(hashed(password), hashed(site.password.read())) else None


def _account_holder(request: Request, site: Site) -> User | None:
    user = signed_in_user(request, site)
    return None if user == OWNER else user


def _password_holders(site: Site) -> list[User]:
    query = USERS.where(tables.accounts.c.email.is_not(None)).order_by(tables.accounts.c.name)
    with site.database.reading() as connection:
        return [User(*row) for row in connection.execute(query)]


def _invitation(connection: Connection, token: str, now: float) -> Row[Any]:
    if invitation := accounts.find_invitation(connection, token, now):
        return invitation
    raise HTTPException(404, SPENT_LINK)


def _user_to_reset(connection: Connection, token: str, now: float) -> User:
    if user := accounts.user_to_reset(connection, token, now):
        return user
    raise HTTPException(404, SPENT_LINK)


def _invitation_page(
    request: Request, site: Site, token: str, error: str = "", name: str = "", email: str = ""
) -> Response:
    with site.database.reading() as connection:
        invitation = _invitation(connection, token, site.clock())
        course = find_course(connection, invitation.course_id)
    return _page(
        request,
        "join",
        error,
        course=course,
        role=invitation.role,
        user=_account_holder(request, site),
        name=name or invitation.name,
        email=email,
    )


def _reset_page(request: Request, site: Site, token: str, error: str = "") -> Response:
    with site.database.reading() as connection:
        return _page(request, "reset", error, user=_user_to_reset(connection, token, site.clock()))


def _account_page(
    request: Request, site: Site, user: User, error: str = "", link: str = "", link_for: str = ""
) -> Response:
    others, saved = _password_holders(site) if user.is_owner else [], "saved" in request.query_params
    return _page(
        request, "account", error, user=user, others=others, link=link, link_for=link_for, saved=saved
    )


def _page(request: Request, name: str, error: str, /, **variables: object) -> Response:
    return render(
        request, f"staff/{name}", 400 if error else 200, error=error, shortest=MIN_PASSWORD, **variables
    )
