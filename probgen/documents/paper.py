"""One student's paper, as every writer receives it."""

from dataclasses import dataclass
from typing import Literal

from graders.keys import Tolerance
from probgen.problems.record import Problem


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


def part_letter(index: int) -> str:
    return chr(ord("a") + index)
