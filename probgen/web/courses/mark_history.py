"""Who changed a student's marks, and when."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from probgen.exams.grading.decisions import DecisionLog, record_decisions
from probgen.exams.grading.results import BY, Decision, format_points
from probgen.web.courses.accounts import User
from probgen.web.exams.library import HostedExam
from probgen.web.site import Site
from probgen.web.storage.tables import mark_changes


class Change(NamedTuple):
    made: float
    who: str
    what: str


def record_decision(exam: HostedExam, user: User, decision: Decision) -> None:
    """The name is stored in the decision itself, so that neither can be saved without the other."""
    record_decisions(exam.issued.folder, [replace(decision, source=BY + _signature(user))])


def record_change(site: Site, exam: HostedExam, user: User, student_id: str, what: str) -> None:
    """Record something other than a decision that may change a mark, such as typing answers in."""
    record_changes(site, exam, user, [student_id], what)


def record_changes(site: Site, exam: HostedExam, user: User, student_ids: Sequence[str], what: str) -> None:
    values = {"exam_id": exam.id, "who": _signature(user), "what": what, "made": site.clock()}
    if student_ids:
        with site.database.writing() as connection:
            connection.execute(mark_changes.insert(), [values | {"student_id": who} for who in student_ids])


def mark_history(site: Site, exam: HostedExam, student_id: str) -> list[Change]:
    columns = mark_changes.c
    query = select(columns.made, columns.who, columns.what).order_by(columns.id)
    with site.database.reading() as connection:
        rows = connection.execute(query.where(columns.exam_id == exam.id, columns.student_id == student_id))
        changes = [Change(*row) for row in rows]
    decisions = DecisionLog.load(exam.issued.folder).decisions
    changes += [_change(decision) for decision in decisions if decision.student_id == student_id]
    return sorted(changes, key=lambda change: change.made)


def _signature(user: User) -> str:
    """People choose their own names, so the email tells two of the same name apart."""
    return f"{user.name} ({user.email})" if user.email else user.name


def _change(decision: Decision) -> Change:
    if decision.credit is not None:
        what = f"Gave {decision.column} {format_points(100 * decision.credit)}% of its points"
    elif decision.read_as:
        what = f"Read {decision.column} as {decision.read_as}"
    else:
        what = f"Withdrew the decision on {decision.column}"
    who = decision.source.removeprefix(BY) if decision.source.startswith(BY) else "Name not recorded"
    return Change(datetime.fromisoformat(decision.made).timestamp() if decision.made else 0, who, what)
