"""An instructor who never opens a terminal, in Chromium."""

import csv

from filelock import FileLock
from selenium.webdriver import Keys

from tests.web.test_practice_browser import press, tab_to

ROSTER = "student_id,name\n001,Sample Student 01\n002,Sample Student 02\n"


def tick(template):
    return f'input[type=checkbox][value="{template}"]'


def test_an_instructor_sets_an_exam_that_the_site_then_takes(browser, server, tmp_path):
    (tmp_path / "class.csv").write_text(ROSTER)
    downloads = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.driver.execute_cdp_cmd("Page.setDownloadBehavior", downloads)
    browser.sign_in(server)
    browser.open(f"{server.url}/instructor/catalogue?topic=gap")
    browser.find(tick("thermal-rail/gap")).send_keys(Keys.SPACE)
    browser.wait_for("1 problem picked")
    browser.driver.execute_script("for (const image of document.images) image.loading = 'eager'")
    browser.wait(
        lambda: browser.driver.execute_script("return [...document.images].every((one) => one.naturalWidth)")
    )
    browser.audit("catalogue")
    browser.leave(lambda: browser.control("Preview Bar with a gap at one end").send_keys(Keys.ENTER))
    browser.audit("preview")
    browser.click("Add to the exam")
    browser.wait_for("2 problems picked")

    browser.click("Set the exam")
    browser.find("#title").send_keys("Quiz on gaps")
    browser.find("input[name=points]").send_keys(" or so")
    browser.find("#roster").send_keys(str(tmp_path / "class.csv"))
    browser.click("Build the papers")
    assert "Problem 1: points: should be a number" in browser.text
    assert "Using class.csv, with 2 students" in browser.text
    browser.audit("new-exam")
    browser.find("input[name=points]").clear()
    browser.find("input[name=points]").send_keys("6")
    browser.click("Build the papers")
    browser.wait_for("The papers are ready")
    browser.audit("built")

    browser.click("Download the papers and links")
    browser.click("Settings")
    browser.click("Open now")
    browser.click("Papers and links")
    browser.control("Links for a mail merge (CSV)").click()
    browser.wait((tmp_path / "links.csv").exists)
    with (tmp_path / "links.csv").open(encoding="utf-8-sig", newline="") as file:
        browser.open(next(csv.DictReader(file))["link"])
    assert "Quiz on gaps" in browser.text
    browser.find("#box-1a").send_keys("12")
    browser.wait_for("Saved, not submitted. 1 of")


def test_a_build_s_page_follows_it_to_its_end(browser, server):
    workspace = server.data / "exams" / "0a"
    workspace.mkdir(parents=True)
    browser.sign_in(server)
    with FileLock(workspace / ".building"):
        browser.open(f"{server.url}/instructor/builds/0a")
        assert "Building the papers" in browser.text
        browser.audit("building")
    browser.wait_for("It was interrupted")
    browser.audit("interrupted")


def test_setting_an_exam_needs_neither_a_mouse_nor_javascript(browser, server):
    browser.allow_scripts(False)
    browser.sign_in(server)
    browser.open(f"{server.url}/instructor/catalogue?find=welded")
    tab_to(browser, browser.find(tick("thermal-rail/welded")))
    press(browser, Keys.SPACE)
    tab_to(browser, browser.control("Set the exam"))
    browser.leave(lambda: press(browser, Keys.ENTER))
    tab_to(browser, browser.find("#title"))
    press(browser, "Rails")
    tab_to(browser, browser.find("#versions"))
    browser.leave(lambda: press(browser, "2", Keys.TAB, Keys.ENTER))
    browser.wait(lambda: "Check again" not in browser.text or browser.click("Check again"))
    assert "2 versions, with worked solutions and the key" in browser.text


def test_an_instructor_names_the_columns_of_an_unclear_roster(browser, server, tmp_path):
    (tmp_path / "class.csv").write_text("5550101,7001,Ada Sample,Enrolled\n5550102,7002,Ben Sample,Dropped\n")
    (tmp_path / "large.csv").write_bytes(b"x" * 20_000_001)
    browser.sign_in(server)
    browser.open(f"{server.url}/instructor/new-exam?pick=thermal-rail/gap")
    browser.find("#title").send_keys("Quiz")
    browser.find("#roster").send_keys(str(tmp_path / "large.csv"))
    assert "limit of 20 MB" in browser.find("#roster").get_property("validationMessage")
    browser.find("#roster").send_keys(str(tmp_path / "class.csv"))
    browser.click("Build the papers")
    assert "5550102" in browser.text
    browser.audit("roster-unclear")
    browser.find("#id_column").send_keys("Column B")
    browser.click("Check the roster")
    assert "with 1 student. The first is 7001 (Ada Sample)" in browser.text
    browser.audit("roster-read")
    browser.find("[name=keep_dropped]").click()
    browser.click("Build the papers")
    browser.wait_for("2 papers,")
    browser.audit("roster-built")
