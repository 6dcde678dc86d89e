"""The scene that an axial figure is drawn from, and how members and supports look in every layout."""

import math
from itertools import cycle
from statistics import fmean

from probgen.graphics.geometry import Frame, moved
from probgen.graphics.placement import PREFERRED_WIDTH, Spot
from probgen.graphics.shapes import Fill
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import FORCE_LENGTH, GAP, WALL_DEPTH, dimension, thin_arrow, wall
from probgen.graphics.text import width
from probgen.models import base
from probgen.models.axial.figures.arrangements import outward
from probgen.models.axial.structure import Member, Pair, Structure, Support

Scene = base.Scene[Structure]

# Platforms, plates and rigid bars.
RIGID_FILL: Fill = "dark"
_FILLS: tuple[Fill, ...] = ("light", "mid", "lined", "white", "crossed", "speckled")


def breadth(member: Member) -> Pair:
    """A member's size across the page at each end, in metres. An area is drawn as a round bar."""
    if member.diameter:
        return member.diameter
    if member.width and member.thickness:
        only_thickness_tapers = len(set(member.width)) < len(set(member.thickness))
        return member.thickness if only_thickness_tapers else member.width
    start, end = member.area or (0, 0)
    return math.sqrt(4 * start / math.pi), math.sqrt(4 * end / math.pi)


def area(member: Member) -> float:
    """The approximate cross-sectional area. A tapered member uses its mean size."""
    if member.width and member.thickness:
        return fmean(member.width) * fmean(member.thickness)
    return math.pi / 4 * (fmean(breadth(member)) ** 2 - fmean(member.inner_diameter or (0, 0)) ** 2)


def distributed_resultant(member: Member) -> float:
    """The approximate resultant of a member's distributed load and weight. Only its sign must be right."""
    per_length = fmean(member.distributed) + member.unit_weight * area(member)
    return per_length * (member.length or 0) * member.count


def fills(scene: Scene) -> dict[str, Fill]:
    """Each member's fill, by member name. Members without a named material are grouped by their modulus."""
    unused = cycle(_FILLS)
    by_material: dict[object, Fill] = {}
    chosen = {}
    for member in scene.structure.members:
        name = scene.materials.get(member.name, "")
        material = name or member.E
        if material not in by_material:
            by_material[material] = "speckled" if "concrete" in name.casefold() else next(unused)
        chosen[member.name] = by_material[material]
    return chosen


def available_width(scene: Scene) -> float:
    """The width left for the members of a horizontal figure, after the loads or walls at its ends."""
    ends = {-1: 6.0, 1: 6.0}
    for load in scene.structure.loads:
        if side := outward(scene.structure.members, load.node):
            ends[side] = max(ends[side], FORCE_LENGTH + 2 + width(scene.labels.get(f"load.{load.node}", ())))
    return PREFERRED_WIDTH - sum(ends.values())


def end_wall(
    sketch: Sketch, frame: Frame, support: Support, along: float, outward: int, near: float, far: float
) -> None:
    """A support's wall, from `near` to `far` across the frame, beyond the member's end at `along`."""
    face = along + outward * GAP * bool(support.gap)
    wall(sketch, frame.at(face, near), frame.at(face, far), frame.direction(outward))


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
        direction = frame.direction(support.movement * sense or outward)
        middle = frame.at(face + outward * WALL_DEPTH / 2, wall_edge - 1.8)
        tail, tip = moved(middle, direction, -2.8), moved(middle, direction, 2.8)
        thin_arrow(sketch, tail, tip)
        beside = Spot(moved(middle, frame.note_side, 0.5), frame.note_side)
        sketch.write(moves, [beside, Spot(tip, direction)])
