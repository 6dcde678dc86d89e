"""The text that `probgen solve` prints for a beam, in the units of the structure file."""

from typing import NamedTuple

from probgen.expressions.quantities import Quantity, is_us_unit, printed_unit
from probgen.models.beam.structure import Beam, Solution
from probgen.models.components import TOP_LEVEL, Components
from probgen.models.result_tables import (
    aligned,
    column,
    describe_redundancy,
    moment_unit,
    table_of,
    units_for,
)


class BeamUnits(NamedTuple):
    force: str
    moment: str
    position: str
    deflection: str


def result_units(written: Components[Quantity], solution: Solution) -> BeamUnits:
    quantities = [quantity for *_, each in written.quantities() for quantity in each]
    units = units_for(quantities, max(map(abs, solution.reactions.values())))
    position = max(written[TOP_LEVEL][0].values.values(), key=lambda it: abs(it[0].si))[0].unit
    arm = position if is_us_unit(position) else "m"
    moment = moment_unit(quantities, printed_unit(f"{units.force}*{arm}"))
    return BeamUnits(units.force, moment, position, units.displacement)


def as_text(written: Components[Quantity], beam: Beam, solution: Solution) -> str:
    units, origin = result_units(written, solution), min(beam.positions.values())
    members, nodes = [["Member", *beam.members]], [["Node", *beam.positions]]
    quantities = {"shear": units.force, "moment": units.moment, "deflection": units.deflection}
    for name, unit in list(quantities.items())[: 2 + beam.has_rigidity]:
        diagram = solution.diagrams[name]
        peaks = [diagram.peak(spans) for spans in beam.members.values()]
        members.append(column(name.capitalize(), [peak.value for peak in peaks], unit))
        if name != "shear":
            members.append(column("at x", [origin + diagram.distance(it) for it in peaks], units.position))
    nodes.append(column("x", list(beam.positions.values()), units.position))
    nodes.append(column("Reaction", [solution.reactions.get(node) for node in beam.positions], units.force))
    if solution.moments:
        nodes.append(column("Couple", [solution.moments.get(node) for node in beam.positions], units.moment))
    if beam.has_rigidity:
        moves = [solution.node_results(node) for node in beam.positions]
        nodes.append(column("Deflection", [it["deflection"] for it in moves], units.deflection))
        nodes.append(column("Slope", [it.get("slope", it.get("slope_left")) for it in moves], "rad"))
        if beam.hinges:
            nodes.append(column("Right of hinge", [it.get("slope_right") for it in moves], "rad"))
    notes = [
        describe_redundancy(beam.redundancy),
        "Each member's values are those of greatest size along it.",
        "Forces and deflections are positive upward, and couples and slopes anticlockwise.",
        "A bending moment is positive when it sags, and the shear force is its slope.",
        *["The beam is taken to be uniform. Give E and I to get its deflections."] * (not beam.has_rigidity),
    ]
    blocks = [aligned(table_of(members)), aligned(table_of(nodes)), notes]
    return "\n\n".join("\n".join(lines) for lines in blocks)
