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
from itertools import islice
from typing import Any, Generic, Self, TypeVar

from probgen.common.errors import InputError
from probgen.common.process import reduce_garbage_collection

Item = TypeVar("Item")
Result = TypeVar("Result")

# A worker takes about a second to import probgen, so less work than this is done sooner without any.
WORTH_A_POOL_SECONDS = 1.5
_BATCH_SECONDS = 0.1
_LARGEST_BATCH = 32
# Enough to keep this process busy while the workers start.
_MOST_BATCHES_AHEAD = 24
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
    """This process, and others that start when work first proves long enough and end with the block."""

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
        job = _Job(work, items)
        while job.left and not self._pool:
            yield from job.run_here(1).result()
            if self._count > 1 and job.is_worth_a_pool:
                self._pool = _new_pool(self._count - 1)
        if self._pool:
            yield from self._shared(job, self._pool)

    def _shared(self, job: "_Job[Item, Result]", pool: ProcessPoolExecutor) -> Iterator[Result]:
        """This process has its imports and caches already, so it works whenever it would have to wait."""
        batches: deque[Future[list[Result]]] = deque()
        while job.left or batches:
            may_start = job.left and len(batches) < _MOST_BATCHES_AHEAD + 4 * self._count
            size = job.batch_size(self._count)
            if may_start and sum(not batch.done() for batch in batches) < 2 * (self._count - 1):
                batches.append(job.send(size, pool))
            elif may_start and not batches[0].done():
                batches.append(job.run_here(size))
            else:
                yield from batches.popleft().result()


class _Job(Generic[Item, Result]):
    """Hands out the items of one map in order, and learns how long each takes."""

    def __init__(self, work: Callable[[Item], Result], items: Sequence[Item]) -> None:
        self._work, self._items = work, iter(items)
        # Pickled before its first call can fill its caches.
        self._pickled = pickle.dumps(work)
        self.left = len(items)
        self._timed, self._seconds, self._is_warm = 0, 0.0, False

    @property
    def is_worth_a_pool(self) -> bool:
        if self.left < 2 or not self._timed:
            return False
        return self._seconds / self._timed * self.left >= WORTH_A_POOL_SECONDS

    def batch_size(self, processes: int) -> int:
        """Smaller towards the end, so that all processes finish together."""
        in_time = int(_BATCH_SECONDS * self._timed / self._seconds) if self._seconds else 1
        return max(1, min(in_time, _LARGEST_BATCH, self.left // (4 * processes)))

    def send(self, size: int, pool: ProcessPoolExecutor) -> Future[list[Result]]:
        with _ctrl_c_held():
            return pool.submit(_run_batch, self._pickled, self._take(size))

    def run_here(self, size: int) -> Future[list[Result]]:
        """A fault waits in the future for its turn, so that the first in order is always the one raised."""
        batch: Future[list[Result]] = Future()
        started = time.perf_counter()
        try:
            batch.set_result(list(map(self._work, self._take(size))))
        except Exception as error:
            batch.set_exception(error)
        # The first call pays for imports and caches, so it says nothing of the rest.
        if self._is_warm:
            self._timed += size
            self._seconds += time.perf_counter() - started
        self._is_warm = True
        return batch

    def _take(self, size: int) -> list[Item]:
        self.left -= size
        return list(islice(self._items, size))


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


def _new_pool(count: int) -> ProcessPoolExecutor:
    # The processes already fill the cores, so Typst's own threads would only get in each other's way.
    os.environ.setdefault("RAYON_NUM_THREADS", "1")
    # Spawned, as on Windows and macOS: forking a process that has threads can hang.
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), initializer=_start_worker)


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
    reduce_garbage_collection()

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
