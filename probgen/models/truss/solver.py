"""Solves a truss with the shared stiffness method. It knows nothing of templates."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from probgen.common.errors import InputError
from probgen.models import plasticity, stiffness
from probgen.models.stiffness import Restraint, Spring, System
from probgen.models.truss.structure import Member, MemberResult, Solution, Truss
from probgen.models.validation import check_stiffnesses, listed


def solve_truss(truss: Truss) -> Solution:
    """Raises `InputError` for a truss that is a mechanism, or that collapses."""
    names = [member.name for member in truss.members]
    check_stiffnesses(names, [_stiffness(truss, member) for member in truss.members])
    try:
        if not any(truss.yield_stresses.values()):
            return _solution(truss.at(1, truss.stages[-1]), [0.0] * len(names))
        limits = {it.name: it.count * (it.area or 1) * (it.yield_stress or math.inf) for it in truss.members}
        history = tuple(
            plasticity.State(event, _solution(truss.at(event.imposed, event.factor), event.plastic))
            for event in plasticity.events(lambda *shares: _system(truss.at(*shares)), limits, truss.stages)
        )
    except stiffness.Mechanism as error:
        raise InputError(_describe_mechanism(truss, error.free)) from None
    return replace(history[-1].solution, history=history)


def _stiffness(truss: Truss, member: Member) -> float:
    """Of all its copies together."""
    return member.count * (member.stiffness or (member.E or 0) * (member.area or 0) / truss.length(member))


def _expansion(truss: Truss, member: Member) -> float:
    return member.alpha * member.temperature_change * truss.length(member)


def _system(truss: Truss, plastic: Sequence[float] = ()) -> System:
    """The joint with number j has the degrees of freedom 2j, along x, and 2j + 1."""
    first = {joint: 2 * number for number, joint in enumerate(truss.joints)}
    springs = []
    for member, yielded in zip(truss.members, plastic or [0.0] * len(truss.members), strict=True):
        span, length = truss.span(member.start, member.end), truss.length(member)
        row = {
            first[joint] + axis: sign * span[axis] / length
            for joint, sign in ((member.start, -1), (member.end, 1))
            for axis in (0, 1)
            if span[axis]
        }
        rest = stiffness.exact_sum(member.misfit, _expansion(truss, member), yielded)
        springs.append(Spring(row, _stiffness(truss, member), rest))
    return System(
        2 * len(first),
        springs,
        [
            Restraint({first[it.node] + axis: 1.0}, it.movement[axis])
            for it in truss.supports
            for axis in it.axes
        ],
        [(first[load.node] + axis, load.force[axis]) for load in truss.loads for axis in (0, 1)],
    )


def _solution(truss: Truss, plastic: Sequence[float]) -> Solution:
    response = stiffness.solve(_system(truss, plastic))
    members = {}
    for member, total, yielded in zip(truss.members, response.spring_forces, plastic, strict=True):
        force = total / member.count
        members[member.name] = MemberResult(
            force,
            force / member.area if member.area else None,
            stiffness.exact_sum(total / _stiffness(truss, member), _expansion(truss, member), yielded),
            yielded if member.yield_stress else None,
        )
    moved, reactions = response.displacements, dict(zip(truss.held, response.reactions, strict=True))
    return Solution(
        members,
        dict(zip(truss.joints, zip(moved[::2], moved[1::2], strict=True), strict=True)),
        {
            it.node: (reactions.get((it.node, 0), 0.0), reactions.get((it.node, 1), 0.0))
            for it in truss.supports
        },
    )


def _describe_mechanism(truss: Truss, free: Collection[int]) -> str:
    ways = {(True, False): " (along x)", (False, True): " (along y)", (True, True): ""}
    moving = [
        f"'{joint}'{ways[axes]}"
        for number, joint in enumerate(truss.joints)
        if any(axes := (2 * number in free, 2 * number + 1 in free))
    ]
    if len(truss.held) < 3:
        advice = "Its supports must hold it in at least three ways, as a pin and a roller do."
    elif truss.redundancy < 0:
        advice = (
            f"Its {len(truss.joints)} joints need {2 * len(truss.joints)} members and reactions, and it has"
            f" {len(truss.members) + len(truss.held)}. Add a member or a support."
        )
    else:
        advice = (
            "Look for a panel with no diagonal, a joint whose members lie on one line, or reactions that are"
            " all parallel or meet at one point."
        )
    return (
        f"the truss is a mechanism: {'joints' if len(moving) > 1 else 'joint'} {listed(moving)} can move"
        f" while no member changes its length. {advice}"
    )
