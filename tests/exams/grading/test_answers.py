from probgen.exams.grading.answers import SavedAnswers
from tests.exams.grading.samples import HEADER, RIGHT

ON_TIME = RIGHT["001"] + RIGHT["002"] + RIGHT["003"]


def test_a_file_of_late_students_adds_to_the_class(quiz):
    quiz.grade(ON_TIME)
    result = quiz.grade(RIGHT["004"], name="late.csv")
    assert quiz.totals() == ["10"] * 4
    assert "earlier answers stand" in result.stderr and "bsent" not in result.stderr


def test_late_students_may_come_under_the_old_file_name_or_on_the_blank_sheet(quiz):
    quiz.grade(RIGHT["001"] + RIGHT["002"])
    quiz.grade(RIGHT["003"])
    quiz.grade("001,,,,\n002,,,,\n003,,,,\n" + RIGHT["004"], name="blank.csv")
    assert quiz.totals() == ["10"] * 4


def test_an_empty_form_sent_later_erases_nothing(quiz):
    quiz.grade(ON_TIME)
    rows = f"2026-03-04 10:00,001,,,,\n2026-03-04 10:05,{RIGHT['004']}"
    quiz.grade(rows, name="late.csv", header=f"Timestamp,{HEADER}")
    assert quiz.totals() == ["10"] * 4


def test_a_replaced_answer_is_reported_and_kept(quiz):
    quiz.grade(ON_TIME)
    result = quiz.grade("002,999,-14,2.468,steel\n", name="late.csv")
    assert "replaces earlier answers of 002" in result.stderr
    assert "1a: right 3 → wrong 0 (answer '200' is now '999')" in result.stdout
    assert [sitting.typed["1a"] for _, sitting in SavedAnswers.load(quiz.out).replaced] == ["200"]


def test_correcting_an_id_moves_the_answers(quiz):
    quiz.grade(RIGHT["001"] + RIGHT["002"] + "003,400,-28,4.936,steel\n")
    result = quiz.grade(RIGHT["001"] + RIGHT["002"] + RIGHT["004"])
    assert quiz.totals() == ["10", "10", "", "10"]
    assert "no longer has 003" in result.stderr


def test_markers_may_each_type_one_problem(quiz):
    quiz.grade("001,100,-7,,\n", name="first.csv")
    quiz.grade("001,,,1.234,steel\n", name="second.csv")
    assert quiz.totals()[0] == "10"
    quiz.grade("001,100,,,\n", name="first.csv")
    assert quiz.totals()[0] == "7"


def test_a_file_can_erase_what_it_gave(quiz):
    quiz.grade(RIGHT["001"])
    quiz.grade("001,100,-7,,\n")
    assert quiz.totals()[0] == "6"


def test_replace_counts_only_the_new_file(quiz):
    quiz.grade(ON_TIME)
    quiz.grade(RIGHT["004"], "--replace", name="other.csv")
    assert quiz.totals() == ["", "", "", "10"]


def test_what_was_typed_is_kept_untouched(quiz):
    rows = "001, ≈ 1×10² MPa ,,,\n"
    quiz.grade(rows)
    (quiz.root / "responses.csv").unlink()
    quiz.grade()
    assert quiz.totals()[0] == "3"
    assert SavedAnswers.load(quiz.out).sittings[0].typed == {"1a": " ≈ 1×10² MPa "}
    assert (HEADER + rows).encode() in quiz.files().values()
