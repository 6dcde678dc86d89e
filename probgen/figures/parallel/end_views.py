"""The cross-section of a bundle, to the right of its side view. It carries the sizes."""

from collections.abc import Mapping, Sequence

from probgen.figures.dimensions import dimension
from probgen.figures.geometry import DOWN, LEFT, RIGHT, Frame, moved, opposite
from probgen.figures.parallel.lanes import Lane, strip_size
from probgen.figures.placing import Lines, Spot
from probgen.figures.sections import clamped, scaled
from probgen.figures.shapes import Fill, Point
from probgen.figures.sketch import Sketch, room_for
from probgen.figures.symbols import arrowhead, thin_arrow
from probgen.mechanics.structure import Member

_APART = 6.0
_TIER = 4.3


def end_view_keys(members: Sequence[Member], is_round: bool) -> set[str]:
    fields = ("diameter", "inner_diameter") if is_round else ("width", "thickness")
    return {f"member.{member.name}.{field}" for member in members for field in fields}


def draw_rings(
    sketch: Sketch, frame: Frame, lanes: Sequence[Lane], fill_of: Mapping[str, Fill], middle: float
) -> None:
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
        _draw_diameter(sketch, sizes[size], centre, size, level, radius)
        level += _TIER * len({words for _, words in sizes[size]})


def _draw_diameter(
    sketch: Sketch, lines: Lines, centre: Point, size: float, level: float, widest: float
) -> None:
    """Under the circle, with its label at the right, clear of the wider dimensions below it."""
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
    def sizes(lane: Lane, field: str) -> Lines:
        return sketch.lines(f"member.{lane.member.name}.{field}")

    firsts = list({lane.member.name: lane for lane in reversed(lanes)}.values())[::-1]
    firsts.sort(key=lambda lane: lane.near)
    if not any(sizes(lane, field) for lane in firsts for field in ("width", "thickness")):
        return
    true_sizes = [strip_size(lane.member) for lane in lanes]
    scale = (lanes[-1].far - lanes[0].near) / sum(thickness for _, thickness in true_sizes)
    widths = [width for width, _ in true_sizes]
    drawn = scaled(widths, clamped(max(widths) * scale, 8, 22), 6)
    halves = {lane: width / 2 for lane, width in zip(lanes, drawn, strict=True)}
    widest = max(halves.values())
    if frame.is_upright:
        across, along, lead = LEFT, DOWN, lanes[-1].far + 5 + room_for(sizes(firsts[-1], "width"))[0]
    else:
        across, along, lead = (
            DOWN,
            RIGHT,
            widest + 3 + max(room_for(sizes(it, "thickness"))[0] for it in firsts),
        )
    centre = (sketch.settle().right + _APART / 2 + lead, frame.at(middle)[1])

    def at(sideways: float, depth: float) -> Point:
        return moved(moved(centre, along, sideways), across, depth)

    for lane, half in halves.items():
        corners = [at(-half, lane.near), at(half, lane.near), at(half, lane.far), at(-half, lane.far)]
        sketch.polygon(corners, fill_of[lane.member.name])
    for place, lane in enumerate(firsts):
        half, tier, sign = halves[lane], place // 2, -1 if place % 2 else 1
        ends = at(sign * half, lane.near), at(sign * half, lane.far)
        step = _TIER + 2 if frame.is_upright else 16
        side = along if sign > 0 else opposite(along)
        dimension(sketch, sizes(lane, "thickness"), *ends, side, widest - half + 2.8 + tier * step)
        face, outermost = (lane.near, lanes[0].near) if sign > 0 else (lane.far, lanes[-1].far)
        offset = abs(outermost - face) + 3.6 + tier * (16 if frame.is_upright else _TIER + 2)
        side = opposite(across) if sign > 0 else across
        dimension(sketch, sizes(lane, "width"), at(-half, face), at(half, face), side, offset)
