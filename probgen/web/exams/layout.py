"""A student's paper, arranged for the pages that show it."""

from dataclasses import dataclass

from probgen.documents import wording
from probgen.documents.paper import Paper, part_letter
from probgen.notation.tree import Text
from probgen.problems.record import Problem
from probgen.web.boxes import Box


@dataclass(frozen=True)
class ShownProblem:
    number: int
    problem: Problem
    boxes: tuple[Box, ...]

    @property
    def points(self) -> float:
        return sum(box.points or 0 for box in self.boxes)

    @property
    def right_answers(self) -> dict[str, Text]:
        pairs = zip(self.boxes, self.problem.parts, strict=True)
        return {box.name: wording.named_answer(part) for box, part in pairs}


def shown_problems(paper: Paper) -> list[ShownProblem]:
    usual, shown = wording.usual_tolerance(paper), []
    for number, question in enumerate(paper.questions, start=1):
        parts = zip(question.problem.parts, question.tolerances, question.points, strict=True)
        boxes = []
        for index, (part, tolerance, points) in enumerate(parts):
            letter = part_letter(index)
            boxes.append(
                Box.of(part, f"{number}{letter}", letter, wording.hint(part, tolerance, usual), points)
            )
        shown.append(ShownProblem(number, question.problem, tuple(boxes)))
    return shown
