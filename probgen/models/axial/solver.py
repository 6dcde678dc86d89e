"""Solves an axial structure with the shared stiffness method. It knows nothing of templates."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import repeat

from probgen.common.errors import InputError
from probgen.models import plasticity, stiffness
from probgen.models.axial.profiles import Profile, area_factors
from probgen.models.axial.solution import GapResult, MemberResult, Solution
from probgen.models.axial.structure import Member, RigidBar, Structure, Support
from probgen.models.axial.validation import describe_freedom, validate
from probgen.models.stiffness import Restraint, Row, Spring, System, exact_sum
from probgen.models.validation import check_stiffnesses


def solve_structure(structure: Structure) -> Solution:
    """Raises `InputError` for a structure that is invalid or free to move, or that collapses."""
    validate(structure)
    with _explained(structure):
        if not any(structure.yield_stresses.values()):
            return _solution(structure.at(1, structure.stages[-1]))
        limits = {member.name: _yield_force(member) for member in structure.members}
        events = plasticity.events(
            lambda *shares: _system(structure.at(*shares))[0], limits, structure.stages
        )
        history = tuple(
            plasticity.State(event, _solution(structure.at(event.imposed, event.factor), event.plastic))
            for event in events
        )
    return replace(history[-1].solution, history=history)


def _yield_force(member: Member) -> float:
    """A tapered member yields at its thinner end. One that ends in a point carries no force."""
    first, second = area_factors(member)
    return (
        member.count * (member.yield_stress or 0) * min(first[0] * second[0], first[1] * second[1])
        or math.inf
    )


def _fixed_and_walls(structure: Structure) -> tuple[list[Support], list[Support]]:
    fixed = [support for support in structure.supports if support.gap is None]
    return fixed, [support for support in structure.supports if support.gap is not None]


def _system(structure: Structure, plastic: Sequence[float] = ()) -> tuple[System, list["_Element"]]:
    number = {node: index for index, node in enumerate(structure.nodes)}
    elements = list(map(_Element, structure.members, plastic or repeat(0.0)))
    check_stiffnesses([member.name for member in structure.members], [each.stiffness for each in elements])
    loads = [(load.node, load.force) for load in structure.loads]
    loads += [element.carried_load for element in elements if element.gain]
    fixed, walls = _fixed_and_walls(structure)
    system = System(
        len(number),
        springs=[element.spring(number) for element in elements],
        supports=[Restraint({number[support.node]: 1.0}, support.movement) for support in fixed],
        loads=[(number[node], force) for node, force in loads],
        constraints=[row for bar in structure.rigid_bars for row in _straightness(bar, number)],
        stops=[_stop(wall, number) for wall in walls],
    )
    return system, elements


def _solution(structure: Structure, plastic: Sequence[float] = ()) -> Solution:
    system, elements = _system(structure, plastic)
    response = stiffness.solve(system)
    fixed, walls = _fixed_and_walls(structure)
    displacements = dict(zip(structure.nodes, response.displacements, strict=True))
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
            number[first]: exact_sum(offset, -end) / span,
            number[last]: exact_sum(start, -offset) / span,
        }
        for node, offset in inner
    ]


def _stop(wall: Support, number: Mapping[str, int]) -> Restraint:
    return Restraint({number[wall.node]: wall.side}, exact_sum(wall.gap or 0.0, wall.side * wall.movement))


@contextmanager
def _explained(structure: Structure) -> Iterator[None]:
    """Turns the exceptions of the stiffness core into messages."""
    fixed, walls = _fixed_and_walls(structure)
    try:
        yield
        return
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

    def __init__(self, member: Member, plastic: float) -> None:
        self.member, self.plastic = member, plastic
        self.profile = profile = Profile(member)
        self.stiffness = profile.stiffness * member.count
        # The force at the thick end less that at the thin end, and the stretch that this causes.
        self.gain = profile.force(0.0, 1.0) if member.is_loaded_along else 0.0
        self.own_stretch = profile.stretch(0.0, 1.0)

    def spring(self, number: Mapping[str, int]) -> Spring:
        rest = exact_sum(self.member.misfit, self.profile.expansion, self.own_stretch, self.plastic)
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
        start_force, end_force = (thin_force, exact_sum(thin_force, self.gain))[:: profile.sense]
        # Both sums are the elongation. The one with the smaller terms has the smaller rounding error.
        elongations = (
            (total_force / self.stiffness, profile.expansion, self.own_stretch, self.plastic),
            (deformation, -member.misfit),
        )
        return MemberResult(
            _greatest([start_force, end_force, *profile.inner_forces(thin_force)]),
            None if member.stiffness else _greatest(profile.peak_stresses(thin_force)),
            exact_sum(*min(elongations, key=lambda terms: sum(map(abs, terms)))),
            start_force,
            end_force,
            profile,
            (displacements[member.start], displacements[member.end]),
            member.misfit,
            self.plastic if member.yield_stress else None,
        )


def _greatest(values: list[float]) -> float:
    """The value of greatest size. Tension wins a tie, so that rounding never decides the sign."""
    highest, lowest = max(values), min(values)
    return (highest if highest >= -lowest * (1 - 1e-12) else lowest) + 0.0
