"""Running `probgen build` in a subprocess. Its state is on disk, so that any worker can report it."""

import os
import subprocess
import sys
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock, Thread
from typing import Literal

from filelock import BaseFileLock, FileLock, Timeout

from probgen.common.files import write_atomically
from probgen.web.exams.library import BUILT

EXAM_FILE = "exam.toml"
# The readers tell a file's kind by its content, so the upload's own name is not needed.
ROSTER, VERSIONS = "roster", "versions.txt"
# The options with which the roster is read, one on each line.
ROSTER_FLAGS = "roster-flags.txt"
_LOG, _EXIT_CODE, _LOCK = "build.log", "build.exit", ".building"
# Builds run at a lower priority than students' requests.
_NICENESS = 5
_TIMEOUT_SECONDS = 1

_build_lock = Lock()


@dataclass(frozen=True)
class Build:
    """The build in a workspace folder that holds `EXAM_FILE`, and either `ROSTER` or `VERSIONS`."""

    workspace: Path

    @property
    def address(self) -> str:
        return f"/instructor/builds/{self.workspace.name}"

    @property
    def state(self) -> Literal["running", "done", "failed"]:
        if not (self.workspace / _EXIT_CODE).exists():
            if not (lock := self._try_lock(0)):
                return "running"
            lock.release()
        return "done" if self._read(_EXIT_CODE) == "0" else "failed"

    @property
    def printed(self) -> int:
        return sum(1 for _ in (self.workspace / BUILT / "papers").glob("*.pdf"))

    def messages(self, kind: Literal["Warning", "Error"]) -> list[str]:
        lines = self._read(_LOG).splitlines()
        return [line.removeprefix(f"{kind}: ") for line in lines if line.startswith(f"{kind}: ")]

    def start(self, files: Mapping[str, bytes | Iterable[bytes]]) -> bool:
        """Writes `files` into the workspace and builds, unless a build is running already."""
        self.workspace.mkdir(parents=True, exist_ok=True)
        if not (lock := self._try_lock(_TIMEOUT_SECONDS)):
            return False
        with ExitStack() as on_failure:
            on_failure.callback(lock.release)
            for name in (_EXIT_CODE, _LOG):
                (self.workspace / name).unlink(missing_ok=True)
            for name, content in files.items():
                write_atomically(self.workspace / name, content, durable=True)
            Thread(target=self._run, args=(lock,), daemon=True).start()
            on_failure.pop_all()
        return True

    def arguments(self) -> list[str]:
        versions = self._read(VERSIONS).strip()
        roster = ["--roster", ROSTER, *self._read(ROSTER_FLAGS).split()]
        class_source = ["--versions", versions] if versions else roster
        return ["build", EXAM_FILE, *class_source, "--out", BUILT]

    def clean_up(self) -> None:
        """Remove whatever is needed only while the command runs."""

    def _run(self, lock: BaseFileLock) -> None:
        command = [sys.executable, "-P", "-X", "utf8", "-m", "probgen", *self.arguments()]
        try:
            with _build_lock, (self.workspace / _LOG).open("wb") as log:
                process = subprocess.Popen(
                    command, cwd=self.workspace, stdin=subprocess.DEVNULL, stdout=log, stderr=log
                )
                if sys.platform != "win32":
                    with suppress(OSError):
                        os.setpriority(os.PRIO_PROCESS, process.pid, _NICENESS)
                exit_code = process.wait()
                self.clean_up()
                write_atomically(self.workspace / _EXIT_CODE, str(exit_code))
        finally:
            lock.release()

    def _try_lock(self, timeout: float) -> BaseFileLock | None:
        """Try to take the build lock.

        The system releases it if the site is killed, so it never goes stale.
        """
        lock = FileLock(self.workspace / _LOCK, timeout=timeout, thread_local=False)
        try:
            lock.acquire()
        except Timeout:
            return None
        return lock

    def _read(self, name: str) -> str:
        try:
            return (self.workspace / name).read_text("utf-8", errors="replace")
        except FileNotFoundError:
            return ""
