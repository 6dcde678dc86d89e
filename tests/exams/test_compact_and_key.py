import shutil

import pytest
from click.testing import CliRunner

from probgen.classfiles.students import Student
from probgen.cli import main
from probgen.documents.answer_key import _with_slashes
from probgen.expressions.parsing import parse
from probgen.expressions.typesetting import typeset
from probgen.notation.plain import write_text
from tests.documents.reading import missing, narrowest_margin, pages, squeezed

ENGINES = [
    "typst",
    pytest.param("latex", marks=pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")),
]
FOUR = """
[[problem]]
template = "compound-column/stresses"
multiple_choice = true
[[problem]]
template = "three-pillar-platform/additional-load"
[[problem]]
template = "tapered-bar/round"
[[problem]]
template = "thermal-rail/gap"
"""
RAIL = """
[[problem]]
template = "thermal-rail/gap"
parts = ["stress_no_gap", "stress"]
set = { L = "30 m", T_1 = "24 degC", T_2 = "44 degC", E = "200 GPa", alpha = "12e-6 /degC", g = "3 mm" }
[problem.part.sketch]
by_hand = true
ask = "Draw it."
"""


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_compact_paper_has_several_problems_to_a_page_and_a_box_for_each_part(course, engine):
    course.write(FOUR, 'layout = "compact"')
    course.build(1, format="pdf", engine=engine, solutions=False)
    pdf = (course.out / "papers/001.pdf").read_bytes()
    assert len(pages(pdf)) == 2
    assert missing(pdf, "Problem 1", "Problem 4", "Working for") == ["Working for"]
    boxed = {row[1].partition(":")[0] for row in course.rows("boxes.csv")[1:]}
    assert boxed == {row[1] for row in course.rows("key.csv")[1:]}


def test_a_compact_drill_worksheet_ends_with_its_answers(tmp_path):
    path = tmp_path / "sheet.pdf"
    options = ["--count", 3, "--seed", 1, "--progress", tmp_path / "progress.json"]
    assert run("drill", "thermal-rail/welded", "--worksheet", path, "--compact", *options).exit_code == 0
    problems, answers = pages(path.read_bytes())
    assert "Problem3" in problems
    assert "Answers" in answers
    assert "--compact goes with --worksheet" in run("drill", "--compact").output


@pytest.mark.parametrize("engine", ENGINES)
def test_the_key_of_a_hundred_papers_fits_one_page(course, engine):
    course.write(RAIL)
    course.build(100, solutions=False)
    assert run("key", course.out, "--engine", engine).exit_code == 0
    pdf = (course.out / "key.pdf").read_bytes()
    (page,) = pages(pdf)
    # E α ΔT is 48 MPa, and the gap takes 200 GPa × 3 mm / 30 m = 20 MPa from that.
    rows = [squeezed(f"{number:03} Sample Student {number:02} −48 −28") for number in range(1, 101)]
    assert [row for row in rows if row not in page] == []
    assert "1a1b" in page
    assert "1c" not in page
    assert narrowest_margin(pdf) > 10


def test_a_key_that_is_wider_than_the_page_loses_no_part(course):
    course.write(FOUR * 4)
    course.build(versions=2, solutions=False)
    run("key", course.out, "--out", course.folder / "mine.pdf")
    pdf = (course.folder / "mine.pdf").read_bytes()
    assert len(pages(pdf)) == 1
    assert missing(pdf, *(row[1] for row in course.rows("key.csv")[1:])) == []
    assert narrowest_margin(pdf) > 10


def test_the_key_warns_of_a_name_that_no_font_has(course):
    course.build([Student("1", "Sample \U0010fffd"), Student("2", "Sample Ž")], solutions=False)
    (warning,) = CliRunner().invoke(main, ["key", str(course.out)]).stderr.splitlines()
    assert "(U+10FFFD) in the name of student 1" in warning


def test_a_build_removes_a_key_only_when_it_no_longer_matches(course):
    course.build(2)
    run("key", course.out)
    course.build(2)
    assert (course.out / "key.pdf").exists()
    assert any("Removed key.pdf" in notice for notice in course.build(3).notices)
    assert not (course.out / "key.pdf").exists()


@pytest.mark.parametrize(
    ("formula", "written"),
    [("(a + b) / (2 * c)", "(a+b)/(2c)"), ("a / b * c", "(a/b)c"), ("a / b^2 - c / d", "a/b2−c/d")],
)
def test_a_formula_keeps_its_meaning_on_one_line(formula, written):
    assert squeezed(write_text((_with_slashes(typeset(parse(formula))),))) == written
