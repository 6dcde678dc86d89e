from xml.etree import ElementTree

from probgen.documents import html
from tests.documents.samples import MARKUP, marked_up, sample_problem


def parsed(fragment):
    return ElementTree.fromstring(f"<div>{fragment}</div>")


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
