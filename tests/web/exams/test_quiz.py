"""A quiz's time limit, which starts for each student when they begin."""

import pytest

from tests.web.pages import send_form, sign_in, words

QUIZ = {"kind": "quiz", "time_limit": "30", "opens": "2030-01-10T12:00", "closes": "2030-01-10T13:00"}


@pytest.fixture
def begin(exam):
    return lambda student: send_form(exam.students, exam.open(student), action="/begin")


def seconds_left(exam, student):
    return exam.open(student, "/time").json()["seconds"]


def test_no_question_shows_and_no_answer_is_taken_before_beginning(exam, right, site):
    paper = exam.open("001")
    exam.set(**QUIZ, feedback="at once")
    assert exam.autosave("001", right["001"], paper).status_code == 409
    exam.submit("001", right["001"], paper)
    assert exam.history() == []
    exam.extend("002", extra_minutes="20")
    for time in ("12:30", "13:10"):
        site.clock.set(f"2030-01-10T{time}")
        for ending in ("", "/feedback", "/feedback.pdf"):
            response = exam.open("001", ending)
            assert "Rod" not in response.text
            assert response.url == exam.links["001"]
    assert "did not begin" in words(exam.students.post(exam.links["001"] + "/begin"))


def test_the_server_keeps_each_students_time(exam, right, site, begin):
    exam.set(**QUIZ)
    page = begin("001")
    site.clock.set("2030-01-10T12:29")
    exam.students.post(exam.links["001"] + "/begin")
    assert seconds_left(exam, "001") == 60
    assert exam.autosave("001", {"1a": right["001"]["1a"]}, page).status_code == 200
    site.clock.set("2030-01-10T12:30")
    assert exam.autosave("001", right["001"], page).status_code == 409
    assert "does not count" in words(exam.submit("001", right["001"], page))
    assert float(exam.download("grades.csv")["001"]["total"]) == 5
    site.clock.set("2030-01-10T12:50")
    assert "less than the full time" in words(exam.open("002"))
    begin("002")
    assert seconds_left(exam, "002") == 600


def test_extra_time_can_be_given_during_the_quiz_and_solutions_wait_for_it(exam, right, site, begin):
    exam.set(**QUIZ, feedback="after closing")
    exam.submit("002", right["002"], begin("002"))
    site.clock.set("2030-01-10T12:30")
    page = begin("001")
    site.clock.set("2030-01-10T13:05")
    assert seconds_left(exam, "001") == 0
    exam.extend("001", extra_minutes="15")
    assert seconds_left(exam, "001") == 600
    assert exam.autosave("001", right["001"], page).status_code == 200
    assert "Worked solution" not in words(exam.open("002", "/feedback"))
    site.clock.set("2030-01-10T13:15")
    assert "Your total 20 of 20" in words(exam.open("001", "/feedback"))
    assert "Worked solution" in words(exam.open("002", "/feedback"))


def test_a_student_can_be_let_to_begin_again(exam, site, begin):
    exam.set(**QUIZ)
    begin("001")
    site.clock.set("2030-01-10T15:00")
    assert "their time limit has ended" in words(exam.extend("001", extension="2030-01-10T18:00"))
    exam.extend("001", restart="on")
    begin("001")
    assert seconds_left(exam, "001") == 1800


@pytest.mark.parametrize(
    ("day", "begins", "closes", "ends"),
    [
        # 00:40 GMT, and the clocks go forward at 01:00.
        ("2030-03-31", "00:40", "03:00", "02:25 BST"),
        # 01:40 BST, and they go back at 02:00.
        ("2030-10-27", "00:40", "03:00", "01:25 GMT"),
    ],
)
def test_minutes_are_real_ones_when_the_clocks_change(exam, site, begin, day, begins, closes, ends):
    exam.set(**QUIZ | {"closes": f"{day}T{closes}", "time_zone": "Europe/London"})
    site.clock.set(f"{day}T{begins}")
    sign_in(exam.instructor, site.password.read())
    begin("001")
    exam.extend("001", extra_minutes="15")
    assert seconds_left(exam, "001") == 45 * 60
    assert ends in words(exam.open("001"))
