"""Saving and submitting answers. Each locks the enrolment, so a student's requests run one at a time."""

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
    """The result of a form that made no submission. The student's page has a message for each."""

    SAVED = "saved"
    CLOSED = "closed"
    CHANGED_ELSEWHERE = "changed"
    REISSUED = "reissued"
    UNFINISHED = "unfinished"
    OLD_NUMBERS = "old-numbers"


@dataclass(frozen=True)
class PostedAnswers:
    """The contents of the answer boxes, as one browser tab sent them."""

    # Every column of the student's current paper.
    columns: Collection[str]
    # The text in each box, including blank ones.
    shown: Mapping[str, str]
    # The boxes edited in this page. Only these are saved, so an old tab cannot undo a newer one's work.
    edited: frozenset[str]
    paper: str
    page: str = ""
    sequence: int = 0

    @property
    def answers(self) -> Answers:
        return {column: typed for column, typed in self.shown.items() if typed}


def begin_quiz(database: Database, status: StudentStatus) -> None:
    """Start the student's time. Beginning again changes nothing."""
    with database.writing() as connection:
        status = _locked(connection, status)
        if status.may_answer and not status.has_begun:
            update_enrolment(connection, status.enrolment.id, begun=status.now)


def save_answers(
    database: Database, status: StudentStatus, posted: PostedAnswers
) -> tuple[Outcome, StudentStatus]:
    with database.writing() as connection:
        status = _locked(connection, status)
        if not (status.may_answer and status.has_begun):
            return Outcome.CLOSED, status
        if _has_old_numbers(status, posted):
            return Outcome.OLD_NUMBERS, status
        status = _hand_in_timely_draft(connection, status)
        status = replace(status, enrolment=_save_draft(connection, status, posted))
    return _mismatch(status, posted) or Outcome.SAVED, status


def submit_answers(
    database: Database, status: StudentStatus, posted: PostedAnswers, is_confirmed: bool
) -> Submission | Outcome:
    """Submit, and return once the submission is on disk. The last attempt needs `is_confirmed`."""
    with database.writing() as connection:
        status = _locked(connection, status)
        if not status.has_begun:
            return Outcome.CLOSED
        if not status.may_answer:
            return _repeated(status.counted, posted) or _store_rejected(connection, status, posted)
        if _has_old_numbers(status, posted):
            return _repeated(status.counted, posted) or Outcome.OLD_NUMBERS
        status = _hand_in_timely_draft(connection, status)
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
    """Make these the answers that count, at the instructor's request."""
    with database.writing() as connection:
        counted = _locked(connection, status).counted
        # In homework, the last submission may not be the one that counts.
        is_settled = counted and (counted.kind == SubmissionKind.ACCEPTED or not status.rules.is_homework)
        if not (counted and is_settled and (counted.answers, counted.paper) == (answers, paper)):
            add_submission(
                connection, status.enrolment.id, status.now, SubmissionKind.ACCEPTED, answers, paper
            )


def _locked(connection: Connection, status: StudentStatus) -> StudentStatus:
    enrolment = lock_enrolment(connection, status.enrolment.id)
    return replace(status, enrolment=enrolment, submissions=submissions_of(connection, enrolment.id))


def _hand_in_timely_draft(connection: Connection, status: StudentStatus) -> StudentStatus:
    """Keep answers that were saved by the due time, so that working on after it cannot cost their marks."""
    own = status.enrolment
    is_timely = not status.penalty_at(own.saved) and status.penalty_at(status.now)
    if status.counted or not (own.draft and own.saved and is_timely):
        return status
    kind, paper = SubmissionKind.SAVED_IN_TIME, own.saved_paper or status.paper
    kept = add_submission(connection, own.id, own.saved, kind, own.draft, paper)
    return replace(status, submissions=[*status.submissions, kept])


def _has_old_numbers(status: StudentStatus, posted: PostedAnswers) -> bool:
    """Detect a page from an earlier attempt, whose answers must not replace those to the new numbers."""
    return status.needs_fresh_paper or (posted.paper != status.paper and posted.paper in status.papers)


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
    """Detect a page that shows an old paper or old answers, so that nothing unseen is submitted."""
    if posted.paper != status.paper:
        return Outcome.REISSUED
    differs = any(status.enrolment.draft.get(column, "") != typed for column, typed in posted.shown.items())
    return Outcome.CHANGED_ELSEWHERE if differs else None


def _repeated(earlier: Submission | None, posted: PostedAnswers) -> Submission | None:
    """Return `earlier` if this repeats it, so that a double click gets one receipt and uses one attempt."""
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
