"""What a grading did, in a few lines for the terminal."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from probgen.exams.grading import outputs
from probgen.exams.grading.regrading import Change
from probgen.exams.grading.results import on_one_scale, written
from probgen.exams.grading.review import REVIEW
from probgen.exams.grading.run import Graded
from probgen.exams.grading.totals import Total
from probgen.exams.reports.feedback import FEEDBACK
from probgen.tables.students import Student

MOST_CHANGES_SHOWN = 15
_LONGEST_LINE = 240


def what_happened(folder: Path, graded: Graded) -> Iterator[str]:
    if graded.changed_settings:
        yield f"Marking changed from now on: {'; '.join(graded.changed_settings)}. The papers stay as issued."
    if graded.new_decisions:
        yield f"Kept {_count(graded.new_decisions, 'new decision')}."
    present = [result for result in graded.results if not result.absent]
    absent = len(graded.results) - len(present)
    line = f"Graded {_count(len(present), 'student')}{f' ({absent} absent)' if absent else ''}."
    if present:
        totals, out_of = on_one_scale(present)
        line += f" Mean {written(fmean(totals))} out of {written(out_of)}."
    yield line
    if graded.changes:
        yield f"Since the last grading, the marks of {_count(len(graded.changes), 'student')} changed:"
        moved_first = sorted(graded.changes, key=lambda change: change.before.points == change.after.points)
        yield from map(_change, moved_first[:MOST_CHANGES_SHOWN])
        if len(graded.changes) > MOST_CHANGES_SHOWN:
            yield f"  … and the rest in {folder / outputs.CHANGES}"
    if to_review := sum(result.to_review for result in graded.results):
        yield (
            f"{_count(to_review, 'answer')} to review. In {folder / REVIEW}, write right, wrong or the "
            "points under 'decision', then grade again."
        )


def files_to_open(folder: Path, *, feedback: bool) -> dict[Path, str]:
    files = {
        outputs.GRADES: f"the grades (also as {outputs.WORKBOOK})",
        outputs.MARKS: "every mark, with its reason",
        outputs.REPORT: "the class report",
    }
    files |= {FEEDBACK: "each student's marks and worked solution"} if feedback else {}
    return {folder / name: about for name, about in files.items()}


def in_columns(files: dict[Path, str]) -> Iterator[str]:
    width = max(len(str(path)) for path in files)
    return (f"  {path!s:{width}}  {about}" for path, about in files.items())


def _change(change: Change) -> str:
    def shown(total: Total) -> str:
        return "absent" if total.points is None else f"{written(total.points)}/{written(total.out_of)}"

    who = Student(change.student_id, change.after.name).label
    line = f"  {who}: {shown(change.before)} → {shown(change.after)}. {'; '.join(change.reasons)}"
    # It quotes what students typed, which must not steer the terminal.
    line = "".join(letter if letter.isprintable() else " " for letter in line)
    return line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}…"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
