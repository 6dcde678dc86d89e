import io

import pypdfium2
from pypdf import PdfReader, PdfWriter
from pypdf.annotations import Link

from probgen.common.parallel import Workers
from probgen.documents import merge_pdfs


def bound(papers, monkeypatch):
    monkeypatch.setattr(merge_pdfs, "PAPERS_IN_A_BUNDLE", 2)
    return b"".join(merge_pdfs.print_file(papers, Workers(1)))


def test_bundles_become_one_file_in_which_each_paper_starts_a_sheet(tmp_path, monkeypatch):
    address = "https://example.edu/(4 0 R)"
    for width, length in ((101, 1), (102, 2), (103, 3), (104, 1), (105, 2)):
        paper = PdfWriter()
        for _ in range(length):
            paper.add_blank_page(width, 100)
        paper.add_annotation(0, Link(rect=(0, 0, 9, 9), url=address))
        paper.write(tmp_path / f"{width}.pdf")
    pages = PdfReader(io.BytesIO(bound(sorted(tmp_path.iterdir()), monkeypatch)), strict=True).pages
    assert [page.mediabox.width for page in pages] == [101] * 2 + [102] * 2 + [103] * 4 + [104] * 2 + [
        105
    ] * 2
    assert pages[-2]["/Annots"][0]["/A"]["/URI"] == address


def test_every_page_looks_as_it_does_in_its_own_paper(course, monkeypatch):
    def pictures(source):
        return [bytes(page.render(scale=0.5).buffer) for page in pypdfium2.PdfDocument(source)]

    course.build(3, format="pdf", solutions=False)
    papers = sorted((course.out / "papers").iterdir())
    printed = [picture for picture in pictures(bound(papers, monkeypatch)) if set(picture) != {255}]
    assert printed == [picture for path in papers for picture in pictures(path)]


def test_a_library_that_saves_in_another_way_still_gives_the_whole_file(tmp_path, monkeypatch):
    def join_otherwise(pdfs):
        joined, output = PdfWriter(), io.BytesIO()
        for pdf in pdfs:
            joined.append(io.BytesIO(pdf))
        joined.write(output)
        return output.getvalue()

    for width in (101, 102, 103):
        paper = PdfWriter()
        paper.add_blank_page(width, 100)
        paper.write(tmp_path / f"{width}.pdf")
    monkeypatch.setattr(merge_pdfs, "join_for_printing", join_otherwise)
    pages = PdfReader(io.BytesIO(bound(sorted(tmp_path.iterdir()), monkeypatch)), strict=True).pages
    assert [page.mediabox.width for page in pages] == [101, 102, 103]
