"""Members that lie side by side but are free of each other, such as two pipes."""

from probgen.common.errors import InputError
from probgen.graphics.dimensions import dimension
from probgen.graphics.geometry import DIRECTIONS, Frame
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch, room_for
from probgen.graphics.symbols import wall
from probgen.models.axial.figures.describing import describe
from probgen.models.axial.figures.finishing import finish
from probgen.models.axial.figures.materials import fills
from probgen.models.axial.figures.parallel.ends import draw_end_load
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import scaled

_HALF = 2.2
# Lengths that differ at all are drawn at least this much apart.
_LEAST_DIFFERENCE = 4.0


def draw_separate(scene: Scene) -> Figure:
    """Members that lie side by side but are not joined, such as two pipes."""
    members, sketch, fill_of = scene.structure.members, Sketch(scene.labels), fills(scene)
    _check(scene)
    frame = Frame(DIRECTIONS[scene.direction or "right"])
    true_lengths = sorted({member.length or 0 for member in members})
    lengths, reached = {}, 0.0
    for true, drawn in zip(
        true_lengths, scaled(true_lengths, 36 if frame.is_upright else 80, 28), strict=True
    ):
        lengths[true] = reached = max(drawn, reached + _LEAST_DIFFERENCE)
    across = 0.0
    for member in members:
        length, lines = lengths[member.length or 0], sketch.lines(f"member.{member.name}.length")
        note = [
            *sketch.letter_lines(member.end, bool(scene.options.get("letters"))),
            *sketch.counted_lines(member.name, member.count),
        ]
        across += frame.split(room_for(note))[1] + 1.5 + _HALF if frame.is_upright else _HALF + 2
        sketch.polygon(frame.block(0, length, across - _HALF, across + _HALF), fill_of[member.name])
        for side in (-1, 1) if member.inner_diameter else ():
            sketch.line([frame.at(along, across + side * (_HALF - 0.8)) for along in (0, length)], "hidden")
        ends = frame.at(0, across + _HALF), frame.at(length, across + _HALF)
        dimension(sketch, lines, *ends, frame.dimension_side, 3.2)
        draw_end_load(sketch, scene, frame, member.end, 1, (length, across), 1)
        beside = Spot(frame.at(length / 2, across - _HALF), frame.note_side)
        sketch.write(
            note, [Spot(frame.at(length + 1, across), frame.forward)] * (not frame.is_upright) + [beside]
        )
        across += _HALF + 4.5 + frame.split(room_for(lines))[1]
    if scene.structure.supports:
        wall(sketch, frame.at(0, -1), frame.at(0, across - 1), frame.backward)
    else:
        sketch.line([frame.at(0, -1), frame.at(0, across - 1)], "centre")
    opening = "Separate members lie side by side, with one end of each in line"
    return finish(sketch, describe(scene, opening, frame.forward), frame.forward)


def _check(scene: Scene) -> None:
    members = scene.structure.members
    starts, ends = {member.start for member in members}, {member.end for member in members}
    held = {support.node for support in scene.structure.supports}
    if len(ends) < len(members) or ends & (starts | held) or not all(member.length for member in members):
        raise InputError(
            "the separate style needs bars that each run from a support to a free end of their own."
        )
