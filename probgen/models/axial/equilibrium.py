"""The stiffness equations of a structure, solved with its gaps."""

import math
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from probgen.common.errors import InputError
from probgen.models.axial.contact import Contact
from probgen.models.axial.kinematics import Kinematics
from probgen.models.axial.linear import (
    NEGLIGIBLE,
    ONE,
    ZERO,
    Factors,
    Singular,
    Vector,
    add_into,
    as_written,
    dot,
    largest,
)
from probgen.models.axial.structure import Structure
from probgen.models.axial.validation import describe_freedom

# Of the softest member's stiffness: far enough below NEGLIGIBLE to leave no trace in a result.
_TETHER = Decimal("1e-60")
# Play of less than this part of the gaps is the rounding of their sizes.
_PLAY = Decimal("1e-13")


class Spring(NamedTuple):
    """A member and its copies, as the nodes feel them: `stiffness` times (their parting - `slack`)."""

    start: str
    end: str
    stiffness: Decimal
    slack: Decimal


class State(NamedTuple):
    coordinates: Vector
    contact: Contact | None


class Equilibrium:
    """Use inside `linear.ARITHMETIC`."""

    def __init__(
        self, structure: Structure, springs: Sequence[Spring], loads: Sequence[tuple[str, Decimal]]
    ) -> None:
        self._kinematics = kinematics = Kinematics(structure)
        self._structure, self._springs, self._loads = structure, springs, loads
        self.walls = [support for support in structure.supports if support.gap is not None]
        self._reaches = [
            as_written(wall.gap or 0.0) + wall.side * as_written(wall.movement) for wall in self.walls
        ]
        self._partings = [self._parting(spring) for spring in springs]
        self._softest = min(spring.stiffness for spring in springs)
        self._imposed = largest(
            [*self._reaches, *kinematics.held.values(), *(each.slack for each in springs)]
        )
        self._length_scale = max(self._imposed, largest([force for _, force in loads]) / self._softest) or ONE
        self.length_noise = NEGLIGIBLE * self._length_scale
        self.force_noise = self.length_noise * self._softest

        try:
            self._factors = Factors(self._matrix(ZERO), NEGLIGIBLE * self._softest)
            coordinates, self.contact = self._settle({})
        except Singular:
            coordinates, self.contact = self._settle_against_walls()
        if self.contact:
            self.contact.require_unique(self.force_noise)
        self.displacements = {node: dot(motion, coordinates) for node, motion in kinematics.motions.items()}
        self.tensions = [
            spring.stiffness
            * (self.displacements[spring.end] - self.displacements[spring.start] - spring.slack)
            for spring in springs
        ]

    def reactions(self) -> dict[str, Decimal]:
        pushes = self.contact.pushes if self.contact else []
        on_walls = [(wall.node, -wall.side * push) for wall, push in zip(self.walls, pushes, strict=True)]
        unbalanced = self._generalised([*self._loads, *on_walls], self.tensions)
        reactions = {node: -unbalanced.get(index, ZERO) for index, node in self._kinematics.held_at.items()}
        for node, force in on_walls:
            reactions[node] = reactions.get(node, ZERO) + force
        return reactions

    def _parting(self, spring: Spring) -> Vector:
        parting = dict(self._kinematics.motions[spring.end])
        add_into(parting, self._kinematics.motions[spring.start], -ONE)
        return parting

    def _matrix(self, tether: Decimal) -> dict[int, Vector]:
        rows = {index: {index: tether} for index in sorted(self._kinematics.free)}
        for spring, parting in zip(self._springs, self._partings, strict=True):
            free = {index: term for index, term in parting.items() if index in rows}
            for index, term in free.items():
                add_into(rows[index], free, spring.stiffness * term)
        return rows

    def _generalised(self, loads: Sequence[tuple[str, Decimal]], tensions: Sequence[Decimal]) -> Vector:
        """The work that these forces do in a unit move of each coordinate."""
        total: Vector = {}
        for node, force in loads:
            add_into(total, self._kinematics.motions[node], force)
        for parting, tension in zip(self._partings, tensions, strict=True):
            if tension:
                add_into(total, parting, -tension)
        return total

    def _settle(self, tether_pulls: Vector) -> State:
        held = self._kinematics.held
        locked_tensions = [
            spring.stiffness * (dot(parting, held) - spring.slack)
            for spring, parting in zip(self._springs, self._partings, strict=True)
        ]
        forces = self._generalised(self._loads, locked_tensions)
        add_into(forces, tether_pulls, ONE)
        coordinates = self._factors.solve(forces) | held
        if not self.walls:
            return State(coordinates, None)
        approaches = zip(self._reaches, self._approaches, strict=True)
        contact = Contact(
            [wall.node for wall in self.walls],
            [[dot(approach, response) for response in self._responses] for approach in self._approaches],
            [reach - dot(approach, coordinates) for reach, approach in approaches],
            self.length_noise,
            NEGLIGIBLE / max(spring.stiffness for spring in self._springs),
        )
        for push, response in zip(contact.pushes, self._responses, strict=True):
            add_into(coordinates, response, -push)
        return State(coordinates, contact)

    @cached_property
    def _approaches(self) -> list[Vector]:
        """How far each wall's node has moved towards it."""
        motions = self._kinematics.motions
        return [
            {index: wall.side * term for index, term in motions[wall.node].items()} for wall in self.walls
        ]

    @cached_property
    def _responses(self) -> list[Vector]:
        return [self._factors.solve(approach) for approach in self._approaches]

    def _settle_against_walls(self) -> State:
        """For a structure that its supports alone do not hold.

        Vanishingly soft tethers give it one resting place. If walls hold it, tugging the tethers to and fro
        leaves it there; any node that follows them is free.
        """
        tether = _TETHER * self._softest
        self._factors = Factors(self._matrix(tether), ZERO)
        rest = self._settle({})
        play = _PLAY * self._imposed + self.length_noise
        moved = set()
        for tug in (self._length_scale, -self._length_scale):
            # No sum of these sines with rational weights is zero, so no motion is square to the tug.
            pulls = {
                index: tether * (rest.coordinates[index] + tug * Decimal(math.sin(index + 1)))
                for index in self._kinematics.free
            }
            shift = self._settle(pulls).coordinates
            add_into(shift, rest.coordinates, -ONE)
            moved |= {
                node for node, motion in self._kinematics.motions.items() if abs(dot(motion, shift)) > play
            }
        if moved:
            raise InputError(describe_freedom(self._structure, moved))
        return rest
