"""The pages under /practice. A page receives only the hints and answers that the student may see."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from threading import Lock, Semaphore
from typing import Self
from urllib.parse import urlencode
from weakref import WeakKeyDictionary

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse
from markupsafe import Markup
from sqlalchemy import delete, select, update
from starlette.datastructures import FormData, QueryParams

from graders.units import UnitSystem
from probgen.common.errors import InputError
from probgen.documents import html, wording
from probgen.documents.printing import Printer
from probgen.practice.exercise import (
    ACTIONS,
    Exercise,
    Feedback,
    NotAnAttempt,
    feedback_on,
    summary,
    what_next,
)
from probgen.practice.progress import Progress, ScenarioProgress, progress_text, read_progress
from probgen.practice.selection import (
    ExamVariants,
    NoProblemAvailable,
    ProblemPicker,
    select_scenarios,
    topics_of,
)
from probgen.practice.worksheet import DEFAULT_PROBLEMS, make_worksheet
from probgen.problems import LEVELS, catalogue
from probgen.problems.catalogue import Entry
from probgen.problems.record import part_letter
from probgen.web.answer_boxes import AnswerBox, live_reply, previews
from probgen.web.exams.library import HostedExam
from probgen.web.forms import BROWSER_SECONDS, PostedForm, browser_hash
from probgen.web.limits import Rate, address_of
from probgen.web.pages import download, redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.storage.tables import practice_progress as table

MAX_WORKSHEET_PROBLEMS = 12
# Each pair is a limit per browser and a limit per IP address, which a whole campus may share.
PROBLEM_RATES = (Rate("new problems", 60, 0.5), Rate("new problems from your network", 2_000, 10))
WORKSHEET_RATES = (Rate("worksheets", 10, 0.05), Rate("worksheets from your network", 200, 0.5))
ANSWER_RATES = (Rate("answers", 600, 5), Rate("answers from your network", 20_000, 500))
PROBLEM_EXPIRED = "This problem has expired, or was started in another browser. Go to Practice for a new one."

router = APIRouter(prefix="/practice")
# At most this many worksheets are typeset at once, so that they cannot delay an exam's submissions.
_worksheet_slots = Semaphore(2)

ANSWER = "answer"
_variant_cache_lock = Lock()


@dataclass(frozen=True)
class Filters:
    """The student's choice of problems. Values not in the catalogue are dropped, so none can be a path."""

    scenarios: tuple[str, ...]
    topics: tuple[str, ...]
    levels: tuple[str, ...]
    units: UnitSystem

    @classmethod
    def of(cls, fields: FormData | QueryParams) -> Self:
        def known(name: str, options: list[str] | tuple[str, ...]) -> tuple[str, ...]:
            return tuple(option for option in options if option in fields.getlist(name))

        return cls(
            known("scenario", catalogue.template_ids()),
            known("topic", topics_of(catalogue.entries())),
            known("level", LEVELS),
            "us" if fields.get("units") == "us" else "si",
        )

    @property
    def query(self) -> str:
        fields = {"scenario": self.scenarios, "topic": self.topics, "level": self.levels, "units": self.units}
        return urlencode(fields, doseq=True)

    def entries(self) -> list[Entry]:
        """Return the matching scenarios. Any that are chosen by name override the topics and levels."""
        return (
            select_scenarios(self.scenarios)
            if self.scenarios
            else select_scenarios((), self.topics, self.levels)
        )


@router.get("")
def home(request: Request, site: SiteDep) -> Response:
    return _home(request, site, Filters.of(request.query_params))


@router.post("")
def start(request: Request, site: SiteDep, form: PostedForm) -> Response:
    filters = Filters.of(form.fields)
    try:
        entries = filters.entries()
    except InputError as error:
        return _home(request, site, filters, str(error))
    return _start_problem(request, site, filters, entries)


@router.post("/worksheet")
def worksheet(request: Request, site: SiteDep, form: PostedForm) -> Response:
    filters, progress = Filters.of(form.fields), SavedProgress(site, request).read()
    try:
        entries = filters.entries()
        count = form.count("count", "The number of problems", 1, MAX_WORKSHEET_PROBLEMS) or DEFAULT_PROBLEMS
    except InputError as error:
        return _home(request, site, filters, str(error))
    _rate_limit(request, site, WORKSHEET_RATES)
    if not _worksheet_slots.acquire(blocking=False):
        raise HTTPException(429, "Other worksheets are being printed. Go back and try again in a moment.")
    try:
        paper = make_worksheet(
            ProblemPicker(filters.units, _exam_variants(site)), entries, progress, site.clock(), count
        )
        return download(Printer().worksheet_pdf(paper), "worksheet.pdf")
    except NoProblemAvailable as error:
        return _home(request, site, filters, str(error))
    finally:
        _worksheet_slots.release()


@router.post("/forget")
def forget(request: Request, site: SiteDep, _form: PostedForm) -> Response:
    _rate_limit(request, site, PROBLEM_RATES)
    SavedProgress(site, request).forget()
    return redirect("/practice")


@router.get("/problems/{exercise_id}")
def problem(request: Request, site: SiteDep, exercise_id: str) -> Response:
    return _problem(request, site, _exercise(request, site, exercise_id))


@router.post("/problems/{exercise_id}")
def act(request: Request, site: SiteDep, form: PostedForm, exercise_id: str) -> Response:
    action, typed = form.line("action"), form.line(ANSWER)
    filters, saved = Filters.of(request.query_params), SavedProgress(site, request)
    if action in ("next", "another"):
        return _next_problem(request, site, exercise_id, filters, action == "another")
    before = _exercise(request, site, exercise_id)
    address = _address(before, filters)
    # Ignore a double click, or a form from an out-of-date tab.
    if before.is_finished or form.line("turn") != str(before.turn):
        return redirect(address)
    try:
        after = ACTIONS[action](before) if action in ACTIONS else before.answered(typed)
    except NotAnAttempt as reason:
        return _problem(request, site, before, typed, str(reason))
    saved.update(lambda progress: progress.changed(before, after, site.clock()))
    if action == "hint" and typed:
        return _problem(request, site, after, typed, focus="hint")
    return redirect(f"{address}&focus=hint" if action == "hint" else address)


@router.post("/problems/{exercise_id}/reading")
def reading(request: Request, site: SiteDep, form: PostedForm, exercise_id: str) -> Response:
    exercise = _exercise(request, site, exercise_id)
    keys = {} if exercise.is_finished else {ANSWER: exercise.part.key}
    return JSONResponse(live_reply(previews(keys, {ANSWER: form.line(ANSWER)})))


def _home(request: Request, site: Site, filters: Filters, error: str = "") -> Response:
    return render(
        request,
        "practice/home",
        400 if error else 200,
        error=error,
        filters=replace(filters, scenarios=()),
        progress=SavedProgress(site, request).read(),
        chapters=catalogue.by_chapter(catalogue.entries()),
        topics=topics_of(catalogue.entries()),
        levels=LEVELS,
        count=DEFAULT_PROBLEMS,
        most=MAX_WORKSHEET_PROBLEMS,
    )


def _problem(
    request: Request, site: Site, exercise: Exercise, typed: str = "", error: str = "", focus: str = ""
) -> Response:
    record = SavedProgress(site, request).read().for_scenario(exercise.scenario, exercise.title)
    return _render_problem(
        request, exercise, record, typed, error, focus or request.query_params.get("focus", "")
    )


def _next_problem(request: Request, site: Site, exercise_id: str, filters: Filters, same: bool) -> Response:
    progress = SavedProgress(site, request).read()
    if not (exercise := progress.exercise(exercise_id)):
        # After a double click, the first request has already skipped this problem and started the next.
        return redirect(_address(progress.unfinished[0], filters) if progress.unfinished else "/practice")
    try:
        entries = select_scenarios([exercise.scenario]) if same else filters.entries()
    except InputError:
        return redirect("/practice")
    return _start_problem(request, site, filters, entries, exercise)


def _start_problem(
    request: Request, site: Site, filters: Filters, entries: Sequence[Entry], last: Exercise | None = None
) -> Response:
    _rate_limit(request, site, PROBLEM_RATES)
    saved, now = SavedProgress(site, request), site.clock()
    progress = saved.read()
    if not progress.scenarios:
        forget_expired(site)
    try:
        exercise = ProblemPicker(filters.units, _exam_variants(site)).pick(entries, progress, now)
    except NoProblemAvailable as error:
        return _home(request, site, filters, str(error))
    saved.update(lambda progress: (progress.skipped(last, now) if last else progress).started(exercise, now))
    return redirect(_address(exercise, filters))


def _exercise(request: Request, site: Site, exercise_id: str) -> Exercise:
    _rate_limit(request, site, ANSWER_RATES)
    exercise = SavedProgress(site, request).read().exercise(exercise_id)
    # Hide the problem if an exam built since it was started has the same numbers.
    if not exercise or exercise.problem.fingerprint in _exam_variants(site).fingerprints:
        raise HTTPException(404, PROBLEM_EXPIRED)
    return exercise


def _address(exercise: Exercise, filters: Filters) -> str:
    return f"/practice/problems/{exercise.id}?{filters.query}"


def _rate_limit(request: Request, site: Site, rates: tuple[Rate, Rate]) -> None:
    site.limiter.consume(rates[0], browser_hash(request))
    site.limiter.consume(rates[1], address_of(request))


@dataclass(frozen=True)
class ShownPart:
    box: AnswerBox
    is_open: bool
    hints: list[Markup]
    # How each attempt was read, and what it earned.
    attempts: list[tuple[str, Feedback]]
    advice: str
    answer: Markup


def _render_problem(
    request: Request, exercise: Exercise, record: ScenarioProgress, typed: str, error: str, focus: str
) -> Response:
    problem, is_finished = exercise.problem, exercise.is_finished
    return render(
        request,
        "practice/problem",
        400 if error else 200,
        title=exercise.title,
        address=f"/practice/problems/{exercise.id}",
        query=Filters.of(request.query_params).query,
        turn=exercise.turn,
        statement=html.statement(problem),
        parts=[_part(exercise, index) for index in range(min(exercise.index + 1, len(exercise.work)))],
        part_count=len(exercise.work),
        hints_left=0 if is_finished else exercise.hints_left,
        solution=html.solution(problem) if is_finished else "",
        summary=summary(exercise) if is_finished else "",
        record=record,
        typed=typed,
        error=error,
        focus="error" if error else focus or ("verdict" if exercise.turn else ""),
    )


def _part(exercise: Exercise, index: int) -> ShownPart:
    part, work = exercise.problem.parts[index], exercise.work[index]
    shows_answer = work.outcome != "right" and (exercise.is_finished or work.outcome == "shown")
    return ShownPart(
        AnswerBox.of(part, ANSWER, part_letter(index)),
        is_open=work.outcome == "open",
        hints=[] if exercise.is_finished else [html.step(step) for step in exercise.hints_taken(index)],
        attempts=[(attempt.read_as, feedback_on(attempt)) for attempt in work.attempts],
        advice=what_next(exercise, index) if work.attempts else "",
        answer=html.text(wording.named_answer(part)) if shows_answer else Markup(),
    )


class SavedProgress:
    """One browser's practice progress in the database."""

    def __init__(self, site: Site, request: Request) -> None:
        self._site = site
        self._browser = browser_hash(request)
        self._this_browser = table.c.browser_hash == self._browser

    def read(self) -> Progress:
        with self._site.database.reading() as connection:
            text = connection.scalar(select(table.c.progress).where(self._this_browser))
        return Progress() if text is None else _parsed(text)

    def update(self, change: Callable[[Progress], Progress]) -> None:
        """Apply `change` under the write lock.

        It blocks submissions, so it must not sample or mark problems.
        """
        database, now = self._site.database, self._site.clock()
        empty = {"browser_hash": self._browser, "progress": progress_text(Progress()), "updated": now}
        with database.writing() as connection:
            connection.execute(database.insert(table).values(empty).on_conflict_do_nothing())
            query = select(table.c.progress).where(self._this_browser).with_for_update()
            text = progress_text(change(_parsed(connection.execute(query).scalar_one())))
            connection.execute(update(table).where(self._this_browser).values(progress=text, updated=now))

    def forget(self) -> None:
        with self._site.database.writing() as connection:
            connection.execute(delete(table).where(self._this_browser))


def forget_expired(site: Site) -> None:
    """Delete progress whose cookie has expired, since no browser can reach it."""
    with site.database.writing() as connection:
        connection.execute(delete(table).where(table.c.updated < site.clock() - BROWSER_SECONDS))


def _parsed(text: str) -> Progress:
    try:
        return read_progress(text)
    except InputError as error:
        raise HTTPException(409, f"The progress that is saved for this browser {error}") from None


@dataclass(frozen=True)
class _CachedVariants:
    versions: list[object]
    excluded: ExamVariants


_variant_cache: WeakKeyDictionary[Site, _CachedVariants] = WeakKeyDictionary()


def _exam_variants(site: Site) -> ExamVariants:
    """Return the variants that the served exams use, which practice must not offer."""
    exams = site.exams.all()
    versions: list[object] = [(exam.id, exam.version) for exam in exams]
    with _variant_cache_lock:
        if site not in _variant_cache or _variant_cache[site].versions != versions:
            _variant_cache[site] = _CachedVariants(versions, _collect_variants(exams))
        return _variant_cache[site].excluded


def _collect_variants(exams: Sequence[HostedExam]) -> ExamVariants:
    indexes = [exam.issued.index for exam in exams]
    fingerprints = {each for index in indexes for paper in index.papers for each in paper.fingerprints}
    chosen_parts = {
        tuple(sorted({part.name for part in asked}))
        for index in indexes
        for table, asked in zip(index.settings.problems, index.outline, strict=True)
        if table.parts
    }
    return ExamVariants(fingerprints, chosen_parts)
