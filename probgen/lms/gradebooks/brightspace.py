"""Brightspace matches students by OrgDefinedId or Username and an item by its name."""

import re
from collections.abc import Iterator

from probgen.classfiles.table import Role, role_of
from probgen.lms.gradebooks.base import FileFormat, Gradebook, GradeColumn, Grid, insert_column

POINTS = re.compile(r"(?P<name>.+) Points Grade(?: <[^<>]*?(?:MaxPoints:(?P<maximum>[0-9.,]++)[^<>]*)?>)?")
END_OF_LINE = "End-of-Line Indicator"
# D2L asks that these be left out of an import.
NOT_IMPORTED = (Role.FIRST_NAME, Role.LAST_NAME, Role.EMAIL)


class Brightspace(Gradebook):
    name = "Brightspace"

    def is_recognised(self) -> bool:
        return self.has("OrgDefinedId") or self.has("Username", END_OF_LINE)

    def grade_columns(self) -> Iterator[GradeColumn]:
        for index, match in self.matching(POINTS):
            yield GradeColumn(index, (match["name"],), match["maximum"] or "")

    def add_column(self, grid: Grid, name: str, out_of: str) -> int:
        heading = f"{name} Points Grade <Numeric MaxPoints:{out_of}>"
        return insert_column(grid, self.table.column(END_OF_LINE), heading)

    def finalise(self, grid: Grid) -> Grid:
        kept = [index for index, heading in enumerate(grid[0]) if role_of(heading) not in NOT_IMPORTED]
        grid = [[row[index] for index in kept] for row in grid]
        return (
            grid if self.has(END_OF_LINE) else [[*grid[0], END_OF_LINE], *([*row, "#"] for row in grid[1:])]
        )

    def file_format(self) -> FileFormat:
        return FileFormat(has_byte_order_mark=self.table.sheet.encoding == "utf-8-sig")

    def advice_on_new_column(self, out_of: str) -> str:
        return f"Let the import create it, as a numeric item with {out_of} maximum points."
