"""A rigid platform on pillars, or hung from rods."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import fmean

from probgen.graphics.dimensions import measure
from probgen.graphics.geometry import UP, Frame, diagonal
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch, room_for
from probgen.graphics.symbols import GAP, WALL_DEPTH
from probgen.models.axial.figures.arrangements import Fan
from probgen.models.axial.figures.describing import describe
from probgen.models.axial.figures.finishing import finish
from probgen.models.axial.figures.materials import RIGID, fills
from probgen.models.axial.figures.parallel.ends import draw_end_load, write_head
from probgen.models.axial.figures.parallel.lanes import (
    Lane,
    draw_lane,
    draw_shortfall,
    in_order,
    lane_lines,
    length_lines,
    shortfalls,
    spread_lanes,
)
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import breadth, clamped, scaled
from probgen.models.axial.structure import Member

_THICKNESS = 4.2
_OVERHANG = 4.6
_LONGEST = 30.0
_SHORTEST = 18.0


def breadths(members: Sequence[Member]) -> dict[str, float]:
    """The drawn width of each member. Slender members are drawn narrower than stocky ones."""
    sizes = [max(breadth(member)) for member in members]
    true_scale = _LONGEST / max(member.length or 1e-9 for member in members)
    largest = clamped(2.2 + max(sizes) * true_scale * 1.2, 2.8, 7)
    drawn = scaled(sizes, largest, 1.7)
    return {member.name: size or 3.6 for member, size in zip(members, drawn, strict=True)}


def draw_platform(scene: Scene, fan: Fan, frame: Frame) -> Figure:
    """A rigid platform that stands on pillars or hangs from rods."""
    members, sketch, fill_of = scene.structure.members, Sketch(scene.labels), fills(scene)
    short = shortfalls(sketch, scene, fan)
    notes, feet = _notes(sketch, scene, fan, short), _feet(members, frame)
    lengths = _lengths(sketch, scene, fan, feet)
    lanes = spread_lanes(members, breadths(members), _pitch(frame, members, notes, lengths, short))
    _draw_ground(sketch, scene, fan, frame, lanes, feet)
    for lane in lanes:
        name = lane.member.name
        draw_lane(sketch, frame, lane, feet[name], -GAP * (name in short), fill_of[name])
    near, far = lanes[-1].near - _OVERHANG, lanes[0].far + _OVERHANG
    sketch.polygon(frame.block(0, _THICKNESS, near, far), RIGID)
    draw_end_load(sketch, scene, frame, fan.head, fan.sense, (_THICKNESS, 0), 1)
    write_head(sketch, scene, fan, frame, _THICKNESS, near)
    _write_feet(sketch, scene, fan, frame, lanes, feet)
    for member in members:
        own = [lane for lane in lanes if lane.member == member]
        top = -GAP * (member.name in short)
        draw_shortfall(sketch, frame, short.get(member.name, []), own[-1].near, (top, 0))
        _draw_length(sketch, frame, lengths.get(member.name, []), own[0], (feet[member.name], top))
    for lane in lanes:
        behind = frame.at(min(feet.values()) - WALL_DEPTH, lane.middle)
        sketch.write(notes[lane.member.name], [Spot(behind, frame.backward)])
    carried = "is held by" if not frame.is_upright else "stands on" if frame.forward == UP else "hangs from"
    opening = f"A rigid platform, {fan.head}, {carried} members side by side"
    return finish(sketch, describe(scene, opening, frame.way(fan.sense)), frame.way(fan.sense))


def _feet(members: Sequence[Member], frame: Frame) -> dict[str, float]:
    """The position of each member's base along the frame, measured from the platform."""
    usual = fmean([member.length for member in members if member.length] or [1])
    lengths = scaled([member.length or usual for member in members], _LONGEST, _SHORTEST)
    stretch = 1 if frame.is_upright else 1.7
    # Nearly equal lengths are drawn equal, because a tiny step would look like a drawing error.
    return {
        member.name: -stretch * (_LONGEST if length > _LONGEST - 0.4 else length)
        for member, length in zip(members, lengths, strict=True)
    }


def _lengths(sketch: Sketch, scene: Scene, fan: Fan, feet: Mapping[str, float]) -> dict[str, Lines]:
    lengths: dict[str, Lines] = {}
    for level in dict.fromkeys(feet.values()):
        alike = [it for it in dict.fromkeys(in_order(scene.structure.members)) if feet[it.name] == level]
        lengths |= length_lines(sketch, scene, fan, alike)
    return lengths


def _notes(sketch: Sketch, scene: Scene, fan: Fan, short: Mapping[str, Lines]) -> dict[str, Lines]:
    members = scene.structure.members
    lanes = spread_lanes(members, breadths(members), 0)
    written = {key for lines in short.values() for key, _ in lines}
    notes: dict[str, Lines] = {}
    for member in members:
        movement = f"support.{fan.foot(member)}.movement"
        moves = sketch.lines(movement) if movement not in written else []
        notes[member.name] = [*lane_lines(sketch, lanes, member, written), *moves]
        written.add(movement)
    return notes


def _pitch(
    frame: Frame,
    members: Sequence[Member],
    notes: Mapping[str, Lines],
    lengths: Mapping[str, Lines],
    short: Mapping[str, Lines],
) -> float:
    """The spacing of the members, wide enough for their notes and for the dimensions between them."""

    def room(lines: Lines | None, margin: float) -> float:
        return frame.split(room_for(lines))[1] + margin if lines else 0

    order, sizes = [member.name for member in in_order(members)], breadths(members)
    needs = [17.0 if len(order) < 5 else 12.0]
    for place, (before, after) in enumerate(pairwise(order), start=1):
        gap = room(short.get(before), 5.6) * (before not in order[place:])
        length = room(lengths.get(after), 4.5) * (after not in order[:place])
        needs.append(max(gap + 4 * bool(length), length) + (sizes[before] + sizes[after]) / 2)
        needs.append((room(notes[before], 1.7) + room(notes[after], 1.7)) / 2)
    return max(needs)


def _draw_ground(
    sketch: Sketch, scene: Scene, fan: Fan, frame: Frame, lanes: Sequence[Lane], feet: Mapping[str, float]
) -> None:
    """The support under the members. It is stepped, so that the platform is level if their lengths differ."""
    profile = [(feet[lanes[0].member.name], lanes[0].far + _OVERHANG + 1)]
    for before, after in pairwise(lanes):
        first, second = feet[before.member.name], feet[after.member.name]
        if first != second:
            riser = before.near - 3 if first > second else after.far + _OVERHANG
            profile += [(first, riser), (second, riser)]
    profile.append((feet[lanes[-1].member.name], lanes[-1].near - _OVERHANG - 1))
    back = min(feet.values()) - WALL_DEPTH
    face = [frame.at(*point) for point in profile]
    behind = [frame.at(back, profile[-1][1]), frame.at(back, profile[0][1])]
    if scene.structure.supports:
        sketch.polygon(face + behind, "hatched", "none")
        sketch.line(face, "heavy")
    else:
        sketch.polygon(face + behind, RIGID)
        draw_end_load(sketch, scene, frame, fan.foot(lanes[0].member), fan.sense, (back, 0), -1)


def _write_feet(
    sketch: Sketch, scene: Scene, fan: Fan, frame: Frame, lanes: Sequence[Lane], feet: Mapping[str, float]
) -> None:
    for node, lane in {fan.foot(lane.member): lane for lane in lanes}.items():
        corner = frame.at(feet[lane.member.name] + 0.3, lane.near)
        letter = sketch.letter_lines(node, bool(scene.options.get("letters")))
        sketch.write(letter, [Spot(corner, diagonal(frame.forward, frame.note_side))])


def _draw_length(sketch: Sketch, frame: Frame, lines: Lines, lane: Lane, ends: tuple[float, float]) -> None:
    (foot, top), across = ends, lane.far + 2.6
    if lines and top:
        sketch.line([frame.at(top, lane.far + 0.7), frame.at(top, across + 1.1)], "thin")
    measure(sketch, lines, frame.at(foot, across), frame.at(top, across), frame.dimension_side)
