"""The shares of CPU time that explain the table's figures."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.course import Course
from benchmarks.processes import run
from benchmarks.table import markdown


def profiles(course: Course) -> Iterator[str]:
    out, students = course.scratch / "profiled", course.students
    yield _profile(
        course, f"`probgen build` for {students:,} students", course.build_arguments(out, students)
    )
    grading = ["grade", str(out), str(course.responses()), "--no-feedback"]
    yield _profile(course, f"`probgen grade` for {students:,} students", grading)
    yield _profile(course, "`probgen show fixed-end-bar`", ["show", "fixed-end-bar"])


def _profile(course: Course, title: str, arguments: list[str]) -> str:
    script, result = Path(__file__).resolve().with_name("stages.py"), course.scratch / "stages.json"
    run(sys.executable, script, result, *arguments, folder=course.scratch)
    seconds: dict[str, float] = json.loads(result.read_text("utf-8"))
    total = sum(seconds.values())
    stages = sorted(seconds, key=seconds.__getitem__, reverse=True)
    rows = ([stage, f"{seconds[stage]:.2f} s", f"{seconds[stage] / total:.0%}"] for stage in stages)
    table = markdown(("stage", "CPU time", "share"), rows)
    return f"{title}, sampled in one process ({total:.1f} s):\n\n{table}"
