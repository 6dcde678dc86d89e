"""An exported gradebook with one exam's column filled in, and everything else as it was."""

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from probgen.classfiles.headings import Role, role_of
from probgen.classfiles.rosters import ROSTER, students_in_rows
from probgen.classfiles.sheets import guard
from probgen.classfiles.students import Student, tidy
from probgen.classfiles.table import Identities, Table, open_table
from probgen.common.errors import InputError, located
from probgen.exams.grading.regrading import Total
from probgen.lms.gradebooks.blackboard import Blackboard
from probgen.lms.gradebooks.brightspace import Brightspace
from probgen.lms.gradebooks.canvas import Canvas
from probgen.lms.gradebooks.choosing import existing_column
from probgen.lms.gradebooks.entering import enter_marks, loose_ends, mark_for, other_maximum, spell_points
from probgen.lms.gradebooks.moodle import Moodle
from probgen.lms.gradebooks.pairing import pair_students
from probgen.lms.gradebooks.system import FileFormat, Grid, System

SYSTEMS = (Canvas, Brightspace, Blackboard, Moodle)


@dataclass(frozen=True)
class Filled:
    content: bytes
    file_format: FileFormat
    system: str
    summary: str
    notices: tuple[str, ...]


def fill_gradebook(
    export: Path, totals: Mapping[Student, Total], name: str, *, alone: bool = False
) -> Filled:
    """With `alone`, the other grade columns are left out."""
    table = open_table(export, ROSTER)
    system = _recognise(table)
    grid = _copy(table)
    lines = _students_lines(table, grid)
    listed = [student for _, student in lines]
    with located(export):
        pairs = pair_students(list(totals), list(dict.fromkeys(listed)))
    out_of = max(total.out_of for total in totals.values())
    index, action, warnings = _open_column(system, grid, tidy(name), out_of)
    marks = {student: mark_for(totals[graded], out_of) for student, graded in pairs.items()}
    changes = enter_marks(lines, index, marks, "," if _has_decimal_commas(system) else ".")
    count = sum(points is not None for points in marks.values())
    file_format = system.file_format()
    return Filled(
        _encode(system.finished(_without_other_grades(grid, index, system) if alone else grid), file_format),
        file_format,
        system.name,
        f"marks out of {spell_points(out_of)} for {count} of its {len(lines)} students. {action}",
        (*table.notices, *warnings, *changes, *loose_ends(totals, pairs, listed, out_of)),
    )


def _students_lines(table: Table, grid: Grid) -> list[tuple[list[str], Student]]:
    lines = {row.number: line for row, line in zip(table.rows, grid[1:], strict=True)}
    return [(lines[row.number], student) for row, student in students_in_rows(Identities(table), [])]


def _open_column(system: System, grid: Grid, name: str, out_of: float) -> tuple[int, str, list[str]]:
    """Where the marks go, a sentence that says so, and any warnings."""
    if existing := existing_column(system, name):
        action = f"Filled the column '{system.table.headings[existing.index]}'."
        return existing.index, action, list(other_maximum(existing, out_of))
    index = system.add_column(grid, guard(name), spell_points(out_of))
    return index, f"Added the column '{name}'. {system.advice_on_new_column(spell_points(out_of))}", []


def _recognise(table: Table) -> System:
    for kind in SYSTEMS:
        if (system := kind(table)).is_recognised():
            return system
    raise InputError(
        f"{table.place(table.header)}: these are not the headings of a Canvas, Moodle, Blackboard or "
        "Brightspace gradebook. Export the gradebook from that system and give that file to --roster."
    )


def _copy(table: Table) -> Grid:
    """Every cell as it was written, but for a name that a spreadsheet would run as a formula."""
    names = set(table.columns(Role.NAME, Role.STUDENT, Role.FIRST_NAME, Role.LAST_NAME))
    grid = []
    for row in (table.header, *table.rows):
        cells = enumerate(map(row.cell, range(len(table.headings))))
        grid.append([guard(cell.text) if index in names else cell.as_written for index, cell in cells])
    return grid


def _has_decimal_commas(system: System) -> bool:
    columns = [column.index for column in system.grade_columns()]
    cells = (row.cell(index).text for row in system.table.rows for index in columns)
    return any(re.fullmatch(r"-?[0-9]+,[0-9]{1,2}", cell) for cell in cells)


def _without_other_grades(grid: Grid, own: int, system: System) -> Grid:
    kept = [
        index
        for index, heading in enumerate(grid[0])
        if index == own or role_of(heading) or heading in system.also_needed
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
