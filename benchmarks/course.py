"""A sample class that takes the benchmark's exam."""

import csv
import shutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random

from benchmarks.processes import PROBGEN, Usage, run
from probgen.exams.record import KeyRow, open_exam

EXAM_FILE = Path(__file__).resolve().with_name("exam.toml")
# The share of answers of each sort.
ANSWER_SHARES = {"right": 0.3, "right with its unit": 0.15, "wrong": 0.45, "wrong sign": 0.05, "blank": 0.05}


@dataclass(frozen=True)
class Course:
    """`first_build` and `grading` each run once, when first asked for."""

    scratch: Path
    students: int

    @property
    def out(self) -> Path:
        return self.scratch / f"class-{self.students}"

    @cached_property
    def first_build(self) -> Usage:
        return self.build(self.out, self.students)

    @cached_property
    def grading(self) -> Usage:
        return run(*PROBGEN, "grade", self.out, self.responses(), "--no-feedback", folder=self.scratch)

    def warm_up(self) -> None:
        """Run once with one student, so that no measurement includes compiling bytecode."""
        sample = Course(self.scratch, 1)
        _ = sample.grading
        shutil.rmtree(sample.out)

    def build_with_one_more(self) -> Usage:
        copy = shutil.copytree(self.built(), self.scratch / "one-more")
        return self.build(copy, self.students + 1)

    def build(self, out: Path, students: int) -> Usage:
        return run(*PROBGEN, *self.build_arguments(out, students), folder=self.scratch)

    def build_arguments(self, out: Path, students: int) -> list[str]:
        rows = ([f"{100_000 + number}", f"Sample Student {number:05}"] for number in range(1, students + 1))
        roster = self._sheet("roster.csv", ["student_id", "name"], rows)
        return ["build", str(EXAM_FILE), "--roster", str(roster), "--out", str(out), "--no-solutions"]

    def built(self) -> Path:
        _ = self.first_build
        return self.out

    def responses(self) -> Path:
        return self.responses_to(self.built())

    def responses_to(self, folder: Path) -> Path:
        exam, random = open_exam(folder), Random(1)

        def rows() -> Iterator[list[str]]:
            for entry in exam.index.papers:
                typed = {key.part: _answer(key, random) for key in entry.keys}
                yield [entry.id, *(typed.get(column, "") for column in exam.columns)]

        return self._sheet("responses.csv", ["student_id", *exam.columns], rows())

    def _sheet(self, name: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> Path:
        with (self.scratch / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([head, *rows])
        return self.scratch / name


def _answer(key: KeyRow, random: Random) -> str:
    (kind,) = random.choices(list(ANSWER_SHARES), list(ANSWER_SHARES.values()))
    if kind == "blank":
        return ""
    try:
        value = float(key.value)
    except ValueError:
        return key.value
    factor = {"wrong": random.uniform(0.4, 2.5), "wrong sign": -1}.get(kind, 1)
    return f"{value * factor:.4g}" + f" {key.unit}" * (kind == "right with its unit")
