"""One file for the printer, from finished papers."""

import io
from collections.abc import Iterable

import pikepdf

from probgen.errors import InputError


def join_for_printing(pdfs: Iterable[bytes]) -> bytes:
    """Adds a blank page after each paper of odd length, so that two students never share a sheet."""
    joined = pikepdf.new()
    for number, content in enumerate(pdfs, 1):
        try:
            with pikepdf.open(io.BytesIO(content)) as paper:
                joined.pages.extend(paper.pages)
                if len(paper.pages) % 2:
                    box = paper.pages[-1].mediabox
                    joined.add_blank_page(page_size=(float(box[2]), float(box[3])))
        except pikepdf.PdfError:
            raise InputError(f"Paper {number} is not a whole PDF file.") from None
    output = io.BytesIO()
    joined.save(output, deterministic_id=True)
    return output.getvalue()
