"""Solves shafts with the shared stiffness method, and checks a solution by substituting it back."""

import math
from collections.abc import Collection

from probgen.common.errors import InputError
from probgen.models import stiffness
from probgen.models.residuals import require_zero
from probgen.models.stiffness import Restraint, Spring, System
from probgen.models.torsion.structure import MemberResult, Shafts, Solution
from probgen.models.validation import check_stiffnesses, listed


def solve_shafts(shafts: Shafts) -> Solution:
    """Raises `InputError` if anything is free to turn, or if the force between two gears cannot be found."""
    members, index = shafts.members, {node: number for number, node in enumerate(shafts.nodes)}
    check_stiffnesses([it.name for it in members], [it.stiffness for it in members])
    # Two gears roll on each other. As a restraint, that has the force between their teeth as its reaction.
    rows = [*({node: 1.0} for node in shafts.supports), *shafts.gears]
    system = System(
        len(index),
        [Spring({index[it.start]: -1.0, index[it.end]: 1.0}, it.stiffness) for it in members],
        [Restraint({index[node]: factor for node, factor in row.items()}) for row in rows],
        [(index[load.node], load.torque) for load in shafts.loads],
    )
    try:
        response = stiffness.solve(system)
    except stiffness.Mechanism as error:
        raise InputError(_describe_mechanism(shafts, error.free)) from None
    except stiffness.RedundantSupport as error:
        first, second = rows[error.index]
        raise InputError(
            f"gears {error.index - len(shafts.supports) + 1}: supports or other gears already fix how"
            f" '{first}' and '{second}' turn, so the force between their teeth cannot be found. Remove a"
            " support or a pair of gears."
        ) from None
    held = len(shafts.supports)
    return Solution(
        {
            it.name: MemberResult(torque, torque * it.diameter / 2 / it.polar_moment, twist)
            for it, torque, twist in zip(members, response.spring_forces, response.deformations, strict=True)
        },
        dict(zip(index, response.displacements, strict=True)),
        dict(zip(shafts.supports, response.reactions[:held], strict=True)),
        dict(zip(map(tuple, shafts.gears), response.reactions[held:], strict=True)),
    )


def _describe_mechanism(shafts: Shafts, free: Collection[int]) -> str:
    nodes = [node for number, node in enumerate(shafts.nodes) if number in free]
    members = [f"'{member.name}'" for member in shafts.members if member.start in nodes]
    owners = f", with {'members' if members[1:] else 'member'} {listed(members)}," if members else ""
    return (
        f"nodes {listed([f'{node!r}' for node in nodes])}{owners} can turn freely, because no support holds"
        " them. Add a [[support]] at one of these nodes. If the shaft runs in bearings and its torques"
        " balance, that support carries nothing, and rotations are measured from it."
    )


def check_residuals(shafts: Shafts, solution: Solution) -> None:
    """Raises `CheckError` unless every equation holds. It shares no arithmetic with the solver."""
    turned = solution.rotations
    torques = {node: [solution.reactions.get(node, 0.0)] for node in shafts.nodes}
    for load in shafts.loads:
        torques[load.node].append(load.torque)
    for member in shafts.members:
        result, name = solution.members[member.name], f"member '{member.name}'"
        radius, bore = member.diameter / 2, member.inner_diameter / 2
        # The stress grows in proportion to the radius. These are its moments within each of the two radii.
        moments = [math.pi / 2 * result.shear_stress / radius * size**4 for size in (radius, bore)]
        require_zero(f"the stress in {name}", [moments[0], -moments[1], -result.torque])
        strain = result.twist * radius / member.length
        require_zero(f"Hooke's law in {name}", [member.G * strain, -result.shear_stress])
        require_zero(f"compatibility of {name}", [turned[member.start], result.twist, -turned[member.end]])
        torques[member.start].append(result.torque)
        torques[member.end].append(-result.torque)
    for pair in shafts.gears:
        arcs = [radius * turned[node] for node, radius in pair.items()]
        require_zero(f"the gears {' and '.join(pair)}", arcs)
        for node, radius in pair.items():
            torques[node].append(radius * solution.tooth_forces[tuple(pair)])
    for node in shafts.supports:
        require_zero(f"the support at '{node}'", [turned[node]])
    # A torque that should be zero keeps a rounding error in proportion to the largest.
    floor = 1e-3 * max(abs(torque) for each in torques.values() for torque in each)
    for node, each in torques.items():
        require_zero(f"equilibrium of node '{node}'", each, floor)
