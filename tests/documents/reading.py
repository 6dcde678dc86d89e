"""Reading finished PDFs back."""

import shutil
import unicodedata

import pypdfium2
import pytest

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
ENGINES = ["typst", pytest.param("latex", marks=needs_tex)]


def squeezed(text):
    """With no spaces, and maths italics as letters, since extraction is unsure of both."""
    return "".join(unicodedata.normalize("NFKC", text).split())


def pages(pdf):
    return [squeezed(page.get_textpage().get_text_bounded()) for page in pypdfium2.PdfDocument(pdf)]


def missing(pdf, *phrases):
    text = "".join(pages(pdf))
    return [phrase for phrase in phrases if squeezed(phrase) not in text]


def page_millimetres(pdf):
    return [tuple(round(side * 25.4 / 72) for side in page.get_size()) for page in pypdfium2.PdfDocument(pdf)]


def narrowest_margin(pdf):
    """The least distance, in millimetres, from any character to the left or right edge."""
    margins = []
    for page in pypdfium2.PdfDocument(pdf):
        text, width = page.get_textpage(), page.get_width()
        for index in range(text.count_chars()):
            left, bottom, right, top = text.get_charbox(index)
            # The space at the end of a line may stand in the margin, but it has no ink.
            if top - bottom > 0.1:
                margins.append(min(left, width - right))
    return min(margins) * 25.4 / 72
