"""The command."""

import os
import socket
import time
from contextlib import suppress

import httpx2
import pytest

from tests.web.exam_client import ExamClient
from tests.web.pages import sign_in
from tests.web.server import Server


@pytest.fixture
def refusal(probgen, tmp_path):
    """The port is taken, so that nothing which should have been refused can go on to serve."""

    def run(*arguments):
        with socket.create_server(("127.0.0.1", 0)) as taken:
            result = probgen(
                "serve", "--data", tmp_path / "site", "--port", taken.getsockname()[1], *arguments
            )
        assert result.exit_code == 2
        return result.stderr

    return run


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and permissions")
def test_it_serves_on_loopback_logs_no_secret_and_stops_cleanly(server):
    with server.client() as client:
        sign_in(client, server.password)
        exam = ExamClient(client, client)
        exam.submit("001", {"1a": "1"})
        exam.open("001", "/nowhere")
        secrets = [
            server.password,
            *client.cookies.values(),
            *(link[-32:] for link in exam.links.values()),
        ]
    assert server.interrupt() == 0
    assert server.url.startswith("http://127.0.0.1:")
    assert "Quiz 1" in server.output and "Traceback" not in server.output
    assert [secret for secret in secrets if secret in server.output] == []
    for name in ("instructor-password.txt", "site.sqlite3"):
        assert (server.data / name).stat().st_mode & 0o077 == 0


def test_workers_give_up_the_port_when_their_parent_is_killed(tmp_path):
    with Server(tmp_path / "site", "--workers", "2") as server, server.client() as client:
        server.kill_parent()
        with pytest.raises(httpx2.ConnectError):
            for _ in range(600):
                with suppress(httpx2.ReadError, httpx2.RemoteProtocolError):
                    client.get("/")
                time.sleep(0.1)


def test_a_port_in_use_is_named(refusal):
    message = refusal()
    assert "Try another --host or --port" in message
    assert "address" in message.lower() and "while attempting" not in message


def test_a_folder_that_cannot_be_served_is_refused(refusal, course):
    assert "holds no built exam" in refusal(course.folder)


@pytest.mark.parametrize(
    ("url", "message"),
    [("site.db", "is not a URL"), ("mysql:///x", "'mysql' is not supported"), ("sqlite://", "needs a file")],
)
def test_a_bad_database_address_is_refused(refusal, url, message):
    assert message in refusal("--database", url)


def test_a_database_that_cannot_be_opened_is_named_without_its_password(refusal, tmp_path):
    (tmp_path / "notes.txt").write_text("These are not a database." * 50)
    assert "notes.txt: cannot be used" in refusal("--database", f"sqlite:///{tmp_path / 'notes.txt'}")
    pytest.importorskip("psycopg")
    message = refusal("--database", f"postgresql://probgen:hush-hush@/exams?host={tmp_path}")
    assert "exams: cannot be used" in message and "hush-hush" not in message


def test_a_short_password_is_refused(refusal, tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "instructor-password.txt").write_text("secret\n")
    assert "16 characters or more" in refusal()
