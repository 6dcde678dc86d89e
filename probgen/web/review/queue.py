"""The review queue, one answer at a time, and the sheet on which to skim the answers that were accepted."""

from collections import Counter
from typing import NamedTuple
from urllib.parse import urlencode

from fastapi import HTTPException, Request, Response

from graders.kinds.base import AnswerKind
from graders.marks import Verdict
from probgen.common.errors import InputError
from probgen.exams.grading.decisions import decide, decision_text
from probgen.exams.grading.results import Decision, PagePicture, PartResult, StudentResult
from probgen.exams.grading.scanned import BLANK, WAITS_FOR
from probgen.exams.record import digest_of
from probgen.exams.scanning.placing import WORK_BENEATH
from probgen.web.courses.access import MemberDep, staff_router
from probgen.web.courses.mark_history import record_decision
from probgen.web.exams.library import HostedExam
from probgen.web.exams.status import ClassStatus
from probgen.web.forms import Form, PostedForm
from probgen.web.pages import redirect, render
from probgen.web.review.pictures import SCANS
from probgen.web.staff.exams import AnyClassDep
from probgen.web.staff.grades import plain_readings

router = staff_router(SCANS)


class Entry(NamedTuple):
    """One student's answer to one part."""

    result: StudentResult
    part: PartResult

    @property
    def ref(self) -> str:
        """Names it in an address without giving away the student."""
        return f"{self.part.column}-{digest_of(self.result.student_id)[:10]}"

    @property
    def page(self) -> PagePicture | None:
        return next((page for page in self.result.pages if self.part.column in page.places), None)

    @property
    def pages(self) -> list[PagePicture]:
        """The page with the box, and the next if that is only for working."""
        page = self.page
        following = (it for it in self.result.pages if page and it.number == page.number + 1)
        return (
            [page, *(it for it in following if not any(name[0].isdigit() for name in it.places))]
            if page
            else []
        )

    @property
    def order(self) -> tuple[bool, int, str, str]:
        """Part by part, with those marked by hand last. The students are in no telling order."""
        return self.part.by_hand, self.part.item.problem, self.part.column, self.ref


def _entries(marks: ClassStatus) -> list[Entry]:
    entries = (
        Entry(result, part)
        for result in marks.results
        for part in result.parts
        if (result.student_id, part.column) in marks.parts_on_paper
    )
    return sorted(entries, key=lambda entry: entry.order)


def waiting(marks: ClassStatus) -> list[Entry]:
    """An answer that only waits for another is left out, because deciding that one settles it."""
    return [it for it in _entries(marks) if it.part.needs_review and not it.part.reason.startswith(WAITS_FOR)]


def _find(marks: ClassStatus, ref: str) -> Entry:
    if entry := next((entry for entry in _entries(marks) if entry.ref == ref), None):
        return entry
    raise HTTPException(404, "There is no such answer.")


def _address(request: Request, exam: HostedExam, page: str, **query: str) -> str:
    """The choice to hide names goes from page to page."""
    query = {"names": request.query_params.get("names", ""), **query}
    given = urlencode({name: value for name, value in query.items() if value})
    return f"{exam.address}/scans/{page}{'?' * bool(given)}{given}"


@router.get("/queue")
def queue_page(
    request: Request, marks: AnyClassDep, answer: str = "", part: str = "", after: str = ""
) -> Response:
    """Show `answer`, or else the next that waits: `after` another, or the first of a `part`."""
    if answer:
        return _page(request, marks, _find(marks, answer))
    queue, start = waiting(marks), _find(marks, after).order if after else None
    later = [it for it in queue if (it.order > start if start else it.part.column == part)]
    return _page(request, marks, next(iter(later or queue), None))


@router.post("/queue")
def save_decision(request: Request, member: MemberDep, marks: AnyClassDep, form: PostedForm) -> Response:
    exam, entry = marks.exam, _find(marks, form.line("answer"))
    try:
        record_decision(exam, member.user, _decision(exam, entry, form))
    except InputError as error:
        return _page(request, marks, entry, str(error)[:1].upper() + str(error)[1:], form.line("reading"))
    if request.query_params.get("from") == "skim":
        return redirect(_address(request, exam, "skim", part=entry.part.column) + f"#a{entry.ref}")
    return redirect(_address(request, exam, "queue", after=entry.ref))


def _decision(exam: HostedExam, entry: Entry, form: Form) -> Decision:
    part = entry.part
    if form.line("stamp") != part.stamp:
        raise InputError("This answer changed while you were looking at it. Look again.")
    if form.line("points"):
        words = form.line("points")
    elif part.by_hand:
        if not form.texts("item"):
            raise InputError(
                "Choose the items that it earns, or none." if part.rubric else "Give the points."
            )
        words = f"rubric {' '.join(form.texts('item'))}"
    else:
        text = form.line("chosen") or form.line("reading")
        words = f"read as {_checked_reading(_key(exam, entry), part, text)}"
    return decide(entry.result.student_id, part, words, form.line("note"))


def _checked_reading(key: AnswerKind, part: PartResult, text: str) -> str:
    if not text:
        raise InputError(f"Type what is written, or the word {BLANK} if there is no answer.")
    if text.casefold() == BLANK:
        return BLANK
    mark = key.mark(text, part.rules)
    if mark.verdict in (Verdict.UNREADABLE, Verdict.REVIEW):
        raise InputError(key.preview(text, part.rules.decimal_mark).message or mark.reason)
    return text


def _key(exam: HostedExam, entry: Entry) -> AnswerKind:
    return exam.keys(entry.result.paper_id)[entry.part.column]


def _is_ambiguous(part: PartResult) -> bool:
    """Whether the text is known, but has more than one meaning."""
    return bool(part.mark.readings) and part.typed not in part.mark.readings


def _readings(exam: HostedExam, entry: Entry) -> list[str]:
    """What the person is likeliest to want, first."""
    part = entry.part
    if part.reason == WORK_BENEATH or part.verdict == Verdict.BLANK:
        return [BLANK]
    others = list(part.mark.readings)
    if _is_ambiguous(part):
        # Someone who writes "6,398" for 6.398 did not mean thousands, so Enter must not mark them wrong.
        others = sorted(
            plain_readings(exam, entry.result, part).values(),
            key=lambda text: -_key(exam, entry).mark(text, part.rules).credit,
        )
    return [text for text in dict.fromkeys(others or [part.typed]) if text not in ("", "?")]


def _page(
    request: Request, marks: ClassStatus, entry: Entry | None, error: str = "", typed: str = ""
) -> Response:
    exam, decision = marks.exam, entry.part.decision if entry else None
    return render(
        request,
        "review/queue",
        400 if error else 200,
        exam=exam,
        entry=entry,
        key=_key(exam, entry) if entry else None,
        readings=_readings(exam, entry) if entry else [],
        decided=decision_text(decision, entry.part.worth) if entry and decision else "",
        is_ambiguous=bool(entry and _is_ambiguous(entry.part)),
        shows_page=bool(entry and entry.part.reason == WORK_BENEATH),
        counts=Counter(it.part.column for it in waiting(marks)),
        query=request.query_params,
        address=lambda page, **query: _address(request, exam, page, **query),
        error=error,
        typed=typed,
    )


@router.get("/skim")
def skim_page(request: Request, marks: AnyClassDep, part: str = "") -> Response:
    exam = marks.exam
    accepted = [entry for entry in _entries(marks) if entry.page and not entry.part.needs_review]
    columns = list(dict.fromkeys(entry.part.column for entry in accepted))
    column = part if part in columns else next(iter(columns), "")
    # A misreading nearly always costs the student marks, so those with the fewest come first.
    shown = sorted((it for it in accepted if it.part.column == column), key=lambda it: it.part.credit)
    return render(
        request,
        "review/skim",
        exam=exam,
        columns=columns,
        column=column,
        entries=shown,
        query=request.query_params,
        address=lambda page, **query: _address(request, exam, page, **query),
    )
