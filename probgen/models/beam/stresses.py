"""What a beam gains from a cross-section: its stresses, and their figures."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from graders.units import NUMBER, STRESS
from probgen.common.errors import InputError
from probgen.expressions.quantities import DisplayUnits, Quantity
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import side_by_side
from probgen.models.base import ResultName, Scene, Strength
from probgen.models.beam.structure import Beam, Solution
from probgen.models.components import Components
from probgen.models.cross_section import schema
from probgen.models.cross_section.figures import SMALL, draw_section, draw_stress
from probgen.models.cross_section.report import section_text
from probgen.models.result_tables import aligned, column, table_of, units_for
from probgen.notation.tree import Text

# For each stress: its letter, and the sentence above its diagram.
DIAGRAMS = {
    "bending_stress": (
        "σ",
        "This is the bending stress over the depth, where the moment is greatest. Tension is to the right.",
    ),
    "shear_stress": (
        "τ",
        "This is the size of the shear stress over the depth, where the shear force is greatest.",
    ),
}
RESULTS = schema.RESULTS | {"fibres": schema.RESULTS["fibres"] | dict.fromkeys(DIAGRAMS, STRESS)}
# A member's I may be the section's, rounded to three figures.
_ROUNDING = 0.005


def with_section(beam: Beam, components: Components[float]) -> Beam:
    if not components["piece"]:
        return beam
    section = schema.build_section(components)
    schema.require_principal_axes(section)
    own = section.properties.I_x
    for member in components["member"]:
        if abs(member.values.get("I", (own,))[0] / own - 1) > _ROUNDING:
            raise InputError(f"{member.place}: I: is not that of the beam's section, which is {own:.5g} m^4.")
    return replace(beam, section=section)


def result(solution: Solution, name: ResultName) -> float | None:
    if not (section := solution.beam.section):
        return None
    if name.quantity in DIAGRAMS:
        return solution.fibre_results(section, name.target)[name.quantity]
    return schema.section_result(section, name)


def faults(solution: Solution, strengths: Mapping[str, Strength]) -> Iterator[str]:
    if section := solution.beam.section:
        own, outer = section.properties, section.bounds
        modulus = own.I_x / max(outer.top - own.y, own.y - outer.bottom)
        for name, strength in strengths.items():
            yield from strength.faults(name, abs(solution.member_result(name, "moment") or 0) / modulus)


def beside_section(figure: Figure, scene: Scene[Beam]) -> Figure:
    section = scene.structure.section
    return side_by_side(figure, draw_section(scene, section, SMALL)) if section else figure


def diagram(solution: Solution, kind: str, units: DisplayUnits, *, is_symbolic: bool) -> tuple[Text, Figure]:
    if is_symbolic or not (section := solution.beam.section):
        raise InputError("diagrams: a stress needs a [[piece]] for the section, and no symbolic givens.")

    def stress(level: float, side: int) -> float:
        first_moment = section.first_moment(level) if kind == "shear_stress" else 0.0
        return solution.stresses(
            section, level - section.properties.y, first_moment, section.width(level, side)
        )[kind]

    letter, legend = DIAGRAMS[kind]
    return (legend,), draw_stress(section, stress, kind.replace("_", " "), letter, units.of(STRESS))


def as_text(written: Components[Quantity], solution: Solution) -> str:
    """The end of the report of `probgen solve`. It is empty for a beam with no section."""
    if not (section := solution.beam.section):
        return ""
    quantities = [it for *_, each in written.quantities() for it in each if it.dimension != NUMBER]
    unit, fibres = units_for(quantities, 0).stress, solution.as_dict()["fibres"].values()
    columns = [
        ["Level", "Top", "Neutral axis", "Foot"],
        column("Bending stress at the greatest moment", [it["bending_stress"] for it in fibres], unit),
        column("Shear stress at the greatest shear", [it["shear_stress"] for it in fibres], unit),
    ]
    return "\n".join(["\n", section_text(quantities, section), "", *aligned(table_of(columns))])
