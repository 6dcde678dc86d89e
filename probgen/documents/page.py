"""The variables that a page layout receives.

docs/layouts.md lists their names and the fields of the `Page…` records, so they must not be renamed.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from graders.kinds.base import Widget
from graders.kinds.by_hand import ByHandKey
from graders.marks import Tolerance
from probgen.common.errors import InputError
from probgen.documents import wording
from probgen.documents.paper import Paper, Question, answered_parts, part_letters
from probgen.graphics.shapes import Figure
from probgen.notation.line_breaking import Lines, break_lines, math_width, text_width
from probgen.notation.tree import Text
from probgen.problems.record import Part, Problem, Step, Table, part_letter

# Sizes in the built-in layouts, in millimetres unless they say otherwise.
TEXT_WIDTH = 170
TALLEST_FIGURE = 120
WIDEST_FIGURE_BESIDE_TEXT = 78
MILLIMETRES_PER_EM = 3.87
EQUATION_EMS = 43
ANSWER_MARK_EMS = 5
# Widths are estimates, so an equation is sure to fit only if it takes less than this share of its line.
SAFE_SHARE = 0.7
# In the built-in layout, no width was found to be over its estimate.
ESTIMATE_MARGIN = 1.02
LONGEST_SHORT_ANSWER_EMS = 19
TALLEST_UNBROKEN = 200
PART_HEIGHT = 13
LINE_HEIGHT = 5.5

QR_CODE_MILLIMETRES = 22
# A longer link would make the QR code's squares too small for a phone to read.
MAX_LINK_BYTES = 300


class Markup(str):
    """Text already in the engine's language, which a layout prints without escaping."""

    __slots__ = ()


class MarkupWriter(Protocol):
    """Writes each element of a page in one engine's markup."""

    def text(self, text: Text) -> str: ...
    def equation(self, lines: Lines) -> str: ...
    def table(self, table: Table) -> str: ...
    def figure(self, figure: Figure, scale: float) -> str: ...
    def qr_code(self, link: str) -> str: ...


@dataclass(frozen=True)
class PageFigure:
    drawing: Markup
    width: float
    height: float


@dataclass(frozen=True)
class PageOption:
    letter: str
    label: str
    right: bool


@dataclass(frozen=True)
class PagePart:
    letter: str
    column: str
    kind: Widget
    ask: Markup
    hint: Markup
    symbol: Markup
    symbol_width: int
    unit: Markup
    points: str
    options: tuple[PageOption, ...]
    answer: Markup
    named_answer: Markup
    long_answer: bool
    answer_ems: int
    # For a part that a person marks: the height of its space, and its rubric as (points, text) if worked.
    space: float
    rubric: tuple[tuple[str, str], ...]
    # The drawings of a choice, or the axes for a sketch. Once worked, a sketch has the right diagram.
    figure: PageFigure | None


@dataclass(frozen=True)
class PageStep:
    heading: str
    why: Markup
    figure: PageFigure | None
    table: Markup
    equation: Markup
    lines: int
    wide: bool
    equation_ems: int
    answers: str


@dataclass(frozen=True)
class PageProblem:
    number: int
    title: str
    points: str
    statement: tuple[Markup, ...]
    table: Markup
    table_width: float
    figure_beside: bool
    unbroken: bool
    figure: PageFigure
    parts: tuple[PagePart, ...]
    steps: tuple[PageStep, ...]


class QrCode(NamedTuple):
    """The dark squares of a QR code as horizontal runs, which either engine can draw."""

    size: int
    # Column, row and length, counted in squares from the top left.
    runs: list[tuple[int, int, int]]


@dataclass(frozen=True)
class Page:
    """Makes a layout's variables for one paper. Unless `worked` is set, they include no answers."""

    paper: Paper
    writer: MarkupWriter
    worked: bool

    def variables(self) -> dict[str, object]:
        paper, heading = self.paper, self.paper.heading
        usual = wording.usual_tolerance(paper)
        total = sum(sum(question.points) for question in paper.questions)
        problems = [self._problem(question, at + 1, usual) for at, question in enumerate(paper.questions)]
        return {
            "worked": self.worked,
            "page_size": heading.page_size,
            "title": heading.title,
            "course": heading.course,
            "date": heading.date,
            "instructions": [line for line in heading.instructions.splitlines() if line.strip()],
            "rules": wording.rules(paper),
            "student_name": paper.student_name,
            "student_id": paper.student_id,
            "version": paper.version,
            "answer_sheet": paper.answer_sheet and not self.worked,
            "qr_code": Markup(self.writer.qr_code(paper.link) if paper.link and not self.worked else ""),
            "points": wording.points_in_words(total) if total else "",
            "problems": problems,
            "sheet_rows": _sheet_rows(problems),
        }

    def _problem(self, question: Question, number: int, usual: Tolerance | None) -> PageProblem:
        problem, total = question.problem, sum(question.points)
        figure, letters = self._figure(problem.figure), part_letters(problem)
        table_width = MILLIMETRES_PER_EM * sum(column_ems(problem.table)) if problem.table else 0
        beside = TEXT_WIDTH - figure.width - 6
        return PageProblem(
            number=number,
            title=problem.title,
            points=wording.points_in_words(total) if total else "",
            statement=tuple(map(self._text, problem.statement)),
            table=Markup(self.writer.table(problem.table) if problem.table else ""),
            table_width=table_width,
            figure_beside=0 < figure.width <= WIDEST_FIGURE_BESIDE_TEXT
            and table_width <= beside
            and _height(problem, beside) <= TALLEST_UNBROKEN,
            unbroken=_height(problem, TEXT_WIDTH) + figure.height + sum(map(_part_height, problem.parts))
            <= TALLEST_UNBROKEN,
            figure=figure,
            parts=tuple(self._part(question, number, index, usual) for index in range(len(problem.parts))),
            steps=tuple(self._step(step, letters) for step in problem.solution) if self.worked else (),
        )

    def _part(self, question: Question, number: int, index: int, usual: Tolerance | None) -> PagePart:
        part = question.problem.parts[index]
        key = part.key
        named_answer = wording.named_answer(part) if self.worked else ()
        figure = (self.worked and part.answer_figure) or part.figure
        answer_ems = text_width(named_answer)
        return PagePart(
            letter=part_letter(index),
            column=f"{number}{part_letter(index)}",
            kind=key.widget,
            ask=self._text(part.ask),
            hint=self._text(wording.hint(part, question.tolerances[index], usual)),
            symbol=self._text((part.symbol,) if part.symbol else ()),
            symbol_width=round(MILLIMETRES_PER_EM * math_width(part.symbol)) if part.symbol else 0,
            unit=self._text(wording.unit(part)),
            points=wording.points_in_words(question.points[index]) if any(question.points) else "",
            options=self._options(part),
            answer=self._text(part.answer if self.worked else ()),
            named_answer=self._text(named_answer),
            long_answer=answer_ems > LONGEST_SHORT_ANSWER_EMS,
            answer_ems=_at_most(answer_ems),
            space=key.space_mm if isinstance(key, ByHandKey) else 0,
            rubric=tuple(wording.rubric(part, question.points[index])) if self.worked else (),
            figure=self._figure(figure) if figure else None,
        )

    def _options(self, part: Part) -> tuple[PageOption, ...]:
        key = part.key
        return tuple(
            PageOption(
                option.name if key.widget == "lettered" else "",
                option.label,
                self.worked and option.name == key.as_typed(),
            )
            for option in key.options
        )

    def _step(self, step: Step, letters: Mapping[str, str]) -> PageStep:
        answers = answered_parts(step, letters)
        room = EQUATION_EMS - ANSWER_MARK_EMS * bool(answers)
        lines = break_lines(step.sides, room) if step.sides else None
        ems = lines.width if lines else 0
        return PageStep(
            heading=step.heading,
            why=self._text(step.why),
            figure=self._figure(step.figure) if step.figure else None,
            table=Markup(self.writer.table(step.table) if step.table else ""),
            equation=Markup(self.writer.equation(lines) if lines else ""),
            lines=len(lines.lines) if lines else 0,
            wide=ems > SAFE_SHARE * room,
            equation_ems=_at_most(ems),
            answers=answers,
        )

    def _figure(self, figure: Figure) -> PageFigure:
        if figure.is_blank:
            return PageFigure(Markup(), 0, 0)
        scale = min(1.0, TEXT_WIDTH / figure.width, TALLEST_FIGURE / figure.height)
        width, height = round(figure.width * scale, 1), round(figure.height * scale, 1)
        drawing = Markup(self.writer.figure(figure, scale))
        return PageFigure(drawing, width, height)

    def _text(self, text: Text) -> Markup:
        return Markup(self.writer.text(text))


def _at_most(estimate: float) -> int:
    """The most that something of this estimated width really takes."""
    return math.ceil(estimate * ESTIMATE_MARGIN)


def _sheet_rows(problems: Sequence[PageProblem]) -> list[list[PagePart]]:
    """The parts in rows for the answer sheet, where two small boxes fit side by side."""
    rows: list[list[PagePart]] = []
    has_room = False
    for part in (part for problem in problems for part in problem.parts):
        is_small = part.kind in ("number", "lettered")
        if is_small and has_room:
            rows[-1].append(part)
        else:
            rows.append([part])
        has_room = is_small and len(rows[-1]) == 1
    return rows


def _part_height(part: Part) -> float:
    return PART_HEIGHT + (part.figure.height if part.figure else 0)


def _height(problem: Problem, width: float) -> float:
    """Estimate the height of the statement and the table in a column of this width."""
    lines = sum(text_width(paragraph) * MILLIMETRES_PER_EM // width + 1.5 for paragraph in problem.statement)
    return LINE_HEIGHT * (lines + (len(problem.table.rows) + 2 if problem.table else 0))


def column_ems(table: Table) -> list[float]:
    """The width of each column, with its margins."""
    return [max(map(text_width, column)) + 1.2 for column in zip(table.head, *table.rows, strict=True)]


def qr_code(link: str) -> QrCode:
    import segno

    if len(link.encode()) > MAX_LINK_BYTES:
        raise InputError(
            f"A student's link is longer than the {MAX_LINK_BYTES} bytes that a QR code can take. "
            "Use a shorter address for the site."
        )
    # Trying all eight masks takes longer than typesetting the paper, and any of them is valid.
    matrix = segno.make_qr(link, error="m", mask=2).matrix
    runs = [
        (run.start(), row, len(run[0]))
        for row, squares in enumerate(matrix)
        for run in re.finditer(b"\x01+", bytes(squares))
    ]
    return QrCode(len(matrix), runs)
