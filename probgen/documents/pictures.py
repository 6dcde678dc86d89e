"""Figures as bitmaps, for the places that take no SVG."""

from probgen.documents.typst_engine import TypstEngine
from probgen.figures.shapes import Figure


def to_png(figure: Figure, dots_per_inch: float = 200) -> bytes:
    """On white, so that it can be read on a dark page too."""
    engine = TypstEngine()
    page = f"#set page(width: auto, height: auto, margin: 1mm, fill: white)\n{engine.figure(figure, 1)}"
    return engine.typeset(engine.document(page, "a4"), format="png", ppi=dots_per_inch)
