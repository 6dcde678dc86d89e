"""The cells, rows and sheets that every file reader produces, and the limits on their size."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import NamedTuple

from probgen.classfiles.students import tidy
from probgen.common.errors import InputError

# Each limit is far above what a class of several thousand needs.
MAX_FILE_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_SHEETS = 100
MAX_ROWS = 200_000
MAX_COLUMNS = 2_000
MAX_CELLS = 2_000_000
MAX_CELL_CHARACTERS = 32_767  # The same as Excel's limit.
MAX_TITLE_ROWS = 50
MAX_STUDENTS = 20_000
MAX_ANSWER_FILE_BYTES = 1_000_000
MAX_ANSWER_FILE_LINES = 5_000
REDUCE_SIZE = "Check that this is the right file, and delete anything in it that is not needed."


# Text that already starts with apostrophes matches too, so that escaping can be undone exactly.
FORMULA_LIKE = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
NEGATIVE_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula when it opens a CSV file."""
    return f"'{text}" if FORMULA_LIKE.match(text) and not NEGATIVE_NUMBER.fullmatch(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA_LIKE.match(text) else text


class Cell(NamedTuple):
    """One cell as text. Only workbooks set `is_number` and `doubt`, because they convert what is typed."""

    text: str = ""
    is_number: bool = False
    doubt: str = ""
    was_escaped: bool = False

    @property
    def as_written(self) -> str:
        return f"'{self.text}" if self.was_escaped else self.text


EMPTY = Cell()


@dataclass(frozen=True)
class Row:
    """A row of cells. `number` counts from 1, as a spreadsheet does."""

    number: int
    cells: tuple[Cell, ...]

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else EMPTY

    def first_text(self, columns: Sequence[int]) -> str:
        """Return the tidied text of the first of these columns that is not empty."""
        for column in columns:
            if text := tidy(self.cell(column).text):
                return text
        return ""


@dataclass
class Sheet:
    """The non-empty rows of a file or worksheet. `separator` and `encoding` are empty for a workbook."""

    source: str
    rows: list[Row] = field(default_factory=list)
    separator: str = ""
    encoding: str = ""
    notices: tuple[str, ...] = ()
    cell_count: int = 0

    def place(self, row: int, column: int | None = None) -> str:
        return f"{self.source}, row {row}" + ("" if column is None else f", column {column_letters(column)}")

    def add(self, number: int, cells: list[Cell]) -> None:
        filled = [column for column, cell in enumerate(cells) if cell.text.strip()]
        if not filled:
            return
        self.check_position(number, filled[-1])
        for column in filled:
            if len(cells[column].text) > MAX_CELL_CHARACTERS:
                raise self.past_limit(number, column, f"{MAX_CELL_CHARACTERS:,} characters in a cell")
        self.cell_count += len(cells)
        if self.cell_count > MAX_CELLS:
            raise self.past_limit(number, None, f"{MAX_CELLS:,} cells")
        self.rows.append(Row(number, tuple(cells)))

    def check_position(self, row: int, column: int) -> None:
        if row > MAX_ROWS:
            raise self.past_limit(row, column, f"{MAX_ROWS:,} rows")
        if column >= MAX_COLUMNS:
            raise self.past_limit(row, column, f"{MAX_COLUMNS:,} columns")

    def past_limit(self, row: int, column: int | None, limit: str) -> InputError:
        return InputError(f"{self.place(row, column)}: is past the limit of {limit}. {REDUCE_SIZE}")


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def number_cell(value: float, *, percent: bool = False, digits: int = 0) -> Cell:
    """`digits` is the width to which the cell's format pads a whole number with zeros."""
    if percent:
        return Cell(f"{value * 100:.15g}%", is_number=True)
    if abs(value) < 1e15 and value == int(value):
        return Cell(str(int(value)).zfill(digits), is_number=True)
    return Cell(f"{value:.15g}", is_number=True)


def date_cell(value: date | time | timedelta) -> Cell:
    if isinstance(value, date):
        made = f"a date, as it does with {value.month}/{value.day} or {value.day}/{value.month}"
    else:
        made = "a time, as it does with a ratio such as 1:2"
    return Cell(str(value).removesuffix(" 00:00:00"), doubt=f"The spreadsheet turned this into {made}.")
