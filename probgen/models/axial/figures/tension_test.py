"""The tension-test layout: a specimen, and its curve of load against extension."""

import math

from probgen.common.errors import InputError
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Point, clamped
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.models.axial.figures.descriptions import with_labels
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.scene import Scene
from probgen.models.figure_options import Options

_SIZES = ("elastic_load", "elastic_extension", "yield_load", "peak_load", "last_extension")
OPTIONS: Options = {**dict.fromkeys(_SIZES, float), "specimen": bool, "cut": bool}

_HEIGHT = 38.0
_START_WIDTH, _WHOLE_WIDTH = 30.0, 58.0
_WHOLE_LEFT = 62.0
# As fractions of the last extension: where mild steel starts to harden, and where its load peaks.
_HARDENS, _PEAKS = 0.1, 0.66


def draw(scene: Scene) -> Figure:
    if scene.options.get("cut"):
        return _cut(scene)
    sketch = Sketch(scene.labels)
    load, extension, yields, peak, last = (float(scene.options.get(size, 0)) for size in _SIZES)
    if not (0 < load < yields < peak and 0 < extension < last):
        raise InputError(f"the options {', '.join(_SIZES)} must all be given, and must rise along the curve.")
    level = -_HEIGHT * yields / peak
    knee = 0.62 * _START_WIDTH
    _axes(sketch, 0, _START_WIDTH, "start")
    sketch.line([(0, 0), (knee, level), (_START_WIDTH, level)], "heavy")
    _reading(sketch, 0, (knee * load / yields, level * load / yields), "elastic")

    _axes(sketch, _WHOLE_LEFT, _WHOLE_WIDTH, "whole")
    first = clamped(extension * yields / load / last, 0.012, _HARDENS)
    drop = min(0.16 * _HEIGHT, 0.6 * (_HEIGHT + level))
    steps = [step / 16 for step in range(17)]
    curve = [(0.0, 0.0), (first, level)]
    curve += [
        (_HARDENS + (_PEAKS - _HARDENS) * it, -_HEIGHT + (_HEIGHT + level) * (1 - it) ** 2.5) for it in steps
    ]
    curve += [(_PEAKS + (1 - _PEAKS) * it, -_HEIGHT + drop * it**2.5) for it in steps[1:]]
    points = [(_WHOLE_LEFT + _WHOLE_WIDTH * x, y) for x, y in curve]
    sketch.line(points, "heavy")
    _reading(sketch, _WHOLE_LEFT, points[1], "yield")
    _reading(sketch, _WHOLE_LEFT, (_WHOLE_LEFT + _WHOLE_WIDTH * _PEAKS, -_HEIGHT), "peak")
    x, y = points[-1]
    for slant in (-1.1, 1.1):
        sketch.line([(x - 1.1, y - slant), (x + 1.1, y + slant)])
    sketch.write(sketch.lines("fracture"), [Spot((x + 1.2, y), RIGHT)])
    meanings = {
        "axis.y": "upward axis",
        "axis.x": "level axis",
        "elastic.y": "a point on the straight part is at",
    }
    meanings |= {"elastic.x": "and", "yield.y": "the level part is at", "peak.y": "the peak is at"}
    if scene.options.get("specimen", True):
        _specimen(sketch, (58, -_HEIGHT - 24), whole=True)
        meanings |= {
            "specimen.diameter": "the specimen has the size",
            "specimen.length": "and the gauge length",
        }
    opening = (
        "The curve of a tension test rises straight, runs level, rises to a peak and falls until fracture"
    )
    return symbols.finish_figure(sketch, with_labels(scene, opening, meanings), RIGHT)


def free_body(scene: Scene, body: FreeBody) -> Figure:
    return _cut(scene)


def _cut(scene: Scene) -> Figure:
    sketch = Sketch(scene.labels)
    _specimen(sketch, (0, 0), whole=False)
    opening = "Free-body diagram of half the specimen"
    return sketch.finish(with_labels(scene, opening, {"load": "load", "stress": "uniform stress on the cut"}))


def _axes(sketch: Sketch, left: float, width: float, name: str) -> None:
    top, right = (left, -_HEIGHT - 6), (left + width + 4, 0)
    for tip in (top, right):
        symbols.thin_arrow(sketch, (left, 0), tip)
    sketch.write(sketch.lines("axis.y"), [Spot(top, UP)])
    sketch.write(sketch.lines("axis.x"), [Spot(right, RIGHT)])
    sketch.write(sketch.lines(f"title.{name}"), [Spot((left + width / 2, 5), DOWN)])


def _reading(sketch: Sketch, left: float, point: Point, name: str) -> None:
    symbols.joint(sketch, point)
    for axis, foot, side in (("y", (left, point[1]), LEFT), ("x", (point[0], 0), DOWN)):
        if lines := sketch.lines(f"{name}.{axis}"):
            sketch.line([foot, point], "hidden")
            sketch.write(lines, [Spot(foot, side)])


def _specimen(sketch: Sketch, centre: Point, whole: bool) -> None:
    x, y = centre
    fillet = [
        (21 + 4 * math.sin(turn * math.pi / 12), 4.5 - 2 * math.cos(turn * math.pi / 12)) for turn in range(7)
    ]
    quarter = [(0.0, 2.5), *fillet, (35, 4.5)]
    half = [
        *((-along, -across) for along, across in quarter),
        *((-along, it) for along, it in reversed(quarter)),
    ]
    outline = [*half, *((-along, -across) for along, across in half)] if whole else half
    sketch.polygon([(x + along, y + across) for along, across in outline], "light")
    for side in (LEFT, RIGHT)[: 1 + whole]:
        symbols.force(sketch, (x + 35 * side[0], y), side, True, sketch.lines("load"))
    if not whole:
        for across in (-2.1, -0.7, 0.7, 2.1):
            symbols.thin_arrow(sketch, (x, y + across), (x + 6, y + across))
        sketch.write(sketch.lines("stress"), [Spot((x + 6, y), RIGHT)])
        return
    marks = [(x + side * 17, y + 2.5) for side in (-1, 1)]
    for mark in marks:
        sketch.line([(mark[0], y - 2.5), mark], "thin")
    symbols.dimension(sketch, sketch.lines("specimen.length"), marks[0], marks[1], DOWN, 5)
    sketch.note(sketch.lines("specimen.diameter"), centre, UP)
