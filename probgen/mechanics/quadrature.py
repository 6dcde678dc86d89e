"""Integrals along a taper, to the precision of a float."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.legendre import leggauss

from probgen.mechanics.polynomials import Polynomial, value

# With every pole at least a panel's width from the panel, this many points leave an error under 1e-18.
_POINTS, _WEIGHTS = leggauss(12)


def integrate_quotient(above: Polynomial, below: Sequence[Polynomial], upper: float) -> float:
    """The integral from 0 to `upper` of `above` over the product of `below`: lines positive on 0..1."""
    edges = np.array(_panel_edges(below, upper))
    half_widths = (edges[1:] - edges[:-1])[:, None] / 2
    points = edges[:-1, None] + half_widths * (_POINTS + 1)
    heights = value(above, points)
    for line in below:
        heights = heights / value(line, points)
    return float((heights * half_widths * _WEIGHTS).sum())


def _panel_edges(lines: Sequence[Polynomial], upper: float) -> list[float]:
    """Panels narrow towards a thin end, so that no line more than doubles across one."""
    edges = {0.0, upper}
    for line in lines:
        size, largest = sorted((line[0], sum(line)))
        while (size := 2 * size) < largest:
            edges.add(min((size - line[0]) / line[1], upper))
    return sorted(edges)
