from pathlib import Path
from typing import Literal

import click


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--layout", is_flag=True, help="Also copy the page layout, to edit.")
@click.option(
    "--engine",
    type=click.Choice(["typst", "latex"]),
    default="typst",
    show_default=True,
    help="Whose layout --layout copies.",
)
def command(folder: Path, layout: bool, engine: Literal["typst", "latex"]) -> None:
    """Start an exam: write a commented exam.toml and a roster to edit.

    No file is ever overwritten.

    \b
    Examples:
      probgen init midterm
      probgen init midterm --layout
    """
    from probgen.exams.starter import next_steps, write_starter

    click.echo(next_steps(folder, write_starter(folder, engine if layout else None)))
