"""Students' requests to have a part looked at again, and the staff's replies."""

from collections import Counter
from dataclasses import dataclass

from sqlalchemy import Connection, func, select, update

from probgen.common.errors import InputError
from probgen.web.exams.enrolments import lock_enrolment
from probgen.web.site import Site
from probgen.web.storage.tables import enrolments, mark_requests

MAX_MESSAGE = 1_000
MAX_FOR_A_PART = 3


@dataclass(frozen=True)
class MarkRequest:
    id: int
    seat_id: int
    # Of the attempt that it is about.
    receipt: str
    part: str
    message: str
    asked: float
    reply: str | None
    replied_by: str | None
    replied: float | None


def requests_of(connection: Connection, enrolment_id: int) -> list[MarkRequest]:
    query = select(mark_requests).where(mark_requests.c.seat_id == enrolment_id)
    return [MarkRequest(**row._asdict()) for row in connection.execute(query.order_by(mark_requests.c.id))]


def requests_about(connection: Connection, exam_id: str) -> list[MarkRequest]:
    query = select(mark_requests).join(enrolments).where(enrolments.c.exam_id == exam_id)
    return [MarkRequest(**row._asdict()) for row in connection.execute(query.order_by(mark_requests.c.id))]


def waiting_by_exam(connection: Connection) -> Counter[str]:
    query = select(enrolments.c.exam_id, func.count()).join(mark_requests).group_by(enrolments.c.exam_id)
    rows = connection.execute(query.where(mark_requests.c.replied.is_(None)))
    return Counter(dict(rows.all()))


def add_request(site: Site, enrolment_id: int, receipt: str, part: str, message: str) -> None:
    """A part has one open request at most. Asking again before the reply replaces it."""
    values = {"receipt": receipt, "message": _checked(message, "Say why the part should be looked at again")}
    with site.database.writing() as connection:
        lock_enrolment(connection, enrolment_id)
        earlier = [one for one in requests_of(connection, enrolment_id) if one.part == part]
        if earlier and earlier[-1].replied is None:
            connection.execute(
                update(mark_requests).where(mark_requests.c.id == earlier[-1].id).values(values)
            )
        elif len(earlier) >= MAX_FOR_A_PART:
            raise InputError(f"You have asked about {part} {MAX_FOR_A_PART} times. Speak to your instructor.")
        else:
            row = mark_requests.insert().values(seat_id=enrolment_id, part=part, asked=site.clock(), **values)
            connection.execute(row)


def add_reply(site: Site, request: MarkRequest, name: str, reply: str) -> None:
    values = {"reply": _checked(reply, "Write a reply"), "replied_by": name, "replied": site.clock()}
    unanswered = (mark_requests.c.id == request.id) & mark_requests.c.replied.is_(None)
    with site.database.writing() as connection:
        if not connection.execute(update(mark_requests).where(unanswered).values(values)).rowcount:
            raise InputError("Someone has already replied to this request.")


def _checked(text: str, instruction: str) -> str:
    if not 0 < len(text) <= MAX_MESSAGE:
        raise InputError(f"{instruction}, in at most {MAX_MESSAGE:,} characters.")
    return text
