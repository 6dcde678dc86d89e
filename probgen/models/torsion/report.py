"""The text that `probgen solve` prints for shafts, in the units of the structure file."""

from probgen.expressions.quantities import Quantity, is_us_unit
from probgen.models.components import Components
from probgen.models.result_tables import (
    Units,
    aligned,
    column,
    describe_redundancy,
    in_unit,
    moment_unit,
    table_of,
    units_for,
)
from probgen.models.torsion.structure import Shafts, Solution


def result_units(written: Components[Quantity], solution: Solution) -> tuple[str, Units]:
    """The unit of torque, and the other units."""
    quantities = [quantity for *_, each in written.quantities() for quantity in each]
    units = units_for(quantities, max(map(abs, solution.tooth_forces.values()), default=0.0))
    torque = moment_unit(quantities, "lb·in" if is_us_unit(units.stress) else "N·m")
    return torque, units._replace(stress="ksi") if "kip" in torque and units.stress == "psi" else units


def as_text(written: Components[Quantity], shafts: Shafts, solution: Solution) -> str:
    torque, units = result_units(written, solution)
    results, rotations = list(solution.members.values()), list(solution.rotations.values())
    torques = [*(it.torque for it in results), *solution.reactions.values()]
    members = [
        ["Member", *solution.members],
        column("Torque", [it.torque for it in results], torque, torques),
        column("Shear stress", [it.shear_stress for it in results], units.stress),
        *(column("Twist", [it.twist for it in results], unit) for unit in ("rad", "°")),
    ]
    nodes = [
        ["Node", *solution.rotations],
        *(column("Rotation", rotations, unit) for unit in ("rad", "°")),
        column("Reaction", [solution.reactions.get(node) for node in solution.rotations], torque, torques),
    ]
    notes = [
        *(
            f"The force between the teeth of {first} and {second} is"
            f" {in_unit(abs(force), units.force)} {units.force}."
            for (first, second), force in solution.tooth_forces.items()
        ),
        describe_redundancy(shafts.redundancy),
        "Rotations and reactions are positive by the right-hand rule about +x.",
        "A member's torque, stress and twist are positive if its 'to' end turns further that way.",
    ]
    blocks = [aligned(table_of(members)), aligned(table_of(nodes)), notes]
    return "\n\n".join("\n".join(lines) for lines in blocks)
