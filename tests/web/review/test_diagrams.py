"""Diagrams as answers, from the exam file to paper, scans, the site and the exports."""

import zipfile
from random import Random

import pytest

from probgen import InputError
from probgen.exams.scanning.samples import filled_pages
from tests.documents.reading import ENGINES, missing
from tests.exams.scanning.papers import PaperExam
from tests.web.exam_client import ExamClient

PROBLEM = """[[problem]]
template = "beam/overhang"
set = { loading = "triangle", L = "6 m", c = "2 m", w = "12 kN/m", P = "6 kN" }
parts = ["hogging"]
diagrams = { shear = "choice", moment = "sketch" }
points = 6
"""
# The greatest sagging moment, which no part asks. Only the right diagram shows it.
PEAK = "21.08"


@pytest.fixture
def exam(tmp_path, monkeypatch):
    monkeypatch.setenv("PROBGEN_JOBS", "1")
    exam = PaperExam(tmp_path / "course")
    exam.write(PROBLEM)
    exam.print(2, solutions=True)
    return exam


def choice(exam, student):
    return exam.papers()[student].questions[0].problem.parts[1].key


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("top", ["", 'layout = "compact"\n', "answer_sheet = true\n"])
def test_the_paper_has_the_axes_and_only_the_solution_has_the_diagram(tmp_path, engine, top):
    exam = PaperExam(tmp_path)
    exam.write(PROBLEM, top)
    exam.print(1, engine=engine, solutions=not top)
    assert missing((exam.out / "papers/001.pdf").read_bytes(), "Diagram 4", "(kN", PEAK) == [PEAK]
    assert top or not missing((exam.out / "solutions/001.pdf").read_bytes(), PEAK, "The right signs")


def test_a_tick_is_marked_and_the_sketch_waits_beside_the_right_diagram(exam, probgen, site, instructor):
    wrong = next(option for option in choice(exam, "002").options if option.mistake)
    ticks = {"001": choice(exam, "001").right, "002": wrong.name}
    pages = [page for who, it in ticks.items() for page in filled_pages(exam.out, who, {"1b": it}, Random(0))]
    probgen("scan", exam.out, exam.save("stack.tif", *pages))
    probgen("grade", exam.out, "--override", "002", "1c", "rubric 1")
    assert [exam.verdicts("001")[part] for part in ("1b", "1c")] == ["right", "review"]
    assert exam.marks("002")["1b"]["reason"] == wrong.mistake.say
    assert not missing((exam.out / "feedback/002.pdf").read_bytes(), "Which diagram shows", PEAK)
    queue = instructor.get(f"{site.exams.all()[0].address}/scans/queue").text
    assert "?box=1c" in queue and PEAK in queue and "The right signs" in queue


def test_the_site_shows_the_right_diagram_only_once_it_may(exam, instructor, client):
    sitting = ExamClient(instructor, client)
    sitting.set(feedback="at once")
    paper = sitting.open("001").text
    assert "Four diagrams of the shear force" in paper and "Empty axes" in paper and PEAK not in paper
    sitting.submit("001", {"1b": choice(exam, "001").right})
    feedback = sitting.open("001", "/feedback").text
    assert "Right: 2 of 2" in feedback and PEAK not in feedback
    assert PEAK in sitting.view("/review").text
    sitting.release()
    assert PEAK in sitting.open("001", "/feedback").text.partition("Worked solution")[0]


def test_the_exports_carry_the_drawings(exam, probgen, tmp_path):
    probgen("export", exam.out, "--to", "moodle", "--out", tmp_path / "quiz.xml")
    probgen("export", exam.out, "--to", "canvas", "--out", tmp_path / "quiz.zip")
    with zipfile.ZipFile(tmp_path / "quiz.zip") as archive:
        canvas = "".join(archive.read(it).decode() for it in archive.namelist() if it.endswith(".xml"))
    for quiz in (canvas, (tmp_path / "quiz.xml").read_text(encoding="utf-8")):
        assert "Four diagrams of the shear force" in quiz and "This diagram" in quiz


def test_changing_the_diagrams_of_an_issued_exam_is_noticed(exam):
    exam.edit('shear = "choice"', 'shear = "values"')
    with pytest.raises(InputError, match="diagrams"):
        exam.print(2)
