"""Answers on paper and online give one set of marks. Each of the four parts is worth five points."""

import pytest

from tests.web.pages import send_form, words


@pytest.fixture
def type_in(exam):
    def typed(student, answers):
        assert send_form(exam.instructor, exam.view(f"/scans/type?student={student}"), answers).is_success

    return typed


def totals(exam):
    return {student: row["total"] for student, row in exam.download("grades.csv").items()}


def test_the_class_has_one_set_of_marks(exam, right, type_in):
    exam.set(opens="2030-01-10T11:00")
    exam.submit("001", right["001"])
    type_in("002", {"1a": right["002"]["1a"]})
    assert totals(exam) == {"001": "20", "002": "5", "003": ""}
    assert "On paper 1" in words(exam.view())
    assert "5 of 20" in words(exam.student_page("002"))


def test_the_paper_fills_what_is_blank_online_unless_it_alone_is_counted(exam, right, type_in):
    own = right["001"]
    exam.set(opens="2030-01-10T11:00")
    exam.submit("001", {"1a": own["1a"], "1b": own["1b"]})
    type_in("001", {"1a": "1", "2a": own["2a"]})
    assert totals(exam)["001"] == "15"
    assert "Online and on paper" in words(exam.view("/grades"))
    page = send_form(exam.instructor, exam.student_page("001"), action="/paper")
    assert totals(exam)["001"] == "5"
    assert "Counted only the answers on paper" in words(page)
    send_form(exam.instructor, page, action="/paper")
    assert totals(exam)["001"] == "15"


def test_a_student_sees_marks_from_paper_only_after_the_release(exam, right, type_in):
    exam.set(opens="2030-01-10T11:00", feedback="at once")
    exam.submit("001", {"1a": right["001"]["1a"]})
    type_in("001", {"2a": right["001"]["2a"]})
    assert "Your total 5 of 20" in words(exam.open("001", "/feedback"))
    exam.release()
    assert "Your total 10 of 20" in words(exam.open("001", "/feedback"))
