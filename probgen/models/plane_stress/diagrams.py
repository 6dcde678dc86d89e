"""Mohr's circle, beside the element that it describes.

Shear is plotted downward, so a turn on the circle goes the same way as the turn of the element.
"""

import math

from probgen.common.errors import InputError
from probgen.expressions.quantities import parse_unit
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, clamped, moved
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.plots import decimal
from probgen.graphics.shapes import Caption, Figure
from probgen.graphics.sketch import Sketch, side_by_side
from probgen.graphics.text import caption, symbol
from probgen.models.plane_stress.figures import around, draw_element, heading, mark_angle
from probgen.models.plane_stress.structure import Element, Principal, Solution, StressedPoint
from probgen.notation.tree import Text

KINDS = ("", "element", "plane", "strain")
_RADIUS = 18.0
# An origin that is further than this from the centre is drawn here, after a break in the axis.
_FURTHEST_ORIGIN = 2.3 * _RADIUS
_LEGEND = (
    "On Mohr's circle, the point X stands for the x face and Y for the y face. Positive shear on the x face is"
    " plotted downward, so the circle turns the same way as the element, and twice as far."
)


def diagrams(point: StressedPoint, solution: Solution, kind: str, unit: str) -> tuple[Text, Figure]:
    if kind not in KINDS:
        raise InputError('diagrams: should be true, "element", "plane" or "strain".')
    stress, factor = solution.stress, parse_unit(unit).factor

    def sizes(element: Element) -> list[Lines]:
        return [[("", caption(f"{decimal(abs(value) / factor)} {unit}"))] for value in element]

    if kind == "element":
        element = Element(*stress[:3])
        return (), draw_element(element, sizes(element))
    if kind == "plane":
        if not point.planes:
            raise InputError("diagrams: there is no plane to show. Add a [[plane]].")
        name, angle = next(iter(point.planes.items()))
        element, axes = solution.planes[name], "nt"
    else:
        angle, element, axes = stress.angle, Element(stress.first, stress.second), ""
    if kind != "strain":
        circle = _circle(stress, (symbol("σ"), symbol("τ")), unit, angle, axes)
    elif solution.strain:
        circle = _circle(solution.strain, (symbol("ε"), symbol("γ") + caption("/2")), "µε", angle, axes)
    else:
        raise InputError("diagrams: only a rosette has a circle of strain.")
    turn = [("", caption(f"{decimal(abs(math.degrees(angle)))}°"))]
    return (_LEGEND,), side_by_side(circle, draw_element(element, sizes(element), angle, turn, axes), gap=3)


def _circle(state: Principal, letters: tuple[Caption, Caption], unit: str, angle: float, axes: str) -> Figure:
    """The circle, with the turn of twice `angle` from X. With `axes`, that turn ends at a diameter of its own."""
    sketch, factor, centre = Sketch({}), parse_unit(unit).factor, (0.0, 0.0)
    radius = _RADIUS if state.radius > 1e-9 * abs(state.centre) else 0.0
    true_origin = -state.centre * _RADIUS / state.radius if radius else -math.copysign(math.inf, state.centre)
    origin = clamped(true_origin, -_FURTHEST_ORIGIN, _FURTHEST_ORIGIN) if radius or state.centre else 0.0
    left, right = min(origin - 2, -_RADIUS - 3), max(origin + 4, _RADIUS + 7)

    def written(value: float) -> str:
        return decimal(value / factor)

    sketch.circle(centre, radius or 0.6, "light")
    symbols.thin_arrow(sketch, (left, 0), (right, 0))
    symbols.thin_arrow(sketch, (origin, -_RADIUS - 1), (origin, _RADIUS + 7))
    if origin not in (true_origin, 0):
        gap = origin - math.copysign(5, origin)
        for shift in (-0.5, 0.5):
            sketch.line([(gap + shift - 0.6, 1.4), (gap + shift + 0.6, -1.4)], "thin")
    sketch.write([("", letters[0] + caption(f" ({unit})"))], [Spot((right, 0), RIGHT)])
    sketch.write([("", letters[1] + caption(f" ({unit})"))], [Spot((origin, _RADIUS + 7), DOWN)])
    if not radius:
        sketch.write([("", caption(written(state.centre)))], around(centre, (0.7, -0.7)))
        return sketch.finish(f"Mohr's circle is a single point, at {written(state.centre)} {unit}.")

    start, described = -2 * state.angle, []
    ends = [("XY", start)] + [(axes.upper(), start + 2 * angle)] * bool(axes)
    for names, turn in ends:
        sketch.line(
            [moved(centre, heading(turn), it) for it in (-radius, radius)],
            "outline" if names == "XY" else "heavy",
        )
    for names, turn in reversed(ends):
        for name, way in zip(names, (heading(turn), heading(turn + math.pi)), strict=True):
            normal, shear = (
                0 if abs(it) < 1e-9 * state.radius else it
                for it in (state.centre + state.radius * way[0], state.radius * way[1])
            )
            place = f"({written(normal)}, {written(shear)})"
            symbols.joint(sketch, at := moved(centre, way, radius))
            sketch.write(
                [("", symbol(name) + caption(f" {place}"))],
                around(at, way),
                Spot(at, UP if way[1] < 0.01 else DOWN),
            )
            described.append(f"{name} is the point {place}")
    if angle:
        mark_angle(
            sketch,
            centre,
            6,
            start,
            start + 2 * angle,
            [("", caption(f"{decimal(abs(math.degrees(2 * angle)))}°"))],
        )
    for way, value in () if axes or not state.xy else ((RIGHT, state.first), (LEFT, state.second)):
        symbols.joint(sketch, at := moved(centre, way, radius))
        spots = [Spot(moved(at, way, shift), (way[0], side)) for shift in (0, 1.5) for side in (-1, 1)]
        spots += [
            Spot(moved(at, way, -shift), (-way[0], side), may_lie_on_fill=True)
            for shift in (1, 2.5)
            for side in (-1, 1)
        ]
        sketch.write([("", caption(written(value)))], spots, Spot(at, (way[0], -1)))
    symbols.joint(sketch, centre)
    spots = [
        Spot((side * shift, up * 0.3), (side, up), may_lie_on_fill=True)
        for shift in (0, 1.5, 4)
        for side in (0, -1, 1)
        for up in (1, -1)
    ]
    sketch.write([("", caption(written(state.centre)))], spots)
    return sketch.finish(
        f"Mohr's circle, in {unit}, has its centre at {written(state.centre)} and a radius of {written(state.radius)}."
        f" It meets the axis at {written(state.first)} and {written(state.second)}. {', and '.join(described)}."
    )
