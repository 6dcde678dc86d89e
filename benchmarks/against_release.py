"""`python -m benchmarks.against_release`: this version and an earlier one, side by side."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from benchmarks.course import Course
from benchmarks.processes import PROBGEN, run
from benchmarks.table import Row, machine, results_table


def _seconds(command: Sequence[str], course: Course) -> Iterator[float]:
    """The times of a build with solutions, of grading with feedback, and of grading without it."""
    arguments = course.build_arguments(course.out, course.students)
    arguments.remove("--no-solutions")
    yield run(*command, *arguments, folder=course.scratch).seconds
    responses, copy = course.responses_to(course.out), shutil.copytree(course.out, course.scratch / "copy")
    yield run(*command, "grade", course.out, responses, folder=course.scratch).seconds
    yield run(*command, "grade", copy, responses, "--no-feedback", folder=course.scratch).seconds
    for folder in (course.out, copy):
        shutil.rmtree(folder)


@click.command()
@click.argument("release", type=click.Path(exists=True, dir_okay=False, resolve_path=True))
@click.option(
    "--students", type=click.IntRange(1), default=300, help="The size of the class. 300 by default."
)
def main(release: str, students: int) -> None:
    """RELEASE is the `probgen` command of an earlier version, installed in an environment of its own."""
    click.echo(f"{machine()} Times are by the wall clock.\n")
    with tempfile.TemporaryDirectory(prefix="probgen-benchmark-") as name:
        times = []
        for command in ((release,), PROBGEN):
            # The first run compiles the bytecode.
            list(_seconds(command, Course(Path(name), 1)))
            times.append(list(_seconds(command, Course(Path(name), students))))
    works = {"build, with solutions": 0.5, "grade, with feedback": 0.5, "grade, without feedback": 2}
    rows = [
        Row(f"{work}, {students} students", "the release", before, after, target)
        for (work, target), before, after in zip(works.items(), *times, strict=True)
    ]
    click.echo(results_table(rows))


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.against_release")
