"""The rigid-bar layout: rigid bars supported by rods, wires, springs and hinges."""

from dataclasses import replace
from itertools import groupby

from probgen.common.errors import InputError
from probgen.graphics import symbols
from probgen.graphics.dimensions import callipers
from probgen.graphics.geometry import RIGHT, moved
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.text import symbol
from probgen.models.axial.figures.cutting import Part, arrow_lines
from probgen.models.axial.figures.describing import describe, describe_free_body
from probgen.models.axial.figures.finishing import finish
from probgen.models.axial.figures.options import Options
from probgen.models.axial.figures.rigid_bar.rig_sketch import OVERHANG, RigSketch
from probgen.models.axial.figures.rigid_bar.rigging import Place, Strand
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.solver import solve_structure
from probgen.models.axial.structure import Support

OPTIONS: Options = {"displaced": bool, "unplaced": str}

_WALL_HALF_WIDTH = 6.0
_BRACKET = 5.5
_STUB = 6.0
_GREATEST_MOVE = 11.0


def draw(scene: Scene) -> Figure:
    structure = scene.structure
    rig = RigSketch(scene, _anchors(scene))
    for strand in rig.strands:
        rig.member(strand)
    _ceilings(rig)
    stops = [each for each in structure.supports if each.node in rig.places]
    hinges = [each for each in stops if each.node in rig.on_bars and each.gap is None]
    rig.bodies(rig.places.keys())
    for support in stops:
        if support not in hinges:
            _stop(rig, support)
    for support in hinges:
        _hinge(rig, support)
    _annotate(rig, frozenset(rig.places))
    for strand in rig.strands:
        rig.member_labels(strand)
        for node, tip, side in strand.tips:
            if node not in rig.places:
                rig.letter(node, tip, side, by_default=False)
    if note := rig.sketch.lines("bar"):
        first, second = sorted(rig.places[node] for node, _ in structure.rigid_bars[0].nodes)[-2:]
        rig.sketch.note(note, rig.at(first, 0, (second.across - first.across) / 2), rig.way(-rig.underside))
    _displaced(rig)
    return finish(rig.sketch, describe(scene, _opening(scene), rig.forward), rig.forward)


def free_body(scene: Scene, part: Part) -> Figure:
    """The free body keeps the bar's dimensions, because they are the moment arms."""
    rig = RigSketch(scene, _anchors(scene) - part.nodes)
    for strand in rig.strands:
        if part.holds(strand.member):
            rig.member(strand)
        elif strand.member.name in part.cuts:
            _cut(rig, strand, part)
    rig.strands = [each for each in rig.strands if {each.member.start, each.member.end} & part.nodes]
    rig.bodies(part.nodes)
    for node, arrow in part.reactions.items():
        rig.force(node, arrow.sense, arrow_lines(arrow), -rig.underside)
        if node in rig.on_bars:
            symbols.pin(rig.sketch, rig.at(rig.places[node]))
    _annotate(rig, part.nodes)
    _displaced(rig)
    return finish(rig.sketch, describe_free_body(scene, part, rig.forward), rig.forward, with_note=False)


def _anchors(scene: Scene) -> set[str]:
    """The fixed nodes that have no load and are not on a rigid bar."""
    structure = scene.structure
    if not structure.rigid_bars:
        raise InputError("the rigid-bar layout needs a structure with a rigid bar.")
    busy = {node for bar in structure.rigid_bars for node, _ in bar.nodes} | {
        it.node for it in structure.loads
    }
    return {support.node for support in structure.supports if support.gap is None} - busy


def _opening(scene: Scene) -> str:
    orders = [sorted(bar.nodes, key=lambda entry: entry[1]) for bar in scene.structure.rigid_bars]
    return ". ".join(f"A rigid bar runs through {', '.join(node for node, _ in order)}" for order in orders)


def _annotate(rig: RigSketch, nodes: frozenset[str]) -> None:
    """Draws the loads, above the bar if possible, the node letters, and the dimensions on the emptier side."""
    bars = [[node for node, _ in bar.nodes if node in nodes] for bar in rig.scene.structure.rigid_bars]
    quiet = [rig.quiet_side(bar) for bar in bars]
    busy = {node: -side for bar, side in zip(bars, quiet, strict=True) for node in bar}
    for load in rig.scene.structure.loads:
        if load.node in nodes:
            side = -rig.underside if load.node in rig.on_bars else rig.underside
            rig.force(load.node, load.force or 1, rig.sketch.lines(f"load.{load.node}"), side)
    for node, place in rig.places.items():
        if node in nodes:
            rig.letter(node, place, -busy.get(node, rig.underside))
    for bar, side in zip(bars, quiet, strict=True):
        if bar:
            rig.bar_dimensions(bar, side)


def _ceilings(rig: RigSketch) -> None:
    """Draws the walls at the members' fixed ends. Neighbouring ends at the same level share one wall."""
    movements = {support.node: support for support in rig.scene.structure.supports}
    tips = [
        (side, tip.across, tip.along, node, strand)
        for strand in rig.strands
        for node, tip, side in strand.tips
    ]
    tips = sorted((tip for tip in tips if tip[3] not in rig.places), key=lambda tip: tip[:2])
    is_plain = len(rig.places) == len(rig.on_bars) and len(rig.scene.structure.rigid_bars) == 1
    for (side, along, *_), group in groupby(
        tips, key=lambda tip: (tip[0], tip[2], movements[tip[3]].movement, is_plain or tip[1])
    ):
        edges = []
        for _, across, _, node, strand in group:
            half = max(_WALL_HALF_WIDTH, rig.half_width(strand) + 4)
            edges += [across - half, across + half]
            if node in movements and rig.sketch.lines(f"support.{node}.movement"):
                _movement(rig, movements[node], Place(along - side * (symbols.WALL_DEPTH + 3.5), across))
            rig.take(
                strand.tips[side > 0][0],
                -side,
                abs(strand.end.along - strand.start.along) + symbols.WALL_DEPTH,
            )
        symbols.wall(
            rig.sketch, rig.at(Place(along, min(edges))), rig.at(Place(along, max(edges))), rig.way(-side)
        )


def _stop(rig: RigSketch, support: Support) -> None:
    """A wall at a support that is neither a hinge nor just a member's fixed end, with its gap if it has one."""
    node, place = support.node, rig.places[support.node]
    side = support.side if support.gap is not None else rig.quiet_side([node])
    level = side * (rig.face(node) + (symbols.GAP if support.gap else 0))
    low, high = (edge - place.across for edge in rig.extent(node))
    symbols.wall(rig.sketch, rig.at(place, level, low - 4), rig.at(place, level, high + 4), rig.way(side))
    rig.take(node, side, abs(level) + symbols.WALL_DEPTH)
    key = f"support.{node}.gap"
    is_second = next(each for each in rig.scene.structure.supports if each.node == node) is not support
    if support.gap and (
        lines := rig.sketch.lines(f"{key}.{'+x' if side > 0 else '-x'}" if is_second else key)
    ):
        out = rig.outward(place)
        reach = max(high, -low) + 7.5
        for along in (side * rig.face(node), level):
            rig.sketch.line([rig.at(place, along), rig.at(place, along, out * (reach + 1.1))], "thin")
        ends = [rig.at(place, along, out * reach) for along in (level, side * rig.face(node))]
        callipers(rig.sketch, lines, ends[0], ends[1], rig.way(side), 3.4)
        rig.headroom[side] = abs(level) + 12
    _movement(rig, support, Place(place.along + level + side * (symbols.WALL_DEPTH + 3.5), place.across + 2))


def _hinge(rig: RigSketch, support: Support) -> None:
    """A pin support on a wall beyond the end of the bar, or else on a bracket at one side of it."""
    node, place = support.node, rig.places[support.node]
    out = rig.outward(place)
    is_at_end = all(out * rig.places[other].across <= out * place.across for other in rig.on_bars)
    if is_at_end and not any((node, side) in rig.taken for side in (1, -1)):
        symbols.hinge(rig.sketch, rig.at(place), rig.aside(out), OVERHANG + 3)
    else:
        side = rig.quiet_side([node])
        symbols.hinge(rig.sketch, rig.at(place), rig.way(side), _BRACKET)
        rig.take(node, side, _BRACKET + symbols.WALL_DEPTH)
    _movement(rig, support, Place(place.along + rig.underside * 5, place.across + out * (_BRACKET + 4.5)))


def _movement(rig: RigSketch, support: Support, place: Place) -> None:
    if lines := rig.sketch.lines(f"support.{support.node}.movement"):
        half = 2.5 if support.movement >= 0 else -2.5
        symbols.thin_arrow(rig.sketch, rig.at(place, -half), rig.at(place, half))
        rig.sketch.write(lines, [Spot(rig.at(place, 0, side * 0.5), rig.aside(side)) for side in (1, -1)])


def _cut(rig: RigSketch, strand: Strand, part: Part) -> None:
    kept, lost = strand.tips if strand.member.start in part.nodes else strand.tips[::-1]
    node, root, side = kept
    broken = Place(root.along + side * _STUB, root.across)
    ends = (root, broken) if node == strand.member.start else (broken, root)
    rig.member(replace(strand, start=ends[0], end=ends[1]), cut_at=lost[0])
    arrow = part.cuts[strand.member.name]
    symbols.force(rig.sketch, rig.at(broken, side * 0.5), rig.way(side), arrow.sense > 0, arrow_lines(arrow))
    rig.take(node, side, _STUB + 0.5 + symbols.FORCE_LENGTH)


def _displaced(rig: RigSketch) -> None:
    """Draws each bar again beside the figure: dashed before loading, and solid with magnified displacements."""
    if not rig.scene.options.get("displaced"):
        return
    structure, sketch = rig.scene.structure, rig.sketch
    moves = solve_structure(structure).displacements
    scale = _GREATEST_MOVE / (max(abs(moves[node]) for node in rig.on_bars) or 1)
    busy = {node for member in structure.members for node in (member.start, member.end)}
    for bar in structure.rigid_bars:
        across = {node: rig.places[node].across for node, _ in bar.nodes}
        drawn = _straightened(across, {node: scale * moves[node] for node in across})
        box = sketch.settle()
        rise = max(0, *(-rig.underside * move for move in drawn.values()))
        level = rig.underside * ((box.bottom if rig.sideways == RIGHT else box.right) + rise + 9)
        ends = [pick(across, key=across.__getitem__) for pick in (min, max)]
        sketch.line([rig.at(Place(level, across[node])) for node in ends], "hidden")
        sketch.line([rig.at(Place(level + drawn[node], across[node])) for node in ends], "heavy")
        for node, move in drawn.items():
            _displacement(rig, node, Place(level, across[node]), move, node in busy)


def _straightened(across: dict[str, float], moves: dict[str, float]) -> dict[str, float]:
    """Makes the displacements linear in the drawn positions, which may not be to scale.

    The displaced bar is then straight and passes through its hinge.
    """
    least, most = (pick(moves, key=lambda node: abs(moves[node])) for pick in (min, max))
    if across[least] == across[most]:
        return moves
    slope = (moves[most] - moves[least]) / (across[most] - across[least])
    return {node: moves[least] + slope * (place - across[least]) for node, place in across.items()}


def _displacement(rig: RigSketch, node: str, place: Place, move: float, by_default: bool) -> None:
    sketch, key = rig.sketch, f"displacement.{node}"
    side = rig.underside if move == 0 else 1 if move > 0 else -1
    letter = sketch.letter_lines(node, bool(rig.scene.options.get("letters", True)))
    sketch.write(letter, [Spot(rig.at(place, -side * lift), rig.way(-side)) for lift in (0.2, 0.9, 1.8)])
    if not move:
        symbols.pin(sketch, rig.at(place))
    elif key in sketch.labels or by_default:
        tail, tip = rig.at(place), rig.at(place, move)
        if abs(move) > 2:
            symbols.thin_arrow(sketch, tail, tip)
        else:
            sketch.line([tail, tip], "thin")
        spots = [Spot(rig.at(place, move / 2, each * 0.3), rig.aside(each)) for each in (1, -1)]
        spots += [Spot(moved(tip, rig.way(side), lift), rig.way(side)) for lift in (0.4, 1.2, 2.4)]
        sketch.write(sketch.lines(key) if key in sketch.labels else [("", symbol("δ", node))], spots)
