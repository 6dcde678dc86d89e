from random import Random

import numpy as np
import pytest

from probgen.scans.synthetic import draw_handwriting, draw_tick


def test_the_seed_fixes_the_strokes():
    first, again, other = (draw_handwriting("-84.9 kN", 60, Random(seed)) for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.parametrize("seed", range(5))
def test_strokes_stay_within_the_picture(seed):
    picture = draw_handwriting("(2,1×10^-3 µε) gjy", 60, Random(seed))
    assert len(picture) == 60 and picture.min() < 60
    assert min(picture[[0, -1]].min(), picture[:, [0, -1]].min()) > 200
    assert draw_tick(40, Random(seed)).shape == (40, 40)


def test_a_missing_character_is_named():
    with pytest.raises(ValueError, match="no '§'"):
        draw_handwriting("§", 60, Random(0))
