"""A class submits in the last seconds before a deadline, to a real `probgen serve` on loopback.

Every student first opens their paper. Then, at a random moment of the last seconds, their page saves once,
submits and fetches its receipt. A submission is timed from when it was due until its receipt has arrived, so
a site that falls behind cannot slow the class down. The site is then killed, and its database is read.

    python benchmarks/deadline_load.py [--students N] [--seconds S] [--database URL] [--workers N]
"""

import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from urllib.parse import urlencode

import click
from sqlalchemy import make_url

from probgen.classfiles.students import Student
from probgen.exams.build.run import BuildOptions, build_exam
from probgen.web.exams.rules import change_rules
from probgen.web.exams.status import ClassStatus
from probgen.web.site import SiteSettings, open_site

LOOPBACK = "127.0.0.1"
EXAM_FILE = Path(__file__).with_name("exam.toml")
TARGET_SECONDS, TARGET_SHARE = 0.5, 0.95
SAVE_BEFORE_SUBMITTING = 1.0
TIMEOUT_SECONDS = 60
MAX_CONNECTIONS = 400


@dataclass
class SimulatedStudent:
    address: str
    paper: str
    answers: dict[str, str]
    due: float = 0.0
    receipt: str = ""
    fault: str = ""
    took: float = float("inf")

    def open_paper(self, port: int) -> None:
        with self._connection(port) as connection:
            exchange(connection, self.address, expected=200)

    def save(self, port: int) -> None:
        with self._connection(port) as connection:
            exchange(connection, f"{self.address}/save", 200, self.answers | {"paper": self.paper})

    def submit(self, port: int) -> None:
        with self._connection(port) as connection:
            form = self.answers | {"paper": self.paper, "action": "submit"}
            receipt = exchange(connection, self.address, 303, form)
            exchange(connection, receipt, 200)
            self.took, self.receipt = time.time() - self.due, receipt.rpartition("/")[2]

    @contextmanager
    def _connection(self, port: int) -> Iterator[HTTPConnection]:
        try:
            with closing(HTTPConnection(LOOPBACK, port, timeout=TIMEOUT_SECONDS)) as connection:
                yield connection
        except (OSError, HTTPException) as error:
            self.fault = repr(error)


def exchange(connection: HTTPConnection, path: str, expected: int, form: dict[str, str] | None = None) -> str:
    """Returns where the reply redirects to, if anywhere."""
    if form is None:
        connection.request("GET", path)
    else:
        connection.request(
            "POST", path, urlencode(form), {"Content-Type": "application/x-www-form-urlencoded"}
        )
    response = connection.getresponse()
    response.read()
    if response.status != expected:
        raise HTTPException(f"status {response.status}")
    return response.getheader("Location", "")


def submit_all(candidates: list[SimulatedStudent], port: int) -> None:
    """As in a browser, a submission does not wait for the save before it."""
    events = [(one.due - SAVE_BEFORE_SUBMITTING, one.save) for one in candidates]
    events += [(one.due, one.submit) for one in candidates]
    with ThreadPoolExecutor(MAX_CONNECTIONS) as pool:
        for moment, act in sorted(events, key=lambda event: event[0]):
            time.sleep(max(0.0, moment - time.time()))
            pool.submit(act, port)


def build(folder: Path, size: int) -> Path:
    students = [Student(f"{number:05}", f"Sample Student {number}") for number in range(1, size + 1)]
    options = BuildOptions(format="tex", solutions=False)
    return build_exam(EXAM_FILE, folder / "out", students=students, options=options).exam.folder


@contextmanager
def running(settings: SiteSettings, workers: int | None) -> Iterator[int]:
    """Yields the port. Afterwards the site is killed, so unsaved work would be lost."""
    command = [sys.executable, "-m", "probgen", "serve", *map(str, settings.exam_folders)]
    command += [
        "--host",
        LOOPBACK,
        "--port",
        "0",
        "--data",
        str(settings.data),
        "--database",
        settings.database,
    ]
    command += ["--workers", str(workers)] if workers else []
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as server:
        if not (server.stdout and (port := re.search(r":(\d+) ", server.stdout.readline()))):
            raise click.ClickException("The site did not start.")
        try:
            yield int(port[1])
        finally:
            if sys.platform == "win32":
                server.kill()
            else:
                os.killpg(server.pid, signal.SIGKILL)


def simulated_students(class_status: ClassStatus, rng: random.Random) -> list[SimulatedStudent]:
    return [
        SimulatedStudent(
            status.enrolment.address,
            status.paper,
            {row.part: row.value if rng.random() < 0.7 else "12.5" for row in entry.keys},
        )
        for entry, status in zip(class_status.exam.issued.index.papers, class_status.enrolled, strict=True)
    ]


def report(candidates: list[SimulatedStudent], class_status: ClassStatus) -> bool:
    faults = Counter(one.fault or "no receipt" for one in candidates if one.fault or not one.receipt)
    for fault, count in faults.most_common(5):
        click.echo(f"{count} × {fault}", err=True)
    lost = sum(
        [(one.receipt, one.answers, one.is_valid) for one in status.submissions]
        != [(candidate.receipt, candidate.answers, True)]
        for candidate, status in zip(candidates, class_status.enrolled, strict=True)
        if candidate.receipt
    )
    times = sorted(candidate.took for candidate in candidates)
    share = sum(took <= TARGET_SECONDS for took in times) / len(times)
    click.echo(f"{len(times)} students: {faults.total()} failed; {lost} lost, doubled, altered or late")
    for label, place in (("median", 0.5), ("95th percentile", 0.95), ("slowest", 1)):
        click.echo(f"{label:>16} {1000 * times[round(place * (len(times) - 1))]:7.0f} ms")
    click.echo(f"{share:.1%} had their receipt within {TARGET_SECONDS} s")
    return not faults and not lost and share >= TARGET_SHARE


def on_this_machine(_context: click.Context, _option: click.Parameter, address: str) -> str:
    url = make_url(address or "sqlite://")
    hosts = [url.host or "", *url.normalized_query.get("host", ()), *url.normalized_query.get("hostaddr", ())]
    if not all(host in ("", "localhost", LOOPBACK, "::1") or host.startswith("/") for host in hosts):
        raise click.BadParameter("must be on this machine")
    return address


@click.command(help=__doc__)
@click.option("--students", type=click.IntRange(1, 5000), default=1000, show_default=True)
@click.option("--seconds", type=click.FloatRange(2, 120), default=20, show_default=True)
@click.option(
    "--database", default="", callback=on_this_machine, help="A scratch database. Otherwise SQLite."
)
@click.option("--workers", type=click.IntRange(1, 8))
def main(students: int, seconds: float, database: str, workers: int | None) -> None:
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as scratch:
        settings = SiteSettings(Path(scratch, "site"), (build(Path(scratch), students),), database)
        site = open_site(settings)
        [exam] = site.exams.all()
        candidates = simulated_students(ClassStatus.read(site, exam), rng)
        with running(settings, workers) as port:
            click.echo("The papers are built. Opening them, and then submitting.", err=True)
            with ThreadPoolExecutor(4) as pool:
                list(pool.map(lambda candidate: candidate.open_paper(port), candidates))
            deadline = time.time() + 2 * SAVE_BEFORE_SUBMITTING + seconds
            change_rules(site.database, exam.id, closes=deadline)
            for candidate in candidates:
                candidate.due = deadline - rng.uniform(TARGET_SECONDS, seconds)
            submit_all(candidates, port)
        met = report(candidates, ClassStatus.read(site, exam))
        site.database.close()
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
