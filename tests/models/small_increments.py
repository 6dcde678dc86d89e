"""Elastic, perfectly plastic bars, solved in many small increments. It shares no code with probgen's solver.

Each increment minimises the energy by Newton's method, with the bars' forces cut off at their limits. A wall
or a rigid bar is a very stiff spring.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

_STIFF = 1e14


@dataclass
class Spring:
    """Its force is `stiffness` times (the sum of `row` times the displacements, less `rest` and `gap`)."""

    row: dict
    stiffness: float
    # The part of its free length that heat, misfit or a moving support imposes.
    rest: float = 0.0
    limit: float = math.inf
    # A wall's distance. A wall only pushes.
    gap: float | None = None


def of_truss(truss):
    springs = []
    for it in truss.members:
        span = np.subtract(truss.joints[it.end], truss.joints[it.start])
        length = math.hypot(*span)
        ends = ((it.start, -1), (it.end, 1))
        row = {(joint, axis): sign * span[axis] / length for joint, sign in ends for axis in (0, 1)}
        springs.append(_member(it, row, length, it.area))
    for it in truss.supports:
        springs += [Spring({(it.node, axis): 1}, _STIFF, it.movement[axis]) for axis in it.axes]
    return springs, [((it.node, axis), it.force[axis]) for it in truss.loads for axis in (0, 1)]


def of_axial(structure):
    springs = [
        _member(it, {it.start: -1, it.end: 1}, it.length or 0, it.area and it.area[0])
        for it in structure.members
    ]
    for it in structure.supports:
        springs.append(Spring({it.node: it.side}, _STIFF, it.side * it.movement, gap=it.gap))
    for bar in structure.rigid_bars:
        (a, x_a), (b, x_b), *others = bar.nodes
        for node, x in others:
            springs.append(Spring({node: 1, a: (x - x_b) / (x_b - x_a), b: (x_a - x) / (x_b - x_a)}, _STIFF))
    return springs, [(it.node, it.force) for it in structure.loads]


def _member(member, row, length, area):
    return Spring(
        row,
        member.count * (member.stiffness or member.E * area / length),
        member.misfit + member.alpha * member.temperature_change * length,
        member.count * member.yield_stress * area if member.yield_stress else math.inf,
    )


def follow(springs, loads, stages, increments):
    """The springs' forces and the displacements after the last stage, or None if the structure collapses."""
    names = list(dict.fromkeys(name for it in springs for name in it.row))
    rows = np.array([[it.row.get(name, 0.0) for name in names] for it in springs])
    load = np.array([sum(force for at, force in loads if at == name) for name in names], dtype=float)
    k, rest = (np.array([getattr(it, key) for it in springs]) for key in ("stiffness", "rest"))
    high = np.array([it.limit for it in springs])
    is_wall = np.array([it.gap is not None for it in springs])
    low = np.where(is_wall, 0, -high)
    plastic, moved = np.array([it.gap or 0.0 for it in springs]), np.zeros(len(names))
    for start, end in pairwise([(0, 0), *((1, factor) for factor in (0, *stages))]):
        for imposed, factor in np.linspace(start, end, increments + 1)[1:]:
            free = imposed * rest + plastic
            moved = _balanced(rows, k, free, low, high, factor * load, moved)
            if moved is None:
                return None
            trial = k * (rows @ moved - free)
            forces = trial.clip(low, high)
            plastic += np.where(is_wall, 0, (trial - forces) / k)
    return forces.tolist(), dict(zip(names, moved.tolist(), strict=True))


def _balanced(rows, k, free, low, high, load, moved):
    def unbalanced(at):
        return load - rows.T @ (k * (rows @ at - free)).clip(low, high)

    for _ in range(200):
        left = unbalanced(moved)
        if abs(left).max() < 0.05:
            return moved
        trial = k * (rows @ moved - free)
        tangent = np.where((low <= trial) & (trial <= high), k, np.minimum(k, 1e8) * 1e-6)
        step = np.linalg.solve((rows.T * tangent) @ rows, left)
        # The energy is convex, so halving finds its least value along the step.
        near, far = 0.0, 1.0
        for _ in range(50 * bool(unbalanced(moved + step) @ step < -1e-6 * (left @ step))):
            middle = (near + far) / 2
            near, far = (middle, far) if unbalanced(moved + middle * step) @ step > 0 else (near, middle)
        moved = moved + far * step
        if abs(moved).max() > 20:
            return None
    raise AssertionError("Newton's method did not converge.")
