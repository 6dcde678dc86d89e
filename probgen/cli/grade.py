"""`probgen grade`"""

from pathlib import Path

import click

from probgen.cli import warn
from probgen.common.process import collect_rarely


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("responses", required=False, type=click.Path(path_type=Path))
@click.option(
    "--exam", metavar="FILE", type=click.Path(path_type=Path), help="Mark by this exam file's settings."
)
@click.option("--tolerance", multiple=True, metavar="[PART=]AMOUNT", help="Such as 2%, 3=2% or '3b=0.5 MPa'.")
@click.option(
    "--drop", multiple=True, metavar="PART", help="Leave a part (2b) or problem (2) out of the marks."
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
@click.option("--repeats", type=click.Choice(["first", "last"]), help="Which of a student's rows counts.")
@click.option("--replace", is_flag=True, help="Count only this file, and no answers from earlier ones.")
@click.option("--no-feedback", is_flag=True, help="Skip the students' feedback PDFs.")
def command(
    folder: Path,
    responses: Path | None,
    exam: Path | None,
    tolerance: tuple[str, ...],
    drop: tuple[str, ...],
    restore: tuple[str, ...],
    override: tuple[tuple[str, str, str], ...],
    note: str,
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
    collect_rarely()
    from probgen.exams.grading.run import GradeOptions, files_to_open, grade_exam, in_columns, what_happened
    from probgen.exams.grading.settings import Adjustments

    adjustments = Adjustments(exam, tolerance, drop, restore)
    options = GradeOptions(adjustments, override, note, repeats, replace, feedback=not no_feedback)
    graded = grade_exam(folder, responses, options, warn)
    for line in (
        *what_happened(folder, graded),
        *in_columns(files_to_open(folder, feedback=options.feedback)),
    ):
        click.echo(line)
