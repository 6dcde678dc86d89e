from pathlib import Path
from typing import Literal

import click


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--layout",
    type=click.Choice(["typst", "latex"]),
    is_flag=False,
    flag_value="typst",
    help="Also copy the page layout to edit: Typst's, or with 'latex' the one for LaTeX.",
)
def command(folder: Path, layout: Literal["typst", "latex"] | None) -> None:
    """Start an exam: write a commented exam.toml and a roster to edit.

    No file is ever overwritten.

    \b
    Examples:
      probgen init midterm
      probgen init midterm --layout
    """
    from probgen.exams.starter import next_steps, write_starter

    click.echo(next_steps(folder, write_starter(folder, layout)))
