"""Places each label clear of the drawing and of earlier labels, and checks a finished figure for overlaps."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, combinations, pairwise, product
from typing import NamedTuple

from probgen.graphics.geometry import DOWN, Box, Point, edges, encloses, moved
from probgen.graphics.shapes import (
    LIGHT_FILLS,
    Anchor,
    Caption,
    Circle,
    Figure,
    Label,
    Line,
    Polygon,
    Shape,
    outline,
)
from probgen.graphics.text import (
    ANCHOR_FRACTIONS,
    ASCENT,
    LINE_PITCH,
    anchor_offset,
    block_size,
    label_box,
    plain,
    width,
)

# Labels are placed to keep a figure within this width if possible.
PREFERRED_WIDTH = 148.0
_LABEL_GAP = 0.8
_PLACING_CLEARANCE = 0.45
# Extra horizontal clearance, so that two labels side by side do not read as one.
_WORD_SPACE = 1.0
_RESERVED_LENGTH = 30
# Leader lines to try, as (extra length, angle from the preferred side). Short, straight ones come first.
_LEADERS = [
    (extra, math.radians(degrees))
    for extra, degrees in sorted(
        product(
            (0, 1.5, 3, 5, 7, 9, 12, 15, 19, 24, 30, 37, 45),
            (0, 20, -20, 40, -40, 60, -60, 85, -85, 115, -115, 145, -145, 180),
        ),
        key=lambda leader: leader[0] + abs(leader[1]) * (0.16 if abs(leader[1]) <= 60 else 0.25),
    )
]
# How many leaders are tried before a label may block the leader of a later note.
_STRICT_LEADERS = 55
_CENTRED: Point = (0, 0)

# The lines of text of one label, each with its key in the scene's labels.
Lines = Sequence[tuple[str, Caption]]

_MIN_CLEARANCE = 0.3
# The width of the narrowest page layout, and half of its height.
MAX_WIDTH = 165.0
MAX_HEIGHT = 110.0


class Spot(NamedTuple):
    """A candidate position for a label, on `side` of `point`: UP, (1, -1) for above right, (0, 0) centred."""

    point: Point
    side: Point = _CENTRED
    # The start of the leader line that ends at `point`, if there is one.
    leader: Point | None = None
    may_lie_on_fill: bool = False
    # Moves the text to the right, but not its leader.
    slide: float = 0


class LabelRequest(NamedTuple):
    """A label that is not yet placed. It goes at the first free one of `spots`, or else on a leader line.

    The leader starts at `target`, points towards `side` if it can, and is at least `reach` long.
    """

    lines: Lines
    spots: Sequence[Spot]
    target: Point
    side: Point
    reach: float
    # A note describes a member, and may need a leader line to show which one.
    is_note: bool = False


def place(
    request: LabelRequest,
    drawn: Sequence[tuple[Shape, Box]],
    later: Sequence[LabelRequest],
    also: Mapping[str, tuple[str, ...]],
) -> list[Shape]:
    """The shapes of a label and its leader, if any. `drawn` has each earlier shape with its bounding box."""
    size = block_size([words for _, words in request.lines])
    # Reserve a straight path for the leader of each note that is still to be placed.
    reserved = [(it.target, moved(it.target, it.side, _RESERVED_LENGTH)) for it in later if it.is_note]
    for spot, is_strict in _spots(request):
        box = _box_at(spot, size)
        room = box.grown(_PLACING_CLEARANCE)
        if not _is_free(room, drawn, spot.may_lie_on_fill):
            continue
        widens = spot.leader and _widens_figure(box, drawn)
        if is_strict and (widens or any(room.is_crossed_by(*path) for path in reserved)):
            continue
        if not spot.leader:
            return list(_labels(request.lines, box, spot.side, also))
        label_boxes = (other.grown(_PLACING_CLEARANCE) for shape, other in drawn if isinstance(shape, Label))
        if not any(other.is_crossed_by(spot.leader, spot.point) for other in label_boxes):
            return [Line((spot.leader, spot.point), "thin"), *_labels(request.lines, box, spot.side, also)]
    # No position is free. The label goes below the figure, and `faults` reports what its leader crosses.
    below = Spot((request.target[0], max(box.bottom for _, box in drawn)), DOWN)
    return [
        Line((request.target, below.point), "thin"),
        *_labels(request.lines, _box_at(below, size), DOWN, also),
    ]


def _widens_figure(label: Box, drawn: Sequence[tuple[Shape, Box]]) -> bool:
    """Whether the label would widen the figure beyond both `PREFERRED_WIDTH` and its present width."""
    left, _, right, _ = Box.over(box for _, box in drawn)
    spare = max(PREFERRED_WIDTH - (right - left), 0)
    return label.left < left - spare or label.right > right + spare


def _spots(request: LabelRequest) -> Iterator[tuple[Spot, bool]]:
    """The candidate positions, best first, each with whether the strict rules apply to it.

    Under the strict rules a label may neither widen the figure nor block the leader of a later note.
    """
    yield from ((spot, True) for spot in request.spots)
    if not request.is_note:
        yield from ((spot, False) for spot in request.spots)
    yield from ((spot, True) for spot in _leader_spots(request, _LEADERS[:_STRICT_LEADERS]))
    yield from ((spot, False) for spot in chain(request.spots, _leader_spots(request, _LEADERS)))


def _leader_spots(request: LabelRequest, leaders: Sequence[tuple[float, float]]) -> Iterator[Spot]:
    ahead = math.atan2(request.side[1], request.side[0])
    for extra, angle in leaders:
        direction = math.cos(ahead + angle), math.sin(ahead + angle)
        end = moved(request.target, direction, (request.reach + extra) / max(math.cos(angle), 0.7))
        if abs(angle) < 1:
            yield Spot(end, request.side, request.target)
        if abs(angle) > 0.5:
            yield Spot(end, (_sign(direction[0]), _sign(direction[1])), request.target)


def _sign(part: float) -> int:
    return 0 if abs(part) < 0.3 else 1 if part > 0 else -1


def _box_at(spot: Spot, size: Point) -> Box:
    gap = _LABEL_GAP * (0.75 if all(spot.side) else 1)
    x, y = (spot.point[axis] + _sign(spot.side[axis]) * (size[axis] / 2 + gap) for axis in (0, 1))
    x += spot.slide
    return Box(x - size[0] / 2, y - size[1] / 2, x + size[0] / 2, y + size[1] / 2)


def _is_free(room: Box, drawn: Sequence[tuple[Shape, Box]], may_lie_on_fill: bool) -> bool:
    wide = Box(room.left - _WORD_SPACE, room.top, room.right + _WORD_SPACE, room.bottom)
    left, top, right, bottom = wide
    for shape, box in drawn:
        if box[0] >= right or box[2] <= left or box[1] >= bottom or box[3] <= top:
            continue
        if isinstance(shape, Label) or crosses(shape, room):
            return False
        if isinstance(shape, Line) or (may_lie_on_fill and shape.fill in LIGHT_FILLS):
            continue
        if covers(shape, room):
            return False
    return True


def _labels(lines: Lines, box: Box, side: Point, also: Mapping[str, tuple[str, ...]]) -> Iterator[Label]:
    # Anchor the text at the edge nearest its subject, so that a wider font extends away from the drawing.
    anchor: Anchor = "start" if side[0] > 0.3 else "end" if side[0] < -0.3 else "middle"
    for row, (key, words) in enumerate(lines):
        left = box.left + (box.right - box.left - width(words)) * ANCHOR_FRACTIONS[anchor]
        at = left + anchor_offset(words, anchor), box.top + ASCENT + row * LINE_PITCH
        yield Label(at, words, anchor, key, also.get(key, ()))


def with_extents(shapes: Sequence[Shape]) -> list[tuple[Shape, Box]]:
    return [(shape, extent(shape)) for shape in shapes]


def faults(figure: Figure) -> list[str]:
    """A message for each overlapping label, each shape that is cut off, and an oversized figure."""
    labels = [(f'"{plain(it.caption)}"', label_box(it)) for it in figure.shapes if isinstance(it, Label)]
    drawn = [(shape, extent(shape)) for shape in figure.shapes if not isinstance(shape, Label)]
    found = [
        f"the label {first} touches the label {second}"
        for (first, first_box), (second, second_box) in combinations(labels, 2)
        if first_box.grown(_MIN_CLEARANCE).overlaps(second_box)
    ]
    for name, box in labels:
        room = box.grown(_MIN_CLEARANCE)
        near = [shape for shape, reach in drawn if reach.overlaps(room)]
        if any(crosses(shape, room) for shape in near):
            found.append(f"the label {name} touches a line")
        elif any(covers(shape, room) and shape.fill not in LIGHT_FILLS for shape in _areas(near)):
            found.append(f"the label {name} lies on a dark or textured fill")
    named = [(f"the label {name}", box) for name, box in labels] + [
        (f"a {type(it).__name__.lower()}", box) for it, box in drawn
    ]
    found += [
        f"{name} is cut off"
        for name, box in named
        if min(box.left, box.top) < 0 or box.right > figure.width or box.bottom > figure.height
    ]
    if figure.width > MAX_WIDTH or figure.height > MAX_HEIGHT:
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
