"""Finds the labels, areas and arrows of a figure from its shapes alone."""

import math

from probgen.graphics.geometry import Box
from probgen.graphics.shapes import Label, Line, Polygon
from probgen.graphics.text import label_box, plain


def label(figure, text):
    (found,) = (it for it in figure.shapes if isinstance(it, Label) and plain(it.caption) == text)
    return label_box(found)


def boxes(figure, fill):
    """The bounding boxes of the areas with this fill, from left to right and then downwards."""
    areas = (it for it in figure.shapes if isinstance(it, Polygon) and it.fill == fill)
    return sorted(Box.around(it.points) for it in areas if it.pen != "none" or fill == "hatched")


def size(box):
    return box.right - box.left, box.bottom - box.top


def forces(figure):
    """The midpoint and the direction of each force arrow."""
    found = []
    for shaft, head in zip(figure.shapes, figure.shapes[1:], strict=False):
        if isinstance(shaft, Line) and shaft.pen == "heavy" and getattr(head, "fill", "") == "black":
            (x, y), (tip_x, tip_y) = shaft.points[0], head.points[0]
            ways = ("left", "right")[tip_x > x] if tip_y == y else ("up", "down")[tip_y > y]
            found.append((((x + tip_x) / 2, (y + tip_y) / 2), ways))
    return found


def arrow_direction(figure, text):
    """The direction of the arrow that is nearest to a label."""
    centre = label(figure, text).centre
    return min(forces(figure), key=lambda force: math.dist(force[0], centre))[1]
