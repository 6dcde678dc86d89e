"""Fragments for web pages, pictures and the terminal."""

import io
import struct
from xml.etree import ElementTree

from rich.console import Console

from probgen.documents import html, terminal
from probgen.documents.pictures import to_png
from probgen.problems.record import Step, Table
from tests.documents.samples import sample_figure, sample_problem

MARKUP = "<b>[bold]x[/red] & \\(y\\) $$z$$ :smile:"


def marked_up():
    return sample_problem(
        title=MARKUP,
        statement=((MARKUP,),),
        table=Table(((MARKUP,),), (((MARKUP,),),)),
        figure=sample_figure(label=MARKUP),
        solution=(Step(MARKUP, (MARKUP,)),),
    )


def parsed(fragment):
    return ElementTree.fromstring(f"<div>{fragment}</div>")


def shown(renderable, width=100):
    console = Console(file=io.StringIO(), width=width)
    console.print(renderable)
    return console.file.getvalue()


def test_a_statement_has_mathml_a_table_with_headers_and_a_described_figure():
    root = parsed(html.statement(sample_problem()))
    assert root.find("p/math") is not None
    assert [cell.get("scope") for cell in root.iter("th")] == ["col"] * 4 + ["row"] * 2
    assert "pulled by 25 kN" in root.find("div/{*}svg").get("aria-label")


def test_a_solution_has_stages_and_marks_its_answers():
    root = parsed(html.solution(sample_problem(), level=2))
    assert [heading.text for heading in root.iter("h2")] == [
        "Free-body diagram",
        "Equilibrium",
        "Deformation",
    ]
    assert [mark.text for mark in root.iter("strong")] == [
        f"Answer {letters}" for letters in ("(e)", "(a)", "(b)", "(c), (d)")
    ]


def test_for_an_lms_mathematics_is_tex_and_figures_are_the_callers():
    problem = sample_problem()
    options = {"tex": True, "image": lambda figure: f'<img width="{figure.width:g}"/>'}
    fragment = html.statement(problem, **options) + html.solution(problem, **options)
    assert r"\(1.2\,\mathrm{m}\)" in fragment
    assert [image.get("width") for image in parsed(fragment).iter("img")] == ["110", "90"]
    assert not any(word in fragment for word in ("<math", "<svg", r"\qty"))


def test_text_stays_text_in_html():
    for tex in (False, True):
        root = parsed(html.statement(marked_up(), tex) + html.solution(marked_up(), tex))
        assert root.find(".//{*}b") is None
        assert "".join(root.itertext()).count(MARKUP) == 6
    assert not any(delimiter in html.text((MARKUP,), tex=True) for delimiter in (r"\(", "$$"))


def test_a_picture_is_the_size_of_its_figure_and_a_margin():
    png = to_png(sample_figure(98, 48), dots_per_inch=254)
    assert png.startswith(b"\x89PNG")
    assert struct.unpack(">II", png[16:24]) == (1000, 500)


def test_the_terminal_shows_a_problem_its_parts_and_its_working():
    problem = sample_problem()
    assert "Figure: A bar, fixed" in shown(terminal.problem(problem))
    parts = shown(terminal.parts(problem))
    assert "(a) Find the stress in the bar. (in MPa; tension positive)" in parts
    assert "C: 250 µε" in parts
    assert "50.00" not in parts
    assert "σ_AB = P/A = 25000 N/(500 mm²) = 50.00 MPa  ◀ (a)" in shown(terminal.solution(problem))
    assert "(b) δ_B = 0.3000 mm" in shown(terminal.answers(problem)).replace("\xa0", " ")


def test_text_is_never_rich_markup_or_an_escape_sequence():
    assert shown(terminal.problem(marked_up()), 200).count(MARKUP) == 5
    assert shown(terminal.solution(marked_up())).count(MARKUP) == 2
    assert "\x1b" not in shown(terminal.step(Step(why=("\x1b[2J",))))
