"""Finds students whose wrong answers match the key of another paper, and the chance of a coincidence.

Each match gets a weight: more if it is close, and more if few keys lie nearby. A problem's weight is the sum
over its parts. The strength of a pair is the sum over problems *less the heaviest*, since one problem alone
proves nothing: a misread given can land on a classmate's variant in every part.

The weights only rank pairs. The chance comes from the one thing known to be random: the variants of
different problems are sampled independently. For an honest student, which classmate holds the variant that
matches in problem 1 says nothing about who holds the one that matches in problem 2, however the student
erred and however the parts of a problem depend on each other. So the number of pairs of a given strength
that a fresh deal would give can be worked out exactly. Summed over the class, it bounds the chance of any.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graders.marks import Verdict
from probgen.exams.grading.results import PartResult, StudentResult

FLAG_BELOW = 0.04
MATCH_WITHIN = 0.01
# Three figures are all that an answer is expected to have, so a closer match than this earns no more.
CLOSEST = 0.001
NEIGHBOURHOOD = 0.2
# A value shared more widely than this says nothing. The limit also keeps the work in step with class size.
MAX_KEYS_MATCHED = 200
HEAVIEST_PROBLEM = 40
# Two problems that match in full have a chance of at least one in the number of other papers. With fewer
# papers than this, that leaves no room under FLAG_BELOW for even one honest near miss.
FEW_PAPERS = 52
FEWEST_MATCHES_UNFLAGGED = 4

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
# For one problem: the other papers that match, and the weight of each.
Weights = tuple[Integers, Integers]


@dataclass(frozen=True)
class Match:
    student: StudentResult
    # Somebody who sat the paper whose key is matched.
    source: StudentResult
    # Each of the student's matching answers, with the same box of the other paper.
    parts: tuple[tuple[PartResult, PartResult], ...]
    # At most this share of honest classes would hold matches as strong.
    chance: float

    @property
    def flagged(self) -> bool:
        return self.chance < FLAG_BELOW


class _Pair(NamedTuple):
    strength: int
    student: StudentResult
    source: StudentResult


class _Keys:
    """The sizes of one column's keys over all papers, in order, as logarithms."""

    def __init__(self, sizes: list[tuple[float, int]], papers: int) -> None:
        sizes.sort()
        self.logarithms = np.log([size for size, _ in sizes])
        self.papers = np.array([paper for _, paper in sizes], dtype=np.int64)
        self.all_papers = papers

    def near(self, value: float) -> tuple[Integers, Floats]:
        """The papers whose key matches `value`, and the weight of each match."""
        centre = np.log(abs(value))
        far_below, below, middle, above, far_above = self.logarithms.searchsorted(
            centre + np.array([-NEIGHBOURHOOD, -MATCH_WITHIN, 0, MATCH_WITHIN, NEIGHBOURHOOD])
        )
        window = slice(max(below, middle - MAX_KEYS_MATCHED - 1), min(above, middle + MAX_KEYS_MATCHED + 1))
        distances = np.maximum(np.abs(self.logarithms[window] - centre), CLOSEST)
        as_close = np.sort(distances).searchsorted(distances, side="right")
        expected = np.maximum((far_above - far_below) * distances / NEIGHBOURHOOD, as_close - 1)
        kept = as_close <= MAX_KEYS_MATCHED
        return self.papers[window][kept], np.log(self.all_papers / expected[kept]).clip(0)


def matches(results: Sequence[StudentResult]) -> list[Match]:
    """Strongest first. Where the papers are too few for the test, plain matches are listed unflagged."""
    present = [result for result in results if not result.absent]
    papers = list({result.paper_id: result for result in present}.values())
    if len(papers) < 2:
        return []
    places = {paper.paper_id: place for place, paper in enumerate(papers)}
    keys = _keys_by_column(papers)
    length = HEAVIEST_PROBLEM * max(part.item.problem for paper in papers for part in paper.parts) + 1

    def weights_of(student: StudentResult) -> list[Weights]:
        return list(_problem_weights(student, keys, places[student.paper_id]))

    def expected_of(student: StudentResult) -> Floats:
        return _expected_pairs(weights_of(student), len(papers) - 1, length)

    expected, pairs = np.zeros(length), []
    for student in present:
        if len(weights := weights_of(student)) > 1:
            expected += _expected_pairs(weights, len(papers) - 1, length)
            strength, place = _strongest(weights)
            pairs += [_Pair(strength, student, papers[place])] if strength else []
    pairs.sort(key=lambda pair: -pair.strength)
    found = (
        Match(pair.student, pair.source, _matching_parts(pair.student, pair.source), chance)
        for pair, chance in zip(pairs, _chances(pairs, expected, expected_of), strict=True)
        if chance < FLAG_BELOW or len(papers) < FEW_PAPERS
    )
    return [match for match in found if match.flagged or _is_plain(match)]


def _chances(
    pairs: list[_Pair], expected: Floats, expected_of: Callable[[StudentResult], Floats]
) -> list[float]:
    """`pairs` are strongest first. Copiers must not hide each other, nor drag in an honest student.

    So Simes's test, which allows for several pairs together, picks the suspects. Each must then stand out
    alone from the rest of the class, or rejoin it.
    """
    by_rank = [expected[pair.strength] / rank for rank, pair in enumerate(pairs, start=1)]
    together = np.minimum.accumulate(by_rank[::-1])[::-1]
    suspects = {
        int(place): expected_of(pairs[place].student) for place in np.flatnonzero(together < FLAG_BELOW)
    }
    while True:
        rest = expected - sum(suspects.values())
        alone = [
            rest[pair.strength] + (suspects[place][pair.strength] if place in suspects else 0)
            for place, pair in enumerate(pairs)
        ]
        standing = {place: own for place, own in suspects.items() if alone[place] < FLAG_BELOW}
        if len(standing) == len(suspects):
            return [min(1.0, float(max(both))) for both in zip(together, alone, strict=True)]
        suspects = standing


def _keys_by_column(papers: Sequence[StudentResult]) -> dict[str, _Keys]:
    sizes = defaultdict(list)
    for place, paper in enumerate(papers):
        for part in paper.parts:
            if part.key_value:
                sizes[part.column].append((abs(part.key_value), place))
    return {column: _Keys(column_sizes, len(papers)) for column, column_sizes in sizes.items()}


def _wrong_value(part: PartResult) -> float | None:
    return part.mark.value if part.mark.verdict is not Verdict.RIGHT else None


def _problem_weights(student: StudentResult, keys: dict[str, _Keys], own_paper: int) -> Iterator[Weights]:
    """A copied answer may be right by luck, so right ones add weight to a paper that a wrong one matches."""
    numbers = defaultdict(list)
    for part in student.parts:
        if part.mark.value and part.column in keys:
            numbers[part.item.problem].append((part, part.mark.value))
    for answers in numbers.values():
        if not any(part.mark.verdict is Verdict.WRONG for part, _ in answers):
            continue  # Known mistakes, carried through, explain it all.
        near = {part.column: keys[part.column].near(value) for part, value in answers}
        matched, match_weights = map(np.concatenate, zip(*near.values(), strict=True))
        papers, places = np.unique(matched, return_inverse=True)
        weights = np.minimum(np.rint(np.bincount(places, match_weights)), HEAVIEST_PROBLEM).astype(np.int64)
        by_wrong = np.concatenate([near[part.column][0] for part, _ in answers if _wrong_value(part)])
        kept = (papers != own_paper) & (weights > 0) & np.isin(papers, by_wrong)
        if kept.any():
            yield papers[kept], weights[kept]


def _strongest(problems: list[Weights]) -> tuple[int, int]:
    """The greatest strength of a match with any one paper, and that paper."""
    papers = np.unique(np.concatenate([papers for papers, _ in problems]))
    table = np.zeros((len(problems), len(papers)), dtype=np.int64)
    for row, (matched, weights) in zip(table, problems, strict=True):
        row[papers.searchsorted(matched)] = weights
    strengths = table.sum(axis=0) - table.max(axis=0)
    best = np.lexsort((table.sum(axis=0), strengths))[-1]
    return int(strengths[best]), int(papers[best])


def _expected_pairs(problems: list[Weights], others: int, length: int) -> Floats:
    """For each strength, how many other papers would match at least that strongly after a fresh deal."""
    shares = (
        np.array([np.bincount(weights, minlength=HEAVIEST_PROBLEM + 1) for _, weights in problems]) / others
    )
    shares[:, 0] = 1 - shares.sum(axis=1)
    levels = np.flatnonzero(shares.any(axis=0))
    size = sum(int(weights.max()) for _, weights in problems) + 1
    # Row m: the distribution of the sum over deals in which no problem weighs more than levels[m].
    capped = shares[:, None, :] * (np.arange(HEAVIEST_PROBLEM + 1) <= levels[:, None])
    sums = np.fft.irfft(np.fft.rfft(capped, size).prod(axis=0), size)
    with_heaviest = np.diff(sums, axis=0, prepend=0)
    strengths = (np.arange(size) - levels[:, None]).clip(0)
    distribution = np.bincount(strengths.ravel(), with_heaviest.ravel(), minlength=length)
    return np.asarray(others * distribution[::-1].cumsum()[::-1].clip(0), dtype=float)


def _matching_parts(
    student: StudentResult, source: StudentResult
) -> tuple[tuple[PartResult, PartResult], ...]:
    theirs = {part.column: part for part in source.parts}
    return tuple(
        (part, other)
        for part in student.parts
        if (value := _wrong_value(part))
        and (other := theirs.get(part.column))
        and other.key_value
        and abs(np.log(abs(value)) - np.log(abs(other.key_value))) <= MATCH_WITHIN
    )


def _is_plain(match: Match) -> bool:
    """Whether two problems match in every number that the student got wrong."""
    columns = {part.column for part, _ in match.parts}
    missed = {p.item.problem for p in match.student.parts if _wrong_value(p) and p.column not in columns}
    whole = [part.item.problem for part, _ in match.parts if part.item.problem not in missed]
    return len(set(whole)) > 1 and len(whole) >= FEWEST_MATCHES_UNFLAGGED
