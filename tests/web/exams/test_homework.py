"""Homework: opening, the best attempt, lateness, new numbers, requests and the class's mistakes."""

from datetime import datetime
from io import BytesIO
from zoneinfo import ZoneInfo

import pytest
from pypdf import PdfReader

from probgen.exams.record import load_questions
from probgen.web.exams.rules import ExamRules
from tests.exams.course import givens
from tests.web.courses.people import FIRST, course_links, invited
from tests.web.exam_client import right_answers, table_of
from tests.web.exams.test_after_the_exam import CANVAS
from tests.web.pages import Page, send_form, sign_in, words

HOMEWORK = {"kind": "homework", "opens": "2030-01-10T09:00", "closes": "2030-01-11T17:00"}
LATE = {"late_until": "2030-01-14T17:00", "late_penalty": "10"}


def first(count, answers):
    """The first `count` right answers, of five points each, and wrong ones for the rest."""
    return {column: text if at < count else "7e7" for at, (column, text) in enumerate(answers.items())}


def total(exam, student):
    return exam.download("grades.csv")[student]["total"]


@pytest.fixture
def move_to(site, exam):
    """Sets the clock, and signs the instructor in again, since a sign-in lasts only hours."""

    def move(time):
        site.clock.set(time)
        exam.instructor.cookies.clear()
        sign_in(exam.instructor, site.password.read())

    return move


def form_for(page, part):
    return next(form for form in Page(page).forms if form[1].get("part") == part)


def test_homework_takes_nothing_until_it_is_opened(exam, right):
    before = exam.open("001")
    exam.set(**HOMEWORK | {"opens": ""})
    assert "Rod" not in exam.open("001").text
    assert exam.autosave("001", right["001"], before).status_code == 409
    exam.submit("001", right["001"], before)
    assert exam.history() == []
    send_form(exam.instructor, exam.view("/settings"), action="/open")
    assert "Your total 20 of 20" in words(exam.submit("001", right["001"]))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"closes": ""}, "needs a due time"),
        ({"late_penalty": "10"}, "needs a time until which"),
        ({"late_until": "2030-01-11T17:00"}, "should be after the due time"),
        (LATE | {"late_penalty": "101"}, "from 0 to 100"),
        ({"kind": "quiz"}, "needs a time limit"),
        ({"kind": "essay"}, "Choose an exam"),
    ],
)
def test_settings_that_make_no_sense_are_refused(exam, values, message):
    response = send_form(exam.instructor, exam.view("/settings"), HOMEWORK | values, "/settings")
    assert response.status_code == 400
    assert message in words(response)


def test_the_best_attempt_counts_and_solutions_wait_for_late_work(exam, right, site):
    exam.set(**HOMEWORK, **LATE, attempts="2")
    exam.submit("001", first(3, right["001"]))
    page = exam.submit("001", first(1, right["001"]))
    assert "Your total 15 of 20" in words(page)
    assert float(total(exam, "001")) == 15
    assert [row["counts"] for row in exam.history()] == ["yes", "no"]
    site.clock.set("2030-01-14T16:59")
    assert "Worked solution" not in words(exam.open("001", "/feedback"))
    site.clock.set("2030-01-14T17:00")
    assert "Worked solution" in words(exam.open("001", "/feedback"))


def test_a_late_penalty_reaches_every_total_and_an_extension_lifts_it(exam, right, move_to):
    exam.set(**HOMEWORK, **LATE)
    exam.submit("002", first(3, right["002"]))
    home = course_links(exam.instructor)["001"]
    move_to("2030-01-12T17:30")
    assert "An attempt now loses 20%" in words(exam.open("001"))
    assert "Your total 16 of 20" in words(exam.submit("001", right["001"]))
    assert "16 of 20" in words(exam.students.get(home))
    row = exam.download("grades.csv")["001"]
    assert [float(row[name]) for name in ("total", "percent", "late_penalty_percent")] == [16, 80, 20]
    filled = send_form(exam.instructor, exam.view("/gradebook"), files={"gradebook": ("export.csv", CANVAS)})
    rows = table_of(exam.instructor.get(next(link for link in Page(filled).links if "/gradebook/" in link)))
    assert [row["Quiz 1"] for row in rows[1:]] == ["16", "15", ""]
    move_to("2030-01-13T17:30")
    exam.submit("002", right["002"])
    assert float(total(exam, "002")) == 15, "20 points less 30% is below the 15 that came in time"
    move_to("2030-01-14T17:00")
    pdf = PdfReader(BytesIO(exam.open("001", "/feedback.pdf").content))
    assert "16 out of 20, after 20% off" in pdf.pages[0].extract_text()
    exam.extend("001", extension="2030-01-12T18:00")
    assert float(total(exam, "001")) == 20
    assert "Extended the due time" in words(exam.student_page("001"))


def test_answers_saved_by_the_due_time_keep_their_marks(exam, right, move_to):
    exam.set(**HOMEWORK, **LATE, attempts="1")
    for student in ("001", "002"):
        exam.autosave(student, first(3, right[student]))
    move_to("2030-01-14T09:00")
    exam.submit("001", right["001"])
    exam.autosave("003", right["003"])
    move_to("2030-01-14T17:00")
    assert [float(total(exam, student)) for student in ("001", "002", "003")] == [15, 15, 14]


@pytest.mark.parametrize(
    ("due", "received", "penalty"),
    [
        ("2030-03-09T23:00", "2030-03-09T22:59", 0),
        ("2030-03-09T23:00", "2030-03-09T23:00", 30),
        # 23.5 hours late, but the day on which the clocks go forward has ended.
        ("2030-03-09T23:00", "2030-03-10T23:30", 60),
        # 24.5 hours late, but the day on which they go back has not.
        ("2030-11-02T23:00", "2030-11-03T22:30", 30),
        ("2030-11-02T23:00", "2030-11-09T22:30", 100),
    ],
)
def test_late_days_follow_the_clock_on_the_wall(due, received, penalty):
    zone = ZoneInfo("America/New_York")
    times = (datetime.fromisoformat(text).replace(tzinfo=zone).timestamp() for text in (due, received))
    assert ExamRules(zone.key, late_penalty=30).penalty(*times) == penalty


def test_a_decision_stays_with_its_own_attempt(exam, right):
    exam.set(**HOMEWORK)
    exam.submit("001", first(2, right["001"]))
    exam.decide("001", "2a", words="4")
    exam.submit("001", first(2, right["001"]) | {"2a": "8e8"})
    assert exam.download("grades.csv")["001"]["status"] == ""
    page = exam.instructor.get(
        exam.student_page("001").url.path, params={"attempt": exam.history()[1]["receipt"]}
    )
    address, fields = form_for(page, "2a")
    exam.instructor.post(address, data=fields | {"words": "1"})
    assert float(total(exam, "001")) == 14
    send_form(exam.instructor, page, {"receipt": exam.history()[1]["receipt"]}, "/count")
    assert float(total(exam, "001")) == 11


def test_another_attempt_has_new_numbers_that_are_stored_whole(exam, course, right):
    exam.set(**HOMEWORK, fresh_numbers="on", attempts="3")
    old_tab = exam.open("001")
    marks = exam.submit("001", first(2, right["001"]))
    assert exam.autosave("001", right["001"], old_tab).status_code == 409
    send_form(exam.students, marks, action="/again")
    page = send_form(exam.students, marks, action="/again")
    [stored] = (course.out / "fresh").rglob("*.json.gz")
    issued = course.papers()["001"]
    questions = load_questions(course.out / "fresh", stored.name.partition(".")[0])
    assert givens(questions[0]) == givens(issued.questions[0])
    assert givens(questions[1]) != givens(issued.questions[1])
    assert [Page(page).forms[0][1][column] for column in ("1a", "2a")] == [right["001"]["1a"], ""]
    assert "earlier attempt" in words(exam.submit("001", right["001"], old_tab))

    course.build(4)
    course.template.unlink()
    answers = right_answers(type(issued)(issued.heading, questions))
    assert "Your total 20 of 20 Attempts left 1" in words(exam.submit("001", answers))
    assert float(total(exam, "001")) == 20
    assert table_of(exam.view("/grades/responses.csv")) == []


def test_new_numbers_need_the_templates(exam, course):
    course.template.unlink()
    values = HOMEWORK | {"fresh_numbers": "on"}
    assert "rod.toml" in words(send_form(exam.instructor, exam.view("/settings"), values, "/settings"))


def test_a_request_gets_a_reply_and_a_new_mark_from_an_assistant(exam, right, new_client):
    exam.set(**HOMEWORK)
    assistant = invited(exam.instructor, new_client(), "assistant", "Sample Assistant")
    address, fields = form_for(exam.submit("001", first(3, right["001"])), "2b")
    assert exam.students.post(address, data=fields).status_code == 400
    assert exam.students.post(address, data=fields | {"part": "9z", "message": "Why?"}).status_code == 404
    for _ in range(2):
        exam.students.post(address, data=fields | {"message": "I <b>slipped</b>."})
    assert "1 request waits" in words(assistant.get(FIRST))
    queue = assistant.get(f"{exam.address}/requests")
    assert "I <b>slipped</b>." in words(queue)
    refused = send_form(assistant, queue, {"reply": "Partly right.", "words": "6"}, "/requests")
    assert "more than the part is worth" in words(refused)
    assert "Partly right." in words(refused)
    send_form(assistant, queue, {"reply": "Partly right.", "words": "2"}, "/requests")
    assert "already replied" in words(
        send_form(assistant, queue, {"reply": "No.", "words": "0"}, "/requests")
    )
    home = words(exam.students.get(course_links(exam.instructor)["001"]))
    assert "17 of 20" in home
    assert "Partly right." in home
    assert "Marked by Sample Assistant." in words(exam.open("001", "/feedback"))


def test_no_request_can_be_made_before_the_marks_show(exam, right):
    exam.submit("001", right["001"])
    exam.students.post(exam.links["001"] + "/feedback", data={"part": "1a", "message": "Is it right?"})
    assert "No requests are waiting" in words(exam.view("/requests"))


def test_mistakes_show_while_the_homework_is_open(exam, right):
    exam.set(**HOMEWORK)
    for student in ("001", "002"):
        exam.submit(student, {"1a": f"{float(right[student]['1a']) * 1000}"})
    exam.submit("001", right["001"])
    page = words(exam.view("/mistakes"))
    assert "2 of 3 students" in page
    assert "(Rod in tension) 2 1 " in page
    assert "Find the stress. (Rod in tension) 2 0 1 " in page
