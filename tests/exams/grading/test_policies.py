"""`format-1-exam` was built and graded by the first release, and must never be made again."""

import shutil
from pathlib import Path

import pytest

from tests.documents.reading import missing, pages
from tests.exams.course import Course, class_of, givens
from tests.exams.grading.samples import Quiz, read_rows

SAMPLE = Path(__file__).with_name("format-1-exam")
OLD_RULES = "mistake = 0.0                 # one of the problem's usual mistakes\nwrong_sign = 0.0\n"


@pytest.fixture
def old(tmp_path, probgen):
    return Quiz(shutil.copytree(SAMPLE, tmp_path / "course"), probgen)


def test_an_old_exam_keeps_every_mark_and_reason(old):
    result = old.grade(feedback=True)
    assert "changed" not in result.output
    for name in ("marks.csv", "grades.csv"):
        assert old.rows(name) == read_rows(SAMPLE / "out" / name)
    assert not missing((old.out / "feedback/003.pdf").read_bytes(), "differs from this line")


def test_it_keeps_them_without_its_exam_file_and_after_a_late_student(old):
    with (old.root / "roster.csv").open("a") as roster:
        roster.write("006,Sample Student 6\n")
    words = ["--roster", old.root / "roster.csv", "--out", old.out, "--format", "tex", "--no-solutions"]
    assert old.probgen("build", old.root / "exam.toml", *words).exit_code == 0
    (old.root / "exam.toml").unlink()
    old.grade()
    assert old.rows("marks.csv") == read_rows(SAMPLE / "out/marks.csv")


def test_naming_a_policy_shows_who_changed_and_why(old):
    result = old.grade(None, "--policy", "fair")
    assert "Marking changed from now on: policy legacy → fair." in result.stdout and not result.stderr
    # Student 002 left the minus signs off 3b and 3c, which are worth 2.5 and 5 points.
    assert [old.mark("002", part)["points"] for part in ("1a", "3b", "3c")] == ["1.5", "1.25", "5"]
    why = next(row["why"] for row in old.rows("changes.csv") if row["student_id"] == "002")
    assert "3b: mistake 0 → mistake 1.25 (policy legacy → fair: The size is right." in why
    old.grade(None, "--policy", "legacy")
    assert old.rows("marks.csv") == read_rows(SAMPLE / "out/marks.csv")


def test_rules_left_in_an_old_exam_file_still_count_and_are_pointed_out(old):
    old.edit_exam("[marking]", '[marking]\npolicy = "fair"')
    assert "mistake = 0, wrong_sign = 0" in old.grade().stderr
    assert old.mark("002", "3b")["points"] == "0"
    old.edit_exam(OLD_RULES, "")
    assert "wrong_sign 0 → 0.5" in old.grade().stdout
    assert old.mark("002", "3b")["points"] == "1.25"


@pytest.fixture
def slip(tmp_path, probgen):
    """Grades one student, who took the area of the rod to be 20% too large, with these marking settings."""
    course = Course(tmp_path)

    def grade(marking):
        course.write('[[problem]]\ntemplate = "rod.toml"\npoints = 10\n', f"[marking]\n{marking}")
        course.build(class_of(1))
        given = givens(course.papers()["001"].questions[0])
        stress = given["P"] / (1.2 * given["A"])
        quiz = Quiz(tmp_path, probgen)
        row = f"001,{stress / 1e6:.4g},{stress * given['L'] / given['E'] * 1e3:.4g}\n"
        quiz.grade(row, header="student_id,1a,1b\n", feedback=True)
        return quiz

    return grade


@pytest.mark.parametrize(
    ("marking", "total"),
    [
        ("", "7.5"),
        ('policy = "Strict"', "0"),
        ('policy = "generous"', "8.75"),
        ('policy = "legacy"', "5"),
        ('policy = "strict"\nfollow_through = 1', "5"),
        ('slip = "80%"', "9"),
        ("mistake = 0.2", "6"),
    ],
)
def test_a_new_exam_is_fair_unless_it_says_otherwise(slip, marking, total):
    assert slip(marking).totals() == [total]


def test_feedback_has_the_marks_and_then_only_the_line_that_went_wrong(slip):
    (page,) = pages((slip("").out / "feedback/001.pdf").read_bytes())
    assert "Total:7.5outof10" in page and "Youranswerto(a)differsfromthisline." in page
    assert "Ans.(a)" in page and "Ans.(b)" not in page
