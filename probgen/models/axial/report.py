"""The text that `probgen solve` prints, in the units of the structure file."""

from probgen.expressions.quantities import Quantity
from probgen.models.axial.schema import written_quantities
from probgen.models.axial.solution import Solution
from probgen.models.axial.structure import Structure
from probgen.models.components import Components
from probgen.models.plasticity import last_stage, narrate
from probgen.models.result_tables import (
    Table,
    Units,
    aligned,
    column,
    in_unit,
    plastic_column,
    table_of,
    units_for,
)


def result_units(components: Components[Quantity], solution: Solution) -> Units:
    written = [quantity for quantities in written_quantities(components).values() for quantity in quantities]
    return units_for(written, max(abs(result.force) for result in solution.members.values()))


def as_text(written: Components[Quantity], structure: Structure, solution: Solution) -> str:
    units = result_units(written, solution)
    blocks = [
        *map(aligned, _tables(structure, solution, units)),
        _notes(structure, solution, units.displacement),
    ]
    return "\n\n".join("\n".join(lines) for lines in blocks)


def _tables(structure: Structure, solution: Solution, units: Units) -> list[Table]:
    results = solution.members.values()
    names = [each.name + (f" (each of {each.count})" if each.count > 1 else "") for each in structure.members]
    forces = [*(result.force for result in results), *solution.reactions.values()]
    lengths = [
        *solution.displacements.values(),
        *(member.imposed_length for member in structure.members),
    ]
    member_columns = [["Member", *names], column("Force", forces[: len(names)], units.force, forces)]
    if any(member.is_loaded_along for member in structure.members):
        member_columns.append(column("At from", [each.start_force for each in results], units.force, forces))
        member_columns.append(column("At to", [each.end_force for each in results], units.force, forces))
    if any(result.stress is not None for result in results):
        member_columns.append(column("Stress", [result.stress for result in results], units.stress))
    member_columns.append(
        column("Elongation", [result.elongation for result in results], units.displacement, lengths)
    )
    member_columns += plastic_column([result.plastic_elongation for result in results], units.displacement)
    node_columns = [
        ["Node", *solution.displacements],
        column("Displacement", list(solution.displacements.values()), units.displacement, lengths),
        column("Reaction", list(map(solution.reactions.get, solution.displacements)), units.force, forces),
    ]
    return [table_of(member_columns), table_of(node_columns)]


def _notes(structure: Structure, solution: Solution, unit: str) -> list[str]:
    """The state of each gap, the order of yielding, and the sign convention."""
    lines = [
        f"The gap on the {'+x' if gap.side > 0 else '-x'} side of {gap.node} "
        + (f"is open, with {in_unit(gap.clearance, unit)} {unit} left." if gap.clearance else "is closed.")
        for gap in solution.gaps
    ]
    lines += narrate(solution.history, structure.yield_stresses) if solution.history else []
    lines += last_stage(structure.stages)
    lines.append("Tension is positive. Displacements and reactions are positive along +x.")
    if any(member.is_loaded_along or member.tapers for member in structure.members):
        lines.append("Force and stress are those of greatest size along each member.")
    return lines
