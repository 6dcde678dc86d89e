"""Creating an exam on the site: the form and the build's progress page."""

import re
import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Annotated, Any, Self

import tomlkit
from fastapi import Depends, Request, Response
from fastapi.responses import JSONResponse

from probgen.common.errors import InputError, located
from probgen.common.schemas import validated
from probgen.exams.build.issuing import Issuer
from probgen.exams.scheme import DEFAULT_POINTS
from probgen.exams.settings import FORMAT, MAX_INSTRUCTIONS, MAX_LINE, MAX_PROBLEMS, ExamSettings
from probgen.problems import catalogue
from probgen.web.courses.access import InstructorDep, instructor_router
from probgen.web.courses.courses import COURSE_FILE, Course
from probgen.web.exams.library import BUILT
from probgen.web.forms import Form, PostedForm, hashed
from probgen.web.limits import MAX_UPLOAD_BYTES
from probgen.web.pages import redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.staff.builds import EXAM_FILE, ROSTER, VERSIONS, Build
from probgen.web.staff.exams import EXAM, ExamDep
from probgen.web.staff.roster_upload import Upload, roster_in, roster_of, without_flags

# The form fields that are keys of the exam file, with their default values.
FIELDS = {
    "title": "",
    "course": "",
    "date": "",
    "instructions": "",
    "units": "si",
    "page_size": "a4",
    "tolerance": "1%",
}
_NOT_IN_TEXT = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


MAX_VERSIONS = 500
_NAME_LENGTH = 16

router = instructor_router()


@dataclass(frozen=True)
class Row:
    """One problem in the form, as typed."""

    template: str
    points: str = str(DEFAULT_POINTS)
    answers: str = "typed"

    @property
    def entry(self) -> catalogue.Entry:
        return next(entry for entry in catalogue.entries() if entry.id == self.template)

    def table(self) -> dict[str, Any]:
        if not re.fullmatch(r"[0-9]{1,9}([.,][0-9]{1,2})?", self.points):
            raise InputError("points: should be a number with at most two decimals, such as 10 or 7.5.")
        points = float(self.points.replace(",", "."))
        table: dict[str, Any] = {
            "template": self.template,
            "points": int(points) if points.is_integer() else points,
        }
        return table | ({"multiple_choice": True} if self.answers == "choice" else {})


@dataclass(frozen=True)
class Draft:
    """The whole form, as typed."""

    # Identifies this form, so that sending it twice builds only one exam.
    token: str
    values: dict[str, str]
    rows: tuple[Row, ...]
    versions: str = ""

    @classmethod
    def new(cls, picks: Sequence[str]) -> Self:
        return cls(secrets.token_hex(16), dict(FIELDS), _catalogue_only([Row(pick) for pick in picks]))

    @classmethod
    def of(cls, form: Form) -> Self:
        values = {name: form.line(name) for name in FIELDS}
        values["instructions"] = _NOT_IN_TEXT.sub(
            " ", form.text("instructions").replace("\r\n", "\n")
        ).strip()
        columns = zip_longest(*map(form.texts, ("template", "points", "answers")), fillvalue="")
        rows = _catalogue_only(
            [Row(template, points.strip(), answers) for template, points, answers in columns]
        )
        return cls(form.line("token"), values, rows, form.line("versions"))

    def edited(self, action: str, addition: str) -> Self:
        """`action` is "add", or "remove" or "raise" with a row's number, as in "raise-2"."""
        verb, _, number = action.partition("-")
        rows = list(self.rows)
        at = {str(index + 1): index for index in range(len(rows))}.get(number)
        if verb == "add" and addition:
            rows.append(Row(addition))
        elif verb == "remove" and at is not None:
            del rows[at]
        elif verb == "raise" and at:
            rows.insert(at - 1, rows.pop(at))
        return replace(self, rows=_catalogue_only(rows))

    def exam_file(self, seed: str) -> dict[str, Any]:
        """Return the exam file's data, after the same checks that `probgen build` makes."""
        if not self.values["title"]:
            raise InputError("Give the exam a title.")
        if not 1 <= len(self.rows) <= MAX_PROBLEMS:
            raise InputError(f"An exam needs from 1 to {MAX_PROBLEMS} problems. This has {len(self.rows)}.")
        tables = []
        for number, row in enumerate(self.rows, start=1):
            with located(f"problem {number}"):
                tables.append(row.table())
        filled = {name: value for name, value in self.values.items() if value}
        data = {"format": FORMAT, **filled, "seed": seed, "problem": tables}
        Issuer(validated(ExamSettings, data), Path()).outline({})
        return data


def _catalogue_only(rows: Sequence[Row]) -> tuple[Row, ...]:
    """Refuse any template that is not in the catalogue, because `load_template` would also open a path."""
    if any(row.template not in catalogue.template_ids() for row in rows):
        raise InputError("Only problems from the catalogue can be set here.")
    return tuple(rows)


def _named(site: Site, name: str) -> Build:
    return Build(site.exams.workspace(name))


def _build(site: SiteDep, _member: InstructorDep, build_id: str) -> Build:
    return _named(site, build_id)


BuildDep = Annotated[Build, Depends(_build)]


@router.get("/new-exam")
def new_exam(request: Request) -> Response:
    return _form(request, Draft.new(request.query_params.getlist("pick")))


@router.post("/new-exam")
def create_exam(request: Request, site: SiteDep, member: InstructorDep, form: PostedForm) -> Response:
    draft, action, roster = Draft.of(form), form.line("action"), None
    draft = draft.edited(action, form.line("addition"))
    try:
        roster = None if action == "no-roster" else roster_in(form, site, member.course)
        if action:
            return _form(request, draft, roster, action=action)
        return redirect(_start(site, member.course, form, draft, roster).address)
    except InputError as error:
        return _form(request, draft, roster, str(error))


@router.get("/builds/{build_id}")
def build_page(request: Request, site: SiteDep, build: BuildDep) -> Response:
    return _build_page(request, site, build)


@router.get("/builds/{build_id}/state")
def build_state(build: BuildDep) -> Response:
    return JSONResponse({"running": build.state == "running", "printed": build.printed})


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
        if not build.start(roster.files() if roster else {}) and roster:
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
    exam_file = tomlkit.dumps(draft.exam_file(secrets.token_hex(16))).encode()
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
        build.start({COURSE_FILE: course.id.encode()} | class_source | {EXAM_FILE: exam_file})
    return build


def _form(
    request: Request, draft: Draft, roster: Upload | None = None, error: str = "", action: str = ""
) -> Response:
    return render(
        request,
        "staff/new_exam",
        400 if error else 200,
        draft=draft,
        roster=roster,
        error=error,
        action=action,
        chapters=catalogue.by_chapter(catalogue.entries()),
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
