"""Integrals along a taper, to the precision of a float."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from probgen.mechanics.polynomials import Polynomial, value

# With every pole at least a panel's width from the panel, this many points leave an error under 1e-18.
_POINTS = 12
# Each step doubles the figures that are right, and the first guess has two.
_NEWTON_STEPS = 5


def integrate_quotient(above: Polynomial, below: Sequence[Polynomial], upper: float) -> float:
    """The integral from 0 to `upper` of `above` over the product of `below`: lines positive on 0..1."""

    def height(at: float) -> float:
        return value(above, at) / math.prod(value(line, at) for line in below)

    return math.fsum(
        (end - start) * weight * height(start + (end - start) * share)
        for start, end in pairwise(_panel_edges(below, upper))
        for share, weight in gauss_legendre(_POINTS)
    )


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


def _panel_edges(lines: Sequence[Polynomial], upper: float) -> list[float]:
    """Panels narrow towards a thin end, so that no line more than doubles across one."""
    edges = {0.0, upper}
    for line in lines:
        size, largest = sorted((line[0], sum(line)))
        while (size := 2 * size) < largest:
            edges.add(min((size - line[0]) / line[1], upper))
    return sorted(edges)
