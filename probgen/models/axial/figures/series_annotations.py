"""The force arrows, node letters, dimensions and notes of members in series."""

from collections.abc import Iterable, Mapping
from itertools import combinations

from probgen.graphics.geometry import Segment, between, diagonal, moved, unit_vector
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import LIGHT_FILLS
from probgen.graphics.sketch import Sketch, text_size
from probgen.graphics.symbols import (
    dimension,
    force,
    force_arrow,
    joint,
    thin_arrow,
    tube_force,
    width_dimension,
)
from probgen.graphics.text import split_at_equals
from probgen.models.axial.figures.free_bodies import FreeBody, arrow_lines
from probgen.models.axial.figures.scene import Scene, distributed_resultant, fills
from probgen.models.axial.figures.series_members import PLATE_HALF, SOIL_WIDTH, SeriesGeometry, drawn_range
from probgen.models.axial.structure import Load, Member

_PAIR_LENGTH = 7.5

_TAPER_ENDS = [
    f"{size}.{end}"
    for size in ("diameter", "inner_diameter", "width", "thickness")
    for end in ("start", "end")
]


def draw_loads(
    sketch: Sketch, scene: Scene, bar: SeriesGeometry, nodes: Iterable[str], body: FreeBody | None = None
) -> None:
    shown, segment_of = set(nodes), arrow_segments(scene, bar, body)
    for load in scene.structure.loads:
        if load.node not in shown:
            continue
        lines = sketch.lines(f"load.{load.node}")
        if each := sketch.lines(f"load.{load.node}.each"):
            _load_pair(sketch, bar, load, each)
        elif _is_at_free_end(scene, bar, load.node, body):
            _end_force(sketch, bar, load.node, load.force, lines)
        elif segment := segment_of.get(load.node):
            is_shared = list(segment_of.values()).count(segment) > 1
            is_cut = body is not None and segment.name in body.cuts
            length = min(bar.length(segment) * (0.42 if is_shared or is_cut else 0.62), 10)
            _inner_force(sketch, scene, bar, load, segment, length, is_shared)
        else:
            _side_force(sketch, bar, load.node, load.force, lines)


def arrow_segments(scene: Scene, bar: SeriesGeometry, body: FreeBody | None = None) -> dict[str, Member]:
    """For each load at a joint, the segment that its arrow is in: the one ahead, unless that is crowded."""
    choices = {
        load.node: [
            member
            for member in (
                bar.segment_beside(load.node, load.force or 1),
                bar.segment_beside(load.node, -(load.force or 1)),
            )
            if member and member.stiffness is None and drawn_range(member, body)
        ]
        for load in scene.structure.loads
        if (body is None or load.node in body.nodes)
        and not _is_at_free_end(scene, bar, load.node, body)
        and not scene.labels.get(f"load.{load.node}.each")
    }
    chosen = {node: members[0] for node, members in choices.items() if members}
    for node, ahead in list(chosen.items()):
        behind, others = choices[node][-1], [member for at, member in chosen.items() if at != node]
        is_contested = sum(members[:1] == [ahead] for members in choices.values()) > 1
        is_crowded = is_contested or ahead in others or bar.sleeve_of(ahead)
        if is_crowded and behind not in others and not bar.sleeve_of(behind):
            chosen[node] = behind
    return chosen


def _is_at_free_end(scene: Scene, bar: SeriesGeometry, node: str, body: FreeBody | None = None) -> bool:
    outward = bar.outward(node)
    if body is not None:
        return bool(outward) and node not in body.reactions
    walls = [
        it for it in scene.structure.supports if it.node == node and (it.gap is None or it.side == outward)
    ]
    return bool(outward) and (not walls or scene.options.get("style") == "pile")


def draw_unknowns(sketch: Sketch, bar: SeriesGeometry, body: FreeBody) -> None:
    """The reactions and the forces at the cuts of a free body."""
    for node, arrow in body.reactions.items():
        if node not in bar.series.nodes:
            collar = next(sleeve for sleeve in bar.series.sleeves if node in (sleeve.start, sleeve.end))
            outward = bar.outward(node)
            _sleeve_force(
                sketch, bar, collar, outward > 0, outward, arrow.sense == outward, arrow_lines(arrow)
            )
        elif bar.outward(node):
            _end_force(sketch, bar, node, arrow.sense, arrow_lines(arrow))
        else:
            _side_force(sketch, bar, node, arrow.sense, arrow_lines(arrow), side=1)
    for member in bar.members:
        if (cut := body.cuts.get(member.name)) and (kept := drawn_range(member, body)):
            fraction, outward = (kept[1], 1) if member.start in body.nodes else (kept[0], -1)
            if member in bar.series.sleeves:
                _sleeve_force(sketch, bar, member, fraction, outward, cut.sense > 0, arrow_lines(cut))
            else:
                face = bar.frame.at(bar.position(member, fraction))
                force(sketch, face, bar.frame.direction(outward), cut.sense > 0, arrow_lines(cut))


def draw_distributed_loads(
    sketch: Sketch, scene: Scene, bar: SeriesGeometry, body: FreeBody | None = None
) -> None:
    """A row of small arrows: on the axis, or down both faces for a pile's friction."""
    for member in bar.series.segments:
        kept = drawn_range(member, body)
        if not kept or not member.is_loaded_along:
            continue
        count = max(1, int(bar.length(member) * (kept[1] - kept[0]) / 7))
        for index in range(count):
            fraction = kept[0] + (kept[1] - kept[0]) * (index + 0.5) / count
            start, end = member.distributed
            direction = bar.frame.direction(start + (end - start) * fraction or distributed_resultant(member))
            half = bar.half_width(member, fraction)
            is_friction = scene.options.get("style") == "pile"
            for across in (-half - 1.2, half + 1.2) if is_friction else (0,) * (half > 1):
                middle = bar.frame.at(bar.position(member, fraction), across)
                thin_arrow(sketch, moved(middle, direction, -2.3), moved(middle, direction, 2.3))
        if body is not None:
            keys = [f"member.{member.name}.{field}" for field in ("distributed", "unit_weight", "weight")]
            middle_fraction = sum(kept) / 2
            edge = bar.frame.at(
                bar.position(member, middle_fraction), -bar.half_width(member, middle_fraction) / 2
            )
            sketch.note(
                sketch.lines(*keys), edge, bar.frame.note_side, bar.half_width(member, middle_fraction) + 3
            )


def _end_force(sketch: Sketch, bar: SeriesGeometry, node: str, sign: float, lines: Lines) -> None:
    outward = bar.outward(node)
    face = bar.frame.at(bar.along[node] + outward * PLATE_HALF * (node in bar.plates))
    force(sketch, face, bar.frame.direction(outward), (sign >= 0) == (outward > 0), lines)


def _sleeve_force(
    sketch: Sketch,
    bar: SeriesGeometry,
    sleeve: Member,
    fraction: float,
    outward: int,
    pulls: bool,
    lines: Lines,
) -> None:
    middle = (bar.half_width(sleeve, fraction) + bar.bores[sleeve.name][0]) / 2
    faces = [bar.frame.at(bar.position(sleeve, fraction), side * middle) for side in (-1, 1)]
    tube_force(sketch, (faces[0], faces[1]), bar.frame.direction(outward), pulls, lines)


def _load_pair(sketch: Sketch, bar: SeriesGeometry, load: Load, lines: Lines) -> None:
    """Two arrows that push on the plate at a joint."""
    frame, sign = bar.frame, 1 if load.force >= 0 else -1
    for side, outer in ((-1, frame.note_side), (1, frame.dimension_side)):
        tip = frame.at(bar.along[load.node] - sign * PLATE_HALF, side * (bar.plates[load.node] - 1.4))
        tail = moved(tip, frame.direction(-sign), _PAIR_LENGTH)
        force_arrow(sketch, tail, tip)
        spots = [Spot(moved(between(tail, tip, fraction), outer, 0.6), outer) for fraction in (0.25, 0, -0.3)]
        sketch.write(lines, spots)


def _side_force(
    sketch: Sketch, bar: SeriesGeometry, node: str, sign: float, lines: Lines, side: int = -1
) -> None:
    frame = bar.frame
    outer = frame.dimension_side if side > 0 else frame.note_side
    tail = frame.at(bar.along[node], side * (bar.half_width_at(node) + 2))
    direction = frame.direction(sign)
    if not bar.segment_beside(node, sign):
        tail, tip = moved(tail, direction, -_PAIR_LENGTH), tail
    else:
        tip = moved(tail, direction, _PAIR_LENGTH)
    sketch.line([frame.at(bar.along[node]), frame.at(bar.along[node], side * (bar.half_width_at(node) + 2))])
    force_arrow(sketch, tail, tip)
    sketch.write(lines, [Spot(moved(between(tail, tip), outer, 0.6), outer), Spot(tip, direction)])


def _inner_force(
    sketch: Sketch,
    scene: Scene,
    bar: SeriesGeometry,
    load: Load,
    segment: Member,
    length: float,
    is_shared: bool,
) -> None:
    frame, node = bar.frame, bar.frame.at(bar.along[load.node])
    inward = 1 if segment.start == load.node else -1
    far = moved(node, frame.direction(inward), length)
    if fills(scene)[segment.name] not in LIGHT_FILLS:
        at = bar.along[load.node]
        sketch.polygon(
            frame.rectangle(at + inward * 0.2, at + inward * (length + 0.5), -1.2, 1.2), "white", "none"
        )
    force_arrow(sketch, *((node, far) if (load.force >= 0) == (inward > 0) else (far, node)))
    joint(sketch, node)
    _write_inner_force(
        sketch, _inner_lines(sketch, bar, load.node, segment), bar, segment, (node, far), is_shared
    )


def _write_inner_force(
    sketch: Sketch, lines: Lines, bar: SeriesGeometry, segment: Member, arrow: Segment, is_shared: bool
) -> None:
    """Puts the label inside the bar if it fits, or else on a leader. `arrow` starts at the load's node."""
    frame, (node, far) = bar.frame, arrow
    direction, side = unit_vector(node, far), frame.dimension_side
    half = max(*bar.half_widths[segment.name], *bar.half_widths[(bar.sleeve_of(segment) or segment).name])
    spots = [Spot(far, direction, may_lie_on_fill=True)] * (not is_shared and half > 2.2)
    above = Spot(
        moved(node, frame.note_side, 0.9), diagonal(direction, frame.note_side), may_lie_on_fill=True
    )
    shaft = between(node, far, 0.5)
    outside = moved(shaft, side, half + 1.5)
    spots += [above] * (half > 5)
    spots += [
        Spot(outside, side, shaft),
        Spot(outside, diagonal(direction, side), shaft, slide=-2.5 * direction[0]),
    ]
    if not frame.is_vertical:
        middle = frame.at(bar.position(segment, 0.5))
        spots += [
            Spot(moved(shaft, side, half + drop), side, shaft, slide=middle[0] - shaft[0])
            for drop in (1.5, 3)
        ]
    sketch.write(lines, spots, Spot(shaft, frame.note_side if _is_too_long(lines, bar, segment) else side))


def _inner_lines(sketch: Sketch, bar: SeriesGeometry, node: str, segment: Member) -> Lines:
    lines = sketch.lines(f"load.{node}")
    if _is_too_long(lines, bar, segment):
        return [(key, piece) for key, words in lines for piece in split_at_equals(words)]
    return lines


def _is_too_long(lines: Lines, bar: SeriesGeometry, segment: Member) -> bool:
    """Whether the label is too wide to fit between two extension lines under a horizontal bar."""
    return not bar.frame.is_vertical and text_size(lines)[0] > bar.length(segment) - 1.2


def write_letters(sketch: Sketch, scene: Scene, bar: SeriesGeometry, nodes: Iterable[str]) -> None:
    frame = bar.frame
    by_default = bool(scene.options.get("letters", scene.options.get("style", "bar") == "bar"))
    for node in nodes:
        along, half = bar.along[node], bar.half_width_at(node)
        inward = -bar.outward(node) or 1
        spots = [
            Spot(frame.at(along + shift, across * (half + lift)), diagonal(side, direction))
            for across, side in ((-1, frame.note_side), (1, frame.dimension_side))
            for lift in (0, 1.2, 2.8)
            for shift, direction in (
                (0, (0, 0)),
                (0.4 * inward, frame.direction(inward)),
                (0, frame.direction(-inward)),
                (1.7 * inward, frame.direction(inward)),
            )
        ]
        sketch.write(sketch.letter_lines(node, by_default), spots)


def draw_dimensions(sketch: Sketch, scene: Scene, bar: SeriesGeometry) -> None:
    """The length dimensions, the end sizes of tapers, and each member's note."""
    _draw_lengths(sketch, scene, bar)
    for member in bar.series.segments:
        if _has_room_for_ends(bar, member):
            _draw_taper_ends(sketch, scene, bar, member)
    segment_of = arrow_segments(scene, bar)
    # A width dimension has arrows on both sides of the bar, which would crowd a short member or a load.
    is_roomy = all(bar.length(it) >= 15 for it in bar.series.segments) and all(
        bar.length(it) >= 32 for it in segment_of.values()
    )
    for member in bar.members:
        _draw_note(sketch, scene, bar, member, _note_position(scene, bar, member, segment_of), is_roomy)


def _draw_lengths(sketch: Sketch, scene: Scene, bar: SeriesGeometry) -> None:
    def of(members: Iterable[Member]) -> list[tuple[str, str, Lines]]:
        return [(it.start, it.end, _length_lines(sketch, bar, it)) for it in members]

    spans = [
        [(first, last, sketch.lines(f"span.{first}.{last}", f"span.{last}.{first}"))]
        for first, last in sorted(combinations(bar.along, 2), key=lambda ends: _distance(bar, *ends))
    ]
    level = bar.widest + _room_beside(sketch, scene, bar)
    segment_ends = {(member.start, member.end) for member in bar.series.segments}
    for tier in (
        of(it for it in bar.series.sleeves if (it.start, it.end) not in segment_ends),
        of(bar.series.segments),
        *spans,
    ):
        for first, last, lines in tier:
            ends = [bar.frame.at(bar.along[node], bar.half_width_at(node)) for node in (first, last)]
            offset = level - max(bar.half_width_at(first), bar.half_width_at(last))
            dimension(sketch, lines, ends[0], ends[1], bar.frame.dimension_side, offset)
        if taken := max((bar.frame.along_across(text_size(lines))[1] for *_, lines in tier), default=0):
            level += taken + (3 if bar.frame.is_vertical else 1.5)


def _length_lines(sketch: Sketch, bar: SeriesGeometry, member: Member) -> Lines:
    """A member's length label, with that of any sleeve between the same nodes."""
    alike = [it for it in bar.members if (it.start, it.end) == (member.start, member.end)]
    return sketch.without_duplicates(sketch.lines(*(f"member.{it.name}.length" for it in alike)))


def _distance(bar: SeriesGeometry, first: str, last: str) -> float:
    return abs(bar.along[last] - bar.along[first])


def _room_beside(sketch: Sketch, scene: Scene, bar: SeriesGeometry) -> float:
    """The space between the bar and its dimension line, which holds the labels of loads at joints."""
    room = SOIL_WIDTH + 3 if scene.options.get("style") == "pile" else 6.0
    segment_of = arrow_segments(scene, bar)
    for load in scene.structure.loads:
        segment = segment_of.get(load.node)
        lines = (
            _inner_lines(sketch, bar, load.node, segment)
            if segment
            else sketch.lines(f"load.{load.node}.each")
        )
        if lines:
            taken = bar.frame.along_across(text_size(lines))[1]
            room = max(room, taken + (4 if bar.frame.is_vertical else 5.2))
    return room


def _has_room_for_ends(bar: SeriesGeometry, member: Member) -> bool:
    """Whether a taper's end sizes can be dimensioned. If not, they go in its note."""
    return (
        member in bar.series.segments
        and not bar.sleeve_of(member)
        and bar.length(member) >= (30 if bar.frame.is_vertical else 45)
    )


def _draw_taper_ends(sketch: Sketch, scene: Scene, bar: SeriesGeometry, member: Member) -> None:
    frame = bar.frame
    for fraction, node, end in ((0, member.start, "start"), (1, member.end, "end")):
        round_keys = [f"member.{member.name}.{size}.{end}" for size in ("diameter", "inner_diameter")]
        lines = [*sketch.lines(*round_keys), *sketch.section_lines(member.name, f".{end}")]
        if not lines:
            continue
        outward, half = bar.outward(node), bar.half_width(member, fraction)
        if not outward:
            inside = abs(fraction - 0.15)
            along, half = bar.position(member, inside), bar.half_width(member, inside)
        else:
            walls = [it for it in scene.structure.supports if it.node == node]
            along = bar.along[node] + outward * (8.5 if any(it.gap for it in walls) else 6 if walls else 4.5)
            ends = (bar.along[node] + outward * 0.8, along + outward * 1.1)
            for edge in (-half, half):
                sketch.line([frame.at(at, edge) for at in ends], "thin")
        # A support's movement and gap are labelled on the same side as the notes.
        is_taken = bool(sketch.lines(f"support.{node}.movement", f"support.{node}.gap"))
        near, side = (half, frame.dimension_side) if is_taken else (-half, frame.note_side)
        width_dimension(sketch, lines, frame.at(along, near), frame.at(along, -near), side)


def _draw_note(
    sketch: Sketch, scene: Scene, bar: SeriesGeometry, member: Member, fraction: float, is_roomy: bool
) -> None:
    frame = bar.frame
    lines = sketch.member_lines_with_count(
        member.name, member.count, without=_TAPER_ENDS if _has_room_for_ends(bar, member) else ()
    )
    along, half = bar.position(member, fraction), bar.half_width(member, fraction)
    is_sleeve = member in bar.series.sleeves
    sleeve = None if is_sleeve else bar.sleeve_of(member)
    is_covered = sleeve is not None and bar.along[sleeve.start] < along < bar.along[sleeve.end]
    is_pile = scene.options.get("style") == "pile"
    is_uniform = not member.tapers and member.stiffness is None
    has_size = sketch.lines(f"member.{member.name}.diameter", f"member.{member.name}.width")
    if has_size and is_roomy and is_uniform and not is_covered and not is_pile:
        width_dimension(sketch, lines, frame.at(along, -half), frame.at(along, half), frame.note_side)
        return
    if member.stiffness is not None and not is_covered:
        edge = frame.at(along, -half - 0.3)
        sketch.write(lines, [Spot(edge, frame.note_side)], is_note=True)
        return
    bore = max(bar.bores.get(member.name, (0, 0)))
    depth = (half + bore) / 2 if bore else max(half - 1.5, half / 2)
    outermost = bar.half_width(sleeve, 0) if sleeve and is_covered else half + SOIL_WIDTH * is_pile
    reach = outermost - depth + (3 if frame.is_vertical else 4.2)
    sketch.note(lines, frame.at(along, -depth), frame.note_side, reach)


def _note_position(
    scene: Scene, bar: SeriesGeometry, member: Member, segment_of: Mapping[str, Member]
) -> float:
    """The fraction of a member's length at which its note is least likely to overlap something."""
    if member in bar.series.sleeves:
        return 0.72 if member.end in bar.series.nodes and member.start in bar.series.nodes else 0.5
    if sleeve := bar.sleeve_of(member):
        if sleeve.end not in bar.series.nodes:
            return 0.88
        return 0.12 if sleeve.start not in bar.series.nodes else 0.25
    for load in scene.structure.loads:
        if (
            scene.labels.get(f"load.{load.node}.each")
            and bar.segment_beside(load.node, -(load.force or 1)) == member
        ):
            return 0.36 if load.node == member.end else 0.64
    shift = (segment_of.get(member.start) == member) - (segment_of.get(member.end) == member)
    return 0.5 + shift * (0 if bar.frame.is_vertical else 0.15 if bar.length(member) < 45 else 0.08)
