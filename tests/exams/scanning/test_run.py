import zipfile
from random import Random

import cv2
import numpy as np
import pypdfium2
import pytest

from benchmarks.scanned_pages import DISTORTIONS, skewed
from probgen.common.errors import InputError
from probgen.common.page_geometry import Rectangle
from probgen.exams.grading.regrading import read_totals
from probgen.exams.scanning import reader, run
from probgen.exams.scanning.samples import PIXELS_PER_MM, write_in
from probgen.scans.synthetic import draw_handwriting
from tests.documents.reading import missing, needs_tex
from tests.exams.grading.samples import read_rows
from tests.exams.scanning.papers import PROBLEMS, PaperExam

ALL_RIGHT = {"1a": "right", "1b": "right", "1c": "review", "2a": "right", "2b": "right", "2c": "right"}


def write(page, text, *area):
    write_in(page, Rectangle(*area), draw_handwriting(text, 75, Random(0)), Random(0))


def without_margins(page):
    side = round(19 * PIXELS_PER_MM)
    page[:, :side] = page[:, -side:] = 255
    return page


@pytest.fixture
def scan_and_grade(probgen):
    def both(exam, *words):
        scanned = probgen("scan", exam.out, *words)
        assert scanned.exit_code == 0, scanned.stderr
        assert probgen("grade", exam.out, "--no-feedback").exit_code == 0
        return scanned.stdout

    return both


def test_a_stack_is_graded_and_handed_back(exam, probgen):
    one, two = exam.sit("001"), exam.sit("002", **{"1a": "60", "1b": "0.6"})
    back = np.maximum(np.fliplr(one[0]), 232)
    stack = exam.save("stack.pdf", np.rot90(one[1], 2), back, two[0], np.rot90(one[0]), np.rot90(one[0]))
    said = probgen("scan", exam.out, stack).stdout
    assert exam.listed() == [
        ("stack.pdf", "1", "001", "2", "read"),
        ("stack.pdf", "2", "", "", "blank"),
        ("stack.pdf", "3", "002", "1", "read"),
        ("stack.pdf", "4", "001", "1", "read"),
        ("stack.pdf", "5", "001", "1", "duplicate"),
    ]
    assert "002 (Sample Student 02) page 2" in said and "No pages from 003" in said
    assert [row["missing"] for row in read_rows(exam.out / "missing.csv")] == ["page 2", "all pages"]

    assert "Missing pages: 002" in probgen("grade", exam.out).stderr
    assert exam.verdicts("001") == ALL_RIGHT
    assert exam.verdicts("002")["1b"] == "follow-through"
    assert {exam.marks("002")[part]["reason"] for part in ("2a", "2b", "2c")} == {
        "Page 2 has not been scanned."
    }
    assert read_rows(exam.out / "grades.csv")[2]["status"] == "absent"
    feedback = (exam.out / "feedback/002.pdf").read_bytes()
    assert missing(feedback, "Page 1 of your paper", "1b: 2 / 2 Follow-through.", "Read as 0.6") == []
    own = next((exam.out / "grading/scans/pages").glob("*-3.jpg")).read_bytes()
    assert own in feedback and feedback.count(b"/DCTDecode") == 1

    probgen("scan", exam.out, exam.save("late.heic", two[1]))
    with pytest.raises(InputError, match="grade"):
        read_totals(exam.out)
    probgen("grade", exam.out, "--no-feedback")
    assert exam.verdicts("002")["2c"] == "right"


@pytest.mark.parametrize("distortion", DISTORTIONS)
def test_a_distorted_page_is_placed_and_read(exam, scan_and_grade, distortion):
    page = exam.sit("002", **{"1b": ""})[0]
    scan_and_grade(exam, exam.save("page.tif", DISTORTIONS[distortion](page, Random(3))))
    assert exam.listed() == [("page.tif", "1", "002", "1", "read")]
    assert [exam.verdicts("002")[part] for part in ("1a", "1b")] == ["right", "blank"]


@pytest.mark.parametrize(
    "seen_through",
    [lambda page: np.maximum(np.fliplr(page), 185), lambda page: np.maximum(page, 225)],
    ids=["the back", "the next sheet"],
)
def test_a_code_that_shows_through_the_paper_places_nothing(exam, probgen, seen_through):
    probgen("scan", exam.out, exam.save("page.png", seen_through(exam.sit("001")[0])))
    assert exam.listed()[0][2] == ""


def test_a_better_scan_replaces_a_worse_one_and_decisions_survive(exam, probgen, scan_and_grade):
    page = exam.sit("001")[0]
    scan_and_grade(exam, exam.save("poor.jpg", cv2.GaussianBlur(page, (0, 0), 1.6)))
    probgen("grade", exam.out, "--no-feedback", "--override", "001", "1b", "read as 0.9")
    before = exam.files()
    probgen("scan", exam.out, exam.folder / "poor.jpg")
    assert exam.files() == before
    scan_and_grade(
        exam, exam.save("good.png", page), exam.save("worse.jpg", cv2.GaussianBlur(page, (0, 0), 1.8))
    )
    assert [row[-1] for row in exam.listed()] == ["duplicate", "read", "duplicate"]
    assert (exam.marks("001")["1b"]["typed"], exam.verdicts("001")["1b"]) == ("0.9", "wrong")
    kept = {path.read_bytes() for path in (exam.out / "grading/scans/files").iterdir()}
    assert kept == {(exam.folder / name).read_bytes() for name in ("poor.jpg", "good.png", "worse.jpg")}


def test_an_interrupted_run_resumes(exam, probgen, monkeypatch):
    stack, load, loaded = exam.save("stack.tif", *exam.sit("001")), reader.load_page, []

    def interrupted_once(path, number):
        loaded.append(number)
        if loaded == [1, 2]:
            raise KeyboardInterrupt
        return load(path, number)

    monkeypatch.setattr(reader, "load_page", interrupted_once)
    assert probgen("scan", exam.out, stack).exit_code == 1
    assert probgen("scan", exam.out, stack).exit_code == 0
    assert loaded == [1, 2, 2] and [row[-1] for row in exam.listed()] == ["read", "read"]


def test_pages_that_cannot_be_placed_are_listed_and_assigned_by_hand(exam, probgen, scan_and_grade, tmp_path):
    other = PaperExam(tmp_path / "other")
    other.edit("Quiz 1", "Quiz 2")
    other.print(1)
    first, second = exam.sit("003")
    pages = [np.rot90(skewed(without_margins(first), Random(0)), 2), other.sit("001")[0], second]
    with zipfile.ZipFile(exam.folder / "scans.zip", "w") as archive:
        archive.write(exam.save("stack.tif", *pages), "stack.tif")
        archive.writestr("broken.jpg", b"\xff\xd8\xff nothing")
    name = "scans.zip/stack.tif"
    said = scan_and_grade(exam, exam.folder / "scans.zip")
    assert [row[2:] for row in exam.listed()[:3]] == [
        ("", "", it) for it in ("damaged", "no code", "other exam")
    ]
    assert f"{name}, page 1: No page code" in said and f"{name}, page 2: Its code is not" in said
    for words, cause in [
        ((1, "999", "1"), "has the id '999'"),
        ((1, "003", "7"), "has no page 7"),
        ((3, "001", "2"), "page 2 of paper 003"),
        ((9, "003", "1"), "lists no page 9"),
    ]:
        refused = probgen("scan", exam.out, "--assign", name, *words)
        assert refused.exit_code == 2 and cause in refused.stderr
    scan_and_grade(exam, "--assign", name, 1, "3", 1, "--ignore", name, 2)
    assert [row[2:] for row in exam.listed()[1:3]] == [("003", "1", "read"), ("", "", "ignored")]
    assert exam.verdicts("003") == ALL_RIGHT


def test_an_empty_box_goes_to_a_person_if_there_is_working_or_it_is_covered(exam, scan_and_grade):
    worked, covered = (exam.sit(who, **{"1b": ""})[0] for who in ("001", "002"))
    write(worked, "75 × 2000", 60, 245, 80, 12)
    box = next(
        row for row in read_rows(exam.out / "boxes.csv") if (row["student_id"], row["part"]) == ("002", "1b")
    )
    x, y = (round(float(box[name]) * PIXELS_PER_MM) for name in "xy")
    covered[y - 15 : y + 110, x - 15 : x + 400] = 255
    scan_and_grade(exam, exam.save("stack.tif", worked, covered))
    assert "there is working" in exam.marks("001")["1b"]["reason"]
    assert "cut off, covered" in exam.marks("002")["1b"]["reason"]
    assert exam.verdicts("001")["1b"] == exam.verdicts("002")["1b"] == "review"


def test_a_copy_in_an_earlier_layout_is_still_read_but_one_with_other_numbers_is_not(exam, scan_and_grade):
    handed_out = exam.save("first.tif", *exam.sit("001"))
    exam.write(PROBLEMS, "answer_sheet = true")
    exam.print()
    said = scan_and_grade(exam, handed_out, exam.save("sheet.png", exam.sit("002")[-1]))
    assert exam.verdicts("001") == exam.verdicts("002") == ALL_RIGHT and "Missing" not in said
    exam.edit('"45 kN"', '"46 kN"')
    exam.print(force=True)
    scan_and_grade(exam)
    assert {row[-1] for row in exam.listed()} == {"old paper"} and exam.marks("001") == {}


def test_typed_answers_count_in_place_of_scanned_ones(exam, probgen):
    probgen("scan", exam.out, exam.save("page.png", exam.sit("001")[0]))
    (exam.folder / "typed.csv").write_text("student_id,1a,1b\n001,,0.9\n003,75,0.75\n")
    probgen("grade", exam.out, exam.folder / "typed.csv", "--no-feedback")
    assert [exam.verdicts("001")[part] for part in ("1a", "1b")] == ["right", "wrong"]
    assert exam.verdicts("003")["1b"] == "right"


def test_versions_are_matched_to_the_roster_by_name_and_id(unprinted, probgen, scan_and_grade):
    exam = unprinted
    exam.print(versions=2)
    roster = exam.folder / "roster.csv"
    roster.write_text("student_id,name\n4027,Sample Baker\n4029,Sample Hunter\n8356,Sample Green\n")

    def signed(version, name, student_id, **changes):
        page = exam.sit(version, **changes)[0]
        write(page, name, 36, 19.5, 80, 11)
        write(page, student_id, 137, 19.5, 50, 11)
        return page

    pages = signed("A", "Sample Baker", "4027"), signed("B", "Sample Green", "4029"), exam.sit("B")[1]
    assert "no roster" in probgen("scan", exam.out, exam.save("stack.tif", *pages)).stderr
    scan_and_grade(exam, "--roster", roster)
    assert [row[2:] for row in exam.listed()] == [
        ("4027", "1", "read"),
        ("", "1", "unknown student"),
        ("", "2", "unknown student"),
    ]
    scan_and_grade(exam, "--assign", "stack.tif", 2, "8356", 1, "--assign", "stack.tif", 3, "8356", "B2")
    assert exam.verdicts("8356") == ALL_RIGHT
    grades = read_rows(exam.out / "grades.csv")
    assert [(row["name"], row["version"]) for row in grades] == [("Sample Baker", "A"), ("Sample Green", "B")]
    # Two different pages under one name are not two scans of the same page.
    scan_and_grade(exam, exam.save("twin.png", signed("A", "Sample Baker", "4027", **{"1a": "60"})))
    assert [row[-1] for row in exam.listed()] == ["unknown student", "read", "read", "unknown student"]


def test_of_a_version_with_an_answer_sheet_only_that_needs_a_name(unprinted, scan_and_grade):
    exam = unprinted
    exam.write(PROBLEMS, "answer_sheet = true")
    exam.print(versions=1)
    (exam.folder / "class.csv").write_text("student_id,name\n4027,Sample Baker\n")
    first, *_, sheet = exam.sit("A")
    write(sheet, "Sample Baker", 36, 19.5, 80, 11)
    write(sheet, "4027", 137, 19.5, 50, 11)
    said = scan_and_grade(exam, exam.save("stack.tif", first, sheet), "--roster", exam.folder / "class.csv")
    assert [row[-1] for row in exam.listed()] == ["ignored", "read"] and "could not be placed" not in said
    assert exam.verdicts("4027") == ALL_RIGHT


@needs_tex
def test_papers_built_as_latex_source_are_compiled_to_find_their_boxes(unprinted, scan_and_grade):
    from probgen.documents.latex_engine import run_tex

    unprinted.print(1, format="tex")
    pdf = run_tex("pdflatex", (unprinted.out / "papers/001.tex").read_text("utf-8"))
    scan_and_grade(
        unprinted, unprinted.save("page.png", pypdfium2.PdfDocument(pdf)[1].render(scale=3).to_pil())
    )
    assert [unprinted.verdicts("001")[part] for part in ("2a", "2b", "2c")] == ["blank"] * 3
    assert len(read_rows(unprinted.out / "boxes.csv")) == 7


def test_a_bad_file_stops_the_run_before_anything_is_kept(exam, probgen):
    (exam.folder / "notes.pdf").write_text("not a scan")
    refused = probgen("scan", exam.out, exam.save("page.png", exam.sit("001")[0]), exam.folder / "notes.pdf")
    assert refused.exit_code == 2 and "notes.pdf: is damaged" in refused.stderr
    assert [name for name in exam.files() if "scans" in name] == []


def test_without_the_extra_one_line_says_what_to_install(exam, probgen, monkeypatch):
    monkeypatch.setattr(run, "find_spec", lambda name: None)
    refused = probgen("scan", exam.out, exam.exam_file)
    assert refused.exit_code == 2 and refused.stderr.count("\n") == 1 and '"probgen[scan]"' in refused.stderr
