import io
import shutil

import numpy as np
import pypdfium2
import pytest
from PIL import Image

from tests.exams.course import Course
from tests.exams.grading.samples import read_rows
from tests.exams.scanning.test_printing import UNCODED
from tests.web.exam_client import table_of
from tests.web.pages import send_form, wait_for_job, words


@pytest.fixture
def address(site):
    return f"{site.exams.all()[0].address}/scans"


def test_only_the_instructor_sees_scans_and_names_can_be_masked(
    exam, stack, probgen, site, address, instructor, client
):
    probgen("scan", exam.out, stack)
    picture = f"{address}/pictures/{site.exams.all()[0].scans.pages[0].id}"
    assert client.get(picture, follow_redirects=False).status_code == 303
    assert client.post(f"{address}/upload", follow_redirects=False).status_code == 303
    assert instructor.post(f"{address}/upload", files={"scans": ("a.png", b"x")}).status_code == 403
    assert instructor.get(f"{picture}?box=9z").status_code == 404
    shown, hidden = (
        np.array(Image.open(io.BytesIO(instructor.get(picture + it).content))) for it in ("", "?names=hidden")
    )
    for rows in (slice(0, 300), slice(-100, None)):
        assert shown[rows, 130:400].min() < 100 and hidden[rows, 130:400].min() > 200


def test_a_paper_with_a_students_link_can_be_scanned(exam, probgen, site, instructor):
    page = instructor.get(f"{site.exams.all()[0].address}/papers")
    send_form(instructor, page, {"as": "job"}, "/links")
    wait_for_job(instructor, site.exams.all()[0].address, "links")
    pdf = instructor.get(f"{site.exams.all()[0].address}/links/papers.pdf").content
    probgen("scan", exam.out, exam.save("page.png", pypdfium2.PdfDocument(pdf)[0].render(scale=3).to_pil()))
    probgen("grade", exam.out, "--no-feedback")
    assert exam.verdicts("001")["1a"] == "blank"


def test_enter_takes_an_ambiguous_comma_as_the_student_meant_it(exam, probgen, address, instructor):
    send_form(instructor, instructor.get(f"{address}/type?student=001"), {"1a": "75,001"})
    page = instructor.get(f"{address}/queue")
    assert "more than one number" in words(page)
    send_form(instructor, page)
    probgen("grade", exam.out, "--no-feedback")
    assert exam.verdicts("001")["1a"] == "right"


class TestPapersWithoutCodes:
    @pytest.fixture
    def exam(self, tmp_path):
        course = Course(tmp_path / "course")
        shutil.copytree(UNCODED, course.folder, dirs_exist_ok=True)
        return course

    def test_they_are_typed_in_and_corrected(self, exam, probgen, address, instructor):
        assert "no page codes" in words(instructor.get(address))
        assert instructor.get(f"{address}/type?student=999").status_code == 400
        # A 30 m rail, warmed by 40 °C with α = 11.5e-6 /°C, lengthens by 13.8 mm.
        for typed in ({"1a": "1", "1b": "2"}, {"1a": "13.8", "1b": ""}):
            send_form(instructor, instructor.get(f"{address}/type?student=1"), typed)
        probgen("grade", exam.out, "--no-feedback")
        assert [row["verdict"] for row in read_rows(exam.out / "marks.csv")[:2]] == ["right", "blank"]


def test_an_exam_in_versions_is_typed_in(exam, probgen, address, instructor):
    exam.print(versions=2, force=True)
    assert instructor.get(f"{address}/type?student=42&version=Z").status_code == 400
    send_form(
        instructor, instructor.get(f"{address}/type?student=42&version=b"), {"name": "Sample", "1a": "75"}
    )
    assert "There is no scan of this answer" in words(instructor.get(f"{address}/queue"))
    probgen("grade", exam.out, "--no-feedback")
    (row,) = read_rows(exam.out / "grades.csv")
    assert (row["name"], row["version"], row["1a"]) == ("Sample", "B", "2")
    grades = address.replace("/scans", "/grades")
    assert "Sample" in words(instructor.get(grades))
    assert table_of(instructor.get(f"{grades}/grades.csv")) == [row]
