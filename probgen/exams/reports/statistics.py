"""The classical statistics of a test. One that a class is too small or too uniform to give is None."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from probgen.exams.grading.results import DECIDED, Item, PartResult, StudentResult, scaled_totals

# Two students always correlate perfectly, which says nothing.
FEWEST_FOR_CORRELATION = 3
_NO_SPREAD = 1e-9


@dataclass(frozen=True)
class Scores:
    totals: tuple[float, ...]
    out_of: float
    mean: float
    median: float
    deviation: float | None
    # Cronbach's alpha. Parts of one problem lean on each other, which flatters the first of these.
    reliability_by_part: float | None
    reliability_by_problem: float | None

    @property
    def standard_error(self) -> float | None:
        """How far a student's total might move on another, equivalent exam."""
        if self.deviation is None or self.reliability_by_part is None or self.reliability_by_part < 0:
            return None
        return float(self.deviation * np.sqrt(max(0.0, 1 - self.reliability_by_part)))


@dataclass(frozen=True)
class PartStatistics:
    columns: str
    item: Item
    students: int
    dropped: bool
    # The mean share of the points earned, so an easy part scores high.
    difficulty: float
    # The correlation with the points earned on all other parts.
    discrimination: float | None
    verdicts: Counter[str]


@dataclass(frozen=True)
class CommonMistake:
    problem: int
    columns: str
    title: str
    name: str
    say: str
    students: int


def scores(present: Sequence[StudentResult]) -> Scores:
    scaled, out_of = scaled_totals(present)
    totals = np.array(scaled)
    return Scores(
        totals=tuple(totals.tolist()),
        out_of=out_of,
        mean=float(totals.mean()),
        median=float(np.median(totals)),
        deviation=float(totals.std(ddof=1)) if len(totals) > 1 else None,
        reliability_by_part=cronbach_alpha(_points_by(present, lambda part: part.column)),
        reliability_by_problem=cronbach_alpha(_points_by(present, lambda part: part.item.problem)),
    )


def cronbach_alpha(points: ArrayLike) -> float | None:
    """`points` has a row for each student and a column for each item."""
    table = np.asarray(points, dtype=float)
    students, items = table.shape
    if students < FEWEST_FOR_CORRELATION or items < 2 or table.sum(axis=1).std() < _NO_SPREAD:
        return None
    return float(items / (items - 1) * (1 - table.var(axis=0).sum() / table.sum(axis=1).var()))


def correlation(first: Sequence[float], second: Sequence[float]) -> float | None:
    if len(first) < FEWEST_FOR_CORRELATION or min(np.std(first), np.std(second)) < _NO_SPREAD:
        return None
    return float(np.corrcoef(first, second)[0, 1])


@dataclass
class _Answers:
    """What is needed of one part's answers. It is far smaller than their results."""

    credits: list[float] = field(default_factory=list)
    # The points that the same students earned on all other parts.
    rests: list[float] = field(default_factory=list)
    columns: set[str] = field(default_factory=set)
    items: Counter[Item] = field(default_factory=Counter)
    verdicts: Counter[str] = field(default_factory=Counter)
    dropped: bool = True

    def add(self, part: PartResult, earned: float) -> None:
        self.credits.append(part.credit)
        self.rests.append(round(earned - part.points, 3))
        self.columns.add(part.column)
        self.items[part.item] += 1
        self.verdicts[DECIDED if part.overridden else part.mark.verdict.value] += 1
        self.dropped &= part.dropped

    def statistics(self) -> PartStatistics:
        return PartStatistics(
            columns=", ".join(sorted(self.columns)),
            item=self.items.most_common(1)[0][0],
            students=len(self.credits),
            dropped=self.dropped,
            difficulty=float(np.mean(self.credits)),
            discrimination=correlation(self.credits, self.rests),
            verdicts=self.verdicts,
        )


def part_statistics(present: Sequence[StudentResult]) -> list[PartStatistics]:
    """A row for each thing asked, wherever on the paper it fell."""
    answers: dict[tuple[int, str, str], _Answers] = defaultdict(_Answers)
    for result in present:
        earned = result.earned
        for part in filter(lambda part: not part.is_unmarked, result.parts):
            answers[part.item.problem, part.item.template, part.item.part].add(part, earned)
    rows = [each.statistics() for each in answers.values()]
    return sorted(rows, key=lambda row: (row.item.problem, row.item.template, row.columns))


def common_mistakes(present: Sequence[StudentResult]) -> list[CommonMistake]:
    """Commonest first. A student who carries one mistake through a problem is counted once."""
    made: dict[tuple[int, str, str], list[tuple[str, str, str]]] = defaultdict(list)
    for result in present:
        for part in result.parts:
            if part.mark.diagnosis:
                place = (part.item.problem, part.item.title, part.mark.diagnosis)
                made[place].append((result.student_id, part.column, part.mark.reason))
    mistakes = [
        CommonMistake(
            problem=problem,
            columns=", ".join(sorted({column for _, column, _ in cases})),
            title=title,
            name=name,
            say=Counter(reason for _, _, reason in cases).most_common(1)[0][0],
            students=len({student_id for student_id, _, _ in cases}),
        )
        for (problem, title, name), cases in made.items()
    ]
    return sorted(mistakes, key=lambda mistake: (-mistake.students, mistake.columns, mistake.name))


def _points_by(present: Sequence[StudentResult], group: Callable[[PartResult], Hashable]) -> ArrayLike:
    items = dict.fromkeys(group(part) for result in present for part in result.parts if part.worth)
    places = {name: place for place, name in enumerate(items)}
    points = np.zeros((len(present), len(places)))
    for row, result in enumerate(present):
        for part in result.parts:
            if part.worth:
                points[row, places[group(part)]] += part.points
    return points
