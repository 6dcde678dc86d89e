"""A straight beam and its solution, in SI.

Forces and deflections are positive upward, and couples and slopes anticlockwise. A bending moment is positive
when it sags, and the shear force is its slope.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from probgen.models.cross_section.geometry import Section
from probgen.models.cross_section.schema import fibre
from probgen.models.diagrams import Diagram


class Segment(NamedTuple):
    """The part of a member between two neighbouring nodes. `start` is on the left."""

    member: str
    start: str
    end: str
    length: float
    rigidity: float
    # The distributed load at each end.
    loads: tuple[float, float]


class Support(NamedTuple):
    node: str
    kind: str
    # Of the support, or of the foot of a spring.
    movement: float = 0.0
    stiffness: float = 0.0


class Load(NamedTuple):
    node: str
    force: float
    moment: float


@dataclass(frozen=True)
class Beam:
    # Both are in order from left to right.
    positions: Mapping[str, float]
    segments: tuple[Segment, ...]
    supports: tuple[Support, ...]
    loads: tuple[Load, ...]
    hinges: tuple[str, ...]
    # Without E and I the beam is uniform. Its forces can then be found, but not its deflections.
    has_rigidity: bool = True
    # The members whose `from` is their right end.
    reversed_members: frozenset[str] = frozenset()
    # The cross-section of the whole beam, if its stresses are wanted.
    section: Section | None = None

    @cached_property
    def members(self) -> dict[str, list[int]]:
        """The numbers of each member's segments."""
        found: dict[str, list[int]] = {}
        for index, segment in enumerate(self.segments):
            found.setdefault(segment.member, []).append(index)
        return found

    @property
    def redundancy(self) -> int:
        """The reactions, less the two equations of equilibrium and one more for each hinge."""
        return sum(1 + (support.kind == "fixed") for support in self.supports) - 2 - len(self.hinges)

    def load_at(self, node: str) -> Load:
        own = [load for load in self.loads if load.node == node]
        return Load(node, math.fsum(it.force for it in own), math.fsum(it.moment for it in own))


@dataclass(frozen=True)
class Solution:
    beam: Beam
    reactions: Mapping[str, float]
    # The couple that each fixed support applies.
    moments: Mapping[str, float]
    # "shear", "moment", "slope" and "deflection".
    diagrams: Mapping[str, Diagram]

    def support_results(self, quantity: str) -> Mapping[str, float]:
        return self.moments if quantity == "moment" else self.reactions

    def member_result(self, member: str, quantity: str) -> float | None:
        """The signed value of greatest size, or the value at the left ("start_") or right ("end_") end."""
        end, _, name = quantity.rpartition("_")
        diagram, spans = self.diagrams[name], self.beam.members[member]
        if name == "deflection" and not self.beam.has_rigidity:
            return None
        if end:
            return diagram.at(spans[0], 0) if end == "start" else diagram.at(spans[-1], 1)
        return diagram.peak(spans).value

    def node_results(self, node: str) -> dict[str, float]:
        """A hinge has a slope on each side, in place of one slope."""
        if not self.beam.has_rigidity:
            return {}
        index = list(self.beam.positions).index(node)
        place = (index, 0) if index < len(self.beam.segments) else (index - 1, 1)
        deflection, slope = (self.diagrams[name].at(*place) for name in ("deflection", "slope"))
        if node in self.beam.hinges:
            left = self.diagrams["slope"].at(index - 1, 1)
            return {"deflection": deflection, "slope_left": left, "slope_right": slope}
        return {"deflection": deflection, "slope": slope}

    def fibre_results(self, section: Section, name: str) -> dict[str, float]:
        found = fibre(section, name)
        return found | self.stresses(section, found["y"], found["Q"], found["width"])

    def stresses(self, section: Section, y: float, first_moment: float, width: float) -> dict[str, float]:
        """At `y` above the neutral axis, where the moment is greatest and where the shear force is."""
        moment, shear = (
            self.diagrams[name].peak().value / section.properties.I_x for name in ("moment", "shear")
        )
        return {
            "bending_stress": 0.0 - moment * y,
            "shear_stress": abs(shear) * first_moment / width if width > section.noise else 0.0,
        }

    def as_dict(self) -> dict[str, dict[str, dict[str, float]]]:
        """What `probgen solve --json` prints."""
        members = {
            member: {
                name: value
                for name in ("shear", "moment", "deflection")
                if (value := self.member_result(member, name)) is not None
            }
            for member in self.beam.members
        }
        supports = {
            node: {"reaction": reaction} | ({"moment": self.moments[node]} if node in self.moments else {})
            for node, reaction in self.reactions.items()
        }
        nodes = {node: self.node_results(node) for node in self.beam.positions}
        results = {"members": members, "nodes": nodes, "supports": supports}
        if section := self.beam.section:
            results["section"] = {"whole": section.properties._asdict()}
            results["fibres"] = {
                name: self.fibre_results(section, name) for name in ("top", "axis", "bottom")
            }
        return results
