"""Backing up, restoring, upgrading, exporting and deleting, on SQLite and on PostgreSQL."""

import io
import json
import shutil
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path
from zipfile import ZipFile

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import MetaData, create_engine

from probgen.web import backup
from probgen.web.app import create_app
from probgen.web.site import SiteSettings, open_site
from probgen.web.storage.database import Database
from probgen.web.storage.migrations import VERSION_TABLE, migrate
from probgen.web.storage.rows import in_course
from probgen.web.storage.tables import metadata
from tests.web.courses.people import FIRST, PASSWORD, course_links, email_of, invitation
from tests.web.exam_client import ExamClient, table_of
from tests.web.pages import send_form, sign_in, words

# Every other table must have a foreign key that leads to a course.
OF_THE_WHOLE_SITE = {"accounts", "sign_ins", "practice_progress"}
OF_THE_WHOLE_SITE |= {"lti_key", "lti_platforms", "lti_accounts", "lti_tickets"}
# Written by release 189d306, with what it gave as downloads. The typeset papers are left out.
OLD_SITE = Path(__file__).with_name("version-2-site")


@pytest.fixture(params=["sqlite", "postgresql"])
def new_database(request):
    return request.getfixturevalue("cluster").new_database if request.param == "postgresql" else str


@pytest.fixture
def database_url(new_database):
    return new_database()


@contextmanager
def served(data, database, folders=()):
    site = open_site(SiteSettings(data, folders, database))
    with closing(site.database), TestClient(create_app(site)) as client:
        yield site, client


def all_rows(site):
    with site.database.reading() as connection:
        return {name: set(connection.execute(table.select())) for name, table in metadata.tables.items()}


def test_every_table_belongs_to_a_course_or_is_known_not_to():
    assert {
        name for name, table in metadata.tables.items() if in_course(table, "") is None
    } == OF_THE_WHOLE_SITE


def test_a_site_is_restored_whole(
    exam, assistant, site, course, right, probgen, tmp_path, database_url, new_database
):
    exam.submit("001", right["001"] | {"1a": "1", "2b": "é 😀"})
    exam.decide("001", "1a", words="2")
    course.edit("points = 10", "points = 30")
    grades, history, rows = exam.download("grades.csv"), exam.history(), all_rows(site)
    assert grades["001"]["out_of"] == "40"
    file, data, database = tmp_path / "backup.zip", tmp_path / "restored", new_database()
    assert probgen("backup", file, "--data", site.data, "--database", database_url).exit_code == 0
    shutil.rmtree(course.folder)
    assert probgen("restore", file, "--data", data, "--database", database).exit_code == 0

    with served(data, database) as (restored, client):
        assert all_rows(restored) | {"course_exams": 0} == rows | {"course_exams": 0}
        sign_in(client, site.password.read())
        again = ExamClient(client, client)
        assert (again.links, again.download("grades.csv"), again.history()) == (exam.links, grades, history)
        assert "received and stored" in words(again.submit("002", right["002"]))
        client.cookies.clear()
        assert sign_in(client, PASSWORD, email_of("Sample Assistant")).status_code == 200


def test_a_backup_is_of_one_moment_while_students_submit(exam, site, tmp_path, database_url, monkeypatch):
    write_rows, receipts = backup._write_rows, []

    def write_then_submit(*arguments):
        write_rows(*arguments)
        receipts.append(words(exam.submit("002", {"1a": str(len(receipts))})))

    exam.submit("001", {"1a": "1"})
    monkeypatch.setattr(backup, "_write_rows", write_then_submit)
    backup.back_up(SiteSettings(site.data, (), database_url), tmp_path / "backup.zip", pytest.fail)
    assert receipts and all("received and stored" in receipt for receipt in receipts)
    with ZipFile(tmp_path / "backup.zip") as archive:
        assert len(archive.read("tables/submissions.jsonl").splitlines()) == 1


def test_restoring_overwrites_nothing_and_refuses_a_damaged_file(site, probgen, tmp_path, database_url):
    def refusal(*arguments):
        result = probgen(*arguments)
        assert result.exit_code == 2 and not new.exists()
        return result.stderr

    file, new = tmp_path / "backup.zip", tmp_path / "new"
    own = ("--data", site.data, "--database", database_url)
    assert "holds no site" in refusal("backup", file, "--data", new)
    probgen("backup", file, *own)
    assert "exists already" in refusal("backup", file, *own)
    assert "is not empty" in refusal("restore", file, *own)
    in_use = database_url or f"sqlite:///{site.data / 'site.sqlite3'}"
    assert "holds a site already" in refusal("restore", file, "--data", new, "--database", in_use)
    file.write_bytes(file.read_bytes()[:-100])
    assert "is damaged" in refusal("restore", file, "--data", new)


def test_a_course_is_exported_and_deleted_without_touching_another(
    exam, site, assistant, other_course, course
):
    owner = exam.instructor
    exam.autosave("001", {"1a": "12345"})
    send_form(owner, exam.student_page("001"), {"receipt": "saved"}, "/count")
    invitation(owner, "assistant")
    links, other_link = course_links(owner), course_links(owner, other_course)["001"]
    with ZipFile(io.BytesIO(owner.get(f"{FIRST}/export").content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    place, everything = exam.address.removeprefix("/instructor/"), b"".join(files.values())
    assert b"12345" in files[f"{place}/online/responses.csv"] and f"{place}/out/key.csv" in files
    assert len(files["tables/students.jsonl"].splitlines()) == 3
    for private in ("Other course", "argon2", links["001"][-32:], exam.links["001"][-32:]):
        assert private.encode() not in everything

    before, page = all_rows(site), owner.get(f"{FIRST}/settings")
    assert "Nothing was deleted" in words(send_form(owner, page, {"confirmation": "First"}, "/delete"))
    assert all_rows(site) == before
    send_form(owner, page, {"confirmation": "First course"}, "/delete")
    left = {
        name: len(rows) for name, rows in all_rows(site).items() if rows and name not in OF_THE_WHOLE_SITE
    }
    assert left == {"courses": 1, "students": 1}
    statuses = [exam.students.get(link).status_code for link in (links["001"], exam.links["001"], other_link)]
    assert statuses == [404, 404, 200]
    assert (course.out / "key.csv").exists()
    assert "Quiz 1" not in words(owner.get(other_course))


@pytest.fixture
def old_site(tmp_path, database_url):
    folder = shutil.copytree(OLD_SITE, tmp_path / "old")
    (folder / "site" / "instructor-password.txt").write_text(PASSWORD)
    file = folder / "site" / "site.sqlite3"
    with closing(sqlite3.connect(file)) as frozen:
        frozen.executescript((folder / "site.sql").read_text(encoding="utf-8"))
    if database_url:
        engine, tables = create_engine(f"sqlite:///{file}"), MetaData()
        with (
            engine.connect() as source,
            closing(Database(database_url)) as database,
            database.writing() as target,
        ):
            migrate(target, "2")
            tables.reflect(target, only=lambda name, _: name != VERSION_TABLE)
            for table in tables.sorted_tables:
                for row in source.execute(table.select()):
                    target.execute(table.insert(), row._asdict())
        engine.dispose()
        file.unlink()
    return folder


@pytest.mark.parametrize("through_a_backup", [False, True])
def test_a_site_from_before_courses_is_upgraded_whole(old_site, database_url, probgen, through_a_backup):
    data, folders = old_site / "site", (old_site / "quiz" / "out",)
    if through_a_backup:
        probgen("backup", old_site / "backup.zip", *folders, "--data", data, "--database", database_url)
        data, folders, database_url = old_site / "restored", (), ""
        probgen("restore", old_site / "backup.zip", "--data", data)
    with served(data, database_url, folders) as (_, client):
        assert "First course" in words(sign_in(client, PASSWORD))
        for address, old in json.loads((old_site / "downloads.json").read_bytes()).items():
            assert address in client.get(FIRST).text
            for name in ("grades.csv", "history.csv"):
                assert table_of(client.get(f"{address}/grades/{name}")) == old[name]
            assert [client.get(link).status_code for link in old["links"]] == [200, 200]
        assert list(course_links(client)) == ["001", "002"]
        assert '"Europe/Berlin" selected' in client.get(f"{FIRST}/settings").text
