"""The connection layout: plates joined by a pin or by bolts, seen on their face and on their edge."""

from probgen.common.errors import InputError
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Box, Point, arc, clamped
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.models.axial.figures.descriptions import with_labels
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.scene import RIGID_FILL, Scene
from probgen.models.figure_options import Options

OPTIONS: Options = {"bolts": float, "planes": float, "diameter": float, "thickness": float, "cut": bool}

_PITCH = 12.0
_TAIL = 24.0


class _Connection:
    """The edge view has the right plate's centre line at y = 0. The fasteners are centred on x = 0."""

    def __init__(self, scene: Scene) -> None:
        options, self.sketch = scene.options, Sketch(scene.labels)
        bolts, planes = options.get("bolts", 0), options.get("planes", 1)
        if bolts not in (*range(7), 8, 10) or planes not in (1, 2):
            raise InputError("the option 'bolts' must be 0 to 6, 8 or 10, and 'planes' must be 1 or 2.")
        self.bolts, self.planes = int(bolts), int(planes)
        self.rows = 2 if self.bolts in (4, 6, 8, 10) else 1
        columns = max(1, self.bolts // self.rows)
        self.xs = [(column - (columns - 1) / 2) * _PITCH for column in range(columns)]
        self.radius = 1.6 if bolts else 3.5
        ratio = float(options.get("thickness", 1)) / (float(options.get("diameter", 1)) or 1)
        self.thickness = clamped(2 * self.radius * ratio, 3, 8)
        # The plates overlap by this much on each side of x = 0.
        self.reach = self.xs[-1] + (7 if bolts else 10)
        self.end = self.reach + _TAIL

    def _pull(self, side: int, y: float) -> None:
        symbols.force(self.sketch, (side * self.end, y), (side, 0), True, self.sketch.lines("load"))

    def _right_plate(self) -> None:
        half = self.thickness / 2
        self.sketch.polygon(Box(-self.reach, -half, self.end, half).corners, "light")
        self._pull(1, 0)

    def edge_view(self) -> None:
        sketch, half = self.sketch, self.thickness / 2
        outer = half + self.thickness * (1 if self.planes == 1 else 0.75)
        if self.planes == 1:
            sketch.polygon(Box(-self.end, half, self.reach, outer).corners, "mid")
        else:
            root = -self.reach - 3
            upper = [(root, -half), (self.reach, -half), (self.reach, -outer), (root - 5, -outer)]
            upper += [(root - 10, -half), (-self.end, -half)]
            sketch.polygon([*upper, *((x, -y) for x, y in reversed(upper))], "mid")
        self._pull(-1, self.thickness * (self.planes == 1))
        self._right_plate()
        top = -half if self.planes == 1 else -outer
        for x in self.xs:
            sketch.polygon(Box(x - self.radius, top, x + self.radius, outer + 3.2).corners, RIGID_FILL)
            for level in (top - 2, outer) if self.bolts else (top - 2,):
                sketch.polygon(
                    Box(x - self.radius - 1.3, level, x + self.radius + 1.3, level + 2).corners, RIGID_FILL
                )
        x = self.end - 8
        symbols.width_dimension(sketch, sketch.lines("plate.thickness"), (x, half), (x, -half), DOWN)

    def face_view(self) -> None:
        sketch, half = self.sketch, 11 if self.rows == 2 else 7.5 if self.bolts else 10
        y = -(half + 1.25 * self.thickness + 8)

        def plate(side: int) -> list[Point]:
            tip = (
                [(self.reach, half), (self.reach, -half)]
                if self.bolts
                else arc((0, 0), (half, half), 90, -90)
            )
            return [(-side * x, y + level) for x, level in [(-self.end, -half), (-self.end, half), *tip]]

        under, over = (-1, 1) if self.planes == 1 else (1, -1)
        for side in (under, over):
            sketch.polygon(plate(side), "light" if side > 0 else "mid")
            self._pull(side, y)
        sketch.line(plate(under)[2:], "hidden")
        levels = [y - 5, y + 5] if self.rows == 2 else [y]
        for centre in ((x, level) for x in self.xs for level in levels):
            head = (self.radius + 1.3,) * 2
            sketch.polygon(arc(centre, head, steps=6 if self.bolts else 36)[:-1], RIGID_FILL)
        sketch.note(sketch.lines("fastener"), (self.xs[-1], levels[0]), UP, levels[0] - y + half + 2.5)

    def cut(self) -> None:
        """The right plate, with the pieces of the fasteners that are in it."""
        sketch, face = self.sketch, self.thickness / 2 + 0.6
        self._right_plate()
        for x in self.xs:
            top = -face - 2 * (self.planes == 1)
            sketch.polygon(Box(x - self.radius, top, x + self.radius, face).corners, RIGID_FILL)
            for side in (1, -1)[: self.planes]:
                y = side * (face + 1.3)
                symbols.force_arrow(sketch, (x + 4, y), (x - 4.5, y))
                sketch.write(sketch.lines("shear"), [Spot((x, y + side), (0, side)), Spot((x - 5, y), LEFT)])


def draw(scene: Scene) -> Figure:
    if scene.options.get("cut"):
        return _cut(scene)
    connection = _Connection(scene)
    connection.face_view()
    connection.edge_view()
    fasteners = f"{connection.bolts} bolts join" if connection.bolts else "A pin joins"
    other = (
        "another that overlaps it" if connection.planes == 1 else "a fork that has one arm on each side of it"
    )
    meanings = {
        "load": "pull at each end",
        "fastener": "fastener",
        "plate.thickness": "thickness of the plate",
    }
    description = with_labels(scene, f"{fasteners} a plate to {other}", meanings)
    return symbols.finish_figure(connection.sketch, description, RIGHT)


def free_body(scene: Scene, body: FreeBody) -> Figure:
    return _cut(scene)


def _cut(scene: Scene) -> Figure:
    connection = _Connection(scene)
    connection.cut()
    opening = "Free-body diagram of the plate, with the pieces of the fasteners that are in it"
    return connection.sketch.finish(with_labels(scene, opening, {"load": "pull", "shear": "shear forces"}))
