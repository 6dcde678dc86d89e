"""Reading a roster: a class list from a registrar or a gradebook, or a list of names."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from probgen.classfiles.roster_columns import (
    NO_ID_COLUMN,
    ROSTER,
    Columns,
    Kind,
    UnclearColumns,
    describe,
    kind_of,
    likeliest_table,
    with_columns,
)
from probgen.classfiles.sheets import MAX_FILE_BYTES, MAX_STUDENTS, REDUCE_SIZE, Row, Sheet, column_letters
from probgen.classfiles.statuses import (
    doubtful_statuses,
    dropped_rows,
    group_title,
    without_notes_of_dropping,
)
from probgen.classfiles.students import Student, exact_key, id_from_name, loose_key, normalize_heading, tidy
from probgen.classfiles.table import Identifier, Role, StudentColumns, Table, read_sheets
from probgen.common.errors import InputError, join_names
from probgen.common.files import read_bytes

# Advice for the command line. The site leaves it out, and shows its own controls.
KEEP_ADVICE = " To give them papers, add --keep-dropped."
COLUMN_ADVICE = " To choose other columns, use --id-column and --name-column."
NAMING_ADVICE = (
    "Name the columns, as in --id-column A --name-column B. If there are no ids, use --id-column "
    f"{NO_ID_COLUMN}. If the students start lower down, add --first-row and that row's number."
)
PREVIEW_ROWS, PREVIEW_COLUMNS, PREVIEW_CHARACTERS = 5, 26, 24
ROUNDED_ID = re.compile(r"[0-9][.,][0-9]+E\+?[0-9]+", re.IGNORECASE)
# Without the # in front, which is taken off every id.
FORMULA_ERROR = re.compile(r"(DIV/0|REF|VALUE|NUM|NULL|SPILL|CALC)!|NAME\?")
SUMMARY = re.compile(
    r"((grand )?(totals?|average|count|sum)|(total )?((no\.?|number) of )?(students|enrolled|strength)):?",
    re.IGNORECASE,
)
FOOTER = re.compile(r":|^(printed|generated) (on|by|at) |^(total|page) .*\d", re.IGNORECASE)
SECTION = re.compile("(class|course|lab)?(sections?|groups?)(name|number|no)?")
STAFF = re.compile("(nonediting)?teacher|instructor|ta|teachingassistant|observer|designer|grader|manager")


@dataclass(frozen=True)
class Roster:
    students: tuple[Student, ...]
    notices: tuple[str, ...] = ()
    # Those who are marked as dropped, withdrawn or waitlisted, whether they are kept or not.
    dropped: tuple[Student, ...] = ()
    # By student id, where the list has a column for them.
    sections: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Preview:
    """The start of a file, from which the user can name its columns. `rows` is keyed by row number."""

    headings: tuple[str, ...]
    rows: dict[int, list[str]]

    @property
    def letters(self) -> list[str]:
        return [column_letters(column) for column in range(len(self.headings))]

    def as_text(self) -> str:
        lines = [["row", *self.letters], *([str(number), *cells] for number, cells in self.rows.items())]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  " + "  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def read_roster(path: Path, columns: Columns | None = None, *, keep_dropped: bool = False) -> Roster:
    columns = columns or Columns()
    table = likeliest_table(_sheets(path), columns.first_row)
    if len(table.rows) > MAX_STUDENTS:
        raise InputError(f"{path}: is past the limit of {MAX_STUDENTS:,} students. {REDUCE_SIZE}")
    if not table.rows:
        raise InputError(f"{path}: has no students below row {table.header.number}.")
    try:
        return _roster(table, columns, keep_dropped)
    except UnclearColumns as error:
        raise UnclearColumns(f"{error}\n{_preview(table).as_text()}\n{NAMING_ADVICE}") from None


def preview_roster(path: Path) -> Preview:
    return _preview(likeliest_table(_sheets(path)))


def _sheets(path: Path) -> list[Sheet]:
    sheets = read_sheets(read_bytes(path, MAX_FILE_BYTES), str(path), ROSTER)
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{path}: is empty.")
    return sheets


def _preview(table: Table) -> Preview:
    def shown(text: str) -> str:
        return text if len(text) <= PREVIEW_CHARACTERS else text[: PREVIEW_CHARACTERS - 1] + "…"

    above = [row for row in table.sheet.rows if row.number <= table.header.number][-2:]
    headings = tuple(map(shown, table.headings[:PREVIEW_COLUMNS]))
    # WeBWorK's list has a column of passwords.
    columns = [None if heading.casefold() == "password" else at for at, heading in enumerate(headings)]
    rows = [*above, *table.rows[:PREVIEW_ROWS]]
    return Preview(headings, {row.number: [shown(tidy(row.cell(at).text)) for at in columns] for row in rows})


def _roster(table: Table, columns: Columns, keep_dropped: bool) -> Roster:
    table, is_inferred = with_columns(table, columns)
    table, noted = without_notes_of_dropping(table, StudentColumns(table).name_columns)
    source, reasons = table.sheet.source, dropped_rows(table) | noted
    identities = StudentColumns(table)
    has_ids = identities.id_column is not None and columns.id.casefold() != NO_ID_COLUMN
    notices = [*table.notices, *_columns_taken(identities, columns, has_ids, is_inferred)]
    rows = [row for row in table.rows if not group_title(row)]
    rows = [row for row in rows if keep_dropped or row.number not in reasons]
    kept = StudentColumns(replace(table, rows=tuple(rows)))
    found = students_in_rows(kept, notices) if has_ids else _named_students(kept, notices)
    listed = _each_once(identities, found, notices, has_ids)
    students = tuple(student for _, student in listed.values())
    # A student who has moved to another section is both dropped and enrolled.
    enrolled = {key for key, (row, _) in listed.items() if row.number not in reasons}
    dropped = {
        student: reasons[row.number]
        for row in table.rows
        if row.number in reasons and (student := _dropped_student(identities, row, has_ids))
        if exact_key(student.id) not in enrolled
    }
    if dropped and not keep_dropped:
        notices.append(f"{source}: {_left_out(dropped)}{KEEP_ADVICE}")
    if not students:
        cause = _left_out(dropped) + KEEP_ADVICE if dropped else f"Look below row {table.header.number}."
        raise InputError(f"{source}: has no students. {cause}")
    notices += doubtful_statuses(table, [row for row, _ in listed.values() if row.number not in reasons])
    headed = [
        at for at, heading in enumerate(table.headings) if SECTION.fullmatch(normalize_heading(heading))
    ]
    sections = {student.id: text for row, student in listed.values() if (text := row.first_text(headed))}
    return Roster(students, (*notices, *_similar_id_warnings(table, students)), tuple(dropped), sections)


def _columns_taken(
    identities: StudentColumns, columns: Columns, has_ids: bool, is_inferred: bool
) -> Iterator[str]:
    """Say which columns were used, wherever the headings and the user's choice leave any doubt."""
    table, names, id_column = identities.table, identities.name_columns, identities.id_column
    source = table.sheet.source
    named = f"the names are taken from {describe(table, names)}" if names else "no column of names was found"
    if not has_ids or id_column is None:
        if not names:
            raise UnclearColumns(f"{source}: no column looks like students' names.")
        if is_inferred or not columns.id:
            yield (
                f"{source}: {named}. There are no ids, so each is made from the name, such as 'ada-sample'. "
                f"If you later spell a name differently, that student gets a new paper.{COLUMN_ADVICE}"
            )
        return
    taken = f"{source}: the ids are taken from {describe(table, [id_column])}"
    unused = table.columns(Role.LOCAL_ID)[:1]
    if is_inferred:
        yield f"{taken}, and {named}.{COLUMN_ADVICE}"
    elif unused and table.roles[id_column] not in (Role.ID, Role.LOCAL_ID):
        yield f"{taken}, and not from {describe(table, unused)}.{COLUMN_ADVICE}"


def _each_once(
    identities: StudentColumns, found: Iterator[tuple[Row, Student]], notices: list[str], has_ids: bool
) -> dict[str, tuple[Row, Student]]:
    table = identities.table
    listed: dict[str, tuple[Row, Student]] = {}
    for row, student in found:
        first_row, first = listed.setdefault(exact_key(student.id), (row, student))
        if first_row is row:
            continue
        if not has_ids:
            raise InputError(
                f"{table.place(row)}: '{student.name}' is also the name in row {first_row.number}, and the "
                "list has no ids to tell them apart. If they are two students, add a middle name or a number "
                "to one of them. If not, remove one row."
            )
        if first != student:
            raise InputError(
                f"{identities.place(row)}: {student.label} has the same id as {first.label} in row "
                f"{first_row.number}. Correct or remove one of them."
            )
        notices.append(f"{table.place(row)}: repeats row {first_row.number}; {student.label} counts once.")
    return listed


def _named_students(identities: StudentColumns, notices: list[str]) -> Iterator[tuple[Row, Student]]:
    table = identities.table
    for row in table.rows:
        name = identities.name(row)
        if identities.is_non_student_row(row) or _is_staff(table, row, name, notices):
            continue
        if not any(map(str.isalpha, name)) or SUMMARY.fullmatch(name) or FOOTER.search(name):
            notices.append(f"{table.place(row)}: names no student, and is left out.")
        elif kind_of(name) in (Kind.ID, Kind.EMAIL) or any(map(str.isdigit, name[:-3])):
            raise UnclearColumns(f"{table.place(row)}: '{name[:60]}' is not just a name, as the others are.")
        else:
            yield row, _named_student(identities, row)


def _named_student(identities: StudentColumns, row: Row) -> Student:
    name = identities.name(row)
    made = Identifier(id_from_name(name), Role.ID, identities.place(row))
    return student_from([made, *identities.identifiers(row)], name)


def _dropped_student(identities: StudentColumns, row: Row, has_ids: bool) -> Student | None:
    """The student in a row that is left out. A fault in such a row, such as a missing id, does no harm."""
    identifiers, name = identities.identifiers(row), identities.name(row)
    if has_ids and identifiers:
        return Student(identifiers[0].text, name)
    return Student(id_from_name(name), name) if name else None


def _left_out(dropped: dict[Student, str]) -> str:
    counts = Counter(reason.strip("* ")[:40] for reason in dropped.values())
    why = join_names([f"{count} marked '{reason}'" for reason, count in counts.items()], 5)
    who = join_names([student.label for student in dropped], 10)
    return f"{len(dropped)} student{'s are' if len(dropped) > 1 else ' is'} left out ({why}): {who}."


def _is_staff(table: Table, row: Row, name: str, notices: list[str]) -> bool:
    roles = (normalize_heading(row.cell(column).text) for column in table.columns(Role.ROLE))
    level = row.first_text(table.columns(Role.PERMISSION))
    if is_staff := any(map(STAFF.fullmatch, roles)) or bool(re.fullmatch("-?[1-9][0-9]?", level)):
        notices.append(f"{table.place(row)}: '{name}' is left out, because their role is not student.")
    return is_staff


def student_from(identifiers: list[Identifier], name: str) -> Student:
    """Make a student whose id is the first, and most reliable, of the identifiers."""
    best = identifiers[0]
    if ROUNDED_ID.fullmatch(best.text):
        raise InputError(
            f"{best.place}: a spreadsheet has rounded this id to {best.text}. "
            "Export the file again, or format the column as text and retype it."
        )
    if FORMULA_ERROR.fullmatch(best.text):
        raise InputError(
            f"{best.place}: holds a spreadsheet's error, #{best.text}. Type the student's id there."
        )
    emails = [each.text for each in identifiers if each.role is Role.EMAIL]
    logins = [each.text for each in identifiers if each.role is Role.LOGIN]
    email = next(iter(emails or [login for login in logins if "@" in login]), "")
    login = next(iter(logins), "")
    others = (each.text for each in identifiers if each.text not in (best.text, email, login))
    return Student(best.text, name, email, login, tuple(dict.fromkeys(others)))


def students_in_rows(identities: StudentColumns, notices: list[str]) -> Iterator[tuple[Row, Student]]:
    table = identities.table
    has_ids = bool(table.columns(Role.ID))
    # Under the usual headings, a column that only seems to hold names never decides who is a student.
    names_are_sure = identities.name_columns != table.columns(Role.LOCAL_NAME)[
        :1
    ] or not ROSTER.is_header_row(table.headings)
    for row in table.rows:
        identifiers, name = identities.identifiers(row), identities.name(row)
        if identities.is_non_student_row(row) or _is_staff(table, row, name, notices):
            continue
        sure_name = name if names_are_sure and not FOOTER.search(name) else ""
        if not identifiers and any(map(str.isalpha, sure_name)) and not SUMMARY.fullmatch(name):
            raise InputError(f"{identities.place(row)}: '{name}' has no id, email or login. Fill one in.")
        elif (
            not identifiers
            or (SUMMARY.fullmatch(tidy(row.cell(0).text)) and not name)
            or _is_footer(identifiers, name if names_are_sure else "")
        ):
            notices.append(f"{table.place(row)}: names no student, and is left out.")
        else:
            student = student_from(identifiers, name)
            if has_ids and identifiers[0].role is not Role.ID:
                notices.append(f"{identities.place(row)}: is empty, so '{student.id}' is used as the id.")
            yield row, student


def _is_footer(identifiers: list[Identifier], name: str) -> bool:
    """Whether a row is a line of dashes, or a footer such as "Total" or "Printed on 14 September"."""
    text = identifiers[0].text
    if SUMMARY.fullmatch(text):
        return not name[:1].isalpha()
    if not any(map(str.isalnum, text + name)):
        return True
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
