"""Dimension lines. Each draws nothing when it has no label."""

import math

from probgen.graphics.geometry import between, heading, moved, opposite
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Point
from probgen.graphics.sketch import Sketch, room_for
from probgen.graphics.symbols import arrowhead, thin_arrow

# Below this length the arrowheads no longer fit between the extension lines.
_SHORTEST = 5.0
_OUTER_ARROW = 4.0


def dimension(sketch: Sketch, lines: Lines, start: Point, end: Point, side: Point, offset: float) -> None:
    """A dimension from `start` to `end`, with extension lines that point towards `side`.

    The dimension line lies `offset` beyond the further point. Nothing is drawn if there is no label.
    """
    if not lines:
        return
    levels = [point[0] * side[0] + point[1] * side[1] for point in (start, end)]
    feet = []
    for point, level in zip((start, end), levels, strict=True):
        foot = moved(point, side, max(levels) + offset - level)
        sketch.line([moved(point, side, 0.8), moved(foot, side, 1.1)], "thin")
        feet.append(foot)
    measure(sketch, lines, feet[0], feet[1], side)


def measure(sketch: Sketch, lines: Lines, start: Point, end: Point, side: Point) -> None:
    """A dimension line without extension lines. Nothing is drawn if there is no label.

    The label goes in a break in a horizontal line if it fits, and otherwise on `side` of the line.
    """
    if not lines:
        return
    direction = heading(start, end)
    is_short = math.dist(start, end) < _SHORTEST
    tips = [(start, opposite(direction)), (end, direction)]
    for tip, outward in tips:
        if is_short:
            thin_arrow(sketch, moved(tip, outward, _OUTER_ARROW), tip)
        else:
            arrowhead(sketch, tip, outward)
    middle = between(start, end)
    half_label = room_for(lines)[0] / 2 + 0.9
    if abs(direction[1]) < 0.01 and math.dist(start, end) > 2 * half_label + _SHORTEST:
        for tip, outward in tips:
            sketch.line([tip, moved(middle, outward, half_label)], "thin")
        sketch.write_first(lines, Spot(middle), Spot(middle, side))
        return
    sketch.line([start, end], "thin")
    beside = [
        Spot(moved(between(start, end, share), way, lift), way)
        for way in (side, opposite(side))
        for share, lift in ((0.5, 0), (0.5, 1.1), (0.3, 0), (0.7, 0))
    ]
    beyond = [Spot(moved(tip, outward, _OUTER_ARROW * is_short), outward) for tip, outward in reversed(tips)]
    if is_short:
        by_tails = [Spot(moved(moved(tip, outward, 1.2), side, 1.1), side) for tip, outward in tips]
        beside, beyond = beside[:2] + by_tails + beyond, beside[2:]
    sketch.write(lines, beside + beyond, Spot(middle, side))


def callipers(sketch: Sketch, lines: Lines, near: Point, far: Point, side: Point, reach: float = 4.4) -> None:
    """A dimension across a bar: two arrows point at its faces, with the label on `side`, outside `near`."""
    if lines:
        tail = moved(near, side, reach)
        thin_arrow(sketch, tail, near)
        thin_arrow(sketch, moved(far, side, -3.2), far)
        sketch.write(lines, [Spot(tail, side)], is_note=True)
