"""The text that `probgen solve` prints for a truss, in the units of the structure file."""

import math

from probgen.expressions.quantities import Quantity
from probgen.models.components import Components
from probgen.models.plasticity import last_stage, narrate
from probgen.models.result_tables import Units, aligned, column, plastic_column, table_of, units_for
from probgen.models.truss.structure import AXES, Solution, Truss

# The theory takes the shape of a truss as unchanged, which fails if a member turns by this many radians.
MAX_TURN = 0.03


def result_units(written: Components[Quantity], solution: Solution) -> Units:
    quantities = [quantity for *_, each in written.quantities() for quantity in each]
    return units_for(quantities, max(abs(result.force) for result in solution.members.values()))


def turned_far(truss: Truss, solution: Solution) -> list[str]:
    """The members whose ends move so far apart, along or across them, that the truss changes its shape."""
    moved = solution.displacements
    return [
        it.name
        for it in truss.members
        if math.dist(moved[it.start], moved[it.end]) > MAX_TURN * truss.length(it)
    ]


def as_text(written: Components[Quantity], truss: Truss, solution: Solution) -> str:
    units, results = result_units(written, solution), list(solution.members.values())
    forces = [*(it.force for it in results), *(part for it in solution.reactions.values() for part in it)]
    lengths = [
        *(it.elongation for it in results),
        *(part for it in solution.displacements.values() for part in it),
    ]
    members = [
        ["Member", *(it.name + (f" (each of {it.count})" if it.count > 1 else "") for it in truss.members)],
        column("Force", [it.force for it in results], units.force, forces),
        column("Stress", [it.stress for it in results], units.stress),
        column("Elongation", [it.elongation for it in results], units.displacement, lengths),
        *plastic_column([it.plastic_elongation for it in results], units.displacement),
    ]
    joints = [["Joint", *truss.joints]]
    for axis, letter in enumerate(AXES):
        moved = [solution.displacements[joint][axis] for joint in truss.joints]
        joints.append(column(f"d{letter}", moved, units.displacement, lengths))
    for axis, letter in enumerate(AXES):
        reactions = [
            solution.reactions[it][axis] if (it, axis) in truss.held else None for it in truss.joints
        ]
        joints.append(column(f"Reaction {letter}", reactions, units.force, forces))
    blocks = [aligned(table_of(members)), aligned(table_of(joints)), _notes(truss, solution)]
    return "\n\n".join("\n".join(lines) for lines in blocks)


def _notes(truss: Truss, solution: Solution) -> list[str]:
    degree = truss.redundancy
    lines = [f"The truss is statically {f'indeterminate to degree {degree}' if degree else 'determinate'}."]
    lines += narrate(solution.history, truss.yield_stresses) if solution.history else []
    lines += last_stage(truss.stages)
    if turned := turned_far(truss, solution):
        lines.append(
            f"The ends of {turned[0]} move by more than {MAX_TURN:.0%} of its length, but the theory"
            " assumes small movements. Check the units, and whether the truss is nearly a mechanism."
        )
    return [
        *lines,
        "Tension is positive. Displacements and reactions are positive to the right (x) and upward (y).",
    ]
