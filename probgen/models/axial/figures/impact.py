"""The impact layout: a weight that slides down a hanging rod, and falls onto a collar at its foot."""

from probgen.common.errors import InputError
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Box, clamped
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.models.axial.figures import series
from probgen.models.axial.figures.descriptions import with_labels
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.scene import RIGID_FILL, Scene
from probgen.models.figure_options import Options

OPTIONS: Options = {"height": float}

# The ceiling is at y = 0.
_LENGTH, _RADIUS = 44.0, 1.3
_HALF_WIDTH, _WEIGHT_DEPTH = 8.0, 7.0


def draw(scene: Scene) -> Figure:
    members = scene.structure.members
    if len(members) != 1 or not members[0].length:
        raise InputError("the impact layout needs one member, with a length.")
    sketch, name = Sketch(scene.labels), members[0].name
    drop = clamped(_LENGTH * float(scene.options.get("height", 0)) / members[0].length, 9, 24)
    underside = _LENGTH - drop
    symbols.wall(sketch, (-11, 0), (11, 0), UP)
    sketch.polygon(Box(-_RADIUS, 0, _RADIUS, _LENGTH).corners, "light")
    sketch.polygon(Box(-_HALF_WIDTH, _LENGTH, _HALF_WIDTH, _LENGTH + 2).corners, RIGID_FILL)
    for side in (-1, 1):
        block = Box(side * (_RADIUS + 0.6), underside - _WEIGHT_DEPTH, side * _HALF_WIDTH, underside)
        sketch.polygon(block.corners, "mid")
    sketch.write(sketch.lines("weight"), [Spot((_HALF_WIDTH, underside - _WEIGHT_DEPTH / 2 - 1), RIGHT)])
    symbols.dimension(
        sketch, sketch.lines("height"), (_HALF_WIDTH, underside), (_HALF_WIDTH, _LENGTH), RIGHT, 5
    )
    symbols.dimension(
        sketch, sketch.lines(f"member.{name}.length"), (-11, 0), (-_HALF_WIDTH, _LENGTH), LEFT, 4
    )
    sketch.note(sketch.member_lines(name), (0, 7), RIGHT)
    meanings = {
        "weight": "weight",
        "height": "height of the fall",
        f"member.{name}.length": "length of the rod",
    }
    opening = "A weight slides down a hanging rod, and falls onto a collar at its foot"
    return symbols.finish_figure(sketch, with_labels(scene, opening, meanings), DOWN)


def free_body(scene: Scene, body: FreeBody) -> Figure:
    return series.free_body(scene, body)
