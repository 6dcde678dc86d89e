"""The pages under /practice. A page is given only what the student has earned or asked for."""

from collections.abc import Sequence
from dataclasses import replace
from threading import Semaphore

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse

from probgen.common.errors import InputError
from probgen.documents.printing import Printer
from probgen.practice.dealing import Dealer, NothingToDrill
from probgen.practice.exercise import MOVES, Exercise, NotAnAttempt
from probgen.practice.selection import by_family, select, topics_of
from probgen.practice.worksheet import USUAL_PROBLEMS, make_worksheet
from probgen.problems import LEVELS, catalogue
from probgen.problems.catalogue import Entry
from probgen.web.boxes import live_reply, previews
from probgen.web.cookies import browser_hash
from probgen.web.forms import PostedForm
from probgen.web.limits import Rate, address_of
from probgen.web.pages import download, redirect, render
from probgen.web.practice.saving import SavedProgress, forget_expired
from probgen.web.practice.showing import ANSWER, problem_page
from probgen.web.practice.wishes import Wishes
from probgen.web.practice.withholding import withheld_by
from probgen.web.site import Site, TheSite

MOST_ON_A_WORKSHEET = 12
# For one browser, and then for one address, which may be a whole campus.
PROBLEMS = (Rate("new problems", 60, 0.5), Rate("new problems from your network", 2_000, 10))
WORKSHEETS = (Rate("worksheets", 10, 0.05), Rate("worksheets from your network", 200, 0.5))
STEPS = (Rate("answers", 600, 5), Rate("answers from your network", 20_000, 500))
GONE = "This problem is no longer kept, or was begun in another browser. Go to Practice for a new one."

router = APIRouter(prefix="/practice")
# Past this many, worksheets are refused, so that they cannot hold up an exam's submissions.
_presses = Semaphore(2)


@router.get("")
def home(request: Request, site: TheSite) -> Response:
    return _home(request, site, Wishes.of(request.query_params))


@router.post("")
def start(request: Request, site: TheSite, form: PostedForm) -> Response:
    wishes = Wishes.of(form.fields)
    try:
        entries = wishes.entries()
    except InputError as error:
        return _home(request, site, wishes, str(error))
    return _deal(request, site, wishes, entries)


@router.post("/worksheet")
def worksheet(request: Request, site: TheSite, form: PostedForm) -> Response:
    wishes, progress = Wishes.of(form.fields), SavedProgress(site, request).read()
    try:
        entries = wishes.entries()
        count = form.count("count", "The number of problems", 1, MOST_ON_A_WORKSHEET) or USUAL_PROBLEMS
    except InputError as error:
        return _home(request, site, wishes, str(error))
    _spend(request, site, WORKSHEETS)
    if not _presses.acquire(blocking=False):
        raise HTTPException(429, "Other worksheets are being printed. Go back and try again in a moment.")
    try:
        paper = make_worksheet(
            Dealer(wishes.units, withheld_by(site)), entries, progress, site.clock(), count
        )
        return download(Printer().worksheet_pdf(paper), "worksheet.pdf")
    except NothingToDrill as error:
        return _home(request, site, wishes, str(error))
    finally:
        _presses.release()


@router.post("/forget")
def forget(request: Request, site: TheSite, _form: PostedForm) -> Response:
    _spend(request, site, PROBLEMS)
    SavedProgress(site, request).forget()
    return redirect("/practice")


@router.get("/problems/{exercise_id}")
def problem(request: Request, site: TheSite, exercise_id: str) -> Response:
    return _problem(request, site, _exercise(request, site, exercise_id))


@router.post("/problems/{exercise_id}")
def act(request: Request, site: TheSite, form: PostedForm, exercise_id: str) -> Response:
    action, typed = form.line("action"), form.line(ANSWER)
    wishes, saved = Wishes.of(request.query_params), SavedProgress(site, request)
    if action in ("next", "another"):
        return _move_on(request, site, exercise_id, wishes, action == "another")
    before = _exercise(request, site, exercise_id)
    address = _address(before, wishes)
    # A second click, or a tab that is behind, changes nothing.
    if before.is_finished or form.line("turn") != str(before.turn):
        return redirect(address)
    try:
        after = MOVES[action](before) if action in MOVES else before.answered(typed)
    except NotAnAttempt as reason:
        return _problem(request, site, before, typed, str(reason))
    saved.update(lambda progress: progress.changed(before, after, site.clock()))
    if action == "hint" and typed:
        return _problem(request, site, after, typed, focus="hint")
    return redirect(f"{address}&focus=hint" if action == "hint" else address)


@router.post("/problems/{exercise_id}/reading")
def reading(request: Request, site: TheSite, form: PostedForm, exercise_id: str) -> Response:
    exercise = _exercise(request, site, exercise_id)
    keys = {} if exercise.is_finished else {ANSWER: exercise.part.key}
    return JSONResponse(live_reply(previews(keys, {ANSWER: form.line(ANSWER)})))


def _home(request: Request, site: Site, wishes: Wishes, error: str = "") -> Response:
    return render(
        request,
        "practice/home",
        400 if error else 200,
        error=error,
        wishes=replace(wishes, scenarios=()),
        progress=SavedProgress(site, request).read(),
        families=by_family(catalogue.entries()),
        topics=topics_of(catalogue.entries()),
        levels=LEVELS,
        count=USUAL_PROBLEMS,
        most=MOST_ON_A_WORKSHEET,
    )


def _problem(
    request: Request, site: Site, exercise: Exercise, typed: str = "", refusal: str = "", focus: str = ""
) -> Response:
    standing = SavedProgress(site, request).read().standing(exercise.scenario, exercise.title)
    return problem_page(
        request, exercise, standing, typed, refusal, focus or request.query_params.get("focus", "")
    )


def _move_on(request: Request, site: Site, exercise_id: str, wishes: Wishes, same: bool) -> Response:
    progress = SavedProgress(site, request).read()
    if not (exercise := progress.exercise(exercise_id)):
        # The first of two clicks has skipped it, and drawn the next.
        return redirect(_address(progress.unfinished[0], wishes) if progress.unfinished else "/practice")
    try:
        entries = select([exercise.scenario]) if same else wishes.entries()
    except InputError:
        return redirect("/practice")
    return _deal(request, site, wishes, entries, exercise)


def _deal(
    request: Request, site: Site, wishes: Wishes, entries: Sequence[Entry], last: Exercise | None = None
) -> Response:
    _spend(request, site, PROBLEMS)
    saved, now = SavedProgress(site, request), site.clock()
    progress = saved.read()
    if not progress.scenarios:
        forget_expired(site)
    try:
        exercise = Dealer(wishes.units, withheld_by(site)).deal(entries, progress, now)
    except NothingToDrill as error:
        return _home(request, site, wishes, str(error))
    saved.update(lambda progress: (progress.skipped(last, now) if last else progress).begun(exercise, now))
    return redirect(_address(exercise, wishes))


def _exercise(request: Request, site: Site, exercise_id: str) -> Exercise:
    _spend(request, site, STEPS)
    exercise = SavedProgress(site, request).read().exercise(exercise_id)
    # An exam that was built after the problem was drawn may have the same numbers.
    if not exercise or exercise.problem.fingerprint in withheld_by(site).fingerprints:
        raise HTTPException(404, GONE)
    return exercise


def _address(exercise: Exercise, wishes: Wishes) -> str:
    return f"/practice/problems/{exercise.id}?{wishes.query}"


def _spend(request: Request, site: Site, rates: tuple[Rate, Rate]) -> None:
    site.limiter.spend(rates[0], browser_hash(request))
    site.limiter.spend(rates[1], address_of(request))
