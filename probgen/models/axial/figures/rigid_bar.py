"""The rigid-bar layout: rigid bars supported by rods, wires, springs and hinges."""

from dataclasses import replace
from itertools import groupby

from probgen.common.errors import InputError
from probgen.graphics import symbols
from probgen.graphics.geometry import RIGHT, moved
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.symbols import finish_figure, width_dimension
from probgen.graphics.text import symbol
from probgen.models.axial.figures.descriptions import describe, describe_free_body
from probgen.models.axial.figures.free_bodies import FreeBody, arrow_lines
from probgen.models.axial.figures.rigid_bar_sketch import OVERHANG, PlacedMember, Position, RigidBarSketch
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.solver import solve_structure
from probgen.models.axial.structure import Support
from probgen.models.figure_options import Options

OPTIONS: Options = {"displaced": bool, "unplaced": str}

_WALL_HALF_WIDTH = 6.0
_BRACKET = 5.5
_STUB = 6.0
_MAX_DISPLACEMENT = 11.0


def draw(scene: Scene) -> Figure:
    structure = scene.structure
    drawing = RigidBarSketch(scene, _fixed_ends(scene))
    for placed in drawing.members:
        drawing.member(placed)
    _draw_fixed_ends(drawing)
    stops = [each for each in structure.supports if each.node in drawing.places]
    hinges = [each for each in stops if each.node in drawing.on_bars and each.gap is None]
    drawing.bodies(drawing.places.keys())
    for support in stops:
        if support not in hinges:
            _draw_wall(drawing, support)
    for support in hinges:
        _draw_hinge(drawing, support)
    _annotate(drawing, frozenset(drawing.places))
    for placed in drawing.members:
        drawing.member_labels(placed)
        for node, tip, side in placed.ends:
            if node not in drawing.places:
                drawing.letter(node, tip, side, by_default=False)
    if note := drawing.sketch.lines("bar"):
        first, second = sorted(drawing.places[node] for node, _ in structure.rigid_bars[0].nodes)[-2:]
        drawing.sketch.note(
            note,
            drawing.at(first, 0, (second.across - first.across) / 2),
            drawing.direction(-drawing.underside),
        )
    _draw_displaced(drawing)
    return finish_figure(
        drawing.sketch,
        describe(scene, drawing.sketch, _opening(scene, drawing.sketch.letters), drawing.forward),
        drawing.forward,
    )


def free_body(scene: Scene, body: FreeBody) -> Figure:
    """The free body keeps the bar's dimensions, because they are the moment arms."""
    drawing = RigidBarSketch(scene, _fixed_ends(scene) - body.nodes)
    for placed in drawing.members:
        if body.contains(placed.member):
            drawing.member(placed)
        elif placed.member.name in body.cuts:
            _draw_cut(drawing, placed, body)
    drawing.members = [each for each in drawing.members if {each.member.start, each.member.end} & body.nodes]
    drawing.bodies(body.nodes)
    for node, arrow in body.reactions.items():
        drawing.force(node, arrow.sense, arrow_lines(arrow), -drawing.underside)
        if node in drawing.on_bars:
            symbols.pin(drawing.sketch, drawing.at(drawing.places[node]))
    _annotate(drawing, body.nodes)
    _draw_displaced(drawing)
    return finish_figure(
        drawing.sketch,
        describe_free_body(scene, drawing.sketch, body, drawing.forward),
        drawing.forward,
        with_note=False,
    )


def _fixed_ends(scene: Scene) -> set[str]:
    """The fixed nodes that have no load and are not on a rigid bar."""
    structure = scene.structure
    if not structure.rigid_bars:
        raise InputError("the rigid-bar layout needs a structure with a rigid bar.")
    busy = {node for bar in structure.rigid_bars for node, _ in bar.nodes} | {
        it.node for it in structure.loads
    }
    return {support.node for support in structure.supports if support.gap is None} - busy


def _opening(scene: Scene, letters: dict[str, str]) -> str:
    orders = [sorted(bar.nodes, key=lambda entry: entry[1]) for bar in scene.structure.rigid_bars]
    listed = (", ".join(letters[node] for node, _ in order if node in letters) for order in orders)
    return ". ".join(f"A rigid bar runs through {each}" if each else "A rigid bar" for each in listed)


def _annotate(drawing: RigidBarSketch, nodes: frozenset[str]) -> None:
    """Draws the loads (above the bar if possible), the letters, and the dimensions on the emptier side."""
    bars = [[node for node, _ in bar.nodes if node in nodes] for bar in drawing.scene.structure.rigid_bars]
    emptier = [drawing.emptier_side(bar) for bar in bars]
    busy = {node: -side for bar, side in zip(bars, emptier, strict=True) for node in bar}
    for load in drawing.scene.structure.loads:
        if load.node in nodes:
            side = -drawing.underside if load.node in drawing.on_bars else drawing.underside
            drawing.force(load.node, load.force or 1, drawing.sketch.lines(f"load.{load.node}"), side)
    for node, place in drawing.places.items():
        if node in nodes:
            drawing.letter(node, place, -busy.get(node, drawing.underside))
    for bar, side in zip(bars, emptier, strict=True):
        if bar:
            drawing.bar_dimensions(bar, side)


def _draw_fixed_ends(drawing: RigidBarSketch) -> None:
    """Draws the walls at the members' fixed ends. Neighbouring ends at the same level share one wall."""
    movements = {support.node: support for support in drawing.scene.structure.supports}
    tips = [
        (side, tip.across, tip.along, node, placed)
        for placed in drawing.members
        for node, tip, side in placed.ends
    ]
    tips = sorted((tip for tip in tips if tip[3] not in drawing.places), key=lambda tip: tip[:2])
    is_plain = len(drawing.places) == len(drawing.on_bars) and len(drawing.scene.structure.rigid_bars) == 1
    for (side, along, *_), group in groupby(
        tips, key=lambda tip: (tip[0], tip[2], movements[tip[3]].movement, is_plain or tip[1])
    ):
        edges = []
        for _, across, _, node, placed in group:
            half = max(_WALL_HALF_WIDTH, drawing.half_width(placed) + 4)
            edges += [across - half, across + half]
            if node in movements and drawing.sketch.lines(f"support.{node}.movement"):
                _draw_movement(
                    drawing, movements[node], Position(along - side * (symbols.WALL_DEPTH + 3.5), across)
                )
            drawing.occupy(
                placed.ends[side > 0][0],
                -side,
                abs(placed.end.along - placed.start.along) + symbols.WALL_DEPTH,
            )
        symbols.wall(
            drawing.sketch,
            drawing.at(Position(along, min(edges))),
            drawing.at(Position(along, max(edges))),
            drawing.direction(-side),
        )


def _draw_wall(drawing: RigidBarSketch, support: Support) -> None:
    """The wall and any gap of a support that is neither a hinge nor just a member's fixed end."""
    node, place = support.node, drawing.places[support.node]
    side = support.side if support.gap is not None else drawing.emptier_side([node])
    level = side * (drawing.face(node) + (symbols.GAP if support.gap else 0))
    low, high = (edge - place.across for edge in drawing.extent(node))
    symbols.wall(
        drawing.sketch,
        drawing.at(place, level, low - 4),
        drawing.at(place, level, high + 4),
        drawing.direction(side),
    )
    drawing.occupy(node, side, abs(level) + symbols.WALL_DEPTH)
    key = f"support.{node}.gap"
    is_second = next(each for each in drawing.scene.structure.supports if each.node == node) is not support
    if support.gap and (
        lines := drawing.sketch.lines(f"{key}.{'+x' if side > 0 else '-x'}" if is_second else key)
    ):
        out = drawing.outward(place)
        reach = max(high, -low) + 7.5
        for along in (side * drawing.face(node), level):
            drawing.sketch.line(
                [drawing.at(place, along), drawing.at(place, along, out * (reach + 1.1))], "thin"
            )
        ends = [drawing.at(place, along, out * reach) for along in (level, side * drawing.face(node))]
        width_dimension(drawing.sketch, lines, ends[0], ends[1], drawing.direction(side), 3.4)
        drawing.dimension_offset[side] = abs(level) + 12
    _draw_movement(
        drawing, support, Position(place.along + level + side * (symbols.WALL_DEPTH + 3.5), place.across + 2)
    )


def _draw_hinge(drawing: RigidBarSketch, support: Support) -> None:
    """A pin support on a wall beyond the end of the bar, or else on a bracket at one side of it."""
    node, place = support.node, drawing.places[support.node]
    out = drawing.outward(place)
    is_at_end = all(out * drawing.places[other].across <= out * place.across for other in drawing.on_bars)
    if is_at_end and not any((node, side) in drawing.occupied for side in (1, -1)):
        symbols.hinge(drawing.sketch, drawing.at(place), drawing.aside(out), OVERHANG + 3)
    else:
        side = drawing.emptier_side([node])
        symbols.hinge(drawing.sketch, drawing.at(place), drawing.direction(side), _BRACKET)
        drawing.occupy(node, side, _BRACKET + symbols.WALL_DEPTH)
    _draw_movement(
        drawing, support, Position(place.along + drawing.underside * 5, place.across + out * (_BRACKET + 4.5))
    )


def _draw_movement(drawing: RigidBarSketch, support: Support, place: Position) -> None:
    if lines := drawing.sketch.lines(f"support.{support.node}.movement"):
        half = 2.5 if support.movement >= 0 else -2.5
        symbols.thin_arrow(drawing.sketch, drawing.at(place, -half), drawing.at(place, half))
        drawing.sketch.write(
            lines, [Spot(drawing.at(place, 0, side * 0.5), drawing.aside(side)) for side in (1, -1)]
        )


def _draw_cut(drawing: RigidBarSketch, placed: PlacedMember, body: FreeBody) -> None:
    kept, lost = placed.ends if placed.member.start in body.nodes else placed.ends[::-1]
    node, root, side = kept
    broken = Position(root.along + side * _STUB, root.across)
    ends = (root, broken) if node == placed.member.start else (broken, root)
    drawing.member(replace(placed, start=ends[0], end=ends[1]), cut_at=lost[0])
    arrow = body.cuts[placed.member.name]
    symbols.force(
        drawing.sketch,
        drawing.at(broken, side * 0.5),
        drawing.direction(side),
        arrow.sense > 0,
        arrow_lines(arrow),
    )
    drawing.occupy(node, side, _STUB + 0.5 + symbols.FORCE_LENGTH)


def _draw_displaced(drawing: RigidBarSketch) -> None:
    """Draws each bar again: dashed before loading, and solid with magnified displacements."""
    if not drawing.scene.options.get("displaced"):
        return
    structure, sketch = drawing.scene.structure, drawing.sketch
    moves = solve_structure(structure).displacements
    scale = _MAX_DISPLACEMENT / (max(abs(moves[node]) for node in drawing.on_bars) or 1)
    busy = {node for member in structure.members for node in (member.start, member.end)}
    for bar in structure.rigid_bars:
        across = {node: drawing.places[node].across for node, _ in bar.nodes}
        drawn = _straightened(across, {node: scale * moves[node] for node in across})
        box = sketch.place_labels()
        rise = max(0, *(-drawing.underside * move for move in drawn.values()))
        level = drawing.underside * ((box.bottom if drawing.sideways == RIGHT else box.right) + rise + 9)
        ends = [pick(across, key=across.__getitem__) for pick in (min, max)]
        sketch.line([drawing.at(Position(level, across[node])) for node in ends], "hidden")
        sketch.line([drawing.at(Position(level + drawn[node], across[node])) for node in ends], "heavy")
        for node, move in drawn.items():
            _draw_displacement(drawing, node, Position(level, across[node]), move, node in busy)


def _straightened(across: dict[str, float], moves: dict[str, float]) -> dict[str, float]:
    """Makes the displacements linear in the drawn positions, which may not be to scale.

    The displaced bar is then straight and passes through its hinge.
    """
    least, most = (pick(moves, key=lambda node: abs(moves[node])) for pick in (min, max))
    if across[least] == across[most]:
        return moves
    slope = (moves[most] - moves[least]) / (across[most] - across[least])
    return {node: moves[least] + slope * (place - across[least]) for node, place in across.items()}


def _draw_displacement(
    drawing: RigidBarSketch, node: str, place: Position, move: float, by_default: bool
) -> None:
    sketch, key = drawing.sketch, f"displacement.{node}"
    side = drawing.underside if move == 0 else 1 if move > 0 else -1
    letter = sketch.letter_lines(node, bool(drawing.scene.options.get("letters", True)))
    sketch.write(
        letter, [Spot(drawing.at(place, -side * lift), drawing.direction(-side)) for lift in (0.2, 0.9, 1.8)]
    )
    if not move:
        symbols.pin(sketch, drawing.at(place))
    elif key in sketch.labels or by_default:
        tail, tip = drawing.at(place), drawing.at(place, move)
        if abs(move) > 2:
            symbols.thin_arrow(sketch, tail, tip)
        else:
            sketch.line([tail, tip], "thin")
        spots = [Spot(drawing.at(place, move / 2, each * 0.3), drawing.aside(each)) for each in (1, -1)]
        spots += [
            Spot(moved(tip, drawing.direction(side), lift), drawing.direction(side))
            for lift in (0.4, 1.2, 2.4)
        ]
        sketch.write(sketch.lines(key) if key in sketch.labels else [("", symbol("δ", node))], spots)
