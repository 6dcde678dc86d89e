"""The punch layout: a section through a round punch, a plate and the die under it."""

from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Box, clamped
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.models.axial.figures.descriptions import with_labels
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.scene import Scene
from probgen.models.figure_options import Options

OPTIONS: Options = {"diameter": float, "thickness": float, "cut": bool}

# The top of the plate is at y = 0.
_RADIUS = 7.0
_PUNCH_LENGTH = 17.0
_HALF_PLATE = 38.0


def _thickness(scene: Scene) -> float:
    ratio = float(scene.options.get("thickness", 0.3)) / (float(scene.options.get("diameter", 1)) or 1)
    return clamped(2 * _RADIUS * ratio, 2.5, 12)


def draw(scene: Scene) -> Figure:
    if scene.options.get("cut"):
        return _slug(scene)
    sketch, thickness = Sketch(scene.labels), _thickness(scene)
    sketch.polygon(Box(-_HALF_PLATE, 0, _HALF_PLATE, thickness).corners, "light")
    for side in (-1, 1):
        edge = side * (_RADIUS + 0.4)
        die = [
            (edge, thickness),
            (side * 26, thickness),
            (side * 26, thickness + 9),
            (edge + side * 2, thickness + 9),
        ]
        sketch.polygon(die, "hatched")
        sketch.line([(side * _RADIUS, 0), (side * _RADIUS, thickness)], "hidden")
    sketch.polygon(Box(-_RADIUS, -_PUNCH_LENGTH, _RADIUS, 0).corners, "mid")
    symbols.force(sketch, (0, -_PUNCH_LENGTH), UP, False, sketch.lines("load"))
    level, x = -_PUNCH_LENGTH / 2, _HALF_PLATE - 5
    symbols.width_dimension(sketch, sketch.lines("punch.diameter"), (-_RADIUS, level), (_RADIUS, level), LEFT)
    symbols.width_dimension(sketch, sketch.lines("plate.thickness"), (x, 0), (x, thickness), UP)
    meanings = {
        "load": "force on the punch",
        "punch.diameter": "its size",
        "plate.thickness": "thickness of the plate",
    }
    opening = "A round punch presses down on a plate that lies over the hole in a die"
    return symbols.finish_figure(sketch, with_labels(scene, opening, meanings), DOWN)


def free_body(scene: Scene, body: FreeBody) -> Figure:
    return _slug(scene)


def _slug(scene: Scene) -> Figure:
    sketch, radius, thickness = Sketch(scene.labels), 2 * _RADIUS, max(2 * _thickness(scene), 7)
    sketch.polygon(Box(-radius, 0, radius, thickness).corners, "light")
    symbols.force(sketch, (0, 0), UP, False, sketch.lines("load"))
    for side in (LEFT, RIGHT):
        x = side[0] * (radius + 1.4)
        symbols.force_arrow(sketch, (x, thickness), (x, 0))
        sketch.write(sketch.lines("shear"), [Spot((x + side[0], thickness / 2), side)])
    opening = "Free-body diagram of the disc that is punched out"
    return sketch.finish(
        with_labels(scene, opening, {"load": "downward force", "shear": "upward shear on its rim"})
    )
