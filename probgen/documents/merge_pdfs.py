"""Merging the students' papers into one PDF for double-sided printing, with PDFium."""

import io
import re
import tempfile
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import pypdfium2

from probgen.common.errors import InputError
from probgen.common.parallel import progress

# PDFium keeps every page that it has added in memory, about 0.1 MB for each paper, until the file is closed.
PAPERS_PER_BATCH = 250
# PDFium may be used by only one thread at a time.
PDFIUM = threading.Lock()

# PDFium has no option to leave out the creation date, near the start, or the random id, at the end.
_DATE_OR_ID = re.compile(rb"/CreationDate ?\([^)]*\)|/ID ?\[[<>0-9A-Fa-f ]*\]")
_DATE_OR_ID_SEARCH_BYTES = 1_000_000


def join_for_printing(pdfs: Iterable[bytes]) -> bytes:
    """Merge papers in memory. Each starts on a new sheet, and the same papers give the same bytes."""
    return _merge_batch(enumerate(pdfs, start=1))


def print_file(papers: Sequence[Path]) -> Iterator[bytes]:
    """Merge any number of papers in constant memory, and yield the file in pieces.

    Each batch after the first is appended as an incremental update, for which PDFium does not load the
    earlier pages.
    """
    with (
        tempfile.TemporaryDirectory(prefix="probgen-") as folder,
        progress("Merging the print file", len(papers)) as advance,
    ):

        def read_batch(start: int) -> Iterator[tuple[int, bytes]]:
            for number, path in enumerate(papers[start : start + PAPERS_PER_BATCH], start=start + 1):
                yield number, path.read_bytes()
                advance()

        merged = Path(folder, "merged.pdf")
        for start in range(0, len(papers) or 1, PAPERS_PER_BATCH):
            piece = _merge_batch(read_batch(start), merged if start else None)
            if start + PAPERS_PER_BATCH < len(papers):
                with merged.open("ab") as file:
                    file.write(piece)
            yield piece


def _merge_batch(numbered_pdfs: Iterable[tuple[int, bytes]], earlier: Path | None = None) -> bytes:
    """Return a new PDF of these papers, or the bytes that add them to the end of the file `earlier`."""
    output = _SkippingBuffer(earlier.stat().st_size if earlier else 0)
    with (
        PDFIUM,
        closing(pypdfium2.PdfDocument(earlier) if earlier else pypdfium2.PdfDocument.new()) as merged,
    ):
        for number, content in numbered_pdfs:
            try:
                with closing(pypdfium2.PdfDocument(content)) as paper:
                    merged.import_pages(paper)
                    # A blank page after a paper of odd length, so that two students never share a sheet.
                    if len(paper) % 2:
                        merged.new_page(*paper.get_page_size(len(paper) - 1)).close()
            except pypdfium2.PdfiumError:
                raise InputError(
                    f"Paper {number} of the print file is a damaged PDF. Delete that file and build again."
                ) from None
        merged.save(output, flags=pypdfium2.raw.FPDF_INCREMENTAL if earlier else 0)
    _erase_date_and_id(output)
    return output.getvalue()


class _SkippingBuffer(io.BytesIO):
    """Drops the first `skip` bytes. PDFium writes the whole earlier file again before an update."""

    def __init__(self, skip: int) -> None:
        super().__init__()
        self._skip = skip

    def write(self, data: Any, /) -> int:
        view = memoryview(data)
        super().write(view[self._skip :])
        self._skip = max(0, self._skip - len(view))
        return len(view)


def _erase_date_and_id(pdf: io.BytesIO) -> None:
    """Overwrite them with spaces, which keeps the file's byte offsets valid."""
    with pdf.getbuffer() as content:
        for start in (0, max(len(content) - _DATE_OR_ID_SEARCH_BYTES, 0)):
            for found in _DATE_OR_ID.finditer(bytes(content[start : start + _DATE_OR_ID_SEARCH_BYTES])):
                content[start + found.start() : start + found.end()] = b" " * len(found[0])
