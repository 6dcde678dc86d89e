"""On the sample exam, student 001's key for 2a is 1.234 mm, and 1234 µm is the same length."""

from dataclasses import replace

import pytest

from graders.marks import POLICIES, Rules
from probgen.exams.grading.answers import SavedAnswers, StudentAnswers
from probgen.exams.grading.decimal_marks import Convention, find_conventions, mark_with_conventions
from tests.exams.grading.samples import problems

FAIR = POLICIES["fair"]
COMMA, POINT = Convention(",", False), Convention(".", False)


def sitting(student_id, source=0, **typed):
    return StudentAnswers(student_id=student_id, typed=typed, sources=dict.fromkeys(typed, source))


@pytest.mark.parametrize(
    ("own", "classmates", "expected"),
    [
        ("", ["4,87", "0,625 mm", "7", "3,702"], COMMA),
        ("", ["4.87", "1,250,000", "2.468"], POINT),
        ("", ["4,87"], None),
        ("", ["4,87", "5,2", "6,1", "4.9"], None),
        ("", ["4,87", "5,2", "2.468"], None),
        ("", ["2.468", "3.702"], None),
        ("", ["2,468", "3,702", "12"], None),
        ("84,9", [], Convention(",", True)),
        ("84,9", ["4.87", "5.2"], Convention(",", True)),
        ("84.9", ["4,87", "5,2"], Convention(".", True)),
        ("84,9 or 84.9", ["4,87", "5,2"], None),
        ("2.468", ["4,87", "5,2"], None),
    ],
)
def test_the_convention_comes_from_the_student_and_then_the_column(own, classmates, expected):
    others = [sitting(f"other {number}", a=text) for number, text in enumerate(classmates)]
    found = find_conventions([sitting("1", a="5,124", b=own), *others])
    assert found.get("1", {}).get("a") == expected


def test_other_files_and_other_columns_are_no_evidence():
    others = [
        sitting("2", 1, a="4,87"),
        sitting("3", 1, a="5,2"),
        sitting("4", b="1,5"),
        sitting("5", b="2,5"),
    ]
    assert find_conventions([sitting("1", a="5,124"), *others]) == {}


@pytest.mark.parametrize(
    ("typed", "convention", "rules", "verdict", "is_settled"),
    [
        ("1,234", COMMA, FAIR, "right", True),
        ("1,234 µm", POINT, FAIR, "right", True),
        ("1,234", POINT, FAIR, "review", False),
        ("1,234 µm", COMMA, FAIR, "review", False),
        ("1,234", POINT, POLICIES["strict"], "review", False),
        ("7,777", COMMA, FAIR, "wrong", True),
        ("1,234", None, FAIR, "review", False),
        ("1,234", COMMA, Rules(), "review", False),
        ("1,234", COMMA, replace(FAIR, decimal_mark="."), "mistake", False),
        ("1,234.0 µm", COMMA, FAIR, "right", False),
    ],
)
def test_a_convention_never_costs_marks(typed, convention, rules, verdict, is_settled):
    mark, _ = mark_with_conventions(problems(1)[1], [typed, "steel"], [rules] * 2, [convention, None])
    assert (mark.verdict, "The comma was read as" in mark.reason) == (verdict, is_settled)


def test_the_marks_of_a_class_say_how_the_comma_was_read(quiz):
    rows = '001,100,-7,"1,234",steel\n002,200,-14,"2,47",steel\n003,300,-21,"3,7",steel\n'
    quiz.grade(rows)
    quiz.grade(None, "--policy", "fair")
    mark = quiz.mark("001", "2a")
    assert (mark["verdict"], mark["read_as"]) == ("right", "1.234 mm")
    assert "read as a decimal mark, to agree with how the other answers to this part" in mark["reason"]
    assert SavedAnswers.load(quiz.out).sittings[0].typed["2a"] == "1,234"
