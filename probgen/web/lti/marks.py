"""Returning marks to the LMS.

A mark changes in many ways, some with no request at all: a deadline passes, or the exam file is edited. So
the marks of each line item are compared now and then with those in the queue, and the differences are sent.
"""

import json
import logging
import secrets
import time
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any, NoReturn

from sqlalchemy import Connection, Row, select, update

from probgen.common.errors import CheckError, InputError
from probgen.exams.grading.decimal_marks import conventions_among
from probgen.web.courses.students import roster
from probgen.web.exams.enrolments import last_extension
from probgen.web.exams.library import HostedExam
from probgen.web.exams.status import ClassStatus, Marks, StudentStatus
from probgen.web.lti import services
from probgen.web.lti.contexts import Context, context_of
from probgen.web.lti.members import ROSTER_SECONDS, Members, refresh_roster
from probgen.web.lti.messages import STUDENT
from probgen.web.lti.outgoing import PlatformError
from probgen.web.site import Site
from probgen.web.storage.tables import lti_courses, lti_line_items, lti_members, lti_scores

POLL_SECONDS = 2
# A line item waits this many times as long as its marking took, so that large classes do not slow the site.
REST_FACTOR, MIN_REST_SECONDS, MAX_REST_SECONDS = 100, 10, 300
# If a worker is killed, another takes over its line item after this time.
LEASE_SECONDS = 120
FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 30, 3600
NOT_SERVED = "This exam is no longer on the site."
_CANVAS_SUBMISSION = "https://canvas.instructure.com/lti/submission"

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Score:
    """With no `points`, it takes back a mark that the student may no longer see."""

    points: float | None = None
    out_of: float | None = None
    is_final: bool = False
    submitted: float | None = None

    def message(self, subject: str, now: float, reported_submission: float | None) -> dict[str, object]:
        message: dict[str, object] = {"userId": subject, "timestamp": _timestamp(now)}
        # Otherwise Canvas counts each correction as another attempt, handed in at that moment.
        message[_CANVAS_SUBMISSION] = {"new_submission": self.submitted not in (None, reported_submission)}
        if self.points is None:
            return message | {"activityProgress": "Initialized", "gradingProgress": "NotReady"}
        if self.submitted is not None:
            message["submission"] = {"submittedAt": _timestamp(self.submitted)}
        return message | {
            "scoreGiven": self.points,
            "scoreMaximum": self.out_of,
            "activityProgress": "Completed",
            "gradingProgress": "FullyGraded" if self.is_final else "PendingManual",
        }


def line_item_of(exam: HostedExam) -> dict[str, object]:
    out_of = exam.result(next(iter(exam.enrolled)), None, {}).out_of
    return {"label": exam.title, "scoreMaximum": out_of or 1, "resourceId": exam.id}


def add_line_item(site: Site, context: Context, exam: HostedExam, url: str) -> None:
    values = {"id": secrets.token_hex(8), "course_id": context.course_id, "url": url, "exam_id": exam.id}
    row = site.database.insert(lti_line_items).values(due=0, sender="", error="", **values)
    with site.database.writing() as connection:
        connection.execute(
            row.on_conflict_do_update(index_elements=["course_id", "url"], set_={"exam_id": exam.id})
        )


def send_soon(site: Site, course_id: str) -> None:
    own = lti_line_items.c.course_id == course_id
    waiting = lti_scores.c.line_item_id.in_(select(lti_line_items.c.id).where(own))
    with site.database.writing() as connection:
        connection.execute(update(lti_line_items).where(own, lti_line_items.c.sender == "").values(due=0))
        connection.execute(update(lti_scores).where(waiting, lti_scores.c.due.is_not(None)).values(due=0))


def keep_in_step(site: Site) -> NoReturn:
    """Every worker runs this in a thread."""
    while True:
        time.sleep(POLL_SECONDS)
        try:
            do_due_work(site)
        except Exception:
            _log.exception("The exchange with an LMS failed, and will be tried again.")


def do_due_work(site: Site) -> None:
    """Read the rosters and send the marks that are due. An update that succeeds only once claims each."""
    now = site.clock()
    roster_is_due, item_is_due = lti_courses.c.roster_due <= now, lti_line_items.c.due <= now
    with site.database.reading() as connection:
        course_ids = connection.scalars(select(lti_courses.c.course_id).where(roster_is_due)).all()
        item_ids = connection.scalars(select(lti_line_items.c.id).where(item_is_due)).all()
    for course_id in course_ids:
        claim = update(lti_courses).where(lti_courses.c.course_id == course_id, roster_is_due)
        with site.database.writing() as connection:
            is_claimed = connection.execute(claim.values(roster_due=now + ROSTER_SECONDS)).rowcount
        if is_claimed and (context := context_of(site, course_id)):
            refresh_roster(site, context)
    for item_id in item_ids:
        claim = update(lti_line_items).where(lti_line_items.c.id == item_id, item_is_due)
        claim = claim.values(due=site.clock() + LEASE_SECONDS, sender=secrets.token_hex(8))
        with site.database.writing() as connection:
            item = connection.execute(claim.returning(lti_line_items)).first()
        if item and (context := context_of(site, item.course_id)):
            _Sender(site, context, item).run()


@dataclass(frozen=True)
class _Sender:
    """Sends the marks of a line item that this worker has claimed, and stops if it loses the claim."""

    site: Site
    context: Context
    item: Row[Any]

    def run(self) -> None:
        started, rest, fault = time.thread_time(), float(MAX_REST_SECONDS), ""
        try:
            scores = self._visible_scores()
            rest = min(rest, max(MIN_REST_SECONDS, REST_FACTOR * (time.thread_time() - started)))
            for row in self._queue(scores):
                if pause := self._send(row):
                    rest = max(rest, pause)
                    break
        except (InputError, CheckError, OSError) as error:
            fault = str(error)
        with self.site.database.writing() as connection:
            self._change(connection, due=self.site.clock() + rest, sender="", error=fault)

    def _visible_scores(self) -> dict[str, Score]:
        """By subject, for every student who is still in the LMS's course."""
        if (exam := self.site.exams.find(self.item.exam_id)) is None:
            raise InputError(NOT_SERVED)
        class_status = ClassStatus.read(self.site, exam)
        with self.site.database.reading() as connection:
            members = Members(self.site, connection, self.context).rows(lti_members.c.role == STUDENT)
            sitting = {it.student_id for it in roster(connection, self.context.course_id) if it.sits(exam)}
            extension = last_extension(connection, exam.id)
        answers = {who: status.answers for who, status in class_status.statuses.items()}
        conventions = conventions_among(answers)

        def score_of(status: StudentStatus) -> Score:
            if not status.may_see_total(extension):
                return Score()
            on_paper = class_status.on_paper if status.may_see_paper_marks else None
            attempt, result = Marks.of(exam, status, answers, conventions, on_paper).counted
            if result.absent or not result.out_of:
                return Score()
            return Score(result.total, result.out_of, not result.to_review, attempt.received)

        sitters = (row for row in members if row.student_id in sitting)
        return {row.subject: score_of(class_status.statuses[row.student_id]) for row in sitters}

    def _queue(self, scores: dict[str, Score]) -> list[Row[Any]]:
        """Queue the scores that have changed, and return those that are due."""
        own = select(lti_scores).where(lti_scores.c.line_item_id == self.item.id)
        with self.site.database.writing() as connection:
            if not self._change(connection, due=self.site.clock() + LEASE_SECONDS):
                return []
            queued = {row.subject: row for row in connection.execute(own)}
            for subject, score in scores.items():
                values = {"score": json.dumps(asdict(score)), "due": 0, "failures": 0, "error": ""}
                if subject not in queued and score.points is not None:
                    new = lti_scores.insert().values(line_item_id=self.item.id, subject=subject)
                    connection.execute(new.values(values))
                elif subject in queued and queued[subject].score != values["score"]:
                    self._change_score(connection, subject, **values)
            due = own.where(lti_scores.c.due <= self.site.clock()).order_by(lti_scores.c.due)
            return [row for row in connection.execute(due) if row.subject in scores]

    def _send(self, row: Row[Any]) -> float:
        """Return how long the other scores must wait, which is 0 unless they would fail as well."""
        score, pause = Score(**json.loads(row.score)), 0.0
        outcome: dict[str, object] = {"due": None, "failures": 0, "error": ""}
        try:
            message = score.message(row.subject, self.site.clock(), row.reported_submission)
            services.post_score(self.site, self.context.platform, self.item.url, message)
            outcome["reported_submission"] = score.submitted or row.reported_submission
        except PlatformError as error:
            wait = min(LAST_RETRY_SECONDS, FIRST_RETRY_SECONDS * 2**row.failures)
            outcome = {"due": self.site.clock() + wait, "failures": row.failures + 1, "error": str(error)}
            if error.status in (None, 401, 429, 502, 503, 504):
                pause = wait
        with self.site.database.writing() as connection:
            if not self._change(connection, due=self.site.clock() + LEASE_SECONDS):
                return LEASE_SECONDS
            self._change_score(connection, row.subject, **outcome)
        return pause

    def _change(self, connection: Connection, **values: object) -> bool:
        is_ours = (lti_line_items.c.id == self.item.id) & (lti_line_items.c.sender == self.item.sender)
        return bool(connection.execute(update(lti_line_items).where(is_ours).values(values)).rowcount)

    def _change_score(self, connection: Connection, subject: str, **values: object) -> None:
        own = (lti_scores.c.line_item_id == self.item.id) & (lti_scores.c.subject == subject)
        connection.execute(update(lti_scores).where(own).values(values))


def _timestamp(moment: float) -> str:
    return datetime.fromtimestamp(moment, UTC).isoformat(timespec="milliseconds")
