"""Parts that a person marks, from the exam file to the reports."""

import pytest

from probgen.common.errors import InputError
from tests.documents.reading import ENGINES, missing
from tests.exams.course import Course
from tests.exams.grading.samples import Quiz

EXAM = """[[problem]]
template = "rod.toml"
points = 10

[problem.part.sketch]
by_hand = true
ask = "Draw the free-body diagram: 50% of #1 & $x$."
answer = "Two equal and opposite forces."
points = 3
rubric = [{ points = 2, say = "Both forces shown" }, { points = 1, say = "Directions right" }]
"""
HEADER = "student_id,1a,1b,1c\n"


@pytest.fixture
def course(tmp_path):
    course = Course(tmp_path)
    course.write(EXAM)
    return course


@pytest.fixture
def quiz(course, probgen):
    course.build(2)
    quiz = Quiz(course.folder, probgen)
    keys = {(row["student_id"], row["part"]): row["value"] for row in quiz.rows("key.csv")}
    assert ("001", "1c") not in keys
    quiz.right = {who: f"{who},{keys[who, '1a']},{keys[who, '1b']}," for who in ("001", "002")}
    quiz.grade("\n".join(quiz.right.values()), header=HEADER)
    return quiz


def test_it_waits_in_review_and_is_not_shown_as_zero(quiz):
    assert quiz.mark("001", "1c")["verdict"] == "review"
    first = quiz.rows("grades.csv")[0]
    assert (first["1c"], first["total"], first["out_of"], first["status"]) == ("", "7", "10", "1 to review")
    assert "1. Both forces shown [2] 2. Directions right [1]" in quiz.rows("review.csv")[0]["why"]


def test_points_from_the_review_sheet_survive_regrades_and_reach_the_reports(quiz):
    quiz.decide("rubric 2")
    quiz.grade(None, "--override", "002", "1c", "2.5")
    quiz.grade(None, "--policy", "strict", "--tolerance", "2%", feedback=True)
    assert quiz.totals() == ["8", "9.5"]
    feedback = (quiz.out / "feedback/001.pdf").read_bytes()
    assert not missing(feedback, "8 out of 10", "No credit for: Both forces shown.", "Two equal and opposite")
    assert "Draw the free-body diagram" in (quiz.out / "report.html").read_text(encoding="utf-8")


def test_a_number_in_the_responses_is_points_only_on_request(quiz):
    rows = f"{quiz.right['001']}2\n{quiz.right['002']}see my sketch\n"
    assert "--hand-points" in quiz.grade(rows, header=HEADER).stderr and quiz.totals() == ["7", "7"]
    quiz.grade(None, "--hand-points")
    assert quiz.totals() == ["9", "7"] and quiz.mark("002", "1c")["verdict"] == "review"


def test_the_rubric_can_be_changed_after_the_exam(quiz):
    quiz.edit_exam("Directions right", "Labels right")
    result = quiz.grade(None, "--override", "001", "1c", "rubric 2")
    assert "1c rubric changed" in result.stdout and "for: Labels right." in quiz.mark("001", "1c")["reason"]


@pytest.mark.parametrize(
    ("words", "message"), [("rubric 3", "has 2 items"), ("4", "is worth (3). Give it fewer")]
)
def test_a_decision_that_does_not_fit_is_refused(quiz, words, message):
    assert message in quiz.grade(None, "--override", "001", "1c", words, status=2).stderr


@pytest.mark.parametrize("engine", ENGINES)
def test_the_paper_asks_it_and_only_the_solution_answers_it(course, engine):
    course.build(1, format="pdf", engine=engine)
    paper, solution = ((course.out / place / "001.pdf").read_bytes() for place in ("papers", "solutions"))
    assert not missing(paper, "(c) Draw the free-body diagram: 50% of #1 & $x$.", "[3 points]")
    secrets = ["Two equal and opposite forces.", "Both forces shown"]
    assert missing(paper, *secrets) == secrets and not missing(solution, *secrets)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("part.sketch", "part.a", "this one exists"),
        ("ask =", "# ask =", "needs `ask`"),
        ("by_hand = true", "", "Add by_hand = true"),
        ("points = 3", 'space = "2 m"', "from 10 to 200 mm"),
    ],
)
def test_a_faulty_part_is_refused(course, old, new, message):
    course.edit(old, new)
    with pytest.raises(InputError, match=message):
        course.build(1)


def test_a_template_may_ask_one_first(course, probgen):
    part = '[[part]]\nask = "Why is it uniform under {{ P }}?"\nby_hand = true\nanswer = "It is axial."\n'
    course.edit(
        "[[part]]", f"{part}rubric = [{{ points = 1, say = 'Says axial' }}]\n[[part]]", course.template
    )
    course.write('[[problem]]\ntemplate = "rod.toml"\npoints = 6\n')
    course.build(1)
    question = course.papers()["001"].questions[0]
    assert [part.key.widget for part in question.problem.parts] == ["by_hand", "number", "number"]
    assert probgen("check", course.template, "--variants", "3").exit_code == 0
    quiz = Quiz(course.folder, probgen)
    quiz.grade("001,because,,\n", "--override", "001", "1a", "rubric 1", header=HEADER)
    assert quiz.totals() == ["2"]


def test_points_in_a_fresh_blank_sheet_leave_the_other_answers_to_the_problem(quiz, probgen):
    sheet = quiz.out.parent / "sketches.csv"
    sheet.write_text(f"{HEADER}001,,,2\n002,,,3\n", encoding="utf-8")
    result = probgen("grade", quiz.out, sheet, "--hand-points", "--no-feedback")
    assert quiz.totals() == ["9", "10"] and "replaces earlier answers" not in result.stderr
