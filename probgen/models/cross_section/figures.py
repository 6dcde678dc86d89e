"""Draws a cross-section to scale, with its sizes and its centroid, and the stresses over its depth."""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from probgen.expressions.quantities import is_us_unit, parse_unit
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Point, between, edges, moved, opposite
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.plots import decimal
from probgen.graphics.shapes import Caption, Figure
from probgen.graphics.sketch import Sketch, text_size
from probgen.graphics.text import caption, plain, symbol
from probgen.models.base import Scene
from probgen.models.cross_section.geometry import Piece, Section

# The greater of a section's width and depth on the page.
LARGE, SMALL = 42.0, 28.0
# The arrows of a width go outside a piece that is thinner than this on the page.
_THIN = 9.0
_STRESS_WIDTH = 26.0
_STRESS_SAMPLES = 12


class SectionView:
    """The section, with its top left corner at the origin of the sketch."""

    def __init__(
        self, section: Section, labels: Mapping[str, Caption], size: float, has_axes: bool = False
    ) -> None:
        self.section, self.sketch, self.outer = section, Sketch(labels), section.bounds
        self.scale = size / max(self.outer.width, self.outer.height)
        self.width, self.height = self.outer.width * self.scale, self.outer.height * self.scale
        # For each side, the rows of dimensions: the stretches that each fills, and the room that it needs.
        self._rows: dict[Point, list[tuple[list[list[float]], float]]] = {}
        # The names of the axes go between the section and its dimensions.
        self._first_offset = 9.0 if has_axes else 5.0
        self._draw_outline()

    def at(self, x: float, y: float) -> Point:
        return (x - self.outer.left) * self.scale, (self.outer.top - y) * self.scale

    def _draw_outline(self) -> None:
        circles = self.section.circles
        for it in (circle for circle in circles if circle.sign > 0):
            self.sketch.circle(self.at(it.x, it.y), it.radius * self.scale, "light")
        for loop in sorted(self.section.loops, key=lambda loop: -abs(_area(loop))):
            self.sketch.polygon([self.at(*it) for it in loop], "light" if _area(loop) > 0 else "white")
        for it in (circle for circle in circles if circle.sign < 0):
            self.sketch.circle(self.at(it.x, it.y), it.radius * self.scale, "white")

    def dimension(self, lines: Lines, start: Point, end: Point, side: Point) -> None:
        """A dimension outside the section, in the nearest row that has room for it."""
        if not lines:
            return
        along = 0 if side[1] else 1
        low, high = stretch = sorted((start[along], end[along]))
        rows, offset = self._rows.setdefault(side, []), self._first_offset
        depth = 6.0 if side[1] else text_size(lines)[0] + 5
        for index, (taken, room) in enumerate([*rows, ([], 0.0)]):
            if all(min(high, last) - max(low, first) < 0.01 for first, last in taken):
                rows[index : index + 1] = [([*taken, stretch], max(room, depth))]
                break
            offset += room
        edge = {RIGHT: self.width, DOWN: self.height}.get(side, 0.0)
        furthest = max(it[0] * side[0] + it[1] * side[1] for it in (start, end))
        symbols.dimension(self.sketch, lines, start, end, side, edge - furthest + offset)

    def draw_sizes(self) -> None:
        sketch, outer, shown = self.sketch, self.outer, set()
        for piece in sorted(self.section.pieces, key=lambda it: (it.width * it.height, -it.x)):
            for key in ("width", "height", "diameter"):
                lines = sketch.lines(f"piece.{piece.name}.{key}")
                # Of two pieces that are alike, such as the legs of a channel, only one has its sizes.
                if lines and (size := (key, lines[0][1], piece.width, piece.height)) not in shown:
                    shown.add(size)
                    self._draw_size(piece, key, lines)
            # A hole is placed by its centre if it is round, and otherwise by its lower edge.
            mark = (piece.x, piece.y) if piece.is_round else (piece.left, piece.bottom)
            if lines := sketch.lines(f"piece.{piece.name}.y"):
                self.dimension(lines, self._foot(), self.at(*mark), LEFT)
                if piece.is_round:
                    for way in (RIGHT, UP):
                        sketch.line([moved(self.at(*mark), way, reach) for reach in (-1.2, 1.2)], "thin")
        self.dimension(
            sketch.lines("section.width"), self.at(outer.left, outer.bottom), (self.width, self.height), DOWN
        )
        self.dimension(sketch.lines("section.height"), (self.width, 0), (self.width, self.height), RIGHT)

    def _foot(self) -> Point:
        lowest = [it for it in self.section.pieces if it.bottom < self.outer.bottom + self.section.noise]
        return self.at(min(it.x if it.is_round else it.left for it in lowest), self.outer.bottom)

    def _draw_size(self, piece: Piece, key: str, lines: Lines) -> None:
        if key == "diameter":
            way = (0.6, -0.8) if piece.sign > 0 else (-0.6, -0.8)
            rim = moved(self.at(piece.x, piece.y), way, piece.radius * self.scale)
            tail = moved(rim, way, (rim[1] + 3) / 0.8)
            symbols.thin_arrow(self.sketch, tail, rim)
            self.sketch.write(lines, [Spot(tail, (way[0], 0)), Spot(tail, UP)])
        elif key == "height":
            self.dimension(lines, self.at(piece.right, piece.top), self.at(piece.right, piece.bottom), RIGHT)
        elif piece.width * self.scale < _THIN < piece.height * self.scale and self._is_clear_beside(piece):
            # Low on a web, where neither the centroid nor its axis will be.
            level = piece.bottom + piece.height * (
                0.22 if self.section.properties.y > piece.y - piece.height / 8 else 0.78
            )
            symbols.width_dimension(
                self.sketch, lines, self.at(piece.left, level), self.at(piece.right, level), LEFT
            )
        else:
            is_low = piece.y < self.outer.y - self.section.noise or piece.sign < 0
            level = piece.bottom if is_low else piece.top
            self.dimension(
                lines, self.at(piece.left, level), self.at(piece.right, level), DOWN if is_low else UP
            )

    def _is_clear_beside(self, piece: Piece) -> bool:
        """A piece at the right edge has its width under it instead."""
        return piece.sign > 0 and piece.right < self.outer.right - self.section.noise

    def draw_centroid(self) -> None:
        """The centroid C, and the axes through it."""
        sketch, own = self.sketch, self.section.properties
        x, y = centre = self.at(own.x, own.y)
        self.dimension(sketch.lines("centroid.y"), self._foot(), (-1.5, y), LEFT)
        self.dimension(sketch.lines("centroid.x"), (0, self.height), (x, self.height + 1.5), DOWN)
        axes = (("x", (-2, y), (self.width + 2, y), RIGHT), ("y", (x, self.height + 2), (x, -2), UP))
        for name, start, end, way in axes:
            sketch.line([start, end], "centre")
            sketch.write([("", symbol(name))], [Spot(end, way), Spot(start, opposite(way))])
        symbols.joint(sketch, centre)
        spots = [
            Spot(moved(centre, (side[0], 0), shift), side, may_lie_on_fill=True)
            for shift in (0, 1, 2, 3, 4.5)
            for side in ((1, 1), (-1, 1), (1, -1), (-1, -1))
        ]
        sketch.write([("", symbol("C"))], spots)

    def sentences(self) -> Iterator[str]:
        labels = self.sketch.labels
        for piece in sorted(self.section.pieces, key=lambda it: (-it.sign, -it.y, it.x)):
            sizes = [
                f"{plain(size).removeprefix('⌀')} {how}"
                for key, how in (("width", "wide"), ("height", "deep"), ("diameter", "in diameter"))
                if (size := labels.get(f"piece.{piece.name}.{key}"))
            ]
            shape = ("circle", "round hole") if piece.is_round else ("rectangle", "rectangular hole")
            words = f"a {shape[piece.sign < 0]} {' and '.join(sizes)}".strip()
            if abs(offset := piece.x - self.outer.x) > self.section.noise:
                words += f" on the {'right' if offset > 0 else 'left'}"
            if height := labels.get(f"piece.{piece.name}.y"):
                mark = "centre" if piece.is_round else "lower edge"
                words += f", with its {mark} {plain(height)} above the foot"
            yield words


def _area(loop: list[Point]) -> float:
    return sum(x * (last - first) for (x, first), (_, last) in edges(loop))


def draw_section(scene: Scene[Any], section: Section, size: float = LARGE) -> Figure:
    """The centroid is left out if a part asks where it is."""
    is_asked = any(it.table in ("section", "fibres") and it.quantity in ("x", "y") for it in scene.asked)
    has_axes = bool(scene.options.get("centroid", not is_asked))
    # The sizes would crowd a figure that shows where the centroid is.
    located = {key: words for key, words in scene.labels.items() if key.startswith("centroid.")}
    view = SectionView(section, located if has_axes and located else scene.labels, size, has_axes)
    view.draw_sizes()
    description = f"A cross-section, drawn to scale. From the top down, it has {'; '.join(view.sentences())}."
    for key, how in (("section.width", "wide"), ("section.height", "deep")):
        description += "".join(f" In all, it is {plain(words)} {how}." for _, words in view.sketch.lines(key))
    if has_axes:
        view.draw_centroid()
        description += " The x axis is level and the y axis is upright. They cross at the centroid C."
        for _, words in view.sketch.lines("centroid.y"):
            description += f" Its height above the foot is {plain(words)}."
    return view.sketch.finish(description)


def draw_stress(
    section: Section,
    stress: Callable[[float, int], float],
    name: str,
    letter: str,
    unit: str,
) -> Figure:
    """The section, and beside it a stress over its depth. `stress` takes a level and a side (+1, -1)."""
    view, own = SectionView(section, {}, LARGE), section.properties
    sketch, factor = view.sketch, parse_unit(unit).factor
    levels = section.levels
    bands = [
        [
            (y, stress(y, 1 if step < _STRESS_SAMPLES else -1) / factor)
            for step in range(_STRESS_SAMPLES + 1)
            for y in [low + (high - low) * step / _STRESS_SAMPLES]
        ]
        for low, high in pairwise(levels)
    ]
    values = [value for band in bands for _, value in band]
    least, most = min(0, *values), max(0, *values)
    scale = _STRESS_WIDTH * (1.4 if least and most else 1) / (most - least or 1)
    zero = view.width + 24 - least * scale

    def point(level: float, value: float) -> Point:
        return zero + value * scale, view.at(0, level)[1]

    curve = [point(*it) for band in bands for it in band]
    sketch.polygon([(zero, view.height), *curve, (zero, 0)], "light", "thin")
    sketch.line(curve, "heavy")
    sketch.line([(zero, -2), (zero, view.height + 2)])
    axis = view.at(own.x, own.y)[1]
    sketch.line(
        [(-3, axis), (zero + min(0, point(own.y, stress(own.y, 1) / factor)[0] - zero), axis)], "centre"
    )
    sketch.write([("", caption("Neutral axis"))], [Spot((-3, axis), LEFT)])
    sketch.write([("", symbol(letter) + caption(f" ({unit})"))], [Spot((zero, -3), UP)])
    marked = _marked(bands, own.y)
    for level, value in marked:
        x, y = at = point(level, value)
        symbols.joint(sketch, at)
        way = 1 if value > 0 else -1
        spots = [Spot((x + way * 0.5, y), (way, lean)) for lean in (0, -1, 1)]
        across = Spot(between(at, (zero, y), 1), (-way, 0))
        sketch.write([("", caption(decimal(value)))], [*spots, across], Spot(at, (way, 0)))
    length = "in" if is_us_unit(unit) else "mm"
    listed = ", ".join(
        f"{decimal(value)} at {decimal((level - levels[0]) / parse_unit(length).factor)} {length}"
        for level, value in marked
    )
    return sketch.finish(
        f"The cross-section, and beside it the {name} over its depth."
        f" In {unit}, by height above the foot, it is {listed}."
    )


def _marked(bands: list[list[tuple[float, float]]], axis: float) -> list[tuple[float, float]]:
    """The values that are not zero: at the top, the foot, the neutral axis and both sides of each jump."""
    ends = [bands[0][0], bands[-1][-1]]
    for below, above in pairwise(bands):
        if decimal(below[-1][1]) != decimal(above[0][1]):
            ends += [below[-1], above[0]]
        elif above[0][0] == axis:
            ends.append(above[0])
    largest = max(abs(value) for band in bands for _, value in band)
    return sorted(it for it in ends if abs(it[1]) > 1e-6 * largest)
