"""A figure as plain shapes, in millimetres from its top left corner. Stored in exam records."""

from dataclasses import dataclass
from typing import Literal

Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Run:
    """A stretch of a label's text in one style."""

    text: str
    italic: bool = False
    script: Literal["", "sub", "super"] = ""


Caption = tuple[Run, ...]


@dataclass(frozen=True)
class Figure:
    width: float
    height: float
    # The figure in words, for a reader who cannot see it.
    description: str
