"""The marks of the last grading, for gradebooks and to say whose marks a regrade changes and why."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import NamedTuple

from pydantic import Field

from graders.marks import Rules
from probgen.classfiles.writing import excel_csv_bytes
from probgen.common.errors import InputError
from probgen.common.packed import Packed
from probgen.exams.grading.decisions import DecisionLog
from probgen.exams.grading.results import DROPPED, PartResult, StudentResult, format_points
from probgen.exams.grading.store import ANSWERS, MARKING, SCANS, STORE, Stored, content_of
from probgen.exams.record import digest_of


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
    marks: dict[str, Packed[dict[str, LastMark]]] = Field(default_factory=dict)
    rules: list[dict[str, str]] = Field(default_factory=list)
    # How many decisions there were, and a digest of the answers and settings.
    decisions: int = 0
    inputs: str = ""


def summarised(results: Sequence[StudentResult]) -> LastGrading:
    places: dict[Rules, int] = {}
    marks = {
        result.student_id: Packed(
            {it.column: _last_mark(it, places.setdefault(it.rules, len(places))) for it in result.parts}
        )
        for result in results
    }
    totals = {each.student_id: Total(each.name, each.total, each.out_of, each.to_review) for each in results}
    return LastGrading.model_construct(
        totals=totals, marks=marks, rules=[_in_words(rules) for rules in places]
    )


def inputs_digest(folder: Path) -> str:
    scans = sorted((folder / SCANS).rglob("*.json"))
    return digest_of([digest_of(content_of(path)) for path in (folder / ANSWERS, folder / MARKING, *scans)])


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


@dataclass(frozen=True)
class Change:
    student_id: str
    before: Total
    after: Total
    # Each begins with its part: "2b: wrong → right (tolerance 1% → 2%)".
    reasons: tuple[str, ...]


def changes_between(
    before: LastGrading, after: LastGrading, results: Sequence[StudentResult]
) -> list[Change]:
    """`after` is the summary of `results`. A first grading has no changes."""
    changes, parts = [], {result.student_id: result.parts for result in results}
    for student_id in dict.fromkeys([*after.totals, *before.totals]) if before.totals else ():
        known = after.totals.get(student_id) or before.totals[student_id]
        absent = Total(known.name, None, known.out_of, 0)
        old, new = before.totals.get(student_id, absent), after.totals.get(student_id, absent)
        if old.points is None or new.points is None:
            reasons = (
                [] if old.points == new.points else ["now absent" if new.points is None else "newly marked"]
            )
        else:
            reasons = list(_reasons(student_id, before, after, parts[student_id]))
        if reasons:
            changes.append(Change(student_id, old, new, tuple(reasons)))
    return changes


def changes_csv(changes: Sequence[Change]) -> bytes:
    headings = ("student_id", "name", "total_before", "out_of_before", "total", "out_of", "why")
    rows = [
        (
            c.student_id,
            c.after.name,
            c.before.points,
            c.before.out_of,
            c.after.points,
            c.after.out_of,
            "; ".join(c.reasons),
        )
        for c in changes
    ]
    return excel_csv_bytes([headings, *rows])


def _reasons(
    student_id: str, before: LastGrading, after: LastGrading, parts: Sequence[PartResult]
) -> Iterator[str]:
    old_marks, new_marks = before.marks[student_id].value, after.marks[student_id].value
    for column in dict.fromkeys([*new_marks, *old_marks]):
        old, new = old_marks.get(column), new_marks.get(column)
        if old is None or new is None:
            yield f"{column}: {'no longer' if old else 'now'} on the paper"
        elif (old.verdict == DROPPED) != (new.verdict == DROPPED):
            yield f"{column}: {'dropped' if new.verdict == DROPPED else 'restored'}"
        elif new.verdict != DROPPED:
            if old.worth != new.worth:
                yield f"{column}: now worth {format_points(new.worth)}, not {format_points(old.worth)}"
            if old.credit != new.credit or old.decision != new.decision:
                reason = next(part.reason for part in parts if part.column == column)
                cause = _cause(old, new, before.rules[old.rules], after.rules[new.rules], reason)
                yield f"{column}: {_shown(old, new.worth)} → {_shown(new, new.worth)} ({cause})"


def _cause(
    old: LastMark, new: LastMark, old_rules: dict[str, str], new_rules: dict[str, str], reason: str
) -> str:
    causes = []
    if old.stamp != new.stamp:
        retyped = old.typed.strip() != new.typed.strip()
        causes.append(f"answer '{old.typed}' is now '{new.typed}'" if retyped else "another paper")
    if old.decision != new.decision:
        causes.append("your decision" if new.decision else "your decision no longer applies")
    rules = [
        f"{name} {old_rules[name]} → {rule}"
        for name, rule in new_rules.items()
        if old_rules.get(name, rule) != rule
    ]
    # A summary of format 1 names no policy.
    if (policy := old_rules.get("policy", "legacy")) != new_rules["policy"]:
        rules = [f"policy {policy} → {new_rules['policy']}: {reason}"]
    return ", ".join(causes or rules) or "follows from other answers"


def _shown(mark: LastMark, worth: float) -> str:
    return f"{mark.verdict} {format_points(mark.credit * worth)}"
