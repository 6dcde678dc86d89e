"""`probgen export`: an exam as the file that Moodle, Canvas or Gradescope imports."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from probgen.cli import warn

if TYPE_CHECKING:
    from probgen.lms.exporting import Target

_PATH = click.Path(path_type=Path)
# Gradescope's name for each.
_VISIBILITY = {"now": "visible", "due": "after_due_date", "published": "after_published"}


@click.command("export")
@click.argument("source", metavar="DIR|EXAM", type=_PATH)
@click.option(
    "--to",
    "target",
    type=click.Choice(["moodle", "canvas", "gradescope"], case_sensitive=False),
    required=True,
    help="The system that will import it.",
)
@click.option("--out", type=_PATH, metavar="FILE", required=True, help="The file: .xml for Moodle, or .zip.")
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
def command(source: Path, target: "Target", out: Path, variants: int | None, show_marks: str | None) -> None:
    """Write an exam for Moodle, Canvas or Gradescope.

    Makes a question bank, a quiz or an autograder from the folder of a built exam, or from an exam file.
    Warnings say what the system cannot express.

    \b
    Examples:
      probgen export midterm/out --to gradescope --out autograder.zip
      probgen export exam.toml --variants 30 --to moodle --out bank.xml
    """
    from probgen.lms.exporting import write_export

    export = write_export(source, target, out, variants, _VISIBILITY.get(show_marks or ""))
    for notice in export.notices:
        warn(notice)
    click.echo(f"Wrote {out} for {target.title()}: {export.summary}")
