"""The routes put together, and what is said when one fails."""

import logging

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import SQLAlchemyError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from probgen.common.errors import CheckError, InputError
from probgen.web import assets, signing_in, student
from probgen.web.authoring import browsing, setting
from probgen.web.guard import HEADERS, Guard
from probgen.web.instructor import grades, one_student, overview, papers, timing
from probgen.web.lanes import with_few_threads
from probgen.web.pages import refusal, render
from probgen.web.practice import routes as practice
from probgen.web.site import Site

UNAVAILABLE = (
    "The site could not do this just now. Go back and try again; if it goes on, tell your instructor."
)

_log = logging.getLogger(__name__)
_home = APIRouter()


@_home.api_route("/", methods=["GET", "HEAD"])
async def home(request: Request) -> Response:
    return render(request, "home")


# Tried in this order, so the busiest comes first.
ROUTERS = (
    student.router,
    assets.router,
    _home,
    signing_in.router,
    overview.router,
    timing.router,
    papers.router,
    grades.router,
    one_student.router,
    browsing.router,
    setting.router,
    practice.router,
)


def create_app(site: Site) -> FastAPI:
    app = FastAPI(
        openapi_url=None,
        redirect_slashes=False,
        lifespan=with_few_threads,
        # A trace would carry students' links to wherever the machine sends its traces.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.site = site
    app.add_middleware(Guard)
    for router in ROUTERS:
        app.include_router(router)
    expected = (HTTPException, RequestValidationError, ClientDisconnect)
    for kind in (*expected, InputError, CheckError, SQLAlchemyError, OSError):
        app.add_exception_handler(kind, _explain)
    app.add_exception_handler(Exception, _apologise)
    return app


async def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(request, error)
    if isinstance(error, RequestValidationError | ClientDisconnect):
        return refusal(request, HTTPException(404))
    # These messages name files, and may quote a key.
    if isinstance(error, InputError | CheckError) and getattr(request.state, "signed_in", False):
        return refusal(request, HTTPException(400, str(error)))
    _log.error("%s: %s", type(error).__name__, error)
    return refusal(request, HTTPException(503, UNAVAILABLE))


async def _apologise(request: Request, _error: Exception) -> Response:
    """For a fault in probgen itself. This runs outside the guard, and uvicorn logs the traceback."""
    request.state.signed_in = False
    return refusal(request, HTTPException(500, UNAVAILABLE, HEADERS))
