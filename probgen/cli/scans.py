"""The `scan` command."""

from pathlib import Path

import click

from probgen.cli.common import PATH, warn


@click.command("scan")
@click.argument("folder", metavar="DIR", type=PATH)
@click.argument("files", metavar="FILE...", nargs=-1, type=PATH)
@click.option("--roster", type=PATH, metavar="FILE", help="For an exam in versions: the class list.")
@click.option(
    "--assign",
    multiple=True,
    type=(str, int, str, str),
    metavar="FILE N STUDENT PAGE",
    help="Say that page N of FILE is this page of the student's paper.",
)
@click.option("--ignore", multiple=True, type=(str, int), metavar="FILE N", help="Leave out page N of FILE.")
def scan(
    folder: Path,
    files: tuple[Path, ...],
    roster: Path | None,
    assign: tuple[tuple[str, int, str, str], ...],
    ignore: tuple[tuple[str, int], ...],
) -> None:
    """Read the answers on scanned papers.

    Each FILE is a PDF, TIFF, JPEG, PNG or HEIC file, or a folder or zip of them. Pages may be in any order
    and any way up. They are added to those scanned before, and `probgen grade DIR` marks them all.

    One run takes up to 10,000 pages of 120 million pixels each. A file, and all zips together once they are
    unpacked, may be up to 2 GB.

    \b
    Examples:
      probgen scan midterm stack.pdf
      probgen scan midterm --assign stack.pdf 17 1042 2
    """
    from probgen.exams.scanning.run import ScanOptions, scan_exam, summary_lines

    for line in summary_lines(scan_exam(folder, files, ScanOptions(roster, assign, ignore), warn)):
        click.echo(line)
