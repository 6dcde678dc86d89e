"""Jobs across a restart of the site."""

import json
import time

from filelock import FileLock

from probgen.web.app import create_app
from probgen.web.jobs import job as jobs
from probgen.web.staff.builds import Build
from tests.web.pages import send_form, sign_in, words
from tests.web.server import TIMEOUT_SECONDS, Server

EXAM = 'title = "Quiz"\nseed = "1"\n[[problem]]\ntemplate = "thermal-rail/welded"\n'


def wait(condition):
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def interrupted_build(site):
    build = Build(site.exams.workspace("0a"))
    build.workspace.mkdir(parents=True)
    for name, text in {
        "exam.toml": EXAM,
        "versions.txt": "1",
        jobs.REQUEST: json.dumps({"task": "build"}),
    }.items():
        (build.workspace / name).write_text(text)
    return build


def test_a_build_survives_the_killing_of_the_site(tmp_path):
    with Server(tmp_path / "site", "--workers", "1") as server, server.client() as client:
        sign_in(client, server.password)
        form = client.get("/instructor/new-exam?pick=thermal-rail/welded")
        address = send_form(client, form, {"title": "Quiz", "versions": "8"}).url.path
        wait(lambda: client.get(f"{address}/state").json()["total"] == 8)
    assert not Build(server.data / "exams" / address.rpartition("/")[2]).has_ended
    with Server(tmp_path / "site", "--workers", "2") as server, server.client() as client:
        sign_in(client, server.password)
        wait(lambda: not client.get(f"{address}/state").json()["running"])
        assert "8 versions, with worked solutions" in words(client.get(address))


def test_only_one_worker_resumes_a_job_and_only_once(site, monkeypatch):
    build, started = interrupted_build(site), []

    def killed(_job, process):
        started.append(process)
        process.kill()
        process.wait()
        return True

    monkeypatch.setattr(jobs.Job, "_finishes", killed)
    with jobs._one_at_a_time:
        for _worker in range(3):
            create_app(site)
        assert build.state == "running"
    wait(lambda: build.state != "running")
    create_app(site)
    assert (len(started), build.errors) == (1, [jobs.INTERRUPTED])


def test_a_process_that_outlived_the_site_is_not_doubled(site):
    build = interrupted_build(site)
    with FileLock(build.workspace / jobs.PROCESS_LOCK):
        assert build.state == "running" and not build.run(site, {})
        create_app(site)
        (build.workspace / jobs.EXIT_CODE).write_text("0")
    with FileLock(build.workspace / ".building", timeout=TIMEOUT_SECONDS):
        assert not (build.workspace / "out").exists()


def test_a_job_that_makes_no_progress_is_stopped(site, monkeypatch):
    monkeypatch.setattr(jobs, "STALLED_SECONDS", 0)
    build = interrupted_build(site)
    build.resume(site)
    wait(lambda: build.state != "running")
    assert "made no progress" in build.errors[0]
