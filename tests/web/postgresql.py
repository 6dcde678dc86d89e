"""A throwaway PostgreSQL cluster, which listens only on a socket in its own temporary folder."""

import os
import secrets
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest


def _programs():
    on_path = shutil.which("initdb")
    found = [Path(on_path).resolve()] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not found or os.name != "posix":
        pytest.skip("PostgreSQL is not installed")
    return found[-1].parent


class Cluster:
    def __enter__(self):
        self._psycopg = pytest.importorskip("psycopg")
        self._programs = _programs()
        self.folder = Path(tempfile.mkdtemp(prefix="probgen-"))
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self.folder, self._user)
        self._run(
            "initdb", "--username=probgen", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"
        )
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-c listen_addresses= -c unix_socket_directories={self.folder}"
        self._run("pg_ctl", "start", "--wait", "--timeout=120", "--log", self.folder / "log", "-o", options)

    def crash(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def new_database(self):
        name = f"test_{secrets.token_hex(4)}"
        with self._psycopg.connect(
            host=str(self.folder), user="probgen", dbname="postgres", autocommit=True
        ) as link:
            link.execute(f"CREATE DATABASE {name}")
        return f"postgresql://probgen@/{name}?host={self.folder}"

    def _run(self, program, *arguments):
        command = [self._programs / program, *arguments, "--pgdata", self.folder / "data"]
        done = subprocess.run(command, user=self._user, cwd=self.folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
