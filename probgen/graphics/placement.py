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

# What a figure should keep to.
WIDTH = 148.0
_STAND_OFF = 0.8
_CLEARANCE = 0.45
# Labels on one level need more than that between them, or they read as one.
_WORD_SPACE = 1.0
_EXIT = 30
# Leaders to try, as extra length and turn from the side wanted. The least conspicuous come first.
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
# How many of them to try before a label may shut in a later note.
_CONSIDERATE = 55
_WITHIN: Point = (0, 0)

# The lines of one label, each with its key in the scene.
Lines = Sequence[tuple[str, Caption]]


class Spot(NamedTuple):
    """A label may stand on this `side` of `point`: UP, or (1, -1) for above right, or (0, 0) on it."""

    point: Point
    side: Point = _WITHIN
    # Where a leader to `point` starts, if there is to be one.
    leader: Point | None = None
    may_lie_on_fill: bool = False
    # Moves the text to the right, but not its leader.
    slide: float = 0


class Wish(NamedTuple):
    """Lines to write at the first free one of `spots`, or else at the end of a leader from `target`."""

    lines: Lines
    spots: Sequence[Spot]
    target: Point
    side: Point
    reach: float
    # It describes a body, so nothing but a leader or a dimension ties it to its subject.
    is_note: bool = False


def place(
    wish: Wish,
    drawn: Sequence[tuple[Shape, Box]],
    later: Sequence[Wish],
    also: Mapping[str, tuple[str, ...]],
) -> list[Shape]:
    """The labels, and their leader if they need one. `drawn` holds each shape so far with its extent."""
    size = block_size([words for _, words in wish.lines])
    # A label must not shut in a later note, which may need the straight way out for its leader.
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
    # Shut in on every side. This leader crosses a label, which `faults` reports.
    below = Spot((wish.target[0], max(box.bottom for _, box in drawn)), DOWN)
    return [Line((wish.target, below.point), "thin"), *_labels(wish.lines, _box_at(below, size), DOWN, also)]


def _spreads(label: Box, drawn: Sequence[tuple[Shape, Box]]) -> bool:
    """Whether it would make the figure wider than it should be, or than it already is."""
    left, _, right, _ = Box.over(box for _, box in drawn)
    spare = max(WIDTH - (right - left), 0)
    return label.left < left - spare or label.right > right + spare


def _spots(wish: Wish) -> Iterator[tuple[Spot, bool]]:
    """Best first, each with whether it must keep the figure narrow and the later notes' ways open."""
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
    # Anchored at the edge nearest its subject, a label set in a wider font grows away from it.
    anchor: Anchor = "start" if side[0] > 0.3 else "end" if side[0] < -0.3 else "middle"
    for row, (key, words) in enumerate(lines):
        left = box.left + (box.right - box.left - width(words)) * ANCHOR_SHARES[anchor]
        at = left + anchor_offset(words, anchor), box.top + ASCENT + row * LINE_PITCH
        yield Label(at, words, anchor, key, also.get(key, ()))


def with_extents(shapes: Sequence[Shape]) -> list[tuple[Shape, Box]]:
    return [(shape, extent(shape)) for shape in shapes]
