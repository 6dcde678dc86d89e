"""Saving and submitting. Each is one transaction on a locked enrolment, so requests that race take turns."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from sqlalchemy import Connection

from probgen.web.exams.enrolments import (
    Answers,
    Enrolment,
    Submission,
    SubmissionKind,
    add_submission,
    lock_enrolment,
    submissions_of,
    update_enrolment,
)
from probgen.web.exams.status import StudentStatus
from probgen.web.storage.database import Database

MAX_REJECTED_SUBMISSIONS = 20


class Outcome(StrEnum):
    """What came of a form, other than a submission. The student's page explains each."""

    SAVED = "saved"
    CLOSED = "closed"
    CHANGED_ELSEWHERE = "changed"
    REISSUED = "reissued"
    UNFINISHED = "unfinished"


@dataclass(frozen=True)
class PostedAnswers:
    """A student's boxes as one open page sent them."""

    # Every box of the paper as it now is.
    columns: Collection[str]
    # Blanks included.
    shown: Mapping[str, str]
    # The boxes edited in this page. Only these are saved, so an old tab cannot undo a newer one's work.
    edited: frozenset[str]
    paper: str
    page: str = ""
    sequence: int = 0

    @property
    def answers(self) -> Answers:
        return {column: typed for column, typed in self.shown.items() if typed}


def save_answers(
    database: Database, status: StudentStatus, posted: PostedAnswers
) -> tuple[Outcome, StudentStatus]:
    with database.writing() as connection:
        status = _locked(connection, status)
        if not status.may_answer:
            return Outcome.CLOSED, status
        status = replace(status, enrolment=_save_draft(connection, status, posted))
    return _mismatch(status, posted) or Outcome.SAVED, status


def submit_answers(
    database: Database, status: StudentStatus, posted: PostedAnswers, is_confirmed: bool
) -> Submission | Outcome:
    """A submission is on the disk when this returns it. The last attempt needs the student to be sure."""
    with database.writing() as connection:
        status = _locked(connection, status)
        if not status.has_opened:
            return Outcome.CLOSED
        if not status.may_answer:
            return _repeated(status.counted, posted) or _store_rejected(connection, status, posted)
        status = replace(status, enrolment=_save_draft(connection, status, posted))
        if already := _mismatch(status, posted) or _repeated(status.counted, posted):
            return already
        if status.attempts_left == 1 and not is_confirmed:
            return Outcome.UNFINISHED
        enrolment = status.enrolment
        return add_submission(
            connection, enrolment.id, status.now, SubmissionKind.SUBMITTED, enrolment.draft, status.paper
        )


def accept_answers(database: Database, status: StudentStatus, answers: Answers, paper: str) -> None:
    """The instructor makes these the answers that count."""
    with database.writing() as connection:
        counted = _locked(connection, status).counted
        if counted is None or (counted.answers, counted.paper) != (answers, paper):
            add_submission(
                connection, status.enrolment.id, status.now, SubmissionKind.ACCEPTED, answers, paper
            )


def _locked(connection: Connection, status: StudentStatus) -> StudentStatus:
    enrolment = lock_enrolment(connection, status.enrolment.id)
    return replace(status, enrolment=enrolment, submissions=submissions_of(connection, enrolment.id))


def _save_draft(connection: Connection, status: StudentStatus, posted: PostedAnswers) -> Enrolment:
    enrolment = status.enrolment
    is_stale = (
        posted.page and posted.page == enrolment.saved_by and posted.sequence < enrolment.saved_sequence
    )
    if is_stale or not (posted.edited or status.saved_for_another_paper):
        return enrolment
    merged = {**enrolment.draft, **{column: posted.shown[column] for column in posted.edited}}
    # A paper that has been replaced may have had boxes which this one lacks.
    draft = {column: merged[column] for column in sorted(posted.columns) if merged.get(column)}
    update_enrolment(
        connection,
        enrolment.id,
        draft=draft,
        saved=status.now,
        saved_paper=posted.paper,
        saved_by=posted.page,
        saved_sequence=posted.sequence,
    )
    return replace(enrolment, draft=draft, saved=status.now, saved_paper=posted.paper)


def _mismatch(status: StudentStatus, posted: PostedAnswers) -> Outcome | None:
    """Nothing is submitted that the student does not have in front of them."""
    if posted.paper != status.paper:
        return Outcome.REISSUED
    differs = any(status.enrolment.draft.get(column, "") != typed for column, typed in posted.shown.items())
    return Outcome.CHANGED_ELSEWHERE if differs else None


def _repeated(earlier: Submission | None, posted: PostedAnswers) -> Submission | None:
    """A double click gets the same receipt, and costs no attempt."""
    return earlier if earlier and (earlier.answers, earlier.paper) == (posted.answers, posted.paper) else None


def _store_rejected(
    connection: Connection, status: StudentStatus, posted: PostedAnswers
) -> Submission | Outcome:
    refused = [one for one in status.submissions if not one.is_valid]
    if again := next(filter(None, (_repeated(one, posted) for one in refused)), None):
        return again
    if len(refused) >= MAX_REJECTED_SUBMISSIONS:
        return Outcome.CLOSED
    kind = SubmissionKind.LATE if status.has_ended else SubmissionKind.OVER_LIMIT
    return add_submission(connection, status.enrolment.id, status.now, kind, posted.answers, posted.paper)
