"""Courses, and which course each exam belongs to."""

import secrets
from dataclasses import asdict, dataclass
from pathlib import Path

from sqlalchemy import Connection, select, update

from probgen.web.courses.students import add_missing
from probgen.web.exams.library import HostedExam
from probgen.web.exams.rules import ExamRules, load_rules
from probgen.web.site import Site
from probgen.web.storage.tables import course_exams, courses, exam_rules

# In the workspace of an exam that was set on the site, because an exam has no id until it is built.
COURSE_FILE = "course.txt"


@dataclass(frozen=True)
class Course:
    id: str
    title: str
    time_zone: str

    @property
    def address(self) -> str:
        return f"/instructor/courses/{self.id}"

    def folder(self, site: Site) -> Path:
        """The place for the course's own files. It is backed up, exported and deleted with the course."""
        return site.data / "courses" / self.id


# It takes every exam that names no course. Its id is fixed, so these never fall to another course's staff.
FIRST = Course("first", "First course", "UTC")


def add_course(connection: Connection, title: str, time_zone: str) -> Course:
    course = Course(secrets.token_hex(6), title, time_zone)
    connection.execute(courses.insert().values(asdict(course)))
    return course


def find_course(connection: Connection, course_id: str) -> Course | None:
    if not (course_id.isascii() and course_id.isalnum()):
        return None
    row = connection.execute(select(courses).where(courses.c.id == course_id)).first()
    return Course(*row) if row else None


def change_course(site: Site, course: Course) -> None:
    """An exam whose times are set keeps its own time zone."""
    own = select(course_exams.c.exam_id).where(course_exams.c.course_id == course.id)
    untimed = exam_rules.c.exam_id.in_(own) & exam_rules.c.opens.is_(None) & exam_rules.c.closes.is_(None)
    with site.database.writing() as connection:
        connection.execute(update(courses).where(courses.c.id == course.id).values(asdict(course)))
        connection.execute(update(exam_rules).where(untimed).values(time_zone=course.time_zone))


def course_of_workspace(workspace: Path) -> str:
    file = workspace / COURSE_FILE
    return file.read_text("utf-8").strip() if file.exists() else FIRST.id


def course_of(site: Site, exam: HostedExam) -> str:
    """Return the id of the exam's course. A new or rebuilt exam joins it first, with its students."""
    query = select(course_exams.c.course_id).where(course_exams.c.exam_id == exam.id)
    with site.database.reading() as connection:
        course_id: str | None = connection.scalar(query)
    if course_id and exam.has_joined_course:
        return course_id
    workspace, insert = site.exams.workspace_of(exam), site.database.insert
    course_id = course_id or (course_of_workspace(workspace) if workspace else FIRST.id)
    folder = {"folder": None if workspace else str(exam.issued.folder)}
    with site.database.writing() as connection:
        if course_id == FIRST.id:
            connection.execute(insert(courses).values(asdict(FIRST)).on_conflict_do_nothing())
        if course := find_course(connection, course_id):
            row = insert(course_exams).values(exam_id=exam.id, course_id=course.id, **folder)
            connection.execute(row.on_conflict_do_update(index_elements=["exam_id"], set_=folder))
            # Naming an exam on the command line opens it. So did building one before there were courses.
            needs_opening = workspace is not None and (workspace / COURSE_FILE).exists()
            rules = asdict(ExamRules(course.time_zone, needs_opening=needs_opening)) | {"exam_id": exam.id}
            connection.execute(insert(exam_rules).values(rules).on_conflict_do_nothing())
            add_missing(site, connection, course.id, exam.enrolled.values())
    exam.has_joined_course = True
    return course_id


def exams_by_course(site: Site) -> dict[str, list[HostedExam]]:
    found: dict[str, list[HostedExam]] = {}
    for exam in site.exams.all():
        found.setdefault(course_of(site, exam), []).append(exam)
    return found


def exams_of(site: Site, course_id: str) -> list[HostedExam]:
    return exams_by_course(site).get(course_id, [])


def is_open_to_assistants(site: Site, exam: HostedExam) -> bool:
    """An exam with no times may be next week's paper exam, so it is hidden until an instructor opens it."""
    query = select(course_exams.c.open_to_assistants).where(course_exams.c.exam_id == exam.id)
    with site.database.reading() as connection:
        rules, now = load_rules(connection, exam.id), site.clock()
        if rules.opens is not None:
            return rules.has_opened(now)
        return rules.has_closed(now) or bool(connection.scalar(query))


def open_to_assistants(site: Site, exam: HostedExam, is_open: bool) -> None:
    with site.database.writing() as connection:
        connection.execute(
            update(course_exams).where(course_exams.c.exam_id == exam.id).values(open_to_assistants=is_open)
        )
