"""Finds a column's critical load as an eigenvalue, by the Rayleigh-Ritz method, with no effective length.

Each span deflects as a polynomial whose degree is high enough to leave only rounding error.
"""

from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray

from probgen.models.buckling.structure import Mode, Restraint
from probgen.models.residuals import require

_TERMS = 20
# The derivatives of the deflection that each kind of end holds at zero.
_HELD = {"pinned": (0,), "fixed": (0, 1), "guided": (1,), "free": ()}
# Higher derivatives of a Ritz solution are less exact than its eigenvalue is.
_TOLERANCE = 1e-6


def _basis(points: ArrayLike, derivative: int) -> NDArray[np.float64]:
    """A row for each point, with that derivative of each Legendre polynomial."""
    return np.array(legendre.legval(np.asarray(points), legendre.legder(np.eye(_TERMS), derivative))).T


@cache
def first_mode(restraint: Restraint) -> Mode:
    count = restraint.braces + 1

    def row(span: int, end: int, derivative: int) -> NDArray[np.float64]:
        return np.kron(np.eye(count)[span], _basis(end, derivative)).astype(float)

    held = [row(0, -1, it) for it in _HELD[restraint.foot]] + [row(-1, 1, it) for it in _HELD[restraint.top]]
    for span in range(1, count):
        held += [row(span - 1, 1, 0), row(span, -1, 0), row(span - 1, 1, 1) - row(span, -1, 1)]
    free = np.linalg.svd(np.array(held))[2][len(held) :].T
    points, weights = legendre.leggauss(_TERMS)
    slopes, curvatures = (
        np.kron(np.eye(count), np.sqrt(weights)[:, None] * _basis(points, it)) @ free for it in (1, 2)
    )
    # The load is the least ratio of the energy of bending to the shortening: |curvatures·a|² / |slopes·a|².
    unscaled = np.linalg.inv(np.linalg.qr(curvatures)[1])
    shortening = slopes @ unscaled
    values, vectors = np.linalg.eigh(shortening.T @ shortening)
    shape = (free @ unscaled @ vectors[:, -1]).reshape(count, _TERMS)
    return Mode(float((2 * count) ** 2 / values[-1]), tuple(tuple(map(float, span)) for span in shape))


@cache
def deflections(mode: Mode, steps: int) -> list[float]:
    """At equal steps along each span, from the foot up. The greatest is 1."""
    points = np.linspace(-1, 1, steps + 1)
    found = [
        float(it) for at, span in enumerate(mode.spans) for it in legendre.legval(points, span)[bool(at) :]
    ]
    peak = max(found, key=lambda it: round(abs(it), 9))
    return [it / peak for it in found]


@cache
def check_mode(restraint: Restraint, mode: Mode) -> None:
    """The mode must satisfy EI v'''' + P v'' = 0, and the conditions that the solver did not impose."""
    load, spans = mode.factor / (2 * len(mode.spans)) ** 2, np.array(mode.spans).T
    points = np.linspace(-1, 1, 9)
    moments, shears = _basis(points, 2) @ spans, (_basis(points, 3) + load * _basis(points, 1)) @ spans
    allowed = _TOLERANCE * np.abs(moments).max()
    require("equilibrium along the column", bool(np.ptp(shears, axis=0).max() < allowed))
    require("the moment at each brace", bool((np.abs(moments[-1, :-1] - moments[0, 1:]) < allowed).all()))
    for end, at in ((restraint.foot, 0), (restraint.top, -1)):
        require(f"the moment at a {end} end", 1 in _HELD[end] or abs(moments[at, at]) < allowed)
        require(f"the shear at a {end} end", 0 in _HELD[end] or abs(shears[at, at]) < allowed)
