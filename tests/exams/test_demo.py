import shutil

import pytest

from probgen.exams.demo import run_demo
from tests.exams.grading.samples import read_rows


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder, warnings = tmp_path_factory.mktemp("demo"), []
    said = list(run_demo(folder, warnings.append))
    assert warnings == []
    return folder, said


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_shows_each_kind_of_mark(demo):
    marks = read_rows(demo[0] / "marks.csv")
    verdicts = {"right", "follow-through", "mistake", "wrong", "blank", "unreadable", "review"}
    assert {row["verdict"] for row in marks} == verdicts
    assert {row["verdict"] for row in marks if row["typed"].endswith(("kPa", " N"))} == {"right"}
    assert read_rows(demo[0] / "grades.csv")[1]["total"] == "40"


def test_every_file_that_it_names_is_there(demo):
    folder, said = demo
    named = [line.split()[0] for line in said if line.startswith(f"  {folder}")]
    assert len(named) == 8
    assert all((folder / name).exists() for name in named)
    assert len(list((folder / "feedback").glob("*.pdf"))) == 12


def test_a_second_run_changes_nothing(demo, probgen):
    before = contents(demo[0])
    assert probgen("demo", demo[0]).exit_code == 0
    assert contents(demo[0]) == before


def test_it_keeps_clear_of_a_users_files(demo, probgen, tmp_path):
    shutil.copytree(demo[0], tmp_path / "probgen-demo")
    own = {tmp_path / name: b"mine" for name in ("exam.toml", "grades.csv")}
    for path, content in own.items():
        path.write_bytes(content)
    assert str(tmp_path / "probgen-demo") in probgen("demo", tmp_path).stdout
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()} == own
    assert probgen("demo", tmp_path / "exam.toml").exit_code == 2
