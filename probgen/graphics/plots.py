"""Plots a quantity along a member as a shaded diagram, such as that of the axial force."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Point
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Caption
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import joint
from probgen.graphics.text import caption

PLOT_HEIGHT = 17.0
# A value this small relative to the range of its diagram is rounding error.
ROUNDING = 1e-9
_SAMPLES = 24

# The plotted value, as a function of the fraction of a segment's length.
Curve = Callable[[float], float]


class ValueLabel(NamedTuple):
    """A value to write at `x`. `lean` puts it to the left (-1), the right (+1) or either side (0)."""

    x: float
    value: float
    lean: int = 0
    remark: str = ""


def decimal(value: float) -> str:
    """A value as a diagram writes it, to four significant figures."""
    return f"{float(f'{value:.4g}') + 0.0:.8g}".replace("-", "−")


def plot(
    sketch: Sketch,
    title: Caption,
    format_value: Callable[[float], Caption],
    curves: Sequence[Curve],
    stations: Sequence[float],
    labels: list[ValueLabel],
    top: float,
    height: float = PLOT_HEIGHT,
    peaks: list[ValueLabel] | None = None,
    is_shaded: bool = True,
) -> float:
    """Draws one curve between each pair of `stations` (x on the page), in a band that starts at y = `top`.

    The `labels` are written, and so is the value at each peak inside a segment. The `peaks` are searched
    for unless they are given. Returns the y of the axis.
    """
    samples = [[curve(step / _SAMPLES) for step in range(_SAMPLES + 1)] for curve in curves]
    highest, lowest = max(0, *map(max, samples)), min(0, *map(min, samples))
    noise = ROUNDING * (highest - lowest)
    scale = height / (highest - lowest or 1)
    zero = top + (highest * scale if highest > lowest else height / 2)
    searches, peaks = peaks is None, list(peaks or ())
    for curve, values, (start, end) in zip(curves, samples, pairwise(stations), strict=True):
        points = [
            (start + (end - start) * step / _SAMPLES, zero - scale * value)
            for step, value in enumerate(values)
        ]
        points = _simplified(points)
        if is_shaded:
            sketch.polygon([(start, zero), *points, (end, zero)], "light", "thin")
        sketch.line(points, "heavy")
        if searches:
            peaks += [
                ValueLabel(start + (end - start) * at, curve(at)) for at in _peaks(curve, values, noise)
            ]
    sketch.line([(-2, zero), (stations[-1] + 2, zero)])
    sketch.write([("", title)], [Spot((-2.5, zero), LEFT)])
    for label in labels + peaks:
        value = label.value if abs(label.value) > noise else 0.0
        point = (label.x, zero - scale * value)
        if label in peaks or (value and label.x in stations):
            joint(sketch, point)
        words = format_value(value) + (caption(label.remark) if label.remark else ())
        if words and (value or label.remark or label.x not in stations):
            sketch.write(
                [("", words)],
                _label_spots(point, value, label.lean, stations),
                Spot(point, DOWN if value < 0 else UP),
            )
    return zero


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


def _simplified(points: list[Point]) -> list[Point]:
    """Only the two end points if the curve is a straight line."""
    heights = [y for _, y in points]
    is_straight = all(
        abs(a - 2 * b + c) < 1e-6 for a, b, c in zip(heights, heights[1:], heights[2:], strict=False)
    )
    return [points[0], points[-1]] if is_straight else points


def _label_spots(point: Point, value: float, lean: int, stations: Sequence[float]) -> list[Spot]:
    """Label positions outside the shaded area. At a node they are beside its guide line."""
    (x, y), away = point, 1 if value < 0 else -1
    ends = [Spot((x + 0.5, y), RIGHT)] if x == stations[-1] else [Spot((x - 0.5, y), LEFT)] if x == 0 else []
    leans = [lean, -lean] if lean else [0, 1, -1]
    beside = [Spot((x, y + away * lift), (side, away)) for side in leans for lift in (0.3, 1.2)]
    further = [Spot((x, y + away * 2.6), (side, away)) for side in leans]
    return [*ends, *beside, *further, Spot((x + 2.2, y), RIGHT)] if ends else beside + further
