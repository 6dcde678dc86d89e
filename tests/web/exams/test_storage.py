"""The same promises, kept by SQLite and by a real PostgreSQL."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from threading import Event

import httpx2
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

from probgen.common.errors import InputError
from probgen.web.exams.library import ExamIdentity
from probgen.web.site import SiteSettings, open_site
from probgen.web.storage.migrations import VERSION_TABLE
from probgen.web.storage.tables import metadata
from tests.web.exam_client import ExamClient
from tests.web.pages import Page, sign_in, words
from tests.web.server import Server


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    return request.getfixturevalue("cluster").new_database() if request.param == "postgresql" else ""


def at_once(work, items):
    with ThreadPoolExecutor(8) as pool:
        return list(pool.map(work, items))


def test_the_migrations_make_the_tables_that_the_code_expects(site):
    with site.database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, metadata) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (f"UPDATE {VERSION_TABLE} SET version_num = '99'", "is at version 99, from a newer probgen"),
        (f"DROP TABLE {VERSION_TABLE}", "has a table 'accounts' but no probgen version"),
    ],
)
def test_a_database_that_is_not_understood_is_refused_by_name(site, database_url, change, message):
    with site.database.writing() as connection:
        connection.execute(text(change))
    with pytest.raises(InputError, match=message) as refusal:
        open_site(SiteSettings(site.data, (), database_url))
    assert str(refusal.value).startswith(site.database.name)


def test_a_whole_exam_is_stored(exam, site, right):
    exam.set(closes="2030-01-10T13:00", attempts=2, feedback="after closing")
    exam.extend("002", extension="2030-01-10T14:00")
    exam.submit("001", right["001"] | {"2b": "\x00'; DROP TABLE seats; -- 😀"})
    site.clock.set("2030-01-10T13:59:59.5")
    exam.autosave("002", right["002"])
    site.clock.set("2030-01-10T14:00")
    assert "Your total 20 of 20" in words(exam.open("002", "/feedback"))
    assert exam.download("responses.csv")["001"]["2b"] == "'; DROP TABLE seats; -- 😀"


def test_requests_that_race_neither_lose_nor_double_anything(exam, right):
    exam.set(attempts=2)
    pages = {student: exam.open(student) for student in right}
    clicks = at_once(lambda _: exam.submit("001", right["001"], pages["001"]).url, range(8))
    at_once(lambda box: exam.autosave("002", dict([box]), pages["002"]), right["002"].items())
    at_once(lambda number: exam.submit("003", right["003"] | {"1a": str(number)}, pages["003"]), range(8))

    first, second, *third = exam.history()
    assert len(set(clicks)) == 1
    assert (first["student_id"], second["student_id"]) == ("001", "002")
    assert right["002"].items() <= second.items()
    assert [row["kind"] for row in third] == ["submitted"] * 2 + ["past the limit on attempts"] * 6


def test_an_acknowledged_submission_survives_a_kill(tmp_path, course, database_url, request):
    arguments = (tmp_path / "live", course.out, "--database", database_url, "--workers", "2")
    acknowledged, enough = set(), Event()

    def keep_submitting(student):
        address, fields = Page(exam.open(student)).forms[0]
        with suppress(httpx2.TransportError):
            for number in range(50):
                typed = fields | {"1a": str(number), "action": "submit"}
                reply = client.post(address, data=typed, follow_redirects=False)
                acknowledged.add((student, str(number), reply.headers["location"].rpartition("/")[2]))
                if len(acknowledged) >= 30:
                    enough.set()

    with Server(*arguments) as server, server.client() as client, ThreadPoolExecutor() as pool:
        sign_in(client, server.password)
        exam = ExamClient(client, client)
        running = [pool.submit(keep_submitting, student) for student in exam.links]
        assert enough.wait(60), [future.exception() for future in running]
        server.kill()
    if database_url:
        request.getfixturevalue("cluster").crash()
        request.getfixturevalue("cluster").start()

    with Server(*arguments[:-1], "1") as server, server.client() as client:
        sign_in(client, server.password)
        kept = [
            (row["student_id"], row["1a"], row["receipt"]) for row in ExamClient(client, client).history()
        ]
    assert acknowledged <= set(kept)
    assert len({row[:2] for row in kept}) == len(kept)


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_the_site_outlasts_a_restart_of_postgresql(exam, cluster, caplog):
    page = exam.open("001")
    cluster.crash()
    try:
        assert exam.submit("001", {"1a": "1"}, page).status_code == 503
    finally:
        cluster.start()
    assert "received and stored" in words(exam.submit("001", {"1a": "1"}, page))
    assert "OperationalError" in caplog.text


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize(("version", "names_its_paper"), [(1, False), (2, True)])
def test_a_database_of_each_version_still_works(
    tmp_path, course, database_url, request, version, names_its_paper
):
    (tmp_path / "site").mkdir()
    with closing(sqlite3.connect(tmp_path / "site" / "site.sqlite3")) as frozen:
        frozen.executescript(Path(__file__).with_name(f"version-{version}.sql").read_text(encoding="utf-8"))
    (course.out / "grading").mkdir(exist_ok=True)
    ExamIdentity(exam_id="0123456789ab").save(course.out)

    exam = request.getfixturevalue("exam")
    assert exam.links["001"].endswith("/s/" + "1" * 32)
    assert [
        (row["student_id"], row["time"], row["kind"], row["counts"], row["1a"]) for row in exam.history()
    ] == [
        ("001", "2030-01-10T10:00:00+01:00", "submitted", "yes", "84.9 MPa"),
        ("001", "2030-01-10T12:00:05+01:00", "late", "no", "85 MPa"),
        ("002", "2030-01-10T10:00:00+01:00", "saved", "no", "−12 µε"),
    ]
    assert "Closes, with your extension Thu 10 Jan 2030, 18:00 CET" in words(exam.open("002"))
    assert ("has been replaced" in words(exam.open("002"))) == names_its_paper
    assert "3 of 3 left" in words(exam.open("002"))
    assert "received and stored" in words(exam.submit("002", {}))
