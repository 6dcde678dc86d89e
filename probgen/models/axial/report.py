"""The text that `probgen solve` prints, in the units of the structure file."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size

from graders.units import FORCE, LENGTH
from probgen.expressions.quantities import Quantity, is_us_unit, parse_unit
from probgen.models.axial.schema import written_quantities
from probgen.models.axial.solution import Solution
from probgen.models.axial.structure import Structure
from probgen.models.components import Components

FIGURES = 5
# A value this small relative to the largest of its kind is rounding error.
_ROUNDING = 1e-13


class Units(NamedTuple):
    force: str
    stress: str
    displacement: str


class Table(NamedTuple):
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]


def result_units(components: Components[Quantity], solution: Solution) -> Units:
    """The units that the file uses for forces and small lengths, or else the defaults of its unit system."""
    written = [quantity for quantities in written_quantities(components).values() for quantity in quantities]
    is_us = 2 * sum(is_us_unit(quantity.unit) for quantity in written) > len(written)
    small, large = ("lb", "kip") if is_us else ("N", "kN")
    greatest_force = max(abs(result.force) for result in solution.members.values())
    force = _commonest(
        (quantity.unit for quantity in written if quantity.dimension == FORCE),
        large if greatest_force >= parse_unit(large).factor else small,
    )
    # Metres and feet are too large a unit for a displacement.
    displacement = _commonest(
        (each.unit for each in written if each.dimension == LENGTH and parse_unit(each.unit).factor < 0.1),
        "in" if is_us else "mm",
    )
    return Units(force, ("ksi" if force == "kip" else "psi") if is_us else "MPa", displacement)


def as_text(written: Components[Quantity], structure: Structure, solution: Solution) -> str:
    units = result_units(written, solution)
    blocks = [
        *map(_aligned, _tables(structure, solution, units)),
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
    member_columns = [["Member", *names], _column("Force", forces[: len(names)], units.force, forces)]
    if any(member.is_loaded_along for member in structure.members):
        member_columns.append(_column("At from", [each.start_force for each in results], units.force, forces))
        member_columns.append(_column("At to", [each.end_force for each in results], units.force, forces))
    if any(result.stress is not None for result in results):
        member_columns.append(_column("Stress", [result.stress for result in results], units.stress))
    member_columns.append(
        _column("Elongation", [result.elongation for result in results], units.displacement, lengths)
    )
    node_columns = [
        ["Node", *solution.displacements],
        _column("Displacement", list(solution.displacements.values()), units.displacement, lengths),
        _column("Reaction", list(map(solution.reactions.get, solution.displacements)), units.force, forces),
    ]
    return [_table(member_columns), _table(node_columns)]


def _notes(structure: Structure, solution: Solution, unit: str) -> list[str]:
    """The state of each gap, and the sign convention."""
    lines = [
        f"The gap on the {'+x' if gap.side > 0 else '-x'} side of {gap.node} "
        + (f"is open, with {_number(gap.clearance, unit)} {unit} left." if gap.clearance else "is closed.")
        for gap in solution.gaps
    ]
    lines.append("Tension is positive. Displacements and reactions are positive along +x.")
    if any(member.is_loaded_along or member.tapers for member in structure.members):
        lines.append("Force and stress are those of greatest size along each member.")
    return lines


def _commonest(units: Iterable[str], otherwise: str) -> str:
    return next((unit for unit, _ in Counter(units).most_common(1)), otherwise)


def _column(title: str, values: Sequence[float | None], unit: str, peers: Sequence[float] = ()) -> list[str]:
    noise = _ROUNDING * max((abs(value) for value in (*values, *peers) if value), default=0.0)
    cells = ["" if value is None else _number(value if abs(value) > noise else 0.0, unit) for value in values]
    return [f"{title} ({unit})", *cells]


def _number(value: float, unit: str) -> str:
    # Rounded first, so that 123456 is written 123460 and not with an exponent.
    return f"{float(f'{value / parse_unit(unit).factor:.{FIGURES}g}'):.9g}"


def _table(columns: list[list[str]]) -> Table:
    headings, *rows = zip(*columns, strict=True)
    return Table(headings, rows)


def _aligned(table: Table) -> list[str]:
    """The table is not fitted to the terminal, because a narrow one would cut digits off."""
    rows = [table.headings, *table.rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    return [
        "   ".join([set_cell_size(name, widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for name, *cells in rows
    ]
