"""Sparse linear algebra in long decimals.

The force in a stiff member is a small difference of displacements times a large number, so floats lose a
digit of it for each power of ten between the stiffnesses. With 200 digits none of that loss reaches the
answer, and on a small structure the arithmetic still costs less than the calls to numpy would.
"""

from collections.abc import Mapping, Sequence
from decimal import Context, Decimal

ARITHMETIC = Context(prec=200)
# Beside the scale of its kind, a value this small is a zero.
NEGLIGIBLE = Decimal("1e-50")
ZERO, ONE = Decimal(0), Decimal(1)

# The terms that are not zero, by the number of their coordinate.
Vector = dict[int, Decimal]

# Fifteen figures recover the decimal behind a float, so loads of 0.1, 0.2 and -0.3 balance exactly.
as_written = Context(prec=15).create_decimal_from_float


def add_into(total: Vector, terms: Vector, times: Decimal) -> None:
    for index, term in terms.items():
        total[index] = total.get(index, ZERO) + times * term


def dot(terms: Vector, values: Mapping[int, Decimal]) -> Decimal:
    total = ZERO
    for index, term in terms.items():
        if index in values:
            total += term * values[index]
    return total


def cleaned(number: Decimal, noise: Decimal) -> float:
    return float(number) if abs(number) > noise else 0.0


class Singular(Exception):
    """The matrix has a direction with no stiffness."""


class Factors:
    """Gaussian elimination of a symmetric positive matrix, sparsest row first. Uses up `rows`."""

    def __init__(self, rows: dict[int, Vector], least_pivot: Decimal) -> None:
        self._steps: list[tuple[int, Decimal, Vector]] = []
        while rows:
            index = min(rows, key=lambda candidate: len(rows[candidate]))
            row = rows.pop(index)
            pivot = row.pop(index, ZERO)
            if pivot <= least_pivot:
                raise Singular
            multipliers = {other: term / pivot for other, term in row.items()}
            for other, multiplier in multipliers.items():
                del rows[other][index]
                add_into(rows[other], row, -multiplier)
            self._steps.append((index, pivot, multipliers))

    def solve(self, loads: Vector) -> Vector:
        remaining = dict(loads)
        for index, _, multipliers in self._steps:
            if load := remaining.get(index):
                add_into(remaining, multipliers, -load)
        solved: Vector = {}
        for index, pivot, multipliers in reversed(self._steps):
            solved[index] = remaining.get(index, ZERO) / pivot - dot(multipliers, solved)
        return solved


def largest(numbers: Sequence[Decimal]) -> Decimal:
    return max(map(abs, numbers), default=ZERO)
