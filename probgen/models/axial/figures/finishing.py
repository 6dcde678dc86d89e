"""What all layouts share: the width that they may take, the sense of x, and a line of text below."""

from dataclasses import replace

from probgen.graphics.geometry import DOWN, RIGHT, moved
from probgen.graphics.placement import WIDTH, Spot
from probgen.graphics.shapes import Figure, Point
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import FORCE_LENGTH, thin_arrow
from probgen.graphics.text import plain, width
from probgen.models.axial.figures.arrangements import outward
from probgen.models.axial.figures.scene import Scene

_AXIS_LENGTH = 7.0


def level_room(scene: Scene) -> float:
    """The width left for the members of a horizontal figure, after the loads or walls at its ends."""
    ends = {-1: 6.0, 1: 6.0}
    for load in scene.structure.loads:
        if side := outward(scene.structure.members, load.node):
            ends[side] = max(ends[side], FORCE_LENGTH + 2 + width(scene.labels.get(f"load.{load.node}", ())))
    return WIDTH - sum(ends.values())


def finish(sketch: Sketch, description: str, forward: Point, with_note: bool = True) -> Figure:
    """Adds the labels "note" and "axis", and returns the figure. `forward` is where +x points on the page."""
    box = sketch.settle()
    note = sketch.lines("note") if with_note else []
    sketch.write(note, [Spot((box.centre[0], box.bottom + 0.5), DOWN)])
    if axis := sketch.lines("axis"):
        is_upright = forward[0] == 0
        middle = (box.right + 3, box.top + _AXIS_LENGTH / 2) if is_upright else (box.left + 4, box.top - 2.5)
        tail, tip = (moved(middle, forward, way * _AXIS_LENGTH / 2) for way in (-1, 1))
        thin_arrow(sketch, tail, tip)
        sketch.write(
            axis,
            [Spot(moved(moved(tip, forward, -1), RIGHT, 0.5), RIGHT)] * is_upright + [Spot(tip, forward)],
        )
    figure = sketch.finish(description)
    return replace(figure, description=f"{description} {plain(note[0][1])}") if note else figure
