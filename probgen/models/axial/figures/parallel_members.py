"""Members in parallel: their outlines, end plates and free bodies.

The parallel and column layouts both use these. The frame runs from the base nodes to the common node.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from statistics import fmean
from typing import NamedTuple

from probgen.graphics.geometry import (
    Frame,
    diagonal,
    proportional_parts,
)
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Figure, Fill
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import (
    FORCE_LENGTH,
    break_line,
    dimension,
    dimension_line,
    finish_figure,
    force,
    spring,
)
from probgen.graphics.text import caption
from probgen.models.axial.figures.arrangements import Parallel
from probgen.models.axial.figures.descriptions import describe_free_body
from probgen.models.axial.figures.free_bodies import FreeBody, arrow_lines
from probgen.models.axial.figures.scene import RIGID_FILL, Scene, area, breadth
from probgen.models.axial.structure import Member

_MAX_COPIES = 4
_MAX_OUTLINES = 7

# Every eccentricity is drawn at this size, so that a student cannot measure it.
ECCENTRICITY = 5.2


_FREE_BODY_PLATE = 3.0
_FREE_BODY_OVERHANG = 2.5


class Outline(NamedTuple):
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


def drawing_order(members: Sequence[Member]) -> list[Member]:
    """The drawing order: one entry for each copy, with pairs outermost. Too many copies are drawn as one."""
    copies = [member.count if member.count <= _MAX_COPIES else 1 for member in members]
    if sum(copies) > _MAX_OUTLINES:
        return list(members)
    outer = [member for member, count in zip(members, copies, strict=True) for _ in range(count // 2)]
    return [
        *outer,
        *(member for member, count in zip(members, copies, strict=True) if count % 2),
        *outer[::-1],
    ]


def pillar_outlines(members: Sequence[Member], widths: dict[str, float], pitch: float) -> list[Outline]:
    """Evenly spaced members, starting on the side that has the dimensions."""
    order = drawing_order(members)
    middles = [((len(order) - 1) / 2 - place) * pitch for place in range(len(order))]
    return [
        Outline(member, middle - widths[member.name] / 2, middle + widths[member.name] / 2)
        for member, middle in zip(order, middles, strict=True)
    ]


def strip_size(member: Member) -> tuple[float, float]:
    """Its width and thickness."""
    if member.width and member.thickness:
        return fmean(member.width), fmean(member.thickness)
    return math.sqrt(area(member)), math.sqrt(area(member))


def strip_outlines(members: Sequence[Member], total: float, least: float) -> list[Outline]:
    order = drawing_order(members)
    common = max(strip_size(member)[0] for member in order)
    layers = [strip_size(member)[1] if member.width else area(member) / common for member in order]
    drawn = proportional_parts(layers, total, least)
    faces = pairwise(accumulate(drawn, initial=-sum(drawn) / 2))
    return [Outline(member, near, far) for member, (near, far) in zip(order, faces, strict=True)]


def are_concentric(members: Sequence[Member]) -> bool:
    """Whether the members fit one inside another."""
    ordered = sorted(members, key=_bore)
    return all(member.count == 1 for member in members) and all(
        _bore(outer) >= 0.999 * max(breadth(inner)) > 0 for inner, outer in pairwise(ordered)
    )


def tube_outlines(
    members: Sequence[Member], radius: float, least: float, is_loose: bool = False
) -> list[Outline]:
    """Concentric members in section, from the core outwards. A tube has two outlines, one for each wall."""
    rings: list[tuple[Member | None, float]] = []
    reached = 0.0
    for member in sorted(members, key=_bore):
        inner = max(_bore(member) / 2, reached)
        if inner > reached * 1.001 or (is_loose and reached):
            rings.append((None, max(inner - reached, reached * 0.2 * is_loose)))
        reached = math.sqrt(inner**2 + area(member) * member.count / math.pi)
        rings.append((member, reached - inner))
    drawn = proportional_parts([size for _, size in rings], radius, least)
    outlines = []
    for (owner, _), (inner, outer) in zip(rings, pairwise(accumulate(drawn, initial=0.0)), strict=True):
        if owner and inner:
            outlines += [Outline(owner, -outer, -inner, True), Outline(owner, inner, outer, True)]
        elif owner:
            outlines.append(Outline(owner, -outer, outer))
    return outlines


def _bore(member: Member) -> float:
    return fmean(member.inner_diameter or (0, 0))


def draw_member(sketch: Sketch, frame: Frame, outline: Outline, start: float, end: float, fill: Fill) -> None:
    if outline.member.stiffness is not None:
        spring(sketch, frame.at(start, outline.middle), frame.at(end, outline.middle))
    else:
        sketch.polygon(frame.rectangle(start, end, outline.near, outline.far), fill)


def gap_lines(sketch: Sketch, scene: Scene, group: Parallel) -> dict[str, Lines]:
    """For each member that stops short of the common node, the label of its gap."""
    members = scene.structure.members
    longest = max(members, key=lambda member: member.misfit)
    gaps = {support.node for support in scene.structure.supports if support.gap}
    unwritten = {key for key in sketch.labels if key.endswith((".gap", ".misfit"))}
    short = {}
    for member in members:
        keys = [f"support.{group.base_node(member)}.gap"] * (group.base_node(member) in gaps)
        if member.misfit < longest.misfit:
            keys += [f"member.{member.name}.misfit", f"member.{longest.name}.misfit"]
        if keys:
            short[member.name] = sketch.lines(*(key for key in keys if key in unwritten))
            unwritten -= set(keys)
    return short


def length_lines(
    sketch: Sketch, scene: Scene, group: Parallel, members: Sequence[Member]
) -> dict[str, Lines]:
    """Length labels by member. A length that several share goes to a member with no gap or misfit."""
    gaps = {support.node for support in scene.structure.supports if support.gap}
    ordered = sorted(members, key=lambda member: bool(member.misfit) or group.base_node(member) in gaps)
    names = {f"member.{member.name}.length": member.name for member in ordered}
    return {names[key]: [(key, words)] for key, words in sketch.without_duplicates(sketch.lines(*names))}


def draw_gap(
    sketch: Sketch, frame: Frame, lines: Lines, across: float, ends: tuple[float, float], offset: float = 2.4
) -> None:
    dimension(sketch, lines, frame.at(ends[0], across), frame.at(ends[1], across), frame.note_side, offset)


def note_lines(sketch: Sketch, outlines: Sequence[Outline], member: Member, written: set[str]) -> Lines:
    """A member's note, without the keys that are `written` elsewhere."""
    shows_every_copy = (
        sum(outline.member == member and not outline.is_wall for outline in outlines) == member.count
    )
    lines = (
        sketch.member_lines(member.name)
        if shows_every_copy
        else sketch.member_lines_with_count(member.name, member.count)
    )
    return [(key, words) for key, words in lines if key not in written]


def draw_end_load(
    sketch: Sketch, scene: Scene, frame: Frame, node: str, sense: int, face: tuple[float, float], outward: int
) -> None:
    """The load at `node`, if there is one, on a plate's outer face. `face` is (along, across)."""
    for load in scene.structure.loads:
        if load.node == node:
            pulls = (load.force * sense >= 0) == (outward > 0)
            lines = sketch.lines(f"load.{node}")
            force(sketch, frame.at(*face), frame.direction(outward), pulls, lines)


def draw_eccentricity(sketch: Sketch, frame: Frame, face: float, offset: float, back: float) -> None:
    sketch.line([frame.at(back), frame.at(face + FORCE_LENGTH * 0.7)], "centre")
    axis, load = (frame.at(face + FORCE_LENGTH / 2, across) for across in (0, offset))
    dimension_line(sketch, sketch.lines("eccentricity"), axis, load, frame.forward)


def label_end_plate(
    sketch: Sketch, scene: Scene, group: Parallel, frame: Frame, face: float, near: float
) -> None:
    """Labels the plate at the common node. It runs from 0 to `face`, and has an edge at `near`."""
    letter = sketch.letter_lines(group.common_node, bool(scene.options.get("letters")))
    sides = (frame.note_side, diagonal(frame.note_side, frame.forward))
    sketch.write(letter, [Spot(frame.at(face / 2, near), sides[0]), Spot(frame.at(face, near), sides[1])])
    sketch.note(sketch.lines("platform"), frame.at(face / 2, -near * 0.62), frame.forward, face / 2 + 2.5)


def draw_free_body(
    scene: Scene,
    group: Parallel,
    frame: Frame,
    outlines: Sequence[Outline],
    body: FreeBody,
    fill_of: Mapping[str, Fill],
) -> Figure:
    """The free-body diagram of the common node, of the base nodes, or of the whole structure."""
    sketch = Sketch(scene.labels)
    base, stub = (-20.0, 9.0) if frame.is_vertical else (-40.0, 18.0)
    for outline in outlines:
        member = outline.member
        if body.contains(member):
            draw_member(sketch, frame, outline, base, 0, fill_of[member.name])
        elif cut := body.cuts.get(member.name):
            root, outward = (0.0, -1) if group.common_node in body.nodes else (base, 1)
            _draw_stub(sketch, frame, outline, root, root + outward * stub, fill_of[member.name])
            copies = sum(other.member == member for other in outlines)
            lines = _divided(arrow_lines(cut), copies if outline.is_wall else 1)
            if not outline.is_wall and copies < member.count:
                lines = [(key, caption(f"{member.count} ") + words) for key, words in lines]
            face = frame.at(root + outward * stub, outline.middle)
            force(sketch, face, frame.direction(outward), cut.sense > 0, lines, 8, label_beyond=True)
    for node in dict.fromkeys(group.base_node(outline.member) for outline in outlines):
        if node in body.nodes:
            own = [outline for outline in outlines if group.base_node(outline.member) == node]
            _draw_base_reaction(sketch, scene, group, frame, own, base, body)
    if group.common_node in body.nodes:
        near, far = min(outline.near for outline in outlines), max(outline.far for outline in outlines)
        sketch.polygon(
            frame.rectangle(0, _FREE_BODY_PLATE, near - _FREE_BODY_OVERHANG, far + _FREE_BODY_OVERHANG),
            RIGID_FILL,
        )
        offset = ECCENTRICITY * bool(scene.options.get("eccentric"))
        if offset:
            draw_eccentricity(sketch, frame, _FREE_BODY_PLATE, offset, 0)
        draw_end_load(sketch, scene, frame, group.common_node, group.sense, (_FREE_BODY_PLATE, offset), 1)
    forward = frame.direction(group.sense)
    return finish_figure(sketch, describe_free_body(scene, sketch, body, forward), forward, with_note=False)


def _divided(lines: Lines, count: int) -> Lines:
    return [(key, words + caption(f"/{count}")) for key, words in lines] if count > 1 else lines


def _draw_stub(sketch: Sketch, frame: Frame, outline: Outline, root: float, end: float, fill: Fill) -> None:
    if outline.member.stiffness is not None:
        draw_member(sketch, frame, outline, root, end, fill)
        return
    face = break_line(frame.at(end, outline.near), frame.at(end, outline.far))
    sketch.polygon([frame.at(root, outline.near), *face, frame.at(root, outline.far)], fill)


def _draw_base_reaction(
    sketch: Sketch,
    scene: Scene,
    group: Parallel,
    frame: Frame,
    outlines: Sequence[Outline],
    base: float,
    body: FreeBody,
) -> None:
    """The reaction at a base node. Copies of one member share it; different members get a plate for it."""
    node = group.base_node(outlines[0].member)
    faces = [(base, outline.middle) for outline in outlines]
    if len({outline.member for outline in outlines}) > 1:
        near, far = min(outline.near for outline in outlines), max(outline.far for outline in outlines)
        sketch.polygon(
            frame.rectangle(
                base - _FREE_BODY_PLATE, base, near - _FREE_BODY_OVERHANG, far + _FREE_BODY_OVERHANG
            ),
            RIGID_FILL,
        )
        faces = [
            (base - _FREE_BODY_PLATE, (near + far) / 2 + ECCENTRICITY * bool(scene.options.get("eccentric")))
        ]
    if reaction := body.reactions.get(node):
        lines = _divided(arrow_lines(reaction), len(faces))
        for face in faces:
            force(sketch, frame.at(*face), frame.backward, reaction.sense != group.sense, lines, 8, True)
    else:
        draw_end_load(sketch, scene, frame, node, group.sense, faces[0], -1)
