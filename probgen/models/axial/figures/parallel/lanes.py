"""Where each of the members that lie side by side is drawn, across the figure."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import fmean
from typing import NamedTuple

from probgen.graphics.dimensions import dimension
from probgen.graphics.geometry import Frame
from probgen.graphics.placement import Lines
from probgen.graphics.shapes import Fill
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import spring
from probgen.models.axial.figures.arrangements import Fan
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import area, breadth, shares
from probgen.models.axial.structure import Member

_MOST_COPIES = 4
_MOST_LANES = 7


class Lane(NamedTuple):
    """The two edges of one drawn member, or of one wall of a tube."""

    member: Member
    # Coordinates across the frame. `near` is on the same side as the notes.
    near: float
    far: float
    # One of the two walls that a tube shows in section.
    is_wall: bool = False

    @property
    def middle(self) -> float:
        return (self.near + self.far) / 2


def in_order(members: Sequence[Member]) -> list[Member]:
    """The drawing order: one entry for each copy, with pairs outermost. Too many copies are drawn as one."""
    copies = [member.count if member.count <= _MOST_COPIES else 1 for member in members]
    if sum(copies) > _MOST_LANES:
        return list(members)
    outer = [member for member, count in zip(members, copies, strict=True) for _ in range(count // 2)]
    return [
        *outer,
        *(member for member, count in zip(members, copies, strict=True) if count % 2),
        *outer[::-1],
    ]


def spread_lanes(members: Sequence[Member], breadths: dict[str, float], pitch: float) -> list[Lane]:
    """Evenly spaced members, starting on the side that has the dimensions."""
    order = in_order(members)
    middles = [((len(order) - 1) / 2 - place) * pitch for place in range(len(order))]
    return [
        Lane(member, middle - breadths[member.name] / 2, middle + breadths[member.name] / 2)
        for member, middle in zip(order, middles, strict=True)
    ]


def strip_size(member: Member) -> tuple[float, float]:
    """Its width and thickness."""
    if member.width and member.thickness:
        return fmean(member.width), fmean(member.thickness)
    return math.sqrt(area(member)), math.sqrt(area(member))


def strip_lanes(members: Sequence[Member], total: float, least: float) -> list[Lane]:
    order = in_order(members)
    common = max(strip_size(member)[0] for member in order)
    layers = [strip_size(member)[1] if member.width else area(member) / common for member in order]
    drawn = shares(layers, total, least)
    faces = pairwise(accumulate(drawn, initial=-sum(drawn) / 2))
    return [Lane(member, near, far) for member, (near, far) in zip(order, faces, strict=True)]


def do_nest(members: Sequence[Member]) -> bool:
    """Whether the members fit one inside another."""
    ordered = sorted(members, key=_bore)
    return all(member.count == 1 for member in members) and all(
        _bore(outer) >= 0.999 * max(breadth(inner)) > 0 for inner, outer in pairwise(ordered)
    )


def ring_lanes(members: Sequence[Member], radius: float, least: float, is_loose: bool = False) -> list[Lane]:
    """Concentric members in section, from the core outwards. A tube has two outlines, one for each wall."""
    rings: list[tuple[Member | None, float]] = []
    reached = 0.0
    for member in sorted(members, key=_bore):
        inner = max(_bore(member) / 2, reached)
        if inner > reached * 1.001 or (is_loose and reached):
            rings.append((None, max(inner - reached, reached * 0.2 * is_loose)))
        reached = math.sqrt(inner**2 + area(member) * member.count / math.pi)
        rings.append((member, reached - inner))
    drawn = shares([size for _, size in rings], radius, least)
    lanes = []
    for (owner, _), (inner, outer) in zip(rings, pairwise(accumulate(drawn, initial=0.0)), strict=True):
        if owner and inner:
            lanes += [Lane(owner, -outer, -inner, True), Lane(owner, inner, outer, True)]
        elif owner:
            lanes.append(Lane(owner, -outer, outer))
    return lanes


def _bore(member: Member) -> float:
    return fmean(member.inner_diameter or (0, 0))


def draw_lane(sketch: Sketch, frame: Frame, lane: Lane, start: float, end: float, fill: Fill) -> None:
    if lane.member.stiffness is not None:
        spring(sketch, frame.at(start, lane.middle), frame.at(end, lane.middle))
    else:
        sketch.polygon(frame.block(start, end, lane.near, lane.far), fill)


def shortfalls(sketch: Sketch, scene: Scene, fan: Fan) -> dict[str, Lines]:
    """For each member that stops short of the common node, the label of its gap."""
    members = scene.structure.members
    longest = max(members, key=lambda member: member.misfit)
    gaps = {support.node for support in scene.structure.supports if support.gap}
    unwritten = {key for key in sketch.labels if key.endswith((".gap", ".misfit"))}
    short = {}
    for member in members:
        keys = [f"support.{fan.foot(member)}.gap"] * (fan.foot(member) in gaps)
        if member.misfit < longest.misfit:
            keys += [f"member.{member.name}.misfit", f"member.{longest.name}.misfit"]
        if keys:
            short[member.name] = sketch.lines(*(key for key in keys if key in unwritten))
            unwritten -= set(keys)
    return short


def length_lines(sketch: Sketch, scene: Scene, fan: Fan, members: Sequence[Member]) -> dict[str, Lines]:
    """Length labels by member. A length that several share goes to a member with no gap or misfit."""
    gaps = {support.node for support in scene.structure.supports if support.gap}
    ordered = sorted(members, key=lambda member: bool(member.misfit) or fan.foot(member) in gaps)
    names = {f"member.{member.name}.length": member.name for member in ordered}
    return {names[key]: [(key, words)] for key, words in sketch.said_once(sketch.lines(*names))}


def draw_shortfall(
    sketch: Sketch, frame: Frame, lines: Lines, across: float, ends: tuple[float, float], offset: float = 2.4
) -> None:
    dimension(sketch, lines, frame.at(ends[0], across), frame.at(ends[1], across), frame.note_side, offset)


def lane_lines(sketch: Sketch, lanes: Sequence[Lane], member: Member, written: set[str]) -> Lines:
    """A member's note, without the keys that are `written` elsewhere."""
    shows_every_copy = sum(lane.member == member and not lane.is_wall for lane in lanes) == member.count
    lines = (
        sketch.member_lines(member.name)
        if shows_every_copy
        else sketch.counted_lines(member.name, member.count)
    )
    return [(key, words) for key, words in lines if key not in written]
