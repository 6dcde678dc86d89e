"""What a private link leads to. The link alone says who is asking, so no cookie is set or trusted here."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse

from graders.limits import MOST_CHARACTERS
from graders.marking import Preview
from probgen.documents import wording
from probgen.exams.reports.feedback import feedback_pdf
from probgen.web.boxes import live_reply, previews
from probgen.web.exams import handing_in
from probgen.web.exams.handing_in import Outcome, Sheet
from probgen.web.exams.layout import shown_problems
from probgen.web.exams.rules import load_rules
from probgen.web.exams.seats import (
    LINK_BYTES,
    Answers,
    Submission,
    change_seat,
    last_extension,
    seat_by_link,
    submissions_of,
)
from probgen.web.exams.served import ServedExam
from probgen.web.exams.standing import Standing
from probgen.web.forms import Form, LinkForm
from probgen.web.lanes import in_answer_lane
from probgen.web.limits import Rate
from probgen.web.pages import download, redirect, render
from probgen.web.site import Site, TheSite

# Each link has its own allowance of each, so neither a classmate nor the autosave can hold up a submission.
VIEWS = Rate("requests for this paper", burst=120, per_second=2)
SAVES = Rate("saves", burst=120, per_second=3)
FORMS = Rate("submissions", burst=60, per_second=1)
PRINTS = Rate("downloads", burst=5, per_second=0.1)
UNKNOWN_LINK = (
    "This link does not work. Check that you copied all of it, or ask your instructor for it again."
)
_LINK = re.compile(f"[0-9a-f]{{{2 * LINK_BYTES}}}")
_LONGEST_STAMP = 64

router = APIRouter(prefix="/s/{link}")


@dataclass(frozen=True)
class Visit:
    site: Site
    exam: ServedExam
    standing: Standing

    @property
    def student_id(self) -> str:
        return self.standing.seat.student_id

    @property
    def columns(self) -> list[str]:
        return list(self.exam.keys(self.student_id))

    def readings(self, answers: Answers) -> dict[str, Preview]:
        return previews(self.exam.keys(self.student_id), answers, self.exam.decimal_mark)

    def may_see_solutions(self) -> bool:
        if self.standing.may_answer:
            return False
        with self.site.database.reading() as connection:
            return self.standing.may_see_solutions(last_extension(connection, self.exam.id))

    def note_solutions_seen(self) -> None:
        if self.standing.seat.saw_solutions is None:
            with self.site.database.writing() as connection:
                change_seat(connection, self.standing.seat.id, saw_solutions=self.standing.now)

    def page(self, request: Request, template: str, **variables: object) -> Response:
        shared = {
            "heading": self.exam.issued.heading,
            "student": self.exam.enrolled[self.student_id],
            "standing": self.standing,
            "rules": self.standing.rules,
            "home": self.standing.seat.address,
        }
        if "solutions" not in variables:
            shared["solutions"] = self.may_see_solutions()
        return render(request, f"student/{template}", 200, **shared, **variables)


@router.get("")
def paper_page(request: Request, site: TheSite, link: str) -> Response:
    visit = _visit(site, link, VIEWS)
    if not visit.standing.has_opened:
        return visit.page(request, "waiting")
    standing, paper = visit.standing, visit.exam.paper(visit.student_id)
    answers = standing.seat.draft if standing.may_answer else standing.answers or {}
    return visit.page(
        request,
        "paper",
        problems=shown_problems(paper),
        how_to_answer=wording.rules(paper),
        answers=answers,
        readings=visit.readings(answers),
        progress=_progress(standing, visit.columns),
        note=request.query_params.get("note", ""),
    )


@router.post("")
@in_answer_lane
def hand_in(site: TheSite, link: str, form: LinkForm) -> Response:
    visit = _visit(site, link, FORMS, form)
    sheet, action, home = _sheet(visit, form), form.line("action"), visit.standing.seat.address
    if action not in ("submit", "confirm"):
        return redirect(f"{home}?note={handing_in.save(site.database, visit.standing, sheet)[0]}")
    is_sure = action == "confirm" or visit.standing.attempts is None or _is_finished(visit, sheet)
    outcome = handing_in.submit(site.database, visit.standing, sheet, is_sure)
    if isinstance(outcome, Submission):
        return redirect(f"{home}/receipts/{outcome.receipt}")
    return redirect(f"{home}?note={outcome}")


@router.post("/save")
@in_answer_lane
def autosave(site: TheSite, link: str, form: LinkForm) -> Response:
    visit = _visit(site, link, SAVES, form)
    sheet = _sheet(visit, form)
    outcome, standing = handing_in.save(site.database, visit.standing, sheet)
    if outcome == Outcome.CLOSED:
        cause = "you have no attempts left" if not standing.attempts_left else "the exam is closed"
        raise HTTPException(
            409, f"Not saved: {cause}. Submit sends these answers to your instructor, uncounted."
        )
    readings = visit.readings({column: sheet.shown[column] for column in sheet.edited})
    return JSONResponse(live_reply(readings, _status(outcome, standing, sheet.columns)))


@router.get("/receipts/{receipt}")
@in_answer_lane
def receipt_page(request: Request, site: TheSite, link: str, receipt: str) -> Response:
    visit = _visit(site, link, VIEWS)
    submission = next((one for one in visit.standing.submissions if one.receipt == receipt), None)
    if submission is None:
        raise HTTPException(404)
    readings = visit.readings(submission.answers)
    return visit.page(request, "receipt", submission=submission, columns=visit.columns, readings=readings)


@router.get("/feedback")
def feedback_page(request: Request, site: TheSite, link: str) -> Response:
    visit = _visit(site, link, VIEWS)
    if solutions := visit.may_see_solutions():
        visit.note_solutions_seen()
    elif not visit.standing.marked_at_once:
        return redirect(visit.standing.seat.address)
    [result] = visit.exam.results({visit.student_id: visit.standing.answers})
    problems = shown_problems(visit.exam.paper(visit.student_id))
    parts = {part.column: part for part in result.parts}
    return visit.page(request, "feedback", result=result, parts=parts, problems=problems, solutions=solutions)


@router.get("/feedback.pdf")
def feedback_file(site: TheSite, link: str) -> Response:
    visit = _visit(site, link, PRINTS)
    if not visit.may_see_solutions():
        return redirect(visit.standing.seat.address)
    visit.note_solutions_seen()
    [result] = visit.exam.results({visit.student_id: visit.standing.answers or {}})
    return download(feedback_pdf(visit.exam.grader, result), "feedback.pdf")


def _visit(site: Site, link: str, rate: Rate, form: Form | None = None) -> Visit:
    with site.database.reading() as connection:
        seat = seat_by_link(connection, link) if _LINK.fullmatch(link) else None
        exam = site.exams.find(seat.exam_id) if seat else None
        if seat is None or exam is None or seat.student_id not in exam.enrolled:
            raise HTTPException(404, UNKNOWN_LINK)
        site.limiter.spend(rate, link)
        rules, paper = load_rules(connection, exam.id), exam.paper_stamp(seat.student_id)
        standing = Standing(rules, seat, (), paper, form.received if form else site.clock())
        # For a form they are read later, once the seat is locked.
        if form is None:
            standing = replace(standing, submissions=submissions_of(connection, seat.id))
    return Visit(site, exam, standing)


def _sheet(visit: Visit, form: Form) -> Sheet:
    shown = {column: form.line(column) for column in visit.columns if column in form}
    for column, typed in shown.items():
        if len(typed) > MOST_CHARACTERS:
            raise HTTPException(
                413, f"Not saved: answer {column} is longer than {MOST_CHARACTERS} characters."
            )
    edited = {
        column
        for column, typed in shown.items()
        if f"was-{column}" not in form or form.line(f"was-{column}") != typed
    }
    sequence = form.line("sequence")
    return Sheet(
        visit.columns,
        shown,
        frozenset(edited),
        paper=form.line("paper")[:_LONGEST_STAMP],
        page=form.line("page")[:_LONGEST_STAMP],
        sequence=int(sequence) if re.fullmatch("[0-9]{1,9}", sequence) else 0,
    )


def _is_finished(visit: Visit, sheet: Sheet) -> bool:
    readable = sum(reading.readable for reading in visit.readings(sheet.answers).values())
    return readable == len(sheet.columns)


def _status(outcome: Outcome, standing: Standing, columns: Collection[str]) -> str:
    if outcome == Outcome.REISSUED:
        return "Saved, but your paper has been replaced. Reload this page."
    if outcome == Outcome.CHANGED_ELSEWHERE:
        return "Saved. Other answers were changed in another tab: reload to see them."
    return _progress(standing, columns)


def _progress(standing: Standing, columns: Collection[str]) -> str:
    if standing.seat.saved is None and not standing.counted:
        return f"{len(columns)} to answer."
    is_submitted = standing.counted and standing.counted.answers == standing.seat.draft
    state = "Submitted" if is_submitted and not standing.answered_another_paper else "Saved, not submitted"
    return f"{state}. {len(standing.seat.draft.keys() & columns)} of {len(columns)} answered."
