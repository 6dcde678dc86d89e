"""The Gauss-Legendre rule, for numerical integration."""

import math
from functools import cache

# Each step doubles the figures that are right, and the first guess has two.
_NEWTON_STEPS = 5


@cache
def gauss_legendre(count: int) -> list[tuple[float, float]]:
    """Points and weights on 0..1. Importing numpy for them would take longer than drawing a problem."""
    rule = []
    for index in range(count):
        root = -math.cos(math.pi * (index + 0.75) / (count + 0.5))
        for _ in range(_NEWTON_STEPS):
            height, slope = _legendre(count, root)
            root -= height / slope
        rule.append(((1 + root) / 2, 1 / ((1 - root**2) * slope**2)))
    return rule


def _legendre(degree: int, at: float) -> tuple[float, float]:
    """The polynomial's value and slope."""
    previous, current = 1.0, at
    for order in range(2, degree + 1):
        previous, current = current, ((2 * order - 1) * at * current - (order - 1) * previous) / order
    return current, degree * (previous - at * current) / (1 - at**2)
