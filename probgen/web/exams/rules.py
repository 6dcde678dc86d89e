"""What the instructor has set for a whole exam."""

from dataclasses import asdict, dataclass
from enum import StrEnum

from sqlalchemy import Connection, bindparam, select

from probgen.web.exams.times import in_words
from probgen.web.storage.database import Database
from probgen.web.storage.tables import exam_rules

# Also what "no limit" comes to, so that one link cannot fill the disk.
MOST_ATTEMPTS = 100

_RULES = select(exam_rules).where(exam_rules.c.exam_id == bindparam("exam_id"))


class Feedback(StrEnum):
    AT_ONCE = "at once"
    AFTER_CLOSING = "after closing"
    ON_RELEASE = "on release"


@dataclass(frozen=True)
class ExamRules:
    time_zone: str = "UTC"
    opens: float | None = None
    closes: float | None = None
    attempts: int | None = None
    feedback: Feedback = Feedback.ON_RELEASE
    released: bool = False

    def has_opened(self, now: float) -> bool:
        return self.opens is None or now >= self.opens

    def has_closed(self, now: float) -> bool:
        """For all but those with an extension. Releasing closes an exam."""
        return self.released or (self.closes is not None and now >= self.closes)

    def when(self, moment: float, seconds: bool = False) -> str:
        return in_words(moment, self.time_zone, seconds)


def load_rules(connection: Connection, exam_id: str) -> ExamRules:
    row = connection.execute(_RULES, {"exam_id": exam_id}).first()
    if row is None:
        return ExamRules()
    return ExamRules(row.time_zone, row.opens, row.closes, row.attempts, Feedback(row.feedback), row.released)


def change_rules(database: Database, exam_id: str, **changes: object) -> None:
    insert = database.insert(exam_rules).values(asdict(ExamRules()) | changes | {"exam_id": exam_id})
    with database.writing() as connection:
        connection.execute(insert.on_conflict_do_update(index_elements=["exam_id"], set_=changes))
