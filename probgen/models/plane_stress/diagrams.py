"""Mohr's circle, beside the element that it describes.

Shear is plotted downward, so a turn on the circle goes the same way as the turn of the element.
"""

import math

from probgen.common.errors import InputError
from probgen.expressions.quantities import parse_unit
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, RIGHT, UP, clamped, moved
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.plots import decimal
from probgen.graphics.shapes import Caption, Figure
from probgen.graphics.sketch import Sketch, side_by_side
from probgen.graphics.text import caption, plain, symbol
from probgen.models.plane_stress.figures import around, draw_element, heading, mark_angle
from probgen.models.plane_stress.structure import Element, Principal, Solution, StressedPoint
from probgen.notation.tree import Text

KINDS = ("", "element", "plane", "strain")
_CENTRE = (0.0, 0.0)
_TWICE = caption("2") + symbol("θ")
_RADIUS = 18.0
# An origin that is further than this from the centre is drawn here, after a break in the axis.
_FURTHEST_ORIGIN = 2.3 * _RADIUS
_LEGEND = (
    "On Mohr's circle, the point X stands for the x face and Y for the y face. Positive shear on the x face"
    " is plotted downward, so the circle turns the same way as the element, and twice as far."
)


def diagrams(point: StressedPoint, solution: Solution, kind: str, unit: str) -> tuple[Text, Figure]:
    if kind not in KINDS:
        raise InputError('diagrams: should be true, "element", "plane" or "strain".')
    stress, factor = solution.stress, parse_unit(unit).factor

    def sizes(element: Element) -> list[Lines]:
        return [[("", caption(f"{decimal(abs(value) / factor)} {unit}"))] * bool(value) for value in element]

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
        circle = _Circle(stress, unit).draw(symbol("σ"), symbol("τ"), angle, axes)
    elif solution.strain:
        circle = _Circle(solution.strain, "µε").draw(symbol("ε"), symbol("γ") + caption("/2"), angle, axes)
    else:
        raise InputError("diagrams: only a rosette has a circle of strain.")
    return (_LEGEND,), side_by_side(
        circle, draw_element(element, sizes(element), angle, [("", _degrees(angle))], axes), gap=3
    )


class _Circle:
    """Mohr's circle of stress or of strain, with its centre at the origin of the sketch."""

    def __init__(self, state: Principal, unit: str) -> None:
        self.state, self.unit, self.sketch = state, unit, Sketch({})
        self.is_point = state.radius <= 1e-9 * abs(state.centre)

    def _written(self, value: float) -> str:
        return decimal(value / parse_unit(self.unit).factor if abs(value) > 1e-9 * self.state.radius else 0)

    def draw(self, across: Caption, down: Caption, angle: float, axes: str) -> Figure:
        """The turn of twice `angle` from X ends on the axis, or with `axes` at a diameter of those names."""
        state, sketch = self.state, self.sketch
        sketch.circle(_CENTRE, 0.6 if self.is_point else _RADIUS, "light")
        self._axes(across, down)
        summary = f"Centre {self._written(state.centre)}, radius {self._written(state.radius)}"
        notes, points, start = [caption(summary)], [], -2 * state.angle
        if not self.is_point:
            diameters = [(axes.upper(), start + 2 * angle)] * bool(axes) + [("XY", start)]
            # Four points with their values would crowd the circle, so those are listed under it.
            points = [self._diameter(names, turn, with_values=not axes) for names, turn in diameters][::-1]
            notes += points if axes else []
            if angle:
                mark_angle(sketch, _CENTRE, 6, start, start + 2 * angle, [("", _TWICE)])
                notes[0] += caption(", ") + _TWICE + caption(" = ") + _degrees(2 * angle)
            if state.xy and not axes:
                self._principal_points()
            symbols.joint(sketch, _CENTRE)
        sketch.write([("", note) for note in notes], [Spot((0, sketch.place_labels().bottom + 0.5), DOWN)])
        return sketch.finish(
            f"Mohr's circle, in {self.unit}. {summary}. It meets the axis at {self._written(state.first)} and"
            f" {self._written(state.second)}."
            + "".join(f" A diameter has the ends {plain(it)}." for it in points)
        )

    def _axes(self, across: Caption, down: Caption) -> None:
        state, sketch, unit = self.state, self.sketch, caption(f" ({self.unit})")
        true_origin = -state.centre * _RADIUS / (state.radius or 1e-30)
        origin = clamped(true_origin, -_FURTHEST_ORIGIN, _FURTHEST_ORIGIN)
        right, foot = (max(origin + 4, _RADIUS + 7), 0), (origin, _RADIUS + 5)
        symbols.thin_arrow(sketch, (min(origin - 2, -_RADIUS - 3), 0), right)
        symbols.thin_arrow(sketch, (origin, -_RADIUS - 1), foot)
        for shift in (4.5, 5.5) if origin != true_origin else ():
            x = origin - math.copysign(shift, origin)
            sketch.line([(x - 0.6, 1.4), (x + 0.6, -1.4)], "thin")
        sketch.write([("", across + unit)], [Spot(right, RIGHT)])
        sketch.write([("", down + unit)], [Spot(foot, DOWN)])

    def _diameter(self, names: str, turn: float, with_values: bool) -> Caption:
        """Returns its two ends with their values."""
        state, ways, ends = self.state, (heading(turn), heading(turn + math.pi)), []
        self.sketch.line(
            [moved(_CENTRE, way, _RADIUS) for way in ways], "outline" if names == "XY" else "heavy"
        )
        for name, way in zip(names, ways, strict=True):
            normal, shear = map(self._written, moved((state.centre, 0), way, state.radius))
            ends.append(symbol(name) + caption(f" ({normal}, {shear})"))
            symbols.joint(self.sketch, at := moved(_CENTRE, way, _RADIUS))
            lead = Spot(at, UP if way[1] < 0.01 else DOWN)
            self.sketch.write([("", ends[-1] if with_values else symbol(name))], around(at, way), lead)
        return ends[0] + caption(" and ") + ends[1]

    def _principal_points(self) -> None:
        for way, value in ((1, self.state.first), (-1, self.state.second)):
            symbols.joint(self.sketch, at := (way * _RADIUS, 0))
            spots = [
                Spot((at[0] + way * shift, 0), (way if shift >= 0 else -way, side), may_lie_on_fill=True)
                for shift in (0, 1.5, -1, -2.5)
                for side in (-1, 1)
            ]
            self.sketch.write([("", caption(self._written(value)))], spots, Spot(at, (way, -1)))


def _degrees(angle: float) -> Caption:
    return caption(f"{decimal(abs(math.degrees(angle)))}°")
