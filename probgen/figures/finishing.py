"""What every layout adds last: the sense of x and a line of text, under the drawing."""

from dataclasses import replace

from probgen.figures.geometry import DOWN, RIGHT, moved
from probgen.figures.placing import Spot
from probgen.figures.shapes import Figure, Point
from probgen.figures.sketch import Sketch
from probgen.figures.symbols import thin_arrow
from probgen.figures.text import plain

_AXIS_LENGTH = 7.0


def finish(sketch: Sketch, description: str, forward: Point, with_note: bool = True) -> Figure:
    """The figure with its labels "note" and "axis". `forward` is where +x points on the page."""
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
