"""The wrong diagrams that named mistakes give, as options for a choice.

Two mistakes give four options: neither, one, the other and both. Each feature is then in half of the options,
so the right one cannot be found as that which the others most resemble.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, pairwise
from random import Random
from typing import NamedTuple

from probgen.models.diagrams import Diagram, DiagramKind

# Any two options differ somewhere by this share of their height, which is over 2 mm on a page.
DISTINCT = 0.12
_STEPS = 8
_SHARES = [step / _STEPS for step in range(_STEPS + 1)]
# A difference under this share of the peak is rounding error.
_SAME = 1e-7


class Piece(NamedTuple):
    """A stretch of one span with no turning point inside it, and its heights at equal steps."""

    span: int
    start: float
    end: float
    heights: list[float]

    @property
    def chord(self) -> list[float]:
        return [self.heights[0] + (self.heights[-1] - self.heights[0]) * share for share in _SHARES]

    @property
    def bulge(self) -> float:
        """How far its middle is above its chord."""
        found = self.heights[_STEPS // 2] - (self.heights[0] + self.heights[-1]) / 2
        return found if abs(found) > _SAME else 0.0

    @property
    def is_level(self) -> bool:
        return abs(self.heights[-1] - self.heights[0]) < _SAME


Outline = list[Piece]


class DiagramMistake(NamedTuple):
    name: str
    say: str
    # Two mistakes of one group are never combined.
    group: str
    applied: Callable[[Outline], Outline]


class DiagramOption(NamedTuple):
    # Scaled so that it spans a height of 1, with the axis at 0.
    outline: Outline
    mistakes: tuple[DiagramMistake, ...]


def diagram_options(diagram: Diagram, kind: DiagramKind, random: Random) -> list[DiagramOption] | None:
    """Four options in random order. None if no two mistakes give four that are easy to tell apart."""
    if not (peak := abs(diagram.peak().value)):
        return None
    right = [
        Piece(
            a.span,
            a.fraction,
            b.fraction,
            [diagram.at(a.span, a.fraction + width * it) / peak for it in _SHARES],
        )
        for a, b in pairwise(diagram.ordinates)
        if a.span == b.span and (width := b.fraction - a.fraction)
    ]
    mistakes = list(_mistakes(diagram, kind, right))
    # The groups are equally likely, however many jumps there are.
    groups = list(combinations(dict.fromkeys(it.group for it in mistakes), 2))
    random.shuffle(groups)
    random.shuffle(mistakes)
    pairs = ((a, b) for both in groups for a in mistakes for b in mistakes if (a.group, b.group) == both)
    for first, second in pairs:
        once = first.applied(right)
        outlines = list(map(_scaled, (right, once, second.applied(right), second.applied(once))))
        if all(outlines) and all(_distance(*pair) >= DISTINCT for pair in combinations(outlines, 2)):
            options = list(map(DiagramOption, outlines, ((), (first,), (second,), (first, second))))
            random.shuffle(options)
            return options
    return None


def _scaled(outline: Outline) -> Outline:
    """Empty for one that is zero throughout."""
    heights = [0.0, *(height for piece in outline for height in piece.heights)]
    size = max(heights) - min(heights)
    return _changed(lambda piece: [it / size for it in piece.heights], outline) if size > DISTINCT else []


def _distance(one: Outline, other: Outline) -> float:
    pairs = (zip(a.heights, b.heights, strict=True) for a, b in zip(one, other, strict=True))
    return max(abs(a - b) for each in pairs for a, b in each)


def _changed(heights: Callable[[Piece], list[float]], outline: Outline) -> Outline:
    return [piece._replace(heights=heights(piece)) for piece in outline]


def _shifted(span: int, shift: float, outline: Outline) -> Outline:
    return _changed(lambda piece: [it + shift * (piece.span >= span) for it in piece.heights], outline)


def _ramped(outline: Outline) -> Outline:
    """Each level piece starts from the height of the one before it."""
    starts = [0.0, *(piece.heights[-1] for piece in outline)]
    return [
        piece._replace(heights=[start + (piece.heights[-1] - start) * it for it in _SHARES])
        if piece.is_level
        else piece
        for piece, start in zip(outline, starts, strict=False)
    ]


def _bowed(piece: Piece) -> list[float]:
    """A sloping straight piece becomes a parabola that is level at its end of greater size."""
    if piece.bulge:
        return piece.heights
    first, last = piece.heights[0], piece.heights[-1]
    rise = (last - first) * (1 if abs(last) > abs(first) else -1)
    return [height + rise * share * (1 - share) for height, share in zip(piece.heights, _SHARES, strict=True)]


def _mistakes(diagram: Diagram, kind: DiagramKind, right: Outline) -> Iterator[DiagramMistake]:
    """In the order in which two of them are applied."""
    title = kind.title

    def of_shape(name: str, say: str, heights: Callable[[Piece], list[float]]) -> DiagramMistake:
        return DiagramMistake(name, f"{say} {kind.rule}", "shape", partial(_changed, heights))

    if any(piece.bulge for piece in right):
        yield of_shape(
            "straight line for a curve",
            f"This diagram is straight where the {title} follows a curve.",
            lambda piece: piece.chord,
        )
        yield of_shape(
            "curve bent the wrong way",
            "This diagram has a curve that bends the wrong way.",
            lambda piece: [2 * line - it for line, it in zip(piece.chord, piece.heights, strict=True)],
        )
    if any(not (piece.bulge or piece.is_level) for piece in right):
        yield of_shape(
            "curve for a straight line", f"This diagram is curved where the {title} changes steadily.", _bowed
        )
    if not all(piece.is_level for piece in right) and not any(piece.bulge for piece in right):
        yield of_shape(
            "level line for a slope",
            f"This diagram is level where the {title} changes.",
            lambda piece: [max(piece.heights, key=abs)] * len(_SHARES),
        )
    if any(piece.is_level for piece in right):
        say = f"This diagram slopes where the {title} stays the same. {kind.rule}"
        yield DiagramMistake("slope for a level line", say, "shape", _ramped)
    ends = [0.0, *(piece.heights[-1] for piece in right)]
    for piece, before in zip(right, ends, strict=False):
        if abs(jump := piece.heights[0] - before) > DISTINCT:
            node, cause = diagram.spans[piece.span].start, f"the {kind.jump_cause} there"
            say = f"This diagram misses a jump at {node}. The {title} jumps because of {cause}."
            yield DiagramMistake("missed jump", say, "jump", partial(_shifted, piece.span, -jump))
            say = f"This diagram jumps the wrong way at {node}. Check the sense of {cause}."
            if piece.span:
                yield DiagramMistake(
                    "jump the wrong way", say, "jump", partial(_shifted, piece.span, -2 * jump)
                )
    yield DiagramMistake(
        "sign reversed",
        "This diagram is upside down. Check the sign convention.",
        "sign",
        partial(_changed, lambda piece: [-it for it in piece.heights]),
    )
