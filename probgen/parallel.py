"""Long work on every core, with a progress bar on a terminal. Results come in order, whatever the cores."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import Any, Self, TypeVar

from probgen.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

# A worker takes about a second to import probgen, so less work than this is done sooner without any.
WORTH_A_POOL_SECONDS = 2.0
_BATCH_SECONDS = 0.1
_LARGEST_BATCH = 32
# Each worker holds its own typesetter, and Windows allows no more than 61 of them.
_MOST_WORKERS = 16


def core_count() -> int:
    if asked := os.environ.get("PROBGEN_JOBS", "").strip():
        if not asked.isdecimal() or not 1 <= int(asked) <= 60:
            raise InputError(f'PROBGEN_JOBS: should be a number of processes from 1 to 60, not "{asked}".')
        return int(asked)
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_WORKERS)


class Workers:
    """Processes that start when work first proves long enough, and end with the `with` block."""

    def __init__(self, count: int | None = None) -> None:
        # A daemon process may have no children.
        self._count = 1 if multiprocessing.current_process().daemon else count or core_count()
        self._pool: ProcessPoolExecutor | None = None
        self._bars = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._bars.close()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def map(self, work: Callable[[Item], Result], items: Sequence[Item], label: str = "") -> Iterator[Result]:
        """`work(item)` for each item, computed only a little ahead of the reader. No `label`, no bar.

        `work` must pickle: a module's function, a `partial` of one, or a callable object. A process keeps one
        copy of it for the whole map, so an object can hold what is dear to make in a `cached_property`.
        """
        advance = self._bars.enter_context(progress(label, len(items)))
        try:
            for result in self._results(work, items):
                advance()
                yield result
        except BrokenExecutor:
            raise InputError(
                "A worker process ended unexpectedly, perhaps for want of memory. Run this again, with fewer "
                "processes if need be: set PROBGEN_JOBS=1."
            ) from None
        self._bars.close()

    def _results(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        # Pickled before its first call can fill its caches.
        pickled = pickle.dumps(work)
        done, spent = 0, 0.0
        while done < len(items) and not (self._pool or self._is_worth_a_pool(done, spent, len(items) - done)):
            started = time.perf_counter()
            result = work(items[done])
            # The first call pays for imports and caches, so it says nothing of the rest.
            spent += (time.perf_counter() - started) * bool(done)
            done += 1
            yield result
        if done < len(items):
            each = spent / (done - 1) if spent else _BATCH_SECONDS / 4
            size = max(1, min(int(_BATCH_SECONDS / each), _LARGEST_BATCH))
            yield from self._shared(pickled, items[done:], size)

    def _is_worth_a_pool(self, done: int, spent: float, left: int) -> bool:
        return self._count > 1 and done > 1 and left > 1 and spent / (done - 1) * left >= WORTH_A_POOL_SECONDS

    def _shared(self, pickled: bytes, items: Sequence[Item], size: int) -> Iterator[Any]:
        # Spawned, as on Windows and macOS: forking a process that has threads can hang.
        context = multiprocessing.get_context("spawn")
        self._pool = self._pool or ProcessPoolExecutor(self._count, context, initializer=_start_worker)
        pending: deque[Future[list[Any]]] = deque()
        for start in range(0, len(items), size):
            with _ctrl_c_held():
                pending.append(self._pool.submit(_run_batch, pickled, items[start : start + size]))
            if len(pending) > 4 * self._count:
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()


def parallel_map(work: Callable[[Item], Result], items: Sequence[Item], label: str = "") -> Iterator[Result]:
    """`Workers.map`, for a command that has only one long stage."""
    with Workers() as workers:
        yield from workers.map(work, items, label)


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each of `total` steps. The bar leaves nothing behind."""
    if not (label and total > 1 and sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn())
    console = Console(stderr=True)
    with Progress(
        *columns, TimeRemainingColumn(), console=console, transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda: bar.advance(task)


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A worker that starts meanwhile inherits this, so it prints no traceback while still importing."""
    if sys.platform == "win32":
        yield
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The workers already fill the cores, so Typst's own threads would only get in each other's way.
    os.environ.setdefault("RAYON_NUM_THREADS", "1")

    def wait_then_exit() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait_then_exit, daemon=True).start()


def _run_batch(pickled: bytes, items: Sequence[Any]) -> list[Any]:
    return list(map(_unpickled(pickled), items))


@lru_cache(maxsize=1)
def _unpickled(pickled: bytes) -> Callable[[Any], Any]:
    work: Callable[[Any], Any] = pickle.loads(pickled)
    return work
