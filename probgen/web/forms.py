"""Reading posted forms, and the cookies and CSRF tokens that protect them."""

import re
import secrets
from collections.abc import AsyncIterator
from dataclasses import dataclass
from hashlib import sha256
from secrets import compare_digest
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from starlette.datastructures import FormData, UploadFile

from probgen.common.errors import InputError
from probgen.web.limits import MAX_FIELDS, MAX_FILES

_NOT_IN_A_LINE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")

BROWSER, SIGN_IN = "probgen-browser", "probgen-sign-in"
BROWSER_SECONDS = 365 * 24 * 3600
_TOKEN = re.compile(r"[\w-]{43}", re.ASCII)


@dataclass(frozen=True)
class Form:
    fields: FormData
    # When the last byte arrived. Deadlines use this time, so a busy site makes nobody late.
    received: float

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def line(self, name: str) -> str:
        """Return a field trimmed, with control characters replaced by spaces. A missing field is empty."""
        return _NOT_IN_A_LINE.sub(" ", self.text(name)).strip()

    def text(self, name: str) -> str:
        return next(reversed(self.texts(name)), "")

    def texts(self, name: str) -> list[str]:
        return [value for value in self.fields.getlist(name) if isinstance(value, str)]

    def count(self, name: str, label: str, least: int, most: int) -> int | None:
        if not (text := self.line(name)):
            return None
        if not re.fullmatch("[0-9]{1,10}", text) or not least <= int(text) <= most:
            raise InputError(f"{label} should be a whole number from {least} to {most}.")
        return int(text)

    def file(self, name: str) -> UploadFile | None:
        value = self.fields.get(name)
        return value if isinstance(value, UploadFile) and value.filename else None


async def _read(request: Request) -> AsyncIterator[Form]:
    async with request.form(max_files=MAX_FILES, max_fields=MAX_FIELDS) as fields:
        yield Form(fields, request.app.state.site.clock())


# A form with no CSRF check. Use it only where the URL is the secret and no cookie is trusted.
LinkForm = Annotated[Form, Depends(_read)]


def check_token(request: Request, form: Form) -> None:
    if not compare_digest(form.line("csrf").encode(), form_token(request).encode()):
        raise HTTPException(
            403,
            "This form is out of date, or cookies are turned off. Go back, reload the page and try again.",
        )


async def checked(request: Request, form: LinkForm) -> Form:
    check_token(request, form)
    return form


PostedForm = Annotated[Form, Depends(checked)]


def read_cookie(request: Request, name: str) -> str:
    token = request.cookies.get(_name(request, name), "")
    return token if _TOKEN.fullmatch(token) else ""


def issue_cookie(request: Request, name: str, seconds: int) -> str:
    """Set a cookie to a new random value in the response to this request. Zero seconds deletes it."""
    token = secrets.token_urlsafe(32)
    secure = "; Secure" if _is_secure(request) else ""
    request.state.cookies.append(
        f"{_name(request, name)}={token}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}"
    )
    return token


def browser_hash(request: Request) -> str:
    """Return the hash that identifies this browser in the database, and set its cookie if it has none."""
    if not hasattr(request.state, "browser"):
        request.state.browser = read_cookie(request, BROWSER) or issue_cookie(
            request, BROWSER, BROWSER_SECONDS
        )
    return hashed("browser", request.state.browser)


def form_token(request: Request) -> str:
    """Return the CSRF token. It is derived from the cookies, which another site cannot read."""
    browser_hash(request)
    return hashed("form", request.state.browser, read_cookie(request, SIGN_IN))


def hashed(*texts: str) -> str:
    return sha256("\0".join(texts).encode(errors="replace")).hexdigest()


def _name(request: Request, name: str) -> str:
    """Return the cookie's full name. The __Host- prefix stops other hosts in the domain from setting it."""
    return f"__Host-{name}" if _is_secure(request) else name


def _is_secure(request: Request) -> bool:
    return bool(request.scope["scheme"] == "https")
