"""Runs a template from the browser in a process of its own, with limits on its time and memory.

So a slow or huge template cannot hold up the site. It can be set only after it has passed its check here.
"""

import os
import pickle
import subprocess
import sys
from base64 import b64decode
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import BoundedSemaphore
from typing import Any, ParamSpec, TypeVar, cast

from probgen.common.errors import CheckError, InputError
from probgen.problems.checking import check_template
from probgen.problems.format.loading import load_template
from probgen.problems.preview import one_variant
from probgen.problems.record import Problem

MAX_SECONDS = 40
MAX_MEMORY_BYTES = 2 << 30
VARIANTS_CHECKED = 10
BUSY = "The site is checking other templates. Try again in a moment."
# Each trial holds one of a worker's few threads while it runs, so more are refused instead of queued.
_running = BoundedSemaphore(2)

P = ParamSpec("P")
R = TypeVar("R")


class Busy(InputError):
    """No trial was started, so nothing is known about the template."""


@dataclass(frozen=True)
class Preview:
    problem: Problem
    systems: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def preview(path: Path, variant: int, units: str, check: bool) -> Preview:
    template, warnings = load_template(str(path)), []
    for system in template.systems_to_check if check else ():
        report = check_template(template, system, VARIANTS_CHECKED)
        if report.errors:
            raise CheckError(report.errors[0])
        warnings += report.warnings
        if names := ", ".join(report.computed_once):
            warnings.append(f"These keys were computed only once, so check them yourself: {names}.")
    _, problem = one_variant(str(path), str(variant), units if units in template.systems else None, (), ())
    return Preview(problem, template.systems, tuple(dict.fromkeys(warnings)))


def picture(content: bytes) -> bytes:
    """The PNG or JPEG file that papers would show."""
    # Pillow is slow to import, and most templates have no picture.
    from probgen.graphics.pictures import read_picture

    return b64decode(read_picture(content).base64)


def isolated(work: Callable[P, R], *arguments: P.args, **named: P.kwargs) -> R:
    """Return `work(…)` from another process. Whatever goes wrong there is raised as an InputError."""
    if not _running.acquire(blocking=False):
        raise Busy(BUSY)
    try:
        finished = subprocess.run(
            [sys.executable, "-P", "-m", "probgen.web.authoring"],
            input=pickle.dumps((work, arguments, named)),
            stdout=subprocess.PIPE,
            timeout=MAX_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"It was stopped after {MAX_SECONDS} seconds. Use fewer choices, or easier conditions."
        ) from None
    finally:
        _running.release()
    if finished.returncode:
        raise InputError("It needs too much memory, or met a fault in probgen. Undo your last change.")
    result = pickle.loads(finished.stdout)
    if isinstance(result, InputError):
        raise result
    return cast(R, result)


def main() -> None:
    if sys.platform != "win32":
        import resource

        os.nice(5)
        # The limit on processor time ends this process even if the site was killed meanwhile.
        for kind, most in ((resource.RLIMIT_DATA, MAX_MEMORY_BYTES), (resource.RLIMIT_CPU, 2 * MAX_SECONDS)):
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (most, most))
    work, arguments, named = pickle.load(sys.stdin.buffer)
    try:
        result: Any = work(*arguments, **named)
    except (InputError, CheckError) as error:
        result = InputError(str(error))
    pickle.dump(result, sys.stdout.buffer)
