"""Finds what would spoil a figure: labels that touch something, and anything cut off."""

from itertools import combinations, pairwise

from probgen.graphics.geometry import Box, edges, encloses
from probgen.graphics.shapes import Circle, Figure, Label, Line, Polygon, Shape
from probgen.graphics.styles import QUIET_FILLS, outline
from probgen.graphics.text import label_box, plain

CLEARANCE = 0.3
# The width of the narrowest page layout, and half of its height.
WIDEST = 165.0
TALLEST = 110.0


def faults(figure: Figure) -> list[str]:
    """A message for each label that overlaps something, each shape that is cut off, and an oversized figure."""
    labels = [(f'"{plain(it.caption)}"', label_box(it)) for it in figure.shapes if isinstance(it, Label)]
    drawn = [(shape, extent(shape)) for shape in figure.shapes if not isinstance(shape, Label)]
    found = [
        f"the label {first} touches the label {second}"
        for (first, first_box), (second, second_box) in combinations(labels, 2)
        if first_box.grown(CLEARANCE).overlaps(second_box)
    ]
    for name, box in labels:
        room = box.grown(CLEARANCE)
        near = [shape for shape, reach in drawn if reach.overlaps(room)]
        if any(crosses(shape, room) for shape in near):
            found.append(f"the label {name} touches a line")
        elif any(covers(shape, room) and shape.fill not in QUIET_FILLS for shape in _areas(near)):
            found.append(f"the label {name} lies on a dark or textured fill")
    named = [(f"the label {name}", box) for name, box in labels] + [
        (f"a {it.kind}", box) for it, box in drawn
    ]
    found += [
        f"{name} is cut off"
        for name, box in named
        if min(box.left, box.top) < 0 or box.right > figure.width or box.bottom > figure.height
    ]
    if figure.width > WIDEST or figure.height > TALLEST:
        found.append(f"at {figure.width:.0f} by {figure.height:.0f} mm, the figure is too large for a page")
    return found


def extent(shape: Shape) -> Box:
    """The shape's bounding box."""
    if isinstance(shape, Label):
        return label_box(shape)
    if isinstance(shape, Circle):
        return Box(*shape.centre, *shape.centre).grown(shape.radius + 0.1)
    return Box.around(shape.points, 0.1)


def crosses(shape: Line | Polygon | Circle, box: Box) -> bool:
    segments = pairwise(shape.points) if isinstance(shape, Line) else edges(outline(shape))
    return any(box.is_crossed_by(start, end) for start, end in segments)


def covers(shape: Polygon | Circle, box: Box) -> bool:
    return shape.fill != "none" and encloses(outline(shape), box.centre)


def _areas(shapes: list[Line | Polygon | Circle]) -> list[Polygon | Circle]:
    return [shape for shape in shapes if not isinstance(shape, Line)]
