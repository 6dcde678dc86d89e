"""A course from its roster to a student's marks, in Chromium, with every page audited."""

from tests.web.courses.people import FIRST, PASSWORD
from tests.web.exam_client import ExamClient
from tests.web.pages import sign_in


def test_an_owner_an_assistant_and_a_student(browser, server, right):
    def fill(**values):
        for name, text in values.items():
            browser.find(f"#{name}").send_keys(text)

    def visit(label, name):
        browser.click(label)
        browser.audit(name)

    with server.client() as client:
        sign_in(client, server.password)
        exam = ExamClient(client, client)
        exam.submit("001", right["001"] | {"1a": "1"})

        browser.sign_in(server)
        visit("Courses", "courses")
        browser.click("First course")
        visit("Settings", "course-settings")
        browser.click("Students")
        browser.control("Or paste the class").click()
        fill(pasted="student_id,name,section\n001,Sample Student 01,A\n004,Sample Student 04,B")
        visit("Check the roster", "roster-check")
        visit("Save, and keep the others", "roster")
        visit("Sample Student 01", "course-student")
        own_page = browser.find("#link").get_attribute("value")
        browser.click("Staff")
        fill(name="Sample Assistant")
        visit("Make an invitation link", "invitation")
        link = browser.find("#link").get_attribute("value")
        visit("Sign out", "sign-in")

        browser.open(link)
        browser.audit("join")
        fill(email="assistant@example.edu", password=PASSWORD)
        visit("Join the course", "assistant-waiting")
        assert "when an instructor opens it to you" in browser.text
        visit("Account", "account")
        browser.click("Sign out")

        browser.sign_in(server)
        browser.audit("course-exams")
        browser.click("Open to assistants")
        visit("Staff", "staff")
        browser.click("Account")
        visit("Make a reset link", "reset-link")
        browser.open(browser.find("#link").get_attribute("value"))
        browser.audit("reset")
        fill(password=f"{PASSWORD} again")
        browser.click("Save and sign in")
        browser.open(server.url + FIRST)
        visit("Quiz 1", "assistant-exam")
        browser.click("Sample Student 01")
        browser.control("Change the mark for 1a").click()
        fill(**{"words-1a": "2"})
        visit("Save decision", "assistant-marking")
        exam.release()

    browser.open(own_page)
    browser.audit("student-home")
    assert "17 of 20" in browser.text
    visit("See your marks", "student-marks")
    assert "Sample Assistant" in browser.text
