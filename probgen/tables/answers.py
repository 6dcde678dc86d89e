"""What students handed in, as they typed it."""

from collections.abc import Mapping
from dataclasses import dataclass

from probgen.tables.students import Student


@dataclass(frozen=True)
class Answer:
    """`doubt` says why `text` may not be what the student typed; such an answer needs a human."""

    text: str
    place: str
    doubt: str = ""


@dataclass(frozen=True)
class Submission:
    student: Student
    answers: Mapping[str, Answer]
    version: str = ""
    place: str = ""


@dataclass(frozen=True)
class Unmatched:
    """Answers that cannot be given to any one student or paper."""

    who: str
    place: str
    reason: str
    answers: Mapping[str, Answer]


@dataclass(frozen=True)
class Responses:
    submissions: tuple[Submission, ...]
    absent: tuple[Student, ...] = ()
    unmatched: tuple[Unmatched, ...] = ()
    notices: tuple[str, ...] = ()
