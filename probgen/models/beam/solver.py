"""Solves a beam with the shared stiffness method, and checks a solution by substituting it back.

The values at the nodes are exact. Between them, integrating the load four times gives the rest.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

from probgen.common.errors import InputError
from probgen.models import stiffness
from probgen.models.beam.structure import Beam, Segment, Solution
from probgen.models.diagrams import Diagram, Span
from probgen.models.polynomials import Polynomial, antiderivative, derivative, value
from probgen.models.residuals import require_zero
from probgen.models.stiffness import Restraint, Spring, System, exact_sum
from probgen.models.validation import check_stiffnesses

_QUANTITIES = ("shear", "moment", "slope", "deflection")


def solve_beam(beam: Beam) -> Solution:
    """Raises `InputError` if any part of the beam is free to move."""
    segments = beam.segments
    check_stiffnesses([it.member for it in segments], [it.rigidity / it.length for it in segments])
    # Each node has a deflection and a slope. A hinge has a second slope, on its right.
    rise = {node: 2 * number for number, node in enumerate(beam.positions)}
    kinks = {node: number for number, node in enumerate(beam.hinges, 2 * len(rise))}
    freedoms = [
        (rise[it.start], kinks.get(it.start, rise[it.start] + 1), rise[it.end], rise[it.end] + 1)
        for it in segments
    ]
    springs = [spring for pair in zip(segments, freedoms, strict=True) for spring in _springs(*pair)]
    elastic = [it for it in beam.supports if it.kind == "spring"]
    rigid = [it for it in beam.supports if it.kind != "spring"]
    fixed = [it.node for it in rigid if it.kind == "fixed"]
    loads = [(rise[it.node] + turn, size) for it in beam.loads for turn, size in enumerate(it[1:])]
    for segment, own in zip(segments, freedoms, strict=True):
        loads += zip(own, _equivalent_loads(segment), strict=True)
    system = System(
        2 * len(rise) + len(kinks),
        [*springs, *(Spring({rise[it.node]: 1.0}, it.stiffness, it.movement) for it in elastic)],
        [
            *(Restraint({rise[it.node]: 1.0}, it.movement) for it in rigid),
            *(Restraint({rise[node] + 1: 1.0}) for node in fixed),
        ],
        loads,
    )
    try:
        response = stiffness.solve(system)
    except stiffness.Mechanism as error:
        raise InputError(_describe_mechanism(beam, {it for it in rise if rise[it] in error.free})) from None
    forces, moves = response.spring_forces, response.displacements
    found = dict(zip((it.node for it in rigid), response.reactions, strict=False))
    found |= {it.node: 0.0 - force for it, force in zip(elastic, forces[len(springs) :], strict=True)}
    curves = [
        _curves(segment, forces[2 * index], forces[2 * index + 1], moves[own[1]], moves[own[0]])
        for index, (segment, own) in enumerate(zip(segments, freedoms, strict=True))
    ]
    return Solution(
        beam,
        {it.node: found[it.node] for it in beam.supports},
        dict(zip(fixed, response.reactions[len(rigid) :], strict=True)),
        {
            name: Diagram(tuple(Span(*it[1:4], values) for it, values in zip(segments, each, strict=True)))
            for name, each in zip(_QUANTITIES, zip(*curves, strict=True), strict=True)
        },
    )


def _springs(segment: Segment, freedoms: tuple[int, int, int, int]) -> Iterator[Spring]:
    """A segment bends into an arc or into an S, and each shape acts as a spring of its own."""
    (left, left_slope, right, right_slope), length = freedoms, segment.length
    yield Spring({left_slope: -1.0, right_slope: 1.0}, segment.rigidity / length)
    row = {left: 2 / length, left_slope: 1.0, right: -2 / length, right_slope: 1.0}
    yield Spring(row, 3 * segment.rigidity / length)


def _equivalent_loads(segment: Segment) -> tuple[float, float, float, float]:
    """The force and the couple at each end that do the same work as the distributed load."""
    (first, last), length = segment.loads, segment.length
    return (
        length * (7 * first + 3 * last) / 20,
        length**2 * (3 * first + 2 * last) / 60,
        length * (3 * first + 7 * last) / 20,
        -(length**2) * (2 * first + 3 * last) / 60,
    )


def _curves(
    segment: Segment, arc: float, s_shape: float, slope: float, deflection: float
) -> list[Polynomial]:
    """`arc` and `s_shape` are the forces of its two springs. The other values are at its left end."""
    (first, last), length = segment.loads, segment.length
    force, couple, *_ = _equivalent_loads(segment)
    starts = (exact_sum(2 * s_shape / length, -force), exact_sum(arc, -s_shape, couple), slope, deflection)
    curves: list[Polynomial] = [(first, last - first) if last != first else (first,) if first else ()]
    for start, factor in zip(starts, (length, length, length / segment.rigidity, length), strict=True):
        curves.append((start, *(factor * term for term in antiderivative(curves[-1])[1:])))
    return curves[1:]


def _describe_mechanism(beam: Beam, free: set[str]) -> str:
    nodes = list(beam.positions)
    stretches: list[list[str]] = []
    for left, right in pairwise(nodes):
        if left in free or right in free:
            if stretches and stretches[-1][1] == left:
                stretches[-1][1] = right
            else:
                stretches.append([left, right])
    where = " and ".join(f"from '{left}' to '{right}'" for left, right in stretches)
    if not beam.supports:
        return f"the beam {where} can move freely, because it has no support. Add a [[support]]."
    moving = {node for pair in stretches for node in nodes[nodes.index(pair[0]) : nodes.index(pair[1]) + 1]}
    if hinges := [f"'{node}'" for node in nodes if node in beam.hinges and node in moving]:
        return (
            f"the beam {where} can move without bending, by folding at the hinge{'s' * bool(hinges[1:])}"
            f" {' and '.join(hinges)}. Add a support there, or remove a hinge."
        )
    return (
        f"the beam {where} can turn freely about '{beam.supports[0].node}', which is its only support."
        ' Add another support, or give this one kind = "fixed".'
    )


def check_residuals(beam: Beam, solution: Solution) -> None:
    """Raises `CheckError` unless every equation holds. It shares no arithmetic with the solver."""
    curves = {name: [span.values for span in it.spans] for name, it in solution.diagrams.items()}
    sizes = {name: max(sum(map(abs, values)) for values in each) for name, each in curves.items()}
    # A quantity that should be zero keeps a rounding error in proportion to its neighbours.
    span = sum(segment.length for segment in beam.segments)
    sizes["shear"] += sizes["moment"] / span + sum(abs(load.force) for load in beam.loads)
    sizes["moment"] = sizes["shear"] * span
    sizes["slope"] += sizes["deflection"] / span
    sizes["deflection"] = sizes["slope"] * span

    for index, segment in enumerate(beam.segments):
        shear, moment, slope = (curves[name][index] for name in _QUANTITIES[:3])
        (first, last), place = segment.loads, f"between '{segment.start}' and '{segment.end}'"
        for at in (0.0, 0.3, 0.5, 0.8, 1.0):
            rates = (first * (1 - at) + last * at, value(shear, at), value(moment, at) / segment.rigidity)
            for name, rate in zip(_QUANTITIES, (*rates, value(slope, at)), strict=True):
                change = value(derivative(curves[name][index]), at)
                require_zero(f"the {name} {place}", [change, -rate * segment.length], sizes[name])

    supports = {support.node: support for support in beam.supports}
    for index, node in enumerate(beam.positions):
        left = {name: math.fsum(each[index - 1]) for name, each in curves.items() if index}
        right = {name: each[index][0] for name, each in curves.items() if index < len(each)}
        load, here = beam.load_at(node), right or left
        jumps = {name: [right.get(name, 0.0), -left.get(name, 0.0)] for name in curves}
        balances = [
            ("shear", [*jumps["shear"], -load.force, -solution.reactions.get(node, 0.0)]),
            ("moment", [*jumps["moment"], load.moment, solution.moments.get(node, 0.0)]),
        ]
        if left and right:
            balances.append(("deflection", jumps["deflection"]))
            balances.append(
                ("moment", [here["moment"]]) if node in beam.hinges else ("slope", jumps["slope"])
            )
        if support := supports.get(node):
            squeeze = solution.reactions[node] / support.stiffness if support.kind == "spring" else 0.0
            balances.append(("deflection", [here["deflection"], squeeze, -support.movement]))
            balances += [("slope", [here["slope"]])] * (support.kind == "fixed")
        for name, terms in balances:
            require_zero(f"the {name} at '{node}'", terms, sizes[name])
