"""Papers, worked solutions, feedback and worksheets, as source and as PDF."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Protocol

from graders.marks import Tolerance
from probgen.common.errors import InputError, located
from probgen.common.page_geometry import PAGE_DIGITS, PageGeometry
from probgen.documents import wording
from probgen.documents.corrections import correction
from probgen.documents.layouts import COMPACT, Engine, Layout, assets_digest, built_in_layout
from probgen.documents.page import Markup, MarkupWriter, Page
from probgen.documents.page_codes import code_squares, copy_code, exam_code, find_boxes
from probgen.documents.paper import Heading, Paper, Question, Remark, ScannedSide
from probgen.graphics.shapes import NO_FIGURE
from probgen.notation import plain
from probgen.notation.typography import one_line
from probgen.problems.record import Problem, part_letter

MAX_ANSWER_SHOWN = 300
MAX_CODED_PAGES = 10**PAGE_DIGITS - 1
# Too long for a column of the feedback. Typst is slow at finding these, so it looks only if there is one.
_LONG_WORD = re.compile(r"\S{17}")


class Typesetter(MarkupWriter, Protocol):
    version: str

    def document(self, rendered: str, page_size: str, copy: str = "", codes: Sequence[str] = ()) -> str: ...
    def unprintable(self, text: str) -> list[str]: ...
    def pdf(self, source: str) -> bytes: ...


class CodedPaper(NamedTuple):
    """A paper that can be scanned, as a PDF or as source. Source has no `pages`."""

    content: bytes
    code: str
    answer_sheet: bool
    pages: tuple[PageGeometry, ...]


class Printer:
    """Prints with one engine and one layout. Use one Printer for a whole class, as the engine caches work."""

    def __init__(self, engine: Engine = "typst", layout: Path | None = None) -> None:
        self._typesetter = typesetter_for(engine, layout.resolve().parent if layout else None)
        self._layout = Layout(engine, layout or built_in_layout(engine))
        self._engine = engine
        self._most_pages = 0

    @cached_property
    def digest(self) -> str:
        """A hash of the engine, its version, the layout and the layout's files, to detect stale PDFs."""
        built_in = built_in_layout(self._engine).read_text("utf-8")
        facts = [self._engine, self._typesetter.version, self._layout.text, built_in]
        if self._layout.path != built_in_layout(self._engine):
            facts.append(assets_digest(self._layout.path))
        return hashlib.sha256("\0".join(facts).encode()).hexdigest()

    def source(self, paper: Paper, worked: bool = False) -> str:
        return _source(self._typesetter, self._layout, paper, worked)

    def pdf(self, paper: Paper, worked: bool = False) -> bytes:
        return self._pdf(self.source(paper, worked))

    def coded(self, paper: Paper, *, as_source: bool = False) -> CodedPaper:
        """The paper to hand out, with a code and registration marks on every page."""
        rendered = self._layout.render(Page(paper, self._typesetter, worked=False).variables())
        size = paper.heading.page_size
        code = copy_code([self.digest, paper.student_id, paper.version, size, rendered])
        # The codes are made before the number of pages is known. Source may yet be edited, so it gets more.
        count = (
            3 * len(paper.questions) + 4 if as_source else self._most_pages or 2 * len(paper.questions) + 4
        )
        while True:
            with located(self._layout.path):
                codes = code_squares(exam_code(paper.heading), code, count)
                source = self._typesetter.document(rendered, size, code, codes)
            if as_source:
                return CodedPaper(source.encode(), code, paper.answer_sheet, ())
            pdf = self._pdf(source)
            pages = find_boxes(pdf, code, _options(paper))
            self._most_pages = min(max(self._most_pages, len(pages)), MAX_CODED_PAGES)
            if len(pages) <= count or count == MAX_CODED_PAGES:
                return CodedPaper(pdf, code, paper.answer_sheet, pages)
            count = self._most_pages

    def _pdf(self, source: str) -> bytes:
        if self._layout.path == built_in_layout(self._engine):
            return self._typesetter.pdf(source)
        with located(self._layout.path):
            return self._typesetter.pdf(source)

    def warnings(self, paper: Paper) -> list[str]:
        """Return a warning for each text with characters that no installed font has."""
        sentences = []
        for what, text in _texts(paper):
            if not text.isascii() and (characters := self._typesetter.unprintable(one_line(text))):
                from probgen.documents.fonts import install_advice

                listed = ", ".join(f"{each} (U+{ord(each):04X})" for each in characters[:5])
                sentences.append(
                    f"No installed font has {listed}{' and others' * (len(characters) > 5)} in {what}. "
                    f"{install_advice()}"
                )
        return sentences

    def feedback_pdf(
        self,
        paper: Paper,
        remarks: Mapping[str, Remark],
        scans: Sequence[ScannedSide] = (),
        late_penalty: int = 0,
    ) -> bytes:
        """Print a student's marks, then the steps that they got wrong. `remarks` is keyed by column."""
        questions, to_explain = [], {}
        for number, question in enumerate(paper.questions, 1):
            columns = [f"{number}{part_letter(index)}" for index in range(len(question.points))]
            found = correction(question.problem, [remarks.get(it, Remark("", 0, 0)) for it in columns])
            if found.parts:
                to_explain[number] = ([columns[index] for index in found.parts], found.notes)
            # The statement and the figure are not printed, so they need not be written out.
            short = replace(
                question.problem, statement=(), table=None, figure=NO_FIGURE, solution=found.steps
            )
            questions.append(replace(question, problem=short))
        earned = sum(remark.points for remark in remarks.values()) * (1 - late_penalty / 100)
        late = f", after {late_penalty}% off for lateness" if late_penalty else ""
        out_of = sum(remark.out_of for remark in remarks.values())
        return _built_in_pdf(
            "feedback",
            replace(paper, questions=tuple(questions)),
            to_explain=to_explain,
            scanned_pages=[_scanned(side) for side in scans],
            remarks={column: _shown(remark) for column, remark in remarks.items()},
            has_long_words=any(
                _LONG_WORD.search(f"{it.typed} {it.read_as} {it.reason}") for it in remarks.values()
            ),
            total=f"{wording.points(earned)} out of {wording.points(out_of)}{late}",
            pending=sum(remark.pending for remark in remarks.values()),
        )

    def worksheet_pdf(self, paper: Paper, *, compact: bool = False) -> bytes:
        """Print the problems, with space for working unless `compact`, and the answers on the last page."""
        if compact:
            return _built_in_pdf(COMPACT, paper, answers_at_back=True)
        return _built_in_pdf("worksheet", paper)


def problem_pdf(problem: Problem, engine: Engine = "typst") -> bytes:
    """Print one problem with its solution, without a student's name."""
    count = len(problem.parts)
    question = Question(problem, (0.0,) * count, (Tolerance(),) * count)
    heading = Heading(problem.title, page_size="letter" if problem.units == "us" else "a4")
    typesetter, layout = typesetter_for(engine), Layout(engine, built_in_layout(engine, "problem"))
    return typesetter.pdf(_source(typesetter, layout, Paper(heading, (question,)), worked=True))


def measure(pdf: bytes, paper: Paper, code: str) -> tuple[PageGeometry, ...]:
    """The pages of a PDF that was compiled from coded source, or none if it holds no box of that copy."""
    pages = find_boxes(pdf, code, _options(paper))
    return pages if any(page.boxes for page in pages) else ()


def _options(paper: Paper) -> dict[str, list[str]]:
    return {
        f"{number}{part_letter(index)}": [option.name for option in part.key.options]
        for number, question in enumerate(paper.questions, 1)
        for index, part in enumerate(question.problem.parts)
    }


def typesetter_for(engine: str, folder: Path | None = None) -> Typesetter:
    if engine == "typst":
        from probgen.documents.typst_engine import TypstEngine

        return TypstEngine(folder)
    if engine == "latex":
        from probgen.documents.latex_engine import LatexEngine

        return LatexEngine(folder)
    raise InputError(f"unknown engine '{engine}'. Choose typst or latex.")


def _source(typesetter: Typesetter, layout: Layout, paper: Paper, worked: bool, **more: object) -> str:
    rendered = layout.render(Page(paper, typesetter, worked).variables() | more)
    with located(layout.path):
        return typesetter.document(rendered, paper.heading.page_size)


def _built_in_pdf(name: str, paper: Paper, **more: object) -> bytes:
    typesetter, layout = typesetter_for("typst"), Layout("typst", built_in_layout("typst", name))
    return typesetter.pdf(_source(typesetter, layout, paper, worked=True, **more))


def _shown(remark: Remark) -> dict[str, object]:
    def shortened(text: str) -> str:
        return text if len(text) <= MAX_ANSWER_SHOWN else text[:MAX_ANSWER_SHOWN] + "…"

    return {
        "typed": shortened(remark.typed.strip()),
        # A plain number was read as it was typed, so that need not be said.
        "read_as": "" if _same_number(remark) else shortened(remark.read_as),
        "verdict": remark.verdict[:1].upper() + remark.verdict[1:],
        "reason": remark.reason,
        "mark": f"{wording.points(remark.points)} / {wording.points(remark.out_of)}",
        "pending": remark.pending,
        "is_full": remark.points >= remark.out_of,
    }


def _scanned(side: ScannedSide) -> dict[str, object]:
    from probgen.documents.typst_engine import scanned_image

    return {**vars(side), "picture": Markup(scanned_image(side)), "boxes": list(side.boxes.items())}


def _same_number(remark: Remark) -> bool:
    typed, read_as = (text.strip().replace("−", "-") for text in (remark.typed, remark.read_as))
    with suppress(ValueError):
        return float(typed) == float(read_as.partition(" ")[0])
    return typed == read_as


def _texts(paper: Paper) -> Iterator[tuple[str, str]]:
    """Yield each text of a paper, after a description of where it is."""
    heading = paper.heading
    yield f"the name of student {paper.student_id}", paper.student_name
    yield f"the id {paper.student_id}", paper.student_id
    yield "the exam's heading", f"{heading.title} {heading.course} {heading.date}"
    yield "the instructions", " ".join([heading.instructions, *paper.notes])
    for number, question in enumerate(paper.questions, 1):
        problem = question.problem
        tables = [problem.table, *(step.table for step in problem.solution)]
        texts = [
            *problem.statement,
            *(part.ask for part in problem.parts),
            *(step.why for step in problem.solution),
            *(cell for table in tables if table for row in (table.head, *table.rows) for cell in row),
        ]
        yield f"problem {number}", " ".join([problem.title, *map(plain.write_text, texts)])
