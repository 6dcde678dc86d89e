import io
import shutil
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
import segno
import zxingcpp

from probgen.documents.latex_engine import run_tex
from probgen.documents.page_codes import code_squares, find_boxes
from probgen.documents.printing import Printer
from tests.documents.reading import ENGINES, needs_tex
from tests.documents.samples import sample_paper
from tests.exams.grading.samples import read_rows
from tests.exams.scanning.papers import PROBLEMS

SCALE = 10
UNCODED = Path(__file__).with_name("uncoded")
LAYOUTS = {
    "typst": (
        "own.typ.j2",
        '{% extends "paper.typ.j2" %}{% block heading %}#v(17mm)\n{{ super() }}{% endblock %}',
    ),
    "latex": (
        "own.tex.j2",
        '<% extends "paper.tex.j2" %><% block heading %>\\vspace*{17mm}\n<< super() >><% endblock %>',
    ),
}


def rendered(path):
    pages = pypdfium2.PdfDocument(path.read_bytes())
    return [np.array(page.render(scale=SCALE * 25.4 / 72, grayscale=True).to_pil()) for page in pages]


def assert_boxes_fit_their_outlines(out, paper_id):
    """Inside each box all is white from 0.2 mm in, and each side has a line within 0.4 mm."""
    pages = rendered(out / "papers" / f"{paper_id}.pdf")
    rows = [row for row in read_rows(out / "boxes.csv") if row["student_id"] == paper_id]
    assert [row["part"] for row in rows] == ["1a", "1b", "1c", "2a", "2a", "2b", "2c"]
    for row in rows:
        x, y, width, height = (SCALE * float(row[name]) for name in ("x", "y", "width", "height"))
        area = pages[int(row["page"]) - 1][
            round(y) - 4 : round(y + height) + 4, round(x) - 4 : round(x + width) + 4
        ]
        assert area[6:-6, 6:-6].min() > 240
        assert all(np.rot90(area, turns)[:6, 6:-6].min(axis=0).max() < 80 for turns in range(4))
    return rows


def test_a_pages_code_is_the_one_that_a_whole_encoding_gives():
    for page, squares in enumerate(code_squares("012345", "987654321012345", 120), 1):
        whole = segno.make_qr(f"012345987654321012345{page:03}", error="q", mask=2, boost_error=False)
        assert squares == "".join(str(square) for row in whole.matrix for square in row)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("answer_sheet", [False, True])
def test_codes_and_boxes_are_where_the_record_says_in_a_layout_of_ones_own(unprinted, engine, answer_sheet):
    name, text = LAYOUTS[engine]
    (unprinted.folder / name).write_text(text)
    unprinted.write(PROBLEMS, f'layout = "{name}"\nanswer_sheet = {str(answer_sheet).lower()}')
    unprinted.print(1, engine=engine)
    rows = assert_boxes_fit_their_outlines(unprinted.out, "001")
    pages = rendered(unprinted.out / "papers/001.pdf")
    codes = [[symbol.text for symbol in zxingcpp.read_barcodes(page)] for page in pages]
    assert codes == [[f"{codes[0][0][:-3]}{number:03}"] * 3 for number in range(1, len(pages) + 1)]
    assert (float(rows[0]["width"]), float(rows[0]["height"])) == pytest.approx((44.75, 11.75), abs=0.05)
    assert b"/URI" not in (unprinted.out / "papers/001.pdf").read_bytes()
    if answer_sheet:
        assert {row["page"] for row in rows} == {str(len(pages))} and len(pages) % 2


def test_a_typst_pdf_is_read_without_pdfium_and_alike_once_another_program_has_saved_it(monkeypatch):
    pdf, saved = Printer().coded(sample_paper()).content, io.BytesIO()
    pypdfium2.PdfDocument(pdf).save(saved)
    by_pdfium = find_boxes(saved.getvalue(), "", {})
    assert {"1a", "2b", "work2"} <= {box.name for page in by_pdfium for box in page.boxes}
    monkeypatch.delattr(pypdfium2, "PdfDocument")
    for page, expected in zip(find_boxes(pdf, "", {}), by_pdfium, strict=True):
        assert (page.width, page.height) == (210, 297)
        assert [(box.name, box.inside) for box in page.boxes] == [
            (box.name, pytest.approx(box.inside, abs=0.011)) for box in expected.boxes
        ]


@needs_tex
def test_latex_source_gets_its_boxes_once_it_is_compiled(unprinted):
    unprinted.print(1, format="tex")
    source = unprinted.out / "papers/001.tex"
    unprinted.edit("\\begin{document}", "\\begin{document}\\vspace*{9mm}", source)
    source.with_suffix(".pdf").write_bytes(run_tex("pdflatex", source.read_text("utf-8")))
    unprinted.print(1, format="tex")
    assert_boxes_fit_their_outlines(unprinted.out, "001")


def test_a_paper_with_more_pages_than_usual_has_a_code_on_each(unprinted):
    (unprinted.folder / "long.typ.j2").write_text(
        '{% extends "paper.typ.j2" %}{% block body %}#for _ in range(11) [x #pagebreak()]{% endblock %}'
    )
    unprinted.write(PROBLEMS, 'layout = "long.typ.j2"')
    assert any("does not say where its answer boxes are" in notice for notice in unprinted.print(1).notices)
    last = rendered(unprinted.out / "papers/001.pdf")[-1]
    assert [symbol.text[-3:] for symbol in zxingcpp.read_barcodes(last)] == ["012"] * 3


def test_papers_from_before_page_codes_are_left_alone_until_forced(course, probgen):
    shutil.copytree(UNCODED, course.folder, dirs_exist_ok=True)
    paper = course.out / "papers/001.pdf"
    handed_out = paper.read_bytes()
    report = course.build(2, format="pdf", solutions=False)
    assert paper.read_bytes() == handed_out and report.issued == ("002",)
    assert any("no page codes" in notice for notice in report.notices)
    refused = probgen("scan", course.out, paper)
    assert refused.exit_code == 2 and "no page codes" in refused.stderr and "probgen serve" in refused.stderr
    assert course.build(2, format="pdf", solutions=False, force=True).issued == ()
    assert len(zxingcpp.read_barcodes(rendered(paper)[0])) == 3
