"""The files that grading writes for people. All can be made again from what is kept."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from probgen.errors import InputError
from probgen.exams.grading.review import REVIEW
from probgen.exams.grading.store import STORE, content_of
from probgen.exams.record import digest_of
from probgen.files import write_whole

GRADES = "grades.csv"
WORKBOOK = "grades.xlsx"
MARKS = "marks.csv"
REPORT = "report.html"
CHANGES = "changes.csv"
NAMES = (GRADES, WORKBOOK, MARKS, REVIEW, REPORT, CHANGES)
SET_ASIDE = STORE / "edited"
# Past this many, the fault is the disk's and not one file's.
MOST_FAILURES = 10


@dataclass
class Outputs:
    """Writes as much as it can, so that one file held open costs only that file."""

    folder: Path
    warn: Callable[[str], None]
    # A digest of each file as grading last wrote it.
    written: dict[str, str]
    failures: list[InputError] = field(default_factory=list)

    def write(self, name: str, content: bytes) -> None:
        try:
            if content_of(self.folder / name) != content:
                write_whole(self.folder / name, content)
        except InputError as error:
            self.failed(error)

    def write_keeping_edits(self, name: str, content: bytes) -> None:
        """People type changes straight into a sheet of grades, so one that has changed is set aside."""
        try:
            there = content_of(self.folder / name)
            if there and there != content and digest_of(there) != self.written.get(name):
                aside = self.folder / SET_ASIDE / f"{digest_of(there)[:8]}-{name}"
                write_whole(aside, there, durable=True)
                self.warn(
                    f"{self.folder / name} is not as the last grading left it, so a copy is kept as {aside}. "
                    f"To change a mark for good, use {REVIEW} or --override."
                )
        except InputError as error:
            self.failed(error)
        else:
            self.write(name, content)
            self.written[name] = digest_of(content)

    def failed(self, error: InputError) -> None:
        self.failures.append(error)
        if len(self.failures) >= MOST_FAILURES:
            self.raise_failures()

    def raise_failures(self) -> None:
        if self.failures:
            more = len(self.failures) - 1
            others = f" {more} more could not be written either." if more else ""
            raise InputError(f"{self.failures[0]}{others} Nothing is lost: grade again to finish.")


def refuse_own_output(responses: Path, folder: Path) -> None:
    """grades.csv has the headings of a file of responses, and would be read as one."""
    if any((folder / name).exists() and (folder / name).samefile(responses) for name in NAMES):
        raise InputError(
            f"{responses}: is written by grading, so it cannot be the responses. "
            f"To grade again from the answers that are kept, give only the folder."
        )
