"""Integrals along a taper, to the precision of a float."""

import math
from collections.abc import Sequence
from itertools import pairwise

from probgen.expressions.quadrature import gauss_legendre
from probgen.models.axial.polynomials import Polynomial, value

# With every pole at least a panel's width from the panel, this many points leave an error under 1e-18.
_POINTS = 12


def integrate_quotient(above: Polynomial, below: Sequence[Polynomial], upper: float) -> float:
    """The integral from 0 to `upper` of `above` over the product of `below`: lines positive on 0..1."""

    def height(at: float) -> float:
        return value(above, at) / math.prod(value(line, at) for line in below)

    return math.fsum(
        (end - start) * weight * height(start + (end - start) * share)
        for start, end in pairwise(_panel_edges(below, upper))
        for share, weight in gauss_legendre(_POINTS)
    )


def _panel_edges(lines: Sequence[Polynomial], upper: float) -> list[float]:
    """Panels narrow towards a thin end, so that no line more than doubles across one."""
    edges = {0.0, upper}
    for line in lines:
        size, largest = sorted((line[0], sum(line)))
        while (size := 2 * size) < largest:
            edges.add(min((size - line[0]) / line[1], upper))
    return sorted(edges)
