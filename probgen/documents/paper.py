"""One student's paper, as every writer receives it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from graders.marks import Tolerance
from probgen.problems.record import Problem, Step, part_letter


@dataclass(frozen=True)
class Heading:
    title: str
    course: str = ""
    date: str = ""
    instructions: str = ""
    page_size: Literal["a4", "letter"] = "a4"


@dataclass(frozen=True)
class Question:
    """A problem as set. `points` and `tolerances` have an entry for each of its parts."""

    problem: Problem
    points: tuple[float, ...]
    tolerances: tuple[Tolerance, ...]


@dataclass(frozen=True)
class Paper:
    """Has a student or a `version` letter; with no student, the page leaves lines to fill in."""

    heading: Heading
    questions: tuple[Question, ...]
    student_id: str = ""
    student_name: str = ""
    version: str = ""
    # Sentences on how to answer that follow from the marking rules, such as the decimal mark.
    notes: tuple[str, ...] = ()
    # The student's private address for handing in answers, printed as a QR code.
    link: str = ""


@dataclass(frozen=True)
class Remark:
    """What a student is told about their answer to one part."""

    typed: str
    points: float
    out_of: float
    verdict: str = ""
    reason: str = ""
    read_as: str = ""
    # Still to be looked at by the instructor, so the total may change.
    pending: bool = False


def part_letters(problem: Problem) -> dict[str, str]:
    """Each part's letter, by its name."""
    return {part.name: part_letter(index) for index, part in enumerate(problem.parts)}


def answered_parts(step: Step, letters: Mapping[str, str]) -> str:
    """Such as "(a), (c)". A part that this paper does not ask has no letter."""
    return ", ".join(f"({letter})" for name, letter in letters.items() if name in step.answers)
