"""Points, boxes and directions on the page, in millimetres with y downwards, and the scaling of sizes."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

Point = tuple[float, float]

RIGHT: Point = (1, 0)
LEFT: Point = (-1, 0)
UP: Point = (0, -1)
DOWN: Point = (0, 1)
DIRECTIONS = {"right": RIGHT, "left": LEFT, "up": UP, "down": DOWN}

Segment = tuple[Point, Point]


def moved(point: Point, direction: Point, distance: float) -> Point:
    return point[0] + direction[0] * distance, point[1] + direction[1] * distance


def opposite(direction: Point) -> Point:
    return -direction[0], -direction[1]


def perpendicular(direction: Point) -> Point:
    """The direction turned 90° clockwise."""
    return -direction[1], direction[0]


def diagonal(first: Point, second: Point) -> Point:
    """The sum of two directions: UP and RIGHT give (1, -1)."""
    return moved(first, second, 1)


def unit_vector(start: Point, end: Point) -> Point:
    """The unit vector from `start` to `end`, or RIGHT if they coincide."""
    distance = math.dist(start, end)
    return ((end[0] - start[0]) / distance, (end[1] - start[1]) / distance) if distance else RIGHT


def between(start: Point, end: Point, fraction: float = 0.5) -> Point:
    return start[0] + (end[0] - start[0]) * fraction, start[1] + (end[1] - start[1]) * fraction


def arc(centre: Point, radii: Point, first: float = 0, last: float = 360, steps: int = 24) -> list[Point]:
    """Points on an ellipse, between two angles in degrees, clockwise from the right."""
    angles = (math.radians(first + (last - first) * step / steps) for step in range(steps + 1))
    return [(centre[0] + radii[0] * math.cos(turn), centre[1] + radii[1] * math.sin(turn)) for turn in angles]


def edges(corners: Sequence[Point]) -> list[Segment]:
    return list(pairwise([*corners, corners[0]]))


def encloses(corners: Sequence[Point], point: Point) -> bool:
    """Whether the point is inside the polygon, by ray casting."""
    x, y = point
    is_inside = False
    x0, y0 = corners[-1]
    for x1, y1 in corners:
        if (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0):
            is_inside = not is_inside
        x0, y0 = x1, y1
    return is_inside


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Iterable[Point], margin: float = 0) -> "Box":
        xs, ys = zip(*points, strict=True)
        return cls(min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)

    @classmethod
    def over(cls, boxes: Iterable["Box"]) -> "Box":
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return cls(min(lefts), min(tops), max(rights), max(bottoms))

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def corners(self) -> list[Point]:
        left, top, right, bottom = self
        return [(left, top), (right, top), (right, bottom), (left, bottom)]

    def grown(self, margin: float) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def overlaps(self, other: "Box") -> bool:
        return self[0] < other[2] and other[0] < self[2] and self[1] < other[3] and other[1] < self[3]

    def is_crossed_by(self, start: Point, end: Point) -> bool:
        left, top, right, bottom = self
        (x0, y0), (x1, y1) = start, end
        if max(x0, x1) < left or min(x0, x1) > right or max(y0, y1) < top or min(y0, y1) > bottom:
            return False
        sides = [(x - x0) * (y1 - y0) - (y - y0) * (x1 - x0) for x, y in self.corners]
        return min(sides) <= 0 <= max(sides)


class Frame(NamedTuple):
    """Local axes along and across a member, so that one layout serves all four directions.

    `across` increases down the page, or to the left if the member is vertical.
    """

    forward: Point

    @property
    def is_vertical(self) -> bool:
        return self.forward[0] == 0

    @property
    def backward(self) -> Point:
        return opposite(self.forward)

    @property
    def dimension_side(self) -> Point:
        return LEFT if self.is_vertical else DOWN

    @property
    def note_side(self) -> Point:
        return opposite(self.dimension_side)

    def direction(self, sign: float) -> Point:
        """The page direction of a signed quantity along the member."""
        return self.forward if sign >= 0 else self.backward

    def at(self, along: float, across: float = 0) -> Point:
        """Converts local coordinates to a point on the page."""
        x, y = self.forward
        return (x * along, across) if x else (-across, y * along)

    def rectangle(self, start: float, end: float, near: float, far: float) -> list[Point]:
        """The corners of the rectangle from `start` to `end` along, and from `near` to `far` across."""
        return [self.at(start, near), self.at(end, near), self.at(end, far), self.at(start, far)]

    def along_across(self, size: Point) -> Point:
        """Converts a width and a height on the page to sizes along and across."""
        return (size[1], size[0]) if self.is_vertical else size


def clamped(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)


def proportional_parts(sizes: Sequence[float], total: float, least: float) -> list[float]:
    """Divides `total` in proportion to `sizes`. If a part is under `least`, all move towards the mean."""
    mean = max(total / len(sizes), least)
    parts = [mean * (size / fmean(sizes)) for size in sizes]
    if min(parts) >= least or min(parts) >= mean:
        return parts
    kept = (mean - least) / (mean - min(parts))
    return [mean + (part - mean) * kept for part in parts]


def scaled_sizes(sizes: Sequence[float], largest: float, least: float) -> list[float]:
    """Scales the sizes so that the greatest is `largest`. Zero stays zero.

    If a size would fall below `least`, the differences between the sizes are compressed.
    """
    if not any(sizes):
        return [0.0] * len(sizes)
    top = max(sizes)
    bottom = min(size for size in sizes if size) / top * largest
    kept = (largest - least) / (largest - bottom) if bottom < least < largest else 1
    return [largest - (largest - size / top * largest) * kept if size else 0.0 for size in sizes]
