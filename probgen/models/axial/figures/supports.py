"""A support at the end of a member: its wall, its gap and its movement."""

from probgen.graphics.dimensions import dimension
from probgen.graphics.geometry import Frame, moved
from probgen.graphics.placement import Spot
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import GAP, WALL_DEPTH, thin_arrow, wall
from probgen.models.axial.structure import Support


def end_wall(
    sketch: Sketch, frame: Frame, support: Support, along: float, outward: int, near: float, far: float
) -> None:
    """A support's wall, from `near` to `far` across the frame, beyond the member's end at `along`."""
    face = along + outward * GAP * bool(support.gap)
    wall(sketch, frame.at(face, near), frame.at(face, far), frame.way(outward))


def support_labels(
    sketch: Sketch,
    frame: Frame,
    support: Support,
    end: tuple[float, float],
    outward: int,
    wall_edge: float,
    sense: int = 1,
) -> None:
    """Labels a support's gap and movement, on the same side as the notes.

    `end` is the member's corner at the support, as (along, across). `sense` is -1 if the frame runs against
    x.
    """
    along, across = end
    face = along + outward * GAP * bool(support.gap)
    if support.gap:
        # A node's second wall is named by its side.
        key = f"support.{support.node}.gap"
        gap = sketch.lines(f"{key}.{'+' if support.side > 0 else '-'}x") or sketch.lines(key)
        dimension(sketch, gap, frame.at(along, across), frame.at(face, wall_edge), frame.note_side, 2.2)
        wall_edge -= 7
    if moves := sketch.lines(f"support.{support.node}.movement"):
        way = frame.way(support.movement * sense or outward)
        middle = frame.at(face + outward * WALL_DEPTH / 2, wall_edge - 1.8)
        tail, tip = moved(middle, way, -2.8), moved(middle, way, 2.8)
        thin_arrow(sketch, tail, tip)
        beside = Spot(moved(middle, frame.note_side, 0.5), frame.note_side)
        sketch.write(moves, [beside, Spot(tip, way)])
