"""One student's paper: the input to every output format."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from graders.marks import Tolerance
from probgen.common.page_geometry import Rectangle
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
    """A problem on a paper. `points` and `tolerances` have an entry for each of its parts."""

    problem: Problem
    points: tuple[float, ...]
    tolerances: tuple[Tolerance, ...]


@dataclass(frozen=True)
class Paper:
    """A paper for one student or one `version`. A version's page has blank lines for the name and id."""

    heading: Heading
    questions: tuple[Question, ...]
    student_id: str = ""
    student_name: str = ""
    version: str = ""
    # Sentences on how to answer that follow from the marking rules, such as the decimal mark.
    notes: tuple[str, ...] = ()
    # The student's private address for handing in answers, printed as a QR code.
    link: str = ""
    # The boxes are together on a last sheet, and not beside their questions.
    answer_sheet: bool = False


@dataclass(frozen=True)
class Remark:
    """The mark and feedback for a student's answer to one part."""

    typed: str
    points: float
    out_of: float
    verdict: str = ""
    reason: str = ""
    read_as: str = ""
    # The answer is waiting for review, so the total may change.
    pending: bool = False
    # The given or step at which the working went wrong, if that is known.
    step: str = ""


@dataclass(frozen=True)
class ScannedSide:
    """A picture of one page that a student handed in, and the place of each part's box, in millimetres."""

    number: int
    jpeg: bytes
    width: float
    height: float
    boxes: Mapping[str, Rectangle]


def part_letters(problem: Problem) -> dict[str, str]:
    """Map each part's name to its letter."""
    return {part.name: part_letter(index) for index, part in enumerate(problem.parts)}


def answered_parts(step: Step, letters: Mapping[str, str]) -> str:
    """List the parts that a step answers, as in "(a), (c)", leaving out any that the paper does not ask."""
    return ", ".join(f"({letter})" for name, letter in letters.items() if name in step.answers)
