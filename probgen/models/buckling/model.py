"""A column that buckles elastically, as a `Model`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, ClassVar

from graders.units import FORCE, NUMBER, STRESS
from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import DisplayUnits, Quantity
from probgen.graphics.shapes import Figure
from probgen.models.base import DECISION_MARGIN, Arrow, Model, ResultName, Scene, Strength, SymbolicLabel
from probgen.models.buckling.figures import draw_column
from probgen.models.buckling.solver import check_mode, first_mode
from probgen.models.buckling.structure import AXES, TABLES, Column, Solution, build, check_layout
from probgen.models.components import Components
from probgen.models.cross_section.report import section_text
from probgen.models.cross_section.schema import RESULTS, UNSIGNED, section_result, section_targets
from probgen.models.figure_options import check_plain_scene
from probgen.models.result_tables import aligned, column, in_unit, table_of, units_for
from probgen.models.validation import with_material
from probgen.notation.tree import Text


class BucklingModel(Model[Column, Solution]):
    tables = TABLES
    results: ClassVar = {
        "members": {
            **dict.fromkeys(("load", "load_x", "load_y", "capacity"), FORCE),
            **dict.fromkeys(("K_x", "K_y", "slenderness_x", "slenderness_y"), NUMBER),
            "stress": STRESS,
        },
        **RESULTS,
    }
    unsigned_results = (*UNSIGNED, *results["members"])
    sign_convention = ""

    def build(self, components: Components[float]) -> Column:
        return build(components)

    def complete(self, components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
        completed = Components(TABLES, tuple(with_material(it, materials) for it in components.entries))
        member = check_layout(completed)
        if "yield_stress" not in member.values and member.words.get("material") not in materials:
            raise InputError(
                f"{member.place}: probgen cannot tell whether it yields before it buckles. Give it a"
                " `material` that is a given, or a `yield_stress` if the student must decide that."
            )
        return completed

    def solve(self, structure: Column) -> Solution:
        return Solution(structure, {axis: first_mode(it) for axis, it in structure.restraints.items()})

    def check_residuals(self, structure: Column, solution: Solution) -> None:
        structure.section.check_residuals()
        for axis, mode in solution.modes.items():
            check_mode(structure.restraints[axis], mode)

    def result_targets(self, components: Components[Any]) -> Mapping[str, Collection[str]]:
        return {**super().result_targets(components), **section_targets(components)}

    def result(self, structure: Column, solution: Solution, name: ResultName) -> float | None:
        if name.table in RESULTS:
            return section_result(structure.section, name)
        return super().result(structure, solution, name)

    def rejections(
        self, structure: Column, solution: Solution, strengths: Mapping[str, Strength]
    ) -> Iterator[str]:
        """A column with a yield stress of its own may yield first, as deciding that is the question."""
        stress = solution.as_dict()["members"][structure.name]["stress"]
        if own := structure.yield_stress:
            if abs(stress - own) < DECISION_MARGIN * max(stress, own):
                yield f"its yield load and its Euler load are within {DECISION_MARGIN:.0%} of each other"
        elif stress >= (1 - DECISION_MARGIN) * strengths[structure.name].yield_stress:
            yield "the column would yield before it buckles"

    def draw(self, scene: Scene[Column], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> Figure:
        check_plain_scene(scene, "column", {"centroid": bool}, nodes)
        return draw_column(scene)

    def diagrams(
        self,
        scene: Scene[Column],
        solution: Solution,
        kind: str,
        units: DisplayUnits,
        label: SymbolicLabel[Column, Solution] | None,
    ) -> tuple[Text, Figure]:
        if kind:
            raise InputError("diagrams: should be true, which draws the buckled shape.")
        return (), draw_column(scene, solution)

    def report(self, written: Components[Quantity], structure: Column, solution: Solution) -> str:
        quantities = [it for *_, each in written.quantities() for it in each if it.dimension != NUMBER]
        found = solution.as_dict()["members"][structure.name]
        force, stress, _ = units_for(quantities, found["load"])
        axes = [
            ["Bending about", *AXES],
            ["K", *(in_unit(found[f"K_{axis}"], "") for axis in AXES)],
            ["Slenderness", *(in_unit(found[f"slenderness_{axis}"], "") for axis in AXES)],
            column("Euler load", [found[f"load_{axis}"] for axis in AXES], force),
        ]
        notes = [
            f"The critical load is {in_unit(found['load'], force)} {force}, at a stress of"
            f" {in_unit(found['stress'], stress)} {stress}."
        ]
        if found["capacity"] < found["load"]:
            notes.append(f"The column yields first, at {in_unit(found['capacity'], force)} {force}.")
        elif not structure.yield_stress:
            notes.append("This holds only if that stress is below the yield stress.")
        return "\n\n".join(
            [
                section_text(quantities, structure.section),
                "\n".join(aligned(table_of(axes))),
                "\n".join(notes),
            ]
        )


MODEL = BucklingModel()
