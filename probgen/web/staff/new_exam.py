"""Creating an exam on the site: its routes, and the build's progress page."""

from contextlib import suppress
from typing import Annotated

from fastapi import Depends, Request, Response
from fastapi.responses import JSONResponse

from probgen.common.errors import InputError
from probgen.exams.settings import MAX_INSTRUCTIONS, MAX_LINE
from probgen.problems import catalogue
from probgen.web.authoring.own_problems import OwnProblems
from probgen.web.courses.access import InstructorDep, instructor_router
from probgen.web.courses.courses import COURSE_FILE, Course
from probgen.web.exams.library import BUILT
from probgen.web.forms import Form, PostedForm, hashed
from probgen.web.limits import MAX_UPLOAD_BYTES
from probgen.web.pages import redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.staff.builds import ROSTER, VERSIONS, Build
from probgen.web.staff.catalogue import OwnProblemsDep
from probgen.web.staff.exam_form import NOT_IN_CATALOGUE, Draft
from probgen.web.staff.exams import EXAM, ExamDep
from probgen.web.staff.roster_upload import Upload, roster_in, roster_of, without_flags

MAX_VERSIONS = 500
_NAME_LENGTH = 16

router = instructor_router()


def _named(site: Site, name: str) -> Build:
    return Build(site.exams.workspace(name))


def _build(site: SiteDep, _member: InstructorDep, build_id: str) -> Build:
    return _named(site, build_id)


BuildDep = Annotated[Build, Depends(_build)]


@router.get("/new-exam")
def new_exam(request: Request, own: OwnProblemsDep) -> Response:
    return _form(request, own, Draft.new(request.query_params.getlist("pick")))


@router.post("/new-exam")
def create_exam(
    request: Request, site: SiteDep, member: InstructorDep, own: OwnProblemsDep, form: PostedForm
) -> Response:
    draft, action, roster = Draft.of(form), form.line("action"), None
    draft = draft.edited(action, form.line("addition"))
    try:
        roster = None if action == "no-roster" else roster_in(form, site, member.course)
        if action:
            return _form(request, own, draft, roster, action=action)
        return redirect(_start(site, member.course, form, draft, roster).address)
    except InputError as error:
        return _form(request, own, draft, roster, str(error))


@router.get("/builds/{build_id}")
def build_page(request: Request, site: SiteDep, build: BuildDep) -> Response:
    return _build_page(request, site, build)


@router.get("/builds/{build_id}/state")
def build_state(build: BuildDep) -> Response:
    return JSONResponse(build.report())


@router.post("/builds/{build_id}")
def build_again(
    request: Request, site: SiteDep, member: InstructorDep, form: PostedForm, build: BuildDep
) -> Response:
    """Build again after an interruption or with a new roster. Issued papers do not change."""
    roster = None
    try:
        roster = (
            None
            if (build.workspace / VERSIONS).exists()
            else roster_in(form, site, member.course, build.workspace)
        )
        if not build.run(site, roster.files() if roster else {}) and roster:
            raise InputError("This exam is being built. Upload the roster again when that has finished.")
    except InputError as error:
        return _build_page(request, site, build, str(error), roster)
    return redirect(build.address)


@router.get(f"{EXAM}/roster")
def roster_page(request: Request, site: SiteDep, exam: ExamDep) -> Response:
    workspace = site.exams.workspace_of(exam)
    if workspace and any((workspace / name).exists() for name in (ROSTER, VERSIONS)):
        return redirect(Build(workspace).address)
    message = "This exam was built in a terminal. Run probgen build again there, with the new roster."
    return render(request, "error", title="When the class changes", message=message)


def _start(site: Site, course: Course, form: Form, draft: Draft, roster: Upload | None) -> Build:
    files = draft.files(OwnProblems.of(site, course))
    versions = form.count("versions", "The number of versions", 1, MAX_VERSIONS)
    if roster and versions:
        raise InputError("Give either a roster or a number of versions, not both.")
    if not (roster or versions):
        raise InputError("Upload a roster, or give a number of versions.")
    class_source = roster.files() if roster else {VERSIONS: str(versions).encode()}
    name = hashed(course.id, repr(draft), *([roster.path.name, *roster.choices.flags] if roster else [""]))
    build = _named(site, name[:_NAME_LENGTH])
    with suppress(FileExistsError):
        build.workspace.mkdir(parents=True)
        build.run(site, {COURSE_FILE: course.id.encode()} | class_source | files)
    return build


def _form(
    request: Request,
    own: OwnProblems,
    draft: Draft,
    roster: Upload | None = None,
    error: str = "",
    action: str = "",
) -> Response:
    entries = own.entries()
    return render(
        request,
        "staff/new_exam",
        400 if error else 200,
        draft=draft,
        roster=roster,
        error=error,
        action=action,
        entries={entry.id: entry for entry in entries},
        not_in_catalogue=NOT_IN_CATALOGUE,
        chapters=catalogue.by_chapter(entries),
        limits={"line": MAX_LINE, "instructions": MAX_INSTRUCTIONS, "upload": MAX_UPLOAD_BYTES},
    )


def _build_page(
    request: Request, site: Site, build: Build, error: str = "", roster: Upload | None = None
) -> Response:
    state = build.state
    return render(
        request,
        "staff/build",
        400 if error else 200,
        build=build,
        state=state,
        error=error,
        warnings=list(map(without_flags, build.messages("Warning"))),
        roster=roster or (None if state == "running" else roster_of(build.workspace)),
        upload_limit=MAX_UPLOAD_BYTES,
        has_roster=not (build.workspace / VERSIONS).exists(),
        exam=site.exams.at((build.workspace / BUILT).resolve()) if state == "done" else None,
    )
