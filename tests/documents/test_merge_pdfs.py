import io

import pypdf
import pytest
from pypdf.annotations import Link

from probgen.common.errors import InputError
from probgen.documents import merge_pdfs
from probgen.documents.merge_pdfs import join_for_printing
from probgen.documents.typst_engine import TypstEngine
from tests.documents.reading import page_millimetres, pages


def paper(*texts):
    return TypstEngine().pdf('#set page(paper: "us-letter")\n' + "#pagebreak();".join(texts))


def test_each_paper_starts_on_a_new_sheet():
    joined = join_for_printing(iter([paper("a"), paper("b", "c"), paper("d", "e", "f")]))
    assert pages(joined) == ["a", "", "b", "c", "d", "e", "f", ""]
    assert set(page_millimetres(joined)) == {(216, 279)}


def test_the_file_is_valid_and_has_no_date_or_random_id():
    joined = join_for_printing([paper("a"), paper("b")])
    reader = pypdf.PdfReader(io.BytesIO(joined), strict=True)
    assert len(reader.pages) == 4
    assert "/ID" not in reader.trailer
    assert reader.metadata.creation_date is None
    assert joined == join_for_printing([paper("a"), paper("b")])


def test_a_damaged_paper_is_named():
    with pytest.raises(InputError, match="Paper 2"):
        join_for_printing([paper("a"), b"%PDF-1.7 and no more"])


def in_batches_of_two(folder, monkeypatch):
    monkeypatch.setattr(merge_pdfs, "PAPERS_PER_BATCH", 2)
    return b"".join(merge_pdfs.print_file(sorted(folder.iterdir())))


def test_batches_become_one_file_in_which_each_paper_starts_a_sheet(tmp_path, monkeypatch):
    address = "https://example.edu/(4 0 R)"
    for width, length in ((101, 1), (102, 2), (103, 3), (104, 1), (105, 2)):
        paper = pypdf.PdfWriter()
        for _ in range(length):
            paper.add_blank_page(width, 100)
        paper.add_annotation(0, Link(rect=(0, 0, 9, 9), url=address))
        paper.write(tmp_path / f"{width}.pdf")
    pages = pypdf.PdfReader(io.BytesIO(in_batches_of_two(tmp_path, monkeypatch)), strict=True).pages
    assert [page.mediabox.width for page in pages] == [101] * 2 + [102] * 2 + [103] * 4 + [104] * 2 + [
        105
    ] * 2
    assert pages[-2]["/Annots"][0]["/A"]["/URI"] == address


def test_batches_give_the_same_bytes_every_time(tmp_path, monkeypatch):
    for name in "abcde":
        (tmp_path / f"{name}.pdf").write_bytes(paper(name))
    merged = in_batches_of_two(tmp_path, monkeypatch)
    assert pages(merged) == ["a", "", "b", "", "c", "", "d", "", "e", ""]
    assert b"/ID" not in merged and b"/CreationDate" not in merged
    assert merged == in_batches_of_two(tmp_path, monkeypatch)


def test_a_damaged_paper_in_a_later_batch_is_numbered_from_the_first_paper(tmp_path, monkeypatch):
    for name, content in (("a", paper("a")), ("b", paper("b")), ("c", b"%PDF-1.7 and no more")):
        (tmp_path / f"{name}.pdf").write_bytes(content)
    with pytest.raises(InputError, match="Paper 3"):
        in_batches_of_two(tmp_path, monkeypatch)
