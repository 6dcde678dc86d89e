import re
from pathlib import Path

from probgen.exams.record import open_exam
from probgen.exams.settings import read_exam_file


def build(probgen, folder):
    flags = ("--roster", folder / "roster.csv", "--out", folder / "out", "--no-solutions")
    result = probgen("build", folder / "exam.toml", *flags)
    assert (result.exit_code, result.stderr) == (0, "")
    return open_exam(folder / "out")


def fix_seed(path):
    text = re.sub('seed = ".*"', 'seed = "fixed"', path.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8")
    return text


def test_a_new_exam_builds_as_it_stands(tmp_path, probgen):
    assert "probgen build" in probgen("init", tmp_path).stdout
    fix_seed(tmp_path / "exam.toml")
    assert len(build(probgen, tmp_path).students) == 5


def test_every_commented_setting_works(tmp_path, probgen):
    probgen("init", tmp_path, "--layout")
    text = re.sub(r"(?m)^# (\w+ = |\[problem)", r"\1", fix_seed(tmp_path / "exam.toml"))
    (tmp_path / "exam.toml").write_text(text, encoding="utf-8")
    exam = build(probgen, tmp_path)
    assert exam.settings.layout == "paper.typ.j2"
    assert exam.paper(exam.paper_ids[0]).questions[0].points[1] == 6


def test_each_exam_gets_a_seed_of_its_own(tmp_path, probgen):
    for name in "ab":
        probgen("init", tmp_path / name)
    first, second = (read_exam_file(tmp_path / name / "exam.toml").seed for name in "ab")
    assert first != second
    assert len(first) >= 32


def test_nothing_is_overwritten(tmp_path, probgen):
    (tmp_path / "roster.csv").write_text("mine")
    assert probgen("init", tmp_path).exit_code == 0
    exam = (tmp_path / "exam.toml").read_bytes()
    again = probgen("init", tmp_path)
    assert (again.exit_code, "already exists" in again.stderr) == (2, True)
    assert 'layout = "paper.tex.j2"' in probgen("init", tmp_path, "--layout", "--engine", "latex").stdout
    assert ((tmp_path / "exam.toml").read_bytes(), (tmp_path / "roster.csv").read_text()) == (exam, "mine")


def test_the_example_in_the_manual_builds(course):
    manual = (Path(__file__).parents[2] / "docs/exams.md").read_text(encoding="utf-8")
    course.exam_file.write_text(re.search(r"(?s)```toml\n(.*?)```", manual)[1], encoding="utf-8")
    assert course.build(1).notices == ()
    assert course.papers()["001"].questions[0].points[1] == 6
