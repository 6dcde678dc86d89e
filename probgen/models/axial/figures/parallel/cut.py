"""The free body of members side by side: the head with a stub of each, their feet, or the whole."""

from collections.abc import Mapping, Sequence

from probgen.graphics.geometry import Frame
from probgen.graphics.placement import Lines
from probgen.graphics.shapes import Figure, Fill
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import broken_edge, force
from probgen.graphics.text import caption
from probgen.models.axial.figures.arrangements import Fan
from probgen.models.axial.figures.cutting import Part, arrow_lines
from probgen.models.axial.figures.describing import describe_free_body
from probgen.models.axial.figures.finishing import finish
from probgen.models.axial.figures.materials import RIGID
from probgen.models.axial.figures.parallel.ends import ECCENTRICITY, draw_eccentricity, draw_end_load
from probgen.models.axial.figures.parallel.lanes import Lane, draw_lane
from probgen.models.axial.figures.scene import Scene

_PLATE = 3.0
_OVERHANG = 2.5


def draw_cut(
    scene: Scene, fan: Fan, frame: Frame, lanes: Sequence[Lane], part: Part, fill_of: Mapping[str, Fill]
) -> Figure:
    """The free-body diagram of the common node, of the base nodes, or of the whole structure."""
    sketch = Sketch(scene.labels)
    foot, stub = (-20.0, 9.0) if frame.is_upright else (-40.0, 18.0)
    for lane in lanes:
        member = lane.member
        if part.holds(member):
            draw_lane(sketch, frame, lane, foot, 0, fill_of[member.name])
        elif cut := part.cuts.get(member.name):
            root, outward = (0.0, -1) if fan.head in part.nodes else (foot, 1)
            _draw_stub(sketch, frame, lane, root, root + outward * stub, fill_of[member.name])
            copies = sum(other.member == member for other in lanes)
            lines = _shared(arrow_lines(cut), copies if lane.is_wall else 1)
            if not lane.is_wall and copies < member.count:
                lines = [(key, caption(f"{member.count} ") + words) for key, words in lines]
            face = frame.at(root + outward * stub, lane.middle)
            force(sketch, face, frame.way(outward), cut.sense > 0, lines, 8, label_beyond=True)
    for node in dict.fromkeys(fan.foot(lane.member) for lane in lanes):
        if node in part.nodes:
            own = [lane for lane in lanes if fan.foot(lane.member) == node]
            _draw_foot(sketch, scene, fan, frame, own, foot, part)
    if fan.head in part.nodes:
        near, far = min(lane.near for lane in lanes), max(lane.far for lane in lanes)
        sketch.polygon(frame.block(0, _PLATE, near - _OVERHANG, far + _OVERHANG), RIGID)
        offset = ECCENTRICITY * bool(scene.options.get("eccentric"))
        if offset:
            draw_eccentricity(sketch, frame, _PLATE, offset, 0)
        draw_end_load(sketch, scene, frame, fan.head, fan.sense, (_PLATE, offset), 1)
    forward = frame.way(fan.sense)
    return finish(sketch, describe_free_body(scene, part, forward), forward, with_note=False)


def _shared(lines: Lines, ways: int) -> Lines:
    return [(key, words + caption(f"/{ways}")) for key, words in lines] if ways > 1 else lines


def _draw_stub(sketch: Sketch, frame: Frame, lane: Lane, root: float, end: float, fill: Fill) -> None:
    if lane.member.stiffness is not None:
        draw_lane(sketch, frame, lane, root, end, fill)
        return
    face = broken_edge(frame.at(end, lane.near), frame.at(end, lane.far))
    sketch.polygon([frame.at(root, lane.near), *face, frame.at(root, lane.far)], fill)


def _draw_foot(
    sketch: Sketch, scene: Scene, fan: Fan, frame: Frame, lanes: Sequence[Lane], foot: float, part: Part
) -> None:
    """The reaction at a base node. Copies of one member share it; different members get a plate for it."""
    node = fan.foot(lanes[0].member)
    faces = [(foot, lane.middle) for lane in lanes]
    if len({lane.member for lane in lanes}) > 1:
        near, far = min(lane.near for lane in lanes), max(lane.far for lane in lanes)
        sketch.polygon(frame.block(foot - _PLATE, foot, near - _OVERHANG, far + _OVERHANG), RIGID)
        faces = [(foot - _PLATE, (near + far) / 2 + ECCENTRICITY * bool(scene.options.get("eccentric")))]
    if reaction := part.reactions.get(node):
        lines = _shared(arrow_lines(reaction), len(faces))
        for face in faces:
            force(sketch, frame.at(*face), frame.backward, reaction.sense != fan.sense, lines, 8, True)
    else:
        draw_end_load(sketch, scene, frame, node, fan.sense, faces[0], -1)
