"""The letters, dimensions and notes of a run."""

from collections.abc import Iterable, Mapping
from itertools import combinations

from probgen.graphics.dimensions import callipers, dimension
from probgen.graphics.geometry import diagonal
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.sketch import Sketch, room_for
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.series.forces import hosts, inner_lines
from probgen.models.axial.figures.series.settings import SOIL
from probgen.models.axial.figures.series.stations import Stations
from probgen.models.axial.structure import Member

_TAPER_ENDS = [
    f"{size}.{end}"
    for size in ("diameter", "inner_diameter", "width", "thickness")
    for end in ("start", "end")
]


def write_letters(sketch: Sketch, scene: Scene, bar: Stations, nodes: Iterable[str]) -> None:
    frame = bar.frame
    by_default = bool(scene.options.get("letters", scene.options.get("style", "bar") == "bar"))
    for node in nodes:
        along, half = bar.along[node], bar.half_at(node)
        inward = -bar.outward(node) or 1
        spots = [
            Spot(frame.at(along + shift, across * (half + lift)), diagonal(side, way))
            for across, side in ((-1, frame.note_side), (1, frame.dimension_side))
            for lift in (0, 1.2, 2.8)
            for shift, way in (
                (0, (0, 0)),
                (0.4 * inward, frame.way(inward)),
                (0, frame.way(-inward)),
                (1.7 * inward, frame.way(inward)),
            )
        ]
        sketch.write(sketch.letter_lines(node, by_default), spots)


def draw_sizes(sketch: Sketch, scene: Scene, bar: Stations) -> None:
    """The length dimensions, the end sizes of tapers, and each member's note."""
    _draw_lengths(sketch, scene, bar)
    for member in bar.run.spine:
        if _has_room_for_ends(bar, member):
            _draw_taper_ends(sketch, scene, bar, member)
    host_of = hosts(scene, bar)
    # A width dimension has arrows on both sides of the bar, which would crowd a short member or a load.
    is_roomy = all(bar.length(it) >= 15 for it in bar.run.spine) and all(
        bar.length(it) >= 32 for it in host_of.values()
    )
    for member in bar.members:
        _draw_note(sketch, scene, bar, member, _clear_share(scene, bar, member, host_of), is_roomy)


def _draw_lengths(sketch: Sketch, scene: Scene, bar: Stations) -> None:
    def of(members: Iterable[Member]) -> list[tuple[str, str, Lines]]:
        return [(it.start, it.end, _length_lines(sketch, bar, it)) for it in members]

    spans = [
        [(first, last, sketch.lines(f"span.{first}.{last}", f"span.{last}.{first}"))]
        for first, last in sorted(combinations(bar.along, 2), key=lambda ends: _distance(bar, *ends))
    ]
    level = bar.widest + _room_beside(sketch, scene, bar)
    spine_ends = {(member.start, member.end) for member in bar.run.spine}
    for tier in (
        of(it for it in bar.run.wraps if (it.start, it.end) not in spine_ends),
        of(bar.run.spine),
        *spans,
    ):
        for first, last, lines in tier:
            ends = [bar.frame.at(bar.along[node], bar.half_at(node)) for node in (first, last)]
            offset = level - max(bar.half_at(first), bar.half_at(last))
            dimension(sketch, lines, ends[0], ends[1], bar.frame.dimension_side, offset)
        if taken := max((bar.frame.split(room_for(lines))[1] for *_, lines in tier), default=0):
            level += taken + (3 if bar.frame.is_upright else 1.5)


def _length_lines(sketch: Sketch, bar: Stations, member: Member) -> Lines:
    """A member's length label, with that of any sleeve between the same nodes."""
    alike = [it for it in bar.members if (it.start, it.end) == (member.start, member.end)]
    return sketch.said_once(sketch.lines(*(f"member.{it.name}.length" for it in alike)))


def _distance(bar: Stations, first: str, last: str) -> float:
    return abs(bar.along[last] - bar.along[first])


def _room_beside(sketch: Sketch, scene: Scene, bar: Stations) -> float:
    """The space between the bar and its dimension line, which holds the labels of loads at joints."""
    room = SOIL + 3 if scene.options.get("style") == "pile" else 6.0
    host_of = hosts(scene, bar)
    for load in scene.structure.loads:
        host = host_of.get(load.node)
        lines = inner_lines(sketch, bar, load.node, host) if host else sketch.lines(f"load.{load.node}.each")
        if lines:
            taken = bar.frame.split(room_for(lines))[1]
            room = max(room, taken + (4 if bar.frame.is_upright else 5.2))
    return room


def _has_room_for_ends(bar: Stations, member: Member) -> bool:
    """Whether a taper's end sizes can be dimensioned. If not, they go in its note."""
    return (
        member in bar.run.spine
        and not bar.wrap_of(member)
        and bar.length(member) >= (30 if bar.frame.is_upright else 45)
    )


def _draw_taper_ends(sketch: Sketch, scene: Scene, bar: Stations, member: Member) -> None:
    frame = bar.frame
    for share, node, end in ((0, member.start, "start"), (1, member.end, "end")):
        round_keys = [f"member.{member.name}.{size}.{end}" for size in ("diameter", "inner_diameter")]
        lines = [*sketch.lines(*round_keys), *sketch.section_lines(member.name, f".{end}")]
        if not lines:
            continue
        outward, half = bar.outward(node), bar.half(member, share)
        if not outward:
            inside = abs(share - 0.15)
            along, half = bar.position(member, inside), bar.half(member, inside)
        else:
            walls = [it for it in scene.structure.supports if it.node == node]
            along = bar.along[node] + outward * (8.5 if any(it.gap for it in walls) else 6 if walls else 4.5)
            ends = (bar.along[node] + outward * 0.8, along + outward * 1.1)
            for edge in (-half, half):
                sketch.line([frame.at(at, edge) for at in ends], "thin")
        # A support's movement and gap are labelled on the same side as the notes.
        is_taken = bool(sketch.lines(f"support.{node}.movement", f"support.{node}.gap"))
        near, side = (half, frame.dimension_side) if is_taken else (-half, frame.note_side)
        callipers(sketch, lines, frame.at(along, near), frame.at(along, -near), side)


def _draw_note(
    sketch: Sketch, scene: Scene, bar: Stations, member: Member, share: float, is_roomy: bool
) -> None:
    frame = bar.frame
    lines = sketch.counted_lines(
        member.name, member.count, without=_TAPER_ENDS if _has_room_for_ends(bar, member) else ()
    )
    along, half = bar.position(member, share), bar.half(member, share)
    is_wrap = member in bar.run.wraps
    wrap = None if is_wrap else bar.wrap_of(member)
    is_covered = wrap is not None and bar.along[wrap.start] < along < bar.along[wrap.end]
    is_pile = scene.options.get("style") == "pile"
    is_uniform = not member.tapers and member.stiffness is None
    has_size = sketch.lines(f"member.{member.name}.diameter", f"member.{member.name}.width")
    if has_size and is_roomy and is_uniform and not is_covered and not is_pile:
        callipers(sketch, lines, frame.at(along, -half), frame.at(along, half), frame.note_side)
        return
    if member.stiffness is not None and not is_covered:
        edge = frame.at(along, -half - 0.3)
        sketch.write(lines, [Spot(edge, frame.note_side)], is_note=True)
        return
    bore = max(bar.bores.get(member.name, (0, 0)))
    depth = (half + bore) / 2 if bore else max(half - 1.5, half / 2)
    outermost = bar.half(wrap, 0) if wrap and is_covered else half + SOIL * is_pile
    reach = outermost - depth + (3 if frame.is_upright else 4.2)
    sketch.note(lines, frame.at(along, -depth), frame.note_side, reach)


def _clear_share(scene: Scene, bar: Stations, member: Member, host_of: Mapping[str, Member]) -> float:
    """The fraction of a member's length at which its note is least likely to overlap something."""
    if member in bar.run.wraps:
        return 0.72 if member.end in bar.run.nodes and member.start in bar.run.nodes else 0.5
    if wrap := bar.wrap_of(member):
        if wrap.end not in bar.run.nodes:
            return 0.88
        return 0.12 if wrap.start not in bar.run.nodes else 0.25
    for load in scene.structure.loads:
        if scene.labels.get(f"load.{load.node}.each") and bar.beyond(load.node, -(load.force or 1)) == member:
            return 0.36 if load.node == member.end else 0.64
    shift = (host_of.get(member.start) == member) - (host_of.get(member.end) == member)
    return 0.5 + shift * (0 if bar.frame.is_upright else 0.15 if bar.length(member) < 45 else 0.08)
