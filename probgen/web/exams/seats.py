"""Students' places in an exam and their submissions, to and from the database."""

import json
import secrets
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from sqlalchemy import Connection, Row, bindparam, func, insert, select, update

from probgen.web.password import readable_code
from probgen.web.storage.database import Database
from probgen.web.storage.tables import seats, submissions

LINK_BYTES = 16

# By column, with blanks left out, so that equal answers compare equal.
Answers = Mapping[str, str]

# A deadline brings these by the hundred, and building a statement costs more than running it.
_BY_LINK = select(seats).where(seats.c.link == bindparam("link"))
_BY_ID = select(seats).where(seats.c.id == bindparam("seat"))
_LOCKED = _BY_ID.with_for_update()
_CHANGE = update(seats).where(seats.c.id == bindparam("seat"))
_SUBMISSIONS = (
    select(submissions).where(submissions.c.seat_id == bindparam("seat")).order_by(submissions.c.id)
)
_ADD = insert(submissions)


@dataclass(frozen=True)
class Seat:
    id: int
    exam_id: str
    student_id: str
    link: str
    extension: float | None
    extra_attempts: int
    draft: Answers
    saved: float | None
    # The stamp of the paper that the draft answers, where that is known.
    saved_paper: str | None
    # The open page that saved last, and the number of that request among its own.
    saved_by: str
    saved_sequence: int
    saw_solutions: float | None

    @property
    def address(self) -> str:
        return f"/s/{self.link}"


class Kind(StrEnum):
    SUBMITTED = "submitted"
    LATE = "late"
    SURPLUS = "past the limit on attempts"
    ACCEPTED = "counted by the instructor"


@dataclass(frozen=True)
class Submission:
    receipt: str
    received: float
    kind: Kind
    answers: Answers
    # The stamp of the paper that it answers.
    paper: str

    @property
    def is_valid(self) -> bool:
        return self.kind in (Kind.SUBMITTED, Kind.ACCEPTED)


def new_link() -> str:
    """Hexadecimal, since mail programs take a final dash or underscore for punctuation."""
    return secrets.token_hex(LINK_BYTES)


def seat_by_link(connection: Connection, link: str) -> Seat | None:
    row = connection.execute(_BY_LINK, {"link": link}).first()
    return _seat(row) if row else None


def seat_by_id(connection: Connection, seat_id: int) -> Seat | None:
    row = connection.execute(_BY_ID, {"seat": seat_id}).first()
    return _seat(row) if row else None


def locked_seat(connection: Connection, seat_id: int) -> Seat:
    """Every other writer to this seat waits until the transaction ends."""
    return _seat(connection.execute(_LOCKED, {"seat": seat_id}).one())


def change_seat(connection: Connection, seat_id: int, **changes: object) -> None:
    if "draft" in changes:
        changes["draft"] = json.dumps(changes["draft"])
    connection.execute(_CHANGE, {"seat": seat_id, **changes})


def seats_for(database: Database, exam_id: str, student_ids: Iterable[str]) -> list[Seat]:
    """In the order given. A student who has no seat yet is given one."""
    wanted = list(student_ids)
    while True:
        with database.reading() as connection:
            rows = connection.execute(select(seats).where(seats.c.exam_id == exam_id))
            found = {row.student_id: _seat(row) for row in rows}
        if not (missing := [student_id for student_id in wanted if student_id not in found]):
            return [found[student_id] for student_id in wanted]
        empty = {"exam_id": exam_id, "extra_attempts": 0, "draft": "{}", "saved_by": "", "saved_sequence": 0}
        with database.writing() as connection:
            connection.execute(
                database.insert(seats).on_conflict_do_nothing(),
                [empty | {"student_id": student_id, "link": new_link()} for student_id in missing],
            )


def last_extension(connection: Connection, exam_id: str) -> float | None:
    latest: float | None = connection.scalar(
        select(func.max(seats.c.extension)).where(seats.c.exam_id == exam_id)
    )
    return latest


def submissions_of(connection: Connection, seat_id: int) -> list[Submission]:
    return [_submission(row) for row in connection.execute(_SUBMISSIONS, {"seat": seat_id})]


def submissions_by_seat(connection: Connection, exam_id: str) -> Mapping[int, list[Submission]]:
    query = select(submissions).join(seats).where(seats.c.exam_id == exam_id).order_by(submissions.c.id)
    found = defaultdict(list)
    for row in connection.execute(query):
        found[row.seat_id].append(_submission(row))
    return found


def add_submission(
    connection: Connection, seat_id: int, received: float, kind: Kind, answers: Answers, paper: str
) -> Submission:
    receipt = readable_code(3).upper()
    values = {"receipt": receipt, "received": received, "kind": kind.value, "paper": paper}
    connection.execute(_ADD, values | {"seat_id": seat_id, "answers": json.dumps(answers)})
    return Submission(receipt, received, kind, answers, paper)


def _seat(row: Row[Any]) -> Seat:
    return Seat(**row._asdict() | {"draft": json.loads(row.draft)})


def _submission(row: Row[Any]) -> Submission:
    return Submission(row.receipt, row.received, Kind(row.kind), json.loads(row.answers), row.paper)
