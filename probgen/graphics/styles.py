"""What each pen and fill looks like. Both back ends read this, so they draw the same picture."""

import math
from collections.abc import Sequence
from itertools import product
from random import Random
from typing import NamedTuple

from probgen.graphics.geometry import Box, Segment, arc, edges, encloses
from probgen.graphics.shapes import Circle, Fill, Line, Pen, Point, Polygon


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
_CELL = 2.3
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
QUIET_FILLS = frozenset({"none", "white", "light", "mid"})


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
            share = (level - first) / (last - first)
            crossings.setdefault(level, []).append((x0 + (x1 - x0) * share, y0 + (y1 - y0) * share))
    ordered = [point for level in sorted(crossings) for point in sorted(crossings[level])]
    return [pair for pair in zip(ordered[::2], ordered[1::2], strict=True) if math.dist(*pair) > 0.1]


def _speckle(corners: Sequence[Point]) -> list[Segment]:
    """One short stroke in each cell of a grid. A fixed seed gives the same pattern on every machine."""
    box, scatter = Box.around(corners), Random(1).random
    columns, rows = (math.ceil(side / _CELL) for side in (box.right - box.left, box.bottom - box.top))
    flecks = []
    for column, row in product(range(columns), range(rows)):
        x, y = box.left + (column + scatter()) * _CELL, box.top + (row + scatter()) * _CELL
        size, turn = 0.6 if scatter() < 0.25 else 0.22, scatter() * math.tau
        end = x + size * math.cos(turn), y + size * math.sin(turn)
        if encloses(corners, (x, y)) and encloses(corners, end):
            flecks.append(((x, y), end))
    return flecks


def number(value: float) -> str:
    """A coordinate as the SVG and TikZ writers print it."""
    return f"{round(value, 2) + 0:g}"
