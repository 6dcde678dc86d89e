"""Moodle has the instructor map each column by hand, and names a new item after its heading."""

import re
from collections.abc import Iterator

from probgen.classfiles.table import Role
from probgen.lms.gradebooks.base import FileFormat, Gradebook, GradeColumn, Grid, insert_column

# "Quiz: HW 2 (Real)". The kind of activity and the kind of display are both translated.
ITEM = re.compile(r"(?P<item>(?:[^:]+: )?(?P<name>.+)) \((?P<display>[^()]+)\)")
NOT_POINTS = re.compile(
    "feedback|percent|prozent|pourcent|porcent|letter|lettre|letra|note|retroalimenta|commentaire",
    re.IGNORECASE,
)


class Moodle(Gradebook):
    name = "Moodle"

    def is_recognised(self) -> bool:
        roles = self.table.roles
        return roles[:2] == [Role.FIRST_NAME, Role.LAST_NAME] or self.has("Last downloaded from this course")

    def grade_columns(self) -> Iterator[GradeColumn]:
        for index, match in self.matching(ITEM):
            if not self.table.roles[index] and not NOT_POINTS.match(match["display"]):
                is_total = match["item"] == "Course total"
                yield GradeColumn(index, (match["name"], match["item"]), is_calculated=is_total)

    def add_column(self, grid: Grid, name: str, out_of: str) -> int:
        return insert_column(grid, self.table.column("Last downloaded from this course"), name)

    def file_format(self) -> FileFormat:
        separator = self.table.sheet.separator
        return FileFormat(separator if separator in (";", "\t", ":") else ",", suffixes=(".csv", ".txt"))

    def advice_on_new_column(self, out_of: str) -> str:
        return (
            f"Moodle makes a new item out of 100, so add one out of {out_of} first and map the column to it."
        )
