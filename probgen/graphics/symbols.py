"""The signs of an engineering figure: supports, forces, springs, pins and breaks."""

import math
from collections.abc import Sequence

from probgen.graphics.geometry import Segment, between, heading, moved, opposite, square_to
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Point
from probgen.graphics.sketch import Sketch
from probgen.graphics.text import caption

WALL_DEPTH = 2.6
FORCE_LENGTH = 10.0
# Every gap is drawn this wide, whatever its size and whether or not it will close.
GAP = 2.6


def wall(sketch: Sketch, start: Point, end: Point, behind: Point) -> None:
    """A fixed support: a surface from `start` to `end`, hatched on the side `behind`."""
    back = [moved(end, behind, WALL_DEPTH), moved(start, behind, WALL_DEPTH)]
    sketch.polygon([start, end, *back], "hatched", "none")
    sketch.line([start, end], "heavy")


def arrowhead(sketch: Sketch, tip: Point, direction: Point, length: float = 1.9, width: float = 0.95) -> None:
    base, aside = moved(tip, direction, -length), square_to(direction)
    sketch.polygon([tip, moved(base, aside, width / 2), moved(base, aside, -width / 2)], "black", "none")


def thin_arrow(sketch: Sketch, tail: Point, tip: Point) -> None:
    direction = heading(tail, tip)
    sketch.line([tail, moved(tip, direction, -1)], "thin")
    arrowhead(sketch, tip, direction)


def force_arrow(sketch: Sketch, tail: Point, tip: Point) -> None:
    direction = heading(tail, tip)
    sketch.line([tail, moved(tip, direction, -2)], "heavy")
    arrowhead(sketch, tip, direction, 2.8, 1.8)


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
        Spot(moved(between(point, far, share), side, 0.7), side)
        for share in (0.7, 0.9, 0.45)
        for side in (aside, opposite(aside))
    ]
    beyond = [Spot(far, outward)]
    # A label beside a vertical arrow adds no height to the figure.
    sketch.write(
        lines, beside[:2] + beyond + beside[2:] if outward[0] == 0 and not label_beyond else beyond + beside
    )


def ring_force(sketch: Sketch, faces: Segment, outward: Point, pulls: bool, lines: Lines) -> None:
    """The force in a tube, drawn as half of it on each of the two walls of the section."""
    halved = [(key, words + caption("/2")) for key, words in lines]
    for face, other in (faces, faces[::-1]):
        far, away = moved(face, outward, FORCE_LENGTH * 0.8), heading(other, face)
        force_arrow(sketch, *((face, far) if pulls else (far, face)))
        beside = [Spot(moved(between(face, far, share), away, 0.7), away) for share in (0.7, 1.1)]
        sketch.write(halved, [*beside, Spot(far, outward)])


def spring(sketch: Sketch, start: Point, end: Point, width: float = 3.6) -> None:
    length = math.dist(start, end)
    direction = heading(start, end)
    lead = max(length * 0.15, (length - 18) / 2)
    turns = 2 * max(3, round((length - 2 * lead) / 2.6))
    first, last = moved(start, direction, lead), moved(end, direction, -lead)
    coils = [
        moved(between(first, last, (turn + 0.5) / turns), square_to(direction), width / 2 * (-1) ** turn)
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
    foot, aside = moved(centre, behind, size), square_to(behind)
    sketch.polygon([centre, moved(foot, aside, size * 0.55), moved(foot, aside, -size * 0.55)], "white")
    wall(sketch, moved(foot, aside, size), moved(foot, aside, -size), behind)
    pin(sketch, centre)


def broken_edge(start: Point, end: Point) -> Sequence[Point]:
    """The points of a zigzag break line, for the cut edge of a polygon."""
    aside = square_to(heading(start, end))
    depth = min(0.8, math.dist(start, end) / 5)
    kinks = [moved(between(start, end, share), aside, side * depth) for share, side in ((0.3, 1), (0.7, -1))]
    return [start, *kinks, end]
