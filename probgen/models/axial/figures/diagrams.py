"""Axial force and displacement diagrams of members in series, under a small sketch of the bar."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from graders.units import FORCE, LENGTH, STRESS, Dimension
from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import parse_unit, printed_unit
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, UP, proportional_parts, scaled_sizes
from probgen.graphics.placement import Spot
from probgen.graphics.plots import PLOT_HEIGHT, ROUNDING, Curve, ValueLabel, decimal, plot
from probgen.graphics.shapes import Caption, Figure
from probgen.graphics.sketch import Sketch
from probgen.graphics.text import caption, plain, symbol
from probgen.models.axial.figures.arrangements import as_parallel, as_series
from probgen.models.axial.figures.layouts import as_shown
from probgen.models.axial.figures.scene import Scene, breadth, fills
from probgen.models.axial.solution import Solution
from probgen.models.axial.structure import Load, Member, Structure, Support
from probgen.models.components import Components
from probgen.models.diagram_plots import Header
from probgen.models.diagrams import Diagram, DiagramKind, Span, Station, level_station
from probgen.models.polynomials import product

MAX_MEMBERS = 8
_WIDTH, _LEAST_WIDTH = 96.0, 13.0
_PLOT_SPACING = 10.0

# Writes a force, stress or displacement in symbols, given its value in SI. Empty if it has no short formula.
SymbolicValue = Callable[[Dimension, float], Caption]

KINDS = {
    "force": DiagramKind(
        "axial force",
        "N",
        FORCE,
        "tension",
        "The axial force jumps where a force acts, and it slopes only where a load is distributed.",
        "force",
    )
}
_NOT_A_CHAIN = f"diagrams need one chain of members, end to end, and at most {MAX_MEMBERS} of them."

_MAX_BAR_DEPTH, _MIN_BAR_DEPTH = 7.0, 3.0
_WALL_HALF_HEIGHT = 5.5
_LOAD_LENGTH = 7.5


class _ValueAxis(NamedTuple):
    """The vertical axis of one diagram: its symbol, its unit and the format of its values."""

    letter: str
    kind: Dimension
    unit: str
    in_symbols: SymbolicValue | None

    def title(self) -> Caption:
        return symbol(self.letter) + (() if self.in_symbols else caption(f" ({printed_unit(self.unit)})"))

    def written(self, value: float) -> Caption:
        if self.in_symbols and value:
            return self.in_symbols(self.kind, value * parse_unit(self.unit).factor)
        return caption(decimal(value))

    def variation(self, curve: Curve) -> str:
        """How the value changes along one member, in words."""
        first, last = (
            plain(self.written(curve(end))) or f"a {'positive' if curve(end) > 0 else 'negative'} value"
            for end in (0, 1)
        )
        is_steady = decimal(curve(0)) == decimal(curve(0.5)) == decimal(curve(1))
        unit = "" if self.in_symbols else f" {printed_unit(self.unit)}"
        return f"{'is' if is_steady else f'goes from {first} to'} {last}{unit}"


def in_series(structure: Structure) -> list[Member]:
    """The members in order along x, if they form one chain that can have diagrams; otherwise none."""
    following = {member.start: member for member in structure.members}
    firsts = following.keys() - {member.end for member in structure.members}
    if structure.rigid_bars or len(firsts) != 1 or len(structure.members) > MAX_MEMBERS:
        return []
    chain, node = [], firsts.pop()
    while member := following.pop(node, None):
        chain.append(member)
        node = member.end
    is_whole = len(chain) == len(structure.members) == len(structure.nodes) - 1
    return chain if is_whole else []


def _chain(structure: Structure) -> list[Member]:
    if not (chain := in_series(structure)):
        raise InputError(_NOT_A_CHAIN)
    return chain


def _drawn_lengths(chain: Sequence[Member]) -> list[float]:
    lengths = [member.length for member in chain if member.length] or [1.0]
    return [member.length or min(lengths) for member in chain]


def diagram_header(scene: Scene) -> Header:
    shown, sketch = as_shown(scene), Sketch(scene.labels)
    chain = _chain(scene.structure)
    stations = list(accumulate(proportional_parts(_drawn_lengths(chain), _WIDTH, _LEAST_WIDTH), initial=0.0))
    return Header(sketch, stations, _draw_bar(sketch, shown, chain, stations))


def force_diagram(structure: Structure, solution: Solution) -> Diagram:
    chain = _chain(structure)
    forces = [product(solution.members[it.name].force_polynomial, (it.count,)) for it in chain]
    spans = zip(chain, _drawn_lengths(chain), forces, strict=True)
    return Diagram(tuple(Span(it.start, it.end, length, values) for it, length, values in spans))


def force_stations(components: Components[Formula]) -> list[Station]:
    members = components["member"]
    starts, ends = ({member.words[key] for member in members} for key in ("from", "to"))
    if components["rigid_bar"] or not len(starts) == len(ends) == len(members) == len(starts | ends) - 1:
        raise InputError(_NOT_A_CHAIN)
    # The force is the same on both sides of a node at which nothing acts, so it is asked once there.
    plain_nodes = (starts & ends) - {entry.name for entry in (*components["load"], *components["support"])}
    stations = []
    for member in members:
        start, end = member.words["from"], member.words["to"]
        if member.values.keys() & {"distributed", "unit_weight"}:
            for node, side in ((start, "right"), (end, "left"))[start in plain_nodes :]:
                is_plain = node in plain_nodes or node not in starts & ends
                words = f"at {node}" if is_plain else f"between {start} and {end}, next to {node}"
                stations.append(
                    Station(f"{node}_{side}", node if is_plain else f"{start}{end}_{node}", words)
                )
        else:
            stations.append(
                level_station(start, end, f"members.{member.name}.force" * ("count" not in member.values))
            )
    # The figure of a single uniform bar often has no letters.
    return stations if stations[1:] else [stations[0]._replace(words="along the member")]


def diagrams(
    scene: Scene,
    solution: Solution,
    force_unit: str,
    length_unit: str,
    in_symbols: SymbolicValue | None = None,
) -> Figure:
    """The force and displacement diagrams, with +x to the right.

    The force is the total in all copies of a member, so it steps by each load. If `force_unit` is a unit of
    stress, the stress is drawn in place of the force.
    """
    scene = _collars_as_loads(scene, solution)
    chain, header = _chain(scene.structure), diagram_header(scene.without_unknowns())
    sketch, stations = header.sketch, header.stations
    nodes = [chain[0].start, *(member.end for member in chain)]
    is_stress = parse_unit(force_unit).dimension == STRESS
    forces = [(_stress_curve if is_stress else _force_curve)(it, solution, force_unit) for it in chain]
    # Fully restrained thermal expansion gives zero displacement, so its rounding error must not be plotted.
    noise = ROUNDING * max(member.imposed_length for member in chain)
    moves = [_displacement_curve(member, solution, length_unit, noise) for member in chain]
    gaps = {node: " (gap open)" if left else " (gap closed)" for node, left in solution.clearances.items()}
    move_labels = [
        ValueLabel(x, move, remark=gaps.get(node, ""))
        for x, node, move in zip(stations, nodes, [moves[0](0), *(move(1) for move in moves)], strict=True)
    ]
    top = max(header.depths) + _PLOT_SPACING
    header.guide_lines(top + 2 * PLOT_HEIGHT + _PLOT_SPACING + 2)
    force_axis = (
        _ValueAxis("σ", STRESS, force_unit, in_symbols)
        if is_stress
        else _ValueAxis("N", FORCE, force_unit, in_symbols)
    )
    move_axis = _ValueAxis("u", LENGTH, length_unit, in_symbols)
    plot(
        sketch, force_axis.title(), force_axis.written, forces, stations, _force_labels(forces, stations), top
    )
    top = top + PLOT_HEIGHT + _PLOT_SPACING + 2
    plot(sketch, move_axis.title(), move_axis.written, moves, stations, move_labels, top)
    return sketch.finish(_description(chain, forces, force_axis, moves, move_axis))


def _collars_as_loads(scene: Scene, solution: Solution) -> Scene:
    """Replaces each collar with its force on the bar, which leaves a single chain of members."""
    series = None if as_parallel(scene.structure) else as_series(scene.structure)
    if (
        not series
        or not series.sleeves
        or any({sleeve.start, sleeve.end} <= set(series.nodes) for sleeve in series.sleeves)
    ):
        return scene
    loads, labels = list(scene.structure.loads), dict(scene.labels)
    for collar in series.sleeves:
        result = solution.members[collar.name]
        is_ahead = collar.start in series.nodes
        node = collar.start if is_ahead else collar.end
        loads.append(Load(node, result.start_force if is_ahead else -result.end_force))
        own = labels.get(f"load.{node}")
        labels[f"load.{node}"] = own + caption(f" and {collar.name}") if own else caption(collar.name)
    supports = tuple(support for support in scene.structure.supports if support.node in series.nodes)
    return replace(scene, structure=Structure(series.segments, supports, tuple(loads)), labels=labels)


def _force_curve(member: Member, solution: Solution, unit: str) -> Curve:
    result, scale = solution.members[member.name], member.count / parse_unit(unit).factor
    return lambda fraction: scale * result.force_at(fraction * (member.length or 1))


def _stress_curve(member: Member, solution: Solution, unit: str) -> Curve:
    result, factor = solution.members[member.name], parse_unit(unit).factor
    if result.stress is None:
        raise InputError(
            f"the spring '{member.name}' has no stress to draw in a diagram. "
            "Use `diagrams = true` to draw the axial force."
        )
    return lambda fraction: (result.stress_at(fraction * (member.length or 1)) or 0.0) / factor


def _displacement_curve(member: Member, solution: Solution, unit: str, noise: float) -> Curve:
    def curve(fraction: float) -> float:
        move = solution.members[member.name].displacement_at(fraction * (member.length or 1))
        return move / parse_unit(unit).factor if abs(move) > noise else 0.0

    return curve


def _force_labels(forces: Sequence[Curve], stations: Sequence[float]) -> list[ValueLabel]:
    labels: list[ValueLabel] = []
    for force, (start, end) in zip(forces, pairwise(stations), strict=True):
        if force(0) == force(0.5) == force(1):
            labels.append(ValueLabel((start + end) / 2, force(0)))
            continue
        if not labels or decimal(labels[-1].value) != decimal(force(0)):
            labels.append(ValueLabel(start, force(0), 1))
        labels.append(ValueLabel(end, force(1), -1))
    return labels


def _description(
    chain: Sequence[Member],
    forces: Sequence[Curve],
    force_axis: _ValueAxis,
    moves: Sequence[Curve],
    move_axis: _ValueAxis,
) -> str:
    upper = "stress" if force_axis.kind == STRESS else "force"
    parts = [
        f"From {member.start} to {member.end} the {upper} {force_axis.variation(force)}"
        f" and the displacement {move_axis.variation(move)}."
        for member, force, move in zip(chain, forces, moves, strict=True)
    ]
    title = f"Diagrams of axial {upper} {force_axis.letter}, tension positive, and displacement u"
    return " ".join([f"{title} along the bar.", *parts])


def _draw_bar(
    sketch: Sketch, scene: Scene, chain: Sequence[Member], stations: Sequence[float]
) -> list[float]:
    """A small sketch of the bar along y = 0. Returns the lowest y that it reaches at each node."""
    halves = [
        size / 2
        for size in scaled_sizes(
            [size for each in chain for size in breadth(each)], _MAX_BAR_DEPTH, _MIN_BAR_DEPTH
        )
    ]
    fill = fills(scene)
    for index, (member, (start, end)) in enumerate(zip(chain, pairwise(stations), strict=True)):
        first, last = halves[2 * index : 2 * index + 2]
        if member.stiffness:
            symbols.spring(sketch, (start, 0), (end, 0))
        else:
            sketch.polygon([(start, -first), (end, -last), (end, last), (start, first)], fill[member.name])
            _draw_distributed_load(sketch, member, start, end, -max(first, last) - 1.3)
    reaches = []
    nodes = [chain[0].start, *(member.end for member in chain)]
    for index, (node, x) in enumerate(zip(nodes, stations, strict=True)):
        half = max(halves[max(2 * index - 1, 0) : 2 * index + 1])
        outward = -1 if index == 0 else 1 if index == len(chain) else 0
        supports = [support for support in scene.structure.supports if support.node == node]
        reaches.append(max([half, *(_draw_support(sketch, each, x, half, outward) for each in supports)]))
        if force := sum(load.force for load in scene.structure.loads if load.node == node):
            _draw_load(sketch, node, force, x, 0 if supports else outward)
        spots = [
            Spot((x, level), (side, 1))
            for level in (half, half + 1, reaches[-1])
            for side in (-outward or 1, -1)
        ]
        sketch.write(sketch.letter_lines(node, by_default=True), spots)
    return reaches


def _draw_distributed_load(sketch: Sketch, member: Member, start: float, end: float, level: float) -> None:
    count = max(2, round((end - start) / 7))
    for fraction in ((step + 0.5) / count for step in range(count)):
        load = member.distributed[0] * (1 - fraction) + member.distributed[1] * fraction or member.unit_weight
        if load:
            x, half = start + (end - start) * fraction, 2 if load > 0 else -2
            symbols.thin_arrow(sketch, (x - half, level), (x + half, level))


def _draw_load(sketch: Sketch, node: str, force: float, x: float, outward: int) -> None:
    """A load on the end face at a free end, or elsewhere above the bar on a short line."""
    lines = sketch.lines(f"load.{node}")
    if outward:
        symbols.force(sketch, (x, 0), (outward, 0), force * outward > 0, lines, _LOAD_LENGTH)
        return
    level, tip = -_MAX_BAR_DEPTH / 2 - 3.6, x + (_LOAD_LENGTH if force > 0 else -_LOAD_LENGTH)
    sketch.line([(x, 0), (x, level)])
    symbols.joint(sketch, (x, 0))
    symbols.force_arrow(sketch, (x, level), (tip, level))
    sketch.write(lines, [Spot(((x + tip) / 2, level - 0.8), UP), Spot((tip, level), (tip - x, 0))])


def _draw_support(sketch: Sketch, support: Support, x: float, half: float, outward: int) -> float:
    """A wall across an end of the bar, or else a support under it. Returns the lowest y that it reaches."""
    side = support.side if support.gap is not None else outward
    face = x + side * (symbols.GAP if support.gap else 0)
    if outward and side == outward:
        symbols.wall(sketch, (face, -_WALL_HALF_HEIGHT), (face, _WALL_HALF_HEIGHT), (side, 0))
        return half if support.gap else _WALL_HALF_HEIGHT
    foot = _MAX_BAR_DEPTH / 2 + 4
    sketch.line([(x, 0), (x, foot)], "heavy")
    if support.gap is None:
        symbols.wall(sketch, (x - 3, foot), (x + 3, foot), DOWN)
        return foot + symbols.WALL_DEPTH
    symbols.wall(sketch, (face, foot - 3), (face, foot + 1), (side, 0))
    return foot + 1
