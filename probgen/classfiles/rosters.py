"""Reading a roster: a plain `student_id,name` table, or a gradebook's export."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from probgen.classfiles.sheets import MAX_STUDENTS, REDUCE_SIZE, Row
from probgen.classfiles.students import Student, exact_key, loose_key
from probgen.classfiles.table import (
    HeaderRule,
    Identifier,
    Role,
    StudentColumns,
    Table,
    identifies_student,
    normalize_heading,
    open_table,
    role_of,
)
from probgen.common.errors import InputError

ROSTER = HeaderRule(
    is_heading=role_of,
    is_header_row=lambda headings: any(map(identifies_student, headings)),
    wanted="a student id, an email or a login, as in 'student_id,name'",
)
ROUNDED_ID = re.compile(r"[0-9][.,][0-9]+E\+?[0-9]+", re.IGNORECASE)
SUMMARY = re.compile("(grand )?(totals?|average|count|sum):?", re.IGNORECASE)
STAFF = re.compile("(nonediting)?teacher|instructor|ta|teachingassistant|observer|designer|grader|manager")


@dataclass(frozen=True)
class Roster:
    students: tuple[Student, ...]
    notices: tuple[str, ...] = ()


def read_roster(path: Path) -> Roster:
    table = open_table(path, ROSTER)
    if len(table.rows) > MAX_STUDENTS:
        raise InputError(f"{path}: is past the limit of {MAX_STUDENTS:,} students. {REDUCE_SIZE}")
    identities = StudentColumns(table)
    notices = list(table.notices)
    listed: dict[str, tuple[Row, Student]] = {}
    for row, student in students_in_rows(identities, notices):
        first_row, first = listed.setdefault(exact_key(student.id), (row, student))
        if first != student:
            raise InputError(
                f"{identities.place(row)}: {student.label} has the same id as {first.label} in row "
                f"{first_row.number}. Correct or remove one of them."
            )
        if first_row is not row:
            notices.append(
                f"{table.place(row)}: repeats row {first_row.number}; {student.label} counts once."
            )
    students = tuple(student for _, student in listed.values())
    if not students:
        raise InputError(f"{path}: has no students under the headings in row {table.header.number}.")
    return Roster(students, (*notices, *_similar_id_warnings(table, students)))


def student_from(identifiers: list[Identifier], name: str) -> Student:
    """Make a student whose id is the first, and most reliable, of the identifiers."""
    best = identifiers[0]
    if ROUNDED_ID.fullmatch(best.text):
        raise InputError(
            f"{best.place}: a spreadsheet has rounded this id to {best.text}. "
            "Export the file again, or format the column as text and retype it."
        )
    emails = [each.text for each in identifiers if each.role is Role.EMAIL]
    logins = [each.text for each in identifiers if each.role is Role.LOGIN]
    email = next(iter(emails or [login for login in logins if "@" in login]), "")
    login = next(iter(logins), "")
    others = (each.text for each in identifiers if each.text not in (best.text, email, login))
    return Student(best.text, name, email, login, tuple(dict.fromkeys(others)))


def students_in_rows(identities: StudentColumns, notices: list[str]) -> Iterator[tuple[Row, Student]]:
    table = identities.table
    has_ids, role_columns = bool(table.columns(Role.ID)), table.columns(Role.ROLE)
    for row in table.rows:
        identifiers, name = identities.identifiers(row), identities.name(row)
        if identities.is_non_student_row(row):
            continue
        if any(STAFF.fullmatch(normalize_heading(row.cell(column).text)) for column in role_columns):
            notices.append(f"{table.place(row)}: '{name}' is left out, because their role is not student.")
        elif not identifiers and any(map(str.isalpha, name)) and not SUMMARY.fullmatch(name):
            raise InputError(f"{identities.place(row)}: '{name}' has no id, email or login. Fill one in.")
        elif not identifiers or _is_footer(identifiers, name):
            notices.append(f"{table.place(row)}: names no student, and is left out.")
        else:
            student = student_from(identifiers, name)
            if has_ids and identifiers[0].role is not Role.ID:
                notices.append(f"{identities.place(row)}: is empty, so '{student.id}' is used as the id.")
            yield row, student


def _is_footer(identifiers: list[Identifier], name: str) -> bool:
    """Whether a row is a footer under the table, such as "Total" or "Printed on 14 September"."""
    text = identifiers[0].text
    if SUMMARY.fullmatch(text):
        return not name[:1].isalpha()
    return not name and len(identifiers) == 1 and bool(re.search(r"[^\W\d]{3}:? .* |: |^\W+$", text))


def _similar_id_warnings(table: Table, students: tuple[Student, ...]) -> Iterator[str]:
    groups: dict[str, list[str]] = defaultdict(list)
    for student in students:
        groups[loose_key(student.id)].append(student.id)
    for ids in groups.values():
        if len(ids) > 1:
            yield (
                f"{table.sheet.source}: the ids {' and '.join(ids)} differ only in leading zeros, which a "
                "spreadsheet drops. Keep the column of ids formatted as text."
            )
