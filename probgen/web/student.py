"""A student's exam pages. The private link identifies the student, so no cookie is set or trusted here."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse

from graders.kinds.base import AnswerKind, Preview
from graders.parsing.errors import MAX_CHARACTERS
from probgen.common.errors import InputError
from probgen.documents import wording
from probgen.exams.grading.store import content_of
from probgen.exams.reports.feedback import feedback_pdf
from probgen.web.answer_boxes import live_reply, longest_answer, previews, shown_problems
from probgen.web.courses.access import UNKNOWN_LINK
from probgen.web.courses.mark_history import mark_history
from probgen.web.exams.enrolments import (
    LINK_BYTES,
    Answers,
    Submission,
    enrolment_by_link,
    last_extension,
    submissions_of,
    update_enrolment,
)
from probgen.web.exams.fresh_papers import issue_fresh_paper
from probgen.web.exams.library import HostedExam
from probgen.web.exams.mark_requests import MAX_MESSAGE, add_request, requests_of
from probgen.web.exams.rules import load_rules
from probgen.web.exams.status import StudentStatus, marks_of
from probgen.web.exams.submissions import Outcome, PostedAnswers, begin_quiz, save_answers, submit_answers
from probgen.web.forms import Form, LinkForm
from probgen.web.limits import Rate, high_priority
from probgen.web.pages import download, redirect, render
from probgen.web.site import Site, SiteDep

# Each link has a separate limit of each kind, so neither classmates nor autosaves can block a submission.
VIEWS = Rate("requests for this paper", burst=120, per_second=2)
SAVES = Rate("saves", burst=120, per_second=3)
FORMS = Rate("submissions", burst=60, per_second=1)
CLOCKS = Rate("requests for the time", burst=60, per_second=1)
PRINTS = Rate("downloads", burst=5, per_second=0.1)
_LINK = re.compile(f"[0-9a-f]{{{2 * LINK_BYTES}}}")
_MAX_TOKEN_LENGTH = 64

router = APIRouter(prefix="/s/{link}")


@dataclass(frozen=True)
class Visit:
    """The exam and the student's status for one request."""

    site: Site
    exam: HostedExam
    status: StudentStatus

    @property
    def student_id(self) -> str:
        return self.status.enrolment.student_id

    @property
    def keys(self) -> Mapping[str, AnswerKind]:
        return self.exam.keys(self.student_id, self.status.fresh_paper())

    @property
    def columns(self) -> list[str]:
        return list(self.keys)

    def readings(self, answers: Answers) -> dict[str, Preview]:
        return previews(self.keys, answers, self.exam.decimal_mark)

    def may_see_solutions(self) -> bool:
        if self.status.may_answer:
            return False
        with self.site.database.reading() as connection:
            return self.status.may_see_solutions(last_extension(connection, self.exam.id))

    @property
    def shows_paper(self) -> bool:
        return self.status.may_see_paper_marks and self.may_see_solutions()

    def note_solutions_seen(self) -> None:
        if self.status.enrolment.saw_solutions is None:
            with self.site.database.writing() as connection:
                update_enrolment(connection, self.status.enrolment.id, saw_solutions=self.status.now)

    def page(self, request: Request, template: str, status_code: int = 200, **variables: object) -> Response:
        shared = {
            "heading": self.exam.issued.heading,
            "student": self.exam.enrolled[self.student_id],
            "status": self.status,
            "rules": self.status.rules,
            "home": self.status.enrolment.address,
        }
        if "solutions" not in variables:
            shared["solutions"] = self.may_see_solutions()
        return render(request, f"student/{template}", status_code, **shared, **variables)


@router.get("")
def paper_page(request: Request, site: SiteDep, link: str) -> Response:
    visit = _visit(site, link, VIEWS)
    status = visit.status
    if not status.has_begun:
        return visit.page(request, "waiting")
    last = status.to_mark[-1]
    fresh, answers = status.fresh_paper(), status.enrolment.draft
    if not status.takes_answers:
        fresh, answers = last.fresh_paper, last.answers or {}
    paper = visit.exam.paper(visit.student_id, fresh)
    return visit.page(
        request,
        "paper",
        problems=shown_problems(paper),
        how_to_answer=wording.rules(paper),
        answers=answers,
        readings=visit.readings(answers),
        progress=_progress(status, visit.columns),
        note=request.query_params.get("note", ""),
    )


@router.post("")
@high_priority
def post_answers(site: SiteDep, link: str, form: LinkForm) -> Response:
    visit = _visit(site, link, FORMS, form)
    posted, action, home = _posted_answers(visit, form), form.line("action"), visit.status.enrolment.address
    if action not in ("submit", "confirm"):
        return redirect(f"{home}?note={save_answers(site.database, visit.status, posted)[0]}")
    is_confirmed = action == "confirm" or visit.status.attempts is None or _is_finished(visit, posted)
    outcome = submit_answers(site.database, visit.status, posted, is_confirmed)
    if isinstance(outcome, Submission):
        if outcome.is_valid and visit.status.rules.is_homework:
            return redirect(f"{home}/feedback?attempt={outcome.receipt}")
        return redirect(f"{home}/receipts/{outcome.receipt}")
    return redirect(f"{home}?note={outcome}")


@router.post("/begin")
@high_priority
def begin(site: SiteDep, link: str, form: LinkForm) -> Response:
    visit = _visit(site, link, FORMS, form)
    begin_quiz(site.database, visit.status)
    return redirect(visit.status.enrolment.address)


@router.post("/again")
def try_again(site: SiteDep, link: str, _form: LinkForm) -> Response:
    visit = _visit(site, link, FORMS)
    if visit.status.needs_fresh_paper:
        issue_fresh_paper(site, visit.exam, visit.status)
    return redirect(visit.status.enrolment.address)


@router.get("/time")
@high_priority
def time_left(site: SiteDep, link: str) -> Response:
    """Tell static/clock.js of extra time that was given after the page was loaded."""
    status = _visit(site, link, CLOCKS).status
    seconds = 0 if status.has_ended else status.closes and status.closes - status.now
    return JSONResponse({"seconds": seconds, "closes": status.closes and status.rules.when(status.closes)})


@router.post("/save")
@high_priority
def autosave(site: SiteDep, link: str, form: LinkForm) -> Response:
    visit = _visit(site, link, SAVES, form)
    posted = _posted_answers(visit, form)
    outcome, status = save_answers(site.database, visit.status, posted)
    if outcome == Outcome.OLD_NUMBERS:
        raise HTTPException(409, "Not saved: your next attempt has new numbers. Reload this page.")
    if outcome == Outcome.CLOSED and not status.has_begun:
        raise HTTPException(409, f"Not saved: the {status.rules.kind} has not begun. Reload this page.")
    if outcome == Outcome.CLOSED:
        cause = (
            "you have no attempts left" if not status.attempts_left else f"the {status.rules.kind} is closed"
        )
        raise HTTPException(
            409,
            f"Not saved: {cause}. If you press Submit, these answers go to your instructor, "
            "but they do not count.",
        )
    readings = visit.readings({column: posted.shown[column] for column in posted.edited})
    return JSONResponse(live_reply(readings, _status(outcome, status, posted.columns)))


@router.get("/receipts/{receipt}")
@high_priority
def receipt_page(request: Request, site: SiteDep, link: str, receipt: str) -> Response:
    visit = _visit(site, link, VIEWS)
    submission = next((one for one in visit.status.submissions if one.receipt == receipt), None)
    if submission is None:
        raise HTTPException(404)
    readings = visit.readings(submission.answers)
    return visit.page(request, "receipt", submission=submission, columns=visit.columns, readings=readings)


@router.get("/feedback")
def feedback_page(request: Request, site: SiteDep, link: str, attempt: str = "") -> Response:
    return _feedback_page(request, _visit(site, link, VIEWS), attempt)


@router.post("/feedback")
def ask_again(request: Request, site: SiteDep, link: str, form: LinkForm) -> Response:
    """Ask the staff to look at one part again."""
    visit, column = _visit(site, link, FORMS), form.line("part")
    status = visit.status
    if not (status.marked_at_once or visit.may_see_solutions()):
        return redirect(status.enrolment.address)
    marks = marks_of(site, visit.exam, status, with_paper=visit.shows_paper)
    shown = marks.find(form.line("attempt")) or marks.counted
    if column not in shown.parts:
        raise HTTPException(404, "You have no mark for that part.")
    try:
        add_request(site, status.enrolment.id, shown.attempt.receipt, column, form.line("message"))
    except InputError as error:
        return _feedback_page(request, visit, shown.attempt.receipt, f"Not sent. {error}", form)
    return redirect(f"{status.enrolment.address}/feedback?attempt={shown.attempt.receipt}#part-{column}")


@router.get("/feedback.pdf")
def feedback_file(site: SiteDep, link: str) -> Response:
    visit = _visit(site, link, PRINTS)
    if not visit.may_see_solutions():
        return redirect(visit.status.enrolment.address)
    visit.note_solutions_seen()
    marks = marks_of(site, visit.exam, visit.status, blank_if_absent=True, with_paper=visit.shows_paper)
    attempt, result = marks.counted
    grader = visit.exam.grader_for(visit.student_id, attempt.fresh_paper)
    return download(feedback_pdf(grader, result), "feedback.pdf")


def _feedback_page(
    request: Request, visit: Visit, receipt: str, error: str = "", form: Form | None = None
) -> Response:
    site, status = visit.site, visit.status
    if solutions := visit.may_see_solutions():
        visit.note_solutions_seen()
    elif not status.marked_at_once:
        return redirect(status.enrolment.address)
    marks = marks_of(site, visit.exam, status, with_paper=visit.shows_paper)
    shown = marks.find(receipt) or (marks.counted if status.has_ended else marks.latest)
    with site.database.reading() as connection:
        requests = requests_of(connection, status.enrolment.id)
    return visit.page(
        request,
        "feedback",
        400 if error else 200,
        changes=mark_history(site, visit.exam, visit.student_id),
        marks=marks,
        marked=shown,
        problems=shown_problems(visit.exam.paper(visit.student_id, shown.attempt.fresh_paper)),
        solutions=solutions,
        requests=requests,
        longest=MAX_MESSAGE,
        error=error,
        form=form,
    )


@router.get("/pages/{page_id}")
def scanned_page(site: SiteDep, link: str, page_id: str) -> Response:
    visit = _visit(site, link, VIEWS)
    script = visit.exam.scans.scripts.get(visit.student_id) if visit.shows_paper else None
    page = next((page for page in (script.pages if script else ()) if page.id == page_id), None)
    if page is None:
        raise HTTPException(404)
    return Response(content_of(visit.exam.issued.folder / page.file), media_type="image/jpeg")


def _visit(site: Site, link: str, rate: Rate, form: Form | None = None) -> Visit:
    with site.database.reading() as connection:
        enrolment = enrolment_by_link(connection, link) if _LINK.fullmatch(link) else None
        exam = site.exams.find(enrolment.exam_id) if enrolment else None
        if enrolment is None or exam is None or enrolment.student_id not in exam.enrolled:
            raise HTTPException(404, UNKNOWN_LINK)
        site.limiter.consume(rate, link)
        rules, paper = load_rules(connection, exam.id), exam.paper_digest(enrolment.student_id)
        status = StudentStatus(rules, enrolment, (), paper, form.received if form else site.clock())
        # When a form is posted, the submissions are read later, after the enrolment is locked.
        if form is None:
            status = replace(status, submissions=submissions_of(connection, enrolment.id))
    return Visit(site, exam, status)


def _posted_answers(visit: Visit, form: Form) -> PostedAnswers:
    shown = {column: form.line(column) for column in visit.columns if column in form}
    for column, typed in shown.items():
        # The keys are opened only for an answer that may be too long.
        if len(typed) > MAX_CHARACTERS and len(typed) > (most := longest_answer(visit.keys[column].widget)):
            raise HTTPException(413, f"Not saved: answer {column} is longer than {most} characters.")
    edited = {
        column
        for column, typed in shown.items()
        if f"was-{column}" not in form or form.line(f"was-{column}") != typed
    }
    sequence = form.line("sequence")
    return PostedAnswers(
        visit.columns,
        shown,
        frozenset(edited),
        paper=form.line("paper")[:_MAX_TOKEN_LENGTH],
        page=form.line("page")[:_MAX_TOKEN_LENGTH],
        sequence=int(sequence) if re.fullmatch("[0-9]{1,9}", sequence) else 0,
    )


def _is_finished(visit: Visit, posted: PostedAnswers) -> bool:
    readable = sum(reading.readable for reading in visit.readings(posted.answers).values())
    return readable == len(posted.columns)


def _status(outcome: Outcome, status: StudentStatus, columns: Collection[str]) -> str:
    if outcome == Outcome.REISSUED:
        return "Saved, but your paper has been replaced. Reload this page."
    if outcome == Outcome.CHANGED_ELSEWHERE:
        return "Saved. Other answers were changed in another tab: reload to see them."
    return _progress(status, columns)


def _progress(status: StudentStatus, columns: Collection[str]) -> str:
    if status.enrolment.saved is None and not status.counted:
        return f"{len(columns)} to answer."
    last = status.counted
    is_submitted = last and (last.answers, last.paper) == (status.enrolment.draft, status.paper)
    state = "Submitted" if is_submitted else "Saved, not submitted"
    return f"{state}. {len(status.enrolment.draft.keys() & columns)} of {len(columns)} answered."
