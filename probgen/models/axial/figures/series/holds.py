"""The supports of a run."""

from probgen.graphics.sketch import Sketch
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.series.bodies import PLATE_HALF
from probgen.models.axial.figures.series.stations import Stations
from probgen.models.axial.figures.supports import end_wall, support_labels
from probgen.models.axial.structure import Support

_OVERHANG = 4.0


def draw_supports(sketch: Sketch, scene: Scene, bar: Stations) -> None:
    for support in scene.structure.supports:
        node = support.node
        outward = bar.outward(node)
        if node not in bar.run.nodes:
            collar = next(wrap for wrap in bar.run.wraps if node in (wrap.start, wrap.end))
            _stops(sketch, bar, support, bar.along[node], outward, bar.bores[collar.name][0] - 0.3)
        elif support.gap is not None and support.side != outward:
            clear = max(max(bar.halves[it.name]) for it in bar.members if node in (it.start, it.end)) + 0.8
            _stops(sketch, bar, support, bar.along[node] + support.side * PLATE_HALF, support.side, clear)
        elif outward:
            face = bar.along[node] + outward * PLATE_HALF * (node in bar.plates)
            half = max(bar.half_at(node) + _OVERHANG, min(bar.widest, 7) + 2.5)
            end_wall(sketch, bar.frame, support, face, outward, -half, half)
            support_labels(sketch, bar.frame, support, (face, -bar.half_at(node)), outward, -half)
        else:
            _clamp(sketch, bar, support)


def _stops(sketch: Sketch, bar: Stations, support: Support, along: float, outward: int, clear: float) -> None:
    """A wall with a hole through which the bar passes."""
    half = bar.half_at(support.node)
    for side in (-1, 1):
        end_wall(sketch, bar.frame, support, along, outward, side * clear, side * (half + _OVERHANG))
    support_labels(sketch, bar.frame, support, (along, -half), outward, -half - _OVERHANG)


def _clamp(sketch: Sketch, bar: Stations, support: Support) -> None:
    along, half = bar.along[support.node], bar.half_at(support.node)
    for side in (-1, 1):
        sketch.polygon(bar.frame.block(along - 1.6, along + 1.6, 0, side * (half + _OVERHANG)), "hatched")
    support_labels(sketch, bar.frame, support, (along - 1.3, -half), 1, -half - _OVERHANG)
