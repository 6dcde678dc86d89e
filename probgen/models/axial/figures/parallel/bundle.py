"""Strips, or a rod in tubes, between end plates."""

from collections.abc import Container, Sequence

from probgen.graphics.dimensions import dimension
from probgen.graphics.geometry import Frame, diagonal
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch, room_for
from probgen.graphics.symbols import GAP
from probgen.models.axial.figures.arrangements import Fan
from probgen.models.axial.figures.describing import describe
from probgen.models.axial.figures.finishing import finish, level_room
from probgen.models.axial.figures.materials import RIGID, fills
from probgen.models.axial.figures.parallel.end_views import (
    draw_rings,
    draw_strips,
    end_view_keys,
    end_view_room,
)
from probgen.models.axial.figures.parallel.ends import (
    ECCENTRICITY,
    draw_eccentricity,
    draw_end_load,
    write_head,
)
from probgen.models.axial.figures.parallel.lanes import (
    Lane,
    draw_lane,
    draw_shortfall,
    lane_lines,
    length_lines,
    ring_lanes,
    shortfalls,
    strip_lanes,
)
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import clamped
from probgen.models.axial.figures.supports import end_wall, support_labels

_PLATE = 2.4
_OVERHANG = 2.0


def draw_bundle(scene: Scene, fan: Fan, frame: Frame, is_round: bool) -> Figure:
    """Strips, or a rod in tubes, between end plates."""
    members, sketch, fill_of = scene.structure.members, Sketch(scene.labels), fills(scene)
    is_eccentric = bool(scene.options.get("eccentric"))
    lanes = ring_lanes(members, 9, 1.4) if is_round else strip_lanes(members, 27 if is_eccentric else 12, 2.2)
    half = max(lane.far for lane in lanes)
    foot = (
        -32.0
        if frame.is_upright
        else -clamped(level_room(scene) - end_view_room(sketch, members, is_round), 32, 52)
    )
    has_one_foot = len({fan.foot(member) for member in members}) == 1
    short = shortfalls(sketch, scene, fan)
    if has_one_foot and len(short) == len(members):
        short = {}
    for lane in lanes:
        draw_lane(sketch, frame, lane, foot, -GAP * (lane.member.name in short), fill_of[lane.member.name])
    if is_round:
        sketch.line([frame.at(foot), frame.at(0)], "centre")
    offset = ECCENTRICITY * is_eccentric
    _draw_foot(sketch, scene, fan, frame, foot, half, offset)
    sketch.polygon(frame.block(0, _PLATE, -half - _OVERHANG, half + _OVERHANG), RIGID)
    if is_eccentric:
        draw_eccentricity(sketch, frame, _PLATE, offset, foot)
    draw_end_load(sketch, scene, frame, fan.head, fan.sense, (_PLATE, offset), 1)
    write_head(sketch, scene, fan, frame, _PLATE, -half - _OVERHANG)
    for name, lines in short.items():
        edge = min(lane.near for lane in lanes if lane.member.name == name)
        draw_shortfall(sketch, frame, lines, min(edge, -half), (-GAP, 0), _OVERHANG + 2.2)
    draw_lengths(sketch, scene, fan, frame, (foot, half), short)
    written = {key for lines in short.values() for key, _ in lines} | end_view_keys(members, is_round)
    draw_notes(sketch, frame, lanes, written, (foot, -8.0 * bool(short)))
    if sketch.lines(*end_view_keys(members, is_round)) or (is_round and not frame.is_upright):
        (draw_rings if is_round else draw_strips)(sketch, frame, lanes, fill_of, foot / 2)
    opening = "Members one inside another, in section" if is_round else "Strips side by side"
    forward = frame.way(fan.sense)
    return finish(
        sketch, describe(scene, f"{opening}, joined to a rigid plate at {fan.head}", forward), forward
    )


def _draw_foot(
    sketch: Sketch, scene: Scene, fan: Fan, frame: Frame, foot: float, half: float, offset: float
) -> None:
    supports = scene.structure.supports
    node = fan.foot(scene.structure.members[0])
    edge, face = half + _OVERHANG, foot
    support = min(supports, key=lambda it: bool(it.gap), default=None)
    if not support or support.gap:
        face = foot - _PLATE
        sketch.polygon(frame.block(face, foot, -edge, edge), RIGID)
        draw_end_load(sketch, scene, frame, node, fan.sense, (face, offset), -1)
    if support:
        end_wall(sketch, frame, support, face, -1, -edge - 1.5, edge + 1.5)
        support_labels(sketch, frame, support, (face, -edge), -1, -edge - 1.5, fan.sense)
    letter = sketch.letter_lines(node, bool(scene.options.get("letters")))
    sketch.write(letter, [Spot(frame.at(foot + 0.3, -half), diagonal(frame.forward, frame.note_side))])


def draw_lengths(
    sketch: Sketch,
    scene: Scene,
    fan: Fan,
    frame: Frame,
    corner: tuple[float, float],
    short: Container[str] = (),
) -> None:
    """Dimensions each member's length from `corner`, which is at the base, as (along, across)."""
    lengths, offset = length_lines(sketch, scene, fan, scene.structure.members), 6.0
    for name in sorted(lengths, key=lambda name: name not in short):
        end = frame.at(-GAP * (name in short), corner[1])
        dimension(sketch, lengths[name], frame.at(*corner), end, frame.dimension_side, offset)
        offset += frame.split(room_for(lengths[name]))[1] + (3 if frame.is_upright else 1.2)


def draw_notes(
    sketch: Sketch, frame: Frame, lanes: Sequence[Lane], written: set[str], stretch: tuple[float, float]
) -> None:
    """Spaces the members' notes evenly over `stretch`, each with a leader to its own member."""
    nearest = {lane.member.name: lane for lane in sorted(lanes, key=lambda lane: -lane.near)}
    noted = [
        (lane, lines)
        for lane in nearest.values()
        if (lines := lane_lines(sketch, lanes, lane.member, written))
    ]
    edge = min(lane.near for lane in lanes)
    for place, (lane, lines) in enumerate(noted):
        along = stretch[0] + (stretch[1] - stretch[0]) * (place + 0.5) / len(noted)
        across = lane.middle if lane.is_wall or lane.middle else lane.near / 2
        sketch.note(lines, frame.at(along, across), frame.note_side, across - edge + 3.5)
