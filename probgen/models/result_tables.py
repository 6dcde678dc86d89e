"""The tables of results that `probgen solve` prints, in the units of the structure file."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size

from graders.units import FORCE, LENGTH, MOMENT
from probgen.expressions.quantities import Quantity, is_us_unit, parse_unit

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


def units_for(written: Sequence[Quantity], greatest_force: float) -> Units:
    """The units that the file uses for forces and small lengths, or else the defaults of its unit system."""
    is_us = 2 * sum(is_us_unit(quantity.unit) for quantity in written) > len(written)
    small, large = ("lb", "kip") if is_us else ("N", "kN")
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


def moment_unit(written: Sequence[Quantity], otherwise: str) -> str:
    """The unit that the file uses for moments or torques."""
    return _commonest((quantity.unit for quantity in written if quantity.dimension == MOMENT), otherwise)


def describe_redundancy(degree: int) -> str:
    return f"The structure is statically {f'indeterminate to degree {degree}' if degree else 'determinate'}."


def _commonest(units: Iterable[str], otherwise: str) -> str:
    return next((unit for unit, _ in Counter(units).most_common(1)), otherwise)


def column(title: str, values: Sequence[float | None], unit: str, peers: Sequence[float] = ()) -> list[str]:
    noise = _ROUNDING * max((abs(value) for value in (*values, *peers) if value), default=0.0)
    cells = ["" if value is None else in_unit(value if abs(value) > noise else 0.0, unit) for value in values]
    return [f"{title} ({unit})", *cells]


def in_unit(value: float, unit: str) -> str:
    # Rounded first, so that 123456 is written 123460 and not with an exponent.
    return f"{float(f'{value / parse_unit(unit).factor:.{FIGURES}g}'):.9g}"


def table_of(columns: list[list[str]]) -> Table:
    headings, *rows = zip(*columns, strict=True)
    return Table(headings, rows)


def aligned(table: Table) -> list[str]:
    """The table is not fitted to the terminal, because a narrow one would cut digits off."""
    rows = [table.headings, *table.rows]
    widths = [max(map(cell_len, cells)) for cells in zip(*rows, strict=True)]
    return [
        "   ".join([set_cell_size(name, widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for name, *cells in rows
    ]


def plastic_column(elongations: Sequence[float | None], unit: str) -> list[list[str]]:
    """The column of plastic elongations, or no column if no member has a yield stress."""
    return [column("Plastic part", elongations, unit)] * any(it is not None for it in elongations)
