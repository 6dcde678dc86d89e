import io

import pypdf
import pytest

from probgen.common.errors import InputError
from probgen.documents.merge_pdfs import join_for_printing
from probgen.documents.typst_engine import TypstEngine
from tests.documents.reading import page_millimetres, pages


def paper(*texts):
    return TypstEngine().pdf('#set page(paper: "us-letter")\n' + "#pagebreak();".join(texts))


def test_each_paper_starts_on_a_new_sheet():
    joined = join_for_printing(iter([paper("a"), paper("b", "c"), paper("d", "e", "f")]))
    assert pages(joined) == ["a", "", "b", "c", "d", "e", "f", ""]
    assert set(page_millimetres(joined)) == {(216, 279)}


def test_the_file_is_sound_and_has_no_time_or_random_id():
    joined = join_for_printing([paper("a"), paper("b")])
    reader = pypdf.PdfReader(io.BytesIO(joined), strict=True)
    assert len(reader.pages) == 4
    assert "/ID" not in reader.trailer
    assert reader.metadata.creation_date is None
    assert joined == join_for_printing([paper("a"), paper("b")])


def test_a_damaged_paper_is_named():
    with pytest.raises(InputError, match="Paper 2"):
        join_for_printing([paper("a"), b"%PDF-1.7 and no more"])
