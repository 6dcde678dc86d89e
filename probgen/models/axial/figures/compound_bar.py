"""Compound bars of the parallel layout: strips, a rod in tubes, or a bolt in a sleeve, with an end view."""

from collections.abc import Container, Mapping, Sequence

from probgen.graphics.geometry import (
    DOWN,
    RIGHT,
    Frame,
    Point,
    clamped,
    diagonal,
    moved,
    scaled_sizes,
)
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Figure, Fill
from probgen.graphics.sketch import Sketch, text_size
from probgen.graphics.symbols import (
    GAP,
    arrowhead,
    dimension,
    finish_figure,
    thin_arrow,
)
from probgen.graphics.text import LINE_PITCH
from probgen.models.axial.figures.arrangements import Parallel
from probgen.models.axial.figures.descriptions import describe
from probgen.models.axial.figures.parallel_members import (
    ECCENTRICITY,
    Outline,
    draw_eccentricity,
    draw_end_load,
    draw_gap,
    draw_member,
    gap_lines,
    label_end_plate,
    length_lines,
    note_lines,
    strip_outlines,
    strip_size,
    tube_outlines,
)
from probgen.models.axial.figures.scene import (
    RIGID_FILL,
    Scene,
    available_width,
    end_wall,
    fills,
    support_labels,
)
from probgen.models.axial.structure import Member

_END_PLATE = 2.4
_END_PLATE_OVERHANG = 2.0
_WASHER = 1.6
_NUT = 5.0
_THREAD = 5.5
_END_VIEW_GAP = 6.0
_DIMENSION_PITCH = 4.3


def draw_compound_bar(scene: Scene, group: Parallel, frame: Frame, is_round: bool) -> Figure:
    """Strips, or a rod in tubes, between end plates."""
    members, sketch, fill_of = scene.structure.members, Sketch(scene.labels), fills(scene)
    is_eccentric = bool(scene.options.get("eccentric"))
    outlines = (
        tube_outlines(members, 9, 1.4)
        if is_round
        else strip_outlines(members, 27 if is_eccentric else 12, 2.2)
    )
    half = max(outline.far for outline in outlines)
    base = (
        -32.0
        if frame.is_vertical
        else -clamped(available_width(scene) - _end_view_width(sketch, members, is_round), 32, 52)
    )
    has_one_base = len({group.base_node(member) for member in members}) == 1
    short = gap_lines(sketch, scene, group)
    if has_one_base and len(short) == len(members):
        short = {}
    for outline in outlines:
        draw_member(
            sketch, frame, outline, base, -GAP * (outline.member.name in short), fill_of[outline.member.name]
        )
    if is_round:
        sketch.line([frame.at(base), frame.at(0)], "centre")
    offset = ECCENTRICITY * is_eccentric
    _draw_base_end(sketch, scene, group, frame, base, half, offset)
    sketch.polygon(
        frame.rectangle(0, _END_PLATE, -half - _END_PLATE_OVERHANG, half + _END_PLATE_OVERHANG), RIGID_FILL
    )
    if is_eccentric:
        draw_eccentricity(sketch, frame, _END_PLATE, offset, base)
    draw_end_load(sketch, scene, frame, group.common_node, group.sense, (_END_PLATE, offset), 1)
    label_end_plate(sketch, scene, group, frame, _END_PLATE, -half - _END_PLATE_OVERHANG)
    for name, lines in short.items():
        edge = min(outline.near for outline in outlines if outline.member.name == name)
        draw_gap(sketch, frame, lines, min(edge, -half), (-GAP, 0), _END_PLATE_OVERHANG + 2.2)
    _draw_lengths(sketch, scene, group, frame, (base, half), short)
    written = {key for lines in short.values() for key, _ in lines} | _end_view_keys(members, is_round)
    _draw_notes(sketch, frame, outlines, written, (base, -8.0 * bool(short)))
    if sketch.lines(*_end_view_keys(members, is_round)) or (is_round and not frame.is_vertical):
        (_draw_tube_end_view if is_round else _draw_strip_end_view)(
            sketch, frame, outlines, fill_of, base / 2
        )
    opening = "Members one inside another, in section" if is_round else "Strips side by side"
    forward = frame.direction(group.sense)
    return finish_figure(
        sketch,
        describe(scene, sketch, f"{opening}, joined to a rigid plate", forward),
        forward,
    )


def draw_bolt(scene: Scene, group: Parallel, frame: Frame) -> Figure:
    """A bolt through a sleeve, with its washers and nut."""
    members, sketch, fill_of = scene.structure.members, Sketch(scene.labels), fills(scene)
    outlines = tube_outlines(members, 7.5, 1.3, is_loose=True)
    half, shank, fill = outlines[-1].far, abs(outlines[0].near), fill_of[outlines[0].member.name]
    base, tip = -28.0 if frame.is_vertical else -52.0, _WASHER + _NUT + _THREAD
    for outline in outlines[1:]:
        draw_member(sketch, frame, outline, base, 0, fill_of[outline.member.name])
    for start in (base - _WASHER, 0):
        sketch.polygon(frame.rectangle(start, start + _WASHER, -half - 1, half + 1), RIGID_FILL)
    sketch.polygon(frame.rectangle(base - _WASHER, tip, -shank, shank), fill)
    for turn in range(5):
        along = tip - _THREAD + 0.4 + turn
        sketch.line([frame.at(along, -shank), frame.at(along + 0.6, shank)], "thin")
    corner = min(shank * 1.8, half)
    _draw_hexagon(sketch, frame, base - _WASHER - _NUT * 0.8, base - _WASHER, corner, fill)
    _draw_hexagon(sketch, frame, _WASHER, _WASHER + _NUT, corner, fill)
    draw_end_load(sketch, scene, frame, group.common_node, group.sense, (tip, 0), 1)
    _draw_lengths(sketch, scene, group, frame, (base, half))
    sizes = _end_view_keys(members, is_round=True)
    _draw_notes(sketch, frame, outlines, sizes, (base - 2, -6))
    sketch.note(sketch.lines("nut"), frame.at(_WASHER + _NUT / 2, -corner * 0.75), frame.note_side, 6.5)
    if sketch.lines(*sizes):
        _draw_tube_end_view(sketch, frame, outlines, fill_of, base / 2)
    opening = "A bolt passes through a sleeve, shown in section, with a washer at each end and a nut"
    return finish_figure(
        sketch, describe(scene, sketch, opening, frame.direction(group.sense)), frame.direction(group.sense)
    )


def _draw_hexagon(sketch: Sketch, frame: Frame, start: float, end: float, corner: float, fill: Fill) -> None:
    """A hexagonal nut or bolt head in side view, which shows three faces."""
    for near, far in ((-1, -0.5), (-0.5, 0.5), (0.5, 1)):
        sketch.polygon(frame.rectangle(start, end, near * corner, far * corner), fill)


def _draw_base_end(
    sketch: Sketch, scene: Scene, group: Parallel, frame: Frame, base: float, half: float, offset: float
) -> None:
    supports = scene.structure.supports
    node = group.base_node(scene.structure.members[0])
    edge, face = half + _END_PLATE_OVERHANG, base
    support = min(supports, key=lambda it: bool(it.gap), default=None)
    if not support or support.gap:
        face = base - _END_PLATE
        sketch.polygon(frame.rectangle(face, base, -edge, edge), RIGID_FILL)
        draw_end_load(sketch, scene, frame, node, group.sense, (face, offset), -1)
    if support:
        end_wall(sketch, frame, support, face, -1, -edge - 1.5, edge + 1.5)
        support_labels(sketch, frame, support, (face, -edge), -1, -edge - 1.5, group.sense)
    letter = sketch.letter_lines(node, bool(scene.options.get("letters")))
    sketch.write(letter, [Spot(frame.at(base + 0.3, -half), diagonal(frame.forward, frame.note_side))])


def _draw_lengths(
    sketch: Sketch,
    scene: Scene,
    group: Parallel,
    frame: Frame,
    corner: tuple[float, float],
    short: Container[str] = (),
) -> None:
    """Dimensions each member's length from `corner`, which is at the base, as (along, across)."""
    lengths, offset = length_lines(sketch, scene, group, scene.structure.members), 6.0
    for name in sorted(lengths, key=lambda name: name not in short):
        end = frame.at(-GAP * (name in short), corner[1])
        dimension(sketch, lengths[name], frame.at(*corner), end, frame.dimension_side, offset)
        offset += frame.along_across(text_size(lengths[name]))[1] + (3 if frame.is_vertical else 1.2)


def _draw_notes(
    sketch: Sketch, frame: Frame, outlines: Sequence[Outline], written: set[str], span: tuple[float, float]
) -> None:
    """Spaces the members' notes evenly over `span`, each with a leader to its own member."""
    nearest = {
        outline.member.name: outline for outline in sorted(outlines, key=lambda outline: -outline.near)
    }
    noted = [
        (outline, lines)
        for outline in nearest.values()
        if (lines := note_lines(sketch, outlines, outline.member, written))
    ]
    edge = min(outline.near for outline in outlines)
    for place, (outline, lines) in enumerate(noted):
        along = span[0] + (span[1] - span[0]) * (place + 0.5) / len(noted)
        across = outline.middle if outline.is_wall or outline.middle else outline.near / 2
        sketch.note(lines, frame.at(along, across), frame.note_side, across - edge + 3.5)


def _end_view_keys(members: Sequence[Member], is_round: bool) -> set[str]:
    """The labels that go on the end view, and so are left out of the notes."""
    fields = ("diameter", "inner_diameter") if is_round else ("width", "thickness")
    return {f"member.{member.name}.{field}" for member in members for field in fields}


def _end_view_width(sketch: Sketch, members: Sequence[Member], is_round: bool) -> float:
    """The approximate width of a horizontal figure's end view, with its labels."""
    if is_round:
        return _END_VIEW_GAP + 24 + text_size(sketch.lines(*_end_view_keys(members, is_round)))[0]
    thicknesses = (sketch.lines(f"member.{member.name}.thickness") for member in members)
    return _END_VIEW_GAP + 25 + sum(text_size(lines)[0] + 4.5 for lines in thicknesses if lines)


def _draw_tube_end_view(
    sketch: Sketch, frame: Frame, outlines: Sequence[Outline], fill_of: Mapping[str, Fill], middle: float
) -> None:
    """The end view of a rod in tubes, with its diameters, to the right of the side view."""
    rings = sorted((outline for outline in outlines if outline.far > 0), key=lambda outline: -outline.far)
    radius = rings[0].far
    centre = (sketch.place_labels().right + _END_VIEW_GAP + radius, frame.at(middle)[1])
    sizes: dict[float, Lines] = {}
    for outline in rings:
        sketch.circle(centre, outline.far, fill_of[outline.member.name])
        if outline.is_wall:
            sketch.circle(centre, outline.near, "white")
        for size, field in ((outline.far, "diameter"), (max(outline.near, 0), "inner_diameter")):
            if size and (lines := sketch.lines(f"member.{outline.member.name}.{field}")):
                sizes[size] = [*sizes.get(size, []), *lines]
    level = radius + 3.2
    for size in sorted(sizes):
        lines = sketch.without_duplicates(sizes[size])
        level += LINE_PITCH * (len(lines) - 1) / 2
        _draw_diameter(sketch, lines, centre, size, level, radius)
        level += _DIMENSION_PITCH + LINE_PITCH * (len(lines) - 1) / 2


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


def _draw_strip_end_view(
    sketch: Sketch, frame: Frame, outlines: Sequence[Outline], fill_of: Mapping[str, Fill], middle: float
) -> None:
    """The end view of strips, with their widths and thicknesses, to the right of the side view."""
    firsts = sorted(
        {outline.member.name: outline for outline in reversed(outlines)}.values(),
        key=lambda outline: outline.near,
    )
    thicknesses = [sketch.lines(f"member.{outline.member.name}.thickness") for outline in firsts]
    widths = [sketch.lines(f"member.{outline.member.name}.width") for outline in firsts]
    halves = _half_widths(outlines)
    if len(set(halves.values())) == 1:
        widths = [sketch.without_duplicates([line for lines in widths for line in lines])] + [[]] * (
            len(firsts) - 1
        )
    widest, is_vertical = max(halves.values()), frame.is_vertical
    view = Frame(DOWN if is_vertical else RIGHT)
    at_left = max(text_size(lines)[0] for lines in [[], *(widths if is_vertical else thicknesses)[1::2]])
    reach = (outlines[-1].far if is_vertical else widest) + (at_left and at_left + 4.5)
    centre = (sketch.place_labels().right + _END_VIEW_GAP + reach, frame.at(middle)[1])

    def at(sideways: float, depth: float) -> Point:
        return moved(centre, view.at(sideways, depth), 1)

    for outline, half in halves.items():
        corners = [
            at(-half, outline.near),
            at(half, outline.near),
            at(half, outline.far),
            at(-half, outline.far),
        ]
        sketch.polygon(corners, fill_of[outline.member.name])
    # Neighbouring strips are dimensioned on opposite sides, to avoid overlaps.
    for place, outline in enumerate(firsts):
        half, tier, sign = halves[outline], place // 2, -1 if place % 2 else 1
        along_step, across_step = view.along_across((16, _DIMENSION_PITCH + 2))
        ends = at(sign * half, outline.near), at(sign * half, outline.far)
        dimension(
            sketch, thicknesses[place], *ends, view.direction(sign), widest - half + 3 + tier * along_step
        )
        face, outermost = (outline.near, outlines[0].near) if sign > 0 else (outline.far, outlines[-1].far)
        side = view.note_side if sign > 0 else view.dimension_side
        offset = abs(outermost - face) + 3.6 + tier * across_step
        dimension(sketch, widths[place], at(-half, face), at(half, face), side, offset)


def _half_widths(outlines: Sequence[Outline]) -> dict[Outline, float]:
    widths, thicknesses = zip(*(strip_size(outline.member) for outline in outlines), strict=True)
    scale = (outlines[-1].far - outlines[0].near) / sum(thicknesses)
    drawn = scaled_sizes(widths, clamped(max(widths) * scale, 8, 22), 6)
    return {outline: width / 2 for outline, width in zip(outlines, drawn, strict=True)}
