"""A small sketch of members in series, to head their diagrams. Its axis is the line y = 0."""

from collections.abc import Sequence
from itertools import pairwise

from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, UP
from probgen.graphics.placement import Spot
from probgen.graphics.sketch import Sketch
from probgen.models.axial.figures.materials import fills
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import breadth, scaled
from probgen.models.axial.structure import Member, Support

_DEEPEST, _SHALLOWEST = 7.0, 3.0
_WALL_HALF_HEIGHT = 5.5
_ARROW = 7.5


def draw_strip(
    sketch: Sketch, scene: Scene, chain: Sequence[Member], stations: Sequence[float]
) -> list[float]:
    """A small sketch of the bar along y = 0. Returns the lowest y that it reaches at each node."""
    halves = [
        size / 2 for size in scaled([size for each in chain for size in breadth(each)], _DEEPEST, _SHALLOWEST)
    ]
    fill = fills(scene)
    for index, (member, (start, end)) in enumerate(zip(chain, pairwise(stations), strict=True)):
        first, last = halves[2 * index : 2 * index + 2]
        if member.stiffness:
            symbols.spring(sketch, (start, 0), (end, 0))
        else:
            sketch.polygon([(start, -first), (end, -last), (end, last), (start, first)], fill[member.name])
            _load_along(sketch, member, start, end, -max(first, last) - 1.3)
    reaches = []
    nodes = [chain[0].start, *(member.end for member in chain)]
    for index, (node, x) in enumerate(zip(nodes, stations, strict=True)):
        half = max(halves[max(2 * index - 1, 0) : 2 * index + 1])
        outward = -1 if index == 0 else 1 if index == len(chain) else 0
        supports = [support for support in scene.structure.supports if support.node == node]
        reaches.append(max([half, *(_support(sketch, each, x, half, outward) for each in supports)]))
        if force := sum(load.force for load in scene.structure.loads if load.node == node):
            _load(sketch, node, force, x, 0 if supports else outward)
        spots = [
            Spot((x, level), (side, 1))
            for level in (half, half + 1, reaches[-1])
            for side in (-outward or 1, -1)
        ]
        sketch.write(sketch.letter_lines(node, by_default=True), spots)
    return reaches


def _load_along(sketch: Sketch, member: Member, start: float, end: float, level: float) -> None:
    count = max(2, round((end - start) / 7))
    for fraction in ((step + 0.5) / count for step in range(count)):
        load = member.distributed[0] * (1 - fraction) + member.distributed[1] * fraction or member.unit_weight
        if load:
            x, half = start + (end - start) * fraction, 2 if load > 0 else -2
            symbols.thin_arrow(sketch, (x - half, level), (x + half, level))


def _load(sketch: Sketch, node: str, force: float, x: float, outward: int) -> None:
    """A load on the end face at a free end, or elsewhere above the bar on a short line."""
    lines = sketch.lines(f"load.{node}")
    if outward:
        symbols.force(sketch, (x, 0), (outward, 0), force * outward > 0, lines, _ARROW)
        return
    level, tip = -_DEEPEST / 2 - 3.6, x + (_ARROW if force > 0 else -_ARROW)
    sketch.line([(x, 0), (x, level)])
    symbols.joint(sketch, (x, 0))
    symbols.force_arrow(sketch, (x, level), (tip, level))
    sketch.write(lines, [Spot(((x + tip) / 2, level - 0.8), UP), Spot((tip, level), (tip - x, 0))])


def _support(sketch: Sketch, support: Support, x: float, half: float, outward: int) -> float:
    """A wall across an end of the bar, or else a support under it. Returns the lowest y that it reaches."""
    side = support.side if support.gap is not None else outward
    face = x + side * (symbols.GAP if support.gap else 0)
    if outward and side == outward:
        symbols.wall(sketch, (face, -_WALL_HALF_HEIGHT), (face, _WALL_HALF_HEIGHT), (side, 0))
        return half if support.gap else _WALL_HALF_HEIGHT
    foot = _DEEPEST / 2 + 4
    sketch.line([(x, 0), (x, foot)], "heavy")
    if support.gap is None:
        symbols.wall(sketch, (x - 3, foot), (x + 3, foot), DOWN)
        return foot + symbols.WALL_DEPTH
    symbols.wall(sketch, (face, foot - 3), (face, foot + 1), (side, 0))
    return foot + 1
