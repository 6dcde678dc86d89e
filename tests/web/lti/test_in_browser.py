"""The real server in a frame of the mock LMS, in Chromium with third-party cookies blocked."""

from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

import pytest
from selenium.webdriver.support.select import Select

from probgen.exams.record import open_exam
from tests.exams.course import givens
from tests.web.lti.launches import connection_code, enter_code, launch, register
from tests.web.lti.lms import LEARNER, Lms, member
from tests.web.lti.proxy import HttpsProxy
from tests.web.pages import sign_in


@pytest.fixture
def exam_folders():
    return ()


class Visitor:
    def __init__(self, browser, lms):
        self.browser, self.driver, self.lms = browser, browser.driver, lms
        self.first_window = self.driver.current_window_handle

    def close_windows(self):
        for window in set(self.driver.window_handles) - {self.first_window}:
            self.driver.switch_to.window(window)
            self.driver.close()
        self.driver.switch_to.window(self.first_window)

    def frame(self, text, page="course", **query):
        """Opens a page of the LMS as another person, and enters its frame."""
        self.close_windows()
        self.browser.reset()
        self.browser.open(f"{self.lms.url}/{page}?{urlencode(query)}")
        self.enter_frame(text)

    def enter_frame(self, text):
        def has_text():
            self.driver.switch_to.default_content()
            self.driver.switch_to.frame(0)
            return (
                self.driver.execute_script("return document.readyState") == "complete"
                and text in self.browser.text
            )

        self.browser.wait(has_text)

    def press(self, label, text):
        self.browser.control(label).click()
        self.enter_frame(text)

    def new_window(self, label, text):
        self.browser.control(label).click()
        (window,) = self.browser.wait(lambda: set(self.driver.window_handles) - {self.first_window})
        self.driver.switch_to.window(window)
        self.browser.wait(lambda: text in self.driver.page_source)


@pytest.fixture
def visitor(browser, server):
    with server.client() as client, Lms(server.url, lambda: client.get("/lti/jwks").json()) as lms:
        visitor = Visitor(browser, lms)
        yield visitor
        visitor.close_windows()


@pytest.fixture
def https(server, tmp_path):
    with HttpsProxy(server, tmp_path) as proxy:
        yield proxy.origin


def test_a_homework_goes_from_the_instructor_to_the_gradebook(visitor, browser, server, https):
    lms = visitor.lms
    lms.tool = https

    # The owner makes a link, with which the LMS's administrator registers.
    browser.open(f"{https}/instructor")
    browser.find("#password").send_keys(server.password)
    browser.click("Sign in")
    browser.click("LMS")
    browser.audit("lti-unconnected")
    browser.click("register the LMS")
    browser.click("Make a registration link")
    browser.control("Paste the LMS’s values").click()
    browser.audit("lti-platforms")
    visitor.frame("Register your LMS", "setup", link=browser.find("#link").get_attribute("value"))
    browser.audit("lti-register")
    visitor.press("Register", "is registered")
    browser.audit("lti-registered")
    browser.wait(lambda: browser.driver.title == "org.imsglobal.lti.close")

    # The instructor starts the course, sets a homework with a sketch, and links to it.
    visitor.frame("Connect your course", user="teacher", link="choose")
    browser.audit("lti-connect")
    Select(browser.find("#time_zone")).select_by_value("UTC")
    visitor.press("Start the course", "no work yet")
    visitor.new_window("Open the course in a new window", "No exams yet")
    course = browser.driver.current_url
    browser.open(f"{https}/instructor/new-exam?course={course.rpartition('/')[2]}&pick=thermal-rail/welded")
    browser.find("input[name=points]").clear()
    browser.find("input[name=points]").send_keys("10")
    browser.control("Add a part that you mark by hand").click()
    browser.find("#hand-ask-1").send_keys("Sketch the free-body diagram.")
    browser.find("#hand-rubric-1").send_keys("2 Both forces are shown\n1 Their directions are right")
    browser.find("#title").send_keys("Homework 1")
    browser.click("Use the course’s roster")
    browser.click("Build the papers")
    browser.wait_for("The papers are ready")
    browser.open(course)
    browser.click("Homework 1")
    browser.click("Settings")
    browser.find("input[value=homework]").click()
    due = f"{datetime.now(UTC) + timedelta(7):%Y-%m-%dT%H:%M}"
    browser.driver.execute_script("document.querySelector('#closes').value = arguments[0]", due)
    browser.click("Save settings")
    browser.click("Open now")
    visitor.close_windows()
    visitor.enter_frame("no work yet")
    visitor.press("Reload the list", "Homework 1")
    browser.find("input[name=exam]").click()
    browser.audit("lti-choose")
    visitor.press("Add the link", "The link was added.")

    # A student does it inside the frame.
    visitor.frame("Sketch the free-body diagram.", user="u1", link=0)
    (folder,) = server.data.glob("exams/*/out")
    question = open_exam(folder).paper("001").questions[0]
    given = givens(question)
    stress = -given["E"] * given["alpha"] * (given["T_2"] - given["T_1"])
    browser.find("#box-1a").send_keys(f"{stress / 1e6:.4f}")
    browser.find("#box-1b").send_keys(f"{stress * given['A'] / 1e3:.4f}")
    browser.find("#box-1c").send_keys("Equal and opposite forces at the two ends.")
    browser.wait_for("Saved, not submitted. 3 of 3")
    browser.audit("lti-homework")
    visitor.press("Submit", "See the receipt")
    browser.audit("lti-submitted")
    browser.wait(lambda: lms.gradebook == {"u1": 7})
    assert lms.scores[-1]["gradingProgress"] == "PendingManual"

    # An assistant marks the sketch. The LMS refuses the new mark at first.
    lms.faults["/items/0/lineitem/scores"] = lambda _: (422, {"errors": "This assignment is unpublished"})
    visitor.frame("Open in a new window", user="helper", link=0)
    browser.audit("lti-open")
    visitor.new_window("Open in a new window", "Sample Student 01")
    browser.leave(browser.find(".tabs a[href$='/review']").click)
    browser.find("input[name=rubric]").click()
    browser.audit("lti-sketch")
    browser.click("Save decision")

    # Someone with a classmate's name joins, and waits to be matched.
    lms.members["u4"] = member("Sample Student 01", LEARNER, "001", "sample@example.edu")
    visitor.frame("Not ready yet", user="u4", link=0)
    browser.audit("lti-not-yet")

    visitor.frame("Open in a new window", user="teacher")
    visitor.new_window("Open in a new window", "Homework 1")
    browser.click("LMS")
    browser.wait(lambda: browser.driver.refresh() or "1 failed" in browser.text)
    browser.audit("lti-course")
    lms.faults.clear()
    browser.click("Send marks now")
    browser.wait(lambda: lms.gradebook == {"u1": 9})
    assert lms.scores[-1].items() >= {"scoreMaximum": 10, "gradingProgress": "FullyGraded"}.items()
    assert "Traceback" not in server.output


def test_a_frame_that_keeps_no_cookie_offers_a_new_window(visitor, browser, server):
    """Over plain HTTP, no cookie can be partitioned."""
    with server.client() as client:
        sign_in(client, server.password)
        register(client, visitor.lms.values)
        enter_code(client, launch(client, visitor.lms, "teacher"), connection_code(client))
    visitor.frame("does not let probgen sign you in", user="u2")
    browser.audit("lti-new-window")
    visitor.new_window("Open in a new window", "Sample Student 02")
    assert "/me/" in browser.driver.current_url
