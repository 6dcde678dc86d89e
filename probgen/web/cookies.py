"""The site's two cookies, and the token that ties a form to them."""

import re
import secrets
from hashlib import sha256

from fastapi import Request

BROWSER, SIGN_IN = "probgen-browser", "probgen-sign-in"
BROWSER_SECONDS = 365 * 24 * 3600
_TOKEN = re.compile(r"[\w-]{43}", re.ASCII)


def read_cookie(request: Request, name: str) -> str:
    token = request.cookies.get(_name(request, name), "")
    return token if _TOKEN.fullmatch(token) else ""


def issue_cookie(request: Request, name: str, seconds: int) -> str:
    """A new random value, sent with whatever answers this request. Zero seconds removes the cookie."""
    token = secrets.token_urlsafe(32)
    secure = "; Secure" if _is_secure(request) else ""
    request.state.cookies.append(
        f"{_name(request, name)}={token}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}"
    )
    return token


def browser_hash(request: Request) -> str:
    """Stands for this browser in the database. A browser with no cookie is given one."""
    if not hasattr(request.state, "browser"):
        request.state.browser = read_cookie(request, BROWSER) or issue_cookie(
            request, BROWSER, BROWSER_SECONDS
        )
    return hashed("browser", request.state.browser)


def form_token(request: Request) -> str:
    """Another site can neither read the cookies nor, therefore, work this out."""
    browser_hash(request)
    return hashed("form", request.state.browser, read_cookie(request, SIGN_IN))


def hashed(*texts: str) -> str:
    return sha256("\0".join(texts).encode(errors="replace")).hexdigest()


def _name(request: Request, name: str) -> str:
    """The prefix keeps other hosts in the same domain from setting the cookie."""
    return f"__Host-{name}" if _is_secure(request) else name


def _is_secure(request: Request) -> bool:
    return bool(request.scope["scheme"] == "https")
