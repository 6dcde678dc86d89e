"""Gives marks and reasons once the causes of the wrong answers are known. Each cause is charged once."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from graders.kinds.number import NumberKey
from graders.marks import (
    POWER_OF_TEN,
    RIGHT_REASON,
    ROUNDED_TOO_FAR,
    WRONG_SIGN,
    Mark,
    Mistake,
    Rules,
    Verdict,
    needs_review,
)
from probgen.common.errors import InputError
from probgen.expressions.quantities import exact_number, parse_unit, rounded
from probgen.expressions.typesetting import symbol
from probgen.notation import plain
from probgen.problems.marking.causes import STRONG_EVIDENCE, Answer, Cause, CauseSearch, Explanation
from probgen.problems.marking.working import Working, carried_answer
from probgen.problems.record import Part, Problem, part_letter
from probgen.problems.variants.evaluation import EvaluationError

# What reversed signs subtract from an explanation's score, and what each exact answer adds to it.
_SIGN_SLIP = 1.0
_RIGHT_ANSWER = 1.0
_CARRIED_ON = "This is not the right answer, but your later work follows correctly from it."
_PRINTED = re.compile(r"−?(?P<digits>[\d.]+)(?:×10[⁻⁰¹²³⁴-⁹]+)? ?(?P<unit>.*)")
# Records and templates of format 1 give a mistake no kind. These were the slips in their built-in templates.
_FORMAT_1_SLIPS = {
    "a load's direction reversed",
    "bars not taken out of the concrete area",
    "bore not taken out of the area",
    "change given for the temperature",
    "degrees used as radians",
    "diameter used as radius",
    "distance measured from the joint",
    "distance measured from the wrong end",
    "final temperature used as the change",
    "log₁₀ for ln",
    "modular ratio upside down",
    "one load counted, not two",
    "one outer pillar counted, not two",
    "one outer strip counted, not two",
    "only half the cable counted",
    "pipes taken as solid",
    "radius given for the diameter",
    "support moved the wrong way",
    "total load given for the additional load",
    "turns per minute used as radians per second",
    "walls moved the wrong way",
}


class _Outcome(NamedTuple):
    verdict: Verdict
    credit: float
    reason: str
    diagnosis: str = ""
    step: str = ""


def mark_by_cause(problem: Problem, texts: Sequence[str], rules: Sequence[Rules]) -> tuple[Mark, ...]:
    marks = [_mark_alone(*each) for each in zip(problem.parts, texts, rules, strict=True)]
    if not any(mark.verdict in (Verdict.WRONG, Verdict.MISTAKE) for mark in marks):
        return tuple(marks)
    working = Working(problem)
    sheet = _Sheet(problem, working, texts, rules, marks, ())
    if reversed_signs := sheet.signs_reversed_throughout():
        corrected = _Sheet(problem, working, texts, rules, marks, reversed_signs)
        sheet = max(corrected, sheet, key=lambda each: each.score)
    return sheet.marks()


def _mark_alone(part: Part, text: str, rules: Rules) -> Mark:
    mark = part.key.mark(text, rules)
    return mark if mark.verdict == Verdict.RIGHT else part.key.without_mistakes().mark(text, rules)


def _mark_number(part: Part, value: float, rules: Rules) -> Mark:
    return replace(_mark_alone(part, f"{value:.14e} {part.key.unit}", rules), value=value)


class _Sheet:
    """The answers to one problem, and their best explanation once `reversed_signs` are put right.

    An index counts the answers that could be read, and `_places` has the position of each among the parts.
    """

    def __init__(
        self,
        problem: Problem,
        working: Working,
        texts: Sequence[str],
        rules: Sequence[Rules],
        marks: Sequence[Mark],
        reversed_signs: Sequence[int],
    ) -> None:
        self._working, self._texts, self._alone, self._reversed = working, texts, marks, reversed_signs
        self._parts = problem.parts
        self._answers: list[Answer] = []
        self._places: list[int] = []
        self._seen = {
            _size(float(it["digits"])) for value in problem.givens if (it := _PRINTED.match(value.printed))
        }
        for place, (part, text, rule, mark) in enumerate(
            zip(problem.parts, texts, rules, marks, strict=True)
        ):
            if readings := _readings(part, text, rule, mark):
                self._answers.append(self._answer(part, rule, readings, len(self._answers) in reversed_signs))
                self._places.append(place)
        self._found: Explanation = CauseSearch(working, self._answers).best()
        right_sizes = sum(self._answers[index].is_right for index in reversed_signs)
        self.score = self._found.score + STRONG_EVIDENCE * right_sizes - _SIGN_SLIP * bool(reversed_signs)
        exact = sum(answer.is_exact and not answer.part.key.options for answer in self._answers)
        self._is_credible = self.score + _RIGHT_ANSWER * exact > 0

    def _answer(self, part: Part, rules: Rules, readings: list[Mark], is_reversed: bool) -> Answer:
        key, mark = part.key, readings[0]
        if is_reversed:
            readings = [_negated(each) for each in readings]
            mark = readings[0]
            if mark.value is not None:
                mark = _mark_number(part, mark.value, rules)
            elif mark.diagnosis == WRONG_SIGN:
                mark = replace(mark, verdict=Verdict.RIGHT, diagnosis="")
        values = tuple(key.given_values(each, part.option_values) for each in readings)
        if isinstance(values[0][0], str):
            # Unlike a number, a word cannot be chosen to suit a later part.
            mark = mark if mark.verdict == Verdict.RIGHT else replace(mark, verdict=Verdict.MISTAKE)
        size = _size(mark.value)
        is_trivial = not any(values[0]) or (size is not None and size in self._seen)
        self._seen.add(size)
        is_right, is_diagnosed = mark.verdict == Verdict.RIGHT, mark.diagnosis in (WRONG_SIGN, POWER_OF_TEN)
        return Answer(part, rules, values, is_right, is_diagnosed, is_trivial, carried_answer(part, mark))

    def signs_reversed_throughout(self) -> list[int]:
        """The answers with the wrong sign, if all minus signs are missing or a convention is reversed."""
        by_convention: dict[str, list[tuple[int, float, float]]] = {}
        for index, answer in enumerate(self._answers):
            key, given, right = answer.part.key, answer.readings[0][0], answer.key_values[0]
            if key.signed and not key.options and given and right:
                by_convention.setdefault(key.positive, []).append((index, float(given), float(right)))
        found = []
        for answers in by_convention.values():
            wrong = [index for index, given, right in answers if given * right < 0]
            if len(wrong) == len(answers) or all(given > 0 for _, given, _ in answers):
                found += wrong
        return sorted(found)

    def marks(self) -> tuple[Mark, ...]:
        outcomes = self._outcomes()
        self._charge_signs(outcomes)
        self._charge_repeats_once(outcomes)
        marks = list(self._alone)
        for index, outcome in outcomes.items():
            place = self._places[index]
            marks[place] = self._mark(self._answers[index], self._texts[place], marks[place], outcome)
        return tuple(marks)

    def _outcomes(self) -> dict[int, _Outcome]:
        found, outcomes = self._found, {}
        is_credible = self._is_credible
        misconceived: set[int] = set()
        for cause in found.causes:
            indices = found.answers_of(cause)
            is_named = bool(cause.mistake) and cause not in found.contradicted
            if not (is_named or (is_credible and len(indices) + len(self._followers(indices)) > 1)):
                continue
            is_misconception = all(_is_misconception(each.mistake) for each in (cause, *found.rivals[cause]))
            misconceived.update(indices if is_misconception else ())
            outcomes[indices[0]] = self._charged(cause, indices, is_misconception)
            for index in indices[1:] if is_credible else ():
                outcomes[index] = self._followed(index, indices[:1], is_misconception)
        for index, agreement in sorted(found.agreements.items()) if is_credible else ():
            if not agreement.cause:
                earlier = [each for each in range(index) if index in self._followers([each])]
                first = [
                    each
                    for each in earlier
                    if each not in outcomes or outcomes[each].verdict == Verdict.MISTAKE
                ]
                outcomes[index] = self._followed(
                    index, first or earlier, not misconceived.isdisjoint(earlier)
                )
                misconceived.update([index] if misconceived.intersection(earlier) else ())
                # An answer that follows from two unexplained ones does not show that either was worked out.
                sources = [each for each in earlier if each not in found.agreements]
                source = self._answers[sources[0]] if len(sources) == 1 else None
                if source and not (
                    self._alone[self._places[sources[0]]].diagnosis or source.part.key.options
                ):
                    outcomes[sources[0]] = _Outcome(Verdict.MISTAKE, source.rules.slip, _CARRIED_ON)
        return outcomes

    def _followers(self, indices: Sequence[int]) -> list[int]:
        """The answers that are explained only by earlier answers, among which is one of these wrong ones."""
        answers = self._answers
        return [
            index
            for index, agreement in self._found.agreements.items()
            for sources in [self._working.graph.sources(answers[index].part.result)]
            if not agreement.cause
            and any(
                at < index and not answers[at].is_right and answers[at].part.result in sources
                for at in indices
            )
        ]

    def _charged(self, cause: Cause, indices: Sequence[int], is_misconception: bool) -> _Outcome:
        first, rivals = self._answers[indices[0]], self._found.rivals[cause]
        credit = first.rules.mistake if is_misconception else first.rules.slip
        # A zero or an option can be guessed, so it earns something only if later answers confirm it.
        is_guessable = first.part.key.options or not any(first.readings[0])
        credit = 0.0 if is_guessable and (len(indices) == 1 or not self._is_credible) else credit
        if cause.mistake and not rivals and cause not in self._found.contradicted:
            return _Outcome(Verdict.MISTAKE, credit, cause.mistake.say, cause.mistake.name, cause.name)
        if len(indices) == 1:
            return _Outcome(
                Verdict.MISTAKE, credit, "This is not the right answer. It follows from a common mistake."
            )
        answers = (
            f"Your answers to {self._letters(indices)} {'both' if len(indices) == 2 else 'all'} follow from"
        )
        name = "" if cause.mistake else self._common_step(cause, rivals)
        if not name:
            return _Outcome(Verdict.MISTAKE, credit, f"{answers} one error earlier in your working.")
        if name == first.part.result:
            return _Outcome(Verdict.MISTAKE, credit, _CARRIED_ON, step=name)
        return _Outcome(
            Verdict.MISTAKE, credit, f"{answers} {self._wrong_value(name, cause, indices)}", step=name
        )

    def _common_step(self, cause: Cause, rivals: Sequence[Cause]) -> str:
        """The given or step that has the same wrong value whichever of these causes is the true one."""
        causes = [cause, *rivals]
        others = {name: factor for name, factor in self._found.factors.items() if name != cause.name}
        workings = [self._working.disturbed({**others, each.name: each.factor}) for each in causes]
        for each in causes:
            with suppress(EvaluationError):
                values = [working[each.name] for working in workings]
                if all(math.isclose(value, values[0], rel_tol=0.01) for value in values):
                    return each.name
        return ""

    def _wrong_value(self, name: str, cause: Cause, indices: Sequence[int]) -> str:
        """Such as "A₁ = 525 mm². It is 625 mm²." The value of a step that a part asks for is not stated."""
        right, shown = self._working.values[name], plain.write_math(symbol(name))
        unit = _unit_of(right.printed)
        if unit is None or any(part.result == name for part in self._parts):
            return f"a wrong value of {shown}."
        factors = self._found.factors

        def misfit(value: float) -> float:
            working = self._working.disturbed({**others, name: value / exact})
            answers = (self._answers[index] for index in indices)
            misses = [each.miss(self._working.answer(each.part, working)) for each in answers]
            return sum(1.0 if miss is None else miss**2 for miss in misses)

        exact = float(right.si) / parse_unit(unit).factor
        others = {other: factor for other, factor in factors.items() if other != cause.name}
        fitted = rounded(self._working.disturbed(factors)[name] / parse_unit(unit).factor, 3)
        # The factor was fitted to one rounded answer, so a neighbouring value may suit them all better.
        last_digit = 10.0 ** (math.floor(math.log10(abs(fitted) or 1)) - 2)
        best = rounded(min((fitted + count * last_digit for count in (0, -1, 1, -2, 2)), key=misfit), 3)
        return f"{shown} = {plain.write_math(exact_number(best, unit))}. It is {right.printed}."

    def _followed(self, index: int, earlier: Sequence[int], is_misconception: bool) -> _Outcome:
        rules = self._answers[index].rules
        if is_misconception:
            reason = f"This follows from the same mistake as {self._letters(earlier)}."
            return _Outcome(Verdict.FOLLOW_THROUGH, rules.after_misconception, reason)
        source = (
            f"the same error as {self._letters(earlier)}" if len(earlier) == 1 else "your own earlier answers"
        )
        return _Outcome(
            Verdict.FOLLOW_THROUGH, rules.follow_through, f"This follows correctly from {source}."
        )

    def _charge_signs(self, outcomes: dict[int, _Outcome]) -> None:
        """Only an answer whose size earns something can lose anything for its sign."""
        sizes = {
            index: outcomes.get(index, _Outcome(Verdict.RIGHT, 1.0, ""))
            for index in self._reversed
            if index in outcomes or self._answers[index].is_right
        }
        charged = next((index for index, size in sizes.items() if size.credit), None)
        for index, size in sizes.items():
            rules = self._answers[index].rules
            if charged is None or index < charged or (len(sizes) == 1 and not size.reason):
                continue
            if index == charged:
                signs = f"signs of {self._letters(list(sizes))} are" if len(sizes) > 1 else "sign is"
                reason = (
                    f"{size.reason or 'The size is right.'} The {signs} wrong. Check the sign convention."
                )
                credit = size.credit * rules.wrong_sign
                outcomes[index] = _Outcome(
                    Verdict.MISTAKE, credit, reason, size.diagnosis or WRONG_SIGN, size.step
                )
            elif not size.reason:
                reason = (
                    f"The size is right. The sign is wrong in the same way as in {self._letters([charged])}."
                )
                outcomes[index] = _Outcome(Verdict.FOLLOW_THROUGH, rules.follow_through, reason)

    def _charge_repeats_once(self, outcomes: dict[int, _Outcome]) -> None:
        for diagnosis in (POWER_OF_TEN, ROUNDED_TOO_FAR):
            alone = (self._alone[place] for place in self._places)
            indices = [
                at for at, mark in enumerate(alone) if mark.diagnosis == diagnosis and at not in outcomes
            ]
            for index in indices[1:]:
                reason = f"This has the same slip as {self._letters(indices[:1])}: {diagnosis}."
                outcomes[index] = _Outcome(
                    Verdict.FOLLOW_THROUGH, self._answers[index].rules.follow_through, reason
                )

    def _letters(self, indices: Sequence[int]) -> str:
        places = [self._places[index] for index in indices]
        letters = [f"({part_letter(place)})" for place in places]
        if len(places) > 2 and places[-1] - places[0] == len(places) - 1:
            return f"{letters[0]} to {letters[-1]}"
        return " and ".join(filter(None, [", ".join(letters[:-1]), letters[-1]]))

    def _mark(self, answer: Answer, text: str, alone: Mark, outcome: _Outcome) -> Mark:
        """The answer is marked against itself, so that a missing unit or figure costs what it always does."""
        part = answer.part
        if (
            answer.is_diagnosed
            and alone.credit > outcome.credit
            and outcome.verdict == Verdict.FOLLOW_THROUGH
        ):
            return alone
        if not outcome.credit:
            verdict = Verdict.WRONG if outcome.verdict == Verdict.FOLLOW_THROUGH else outcome.verdict
            return replace(alone, **outcome._replace(verdict=verdict)._asdict())
        if alone.readings:
            return needs_review(alone.readings)
        key = part.key.with_values(part.key.given_values(alone, part.option_values), part.option_values)
        own = (key or part.key).mark(text, answer.rules)
        reason = outcome.reason + own.reason.removeprefix(RIGHT_REASON)
        return replace(own, **outcome._replace(credit=outcome.credit * own.credit, reason=reason)._asdict())


def _is_misconception(mistake: Mistake | None) -> bool:
    if mistake and mistake.kind is None:
        return mistake.name not in _FORMAT_1_SLIPS
    return bool(mistake and mistake.kind == "misconception")


def _readings(part: Part, text: str, rules: Rules, mark: Mark) -> list[Mark]:
    """A mark for each value that the answer may have, with the one nearest to the key first."""
    key = part.key
    if key.given_values(mark, part.option_values):
        return [mark]
    # With more than two readings, almost any later guess would follow from one of them.
    if mark.verdict == Verdict.REVIEW or len(mark.readings) != 2 or not isinstance(key, NumberKey):
        return []
    values = sorted(
        key.read(text, rules.decimal_mark).readings,
        key=lambda value: abs(value - key.value) / (abs(value) + key.scale),
    )
    return [_mark_number(part, value, rules) for value in values]


def _negated(mark: Mark) -> Mark:
    value = None if mark.value is None else -mark.value
    return replace(mark, value=value, samples=tuple(-sample for sample in mark.samples))


def _unit_of(printed: str) -> str | None:
    """None for a value that is printed as a formula."""
    if match := _PRINTED.match(printed):
        with suppress(InputError):
            parse_unit(match["unit"])
            return match["unit"]
    return None


def _size(value: float | None) -> float | None:
    return None if value is None else float(f"{abs(value):.6g}")
