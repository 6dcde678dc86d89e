"""The real `probgen serve`, on a free port of loopback."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import httpx2

from probgen.web.password import Password

TIMEOUT_SECONDS = 120


class Server:
    def __init__(self, data, *arguments):
        data.mkdir(parents=True, exist_ok=True)
        self.data, self._log = data, data / "output.log"
        command = [sys.executable, "-m", "probgen", "serve", "--port", "0", "--data", data, *arguments]
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True)

    def __enter__(self):
        try:
            deadline = time.monotonic() + TIMEOUT_SECONDS
            while not (found := re.search(r"Serving (\S+) ", self.output)):
                assert self._process.poll() is None and time.monotonic() < deadline, self.output
                time.sleep(0.05)
            self.url, self.password = found[1], Password(self.data).read()
            with self.client() as client:
                client.get("/").raise_for_status()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def client(self):
        return httpx2.Client(
            base_url=self.url, follow_redirects=True, trust_env=False, timeout=TIMEOUT_SECONDS
        )

    def interrupt(self):
        """As Ctrl-C does. Returns the exit status."""
        self._process.send_signal(signal.SIGINT)
        return self._process.wait(TIMEOUT_SECONDS)

    def kill_parent(self):
        self._process.kill()

    def kill(self):
        """As `kill -9` does, to the server and its workers."""
        if self._process.returncode is None:
            if hasattr(os, "killpg"):
                with suppress(ProcessLookupError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.wait()
