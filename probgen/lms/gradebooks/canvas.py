"""Canvas matches students by its own ID and an assignment by the number after its title."""

import re
from collections.abc import Iterator

from probgen.classfiles.sheets import Row
from probgen.common.errors import InputError
from probgen.lms.gradebooks.base import FileFormat, Gradebook, GradeColumn, Grid, insert_column

ASSIGNMENT = re.compile(r"(?P<title>.*) \([0-9]+\)")
# Canvas silently ignores any column whose heading contains one of these.
TOTALS = re.compile("(Current|Final) (Score|Points|Grade)|Override (Score|Grade|Status)")
POINTS_ROW = "Points Possible"


class Canvas(Gradebook):
    name = "Canvas"

    def is_recognised(self) -> bool:
        return self.has("ID", "Section") and self.table.headings[0] in ("Student", "LastName")

    def grade_columns(self) -> Iterator[GradeColumn]:
        points = next((row for row in self.table.rows if POINTS_ROW in row.cell(0).text), Row(0, ()))
        for index, heading in enumerate(self.table.headings):
            maximum, assignment = points.cell(index).text, ASSIGNMENT.fullmatch(heading)
            if TOTALS.search(heading):
                yield GradeColumn(index, (heading,), is_calculated=True)
            elif assignment or (index and maximum):
                yield GradeColumn(index, (assignment["title"] if assignment else heading,), maximum)

    def add_column(self, grid: Grid, name: str, out_of: str) -> int:
        if reserved := TOTALS.search(name):
            raise InputError(
                f"Canvas ignores a column with '{reserved[0]}' in its name. Choose another with --column."
            )
        totals = (column.index for column in self.grade_columns() if column.is_calculated)
        index = insert_column(grid, next(totals, None), name)
        if not any(POINTS_ROW in row[0] for row in grid):
            grid.insert(1, [f"    {POINTS_ROW}", *[""] * (len(grid[0]) - 1)])
        next(row for row in grid if POINTS_ROW in row[0])[index] = out_of
        return index

    def also_needed(self) -> list[str]:
        return ["Root Account"]

    def file_format(self) -> FileFormat:
        sheet = self.table.sheet
        return FileFormat(
            ";" if sheet.separator == ";" else ",", has_byte_order_mark=sheet.encoding == "utf-8-sig"
        )

    def advice_on_new_column(self, out_of: str) -> str:
        return f"When Canvas asks what it is, choose a new assignment worth {out_of} points."
