"""`probgen gradebook`: an exam's totals in the file that the course's gradebook imports."""

from pathlib import Path

import click

from probgen.cli import warn

FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("gradebook")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--roster", "export", required=True, type=FILE, help="The gradebook, freshly exported.")
@click.option("--out", required=True, type=FILE, help="The file to write and then import.")
@click.option("--column", metavar="NAME", help="The column to fill or add.  [default: the exam's title]")
@click.option("--alone", is_flag=True, help="Leave the other grade columns out of the file.")
def command(folder: Path, export: Path, out: Path, column: str | None, alone: bool) -> None:
    """Put a graded exam's totals into an exported gradebook.

    Takes the file that Canvas, Moodle, Blackboard or Brightspace exported and writes the one that the
    same system imports. Other grades stay as they were, and an absent student stays blank.

    \b
    Example:
      probgen gradebook midterm/out --roster canvas.csv --out upload.csv --column "Midterm 1"
    """
    from probgen.lms.gradebooks.posting import write_gradebook

    filled = write_gradebook(folder, export, out, column, alone=alone)
    for notice in filled.notices:
        warn(notice)
    click.echo(f"Wrote {out} for {filled.system}: {filled.summary}")
