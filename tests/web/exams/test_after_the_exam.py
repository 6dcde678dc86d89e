"""Sheets, regrading, feedback and gradebooks. Each of the four parts is worth five points."""

import io
from zipfile import ZipFile

import pytest

from tests.web.exam_client import table_of
from tests.web.exams.test_one_table import totals
from tests.web.pages import Page, send_form, wait_for_job, words

CANVAS = (
    "Student,ID,SIS User ID,SIS Login ID,Section\n    Points Possible,,,,\n"
    + "".join(f"Sample Student 0{n},7{n},00{n},sample{n},A\n" for n in (1, 2, 3))
).encode()


def upload(exam, content, **values):
    return send_form(
        exam.instructor, exam.view("/scans/sheet"), values, files={"sheet": ("marks.csv", content)}
    )


def regrade(exam, action="save", **values):
    return send_form(exam.instructor, exam.view("/marking"), values | {"action": action})


@pytest.fixture
def sat(exam, right):
    """001 is right online. On paper, 002 has 1a right, and 2a too high by 1.5%."""
    exam.set(opens="2030-01-10T11:00")
    exam.submit("001", right["001"])
    upload(exam, f"student_id,1a,2a\n002,{right['002']['1a']},{1.015 * float(right['002']['2a']):.4f}\n")
    regrade(exam, policy="strict")
    return exam


def test_a_sheet_joins_the_marks_and_its_faults_are_explained(sat, site):
    assert totals(sat) == {"001": "20", "002": "5", "003": ""}
    assert "Uploaded the answers from a sheet" in words(sat.student_page("002"))
    twice = "student_id,1a\n002,1\n002,2\n"
    page = upload(sat, twice)
    assert page.status_code == 400 and "choose below which row counts" in words(page)
    assert str(site.data) not in page.text and totals(sat)["002"] == "5"
    assert "new answers for 1 student" in words(upload(sat, twice, repeats="last"))


def test_a_regrade_is_previewed_saved_and_undone(sat):
    assert "2a: wrong 0 → right 5" in words(regrade(sat, "preview", tolerance="2%"))
    assert totals(sat)["002"] == "5"
    regrade(sat, **{"tolerance-2a": "2%", "drop": "1b"})
    assert totals(sat) == {"001": "15", "002": "10", "003": ""}
    assert "Regraded the class" in words(sat.student_page("002"))
    regrade(sat, **{"tolerance-2a": "", "drop": ""})
    assert totals(sat) == {"001": "20", "002": "5", "003": ""}


@pytest.mark.parametrize(
    "values",
    [{"tolerance": "1 kg"}, {"tolerance-1a": "1 mm"}, {"policy": "x"}, {"drop": ["1a", "1b", "2a", "2b"]}],
)
def test_a_faulty_regrade_changes_nothing(exam, values):
    before = Page(exam.view("/marking")).forms[1]
    page = regrade(exam, **values)
    assert page.status_code == 400 and "--" not in words(page)
    assert Page(exam.view("/marking")).forms[1] == before


def test_a_gradebook_comes_back_filled_with_warnings(sat):
    def fill(content):
        return send_form(sat.instructor, sat.view("/gradebook"), files={"gradebook": ("export.csv", content)})

    assert "export.csv" in words(fill(b"student_id,name\n001,Sample\n"))
    page = fill(CANVAS)
    assert "Absent from this exam, so they get no mark, not even zero: 003" in words(page)
    rows = table_of(sat.instructor.get(next(link for link in Page(page).links if "/gradebook/" in link)))
    assert [row["Quiz 1"] for row in rows[1:]] == ["20", "5", ""]


def test_feedback_covers_paper_and_online_and_is_withheld_once_out_of_date(sat):
    send_form(sat.instructor, sat.view("/grades"), action="/feedback")
    wait_for_job(sat.instructor, sat.address, "feedback")
    names = ZipFile(io.BytesIO(sat.view("/grades/feedback.zip").content)).namelist()
    assert names == ["feedback/001.pdf", "feedback/002.pdf"]
    sat.decide("002", "1b", choice="right")
    assert sat.view("/grades/feedback.zip").status_code == 404
