"""How area, force, stress and elongation vary along one member."""

import math

from probgen.models import polynomials
from probgen.models.axial.structure import Member, Pair
from probgen.models.polynomials import Polynomial, integrate_quotient, value


def area_factors(member: Member) -> tuple[Pair, Pair]:
    """Two sizes that vary linearly and whose product is the area, for any kind of section."""
    if member.diameter:
        (outer_start, outer_end), (inner_start, inner_end) = member.diameter, member.inner_diameter or (0, 0)
        mean_girths = (math.pi * (outer_start + inner_start) / 2, math.pi * (outer_end + inner_end) / 2)
        return (_wall(outer_start, inner_start), _wall(outer_end, inner_end)), mean_girths
    if member.width and member.thickness:
        return member.width, member.thickness
    return member.area or (1.0, 1.0), (1.0, 1.0)


def _wall(outer: float, inner: float) -> float:
    """The wall thickness. Equal diameters in different units may differ by rounding, and give zero."""
    return 0.0 if math.isclose(outer, inner, rel_tol=1e-14) else (outer - inner) / 2


class Profile:
    """The functions of position along one member, given the force at its thinner end (its start, if uniform).

    Positions are fractions of the length from that end. Starting there means that the small force near a
    pointed end is not the difference of two large ones. A spring is treated as a bar of unit area.
    """

    def __init__(self, member: Member) -> None:
        first, second = area_factors(member)
        # +1 where positions run along +x, and -1 where they run against it.
        self.sense = 1 if first[0] * second[0] <= first[1] * second[1] else -1
        self.length = member.length or 1.0
        self.expansion = member.alpha * member.temperature_change * self.length
        self._flexibility = 1 / member.stiffness if member.stiffness else self.length / (member.E or 0.0)
        lines = [self._line(first), self._line(second)]
        # At a pointed end both force and area are zero, so their common factors are cancelled.
        self._vanishing = (lines[0][0] == 0) + (lines[1][0] == 0)
        self._lines = [line if line[0] else line[1:] for line in lines]
        # The change in axial force due to the distributed load, as a function of position.
        self._gain: Polynomial = ()
        if member.is_loaded_along:
            area = polynomials.product(*lines)
            load = polynomials.plus(self._line(member.distributed), area, member.unit_weight)
            self._gain = polynomials.product(polynomials.antiderivative(load), (-self.sense * self.length,))

    @property
    def stiffness(self) -> float:
        """For a member that ends in a point this is arbitrary, because no force crosses the point."""
        return 1 / (self._flexibility * self._over_area((1.0,), 1.0))

    def position(self, distance: float) -> float:
        """The position of the section `distance` metres from the member's start."""
        fraction = distance / self.length
        if not -1e-9 <= fraction <= 1 + 1e-9:
            raise ValueError(f"{distance:g} m is not on a member {self.length:g} m long.")
        fraction = min(max(fraction, 0.0), 1.0)
        return fraction if self.sense > 0 else 1 - fraction

    def force(self, thin_force: float, position: float) -> float:
        return float(thin_force + value(self._gain, position))

    def force_from_start(self, thin_force: float) -> Polynomial:
        """The force as a function of the fraction of the length from the member's start."""
        position, force = (
            (0.0, 1.0) if self.sense > 0 else (1.0, -1.0),
            polynomials.plus((thin_force,), self._gain),
        )
        composed = force[-1:]
        for coefficient in reversed(force[:-1]):
            composed = polynomials.plus(polynomials.product(composed, position), (coefficient,))
        return composed

    def stress(self, thin_force: float, position: float) -> float:
        first, second = self._lines
        force = value(self._reduced_force(thin_force), position)
        return float(force / (value(first, position) * value(second, position)))

    def stretch(self, thin_force: float, position: float) -> float:
        """The elastic change of length between the thin end and `position`."""
        if not (thin_force or self._gain):
            return 0.0
        return self._flexibility * self._over_area(self._reduced_force(thin_force), position)

    def inner_forces(self, thin_force: float) -> list[float]:
        """The force wherever it peaks between the ends."""
        peaks = polynomials.sign_changes(polynomials.derivative(self._gain)) if self._gain else []
        return [self.force(thin_force, position) for position in peaks]

    def peak_stresses(self, thin_force: float) -> list[float]:
        """The stress at the start, at the end, and wherever it peaks between them."""
        positions = [0.0, 1.0][:: self.sense]
        # Under a constant force the stress peaks at an end, because the area is smallest at an end.
        if self._gain:
            force, area = self._reduced_force(thin_force), polynomials.product(*self._lines)
            slope = polynomials.plus(
                polynomials.product(polynomials.derivative(force), area),
                polynomials.product(force, polynomials.derivative(area)),
                -1.0,
            )
            positions += polynomials.sign_changes(slope)
        return [self.stress(thin_force, position) for position in positions]

    def _line(self, pair: Pair) -> Polynomial:
        thin, thick = pair[:: self.sense]
        return (thin,) if thin == thick else (thin, thick - thin)

    def _reduced_force(self, thin_force: float) -> Polynomial:
        return (thin_force, *self._gain[1:])[self._vanishing :]

    def _over_area(self, above: Polynomial, upper: float) -> float:
        first, second = self._lines
        if len(first) == len(second) == 1:
            total = above[0] * upper if len(above) == 1 else value(polynomials.antiderivative(above), upper)
            return total / (first[0] * second[0])
        return integrate_quotient(above, self._lines, upper)
