"""What printing and scanning agree on: the page code, where it is printed, and where the boxes are.

Lengths are in millimetres from the top left of the page. Papers that were handed out depend on all of this,
so none of it may change.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

# A QR code of version 1, with squares that are 3.5 pixels wide at 150 dpi.
CODE_SQUARES = 21
CODE_MM = 12.6
MARK_MM = 2.4
EXAM_DIGITS, COPY_DIGITS, PAGE_DIGITS = 6, 15, 3
# The names of the boxes that hold no answer. The space for working on problem 2 is "work2".
NAME_BOX, ID_BOX, WORK_BOX = "name", "id", "work"
_INSET = 11.8


class Anchor(NamedTuple):
    """The centre of a code or a mark, as a share of the page's width and of its height, plus a length."""

    across: float
    x: float
    down: float
    y: float

    def on(self, width: float, height: float) -> tuple[float, float]:
        return self.across * width + self.x, self.down * height + self.y


# All are in the side margins, which layouts leave empty. Scanning A4 as Letter cuts 18 mm from one end of
# the page, and a code is left even if a corner is torn off as well. The marks avoid punched holes.
CODES = (Anchor(1, -_INSET, 0, 12.5), Anchor(0, _INSET, 1, -28.3), Anchor(1, -_INSET, 1, -28.3))
MARKS = (
    Anchor(0, _INSET, 0, 24),
    *(Anchor(side, _INSET * (1 - 2 * side), down, 0) for down in (0.29, 0.58) for side in (0, 1)),
)


class PageCode(NamedTuple):
    """`exam` and `copy` are hashes of what is printed on the paper, so a code gives nothing away."""

    exam: str
    copy: str
    page: int

    def __str__(self) -> str:
        return f"{self.exam}{self.copy}{self.page:0{PAGE_DIGITS}}"

    @classmethod
    def read(cls, text: str) -> "PageCode | None":
        found = re.fullmatch(
            "".join(f"([0-9]{{{n}}})" for n in (EXAM_DIGITS, COPY_DIGITS, PAGE_DIGITS)), text
        )
        return cls(found[1], found[2], int(found[3])) if found else None


class Rectangle(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    def grown(self, margin: float) -> "Rectangle":
        return Rectangle(self.x - margin, self.y - margin, self.width + 2 * margin, self.height + 2 * margin)


class Box(NamedTuple):
    """The inside of a printed box. `name` is a part, such as "1a", and `option` names a square to tick."""

    name: str
    option: str
    inside: Rectangle

    @property
    def is_answer(self) -> bool:
        return self.name[0].isdigit()


@dataclass(frozen=True)
class PageGeometry:
    width: float
    height: float
    boxes: tuple[Box, ...]
