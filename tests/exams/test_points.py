import pytest
from hypothesis import given
from hypothesis import strategies as st

from probgen.exams.scheme import share_points


@pytest.mark.parametrize(
    ("total", "weights", "shares"),
    [
        (10, [1, 1], [5, 5]),
        (10, [1, 1, 1], [3, 3, 4]),
        (10, [1, 1, 1, 1], [2.5, 2.5, 2.5, 2.5]),
        (10, [1] * 6, [1.5, 1.5, 1.5, 1.5, 2, 2]),
        (10, [2, 1, 2], [4, 2, 4]),
        (5, [1, 1, 1], [1.5, 1.5, 2]),
        (1, [1, 1, 1], [0.3, 0.3, 0.4]),
        (7.5, [1, 2], [2.5, 5]),
        (10, [1, 0], [10, 0]),
        (10, [0, 0], [5, 5]),
        (0, [1, 1], [0, 0]),
    ],
)
def test_shares_are_tidy(total, weights, shares):
    assert share_points(total, weights) == shares


@given(st.integers(0, 20_000), st.lists(st.floats(0.1, 10), min_size=1, max_size=26))
def test_shares_add_up_and_follow_the_weights(hundredths, weights):
    shares = share_points(hundredths / 100, weights)
    assert sum(round(share * 100) for share in shares) == hundredths
    for share, weight in zip(shares, weights, strict=True):
        assert share == pytest.approx(hundredths / 100 * weight / sum(weights), rel=0.22, abs=0.0101)
