from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from probgen.cli import warn
from probgen.common.process import collect_rarely

if TYPE_CHECKING:
    from probgen.exams.build.run import BuildReport

_PATH = click.Path(path_type=Path)


@click.command("build")
@click.argument("exam", type=_PATH)
@click.option("--roster", type=_PATH, metavar="FILE", help="The class list: a paper for each student.")
@click.option("--versions", type=int, metavar="N", help="In place of a roster: N papers named A, B, ...")
@click.option("--out", type=_PATH, metavar="DIR", required=True, help="The folder for this exam.")
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["pdf", "tex"]),
    default="pdf",
    show_default=True,
    help="tex writes LaTeX source to edit, and needs no TeX.",
)
@click.option(
    "--engine",
    type=click.Choice(["typst", "latex"]),
    default="typst",
    show_default=True,
    help="What makes the PDFs. latex needs TeX installed.",
)
@click.option("--no-solutions", is_flag=True, help="Leave out the worked solutions.")
@click.option("--force", is_flag=True, help="Allow an edit to change papers that were already issued.")
def command(
    exam: Path,
    roster: Path | None,
    versions: int | None,
    out: Path,
    file_format: Literal["pdf", "tex"],
    engine: Literal["typst", "latex"],
    no_solutions: bool,
    force: bool,
) -> None:
    """Make each student a paper, with key and solutions.

    Build again into the same folder to add a late student: nobody else's paper changes.

    \b
    Examples:
      probgen build exam.toml --roster roster.csv --out midterm
      probgen build exam.toml --versions 4 --out quiz --format tex
    """
    if (roster is None) == (versions is None):
        raise click.UsageError("Give either --roster FILE or --versions N.")

    collect_rarely()
    from probgen.classfiles.rosters import read_roster
    from probgen.exams.build.run import BuildOptions, build_exam

    listed = read_roster(roster) if roster else None
    for notice in listed.notices if listed else ():
        warn(notice)
    options = BuildOptions(file_format, engine, not no_solutions, force)
    report = build_exam(
        exam, out, students=listed.students if listed else None, versions=versions, options=options
    )
    for notice in report.notices:
        warn(notice)
    _summarise(report, file_format, not no_solutions)


def _summarise(report: "BuildReport", file_format: str, has_solutions: bool) -> None:
    total, issued = len(report.exam.paper_ids), len(report.issued)
    count = f"{total} paper{'s' * (total > 1)}"
    if issued == total:
        click.echo(f"Issued {count}.")
    elif issued:
        click.echo(f"Issued {issued} more, which makes {count}. The others are as they were issued.")
    elif report.written:
        click.echo(f"{count}, as issued before. Files brought up to date: {len(report.written)}.")
    else:
        click.echo(f"{count}, as issued before. Everything is up to date.")
    files = {
        "papers.pdf": "all papers, to print" if file_format == "pdf" else "",
        "papers": "each paper" + " as LaTeX source" * (file_format == "tex"),
        "solutions": "each paper, worked" if has_solutions else "",
        "key.csv": "the answers",
        "responses-blank.csv": "to fill in with students' answers, for `probgen grade`",
    }
    width = len(str(report.exam.folder / "responses-blank.csv"))
    for name, purpose in files.items():
        if purpose:
            click.echo(f"  {report.exam.folder / name!s:<{width}}  {purpose}")
