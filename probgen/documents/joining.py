"""One file for the printer, from finished papers."""

import io
import re
import threading
from collections.abc import Iterable
from contextlib import closing

import pypdfium2

from probgen.errors import InputError

# PDFium may be used by only one thread at a time.
PDFIUM = threading.Lock()
_STAMPS = re.compile(rb"/CreationDate ?\([^)]*\)|/ID ?\[[<>0-9A-Fa-f ]*\]")
_STAMPS_ARE_WITHIN = 1_000_000


def join_for_printing(pdfs: Iterable[bytes]) -> bytes:
    """Adds a blank page after each paper of odd length, so that two students never share a sheet."""
    output = io.BytesIO()
    with PDFIUM, closing(pypdfium2.PdfDocument.new()) as joined:
        for number, content in enumerate(pdfs, 1):
            try:
                with closing(pypdfium2.PdfDocument(content)) as paper:
                    joined.import_pages(paper)
                    if len(paper) % 2:
                        joined.new_page(*paper.get_page_size(len(paper) - 1)).close()
            except pypdfium2.PdfiumError:
                raise InputError(f"Paper {number} is not a whole PDF file.") from None
        joined.save(output)
    _blank_stamps(output)
    return output.getvalue()


def _blank_stamps(pdf: io.BytesIO) -> None:
    """PDFium writes the time near the start and a random id at the end. Spaces keep every offset true."""
    with pdf.getbuffer() as content:
        for start in (0, max(len(content) - _STAMPS_ARE_WITHIN, 0)):
            for stamp in _STAMPS.finditer(bytes(content[start : start + _STAMPS_ARE_WITHIN])):
                content[start + stamp.start() : start + stamp.end()] = b" " * len(stamp[0])
