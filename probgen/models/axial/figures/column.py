"""A reinforced concrete column: its elevation under load, and its cross-section."""

import math

from probgen.common.errors import InputError
from probgen.graphics.dimensions import dimension
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Box, Frame, moved
from probgen.graphics.shapes import Figure, Point
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import wall
from probgen.models.axial.figures.arrangements import Fan, as_fan
from probgen.models.axial.figures.column_section import Section, section_of
from probgen.models.axial.figures.cutting import Part
from probgen.models.axial.figures.describing import describe
from probgen.models.axial.figures.finishing import finish
from probgen.models.axial.figures.materials import RIGID
from probgen.models.axial.figures.options import Options
from probgen.models.axial.figures.parallel.cut import draw_cut
from probgen.models.axial.figures.parallel.ends import draw_end_load, write_head
from probgen.models.axial.figures.parallel.lanes import Lane
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import area
from probgen.models.axial.structure import Member

OPTIONS: Options = {
    "width": float,
    "depth": float,
    "diameter": float,
    "bars": float,
    "bar_diameter": float,
    "round": bool,
}

_FRAME = Frame(UP)
_HEIGHT = 31.0
_HALF_SHAFT = 6.0
_PLATE = 2.0


def draw(scene: Scene) -> Figure:
    fan, concrete, steel = _parts(scene)
    sketch, section = Sketch(scene.labels), section_of(scene)
    _draw_elevation(sketch, scene, fan, section)
    lengths = sketch.said_once(sketch.lines(f"member.{concrete.name}.length", f"member.{steel.name}.length"))
    dimension(sketch, lengths, (-_HALF_SHAFT, _HEIGHT), (-_HALF_SHAFT, 0), LEFT, 5)
    centre = (_HALF_SHAFT + 6 + max(section.half_width + 3, 15), _HEIGHT - section.half_depth)
    _draw_section(sketch, section, centre)
    _write_notes(sketch, section, centre, concrete, steel)
    opening = f"An upright concrete column with steel bars along it, beside its {section.shape} cross-section"
    return finish(sketch, describe(scene, opening, _FRAME.way(fan.sense)), _FRAME.way(fan.sense))


def free_body(scene: Scene, part: Part) -> Figure:
    """Half of the steel is drawn on each side of the column."""
    fan, concrete, steel = _parts(scene)
    lanes = [Lane(concrete, -12, 12), Lane(steel, -9.3, -8.1, True), Lane(steel, 8.1, 9.3, True)]
    return draw_cut(scene, fan, _FRAME, lanes, part, {concrete.name: "speckled", steel.name: "black"})


def _parts(scene: Scene) -> tuple[Fan, Member, Member]:
    fan, members = as_fan(scene.structure), scene.structure.members
    if not fan or len(members) != 2 or any(member.stiffness is not None for member in members):
        raise InputError(
            "the column layout needs two bars, concrete and steel, between a support and one node."
        )
    steel, concrete = sorted(
        members,
        key=lambda it: ("concrete" in scene.materials.get(it.name, "").casefold(), area(it) * it.count),
    )
    return fan, concrete, steel


def _draw_elevation(sketch: Sketch, scene: Scene, fan: Fan, section: Section) -> None:
    wall(sketch, (-_HALF_SHAFT - 4, _HEIGHT), (_HALF_SHAFT + 4, _HEIGHT), DOWN)
    sketch.polygon(Box(-_HALF_SHAFT, 0, _HALF_SHAFT, _HEIGHT).corners, "speckled")
    previous = math.inf
    for x in sorted((abs(x) / section.half_width * _HALF_SHAFT for x, _ in section.bars), reverse=True):
        # Bars that would merge in this narrow view are left out.
        if previous - x > 1.5 and not 0.01 < x < 0.8:
            previous = x
            for side in (-1, 1):
                sketch.line([(side * x, 0), (side * x, _HEIGHT)], "heavy")
    sketch.polygon(Box(-_HALF_SHAFT - 1.2, -_PLATE, _HALF_SHAFT + 1.2, 0).corners, RIGID)
    draw_end_load(sketch, scene, _FRAME, fan.head, fan.sense, (_PLATE, 0), 1)
    write_head(sketch, scene, fan, _FRAME, _PLATE, -_HALF_SHAFT - 1.2)


def _draw_section(sketch: Sketch, section: Section, centre: Point) -> None:
    x, y = centre
    box = Box(x - section.half_width, y - section.half_depth, x + section.half_width, y + section.half_depth)
    if section.is_round:
        sketch.circle(centre, section.half_width, "speckled")
    else:
        sketch.polygon(box.corners, "speckled")
    for bar in section.bars:
        sketch.circle(moved(centre, bar, 1), section.bar_radius, "black", "none")
    level = y if section.is_round else box.bottom
    across = sketch.lines("section.diameter", "section.width")
    dimension(sketch, across, (box.left, level), (box.right, level), DOWN, box.bottom - level + 3.8)
    dimension(
        sketch, sketch.lines("section.depth"), (box.right, box.top), (box.right, box.bottom), RIGHT, 3.2
    )


def _write_notes(sketch: Sketch, section: Section, centre: Point, concrete: Member, steel: Member) -> None:
    bar = max(section.bars, key=lambda bar: 0.6 * bar[0] - bar[1])
    lines = [*sketch.member_lines(steel.name), *sketch.lines("section.bars")]
    patches = [(share * section.half_width, -0.35 * section.half_depth) for share in (-0.3, -0.4, -0.5, -0.6)]
    above = [x for x, y in section.bars if y < patches[0][1] + 2]
    patch = max(patches, key=lambda at: min((abs(at[0] - x) for x in above), default=0))
    clear = moved(centre, UP, section.half_depth + 2.5)
    for words, point, lean in ((sketch.member_lines(concrete.name), patch, -1), (lines, bar, 1)):
        target = moved(centre, point, 1)
        sketch.note(words, target, UP, target[1] - clear[1], lean)
