from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from probgen.classfiles.answer_tables import Answer
from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from probgen.exams.grading.decisions import DecisionLog, decide, record_decisions
from probgen.exams.grading.grader import Grader
from probgen.exams.grading.regrading import read_totals
from probgen.exams.grading.results import Decision
from probgen.exams.record import open_exam
from tests.exams.grading.samples import RIGHT, Quiz, issue

CLASS = '001,100,-7,"1,234",steel\n' + RIGHT["002"]


@pytest.fixture
def graded(quiz):
    quiz.grade(CLASS)
    return quiz


def decide_elsewhere(quiz, words):
    part = Grader(open_exam(quiz.out)).grade("001", {"2a": "1,234"}).parts[2]
    record_decisions(quiz.out, [decide("001", part, words)])


def test_the_review_file_shows_the_text_and_its_readings(graded):
    (row,) = graded.rows("review.csv")
    assert (row["student_id"], row["part"], row["typed"], row["key"]) == ("001", "2a", "1,234", "1.234 mm")
    assert sorted(row["readings"].split(" or ")) == ["1.234 mm", "1234 mm"]


@pytest.mark.parametrize(
    ("words", "total"),
    [
        *(("right", "10"), (" Wrong ", "8"), ("1.5", "9.5"), ("0,5", "8.5"), ("1", "9"), ("25%", "8.5")),
        *(("read as 1.234", "10"), ("read as 1234 mm", "8")),
    ],
)
def test_a_decision_is_kept_without_the_review_file(graded, words, total):
    graded.decide(words)
    assert "your decision" in graded.grade().stdout
    (graded.out / "review.csv").unlink()
    graded.grade(CLASS)
    assert graded.totals()[0] == total
    assert graded.rows("grades.csv")[0]["status"] == ""
    assert len(DecisionLog.load(graded.out).decisions) == 1


@pytest.mark.parametrize("words", ["maybe", "3", "-1", "1.234", "150%", "02-Jan"])
def test_a_bad_decision_is_refused_by_its_cell(graded, words):
    graded.decide(words)
    before = graded.files()
    assert "review.csv, row 2, column H" in graded.grade(status=2).stderr
    assert graded.files() == before


@pytest.mark.parametrize(("encoding", "delimiter"), [("cp1252", ";"), ("utf-16", "\t"), ("utf-8-sig", ",")])
def test_a_spreadsheet_may_rewrite_the_file(graded, encoding, delimiter):
    graded.decide("1.5", "Is σ − right?")
    graded.grade()
    (row,) = graded.rows("review.csv")
    mangled = row | {"student_id": "1", "typed": "1234", "decision": "1,50"}
    graded.save_review([mangled], encoding, delimiter=delimiter)
    graded.grade()
    assert graded.mark("001", "2a")["reason"] == "Marked by the instructor. Is σ − right?"
    graded.save_review([mangled | {"decision": "right"}], encoding, delimiter=delimiter)
    graded.grade()
    assert graded.totals()[0] == "10"


def test_a_long_id_that_a_spreadsheet_rounded_is_still_found(tmp_path, probgen):
    issue(tmp_path, [Student("123456789012345", "Sample Student 01")])
    quiz = Quiz(tmp_path, probgen)
    quiz.grade("123456789012345,?!,,,\n")
    quiz.save_review([quiz.rows("review.csv")[0] | {"student_id": "1.23457E+14", "decision": "right"}])
    quiz.grade()
    assert quiz.totals() == ["3"]


def test_an_old_copy_cannot_undo_a_later_decision(graded):
    graded.decide("right")
    old_copy = (graded.out / "review.csv").read_bytes()
    graded.grade()
    decide_elsewhere(graded, "1")
    with pytest.raises(InputError, match="have changed since"):
        read_totals(graded.out)
    graded.grade()
    (graded.out / "review.csv").write_bytes(old_copy)
    graded.grade()
    assert graded.totals()[0] == "9"


def test_erasing_a_decision_withdraws_it_and_it_can_be_made_again(graded):
    for words, total in [("right", "10"), ("", "8"), ("right", "10"), ("clear", "8"), ("right", "10")]:
        graded.decide(words)
        graded.grade()
        assert graded.totals()[0] == total


def test_a_note_alone_is_kept(graded):
    graded.decide("", "Ask them.")
    assert "1 answer to review" in graded.grade().stdout
    assert graded.rows("review.csv")[0]["note_to_student"] == "Ask them."


@pytest.mark.parametrize("taken_first", [True, False])
def test_a_decision_about_other_text_is_pointed_out(graded, taken_first):
    graded.decide("right")
    if taken_first:
        graded.grade()
    assert "not applied" in graded.grade(CLASS.replace('"1,234"', "9.9")).stderr
    assert graded.totals()[0] == "8"
    assert "'right' was about the earlier answer '1,234'" in graded.rows("review.csv")[0]["why"]
    graded.decide("clear")
    assert "not applied" not in graded.grade().stderr
    assert graded.rows("review.csv") == []


def test_a_decision_about_another_paper_is_pointed_out(graded):
    graded.grade(None, "--override", "001", "2a", "right")
    issue(graded.root, first_variant=5)
    assert "not applied" in graded.grade().stderr
    assert graded.mark("001", "2a")["points"] == "0"


def test_any_part_can_be_overridden_by_a_new_or_copied_row(graded):
    (row,) = graded.rows("review.csv")
    added = dict.fromkeys(row, "") | {"student_id": "4", "part": "1(b)", "decision": "2"}
    graded.save_review([row, added, row | {"student_id": "002", "decision": "wrong"}])
    graded.grade()
    assert graded.totals() == ["8", "8", "", "2"]


def test_two_decisions_on_one_part_are_refused(graded):
    (row,) = graded.rows("review.csv")
    graded.save_review([row | {"decision": "right"}, row | {"decision": "wrong"}])
    assert "row 2 has another decision" in graded.grade(status=2).stderr


def test_a_decision_is_a_share_of_the_points(graded):
    graded.decide("1")
    graded.edit_exam("points = 4", "points = 8")
    graded.grade()
    graded.grade()
    assert graded.mark("001", "2a")["points"] == graded.rows("review.csv")[0]["decision"] == "2"


def test_an_answer_that_a_spreadsheet_may_have_changed_needs_review(quiz):
    part = Grader(open_exam(quiz.out)).grade("001", {"1a": Answer("100", "", "It was a date.")}).parts[0]
    assert (part.needs_review, part.points, part.reason) == (True, 0, "It was a date.")


def test_decisions_from_several_processes_are_all_kept(quiz):
    decisions = [Decision(str(number), "1a", "x", "0", 1.0) for number in range(40)]
    with ProcessPoolExecutor(3, get_context("spawn")) as pool:
        list(pool.map(record_decisions, [quiz.out] * 40, [[decision] for decision in decisions]))
    assert set(DecisionLog.load(quiz.out).decisions) == set(decisions)


def test_the_row_of_a_student_who_has_gone_does_not_stop_grading(tmp_path, probgen):
    issue(tmp_path, versions=("A",))
    quiz, header = Quiz(tmp_path, probgen), "student_id,version,1a\n"
    quiz.grade("7,A,?!\n", "--override", "7", "1a", "1", header=header)
    quiz.grade("8,A,100\n", "--replace", header=header)
    assert quiz.totals() == ["3"]
