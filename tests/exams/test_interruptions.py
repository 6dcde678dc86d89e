"""However a build is cut short, what was there is whole and the next one finishes the job."""

import errno
import os
import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

from probgen.common.errors import InputError
from probgen.exams.record import lock_folder
from tests.exams.course import Course


class Killed(BaseException):
    pass


def fail_from(monkeypatch, moment, error):
    """From that move of a file on, nothing reaches the disk: not even what tidies up after an error."""
    moves = count()
    for name in ("replace", "rename", "unlink"):
        real = getattr(Path, name)

        def move(path, *arguments, real=real, name=name, **options):
            is_idle = name == "unlink" and not path.exists()
            if not is_idle and next(moves) >= moment and (name != "unlink" or error is Killed):
                raise error
            return real(path, *arguments, **options)

        monkeypatch.setattr(Path, name, move)


def visible(files):
    return {name: content for name, content in files.items() if not name.startswith("superseded/")}


@pytest.mark.parametrize(
    "error", [Killed, OSError(errno.ENOSPC, "No space left on device")], ids=["killed", "full"]
)
@pytest.mark.parametrize("work", ["first build", "late student", "forced"])
def test_a_build_can_stop_at_any_write(course, tmp_path, monkeypatch, work, error):
    course.write('[[problem]]\ntemplate = "rod.toml"')
    options = {"solutions": False, "force": work == "forced"}
    course.out.mkdir()
    if work != "first build":
        course.build(1, solutions=False)
    if work == "forced":
        course.edit('"fixed"', '"other"')
    start, before = shutil.copytree(course.out, tmp_path / "start"), course.files()
    course.build(2, **options)
    finished = course.files()

    for moment in count():
        shutil.rmtree(course.out)
        shutil.copytree(start, course.out)
        with monkeypatch.context() as patch:
            fail_from(patch, moment, error)
            try:
                course.build(2, **options)
                break
            except (Killed, InputError, OSError):
                pass
        left = course.files()
        for name, content in visible(left).items():
            assert (
                name.endswith(".partial")
                or name == ".printed.json"
                or content in (before.get(name), finished.get(name))
            )
        assert not before or course.papers()
        course.build(2, **options)
        assert visible(course.files()) == visible(finished)
        assert ("superseded/1/record/exam.json" in course.files()) == (work == "forced")
    assert moment > 5


def test_a_file_held_open_is_named_and_written_next_time(course, monkeypatch):
    course.build(1)
    key, real = course.files()["key.csv"], Path.replace

    def replace(path, target):
        if target.name == "key.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, target)

    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"key\.csv: .*close it"):
        patch.setattr(Path, "replace", replace)
        course.build(2)
    assert course.files()["key.csv"] == key
    assert course.build(2).written == ("key.csv", "responses-blank.csv")


def test_a_second_run_in_the_folder_is_refused(course):
    course.build(1)
    with lock_folder(course.out), pytest.raises(InputError, match="another probgen is working"):
        course.build(2)
    assert course.build(2).issued == ("002",)


def test_a_real_process_killed_while_printing_frees_the_folder(course, tmp_path):
    words = ["build", course.exam_file, "--roster", course.roster(12), "--out", course.out, "--format", "tex"]
    with subprocess.Popen(
        [sys.executable, "-m", "probgen", *words], env=os.environ | {"PROBGEN_JOBS": "1"}
    ) as run:
        while not (course.out / "papers/002.tex").exists():
            with pytest.raises(subprocess.TimeoutExpired):
                run.wait(0.002)
        run.kill()
    assert course.build(12).notices == ()
    whole = Course(tmp_path / "whole")
    whole.build(12)
    assert course.files() == whole.files()
