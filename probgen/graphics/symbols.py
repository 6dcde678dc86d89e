"""The symbols of an engineering figure: supports, forces, springs, break lines, dimensions and the x axis."""

import math
from collections.abc import Sequence
from dataclasses import replace

from probgen.graphics.geometry import (
    DOWN,
    RIGHT,
    Point,
    Segment,
    between,
    moved,
    opposite,
    perpendicular,
    unit_vector,
)
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch, text_size
from probgen.graphics.text import caption, plain

WALL_DEPTH = 2.6
FORCE_LENGTH = 10.0
# Every gap is drawn this wide, whatever its size and whether or not it will close.
GAP = 2.6

# Below this length the arrowheads no longer fit between the extension lines.
_SHORT_DIMENSION = 5.0
_OUTER_ARROW = 4.0

_AXIS_LENGTH = 7.0


def wall(sketch: Sketch, start: Point, end: Point, behind: Point) -> None:
    """A fixed support: a surface from `start` to `end`, hatched on the side `behind`."""
    back = [moved(end, behind, WALL_DEPTH), moved(start, behind, WALL_DEPTH)]
    sketch.polygon([start, end, *back], "hatched", "none")
    sketch.line([start, end], "heavy")


def arrowhead(sketch: Sketch, tip: Point, direction: Point, length: float = 1.9, width: float = 0.95) -> None:
    base, aside = moved(tip, direction, -length), perpendicular(direction)
    sketch.polygon([tip, moved(base, aside, width / 2), moved(base, aside, -width / 2)], "black", "none")


def thin_arrow(sketch: Sketch, tail: Point, tip: Point) -> None:
    direction = unit_vector(tail, tip)
    sketch.line([tail, moved(tip, direction, -1)], "thin")
    arrowhead(sketch, tip, direction)


def force_arrow(sketch: Sketch, tail: Point, tip: Point) -> None:
    direction = unit_vector(tail, tip)
    sketch.line([tail, moved(tip, direction, -2)], "heavy")
    arrowhead(sketch, tip, direction, 2.8, 1.8)


def curved_arrow(sketch: Sketch, points: Sequence[Point]) -> None:
    shaft = [point for point in points if math.dist(point, points[-1]) > 2.4]
    direction = unit_vector(shaft[-1], points[-1])
    sketch.line([*shaft, moved(points[-1], direction, -1.5)], "heavy")
    arrowhead(sketch, points[-1], direction, 2.8, 1.9)


def force(
    sketch: Sketch,
    point: Point,
    outward: Point,
    pulls: bool,
    lines: Lines,
    length: float = FORCE_LENGTH,
    label_beyond: bool = False,
) -> None:
    """A force on the surface at `point`, drawn outside the body and labelled at its far end."""
    far = moved(point, outward, length)
    force_arrow(sketch, *((point, far) if pulls else (far, point)))
    aside = (abs(outward[1]), -abs(outward[0]))
    beside = [
        Spot(moved(between(point, far, fraction), side, 0.7), side)
        for fraction in (0.7, 0.9, 0.45)
        for side in (aside, opposite(aside))
    ]
    beyond = [Spot(far, outward)]
    # A label beside a vertical arrow adds no height to the figure.
    sketch.write(
        lines, beside[:2] + beyond + beside[2:] if outward[0] == 0 and not label_beyond else beyond + beside
    )


def tube_force(sketch: Sketch, faces: Segment, outward: Point, pulls: bool, lines: Lines) -> None:
    """The force in a tube, drawn as half of it on each of the two walls of the section."""
    halved = [(key, words + caption("/2")) for key, words in lines]
    for face, other in (faces, faces[::-1]):
        far, away = moved(face, outward, FORCE_LENGTH * 0.8), unit_vector(other, face)
        force_arrow(sketch, *((face, far) if pulls else (far, face)))
        beside = [Spot(moved(between(face, far, fraction), away, 0.7), away) for fraction in (0.7, 1.1)]
        sketch.write(halved, [*beside, Spot(far, outward)])


def uniform_load(sketch: Sketch, xs: Sequence[float], top: float, length: float, lines: Lines) -> None:
    """A distributed load: an arrow down from `top` at each of `xs`, with the label under the row."""
    for x in xs:
        thin_arrow(sketch, (x, top), (x, top + length))
    sketch.write(lines, [Spot(((xs[0] + xs[-1]) / 2, top + length), DOWN)])


def spring(sketch: Sketch, start: Point, end: Point, width: float = 3.6) -> None:
    length = math.dist(start, end)
    direction = unit_vector(start, end)
    lead = max(length * 0.15, (length - 18) / 2)
    turns = 2 * max(3, round((length - 2 * lead) / 2.6))
    first, last = moved(start, direction, lead), moved(end, direction, -lead)
    coils = [
        moved(between(first, last, (turn + 0.5) / turns), perpendicular(direction), width / 2 * (-1) ** turn)
        for turn in range(turns)
    ]
    sketch.line([start, first, *coils, last, end])


def pin(sketch: Sketch, centre: Point, radius: float = 0.8) -> None:
    sketch.circle(centre, radius, "white")


def joint(sketch: Sketch, centre: Point) -> None:
    """The dot at which a force acts."""
    sketch.circle(centre, 0.55, "black", "none")


def hinge(sketch: Sketch, centre: Point, behind: Point, size: float = 5.5) -> None:
    """A pin support: a bracket on a wall that lies `size` away, on the side `behind`."""
    foot, aside = moved(centre, behind, size), perpendicular(behind)
    sketch.polygon([centre, moved(foot, aside, size * 0.55), moved(foot, aside, -size * 0.55)], "white")
    wall(sketch, moved(foot, aside, size), moved(foot, aside, -size), behind)
    pin(sketch, centre)


def roller(sketch: Sketch, centre: Point, behind: Point, size: float = 5.5) -> None:
    """A roller support: a bracket on two wheels, on a wall that lies `size` away, on the side `behind`."""
    radius, aside = size * 0.16, perpendicular(behind)
    base, foot = moved(centre, behind, size - 2 * radius), moved(centre, behind, size)
    sketch.polygon([centre, moved(base, aside, size * 0.55), moved(base, aside, -size * 0.55)], "white")
    for side in (-1, 1):
        sketch.circle(moved(between(base, foot), aside, side * size * 0.3), radius, "white")
    wall(sketch, moved(foot, aside, size), moved(foot, aside, -size), behind)
    pin(sketch, centre)


def break_line(start: Point, end: Point) -> Sequence[Point]:
    """The points of a zigzag break line, for the cut edge of a polygon."""
    aside = perpendicular(unit_vector(start, end))
    depth = min(0.8, math.dist(start, end) / 5)
    kinks = [
        moved(between(start, end, fraction), aside, side * depth) for fraction, side in ((0.3, 1), (0.7, -1))
    ]
    return [start, *kinks, end]


def dimension(sketch: Sketch, lines: Lines, start: Point, end: Point, side: Point, offset: float) -> None:
    """A dimension from `start` to `end`, with extension lines that point towards `side`.

    The dimension line lies `offset` beyond the further point. Nothing is drawn if there is no label.
    """
    if not lines:
        return
    levels = [point[0] * side[0] + point[1] * side[1] for point in (start, end)]
    ends = []
    for point, level in zip((start, end), levels, strict=True):
        line_end = moved(point, side, max(levels) + offset - level)
        sketch.line([moved(point, side, 0.8), moved(line_end, side, 1.1)], "thin")
        ends.append(line_end)
    dimension_line(sketch, lines, ends[0], ends[1], side)


def dimension_line(sketch: Sketch, lines: Lines, start: Point, end: Point, side: Point) -> None:
    """A dimension line without extension lines. Nothing is drawn if there is no label.

    The label goes in a break in a horizontal line if it fits, and otherwise on `side` of the line.
    """
    if not lines:
        return
    direction = unit_vector(start, end)
    is_short = math.dist(start, end) < _SHORT_DIMENSION
    tips = [(start, opposite(direction)), (end, direction)]
    for tip, outward in tips:
        if is_short:
            thin_arrow(sketch, moved(tip, outward, _OUTER_ARROW), tip)
        else:
            arrowhead(sketch, tip, outward)
    middle = between(start, end)
    half_label = text_size(lines)[0] / 2 + 0.9
    if abs(direction[1]) < 0.01 and math.dist(start, end) > 2 * half_label + _SHORT_DIMENSION:
        for tip, outward in tips:
            sketch.line([tip, moved(middle, outward, half_label)], "thin")
        sketch.write_first(lines, Spot(middle), Spot(middle, side))
        return
    sketch.line([start, end], "thin")
    beside = [
        Spot(moved(between(start, end, fraction), towards, lift), towards)
        for towards in (side, opposite(side))
        for fraction, lift in ((0.5, 0), (0.5, 1.1), (0.3, 0), (0.7, 0))
    ]
    beyond = [Spot(moved(tip, outward, _OUTER_ARROW * is_short), outward) for tip, outward in reversed(tips)]
    if is_short:
        by_tails = [Spot(moved(moved(tip, outward, 1.2), side, 1.1), side) for tip, outward in tips]
        beside, beyond = beside[:2] + by_tails + beyond, beside[2:]
    sketch.write(lines, beside + beyond, Spot(middle, side))


def width_dimension(
    sketch: Sketch, lines: Lines, near: Point, far: Point, side: Point, reach: float = 4.4
) -> None:
    """A dimension across a bar: two arrows point at its faces, with the label on `side`, outside `near`."""
    if lines:
        tail = moved(near, side, reach)
        thin_arrow(sketch, tail, near)
        thin_arrow(sketch, moved(far, side, -3.2), far)
        sketch.write(lines, [Spot(tail, side)], is_note=True)


def finish_figure(sketch: Sketch, description: str, forward: Point, with_note: bool = True) -> Figure:
    """Adds the labels "note" and "axis", and returns the figure. `forward` is where +x points on the page."""
    box = sketch.place_labels()
    note = sketch.lines("note") if with_note else []
    sketch.write(note, [Spot((box.centre[0], box.bottom + 0.5), DOWN)])
    if axis := sketch.lines("axis"):
        is_vertical = forward[0] == 0
        middle = (box.right + 3, box.top + _AXIS_LENGTH / 2) if is_vertical else (box.left + 4, box.top - 2.5)
        tail, tip = (moved(middle, forward, sign * _AXIS_LENGTH / 2) for sign in (-1, 1))
        thin_arrow(sketch, tail, tip)
        sketch.write(
            axis,
            [Spot(moved(moved(tip, forward, -1), RIGHT, 0.5), RIGHT)] * is_vertical + [Spot(tip, forward)],
        )
    figure = sketch.finish(description)
    return replace(figure, description=f"{description} {plain(note[0][1])}") if note else figure
