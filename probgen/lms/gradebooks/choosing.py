"""Finding the column that an exam already has in a gradebook."""

import re

from probgen.classfiles.table import Table
from probgen.common.errors import InputError
from probgen.lms.gradebooks.system import GradeColumn, System

MARK = re.compile(r"-?[0-9]{0,4}([.,][0-9]+)?")


def existing_column(system: System, name: str) -> GradeColumn | None:
    """`name` is the item's name or its whole heading, in any case."""
    table = system.table
    columns = {column.index: column for column in system.grade_columns()}
    headed = [index for index, heading in enumerate(table.headings) if heading.casefold() == name.casefold()]
    found = [columns.get(index) or _added_earlier(table, index) for index in headed] or [
        column for column in columns.values() if name.casefold() in map(str.casefold, column.names)
    ]
    place = table.place(table.header)
    if not name or any(column is None or column.is_calculated for column in found):
        raise InputError(f"{place}: a column named '{name}' cannot hold marks. Choose another with --column.")
    if len(found) > 1:
        headings = " or ".join(f"'{table.headings[column.index]}'" for column in found if column)
        raise InputError(f"{place}: '{name}' could be {headings}. Give --column one of these.")
    return found[0] if found else None


def _added_earlier(table: Table, index: int) -> GradeColumn | None:
    """A column of marks under a plain name, as against one about the students."""
    holds_marks = all(MARK.fullmatch(row.cell(index).text) for row in table.rows)
    return GradeColumn(index, (table.headings[index],)) if holds_marks and not table.roles[index] else None
