"""Axial-force and displacement diagrams of members in series, under a small sketch of the bar."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from graders.units import FORCE, LENGTH, STRESS, Dimension
from probgen.common.errors import InputError
from probgen.expressions.quantities import parse_unit, printed_unit
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Caption, Figure, Point
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import joint
from probgen.graphics.text import caption, plain, symbol
from probgen.models.axial.figures.arrangements import as_fan, as_run
from probgen.models.axial.figures.bar_strip import draw_strip
from probgen.models.axial.figures.options import as_shown
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import shares
from probgen.models.axial.solution import Solution
from probgen.models.axial.structure import Load, Member, Structure

MOST_MEMBERS = 8
_WIDTH, _LEAST_WIDTH = 96.0, 13.0
_PLOT_HEIGHT, _PLOT_SPACING = 17.0, 10.0
_SAMPLES = 24
# Beside the greatest value of a diagram, one this small is a zero.
_ROUNDING = 1e-9

# A value, from the fraction of a member's length.
Curve = Callable[[float], float]
# Writes a force, stress or displacement in symbols, given its value in SI. Empty if it has no short formula.
Namer = Callable[[Dimension, float], Caption]


class _Axis(NamedTuple):
    """The vertical axis of one diagram: its symbol, its unit and the format of its values."""

    letter: str
    kind: Dimension
    unit: str
    namer: Namer | None

    def title(self) -> Caption:
        return symbol(self.letter) + (() if self.namer else caption(f" ({printed_unit(self.unit)})"))

    def written(self, value: float) -> Caption:
        if self.namer and value:
            return self.namer(self.kind, value * parse_unit(self.unit).factor)
        return caption(_number(value))

    def course(self, curve: Curve) -> str:
        """How the value changes along one member, in words."""
        first, last = (
            plain(self.written(curve(end))) or f"a {'positive' if curve(end) > 0 else 'negative'} value"
            for end in (0, 1)
        )
        is_steady = _number(curve(0)) == _number(curve(0.5)) == _number(curve(1))
        unit = "" if self.namer else f" {printed_unit(self.unit)}"
        return f"{'is' if is_steady else f'goes from {first} to'} {last}{unit}"


class _Mark(NamedTuple):
    """A value to write at `x`. `lean` puts it to the left (-1) or right (+1) of `x`, or on either side (0)."""

    x: float
    value: float
    lean: int = 0
    remark: str = ""


def in_series(structure: Structure) -> list[Member]:
    """The members in order along x, if they form one chain that can have diagrams; otherwise none."""
    following = {member.start: member for member in structure.members}
    firsts = following.keys() - {member.end for member in structure.members}
    if structure.rigid_bars or len(firsts) != 1 or len(structure.members) > MOST_MEMBERS:
        return []
    chain, node = [], firsts.pop()
    while member := following.pop(node, None):
        chain.append(member)
        node = member.end
    is_whole = len(chain) == len(structure.members) == len(structure.nodes) - 1
    return chain if is_whole else []


def diagrams(
    scene: Scene, solution: Solution, force_unit: str, length_unit: str, namer: Namer | None = None
) -> Figure:
    """The force and displacement diagrams, with +x to the right.

    The force is the total in all copies of a member, so it steps by each load. If `force_unit` is a unit of
    stress, the stress is drawn in place of the force.
    """
    scene = _collars_as_loads(scene, solution)
    if not (chain := in_series(scene.structure)):
        raise InputError(
            f"diagrams need one chain of members, end to end, and at most {MOST_MEMBERS} of them."
        )
    lengths = [member.length for member in chain if member.length] or [1.0]
    widths = shares([member.length or min(lengths) for member in chain], _WIDTH, _LEAST_WIDTH)
    stations = list(accumulate(widths, initial=0.0))
    nodes = [chain[0].start, *(member.end for member in chain)]
    is_stress = parse_unit(force_unit).dimension == STRESS
    forces = [(_stress_curve if is_stress else _force_curve)(it, solution, force_unit) for it in chain]
    # Fully restrained thermal expansion gives zero displacement, so its rounding error must not be plotted.
    noise = _ROUNDING * max(member.imposed_length for member in chain)
    moves = [_displacement_curve(member, solution, length_unit, noise) for member in chain]
    gaps = {node: " (gap open)" if left else " (gap closed)" for node, left in solution.clearances.items()}
    move_marks = [
        _Mark(x, move, remark=gaps.get(node, ""))
        for x, node, move in zip(stations, nodes, [moves[0](0), *(move(1) for move in moves)], strict=True)
    ]
    sketch = Sketch(scene.labels)
    under_bar = draw_strip(sketch, _without_hidden(scene), chain, stations)
    top = max(under_bar) + _PLOT_SPACING
    for x, start in zip(stations, under_bar, strict=True):
        sketch.line([(x, start + 0.8), (x, top + 2 * _PLOT_HEIGHT + _PLOT_SPACING + 2)], "centre")
    force_axis = _Axis("σ", STRESS, force_unit, namer) if is_stress else _Axis("N", FORCE, force_unit, namer)
    move_axis = _Axis("u", LENGTH, length_unit, namer)
    _plot(sketch, force_axis, forces, stations, _force_marks(forces, stations), top)
    _plot(sketch, move_axis, moves, stations, move_marks, top + _PLOT_HEIGHT + _PLOT_SPACING + 2)
    return sketch.finish(_described(chain, forces, force_axis, moves, move_axis))


def _collars_as_loads(scene: Scene, solution: Solution) -> Scene:
    """Replaces each collar with its force on the bar, which leaves a single chain of members."""
    run = None if as_fan(scene.structure) else as_run(scene.structure)
    if not run or not run.wraps or any({wrap.start, wrap.end} <= set(run.nodes) for wrap in run.wraps):
        return scene
    loads, labels = list(scene.structure.loads), dict(scene.labels)
    for collar in run.wraps:
        result = solution.members[collar.name]
        is_ahead = collar.start in run.nodes
        node = collar.start if is_ahead else collar.end
        loads.append(Load(node, result.start_force if is_ahead else -result.end_force))
        own = labels.get(f"load.{node}")
        labels[f"load.{node}"] = own + caption(f" and {collar.name}") if own else caption(collar.name)
    supports = tuple(support for support in scene.structure.supports if support.node in run.nodes)
    return replace(scene, structure=Structure(run.spine, supports, tuple(loads)), labels=labels)


def _without_hidden(scene: Scene) -> Scene:
    """Applies the option `hide`, but not `unknown`, because a solution shows the true values."""
    options = {key: value for key, value in scene.options.items() if key != "unknown"}
    return as_shown(replace(scene, options=options))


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


def _force_marks(forces: Sequence[Curve], stations: Sequence[float]) -> list[_Mark]:
    marks: list[_Mark] = []
    for force, (start, end) in zip(forces, pairwise(stations), strict=True):
        if force(0) == force(0.5) == force(1):
            marks.append(_Mark((start + end) / 2, force(0)))
            continue
        if not marks or _number(marks[-1].value) != _number(force(0)):
            marks.append(_Mark(start, force(0), 1))
        marks.append(_Mark(end, force(1), -1))
    return marks


def _peaks(curve: Curve, samples: Sequence[float], noise: float) -> list[float]:
    """The fractions of the length at which the curve has a maximum or a minimum, by ternary search."""
    found = []
    for index in range(1, _SAMPLES):
        before, here, after = samples[index - 1 : index + 2]
        if abs(here - before) > noise and (here - before) * (here - after) >= -(noise**2):
            sign, low, high = (1 if here > before else -1), (index - 1) / _SAMPLES, (index + 1) / _SAMPLES
            for _ in range(20):
                first, second = (2 * low + high) / 3, (low + 2 * high) / 3
                low, high = (first, high) if sign * curve(first) < sign * curve(second) else (low, second)
            found.append((low + high) / 2)
    return found


def _plot(
    sketch: Sketch,
    axis: _Axis,
    curves: Sequence[Curve],
    stations: Sequence[float],
    marks: list[_Mark],
    top: float,
) -> None:
    samples = [[curve(step / _SAMPLES) for step in range(_SAMPLES + 1)] for curve in curves]
    highest, lowest = max(0, *map(max, samples)), min(0, *map(min, samples))
    noise = _ROUNDING * (highest - lowest)
    scale = _PLOT_HEIGHT / (highest - lowest or 1)
    zero = top + (highest * scale if highest > lowest else _PLOT_HEIGHT / 2)
    peaks = []
    for curve, values, (start, end) in zip(curves, samples, pairwise(stations), strict=True):
        points = [
            (start + (end - start) * step / _SAMPLES, zero - scale * value)
            for step, value in enumerate(values)
        ]
        points = _without_straight_runs(points)
        sketch.polygon([(start, zero), *points, (end, zero)], "light", "thin")
        sketch.line(points, "heavy")
        peaks += [_Mark(start + (end - start) * at, curve(at)) for at in _peaks(curve, values, noise)]
    sketch.line([(-2, zero), (stations[-1] + 2, zero)])
    sketch.write([("", axis.title())], [Spot((-2.5, zero), LEFT)])
    for mark in marks + peaks:
        value = mark.value if abs(mark.value) > noise else 0.0
        point = (mark.x, zero - scale * value)
        if mark in peaks or (value and mark.x in stations):
            joint(sketch, point)
        words = axis.written(value) + (caption(mark.remark) if mark.remark else ())
        if words and (value or mark.remark or mark.x not in stations):
            sketch.write(
                [("", words)],
                _spots(point, value, mark.lean, stations),
                Spot(point, DOWN if value < 0 else UP),
            )


def _without_straight_runs(points: list[Point]) -> list[Point]:
    """Only the two end points if the curve is a straight line."""
    heights = [y for _, y in points]
    is_straight = all(
        abs(a - 2 * b + c) < 1e-6 for a, b, c in zip(heights, heights[1:], heights[2:], strict=False)
    )
    return [points[0], points[-1]] if is_straight else points


def _spots(point: Point, value: float, lean: int, stations: Sequence[float]) -> list[Spot]:
    """Label positions outside the shaded area. At a node they are beside its guide line."""
    (x, y), away = point, 1 if value < 0 else -1
    ends = [Spot((x + 0.5, y), RIGHT)] if x == stations[-1] else [Spot((x - 0.5, y), LEFT)] if x == 0 else []
    leans = [lean, -lean] if lean else [0, 1, -1]
    beside = [Spot((x, y + away * lift), (side, away)) for side in leans for lift in (0.3, 1.2)]
    further = [Spot((x, y + away * 2.6), (side, away)) for side in leans]
    return [*ends, *beside, *further, Spot((x + 2.2, y), RIGHT)] if ends else beside + further


def _number(value: float) -> str:
    return f"{float(f'{value:.4g}') + 0.0:.8g}".replace("-", "−")


def _described(
    chain: Sequence[Member],
    forces: Sequence[Curve],
    force_axis: _Axis,
    moves: Sequence[Curve],
    move_axis: _Axis,
) -> str:
    upper = "stress" if force_axis.kind == STRESS else "force"
    parts = [
        f"From {member.start} to {member.end} the {upper} {force_axis.course(force)}"
        f" and the displacement {move_axis.course(move)}."
        for member, force, move in zip(chain, forces, moves, strict=True)
    ]
    title = f"Diagrams of axial {upper} {force_axis.letter}, tension positive, and displacement u"
    return " ".join([f"{title} along the bar.", *parts])
