"""Solves an axial structure with the shared stiffness method. It knows nothing of templates."""

import math
from collections.abc import Mapping

from probgen.common.errors import InputError
from probgen.models import stiffness
from probgen.models.axial.profiles import Profile
from probgen.models.axial.solution import GapResult, MemberResult, Solution
from probgen.models.axial.structure import Member, RigidBar, Structure, Support
from probgen.models.axial.validation import describe_freedom, validate
from probgen.models.stiffness import Response, Restraint, Row, Spring, System
from probgen.models.validation import check_stiffnesses


def solve_structure(structure: Structure) -> Solution:
    """Raises `InputError` for a structure that is invalid or free to move."""
    validate(structure)
    number = {node: index for index, node in enumerate(structure.nodes)}
    elements = [_Element(member) for member in structure.members]
    check_stiffnesses(
        [member.name for member in structure.members], [element.stiffness for element in elements]
    )
    loads = [(load.node, load.force) for load in structure.loads]
    loads += [element.carried_load for element in elements if element.gain]
    fixed = [support for support in structure.supports if support.gap is None]
    walls = [support for support in structure.supports if support.gap is not None]
    system = System(
        len(number),
        springs=[element.spring(number) for element in elements],
        supports=[Restraint({number[support.node]: 1.0}, support.movement) for support in fixed],
        loads=[(number[node], force) for node, force in loads],
        constraints=[row for bar in structure.rigid_bars for row in _straightness(bar, number)],
        stops=[_stop(wall, number) for wall in walls],
    )
    response = _response(system, structure, fixed, walls)
    displacements = dict(zip(number, response.displacements, strict=True))
    reactions = dict.fromkeys((support.node for support in structure.supports), 0.0)
    reactions.update(zip((support.node for support in fixed), response.reactions, strict=True))
    for wall, push in zip(walls, response.pushes, strict=True):
        reactions[wall.node] -= wall.side * push
    springs = zip(elements, response.spring_forces, response.deformations, strict=True)
    gaps = zip(walls, response.clearances, strict=True)
    return Solution(
        {each.member.name: each.result(force, value, displacements) for each, force, value in springs},
        displacements,
        reactions,
        tuple(GapResult(wall.node, wall.side, clearance) for wall, clearance in gaps),
    )


def _straightness(bar: RigidBar, number: Mapping[str, int]) -> list[Row]:
    """Each inner node of a rigid bar stays on the line between its two outer nodes."""
    (first, start), *inner, (last, end) = sorted(bar.nodes, key=lambda entry: entry[1])
    span = end - start
    return [
        {
            number[node]: 1.0,
            number[first]: _sum(offset, -end) / span,
            number[last]: _sum(start, -offset) / span,
        }
        for node, offset in inner
    ]


def _stop(wall: Support, number: Mapping[str, int]) -> Restraint:
    return Restraint({number[wall.node]: wall.side}, _sum(wall.gap or 0.0, wall.side * wall.movement))


def _response(system: System, structure: Structure, fixed: list[Support], walls: list[Support]) -> Response:
    try:
        return stiffness.solve(system)
    except stiffness.Mechanism as error:
        message = describe_freedom(structure, {structure.nodes[index] for index in error.free})
    except stiffness.RedundantSupport as error:
        others = ", ".join(f"'{fixed[index].node}'" for index in error.weights)
        message = (
            f"support at '{fixed[error.index].node}': "
            f"a rigid bar and the supports at {others} already fix this"
            " node, so the reactions cannot be found. Remove a support, or replace it with a spring."
        )
    except stiffness.RedundantStops as error:
        names = ", ".join(f"'{walls[index].node}'" for index in error.indices)
        message = (
            f"supports at {names}: gap: a rigid bar touches so many walls that their reactions"
            " cannot be found. Change a gap, or put a spring between the bar and a wall."
        )
    except stiffness.ViolatedStop as error:
        node = walls[error.index].node
        message = f"support at '{node}': gap: the supports' movement forces this node through its wall."
        message += " Widen the gap, or reduce the movement."
    raise InputError(message)


class _Element:
    """A member as an equivalent spring that carries the force at its thin end.

    The resultant of its distributed load is applied at its thick end.
    """

    def __init__(self, member: Member) -> None:
        self.member = member
        self.profile = profile = Profile(member)
        self.stiffness = profile.stiffness * member.count
        # The force at the thick end less that at the thin end, and the stretch that this causes.
        self.gain = profile.force(0.0, 1.0) if member.is_loaded_along else 0.0
        self.own_stretch = profile.stretch(0.0, 1.0)

    def spring(self, number: Mapping[str, int]) -> Spring:
        rest = _sum(self.member.misfit, self.profile.expansion, self.own_stretch)
        return Spring({number[self.member.end]: 1.0, number[self.member.start]: -1.0}, self.stiffness, rest)

    @property
    def carried_load(self) -> tuple[str, float]:
        thick_end = self.member.end if self.profile.sense > 0 else self.member.start
        return thick_end, -self.profile.sense * self.gain * self.member.count

    def result(
        self, total_force: float, deformation: float, displacements: Mapping[str, float]
    ) -> MemberResult:
        member, profile = self.member, self.profile
        thin_force = total_force / member.count
        start_force, end_force = (thin_force, _sum(thin_force, self.gain))[:: profile.sense]
        # Both sums are the elongation. The one with the smaller terms has the smaller rounding error.
        elongations = (
            (total_force / self.stiffness, profile.expansion, self.own_stretch),
            (deformation, -member.misfit),
        )
        return MemberResult(
            _greatest([start_force, end_force, *profile.inner_forces(thin_force)]),
            None if member.stiffness else _greatest(profile.peak_stresses(thin_force)),
            _sum(*min(elongations, key=lambda terms: sum(map(abs, terms)))),
            start_force,
            end_force,
            profile,
            (displacements[member.start], displacements[member.end]),
            member.misfit,
        )


def _sum(*terms: float) -> float:
    """Exactly zero if the terms cancel to within rounding error."""
    total = math.fsum(terms)
    return total if abs(total) > 1e-13 * sum(map(abs, terms)) else 0.0


def _greatest(values: list[float]) -> float:
    """The value of greatest size. Tension wins a tie, so that rounding never decides the sign."""
    highest, lowest = max(values), min(values)
    return (highest if highest >= -lowest * (1 - 1e-12) else lowest) + 0.0
