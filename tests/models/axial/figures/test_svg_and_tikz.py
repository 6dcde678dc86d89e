"""The SVG and TikZ output, as Typst and LaTeX print it."""

import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import typst
from pypdf import PdfReader

from probgen.graphics.shapes import Figure, Label, Run
from probgen.graphics.svg import to_svg
from probgen.graphics.text import caption, label_box, symbol, width
from probgen.graphics.tikz import to_tikz
from probgen.models.axial.figures.layouts import draw
from tests.documents.reading import needs_tex
from tests.models.axial.figures.gallery import SCENES

needs_poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="pdftoppm is not installed")

SPECIAL_CHARACTERS = r"""<b>&"' 5% $x_1$ #{}\end ^~"""
CAPTIONS = [
    symbol("P", "max") + caption(" = 1250 kN"),
    symbol("σ", "AB") + caption(" = −12.5 MPa"),
    symbol("ΔT") + caption(" = +40 °C"),
    symbol("α") + caption(" = 12 × 10") + (Run("−6", script="super"),) + caption("/°C"),
    caption("⌀20 mm, 840 mm², 430 µε"),
    caption("Stainless steel WAMPUM jiggery"),
    symbol("W") + symbol("f"),
]
ANCHORED = [
    Label((x, 6 + 6 * (3 * row + column)), words, anchor)
    for row, words in enumerate(CAPTIONS)
    for column, (anchor, x) in enumerate((("start", 5), ("middle", 35), ("end", 65)))
]
LABELS = Figure(70, 135, "", tuple(ANCHORED))
PICTURES = ["yielding support", "drilled", "round column", "bolt", "springs"]
DOTS_PER_MM = 8


def by_typst(figures, folder):
    pages = []
    for number, figure in enumerate(figures):
        (folder / f"{number}.svg").write_text(to_svg(figure), encoding="utf-8")
        pages.append(
            f'#page(width: 160mm, height: 140mm, margin: 0mm, image("{number}.svg", width: {figure.width}mm))'
        )
    (folder / "typst.typ").write_text("\n".join(pages), encoding="utf-8")
    typst.compile(folder / "typst.typ", output=folder / "typst.pdf", ignore_system_fonts=True)
    return folder / "typst.pdf"


def by_latex(figures, folder):
    pages = "\n\\newpage\n".join(rf"\noindent{to_tikz(figure)}" for figure in figures)
    (folder / "latex.tex").write_text(
        r"\documentclass{article}\usepackage[paperwidth=160mm, paperheight=140mm, margin=0mm]{geometry}"
        r"\usepackage[T1]{fontenc}\usepackage{lmodern, amssymb, tikz}\pagestyle{empty}"
        rf"\begin{{document}}{pages}\end{{document}}",
        encoding="utf-8",
    )
    subprocess.run(["pdflatex", "-halt-on-error", "latex.tex"], cwd=folder, check=True, capture_output=True)
    return folder / "latex.pdf"


def ink(pdf, page):
    """How dark each dot of a page is, from 0 to 1."""
    command = ["pdftoppm", "-gray", "-r", str(DOTS_PER_MM * 25.4), "-f", str(page), "-l", str(page), pdf]
    _, size, _, dots = subprocess.run(command, check=True, capture_output=True).stdout.split(b"\n", 3)
    return 1 - np.frombuffer(dots, np.uint8).reshape(-1, int(size.split()[0])) / 255


ENGINES = [by_typst, pytest.param(by_latex, marks=needs_tex)]


@needs_poppler
@pytest.mark.parametrize("engine", ENGINES)
def test_printed_text_fits_its_estimated_box(engine, tmp_path):
    page = ink(engine([LABELS], tmp_path), 1).copy()
    for label in ANCHORED:
        left, top, right, bottom = (round(edge * DOTS_PER_MM) for edge in label_box(label).grown(0.3))
        inked = np.flatnonzero(page[top:bottom, left:right].max(axis=0) > 0.3)
        # The side bearings of the first and last letters add up to a millimetre.
        assert (inked[-1] - inked[0]) / DOTS_PER_MM > 0.9 * width(label.caption) - 1, label
        page[top:bottom, left:right] = 0
    assert page.max() < 0.3


@needs_tex
@needs_poppler
def test_svg_and_tikz_draw_the_same_picture(tmp_path):
    def blurred(pdf, page):
        return ink(pdf, page)[:512, :1248].reshape(32, 16, 78, 16).mean(axis=(1, 3))

    figures = [draw(SCENES[name]) for name in PICTURES]
    svg, tikz = by_typst(figures, tmp_path), by_latex(figures, tmp_path)
    for page in range(1, len(figures) + 1):
        first, second = blurred(svg, page), blurred(tikz, page)
        assert np.abs(first - second).sum() < 0.2 * first.sum(), PICTURES[page - 1]
    assert np.abs(blurred(svg, 1) - blurred(tikz, 2)).sum() > 0.5 * blurred(svg, 1).sum()


@pytest.mark.parametrize("engine", ENGINES)
def test_a_label_prints_as_text(engine, tmp_path):
    figure = draw(replace(SCENES["one load"], labels={"note": caption(SPECIAL_CHARACTERS)}))
    printed = PdfReader(engine([figure], tmp_path)).pages[0].extract_text()
    assert "".join(SPECIAL_CHARACTERS.split()) in "".join(printed.split())


def test_svg_is_well_formed_described_and_safe_to_inline_twice():
    figure = draw(replace(SCENES["one load"], labels={"note": caption(SPECIAL_CHARACTERS + "\x00")}))
    root = ElementTree.fromstring(to_svg(figure))
    assert root.get("role") == "img"
    assert SPECIAL_CHARACTERS in root.get("aria-label")
    assert {node.tag.partition("}")[2] for node in root.iter()} <= {
        "svg",
        "g",
        "path",
        "circle",
        "text",
        "tspan",
    }
    assert not any(node.get("id") for node in root.iter())
