"""Searches for the fewest causes that explain a student's wrong answers to one problem.

A cause is a named mistake, or one given or step that is out by some factor. A free factor can be fitted to
any one answer, so only the other answers that agree with it are evidence.

Explanations are compared by their score, which is a log-likelihood ratio against answers that were not
worked out at all. An answer that agrees adds more when it agrees closely and lies far from the key. Each
cause subtracts a fixed amount, as does each answer that is left unexplained. The amounts were set with the
simulation in tests/problems/marking/simulation.py.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from graders.kinds.base import Values
from graders.marks import Mistake, Rules
from probgen.problems.marking.working import CARRY_FACTOR, CarriedAnswer, Working
from probgen.problems.record import Part
from probgen.problems.variants.evaluation import Evaluation

MAX_CAUSES = 3
# What each of these subtracts from the score.
_UNEXPLAINED = 1.6
_UNASKED_SLIP = 2.4
_RIGHT_DESPITE_CAUSE = 2.5
# What an answer adds if it has the right size, or is a formula that agrees. Neither happens by chance.
STRONG_EVIDENCE = 7.0
# Explanations whose scores are closer than this fit about equally well.
_TIE = 1.5
# The relative error of hand calculation, and the share of answers with a larger error within tolerance.
_HAND_ERROR = 0.0007
_ROUGH_SHARE = 0.12
# Besides powers of ten: inches in a foot, a square foot and a cubic foot, and degrees in a radian.
_UNIT_FACTORS = (12, 144, 1728, 180 / math.pi)
_TRIAL_FACTORS = (1.25, 0.75, 2.0, 0.4, 6.0, 0.15)
_MAX_ITERATIONS = 8
_AREA = re.compile(r" [a-z]+[²⁴]$")


@dataclass(frozen=True)
class Answer:
    """An answer that could be read. `readings` has two entries for text such as 12,500."""

    part: Part
    rules: Rules
    readings: tuple[Values, ...]
    is_right: bool
    # It differs from the key by its sign or a power of ten, so it needs no other explanation.
    is_diagnosed: bool
    # It is zero, a given, or the same as an earlier answer, so it can be written without any work.
    is_trivial: bool
    carried: CarriedAnswer | None

    @cached_property
    def key_values(self) -> Values:
        return self.part.key.right_values(self.part.option_values)

    @cached_property
    def error(self) -> float:
        """The standard deviation of its relative error, from the rounding of its last digit."""
        value = self.readings[0][0]
        if self.part.key.number is None or isinstance(value, str) or not value:
            return 0.0
        digits = f"{abs(value):.7e}".partition("e")[0].replace(".", "").rstrip("0").ljust(3, "0")
        return 1 / int(digits) / math.sqrt(12)

    @property
    def is_exact(self) -> bool:
        """Whether it is right to within its rounding, which a lucky guess rarely is."""
        allowed = 3 * math.hypot(self.error, _HAND_ERROR)
        return self.is_right and not self.is_trivial and (self.miss(self.key_values) or 0.0) <= allowed

    def miss(self, expected: Values, readings: Sequence[Values] = ()) -> float | None:
        """The relative distance of the nearest reading from `expected`. None if that is out of tolerance."""
        if not expected:
            return None
        misses = (self._distance(values, expected) for values in readings or self.readings)
        return min((miss for miss in misses if miss is not None), default=None)

    def changes(self, before: Values, after: Values) -> bool:
        """Whether these two answers differ by enough to tell them apart."""
        miss = self.miss(before, [after]) if after else 0.0
        return miss is None or miss > self._tolerance(before) / 2

    def _tolerance(self, expected: Values) -> float:
        tolerance, value = self.rules.tolerance, expected[0]
        if self.part.key.number is None or isinstance(value, str):
            return 0.01
        return tolerance.amount if tolerance.relative else tolerance.amount / (abs(value) or self._scale)

    @property
    def _scale(self) -> float:
        """What a distance from zero is measured against. A formula has only its own size."""
        return float(getattr(self.part.key, "scale", 0)) or abs(float(self.key_values[0])) or 1.0

    def _distance(self, values: Values, expected: Values) -> float | None:
        worst = 0.0
        for value, target in zip(values, expected, strict=False):
            if isinstance(value, str) or isinstance(target, str):
                return 0.0 if value == target else None
            gap = self.part.key.difference(value, target)
            worst = max(worst, abs(gap) / (abs(target) or self._scale))
        return worst if worst <= self._tolerance(expected) else None

    def evidence(self, expected: Values, other_error: float = 0.0) -> float:
        """For an answer that agrees with `expected`, whose own relative error is `other_error`."""
        key, value, right = self.part.key, expected[0], self.key_values[0]
        if self.is_trivial:
            return 0.0
        if key.options or isinstance(value, str) or isinstance(right, str):
            return math.log(len(key.options))
        if key.number is None:
            return STRONG_EVIDENCE
        error = math.hypot(self.error, other_error, _HAND_ERROR)
        careful = math.exp(-(((self.miss(expected) or 0.0) / error) ** 2) / 2) / (error * math.sqrt(math.tau))
        density = (1 - _ROUGH_SHARE) * careful + _ROUGH_SHARE / (2 * self._tolerance(expected))
        # A guess that lies this far from the key could as well have been anywhere nearer, on either side.
        spread = min(1.0, abs(math.log(abs(value / right)))) if value * right > 0 else 1.0
        return max(0.0, math.log(density * 2 * max(spread, 0.01)))


@dataclass(frozen=True)
class Cause:
    """A named mistake, or else the given or step `name` multiplied by `factor`."""

    name: str
    factor: float = 1.0
    mistake: Mistake | None = None


@dataclass(frozen=True)
class Agreement:
    """Why a wrong answer is explained: it agrees with `cause`, or with None, with earlier answers."""

    cause: Cause | None
    evidence: float


@dataclass(frozen=True)
class Explanation:
    causes: tuple[Cause, ...]
    # What the causes lead to for each answer, and the wrong answers that are explained, by their index.
    expected: tuple[Values, ...]
    agreements: Mapping[int, Agreement]
    cost: float = 0.0
    score: float = 0.0
    # The named mistakes with which some answer that they reach does not agree.
    contradicted: frozenset[Cause] = frozenset()
    # For a cause, the others that explain the same answers about as well.
    rivals: Mapping[Cause, tuple[Cause, ...]] = field(default_factory=dict)

    @property
    def factors(self) -> dict[str, float]:
        return {cause.name: cause.factor for cause in self.causes if not cause.mistake}

    def answers_of(self, cause: Cause) -> list[int]:
        return sorted(index for index, agreement in self.agreements.items() if agreement.cause == cause)


class CauseSearch:
    def __init__(self, working: Working, answers: Sequence[Answer]) -> None:
        self._working, self._answers = working, answers
        self._sources = [working.graph.sources(answer.part.result) for answer in answers]
        self._wrong = [index for index, answer in enumerate(answers) if not answer.is_right]
        self._mistakes: dict[Cause, dict[int, Values]] = {}
        by_name: dict[str, Cause] = {}
        for index, answer in enumerate(answers):
            for mistake, values in answer.part.key.mistaken_values(answer.part.option_values):
                cause = by_name.setdefault(mistake.name, Cause(mistake.step, mistake=mistake))
                self._mistakes.setdefault(cause, {}).setdefault(index, values)

    def best(self) -> Explanation:
        """Adds one cause at a time, for as long as that raises the score."""
        best = self._from_earlier_answers()
        for _ in range(MAX_CAUSES):
            found = [each for each in self._with_another_cause(best) if each.score >= best.score]
            if not found:
                break
            top = max(found, key=lambda each: each.score)
            # A named mistake says more than a fitted factor does, so it wins a tie.
            tied = [
                each
                for each in found
                if each.score > top.score - _TIE and each.agreements.keys() >= top.agreements.keys()
            ]
            tied = [each for each in tied if each.causes[-1].mistake] or tied
            top = max(tied, key=lambda each: each.score)
            rivals = tuple(
                dict.fromkeys(it.causes[-1] for it in tied if _differ(it.causes[-1], top.causes[-1]))
            )
            best = replace(top, rivals={**best.rivals, top.causes[-1]: rivals})
        return best

    def _from_earlier_answers(self) -> Explanation:
        agreements = {}
        for index in self._wrong:
            if (evidence := self._follows(index, self._working.exact)) is not None:
                agreements[index] = Agreement(None, evidence)
        return self._scored(Explanation((), tuple(answer.key_values for answer in self._answers), agreements))

    def _scored(self, explanation: Explanation) -> Explanation:
        score = -explanation.cost
        for index in self._wrong:
            if agreement := explanation.agreements.get(index):
                score += agreement.evidence
            else:
                score += STRONG_EVIDENCE / 2 if self._answers[index].is_diagnosed else -_UNEXPLAINED
        return replace(explanation, score=score)

    def _earlier(self, index: int) -> list[Answer]:
        """The answers before this one that its step uses."""
        earlier = self._answers[:index]
        return [answer for answer in earlier if answer.carried and answer.part.result in self._sources[index]]

    def _own_answer(self, index: int, base: Evaluation, earlier: Sequence[Answer]) -> Values:
        used = [answer.carried for answer in earlier if answer.carried]
        return self._working.answer(self._answers[index].part, base, used)

    def _follows(self, index: int, base: Evaluation) -> float | None:
        """The evidence, if this answer follows from earlier ones. Those that are right may be recomputed."""
        answer, earlier = self._answers[index], self._earlier(index)
        wrong = [each for each in earlier if not each.is_right]
        for used in filter(None, [earlier, wrong] if wrong != earlier else [earlier]):
            own = self._own_answer(index, base, used)
            # If the earlier answers lead to a right answer, they do not excuse a wrong one.
            if answer.miss(own) is not None and answer.miss(answer.key_values, [own]) is None:
                return answer.evidence(own, max(each.error for each in used))
        return None

    def _with_another_cause(self, so_far: Explanation) -> Iterator[Explanation]:
        open_answers = [index for index in self._wrong if not _has_cause(so_far, index)]
        unexplained = [index for index in open_answers if index not in so_far.agreements]
        if not unexplained:
            return
        base = self._working.disturbed(so_far.factors)
        for cause, values in self._mistakes.items():
            if any(self._answers[index].miss(values.get(index, ())) is not None for index in unexplained):
                yield self._extended(so_far, cause, values, base)
        # With one answer unexplained, the slip might as well be in that answer's own step.
        if len(unexplained) < 2:
            return
        is_complete = False
        for name in self._places:
            reached = [index for index in open_answers if name in self._sources[index]]
            to_explain = [index for index in reached if index in unexplained]
            # Once one slip explains everything, only a slip that can do the same is of interest.
            if len(to_explain) >= (len(unexplained) if is_complete else 2) and name not in so_far.factors:
                for found in self._slips_in(name, so_far, to_explain, reached):
                    is_complete |= len(found.agreements) == len(self._wrong) and not found.contradicted
                    yield found

    @cached_property
    def _places(self) -> list[str]:
        return self._working.places_for_a_slip([answer.part for answer in self._answers])

    def _slips_in(
        self, name: str, so_far: Explanation, unexplained: list[int], reached: list[int]
    ) -> Iterator[Explanation]:
        """Fits the factor to the answer that has changed most, since its rounding then matters least."""
        numeric = [index for index in reached if _can_be_fitted(self._answers[index])]
        if not numeric:
            return
        furthest = max(numeric, key=lambda index: _change(self._answers[index], so_far.expected[index]))
        # That answer may have an error of its own. Or the slip may come after another wrong answer.
        attempts = [(furthest, False), (numeric[0] if len(reached) > 2 else furthest, False)]
        attempts += [(index, True) for index in unexplained[1:] if index in numeric and self._earlier(index)][
            :1
        ]
        for index, uses_earlier in dict.fromkeys(attempts):
            answer, earlier = self._answers[index], self._earlier(index) if uses_earlier else []

            def value_at(factor: float, index: int = index, earlier: list[Answer] = earlier) -> float | None:
                values = self._own_answer(
                    index, self._working.disturbed({**so_far.factors, name: factor}), earlier
                )
                return _signed(self._answers[index], values) if values else None

            target = _signed(answer, answer.readings[0])
            factor = _solve(value_at, target)
            if factor is not None and _is_plausible(factor) and self._has_plausible_sign(name, factor):
                base = self._working.disturbed({**so_far.factors, name: factor})
                values = {
                    at: self._working.answer(each.part, base)
                    for at, each in enumerate(self._answers)
                    if name in self._sources[at]
                }
                found = self._extended(so_far, Cause(name, factor), values, base, fitted_to=index)
                if len(found.answers_of(found.causes[-1])) > 1:
                    yield found
                if found.agreements.keys() >= set(reached):
                    return

    def _has_plausible_sign(self, name: str, factor: float) -> bool:
        """A slip in a sum can change its size and its sign at once. One in a given or an area cannot."""
        value = self._working.values.get(name)
        is_sum = name in self._working.graph.definitions and not (value and _AREA.search(value.printed))
        return factor > 0 or is_sum or math.isclose(factor, -1, rel_tol=0.01)

    def _extended(
        self,
        so_far: Explanation,
        cause: Cause,
        values: Mapping[int, Values],
        base: Evaluation,
        fitted_to: int = -1,
    ) -> Explanation:
        """`values` are the answers that the cause leads to, for the parts that it reaches."""
        expected, agreements = list(so_far.expected), dict(so_far.agreements)
        is_asked = any(answer.part.result == cause.name for answer in self._answers)
        cost = so_far.cost + (0.0 if cause.mistake else _UNEXPLAINED if is_asked else _UNASKED_SLIP)
        other_error = self._answers[fitted_to].error if fitted_to >= 0 else 0.0
        agrees_throughout = True
        for index, value in values.items():
            answer = self._answers[index]
            if not answer.changes(so_far.expected[index], value):
                continue
            expected[index] = value
            evidence = answer.evidence(value, other_error) if answer.miss(value) is not None else None
            if answer.is_right or _has_cause(so_far, index):
                # A student who has used a value rightly elsewhere is less likely to have it wrong here.
                agrees_throughout &= evidence is not None
                cost += _RIGHT_DESPITE_CAUSE * (evidence is None)
                continue
            if not cause.mistake and (evidence is None or evidence < STRONG_EVIDENCE / 2):
                evidence = _greatest(evidence, self._follows(index, base))
            before = agreements.get(index)
            if evidence is None:
                agrees_throughout = False
                cost += _UNEXPLAINED * bool(cause.mistake)
            elif before and answer.miss(value) is None:
                agreements[index] = Agreement(None, max(evidence, before.evidence))
            else:
                evidence = _greatest(evidence, before.evidence if before else None) or 0.0
                agreements[index] = Agreement(cause, evidence)
        if fitted_to in agreements and agreements[fitted_to].cause == cause:
            # One answer is used up by the fit.
            cost += agreements[fitted_to].evidence
        contradicted = so_far.contradicted | (set() if agrees_throughout else {cause})
        return self._scored(
            Explanation((*so_far.causes, cause), tuple(expected), agreements, cost, 0.0, contradicted)
        )


def _has_cause(explanation: Explanation, index: int) -> bool:
    agreement = explanation.agreements.get(index)
    return bool(agreement and agreement.cause)


def _differ(one: Cause, other: Cause) -> bool:
    return (one.name, one.mistake) != (other.name, other.mistake)


def _greatest(*values: float | None) -> float | None:
    return max((value for value in values if value is not None), default=None)


def _can_be_fitted(answer: Answer) -> bool:
    """An option or a zero is the result of a whole range of factors."""
    return not answer.part.key.options and bool(answer.readings[0][0])


def _signed(answer: Answer, values: Values) -> float:
    return float(values[0]) if answer.part.key.signed else abs(float(values[0]))


def _change(answer: Answer, expected: Values) -> float:
    given, before = _signed(answer, answer.readings[0]), _signed(answer, expected or answer.key_values)
    return abs(given - before) / abs(given) / math.hypot(answer.error, _HAND_ERROR)


def _is_plausible(factor: float) -> bool:
    size = max(abs(factor), 1 / abs(factor)) if factor else math.inf
    if size <= CARRY_FACTOR:
        return True
    units = (10.0 ** round(math.log10(size)), *_UNIT_FACTORS) if size < 1e13 else ()
    return any(math.isclose(size, unit, rel_tol=0.01) for unit in units)


def _solve(function: Callable[[float], float | None], target: float) -> float | None:
    """A factor at which `function` equals `target`, by rational interpolation.

    Most answers are a ratio of two linear functions of any one value, and for those three points suffice.
    """
    if (start := function(1.0)) is None:
        return None
    points = [(1.0, start)]
    # While a gap stays open, a small change has no effect.
    for trial in _TRIAL_FACTORS:
        if (value := function(trial)) is not None and not math.isclose(value, start, rel_tol=1e-9):
            points.append((trial, value))
            break
    else:
        return None
    for _ in range(_MAX_ITERATIONS):
        try:
            factor = _interpolated(points[-3:], target)
        except (ArithmeticError, ValueError):
            return None
        if (value := function(factor)) is None and (value := function(factor := points[-1][0] / 2)) is None:
            return None
        if math.isclose(value, target, rel_tol=1e-5):
            return factor
        points = [
            *(point for point in points if not math.isclose(point[1], value, rel_tol=1e-12)),
            (factor, value),
        ]
    return None


def _interpolated(points: Sequence[tuple[float, float]], target: float) -> float:
    (x1, y1), (x2, y2) = points[-2:]
    is_power_law = min(x1, x2, y1 / y2, target / y2) > 0 if y2 else False
    power = math.log(y1 / y2) / math.log(x1 / x2) if is_power_law else 0.0
    if power and (len(points) == 2 or math.isclose(2 * power, round(2 * power), rel_tol=1e-6)):
        return float(x2 * (target / y2) ** (1 / power))
    if len(points) == 2:
        return x2 + (target - y2) * (x1 - x2) / (y1 - y2)
    # Thiele's continued fraction, for the factor as a function of the answer.
    x0, y0 = points[0]
    near, far = (y1 - y2) / (x1 - x2), (y0 - y2) / (x0 - x2)
    return x2 + (target - y2) / (near + (target - y1) * (far - near) / (y0 - y1))
