"""Checks a solution by substituting it into the equations. It shares no arithmetic with the solver."""

import math

import numpy as np

from probgen.models.axial.solution import MemberResult, Solution
from probgen.models.axial.structure import Member, Pair, RigidBar, Structure
from probgen.models.plasticity import check_history
from probgen.models.residuals import TOLERANCE, require, require_zero

_ROUND_OFF = 1e-12

# A section, as the fractions of the length before and after it. Each is exact near its own end.
Station = tuple[float, float]


def _tanh_sinh_rule(step: float) -> list[tuple[Station, float]]:
    """Quadrature points that cluster at both ends, as a sharp taper needs."""
    rule = []
    for index in range(-round(3.6 / step), round(3.6 / step) + 1):
        growth = math.exp(math.pi * math.sinh(index * step))
        before, after = growth / (1 + growth), 1 / (1 + growth)
        rule.append(((before, after), step * math.pi * math.cosh(index * step) * before * after))
    return rule


_ONE_POINT = [((0.5, 0.5), 1.0)]
_GENTLE_RULE, _SHARP_RULE = _tanh_sinh_rule(1 / 8), _tanh_sinh_rule(1 / 32)


def check_residuals(structure: Structure, solution: Solution) -> None:
    """Raises `CheckError` unless equilibrium, force-deformation and compatibility hold at every event."""
    # An event is found only to within the rounding error of the greatest movement and force on the way.
    states = [state.solution for state in solution.history]
    moves = [abs(it) for state in states for it in state.displacements.values()]
    forces = [abs(it.force) for state in states for it in state.members.values()]
    noise = [_ROUND_OFF / TOLERANCE * max(values, default=0.0) for values in (moves, forces)]
    _check_state(structure.at(1, structure.stages[-1]), solution, *noise)
    for state in solution.history:
        _check_state(structure.at(state.event.imposed, state.event.factor), state.solution, *noise)
    check_history(solution, structure.yield_stresses, structure.stages)


def _check_state(structure: Structure, solution: Solution, noise: float, force_noise: float) -> None:
    for member in structure.members:
        result = solution.members[member.name]
        _check_deformation(member, result, noise)
        parting = [solution.displacements[member.end], -solution.displacements[member.start]]
        require_zero(
            f"compatibility of member '{member.name}'", [*parting, -member.misfit, -result.elongation], noise
        )
    for number, bar in enumerate(structure.rigid_bars, 1):
        for bend in _straightness_weights(bar):
            terms = [weight * solution.displacements[node] for node, weight in bend.items()]
            reach = max(abs(solution.displacements[node]) for node in bend)
            require_zero(f"straightness of rigid_bar {number}", terms, reach + noise)
    _check_supports(structure, solution, noise)
    _check_equilibrium(structure, solution, force_noise)


def _at(pair: Pair, station: Station) -> float:
    return pair[0] * station[1] + pair[1] * station[0]


def _area(member: Member, station: Station) -> float:
    if member.diameter:
        outer, inner = member.diameter, member.inner_diameter or (0.0, 0.0)
        walls = _at((outer[0] - inner[0], outer[1] - inner[1]), station)
        return math.pi / 4 * walls * (walls + 2 * _at(inner, station))
    if member.width and member.thickness:
        return _at(member.width, station) * _at(member.thickness, station)
    return _at(member.area, station) if member.area else 0.0


def _load_between(member: Member, first: Station, last: Station, fraction: float) -> float:
    """The resultant load between two sections. Simpson's rule is exact, as the load is at most quadratic."""
    middle = ((first[0] + last[0]) / 2, (first[1] + last[1]) / 2)
    loads = [
        _at(member.distributed, at) + member.unit_weight * _area(member, at) for at in (first, middle, last)
    ]
    return (loads[0] + 4 * loads[1] + loads[2]) * fraction * (member.length or 0.0) / 6


def _force(member: Member, result: MemberResult, station: Station) -> float:
    """The axial force at a section, from equilibrium of the piece between it and the nearer end."""
    if not member.is_loaded_along:
        return result.start_force
    if station[0] < 0.5:
        return result.start_force - _load_between(member, (0.0, 1.0), station, station[0])
    return result.end_force + _load_between(member, station, (1.0, 0.0), station[1])


def _rule(member: Member) -> list[tuple[Station, float]]:
    if not member.tapers and not member.is_loaded_along:
        return _ONE_POINT
    is_gentle = not member.inner_diameter and all(max(pair) < 10 * min(pair) for pair in member.tapers)
    return _GENTLE_RULE if is_gentle else _SHARP_RULE


def _check_deformation(member: Member, result: MemberResult, noise: float) -> None:
    name, length, rule = f"member '{member.name}'", member.length or 0.0, _rule(member)
    carried = _load_between(member, (0.0, 1.0), (1.0, 0.0), 1.0) if member.is_loaded_along else 0.0
    forces = [_force(member, result, station) for station, _ in rule]
    require_zero(
        f"equilibrium of {name}", [result.start_force, -carried, -result.end_force], abs(result.force)
    )
    _check_greatest(f"the greatest force in {name}", result.force, forces)
    if member.stiffness:
        stretches = [result.start_force / member.stiffness]
    else:
        stresses = [force / _area(member, station) for force, (station, _) in zip(forces, rule, strict=True)]
        _check_greatest(f"the greatest stress in {name}", result.stress or 0.0, stresses)
        flexibility = length / (member.E or 0.0)
        stretches = [
            stress * weight * flexibility for stress, (_, weight) in zip(stresses, rule, strict=True)
        ]
    expansion = member.alpha * member.temperature_change * length
    require_zero(
        f"force and deformation in {name}",
        [*stretches, expansion, result.plastic_elongation or 0.0, -result.elongation],
        noise,
    )


def _check_greatest(what: str, claimed: float, samples: list[float]) -> None:
    """No sample may exceed the claimed maximum, and one must be as near it as their spacing allows."""
    sign = math.copysign(1.0, claimed)
    nearest = max(range(len(samples)), key=lambda index: sign * samples[index])
    neighbours = samples[max(nearest - 1, 0) : nearest + 2]
    allowance = max(neighbours) - min(neighbours) + TOLERANCE * abs(claimed)
    require(what, max(map(abs, samples)) <= abs(claimed) * (1 + TOLERANCE))
    require(what, abs(claimed - samples[nearest]) <= allowance)


def _check_supports(structure: Structure, solution: Solution, noise: float) -> None:
    clearances = {(gap.node, gap.side): gap.clearance for gap in solution.gaps}
    for support in structure.supports:
        what = f"the support at '{support.node}'"
        terms = [support.movement, -solution.displacements[support.node]]
        if support.gap is None:
            require_zero(what, terms)
            continue
        clearance = clearances[support.node, support.side]
        require_zero(what, [*terms, support.side * support.gap, -support.side * clearance], noise)
        reaction = solution.reactions[support.node]
        pushing_side = -1 if reaction > 0 else 1
        require(what, clearance >= 0 and (not reaction or clearances.get((support.node, pushing_side)) == 0))


def _straightness_weights(bar: RigidBar) -> list[dict[str, float]]:
    """For each inner node, weights on it and the two end nodes.

    The weighted sum of displacements is zero if the bar is straight. Read as forces, the weights are in
    equilibrium.
    """
    (first, start), *between, (last, end) = sorted(bar.nodes, key=lambda entry: entry[1])
    span = end - start
    return [{node: 1.0, first: (at - end) / span, last: (start - at) / span} for node, at in between]


def _check_equilibrium(structure: Structure, solution: Solution, noise: float) -> None:
    forces: dict[str, list[float]] = {node: [solution.reactions.get(node, 0.0)] for node in structure.nodes}
    for load in structure.loads:
        forces[load.node].append(load.force)
    # The force at one end of a loaded member is a difference, so it has the rounding error of the other end.
    round_off = dict.fromkeys(structure.nodes, 0.0)
    for member in structure.members:
        result = solution.members[member.name]
        for node, force in ((member.start, result.start_force), (member.end, -result.end_force)):
            forces[node].append(member.count * force)
            round_off[node] += _ROUND_OFF * member.count * abs(result.start_force - result.end_force)
    bends = [bend for bar in structure.rigid_bars for bend in _straightness_weights(bar)]
    on_bars = {node: forces.pop(node) for node in dict.fromkeys(node for bend in bends for node in bend)}
    for node, terms in forces.items():
        require_zero(f"equilibrium of node '{node}'", terms, round_off[node] / TOLERANCE + noise)
    if bends:
        carried = np.array([[bend.get(node, 0.0) for bend in bends] for node in on_bars])
        applied = np.array([sum(terms) for terms in on_bars.values()])
        unbalanced = applied - carried @ np.linalg.lstsq(carried, applied, rcond=1e-12)[0]
        scale = sum(abs(term) for terms in on_bars.values() for term in terms)
        require_zero("equilibrium of the rigid bars", [float(abs(unbalanced).max())], scale + noise)
