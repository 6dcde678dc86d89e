"""The base class for a gradebook system's file format."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

from probgen.classfiles.table import Table

Grid = list[list[str]]


@dataclass(frozen=True)
class GradeColumn:
    """A grade item's column. `--column` may give any of its `names`. A calculated one cannot be filled."""

    index: int
    names: tuple[str, ...]
    maximum: str = ""
    is_calculated: bool = False
    # The column takes percentages and not points.
    is_percentage: bool = False
    warning: str = ""


@dataclass(frozen=True)
class FileFormat:
    separator: str = ","
    encoding: str = "utf-8"
    has_byte_order_mark: bool = False
    quotes_everything: bool = False
    suffixes: tuple[str, ...] = (".csv",)


class Gradebook(ABC):
    name: str

    def __init__(self, table: Table) -> None:
        self.table = table

    @abstractmethod
    def is_recognised(self) -> bool: ...

    @abstractmethod
    def grade_columns(self) -> Iterable[GradeColumn]: ...

    @abstractmethod
    def add_column(self, grid: Grid, name: str, out_of: str) -> int:
        """Insert an empty column with its heading into `grid`, and return its index."""

    @abstractmethod
    def file_format(self) -> FileFormat: ...

    @abstractmethod
    def advice_on_new_column(self, out_of: str) -> str: ...

    def also_needed(self) -> list[str]:
        """Return the headings of columns that an import needs, besides those that identify the student."""
        return []

    def warnings(self) -> Iterable[str]:
        return ()

    def finalise(self, grid: Grid) -> Grid:
        """Make any last changes that the system's import needs."""
        return grid

    def has(self, *headings: str) -> bool:
        return all(self.table.column(heading) is not None for heading in headings)

    def matching(self, pattern: re.Pattern[str]) -> list[tuple[int, re.Match[str]]]:
        matches = enumerate(map(pattern.fullmatch, self.table.headings))
        return [(index, match) for index, match in matches if match]


def insert_column(grid: Grid, before: int | None, heading: str) -> int:
    index = len(grid[0]) if before is None else before
    for row in grid:
        row.insert(index, "")
    grid[0][index] = heading
    return index
