"""Settles whether "5,124" is 5124 or 5.124, from the other answers in the same file of responses.

A person keeps to one convention, so the student's own answers come first, and then the rest of the column.
Nothing is stored: the conventions are found again from the saved answers at each grading.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from graders.kinds.base import AnswerKind
from graders.marks import Mark, Rules
from graders.parsing.errors import Unreadable
from graders.parsing.normalising import normalise
from graders.parsing.numerals import DIGITS, decimal_marks_of
from probgen.exams.grading.answers import StudentAnswers
from probgen.problems.marking import mark_problem
from probgen.problems.record import Problem

# How many answers must show a convention. One classmate's habit says too little about the class.
MIN_OWN_ANSWERS = 1
MIN_CLASSMATES = 2
_COMMA_BEFORE_THREE = re.compile(r"\d[,，]\d{3}(?!\d)")
# "2.468" is read with a decimal point but may have thousands, so it only counts against a decimal comma.
_PERHAPS_POINT = "perhaps a point"


class Convention(NamedTuple):
    decimal_mark: Literal[".", ","]
    is_own: bool

    @property
    def reason(self) -> str:
        meaning = "a decimal mark" if self.decimal_mark == "," else "a separator of thousands"
        evidence = "your other answers" if self.is_own else "the other answers to this part"
        return f"The comma was read as {meaning}, to agree with how {evidence} are written."


def find_conventions(sittings: Sequence[StudentAnswers]) -> dict[str, dict[str, Convention]]:
    """By student and column, for each answer whose comma is in doubt and whose file settles it."""

    def answers() -> Iterator[tuple[str, str, int | None, str]]:
        for one in sittings:
            for column, text in one.typed.items():
                if column not in one.doubts:
                    yield one.student_id, column, one.sources.get(column), text

    if not has_doubtful_comma(text for *_, text in answers()):
        return {}
    by_student: dict[tuple[int | None, str], Counter[str]] = defaultdict(Counter)
    by_column: dict[tuple[int | None, str], Counter[str]] = defaultdict(Counter)
    for student_id, column, source, text in answers():
        shown = _shown_by(text)
        by_student[source, student_id].update(shown)
        by_column[source, column].update(shown)

    found: dict[str, dict[str, Convention]] = defaultdict(dict)
    for student_id, column, source, text in answers():
        if _COMMA_BEFORE_THREE.search(text):
            itself = Counter(_shown_by(text))
            own, others = by_student[source, student_id] - itself, by_column[source, column] - itself
            is_own = bool(own["."] or own[","])
            mark = _only_mark(own, MIN_OWN_ANSWERS) if is_own else _only_mark(own + others, MIN_CLASSMATES)
            if mark:
                found[student_id][column] = Convention(mark, is_own)
    return dict(found)


def conventions_among(typed: Mapping[str, Mapping[str, str] | None]) -> dict[str, dict[str, Convention]]:
    """The same for answers that were typed online, by student and column."""
    return find_conventions(
        [StudentAnswers(student_id=who, typed=dict(own), sources={}) for who, own in typed.items() if own]
    )


def has_doubtful_comma(texts: Iterable[str]) -> bool:
    return any(map(_COMMA_BEFORE_THREE.search, texts))


def _shown_by(text: str) -> set[str]:
    try:
        numbers = [digits.rstrip(".") for digits in DIGITS.findall(normalise(text))]
    except Unreadable:
        return set()
    shown: set[str] = set()
    for digits in numbers:
        if len(marks := decimal_marks_of(digits)) == 1:
            shown |= marks
        elif marks and "." in digits:
            shown.add(_PERHAPS_POINT)
    return shown


def _only_mark(shown: Counter[str], least: int) -> Literal[".", ","] | None:
    if shown["."] >= least and not shown[","]:
        return "."
    return "," if shown[","] >= least and not (shown["."] or shown[_PERHAPS_POINT]) else None


def mark_with_conventions(
    problem: Problem, answers: Sequence[str], rules: Sequence[Rules], conventions: Sequence[Convention | None]
) -> Sequence[Mark]:
    """As `mark_problem`. A convention is not applied where the other reading would earn more."""
    settled = {
        index: convention
        for index, (convention, rule) in enumerate(zip(conventions, rules, strict=True))
        if convention and rule.policy != "legacy" and not rule.decimal_mark
        if _comma_is_in_doubt(problem.parts[index].key, answers[index])
    }

    def marked(chosen: Mapping[int, Convention], opposite: Iterable[int] = ()) -> Sequence[Mark]:
        own = list(rules)
        for index, convention in chosen.items():
            own[index] = replace(rules[index], decimal_mark=convention.decimal_mark)
        for index in opposite:
            own[index] = replace(rules[index], decimal_mark="," if own[index].decimal_mark == "." else ".")
        return mark_problem(problem, answers, own)

    marks = marked(settled)
    while costly := [
        index
        for index in settled
        if any(
            _earned(marked(settled, opposite), index) > _earned(marks, index)
            for opposite in {(index,), tuple(settled)}
        )
    ]:
        settled = {index: convention for index, convention in settled.items() if index not in costly}
        marks = marked(settled)
    return [
        replace(mark, reason=f"{mark.reason} {settled[index].reason}") if index in settled else mark
        for index, mark in enumerate(marks)
    ]


def _comma_is_in_doubt(key: AnswerKind, text: str) -> bool:
    return len({key.preview(text), key.preview(text, "."), key.preview(text, ",")}) == 3


def _earned(marks: Sequence[Mark], index: int) -> tuple[float, float]:
    """By this part, and then by the whole problem, since later parts may follow from either reading."""
    return marks[index].credit, sum(mark.credit for mark in marks)
