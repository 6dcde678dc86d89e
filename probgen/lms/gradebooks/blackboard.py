"""Blackboard matches students by Username and a column by the number that ends its heading."""

import re
from collections.abc import Iterator

from probgen.lms.gradebooks.base import FileFormat, Gradebook, GradeColumn, Grid, insert_column

COLUMN = re.compile(
    r"(?P<name>.+?)(?: \[[^\[\]:]+: (?P<running>up to )?(?P<maximum>[0-9.,]++)[^\[\]]*\])? ?\|[0-9]+"
)


class Blackboard(Gradebook):
    name = "Blackboard"

    def is_recognised(self) -> bool:
        is_marked = self.table.headings[:3] == ["Last Name", "First Name", "Username"] or self.matching(
            COLUMN
        )
        return self.has("Username") and bool(is_marked)

    def grade_columns(self) -> Iterator[GradeColumn]:
        for index, match in self.matching(COLUMN):
            yield GradeColumn(index, (match["name"],), match["maximum"] or "", bool(match["running"]))

    def add_column(self, grid: Grid, name: str, out_of: str) -> int:
        return insert_column(grid, None, name)

    def file_format(self) -> FileFormat:
        sheet = self.table.sheet
        if sheet.separator == ",":
            return FileFormat(has_byte_order_mark=sheet.encoding != "utf-8", quotes_everything=True)
        return FileFormat(
            "\t", "utf-16-le", has_byte_order_mark=True, quotes_everything=True, suffixes=(".xls", ".txt")
        )

    def advice_on_new_column(self, out_of: str) -> str:
        return f"Blackboard will make it a text column: edit it to a score out of {out_of} afterwards."
