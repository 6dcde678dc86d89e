"""What the terminal drill shows besides the problem. Text goes in as `Text`, so none is read as markup."""

from collections.abc import Sequence

from rich import box
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from probgen.documents import terminal
from probgen.practice.exercise import Attempt
from probgen.practice.feedback import feedback_on
from probgen.practice.progress import Progress, Standing
from probgen.problems.catalogue import Entry
from probgen.problems.record import Step

COMMANDS = {
    "hint": "the next step towards this part",
    "pass": "go on to the next part, keeping your answer",
    "show": "this part's answer",
    "solution": "give up, and see the whole solution",
    "skip": "another problem",
    "problem": "this problem again",
    "topics": "choose what to practise",
    "mastery": "how you are doing",
    "help": "this list",
    "quit": "stop; this problem will wait for you",
}
_COLOURS = {"good": "green", "warning": "yellow", "bad": "red"}
_BAR = 10


def commands() -> RenderableType:
    grid = Table.grid(padding=(0, 2))
    for name, purpose in COMMANDS.items():
        grid.add_row(Text(name, "bold"), purpose)
    return indented(Group("Type an answer, such as 84.9 or 84.9 MPa, or one of these:", grid))


def indented(content: RenderableType) -> RenderableType:
    return Padding.indent(content, 4)


def remark(words: str, style: str = "") -> RenderableType:
    return indented(Text(words, style))


def verdict(attempt: Attempt) -> RenderableType:
    told = feedback_on(attempt)
    headline = Text.assemble(
        (told.verdict, f"bold {_COLOURS[told.tone]}"), (f" Read as {attempt.read_as}.", "dim")
    )
    return indented(Group(headline, Text(told.detail)) if told.detail else headline)


def hint(step: Step, number: int) -> RenderableType:
    return indented(Group(Text(f"Hint {number}", "bold cyan"), terminal.step(step)))


def mastery_bar(standing: Standing) -> Text:
    filled = round(standing.mastery * _BAR)
    return Text.assemble(("█" * filled, "green"), ("░" * (_BAR - filled), "dim"), f" {standing.mastery:4.0%}")


def mastery(entries: Sequence[Entry], progress: Progress) -> RenderableType:
    """Of the scenarios that have been tried, the weakest first."""
    standings = [progress.standing(entry.id, entry.title) for entry in entries]
    tried = sorted((standing for standing in standings if standing.finished), key=lambda each: each.mastery)
    table = Table("Scenario", box=box.SIMPLE_HEAD, show_edge=False)
    table.add_column("Done", justify="right")
    table.add_column("Mastery", no_wrap=True)
    table.add_column("", no_wrap=True)
    for standing in tried:
        table.add_row(Text(standing.title), str(standing.finished), mastery_bar(standing), standing.word)
    total = Text(f"Scenarios tried: {len(tried)} of {len(standings)}.")
    return Group(table, "", total) if tried else total
