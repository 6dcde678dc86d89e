"""The network layout: a schematic of any structure, not to scale, with each node drawn as a plate."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from probgen.common.errors import InputError
from probgen.graphics.geometry import DIRECTIONS, Frame, between, clamped, diagonal, moved
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch, text_size
from probgen.graphics.symbols import break_line, finish_figure, force, force_arrow, joint, spring
from probgen.models.axial.figures.arrangements import outward
from probgen.models.axial.figures.descriptions import describe, describe_free_body
from probgen.models.axial.figures.free_bodies import FreeBody, arrow_lines
from probgen.models.axial.figures.scene import (
    RIGID_FILL,
    Scene,
    available_width,
    end_wall,
    fills,
    support_labels,
)
from probgen.models.axial.structure import Member, Structure, Support
from probgen.models.figure_options import Options

OPTIONS: Options = {}

_HALF = 1.5
_PLATE_HALF = 0.7
_PLATE_OVERHANG = 3.2


@dataclass(frozen=True)
class _Geometry:
    structure: Structure
    frame: Frame
    column: float
    # `along` is by node, and `across` is by member.
    along: dict[str, float]
    across: dict[str, float]

    def span(self, node: str) -> tuple[float, float]:
        rows = [self.across[it.name] for it in self.structure.members if node in (it.start, it.end)]
        return min(rows) - _PLATE_OVERHANG, max(rows) + _PLATE_OVERHANG

    def outward(self, node: str) -> int:
        return outward(self.structure.members, node)


def draw(scene: Scene) -> Figure:
    sketch = Sketch(scene.labels)
    notes = {
        member.name: [
            *sketch.member_lines_with_count(member.name, member.count),
            *sketch.lines(f"member.{member.name}.length"),
        ]
        for member in scene.structure.members
    }
    geometry = _geometry(scene, notes)
    for support in scene.structure.supports:
        _draw_support(sketch, geometry, support)
    _draw_bodies(
        sketch,
        scene,
        geometry,
        FreeBody(frozenset(geometry.along), {}, {}),
        {it.node for it in scene.structure.supports},
    )
    for member in scene.structure.members:
        first, last = (
            geometry.frame.at(geometry.along[node], geometry.across[member.name] - _HALF - 0.3)
            for node in (member.start, member.end)
        )
        spots = [
            Spot(between(first, last, fraction), geometry.frame.note_side)
            for fraction in (0.5, 0.3, 0.7, 0.15, 0.85)
        ]
        sketch.write(notes[member.name], spots, is_note=True)
    opening = "A schematic, not to scale, in which each node is a rigid plate"
    return finish_figure(
        sketch, describe(scene, sketch, opening, geometry.frame.forward), geometry.frame.forward
    )


def free_body(scene: Scene, body: FreeBody) -> Figure:
    sketch, geometry = Sketch(scene.labels), _geometry(scene, {})
    for node, arrow in body.reactions.items():
        _draw_force(sketch, geometry, node, arrow.sense, arrow_lines(arrow), side=-1, may_be_axial=True)
    _draw_bodies(sketch, scene, geometry, body, set(body.reactions))
    forward = geometry.frame.forward
    return finish_figure(sketch, describe_free_body(scene, sketch, body, forward), forward, with_note=False)


def _geometry(scene: Scene, notes: Mapping[str, Lines]) -> _Geometry:
    structure, frame = scene.structure, Frame(DIRECTIONS[scene.direction or "right"])
    if not structure.members:
        raise InputError("there is nothing to draw: the structure has no members.")
    if structure.rigid_bars:
        raise InputError(
            "the network layout cannot draw a rigid bar. Remove `layout` to have one chosen automatically."
        )
    ranks = _ranks(structure)
    column = clamped(
        (70 if frame.is_vertical else min(available_width(scene) - 10, 120)) / max(ranks.values()),
        9,
        24 if frame.is_vertical else 42,
    )
    # Nodes of one rank are staggered, so that their plates never merge.
    along = {
        node: rank * column
        + 2.6 * [other for other in ranks if ranks[other] == rank].index(node) * bool(rank)
        for node, rank in ranks.items()
    }
    rows: list[list[Member]] = []
    for member in sorted(structure.members, key=lambda it: (ranks[it.start], ranks[it.end])):
        row = next((row for row in rows if row[-1].end == member.start), None)
        if row is None:
            rows.append(row := [])
        row.append(member)
    across, level = {}, 0.0
    for row in rows:
        level += max(
            9.0, 6 + max(frame.along_across(text_size(notes.get(member.name, [])))[1] for member in row)
        )
        across.update({member.name: level for member in row})
        level += 3.5 * any(load.node in (it.start, it.end) for it in row for load in structure.loads)
    return _Geometry(structure, frame, column, along, across)


def _ranks(structure: Structure) -> dict[str, int]:
    """Each node's column: the number of members on the longest path that leads to it."""
    before = {node: [it.start for it in structure.members if it.end == node] for node in structure.nodes}
    try:
        order = list(TopologicalSorter(before).static_order())
    except CycleError as error:
        raise InputError(
            f"no figure can show this structure: its members form a loop through node {error.args[1][0]}. "
            "Each member's 'to' must lie further along x than its 'from'."
        ) from None
    ranks: dict[str, int] = {}
    for node in order:
        ranks[node] = max((ranks[earlier] + 1 for earlier in before[node]), default=0)
    return ranks


def _draw_bodies(
    sketch: Sketch, scene: Scene, geometry: _Geometry, body: FreeBody, supported: set[str]
) -> None:
    frame, fill_of = geometry.frame, fills(scene)
    ends = []
    for member in scene.structure.members:
        cut = body.cuts.get(member.name)
        if not cut and not body.contains(member):
            continue
        root, far = (member.start, member.end) if member.start in body.nodes else (member.end, member.start)
        direction = frame.direction(1 if root == member.start else -1)
        first = frame.at(geometry.along[root], geometry.across[member.name])
        last = (
            moved(first, direction, 11)
            if cut
            else frame.at(geometry.along[far], geometry.across[member.name])
        )
        if member.stiffness is not None:
            # The coils keep clear of any plate that the spring passes.
            coiled = moved(first, direction, min(math.dist(first, last), geometry.column - 1))
            spring(sketch, first, coiled)
            sketch.line([coiled, last])
        else:
            face = [moved(last, frame.note_side, side * _HALF) for side in (-1, 1)]
            back = [moved(first, frame.note_side, side * _HALF) for side in (1, -1)]
            sketch.polygon([*(break_line(*face) if cut else face), *back], fill_of[member.name])
        if cut:
            force(sketch, last, direction, cut.sense > 0, arrow_lines(cut), 7)
        ends += [first] if cut else [first, last]
    for node in (node for node in geometry.along if node in body.nodes):
        near, far_edge = geometry.span(node)
        at = geometry.along[node]
        sketch.polygon(frame.rectangle(at - _PLATE_HALF, at + _PLATE_HALF, near, far_edge), RIGID_FILL)
        spots = [Spot(frame.at(at, near - lift), frame.note_side) for lift in (0, 0.8)]
        spots.insert(1, Spot(frame.at(at, far_edge + 0.8), frame.dimension_side))
        for sign in (1, -1):
            spots.append(
                Spot(
                    frame.at(at + sign * _PLATE_HALF, near + 1),
                    diagonal(frame.note_side, frame.direction(sign)),
                )
            )
        sketch.write(sketch.letter_lines(node, bool(scene.options.get("letters", True))), spots)
    for end in ends:
        joint(sketch, end)
    for load in scene.structure.loads:
        if load.node in body.nodes:
            lines = sketch.lines(f"load.{load.node}")
            _draw_force(
                sketch, geometry, load.node, load.force, lines, 1, may_be_axial=load.node not in supported
            )


def _draw_force(
    sketch: Sketch, geometry: _Geometry, node: str, sign: float, lines: Lines, side: int, may_be_axial: bool
) -> None:
    """A force on the outer face of an end plate, or else on a tab at one edge of the plate."""
    frame, at, span = geometry.frame, geometry.along[node], geometry.span(node)
    if may_be_axial and (outward := geometry.outward(node)):
        face = frame.at(at + outward * _PLATE_HALF, sum(span) / 2)
        force(sketch, face, frame.direction(outward), (sign >= 0) == (outward > 0), lines)
        return
    edge = span[side > 0]
    tail = frame.at(at, edge + side * 1.2)
    sketch.line([frame.at(at, edge), tail], "heavy")
    tip = moved(tail, frame.direction(sign), 7.5)
    force_arrow(sketch, tail, tip)
    outer = frame.dimension_side if side > 0 else frame.note_side
    sketch.write(
        lines,
        [
            Spot(moved(tip, outer, 0.4), frame.direction(sign)),
            Spot(moved(between(tail, tip), outer, 0.7), outer),
        ],
    )


def _draw_support(sketch: Sketch, geometry: _Geometry, support: Support) -> None:
    frame, at, (near, far) = geometry.frame, geometry.along[support.node], geometry.span(support.node)
    outward = geometry.outward(support.node)
    side = support.side if support.gap is not None else outward or 1
    if side != outward:
        # The members are in the way, so the wall holds a tab on the plate.
        sketch.polygon(frame.rectangle(at - _PLATE_HALF, at + _PLATE_HALF, near - 4, near), RIGID_FILL)
        near, far = near - 4, near + 1
    face = at + side * _PLATE_HALF
    end_wall(sketch, frame, support, face, side, near - 0.5, far + 0.5 * (side == outward))
    support_labels(sketch, frame, support, (face, near), side, near - 0.5)
