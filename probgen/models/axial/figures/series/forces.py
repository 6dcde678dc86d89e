"""The forces on a run: loads at its ends and joints, loads along it, and a free body's unknowns."""

from collections.abc import Iterable

from probgen.graphics.geometry import Segment, between, diagonal, heading, moved
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.sketch import Sketch, room_for
from probgen.graphics.styles import QUIET_FILLS
from probgen.graphics.symbols import force, force_arrow, joint, ring_force, thin_arrow
from probgen.graphics.text import broken_at_equals
from probgen.models.axial.figures.cutting import Part, arrow_lines
from probgen.models.axial.figures.materials import fills
from probgen.models.axial.figures.options import spread_force
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.series.bodies import PLATE_HALF, kept_share
from probgen.models.axial.figures.series.stations import Stations
from probgen.models.axial.structure import Load, Member

_PAIR_LENGTH = 7.5


def draw_loads(
    sketch: Sketch, scene: Scene, bar: Stations, nodes: Iterable[str], part: Part | None = None
) -> None:
    shown, host_of = set(nodes), hosts(scene, bar, part)
    for load in scene.structure.loads:
        if load.node not in shown:
            continue
        lines = sketch.lines(f"load.{load.node}")
        if each := sketch.lines(f"load.{load.node}.each"):
            _pair(sketch, bar, load, each)
        elif is_at_free_end(scene, bar, load.node, part):
            _end_force(sketch, bar, load.node, load.force, lines)
        elif host := host_of.get(load.node):
            is_shared = list(host_of.values()).count(host) > 1
            is_cut = part is not None and host.name in part.cuts
            length = min(bar.length(host) * (0.42 if is_shared or is_cut else 0.62), 10)
            _inner_force(sketch, scene, bar, load, host, length, is_shared)
        else:
            _side_force(sketch, bar, load.node, load.force, lines)


def hosts(scene: Scene, bar: Stations, part: Part | None = None) -> dict[str, Member]:
    """For each load at a joint, the segment in which its arrow is drawn: the one ahead, unless it is crowded."""
    choices = {
        load.node: [
            member
            for member in (bar.beyond(load.node, load.force or 1), bar.beyond(load.node, -(load.force or 1)))
            if member and member.stiffness is None and kept_share(member, part)
        ]
        for load in scene.structure.loads
        if (part is None or load.node in part.nodes)
        and not is_at_free_end(scene, bar, load.node, part)
        and not scene.labels.get(f"load.{load.node}.each")
    }
    chosen = {node: members[0] for node, members in choices.items() if members}
    for node, ahead in list(chosen.items()):
        behind, others = choices[node][-1], [member for at, member in chosen.items() if at != node]
        is_contested = sum(members[:1] == [ahead] for members in choices.values()) > 1
        is_crowded = is_contested or ahead in others or bar.wrap_of(ahead)
        if is_crowded and behind not in others and not bar.wrap_of(behind):
            chosen[node] = behind
    return chosen


def is_at_free_end(scene: Scene, bar: Stations, node: str, part: Part | None = None) -> bool:
    outward = bar.outward(node)
    if part is not None:
        return bool(outward) and node not in part.reactions
    walls = [
        it for it in scene.structure.supports if it.node == node and (it.gap is None or it.side == outward)
    ]
    return bool(outward) and (not walls or scene.options.get("style") == "pile")


def draw_unknowns(sketch: Sketch, bar: Stations, part: Part) -> None:
    """The reactions and the forces at the cuts of a free body."""
    for node, arrow in part.reactions.items():
        if node not in bar.run.nodes:
            collar = next(wrap for wrap in bar.run.wraps if node in (wrap.start, wrap.end))
            outward = bar.outward(node)
            _wrap_force(sketch, bar, collar, outward > 0, outward, arrow.sense == outward, arrow_lines(arrow))
        elif bar.outward(node):
            _end_force(sketch, bar, node, arrow.sense, arrow_lines(arrow))
        else:
            _side_force(sketch, bar, node, arrow.sense, arrow_lines(arrow), side=1)
    for member in bar.members:
        if (cut := part.cuts.get(member.name)) and (kept := kept_share(member, part)):
            share, outward = (kept[1], 1) if member.start in part.nodes else (kept[0], -1)
            if member in bar.run.wraps:
                _wrap_force(sketch, bar, member, share, outward, cut.sense > 0, arrow_lines(cut))
            else:
                face = bar.frame.at(bar.position(member, share))
                force(sketch, face, bar.frame.way(outward), cut.sense > 0, arrow_lines(cut))


def draw_spread_loads(sketch: Sketch, scene: Scene, bar: Stations, part: Part | None = None) -> None:
    """A row of small arrows: on the axis, or down both faces for a pile's friction."""
    for member in bar.run.spine:
        kept = kept_share(member, part)
        if not kept or not member.is_loaded_along:
            continue
        count = max(1, int(bar.length(member) * (kept[1] - kept[0]) / 7))
        for index in range(count):
            share = kept[0] + (kept[1] - kept[0]) * (index + 0.5) / count
            start, end = member.distributed
            way = bar.frame.way(start + (end - start) * share or spread_force(member))
            half = bar.half(member, share)
            is_friction = scene.options.get("style") == "pile"
            for across in (-half - 1.2, half + 1.2) if is_friction else (0,) * (half > 1):
                middle = bar.frame.at(bar.position(member, share), across)
                thin_arrow(sketch, moved(middle, way, -2.3), moved(middle, way, 2.3))
        if part is not None:
            keys = [f"member.{member.name}.{field}" for field in ("distributed", "unit_weight", "weight")]
            middle_share = sum(kept) / 2
            edge = bar.frame.at(bar.position(member, middle_share), -bar.half(member, middle_share) / 2)
            sketch.note(sketch.lines(*keys), edge, bar.frame.note_side, bar.half(member, middle_share) + 3)


def _end_force(sketch: Sketch, bar: Stations, node: str, sign: float, lines: Lines) -> None:
    outward = bar.outward(node)
    face = bar.frame.at(bar.along[node] + outward * PLATE_HALF * (node in bar.plates))
    force(sketch, face, bar.frame.way(outward), (sign >= 0) == (outward > 0), lines)


def _wrap_force(
    sketch: Sketch, bar: Stations, wrap: Member, share: float, outward: int, pulls: bool, lines: Lines
) -> None:
    middle = (bar.half(wrap, share) + bar.bores[wrap.name][0]) / 2
    faces = [bar.frame.at(bar.position(wrap, share), side * middle) for side in (-1, 1)]
    ring_force(sketch, (faces[0], faces[1]), bar.frame.way(outward), pulls, lines)


def _pair(sketch: Sketch, bar: Stations, load: Load, lines: Lines) -> None:
    """Two arrows that push on the plate at a joint."""
    frame, sign = bar.frame, 1 if load.force >= 0 else -1
    for side, outer in ((-1, frame.note_side), (1, frame.dimension_side)):
        tip = frame.at(bar.along[load.node] - sign * PLATE_HALF, side * (bar.plates[load.node] - 1.4))
        tail = moved(tip, frame.way(-sign), _PAIR_LENGTH)
        force_arrow(sketch, tail, tip)
        spots = [Spot(moved(between(tail, tip, share), outer, 0.6), outer) for share in (0.25, 0, -0.3)]
        sketch.write(lines, spots)


def _side_force(sketch: Sketch, bar: Stations, node: str, sign: float, lines: Lines, side: int = -1) -> None:
    frame = bar.frame
    outer = frame.dimension_side if side > 0 else frame.note_side
    tail = frame.at(bar.along[node], side * (bar.half_at(node) + 2))
    way = frame.way(sign)
    if not bar.beyond(node, sign):
        tail, tip = moved(tail, way, -_PAIR_LENGTH), tail
    else:
        tip = moved(tail, way, _PAIR_LENGTH)
    sketch.line([frame.at(bar.along[node]), frame.at(bar.along[node], side * (bar.half_at(node) + 2))])
    force_arrow(sketch, tail, tip)
    sketch.write(lines, [Spot(moved(between(tail, tip), outer, 0.6), outer), Spot(tip, way)])


def _inner_force(
    sketch: Sketch, scene: Scene, bar: Stations, load: Load, host: Member, length: float, is_shared: bool
) -> None:
    frame, node = bar.frame, bar.frame.at(bar.along[load.node])
    inward = 1 if host.start == load.node else -1
    far = moved(node, frame.way(inward), length)
    if fills(scene)[host.name] not in QUIET_FILLS:
        at = bar.along[load.node]
        sketch.polygon(
            frame.block(at + inward * 0.2, at + inward * (length + 0.5), -1.2, 1.2), "white", "none"
        )
    force_arrow(sketch, *((node, far) if (load.force >= 0) == (inward > 0) else (far, node)))
    joint(sketch, node)
    _write_inner_force(sketch, inner_lines(sketch, bar, load.node, host), bar, host, (node, far), is_shared)


def _write_inner_force(
    sketch: Sketch, lines: Lines, bar: Stations, host: Member, arrow: Segment, is_shared: bool
) -> None:
    """Puts the label inside the bar if it fits, or else on a leader. `arrow` starts at the load's node."""
    frame, (node, far) = bar.frame, arrow
    way, side = heading(node, far), frame.dimension_side
    half = max(*bar.halves[host.name], *bar.halves[(bar.wrap_of(host) or host).name])
    spots = [Spot(far, way, may_lie_on_fill=True)] * (not is_shared and half > 2.2)
    above = Spot(moved(node, frame.note_side, 0.9), diagonal(way, frame.note_side), may_lie_on_fill=True)
    shaft = between(node, far, 0.5)
    outside = moved(shaft, side, half + 1.5)
    spots += [above] * (half > 5)
    spots += [Spot(outside, side, shaft), Spot(outside, diagonal(way, side), shaft, slide=-2.5 * way[0])]
    if not frame.is_upright:
        middle = frame.at(bar.position(host, 0.5))
        spots += [
            Spot(moved(shaft, side, half + drop), side, shaft, slide=middle[0] - shaft[0])
            for drop in (1.5, 3)
        ]
    sketch.write(lines, spots, Spot(shaft, frame.note_side if _is_too_long(lines, bar, host) else side))


def inner_lines(sketch: Sketch, bar: Stations, node: str, host: Member) -> Lines:
    lines = sketch.lines(f"load.{node}")
    if _is_too_long(lines, bar, host):
        return [(key, piece) for key, words in lines for piece in broken_at_equals(words)]
    return lines


def _is_too_long(lines: Lines, bar: Stations, host: Member) -> bool:
    """Whether the label is too wide to fit between two extension lines under a horizontal bar."""
    return not bar.frame.is_upright and room_for(lines)[0] > bar.length(host) - 1.2
