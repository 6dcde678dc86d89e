"""What the solver returns, in SI."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from probgen.models.axial.profiles import Profile
from probgen.models.plasticity import State
from probgen.models.polynomials import Polynomial


@dataclass(frozen=True)
class MemberResult:
    """One of a member's `count` copies. `force` and `stress` are the signed values of greatest size.

    `x` is in metres from the member's start. A spring that has no length counts as 1 m long.
    """

    force: float
    stress: float | None
    elongation: float
    start_force: float
    end_force: float
    _profile: Profile = field(repr=False, compare=False)
    _end_displacements: tuple[float, float] = field(repr=False)
    _misfit: float = field(repr=False)
    # The part of the elongation that is due to yielding. None if the member has no yield stress.
    plastic_elongation: float | None = None

    def force_at(self, x: float) -> float:
        position = self._profile.position(x)
        thin_force, thick_force = (self.start_force, self.end_force)[:: self._profile.sense]
        return thick_force if position == 1 else self._profile.force(thin_force, position)

    @property
    def force_polynomial(self) -> Polynomial:
        """The force as a function of the fraction of the length from the member's start."""
        return self._profile.force_from_start(self._thin_force)

    def stress_at(self, x: float) -> float | None:
        position = self._profile.position(x)
        return None if self.stress is None else self._profile.stress(self._thin_force, position)

    def displacement_at(self, x: float) -> float:
        """A misfit, or a plastic elongation, is spread evenly along the member."""
        profile = self._profile
        position = profile.position(x)
        at_thin_end, at_thick_end = self._end_displacements[:: profile.sense]
        if position == 1:
            return at_thick_end
        even = profile.expansion + self._misfit + (self.plastic_elongation or 0.0)
        change = profile.stretch(self._thin_force, position) + even * position
        return at_thin_end + profile.sense * change

    @property
    def _thin_force(self) -> float:
        return self.start_force if self._profile.sense > 0 else self.end_force


@dataclass(frozen=True)
class GapResult:
    """A wall on `side` (+1 or -1) of a node, and the remaining clearance: 0 if the gap has closed."""

    node: str
    side: int
    clearance: float


@dataclass(frozen=True)
class Solution:
    members: Mapping[str, MemberResult]
    displacements: Mapping[str, float]
    reactions: Mapping[str, float]
    gaps: tuple[GapResult, ...] = ()
    # The solution at each event, if any member has a yield stress.
    history: tuple[State["Solution"], ...] = ()

    @property
    def clearances(self) -> Mapping[str, float]:
        """The clearance at each node with a gap. Between two walls, it is the distance to the nearer."""
        return {
            gap.node: min(other.clearance for other in self.gaps if other.node == gap.node)
            for gap in self.gaps
        }

    def as_dict(self) -> dict[str, dict[str, dict[str, float]]]:
        """What `probgen solve --json` prints."""
        supports = {node: {"reaction": reaction} for node, reaction in self.reactions.items()}
        for node, clearance in self.clearances.items():
            supports[node]["clearance"] = clearance
        return {
            "members": {
                name: {
                    key: number
                    for key in ("force", "stress", "elongation", "plastic_elongation")
                    if (number := getattr(result, key)) is not None
                }
                for name, result in self.members.items()
            },
            "nodes": {node: {"displacement": move} for node, move in self.displacements.items()},
            "supports": supports,
        }
