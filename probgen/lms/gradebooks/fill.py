"""`probgen gradebook`: fills an exam's totals into an exported gradebook."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from probgen.classfiles.roster_columns import ROSTER
from probgen.classfiles.rosters import students_in_rows
from probgen.classfiles.sheets import escape_formula
from probgen.classfiles.students import Student, StudentFinder, tidy, usual_domain
from probgen.classfiles.table import Role, StudentColumns, Table, open_table, role_of
from probgen.common.errors import InputError, located
from probgen.common.files import write_atomically
from probgen.exams.grading.regrading import Total, read_totals
from probgen.exams.record import open_exam
from probgen.lms.common import protect_exam_files, scaled
from probgen.lms.gradebooks.base import FileFormat, Gradebook, GradeColumn, Grid
from probgen.lms.gradebooks.blackboard import Blackboard
from probgen.lms.gradebooks.brightspace import Brightspace
from probgen.lms.gradebooks.canvas import Canvas
from probgen.lms.gradebooks.moodle import Moodle

GRADEBOOKS = (Canvas, Brightspace, Blackboard, Moodle)

MARK = re.compile(r"-?[0-9]{0,4}([.,][0-9]+)?")

NO_GRADE = ("", "-")
MAX_LISTED = 20


@dataclass(frozen=True)
class FilledGradebook:
    content: bytes
    file_format: FileFormat
    system: str
    summary: str
    notices: tuple[str, ...]


def write_gradebook(
    folder: Path, export: Path, out: Path, column: str | None, *, alone: bool
) -> FilledGradebook:
    """Write the filled gradebook to `out`. `column` defaults to the exam's title."""
    if out.exists() and export.exists() and out.samefile(export):
        raise InputError(f"{out}: is the exported file, which is never overwritten. Give --out another name.")
    protect_exam_files(out, folder)
    exam = open_exam(folder)
    students = {student.id: student for student in exam.students}
    totals = {
        students.get(student_id, Student(student_id, total.name)): total
        for student_id, total in read_totals(folder).items()
    }
    filled = fill_gradebook(export, totals, exam.heading.title if column is None else column, alone=alone)
    write_atomically(out, filled.content)
    suffixes = filled.file_format.suffixes
    if out.suffix.lower() in suffixes:
        return filled
    notice = f"{out}: {filled.system} expects this file's name to end in {' or '.join(suffixes)}."
    return replace(filled, notices=(*filled.notices, notice))


def fill_gradebook(
    export: Path, totals: Mapping[Student, Total], name: str, *, alone: bool = False
) -> FilledGradebook:
    """Put the totals in the column `name`. With `alone`, the other grade columns are left out."""
    table = open_table(export, ROSTER)
    system = _recognise(table)
    grid = _copy(table)
    lines = _students_lines(table, grid)
    listed = [student for _, student in lines]
    with located(export):
        pairs = pair_students(list(totals), list(dict.fromkeys(listed)))
    out_of = max(total.out_of for total in totals.values())
    column, action, warnings = _find_or_add_column(system, grid, tidy(name), out_of)
    marks = {student: mark_for(totals[graded], out_of) for student, graded in pairs.items()}
    if column.is_percentage:
        marks = {
            student: None if points is None else round(100 * points / (out_of or 1), 4)
            for student, points in marks.items()
        }
    index = column.index
    changes = enter_marks(lines, index, marks, "," if _has_decimal_commas(system) else ".")
    count = sum(points is not None for points in marks.values())
    file_format = system.file_format()
    return FilledGradebook(
        _encode(system.finalise(_without_other_grades(grid, index, system) if alone else grid), file_format),
        file_format,
        system.name,
        f"marks out of {format_points(out_of)} for {count} of its {len(lines)} students. {action}",
        (
            *table.notices,
            *warnings,
            *system.warnings(),
            *changes,
            *student_warnings(totals, pairs, listed, out_of),
        ),
    )


def _students_lines(table: Table, grid: Grid) -> list[tuple[list[str], Student]]:
    lines = {row.number: line for row, line in zip(table.rows, grid[1:], strict=True)}
    return [(lines[row.number], student) for row, student in students_in_rows(StudentColumns(table), [])]


def _find_or_add_column(
    system: Gradebook, grid: Grid, name: str, out_of: float
) -> tuple[GradeColumn, str, list[str]]:
    """Return the column for the marks, a sentence for the summary, and any warnings."""
    if existing := existing_column(system, name):
        action = f"Filled the column '{system.table.headings[existing.index]}'."
        return existing, action, [*filter(None, [existing.warning]), *maximum_warning(existing, out_of)]
    index = system.add_column(grid, escape_formula(name), format_points(out_of))
    action = f"Added the column '{name}'. {system.advice_on_new_column(format_points(out_of))}"
    return GradeColumn(index, (name,)), action, []


def _recognise(table: Table) -> Gradebook:
    for kind in GRADEBOOKS:
        if (system := kind(table)).is_recognised():
            return system
    raise InputError(
        f"{table.place(table.header)}: these are not the headings of a Canvas, Moodle, Blackboard or "
        "Brightspace gradebook. Export the gradebook from that system and give that file to --roster."
    )


def _copy(table: Table) -> Grid:
    """Copy the cells unchanged, except that a name is escaped if a spreadsheet would run it as a formula."""
    names = set(table.columns(Role.NAME, Role.STUDENT, Role.FIRST_NAME, Role.LAST_NAME))
    grid = []
    for row in (table.header, *table.rows):
        cells = enumerate(map(row.cell, range(len(table.headings))))
        grid.append(
            [escape_formula(cell.text) if index in names else cell.as_written for index, cell in cells]
        )
    return grid


def _has_decimal_commas(system: Gradebook) -> bool:
    columns = [column.index for column in system.grade_columns()]
    cells = (row.cell(index).text for row in system.table.rows for index in columns)
    return any(re.fullmatch(r"-?[0-9]+,[0-9]{1,2}", cell) for cell in cells)


def _without_other_grades(grid: Grid, own: int, system: Gradebook) -> Grid:
    kept = [
        index
        for index, heading in enumerate(grid[0])
        if index == own or role_of(heading) or heading in system.also_needed()
    ]
    return [[row[index] for index in kept] for row in grid]


def _encode(grid: Grid, file_format: FileFormat) -> bytes:
    text = io.StringIO()
    if file_format.has_byte_order_mark:
        text.write("\ufeff")
    csv.writer(
        text,
        delimiter=file_format.separator,
        quoting=csv.QUOTE_ALL if file_format.quotes_everything else csv.QUOTE_MINIMAL,
    ).writerows(grid)
    return text.getvalue().encode(file_format.encoding, errors="replace")


def pair_students(graded: Sequence[Student], listed: Sequence[Student]) -> dict[Student, Student]:
    """Map each student `listed` in the gradebook to the same student among those `graded`, if any."""
    texts = (text for student in graded for text in (student.id, student.email))
    finder = StudentFinder(listed, usual_domain(texts))
    pairs: dict[Student, Student] = {}
    for student in graded:
        found = [finder.candidates(text) for text in (student.id, student.email, student.login) if text]
        found = [candidates for candidates in found if candidates]
        if not found:
            continue
        agreed = set.intersection(*map(set, found))
        if len(agreed) != 1:
            labels = sorted({candidate.label for candidates in found for candidate in candidates})
            raise InputError(
                f"{student.label} could be {' or '.join(labels)}. Correct the id, email or login."
            )
        (match,) = agreed
        if pairs.setdefault(match, student) != student:
            raise InputError(
                f"{match.label} was graded twice, as {pairs[match].label} and as {student.label}. "
                "Give them one id in the responses and grade again."
            )
    if not pairs:
        raise InputError(
            "has none of the graded students, by id, email or login. Check that it is from this course."
        )
    return pairs


def existing_column(system: Gradebook, name: str) -> GradeColumn | None:
    """Find a grade column by its item name or its whole heading, ignoring case."""
    table = system.table
    columns = {column.index: column for column in system.grade_columns()}
    headed = [index for index, heading in enumerate(table.headings) if heading.casefold() == name.casefold()]
    found = [columns.get(index) or _column_added_earlier(table, index) for index in headed] or [
        column for column in columns.values() if name.casefold() in map(str.casefold, column.names)
    ]
    place = table.place(table.header)
    if not name or any(column is None or column.is_calculated for column in found):
        raise InputError(f"{place}: a column named '{name}' cannot hold marks. Choose another with --column.")
    if len(found) > 1:
        headings = " or ".join(f"'{table.headings[column.index]}'" for column in found if column)
        raise InputError(f"{place}: '{name}' could be {headings}. Give --column one of these.")
    return found[0] if found else None


def _column_added_earlier(table: Table, index: int) -> GradeColumn | None:
    """Recognise a column that an earlier run added: it holds only marks, under a plain heading."""
    holds_marks = all(MARK.fullmatch(row.cell(index).text) for row in table.rows)
    return GradeColumn(index, (table.headings[index],)) if holds_marks and not table.roles[index] else None


def format_points(points: float) -> str:
    return f"{points:.4f}".rstrip("0").removesuffix(".")


def _is_same_number(text: str, points: float) -> bool:
    """Compare to two decimals, which is what gradebooks export."""
    try:
        return abs(float(text.replace(",", ".")) - points) < 0.0051
    except ValueError:
        return False


def maximum_warning(column: GradeColumn, out_of: float) -> Iterator[str]:
    if column.maximum and not _is_same_number(column.maximum, out_of):
        effect = "Each student keeps their percentage" if column.is_percentage else "The marks are not scaled"
        yield (
            f"'{column.names[0]}' is out of {column.maximum} in the gradebook, but the exam is out of "
            f"{format_points(out_of)}. {effect}: change the item's points before you import."
        )


def mark_for(total: Total, out_of: float) -> float | None:
    return None if total.points is None else scaled(total.points, total.out_of, out_of)


def enter_marks(
    lines: Sequence[tuple[list[str], Student]],
    index: int,
    marks: Mapping[Student, float | None],
    decimal_mark: str,
) -> list[str]:
    replaced, kept = [], []
    for line, student in lines:
        points, before = marks.get(student), line[index].strip()
        if points is not None:
            line[index] = format_points(points).replace(".", decimal_mark)
            if before not in NO_GRADE and not _is_same_number(before, points):
                replaced.append(f"{student.label} from {before} to {line[index]}")
        elif before in NO_GRADE:
            line[index] = ""
        else:
            kept.append(f"{student.label} with {before}")
    return [
        *_listing("Grades already in the column change", replaced),
        *_listing("These students have no mark in this exam, so they keep the grade that they had", kept),
    ]


def student_warnings(
    totals: Mapping[Student, Total],
    pairs: Mapping[Student, Student],
    listed: Sequence[Student],
    out_of: float,
) -> Iterator[str]:
    paired = set(pairs.values())
    attended = {student: total for student, total in totals.items() if total.points is not None}
    yield from _listing(
        "Marks are still under review, so these totals may change",
        [student.label for student, total in attended.items() if total.to_review and student in paired],
    )
    yield from _listing(
        f"These students' papers are worth less, so their marks are scaled up to {format_points(out_of)}",
        [student.label for student, total in attended.items() if total.out_of < out_of and student in paired],
    )
    yield from _listing(
        "Graded, but not in the gradebook, so their marks are not in the file",
        [student.label for student in attended if student not in paired],
    )
    yield from _listing(
        "Absent from this exam, so they get no mark, not even zero",
        [student.label for student in listed if pairs.get(student) not in attended],
    )


def _listing(lead: str, items: Sequence[str]) -> Iterator[str]:
    if items:
        more = f"; and {len(items) - MAX_LISTED} more" if len(items) > MAX_LISTED else ""
        yield f"{lead}: {'; '.join(items[:MAX_LISTED])}{more}."
