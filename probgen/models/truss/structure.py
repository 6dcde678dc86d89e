"""A plane truss and its solution, in SI. x is to the right and y is up. Tension is positive."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from probgen.models.plasticity import State

Vector = tuple[float, float]
AXES = "xy"


@dataclass(frozen=True)
class Member:
    """A bar with `E` and an `area`, or a spring with a `stiffness`."""

    name: str
    start: str
    end: str
    E: float | None = None
    area: float | None = None
    stiffness: float | None = None
    count: int = 1
    alpha: float = 0.0
    temperature_change: float = 0.0
    misfit: float = 0.0
    yield_stress: float | None = None

    def other_end(self, joint: str) -> str:
        return self.end if joint == self.start else self.start


@dataclass(frozen=True)
class Support:
    """Fixes its joint's displacement at `movement`, along the axes that it `holds`."""

    node: str
    holds: str = AXES
    movement: Vector = (0.0, 0.0)

    @property
    def axes(self) -> list[int]:
        return [AXES.index(letter) for letter in self.holds]


@dataclass(frozen=True)
class Load:
    node: str
    force: Vector


@dataclass(frozen=True)
class Truss:
    joints: Mapping[str, Vector]
    members: tuple[Member, ...]
    supports: tuple[Support, ...] = ()
    loads: tuple[Load, ...] = ()
    stages: tuple[float, ...] = (1.0,)

    def span(self, start: str, end: str) -> Vector:
        """The vector between two joints. A part that is only rounding error, as cos 90° is, is zero."""
        (x0, y0), (x1, y1) = self.joints[start], self.joints[end]
        noise = 1e-14 * max(map(abs, (x0, y0, x1, y1)))
        return (x1 - x0) * (abs(x1 - x0) > noise), (y1 - y0) * (abs(y1 - y0) > noise)

    def length(self, member: Member) -> float:
        return math.hypot(*self.span(member.start, member.end))

    def members_at(self, joint: str) -> list[Member]:
        return [member for member in self.members if joint in (member.start, member.end)]

    def load_at(self, joint: str) -> Vector:
        x, y = (math.fsum(it.force[axis] for it in self.loads if it.node == joint) for axis in (0, 1))
        return x, y

    @property
    def held(self) -> list[tuple[str, int]]:
        """The joint and the axis of each reaction."""
        return [(support.node, axis) for support in self.supports for axis in support.axes]

    @property
    def redundancy(self) -> int:
        """The unknown forces less the equations of equilibrium."""
        return len(self.members) + len(self.held) - 2 * len(self.joints)

    @property
    def yield_stresses(self) -> dict[str, float | None]:
        return {member.name: member.yield_stress for member in self.members}

    def at(self, imposed: float, factor: float) -> "Truss":
        """The truss with this share of its heat, misfit and support movement, and its loads scaled."""
        return Truss(
            self.joints,
            tuple(
                replace(it, temperature_change=imposed * it.temperature_change, misfit=imposed * it.misfit)
                for it in self.members
            ),
            tuple(replace(it, movement=_scaled(it.movement, imposed)) for it in self.supports),
            tuple(Load(it.node, _scaled(it.force, factor)) for it in self.loads),
        )


def _scaled(vector: Vector, factor: float) -> Vector:
    return vector[0] * factor, vector[1] * factor


@dataclass(frozen=True)
class MemberResult:
    """One of a member's `count` copies. A spring has no stress."""

    force: float
    stress: float | None
    elongation: float
    # The part of the elongation that is due to yielding. None if the member has no yield stress.
    plastic_elongation: float | None = None


@dataclass(frozen=True)
class Solution:
    members: Mapping[str, MemberResult]
    displacements: Mapping[str, Vector]
    reactions: Mapping[str, Vector]
    # The solution at each event, if any member has a yield stress.
    history: tuple[State["Solution"], ...] = ()

    def as_dict(self) -> dict[str, dict[str, dict[str, float]]]:
        """What `probgen solve --json` prints."""
        return {
            "members": {
                name: {key: number for key, number in vars(result).items() if number is not None}
                for name, result in self.members.items()
            },
            "nodes": {joint: {"dx": dx, "dy": dy} for joint, (dx, dy) in self.displacements.items()},
            "supports": {joint: {"fx": fx, "fy": fy} for joint, (fx, fy) in self.reactions.items()},
        }
