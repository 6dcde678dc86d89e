"""The benchmark's results as Markdown tables."""

import os
import platform
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import psutil

from probgen.common.parallel import core_count


@dataclass(frozen=True)
class Row:
    """`baseline` and `measured` are in `unit`. `target` is a ratio: a speed-up if `faster`, else a limit."""

    work: str
    against: str
    baseline: float
    measured: float
    target: float | None
    unit: str = "s"
    faster: bool = False
    method: str = ""

    @property
    def ratio(self) -> float:
        return self.baseline / self.measured if self.faster else self.measured / self.baseline

    def cells(self) -> list[str]:
        times = "times faster" if self.faster else "times"
        baseline, measured = (f"{_figures(value)} {self.unit}" for value in (self.baseline, self.measured))
        cells = [self.work, f"{self.against}: {baseline}", measured, f"{_figures(self.ratio)} {times}"]
        if self.target is None:
            return [*cells, "none", ""]
        is_met = self.ratio >= self.target if self.faster else self.ratio <= self.target
        target = f"{'at least' if self.faster else 'at most'} {self.target:g} {times}"
        return [*cells, target, "met" if is_met else "**not met**"]


def results_table(rows: Sequence[Row]) -> str:
    table = markdown(("work", "baseline", "measured", "ratio", "target", "result"), map(Row.cells, rows))
    return "\n".join([table, "", *(f"- {row.method}" for row in rows if row.method)])


def markdown(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (head, ["---"] * len(head), *rows))


def machine() -> str:
    busy = psutil.cpu_percent(interval=0.5)
    return (
        f"Machine: {_processor()}, {core_count()} of {os.cpu_count()} cores used, "
        f"{busy:.0f}% busy beforehand, {psutil.virtual_memory().total / 1e9:.0f} GB of memory, "
        f"{platform.system()}, Python {platform.python_version()}, Typst {version('typst')}."
    )


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text("utf-8").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _figures(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
