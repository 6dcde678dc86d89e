"""A course's roster. A student who leaves it loses their link, and keeps their row and their work."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, select, update

from probgen.classfiles.students import Student, exact_key, normalize_heading
from probgen.web.exams.enrolments import new_link
from probgen.web.exams.library import HostedExam
from probgen.web.site import Site
from probgen.web.storage.tables import students


@dataclass(frozen=True)
class CourseStudent:
    id: int
    course_id: str
    # As in the roster. Exams know the student by it.
    student_id: str
    name: str
    email: str
    section: str
    link: str
    active: bool

    @property
    def address(self) -> str:
        return f"/me/{self.link}"

    def sits(self, exam: HostedExam) -> bool:
        return self.student_id in exam.enrolled and self.is_same_person(exam.enrolled[self.student_id])

    def is_same_person(self, other: Student) -> bool:
        """Two classes may both number their students from 1, so the name or the email must agree too."""
        ours, theirs = name_words(self.name), name_words(other.name)
        same_email = bool(self.email) and exact_key(self.email) == exact_key(other.email)
        return same_email or ours <= theirs or theirs <= ours


def roster(connection: Connection, course_id: str) -> list[CourseStudent]:
    """Those who have left come last."""
    query = select(students).where(students.c.course_id == course_id)
    rows = connection.execute(query.order_by(students.c.active.desc(), students.c.id))
    return [CourseStudent(**row._asdict()) for row in rows]


def find_student(connection: Connection, *conditions: ColumnElement[bool]) -> CourseStudent | None:
    row = connection.execute(select(students).where(*conditions)).first()
    return CourseStudent(**row._asdict()) if row else None


def add_missing(site: Site, connection: Connection, course_id: str, given: Iterable[Student]) -> None:
    new = {"course_id": course_id, "section": "", "active": True}
    rows = [
        new | {"student_id": it.id, "name": it.name, "email": it.email, "link": new_link()} for it in given
    ]
    if rows:
        connection.execute(site.database.insert(students).on_conflict_do_nothing(), rows)


def update_roster(
    site: Site, course_id: str, given: Sequence[Student], sections: Mapping[str, str], *, is_whole: bool
) -> None:
    """Add and update these students. If the list `is_whole`, everyone else leaves. Blanks change nothing."""
    here = update(students).where(students.c.course_id == course_id)
    with site.database.writing() as connection:
        if is_whole:
            connection.execute(here.values(active=False))
        add_missing(site, connection, course_id, given)
        before = {student.student_id: student for student in roster(connection, course_id)}
        for one in given:
            facts = {"name": one.name, "email": one.email, "section": sections.get(one.id), "active": True}
            known = {name: value for name, value in facts.items() if value}
            if not before[one.id].is_same_person(one):
                known |= {"link": new_link(), "email": one.email}
            connection.execute(here.where(students.c.student_id == one.id).values(known))


def change_student(connection: Connection, student: CourseStudent, **changes: object) -> None:
    connection.execute(update(students).where(students.c.id == student.id).values(changes))


def sections_of(class_list: Iterable[CourseStudent]) -> list[str]:
    return sorted({student.section for student in class_list if student.section})


def name_words(name: str) -> set[str]:
    return {normalize_heading(word) for word in re.split(r"[\s,-]+", name)} - {""}
