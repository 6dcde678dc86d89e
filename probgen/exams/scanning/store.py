"""What scanning keeps in an exam's folder: every file as it was scanned, and what was read on each page.

A page's picture and readings are files of their own, so an interrupted run loses only the page in hand.
Nothing here depends on a key or on a marking rule.
"""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from pydantic import Field

from probgen.classfiles.students import Student
from probgen.common.page_geometry import Rectangle
from probgen.exams.grading.store import SCANS, Stored
from probgen.exams.record import lock_folder
from probgen.scans.settling import BoxReading

FILES = SCANS / "files"
PAGES = SCANS / "pages"


class Status(StrEnum):
    READ = "read"
    DUPLICATE = "duplicate"
    BLANK = "blank"
    IGNORED = "ignored"
    NO_CODE = "no code"
    OTHER_EXAM = "other exam"
    OLD_PAPER = "old paper"
    UNKNOWN_STUDENT = "unknown student"
    DAMAGED = "damaged"
    NOT_READ = "not read yet"


@dataclass(frozen=True)
class GivenFile:
    """`kept` is the name of its copy, which is a hash of its bytes and a suffix."""

    name: str
    kept: Annotated[str, Field(pattern=r"^[0-9a-f]+(\.[a-z]+)?$")]
    pages: int

    def page_id(self, number: int) -> str:
        return f"{self.kept.partition('.')[0]}-{number}"


@dataclass(frozen=True)
class Assignment:
    """Whose page it is, as a person said. With no student, the page is to be ignored."""

    student_id: str = ""
    paper_id: str = ""
    page: int = 0


class Stack(Stored):
    PATH = SCANS / "stack.json"
    IF_DAMAGED = f"Restore it from a backup, or delete it and scan the files in {FILES} again."

    files: tuple[GivenFile, ...] = ()
    # By page id.
    assignments: dict[str, Assignment] = Field(default_factory=dict)
    # Who may have written on an exam in versions.
    roster: tuple[Student, ...] = ()


@dataclass(frozen=True)
class ScannedBox:
    reading: BoxReading
    place: Rectangle


class ScannedPage(Stored):
    PATH = PAGES
    IF_DAMAGED = "Delete it and run `probgen scan` with only the exam's folder."

    status: Status = Status.NOT_READ
    # The code of the printed copy that this is a page of.
    code: str = ""
    page: int = 0
    # By part, and for a version also "name" and "id". A choice has one place round all of its squares.
    boxes: dict[str, ScannedBox] = Field(default_factory=dict)
    # The problems whose space for working has writing in it.
    worked: tuple[int, ...] = ()
    # Of two scans of one page, the one with the higher quality counts.
    quality: float = 0.0
    # A hash of what it was read with, besides its file. If that changes, it is read again.
    basis: str = ""


def readings_file(page_id: str) -> Path:
    return PAGES / f"{page_id}.json"


def picture_file(page_id: str) -> Path:
    """The page, straightened if it could be."""
    return PAGES / f"{page_id}.jpg"


def scans_lock(folder: Path, patience: float = 0.0) -> AbstractContextManager[None]:
    """One scan at a time. Grading and reviewing can go on meanwhile."""
    (folder / SCANS).mkdir(parents=True, exist_ok=True)
    return lock_folder(folder / SCANS, patience=patience)
