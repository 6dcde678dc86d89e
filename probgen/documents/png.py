"""Figures as PNG images, for systems that do not accept SVG."""

import struct
import zlib
from contextlib import closing

import numpy as np
import pypdfium2

from probgen.documents.merge_pdfs import PDFIUM
from probgen.documents.typst_engine import TypstEngine
from probgen.graphics.shapes import Figure

MARGIN_MILLIMETRES = 1
_POINTS_PER_INCH = 72


def to_png(figure: Figure, dots_per_inch: float = 200) -> bytes:
    """Render a figure on a white background, so that it is readable on a dark page too."""
    return _typeset(figure, format="png", ppi=dots_per_inch)


def to_small_png(figure: Figure, dots_per_inch: float) -> bytes:
    """Render a figure in sixteen shades of grey, to keep exports with thousands of figures small."""
    if figure.picture:
        # An author's picture may need its colours.
        return to_png(figure, dots_per_inch)
    pdf = _typeset(figure, format="pdf")
    with PDFIUM, closing(pypdfium2.PdfDocument(pdf)) as document:
        greys = document[0].render(scale=dots_per_inch / _POINTS_PER_INCH, grayscale=True).to_numpy()
        height, width = greys.shape[:2]
        levels = np.rint(greys.reshape(height, width) / 17).astype(np.uint8)
    even = np.pad(levels, ((0, 0), (0, width % 2)))
    # Two pixels to a byte, and before each row a zero that says it is not filtered.
    rows = np.pad(even[:, ::2] * 16 + even[:, 1::2], ((0, 0), (1, 0)))
    header = struct.pack(">IIBBBBB", width, height, 4, 0, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes(), 9), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )


def _typeset(figure: Figure, **options: object) -> bytes:
    engine = TypstEngine()
    page = f"#set page(width: auto, height: auto, margin: {MARGIN_MILLIMETRES}mm, fill: white)\n"
    return engine.typeset(engine.document(page + engine.figure(figure, 1), "a4"), **options)
