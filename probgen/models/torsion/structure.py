"""Parallel shafts and their solution, in SI. Torques and rotations follow the right-hand rule about +x."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Member:
    name: str
    start: str
    end: str
    length: float
    G: float
    diameter: float
    inner_diameter: float = 0.0

    @property
    def polar_moment(self) -> float:
        outer, inner = self.diameter, self.inner_diameter
        return math.pi / 32 * (outer - inner) * (outer + inner) * (outer**2 + inner**2)

    @property
    def stiffness(self) -> float:
        return self.G * self.polar_moment / self.length


@dataclass(frozen=True)
class Load:
    node: str
    torque: float


@dataclass(frozen=True)
class Shafts:
    members: tuple[Member, ...]
    # The nodes that cannot turn.
    supports: tuple[str, ...] = ()
    loads: tuple[Load, ...] = ()
    # For each pair of gears, the radius at each of its two nodes.
    gears: tuple[Mapping[str, float], ...] = ()

    @property
    def nodes(self) -> list[str]:
        ends = (node for member in self.members for node in (member.start, member.end))
        return list(dict.fromkeys([*ends, *(node for pair in self.gears for node in pair)]))

    @property
    def redundancy(self) -> int:
        """The unknown torques and tooth forces, less the equations of equilibrium."""
        return len(self.members) + len(self.supports) + len(self.gears) - len(self.nodes)

    def load_at(self, node: str) -> float:
        return math.fsum(load.torque for load in self.loads if load.node == node)


def joined(node: str, links: Iterable[Iterable[str]]) -> set[str]:
    """The nodes that can be reached from `node` through these pairs of nodes."""
    found, pairs = {node}, [set(link) for link in links]
    while more := [pair for pair in pairs if pair & found and not pair <= found]:
        found.update(*more)
    return found


@dataclass(frozen=True)
class MemberResult:
    """All three are positive if the member's `to` end turns further about +x than its `from` end."""

    torque: float
    # At the outer surface.
    shear_stress: float
    twist: float


@dataclass(frozen=True)
class Solution:
    members: Mapping[str, MemberResult]
    rotations: Mapping[str, float]
    reactions: Mapping[str, float]
    # By the nodes of each pair of gears. The torque on either gear is this force times its radius.
    tooth_forces: Mapping[tuple[str, ...], float]

    def as_dict(self) -> dict[str, dict[str, dict[str, float]]]:
        """What `probgen solve --json` prints."""
        gears = {"-".join(pair): {"force": force} for pair, force in self.tooth_forces.items()}
        return {
            "members": {name: dict(vars(result)) for name, result in self.members.items()},
            "nodes": {node: {"rotation": rotation} for node, rotation in self.rotations.items()},
            "supports": {node: {"reaction": reaction} for node, reaction in self.reactions.items()},
        } | ({"gears": gears} if gears else {})
