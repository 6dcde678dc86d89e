"""Finds the stress tensor and its eigenvalues. It uses none of the transformation equations."""

import math

import numpy as np
from numpy.typing import NDArray

from probgen.expressions.formula import gauss_legendre
from probgen.models.cross_section.geometry import Piece, Section
from probgen.models.plane_stress.structure import (
    Element,
    Principal,
    Rosette,
    Shaft,
    Solution,
    StressedPoint,
    Vessel,
)
from probgen.models.residuals import require, require_zero

# A component this small, compared with its tensor, is rounding error.
_ROUNDING = 1e-13

Matrix = NDArray[np.float64]


def solve_point(point: StressedPoint) -> Solution:
    source, strain = point.source, None
    if isinstance(source, Rosette):
        rows = [[c * c, s * s, 2 * s * c] for c, s in map(_direction, source.angles)]
        strains = np.linalg.solve(rows, source.strains)
        strain = _principal(_tensor(*strains))
        tensor = _tensor(*np.linalg.solve(_compliance(source), strains))
    elif isinstance(source, Vessel):
        tensor = _tensor(*_in_vessel(source))
    else:
        tensor = _tensor(*(_in_shaft(source) if isinstance(source, Shaft) else source))
    planes = {}
    for name, angle in point.planes.items():
        c, s = _direction(angle)
        rotation = np.array([[c, s], [-s, c]])
        planes[name] = Element(*_components(rotation @ tensor @ rotation.T))
    return Solution(point.name, _principal(tensor), strain, planes)


def _direction(angle: float) -> tuple[float, float]:
    return math.cos(angle), math.sin(angle)


def _tensor(x: float, y: float, xy: float) -> Matrix:
    return np.array([[x, xy], [xy, y]], dtype=float)


def _cleaned(values: list[float]) -> list[float]:
    noise = _ROUNDING * max(map(abs, values))
    return [float(value) if abs(value) > noise else 0.0 for value in values]


def _components(tensor: Matrix) -> list[float]:
    return _cleaned([tensor[0, 0], tensor[1, 1], tensor[0, 1]])


def _principal(tensor: Matrix) -> Principal:
    """The angle is above −90°, and at most 90°. If every direction is principal, it is zero."""
    x, y, xy = _components(tensor)
    values, vectors = np.linalg.eigh(_tensor(x, y, xy))
    second, first = _cleaned(list(values))
    angle = math.remainder(math.atan2(vectors[1, 1], vectors[0, 1]), math.pi)
    if first - second <= _ROUNDING * abs(first):
        angle = 0.0
    return Principal(x, y, xy, first, second, math.pi / 2 if angle == -math.pi / 2 else angle + 0.0)


def _compliance(rosette: Rosette) -> Matrix:
    nu = rosette.nu
    compliance: Matrix = np.array([[1, -nu, 0], [-nu, 1, 0], [0, 0, 1 + nu]]) / rosette.E
    return compliance


def _in_vessel(vessel: Vessel) -> Element:
    """The pressure is added up over one end, and over half of the wall. The wall is a line at the bore."""
    radius, rule = vessel.inner_diameter / 2, gauss_legendre(16)
    on_end = sum(vessel.pressure * math.tau * at * radius * weight * radius for at, weight in rule)
    on_half = sum(vessel.pressure * math.sin(math.pi * at) * math.pi * radius * weight for at, weight in rule)
    return Element(on_end / (math.tau * radius * vessel.thickness), on_half / (2 * vessel.thickness))


def _in_shaft(shaft: Shaft) -> Element:
    """Seen from outside with x to the right, a torque that points out of the ends gives a negative shear."""
    sizes = ((shaft.diameter, 1), (shaft.inner_diameter, -1))
    own = Section(tuple(Piece("", 0, 0, size, size, True, sign) for size, sign in sizes if size)).properties
    radius = shaft.diameter / 2
    normal = shaft.force / own.area + shaft.moment * radius / own.I_x
    return Element(normal, 0.0, -shaft.torque * radius / (own.I_x + own.I_y))


def check_residuals(point: StressedPoint, solution: Solution) -> None:
    stress, source = solution.stress, point.source
    for it in filter(None, (stress, solution.strain)):
        (c, s), size = _direction(it.angle), abs(it.first) + abs(it.second)
        require("the order of the principal values", it.first >= it.second)
        require_zero("the principal direction", [it.x * c, it.xy * s, -it.first * c], size)
        require_zero("the principal direction", [it.xy * c, it.y * s, -it.first * s], size)
        require_zero("the sum of the principal values", [it.x, it.y, -it.first, -it.second])
    size = abs(stress.first) + abs(stress.second)
    for name, angle in point.planes.items():
        (c, s), turned = _direction(angle), solution.planes[name]
        what = f"the equilibrium of a wedge cut on '{name}'"
        require_zero(what, [turned.sigma_x * c, -turned.tau_xy * s, -stress.x * c, -stress.xy * s], size)
        require_zero(what, [turned.sigma_x * s, turned.tau_xy * c, -stress.xy * c, -stress.y * s], size)
        require_zero("the sum of the normal stresses", [*turned[:2], -stress.x, -stress.y], size)
    if isinstance(source, Rosette):
        for angle, reading in zip(source.angles, source.strains, strict=True):
            along = stress.centre + stress.radius * math.cos(2 * (angle - stress.angle))
            terms = [along, -source.nu * (2 * stress.centre - along), -source.E * reading]
            require_zero("Hooke's law along a gauge", terms, size)
