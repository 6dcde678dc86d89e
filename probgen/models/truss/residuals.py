"""Checks a solution by substituting it into the equations. It shares no arithmetic with the solver."""

import cmath

from probgen.models.plasticity import check_history
from probgen.models.residuals import require_zero
from probgen.models.truss.structure import AXES, Solution, Truss

# Results that should be zero keep a rounding error in proportion to the largest of their kind.
_FLOOR = 1e-3


def check_residuals(truss: Truss, solution: Solution) -> None:
    """Raises `CheckError` unless equilibrium, force-deformation and compatibility hold at every event."""
    _check_state(truss, solution, 1, truss.stages[-1])
    for state in solution.history:
        _check_state(truss, state.solution, state.event.imposed, state.event.factor)
    check_history(solution, truss.yield_stresses, truss.stages)


def _check_state(truss: Truss, solution: Solution, imposed: float, factor: float) -> None:
    """Vectors are complex numbers here."""
    moved = {joint: complex(*vector) for joint, vector in solution.displacements.items()}
    reach = _FLOOR * max(map(abs, moved.values()))
    forces = {joint: [complex(*solution.reactions.get(joint, (0, 0)))] for joint in truss.joints}
    for load in truss.loads:
        forces[load.node].append(factor * complex(*load.force))
    for member in truss.members:
        result, name = solution.members[member.name], f"member '{member.name}'"
        length, angle = cmath.polar(complex(*truss.joints[member.end]) - complex(*truss.joints[member.start]))
        forces[member.start].append(cmath.rect(member.count * result.force, angle))
        forces[member.end].append(cmath.rect(-member.count * result.force, angle))
        if member.stiffness:
            stretch = result.force / member.stiffness
        else:
            require_zero(f"the stress in {name}", [(result.stress or 0) * (member.area or 0), -result.force])
            stretch = (result.stress or 0) / (member.E or 0) * length
        expansion = imposed * member.temperature_change * member.alpha * length
        parts = [stretch, expansion, result.plastic_elongation or 0]
        require_zero(f"force and deformation in {name}", [*parts, -result.elongation])
        start, end = ((moved[joint] * cmath.rect(1, -angle)).real for joint in (member.start, member.end))
        terms = [start, imposed * member.misfit, result.elongation, -end]
        require_zero(f"compatibility of {name}", terms, reach + sum(map(abs, parts)))
    for support in truss.supports:
        for axis, letter in enumerate(AXES):
            held = [imposed * support.movement[axis], -solution.displacements[support.node][axis]]
            free = [solution.reactions[support.node][axis]]
            require_zero(f"the support at '{support.node}'", held if letter in support.holds else free)
    largest = _FLOOR * max(abs(force) for each in forces.values() for force in each)
    for joint, each in forces.items():
        require_zero(f"equilibrium of joint '{joint}'", [abs(sum(each))], largest + sum(map(abs, each)))
