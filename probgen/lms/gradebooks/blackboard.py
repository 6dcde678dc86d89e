"""Blackboard matches students by Username and a column by the number that ends its heading."""

import re
from collections.abc import Iterator

from probgen.lms.gradebooks.base import FileFormat, Gradebook, GradeColumn, Grid, insert_column

COLUMN = re.compile(
    r"(?P<name>.+?)(?: \[[^\[\]:]+: (?P<running>up to )?(?P<maximum>[0-9.,]++)(?P<display>[^\[\]]*)\])?"
    r" ?\|[0-9]+"
)
# Blackboard reads a grade in the column's primary display, which ends the heading and is translated.
PERCENTAGE = re.compile("percent|pourcent|porcent|pro[cz]ent|百分", re.IGNORECASE)
SCORE = re.compile("|score|points?|punt(uación|eggio|aje)|pontuação|punkte?(zahl)?|分数", re.IGNORECASE)
USE_SCORE = "set its Primary Display to Score under Edit Column Information, and download it again"


class Blackboard(Gradebook):
    name = "Blackboard"

    def is_recognised(self) -> bool:
        is_marked = self.table.headings[:3] == ["Last Name", "First Name", "Username"] or self.matching(
            COLUMN
        )
        return self.has("Username") and bool(is_marked)

    def grade_columns(self) -> Iterator[GradeColumn]:
        for index, match in self.matching(COLUMN):
            name, display = match["name"], (match["display"] or "").strip()
            is_percentage, warning = bool(PERCENTAGE.match(display)), ""
            if is_percentage:
                warning = (
                    f"Blackboard shows '{name}' as a percentage, so the marks are written as percentages: 27 "
                    f"of 30 is 90. Check one student after the upload. To upload points, {USE_SCORE}."
                )
            elif not SCORE.fullmatch(display):
                warning = (
                    f"Blackboard shows '{name}' as '{display}', and may not read the marks as points. Before "
                    f"you upload, {USE_SCORE}."
                )
            maximum = match["maximum"] or ""
            yield GradeColumn(index, (name,), maximum, bool(match["running"]), is_percentage, warning)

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
