"""A rigid platform on pillars, or hung from rods."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import fmean

from probgen.figures.arrangements import Fan
from probgen.figures.describing import describe
from probgen.figures.dimensions import measure
from probgen.figures.finishing import finish
from probgen.figures.geometry import Frame, diagonal
from probgen.figures.materials import RIGID, fills
from probgen.figures.parallel.ends import draw_end_load, write_head
from probgen.figures.parallel.lanes import (
    Lane,
    draw_lane,
    draw_shortfall,
    in_order,
    lane_lines,
    shortfalls,
    spread_lanes,
)
from probgen.figures.placing import Lines, Spot
from probgen.figures.scene import Scene
from probgen.figures.sections import breadth, clamped, scaled
from probgen.figures.shapes import Figure
from probgen.figures.sketch import Sketch, room_for
from probgen.figures.symbols import GAP, WALL_DEPTH
from probgen.mechanics.structure import Member

_THICKNESS = 4.2
_OVERHANG = 4.6
_LONGEST = 32.0
_SHORTEST = 19.0


def breadths(members: Sequence[Member]) -> dict[str, float]:
    """Wires stay thin and pillars stout."""
    sizes = [max(breadth(member)) for member in members]
    true_scale = _LONGEST / max(member.length or 1e-9 for member in members)
    largest = clamped(2.2 + max(sizes) * true_scale * 1.2, 2.8, 8)
    drawn = scaled(sizes, largest, 1.7)
    return {member.name: size or 3.6 for member, size in zip(members, drawn, strict=True)}


def draw_platform(scene: Scene, fan: Fan, frame: Frame) -> Figure:
    members, sketch = scene.structure.members, Sketch(scene.labels)
    short = shortfalls(sketch, scene, fan)
    notes = _notes(sketch, scene, fan, short)
    lanes = spread_lanes(members, breadths(members), _pitch(sketch, frame, members, notes, short))
    usual = fmean([member.length for member in members if member.length] or [1])
    lengths = scaled([member.length or usual for member in members], _LONGEST, _SHORTEST)
    stretch = 1 if frame.is_upright else 1.7
    feet = {member.name: -length * stretch for member, length in zip(members, lengths, strict=True)}
    _draw_ground(sketch, scene, fan, frame, lanes, feet)
    fill_of = fills(scene)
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
        _draw_length(sketch, frame, own[0], feet[member.name], top)
    for lane in {lane.member.name: lane for lane in lanes}.values():
        along = max(feet.values()) * (0.66 if short.get(lane.member.name) else 0.5)
        reach = lane.middle - lane.near + 2.6
        sketch.note(notes[lane.member.name], frame.at(along, lane.middle), frame.note_side, reach)
    carried = {(0, -1): "stands on", (0, 1): "hangs from"}.get((int(frame.forward[0]), int(frame.forward[1])))
    opening = f"A rigid platform, {fan.head}, {carried or 'is held by'} members side by side"
    return finish(sketch, describe(scene, opening, frame.way(fan.sense)), frame.way(fan.sense))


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
    sketch: Sketch,
    frame: Frame,
    members: Sequence[Member],
    notes: Mapping[str, Lines],
    short: Mapping[str, Lines],
) -> float:
    """Wide enough for each bay to hold one member's note and the next one's length."""
    order, sizes = in_order(members), breadths(members)
    needs = [14.0]
    for place, (before, after) in enumerate(pairwise(order), start=1):
        note = length = 0.0
        if before not in order[place:]:
            note = max(
                frame.split(room_for(lines))[1] + 4 + extra if lines else 0
                for lines, extra in ((notes[before.name], 0), (short.get(before.name, []), 0.5))
            )
        if after not in order[:place] and (lines := sketch.lines(f"member.{after.name}.length")):
            length = frame.split(room_for(lines))[1] + 4.2
        needs.append(note + length + 1.2 + (sizes[before.name] + sizes[after.name]) / 2)
    return max(needs)


def _draw_ground(
    sketch: Sketch, scene: Scene, fan: Fan, frame: Frame, lanes: Sequence[Lane], feet: Mapping[str, float]
) -> None:
    """Stepped, so that each member keeps its own length and the platform is level."""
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


def _draw_length(sketch: Sketch, frame: Frame, lane: Lane, foot: float, top: float) -> None:
    lines = sketch.lines(f"member.{lane.member.name}.length")
    across = lane.far + 2.8
    if lines and top:
        sketch.line([frame.at(top, lane.far + 0.7), frame.at(top, across + 1.1)], "thin")
    measure(sketch, lines, frame.at(foot, across), frame.at(top, across), frame.dimension_side)
