"""The student's and the instructor's whole paths, in Chromium."""

import csv
from datetime import UTC, datetime, timedelta

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from tests.exams.course import ROD, Course
from tests.web.exam_client import ExamClient, right_answers
from tests.web.pages import sign_in

PROBLEMS = f"""{ROD}
[[problem]]
template = "compound-column/stresses"
[problem.part.a]
multiple_choice = 4

[[problem]]
template = "fixed-end-bar/formulas"
"""


@pytest.fixture
def course(tmp_path):
    course = Course(tmp_path / "course")
    course.write(
        PROBLEMS, 'course = "Mechanics of Materials"\ninstructions = "Work alone. Calculators are allowed."'
    )
    course.build(4)
    return course


@pytest.fixture
def exam_folders(course):
    return (course.out,)


@pytest.fixture
def exam(server):
    with server.client() as instructor, server.client() as students:
        sign_in(instructor, server.password)
        yield ExamClient(instructor, students)


def rod_answers(course, student):
    paper = course.papers()[student]
    return right_answers(type(paper)(paper.heading, paper.questions[:1]))


def box(browser, column):
    return browser.find(f"#box-{column}")


def soon(**span):
    return f"{datetime.now(UTC) + timedelta(**span):%Y-%m-%dT%H:%M}"


def open_details(browser):
    browser.driver.execute_script("document.querySelectorAll('details').forEach((one) => one.open = true)")


def test_a_student_answers_submits_and_reads_their_feedback(browser, exam, course):
    right = rod_answers(course, "001")
    exam.set(opens=soon(hours=1), closes=soon(hours=2), attempts=1)
    browser.open(exam.links["001"])
    assert "Not open yet" in browser.text
    browser.audit("student-waiting")

    exam.set(opens="")
    browser.open(exam.links["001"])
    box(browser, "1a").send_keys("0.0849 GPa")
    browser.wait_for("read as 84.9 MPa")
    box(browser, "1b").send_keys("a lot")
    browser.find("#box-2a input[value=B]").send_keys(Keys.SPACE)
    browser.wait_for("Saved, not submitted. 3 of")
    assert "min left" in browser.text
    browser.audit("student-paper")

    browser.open(exam.links["001"])
    assert box(browser, "1a").get_property("value") == "0.0849 GPa"
    assert browser.find("#box-2a input[value=B]").is_selected()
    box(browser, "1a").send_keys(Keys.CONTROL, "a", Keys.NULL, right["1a"])
    browser.click("Submit")
    assert "This is your last attempt" in browser.text
    browser.audit("student-unfinished")
    browser.click("Submit anyway")
    assert "received and stored" in browser.text
    assert exam.history()[0]["receipt"] in browser.text
    browser.audit("student-receipt")

    exam.release()
    browser.click("Back to your paper")
    assert not box(browser, "1a").is_enabled()
    browser.audit("student-closed")
    browser.click("See your marks and the solutions")
    assert "Right:" in browser.find("#part-1a").text
    open_details(browser)
    assert "The stress is the load over the area." in browser.text
    browser.audit("student-feedback")


def test_a_student_needs_neither_a_mouse_nor_javascript(browser, exam):
    def press(*keys):
        ActionChains(browser.driver).send_keys(*keys).perform()

    def tab_to(selector):
        for _ in range(40):
            if browser.driver.switch_to.active_element == browser.find(selector):
                return
            press(Keys.TAB)
        pytest.fail(f"Tab never reaches {selector}")

    browser.allow_scripts(False)
    browser.open(exam.links["002"])
    tab_to("#box-1a")
    browser.leave(lambda: press("84900 kPa", Keys.ENTER))
    assert "read as 84.9 MPa" in browser.text
    assert [row["kind"] for row in exam.history()] == ["saved"]

    tab_to("#box-2a input[value='']")
    press(Keys.ARROW_DOWN)
    tab_to("button[value=submit]")
    browser.leave(lambda: press(Keys.SPACE))
    assert [(row["kind"], row["1a"], row["2a"]) for row in exam.history()] == [
        ("submitted", "84900 kPa", "A")
    ]


def test_answers_outlast_a_lost_connection_a_second_tab_and_a_double_click(browser, exam):
    def go_offline(offline):
        conditions = {"offline": offline, "latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}
        browser.driver.execute_cdp_cmd("Network.enable", {})
        browser.driver.execute_cdp_cmd("Network.emulateNetworkConditions", conditions)

    browser.open(exam.links["003"])
    go_offline(True)
    try:
        box(browser, "1a").send_keys("11")
        browser.wait_for("Not saved: no connection")
        browser.control("Submit").click()
        assert box(browser, "1a").get_property("value") == "11"
    finally:
        go_offline(False)
    browser.wait_for("Saved, not submitted. 1 of")

    exam.autosave("003", {"1b": "22"})
    browser.click("Submit")
    assert "changed in another tab" in browser.text
    assert box(browser, "1b").get_property("value") == "22"
    browser.leave(ActionChains(browser.driver).double_click(browser.control("Submit")).perform)
    browser.wait_for("received and stored")
    assert [(row["kind"], row["1a"], row["1b"]) for row in exam.history()] == [("submitted", "11", "22")]


def test_an_instructor_runs_an_exam(browser, server, exam, course, tmp_path):
    def set_time(selector, text):
        browser.driver.execute_script("arguments[0].value = arguments[1]", browser.find(selector), text)

    def downloaded(label, name):
        browser.control(label).click()
        browser.wait((tmp_path / name).exists)
        with (tmp_path / name).open(encoding="utf-8-sig", newline="") as file:
            return {row["student_id"]: row for row in csv.DictReader(file)}

    browser.driver.execute_cdp_cmd(
        "Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    browser.open(server.url)
    browser.audit("home")
    browser.click("Instructor")
    browser.audit("sign-in")
    browser.sign_in(server)
    browser.audit("exams")
    browser.click("Quiz 1")

    browser.click("Settings")
    set_time("#closes", "2099-06-01T17:00")
    Select(browser.find("#time_zone")).select_by_value("America/New_York")
    browser.click("Save settings")
    assert "Open until Mon 1 Jun 2099, 17:00 EDT" in browser.text
    browser.audit("settings")

    browser.click("Papers and links")
    browser.audit("papers")
    assert downloaded("Links for a mail merge (CSV)", "links.csv")["001"]["link"] == exam.links["001"]
    stress = float(rod_answers(course, "001")["1a"])
    exam.submit("001", {"1a": f"{stress:.3f}".replace(".", ","), "1b": "see my paper"})
    exam.submit("002", rod_answers(course, "002"))
    exam.autosave("003", {"1a": "1"})

    browser.click("Review")
    assert "2 answers need your decision" in browser.text
    browser.audit("review")
    browser.click(f"Read as {round(stress, 3):g} MPa")
    browser.click("Wrong")
    assert "Nothing to review" in browser.text

    browser.click("Students")
    browser.audit("students")
    browser.click("Sample Student 01")
    assert "Right:" in browser.find("#part-1a").text
    set_time("#extension", "2099-06-02T17:00")
    browser.click("Save extension")
    assert "Tue 2 Jun 2099" in exam.open("001").text
    browser.control("Change the mark for 1b").click()
    browser.find("#words-1b").clear()
    browser.find("#note-1b").send_keys("Good method.")
    browser.leave(lambda: browser.find("#words-1b").send_keys("1.5", Keys.ENTER))
    browser.audit("one-student")

    browser.click("Grades")
    browser.audit("grades")
    assert downloaded("grades.csv", "grades.csv")["001"]["1b"] == "1.5"
    browser.click("Read the class report")
    assert browser.find("body").value_of_css_property("font-size") == "15px"
    browser.audit("report")

    browser.open(f"{server.url}/instructor")
    browser.click("Sign out")
    browser.open(server.url + exam.address)
    assert "Staff sign-in" in browser.text
    browser.open(f"{server.url}/s/nothing")
    browser.audit("refusal")


REASON = """
[problem.part.why]
by_hand = true
ask = "Why is the stress the same at every section?"
points = 3
rubric = [{ points = 2, say = "Same force" }, { points = 1, say = "Same area" }]
answer = "Each section has the same force and area."
"""


def test_a_written_reason_is_marked_by_its_rubric(browser, server, exam, course):
    course.write(ROD + REASON)
    course.build(4, force=True)
    browser.open(exam.links["001"])
    box(browser, "1c").send_keys("The force does not change.\nSo <b>neither</b> does the stress.")
    browser.audit("reason")
    exam.submit("001", {"1c": box(browser, "1c").get_attribute("value")})
    assert exam.download("grades.csv")["001"]["1c"] == ""

    browser.sign_in(server)
    browser.open(f"{server.url}{exam.address}/review")
    assert "So <b>neither</b> does the stress." in browser.text
    browser.audit("rubric")
    browser.find("[name=rubric][value='1']").click()
    browser.leave(browser.find("form:has([name=rubric]) button").click)
    assert exam.download("grades.csv")["001"]["1c"] == "2"

    exam.release()
    browser.open(exam.links["001"] + "/feedback")
    assert "Same force" in browser.text
    assert "Each section has the same force and area." in browser.text
    browser.audit("reason-marked")
