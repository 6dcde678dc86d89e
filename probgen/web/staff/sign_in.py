"""Signing the instructor in and out, and requiring sign-in for every other page under /instructor."""

from secrets import compare_digest

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from sqlalchemy import delete, insert, select

from probgen.web.forms import SIGN_IN, PostedForm, hashed, issue_cookie, read_cookie
from probgen.web.limits import Rate, address_of
from probgen.web.pages import redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.storage.tables import sign_ins

SIGN_IN_SECONDS = 12 * 3600
SIGN_INS = Rate("attempts to sign in", burst=20, per_second=0.2)

router = APIRouter(prefix="/instructor")


def instructor_router(prefix: str = "") -> APIRouter:
    """Make a router under /instructor that redirects anyone who is not signed in to the sign-in page."""
    return APIRouter(prefix=f"/instructor{prefix}", dependencies=[Depends(_require_instructor)])


@router.get("/sign-in")
def sign_in_page(request: Request, site: SiteDep) -> Response:
    return (
        redirect("/instructor")
        if _is_signed_in(request, site)
        else render(request, "staff/sign_in", error="")
    )


@router.post("/sign-in")
def sign_in(request: Request, site: SiteDep, form: PostedForm) -> Response:
    site.limiter.consume(SIGN_INS, address_of(request))
    if not compare_digest(hashed(form.line("password")), hashed(site.password.read())):
        return render(request, "staff/sign_in", 403, error="That is not the password.")
    token_hash = _token_hash(site, issue_cookie(request, SIGN_IN, SIGN_IN_SECONDS))
    with site.database.writing() as connection:
        connection.execute(delete(sign_ins).where(sign_ins.c.expires <= form.received))
        connection.execute(
            insert(sign_ins).values(token_hash=token_hash, expires=form.received + SIGN_IN_SECONDS)
        )
    return redirect("/instructor")


@router.post("/sign-out")
def sign_out(request: Request, site: SiteDep, _form: PostedForm) -> Response:
    token_hash = _token_hash(site, read_cookie(request, SIGN_IN))
    with site.database.writing() as connection:
        connection.execute(delete(sign_ins).where(sign_ins.c.token_hash == token_hash))
    issue_cookie(request, SIGN_IN, 0)
    return redirect("/instructor/sign-in")


def _require_instructor(request: Request, site: SiteDep) -> None:
    if not _is_signed_in(request, site):
        raise HTTPException(303, headers={"Location": "/instructor/sign-in"})
    request.state.signed_in = True


def _is_signed_in(request: Request, site: Site) -> bool:
    if not (token := read_cookie(request, SIGN_IN)):
        return False
    query = select(sign_ins.c.expires).where(sign_ins.c.token_hash == _token_hash(site, token))
    with site.database.reading() as connection:
        return bool((connection.scalar(query) or 0) > site.clock())


def _token_hash(site: Site, token: str) -> str:
    """Hash the token with the password, so that changing the password signs everyone out."""
    return hashed("sign-in", token, site.password.read())
