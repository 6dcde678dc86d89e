"""Saving and submitting. The clock starts at noon, UTC."""

import re

from probgen.web.exams.submissions import MAX_REJECTED_SUBMISSIONS
from tests.web.pages import Page, send_form, words


def boxes(response):
    return {name: typed for name, typed in Page(response).forms[0][1].items() if name[0].isdigit() and typed}


def kinds(exam):
    return [(row["kind"], row["counts"], row["1a"]) for row in exam.history()]


def test_a_link_shows_its_own_paper_and_answers_alone(exam, course):
    exam.autosave("001", {"1a": "12345"})
    for student, paper in course.papers().items():
        page = exam.open(student)
        assert re.findall(r"Sample Student \d+", words(page)) == [f"Sample Student {student[1:]}"]
        for question in paper.questions:
            load = next(value.si for value in question.problem.givens if value.name == "P")
            assert re.search(rf"pulled by (P ?= ?)?{load / 1000:g}\W?kN", words(page))
        assert boxes(page) == ({"1a": "12345"} if student == "001" else {})


def test_saving_says_how_each_answer_was_read(exam):
    reply = exam.autosave("001", {"1a": "0.0849 GPa", "1b": "3 kN"}).json()
    assert reply["previews"]["1a"] == {"readable": True, "message": "read as 84.9 MPa"}
    assert reply["previews"]["1b"]["readable"] is False
    assert reply["status"] == "Saved, not submitted. 2 of 4 answered."


def test_a_right_and_a_wrong_answer_are_acknowledged_alike(exam, right):
    replies = [exam.autosave("001", {"1a": typed}).text for typed in (right["001"]["1a"], "7.12345")]
    assert len({re.sub(r"[\d.]+ MPa", "", reply) for reply in replies}) == 1


def test_a_receipt_lists_what_was_received_and_is_private(exam):
    exam.set(time_zone="Asia/Kolkata")
    receipt = exam.submit("001", {"1a": "84900 kPa"})
    assert "Thu 10 Jan 2030, 17:30:00 IST" in words(receipt)
    assert "1a 84900 kPa 84.9 MPa 1b No answer" in words(receipt)
    assert exam.open("002", f"/receipts/{exam.history()[0]['receipt']}").status_code == 404


def test_every_attempt_is_kept_and_the_last_counts(exam):
    for typed in ("1", "2", "1"):
        exam.submit("001", {"1a": typed})
    assert kinds(exam) == [("submitted", "no", "1"), ("submitted", "no", "2"), ("submitted", "yes", "1")]


def test_a_double_click_gets_one_receipt_even_across_the_deadline(exam, site, right):
    exam.set(attempts=1, closes="2030-01-10T13:00")
    page = exam.open("001")
    receipts = [exam.submit("001", right["001"], page).url for _ in range(2)]
    site.clock.set("2030-01-10T13:00")
    receipts.append(exam.submit("001", right["001"], page).url)
    assert len(set(receipts)) == len(exam.history()) == 1


def test_an_old_tab_does_not_undo_a_newer_one(exam):
    old, new = exam.open("001"), exam.open("001")
    exam.autosave("001", {"1a": "1"}, new)
    assert "another tab" in exam.autosave("001", {"1b": "2"}, old).json()["status"]
    merged = exam.submit("001", {"1b": "2", "2a": "3"}, old)
    assert "Saved, but not submitted" in words(merged)
    assert boxes(merged) == {"1a": "1", "1b": "2", "2a": "3"}
    assert kinds(exam) == [("saved", "no", "1")]


def test_an_autosave_that_was_overtaken_changes_nothing(exam):
    page = exam.open("001")
    exam.submit("001", {"1a": "84.9", "page": "p", "sequence": "2"}, page)
    exam.autosave("001", {"1a": "84", "page": "p", "sequence": "1"}, page)
    assert boxes(exam.open("001")) == {"1a": "84.9"}


def test_an_answer_can_be_cleared(exam):
    exam.autosave("001", {"1a": "1", "1b": "2"})
    exam.autosave("001", {"1a": " "})
    assert boxes(exam.open("001")) == {"1b": "2"}


def test_the_last_attempt_asks_first_if_an_answer_is_blank_or_unreadable(exam, right):
    exam.set(attempts=2)
    assert "received and stored" in words(exam.submit("001", {"1a": "1"}))
    asked = exam.submit("001", right["001"] | {"1b": "", "2b": "lots"})
    assert [link for link in Page(asked).links if link.startswith("#box")] == ["#box-1b", "#box-2b"]
    assert "received and stored" in words(exam.submit("001", {}, asked, "confirm"))


def test_an_attempt_too_many_is_kept_but_does_not_count(exam, right):
    exam.set(attempts=1)
    other_tab = exam.open("001")
    exam.submit("001", right["001"])
    assert exam.autosave("001", {"1a": "2"}, other_tab).status_code == 409
    assert "no attempts left, so this submission does not count" in words(
        exam.submit("001", {"1a": "2"}, other_tab)
    )
    assert exam.download("grades.csv")["001"]["total"] == "20"

    exam.extend("001", extra_attempts=1)
    exam.submit("001", {"1a": ""}, action="confirm")
    assert exam.download("grades.csv")["001"]["total"] == "15"
    assert len(exam.history()) == 3


def test_nothing_is_shown_or_taken_before_the_opening(exam, site):
    early = exam.open("001")
    exam.set(opens="2030-01-10T09:00", time_zone="America/New_York")
    site.clock.set("2030-01-10T13:59:59")
    assert "Not open yet" in words(exam.open("001"))
    assert "rod" not in words(exam.submit("001", {"1a": "1"}, early))
    assert exam.history() == []
    site.clock.set("2030-01-10T14:00")
    assert "A rod" in words(exam.open("001"))


def test_the_deadline_is_exact_and_late_work_is_kept_for_the_instructor(exam, site, right):
    exam.set(closes="2030-01-10T14:00", time_zone="Europe/Berlin")
    page = exam.open("002")
    site.clock.set("2030-01-10T12:59:59.9")
    exam.submit("001", right["001"])
    site.clock.set("2030-01-10T13:00")
    assert "came after the exam had closed" in words(exam.submit("002", right["002"], page))
    assert [row["total"] for row in exam.download("grades.csv").values()] == ["20", "", ""]

    late = exam.student_page("002")
    assert "Late submission" in words(late)
    address, fields = next(form for form in Page(late).forms if form[0].endswith("/count"))
    receipt = exam.history()[1]["receipt"]
    for _double_click in range(2):
        exam.instructor.post(address, data=fields | {"receipt": receipt})
    assert exam.download("grades.csv")["002"]["total"] == "20"
    assert [row["kind"] for row in exam.history()] == ["submitted", "late", "counted by the instructor"]


def test_refused_submissions_cannot_fill_the_disk(exam):
    page = exam.open("001")
    exam.release()
    for number in range(MAX_REJECTED_SUBMISSIONS + 1):
        last = exam.submit("001", {"1a": str(number)}, page)
    assert "was not saved" in words(last)
    assert len(exam.history()) == MAX_REJECTED_SUBMISSIONS


def test_at_closing_saved_answers_count_only_where_nothing_was_submitted(exam, site, right):
    exam.set(closes="2030-01-10T13:00")
    exam.autosave("001", right["001"])
    exam.submit("002", right["002"])
    exam.autosave("002", {"1a": "", "1b": ""})
    assert "count only if you submit again" in words(exam.open("002"))
    assert list(exam.download("responses.csv")) == ["002"]

    site.clock.set("2030-01-10T13:00")
    assert "handed in for you" in words(exam.open("001"))
    assert [row["total"] for row in exam.download("grades.csv").values()] == ["20", "20", ""]
    assert "Unsubmitted changes" in words(exam.view())


def test_an_extension_reopens_one_paper(exam, site):
    exam.set(closes="2030-01-10T13:00")
    exam.autosave("001", {"1a": "1"})
    site.clock.set("2030-01-10T13:30")
    assert exam.extend("001", extension="2030-01-10T12:30").status_code == 400
    exam.extend("001", extension="2030-01-10T14:00")
    assert exam.download("responses.csv") == {}
    assert [exam.autosave(student, {"1b": "2"}).status_code for student in ("001", "002")] == [200, 409]
    site.clock.set("2030-01-10T14:00")
    assert exam.autosave("001", {"1b": "3"}).status_code == 409
    assert exam.download("responses.csv")["001"]["1b"] == "2"


def test_an_extension_never_shortens_the_time(exam, site):
    exam.set(closes="2030-01-10T13:00")
    exam.extend("001", extension="2030-01-10T14:00")
    exam.set(closes="2030-01-10T16:00")
    site.clock.set("2030-01-10T15:00")
    assert "Closes Thu 10 Jan 2030, 16:00 UTC" in words(exam.open("001"))
    assert exam.autosave("001", {"1a": "1"}).status_code == 200


def test_a_paper_that_was_drawn_again_gives_back_its_attempts(exam, course, right):
    exam.set(attempts=1)
    exam.submit("001", right["001"])
    old_page = exam.open("002")
    course.edit('seed = "fixed"', 'seed = "another"')
    course.build(3, force=True)
    assert "1 of 1 left" in words(exam.open("001"))
    assert "Answered an earlier paper" in words(exam.view())
    assert "has replaced your paper" in words(exam.submit("002", right["002"], old_page))
    assert list(exam.download("responses.csv")) == ["001"]


def test_saved_answers_to_a_paper_that_was_drawn_again_are_flagged(exam, site, course, right):
    exam.set(closes="2030-01-10T13:00")
    for student in ("001", "002"):
        exam.autosave(student, right[student])
    course.edit('seed = "fixed"', 'seed = "another"')
    course.build(3, force=True)
    assert "replaced since you answered it. Check every answer" in words(exam.open("001"))
    exam.autosave("002", {"1a": "1"})
    site.clock.set("2030-01-10T13:00")
    flagged = ["Answered an earlier paper" in words(exam.student_page(one)) for one in exam.links]
    assert flagged == [True, False, False]
    assert "1 student answered a paper that has since been replaced" in words(exam.view("/grades"))


def test_only_what_a_new_paper_shows_is_submitted(exam, course, right):
    exam.set(attempts=2)
    exam.autosave("001", right["001"])
    course.write('[[problem]]\ntemplate = "rod.toml"\n[problem.part.a]\nmultiple_choice = 3\n')
    course.build(3, force=True)
    page = exam.open("001")
    assert "of 2 answered" in words(page) and "4 of" not in words(page)
    for _double_click in range(2):
        exam.submit("001", {}, page)
    assert kinds(exam) == [("submitted", "yes", "")]


def test_accepted_answers_settle_the_draft_until_it_is_changed_again(exam, site, right):
    exam.set(closes="2030-01-10T13:00")
    exam.autosave("001", {"1a": "1"})
    page = exam.open("001")
    site.clock.set("2030-01-10T13:01")
    exam.submit("001", right["001"], page)
    late = {"receipt": exam.history()[0]["receipt"]}
    assert "Unsubmitted" not in words(send_form(exam.instructor, exam.student_page("001"), late, "/count"))

    exam.extend("001", extension="2030-01-10T14:00")
    assert "do not hold the answers on that receipt" in words(exam.open("001"))
    site.clock.set("2030-01-10T13:02")
    exam.autosave("001", {"1b": "2"})
    assert "count only if you submit again" in words(exam.open("001"))
    assert "Unsubmitted changes" in words(exam.view())
