import numpy as np
import pytest

from probgen.common.page_geometry import PageGeometry, Rectangle
from probgen.scans.registration import StraightPage, without_streaks


@pytest.mark.parametrize("reach", range(20, 60, 4))
def test_the_dark_behind_a_torn_corner_is_not_writing(reach):
    scan = np.full((800, 800), 240, np.uint8)
    scan[np.add.outer(np.arange(800), np.arange(800)) < 320 + reach] = 30
    page = StraightPage(scan, np.diag([8.0, 8, 1]), PageGeometry(100, 100, ()))
    assert not page.has_writing(Rectangle(20, 20, 60, 60))


def test_a_streak_goes_and_the_stroke_that_it_crosses_stays():
    page = np.full((1700, 1200), 240, np.uint8)
    page[800:804, 500:700] = 40
    scan = page.copy()
    scan[:, 600:602] = 90
    assert (without_streaks(scan) == page).all() and (without_streaks(scan.T) == page.T).all()


def test_a_printed_line_in_the_lit_part_of_a_photo_is_no_streak():
    photo = np.full((1700, 1200), 130, np.uint8)
    photo[:300] = 240
    photo[:400, 600:602] = 40
    assert (without_streaks(photo) == photo).all()
