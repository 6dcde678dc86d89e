"""Building responses: pages, redirects, downloads, error pages and static files."""

from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from importlib.resources import files
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.exceptions import HTTPException

from probgen.documents import html, wording
from probgen.web.forms import form_token

_MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}
_TITLES = {
    403: "Not allowed",
    404: "Page not found",
    413: "Too large",
    429: "Too many requests",
    500: "Something went wrong",
    503: "Not available just now",
}
# Replacements for the framework's own error messages.
_FRAMEWORK_MESSAGES = {
    "Not Found": "There is nothing at this address.",
    "Method Not Allowed": "This address belongs to a form. Go back to the page that the form is on.",
}

_ASSET_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}

router = APIRouter()


def render(request: Request, template: str, status_code: int = 200, **variables: object) -> HTMLResponse:
    """Render a page. `template` is a path under templates/web without its suffix, such as "student/paper"."""
    page = _environment().get_template(f"{template}.html.j2")
    shared = {
        "path": request.scope["path"],
        "form_token": lambda: form_token(request),
        "signed_in": getattr(request.state, "signed_in", False),
        "member": getattr(request.state, "member", None),
    }
    return HTMLResponse(page.render(shared | variables).encode(errors="replace"), status_code)


def origin_of(request: Request) -> str:
    return str(request.base_url).rstrip("/")


def redirect(address: str) -> RedirectResponse:
    """Redirect after a form, so that reloading the next page does not post the form again."""
    return RedirectResponse(address, 303)


def download(content: bytes, name: str) -> Response:
    media_type = _MEDIA_TYPES.get(name.rpartition(".")[2], "application/octet-stream")
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def error_response(request: Request, error: HTTPException) -> Response:
    response: Response
    headers: Mapping[str, str] = error.headers or {}
    if "Location" in headers:
        return redirect(headers["Location"])
    message = _FRAMEWORK_MESSAGES.get(error.detail, error.detail)
    if request.headers.get("accept") == "application/json":
        response = JSONResponse({"status": message}, error.status_code)
    else:
        title = _TITLES.get(error.status_code, "That did not work")
        response = render(request, "error", error.status_code, title=title, message=message)
    response.headers.update(headers)
    return response


def _counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(str(files("probgen.templates") / "web")),
        auto_reload=False,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(html=html, asset=asset_address)
    environment.filters.update(
        points=wording.points, points_in_words=wording.points_in_words, counted=_counted
    )
    return environment


@router.get("/static/{name}")
async def asset(name: str) -> Response:
    if name not in _assets():
        raise HTTPException(404)
    media_type = _ASSET_TYPES[name.rpartition(".")[2]]
    return Response(_assets()[name], media_type=media_type, headers={"Cache-Control": "max-age=86400"})


@cache
def asset_address(name: str) -> str:
    return f"/static/{name}?{sha256(_assets()[name]).hexdigest()[:8]}"


@cache
def _assets() -> dict[str, bytes]:
    listed = (files("probgen.templates") / "web" / "static").iterdir()
    assets = {file.name: file.read_bytes() for file in listed if file.name.rpartition(".")[2] in _ASSET_TYPES}
    return assets | {"site.css": html.STYLE.encode() + assets["site.css"]}
