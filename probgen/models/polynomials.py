"""Polynomials of low degree on 0..1, as coefficients from the constant term up, and integrals along a taper.

numpy's polynomials take tens of microseconds for each call, which is as long as solving a small structure.
"""

import math
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from probgen.expressions.formula import gauss_legendre

Polynomial = tuple[float, ...]
# With every pole at least a panel's width from the panel, this many points leave an error under 1e-18.
_POINTS = 12


def value(polynomial: Polynomial, at: float) -> float:
    total = 0.0
    for coefficient in reversed(polynomial):
        total = total * at + coefficient
    return total


def plus(first: Polynomial, second: Polynomial, times: float = 1.0) -> Polynomial:
    """`first` plus `times` the `second`."""
    return tuple(one + times * other for one, other in zip_longest(first, second, fillvalue=0.0))


def product(first: Polynomial, second: Polynomial) -> Polynomial:
    terms = [0.0] * (len(first) + len(second) - 1)
    for power, one in enumerate(first):
        for total_power, other in enumerate(second, power):
            terms[total_power] += one * other
    return tuple(terms)


def derivative(polynomial: Polynomial) -> Polynomial:
    return tuple(power * coefficient for power, coefficient in enumerate(polynomial))[1:]


def antiderivative(polynomial: Polynomial) -> Polynomial:
    return (0.0, *(coefficient / power for power, coefficient in enumerate(polynomial, 1)))


def sign_changes(polynomial: Polynomial) -> list[float]:
    """Where it crosses zero inside 0..1. It is monotonic between the crossings of its derivative."""
    if not any(polynomial[1:]):
        return []
    stops = [0.0, *sign_changes(derivative(polynomial)), 1.0]
    return [
        bisect(polynomial, low, high)
        for low, high in pairwise(stops)
        if (value(polynomial, low) < 0) != (value(polynomial, high) < 0)
    ]


def bisect(polynomial: Polynomial, low: float, high: float) -> float:
    """Its root between two points at which it has opposite signs."""
    rising = value(polynomial, low) < 0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if (value(polynomial, middle) < 0) == rising else (low, middle)
    return low


def integrate_quotient(above: Polynomial, below: Sequence[Polynomial], upper: float) -> float:
    """The integral from 0 to `upper` of `above` divided by the product of `below`.

    Each polynomial in `below` is linear and positive on 0..1.
    """

    def height(at: float) -> float:
        return value(above, at) / math.prod(value(line, at) for line in below)

    return math.fsum(
        (end - start) * weight * height(start + (end - start) * share)
        for start, end in pairwise(_panel_edges(below, upper))
        for share, weight in gauss_legendre(_POINTS)
    )


def _panel_edges(lines: Sequence[Polynomial], upper: float) -> list[float]:
    """Quadrature panels. They narrow towards a thin end, so that no factor more than doubles across one."""
    edges = {0.0, upper}
    for line in lines:
        size, largest = sorted((line[0], sum(line)))
        while (size := 2 * size) < largest:
            edges.add(min((size - line[0]) / line[1], upper))
    return sorted(edges)
