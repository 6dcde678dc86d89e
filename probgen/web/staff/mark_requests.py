"""The staff's queue of parts that students have asked to have looked at again."""

from typing import NamedTuple

from fastapi import HTTPException, Request, Response

from probgen.common.errors import InputError
from probgen.exams.grading.decisions import decide
from probgen.exams.grading.results import PartResult
from probgen.web.courses.access import MemberDep, staff_router
from probgen.web.courses.mark_history import record_decision
from probgen.web.exams.mark_requests import MAX_MESSAGE, MarkRequest, add_reply, requests_about
from probgen.web.exams.status import ClassStatus, StudentStatus, marks_of
from probgen.web.forms import Form, PostedForm
from probgen.web.pages import redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.staff.exams import EXAM, ClassStatusDep

QUEUE_SHOWN = 25

router = staff_router(EXAM)


class QueueRow(NamedTuple):
    asked: MarkRequest
    status: StudentStatus
    # None if the paper has been replaced by one without this part.
    part: PartResult | None


@router.get("/requests")
def queue_page(request: Request, site: SiteDep, class_status: ClassStatusDep) -> Response:
    return _page(request, site, class_status)


@router.post("/requests")
def reply(
    request: Request, site: SiteDep, member: MemberDep, class_status: ClassStatusDep, form: PostedForm
) -> Response:
    rows = [row for row in _rows(site, class_status) if str(row[0].id) == form.line("request")]
    if not rows:
        raise HTTPException(404, "This exam has no such request.")
    asked, status, part = _with_part(site, class_status, *rows[0])
    try:
        decision = None
        if words := form.line("words"):
            if part is None or part.stamp != form.line("stamp"):
                raise InputError("The answer changed while you were looking at it.")
            decision = decide(status.enrolment.student_id, part, words)
        add_reply(site, asked, member.user.name, form.line("reply"))
    except InputError as error:
        return _page(request, site, class_status, f"Nothing was changed for {asked.part}: {error}", form)
    if decision:
        record_decision(class_status.exam, member.user, decision)
    return redirect(f"{class_status.exam.address}/requests?replied")


def _rows(site: Site, class_status: ClassStatus) -> list[tuple[MarkRequest, StudentStatus]]:
    statuses = {status.enrolment.id: status for _, status in class_status.rows}
    with site.database.reading() as connection:
        requests = requests_about(connection, class_status.exam.id)
    return [(one, statuses[one.seat_id]) for one in requests if one.seat_id in statuses]


def _with_part(site: Site, class_status: ClassStatus, asked: MarkRequest, status: StudentStatus) -> QueueRow:
    marks = marks_of(site, class_status.exam, status, blank_if_absent=True)
    return QueueRow(asked, status, (marks.find(asked.receipt) or marks.counted).parts.get(asked.part))


def _page(
    request: Request, site: Site, class_status: ClassStatus, error: str = "", typed: Form | None = None
) -> Response:
    rows = _rows(site, class_status)
    waiting = [row for row in rows if row[0].replied is None]
    return render(
        request,
        "staff/requests",
        400 if error else 200,
        exam=class_status.exam,
        rules=class_status.rules,
        queue=[_with_part(site, class_status, *row) for row in waiting[:QUEUE_SHOWN]],
        waiting=len(waiting),
        answered=[row for row in reversed(rows) if row[0].replied is not None],
        longest=MAX_MESSAGE,
        error=error,
        form=typed,
        replied="replied" in request.query_params,
    )
