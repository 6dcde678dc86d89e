import time
import tomllib
from io import BytesIO

import pytest
from openpyxl import Workbook
from pypdf import PdfReader

from probgen.web.jobs import job
from probgen.web.limits import MAX_UPLOAD_BYTES
from probgen.web.staff import builds
from tests.practice.answers import ROD
from tests.web.exam_client import ExamClient, table_of
from tests.web.pages import Page, send_form, words
from tests.web.server import TIMEOUT_SECONDS

WELDED, GAP = "thermal-rail/welded", "thermal-rail/gap"
ROSTER = b"student_id,name\n001,Sample Student 01\n"
TITLE = 'Quiz "1" <b>\\ #x $'


def form(instructor):
    return instructor.get("/instructor/new-exam", params={"pick": WELDED})


def send(instructor, page, values=(), roster=None):
    files = {"roster": ("class list.csv", roster)} if roster is not None else None
    return send_form(instructor, page, values, files=files)


def fields(page):
    return Page(page).forms[1][1]


def finished(instructor, page):
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while instructor.get(f"{page.url.path}/state").json()["running"]:
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return instructor.get(page.url.path)


def pdf_text(response):
    return "\n".join(page.extract_text() for page in PdfReader(BytesIO(response.content)).pages)


def workspaces(site):
    return list(site.data.glob("exams/*"))


@pytest.mark.parametrize(
    "path",
    [
        "catalogue",
        f"catalogue/{GAP}",
        f"catalogue/{GAP}/figure.svg",
        "new-exam",
        "builds/0a",
        "exams/0a/roster",
    ],
)
def test_every_page_needs_the_instructor(client, path):
    assert client.get(f"/instructor/{path}").url.path == "/instructor/sign-in"


def test_filters_narrow_the_catalogue_and_keep_the_picks(instructor):
    query = {"find": "RAIL", "topic": "gap", "level": "introductory", "minutes": "10", "pick": WELDED}
    page = instructor.get("/instructor/catalogue", params=query)
    assert "Showing 1 of" in words(page)
    assert "Rail with an expansion gap" in words(page)
    assert fields(page) == query | {"course": "first"}


def test_a_preview_has_other_variants_and_units(instructor):
    queries = ({}, {"variant": 2}, {"units": "us"})
    pages = [words(instructor.get(f"/instructor/catalogue/{GAP}", params=query)) for query in queries]
    assert len({page.partition("Given")[2] for page in pages}) == 3
    assert ["°F" in page for page in pages] == [False, False, True]
    assert instructor.get(f"/instructor/catalogue/{GAP}", params={"variant": "9" * 4300}).status_code == 404


def test_only_the_catalogue_s_problems_are_accepted(site, instructor):
    assert instructor.get("/instructor/catalogue/thermal-rail/_rail.toml").status_code == 404
    refused = [
        instructor.get("/instructor/new-exam", params={"pick": str(ROD)}),
        send(instructor, form(instructor), {"template": str(ROD), "title": "Quiz", "versions": "1"}),
        send(instructor, form(instructor), {"action": "add", "addition": str(ROD)}),
    ]
    assert all("Only problems from the catalogue" in words(page) for page in refused)
    assert not workspaces(site)


def test_problems_are_added_moved_and_removed(instructor):
    def listed(action, **values):
        values |= {"action": action, "template": [WELDED, GAP], "points": ["3", "4"]}
        return words(send(instructor, form(instructor), values)).partition("Another problem")[0]

    assert "3. Stretch of a parabolic cable" in listed("add", addition="cable/parabolic")
    assert "1. Rail with an expansion gap" in listed("raise-2")
    assert "welded" not in listed("remove-1")
    assert "2 problems" in listed("remove-3")


@pytest.mark.parametrize(
    ("values", "roster", "cause"),
    [
        ({"title": " "}, ROSTER, "Give the exam a title"),
        ({"points": "ten"}, ROSTER, "Problem 1: points"),
        ({"points": "99999"}, ROSTER, "10000"),
        ({"tolerance": "1 kg"}, ROSTER, "tolerance"),
        ({"page_layout": "../other.typ"}, ROSTER, "Choose a layout"),
        ({"policy": "kind"}, ROSTER, "policy"),
        ({"hand_rubric": "2 Forces"}, ROSTER, "needs a question"),
        ({"hand_ask": "Draw it.", "hand_rubric": "Forces"}, ROSTER, "start each line of the rubric"),
        ({"hand_ask": "Draw it.", "hand_rubric": "7.5 Forces"}, ROSTER, "leaves none"),
        ({"versions": "2"}, ROSTER, "not both"),
        ({"versions": "0"}, None, "from 1 to 500"),
        ({}, None, "Upload a roster"),
        ({}, ROSTER + b"001,Sample Student 02\n", "class list.csv"),
        ({}, b"", "class list.csv"),
        ({}, b"%PDF-1.7\n\x00\x01", "class list.csv"),
        ({"kept": "0" * 64}, None, "Choose it again"),
    ],
)
def test_bad_input_is_explained_with_the_form_still_filled(site, instructor, values, roster, cause):
    typed = {"title": TITLE, "course": "ME 201", "units": "us", "points": "7.5"} | values
    page = send(instructor, form(instructor), typed, roster)
    assert page.status_code == 400
    assert cause in words(page)
    assert str(site.data) not in page.text
    assert [fields(page)[name] for name in ("title", "course", "units", "points")] == [
        typed[name].strip() for name in ("title", "course", "units", "points")
    ]
    assert ("kept" in fields(page)) == (roster or b"").startswith(ROSTER)
    assert not workspaces(site)


def test_a_roster_may_be_a_workbook_or_utf_16(instructor):
    workbook, content = Workbook(), BytesIO()
    for line in ROSTER.decode().splitlines():
        workbook.active.append(line.split(","))
    workbook.save(content)
    for roster in (content.getvalue(), ROSTER.decode().replace(",", "\t").encode("utf-16")):
        assert "with 1 student" in words(send(instructor, form(instructor), {"action": "keep"}, roster))


def test_an_upload_past_the_limit_is_refused(instructor):
    page = send(instructor, form(instructor), roster=b"x" * MAX_UPLOAD_BYTES)
    assert (page.status_code, "limit of 20 MB" in words(page)) == (413, True)


def test_an_exam_is_built_once_served_and_given_a_late_student(site, instructor, client):
    page = send(instructor, form(instructor), {"action": "keep"}, ROSTER)
    values = {"title": TITLE, "points": "7,5", "instructions": "Work alone.\r\nNo notes."}
    with job._one_at_a_time:
        building = send(instructor, page, values)
        assert send(instructor, page, values).url == building.url
        assert "Building the papers" in words(building)
        assert client.get("/practice").status_code == 200
    assert "1 paper," in words(finished(instructor, building))
    (workspace,) = workspaces(site)
    written = tomllib.loads((workspace / "exam.toml").read_text(encoding="utf-8"))
    assert (written["title"], written["instructions"]) == (TITLE, "Work alone.\nNo notes.")
    assert len(written["seed"]) == 32

    exam = ExamClient(instructor, client)
    key = table_of(exam.view("/papers/key.csv"))
    assert sum(float(row["points"]) for row in key) == 7.5
    assert (
        "Sample Student 01"
        in PdfReader(BytesIO(exam.view("/papers/papers.pdf").content)).pages[0].extract_text()
    )
    assert "Sample Student 01" in pdf_text(exam.view("/papers/key.pdf"))
    assert TITLE in words(exam.open("001"))

    page = instructor.get(next(link for link in Page(exam.view("/papers")).links if "/roster" in link))
    assert "class list.csv" in words(send(instructor, page, roster=b"nonsense"))
    assert "2 papers," in words(
        finished(instructor, send(instructor, page, roster=ROSTER + b"002,Sample Student 02\n"))
    )
    assert table_of(exam.view("/papers/key.csv"))[: len(key)] == key


def test_an_interrupted_build_is_reported_and_can_be_run_again(site, instructor):
    workspace = site.data / "exams" / "0a"
    workspace.mkdir(parents=True)
    (workspace / builds.VERSIONS).write_text("1")
    (workspace / builds.EXAM_FILE).write_text('title = "Quiz"')
    page = instructor.get("/instructor/builds/0a")
    assert "It was interrupted" in words(page)
    assert "exam.toml: needs from 1 to 50 problems" in words(finished(instructor, send(instructor, page)))


def test_a_pasted_list_of_names_is_a_roster(instructor):
    page = send(
        instructor, form(instructor), {"action": "roster", "pasted": "Ada Sample\r\n<b>: x\r\nBen Sample"}
    )
    assert "with 2 students" in words(page) and "ada-sample" in words(page)
    assert "--id-column" not in page.text and "<b>" not in page.text


def test_chosen_columns_and_dropped_students_carry_over_to_a_newer_list(site, instructor, client):
    unclear = b"5550101,7001,Ada Sample,Enrolled\n5550102,7002,Ben Sample,Dropped\n"
    page = send(instructor, form(instructor), {"title": "Quiz"}, unclear)
    assert (page.status_code, "the ids could be in column A or column B" in words(page)) == (400, True)
    page = finished(instructor, send(instructor, page, {"id_column": "B"}))
    assert "1 paper," in words(page) and "1 marked 'Dropped'" in words(page)
    assert "--keep-dropped" not in page.text
    page = finished(instructor, send(instructor, page, {"keep_dropped": "on"}))
    assert "2 papers," in words(page)
    page = finished(instructor, send(instructor, page, roster=unclear + b"5550103,7003,Cy Sample,Enrolled\n"))
    key = table_of(ExamClient(instructor, client).view("/papers/key.csv"))
    assert {row["student_id"] for row in key} == {"7001", "7002", "7003"}
