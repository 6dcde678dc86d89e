"""The marks of the last grading: totals for gradebooks, and enough of each part to say why it changes."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import NamedTuple

from pydantic import Field

from graders.marks import Rules
from probgen.errors import InputError
from probgen.exams.digests import digest_of
from probgen.exams.grading.decisions import DecisionLog
from probgen.exams.grading.results import PartResult, StudentResult
from probgen.exams.grading.store import ANSWERS, MARKING, STORE, Stored, content_of


@dataclass(frozen=True, slots=True)
class Total:
    """`points` is None for an absent student."""

    name: str
    points: float | None
    out_of: float
    to_review: int


class LastMark(NamedTuple):
    typed: str
    stamp: str
    verdict: str
    credit: float
    worth: float
    # The instructor's decision, in a form that is only compared.
    decision: str
    # Its place in `LastGrading.rules`.
    rules: int


class LastGrading(Stored):
    PATH = STORE / "last.json"
    IF_DAMAGED = "Delete it and grade again."

    totals: dict[str, Total] = Field(default_factory=dict)
    marks: dict[str, dict[str, LastMark]] = Field(default_factory=dict)
    rules: list[dict[str, str]] = Field(default_factory=list)
    # How many decisions there were, and a digest of the answers and settings.
    decisions: int = 0
    inputs: str = ""


def summarised(results: Sequence[StudentResult]) -> LastGrading:
    places: dict[Rules, int] = {}
    marks = {
        result.student_id: {
            part.column: _last_mark(part, places.setdefault(part.rules, len(places))) for part in result.parts
        }
        for result in results
    }
    totals = {each.student_id: Total(each.name, each.total, each.out_of, each.to_review) for each in results}
    return LastGrading.model_construct(
        totals=totals, marks=marks, rules=[_in_words(rules) for rules in places]
    )


def inputs_digest(folder: Path) -> str:
    return digest_of([digest_of(content_of(folder / path)) for path in (ANSWERS, MARKING)])


def read_totals(folder: Path) -> dict[str, Total]:
    """By student id, in the order of grades.csv. Totals that are out of date are refused."""
    last = LastGrading.load(folder)
    if not last.inputs:
        raise InputError(f"{folder}: has not been graded. Run `probgen grade` first.")
    if (last.inputs, last.decisions) != (inputs_digest(folder), len(DecisionLog.load(folder).decisions)):
        raise InputError(
            f"{folder}: answers, settings or decisions have changed since grading last finished. "
            "Run `probgen grade` again first."
        )
    return last.totals


def _last_mark(part: PartResult, rules: int) -> LastMark:
    made = part.decision
    decision = f"{made.credit} {made.read_as}" if made and not made.withdraws else ""
    return LastMark(part.typed, part.stamp, part.verdict, part.credit, part.worth, decision, rules)


def _in_words(rules: Rules) -> dict[str, str]:
    values = {field.name: getattr(rules, field.name) for field in fields(rules)}
    words = {
        name: f"{value:g}" if isinstance(value, float) else str(value or "unset")
        for name, value in values.items()
    }
    amount = rules.tolerance.amount
    return words | {"tolerance": f"{100 * amount:g}%" if rules.tolerance.relative else f"±{amount:g}"}
