"""Starting a job and reporting on it. Its state is in its folder, so every worker and a restart can read it.

Two locks say that a job is alive: the worker that started it holds one, and its process holds the other. The
system releases a lock when its holder is killed. So a job with neither lock and no exit code was interrupted.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock, Thread
from typing import Any, Literal, NamedTuple, Self

from filelock import BaseFileLock, FileLock, Timeout

from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.web.exams.library import HostedExam
from probgen.web.site import SETTINGS_VARIABLE, Site

REQUEST, PROGRESS, EXIT_CODE, PROCESS_LOCK = "job.json", "job.progress", "build.exit", ".job.lock"
# This folder is deleted when the job ends.
UPLOADS = "uploads"
_LOG, _RESUMED, _WORKER_LOCK = "build.log", "job.resumed", ".building"
# Jobs run at a lower priority than students' requests.
_NICENESS = 5
# Asking for a job's state takes its locks for a moment.
_LOCK_SECONDS = 0.3
# A job that reports no progress for this long is stopped, so that it cannot hold up those behind it.
STALLED_SECONDS = 600
INTERRUPTED = "It was interrupted. Nothing is lost, so you can start it again."

Files = Mapping[str, bytes | Iterable[bytes]]

_one_at_a_time = Lock()


class Progress(NamedTuple):
    """`total` is zero while the size of the work is not known."""

    label: str = "Waiting to start"
    done: int = 0
    total: int = 0


@dataclass(frozen=True)
class Job:
    workspace: Path

    @classmethod
    def of(cls, site: Site, exam: HostedExam, task: str) -> Self:
        return cls(exam_files(site, exam) / task)

    @property
    def request(self) -> dict[str, Any]:
        """The name of the task in `tasks.py`, and what that needs. It is empty if the job never started."""
        return dict(json.loads(self.read(REQUEST) or "{}"))

    @property
    def state(self) -> Literal["", "running", "done", "failed"]:
        if not self.workspace.is_dir():
            return ""
        if not self.has_ended and (self._is_locked(_WORKER_LOCK) or self._is_locked(PROCESS_LOCK)):
            return "running"
        return "done" if self.read(EXIT_CODE) == "0" else "failed"

    @property
    def has_ended(self) -> bool:
        return (self.workspace / EXIT_CODE).exists()

    @property
    def progress(self) -> Progress:
        return Progress(*json.loads(self.read(PROGRESS) or "[]"))

    def report(self) -> dict[str, object]:
        """What a page's progress bar asks for."""
        return {"running": self.state == "running", **self.progress._asdict()}

    @property
    def errors(self) -> list[str]:
        return (self.messages("Error") or [INTERRUPTED]) if self.state == "failed" else []

    def messages(self, kind: Literal["Warning", "Error"]) -> list[str]:
        lines = dict.fromkeys(self.read(_LOG).splitlines())
        return [line.removeprefix(f"{kind}: ") for line in lines if line.startswith(f"{kind}: ")]

    def start(self, site: Site, request: Mapping[str, object], files: Files | None = None) -> bool:
        """Write `files` into the workspace and run the job, unless it is running already."""
        self.workspace.mkdir(parents=True, exist_ok=True)
        if not (lock := self._try_lock(_WORKER_LOCK, 3 * _LOCK_SECONDS)):
            return False
        with ExitStack() as on_failure:
            on_failure.callback(lock.release)
            if not self.has_ended and self._is_locked(PROCESS_LOCK):
                return False
            for name in (REQUEST, EXIT_CODE, _LOG, PROGRESS, _RESUMED):
                (self.workspace / name).unlink(missing_ok=True)
            # The request comes last, so that a job is never resumed with only some of its files.
            for name, content in {**(files or {}), REQUEST: json.dumps(request).encode()}.items():
                write_atomically(self.workspace / name, content, durable=True)
            Thread(target=self._run, args=(site, lock, False), daemon=True).start()
            on_failure.pop_all()
        return True

    def resume(self, site: Site) -> None:
        """Run an interrupted job again. This happens only once, because the job may have been the cause."""
        if self._may_resume and (lock := self._try_lock(_WORKER_LOCK, _LOCK_SECONDS)):
            if self._may_resume:
                Thread(target=self._run, args=(site, lock, True), daemon=True).start()
            else:
                lock.release()

    def wait(self) -> None:
        """Return when the job has ended, or raise its error."""
        while self.state == "running":
            time.sleep(0.2)
        if errors := self.errors:
            raise InputError(errors[0])

    def read(self, name: str) -> str:
        try:
            return (self.workspace / name).read_text("utf-8", errors="replace")
        except (FileNotFoundError, PermissionError):
            # Windows refuses to open a file at the moment when it is replaced.
            return ""

    @property
    def _may_resume(self) -> bool:
        return not (self.has_ended or (self.workspace / _RESUMED).exists())

    def _run(self, site: Site, lock: BaseFileLock, is_resumed: bool) -> None:
        command = [sys.executable, "-P", "-X", "utf8", "-m", "probgen.web.jobs"]
        # The settings may hold the database's password, so they are in no file and no argument.
        environment = os.environ | {SETTINGS_VARIABLE: site.settings.as_json()}
        try:
            with _one_at_a_time, (self.workspace / _LOG).open("ab") as log:
                if is_resumed:
                    (self.workspace / _RESUMED).touch()
                process = subprocess.Popen(
                    command,
                    cwd=self.workspace,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                )
                lower_priority(process.pid)
                if not self._finishes(process):
                    log.write(b"\nError: It was stopped, because it made no progress for a long time.\n")
                    log.flush()
                    write_atomically(self.workspace / EXIT_CODE, "1")
        finally:
            lock.release()

    def _finishes(self, process: subprocess.Popen[bytes]) -> bool:
        last, since = self.progress, time.monotonic()
        while time.monotonic() - since < STALLED_SECONDS:
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
                return True
            if (progress := self.progress) != last:
                last, since = progress, time.monotonic()
        process.kill()
        process.wait()
        return self.has_ended

    def _is_locked(self, name: str) -> bool:
        # Two requests that ask at once must not take each other for the job.
        if lock := self._try_lock(name, 0.02):
            lock.release()
        return lock is None

    def _try_lock(self, name: str, timeout: float) -> BaseFileLock | None:
        lock = FileLock(self.workspace / name, timeout=timeout, thread_local=False)
        try:
            lock.acquire(poll_interval=0.01)
        except Timeout:
            return None
        return lock


def exam_files(site: Site, exam: HostedExam) -> Path:
    """The folder for an exam's jobs, and for other files that the site makes and can make again."""
    return site.data / "jobs" / exam.id


def start_task(site: Site, exam: HostedExam, task: str, files: Files | None = None, **values: object) -> None:
    request = {"task": task, "exam": exam.id, "now": site.clock(), **values}
    if not Job.of(site, exam, task).start(site, request, files):
        raise InputError("This is being done already. Try again when it has finished.")


def jobs_in(folder: Path) -> list[Job]:
    return [Job(request.parent) for request in folder.glob(f"*/{REQUEST}")]


def resume_jobs(site: Site) -> None:
    """Every worker calls this as it starts. The first to take a job's lock resumes it."""
    for folder in (site.data / "exams", *site.data.glob("jobs/*")):
        for job in jobs_in(folder):
            job.resume(site)


def lower_priority(process_id: int) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process_id, _NICENESS)
