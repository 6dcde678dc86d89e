"""The legacy policy: each part is marked in order, with follow-through from earlier answers alone.

Exams whose record has format 1 are marked in this way until their instructor names a policy. Their marks
must never change, so neither may the behaviour of this module.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product

from graders.kinds.base import AnswerKind, Values
from graders.kinds.number import NumberKey
from graders.marks import Mark, Rules, Verdict
from probgen.problems.marking.working import CarriedAnswer, Working, carried_answer
from probgen.problems.record import Part, Problem

# A right answer this close to its key counts as exact.
_EXACT = 1e-3
# A student may reuse some wrong answers and recompute others. Beyond this many, only all or one are tried.
MAX_MIXED = 4


def mark_in_order(problem: Problem, answers: Sequence[str], rules: Sequence[Rules]) -> tuple[Mark, ...]:
    marks: list[Mark] = []
    wrong: list[CarriedAnswer] = []
    inexact: list[CarriedAnswer] = []
    right_results: list[str] = []
    for part, typed, rule in zip(problem.parts, answers, rules, strict=True):
        key: AnswerKind = part.key
        mark = key.mark(typed, rule)
        carried: list[AnswerKind] = []
        if rule.follow_through and mark.verdict in (Verdict.WRONG, Verdict.MISTAKE, Verdict.REVIEW):
            carried = [*_carried_keys(problem, part, wrong, right_results)] if wrong else []
            carried += _amplified_keys(problem, part, rule, wrong + inexact) if inexact else []
            mark = key.mark(typed, rule, carried) if carried else mark
        marks.append(mark)
        if mark.verdict == Verdict.RIGHT:
            right_results.append(part.result)
            if _is_inexact(key, mark):
                inexact += filter(None, [carried_answer(part, mark)])
        else:
            readings = _both_readings(typed, key, rule, carried) if mark.readings else [mark]
            wrong += filter(None, (carried_answer(part, each) for each in readings))
    return tuple(marks)


def _both_readings(typed: str, key: AnswerKind, rule: Rules, carried: Sequence[AnswerKind]) -> list[Mark]:
    """The marks of a number such as 12,500, if it is wrong either way. Later work shows which was meant."""
    values = key.read(typed, rule.decimal_mark, legacy=True).readings if isinstance(key, NumberKey) else ()
    # With more alternatives, almost any later guess would follow from one of them.
    marks = [AnswerKind.mark(key, f"{value:.14e}", rule, carried) for value in values if len(values) == 2]
    return [] if any(each.verdict == Verdict.RIGHT for each in marks) else marks


def _is_inexact(key: AnswerKind, mark: Mark) -> bool:
    if not key.number or mark.value is None:
        return False
    return not math.isclose(abs(mark.value), abs(key.number), rel_tol=_EXACT)


def _amplified_keys(
    problem: Problem, part: Part, rule: Rules, answers: Sequence[CarriedAnswer]
) -> list[AnswerKind]:
    """The keys that follow from answers within tolerance, where this part amplifies their error."""
    if not isinstance(right := part.key, NumberKey):
        return []
    keys = _carried_keys(problem, part, answers)
    return [key for key in keys if not right.accepts(key.number or 0.0, rule.tolerance)]


def _carried_keys(
    problem: Problem, part: Part, answers: Sequence[CarriedAnswer], right_results: Sequence[str] = ()
) -> Iterator[AnswerKind]:
    """The distinct keys that follow from `answers`. The student may also reuse their `right_results`."""
    sizes = range(len(answers), 0, -1) if len(answers) <= MAX_MIXED else (len(answers), 1)
    working, seen = Working(problem, solves=False), [part.key.right_values(part.option_values)]
    subsets = (subset for size in sizes for subset in combinations(answers, size))
    for used, kept in product(subsets, ((), right_results) if right_results else ((),)):
        values = working.answer(part, working.exact, used, kept, samples=None)
        if values and (key := part.key.with_values(values, part.option_values)):
            values = key.right_values(part.option_values)
            if not any(_same(values, other) for other in seen):
                seen.append(values)
                yield key


def _same(first: Values, second: Values) -> bool:
    return all(
        one == other
        if isinstance(one, str) or isinstance(other, str)
        else abs(one - other) <= 1e-9 * abs(one)
        for one, other in zip(first, second, strict=True)
    )
