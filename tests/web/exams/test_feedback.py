"""Who may see marks and solutions, and when."""

import io

import pytest
from pypdf import PdfReader

from tests.web.pages import words

SOLUTION = "The stress is the load over the area."


def sees(exam, student):
    page = words(exam.open(student, "/feedback"))
    return "solutions" if SOLUTION in page else "marks" if "Your total" in page else "nothing"


@pytest.mark.parametrize(
    ("feedback", "while_open", "during_extension", "afterwards"),
    [
        ("at once", "marks", "marks", "solutions"),
        ("after closing", "nothing", "nothing", "solutions"),
        ("on release", "nothing", "nothing", "nothing"),
    ],
)
def test_feedback_waits_for_its_time(exam, site, right, feedback, while_open, during_extension, afterwards):
    exam.set(closes="2030-01-10T13:00", feedback=feedback, attempts=1)
    exam.extend("002", extension="2030-01-10T15:00")
    exam.submit("001", right["001"])
    assert sees(exam, "001") == while_open
    site.clock.set("2030-01-10T14:59:59")
    assert sees(exam, "001") == during_extension
    site.clock.set("2030-01-10T15:00")
    assert sees(exam, "001") == afterwards
    exam.release()
    assert sees(exam, "001") == "solutions"


def test_saving_earns_no_marks_at_once(exam, right):
    exam.set(feedback="at once")
    exam.autosave("001", right["001"])
    assert sees(exam, "001") == "nothing"
    exam.submit("001", {"2b": ""})
    exam.autosave("001", right["001"])
    assert "Your total 15 of 20" in words(exam.open("001", "/feedback"))


@pytest.mark.parametrize("feedback", ["at once", "after closing", "on release"])
def test_no_key_seed_or_solution_reaches_a_browser_early(exam, right, feedback):
    exam.set(closes="2030-01-10T13:00", feedback=feedback)
    keys = [f"{float(key):.{figures}g}" for key in right["001"].values() for figures in (4, 3, 5)]

    def given_away():
        replies = [exam.autosave("001", {"1a": "1"}), exam.submit("001", {"1a": "1", "1b": "9"})]
        replies += [exam.open("001", ending) for ending in ("", "/feedback", "/feedback.pdf")]
        # The figures' coordinates are numbers too, so keys are sought before their units.
        spaced = " ".join(words(reply) for reply in replies if b"%PDF" not in reply.content)
        whole = " ".join(reply.text for reply in replies)
        return [
            *(key for key in keys for unit in ("MPa", "mm") if f"{key}{unit}" in spaced.replace(" ", "")),
            *(
                text
                for text in (SOLUTION, "%PDF", "fixed\\", '"fixed"', *right["001"].values())
                if text in whole
            ),
        ]

    assert given_away() == []
    exam.release()
    assert {SOLUTION, "%PDF", keys[0]} <= set(given_away())


def test_release_closes_the_exam_but_spares_an_extension(exam, site):
    exam.set(closes="2030-01-10T13:00")
    exam.extend("002", extension="2030-01-10T15:00")
    assert "Release although 3 students can still answer" in words(exam.view("/settings"))
    exam.release()
    assert [exam.autosave(student, {"1a": "1"}).status_code for student in ("001", "002")] == [409, 200]
    assert [sees(exam, student) for student in ("001", "002")] == ["solutions", "nothing"]
    site.clock.set("2030-01-10T15:00")
    assert sees(exam, "002") == "solutions"


@pytest.mark.parametrize("ending", ["/feedback", "/feedback.pdf"])
def test_reopening_leaves_out_whoever_saw_the_solutions(exam, ending):
    exam.release()
    exam.open("001", ending)
    exam.open("002")
    assert "not to the 1 student who saw the solutions" in words(exam.release())
    assert [exam.autosave(student, {"1a": "1"}).status_code for student in ("001", "002")] == [409, 200]
    assert sees(exam, "001") == "nothing"
    exam.set(closes="2030-01-10T13:00")
    assert "The extension has no effect yet" in words(exam.extend("001", extension="2030-01-10T14:00"))
    exam.extend("001", despite_solutions="on")
    assert exam.autosave("001", {"1a": "1"}).status_code == 200


def test_feedback_explains_each_mark(exam, right):
    answers = right["001"]
    doubled = {column: f"{2 * float(answers[column]):.5f}" for column in ("1a", "1b")}
    exam.submit("001", doubled | {"2a": f"{answers['2a']} GPa", "2b": "unsure"})
    exam.decide("001", "2b", words="2", note="Half of the method.")
    exam.release()
    page = words(exam.open("001", "/feedback"))
    # Half for each of the two slips, all of 1b, and the instructor's 2 points.
    assert "Your total 12 of 20" in page
    assert "Follows on: 5 of 5" in page
    assert "out by a power of ten" in page
    printed = PdfReader(io.BytesIO(exam.open("001", "/feedback.pdf").content)).pages[0].extract_text()
    assert "Half of the method." in page
    assert "Half of the method." in " ".join(printed.split())
