"""The FastAPI application: its routers and error handlers."""

import logging

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import SQLAlchemyError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from probgen.common.errors import CheckError, InputError
from probgen.web import pages, practice, student, student_home
from probgen.web.jobs.job import resume_jobs
from probgen.web.limits import limit_threads
from probgen.web.lti import course_page, launch, registration, staff_launch
from probgen.web.middleware import HEADERS, SecurityMiddleware
from probgen.web.pages import error_response, render
from probgen.web.review import pictures, queue, sheet, stack, typing_in
from probgen.web.site import Site
from probgen.web.staff import (
    catalogue,
    course_roster,
    courses,
    exams,
    gradebook,
    grades,
    mark_requests,
    mistakes,
    new_exam,
    own_problems,
    papers,
    regrading,
    sign_in,
    students,
)

UNAVAILABLE = (
    "The site could not do this just now. Go back and try again. If it keeps failing, tell your instructor."
)

_log = logging.getLogger(__name__)
_home = APIRouter()

# Tried in this order, so the busiest comes first.
ROUTERS = (
    student.router,
    pages.router,
    _home,
    student_home.router,
    sign_in.router,
    courses.router,
    course_roster.router,
    exams.router,
    papers.router,
    grades.router,
    gradebook.router,
    regrading.router,
    mistakes.router,
    mark_requests.router,
    stack.router,
    sheet.router,
    queue.router,
    pictures.router,
    typing_in.router,
    students.router,
    catalogue.router,
    own_problems.router,
    new_exam.router,
    practice.router,
    launch.router,
    staff_launch.router,
    registration.router,
    registration.owner_router,
    course_page.router,
)


@_home.api_route("/", methods=["GET", "HEAD"])
async def home(request: Request) -> Response:
    return render(request, "home")


def create_app(site: Site) -> FastAPI:
    app = FastAPI(
        openapi_url=None,
        redirect_slashes=False,
        lifespan=limit_threads,
        # Telemetry is off, because traces would include students' private links.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.site = site
    resume_jobs(site)
    app.add_middleware(SecurityMiddleware)
    for router in ROUTERS:
        app.include_router(router)
    expected = (HTTPException, RequestValidationError, ClientDisconnect)
    for kind in (*expected, InputError, CheckError, SQLAlchemyError, OSError):
        app.add_exception_handler(kind, _handle_expected_error)
    app.add_exception_handler(Exception, _handle_unexpected_error)
    return app


async def _handle_expected_error(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return error_response(request, error)
    if isinstance(error, RequestValidationError | ClientDisconnect):
        return error_response(request, HTTPException(404))
    # Only the instructor sees these messages, because they name files and may quote a key.
    if isinstance(error, InputError | CheckError) and getattr(request.state, "signed_in", False):
        return error_response(request, HTTPException(400, str(error)))
    _log.error("%s: %s", type(error).__name__, error)
    return error_response(request, HTTPException(503, UNAVAILABLE))


async def _handle_unexpected_error(request: Request, _error: Exception) -> Response:
    """Report a bug in probgen. This runs outside SecurityMiddleware, and uvicorn logs the traceback."""
    request.state.signed_in = False
    return error_response(request, HTTPException(500, UNAVAILABLE, HEADERS))
