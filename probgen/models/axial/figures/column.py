"""The column layout: a reinforced concrete column in elevation, beside its cross-section."""

import math
from dataclasses import dataclass

from probgen.common.errors import InputError
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Box, Frame, Point, arc, clamped, moved
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import dimension, finish_figure, wall
from probgen.models.axial.figures.arrangements import Parallel, as_parallel
from probgen.models.axial.figures.descriptions import describe
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.parallel_members import (
    Outline,
    draw_end_load,
    draw_free_body,
    label_end_plate,
)
from probgen.models.axial.figures.scene import RIGID_FILL, Scene, area
from probgen.models.axial.structure import Member
from probgen.models.figure_options import Options

MAX_BARS = 60

_SECTION_SIZE = 23.0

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


@dataclass(frozen=True)
class _Section:
    """A column's cross-section, in page millimetres from its centre."""

    half_width: float
    half_depth: float
    is_round: bool
    bars: list[Point]
    bar_radius: float

    @property
    def shape(self) -> str:
        if self.is_round:
            return "round"
        return "square" if self.half_width == self.half_depth else "rectangular"


def _section_of(scene: Scene) -> _Section:
    diameter, count = _size_option(scene, "diameter"), _size_option(scene, "bars")
    if count != int(count) or count > MAX_BARS:
        raise InputError(f"the option 'bars' must be a whole number, {MAX_BARS} at most.")
    is_round = bool(diameter or scene.options.get("round"))
    width = diameter or _size_option(scene, "width") or _size_option(scene, "depth")
    depth = diameter or _size_option(scene, "depth") or width
    aspect = clamped(depth / width, 0.4, 2.5) if width and not is_round else 1
    longer = _SECTION_SIZE * min(max(aspect, 1 / aspect) ** 0.4, 1.2)
    half_width, half_depth = longer / 2 * min(1 / aspect, 1), longer / 2 * min(aspect, 1)
    true_radius = _size_option(scene, "bar_diameter") / width * half_width if width else 0
    radius = clamped(true_radius or 0.85, 0.55, min(half_width, half_depth) / 4)
    inset = radius + 0.17 * min(half_width, half_depth) + 0.3
    if is_round:
        bars = arc((0, 0), (half_width - inset,) * 2, 0, 360, int(count or 6))[:-1]
    else:
        bars = _bars_in_rectangle(int(count or 8), half_width - inset, half_depth - inset)
    return _Section(half_width, half_depth, is_round, bars, radius)


def _size_option(scene: Scene, name: str) -> float:
    size = float(scene.options.get(name, 0))
    if name in scene.options and size <= 0:
        raise InputError(f"the option '{name}' must be more than zero.")
    return size


def _bars_in_rectangle(count: int, half_width: float, half_depth: float) -> list[Point]:
    """Bar positions: the corners first, then pairs on the two opposite faces with the wider spacing."""
    if count < 4:
        return [(0, half_depth * (2 * place - count + 1) / max(count - 1, 1)) for place in range(count)]
    across = down = 1
    for _ in range((count - 4) // 2):
        if half_width / across > half_depth / down:
            across += 1
        else:
            down += 1
    bars = [
        (half_width * (2 * step / across - 1), y)
        for step in range(across + 1)
        for y in (-half_depth, half_depth)
    ]
    bars += [
        (x, half_depth * (2 * step / down - 1)) for step in range(1, down) for x in (-half_width, half_width)
    ]
    return bars + [(0, 0)] * (count % 2)


def draw(scene: Scene) -> Figure:
    group, concrete, steel = _concrete_and_steel(scene)
    sketch, section = Sketch(scene.labels), _section_of(scene)
    _draw_elevation(sketch, scene, group, section)
    lengths = sketch.without_duplicates(
        sketch.lines(f"member.{concrete.name}.length", f"member.{steel.name}.length")
    )
    dimension(sketch, lengths, (-_HALF_SHAFT, _HEIGHT), (-_HALF_SHAFT, 0), LEFT, 5)
    centre = (_HALF_SHAFT + 6 + max(section.half_width + 3, 15), _HEIGHT - section.half_depth)
    _draw_section(sketch, section, centre)
    _write_notes(sketch, section, centre, concrete, steel)
    opening = f"An upright concrete column with steel bars along it, beside its {section.shape} cross-section"
    return finish_figure(
        sketch, describe(scene, sketch, opening, _FRAME.direction(group.sense)), _FRAME.direction(group.sense)
    )


def free_body(scene: Scene, body: FreeBody) -> Figure:
    """Half of the steel is drawn on each side of the column."""
    group, concrete, steel = _concrete_and_steel(scene)
    outlines = [Outline(concrete, -12, 12), Outline(steel, -9.3, -8.1, True), Outline(steel, 8.1, 9.3, True)]
    return draw_free_body(
        scene, group, _FRAME, outlines, body, {concrete.name: "speckled", steel.name: "black"}
    )


def _concrete_and_steel(scene: Scene) -> tuple[Parallel, Member, Member]:
    group, members = as_parallel(scene.structure), scene.structure.members
    if not group or len(members) != 2 or any(member.stiffness is not None for member in members):
        raise InputError(
            "the column layout needs two bars, concrete and steel, between a support and one node."
        )
    steel, concrete = sorted(
        members,
        key=lambda it: ("concrete" in scene.materials.get(it.name, "").casefold(), area(it) * it.count),
    )
    return group, concrete, steel


def _draw_elevation(sketch: Sketch, scene: Scene, group: Parallel, section: _Section) -> None:
    wall(sketch, (-_HALF_SHAFT - 4, _HEIGHT), (_HALF_SHAFT + 4, _HEIGHT), DOWN)
    sketch.polygon(Box(-_HALF_SHAFT, 0, _HALF_SHAFT, _HEIGHT).corners, "speckled")
    previous = math.inf
    for x in sorted((abs(x) / section.half_width * _HALF_SHAFT for x, _ in section.bars), reverse=True):
        # Bars that would merge in this narrow view are left out.
        if previous - x > 1.5 and not 0.01 < x < 0.8:
            previous = x
            for side in (-1, 1):
                sketch.line([(side * x, 0), (side * x, _HEIGHT)], "heavy")
    sketch.polygon(Box(-_HALF_SHAFT - 1.2, -_PLATE, _HALF_SHAFT + 1.2, 0).corners, RIGID_FILL)
    draw_end_load(sketch, scene, _FRAME, group.common_node, group.sense, (_PLATE, 0), 1)
    label_end_plate(sketch, scene, group, _FRAME, _PLATE, -_HALF_SHAFT - 1.2)


def _draw_section(sketch: Sketch, section: _Section, centre: Point) -> None:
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


def _write_notes(sketch: Sketch, section: _Section, centre: Point, concrete: Member, steel: Member) -> None:
    bar = max(section.bars, key=lambda bar: 0.6 * bar[0] - bar[1])
    lines = [*sketch.member_lines(steel.name), *sketch.lines("section.bars")]
    patches = [
        (fraction * section.half_width, -0.35 * section.half_depth) for fraction in (-0.3, -0.4, -0.5, -0.6)
    ]
    above = [x for x, y in section.bars if y < patches[0][1] + 2]
    patch = max(patches, key=lambda at: min((abs(at[0] - x) for x in above), default=0))
    clear = moved(centre, UP, section.half_depth + 2.5)
    for words, point, lean in ((sketch.member_lines(concrete.name), patch, -1), (lines, bar, 1)):
        target = moved(centre, point, 1)
        sketch.note(words, target, UP, target[1] - clear[1], lean)
