"""Marks the parts of one problem in order, with follow-through from the student's own earlier answers.

It works from the stored problem alone, so marking never needs the template.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, product

from graders.kinds.base import AnswerKind, Values
from graders.kinds.number import NumberKey
from graders.marks import Mark, Rules, Verdict
from graders.parsing.splitting import without_asked_origin
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.parsing import parse
from probgen.notation.plain import write_text
from probgen.problems.format.plan import Definition
from probgen.problems.record import Part, Problem
from probgen.problems.variants.evaluation import Evaluation, EvaluationContext, EvaluationError

# An unexplained answer this many times from its key is not carried: it may be chosen to suit a later part.
CARRY_FACTOR = 10
# A right answer this close to its key counts as exact.
_EXACT = 1e-3
# A student may reuse some wrong answers and recompute others. Beyond this many, only all or one are tried.
MAX_MIXED = 4


@dataclass(frozen=True)
class CarriedAnswer:
    """A wrong answer to `part`, in SI or as a word, at each of the samples of the part's key."""

    part: Part
    values: Values


def mark_problem(problem: Problem, answers: Sequence[str], rules: Sequence[Rules]) -> tuple[Mark, ...]:
    marks: list[Mark] = []
    wrong: list[CarriedAnswer] = []
    inexact: list[CarriedAnswer] = []
    right_results: list[str] = []
    for part, typed, rule in zip(problem.parts, answers, rules, strict=True):
        key: AnswerKind = part.key
        mark = key.mark(typed, rule)
        if mark.verdict == Verdict.UNREADABLE:
            typed = without_asked_origin(typed, write_text(part.ask))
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
                inexact += filter(None, [_carried_answer(part, mark)])
        else:
            readings = _both_readings(typed, key, rule, carried) if mark.readings else [mark]
            wrong += filter(None, (_carried_answer(part, each) for each in readings))
    return tuple(marks)


def _both_readings(typed: str, key: AnswerKind, rule: Rules, carried: Sequence[AnswerKind]) -> list[Mark]:
    """The marks of a number such as 12,500, if it is wrong either way. Later work shows which was meant."""
    values = key.read(typed, rule.decimal_mark).readings if isinstance(key, NumberKey) else ()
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


def _carried_answer(part: Part, mark: Mark) -> CarriedAnswer | None:
    key, is_explained = part.key, mark.verdict != Verdict.WRONG
    given = key.given_values(mark, part.option_values)
    if not given or not all(given):
        return None
    if isinstance(given[0], str):
        return CarriedAnswer(part, given) if is_explained else None
    numbers = [float(value) for value in given]
    sizes = [abs(float(value)) for value in key.right_values(part.option_values)]
    pairs = zip(numbers, sizes, strict=True)
    if not (
        is_explained or all(size / CARRY_FACTOR <= abs(own) <= size * CARRY_FACTOR for own, size in pairs)
    ):
        return None
    return CarriedAnswer(part, tuple((own if key.signed else abs(own)) * part.si_per_unit for own in numbers))


def _carried_keys(
    problem: Problem, part: Part, answers: Sequence[CarriedAnswer], right_results: Sequence[str] = ()
) -> Iterator[AnswerKind]:
    """The distinct keys that follow from `answers`. The student may also reuse their `right_results`."""
    sizes = range(len(answers), 0, -1) if len(answers) <= MAX_MIXED else (len(answers), 1)
    exact, seen = _evaluation(problem), [part.key.right_values(part.option_values)]
    subsets = (subset for size in sizes for subset in combinations(answers, size))
    for used, kept in product(subsets, ((), right_results) if right_results else ((),)):
        try:
            values = tuple(_result(part, index, exact, used, kept) for index in range(len(part.key.samples)))
        except EvaluationError:
            continue
        if key := part.key.with_values(values, part.option_values):
            values = key.right_values(part.option_values)
            if not any(_same(values, other) for other in seen):
                seen.append(values)
                yield key


def _result(
    part: Part, index: int, exact: Evaluation, used: Sequence[CarriedAnswer], kept: Sequence[str]
) -> float | str:
    """The part's answer at one sample of its key, computed from the student's answers."""
    sample = part.key.samples[index]
    at_sample = exact.with_values(sample) if sample else exact
    values: dict[str, float | str] = {name: at_sample[name] for name in kept}
    for answer in used:
        values[answer.part.result] = _at_sample(answer, index, sample, exact, at_sample)
    result = at_sample.with_values(values)[part.result]
    return result if isinstance(result, str) else float(result / part.si_per_unit)


def _at_sample(
    answer: CarriedAnswer, index: int, sample: Mapping[str, float], exact: Evaluation, at_sample: Evaluation
) -> float | str:
    name, first, own_samples = answer.part.result, answer.values[0], answer.part.key.samples
    if not sample or isinstance(first, str):
        return first
    if own_samples[0] and own_samples[index].items() <= sample.items():
        return answer.values[index]
    if own_samples[0] or not exact[name]:
        raise EvaluationError("the earlier answer has no value at this sample")
    # A wrong number is treated as a wrong coefficient of the formula.
    return float(at_sample[name] * first / exact[name])


def _same(first: Values, second: Values) -> bool:
    return all(
        one == other
        if isinstance(one, str) or isinstance(other, str)
        else abs(one - other) <= 1e-9 * abs(one)
        for one, other in zip(first, second, strict=True)
    )


@lru_cache(maxsize=4096)
def _formula(text: str) -> Formula:
    return formula_of(parse(text))


def _evaluation(problem: Problem) -> Evaluation:
    definitions: dict[str, tuple[Definition, ...]] = {}
    for step in problem.formulas:
        definition = Definition(_formula(step.when) if step.when else None, _formula(step.formula))
        definitions[step.name] = (*definitions.get(step.name, ()), definition)
    known = {
        value.name: value.si for value in (*problem.givens, *problem.results) if value.name not in definitions
    }
    return Evaluation(EvaluationContext(known, definitions))
