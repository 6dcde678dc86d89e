"""The forces on a run: loads at its ends and joints, loads along it, and a free body's unknowns."""

from collections.abc import Iterable

from probgen.figures.cutting import Part, arrow_lines
from probgen.figures.geometry import between, diagonal, moved
from probgen.figures.options import spread_force
from probgen.figures.placing import Lines, Spot
from probgen.figures.scene import Scene
from probgen.figures.series.bodies import PLATE_HALF, kept_share
from probgen.figures.series.stations import Stations
from probgen.figures.sketch import Sketch
from probgen.figures.symbols import force, force_arrow, joint, ring_force, thin_arrow
from probgen.mechanics.structure import Load, Member

_PAIR_LENGTH = 7.5


def draw_loads(
    sketch: Sketch, scene: Scene, bar: Stations, nodes: Iterable[str], part: Part | None = None
) -> None:
    shown = set(nodes)
    for load in scene.structure.loads:
        if load.node not in shown:
            continue
        lines = sketch.lines(f"load.{load.node}")
        if each := sketch.lines(f"load.{load.node}.each"):
            _pair(sketch, bar, load, each)
        elif is_at_free_end(scene, bar, load.node, part):
            _end_force(sketch, bar, load.node, load.force, lines)
        elif _is_walled_in(bar, load, part):
            _side_force(sketch, bar, load.node, load.force, lines)
        else:
            _inner_force(sketch, scene, bar, load, lines, part)


def is_at_free_end(scene: Scene, bar: Stations, node: str, part: Part | None = None) -> bool:
    outward = bar.outward(node)
    if part is not None:
        return bool(outward) and node not in part.reactions
    walls = [
        it for it in scene.structure.supports if it.node == node and (it.gap is None or it.side == outward)
    ]
    return bool(outward) and (not walls or scene.options.get("style") == "pile")


def draw_unknowns(sketch: Sketch, bar: Stations, part: Part) -> None:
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
        if not kept or not (any(member.distributed) or member.unit_weight):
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


def _is_walled_in(bar: Stations, load: Load, part: Part | None) -> bool:
    """Whether there is no bar for an arrow on the axis to lie in."""
    member = bar.beyond(load.node, load.force) or bar.beyond(load.node, -load.force)
    return not member or member.stiffness is not None or not kept_share(member, part)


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
    sketch: Sketch, scene: Scene, bar: Stations, load: Load, lines: Lines, part: Part | None
) -> None:
    frame, way = bar.frame, bar.frame.way(load.force)
    ahead = bar.beyond(load.node, load.force)
    member = ahead or bar.beyond(load.node, -load.force)
    assert member
    far_node = member.end if member.start == load.node else member.start
    is_opposed = any(it.node == far_node and it.force * load.force < 0 for it in scene.structure.loads)
    is_cut = part is not None and member.name in part.cuts
    length = min(bar.length(member) * (0.45 if is_opposed or is_cut else 0.7), 10)
    node = frame.at(bar.along[load.node])
    tail, tip = (node, moved(node, way, length)) if ahead else (moved(node, way, -length), node)
    force_arrow(sketch, tail, tip)
    joint(sketch, node)
    half = max(*bar.halves[member.name], *bar.halves[(bar.wrap_of(member) or member).name])
    middle, side = between(tail, tip, 0.4), frame.dimension_side
    within = [Spot(moved(tail, frame.note_side, 0.8), diagonal(way, frame.note_side), may_lie_on_fill=True)]
    if not is_opposed:
        within.insert(0, Spot(tip, way, may_lie_on_fill=True))
    # With no leader, a label must be close enough to be read as the arrow's.
    beside = [Spot(moved(tail, side, half), diagonal(way, side))] * (half < 3.2 and not frame.is_upright)
    led = [Spot(moved(middle, side, half + 1.5), side, middle)]
    led.append(Spot(moved(middle, side, half + 1.5), diagonal(way, side), middle))
    sketch.write(lines, within * (bool(ahead) and half > 2.2) + beside + led, Spot(middle, side))
