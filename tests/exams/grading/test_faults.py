"""Whatever stops a run, what was there stays whole and the next run finishes."""

import errno
import json
import shutil
import subprocess
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from probgen.exams.grading import run
from probgen.exams.grading.decisions import DecisionLog
from probgen.exams.record import lock_folder
from tests.exams.grading.samples import HEADER, RIGHT, Quiz

STORED = ("answers.json", "decisions.json", "marking.json", "last.json", "sheets.json", "feedback.json")
KILLED_AT_A_WRITE = """
import os, pathlib, sys
from probgen.cli import main
replace = pathlib.Path.replace
pathlib.Path.replace = lambda old, new: os._exit(9) if new.name == sys.argv[1] else replace(old, new)
main(sys.argv[2:])
"""


class Killed(BaseException):
    pass


@pytest.fixture
def pending(quiz):
    """Graded once, with a decision typed since."""
    quiz.grade('001,100,-7,"1,234",steel\n002,203,,,\n', feedback=True)
    quiz.decide("right")
    (quiz.root / "late.csv").write_text(HEADER + RIGHT["003"], encoding="utf-8")
    return quiz


def second_run(quiz, **options):
    return quiz.grade(None, quiz.root / "late.csv", "--tolerance", "2%", feedback=True, **options)


def assert_finished(quiz):
    assert quiz.totals() == ["10", "3", "10", ""]
    assert len(DecisionLog.load(quiz.out).decisions) == 1
    assert [row["student_id"] for row in quiz.rows("changes.csv")] == ["001", "002", "003"]
    assert not list(quiz.out.rglob("*.partial"))


def reports(quiz):
    return {
        path.name: content
        for path, content in quiz.files().items()
        if path.suffix in (".pdf", ".xlsx", ".html")
    }


@pytest.mark.parametrize(
    "fault", [Killed(), OSError(errno.ENOSPC, "No space left on device")], ids=["kill", "full"]
)
def test_a_run_may_stop_at_any_write(pending, probgen, monkeypatch, tmp_path_factory, fault):
    def copy():
        return Quiz(shutil.copytree(pending.root, tmp_path_factory.mktemp("copy") / "quiz"), probgen)

    before, whole = reports(pending), copy()
    second_run(whole)
    after, replace = reports(whole), Path.replace
    for allowed in count():
        quiz, writes = copy(), count()

        def failing(source, target, writes=writes, allowed=allowed):
            if next(writes) >= allowed:
                raise fault
            return replace(source, target)

        with monkeypatch.context() as patch, suppress(Killed):
            patch.setattr(Path, "replace", failing)
            result = probgen("grade", quiz.out, quiz.root / "late.csv", "--tolerance", "2%")
            if result.exit_code == 0:
                break
            assert result.exit_code == 2 and "No space left" in result.stderr
        assert all(content in (before.get(name), after[name]) for name, content in reports(quiz).items())
        second_run(quiz)
        assert_finished(quiz)
        assert reports(quiz) == after
    assert allowed > 10


def test_a_killed_process_leaves_no_lock_or_litter(pending):
    words = ["002.pdf", "grade", pending.out, pending.root / "late.csv", "--tolerance", "2%"]
    assert subprocess.run([sys.executable, "-c", KILLED_AT_A_WRITE, *words], check=False).returncode == 9
    pending.grade(feedback=True)
    assert_finished(pending)


@pytest.mark.parametrize("held", ["grades.csv", "grades.xlsx", "review.csv", "001.pdf"])
def test_a_file_held_open_costs_only_that_file(pending, monkeypatch, held):
    before, replace = reports(pending), Path.replace

    def refusing(source, target):
        if target.name == held:
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refusing)
        message = second_run(pending, status=2).stderr
    assert held in message and "close it" in message
    assert {name for name, content in reports(pending).items() if content == before.get(name)} <= {held}
    assert "not as probgen wrote it" not in pending.grade(None, "--override", "001", "1a", "1").stderr
    assert pending.totals() == ["8", "3", "10", ""]


def test_a_second_run_at_once_is_turned_away(pending):
    before = pending.files()
    with lock_folder(pending.out):
        assert "another probgen" in second_run(pending, status=2).stderr
    assert pending.files() == before


def test_a_review_file_saved_during_a_run_is_not_overwritten(pending, monkeypatch):
    report = run.class_report
    with monkeypatch.context() as patch:
        patch.setattr(run, "class_report", lambda *words: pending.decide("1") or report(*words))
        assert "saved while grading ran" in pending.grade().stderr
    pending.grade()
    assert pending.totals()[0] == "9"


@pytest.mark.parametrize("name", STORED)
def test_a_damaged_or_newer_file_is_refused_by_name(pending, name):
    pending.grade()
    path = pending.out / "grading" / name
    stored = json.loads(path.read_bytes())
    for content, cause in [
        (json.dumps(stored)[:-9], "damaged"),
        (json.dumps(stored | {"content": {}}), "damaged"),
        ("[]", "damaged"),
        (json.dumps(stored | {"format": 2}), "newer probgen"),
    ]:
        path.write_text(content, encoding="utf-8")
        message = pending.grade(status=2).stderr
        assert name in message and cause in message
        assert path.read_text(encoding="utf-8") == content
