from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pypdfium2
import pytest

from graders.marks import Tolerance
from probgen.common.errors import InputError
from probgen.documents import wording
from probgen.documents.paper import Question, Remark
from probgen.documents.printing import Printer, problem_pdf
from probgen.graphics.shapes import Figure, Label, Polygon, Run
from probgen.notation.tree import Fenced, Fraction, Number, Operator, Row, Symbol, Word
from probgen.problems.catalogue import entries
from probgen.problems.format.loading import load_template
from probgen.problems.record import Step
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request
from tests.documents.reading import ENGINES, missing, narrowest_margin, needs_tex, page_millimetres, pages
from tests.documents.samples import HEADING, question, sample_figure, sample_paper, sample_problem


@pytest.mark.parametrize("engine", ENGINES)
def test_a_paper_has_what_a_student_needs_and_no_answer(engine):
    pdf = Printer(engine).pdf(sample_paper(notes=("Use a decimal point.",)))
    assert not missing(
        pdf,
        *("Midterm 1", "ME 201", "14 March 2028", "You have 50 minutes.", "13.5 points", "[1 point]"),
        *("within 1% of the exact value", "within 0.005 mm", "tension positive", "Use a decimal point."),
        *("MPa", "25 kN", "D 500", "brass", "10−6/°C"),
    )
    texts = pages(pdf)
    for number, text in enumerate(texts, 1):
        assert f"SampleStudent010012345Page{number}of{len(texts)}" in text
    assert missing(pdf, "50.00", "0.3000", "Equilibrium") == ["50.00", "0.3000", "Equilibrium"]
    assert set(page_millimetres(pdf)) == {(210, 297)}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_version_on_letter_paper_and_its_solution(engine):
    paper = sample_paper(
        student_id="", student_name="", version="B", heading=replace(HEADING, page_size="letter")
    )
    assert all("NameID" in text and "VersionB" in text for text in pages(Printer().pdf(paper)))
    pdf = Printer(engine).pdf(paper, worked=True)
    assert not missing(pdf, "Worked solutions", "Version B", "Equilibrium", "= 50.00 MPa", "Ans. (c), (d)")
    assert set(page_millimetres(pdf)) == {(216, 279)}


def test_the_same_paper_is_the_same_bytes_whatever_came_before():
    printer, paper = Printer(), sample_paper()
    first = printer.pdf(paper)
    printer.pdf(sample_paper(student_name="样本学生"))
    with ThreadPoolExecutor(3) as threads:
        assert set(threads.map(Printer().pdf, [paper] * 6)) == {first}
    assert b"CreationDate" not in first


@needs_tex
def test_latex_gives_the_same_bytes_again():
    paper = sample_paper(questions=())
    assert Printer("latex").pdf(paper) == Printer("latex").pdf(paper)


def test_a_long_paper_after_a_short_one_is_printed_as_it_would_be_alone():
    printer, paper = Printer(), sample_paper()
    assert len(printer.coded(replace(paper, questions=paper.questions[1:])).pages) == 1
    assert printer.coded(paper) == Printer().coded(paper)


@pytest.mark.parametrize(("width", "scale"), [(100, 1), (340, 0.5)])
def test_labels_stand_where_the_figure_puts_them(width, scale):
    """A letter Z is about 0.6 em wide and 0.68 em high, and the labels are 3.1 mm."""
    frame = Polygon(((0, 0), (width, 0), (width, 40), (0, 40)), "black", "none")
    places = {"start": (10, 10), "middle": (30, 20), "end": (90, 30)}
    labels = [Label(at, (Run("Z"),), anchor) for anchor, at in places.items()]
    problem = sample_problem(figure=Figure(width, 40, "A black sample", (frame, *labels)))
    pdf = Printer().pdf(sample_paper(questions=(question(problem),)))
    page = pypdfium2.PdfDocument(pdf)[0]
    text, points = page.get_textpage(), scale * 72 / 25.4
    left, _, _, top = next(
        box
        for box in (shape.get_bounds() for shape in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_PATH]))
        if (box[2] - box[0], box[3] - box[1]) == pytest.approx((width * points, 40 * points), abs=1)
    )
    letters = [text.get_charbox(at) for at in range(text.count_chars()) if text.get_text_range(at, 1) == "Z"]
    found = [(((box[0] + box[2]) / 2 - left) / points, (top - box[1]) / points) for box in letters]
    assert found == [pytest.approx(at, abs=0.15) for at in ((10.95, 10), (30, 20), (89.05, 30))]
    assert all((box[3] - box[1]) / points == pytest.approx(2.1, abs=0.1) for box in letters)
    assert b"/Alt(A black sample)" in pdf


def test_each_paper_in_a_run_carries_its_own_student():
    printer = Printer()
    for name in ("First Sample", "Second Sample"):
        assert all(
            name.replace(" ", "") in text for text in pages(printer.pdf(sample_paper(student_name=name)))
        )


def test_a_crowded_page_is_followed_by_a_page_for_working():
    crowded = sample_problem(figure=sample_figure(150, 55))
    first, second = pages(Printer().pdf(sample_paper(questions=(question(crowded),))))
    assert "reactionatthewall" in first
    assert second.startswith("Workingforproblem1")


@pytest.mark.parametrize("engine", ENGINES)
def test_nothing_runs_off_the_page(engine):
    term = Fraction(Number("-25000", unit="N"), Number("200", 3, "MPa"))
    long = Row(tuple(item for _ in range(12) for item in (Operator("+"), term))[1:])
    sides = (long, Fraction(long, long), Fenced(long, "root"), Fenced(long, "bars"))
    problem = sample_problem(
        statement=tuple((f"Paragraph {number}. " + "Some words. " * 30,) for number in range(16)),
        figure=sample_figure(400, 60),
        parts=(),
        solution=tuple(Step(sides=(Symbol("δ"), side, Number("7.125"))) for side in sides),
    )
    pdf = problem_pdf(problem, engine)
    assert narrowest_margin(pdf) > 19
    assert not missing(pdf, "Paragraph 15.", "Brass")
    assert "".join(pages(pdf)).count("=7.125") == 4


def test_every_template_prints_within_the_margins_and_needs_only_pdflatex():
    for index, entry in enumerate(entries()):
        problem = sample(load_template(entry.id), "show\0page", Request(units="us" if index % 2 else "si"))
        paper = sample_paper(questions=(question(problem),))
        assert narrowest_margin(Printer().pdf(paper, worked=True)) > 19, entry.id
        assert Printer("latex").source(paper, worked=True).startswith("% !TeX program = pdflatex"), entry.id


def test_feedback_gives_each_answer_its_reading_mark_and_reason():
    remarks = {
        "1a": Remark("#panic() $50$ `x`", 2, 2, "right", "Within 1%.", "50 MPa"),
        "1b": Remark("9" * 5000, 0.5, 2, "mistake", "The diameter was taken for the radius."),
        "2a": Remark("1,200", 0, 1, "review", "It has two readings.", pending=True),
    }
    pdf = Printer("latex").feedback_pdf(sample_paper(), remarks)
    assert not missing(
        pdf,
        *("Total: 2.5 out of 5", "1 answer awaits", "#panic() $50$ `x`", "read as 50 MPa", "0.5 / 2"),
        *("Mistake. The diameter was", "Sample Student 01"),
    )
    assert missing(pdf, "Equilibrium"), "only the steps behind a wrong answer are printed"
    assert narrowest_margin(pdf) > 19


def test_a_worksheet_keeps_its_answers_for_the_last_page():
    *problems, back = pages(Printer().worksheet_pdf(sample_paper(student_id="", student_name="")))
    assert "50.00" not in "".join(problems)
    assert "Problem2" in problems[-1]
    assert back.startswith("Answers")
    assert "50.00MPa" in back


@pytest.mark.parametrize(
    ("tolerances", "sentence"),
    [
        ([Tolerance(0.07)] * 2, "An answer within 7% of the exact value is right."),
        ([Tolerance(1e-7)] * 2, "An answer within 0.00001% of the exact value is right."),
        ([Tolerance(0.5, relative=False)] * 2, "An answer within its part’s tolerance is right."),
        (
            [Tolerance(0.02), Tolerance(0.5, relative=False)],
            "An answer within 2% of the exact value is right, unless its part gives another tolerance.",
        ),
    ],
)
def test_the_tolerance_is_stated(tolerances, sentence):
    problem = sample_problem(parts=sample_problem().parts[:2])
    assert sentence in wording.rules(sample_paper(questions=(Question(problem, (1, 1), tuple(tolerances)),)))


def test_without_tex_the_source_is_written_and_the_pdf_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    source = Printer("latex").source(sample_paper())
    assert r"\qty{1.2}{m}" in source
    assert r"\begin{tikzpicture}" in source
    with pytest.raises(InputError, match=r"pdflatex is not installed.*typst"):
        Printer("latex").pdf(sample_paper())


def test_an_unknown_engine_is_named():
    with pytest.raises(InputError, match="unknown engine 'word'"):
        Printer("word")


@pytest.mark.parametrize("letter", "W材m1")
@pytest.mark.parametrize("count", [35, 44, 50, 70, 90])
def test_an_equation_of_broad_letters_stays_on_the_page(letter, count):
    problem = sample_problem(parts=(), solution=(Step(sides=(Symbol("δ"), Word(letter * count))),))
    assert narrowest_margin(problem_pdf(problem)) > 19
