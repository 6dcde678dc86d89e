"""The files that grading writes for people. All can be made again from what is kept."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import Field

from probgen.common.errors import InputError
from probgen.common.files import write_whole
from probgen.exams.grading.decisions import REVIEW
from probgen.exams.grading.store import STORE, Stored, content_of
from probgen.exams.manifest import write_sparing
from probgen.exams.record import digest_of, digest_of_file

GRADES = "grades.csv"
WORKBOOK = "grades.xlsx"
MARKS = "marks.csv"
REPORT = "report.html"
CHANGES = "changes.csv"
NAMES = (GRADES, WORKBOOK, MARKS, REVIEW, REPORT, CHANGES)
# Past this many, the fault is the disk's and not one file's.
MOST_FAILURES = 10


class Sheets(Stored):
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
                write_whole(self.folder / name, content)
        except (InputError, OSError) as error:
            self.failed(error)

    def write_sheets(self, sheets: dict[str, bytes]) -> None:
        """People type changes straight into a sheet of grades, so one that has changed is set aside."""
        there = {name: self._digest(name) for name in sheets}
        known = Sheets.load(self.folder).digests
        ours = {name: there[name] if there[name] in known.get(name, ()) else "" for name in sheets}
        digests = {name: (ours[name], digest_of(sheets[name])) for name in sheets}
        if any(before != after for before, after in digests.values()):
            Sheets(digests=digests).save(self.folder)
        for name, content in sheets.items():
            try:
                if notice := write_sparing(self.folder, name, content, ours[name]).notice:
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
        if len(self.failures) >= MOST_FAILURES:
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
