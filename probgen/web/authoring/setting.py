"""The form for a new exam, the page that follows its build, and a later roster."""

import re
import secrets
from contextlib import suppress
from typing import Annotated

import tomlkit
from fastapi import Depends, HTTPException, Request, Response
from fastapi.responses import JSONResponse

from probgen.common.errors import InputError
from probgen.exams.settings import MAX_INSTRUCTIONS, MAX_LINE
from probgen.practice.selection import by_family
from probgen.problems import catalogue
from probgen.web.authoring.builds import EXAM_FILE, ROSTER, VERSIONS, Build
from probgen.web.authoring.draft import Draft
from probgen.web.authoring.uploads import Upload, roster_in
from probgen.web.cookies import hashed
from probgen.web.exams.library import BUILT
from probgen.web.forms import Form, PostedForm
from probgen.web.instructor.finding import EXAM, TheExam
from probgen.web.limits import MAX_UPLOAD_BYTES
from probgen.web.pages import redirect, render
from probgen.web.signing_in import instructor_router
from probgen.web.site import Site, TheSite

MAX_VERSIONS = 500
_NAME_LENGTH = 16

router = instructor_router()


def _named(site: Site, name: str) -> Build:
    return Build(site.exams.workspace(name))


def _build(site: TheSite, name: str) -> Build:
    if not re.fullmatch("[0-9a-f]{1,64}", name) or not _named(site, name).workspace.is_dir():
        raise HTTPException(404)
    return _named(site, name)


TheBuild = Annotated[Build, Depends(_build)]


@router.get("/new-exam")
def new_exam(request: Request) -> Response:
    return _form(request, Draft.new(request.query_params.getlist("pick")))


@router.post("/new-exam")
def set_exam(request: Request, site: TheSite, form: PostedForm) -> Response:
    draft, action, roster = Draft.of(form), form.line("action"), None
    draft = draft.edited(action, form.line("addition"))
    try:
        roster = None if action == "no-roster" else roster_in(form, site)
        if action:
            return _form(request, draft, roster, action=action)
        return redirect(_start(site, form, draft, roster).address)
    except InputError as error:
        return _form(request, draft, roster, str(error))


@router.get("/builds/{name}")
def build_page(request: Request, site: TheSite, build: TheBuild) -> Response:
    return _build_page(request, site, build)


@router.get("/builds/{name}/state")
def build_state(build: TheBuild) -> Response:
    return JSONResponse({"running": build.state == "running", "printed": build.printed})


@router.post("/builds/{name}")
def build_again(request: Request, site: TheSite, form: PostedForm, build: TheBuild) -> Response:
    """After an interruption, or with a new roster. Papers that were issued stay as they are."""
    try:
        roster = None if (build.workspace / VERSIONS).exists() else roster_in(form, site)
        if not build.start({ROSTER: roster.path.read_bytes()} if roster else {}) and roster:
            raise InputError("This exam is being built. Upload the roster again when that has finished.")
    except InputError as error:
        return _build_page(request, site, build, str(error))
    return redirect(build.address)


@router.get(f"{EXAM}/roster")
def roster_page(request: Request, site: TheSite, exam: TheExam) -> Response:
    workspace = exam.issued.folder.parent
    build = _named(site, workspace.name)
    if build.workspace.resolve() == workspace:
        return redirect(build.address)
    message = "This exam was built in a terminal. Run probgen build again there, with the new roster."
    return render(request, "refusal", title="When the class changes", message=message)


def _start(site: Site, form: Form, draft: Draft, roster: Upload | None) -> Build:
    exam_file = tomlkit.dumps(draft.exam_file(secrets.token_hex(16))).encode()
    versions = form.count("versions", "The number of versions", 1, MAX_VERSIONS)
    if roster and versions:
        raise InputError("Give either a roster or a number of versions, not both.")
    if not (roster or versions):
        raise InputError("Upload a roster, or give a number of versions.")
    name = hashed(repr(draft), roster.path.name if roster else "")[:_NAME_LENGTH]
    build = _named(site, name)
    sitters = {ROSTER: roster.path.read_bytes()} if roster else {VERSIONS: str(versions).encode()}
    with suppress(FileExistsError):
        build.workspace.mkdir(parents=True)
        build.start(sitters | {EXAM_FILE: exam_file})
    return build


def _form(
    request: Request, draft: Draft, roster: Upload | None = None, error: str = "", action: str = ""
) -> Response:
    return render(
        request,
        "authoring/new_exam",
        400 if error else 200,
        draft=draft,
        roster=roster,
        error=error,
        action=action,
        families=by_family(catalogue.entries()),
        limits={"line": MAX_LINE, "instructions": MAX_INSTRUCTIONS, "megabytes": MAX_UPLOAD_BYTES // 10**6},
    )


def _build_page(request: Request, site: Site, build: Build, error: str = "") -> Response:
    state = build.state
    return render(
        request,
        "authoring/build",
        400 if error else 200,
        build=build,
        state=state,
        error=error,
        has_roster=not (build.workspace / VERSIONS).exists(),
        exam=site.exams.at((build.workspace / BUILT).resolve()) if state == "done" else None,
    )
