import pytest

from tests.exams.grading.samples import EXAM, RIGHT, issue

# The first is 1.5% out in 1a, and has the wrong sign in 1b.
CLASS = "001,101.5,7,1.234,steel\n" + RIGHT["002"]


@pytest.fixture
def graded(quiz):
    quiz.grade(CLASS)
    assert quiz.totals()[:2] == ["4", "10"]
    return quiz


def test_a_wider_tolerance_says_who_changed_and_why(graded):
    record = {path: content for path, content in graded.files().items() if "record" in path.parts}
    said = graded.grade(None, "--tolerance", "2%").stdout
    assert "001 (Sample Student 01): 4/10 → 7/10. 1a: wrong 0 → right 3 (tolerance 1% → 2%)" in said
    assert [row["student_id"] for row in graded.rows("changes.csv")] == ["001"]
    assert record.items() <= graded.files().items()


def test_flags_are_remembered(graded):
    graded.grade(None, "--tolerance", "1a=2 MPa", "--drop", "2")
    assert "changed" not in graded.grade(CLASS).stdout
    first = graded.rows("grades.csv")[0]
    assert [first[column] for column in ("1a", "2a", "total", "out_of")] == ["3", "", "3", "6"]
    assert "whole problem" in graded.grade(None, "--restore", "2a", status=2).stderr
    assert "2a: restored" in graded.grade(None, "--restore", "2").stdout
    assert graded.totals()[0] == "7"


@pytest.mark.parametrize(
    ("old", "new", "total", "why"),
    [
        ('"1%"', '"2%"', "7", "tolerance 1% → 2%"),
        ("points = 4", "points = 8", "8", "2a: now worth 4, not 2"),
        ("points = 4", "points = 4\n[marking]\nwrong_sign = 0.5", "5.5", "wrong_sign 0 → 0.5"),
        ("points = 4", "points = 4\n[problem.part.gap]\ndrop = true", "2", "2a: dropped"),
    ],
)
def test_an_edit_to_the_exam_file_is_noticed_and_outlives_the_file(graded, old, new, total, why):
    graded.edit_exam(old, new)
    said = graded.grade().stdout
    assert "Marking changed" in said and why in said
    (graded.root / "exam.toml").unlink()
    graded.grade()
    assert graded.totals()[0] == total


def test_the_latest_change_to_a_setting_holds(graded):
    graded.grade(None, "--tolerance", "2%", "--drop", "2b")
    graded.edit_exam("points = 6", "points = 12")
    graded.grade()
    assert graded.totals()[0] == "8"
    graded.edit_exam('"1%"', '"1.2%"')
    graded.grade()
    assert graded.totals()[0] == "2"


def test_a_named_exam_file_sets_everything_and_is_followed(graded):
    graded.grade(None, "--drop", "2b")
    other = graded.root / "other.toml"
    other.write_text(EXAM.replace('"1%"', '"2%"'), encoding="utf-8")
    graded.grade(None, "--exam", other)
    graded.grade()
    assert graded.totals()[0] == "7"
    other.write_text(EXAM, encoding="utf-8")
    graded.grade()
    assert graded.totals()[0] == "4"


@pytest.mark.parametrize(
    ("old", "new"), [('"column"', '"beam"'), ('seed = "s"', 'seed = "next year"'), ("title =", "=")]
)
def test_a_file_for_other_papers_is_not_used(graded, old, new):
    graded.edit_exam('"1%"', '"2%"')
    graded.edit_exam(old, new)
    assert "were not used" in graded.grade().stderr
    assert graded.totals()[0] == "4"
    assert "exam.toml" in graded.grade(None, "--exam", graded.root / "exam.toml", status=2).stderr


def test_flags_outlive_a_build_but_not_their_problem(graded):
    graded.grade(None, "--drop", "1b", "--drop", "2b")
    graded.edit_exam('"rail"', '"pipe"')
    issue(graded.root)
    graded.grade()
    assert graded.rows("grades.csv")[1]["out_of"] == "7"


def test_dropping_everything_still_grades(graded):
    graded.grade(None, "--drop", "1", "--drop", "2")
    assert graded.totals()[:2] == ["0", "0"]


def test_a_part_can_be_dropped_after_a_decision_on_it(graded):
    student = graded.rows("grades.csv")[0]["student_id"]
    graded.grade(None, "--override", student, "1a", "right")
    graded.grade(None, "--drop", "1", "--drop", "2")
    assert graded.totals()[:2] == ["0", "0"]


def test_a_part_with_its_own_tolerance_keeps_it_and_says_so(graded):
    graded.grade(None, "--tolerance", "1a=0.5%")
    assert "of their own: 1a" in graded.grade(None, "--tolerance", "2%").stderr
    assert graded.totals()[0] == "4"
