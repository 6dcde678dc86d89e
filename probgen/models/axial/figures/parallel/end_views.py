"""The cross-section of a bundle, to the right of its side view. It carries the sizes."""

from collections.abc import Mapping, Sequence

from probgen.graphics.dimensions import dimension
from probgen.graphics.geometry import DOWN, RIGHT, Frame, moved
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Fill, Point
from probgen.graphics.sketch import Sketch, room_for
from probgen.graphics.symbols import arrowhead, thin_arrow
from probgen.graphics.text import LINE_PITCH
from probgen.models.axial.figures.parallel.lanes import Lane, strip_size
from probgen.models.axial.figures.sections import clamped, scaled
from probgen.models.axial.structure import Member

_APART = 6.0
_TIER = 4.3


def end_view_keys(members: Sequence[Member], is_round: bool) -> set[str]:
    """The labels that go on the end view, and so are left out of the notes."""
    fields = ("diameter", "inner_diameter") if is_round else ("width", "thickness")
    return {f"member.{member.name}.{field}" for member in members for field in fields}


def end_view_room(sketch: Sketch, members: Sequence[Member], is_round: bool) -> float:
    """The approximate width of a horizontal figure's end view, with its labels."""
    if is_round:
        return _APART + 24 + room_for(sketch.lines(*end_view_keys(members, is_round)))[0]
    thicknesses = (sketch.lines(f"member.{member.name}.thickness") for member in members)
    return _APART + 25 + sum(room_for(lines)[0] + 4.5 for lines in thicknesses if lines)


def draw_rings(
    sketch: Sketch, frame: Frame, lanes: Sequence[Lane], fill_of: Mapping[str, Fill], middle: float
) -> None:
    """The end view of a rod in tubes, with its diameters, to the right of the side view."""
    rings = sorted((lane for lane in lanes if lane.far > 0), key=lambda lane: -lane.far)
    radius = rings[0].far
    centre = (sketch.settle().right + _APART + radius, frame.at(middle)[1])
    sizes: dict[float, Lines] = {}
    for lane in rings:
        sketch.circle(centre, lane.far, fill_of[lane.member.name])
        if lane.is_wall:
            sketch.circle(centre, lane.near, "white")
        for size, field in ((lane.far, "diameter"), (max(lane.near, 0), "inner_diameter")):
            if size and (lines := sketch.lines(f"member.{lane.member.name}.{field}")):
                sizes[size] = [*sizes.get(size, []), *lines]
    level = radius + 3.2
    for size in sorted(sizes):
        lines = sketch.said_once(sizes[size])
        level += LINE_PITCH * (len(lines) - 1) / 2
        _draw_diameter(sketch, lines, centre, size, level, radius)
        level += _TIER + LINE_PITCH * (len(lines) - 1) / 2


def _draw_diameter(
    sketch: Sketch, lines: Lines, centre: Point, size: float, level: float, widest: float
) -> None:
    """A diameter dimension under the circle. Its label is at the right, clear of the wider dimensions."""
    x, y = centre[0], centre[1] + level
    for side in (-1, 1):
        sketch.line([(x + side * size, centre[1] + 1), (x + side * size, y + 1.1)], "thin")
        if size < 2.4:
            thin_arrow(sketch, (x + side * (size + 3.2), y), (x + side * size, y))
        else:
            arrowhead(sketch, (x + side * size, y), (side, 0))
    end = (x + widest + 1.6, y)
    sketch.line([(x - size, y), end], "thin")
    sketch.write(lines, [Spot(end, RIGHT)])


def draw_strips(
    sketch: Sketch, frame: Frame, lanes: Sequence[Lane], fill_of: Mapping[str, Fill], middle: float
) -> None:
    """The end view of strips, with their widths and thicknesses, to the right of the side view."""
    firsts = sorted({lane.member.name: lane for lane in reversed(lanes)}.values(), key=lambda lane: lane.near)
    thicknesses = [sketch.lines(f"member.{lane.member.name}.thickness") for lane in firsts]
    widths = [sketch.lines(f"member.{lane.member.name}.width") for lane in firsts]
    halves = _half_widths(lanes)
    if len(set(halves.values())) == 1:
        widths = [sketch.said_once([line for lines in widths for line in lines])] + [[]] * (len(firsts) - 1)
    widest, is_upright = max(halves.values()), frame.is_upright
    view = Frame(DOWN if is_upright else RIGHT)
    at_left = max(room_for(lines)[0] for lines in [[], *(widths if is_upright else thicknesses)[1::2]])
    reach = (lanes[-1].far if is_upright else widest) + (at_left and at_left + 4.5)
    centre = (sketch.settle().right + _APART + reach, frame.at(middle)[1])

    def at(sideways: float, depth: float) -> Point:
        return moved(centre, view.at(sideways, depth), 1)

    for lane, half in halves.items():
        corners = [at(-half, lane.near), at(half, lane.near), at(half, lane.far), at(-half, lane.far)]
        sketch.polygon(corners, fill_of[lane.member.name])
    # Neighbouring strips are dimensioned on opposite sides, to avoid overlaps.
    for place, lane in enumerate(firsts):
        half, tier, sign = halves[lane], place // 2, -1 if place % 2 else 1
        along_step, across_step = view.split((16, _TIER + 2))
        ends = at(sign * half, lane.near), at(sign * half, lane.far)
        dimension(sketch, thicknesses[place], *ends, view.way(sign), widest - half + 3 + tier * along_step)
        face, outermost = (lane.near, lanes[0].near) if sign > 0 else (lane.far, lanes[-1].far)
        side = view.note_side if sign > 0 else view.dimension_side
        offset = abs(outermost - face) + 3.6 + tier * across_step
        dimension(sketch, widths[place], at(-half, face), at(half, face), side, offset)


def _half_widths(lanes: Sequence[Lane]) -> dict[Lane, float]:
    widths, thicknesses = zip(*(strip_size(lane.member) for lane in lanes), strict=True)
    scale = (lanes[-1].far - lanes[0].near) / sum(thicknesses)
    drawn = scaled(widths, clamped(max(widths) * scale, 8, 22), 6)
    return {lane: width / 2 for lane, width in zip(lanes, drawn, strict=True)}
