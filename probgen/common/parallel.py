"""Mapping a function over items on all cores, with results in order and a progress bar on a terminal."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from importlib import import_module
from itertools import count as counter
from itertools import islice
from typing import Any, Generic, Self, TypeVar

from probgen.common.errors import InputError
from probgen.common.process import reduce_garbage_collection

Item = TypeVar("Item")
Result = TypeVar("Result")

# A worker takes about a second to import probgen, so shorter jobs finish sooner without a pool.
MIN_POOL_SECONDS = 1.5
_BATCH_SECONDS = 0.1
_MAX_BATCH_SIZE = 32
# Enough to keep this process busy while the workers start.
_MAX_BATCHES_AHEAD = 24
# Each worker holds its own typesetter, and Windows allows no more than 61 of them.
_MAX_WORKERS = 16

# Each is given a label, the steps done and their total, in place of a progress bar on the terminal.
progress_listeners: list[Callable[[str, int, int], None]] = []


def core_count() -> int:
    if asked := os.environ.get("PROBGEN_JOBS", "").strip():
        if not asked.isdecimal() or not 1 <= int(asked) <= 60:
            raise InputError(f'PROBGEN_JOBS: should be a number of processes from 1 to 60, not "{asked}".')
        return int(asked)
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MAX_WORKERS)


class Workers:
    """A process pool that starts only when a job is long enough, and stops when the `with` block ends."""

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

    def start(self, module: str) -> None:
        """For a job that is known to be long: the workers import `module` while this process does."""
        if self._count > 1 and not self._pool:
            self._pool = _new_pool(self._count - 1)
            self.prepare(partial(_import, module))

    def prepare(self, work: Callable[[], None]) -> None:
        """Give idle workers, if any have started, work that fills their caches. Its errors are ignored."""
        if self._pool:
            with _sigint_blocked(), suppress(BrokenExecutor):
                for _ in range(self._count - 1):
                    self._pool.submit(work)

    def map(
        self, work: Callable[[Item], Result], items: Iterable[Item], label: str = "", count: int | None = None
    ) -> Iterator[Result]:
        """Yield `work(item)` for each item in order, computing only a little ahead.

        Given their `count`, the items too are made only as they are needed.

        `work` must be picklable: a module's function, a `partial` of one, or a callable object. Each process
        keeps one copy of it for the whole map, so an object can cache expensive values. A progress bar is
        shown only if there is a `label`.
        """
        if count is None:
            count = len(items := list(items))
        advance = self._bars.enter_context(progress(label, count))
        try:
            for result in self._results(_Job(work, items, count)):
                advance()
                yield result
        except BrokenExecutor:
            raise InputError(
                "A worker process ended unexpectedly, perhaps because memory ran out. Run the command again. "
                "If it fails again, set PROBGEN_JOBS=1 to use only one process."
            ) from None
        self._bars.close()

    def _results(self, job: "_Job[Item, Result]") -> Iterator[Result]:
        while job.left and not self._pool:
            yield from job.run_here(1).result()
            if self._count > 1 and job.is_worth_a_pool:
                self._pool = _new_pool(self._count - 1)
        if self._pool:
            yield from self._map_with_pool(job, self._pool)

    def _map_with_pool(self, job: "_Job[Item, Result]", pool: ProcessPoolExecutor) -> Iterator[Result]:
        """Share the job with the pool. This process also runs batches whenever it would otherwise wait."""
        batches: deque[Future[list[Result]]] = deque()
        while job.left or batches:
            may_start = job.left and len(batches) < _MAX_BATCHES_AHEAD + 4 * self._count
            size = job.batch_size(self._count)
            if may_start and sum(not batch.done() for batch in batches) < 2 * (self._count - 1):
                batches.append(job.send(size, pool))
            elif may_start and not batches[0].done():
                batches.append(job.run_here(size))
            else:
                yield from batches.popleft().result()


class _Job(Generic[Item, Result]):
    """The items of one map that are still to do, and the measured time per item."""

    def __init__(self, work: Callable[[Item], Result], items: Iterable[Item], count: int) -> None:
        self._work, self._items = work, iter(items)
        # Pickled before its first call can fill its caches.
        self._pickled = pickle.dumps(work)
        self.left = count
        self._timed, self._seconds, self._is_warm = 0, 0.0, False

    @property
    def is_worth_a_pool(self) -> bool:
        if self.left < 2 or not self._timed:
            return False
        return self._seconds / self._timed * self.left >= MIN_POOL_SECONDS

    def batch_size(self, processes: int) -> int:
        """Batches get smaller towards the end, so that all processes finish together."""
        in_time = int(_BATCH_SECONDS * self._timed / self._seconds) if self._seconds else 1
        return max(1, min(in_time, _MAX_BATCH_SIZE, self.left // (4 * processes)))

    def send(self, size: int, pool: ProcessPoolExecutor) -> Future[list[Result]]:
        with _sigint_blocked():
            return pool.submit(_run_batch, self._pickled, self._take(size))

    def run_here(self, size: int) -> Future[list[Result]]:
        """Run a batch in this process.

        An exception goes in the future, so errors are raised in item order.
        """
        batch: Future[list[Result]] = Future()
        started = time.perf_counter()
        try:
            batch.set_result(list(map(self._work, self._take(size))))
        except Exception as error:
            batch.set_exception(error)
        # The first call includes imports and empty caches, so it is not timed.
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
    """Show a temporary progress bar on a terminal. Yields a function to call after each step."""
    if label and progress_listeners:
        steps = counter()

        def tell() -> None:
            done = next(steps)
            for listener in progress_listeners:
                listener(label, done, total)

        tell()
        yield tell
        return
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
    # The processes already use every core, so Typst's own threads would only slow them down.
    os.environ.setdefault("RAYON_NUM_THREADS", "1")
    # Spawned, as on Windows and macOS: forking a process that has threads can hang.
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), initializer=_start_worker)


@contextmanager
def _sigint_blocked() -> Iterator[None]:
    """Block SIGINT. A worker started now inherits this, so Ctrl-C during its imports prints no traceback."""
    if sys.platform == "win32":
        yield
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker() -> None:
    """Make a worker ignore Ctrl-C, and exit when its parent does, even if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    reduce_garbage_collection()

    def wait_then_exit() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait_then_exit, daemon=True).start()


def _import(module: str) -> None:
    import_module(module)


def _run_batch(pickled: bytes, items: Sequence[Any]) -> list[Any]:
    return list(map(_unpickled(pickled), items))


@lru_cache(maxsize=1)
def _unpickled(pickled: bytes) -> Callable[[Any], Any]:
    work: Callable[[Any], Any] = pickle.loads(pickled)
    return work
