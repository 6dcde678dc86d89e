"""Chapters, searching, an instructor's own folder, and drafting an exam."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

from tests.exams.course import Course


@pytest.fixture
def mine(tmp_path):
    return shutil.copytree(Path(__file__).parents[1] / "cases/templates", tmp_path / "mine")


def listed(probgen, *words, before=()):
    return {entry["id"]: entry for entry in json.loads(probgen(*before, "list", "--json", *words).stdout)}


def test_the_list_has_chapters_and_can_be_searched(probgen):
    assert probgen("list").stdout.startswith("Stress and strain\nsimple-stress/pin")
    assert list(listed(probgen, "--search", "HINGED wires")) == ["rigid-bar/hinged-wires"]


def test_own_templates_are_listed_shown_and_drilled_by_their_ids(probgen, mine):
    (mine / "exam.toml").write_text('[[problem]]\ntemplate = "x"')
    (mine / "broken.toml").write_text("title = ")
    own = listed(probgen, "--search", "own templates", before=("--templates", mine))
    assert list(own) == ["mine/broken", "mine/pipe-flow", "mine/voltage-divider"]
    assert "has an error" in own["mine/broken"]["title"]
    assert "Water of density" in probgen("--templates", mine, "show", "mine/pipe-flow").stdout
    assert "broken.toml" in probgen("--templates", mine, "show", "mine/broken").stderr
    assert "mine/pipe-flow" not in listed(probgen)
    drill = ["drill", "mine/voltage-divider", "--progress", mine / "progress.json"]
    assert "Resistors of" in probgen("--templates", mine, *drill, input="quit\n").stdout


def test_an_exam_notices_an_edit_to_one(mine, tmp_path, monkeypatch, probgen):
    monkeypatch.setenv("PROBGEN_TEMPLATES", str(mine))
    course = Course(tmp_path / "course")
    course.write('[[problem]]\ntemplate = "mine/voltage-divider"\n')
    course.build(1)
    course.edit("Find the current", "Find the current in it", mine / "voltage-divider.toml")
    words = ["--roster", course.roster(1), "--out", course.out, "--format", "tex"]
    assert "has been edited" in probgen("build", course.exam_file, *words).stderr


def test_an_id_cannot_hide_a_built_in_one(probgen, tmp_path):
    (tmp_path / "thermal-rail").mkdir()
    (tmp_path / "thermal-rail/gap.toml").write_text('title = "Mine"')
    assert "another template has the id 'thermal-rail/gap'" in probgen("--templates", tmp_path, "list").stderr


def test_init_drafts_an_exam_that_fits_its_time_and_covers_its_topics(probgen, tmp_path):
    assert (
        probgen("init", tmp_path, "--topic", "thermal", "--topic", "rigid bar", "--minutes", "45").exit_code
        == 0
    )
    known, exam = listed(probgen), tomllib.loads((tmp_path / "exam.toml").read_text(encoding="utf-8"))
    chosen = [known[problem["template"]] for problem in exam["problem"]]
    assert 45 - 15 < sum(entry["minutes"] for entry in chosen) <= 45
    assert {"thermal", "rigid-bar"} <= {topic for entry in chosen for topic in entry["topics"]}
    words = ["--versions", "1", "--out", tmp_path / "out", "--format", "tex"]
    assert probgen("build", tmp_path / "exam.toml", *words).exit_code == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [(["--topic", "thermel"], "Did you mean 'thermal'"), (["--minutes", "2"], "at least")],
)
def test_a_draft_that_cannot_be_made_is_refused(probgen, tmp_path, words, message):
    assert message in probgen("init", tmp_path / "new", *words).stderr and not (tmp_path / "new").exists()
