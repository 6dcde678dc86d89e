import io
import multiprocessing
import os
import subprocess
import sys
from functools import partial
from math import sqrt
from operator import call, length_hint

import pytest
from filelock import FileLock

from probgen.common import parallel
from probgen.common.errors import InputError
from probgen.common.parallel import Workers, parallel_map
from probgen.expressions.quantities import parse_quantity


@pytest.fixture
def always_a_pool(monkeypatch):
    monkeypatch.setattr(parallel, "MIN_POOL_SECONDS", 0)
    monkeypatch.setenv("PROBGEN_JOBS", "2")


def test_a_small_job_starts_no_process(monkeypatch):
    monkeypatch.setattr(parallel, "MIN_POOL_SECONDS", float("inf"))
    assert set(Workers(4).map(call, [os.getpid] * 50)) == {os.getpid()}


def test_workers_can_be_started_before_there_is_a_job():
    with Workers(2) as workers:
        workers.start("probgen.expressions.quantities")
        (child,) = multiprocessing.active_children()
        assert child.pid in set(workers.map(call, [os.getpid] * 5))
    assert not multiprocessing.active_children()


def test_workers_keep_the_order_pass_on_errors_and_end_with_the_block(always_a_pool):
    with Workers() as workers:
        assert list(workers.map(sqrt, [n * n for n in range(500)])) == list(range(500))
        assert len({os.getpid(), *workers.map(call, [os.getpid] * 50)}) == 2
        with pytest.raises(InputError, match='cannot read "x"'):
            list(workers.map(parse_quantity, ["1 m", "x", *["y"] * 50]))
    assert not multiprocessing.active_children()


def test_items_with_a_count_are_made_only_a_little_ahead(always_a_pool):
    squares = iter([n * n for n in range(10_000)])
    with Workers() as workers:
        results = workers.map(sqrt, squares, count=10_000)
        assert [next(results) for _ in range(100)] == list(range(100))
        assert length_hint(squares) > 8_000
        assert list(results) == list(range(100, 10_000))


def test_a_worker_that_dies_is_an_error_and_not_a_hang(always_a_pool):
    with pytest.raises(InputError, match="worker process ended"):
        list(parallel_map(call, [int, int, int, partial(os._exit, 1)]))


HOLDER = """
import sys, time
from filelock import FileLock
from probgen.common import parallel

def hold(number):
    if number == 2:
        with FileLock(sys.argv[1]):
            print("held", flush=True)
            time.sleep(100)

if __name__ == "__main__":
    parallel.WORTH_A_POOL_SECONDS = 0
    list(parallel.Workers(2).map(hold, range(4)))
"""


def test_workers_end_when_their_parent_is_killed(tmp_path):
    (tmp_path / "holder.py").write_text(HOLDER)
    command = [sys.executable, tmp_path / "holder.py", tmp_path / "lock"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as parent:
        assert parent.stdout.readline() == "held\n"
        parent.kill()
    with FileLock(tmp_path / "lock", timeout=30) as lock:
        assert lock.is_locked


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_sees_the_bar(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", stream)
    assert list(parallel_map(abs, [-1, -2], "Working")) == [1, 2]
    assert "Working" in stream.getvalue() if is_terminal else stream.getvalue() == ""


def test_a_bad_number_of_jobs_is_refused(monkeypatch):
    monkeypatch.setenv("PROBGEN_JOBS", "many")
    with pytest.raises(InputError, match="PROBGEN_JOBS"):
        Workers()
