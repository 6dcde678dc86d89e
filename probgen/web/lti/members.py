"""Turning the members of an LMS's course into students and staff.

A role is applied only when the LMS changes it, so an instructor's own changes to staff and students last.
"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, delete, select, update

from probgen.classfiles.students import Student, exact_key, loose_key
from probgen.common.errors import InputError
from probgen.web.courses.accounts import USERS, Role, User, add_account, set_role
from probgen.web.courses.students import CourseStudent, add_missing, find_student, name_words, roster
from probgen.web.forms import hashed
from probgen.web.lti import services
from probgen.web.lti.contexts import Context, change_context
from probgen.web.lti.messages import NO_ROLE, STUDENT, Person
from probgen.web.lti.outgoing import PlatformError
from probgen.web.site import Site
from probgen.web.staff.roster_sync import follow_roster
from probgen.web.storage.tables import lti_accounts, lti_courses, lti_members, staff, students

ROSTER_SECONDS = 3600


class Members:
    """The members of one context, within one transaction."""

    def __init__(self, site: Site, connection: Connection, context: Context) -> None:
        self._site, self._connection, self._context = site, connection, context
        self._course_id = context.course_id

    def lock(self) -> "Members":
        """Call this before any change, so that two people cannot both become the same student."""
        row = select(lti_courses).where(lti_courses.c.course_id == self._course_id)
        self._connection.execute(row.with_for_update())
        return self

    def rows(self, *conditions: ColumnElement[bool]) -> list[Row[Any]]:
        query = select(lti_members).where(lti_members.c.course_id == self._course_id, *conditions)
        return list(self._connection.execute(query.order_by(lti_members.c.name)))

    def waiting(self) -> list[tuple[Person, str]]:
        """The students whom an instructor must match, each with the likeliest id."""
        rows = self.rows(lti_members.c.role == STUDENT, lti_members.c.student_id.is_(None))
        found = [(person, self._similar(person)) for person in map(_person, rows)]
        return [(person, similar[0].student_id if len(similar) == 1 else "") for person, similar in found]

    def student(self, subject: str) -> CourseStudent | None:
        rows = self.rows(lti_members.c.subject == subject, lti_members.c.student_id.is_not(None))
        return find_student(self._connection, self._is_student(rows[0].student_id)) if rows else None

    def admit(self, person: Person) -> None:
        before = next(iter(self.rows(lti_members.c.subject == person.subject)), None)
        if person.role == (before.role if before else NO_ROLE):
            return
        student_id = before.student_id if before else None
        if person.role == STUDENT and student_id is None:
            student_id = self._place_on_roster(person)
        values = asdict(person) | {"student_id": student_id}
        row = self._site.database.insert(lti_members).values(course_id=self._course_id, **values)
        self._connection.execute(
            row.on_conflict_do_update(index_elements=lti_members.primary_key, set_=values)
        )
        if student_id is not None:
            own = update(students).where(self._is_student(student_id))
            self._connection.execute(own.values(active=person.role == STUDENT))
        platform_id = self._context.platform.id
        if person.role in list(Role):
            user = account_for(self._site, self._connection, platform_id, person)
            set_role(self._site, self._connection, self._course_id, user, Role(person.role))
        elif former := find_account(self._connection, platform_id, person.subject):
            own_role = (staff.c.course_id == self._course_id) & (staff.c.account_id == former.account_id)
            self._connection.execute(delete(staff).where(own_role))

    def match(self, person: Person, student_id: str) -> None:
        """Make a waiting person this student of the roster, or a new student if nobody has that id."""
        known = self._by_id.get(exact_key(student_id))
        student_id = known.student_id if known else student_id
        if student_id in self._taken:
            raise InputError(f"Someone else in the LMS is the student {student_id} already.")
        self._take(person, student_id)
        own = (lti_members.c.course_id == self._course_id) & (lti_members.c.subject == person.subject)
        self._connection.execute(update(lti_members).where(own).values(student_id=student_id))

    def _place_on_roster(self, person: Person) -> str | None:
        """People can often edit their own name and email in an LMS, so those never choose a student."""
        student_id = person.sourced_id or f"lms-{hashed(person.subject)[:8]}"
        if known := self._by_id.get(exact_key(student_id)):
            if not known.is_same_person(Student(student_id, person.name, person.email)):
                return None
            student_id = known.student_id
        elif self._similar(person):
            return None
        return None if student_id in self._taken else self._take(person, student_id)

    def _take(self, person: Person, student_id: str) -> str:
        new = Student(student_id, person.name, person.email)
        add_missing(self._site, self._connection, self._course_id, [new])
        self._taken.add(student_id)
        return student_id

    def _similar(self, person: Person) -> list[CourseStudent]:
        keys = _likenesses(person.sourced_id, person.name, person.email)
        found = {it for key in keys for it in self._by_likeness.get(key, ())}
        return [it for it in found if it.student_id not in self._taken]

    def _is_student(self, student_id: str) -> ColumnElement[bool]:
        return (students.c.course_id == self._course_id) & (students.c.student_id == student_id)

    @cached_property
    def _taken(self) -> set[str]:
        return {row.student_id for row in self.rows()}

    @cached_property
    def _by_id(self) -> Mapping[str, CourseStudent]:
        return {exact_key(it.student_id): it for it in roster(self._connection, self._course_id)}

    @cached_property
    def _by_likeness(self) -> Mapping[object, list[CourseStudent]]:
        found: dict[object, list[CourseStudent]] = {}
        for student in self._by_id.values():
            for key in _likenesses(student.student_id, student.name, student.email):
                found.setdefault(key, []).append(student)
        return found


def find_account(connection: Connection, platform_id: str, subject: str) -> User | None:
    own = (lti_accounts.c.platform_id == platform_id) & (lti_accounts.c.subject == subject)
    row = connection.execute(USERS.join(lti_accounts).where(own)).first()
    return User(*row) if row else None


def account_for(site: Site, connection: Connection, platform_id: str, person: Person) -> User:
    """The account has no email or password, so only a launch can sign in to it."""
    if user := find_account(connection, platform_id, person.subject):
        return user
    user = add_account(site, connection, person.name or f"LMS user {hashed(person.subject)[:8]}")
    row = {"platform_id": platform_id, "subject": person.subject, "account_id": user.account_id}
    connection.execute(lti_accounts.insert().values(row))
    return user


def refresh_roster(site: Site, context: Context) -> None:
    """Read the LMS's roster. A failure changes nobody, and is kept for the course's LMS tab."""
    change_context(site, context, roster_due=site.clock() + ROSTER_SECONDS)
    if not context.roster_url:
        return
    try:
        listed = services.read_roster(site, context.platform, context.roster_url)
        if not (people := {person.subject: person for person in listed if person.role != NO_ROLE}):
            raise PlatformError("The LMS listed nobody in this course.")
    except PlatformError as error:
        change_context(site, context, roster_error=str(error))
        return
    with site.database.writing() as connection:
        members = Members(site, connection, context).lock()
        before = {row.subject: _person(row) for row in members.rows()}
        for subject in before.keys() - people.keys():
            members.admit(replace(before[subject], role=NO_ROLE))
        # Only a launch sets the role of staff. Moodle's roster calls a non-editing teacher a learner.
        for subject, person in people.items():
            if person.role == STUDENT and (subject not in before or before[subject].role == NO_ROLE):
                members.admit(person)
    change_context(site, context, roster_read=site.clock(), roster_error="")
    follow_roster(site, context.course_id)


def _person(row: Row[Any]) -> Person:
    return Person(row.subject, row.role, row.name, row.email, row.sourced_id)


def _likenesses(student_id: str, name: str, email: str) -> Iterator[object]:
    return filter(None, (loose_key(student_id), frozenset(name_words(name)), exact_key(email)))
