from pathlib import Path
from typing import Literal

import click


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--layout", is_flag=True, help="Also copy the page layout, to edit.")
@click.option(
    "--engine",
    type=click.Choice(["typst", "latex"]),
    help="Whose layout --layout copies.  [default: typst]",
)
def command(folder: Path, layout: bool, engine: Literal["typst", "latex"] | None) -> None:
    """Start an exam, with an exam.toml and a roster to edit.

    No file is ever overwritten.

    \b
    Examples:
      probgen init midterm
      probgen init midterm --layout
    """
    if engine and not layout:
        raise click.UsageError(
            "--engine goes with --layout. To typeset with LaTeX, give it to `probgen build`."
        )

    from probgen.exams.starter import next_steps, write_starter

    click.echo(next_steps(folder, write_starter(folder, (engine or "typst") if layout else None)))
