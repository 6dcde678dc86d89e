"""A figure as plain shapes, in millimetres from its top left corner, and the look of each pen and fill.

The shapes are stored in exam records, so their field names must not change. The SVG and TikZ writers both
take their line widths, greys and textures from here.
"""

import math
from base64 import b64decode
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from itertools import product
from random import Random
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

from probgen.graphics.geometry import Box, Point, Segment, arc, edges, encloses


class Run(Struct, frozen=True, cache_hash=True, gc=False, omit_defaults=True):
    """A piece of a label's text that has one style."""

    text: str
    italic: bool = False
    script: Literal["", "sub", "super"] = ""


Caption = tuple[Run, ...]


# Greys, then textures. "hatched" is reserved for supports, and "speckled" for concrete and soil.
Fill = Literal["none", "white", "light", "mid", "dark", "black", "hatched", "lined", "crossed", "speckled"]
Pen = Literal["none", "thin", "outline", "heavy", "hidden", "centre"]
Anchor = Literal["start", "middle", "end"]


class Stroke(NamedTuple):
    width: float
    dashes: tuple[float, ...] = ()


STROKES: dict[Pen, Stroke] = {
    "thin": Stroke(0.18),
    "outline": Stroke(0.3),
    "heavy": Stroke(0.55),
    "hidden": Stroke(0.22, (1.3, 0.8)),
    "centre": Stroke(0.15, (3.5, 0.7, 0.6, 0.7)),
}
TEXTURE_WIDTH = 0.14
_SPECKLE_PITCH = 2.3
# Percent of black.
GREYS: dict[Fill, int] = {
    "white": 0,
    "light": 10,
    "mid": 30,
    "dark": 58,
    "black": 100,
    "lined": 0,
    "crossed": 0,
    "speckled": 4,
}
# Fills on which a label can still be read.
LIGHT_FILLS = frozenset({"none", "white", "light", "mid"})


class _Shape(
    Struct, frozen=True, cache_hash=True, gc=False, omit_defaults=True, tag_field="kind", tag=str.lower
):
    """A paper has hundreds of these, and a struct is made, hashed and stored far faster than a dataclass."""


class Line(_Shape, frozen=True):
    points: tuple[Point, ...]
    pen: Pen = "outline"


class Polygon(_Shape, frozen=True):
    points: tuple[Point, ...]
    fill: Fill = "none"
    pen: Pen = "outline"


class Circle(_Shape, frozen=True):
    centre: Point
    radius: float
    fill: Fill = "none"
    pen: Pen = "outline"


class Label(_Shape, frozen=True):
    """One line of text. `at` is on its baseline; `key` is its entry in the scene's labels, if it has one."""

    at: Point
    caption: Caption
    anchor: Anchor = "middle"
    key: str = ""
    # Other keys whose value this label shows. For example, a tube's bore is also its core's diameter.
    also: tuple[str, ...] = ()


Shape = Line | Polygon | Circle | Label


@dataclass(frozen=True)
class Picture:
    """An author's picture, as pixels that probgen itself has encoded. `at` is its top left corner."""

    format: Literal["png", "jpeg"]
    base64: Annotated[str, Meta(pattern=r"^[A-Za-z0-9+/=]*\Z")]
    width: float
    height: float
    at: Point = (0, 0)

    @property
    def content(self) -> bytes:
        return b64decode(self.base64)

    @property
    def file_name(self) -> str:
        return f"picture-{sha256(self.base64.encode()).hexdigest()[:16]}.{self.format}"


@dataclass(frozen=True)
class Figure:
    width: float
    height: float
    # Alternative text for screen readers.
    description: str
    # Later shapes cover earlier ones.
    shapes: tuple[Shape, ...] = ()
    # It lies under the shapes.
    picture: Picture | None = None

    @property
    def is_blank(self) -> bool:
        return self == NO_FIGURE


NO_FIGURE = Figure(1, 1, "There is no figure.")


def shown_labels(figure: Figure) -> set[str]:
    """The keys of the scene's labels that appear in the figure."""
    labels = (shape for shape in figure.shapes if isinstance(shape, Label))
    return {key for label in labels for key in (label.key, *label.also) if key}


def outline(shape: Line | Polygon | Circle) -> Sequence[Point]:
    return arc(shape.centre, (shape.radius, shape.radius))[:-1] if isinstance(shape, Circle) else shape.points


def texture(shape: Polygon | Circle) -> list[Segment]:
    """The strokes of a textured fill. SVG patterns are not used, because they print unevenly and need ids."""
    match shape.fill:
        case "hatched":
            return _hatch(outline(shape), 1, 1.7)
        case "lined":
            return _hatch(outline(shape), -1, 1.3)
        case "crossed":
            return _hatch(outline(shape), 1, 1.9) + _hatch(outline(shape), -1, 1.9)
        case "speckled":
            return _speckle(outline(shape))
    return []


def _hatch(corners: Sequence[Point], slant: int, pitch: float) -> list[Segment]:
    """Lines on which x + slant·y is a multiple of `pitch`, so that neighbouring shapes line up."""
    crossings: dict[int, list[Point]] = {}
    for (x0, y0), (x1, y1) in edges(corners):
        first, last = (x0 + slant * y0) / pitch, (x1 + slant * y1) / pitch
        for level in range(math.ceil(min(first, last)), math.ceil(max(first, last))):
            fraction = (level - first) / (last - first)
            crossings.setdefault(level, []).append((x0 + (x1 - x0) * fraction, y0 + (y1 - y0) * fraction))
    ordered = [point for level in sorted(crossings) for point in sorted(crossings[level])]
    return [pair for pair in zip(ordered[::2], ordered[1::2], strict=True) if math.dist(*pair) > 0.1]


def _speckle(corners: Sequence[Point]) -> list[Segment]:
    """One short stroke in each cell of a grid. A fixed seed gives the same pattern on every machine."""
    box, scatter = Box.around(corners), Random(1).random
    columns, rows = (
        math.ceil(side / _SPECKLE_PITCH) for side in (box.right - box.left, box.bottom - box.top)
    )
    flecks = []
    for column, row in product(range(columns), range(rows)):
        x, y = box.left + (column + scatter()) * _SPECKLE_PITCH, box.top + (row + scatter()) * _SPECKLE_PITCH
        size, turn = 0.6 if scatter() < 0.25 else 0.22, scatter() * math.tau
        end = x + size * math.cos(turn), y + size * math.sin(turn)
        if encloses(corners, (x, y)) and encloses(corners, end):
            flecks.append(((x, y), end))
    return flecks


def number(value: float) -> str:
    """A coordinate as the SVG and TikZ writers print it."""
    return f"{round(value, 2) + 0:g}"
