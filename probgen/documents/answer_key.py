"""The instructor's answer key: a row for each paper and a column for each part, on the fewest pages."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from probgen.documents import wording
from probgen.documents.layouts import Engine, Layout, built_in_layout
from probgen.documents.page import Markup, MarkupWriter
from probgen.documents.paper import Heading, Paper
from probgen.documents.printing import typesetter_for
from probgen.expressions.quantities import result_number
from probgen.notation.line_breaking import text_width
from probgen.notation.tree import Fenced, Fraction, Math, Operator, Power, Row, Text
from probgen.notation.typography import is_atom
from probgen.problems.record import Part, part_letter

# In millimetres, for type of 8 points.
MARGIN = 12
HEADING_HEIGHT = 7
ROW_HEIGHT = 3.9
GAP = 5
EM = 2.8
WIDEST_COLUMN = 62
PAGE_SIZES = {"a4": (210, 297), "letter": (215.9, 279.4)}
LONGEST_NAME = 24


class Answer(NamedTuple):
    value: Text
    unit: Text = ()


class Column(NamedTuple):
    label: str
    unit: Text
    cells: list[Text]
    width: float


class Cell(NamedTuple):
    text: Markup
    is_long: bool


class KeyTable(NamedTuple):
    widths: list[float]
    # The index of each column that begins a problem.
    problem_starts: list[int]
    labels: list[str]
    units: list[Markup]
    rows: list[list[Cell]]


class Block(NamedTuple):
    """The columns and rows of one table on a page."""

    columns: list[Column]
    rows: range


def answer_key_pdf(heading: Heading, papers: Iterable[Paper], engine: Engine = "typst") -> bytes:
    columns = _columns(papers)
    short, long = PAGE_SIZES[heading.page_size]
    upright, sideways = _pages(columns, short, long), _pages(columns, long, short)
    # Of two keys with as many pages, the better one has fewer tables to look through.
    pages = min(
        upright, sideways, key=lambda pages: (len(pages), sum(len(it) for page in pages for it in page))
    )
    typesetter = typesetter_for(engine)
    rendered = Layout(engine, built_in_layout(engine, "key")).render(
        {
            "title": _shortened(heading.title, 80),
            "landscape": pages is sideways,
            "pages": [[[_table(it, typesetter) for it in strip] for strip in page] for page in pages],
            "margin": MARGIN,
            "heading_height": HEADING_HEIGHT,
            "row_height": ROW_HEIGHT,
            "gap": GAP,
        }
    )
    return typesetter.pdf(typesetter.document(rendered, heading.page_size))


def _columns(papers: Iterable[Paper]) -> list[Column]:
    """The column of names, and then one for each part that has a key on any paper."""
    names: list[Text] = []
    rows: list[dict[tuple[int, int], Answer]] = []
    for paper in papers:
        student = f"{paper.student_id}\u00a0\u00a0{_shortened(paper.student_name, LONGEST_NAME)}"
        names.append((paper.version or student,))
        rows.append(
            {
                (number, index): _answer(part)
                for number, question in enumerate(paper.questions, 1)
                for index, part in enumerate(question.problem.parts)
                if part.key.widget != "by_hand"
            }
        )
    columns = [_column("Paper", (), names)]
    for number, index in sorted({place for row in rows for place in row}):
        answers = [row.get((number, index)) for row in rows]
        label, units = f"{number}{part_letter(index)}", {each.unit for each in answers if each}
        if len(units) == 1:
            columns.append(_column(label, units.pop(), [each.value if each else () for each in answers]))
        else:
            columns.append(_column(label, (), [_with_unit(each) if each else () for each in answers]))
    return columns


def _column(label: str, unit: Text, cells: list[Text]) -> Column:
    widest = EM * max(map(text_width, [(label,), unit, *cells])) + 3
    return Column(label, unit, cells, round(min(widest, WIDEST_COLUMN), 1))


def _answer(part: Part) -> Answer:
    key = part.key
    if key.number is not None:
        return Answer((result_number(key.number),), wording.unit(part))
    if key.options:
        return Answer((key.as_typed(),))
    return Answer(tuple(piece if isinstance(piece, str) else _with_slashes(piece) for piece in part.answer))


def _with_unit(answer: Answer) -> Text:
    return (*answer.value, "\u00a0", *answer.unit) if answer.unit else answer.value


def _with_slashes(math: Math) -> Math:
    """The formula with its fractions on one line, so that it fits in a row."""
    match math:
        case Fraction(above, below):
            above, below = _with_slashes(above), _with_slashes(below)
            is_sum = isinstance(above, Row) and any(isinstance(item, Operator) for item in above.items[1:])
            is_bare = is_atom(below) or isinstance(below, Power)
            return Row(
                (Fenced(above) if is_sum else above, Operator("/"), below if is_bare else Fenced(below))
            )
        case Row(items):
            # A fraction before another factor needs brackets, or that factor would seem to divide.
            is_factor = [not isinstance(item, Operator) for item in items[1:]] + [False]
            return Row(
                tuple(
                    Fenced(_with_slashes(item))
                    if isinstance(item, Fraction) and more
                    else _with_slashes(item)
                    for item, more in zip(items, is_factor, strict=True)
                )
            )
        case Fenced(inside, fence):
            return Fenced(_with_slashes(inside), fence)
    return math


def _pages(columns: Sequence[Column], page_width: float, page_height: float) -> list[list[list[Block]]]:
    """Cut the key into tables that fit the page. Each page is a list of strips of tables side by side."""
    width, count = page_width - 2 * MARGIN, len(columns[0].cells)
    lines = int((page_height - 2 * MARGIN - HEADING_HEIGHT) / ROW_HEIGHT)
    # A table has two lines of headings, and one blank line parts it from the table above.
    rows = min(count, lines - 2)
    strips: list[list[Block]] = []
    room = 0.0
    for band in _bands(columns, width):
        needed = sum(column.width for column in band)
        for start in range(0, count, rows):
            if needed > room:
                strips.append([])
                room = width
            strips[-1].append(Block(band, range(start, min(start + rows, count))))
            room -= needed + GAP
    pages: list[list[list[Block]]] = []
    lines_left = 0
    for strip in strips:
        height = 2 + max(len(block.rows) for block in strip)
        if height > lines_left:
            pages.append([])
            lines_left = lines
        pages[-1].append(strip)
        lines_left -= height + 1
    return pages


def _bands(columns: Sequence[Column], width: float) -> Iterator[list[Column]]:
    """Groups of columns that are no wider than the page. Each begins with the names."""
    band = [columns[0]]
    for column in columns[1:]:
        if sum(each.width for each in band) + column.width > width:
            yield band
            band = [columns[0]]
        band.append(column)
    yield band


def _table(block: Block, writer: MarkupWriter) -> KeyTable:
    def cell(text: Text, column: Column) -> Cell:
        return Cell(Markup(writer.text(text)), column.width > 20)

    columns = block.columns
    problems = [column.label[:-1] for column in columns]
    return KeyTable(
        widths=[column.width for column in columns],
        problem_starts=[at for at in range(1, len(columns)) if problems[at] != problems[at - 1]],
        labels=[column.label for column in columns],
        units=[Markup(writer.text(column.unit)) for column in columns],
        rows=[[cell(column.cells[row], column) for column in columns] for row in block.rows],
    )


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
