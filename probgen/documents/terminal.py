"""Problems and solutions for the terminal. Strings are wrapped in `Text`, so rich reads no markup in them."""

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

# An equation longer than this is split at each equals sign.
_MAX_EQUATION_LENGTH = 68
_BLANK = Text()


def problem(shown: record.Problem) -> RenderableType:
    """Show the title, the statement, the data table and a description of the figure."""
    blocks: list[RenderableType] = [_text((shown.title,), "bold"), *map(_text, shown.statement)]
    if shown.table:
        blocks.append(_table(shown.table))
    if not shown.figure.is_blank:
        blocks.append(_figure(shown.figure))
    return Group(*[piece for block in blocks for piece in (_BLANK, block)][1:])


def part(asked: record.Part, index: int) -> RenderableType:
    """Show a part's question, unit, hint and options."""
    unit = wording.unit(asked)
    notes = [plain.write_text(note) for note in (unit and ("in ", *unit), asked.hint) if note]
    lines = [_text(asked.ask) + _text((f" ({'; '.join(notes)})" if notes else "",), "dim")]
    lines += [_figure(asked.figure)] if asked.figure else []
    is_lettered = asked.key.widget == "lettered"
    lines += [
        _text((f"{option.name}: " if is_lettered else "• ", option.label)) for option in asked.key.options
    ]
    return _hanging(Text(f"({part_letter(index)})", "bold"), Group(*lines))


def parts(shown: record.Problem) -> RenderableType:
    return Group(*(part(asked, index) for index, asked in enumerate(shown.parts)))


def step(solution_step: record.Step, letters: Mapping[str, str] | None = None) -> RenderableType:
    """Show one solution step. `letters` maps part names to letters."""
    blocks: list[RenderableType] = [_text((solution_step.heading,), "bold")] if solution_step.heading else []
    if solution_step.why:
        blocks.append(_text(solution_step.why))
    if solution_step.figure:
        blocks.append(_figure(solution_step.figure))
    if solution_step.table:
        blocks.append(Padding.indent(_table(solution_step.table), 2))
    answered = answered_parts(solution_step, letters or {})
    mark = Text(f"  ◀ {answered}" if answered else "", "bold green")
    if solution_step.sides:
        blocks.append(Padding.indent(_equation(solution_step.sides, mark), 4))
    elif answered:
        blocks.append(Padding.indent(mark, 2))
    return Group(*blocks)


def solution(shown: record.Problem) -> RenderableType:
    letters = part_letters(shown)
    blocks: list[RenderableType] = []
    for solution_step in shown.solution:
        blocks += (
            [_BLANK, step(solution_step, letters)]
            if solution_step.heading and blocks
            else [step(solution_step, letters)]
        )
    return Group(*blocks)


def answers(shown: record.Problem) -> RenderableType:
    return Group(
        *(
            _hanging(Text(f"({part_letter(index)})", "bold"), _answer(asked))
            for index, asked in enumerate(shown.parts)
        )
    )


def _answer(asked: record.Part) -> Text:
    return _figure(asked.answer_figure) if asked.answer_figure else _text(wording.named_answer(asked))


def _equation(sides: tuple[tree.Math, ...], mark: Text) -> RenderableType:
    first, *others = written = [one_line(plain.write_math(side)) for side in sides]
    whole = " = ".join(written)
    if not others or len(whole) <= _MAX_EQUATION_LENGTH:
        return Text(whole) + mark
    if len(first) > _MAX_EQUATION_LENGTH / 3:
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
