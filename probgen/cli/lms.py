"""The commands for learning management systems: `export` and `gradebook`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from probgen.cli.common import PATH, warn

if TYPE_CHECKING:
    from probgen.lms.export import Target

# Gradescope's name for each choice of --show-marks.
_VISIBILITY = {"now": "visible", "due": "after_due_date", "published": "after_published"}

FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("export")
@click.argument("source", metavar="DIR|EXAM", type=PATH)
@click.option(
    "--to",
    "target",
    type=click.Choice(["moodle", "canvas", "gradescope"], case_sensitive=False),
    required=True,
    help="The system that will import it.",
)
@click.option("--out", type=PATH, metavar="FILE", required=True, help="The file: .xml for Moodle, or .zip.")
@click.option(
    "--variants",
    type=int,
    metavar="N",
    help="Variants of each problem.  [default: every paper of DIR, or 20 from an exam file]",
)
@click.option(
    "--show-marks",
    type=click.Choice(list(_VISIBILITY)),
    help="When Gradescope shows marks: at once, after the due date, or once published.  [default: published]",
)
def export(source: Path, target: "Target", out: Path, variants: int | None, show_marks: str | None) -> None:
    """Write an exam for Moodle, Canvas or Gradescope.

    Makes a question bank, a quiz or an autograder from the folder of a built exam, or from an exam file.
    Warnings list any marking rules that the system does not support.

    \b
    Examples:
      probgen export midterm/out --to gradescope --out autograder.zip
      probgen export exam.toml --variants 30 --to moodle --out bank.xml
    """
    from probgen.lms.export import write_export

    export = write_export(source, target, out, variants, _VISIBILITY.get(show_marks or ""))
    for notice in export.notices:
        warn(notice)
    click.echo(f"Wrote {out} for {target.title()}: {export.summary}")


@click.command("gradebook")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--roster", "export", required=True, type=FILE, help="The gradebook, freshly exported.")
@click.option("--out", required=True, type=FILE, help="The file to write and then import.")
@click.option("--column", metavar="NAME", help="The column to fill or add.  [default: the exam's title]")
@click.option("--alone", is_flag=True, help="Leave the other grade columns out of the file.")
def gradebook(folder: Path, export: Path, out: Path, column: str | None, alone: bool) -> None:
    """Put a graded exam's totals into an exported gradebook.

    Takes the file that Canvas, Moodle, Blackboard or Brightspace exported and writes the one that the
    same system imports. Other grades stay as they were, and an absent student stays blank.

    \b
    Example:
      probgen gradebook midterm/out --roster canvas.csv --out upload.csv --column "Midterm 1"
    """
    from probgen.lms.gradebooks.fill import write_gradebook

    filled = write_gradebook(folder, export, out, column, alone=alone)
    for notice in filled.notices:
        warn(notice)
    click.echo(f"Wrote {out} for {filled.system}: {filled.summary}")
