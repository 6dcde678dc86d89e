"""Measuring the time and memory of a command, including its child processes."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

MEMORY_SAMPLE_SECONDS = 0.2
PROBGEN = (sys.executable, "-m", "probgen")


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int = 0


def run(*command: str | Path, folder: Path) -> Usage:
    # Allow bytecode caching, as an installed package has.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    ended, samples = threading.Event(), [0]

    def watch_memory(process_id: int) -> None:
        while not ended.wait(MEMORY_SAMPLE_SECONDS):
            samples.append(_resident_bytes(process_id))

    with tempfile.TemporaryFile() as output:
        started, cpu_before = time.perf_counter(), _children_cpu_seconds()
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
        threading.Thread(target=watch_memory, args=[process.pid], daemon=True).start()
        status = process.wait()
        seconds = time.perf_counter() - started
        ended.set()
        if status:
            output.seek(0)
            raise RuntimeError(f"{command} failed:\n{output.read().decode(errors='replace')[-3000:]}")
    return Usage(seconds, _children_cpu_seconds() - cpu_before, max(samples))


def _children_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _resident_bytes(process_id: int) -> int:
    """Sum the resident memory of a process tree. Shared pages count once for each, so this overestimates."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process_id)
        for process in (parent, *parent.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
    return total
