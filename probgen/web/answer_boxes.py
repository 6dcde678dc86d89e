"""Answer boxes for web pages. They hold no part of the key, so a page cannot reveal it through them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from markupsafe import Markup

from graders.kinds.base import AnswerKind, Preview, Widget
from graders.parsing.errors import MAX_CHARACTERS
from graders.parsing.numerals import DecimalMark
from probgen.documents import html, wording
from probgen.documents.paper import Paper
from probgen.notation.tree import Text
from probgen.problems.record import Part, Problem, part_letter

MAX_WRITTEN_CHARACTERS = 3_000


@dataclass(frozen=True)
class AnswerBox:
    # The form field's name, which is also unique in the page.
    name: str
    letter: str
    ask: Markup
    hint: Markup
    symbol: Markup
    unit: Markup
    # The value and label of each choice. A typed answer has none.
    options: tuple[tuple[str, str], ...]
    widget: Widget
    points: float | None
    # The drawings of a choice, or the axes for a sketch.
    figure: Markup

    @property
    def longest(self) -> int:
        return longest_answer(self.widget)

    @classmethod
    def of(
        cls, part: Part, name: str, letter: str, hint: Text | None = None, points: float | None = None
    ) -> Self:
        key = part.key
        return cls(
            name,
            letter,
            ask=html.text(part.ask),
            hint=html.text(part.hint if hint is None else hint),
            symbol=html.math(part.symbol) if part.symbol else Markup(),
            unit=html.text(wording.unit(part)),
            options=_options(key),
            widget=key.widget,
            points=points,
            figure=html.figure(part.figure) if part.figure else Markup(),
        )


def longest_answer(widget: Widget) -> int:
    return MAX_WRITTEN_CHARACTERS if widget == "by_hand" else MAX_CHARACTERS


def previews(
    keys: Mapping[str, AnswerKind], answers: Mapping[str, str], decimal_mark: DecimalMark = None
) -> dict[str, Preview]:
    """Return how each typed answer would be read, by the name of its box."""
    return {
        name: _preview(typed, keys[name], decimal_mark) for name, typed in answers.items() if name in keys
    }


def live_reply(readings: Mapping[str, Preview], status: str = "") -> dict[str, object]:
    """Build the JSON reply that static/answers.js expects."""
    return {"previews": {name: reading._asdict() for name, reading in readings.items()}, "status": status}


def _preview(typed: str, key: AnswerKind, decimal_mark: DecimalMark) -> Preview:
    reading = key.preview(typed, decimal_mark)
    if key.options and reading.readable:
        return Preview(True, "")
    return reading


def _options(key: AnswerKind) -> tuple[tuple[str, str], ...]:
    return tuple(
        (option.name, f"{option.name}. {option.label}" if key.widget == "lettered" else option.label)
        for option in key.options
    )


@dataclass(frozen=True)
class ShownProblem:
    number: int
    problem: Problem
    boxes: tuple[AnswerBox, ...]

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
                AnswerBox.of(part, f"{number}{letter}", letter, wording.hint(part, tolerance, usual), points)
            )
        shown.append(ShownProblem(number, question.problem, tuple(boxes)))
    return shown
