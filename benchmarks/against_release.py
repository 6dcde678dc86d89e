"""`python -m benchmarks.against_release`: this version and an earlier one, side by side."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from benchmarks.course import Course
from benchmarks.measurements import typst_alone
from benchmarks.processes import PROBGEN, run
from benchmarks.table import Row, machine, results_table


def _one_round(release: str, course: Course) -> Iterator[Row]:
    """Each pair is timed back to back, because a machine's speed drifts."""
    commands = {course.scratch / "release": (release,), course.scratch / "current": PROBGEN}

    def row(work: str, seconds: Sequence[float], target: float | None) -> Row:
        return Row(f"{work}, {course.students} students", "the release", seconds[0], seconds[1], target)

    def build(out: Path) -> float:
        arguments = course.build_arguments(out, course.students)
        arguments.remove("--no-solutions")
        return run(*commands[out], *arguments, folder=course.scratch).seconds

    def grade(out: Path, *options: str) -> float:
        copy = shutil.copytree(out, course.scratch / "graded")
        usage = run(*commands[out], "grade", copy, course.responses_to(out), *options, folder=course.scratch)
        shutil.rmtree(copy)
        return usage.seconds

    builds = [*map(build, commands)]
    yield row("build, with solutions", builds, 0.5)
    alone = typst_alone(course, course.scratch / "current", solutions=True)
    yield row("only Typst's share of that build", [builds[0], alone], None)
    yield row("grade, with feedback", [*map(grade, commands)], 0.5)
    yield row("grade, without feedback", [grade(out, "--no-feedback") for out in commands], 2)
    for out in commands:
        shutil.rmtree(out)


@click.command()
@click.argument("release", type=click.Path(exists=True, dir_okay=False, resolve_path=True))
@click.option(
    "--students", type=click.IntRange(1), default=300, help="The size of the class. 300 by default."
)
@click.option("--rounds", type=click.IntRange(1), default=5, help="How often to time each. 5 by default.")
def main(release: str, students: int, rounds: int) -> None:
    """RELEASE is the `probgen` command of an earlier version, installed in an environment of its own."""
    click.echo(f"{machine()} Times are by the wall clock, from the round with the median ratio.\n")
    with tempfile.TemporaryDirectory(prefix="probgen-benchmark-") as name:
        # The first run compiles the bytecode.
        list(_one_round(release, Course(Path(name), 1)))
        timed = [list(_one_round(release, Course(Path(name), students))) for _ in range(rounds)]
    by_work = [sorted(rows, key=lambda row: row.ratio) for rows in zip(*timed, strict=True)]
    click.echo(results_table([rows[rounds // 2] for rows in by_work]))
    for rows in by_work:
        click.echo(f"- {rows[0].work}: the ratio was from {rows[0].ratio:.2f} to {rows[-1].ratio:.2f}.")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.against_release")
