"""The `drill` command."""

import io
import sys
import time
from pathlib import Path
from random import Random, SystemRandom
from typing import Literal

import click

from probgen.cli.common import PdfFile
from probgen.problems import LEVELS


@click.command("drill")
@click.argument("templates", metavar="[TEMPLATE]...", nargs=-1)
@click.option("--topic", "topics", multiple=True, help="Only scenarios with this topic, or any of these.")
@click.option(
    "--level", "levels", multiple=True, type=click.Choice(LEVELS), help="Only this level, or these."
)
@click.option("--units", type=click.Choice(["si", "us"]), help="By default, SI.")
@click.option("--mastery", is_flag=True, help="Show your mastery of each scenario, and exit.")
@click.option("--worksheet", type=PdfFile(), help="Write a PDF with the answers at the back, and exit.")
@click.option(
    "--count", type=click.IntRange(1, 50), metavar="N", help="Problems on the worksheet. By default, 5."
)
@click.option("--compact", is_flag=True, help="Several problems to a page of the worksheet.")
@click.option("--seed", metavar="N", help="Draw the same problems again, given the same progress.")
@click.option(
    "--progress",
    type=click.Path(dir_okay=False, path_type=Path),
    envvar="PROBGEN_PROGRESS",
    show_envvar=True,
    help="Where progress is kept. Otherwise in your user data folder.",
)
def drill(
    templates: tuple[str, ...],
    topics: tuple[str, ...],
    levels: tuple[str, ...],
    units: Literal["si", "us"] | None,
    mastery: bool,
    worksheet: Path | None,
    count: int | None,
    compact: bool,
    seed: str | None,
    progress: Path | None,
) -> None:
    """Practise, with marks and hints at once. Progress is saved as you go.

    TEMPLATE is family/scenario, a family (all of its scenarios), or the path of a template file.

    \b
    Examples:
      probgen drill
      probgen drill thermal-rail fixed-end-bar/gap --units us
      probgen drill --topic thermal --level introductory --worksheet thermal.pdf
    """
    if (count or compact) and not worksheet:
        raise click.UsageError(f"{'--count' if count else '--compact'} goes with --worksheet.")
    if mastery and worksheet:
        raise click.UsageError("Give either --mastery or --worksheet.")

    from probgen.practice.progress import ProgressFile
    from probgen.practice.selection import ProblemPicker, select_scenarios
    from probgen.practice.terminal import TerminalDrill, is_interactive, render_mastery

    for stream in (sys.stdin, sys.stdout):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    entries, file = select_scenarios(templates, topics, levels), ProgressFile(progress)
    random = SystemRandom() if seed is None else Random(seed.encode(errors="replace"))
    drill = TerminalDrill(file, ProblemPicker(units, random=random), entries)
    if mastery:
        drill.console.print(render_mastery(entries, file.read()))
    elif worksheet:
        from probgen.common.files import write_atomically
        from probgen.documents.printing import Printer
        from probgen.practice.worksheet import DEFAULT_PROBLEMS, make_worksheet

        paper = make_worksheet(drill.picker, entries, file.read(), time.time(), count or DEFAULT_PROBLEMS)
        write_atomically(worksheet, Printer().worksheet_pdf(paper, compact=compact))
        click.echo(f"Wrote {worksheet}, with the answers at the back.")
    else:
        drill.run(ask_topics=is_interactive() and not (templates or topics or levels))
