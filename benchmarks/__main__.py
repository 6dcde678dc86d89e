"""`python -m benchmarks`"""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import click

from benchmarks import measurements
from benchmarks.course import Course
from benchmarks.table import Row, machine, results_table

MEASUREMENTS = ("pdflatex", "typst", "mixed", "rebuild", "answers", "start-up", "scale")
HUGE_CLASS = 10_000


@click.command()
@click.option(
    "--students", type=click.IntRange(1), default=300, help="The size of the class. 300 by default."
)
@click.option("--only", type=click.Choice(MEASUREMENTS), multiple=True, help="Measure only these lines.")
@click.option("--rounds", type=click.IntRange(1), default=11, help="How often to time each start-up.")
@click.option("--ten-thousand", is_flag=True, help="Also build and grade 10,000 students (3 GB of disk).")
@click.option("--profile", is_flag=True, help="Also print the shares of CPU time by stage.")
def main(students: int, only: tuple[str, ...], rounds: int, ten_thousand: bool, profile: bool) -> None:
    """Measure probgen against its targets, on an exam of the four main families. Use an idle machine.

    The targets are set for 300 students. PROBGEN_JOBS limits the cores, for probgen and Typst alike.

    \b
    Example:
      python -m benchmarks --students 60 --only typst --profile
    """
    click.echo(f"{machine()} Times are by the wall clock.\n")
    with tempfile.TemporaryDirectory(prefix="probgen-benchmark-") as name:
        scratch = Path(name).resolve()
        course = Course(scratch, students)
        measures: dict[str, Callable[[], Iterator[Row]]] = {
            "pdflatex": lambda: measurements.against_pdflatex(course),
            "typst": lambda: measurements.against_typst(course),
            "mixed": lambda: measurements.mixed_final(course),
            "rebuild": lambda: measurements.one_more_student(course),
            "answers": lambda: measurements.against_pint(course),
            "start-up": lambda: measurements.against_numpy(course, rounds),
            "scale": lambda: measurements.against_small_class(course, Course(scratch, 10 * students)),
        }
        click.echo("Warming up", err=True)
        course.warm_up()
        rows: list[Row] = []
        for line in (line for line in MEASUREMENTS if line in only or not only):
            click.echo(f"Measuring: {line}", err=True)
            rows += measures[line]()
        if ten_thousand:
            click.echo(f"Measuring: {HUGE_CLASS:,} students", err=True)
            rows += measurements.against_small_class(course, Course(scratch, HUGE_CLASS), has_targets=False)
        click.echo(results_table(rows))
        for table in measurements.profiles(course) if profile else ():
            click.echo(f"\n{table}")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
