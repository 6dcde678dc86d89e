import csv
import io
import re
import shutil
import zipfile

import pypdfium2
import pytest
import zxingcpp
from pypdf import PdfReader

from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from probgen.exams.build.run import BuildOptions, build_exam
from probgen.web.exams.library import BUILT
from probgen.web.site import SiteSettings, open_site
from tests.exams.course import class_of
from tests.web.exam_client import ExamClient, table_of
from tests.web.pages import Page, send_form, wait_for_job, words

AWKWARD = [
    *("=1+1", "'-5", "-84.9 MPa", "+3", "@x", '"', 'a,"b";c', "1,234", "1-Feb", "#N/A", "1e400", "007"),
    *(
        "Âµm",
        "84\u00a0900 kPa",
        "\ufeff5",
        "5\x00\t6\r\n7",
        "−５",
        "<b>",
        "😀",
        "sep=;",
        "student_id",
        "9" * 400,
    ),
]


def graded_by_command(probgen, exam, course, name):
    responses = course.folder / "responses.csv"
    responses.write_bytes(exam.view("/grades/responses.csv").content)
    result = probgen("grade", course.out, responses, "--no-feedback")
    assert result.exit_code == 0, result.output
    return (course.out / name).read_bytes()


def test_the_command_gives_the_same_marks_from_the_responses(probgen, exam, course, right):
    course.edit("points = 10", "points = 4")
    exam.submit("001", right["001"] | {"1b": "dunno", "2b": "1"})
    exam.decide("001", "1b", words="50%")
    exam.submit("002", {})
    on_site = exam.view("/grades/grades.csv").content
    assert [row["total"] for row in csv.DictReader(io.StringIO(on_site.decode()))] == ["8", "0", ""]
    assert graded_by_command(probgen, exam, course, "grades.csv") == on_site

    probgen("grade", course.out, "--drop", "2b", "--no-feedback")
    assert exam.download("grades.csv")["001"]["out_of"] == "9"


def test_awkward_text_is_marked_alike_by_site_and_command(probgen, exam, course):
    course.build(len(AWKWARD))
    exam.read_links()
    for student, typed in zip(exam.links, AWKWARD, strict=True):
        exam.submit(student, {"1a": typed, "2b": typed[::-1]})
    on_site = exam.view("/grades/marks.csv").content
    assert graded_by_command(probgen, exam, course, "marks.csv") == on_site
    assert exam.download("responses.csv")["001"]["1a"] == "'=1+1"


def test_a_doubtful_answer_is_settled_by_choosing_a_reading(exam, right):
    typed = f"{float(right['001']['1a']):.3f}"
    exam.submit("001", {"1a": typed.replace(".", ",")})
    queue = exam.view("/review")
    choices = re.findall(r'value="(read as [^"]+)"', queue.text)
    assert [float(choice.split()[2]) for choice in choices] in (
        [float(typed), float(typed.replace(".", ""))],
        [float(typed.replace(".", "")), float(typed)],
    )
    smaller = min(choices, key=lambda choice: float(choice.split()[2]))
    assert "Nothing to review" in words(send_form(exam.instructor, queue, {"choice": smaller}))
    assert exam.download("grades.csv")["001"]["1a"] == "5"


def test_a_decision_is_never_applied_to_an_answer_that_was_not_seen(exam):
    exam.submit("001", {"1a": "about half"})
    queue = exam.view("/review")
    exam.submit("001", {"1a": "1"})
    refused = send_form(exam.instructor, queue, {"choice": "right"})
    assert (refused.status_code, exam.download("grades.csv")["001"]["1a"]) == (400, "0")

    exam.decide("001", "1a", choice="right")
    exam.submit("001", {"1a": "2"})
    assert exam.download("grades.csv")["001"]["1a"] == "0"
    assert "Nothing to review" in words(send_form(exam.instructor, exam.view("/review"), {"choice": "clear"}))


def test_an_override_can_be_made_refused_and_withdrawn(exam):
    assert "more than the part is worth" in words(exam.decide("003", "2a", words="6"))
    assert "a note cannot be saved without it" in words(exam.decide("003", "2a", note="See me."))
    exam.decide("003", "2a", words="3.5")
    assert exam.download("grades.csv")["003"]["total"] == "3.5"
    exam.decide("003", "2a", choice="clear")
    assert exam.download("grades.csv")["003"]["status"] == "absent"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"opens": "2030-01-10T13:00", "closes": "2030-01-10T13:00"}, "after the opening time"),
        ({"closes": "2030-03-31T01:30", "time_zone": "Europe/London"}, "is skipped in Europe/London"),
        ({"closes": "2030-10-27T01:30", "time_zone": "Europe/London"}, "comes twice in Europe/London"),
        ({"closes": "2030-01-10"}, "a date and a time"),
        ({"closes": "0030-01-10T09:00"}, "a date and a time"),
        ({"closes": "2030-01-10T09:00+02:00"}, "a date and a time"),
        ({"time_zone": "../Mars"}, "Choose a time zone"),
        ({"attempts": "0"}, "from 1 to 100"),
        ({"attempts": "²"}, "from 1 to 100"),
        ({"feedback": "never"}, "Choose when feedback"),
        ({"feedback": "after closing"}, "Feedback after closing needs a closing time"),
    ],
)
def test_bad_settings_are_refused_with_what_was_typed(exam, settings, message):
    response = send_form(exam.instructor, exam.view("/settings"), settings)
    assert (response.status_code, message in words(response)) == (400, True)
    assert Page(response).forms[1][1]["closes"] == settings.get("closes", "")
    assert "Open, with no closing time" in words(exam.view())


def test_the_overview_counts_and_finds_students(exam):
    exam.submit("001", {"1a": "1"})
    exam.autosave("002", {"1a": "1"})
    assert "Students 3 Submitted 1 Saved only 1 No answers 1" in words(exam.view())
    found = words(exam.view(f"?find={exam.history()[0]['receipt'].lower()}"))
    assert re.findall(r"Sample Student \d+", found) == ["Sample Student 01"]


def test_links_are_stable_distinct_and_replaceable(exam):
    before = dict(exam.links)
    assert len(set(before.values())) == 3
    exam.autosave("001", {"1a": "77"})
    send_form(exam.instructor, exam.student_page("001"), action="/link")
    assert exam.open("001").status_code == 404
    exam.read_links()
    assert [exam.links[student] == link for student, link in before.items()] == [False, True, True]
    assert f'value="{exam.links["001"]}"' in exam.student_page("001").text
    assert 'value="77"' in exam.open("001").text


def test_the_mail_merge_uses_the_address_given(exam, course):
    course.build([Student("001", "=Sample Ü", "one@example.edu")])
    page = exam.view("/papers")
    [row] = table_of(send_form(exam.instructor, page, {"origin": "https://exams.example.edu/"}))
    assert (row["name"], row["email"]) == ("'=Sample Ü", "one@example.edu")
    assert re.fullmatch(r"https://exams\.example\.edu/s/[0-9a-f]{32}", row["link"])
    assert send_form(exam.instructor, page, {"origin": "https://example.edu/sub"}).status_code == 400


def test_each_paper_is_printed_with_its_own_link(exam, course):
    pdf = send_form(exam.instructor, exam.view("/papers"), {"as": "papers"}).content
    text, printed = "".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages), {}
    for page in pypdfium2.PdfDocument(pdf):
        for code in zxingcpp.read_barcodes(page.render(scale=2).to_pil()):
            if code.text.startswith("http"):
                on_page = page.get_textpage().get_text_bounded()
                printed |= {one.id: code.text for one in class_of(3) if one.name in on_page}
    assert printed == exam.links
    assert all(student.name in text for student in class_of(3))
    assert not any(
        link[-32:].encode() in content for link in printed.values() for content in course.files().values()
    )


def test_papers_with_a_replaced_link_are_no_longer_offered(exam):
    send_form(exam.instructor, exam.view("/papers"), {"as": "job"})
    wait_for_job(exam.instructor, exam.address, "links")
    assert exam.view("/links/papers.pdf").status_code == 200
    send_form(exam.instructor, exam.student_page("001"), action="/link")
    assert exam.view("/links/papers.pdf").status_code == 404


def test_built_files_are_offered_and_no_others(exam, course):
    assert exam.view("/papers/key.csv").content == (course.out / "key.csv").read_bytes()
    archive = zipfile.ZipFile(io.BytesIO(exam.view("/papers/solutions.zip").content))
    assert archive.namelist() == [f"solutions/00{number}.tex" for number in (1, 2, 3)]
    for ending in (
        "/papers/record.zip",
        "/papers/papers.pdf",
        "/papers/..%2Fexam.toml",
        "/students/99",
        "/students/x",
    ):
        assert exam.view(ending).status_code == 404


def test_a_changed_roster_needs_no_restart(exam, course):
    exam.submit("001", {"1a": "1"})
    course.build(class_of(4)[1:])
    assert exam.open("001").status_code == 404
    assert list(exam.download("responses.csv")) == ["001"]
    exam.read_links()
    assert list(exam.links) == ["002", "003", "004"]
    assert "received and stored" in words(exam.submit("004", {"1a": "1"}))


def test_an_exam_built_in_the_data_folder_is_served_by_another_worker(site, instructor, course):
    other_worker = open_site(SiteSettings(site.data))
    out = other_worker.exams.workspace("second") / BUILT
    course.edit("Quiz 1", "Quiz 2")
    build_exam(course.exam_file, out, versions=2, options=BuildOptions("tex"))
    assert "so it is answered on paper" in words(instructor.get(other_worker.exams.at(out).address))
    assert "Quiz 2 2 versions" in words(instructor.get("/instructor"))
    other_worker.database.close()


def test_an_exam_keeps_its_links_when_moved_and_is_not_served_twice(site, exam, course, tmp_path):
    exam.submit("001", {"1a": "1"})
    copy = shutil.copytree(course.out, tmp_path / "elsewhere")
    with pytest.raises(InputError, match="is a copy of"):
        open_site(SiteSettings(site.data, (course.out, copy)))
    moved = open_site(SiteSettings(site.data, (copy, copy)))
    site.exams = moved.exams
    shutil.rmtree(course.folder)
    again = ExamClient(exam.instructor, exam.students)
    assert (again.links, list(again.download("responses.csv"))) == (exam.links, ["001"])
    moved.database.close()


def test_a_comma_is_settled_alike_for_the_class_and_for_one_student(exam):
    for student, typed in (("001", "9,999"), ("002", "12,5"), ("003", "0,75")):
        exam.submit(student, {"1a": typed})
    exam.release()
    reason = "The comma was read as a decimal mark, to agree with how the other answers to this part"
    assert reason in exam.view("/grades/marks.csv").text
    assert reason in words(exam.open("001", "/feedback"))
