"""`python stages.py FILE ARGUMENTS` runs probgen in one process, and writes where its CPU time went.

It samples the call stack, because a tracing profiler would slow Python but not Typst. It needs Unix.
"""

import json
import os
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import FrameType

SAMPLE_SECONDS = 0.002
# A sample counts for the first stage with a prefix that matches a "module:function" on the call stack.
STAGES = {
    "importing": ("importlib._bootstrap", "_frozen_importlib"),
    "typesetting, in Typst": ("probgen.documents.typst_engine:_compile",),
    "joining the print file": ("probgen.documents.merge_pdfs",),
    "writing files": ("probgen.common.files:write_atomically",),
    "storing and reading the record": ("probgen.exams.record",),
    "writing Typst source": ("probgen.documents.printing",),
    "printing on the terminal": ("probgen.documents.terminal", "rich."),
    "reading and planning templates": ("probgen.problems.format.loading", "probgen.problems.catalogue"),
    "drawing figures": ("probgen.models.axial.figures", "probgen.graphics"),
    "wording problems and solutions": ("probgen.problems.presentation",),
    "solving and confirming keys": ("probgen.models", "probgen.problems.variants.verification"),
    "finding fair numbers": ("probgen.problems.sampling",),
    "marking": ("probgen.exams.grading.grader",),
    "reports": ("probgen.exams.reports",),
}
OTHER = "everything else"


def profile(arguments: list[str]) -> dict[str, float]:
    """CPU seconds by stage."""
    last = time.process_time()
    seconds = defaultdict(float, {"starting Python": last})

    def sample(_: int, frame: FrameType | None) -> None:
        nonlocal last
        spent = time.process_time() - last
        seconds[_stage_of(list(_calls(frame)))] += spent
        last = time.process_time()
        signal.setitimer(signal.ITIMER_PROF, SAMPLE_SECONDS)

    signal.signal(signal.SIGPROF, sample)
    signal.setitimer(signal.ITIMER_PROF, SAMPLE_SECONDS)
    try:
        from probgen.cli import main

        if status := main(arguments, standalone_mode=False):
            sys.exit(status)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return seconds


def _calls(frame: FrameType | None) -> Iterator[str]:
    while frame:
        yield f"{frame.f_globals.get('__name__')}:{frame.f_code.co_name}"
        frame = frame.f_back


def _stage_of(calls: list[str]) -> str:
    stages = (stage for stage, starts in STAGES.items() if any(call.startswith(starts) for call in calls))
    return next(stages, OTHER)


if __name__ == "__main__":
    os.environ["PROBGEN_JOBS"] = "1"
    Path(sys.argv[1]).write_text(json.dumps(profile(sys.argv[2:])), "utf-8")
