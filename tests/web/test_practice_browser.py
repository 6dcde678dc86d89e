"""A student's drill, in Chromium."""

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

from tests.practice.answers import latest_exercise, rail_answers

RAIL = "Rail with an expansion gap"


def press(browser, *keys):
    ActionChains(browser.driver).send_keys(*keys).perform()


def focused(browser):
    return browser.driver.switch_to.active_element


def tab_to(browser, element):
    for _ in range(80):
        if focused(browser) == element:
            return
        press(browser, Keys.TAB)
    pytest.fail(f"Tab never reaches {element.get_attribute('outerHTML')}")


def family(browser, name):
    return browser.driver.find_element(By.XPATH, f'//summary[starts-with(normalize-space(), "{name}")]')


def answer(browser, text):
    browser.find("#box-answer").clear()
    browser.leave(lambda: browser.find("#box-answer").send_keys(text, Keys.ENTER))


def test_a_student_works_through_a_problem(browser, server):
    browser.open(f"{server.url}/practice")
    browser.audit("practice-home")
    family(browser, "Thermal rail").click()
    browser.click(RAIL)
    expansion, stress, *_ = rail_answers(latest_exercise(server.data).problem)
    browser.find("#box-answer").send_keys("0.5 cm")
    browser.wait_for("read as 5 mm")
    browser.audit("practice-fresh")

    browser.click("Hint")
    assert browser.find("#box-answer").get_property("value") == "0.5 cm"
    answer(browser, "a lot")
    assert "No attempt was used" in browser.text
    browser.audit("practice-unread")
    answer(browser, f"{expansion:.5g}")
    browser.click("Hint")
    answer(browser, f"{-stress:.5g}")
    assert "sign is wrong" in browser.text
    browser.audit("practice-working")

    answer(browser, f"{stress:.5g}")
    browser.click("Show answer")
    browser.wait_for("Part 4 of 4")
    browser.click("Show answer")
    assert "You solved 2 of 4 parts" in browser.text
    browser.audit("practice-solution")
    browser.click("Another like this")
    assert RAIL in browser.text
    assert "Part 1 of 4" in browser.text
    browser.click("Change topics")
    assert "Carry on" in browser.text
    browser.audit("practice-mastery")

    family(browser, "Compound column").click()
    browser.click("Safe load on a reinforced concrete column")
    browser.click("Hint")
    browser.audit("practice-choice")


def test_a_drill_needs_neither_a_mouse_nor_javascript(browser, server):
    browser.allow_scripts(False)
    browser.open(f"{server.url}/practice")
    tab_to(browser, family(browser, "Thermal rail"))
    press(browser, Keys.ENTER)
    tab_to(browser, browser.control(RAIL))
    browser.leave(lambda: press(browser, Keys.ENTER))
    tab_to(browser, browser.find("#box-answer"))
    for value in rail_answers(latest_exercise(server.data).problem):
        browser.leave(lambda value=value: press(browser, f"{value:.5g}", Keys.ENTER))
        browser.wait(lambda: focused(browser).text.startswith("Right."))
        press(browser, Keys.TAB)
    assert focused(browser).text == "Next problem"
    assert "This problem: You solved 4 of 4 parts, for a score of 100%." in browser.text
    assert "Your mastery of this kind of problem" in browser.text
