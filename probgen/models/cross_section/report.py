"""The lines that `probgen solve` prints for a cross-section."""

from collections.abc import Sequence

from probgen.expressions.quantities import Quantity
from probgen.models.cross_section.geometry import Section
from probgen.models.result_tables import aligned, column, in_unit, table_of, units_for


def section_text(written: Sequence[Quantity], section: Section) -> str:
    unit, own, outer = units_for(written, 0).displacement, section.properties, section.bounds
    moments = [own.I_x, own.I_y]
    reaches = [max(outer.top - own.y, own.y - outer.bottom), max(outer.right - own.x, own.x - outer.left)]
    axes = [
        ["Axis through the centroid", "x", "y"],
        column("Second moment", moments, f"{unit}⁴"),
        column(
            "Section modulus", [it / reach for it, reach in zip(moments, reaches, strict=True)], f"{unit}³"
        ),
        column("Radius of gyration", [(it / own.area) ** 0.5 for it in moments], unit),
    ]
    notes = [
        f"The area is {in_unit(own.area, f'{unit}²')} {unit}².",
        f"The centroid is at x = {in_unit(own.x, unit)} {unit}, y = {in_unit(own.y, unit)} {unit}.",
    ]
    if not section.has_principal_axes:
        notes.append(
            f"The product of area is {in_unit(own.I_xy, f'{unit}⁴')} {unit}⁴,"
            " so x and y are not principal axes."
        )
    return "\n".join([*notes, "", *aligned(table_of(axes))])
