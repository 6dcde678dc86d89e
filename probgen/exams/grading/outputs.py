"""The files that grading writes for people, and its summary for the terminal."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

from pydantic import Field

from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.exams.grading.decisions import REVIEW
from probgen.exams.grading.regrading import Change, Total
from probgen.exams.grading.results import StudentResult, format_points, scaled_totals
from probgen.exams.grading.store import STORE, Stored, content_of
from probgen.exams.output_files import write_keeping_edits
from probgen.exams.record import digest_of, digest_of_file
from probgen.exams.reports.feedback import FEEDBACK

GRADES = "grades.csv"
WORKBOOK = "grades.xlsx"
MARKS = "marks.csv"
REPORT = "report.html"
CHANGES = "changes.csv"
NAMES = (GRADES, WORKBOOK, MARKS, REVIEW, REPORT, CHANGES)
# Past this many, the fault is the disk's and not one file's.
MAX_FAILURES = 10
MAX_CHANGES_SHOWN = 15
_LONGEST_LINE = 240


class SheetDigests(Stored):
    """The digests of each sheet before and after it was last written. A run may have stopped between."""

    PATH = STORE / "sheets.json"
    IF_DAMAGED = "Delete it and grade again."

    digests: dict[str, tuple[str, str]] = Field(default_factory=dict)


@dataclass
class Outputs:
    """Writes as much as it can, so that one file held open costs only that file."""

    folder: Path
    warn: Callable[[str], None]
    failures: list[str] = field(default_factory=list)

    def write(self, name: str, content: bytes) -> None:
        try:
            if content_of(self.folder / name) != content:
                write_atomically(self.folder / name, content)
        except (InputError, OSError) as error:
            self.failed(error)

    def write_sheets(self, sheets: dict[str, bytes]) -> None:
        """People type changes straight into a sheet of grades, so one that has changed is set aside."""
        there = {name: self._digest(name) for name in sheets}
        known = SheetDigests.load(self.folder).digests
        ours = {name: there[name] if there[name] in known.get(name, ()) else "" for name in sheets}
        digests = {name: (ours[name], digest_of(sheets[name])) for name in sheets}
        if any(before != after for before, after in digests.values()):
            SheetDigests(digests=digests).save(self.folder)
        for name, content in sheets.items():
            try:
                if notice := write_keeping_edits(self.folder, name, content, ours[name]).notice:
                    self.warn(f"{notice} To change a mark for good, use {REVIEW} or --override.")
            except (InputError, OSError) as error:
                self.failed(error)

    def _digest(self, name: str) -> str:
        try:
            return digest_of_file(self.folder / name)
        except OSError:
            return ""  # Writing it will fail too, and say why.

    def failed(self, error: InputError | OSError) -> None:
        if isinstance(error, OSError):
            error = InputError(f"{error.filename}: {error.strerror}. If it is open elsewhere, close it.")
        self.failures.append(str(error))
        if len(self.failures) >= MAX_FAILURES:
            self.raise_failures()

    def raise_failures(self) -> None:
        if self.failures:
            more = len(self.failures) - 1
            others = f" {more} more could not be written either." if more else ""
            raise InputError(f"{self.failures[0]}{others} Nothing is lost: grade again to finish.")


def refuse_own_output(responses: Path, folder: Path) -> None:
    """grades.csv has the headings of a file of responses, and would be read as one."""
    if not responses.exists():
        return
    if folder.resolve().is_relative_to(responses.resolve()):
        raise InputError(f"{responses}: holds the exam's own files. Give a folder that has only responses.")
    if any((folder / name).exists() and (folder / name).samefile(responses) for name in NAMES):
        raise InputError(
            f"{responses}: is written by grading, so it cannot be the responses. "
            f"To grade again from the answers that are kept, give only the folder."
        )


@dataclass(frozen=True)
class Graded:
    results: Sequence[StudentResult]
    changed_settings: Sequence[str]
    new_decisions: int
    changes: Sequence[Change]


def summary_lines(folder: Path, graded: Graded) -> Iterator[str]:
    if graded.changed_settings:
        yield f"Marking changed from now on: {'; '.join(graded.changed_settings)}. The papers stay as issued."
    if graded.new_decisions:
        yield f"Kept {_count(graded.new_decisions, 'new decision')}."
    present = [result for result in graded.results if not result.absent]
    absent = len(graded.results) - len(present)
    line = f"Graded {_count(len(present), 'student')}{f' ({absent} absent)' if absent else ''}."
    if present:
        totals, out_of = scaled_totals(present)
        line += f" Mean {format_points(fmean(totals))} out of {format_points(out_of)}."
    yield line
    if graded.changes:
        yield f"Since the last grading, the marks of {_count(len(graded.changes), 'student')} changed:"
        moved_first = sorted(graded.changes, key=lambda change: change.before.points == change.after.points)
        yield from map(_change, moved_first[:MAX_CHANGES_SHOWN])
        if len(graded.changes) > MAX_CHANGES_SHOWN:
            yield f"  … and the rest in {folder / CHANGES}"
    if to_review := sum(result.to_review for result in graded.results):
        yield (
            f"{_count(to_review, 'answer')} to review. In {folder / REVIEW}, write right, wrong or the "
            "points under 'decision', then grade again."
        )
        if any(result.pages for result in graded.results):
            yield f"To review them beside the handwriting: probgen serve {folder}"


def files_to_open(folder: Path, *, feedback: bool) -> dict[Path, str]:
    files = {
        GRADES: f"the grades (also as {WORKBOOK})",
        MARKS: "every mark, with its reason",
        REPORT: "the class report",
    }
    files |= {FEEDBACK: "each student's marks, and the working that they got wrong"} if feedback else {}
    return {folder / name: about for name, about in files.items()}


def in_columns(files: dict[Path, str]) -> Iterator[str]:
    width = max(len(str(path)) for path in files)
    return (f"  {path!s:{width}}  {about}" for path, about in files.items())


def _change(change: Change) -> str:
    def shown(total: Total) -> str:
        return (
            "absent"
            if total.points is None
            else f"{format_points(total.points)}/{format_points(total.out_of)}"
        )

    who = Student(change.student_id, change.after.name).label
    line = f"  {who}: {shown(change.before)} → {shown(change.after)}. {'; '.join(change.reasons)}"
    # It quotes what students typed, which must not steer the terminal.
    line = "".join(letter if letter.isprintable() else " " for letter in line)
    return line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}…"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
