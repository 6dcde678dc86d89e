"""Homework and a quiz in Chromium, with each page checked at both widths."""

import pytest

from tests.web.courses.people import course_links
from tests.web.exam_client import ExamClient
from tests.web.pages import sign_in
from tests.web.test_browser import box, soon


@pytest.fixture
def exam(server):
    with server.client() as instructor, server.client() as students:
        sign_in(instructor, server.password)
        yield ExamClient(instructor, students)


def test_homework_from_setting_it_to_a_reply(browser, server, exam, right):
    browser.sign_in(server)
    browser.open(f"{server.url}{exam.address}/settings")
    assert not browser.find("#late_penalty").is_displayed()
    browser.find("[name=kind][value=homework]").click()
    browser.find("[name=fresh_numbers]").click()
    browser.find("#late_penalty").send_keys("10")
    browser.find("#attempts").send_keys("3")
    for name, days in (("closes", 1), ("late_until", 3)):
        browser.driver.execute_script(
            "arguments[0].value = arguments[1]", browser.find(f"#{name}"), soon(days=days)
        )
    browser.click("Save settings")
    browser.audit("homework-settings")
    browser.click("Open now")
    exam.set(opens=soon(days=-2), closes=soon(hours=-1), time_zone="UTC")

    home = course_links(exam.instructor)["001"]
    browser.open(home)
    browser.click("Answer")
    for column, typed in (right["001"] | {"2a": f"{float(right['001']['2a']) * 1000:.0f}"}).items():
        box(browser, column).send_keys(typed)
    browser.click("Submit")
    browser.click("Try again with new numbers")
    assert box(browser, "2a").get_attribute("value") == ""
    browser.audit("homework-paper")
    box(browser, "2a").send_keys("1")
    browser.click("Submit")
    browser.control("Ask for 2a to be looked at again").click()
    browser.find("#message-2a").send_keys("I think that my method was right.")
    browser.audit("homework-marks")
    browser.click("Send the request")

    browser.open(server.url + exam.address)
    browser.click("Mistakes")
    browser.audit("homework-mistakes")
    browser.click("Requests")
    browser.audit("homework-requests")
    browser.find("[name=reply]").send_keys("The method is right, so you have one point.")
    browser.find("[name=words]").send_keys("1")
    browser.click("Send the reply")
    browser.open(str(exam.student_page("001").url))
    browser.audit("homework-student")
    browser.open(home)
    # The first attempt lost half of 2a for a power of ten, and then a tenth of its 17.5 for lateness.
    assert "15.75 of 20" in browser.text
    assert "so you have one point" in browser.text
    browser.audit("homework-home")


def test_a_quiz_keeps_unsent_answers_and_learns_of_extra_time(browser, server, exam):
    exam.set(kind="quiz", time_limit="20", opens=soon(hours=-1), closes=soon(hours=2))
    browser.open(exam.links["001"])
    browser.audit("quiz-begin")
    browser.click("Begin the quiz")
    browser.wait_for("19 min left")
    browser.driver.execute_cdp_cmd("Network.enable", {})
    browser.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": ["*/save"]})
    try:
        box(browser, "1a").send_keys("12.5")
        box(browser, "1b").send_keys("3")
        browser.wait_for("no connection")
        browser.driver.get("about:blank")
    finally:
        browser.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": []})
    # What was saved from another device meanwhile is newer.
    exam.autosave("001", {"1b": "4"})
    browser.open(exam.links["001"])
    browser.wait_for("2 of 4 answered")
    assert [(row["1a"], row["1b"]) for row in exam.history()] == [("12.5", "4")]
    assert browser.driver.execute_script("return localStorage.length") == 0

    exam.extend("001", extra_minutes="20")
    browser.driver.execute_script("window.dispatchEvent(new Event('online'))")
    browser.wait_for("39 min left")
    browser.audit("quiz-paper")
    browser.sign_in(server)
    for name, address in (("students", ""), ("settings", "/settings"), ("student", "/students/1")):
        browser.open(server.url + exam.address + address)
        browser.audit(f"quiz-{name}")
