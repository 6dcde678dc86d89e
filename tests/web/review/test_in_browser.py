from selenium.webdriver import ActionChains, Keys


def press(browser, *keys):
    ActionChains(browser.driver).send_keys(*keys).perform()


def go(browser, *keys):
    browser.leave(lambda: press(browser, *keys))


def open_scans(browser, server):
    browser.sign_in(server)
    browser.click("Quiz 1")
    browser.click("Scans")


def test_a_stack_is_uploaded_reviewed_by_keyboard_and_graded(browser, server, exam, stack, probgen):
    open_scans(browser, server)
    browser.find("#scans").send_keys(str(stack))
    browser.click("Upload and read")
    browser.wait_for("Pages that could not be placed")
    browser.audit("scans")
    browser.click("stack.tif, page 4")
    assert browser.find("#student").get_attribute("value") == "002"
    browser.audit("scans-assign")
    browser.find("#page").send_keys("2")
    browser.click("Assign")

    browser.click("Review 4 answers")
    assert "Part 1a" in browser.text and "Sample Student 01" in browser.text
    assert browser.find(".crop").get_property("naturalWidth") > 300
    browser.click("Hide names")
    assert "Sample Student" not in browser.driver.page_source
    browser.audit("scans-queue")
    press(browser, Keys.SPACE)
    assert browser.find("#whole-page").get_property("open")
    browser.wait(lambda: browser.find(".page").get_property("naturalWidth"))
    browser.audit("scans-whole-page")
    go(browser, "seventy", Keys.ENTER)
    assert browser.find("[role=alert]").text and "Part 1a" in browser.text
    go(browser, "60", Keys.ENTER)
    go(browser, Keys.PAGE_UP)
    assert "Your decision so far: read as 60" in browser.text
    go(browser, "75", Keys.ENTER)
    assert "there is working" in browser.text and browser.find("#reading").get_attribute("value") == "blank"
    go(browser, Keys.ENTER)

    assert "Part 1c" in browser.text and "Sample Student" not in browser.driver.page_source
    go(browser, Keys.ENTER)
    assert "Choose the items" in browser.text
    press(browser, "0", "1")
    browser.audit("scans-rubric")
    go(browser, Keys.ENTER)
    go(browser, "12", Keys.ENTER)
    browser.click("skim the accepted answers")
    browser.audit("scans-skim")
    assert [it.text for it in browser.driver.find_elements("css selector", ".skim b")] == ["75", "75"]
    browser.click("1b")
    browser.leave(browser.find(".skim li:last-child a").click)
    go(browser, "0.9", Keys.ENTER)
    assert "0.9" in browser.find(".skim :target").text

    browser.click("Grades")
    browser.click("Make the feedback")
    browser.wait_for("feedback.zip")
    browser.click("Sample Student 01")
    browser.audit("student-scanned")
    link = browser.find("#link").get_attribute("value")
    picture = link + "/pages/" + browser.find(".scanned-pages img").get_attribute("src").rpartition("/")[2]
    browser.click("Grades")
    browser.click("Sample Student 02")
    other = link + "/pages/" + browser.find(".scanned-pages img").get_attribute("src").rpartition("/")[2]
    with server.client() as student:
        assert student.get(picture).status_code == 404
        browser.click("Settings")
        browser.find("#release [type=checkbox]").click()
        browser.click("Release marks and solutions")
        assert [student.get(it).status_code for it in (picture, other)] == [200, 404]
    browser.open(f"{link}/feedback")
    assert browser.find(".scanned-pages img").get_property("naturalWidth") > 300
    browser.audit("feedback-scanned")

    probgen("grade", exam.out, "--no-feedback")
    assert [exam.verdicts("001")[part] for part in ("1a", "1b")] == ["right", "blank"]
    assert [exam.verdicts("002")[part] for part in ("1b", "2c")] == ["wrong", "right"]
    assert {exam.marks(who)["1c"]["points"] for who in ("001", "002")} == {"1.5", "2"}


def test_answers_are_typed_in_without_the_mouse(browser, server, exam, probgen):
    open_scans(browser, server)
    browser.click("Type in")
    go(browser, Keys.ENTER)
    browser.audit("scans-type")
    go(browser, "75", Keys.ENTER, "0.9", Keys.ENTER * 3, "many", Keys.ENTER)
    assert "Saved the answers of 001" in browser.text and "Part 2c:" in browser.text
    assert browser.find("#student").get_attribute("value") == "002"
    probgen("grade", exam.out, "--no-feedback")
    assert [exam.verdicts("001")[part] for part in ("1a", "1b", "2a")] == ["right", "wrong", "blank"]
