"""A class submits in the last seconds before a deadline, to a real `probgen serve` on loopback.

Every student first opens their paper. Then, at a random moment of the last seconds, their page saves once,
submits and fetches its receipt. A submission is timed from when it was due until its receipt has arrived, so
a site that falls behind cannot slow the class down. The site is then killed, and its database is read.

With --quiz, 2,000 students begin a timed quiz instead. For a minute, each saves an answer every 20 seconds
and asks for the time every 30. Halfway, one of the site's workers is killed. A save that fails is sent again
after 4 seconds, as the page does, and is timed until it succeeds. --release first runs the deadline benchmark
of an earlier checkout, with its own .venv, and compares the two 95th percentiles.

    python benchmarks/deadline_load.py [--students N] [--seconds S] [--database URL] [--workers N]
    python benchmarks/deadline_load.py --quiz [--release CHECKOUT]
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
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from http.client import HTTPConnection, HTTPException
from itertools import count, takewhile
from pathlib import Path
from urllib.parse import urlencode

import click
from sqlalchemy import make_url

from probgen.classfiles.students import Student
from probgen.exams.build.run import BuildOptions, build_exam
from probgen.web.exams.rules import ExamKind, change_rules
from probgen.web.exams.status import ClassStatus
from probgen.web.site import Site, SiteSettings, open_site

LOOPBACK = "127.0.0.1"
EXAM_FILE = Path(__file__).with_name("exam.toml")
TARGET_SECONDS, TARGET_SHARE = 0.5, 0.95
SAVE_BEFORE_SUBMITTING = 1.0
TIMEOUT_SECONDS = 60
MAX_CONNECTIONS = 400
# The last two are as in static/clock.js and static/answers.js.
SAVE_EVERY, ASK_EVERY, RETRY_AFTER = 20, 30, 4
MAX_RETRIES = 5
QUIZ_MINUTES = 60
TARGET_RATIO = 2

Event = tuple[float, Callable[[], object]]


@dataclass
class SimulatedStudent:
    address: str
    paper: str
    answers: dict[str, str]
    due: float = 0.0
    receipt: str = ""
    fault: str = ""
    took: float = float("inf")
    # In a quiz: what they have typed so far, how long each save took, and how many had to be sent again.
    typed: dict[str, str] = field(default_factory=dict)
    save_times: list[float] = field(default_factory=list)
    retries: int = 0

    def open_paper(self, port: int) -> None:
        with self._connection(port) as connection:
            exchange(connection, self.address, expected=200)

    def begin(self, port: int) -> None:
        with self._connection(port) as connection:
            exchange(connection, exchange(connection, f"{self.address}/begin", 303, {}), 200)

    def type_answer(self, port: int, column: str, text: str, due: float) -> None:
        """Only this box is marked as edited, so a later save cannot make up for one that was lost."""
        unedited = {f"was-{name}": typed for name, typed in self.typed.items() if name != column}
        self.typed[column] = text
        form = self.typed | unedited | {"paper": self.paper}
        for _ in range(MAX_RETRIES):
            try:
                with closing(HTTPConnection(LOOPBACK, port, timeout=TIMEOUT_SECONDS)) as connection:
                    exchange(connection, f"{self.address}/save", 200, form)
            except (OSError, HTTPException):
                self.retries += 1
                time.sleep(RETRY_AFTER)
            else:
                self.save_times.append(time.time() - due)
                return
        self.fault = "a save never succeeded"

    def ask_time(self, port: int) -> None:
        """As in the page, a failure is ignored."""
        connection = HTTPConnection(LOOPBACK, port, timeout=TIMEOUT_SECONDS)
        with closing(connection), suppress(OSError, HTTPException):
            exchange(connection, f"{self.address}/time", 200)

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
    events: list[Event] = [(one.due - SAVE_BEFORE_SUBMITTING, partial(one.save, port)) for one in candidates]
    play(events + [(one.due, partial(one.submit, port)) for one in candidates])


def quiz_events(
    one: SimulatedStudent, port: int, start: float, seconds: float, rng: random.Random
) -> Iterator[Event]:
    def moments(every: float) -> Iterator[float]:
        return takewhile(lambda moment: moment < start + seconds, count(start + rng.uniform(0, every), every))

    for due, (column, text) in zip(moments(SAVE_EVERY), one.answers.items(), strict=False):
        yield due, partial(one.type_answer, port, column, text, due)
    for due in moments(ASK_EVERY):
        yield due, partial(one.ask_time, port)


def play(events: Sequence[Event]) -> None:
    with ThreadPoolExecutor(MAX_CONNECTIONS) as pool:
        for moment, act in sorted(events, key=lambda event: event[0]):
            time.sleep(max(0.0, moment - time.time()))
            pool.submit(act)


def workers_of(server: int) -> set[int]:
    """The ids of the workers of the site that this benchmark started."""
    listed = subprocess.run(
        ["pgrep", "-P", str(server), "-f", "spawn_main"], capture_output=True, check=False
    )
    return set(map(int, listed.stdout.split()))


def build(folder: Path, size: int) -> Path:
    students = [Student(f"{number:05}", f"Sample Student {number}") for number in range(1, size + 1)]
    options = BuildOptions(format="tex", solutions=False)
    return build_exam(EXAM_FILE, folder / "out", students=students, options=options).exam.folder


@contextmanager
def running(settings: SiteSettings, workers: int | None) -> Iterator[tuple[int, int]]:
    """Yields the port and the process id. Afterwards the site is killed, so unsaved work would be lost."""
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
            yield int(port[1]), server.pid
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
    for fault, number in faults.most_common(5):
        click.echo(f"{number} × {fault}", err=True)
    lost = sum(
        [(one.receipt, one.answers, one.is_valid) for one in status.submissions]
        != [(candidate.receipt, candidate.answers, True)]
        for candidate, status in zip(candidates, class_status.enrolled, strict=True)
        if candidate.receipt
    )
    times = sorted(candidate.took for candidate in candidates)
    share = sum(took <= TARGET_SECONDS for took in times) / len(times)
    click.echo(f"{len(times)} students: {faults.total()} failed; {lost} lost, doubled, altered or late")
    show_times(times)
    click.echo(f"{share:.1%} had their receipt within {TARGET_SECONDS} s")
    return not faults and not lost and share >= TARGET_SHARE


def show_times(times: Sequence[float]) -> float:
    """`times` are in order. Returns the 95th percentile."""
    places = {"median": 0.5, "95th percentile": 0.95, "slowest": 1}
    found = {label: times[round(place * (len(times) - 1))] for label, place in places.items()}
    for label, took in found.items():
        click.echo(f"{label:>16} {1000 * took:7.0f} ms")
    return found["95th percentile"]


def run_deadline(
    site: Site, candidates: list[SimulatedStudent], port: int, seconds: float, rng: random.Random
) -> None:
    click.echo("The papers are built. Opening them, and then submitting.", err=True)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda candidate: candidate.open_paper(port), candidates))
    deadline = time.time() + 2 * SAVE_BEFORE_SUBMITTING + seconds
    change_rules(site.database, site.exams.all()[0].id, closes=deadline)
    for candidate in candidates:
        candidate.due = deadline - rng.uniform(TARGET_SECONDS, seconds)
    submit_all(candidates, port)


def run_quiz(
    site: Site, candidates: list[SimulatedStudent], port: int, server: int, seconds: float, rng: random.Random
) -> None:
    click.echo("The papers are built. Beginning the quiz, and then saving.", err=True)
    change_rules(site.database, site.exams.all()[0].id, kind=ExamKind.QUIZ, time_limit=QUIZ_MINUTES)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda candidate: candidate.begin(port), candidates))
    if len(workers := workers_of(server)) < 2:
        raise click.ClickException("Killing a worker needs a site with at least two. Give --workers 2.")
    victim, start = min(workers), time.time() + 1
    events = [event for one in candidates for event in quiz_events(one, port, start, seconds, rng)]
    play([*events, (start + seconds / 2, partial(os.kill, victim, signal.SIGKILL))])
    if victim in (after := workers_of(server)):
        raise click.ClickException("The worker was not killed.")
    click.echo(
        f"One of {len(workers)} workers was killed after {seconds / 2:g} s; {len(after)} ran at the end"
    )


def report_quiz(candidates: list[SimulatedStudent], class_status: ClassStatus, release: float | None) -> bool:
    """`class_status` is read after everyone's time has ended, so its answers are those that are marked."""
    failed = sum(bool(one.fault) for one in candidates)
    lost = sum(
        status.answers != one.typed for one, status in zip(candidates, class_status.enrolled, strict=True)
    )
    times = sorted(took for one in candidates for took in one.save_times)
    retries = sum(one.retries for one in candidates)
    click.echo(f"{len(candidates)} students, {len(times)} saves, {retries} sent again")
    click.echo(f"{failed} students had a failure; {lost} had an answer lost or altered")
    ratio = show_times(times or [float("inf")]) / (release or float("inf"))
    if release:
        click.echo(
            f"The 95th percentile is {ratio:.2f} times the release's. The target is {TARGET_RATIO} at most."
        )
    return not failed and not lost and ratio <= TARGET_RATIO


def time_release(checkout: Path, students: int, workers: int | None) -> float:
    """Run that checkout's deadline benchmark, on SQLite, and return its 95th percentile."""
    command = [str(checkout / ".venv/bin/python"), "benchmarks/deadline_load.py", "--students", str(students)]
    command += ["--workers", str(workers)] if workers else []
    output = subprocess.run(command, cwd=checkout, stdout=subprocess.PIPE, text=True, check=False).stdout
    click.echo(f"The release, at a deadline:\n{output}\nThis version, in a quiz:")
    if not (found := re.search(r"95th percentile +([0-9]+) ms", output)):
        raise click.ClickException("The release's benchmark gave no 95th percentile.")
    return int(found[1]) / 1000


def on_this_machine(_context: click.Context, _option: click.Parameter, address: str) -> str:
    url = make_url(address or "sqlite://")
    hosts = [url.host or "", *url.normalized_query.get("host", ()), *url.normalized_query.get("hostaddr", ())]
    if not all(host in ("", "localhost", LOOPBACK, "::1") or host.startswith("/") for host in hosts):
        raise click.BadParameter("must be on this machine")
    return address


@click.command(help=__doc__)
@click.option("--students", type=click.IntRange(1, 5000), help="1000, or 2000 in a quiz.")
@click.option("--seconds", type=click.FloatRange(2, 120), help="20, or 60 in a quiz.")
@click.option(
    "--database", default="", callback=on_this_machine, help="A scratch database. Otherwise SQLite."
)
@click.option("--workers", type=click.IntRange(1, 8))
@click.option("--quiz", is_flag=True, help="Save answers in a timed quiz, and kill a worker.")
@click.option(
    "--release",
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
    help="A checkout to compare the quiz with. Its benchmark has half as many students.",
)
def main(
    students: int | None,
    seconds: float | None,
    database: str,
    workers: int | None,
    quiz: bool,
    release: Path | None,
) -> None:
    if release and not quiz:
        raise click.UsageError("--release needs --quiz.")
    if quiz and sys.platform == "win32":
        raise click.UsageError("--quiz needs Linux or macOS.")
    students, seconds = students or (2000 if quiz else 1000), seconds or (60 if quiz else 20)
    before = time_release(release, max(1, students // 2), workers) if release else None
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as scratch:
        settings = SiteSettings(Path(scratch, "site"), (build(Path(scratch), students),), database)
        site = open_site(settings)
        [exam] = site.exams.all()
        candidates = simulated_students(ClassStatus.read(site, exam), rng)
        with running(settings, workers) as (port, server):
            if quiz:
                run_quiz(site, candidates, port, server, seconds, rng)
            else:
                run_deadline(site, candidates, port, seconds, rng)
        site.clock = lambda: time.time() + 60 * QUIZ_MINUTES
        class_status = ClassStatus.read(site, exam)
        met = report_quiz(candidates, class_status, before) if quiz else report(candidates, class_status)
        site.database.close()
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
