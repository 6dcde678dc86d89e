"""How soon the command answers."""

import sys
from collections.abc import Iterator
from statistics import median

from benchmarks.course import Course
from benchmarks.processes import PROBGEN, run
from benchmarks.table import Row

FAMILIES = ("compound-column", "three-pillar-platform", "thermal-rail", "fixed-end-bar")


def against_numpy(course: Course, rounds: int) -> Iterator[Row]:
    commands = {"numpy": (sys.executable, "-c", "import numpy"), "help": (*PROBGEN, "--help")}
    commands |= {family: (*PROBGEN, "show", family) for family in FAMILIES}
    seconds: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(1 + rounds):
        for name, command in commands.items():
            seconds[name].append(run(*command, folder=course.scratch).seconds)
    typical = {name: 1000 * median(times[1:]) for name, times in seconds.items()}
    slowest = max(FAMILIES, key=typical.__getitem__)
    method = (
        f"Start-up is the median of {rounds} runs of each command in turn, after one to warm up. "
        "`show` is timed on each of the four families, and the slowest counts."
    )
    against = '`python -c "import numpy"`'
    yield Row("`probgen --help`", against, typical["numpy"], typical["help"], 1.5, "ms", method=method)
    yield Row(f"`probgen show {slowest}`", against, typical["numpy"], typical[slowest], 4, "ms")
