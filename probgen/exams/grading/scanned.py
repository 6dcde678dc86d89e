"""Marks a problem whose answers were scanned. A mark stands only if no likely reading would change it."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

from graders.marks import Mark, Rules, Verdict
from probgen.classfiles.answer_tables import Answer
from probgen.classfiles.students import Student
from probgen.exams.grading.results import PagePicture
from probgen.problems.record import Part, Problem, part_letter
from probgen.scans.settling import BoxReading, settle

# What a person types for a box that holds no answer.
BLANK = "blank"
WAITS_FOR = "Its mark depends on how part"
# A reading with this probability must not change any mark.
_LIKELY = 0.03
_MOST_READINGS = 3
_CREDIT_DEPENDS = "The partial credit depends on exactly what is written here."
_OPEN = (Verdict.REVIEW, Verdict.UNREADABLE)


@dataclass(frozen=True)
class ScannedAnswer(Answer):
    """It has no text until its reading is settled."""

    reading: BoxReading = field(kw_only=True)


@dataclass(frozen=True)
class ScannedScript:
    student: Student
    paper_id: str
    answers: Mapping[str, Answer]
    pages: tuple[PagePicture, ...]


def likely_readings(reading: BoxReading) -> tuple[str, ...]:
    texts = [
        text for at, (text, probability) in enumerate(reading.candidates) if not at or probability >= _LIKELY
    ]
    return tuple(texts[:_MOST_READINGS])


def mark_scanned(
    problem: Problem,
    rules: Sequence[Rules],
    mark_together: Callable[[Sequence[str]], Sequence[Mark]],
    texts: Sequence[str],
    readings: Mapping[int, BoxReading],
    decided: Collection[int],
) -> tuple[list[str], list[Mark]]:
    """The text and the mark of each part. `readings` stand in for `texts`, and are keyed by position.

    Only a text that is sure goes into the search for the cause of a wrong answer. The other readings are
    tried only to see whether a person must look. The parts in `decided` have been given their points.
    """
    if not readings:
        return list(texts), list(mark_together(texts))
    shown, sure = list(texts), list(texts)
    alone: dict[int, Mark] = {}
    unsure: dict[int, tuple[str, ...]] = {}
    for at, reading in readings.items():
        part = problem.parts[at]
        settled = settle(reading, partial(_outcome, part, rules[at]))
        shown[at], sure[at] = settled.text, settled.text if settled.is_exact else ""
        if settled.is_exact:
            continue
        alone[at] = (
            _review(settled.doubt, reading) if settled.doubt else part.key.mark(settled.text, rules[at])
        )
        if alone[at].verdict == Verdict.RIGHT:
            # What is sure is that the answer is right, and not its last figures.
            sure[at] = f"{part.key.as_typed()} {part.key.unit}"
        elif reading.candidates and at not in decided:
            unsure[at] = likely_readings(reading)

    marks_for = cache(mark_together)
    marks = [alone.get(at, mark) for at, mark in enumerate(marks_for(tuple(sure)))]
    credits = {
        at: mark.credit for at, mark in enumerate(marks) if mark.verdict not in (*_OPEN, Verdict.RIGHT)
    }
    likeliest = [unsure[at][0] if at in unsure else text for at, text in enumerate(sure)]
    for at, candidates in unsure.items() if credits else ():
        for text in candidates:
            trial = marks_for((*likeliest[:at], text, *likeliest[at + 1 :]))
            for other in [other for other, credit in credits.items() if trial[other].credit != credit]:
                if marks[at].verdict != Verdict.REVIEW:
                    marks[at] = _review(_CREDIT_DEPENDS, readings[at])
                if other not in unsure:
                    waits = f"{WAITS_FOR} ({part_letter(at)}) is read."
                    marks[other] = replace(
                        marks[other], verdict=Verdict.REVIEW, credit=0.0, reason=waits, step=""
                    )
    return shown, marks


def _outcome(part: Part, rules: Rules, text: str) -> Hashable:
    mark = part.key.mark(text, rules)
    return mark.verdict == Verdict.RIGHT, mark.verdict in _OPEN, mark.credit


def _review(doubt: str, reading: BoxReading) -> Mark:
    # A reading that the doubt names is offered too, however unlikely it is.
    named = (text for text, _ in reading.candidates if f'"{text}"' in doubt)
    readings = tuple(dict.fromkeys([*likely_readings(reading), *named]))
    return Mark(Verdict.REVIEW, 0.0, doubt, " or ".join(readings), readings=readings)
