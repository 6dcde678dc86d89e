"""The replies that routes give: pages, redirections, downloads and refusals."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.exceptions import HTTPException

from probgen.documents import html, wording
from probgen.web.assets import asset_address
from probgen.web.cookies import form_token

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
# For the refusals that the framework words.
_PLAINER = {
    "Not Found": "There is nothing at this address.",
    "Method Not Allowed": "This address belongs to a form. Go back to the page that the form is on.",
}


def render(request: Request, template: str, status: int = 200, **variables: object) -> HTMLResponse:
    """`template` is named from templates/web, without its ending: "student/paper"."""
    page = _environment().get_template(f"{template}.html.j2")
    shared = {
        "path": request.scope["path"],
        "form_token": lambda: form_token(request),
        "signed_in": getattr(request.state, "signed_in", False),
    }
    return HTMLResponse(page.render(shared | variables).encode(errors="replace"), status)


def redirect(address: str) -> RedirectResponse:
    """After a form, so that reloading the next page posts nothing."""
    return RedirectResponse(address, 303)


def download(content: bytes, name: str) -> Response:
    media_type = _MEDIA_TYPES.get(name.rpartition(".")[2], "application/octet-stream")
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def refusal(request: Request, error: HTTPException) -> Response:
    response: Response
    headers: Mapping[str, str] = error.headers or {}
    if "Location" in headers:
        return redirect(headers["Location"])
    message = _PLAINER.get(error.detail, error.detail)
    if request.headers.get("accept") == "application/json":
        response = JSONResponse({"status": message}, error.status_code)
    else:
        title = _TITLES.get(error.status_code, "That did not work")
        response = render(request, "refusal", error.status_code, title=title, message=message)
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
