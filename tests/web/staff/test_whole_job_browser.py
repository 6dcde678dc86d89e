"""From writing a problem to the filled gradebook, in Chromium."""

from functools import reduce

from PIL import Image, ImageDraw
from selenium.webdriver import Keys

from tests.web.exams.test_after_the_exam import CANVAS
from tests.web.staff.test_new_exam_browser import ROSTER, tick

PICTURE = '[picture]\nfile = "rod.png"\nalt = "A rod."\nlabels = [{ text = "{{ P }}", x = 0.9, y = 0.2 }]\n'


def edit(browser, change):
    box = browser.find("#text")
    browser.driver.execute_script("arguments[0].value = arguments[1]", box, change(box.get_property("value")))
    browser.leave(lambda: box.send_keys(Keys.CONTROL, Keys.ENTER))


def test_an_instructor_does_the_whole_job(browser, server, tmp_path):
    def choose(selector, name, content):
        (tmp_path / name).write_bytes(content)
        browser.find(selector).send_keys(str(tmp_path / name))

    def download(label, name):
        browser.control(label).click()
        browser.wait((tmp_path / name).exists)
        return (tmp_path / name).read_bytes()

    downloads = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.driver.execute_cdp_cmd("Page.setDownloadBehavior", downloads)
    browser.sign_in(server)
    browser.click("Problems")
    drawing = Image.new("RGB", (600, 120), "white")
    ImageDraw.Draw(drawing).rectangle((20, 45, 480, 75), "silver", "black", 2)
    drawing.save(tmp_path / "Rod.png")
    browser.find("#picture").send_keys(str(tmp_path / "Rod.png"))
    browser.click("Upload the picture")
    browser.click("Start")
    edit(browser, lambda text: text.replace("P / A", "P / B").replace("New problem", "Pulled rod"))
    browser.control("Line 22").click()
    assert browser.driver.execute_script("return getSelection().toString()") == 'let = "sigma = P / B"'
    browser.audit("editor-error")
    # With these givens the stress is 10 kN / (π × 100 mm²) = 31.83 MPa on every paper.
    fixed = {"P / B": "P / A", "10..40 mm by 1": "20 mm", "5..30 kN by 0.5": "10 kN"}
    edit(browser, lambda text: reduce(lambda it, pair: it.replace(*pair), fixed.items(), text) + PICTURE)
    browser.click("Another variant")
    assert "Variant 2" in browser.text and "31.83" in browser.text
    browser.control("Add a picture").click()
    browser.audit("editor")
    browser.click("First course: problems")
    browser.audit("problems")

    browser.open(f"{server.url}/instructor/catalogue?find=pulled")
    browser.find(tick("this-course/problem")).click()
    browser.audit("catalogue-own")
    browser.click("Set the exam")
    browser.control("Add a part that you mark by hand").click()
    browser.find("#hand-ask-1").send_keys("Draw the free-body diagram.")
    browser.find("#hand-rubric-1").send_keys("3 Forces are shown\n1 Axes are shown")
    browser.find("#title").send_keys("Midterm")
    browser.find("[name=answer_sheet]").click()
    choose("#roster", "class.csv", ROSTER.encode())
    browser.audit("new-exam-marking")
    browser.click("Build the papers")
    browser.wait_for("The papers are ready")
    browser.click("Download the papers and links")
    assert download("key.pdf", "key.pdf").startswith(b"%PDF")
    browser.click("Make papers with QR codes (PDF)")
    browser.wait_for("Download the papers with QR codes")
    browser.audit("papers-with-links")
    assert download("Download the papers with QR codes", "papers-with-links.pdf").startswith(b"%PDF")

    browser.click("Scans")
    browser.click("Upload a sheet")
    choose("#sheet", "sheet.csv", b"student_id,1a\n001,31.83\n002,32.4\n099,1\n")
    browser.click("Upload and mark")
    browser.audit("sheet")
    browser.click("Review")
    browser.find("[name=rubric]").click()
    browser.click("Save decision")
    browser.click("Wrong")
    browser.click("Grades")
    browser.click("Regrade")
    browser.find("[name=tolerance-1a]").send_keys("2%")
    browser.click("Preview the changes")
    browser.audit("regrade")
    browser.click("Regrade the class")
    browser.click("Grades")
    browser.click("Make the feedback")
    browser.wait_for("Download feedback.zip")
    browser.audit("grades-on-paper")
    browser.click("Release the marks")
    browser.click("Release marks and solutions")
    browser.click("Grades")
    browser.click("Fill an LMS gradebook")
    choose("#gradebook", "export.csv", CANVAS)
    browser.click("Fill the gradebook")
    browser.audit("gradebook")
    rows = download("Download the filled gradebook", "gradebook.csv").decode().splitlines()
    assert [row.rpartition(",")[2] for row in rows[2:]] == ["9", "6", ""]
