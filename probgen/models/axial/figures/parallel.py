"""The parallel layout: a platform on pillars or rods, a compound bar, a bolt, or separate pipes."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import fmean

from probgen.common.errors import InputError
from probgen.graphics.geometry import DIRECTIONS, DOWN, RIGHT, UP, Frame, clamped, diagonal, scaled_sizes
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch, text_size
from probgen.graphics.symbols import GAP, WALL_DEPTH, dimension, dimension_line, finish_figure, wall
from probgen.models.axial.figures import network
from probgen.models.axial.figures.arrangements import Parallel, as_parallel
from probgen.models.axial.figures.compound_bar import draw_bolt, draw_compound_bar
from probgen.models.axial.figures.descriptions import describe
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.parallel_members import (
    Outline,
    are_concentric,
    draw_end_load,
    draw_free_body,
    draw_gap,
    draw_member,
    drawing_order,
    gap_lines,
    label_end_plate,
    length_lines,
    note_lines,
    pillar_outlines,
    strip_outlines,
    tube_outlines,
)
from probgen.models.axial.figures.scene import (
    RIGID_FILL,
    Scene,
    breadth,
    fills,
)
from probgen.models.axial.structure import Member
from probgen.models.figure_options import Options

OPTIONS: Options = {"style": ("platform", "strips", "tube", "bolt", "separate"), "eccentric": bool}

_PLATFORM_THICKNESS = 4.2
_PLATFORM_OVERHANG = 4.6
_LONGEST_PILLAR = 30.0
_SHORTEST_PILLAR = 18.0


_PIPE_HALF_WIDTH = 2.2
# Lengths that differ at all are drawn at least this much apart.
_LEAST_DIFFERENCE = 4.0


def draw(scene: Scene) -> Figure:
    if scene.options.get("style") == "separate":
        return _draw_separate(scene)
    group, style, frame = _arrangement(scene)
    if style == "platform":
        return _draw_platform(scene, group, frame)
    if style == "bolt":
        return draw_bolt(scene, group, frame)
    return draw_compound_bar(scene, group, frame, is_round=style == "tube")


def free_body(scene: Scene, body: FreeBody) -> Figure:
    if scene.options.get("style") == "separate":
        return network.free_body(scene, body)
    group, style, frame = _arrangement(scene)
    members = scene.structure.members
    if style == "platform":
        outlines = pillar_outlines(members, _pillar_widths(members), 19)
    elif style == "strips":
        outlines = strip_outlines(
            members, 27 if scene.options.get("eccentric") else 18, 8 if frame.is_vertical else 4.5
        )
    else:
        outlines = tube_outlines(
            members, *((15, 6.5) if frame.is_vertical else (11, 3.2)), is_loose=style == "bolt"
        )
    return draw_free_body(scene, group, frame, outlines, body, fills(scene))


def _arrangement(scene: Scene) -> tuple[Parallel, str, Frame]:
    """The members, the style, and a frame that runs from their base nodes to their common node."""
    group = as_parallel(scene.structure)
    if not group:
        raise InputError(
            "the parallel layout needs two or more members that meet at one free node, each with its other "
            "end on a support. Remove `layout` to have one chosen automatically."
        )
    style = str(scene.options.get("style") or _default_style(scene, group))
    if style != "platform" and any(member.stiffness is not None for member in scene.structure.members):
        raise InputError(f"the {style} style cannot draw a spring. Use the platform style.")
    if scene.direction:
        return group, style, Frame(Frame(DIRECTIONS[scene.direction]).direction(group.sense))
    pull = sum(load.force for load in scene.structure.loads if load.node == group.common_node) * group.sense
    return group, style, Frame(RIGHT if style != "platform" else UP if pull < 0 else DOWN)


def _default_style(scene: Scene, group: Parallel) -> str:
    members = scene.structure.members
    lengths = [member.length or 0 for member in members]
    if len({group.base_node(member) for member in members}) > 1 or min(lengths) <= 0.98 * max(lengths):
        return "platform"
    if are_concentric(members):
        return "tube"
    return "strips" if all(member.width for member in members) else "platform"


def _pillar_widths(members: Sequence[Member]) -> dict[str, float]:
    """The drawn width of each member. Slender members are drawn narrower than stocky ones."""
    sizes = [max(breadth(member)) for member in members]
    true_scale = _LONGEST_PILLAR / max(member.length or 1e-9 for member in members)
    largest = clamped(2.2 + max(sizes) * true_scale * 1.2, 2.8, 7)
    drawn = scaled_sizes(sizes, largest, 1.7)
    return {member.name: size or 3.6 for member, size in zip(members, drawn, strict=True)}


def _draw_platform(scene: Scene, group: Parallel, frame: Frame) -> Figure:
    """A rigid platform that stands on pillars or hangs from rods."""
    members, sketch, fill_of = scene.structure.members, Sketch(scene.labels), fills(scene)
    short = gap_lines(sketch, scene, group)
    notes, bases = _pillar_notes(sketch, scene, group, short), _base_positions(members, frame)
    lengths = _pillar_length_lines(sketch, scene, group, bases)
    outlines = pillar_outlines(
        members, _pillar_widths(members), _pillar_spacing(frame, members, notes, lengths, short)
    )
    _draw_ground(sketch, scene, group, frame, outlines, bases)
    for outline in outlines:
        name = outline.member.name
        draw_member(sketch, frame, outline, bases[name], -GAP * (name in short), fill_of[name])
    near, far = outlines[-1].near - _PLATFORM_OVERHANG, outlines[0].far + _PLATFORM_OVERHANG
    sketch.polygon(frame.rectangle(0, _PLATFORM_THICKNESS, near, far), RIGID_FILL)
    draw_end_load(sketch, scene, frame, group.common_node, group.sense, (_PLATFORM_THICKNESS, 0), 1)
    label_end_plate(sketch, scene, group, frame, _PLATFORM_THICKNESS, near)
    _label_bases(sketch, scene, group, frame, outlines, bases)
    for member in members:
        own = [outline for outline in outlines if outline.member == member]
        top = -GAP * (member.name in short)
        draw_gap(sketch, frame, short.get(member.name, []), own[-1].near, (top, 0))
        _draw_pillar_length(sketch, frame, lengths.get(member.name, []), own[0], (bases[member.name], top))
    for outline in outlines:
        behind = frame.at(min(bases.values()) - WALL_DEPTH, outline.middle)
        sketch.write(notes[outline.member.name], [Spot(behind, frame.backward)])
    carried = "is held by" if not frame.is_vertical else "stands on" if frame.forward == UP else "hangs from"
    opening = f"A rigid platform {carried} members side by side"
    return finish_figure(
        sketch, describe(scene, sketch, opening, frame.direction(group.sense)), frame.direction(group.sense)
    )


def _base_positions(members: Sequence[Member], frame: Frame) -> dict[str, float]:
    """The position of each member's base along the frame, measured from the platform."""
    usual = fmean([member.length for member in members if member.length] or [1])
    lengths = scaled_sizes([member.length or usual for member in members], _LONGEST_PILLAR, _SHORTEST_PILLAR)
    stretch = 1 if frame.is_vertical else 1.7
    # Nearly equal lengths are drawn equal, because a tiny step would look like a drawing error.
    return {
        member.name: -stretch * (_LONGEST_PILLAR if length > _LONGEST_PILLAR - 0.4 else length)
        for member, length in zip(members, lengths, strict=True)
    }


def _pillar_length_lines(
    sketch: Sketch, scene: Scene, group: Parallel, bases: Mapping[str, float]
) -> dict[str, Lines]:
    lengths: dict[str, Lines] = {}
    for level in dict.fromkeys(bases.values()):
        alike = [
            it for it in dict.fromkeys(drawing_order(scene.structure.members)) if bases[it.name] == level
        ]
        lengths |= length_lines(sketch, scene, group, alike)
    return lengths


def _pillar_notes(
    sketch: Sketch, scene: Scene, group: Parallel, short: Mapping[str, Lines]
) -> dict[str, Lines]:
    members = scene.structure.members
    outlines = pillar_outlines(members, _pillar_widths(members), 0)
    written = {key for lines in short.values() for key, _ in lines}
    notes: dict[str, Lines] = {}
    for member in members:
        movement = f"support.{group.base_node(member)}.movement"
        moves = sketch.lines(movement) if movement not in written else []
        notes[member.name] = [*note_lines(sketch, outlines, member, written), *moves]
        written.add(movement)
    return notes


def _pillar_spacing(
    frame: Frame,
    members: Sequence[Member],
    notes: Mapping[str, Lines],
    lengths: Mapping[str, Lines],
    short: Mapping[str, Lines],
) -> float:
    """The spacing of the members, wide enough for their notes and for the dimensions between them."""

    def room(lines: Lines | None, margin: float) -> float:
        return frame.along_across(text_size(lines))[1] + margin if lines else 0

    order, sizes = [member.name for member in drawing_order(members)], _pillar_widths(members)
    needs = [17.0 if len(order) < 5 else 12.0]
    for place, (before, after) in enumerate(pairwise(order), start=1):
        gap = room(short.get(before), 5.6) * (before not in order[place:])
        length = room(lengths.get(after), 4.5) * (after not in order[:place])
        needs.append(max(gap + 4 * bool(length), length) + (sizes[before] + sizes[after]) / 2)
        needs.append((room(notes[before], 1.7) + room(notes[after], 1.7)) / 2)
    return max(needs)


def _draw_ground(
    sketch: Sketch,
    scene: Scene,
    group: Parallel,
    frame: Frame,
    outlines: Sequence[Outline],
    bases: Mapping[str, float],
) -> None:
    """The support under the members. It is stepped, so that the platform is level if their lengths differ."""
    profile = [(bases[outlines[0].member.name], outlines[0].far + _PLATFORM_OVERHANG + 1)]
    for before, after in pairwise(outlines):
        first, second = bases[before.member.name], bases[after.member.name]
        if first != second:
            riser = before.near - 3 if first > second else after.far + _PLATFORM_OVERHANG
            profile += [(first, riser), (second, riser)]
    profile.append((bases[outlines[-1].member.name], outlines[-1].near - _PLATFORM_OVERHANG - 1))
    back = min(bases.values()) - WALL_DEPTH
    face = [frame.at(*point) for point in profile]
    behind = [frame.at(back, profile[-1][1]), frame.at(back, profile[0][1])]
    if scene.structure.supports:
        sketch.polygon(face + behind, "hatched", "none")
        sketch.line(face, "heavy")
    else:
        sketch.polygon(face + behind, RIGID_FILL)
        draw_end_load(sketch, scene, frame, group.base_node(outlines[0].member), group.sense, (back, 0), -1)


def _label_bases(
    sketch: Sketch,
    scene: Scene,
    group: Parallel,
    frame: Frame,
    outlines: Sequence[Outline],
    bases: Mapping[str, float],
) -> None:
    for node, outline in {group.base_node(outline.member): outline for outline in outlines}.items():
        corner = frame.at(bases[outline.member.name] + 0.3, outline.near)
        letter = sketch.letter_lines(node, bool(scene.options.get("letters")))
        sketch.write(letter, [Spot(corner, diagonal(frame.forward, frame.note_side))])


def _draw_pillar_length(
    sketch: Sketch, frame: Frame, lines: Lines, outline: Outline, ends: tuple[float, float]
) -> None:
    (base, top), across = ends, outline.far + 2.6
    if lines and top:
        sketch.line([frame.at(top, outline.far + 0.7), frame.at(top, across + 1.1)], "thin")
    dimension_line(sketch, lines, frame.at(base, across), frame.at(top, across), frame.dimension_side)


def _draw_separate(scene: Scene) -> Figure:
    """Members that lie side by side but are not joined, such as two pipes."""
    members, sketch, fill_of = scene.structure.members, Sketch(scene.labels), fills(scene)
    _check_separate(scene)
    frame = Frame(DIRECTIONS[scene.direction or "right"])
    true_lengths = sorted({member.length or 0 for member in members})
    lengths, reached = {}, 0.0
    for true, drawn in zip(
        true_lengths, scaled_sizes(true_lengths, 36 if frame.is_vertical else 80, 28), strict=True
    ):
        lengths[true] = reached = max(drawn, reached + _LEAST_DIFFERENCE)
    across = 0.0
    for member in members:
        length, lines = lengths[member.length or 0], sketch.lines(f"member.{member.name}.length")
        note = [
            *sketch.letter_lines(member.end, bool(scene.options.get("letters"))),
            *sketch.member_lines_with_count(member.name, member.count),
        ]
        across += (
            frame.along_across(text_size(note))[1] + 1.5 + _PIPE_HALF_WIDTH
            if frame.is_vertical
            else _PIPE_HALF_WIDTH + 2
        )
        sketch.polygon(
            frame.rectangle(0, length, across - _PIPE_HALF_WIDTH, across + _PIPE_HALF_WIDTH),
            fill_of[member.name],
        )
        for side in (-1, 1) if member.inner_diameter else ():
            sketch.line(
                [frame.at(along, across + side * (_PIPE_HALF_WIDTH - 0.8)) for along in (0, length)], "hidden"
            )
        ends = frame.at(0, across + _PIPE_HALF_WIDTH), frame.at(length, across + _PIPE_HALF_WIDTH)
        dimension(sketch, lines, *ends, frame.dimension_side, 3.2)
        draw_end_load(sketch, scene, frame, member.end, 1, (length, across), 1)
        beside = Spot(frame.at(length / 2, across - _PIPE_HALF_WIDTH), frame.note_side)
        sketch.write(
            note, [Spot(frame.at(length + 1, across), frame.forward)] * (not frame.is_vertical) + [beside]
        )
        across += _PIPE_HALF_WIDTH + 4.5 + frame.along_across(text_size(lines))[1]
    if scene.structure.supports:
        wall(sketch, frame.at(0, -1), frame.at(0, across - 1), frame.backward)
    else:
        sketch.line([frame.at(0, -1), frame.at(0, across - 1)], "centre")
    opening = "Separate members lie side by side, with one end of each in line"
    return finish_figure(sketch, describe(scene, sketch, opening, frame.forward), frame.forward)


def _check_separate(scene: Scene) -> None:
    members = scene.structure.members
    starts, ends = {member.start for member in members}, {member.end for member in members}
    supported = {support.node for support in scene.structure.supports}
    if (
        len(ends) < len(members)
        or ends & (starts | supported)
        or not all(member.length for member in members)
    ):
        raise InputError(
            "the separate style needs bars that each run from a support to a free end of their own."
        )
