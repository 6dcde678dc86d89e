"""Where the marks of the class report's plots go, in the plots' own units. The page template draws them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from probgen.exams.reports.statistics import PartStatistics, Scores

WIDTH, HEIGHT = 440, 270
LEFT, RIGHT, TOP, BOTTOM = 52, 424, 16, 224
_LETTER_WIDTH, _LINE_HEIGHT, _DOT = 7, 12, 5

Tick = tuple[float, str]
Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Bar:
    left: float
    right: float
    top: float
    description: str


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    label: str
    # The label's centre, or None where there is no room for it.
    label_at: tuple[float, float] | None
    description: str


@dataclass(frozen=True)
class Plot:
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    # Where the line of reference lies: the mean, or the least discrimination to hope for.
    reference: float
    bars: Sequence[Bar] = ()
    dots: Sequence[Dot] = ()


def histogram(scores: Scores) -> Plot:
    """Each bar holds its lower end, and the last holds full marks too."""
    width = _round_step(scores.out_of or 1, 20 if len(scores.totals) >= 100 else 10)
    counts = [0] * max(1, math.ceil(round(scores.out_of / width, 6)))
    for total in scores.totals:
        counts[min(int(round(total / width, 6)), len(counts) - 1)] += 1
    count_step = max(1, int(_round_step(max(counts), 5)))
    highest = count_step * math.ceil(max(counts) / count_step)

    def x(points: float) -> float:
        return _along(points, 0, width * len(counts), LEFT, RIGHT)

    def y(students: float) -> float:
        return _along(students, 0, highest, BOTTOM, TOP)

    edges = [width * place for place in range(len(counts) + 1)]
    return Plot(
        x_ticks=[(x(edge), f"{edge:g}") for edge in edges[:: 2 if len(counts) > 10 else 1]],
        y_ticks=[(y(count), str(count)) for count in range(0, highest + 1, count_step)],
        reference=x(scores.mean),
        bars=[
            Bar(x(low), x(low + width), y(count), f"{low:g} to {low + width:g} points: {count}")
            for low, count in zip(edges, counts, strict=False)
            if count
        ],
    )


def scatter(parts: Sequence[PartStatistics], weak: float) -> Plot:
    """Discrimination against difficulty, for the parts that have both."""
    shown = [(part, part.discrimination) for part in parts if part.discrimination is not None]
    lowest = math.floor(min([0, *(discrimination for _, discrimination in shown)]) * 4)

    def y(discrimination: float) -> float:
        return _along(discrimination, lowest / 4, 1, BOTTOM, TOP)

    places = [(_along(part.difficulty, 0, 1, LEFT, RIGHT), y(value)) for part, value in shown]
    taken = [(across - _DOT, down - _DOT, across + _DOT, down + _DOT) for across, down in places]
    dots = []
    for (part, value), place in zip(shown, places, strict=True):
        description = f"{part.columns}: {part.difficulty:.0%} earned, discrimination {value:z.2f}"
        dots.append(Dot(*place, part.columns, _label_place(place, part.columns, taken), description))
    return Plot(
        x_ticks=[(_along(share, 0, 100, LEFT, RIGHT), f"{share}%") for share in range(0, 101, 20)],
        y_ticks=[(y(quarter / 4), f"{quarter / 4:g}".replace("-", "−")) for quarter in range(lowest, 5)],
        reference=y(weak),
        dots=dots,
    )


def _label_place(dot: tuple[float, float], label: str, taken: list[Box]) -> tuple[float, float] | None:
    """The first free place around a dot, which is then added to `taken`."""
    half_width, half_height = len(label) * _LETTER_WIDTH / 2, _LINE_HEIGHT / 2
    for across, down in ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, 1), (-1, -1), (1, 1)):
        x, y = dot[0] + across * (half_width + _DOT + 1), dot[1] + down * (half_height + _DOT + 1)
        box = (x - half_width, y - half_height, x + half_width, y + half_height)
        if box[2] < WIDTH and box[1] > 0 and not any(_overlap(box, other) for other in taken):
            taken.append(box)
            return round(x, 1), round(y, 1)
    return None


def _overlap(first: Box, second: Box) -> bool:
    return first[0] < second[2] and second[0] < first[2] and first[1] < second[3] and second[1] < first[3]


def _along(value: float, low: float, high: float, start: float, end: float) -> float:
    return round(start + (end - start) * (value - low) / (high - low), 1)


def _round_step(span: float, most_steps: int) -> float:
    decade = 10.0 ** math.floor(math.log10(span / most_steps))
    return next(decade * size for size in (1, 2, 5, 10) if decade * size * most_steps >= span * (1 - 1e-9))
