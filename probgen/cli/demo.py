"""`probgen demo`"""

from pathlib import Path

import click

from probgen.cli import warn


@click.command()
@click.argument("folder", metavar="[DIR]", required=False, type=click.Path(path_type=Path))
def command(folder: Path | None) -> None:
    """Build and grade an exam for a sample class.

    The files go in DIR, or in probgen-demo. Nothing of yours is overwritten.

    \b
    Example:
      probgen demo
    """
    from probgen.exams.demo import USUAL_FOLDER, run_demo

    for line in run_demo(folder or Path(USUAL_FOLDER), warn):
        click.echo(line)
