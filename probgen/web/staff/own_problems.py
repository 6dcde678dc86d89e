"""The pages for a course's own problems: their list, the editor, and the pictures."""

from importlib.resources import files
from typing import Annotated

from fastapi import Depends, HTTPException, Request, Response

from probgen.common.errors import InputError
from probgen.problems import catalogue
from probgen.problems.format.copies import as_toml
from probgen.problems.format.loading import load_template
from probgen.web.authoring.own_problems import OwnProblem, OwnProblems
from probgen.web.authoring.trials import Preview
from probgen.web.courses.access import InstructorDep, instructor_router
from probgen.web.forms import PostedForm
from probgen.web.limits import MAX_UPLOAD_BYTES
from probgen.web.pages import redirect, render
from probgen.web.staff.catalogue import OwnProblemsDep, boxes_of

CHANGED_ELSEWHERE = (
    "This problem was changed in another window, so your text was not saved. "
    "Save again to replace that change with your text."
)

router = instructor_router("/courses/{course_id}")


def _problem(own: OwnProblemsDep, name: str) -> OwnProblem:
    if problem := own.all().get(name):
        return problem
    raise HTTPException(404, "This course has no such problem.")


def _picture(own: OwnProblemsDep, name: str) -> str:
    if name in own.pictures():
        return name
    raise HTTPException(404, "This course has no such picture.")


ProblemDep = Annotated[OwnProblem, Depends(_problem)]
PictureDep = Annotated[str, Depends(_picture)]


@router.get("/problems")
def problems_page(request: Request, own: OwnProblemsDep) -> Response:
    return _list_page(request, own)


@router.post("/problems")
def add_problem(request: Request, member: InstructorDep, own: OwnProblemsDep, form: PostedForm) -> Response:
    source = form.line("source")
    if source in catalogue.built_in_ids():
        template = load_template(source)
        name, text = template.title, as_toml({**template.data, "title": f"{template.title} (copy)"})
    elif original := own.all().get(source):
        name, text = original.name, original.text
    else:
        name, text = "problem", (files("probgen.templates") / "web" / "new-problem.txt").read_text("utf-8")
    try:
        problem = own.add(name, text)
    except InputError as error:
        return _list_page(request, own, str(error))
    return redirect(f"{member.course.address}/problems/{problem.name}")


@router.get("/problems/{name}")
def editor_page(request: Request, own: OwnProblemsDep, problem: ProblemDep) -> Response:
    check = problem.check
    try:
        shown = problem.run_check() if not check.digest else None if check.error else problem.preview(1, "")
    except InputError as error:
        return _editor(request, own, problem, problem.text, error=str(error))
    return _editor(request, own, problem, problem.text, shown)


@router.post("/problems/{name}")
def save_problem(request: Request, own: OwnProblemsDep, form: PostedForm, problem: ProblemDep) -> Response:
    text = form.text("text").replace("\r\n", "\n")
    number, _, units = form.line("show").partition(" ")
    variant = int(number) if number.isascii() and number.isdecimal() and len(number) < 9 else 1
    try:
        if text != problem.text and form.line("was") != problem.digest:
            raise InputError(CHANGED_ELSEWHERE)
        problem.save(text)
        shown = problem.run_check(variant, units) if problem.check.error else problem.preview(variant, units)
    except InputError as error:
        return _editor(request, own, problem, text, error=str(error))
    return _editor(request, own, problem, text, shown, variant)


@router.post("/problems/{name}/delete")
def delete_problem(member: InstructorDep, _form: PostedForm, problem: ProblemDep) -> Response:
    problem.delete()
    return redirect(f"{member.course.address}/problems")


@router.post("/pictures")
def add_picture(request: Request, member: InstructorDep, own: OwnProblemsDep, form: PostedForm) -> Response:
    try:
        if not (file := form.file("picture")):
            raise InputError("Choose the picture first.")
        own.add_picture(file.filename or "", file.file.read())
    except InputError as error:
        return _list_page(request, own, str(error))
    return redirect(f"{member.course.address}/problems#pictures")


@router.get("/pictures/{name}")
def picture_file(own: OwnProblemsDep, name: PictureDep) -> Response:
    pixels = own.pixels_of(name).read_bytes()
    return Response(pixels, media_type="image/png" if pixels.startswith(b"\x89PNG") else "image/jpeg")


@router.post("/pictures/{name}/delete")
def delete_picture(
    request: Request, member: InstructorDep, own: OwnProblemsDep, _form: PostedForm, name: PictureDep
) -> Response:
    try:
        own.delete_picture(name)
    except InputError as error:
        return _list_page(request, own, str(error))
    return redirect(f"{member.course.address}/problems#pictures")


def _list_page(request: Request, own: OwnProblems, error: str = "") -> Response:
    built_in = [entry for entry in catalogue.entries() if entry.id in catalogue.built_in_ids()]
    return render(
        request,
        "course/problems",
        400 if error else 200,
        problems=list(own.all().values()),
        pictures=own.pictures(),
        chapters=catalogue.by_chapter(built_in),
        upload_limit=MAX_UPLOAD_BYTES,
        error=error,
    )


def _editor(
    request: Request,
    own: OwnProblems,
    problem: OwnProblem,
    text: str,
    shown: Preview | None = None,
    variant: int = 1,
    error: str = "",
) -> Response:
    return render(
        request,
        "course/editor",
        400 if error else 200,
        own=problem,
        check=problem.check,
        text=text,
        shown=shown,
        boxes=boxes_of(shown.problem) if shown else [],
        variant=variant,
        pictures=own.pictures(),
        error=error,
    )
