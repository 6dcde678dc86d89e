"""Whose marks differ from the last grading, and why."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from probgen.exams.grading.results import DROPPED, written
from probgen.exams.grading.totals import LastGrading, LastMark, Total
from probgen.exams.reports.sheets import for_excel


@dataclass(frozen=True)
class Change:
    student_id: str
    before: Total
    after: Total
    # Each begins with its part: "2b: wrong → right (tolerance 1% → 2%)".
    reasons: tuple[str, ...]


def changes_between(before: LastGrading, after: LastGrading) -> list[Change]:
    """Nothing on a first grading."""
    changes = []
    for student_id in dict.fromkeys([*after.totals, *before.totals]) if before.totals else ():
        known = after.totals.get(student_id) or before.totals[student_id]
        absent = Total(known.name, None, known.out_of, 0)
        old, new = before.totals.get(student_id, absent), after.totals.get(student_id, absent)
        if old.points is None or new.points is None:
            reasons = (
                [] if old.points == new.points else ["now absent" if new.points is None else "newly marked"]
            )
        else:
            reasons = list(_reasons(student_id, before, after))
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
    return for_excel([headings, *rows])


def _reasons(student_id: str, before: LastGrading, after: LastGrading) -> Iterator[str]:
    old_marks, new_marks = before.marks[student_id], after.marks[student_id]
    for column in dict.fromkeys([*new_marks, *old_marks]):
        old, new = old_marks.get(column), new_marks.get(column)
        if old is None or new is None:
            yield f"{column}: {'no longer' if old else 'now'} on the paper"
        elif (old.verdict == DROPPED) != (new.verdict == DROPPED):
            yield f"{column}: {'dropped' if new.verdict == DROPPED else 'restored'}"
        elif new.verdict != DROPPED:
            if old.worth != new.worth:
                yield f"{column}: now worth {written(new.worth)}, not {written(old.worth)}"
            if old.credit != new.credit or old.decision != new.decision:
                cause = _cause(old, new, before.rules[old.rules], after.rules[new.rules])
                yield f"{column}: {_shown(old, new.worth)} → {_shown(new, new.worth)} ({cause})"


def _cause(old: LastMark, new: LastMark, old_rules: dict[str, str], new_rules: dict[str, str]) -> str:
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
    return ", ".join(causes or rules) or "follows from an earlier part"


def _shown(mark: LastMark, worth: float) -> str:
    return f"{mark.verdict} {written(mark.credit * worth)}"
