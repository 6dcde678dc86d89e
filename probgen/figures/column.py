"""A reinforced concrete column: its elevation under load, and its cross-section."""

import math
from dataclasses import dataclass, replace

from probgen.errors import InputError
from probgen.figures.arrangements import Fan, as_fan
from probgen.figures.cutting import Part
from probgen.figures.describing import describe
from probgen.figures.dimensions import dimension
from probgen.figures.finishing import finish
from probgen.figures.geometry import DOWN, LEFT, RIGHT, UP, Box, Frame, arc, moved
from probgen.figures.materials import RIGID
from probgen.figures.options import Options
from probgen.figures.parallel.cut import draw_cut
from probgen.figures.parallel.ends import draw_end_load, write_head
from probgen.figures.parallel.lanes import Lane
from probgen.figures.scene import Scene
from probgen.figures.sections import area, clamped
from probgen.figures.shapes import Figure, Point
from probgen.figures.sketch import Sketch, room_for
from probgen.figures.symbols import wall
from probgen.mechanics.structure import Member

OPTIONS: Options = {
    "width": float,
    "depth": float,
    "diameter": float,
    "bars": float,
    "bar_diameter": float,
    "round": bool,
}
MOST_BARS = 60

_FRAME = Frame(UP)
_HEIGHT = 31.0
_HALF_SHAFT = 6.0
_PLATE = 2.0
_SECTION = 24.0


@dataclass(frozen=True)
class _Section:
    """In page millimetres, about its centre."""

    half_width: float
    half_depth: float
    is_round: bool
    bars: list[Point]
    bar_radius: float


def draw(scene: Scene) -> Figure:
    fan, concrete, steel = _parts(scene)
    sketch, section = Sketch(scene.labels), _section(scene)
    _draw_elevation(sketch, scene, fan, section)
    lengths = sketch.lines(f"member.{concrete.name}.length", f"member.{steel.name}.length")
    dimension(sketch, lengths, (-_HALF_SHAFT, _HEIGHT), (-_HALF_SHAFT, 0), LEFT, 6)
    depth_room = room_for(sketch.lines("section.depth"))[0]
    centre = (_HALF_SHAFT + 8 + (depth_room and depth_room + 2) + section.half_width, _HEIGHT * 0.56)
    _draw_section(sketch, section, centre)
    _write_notes(sketch, section, centre, concrete, steel)
    shape = (
        "round"
        if section.is_round
        else "square"
        if section.half_width == section.half_depth
        else "rectangular"
    )
    opening = f"An upright concrete column with steel bars along it, beside its {shape} cross-section"
    return finish(sketch, describe(scene, opening, _FRAME.way(fan.sense)), _FRAME.way(fan.sense))


def free_body(scene: Scene, part: Part) -> Figure:
    """The bars are gathered into one, so that each material has one force."""
    fan, concrete, steel = _parts(scene)
    materials = {concrete.name: "concrete", steel.name: "steel"}
    lanes = [Lane(concrete, -11, 11), Lane(replace(steel, count=1), -7.6, -5.8)]
    return draw_cut(replace(scene, materials=materials), fan, _FRAME, lanes, part)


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


def _size(scene: Scene, name: str) -> float:
    size = float(scene.options.get(name, 0))
    if name in scene.options and size <= 0:
        raise InputError(f"the option '{name}' must be more than zero.")
    return size


def _section(scene: Scene) -> _Section:
    diameter, count = _size(scene, "diameter"), _size(scene, "bars")
    if count != int(count) or count > MOST_BARS:
        raise InputError(f"the option 'bars' must be a whole number, {MOST_BARS} at most.")
    is_round = bool(diameter or scene.options.get("round"))
    width = diameter or _size(scene, "width") or _size(scene, "depth")
    depth = diameter or _size(scene, "depth") or width
    aspect = clamped(depth / width, 0.4, 2.5) if width and not is_round else 1
    longer = _SECTION * min(max(aspect, 1 / aspect) ** 0.4, 1.2)
    half_width, half_depth = longer / 2 * min(1 / aspect, 1), longer / 2 * min(aspect, 1)
    true_radius = _size(scene, "bar_diameter") / width * half_width if width else 0
    radius = clamped(true_radius or 0.85, 0.55, min(half_width, half_depth) / 4)
    inset = radius + 0.17 * min(half_width, half_depth) + 0.3
    if is_round:
        bars = arc((0, 0), (half_width - inset,) * 2, 0, 360, int(count or 6))[:-1]
    else:
        bars = _round_a_rectangle(int(count or 8), half_width - inset, half_depth - inset)
    return _Section(half_width, half_depth, is_round, bars, radius)


def _round_a_rectangle(count: int, half_width: float, half_depth: float) -> list[Point]:
    """Corners first, then pairs on whichever opposite faces have the wider spacing."""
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


def _draw_elevation(sketch: Sketch, scene: Scene, fan: Fan, section: _Section) -> None:
    wall(sketch, (-_HALF_SHAFT - 4, _HEIGHT), (_HALF_SHAFT + 4, _HEIGHT), DOWN)
    sketch.polygon(Box(-_HALF_SHAFT, 0, _HALF_SHAFT, _HEIGHT).corners, "speckled")
    for x in sorted({round(x / section.half_width * _HALF_SHAFT, 1) for x, _ in section.bars}):
        sketch.line([(x, 0), (x, _HEIGHT)], "heavy")
    sketch.polygon(Box(-_HALF_SHAFT - 1.2, -_PLATE, _HALF_SHAFT + 1.2, 0).corners, RIGID)
    draw_end_load(sketch, scene, _FRAME, fan.head, fan.sense, (_PLATE, 0), 1)
    write_head(sketch, scene, fan, _FRAME, _PLATE, -_HALF_SHAFT - 1.2)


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
    dimension(sketch, sketch.lines("section.depth"), (box.left, box.top), (box.left, box.bottom), LEFT, 3.2)


def _write_notes(sketch: Sketch, section: _Section, centre: Point, concrete: Member, steel: Member) -> None:
    bar = max(section.bars, key=lambda bar: bar[0] - 0.7 * bar[1])
    lines = [*sketch.member_lines(steel.name), *sketch.lines("section.bars")]
    sketch.note(lines, moved(centre, bar, 1), RIGHT, section.half_width - bar[0] + 3.5)
    edge = section.half_width - 0.8
    rim = [
        (edge * (math.sqrt(1 - share**2) if section.is_round else 1), share * section.half_depth)
        for share in (0.35, 0.45, 0.55, 0.65)
    ]
    spot = max(rim, key=lambda point: min(math.dist(point, other) for other in section.bars))
    sketch.note(
        sketch.member_lines(concrete.name), moved(centre, spot, 1), RIGHT, section.half_width - spot[0] + 3.5
    )
