"""The inclined-plane layout: a rectangular bar with a plane across it, and the piece to its left."""

import math

from probgen.common.errors import InputError
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, Box, Point, arc, clamped, moved
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.models.axial.figures.descriptions import with_labels
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.scene import Scene
from probgen.models.figure_options import Options

OPTIONS: Options = {"angle": float, "cut": bool}

# The middle of the plane is the origin.
_HALF_LENGTH, _HALF_HEIGHT = 33.0, 9.0


def _direction(degrees: float) -> Point:
    """Anticlockwise from +x."""
    return math.cos(math.radians(degrees)), -math.sin(math.radians(degrees))


class _Bar:
    def __init__(self, scene: Scene) -> None:
        members = scene.structure.members
        if len(members) != 1 or members[0].tapers or not (members[0].width and members[0].thickness):
            raise InputError("the inclined-plane layout needs one member, of constant width and thickness.")
        self.angle = math.degrees(float(scene.options.get("angle", 0.5)))
        if not 0 < self.angle < 90:
            raise InputError("the option 'angle' must be between 0 and 90 degrees.")
        self.angle = min(self.angle, 72)
        self.member, self.sketch = members[0], Sketch(scene.labels)
        self.aspect = members[0].thickness[0] / members[0].width[0]
        self.pulls = all((it.force >= 0) == (it.node == self.member.end) for it in scene.structure.loads)
        run = _HALF_HEIGHT * math.tan(math.radians(self.angle))
        self.plane = [(-run, -_HALF_HEIGHT), (run, _HALF_HEIGHT)]

    def piece(self, side: int) -> None:
        end = side * _HALF_LENGTH
        self.sketch.polygon([*self.plane, (end, _HALF_HEIGHT), (end, -_HALF_HEIGHT)], "light")
        self.sketch.line(self.plane, "heavy")
        symbols.force(self.sketch, (end, 0), (side, 0), self.pulls, self.sketch.lines("load"))

    def mark_angle(self, key: str, first: float, last: float, side: Point) -> None:
        """Marks the angle between the axis, which runs towards `side`, and a line through the origin."""
        if lines := self.sketch.lines(key):
            self.sketch.line([(0, 0), moved((0, 0), side, 11)], "thin")
            self.sketch.line(arc((0, 0), (7, 7), -first, -last), "thin")
            middle = _direction((first + last) / 2)
            spots = [Spot(moved((0, 0), middle, it), may_lie_on_fill=True) for it in range(11, 26)]
            self.sketch.write(lines, [*spots, Spot(moved((0, 0), side, 11), side, may_lie_on_fill=True)])

    def end_view(self) -> None:
        sketch, left = self.sketch, _HALF_LENGTH + 22
        right = left + clamped(2 * _HALF_HEIGHT * self.aspect, 6, 24)
        sketch.polygon(Box(left, -_HALF_HEIGHT, right, _HALF_HEIGHT).corners, "mid")
        width, thickness = (sketch.lines(f"member.{self.member.name}.{it}") for it in ("width", "thickness"))
        symbols.dimension(sketch, width, (right, -_HALF_HEIGHT), (right, _HALF_HEIGHT), RIGHT, 4)
        symbols.dimension(sketch, thickness, (left, _HALF_HEIGHT), (right, _HALF_HEIGHT), DOWN, 4)


def draw(scene: Scene) -> Figure:
    if scene.options.get("cut"):
        return _cut(scene)
    bar = _Bar(scene)
    for side in (-1, 1):
        bar.piece(side)
    if bar.sketch.lines("angle.normal"):
        tip = moved((0, 0), _direction(bar.angle), 19)
        symbols.thin_arrow(bar.sketch, (0, 0), tip)
    bar.mark_angle("angle.normal", 0, bar.angle, RIGHT)
    bar.mark_angle("angle.plane", 90 + bar.angle, 180, LEFT)
    bar.end_view()
    meanings = {
        "load": f"{'pull' if bar.pulls else 'push'} on each end",
        "angle.normal": "angle between the axis and the plane's normal",
        "angle.plane": "angle between the axis and the plane",
        **{f"member.{bar.member.name}.{size}": size for size in ("width", "thickness")},
    }
    description = with_labels(scene, "A rectangular bar with an inclined plane across it", meanings)
    return symbols.finish_figure(bar.sketch, description, RIGHT)


def free_body(scene: Scene, body: FreeBody) -> Figure:
    return _cut(scene)


def _cut(scene: Scene) -> Figure:
    bar = _Bar(scene)
    sketch, normal, along = bar.sketch, _direction(bar.angle), _direction(bar.angle - 90)
    bar.piece(-1)
    symbols.force(sketch, (0, 0), normal, True, sketch.lines("normal"), 17)
    # The shear force acts on the plane, and is drawn beside it.
    ends = [moved(moved((0, 0), normal, 1.5), along, reach) for reach in (3, 14)]
    symbols.force_arrow(sketch, *(ends if bar.pulls else ends[::-1]))
    sketch.write(
        sketch.lines("shear"), [Spot(moved(ends[1], normal, 1), side) for side in (RIGHT, (1, -1), (1, 1))]
    )
    bar.mark_angle("angle.normal", 0, bar.angle, RIGHT)
    meanings = {"load": "load", "normal": "force normal to the plane", "shear": "force along it"}
    return sketch.finish(
        with_labels(scene, "Free-body diagram of the bar to the left of the plane", meanings)
    )
