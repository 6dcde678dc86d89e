"""An online exam's rules (kind, times, attempts and feedback), and reading and formatting its times."""

from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from sqlalchemy import Connection, bindparam, select

from probgen.common.errors import InputError
from probgen.web.storage.database import Database
from probgen.web.storage.tables import exam_rules

# This also applies when the instructor sets no limit, so that one link cannot fill the disk.
MAX_ATTEMPTS = 100
MAX_MINUTES = 10_000

_RULES = select(exam_rules).where(exam_rules.c.exam_id == bindparam("exam_id"))

YEARS = range(2000, 2200)


class FeedbackTiming(StrEnum):
    AT_ONCE = "at once"
    AFTER_CLOSING = "after closing"
    ON_RELEASE = "on release"


class ExamKind(StrEnum):
    EXAM = "exam"
    HOMEWORK = "homework"
    QUIZ = "quiz"


@dataclass(frozen=True)
class ExamRules:
    time_zone: str = "UTC"
    opens: float | None = None
    # For homework, this is the due time.
    closes: float | None = None
    attempts: int | None = None
    feedback: FeedbackTiming = FeedbackTiming.ON_RELEASE
    released: bool = False
    kind: ExamKind = ExamKind.EXAM
    # A quiz's minutes, which start for each student when they begin.
    time_limit: int | None = None
    # Homework is taken until this time, and loses this percentage of its mark for each day that it is late.
    late_until: float | None = None
    late_penalty: int = 0
    # Whether it stays shut while it has no opening time.
    needs_opening: bool = False
    fresh_numbers: bool = False
    follows_roster: bool = False

    @property
    def is_homework(self) -> bool:
        return self.kind == ExamKind.HOMEWORK

    @property
    def cutoff(self) -> float | None:
        """When answers stop being taken from students without an extension."""
        return self.late_until or self.closes

    def has_opened(self, now: float) -> bool:
        """Releasing also opens it, because an exam that was sat on paper has no opening time."""
        return (self.released or not self.needs_opening) if self.opens is None else now >= self.opens

    def has_closed(self, now: float) -> bool:
        """Whether the exam is closed to students without an extension. Releasing the marks closes it."""
        return self.released or (self.cutoff is not None and now >= self.cutoff)

    def penalty(self, due: float, received: float) -> int:
        """The percentage lost. A day ends at the due time on the clock, so it may have 23 or 25 hours."""
        local, days = _local(due, self.time_zone), 0
        while self.late_penalty > 0 and days < 100 and received >= (local + timedelta(days)).timestamp():
            days += 1
        return min(100, days * self.late_penalty)

    def when(self, moment: float, seconds: bool = False) -> str:
        return in_words(moment, self.time_zone, seconds)


def load_rules(connection: Connection, exam_id: str) -> ExamRules:
    row = connection.execute(_RULES, {"exam_id": exam_id}).first()
    if row is None:
        return ExamRules()
    values = row._asdict()
    values.update(feedback=FeedbackTiming(row.feedback), kind=ExamKind(row.kind))
    del values["exam_id"]
    return ExamRules(**values)


def change_rules(database: Database, exam_id: str, **changes: object) -> None:
    insert = database.insert(exam_rules).values(asdict(ExamRules()) | changes | {"exam_id": exam_id})
    with database.writing() as connection:
        connection.execute(insert.on_conflict_do_update(index_elements=["exam_id"], set_=changes))


@cache
def time_zones() -> tuple[str, ...]:
    return ("UTC", *sorted(name for name in available_timezones() if "/" in name and name[:4] != "Etc/"))


def read_time(text: str, zone: str, label: str) -> float | None:
    """Parse the value of a datetime-local field, such as "2030-01-10T09:00", as a time in `zone`."""
    if not text:
        return None
    wall = None
    with suppress(ValueError):
        wall = datetime.fromisoformat(text)
    if wall is None or wall.tzinfo or ":" not in text or wall.year not in YEARS:
        raise InputError(f"{label} should be a date and a time, such as 2030-01-31 09:00.")
    first, second = (wall.replace(tzinfo=ZoneInfo(zone), fold=fold).timestamp() for fold in (0, 1))
    if first != second:
        happens = "comes twice" if first < second else "is skipped"
        raise InputError(f"{label} {happens} in {zone}, since the clocks change then. Choose another time.")
    return first


def for_field(moment: float | None, zone: str) -> str:
    return "" if moment is None else f"{_local(moment, zone):%Y-%m-%dT%H:%M}"


def for_file(moment: float, zone: str) -> str:
    return _local(moment, zone).isoformat(timespec="seconds")


def in_words(moment: float, zone: str, seconds: bool = False) -> str:
    """Format a time for people, as in "Thu 10 Jan 2030, 09:00 GMT"."""
    local = _local(moment, zone)
    name = local.tzname() or ""
    clock = f"{local:%H:%M:%S}" if seconds else f"{local:%H:%M}"
    return f"{local:%a} {local.day} {local:%b %Y}, {clock} {name if name.isalpha() else 'UTC' + name}"


def _local(moment: float, zone: str) -> datetime:
    return datetime.fromtimestamp(moment, ZoneInfo(zone))
