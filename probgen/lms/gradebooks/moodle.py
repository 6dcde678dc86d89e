"""Moodle has the instructor map each column by hand, and names a new item after its heading."""

import re
from collections.abc import Iterator

from probgen.classfiles.table import Role, StudentColumns, role_of
from probgen.common.errors import join_names
from probgen.lms.gradebooks.base import FileFormat, Gradebook, GradeColumn, Grid, insert_column

# "Quiz: HW 2 (Real)". The kind of activity and the kind of display are both translated.
ITEM = re.compile(r"(?P<item>(?:[^:]+: )?(?P<name>.+)) \((?P<display>[^()]+)\)")
NOT_POINTS = re.compile(
    "feedback|percent|prozent|pourcent|porcent|letter|lettre|letra|note|retroalimenta|commentaire",
    re.IGNORECASE,
)
EXPORT_TIME = "Last downloaded from this course"


class Moodle(Gradebook):
    name = "Moodle"

    def is_recognised(self) -> bool:
        roles = self.table.roles
        return roles[:2] == [Role.FIRST_NAME, Role.LAST_NAME] or self.has(EXPORT_TIME)

    def grade_columns(self) -> Iterator[GradeColumn]:
        for index, match in self.matching(ITEM):
            if not self.table.roles[index] and not NOT_POINTS.match(match["display"]):
                is_total = match["item"] == "Course total"
                yield GradeColumn(index, (match["name"], match["item"]), is_calculated=is_total)

    def add_column(self, grid: Grid, name: str, out_of: str) -> int:
        return insert_column(grid, self._export_time_column(), name)

    def also_needed(self) -> list[str]:
        """Moodle refuses an upload if a grade has changed since the time of the export."""
        column = self._export_time_column()
        return [] if column is None else [self.table.headings[column]]

    def _export_time_column(self) -> int | None:
        # The heading is translated, but the column is always the last, and holds one Unix time.
        last = len(self.table.headings) - 1
        times = {row.cell(last).text for row in self.table.rows}
        is_time = not self.table.roles[last] and all(re.fullmatch("[0-9]{10}", time) for time in times)
        return last if is_time else self.table.column(EXPORT_TIME)

    def warnings(self) -> Iterator[str]:
        ids, students = self.table.columns(Role.ID)[:1], StudentColumns(self.table)
        if lacking := [students.name(row) for row in self.table.rows if ids and not row.first_text(ids)]:
            yield (
                f"These students have no ID number in Moodle: {join_names(lacking, 10)}. In the import, map "
                "from 'Email address' to 'useremail'. Moodle refuses this file if you map by ID number."
            )

    def finalise(self, grid: Grid) -> Grid:
        """Put rows with no ID number first.

        Mapped by ID number, older releases give such a row's mark to the student in the row above. With no
        row above, they refuse the file, as newer releases do.
        """
        ids = [column for column, heading in enumerate(grid[0]) if role_of(heading) is Role.ID][:1]
        return [grid[0], *sorted(grid[1:], key=lambda row: all(row[column].strip() for column in ids))]

    def file_format(self) -> FileFormat:
        separator = self.table.sheet.separator
        return FileFormat(separator if separator in (";", "\t", ":") else ",", suffixes=(".csv", ".txt"))

    def advice_on_new_column(self, out_of: str) -> str:
        return (
            f"Moodle makes a new item out of 100, so add one out of {out_of} first and map the column to it."
        )
