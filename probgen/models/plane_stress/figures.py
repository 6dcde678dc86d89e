"""Draws a stress element, or the rosette, the vessel or the shaft on which the point lies."""

import math
from collections.abc import Sequence
from itertools import pairwise

from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Point, arc, moved, opposite, perpendicular
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Caption, Figure
from probgen.graphics.sketch import Sketch, side_by_side
from probgen.graphics.text import caption, plain, symbol
from probgen.models.base import Scene
from probgen.models.plane_stress.structure import Element, Rosette, Shaft, StressedPoint, Vessel

_ORIGIN: Point = (0, 0)
_HALF_SIDE = 8.5
_SHEAR_GAP = 1.7
_NORMAL_REACH = (3.2, 11.5)


def heading(angle: float) -> Point:
    """The direction on the page of an angle that is measured anticlockwise from the right."""
    return math.cos(angle), -math.sin(angle)


def around(point: Point, way: Point) -> list[Spot]:
    """Places for a label that lies beyond `point`, in any direction."""
    turns = (math.atan2(-way[1], way[0]) + math.radians(extra) for extra in (0, 35, -35, 70, -70))
    return [Spot(moved(point, way, lift), heading(turn)) for turn in turns for lift in (0.2, 1.4)]


def mark_angle(sketch: Sketch, centre: Point, radius: float, first: float, last: float, lines: Lines) -> None:
    """An arc with an arrowhead, from one angle to another."""
    points = arc(centre, (radius, radius), -math.degrees(first), -math.degrees(last), 14)
    sketch.line(points, "thin")
    if abs(last - first) * radius > 2.5:
        symbols.arrowhead(
            sketch, points[-1], heading(last + math.copysign(math.pi / 2 - 0.9 / radius, last - first))
        )
    ways = [heading(first + (last - first) * share) for share in (0.5, 0.3, 0.7)]
    spots = [
        Spot(moved(centre, way, radius + lift), way, may_lie_on_fill=True)
        for lift in (0, 1.5, 3)
        for way in ways
    ]
    before = heading(first - math.copysign(math.pi / 2, last - first))
    spots += [Spot(moved(points[0], heading(first), shift), before) for shift in (0, 2, -2)]
    sketch.write(lines, spots, Spot(points[7], ways[0]))


def _axis(sketch: Sketch, centre: Point, angle: float, start: float, end: float, name: Caption) -> None:
    way = heading(angle)
    sketch.line([moved(centre, way, start), moved(centre, way, end)], "thin")
    sketch.write([("", name)] * bool(name), around(moved(centre, way, end), way))


def _key(sketch: Sketch, corner: Point, length: float = 7.0) -> None:
    """Two small arrows that show the directions of x and y."""
    for way, name in ((RIGHT, "x"), (UP, "y")):
        symbols.thin_arrow(sketch, corner, moved(corner, way, length))
        sketch.write([("", symbol(name))], [Spot(moved(corner, way, length), way)])


def draw_element(
    stresses: Element, labels: Sequence[Lines], angle: float = 0.0, turn: Lines = (), axes: str = "xy"
) -> Figure:
    """Each arrow points the way that its stress acts. The element is turned by `angle`."""
    sketch = Sketch({})
    normals = [heading(angle + quarter * math.pi / 2) for quarter in range(4)]
    sketch.polygon(
        [moved(moved(_ORIGIN, it, _HALF_SIDE), perpendicular(it), _HALF_SIDE) for it in normals], "light"
    )
    for quarter, normal in enumerate(normals):
        if stress := stresses[quarter % 2]:
            ends = [moved(_ORIGIN, normal, _HALF_SIDE + reach) for reach in _NORMAL_REACH]
            symbols.force_arrow(sketch, *(ends if stress > 0 else ends[::-1]))
        if stresses.tau_xy:
            # A positive shear points towards the corner between the two positive faces, or away from both.
            along, middle = normals[quarter ^ 1], moved(_ORIGIN, normal, _HALF_SIDE + _SHEAR_GAP)
            reach = math.copysign(_HALF_SIDE - 1.6, stresses.tau_xy)
            symbols.force_arrow(sketch, moved(middle, along, -reach), moved(middle, along, reach))
    far = _HALF_SIDE + _NORMAL_REACH[1]
    if angle:
        _axis(
            sketch, _ORIGIN, 0, far + 1.5 if abs(math.sin(2 * angle)) < 0.25 else 14.5, far + 9, symbol("x")
        )
        _axis(sketch, _ORIGIN, angle, far + 1, far + 9, symbol(axes[0]) if axes else ())
        if axes:
            _axis(sketch, _ORIGIN, angle + math.pi / 2, far + 1, far + 4, symbol(axes[1]))
        mark_angle(sketch, _ORIGIN, far + 5, 0, angle, turn)
    else:
        _key(sketch, (-far, far))
    for quarter in (0, 1):
        # A turned element has its angle beside the positive faces, so its labels go opposite.
        faces = [normals[quarter + 2], normals[quarter]] if angle else [normals[quarter]]
        reach = far if stresses[quarter] else _HALF_SIDE + _NORMAL_REACH[0]
        sketch.write(labels[quarter], [it for way in faces for it in around(moved(_ORIGIN, way, reach), way)])
    corners = [heading(angle + math.pi / 4 + quarter * math.pi / 2) for quarter in range(4)]
    corners = sorted(corners, key=lambda way: way[0] * bool(angle))
    spots = [Spot(moved(_ORIGIN, way, _HALF_SIDE * 1.42 + lift), way) for lift in (1, 2.5) for way in corners]
    sketch.write(labels[2], spots)
    return sketch.finish(_describe_element(stresses, labels, angle, turn))


def _words(lines: Lines, before: str = " of ") -> str:
    return "".join(before + plain(words) for _, words in lines)


def _describe_element(stresses: Element, labels: Sequence[Lines], angle: float, turn: Lines) -> str:
    faces = (
        ("its first pair of faces", "the other pair")
        if angle
        else ("its left and right faces", "its top and bottom")
    )
    acting = [
        f"a {'tensile' if stress > 0 else 'compressive'} stress{_words(lines)} on {face}"
        for stress, lines, face in zip(stresses, labels, faces, strict=False)
        if stress
    ]
    if shear := stresses.tau_xy:
        way = ("clockwise", "anticlockwise") if angle else ("downward", "upward")
        acting.append(
            f"a shear stress{_words(labels[2])}, which acts {way[shear > 0]}"
            f" on the {'first pair' if angle else 'right face'}"
        )
    turned = f"turned {'anticlockwise' if angle > 0 else 'clockwise'}{_words(turn, ' by ')}" if angle else ""
    placed = turned or "with x to the right and y upward"
    return f"A square element, {placed}. It has {'; '.join(acting) or 'no stress'}."


def draw_point(scene: Scene[StressedPoint]) -> Figure:
    point, sketch = scene.structure, Sketch(scene.labels)
    source = point.source
    if isinstance(source, Element):
        figure = draw_element(source, [sketch.lines(f"element.{point.name}.{key}") for key in source._fields])
    elif isinstance(source, Rosette):
        figure = _rosette(sketch, source)
    elif isinstance(source, Vessel):
        figure = _vessel(sketch, point.name)
    else:
        figure = _shaft(sketch, point.name, source)
    turned = (_turned(it, Sketch(scene.labels), name) for name, it in list(point.planes.items())[:1])
    return side_by_side(figure, *turned)


def _turned(angle: float, sketch: Sketch, name: str) -> Figure:
    """The axes n and t of a plane, on an element that shows no stresses."""
    n, t = heading(angle), heading(angle + math.pi / 2)
    sketch.polygon(
        [moved(moved(_ORIGIN, it, 6), perpendicular(it), 6) for it in (n, t, opposite(n), opposite(t))],
        "light",
    )
    _axis(sketch, _ORIGIN, 0, 0, 21, symbol("x"))
    for way, letter, reach in ((n, "n", 21), (t, "t", 15)):
        symbols.thin_arrow(sketch, _ORIGIN, moved(_ORIGIN, way, reach))
        sketch.write([("", symbol(letter))], around(moved(_ORIGIN, way, reach), way))
    lines = sketch.lines(f"plane.{name}.angle")
    mark_angle(sketch, _ORIGIN, 13, 0, angle, lines)
    sense = "anticlockwise" if angle > 0 else "clockwise"
    return sketch.finish(
        f"A second element has the axes n and t, which are x and y turned {sense}{_words(lines, ' by ')}."
    )


def _rosette(sketch: Sketch, rosette: Rosette) -> Figure:
    described = []
    for angle, letter in zip(rosette.angles, "abc", strict=True):
        way = heading(angle)
        across = perpendicular(way)

        def at(along: float, aside: float, way: Point = way, across: Point = across) -> Point:
            return moved(moved(_ORIGIN, way, along), across, aside)

        sketch.line([_ORIGIN, at(16, 0)], "thin")
        sketch.polygon([at(16, -2.4), at(26, -2.4), at(26, 2.4), at(16, 2.4)], "light")
        grid = [at(along, 0.6 * row - 1.5) for row in range(6) for along in (17.2, 24.8)[:: (-1) ** row]]
        sketch.line(grid, "thin")
        sketch.write(
            sketch.lines(f"gauge.{letter}") or [("", symbol(letter))],
            around(at(21, -2.4), opposite(across)) if not angle else around(at(26, 0), way),
        )
        described.append(f"{letter} at {math.degrees(angle):.4g}°")
    _axis(sketch, _ORIGIN, 0, 26 if 0 in rosette.angles else 0, 32, symbol("x"))
    turns = sorted({0.0, *rosette.angles})
    for first, last in pairwise(turns):
        first, last = (last, first) if first < 0 else (first, last)
        mark_angle(
            sketch, _ORIGIN, 10.5, first, last, [("", caption(f"{abs(math.degrees(last - first)):.4g}°"))]
        )
    symbols.joint(sketch, _ORIGIN)
    return sketch.finish(
        f"Three strain gauges. Measured anticlockwise from the x axis, they are {', '.join(described)}."
    )


def _small_element(sketch: Sketch, name: str, centre: Point) -> None:
    sketch.polygon([moved(centre, way, 1.8) for way in ((1, 1), (1, -1), (-1, -1), (-1, 1))], "mid")
    sketch.write([("", symbol(name))], [Spot(moved(centre, LEFT, 2), LEFT, may_lie_on_fill=True)])


def _vessel(sketch: Sketch, name: str) -> Figure:
    """A side view, and a section that is not to scale, because the wall would be too thin to see."""
    radius, length, centre = 12.0, 40.0, (72.0, 0.0)
    sketch.polygon(
        [*arc((length, 0), (7, radius), -90, 90, 14), *arc(_ORIGIN, (7, radius), 90, 270, 14)], "light"
    )
    for x in (0, length):
        sketch.line([(x, -radius), (x, radius)], "thin")
    _small_element(sketch, name, (length / 2, 0))
    _key(sketch, (-15, radius + 2))
    sketch.circle(centre, radius, "mid")
    sketch.circle(centre, radius - 1.2, "white")
    for turn in range(8):
        way = heading(math.pi / 8 + turn * math.pi / 4)
        symbols.thin_arrow(sketch, moved(centre, way, radius - 5), moved(centre, way, radius - 1.2))
    diameter, thickness, pressure = (sketch.lines(f"vessel.{name}.{key}") for key in Vessel._fields)
    symbols.dimension(
        sketch,
        diameter,
        moved(centre, UP, radius - 1.2),
        moved(centre, DOWN, radius - 1.2),
        RIGHT,
        radius + 4,
    )
    sketch.note(thickness, moved(centre, heading(2.1), radius - 0.6), UP)
    sketch.note(pressure, moved(centre, DOWN, 2), DOWN, radius + 1)
    stated = _words([*diameter, *thickness, *pressure], "; ")
    return sketch.finish(
        f"A closed cylinder lies along x, with a small element {name} on its wall. Its cross-section shows"
        f" the pressure inside{stated}."
    )


def _shaft(sketch: Sketch, name: str, shaft: Shaft) -> Figure:
    """A length of the shaft from the side, with the forces on its ends. The point is on its underside."""
    radius, length = 6.0, 44.0
    sketch.polygon([(0, -radius), (length, -radius), (length, radius), (0, radius)], "light")
    for side in (-1, 1) if shaft.inner_diameter else ():
        bore = side * radius * shaft.inner_diameter / shaft.diameter
        sketch.line([(0, bore), (length, bore)], "hidden")
    diameter, bore_lines, moment, torque, force = (
        sketch.lines(f"shaft.{name}.{key}") for key in Shaft._fields
    )
    symbols.joint(sketch, (length * 0.6, radius))
    sketch.write([("", symbol(name))], [Spot((length * 0.6, radius + 0.4), DOWN)])
    symbols.width_dimension(
        sketch, [*diameter, *bore_lines], (length * 0.3, -radius), (length * 0.3, radius), UP
    )
    for x, out in ((0.0, LEFT), (length, RIGHT)):
        end, reach, is_labelled = (x, 0.0), 0.0, out == RIGHT
        if shaft.force:
            symbols.force(sketch, end, out, shaft.force > 0, [], 8)
            sketch.write(
                force if is_labelled else (),
                [Spot(moved((x, radius + 4), out, 4), DOWN)],
                Spot(moved(end, out, 4), DOWN),
            )
            reach = 8
        if shaft.moment:
            # A moment that stretches the foot turns each end towards the top.
            points = [
                (x + out[0] * (reach + it[0] - 4.5), it[1]) for it in arc(_ORIGIN, (10, 10), 55, -55, 16)
            ]
            symbols.curved_arrow(sketch, points if shaft.moment > 0 else points[::-1])
            sketch.write(moment if is_labelled else (), [Spot(points[-1], (1, -1)), Spot(points[-1], UP)])
            reach += 6
        if shaft.torque:
            ends = [moved(end, out, reach + it) for it in (2, 13)]
            tail, tip = ends if shaft.torque > 0 else ends[::-1]
            way = out if shaft.torque > 0 else opposite(out)
            symbols.force_arrow(sketch, tail, tip)
            symbols.arrowhead(sketch, moved(tip, way, -2.4), way, 2.8, 1.8)
            sketch.write(
                torque if is_labelled else (), [Spot(moved(ends[0], DOWN, 1.2), (1, 1)), Spot(ends[1], out)]
            )
    acting = [
        f"{words[value > 0]}{_words(lines, ', ')}"
        for value, lines, words in (
            (shaft.force, force, ("an axial push", "an axial pull")),
            (shaft.moment, moment, ("a hogging moment", "a sagging moment")),
            (
                shaft.torque,
                torque,
                ("a torque whose double arrow points in", "a torque whose double arrow points out"),
            ),
        )
        if value
    ]
    return sketch.finish(
        f"A length of round shaft{_words([*diameter, *bore_lines], ', ')}, with the point {name} on its"
        f" underside. Each end carries {'; '.join(acting) or 'no load'}."
    )
