"""Security for every request: refuses cross-site posts and large bodies, and adds security headers."""

from fastapi import HTTPException, Request
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from probgen.web.limits import MAX_FORM_BYTES, MAX_SCAN_BYTES, MAX_UPLOAD_BYTES
from probgen.web.pages import error_response

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# For pages that an LMS may frame. They act on a secret in the address or the form, and never on a cookie, so
# a site that frames one can trick nobody into doing what it could not do itself.
FRAMED_POLICY = POLICY.removesuffix("; frame-ancestors 'none'")
_FRAMED_PATHS = ("/lti/", "/s/", "/me/")
# An LMS posts to these from its own site. A launch is checked by its signature and its state instead.
_POSTED_BY_AN_LMS = ("/lti/login", "/lti/launch")
HEADERS = {
    "Content-Security-Policy": POLICY,
    # A student's URL is their password, so it must not be sent to other sites.
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class SecurityMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = Request(scope)
        request.state.cookies = []

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if scope["path"].startswith(_FRAMED_PATHS):
                    headers.setdefault("Content-Security-Policy", FRAMED_POLICY)
                if scope["path"].startswith("/lti/"):
                    # An LMS that opened this window expects a message from it.
                    headers.setdefault("Cross-Origin-Opener-Policy", "unsafe-none")
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
                for cookie in request.state.cookies:
                    headers.append("Set-Cookie", cookie)
            await send(message)

        limit = _size_limit(request)
        if error := _rejection(request, limit):
            return await error_response(request, error)(scope, receive, send_with_headers)
        return await self._app(scope, _bounded(receive, limit), send_with_headers)


def _size_limit(request: Request) -> int:
    path: str = request.scope["path"]
    # That route reads its body only once the instructor is known to be signed in.
    if path.startswith("/instructor/exams/") and path.endswith("/scans/upload"):
        return MAX_SCAN_BYTES
    may_upload = path.startswith("/instructor/") and path != "/instructor/sign-in"
    return MAX_UPLOAD_BYTES if may_upload else MAX_FORM_BYTES


def _rejection(request: Request, limit: int) -> HTTPException | None:
    if request.method in ("GET", "HEAD"):
        return None
    is_from_elsewhere = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
    if is_from_elsewhere and request.scope["path"] not in _POSTED_BY_AN_LMS:
        return HTTPException(403, "This form was sent from another site, so nothing was done.")
    length = request.headers.get("content-length", "0")
    return _too_large(limit) if length.isdecimal() and float(length) > limit else None


def _bounded(receive: Receive, limit: int) -> Receive:
    """Enforce the size limit as the body arrives, because a chunked body has no Content-Length."""
    size = 0

    async def receive_bounded() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        if size > limit:
            raise _too_large(limit)
        return message

    return receive_bounded


def _too_large(limit: int) -> HTTPException:
    return HTTPException(413, f"What was sent is larger than the limit of {limit / 1e6:g} MB.")
