import pypdfium2
import pytest
import segno

from probgen.common.errors import InputError
from probgen.documents.printing import Printer
from tests.documents.reading import ENGINES
from tests.documents.samples import sample_paper

LINK = "https://example.org/s/0123456789abcdefghijklmnopqrstuv"
PIXELS_PER_MILLIMETRE = 10


@pytest.mark.parametrize("engine", ENGINES)
def test_the_printed_squares_are_those_of_the_link(engine):
    pdf = Printer(engine).pdf(sample_paper(link=LINK, questions=()))
    page = pypdfium2.PdfDocument(pdf)[0].render(scale=PIXELS_PER_MILLIMETRE * 25.4 / 72, grayscale=True)
    corner = page.to_numpy().squeeze()[: 45 * PIXELS_PER_MILLIMETRE, 165 * PIXELS_PER_MILLIMETRE :] < 128
    top, left = corner.any(axis=1).argmax(), corner.any(axis=0).argmax()
    expected = [list(map(bool, row)) for row in segno.make_qr(LINK, error="m", mask=2).matrix]
    centres = [
        round((index + 0.5) * 22 * PIXELS_PER_MILLIMETRE / len(expected)) for index in range(len(expected))
    ]
    assert [[corner[top + y, left + x] for x in centres] for y in centres] == expected


def test_a_solution_carries_no_link():
    assert Printer().source(sample_paper(link=LINK), worked=True) == Printer().source(
        sample_paper(), worked=True
    )


def test_a_link_too_long_to_scan_is_refused():
    with pytest.raises(InputError, match="300 bytes"):
        Printer().source(sample_paper(link=LINK * 10))
