"""Problems and solutions for rich. Every string goes in as a `Text`, so none is read as markup."""

from collections.abc import Mapping

from rich import box
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from probgen.documents import wording
from probgen.documents.paper import answered_parts, part_letters
from probgen.graphics.shapes import Figure
from probgen.notation import plain, tree
from probgen.notation.typography import one_line
from probgen.problems import record
from probgen.problems.record import part_letter

# A chain that is longer than this takes a line for each side.
_SHORT_CHAIN = 68
_BLANK = Text()


def problem(shown: record.Problem) -> RenderableType:
    """The title, the statement, the table and the figure in words."""
    blocks: list[RenderableType] = [_text((shown.title,), "bold"), *map(_text, shown.statement)]
    if shown.table:
        blocks.append(_table(shown.table))
    blocks.append(_figure(shown.figure))
    return Group(*[piece for block in blocks for piece in (_BLANK, block)][1:])


def part(asked: record.Part, index: int) -> RenderableType:
    """What is asked, how to give it, and any options."""
    unit = wording.unit(asked)
    notes = [plain.write_text(note) for note in (unit and ("in ", *unit), asked.hint) if note]
    lines = [_text(asked.ask) + _text((f" ({'; '.join(notes)})" if notes else "",), "dim")]
    is_lettered = asked.key.widget == "lettered"
    lines += [
        _text((f"{option.name}: " if is_lettered else "• ", option.label)) for option in asked.key.options
    ]
    return _hanging(Text(f"({part_letter(index)})", "bold"), Group(*lines))


def parts(shown: record.Problem) -> RenderableType:
    return Group(*(part(asked, index) for index, asked in enumerate(shown.parts)))


def step(move: record.Step, letters: Mapping[str, str] | None = None) -> RenderableType:
    """`letters` gives each part's letter by its name."""
    blocks: list[RenderableType] = [_text((move.heading,), "bold")] if move.heading else []
    if move.why:
        blocks.append(_text(move.why))
    if move.figure:
        blocks.append(_figure(move.figure))
    answered = answered_parts(move, letters or {})
    mark = Text(f"  ◀ {answered}" if answered else "", "bold green")
    if move.sides:
        blocks.append(Padding.indent(_chain(move.sides, mark), 4))
    elif answered:
        blocks.append(Padding.indent(mark, 2))
    return Group(*blocks)


def solution(shown: record.Problem) -> RenderableType:
    letters = part_letters(shown)
    blocks: list[RenderableType] = []
    for move in shown.solution:
        blocks += [_BLANK, step(move, letters)] if move.heading and blocks else [step(move, letters)]
    return Group(*blocks)


def answers(shown: record.Problem) -> RenderableType:
    return Group(
        *(
            _hanging(Text(f"({part_letter(index)})", "bold"), _text(wording.named_answer(asked)))
            for index, asked in enumerate(shown.parts)
        )
    )


def _chain(sides: tuple[tree.Math, ...], mark: Text) -> RenderableType:
    first, *others = written = [one_line(plain.write_math(side)) for side in sides]
    whole = " = ".join(written)
    if not others or len(whole) <= _SHORT_CHAIN:
        return Text(whole) + mark
    if len(first) > _SHORT_CHAIN / 3:
        return Text("\n= ".join(written)) + mark
    return _hanging(Text(first), Text("\n".join(f"= {side}" for side in others)) + mark)


def _table(data: record.Table) -> RenderableType:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for index, cell in enumerate(data.head):
        table.add_column(_text(cell), justify="right" if index else "left", overflow="fold")
    for row in data.rows:
        table.add_row(*map(_text, row))
    return table


def _figure(figure: Figure) -> Text:
    return _text(("Figure: ", figure.description), "italic")


def _hanging(label: Text, body: RenderableType) -> RenderableType:
    grid = Table.grid(padding=(0, 1))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    grid.add_row(label, body)
    return grid


def _text(text: tree.Text, style: str = "") -> Text:
    return Text(one_line(plain.write_text(text)), style)
