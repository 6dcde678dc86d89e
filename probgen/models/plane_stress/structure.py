"""A point in plane stress and its solution, in SI.

Tension is positive. A shear stress is positive if it acts along +y on the face whose normal is +x. Angles are
measured anticlockwise from +x.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Element(NamedTuple):
    sigma_x: float = 0.0
    sigma_y: float = 0.0
    tau_xy: float = 0.0


class Rosette(NamedTuple):
    """Three strain gauges on a free surface."""

    angles: tuple[float, ...]
    strains: tuple[float, ...]
    E: float
    nu: float


class Vessel(NamedTuple):
    """The wall of a closed, thin cylinder whose axis is x."""

    inner_diameter: float
    thickness: float
    pressure: float


class Shaft(NamedTuple):
    """The surface of a round shaft along x, on the side that a positive `moment` stretches."""

    diameter: float
    inner_diameter: float = 0.0
    moment: float = 0.0
    torque: float = 0.0
    force: float = 0.0


@dataclass(frozen=True)
class StressedPoint:
    name: str
    source: Element | Rosette | Vessel | Shaft
    # The angle of each named plane's normal.
    planes: Mapping[str, float]


class Principal(NamedTuple):
    """A symmetric tensor in the plane, with its eigenvalues and the direction of the greater."""

    x: float
    y: float
    xy: float
    first: float
    second: float
    angle: float

    @property
    def centre(self) -> float:
        return (self.first + self.second) / 2

    @property
    def radius(self) -> float:
        return (self.first - self.second) / 2


@dataclass(frozen=True)
class Solution:
    name: str
    stress: Principal
    # Only for a rosette. Its `xy` is half of the shear strain.
    strain: Principal | None
    # The stresses on an element whose x axis is the normal of each plane.
    planes: Mapping[str, Element]

    def as_dict(self) -> dict[str, dict[str, dict[str, float]]]:
        stress, strain = self.stress, self.strain
        first, second = stress.first, stress.second
        point = {
            **Element(*stress[:3])._asdict(),
            **{"sigma_1": first, "sigma_2": second, "theta_1": stress.angle, "tau_max": stress.radius},
            # The third principal stress is zero.
            "tau_abs": (max(first, 0) - min(second, 0)) / 2,
            "von_mises": (((first - second) ** 2 + first**2 + second**2) / 2) ** 0.5,
        }
        if strain:
            point |= {"eps_x": strain.x, "eps_y": strain.y, "gamma_xy": 2 * strain.xy}
            point |= {"eps_1": strain.first, "eps_2": strain.second}
        planes = {
            name: dict(zip(("sigma_n", "sigma_t", "tau_nt"), it, strict=True))
            for name, it in self.planes.items()
        }
        return {"points": {self.name: point}, "planes": planes}
