"""A cross-section and its properties, in SI, with x to the right and y upward.

Green's theorem turns each integral over the area into one round the outline. Each is written as an integral
of dy, so level edges add nothing, and the part above any level needs no edge of its own to close it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple

from probgen.common.errors import InputError
from probgen.expressions.formula import gauss_legendre
from probgen.graphics.geometry import Point, edges
from probgen.models.residuals import require_zero

# Edges that are closer than this fraction of the section's size are in line.
TOUCHING = 1e-9
# These rules integrate the second moments exactly on an edge, and to rounding error on half a circle.
_EDGE_POINTS, _ARC_POINTS = 2, 16


class Piece(NamedTuple):
    """A rectangle or a circle, with its centre at `x`, `y`. `sign` is -1 for a hole."""

    name: str
    x: float
    y: float
    width: float
    height: float
    is_round: bool = False
    sign: int = 1

    @property
    def left(self) -> float:
        return self.x - self.width / 2

    @property
    def right(self) -> float:
        return self.x + self.width / 2

    @property
    def bottom(self) -> float:
        return self.y - self.height / 2

    @property
    def top(self) -> float:
        return self.y + self.height / 2

    @property
    def radius(self) -> float:
        return self.width / 2 if self.is_round else 0.0


class Properties(NamedTuple):
    area: float
    # The centroid.
    x: float
    y: float
    # About axes through the centroid.
    I_x: float
    I_y: float
    I_xy: float


@dataclass(frozen=True)
class Section:
    pieces: tuple[Piece, ...]

    @cached_property
    def bounds(self) -> Piece:
        """The least rectangle that holds the material."""
        corners = [corner for loop in self.loops for corner in loop]
        for it in self.circles:
            corners += [(it.left, it.bottom), (it.right, it.top)]
        (left, *_, right), (bottom, *_, top) = map(sorted, zip(*corners, strict=True))
        return Piece("", (left + right) / 2, (bottom + top) / 2, right - left, top - bottom)

    @cached_property
    def noise(self) -> float:
        return TOUCHING * max(max(it.width, it.height) for it in self.pieces)

    @cached_property
    def circles(self) -> list[Piece]:
        return [piece for piece in self.pieces if piece.is_round]

    @cached_property
    def loops(self) -> list[list[Point]]:
        """The outline of the rectangles. It runs anticlockwise round material, and clockwise round a hole."""
        xs, ys, cells = _grid([it for it in self.pieces if not it.is_round], self.noise)
        onward: dict[Point, list[Point]] = {}
        for i, j in product(range(len(xs)), range(len(ys))):
            here = cells.get((i, j), 0)
            for neighbour, end in (((i, j - 1), (i + 1, j)), ((i - 1, j), (i, j + 1))):
                if rise := here - cells.get(neighbour, 0):
                    ends = (xs[i], ys[j]), (xs[end[0]], ys[end[1]])
                    first, last = ends if (rise > 0) == (end[1] == j) else ends[::-1]
                    onward.setdefault(first, []).append(last)
        loops = []
        for start in onward:
            while onward[start]:
                loop = [start]
                while (following := onward[loop[-1]].pop()) != start:
                    loop.append(following)
                loops.append(_corners(loop))
        return loops

    @property
    def levels(self) -> list[float]:
        """From the foot up, the heights of the centroid and of every change of width."""
        outer, centroid = self.bounds, self.properties.y
        ends = [y for it in self.pieces for y in (it.bottom, it.top) if abs(y - centroid) > self.noise]
        inside = [y for y in ends if abs(y - outer.y) <= outer.height / 2 + self.noise]
        return _lines([centroid, *inside], self.noise)

    def _points(self, above: float = -math.inf) -> Iterator[tuple[float, float, float]]:
        """The x, y and dy of each point of quadrature on the outline above a level."""
        for (x, first), (_, last) in (edge for loop in self.loops for edge in edges(loop)):
            first, last = max(first, above), max(last, above)
            if first != last:
                for at, weight in gauss_legendre(_EDGE_POINTS):
                    yield x, first + (last - first) * at, (last - first) * weight
        for it in (circle for circle in self.circles if circle.top > above):
            start = math.asin(min(max((above - it.y) / it.radius, -1), 1))
            for at, weight in gauss_legendre(_ARC_POINTS):
                angle = start + (math.pi / 2 - start) * at
                half, y = it.radius * math.cos(angle), it.y + it.radius * math.sin(angle)
                rise = it.sign * half * (math.pi / 2 - start) * weight
                yield from ((it.x + half, y, rise), (it.x - half, y, -rise))

    @cached_property
    def properties(self) -> Properties:
        # Measured from the middle, so that a distant origin costs no figures.
        middle = self.bounds
        points = [(x - middle.x, y - middle.y, dy) for x, y, dy in self._points()]

        def integral(function: Callable[[float, float], float]) -> float:
            terms = [function(x, y) * dy for x, y, dy in points]
            total = math.fsum(terms)
            return total if abs(total) > 1e-13 * sum(map(abs, terms)) else 0.0

        area = integral(lambda x, y: x)
        across, up = integral(lambda x, y: x * x / 2) / area, integral(lambda x, y: x * y) / area
        return Properties(
            area,
            middle.x + across,
            middle.y + up,
            integral(lambda x, y: x * (y - up) ** 2),
            integral(lambda x, y: (x - across) ** 3 / 3),
            integral(lambda x, y: (x - across) ** 2 / 2 * (y - up)),
        )

    @property
    def has_principal_axes(self) -> bool:
        """Whether x and y are principal axes, so that a moment about one bends it about that one alone."""
        own = self.properties
        return abs(own.I_xy) <= 1e-9 * (own.I_x + own.I_y)

    def first_moment(self, level: float) -> float:
        """Q: the first moment of the area above `level`, about the level axis through the centroid."""
        if not self.bounds.bottom + self.noise < level < self.bounds.top - self.noise:
            return 0.0
        own = self.properties
        return math.fsum((x - own.x) * (y - own.y) * dy for x, y, dy in self._points(level))

    def width(self, level: float, side: int) -> float:
        """The width of material just above (+1) or just below (-1) a level."""
        near = level + 4 * side * self.noise
        chords = (
            it.sign * (2 * math.sqrt(max(it.radius**2 - (level - it.y) ** 2, 0)) if it.is_round else it.width)
            for it in self.pieces
            if it.bottom < near < it.top
        )
        return math.fsum(chords)

    def check(self) -> None:
        """Raises `InputError` unless every point is either material, counted once, or empty."""
        for first, second in combinations(self.pieces, 2):
            if first.sign == second.sign and _overlap(first, second, self.noise):
                raise InputError(
                    f"piece '{second.name}': overlaps '{first.name}'. Pieces may touch, but not overlap."
                    " Check that x and y are the centre of each."
                )
        solids = [it for it in self.pieces if it.sign > 0]
        for hole in (it for it in self.pieces if it.sign < 0):
            if not _is_inside(hole, solids, self.noise):
                raise InputError(f"piece '{hole.name}': is a hole, so it must lie within the solid pieces.")
        if sum(map(_area, self.pieces)) <= 1e-6 * sum(map(_area, solids)):
            raise InputError("piece: the holes leave no material. Make them smaller.")

    def check_residuals(self) -> None:
        """The pieces, added up by the parallel-axis theorem, must give what the outline gives."""
        own, pieces = self.properties, self.pieces
        size = max(self.bounds.width, self.bounds.height)
        require_zero("the area", [*map(_area, pieces), -own.area])
        for name, offsets, sides, moment in (
            ("x", [it.y - own.y for it in pieces], [it.height for it in pieces], own.I_x),
            ("y", [it.x - own.x for it in pieces], [it.width for it in pieces], own.I_y),
        ):
            rows = list(zip(pieces, offsets, sides, strict=True))
            require_zero("the centroid", [_area(it) * offset for it, offset, _ in rows], own.area * size)
            terms = [_area(it) * (side**2 / (16 if it.is_round else 12) + d**2) for it, d, side in rows]
            require_zero(f"the second moment about {name}", [*terms, -moment])


def _area(piece: Piece) -> float:
    return piece.sign * piece.width * piece.height * (math.pi / 4 if piece.is_round else 1)


def _lines(positions: list[float], noise: float) -> list[float]:
    lines: list[float] = []
    for position in sorted(positions):
        if not lines or position - lines[-1] > noise:
            lines.append(position)
    return lines


def _grid(
    rectangles: list[Piece], noise: float
) -> tuple[list[float], list[float], dict[tuple[int, int], int]]:
    """The lines through all their edges, and for each cell, the solids less the holes that cover it."""
    xs = _lines([x for it in rectangles for x in (it.left, it.right)], noise)
    ys = _lines([y for it in rectangles for y in (it.bottom, it.top)], noise)
    cells: dict[tuple[int, int], int] = {}
    for it in rectangles:
        columns = [i for i in range(len(xs) - 1) if it.left < (xs[i] + xs[i + 1]) / 2 < it.right]
        rows = [j for j in range(len(ys) - 1) if it.bottom < (ys[j] + ys[j + 1]) / 2 < it.top]
        for cell in product(columns, rows):
            cells[cell] = cells.get(cell, 0) + it.sign
    return xs, ys, cells


def _corners(loop: list[Point]) -> list[Point]:
    triples = zip([loop[-1], *loop], loop, [*loop[1:], loop[0]], strict=False)
    return [here for before, here, after in triples if before[0] != after[0] and before[1] != after[1]]


def _overlap(first: Piece, second: Piece, noise: float) -> bool:
    # A circle is a point with a margin round it.
    margin = first.radius + second.radius
    across = abs(first.x - second.x) - (first.width + second.width) / 2 + margin
    up = abs(first.y - second.y) - (first.height + second.height) / 2 + margin
    distance = math.hypot(max(across, 0), max(up, 0)) + min(max(across, up), 0)
    return distance < margin - noise


def _is_inside(hole: Piece, solids: list[Piece], noise: float) -> bool:
    for circle in (it for it in solids if it.is_round):
        across = abs(hole.x - circle.x) + hole.width / 2 - hole.radius
        up = abs(hole.y - circle.y) + hole.height / 2 - hole.radius
        if math.hypot(across, up) + hole.radius <= circle.radius + noise:
            return True
    xs, ys, cells = _grid([hole._replace(sign=0), *(it for it in solids if not it.is_round)], noise)
    empty = (
        Piece("", (xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2, xs[i + 1] - xs[i], ys[j + 1] - ys[j])
        for (i, j), count in cells.items()
        if not count
    )
    return not any(_overlap(hole, cell, noise) for cell in empty)
