import shutil

import pytest

from tests.exams.course import ROD
from tests.lms.readers import read_canvas, read_moodle

TARGETS = {"moodle": "bank.xml", "canvas": "quiz.zip", "gradescope": "autograder.zip"}


@pytest.fixture
def export(probgen, quiz):
    def run(target="moodle", *more, source=None, out=None):
        path = out or quiz.folder / TARGETS[target]
        return probgen("export", source or quiz.out, "--to", target, "--out", path, *more), path

    return run


def test_a_built_exam_exports_its_own_keys_and_no_student(quiz, export):
    quiz.build(3)
    result, path = export()
    categories = list(read_moodle(path).values())
    for student, column, value, *_ in quiz.rows("key.csv")[1:]:
        question = categories[int(column[0]) - 1][int(student) - 1]
        assert question.gaps["ab".index(column[1])].credit(float(value)) == 1
    assert [len(questions) for questions in categories] == [3, 3]
    assert "Sample Student" not in path.read_text(encoding="utf-8")
    assert "Set its mark to the points in the category's name" in result.stdout
    assert [names[-1].endswith("(10 points)") for names in read_moodle(path)] == [True, True]
    assert "at random" in result.stderr


def test_an_exam_file_gives_the_variants_that_build_would(quiz, export):
    quiz.build(versions=2)
    for target in TARGETS:
        built = export(target)[1].read_bytes()
        assert export(target, "--variants", 2, source=quiz.exam_file)[1].read_bytes() == built


def test_an_export_does_not_depend_on_where_the_exam_is(quiz, export, tmp_path):
    quiz.build(2)
    moved = shutil.copytree(quiz.out, tmp_path / "moved")
    for target in TARGETS:
        first = export(target)[1].read_bytes()
        assert export(target, source=moved)[1].read_bytes() == first


def test_marking_changed_since_the_build_is_followed(probgen, quiz, export):
    quiz.build(1)
    probgen("grade", quiz.out, quiz.out / "key.csv", "--drop", "2", "--no-feedback")
    quiz.write(ROD + "points = 4\n" + ROD, top='tolerance = "5%"')
    before = quiz.files()
    result, path = export("canvas")
    (_, points, (item,)), _ = read_canvas(path).groups
    key = float(quiz.rows("key.csv")[1][2])
    assert (points, item.accepts(key * 1.049), item.accepts(key * 1.051)) == (2, True, False)
    assert "2 parts (2a, 2b) are dropped" in result.stderr
    assert quiz.files() == before


def test_fewer_variants_can_be_taken_from_a_class(quiz, export):
    quiz.build(3)
    result, path = export("canvas", "--variants", 2)
    assert {len(items) for _, _, items in read_canvas(path).groups} == {2}
    assert "first 2 of the 3" in result.stderr


@pytest.mark.parametrize(
    "name",
    ["exam.toml", "rod.toml", "roster.csv", "out/key.csv", "out/record/exam.json", "out/record/a.xml", "out"],
)
def test_nothing_of_the_exam_is_overwritten(quiz, export, name):
    quiz.build(1)
    quiz.roster(1)
    before = {path: path.read_bytes() for path in quiz.folder.rglob("*") if path.is_file()}
    result, _ = export(out=quiz.folder / name)
    assert (result.exit_code, "Give --out" in result.stderr) == (2, True)
    assert {path: path.read_bytes() for path in quiz.folder.rglob("*") if path.is_file()} == before


def test_an_exam_file_is_kept_whatever_its_name(quiz, export):
    path = quiz.exam_file.rename(quiz.folder / "exam.xml")
    assert export(source=path, out=path)[0].exit_code == 2


@pytest.mark.parametrize("target", ["moodle", "canvas"])
def test_an_earlier_export_is_replaced_whatever_its_name(quiz, export, target):
    quiz.build(1)
    for _ in range(2):
        result, _ = export(target, out=quiz.folder / "bank")
        assert (result.exit_code, "expects this file's name" in result.stderr) == (0, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("moodle", "--variants", 0), "from 1 to 1,000"),
        (("canvas", "--variants", 10**9), "from 1 to 1,000"),
        (("moodle", "--show-marks", "now"), "is for Gradescope"),
        (("gradescope", "--variants", 1), "every paper"),
    ],
)
def test_bad_options_are_refused(quiz, export, words, message):
    quiz.build(1)
    result, path = export(*words)
    assert (result.exit_code, message in result.stderr, path.exists()) == (2, True, False)


def test_a_source_with_nothing_to_export_is_refused(quiz, export):
    assert "no such exam folder" in export()[0].stderr
    assert "holds no built exam" in export(source=quiz.folder)[0].stderr
    quiz.write(ROD + "drop = true\n")
    assert "nothing to export" in export("moodle", "--variants", 1, source=quiz.exam_file)[0].stderr


@pytest.mark.parametrize("target", ["moodle", "canvas"])
def test_a_long_exam_gets_a_few_short_warnings(probgen, quiz, target):
    table = '[[problem]]\ntemplate = "rod.toml"\npoints = 2.5\n[problem.part.b]\ndrop = true\n'
    quiz.write(table * 12)
    result = probgen("export", quiz.exam_file, "--variants", 1, "--to", target, "--out", quiz.folder / "bank")
    assert "12 parts (1b, 2b, 3b, 4b, 5b and 7 more) are dropped" in result.stderr
    assert ("12 problems (1, 2, 3, 4, 5 and 7 more) are scaled" in result.stderr) == (target == "moodle")
    assert result.stderr.count("Warning") <= 4
