import pytest
from numpy.polynomial.legendre import leggauss

from probgen.expressions.quadrature import gauss_legendre


@pytest.mark.parametrize("count", [1, 2, 12, 32])
def test_the_rule_is_numpys_moved_to_the_unit_interval(count):
    points, weights = leggauss(count)
    expected = [*(points + 1) / 2, *weights / 2]
    rule = gauss_legendre(count)
    assert [*(at for at, _ in rule), *(weight for _, weight in rule)] == pytest.approx(expected, abs=2e-15)
