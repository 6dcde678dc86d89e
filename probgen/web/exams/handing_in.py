"""Saving and submitting. Each is one transaction on a locked seat, so requests that race take turns."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from sqlalchemy import Connection

from probgen.web.exams.seats import (
    Answers,
    Kind,
    Seat,
    Submission,
    add_submission,
    change_seat,
    locked_seat,
    submissions_of,
)
from probgen.web.exams.standing import Standing
from probgen.web.storage.database import Database

MOST_REFUSED_KEPT = 20


class Outcome(StrEnum):
    """What came of a form, other than a submission. The student's page explains each."""

    SAVED = "saved"
    CLOSED = "closed"
    CHANGED_ELSEWHERE = "changed"
    REISSUED = "reissued"
    UNFINISHED = "unfinished"


@dataclass(frozen=True)
class Sheet:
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


def save(database: Database, standing: Standing, sheet: Sheet) -> tuple[Outcome, Standing]:
    with database.writing() as connection:
        standing = _locked(connection, standing)
        if not standing.may_answer:
            return Outcome.CLOSED, standing
        standing = replace(standing, seat=_save_draft(connection, standing, sheet))
    return _mismatch(standing, sheet) or Outcome.SAVED, standing


def submit(database: Database, standing: Standing, sheet: Sheet, is_sure: bool) -> Submission | Outcome:
    """A submission is on the disk when this returns it. The last attempt needs the student to be sure."""
    with database.writing() as connection:
        standing = _locked(connection, standing)
        if not standing.has_opened:
            return Outcome.CLOSED
        if not standing.may_answer:
            return _repeated(standing.counted, sheet) or _keep_refused(connection, standing, sheet)
        standing = replace(standing, seat=_save_draft(connection, standing, sheet))
        if already := _mismatch(standing, sheet) or _repeated(standing.counted, sheet):
            return already
        if standing.attempts_left == 1 and not is_sure:
            return Outcome.UNFINISHED
        seat = standing.seat
        return add_submission(connection, seat.id, standing.now, Kind.SUBMITTED, seat.draft, standing.paper)


def accept(database: Database, standing: Standing, answers: Answers, paper: str) -> None:
    """The instructor makes these the answers that count."""
    with database.writing() as connection:
        counted = _locked(connection, standing).counted
        if counted is None or (counted.answers, counted.paper) != (answers, paper):
            add_submission(connection, standing.seat.id, standing.now, Kind.ACCEPTED, answers, paper)


def _locked(connection: Connection, standing: Standing) -> Standing:
    seat = locked_seat(connection, standing.seat.id)
    return replace(standing, seat=seat, submissions=submissions_of(connection, seat.id))


def _save_draft(connection: Connection, standing: Standing, sheet: Sheet) -> Seat:
    seat = standing.seat
    is_overtaken = sheet.page and sheet.page == seat.saved_by and sheet.sequence < seat.saved_sequence
    if is_overtaken or not (sheet.edited or standing.saved_for_another_paper):
        return seat
    merged = {**seat.draft, **{column: sheet.shown[column] for column in sheet.edited}}
    # A paper that has been replaced may have had boxes which this one lacks.
    draft = {column: merged[column] for column in sorted(sheet.columns) if merged.get(column)}
    change_seat(
        connection,
        seat.id,
        draft=draft,
        saved=standing.now,
        saved_paper=sheet.paper,
        saved_by=sheet.page,
        saved_sequence=sheet.sequence,
    )
    return replace(seat, draft=draft, saved=standing.now, saved_paper=sheet.paper)


def _mismatch(standing: Standing, sheet: Sheet) -> Outcome | None:
    """Nothing is submitted that the student does not have in front of them."""
    if sheet.paper != standing.paper:
        return Outcome.REISSUED
    differs = any(standing.seat.draft.get(column, "") != typed for column, typed in sheet.shown.items())
    return Outcome.CHANGED_ELSEWHERE if differs else None


def _repeated(earlier: Submission | None, sheet: Sheet) -> Submission | None:
    """A double click gets the same receipt, and costs no attempt."""
    return earlier if earlier and (earlier.answers, earlier.paper) == (sheet.answers, sheet.paper) else None


def _keep_refused(connection: Connection, standing: Standing, sheet: Sheet) -> Submission | Outcome:
    refused = [one for one in standing.submissions if not one.is_valid]
    if again := next(filter(None, (_repeated(one, sheet) for one in refused)), None):
        return again
    if len(refused) >= MOST_REFUSED_KEPT:
        return Outcome.CLOSED
    kind = Kind.LATE if standing.has_ended else Kind.SURPLUS
    return add_submission(connection, standing.seat.id, standing.now, kind, sheet.answers, sheet.paper)
