"""Reading and writing students' enrolments and submissions in the database."""

import json
import secrets
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, bindparam, func, insert, select, update

from probgen.exams.record import digest_of
from probgen.web.password import readable_code
from probgen.web.storage.database import Database
from probgen.web.storage.tables import enrolments, exam_rules, submissions

LINK_BYTES = 16

# By column, with blanks left out, so that equal answers compare equal.
Answers = Mapping[str, str]

# These run hundreds of times at a deadline, and building a statement takes longer than running it.
_BY_LINK = select(enrolments).where(enrolments.c.link == bindparam("link"))
_BY_ID = select(enrolments).where(enrolments.c.id == bindparam("enrolment"))
_LOCKED = _BY_ID.with_for_update()
_CHANGE = update(enrolments).where(enrolments.c.id == bindparam("enrolment"))
_SUBMISSIONS = (
    select(submissions).where(submissions.c.seat_id == bindparam("enrolment")).order_by(submissions.c.id)
)
_ADD = insert(submissions)


class FreshPaper(NamedTuple):
    """A paper with new numbers, for another attempt. It is stored as a JSON list, so the order is fixed."""

    # Names its file of questions.
    digest: str
    fingerprints: tuple[str, ...]
    # The digest of the student's issued paper. If a build replaces that, this one no longer applies.
    follows: str
    attempts_before: int

    @property
    def id(self) -> str:
        """The digest by which answers name this paper."""
        return digest_of(self.fingerprints)


@dataclass(frozen=True)
class Enrolment:
    id: int
    exam_id: str
    student_id: str
    link: str
    extension: float | None
    extra_attempts: int
    draft: Answers
    saved: float | None
    # The digest of the paper that the draft answers, where that is known.
    saved_paper: str | None
    # The id of the browser tab that saved last, and that request's sequence number.
    saved_by: str
    saved_sequence: int
    saw_solutions: float | None
    # When they began a quiz.
    begun: float | None
    extra_minutes: int
    fresh_papers: tuple[FreshPaper, ...]

    @property
    def address(self) -> str:
        return f"/s/{self.link}"


class SubmissionKind(StrEnum):
    SUBMITTED = "submitted"
    LATE = "late"
    OVER_LIMIT = "past the limit on attempts"
    SAVED_IN_TIME = "saved by the due time"
    ACCEPTED = "counted by the instructor"


@dataclass(frozen=True)
class Submission:
    receipt: str
    received: float
    kind: SubmissionKind
    answers: Answers
    # The digest of the paper that it answers.
    paper: str

    @property
    def is_valid(self) -> bool:
        return self.kind in (SubmissionKind.SUBMITTED, SubmissionKind.SAVED_IN_TIME, SubmissionKind.ACCEPTED)


def new_link() -> str:
    """Return a random link token.

    It is hexadecimal, because mail programs drop a final dash or underscore.
    """
    return secrets.token_hex(LINK_BYTES)


def enrolment_by_link(connection: Connection, link: str) -> Enrolment | None:
    row = connection.execute(_BY_LINK, {"link": link}).first()
    return _enrolment(row) if row else None


def enrolment_by_id(connection: Connection, enrolment_id: int) -> Enrolment | None:
    row = connection.execute(_BY_ID, {"enrolment": enrolment_id}).first()
    return _enrolment(row) if row else None


def lock_enrolment(connection: Connection, enrolment_id: int) -> Enrolment:
    """Read an enrolment, and block other writers to it until the transaction ends."""
    return _enrolment(connection.execute(_LOCKED, {"enrolment": enrolment_id}).one())


def update_enrolment(connection: Connection, enrolment_id: int, **changes: object) -> None:
    for name in changes.keys() & {"draft", "fresh_papers"}:
        changes[name] = json.dumps(changes[name])
    connection.execute(_CHANGE, {"enrolment": enrolment_id, **changes})


def enrolments_for(database: Database, exam_id: str, student_ids: Iterable[str]) -> list[Enrolment]:
    """Return these students' enrolments in order, and create any that are missing."""
    wanted = list(student_ids)
    while True:
        with database.reading() as connection:
            rows = connection.execute(select(enrolments).where(enrolments.c.exam_id == exam_id))
            found = {row.student_id: _enrolment(row) for row in rows}
        if not (missing := [student_id for student_id in wanted if student_id not in found]):
            return [found[student_id] for student_id in wanted]
        empty = {"exam_id": exam_id, "extra_attempts": 0, "draft": "{}", "saved_by": "", "saved_sequence": 0}
        with database.writing() as connection:
            connection.execute(
                database.insert(enrolments).on_conflict_do_nothing(),
                [empty | {"student_id": student_id, "link": new_link()} for student_id in missing],
            )


def enrolment_for(database: Database, exam_id: str, student_id: str) -> Enrolment:
    query = select(enrolments).where(enrolments.c.exam_id == exam_id, enrolments.c.student_id == student_id)
    with database.reading() as connection:
        row = connection.execute(query).first()
    return _enrolment(row) if row else enrolments_for(database, exam_id, [student_id])[0]


def last_extension(connection: Connection, exam_id: str) -> float | None:
    """When the last extension ends. Extra time in a quiz also runs past the closing time."""
    seat, rules = enrolments.c, exam_rules.c
    extended = select(func.max(seat.extension)).where(seat.exam_id == exam_id)
    with_extra_time = select(func.max(rules.closes + 60 * seat.extra_minutes)).where(
        seat.exam_id == exam_id, rules.exam_id == seat.exam_id, rules.time_limit.is_not(None)
    )
    ends: list[float | None] = [connection.scalar(extended), connection.scalar(with_extra_time)]
    return max(filter(None, ends), default=None)


def submissions_of(connection: Connection, enrolment_id: int) -> list[Submission]:
    return [_submission(row) for row in connection.execute(_SUBMISSIONS, {"enrolment": enrolment_id})]


def submissions_by_enrolment(connection: Connection, exam_id: str) -> Mapping[int, list[Submission]]:
    query = (
        select(submissions).join(enrolments).where(enrolments.c.exam_id == exam_id).order_by(submissions.c.id)
    )
    found = defaultdict(list)
    for row in connection.execute(query):
        found[row.seat_id].append(_submission(row))
    return found


def add_submission(
    connection: Connection,
    enrolment_id: int,
    received: float,
    kind: SubmissionKind,
    answers: Answers,
    paper: str,
) -> Submission:
    receipt = readable_code(3).upper()
    values = {"receipt": receipt, "received": received, "kind": kind.value, "paper": paper}
    connection.execute(_ADD, values | {"seat_id": enrolment_id, "answers": json.dumps(answers)})
    return Submission(receipt, received, kind, answers, paper)


def _enrolment(row: Row[Any]) -> Enrolment:
    fresh = tuple(
        FreshPaper(digest, tuple(own), *rest) for digest, own, *rest in json.loads(row.fresh_papers)
    )
    values = row._asdict()
    values.update(draft=json.loads(row.draft), fresh_papers=fresh)
    return Enrolment(**values)


def _submission(row: Row[Any]) -> Submission:
    return Submission(row.receipt, row.received, SubmissionKind(row.kind), json.loads(row.answers), row.paper)
