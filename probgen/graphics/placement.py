"""Finds each label a place that is clear of everything drawn, and of the labels before it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, product
from typing import NamedTuple

from probgen.graphics.geometry import DOWN, Box, moved
from probgen.graphics.overlaps import covers, crosses, extent
from probgen.graphics.shapes import Anchor, Caption, Label, Line, Point, Shape
from probgen.graphics.styles import QUIET_FILLS
from probgen.graphics.text import ANCHOR_SHARES, ASCENT, LINE_PITCH, anchor_offset, block_size, width

# Labels are placed to keep a figure within this width if possible.
WIDTH = 148.0
_STAND_OFF = 0.8
_CLEARANCE = 0.45
# Extra horizontal clearance, so that two labels side by side do not read as one.
_WORD_SPACE = 1.0
_EXIT = 30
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
_CONSIDERATE = 55
_WITHIN: Point = (0, 0)

# The lines of text of one label, each with its key in the scene's labels.
Lines = Sequence[tuple[str, Caption]]


class Spot(NamedTuple):
    """A candidate position for a label, on `side` of `point`: UP, (1, -1) for above right, (0, 0) centred."""

    point: Point
    side: Point = _WITHIN
    # The start of the leader line that ends at `point`, if there is one.
    leader: Point | None = None
    may_lie_on_fill: bool = False
    # Moves the text to the right, but not its leader.
    slide: float = 0


class Wish(NamedTuple):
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
    wish: Wish,
    drawn: Sequence[tuple[Shape, Box]],
    later: Sequence[Wish],
    also: Mapping[str, tuple[str, ...]],
) -> list[Shape]:
    """The shapes of a label and of its leader, if any. `drawn` has each shape so far with its bounding box."""
    size = block_size([words for _, words in wish.lines])
    # Reserve a straight path for the leader of each note that is still to be placed.
    exits = [(it.target, moved(it.target, it.side, _EXIT)) for it in later if it.is_note]
    for spot, is_considerate in _spots(wish):
        box = _box_at(spot, size)
        room = box.grown(_CLEARANCE)
        if not _is_free(room, drawn, spot.may_lie_on_fill):
            continue
        spreads = spot.leader and _spreads(box, drawn)
        if is_considerate and (spreads or any(room.is_crossed_by(*way) for way in exits)):
            continue
        if not spot.leader:
            return list(_labels(wish.lines, box, spot.side, also))
        label_boxes = (other.grown(_CLEARANCE) for shape, other in drawn if isinstance(shape, Label))
        if not any(other.is_crossed_by(spot.leader, spot.point) for other in label_boxes):
            return [Line((spot.leader, spot.point), "thin"), *_labels(wish.lines, box, spot.side, also)]
    # No position is free. The label goes below the figure, and `faults` reports what its leader crosses.
    below = Spot((wish.target[0], max(box.bottom for _, box in drawn)), DOWN)
    return [Line((wish.target, below.point), "thin"), *_labels(wish.lines, _box_at(below, size), DOWN, also)]


def _spreads(label: Box, drawn: Sequence[tuple[Shape, Box]]) -> bool:
    """Whether the label would widen the figure beyond both `WIDTH` and its present width."""
    left, _, right, _ = Box.over(box for _, box in drawn)
    spare = max(WIDTH - (right - left), 0)
    return label.left < left - spare or label.right > right + spare


def _spots(wish: Wish) -> Iterator[tuple[Spot, bool]]:
    """The candidate positions, best first, each with whether the strict rules apply to it.

    Under the strict rules a label may neither widen the figure nor block the leader of a later note.
    """
    yield from ((spot, True) for spot in wish.spots)
    if not wish.is_note:
        yield from ((spot, False) for spot in wish.spots)
    yield from ((spot, True) for spot in _led_spots(wish, _LEADERS[:_CONSIDERATE]))
    yield from ((spot, False) for spot in chain(wish.spots, _led_spots(wish, _LEADERS)))


def _led_spots(wish: Wish, leaders: Sequence[tuple[float, float]]) -> Iterator[Spot]:
    ahead = math.atan2(wish.side[1], wish.side[0])
    for extra, turn in leaders:
        direction = math.cos(ahead + turn), math.sin(ahead + turn)
        end = moved(wish.target, direction, (wish.reach + extra) / max(math.cos(turn), 0.7))
        if abs(turn) < 1:
            yield Spot(end, wish.side, wish.target)
        if abs(turn) > 0.5:
            yield Spot(end, (_sign(direction[0]), _sign(direction[1])), wish.target)


def _sign(part: float) -> int:
    return 0 if abs(part) < 0.3 else 1 if part > 0 else -1


def _box_at(spot: Spot, size: Point) -> Box:
    stand_off = _STAND_OFF * (0.75 if all(spot.side) else 1)
    x, y = (spot.point[axis] + _sign(spot.side[axis]) * (size[axis] / 2 + stand_off) for axis in (0, 1))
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
        if isinstance(shape, Line) or (may_lie_on_fill and shape.fill in QUIET_FILLS):
            continue
        if covers(shape, room):
            return False
    return True


def _labels(lines: Lines, box: Box, side: Point, also: Mapping[str, tuple[str, ...]]) -> Iterator[Label]:
    # Anchor the text at the edge nearest its subject, so that a wider font extends away from the drawing.
    anchor: Anchor = "start" if side[0] > 0.3 else "end" if side[0] < -0.3 else "middle"
    for row, (key, words) in enumerate(lines):
        left = box.left + (box.right - box.left - width(words)) * ANCHOR_SHARES[anchor]
        at = left + anchor_offset(words, anchor), box.top + ASCENT + row * LINE_PITCH
        yield Label(at, words, anchor, key, also.get(key, ()))


def with_extents(shapes: Sequence[Shape]) -> list[tuple[Shape, Box]]:
    return [(shape, extent(shape)) for shape in shapes]
