"""The commands for exams: `demo`, `init`, `build`, `key` and `grade`."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from probgen.cli.common import PATH, PdfFile, warn
from probgen.common.process import reduce_garbage_collection

if TYPE_CHECKING:
    from graders.marks import Policy
    from probgen.exams.build.run import BuildReport

# Building or grading this many papers is sure to need every core.
_LARGE_CLASS = 100

_engine_option = click.option(
    "--engine",
    type=click.Choice(["typst", "latex"]),
    default="typst",
    show_default=True,
    help="What makes the PDFs. latex needs TeX installed.",
)


@click.command("demo")
@click.argument("folder", metavar="[DIR]", required=False, type=PATH)
def demo(folder: Path | None) -> None:
    """Build and grade an exam for a sample class.

    The files go in DIR, or in probgen-demo. Nothing of yours is overwritten.

    \b
    Example:
      probgen demo
    """
    from probgen.exams.demo import USUAL_FOLDER, run_demo

    for line in run_demo(folder or Path(USUAL_FOLDER), warn):
        click.echo(line)


@click.command("init")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--layout", is_flag=True, help="Also copy the page layout, to edit.")
@click.option(
    "--engine",
    type=click.Choice(["typst", "latex"]),
    help="The engine whose layout is copied.  [default: typst]",
)
@click.option(
    "--topic",
    "topics",
    multiple=True,
    help="Draft an exam on this topic, family or chapter. Repeat it for more.",
)
@click.option("--minutes", type=click.IntRange(1, 600), help="The length of the drafted exam.  [default: 50]")
def init(
    folder: Path,
    layout: bool,
    engine: Literal["typst", "latex"] | None,
    topics: tuple[str, ...],
    minutes: int | None,
) -> None:
    """Start an exam, with an exam.toml and a roster to edit.

    No file is ever overwritten.

    \b
    Examples:
      probgen init midterm
      probgen init midterm --layout
      probgen init midterm --topic thermal --topic "rigid bar" --minutes 50
    """
    if engine and not layout:
        raise click.UsageError(
            "--engine goes with --layout. To typeset with LaTeX, give it to `probgen build`."
        )

    from probgen.exams.starter import draft_problems, next_steps, write_starter

    problems = draft_problems(topics, minutes or 50) if topics or minutes else ()
    click.echo(next_steps(folder, write_starter(folder, (engine or "typst") if layout else None, problems)))


@click.command("build")
@click.argument("exam", type=PATH)
@click.option("--roster", type=PATH, metavar="FILE", help="The class list: a paper for each student.")
@click.option("--keep-dropped", is_flag=True, help="Give papers to dropped and waitlisted students too.")
@click.option("--id-column", metavar="COLUMN", help="The roster's ids, by heading or letter; or 'none'.")
@click.option(
    "--name-column", metavar="COLUMN", multiple=True, help="The roster's names. Twice for first and last."
)
@click.option("--first-row", type=click.IntRange(1), metavar="N", help="The row of the first student.")
@click.option("--versions", type=int, metavar="N", help="In place of a roster: N papers named A, B, ...")
@click.option("--out", type=PATH, metavar="DIR", required=True, help="The folder for this exam.")
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["pdf", "tex"]),
    default="pdf",
    show_default=True,
    help="tex writes LaTeX source to edit, and needs no TeX.",
)
@_engine_option
@click.option("--no-solutions", is_flag=True, help="Leave out the worked solutions.")
@click.option("--force", is_flag=True, help="Allow an edit to change papers that were already issued.")
def build(
    exam: Path,
    roster: Path | None,
    keep_dropped: bool,
    id_column: str | None,
    name_column: tuple[str, ...],
    first_row: int | None,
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
    if not roster and (keep_dropped or id_column or name_column or first_row):
        raise click.UsageError("--keep-dropped, --id-column, --name-column and --first-row go with --roster.")

    reduce_garbage_collection()
    from probgen.classfiles.roster_columns import Columns
    from probgen.classfiles.rosters import read_roster
    from probgen.common.parallel import Workers

    columns = Columns(id_column or "", name_column, first_row)
    listed = read_roster(roster, columns, keep_dropped=keep_dropped) if roster else None
    for notice in listed.notices if listed else ():
        warn(notice)
    students = listed.students if listed else None
    with Workers() as workers:
        if (versions or len(students or ())) >= _LARGE_CLASS and not (out / "papers").exists():
            workers.start("probgen.exams.build.run")
        from probgen.exams.build.run import BuildOptions, build_exam

        options = BuildOptions(file_format, engine, not no_solutions, force)
        report = build_exam(exam, out, students=students, versions=versions, options=options, workers=workers)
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
        "solutions": "a worked solution for each paper" if has_solutions else "",
        "key.csv": "the answers; `probgen key` prints them",
        "responses-blank.csv": "to fill in with students' answers, for `probgen grade`",
    }
    width = len(str(report.exam.folder / "responses-blank.csv"))
    for name, purpose in files.items():
        if purpose:
            click.echo(f"  {report.exam.folder / name!s:<{width}}  {purpose}")


@click.command("key")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--out", type=PdfFile(), metavar="FILE", help="The PDF to write.  [default: DIR/key.pdf]")
@_engine_option
def key(folder: Path, out: Path | None, engine: Literal["typst", "latex"]) -> None:
    """Print the answers to all papers on a few pages.

    \b
    Example:
      probgen key midterm
    """
    from probgen.exams.key_file import write_key

    click.echo(f"Wrote {write_key(folder, out, engine, warn)}, with a row of answers for each paper.")


@click.command("grade")
@click.argument("folder", metavar="DIR", type=PATH)
@click.argument("responses", required=False, type=PATH)
@click.option("--exam", metavar="FILE", type=PATH, help="Mark with the settings in this exam file.")
@click.option("--tolerance", multiple=True, metavar="[PART=]AMOUNT", help="Such as 2%, 3=2% or '3b=0.5 MPa'.")
@click.option(
    "--drop", multiple=True, metavar="PART", help="Leave a part (2b) or problem (2) out of the marks."
)
@click.option(
    "--policy",
    type=click.Choice(["fair", "strict", "generous", "legacy"]),
    help="How much partial credit to give.",
)
@click.option("--restore", multiple=True, metavar="PART", help="Count a dropped part or problem again.")
@click.option(
    "--override",
    multiple=True,
    nargs=3,
    metavar="STUDENT PART MARK",
    help="Set one mark: right, wrong, points, 50% or clear.",
)
@click.option("--note", default="", help="What to tell the student about an override.")
@click.option(
    "--repeats", type=click.Choice(["first", "last"]), help="Which row counts if a student has several."
)
@click.option(
    "--hand-points", is_flag=True, help="Take numbers in the columns of hand-marked parts as their points."
)
@click.option("--replace", is_flag=True, help="Count only this file, and no answers from earlier ones.")
@click.option("--no-feedback", is_flag=True, help="Skip the students' feedback PDFs.")
def grade(
    folder: Path,
    responses: Path | None,
    exam: Path | None,
    tolerance: tuple[str, ...],
    drop: tuple[str, ...],
    policy: "Policy | None",
    restore: tuple[str, ...],
    override: tuple[tuple[str, str, str], ...],
    note: str,
    hand_points: bool,
    repeats: str | None,
    replace: bool,
    no_feedback: bool,
) -> None:
    """Mark answers; write grades, feedback and a report.

    RESPONSES is a CSV file, a workbook, or a folder with a file for each student. Answers, decisions and
    changes to the marking are kept in DIR, so a later file need hold only late students, and grading again
    needs no file at all.

    \b
    Example:
      probgen grade midterm responses.csv
      probgen grade midterm --tolerance 2% --drop 3b
      probgen grade midterm --override 1042 2a 1.5 --note "Right method."
    """
    reduce_garbage_collection()
    from probgen.common.parallel import Workers

    with Workers() as workers:
        if responses and len(list(folder.glob("papers/*"))) >= _LARGE_CLASS:
            workers.start("probgen.exams.grading.grader")
        from probgen.exams.grading.outputs import files_to_open, in_columns, summary_lines
        from probgen.exams.grading.run import GradeOptions, grade_exam
        from probgen.exams.grading.settings import Adjustments

        adjustments = Adjustments(exam, tolerance, drop, restore, policy)
        options = GradeOptions(adjustments, override, note, repeats, replace, not no_feedback, hand_points)
        graded = grade_exam(folder, responses, options, warn, workers)
    for line in (
        *summary_lines(folder, graded),
        *in_columns(files_to_open(folder, feedback=options.feedback)),
    ):
        click.echo(line)
