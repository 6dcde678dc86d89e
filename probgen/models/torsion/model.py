"""Circular shafts in torsion as a `Model`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import ClassVar

from graders.units import MOMENT, NUMBER, STRESS
from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import DisplayUnits, Quantity
from probgen.graphics.shapes import Figure
from probgen.models.base import (
    Arrow,
    DerivedSteps,
    FixedTemplate,
    Model,
    ResultName,
    Scene,
    SignRule,
    Strength,
    SymbolicLabel,
)
from probgen.models.components import Components
from probgen.models.diagram_plots import Header
from probgen.models.diagrams import Diagram, Station, diagram_results
from probgen.models.torsion import figures, schema, solver
from probgen.models.torsion.as_template import as_template
from probgen.models.torsion.derivation import derive_steps
from probgen.models.torsion.diagrams import KINDS, diagram_header, diagrams, torque_diagram, torque_stations
from probgen.models.torsion.report import as_text
from probgen.models.torsion.structure import Shafts, Solution
from probgen.notation.tree import Text


class TorsionModel(Model[Shafts, Solution]):
    tables = schema.TABLES
    results: ClassVar = {
        "members": {"torque": MOMENT, "shear_stress": STRESS, "twist": NUMBER},
        "nodes": {"rotation": NUMBER},
        "supports": {"reaction": MOMENT},
        "diagrams": diagram_results(KINDS),
    }
    diagram_kinds = KINDS
    sign_convention = "A double-headed arrow shows a torque by the right-hand rule."
    sign_hints: ClassVar = {
        "about_x": "positive about +x, by the right-hand rule",
        "outward": "positive if its double arrow points out of the cut",
    }
    arrow_results: ClassVar = {"support": ("reaction",), "member": ("torque",)}
    figure_words = ("hide",)

    def build(self, components: Components[float]) -> Shafts:
        return schema.build(components)

    def complete(self, components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
        schema.check_layout(components)
        return components

    def solve(self, structure: Shafts) -> Solution:
        return solver.solve_shafts(structure)

    def check_residuals(self, structure: Shafts, solution: Solution) -> None:
        solver.check_residuals(structure, solution)

    def sign_rule(self, result: ResultName, sign: str, direction: str | None) -> SignRule | None:
        if sign not in ("", "plus", *self.sign_hints):
            raise InputError(f"'{sign}' does not describe a torque or a rotation. Use about_x or outward.")
        return SignRule(1, "by the right-hand rule") if sign in self.sign_hints else None

    def rejections(
        self, structure: Shafts, solution: Solution, strengths: Mapping[str, Strength]
    ) -> Iterator[str]:
        # By Tresca's criterion, a material yields in shear at half of its yield stress.
        for name, strength in strengths.items():
            yield from strength.faults(name, 2 * abs(solution.members[name].shear_stress))

    def draw(self, scene: Scene[Shafts], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> Figure:
        return figures.draw(scene, arrows, nodes)

    def diagrams(
        self,
        scene: Scene[Shafts],
        solution: Solution,
        kind: str,
        units: DisplayUnits,
        label: SymbolicLabel[Shafts, Solution] | None,
    ) -> tuple[Text, Figure]:
        return diagrams(scene, solution, kind, units.of(MOMENT), label)

    def diagram(self, structure: Shafts, solution: Solution, name: str) -> Diagram:
        return torque_diagram(structure, solution)

    def stations(self, components: Components[Formula], name: str) -> list[Station]:
        return torque_stations(components)

    def diagram_header(self, scene: Scene[Shafts]) -> Header:
        return diagram_header(figures.SideView(scene))

    def derive_steps(self, components: Components[Formula], taken: Collection[str]) -> DerivedSteps:
        return derive_steps(components, taken)

    def report(self, written: Components[Quantity], structure: Shafts, solution: Solution) -> str:
        return as_text(written, structure, solution)

    def as_template(
        self, written: Components[Quantity], structure: Shafts, solution: Solution
    ) -> FixedTemplate:
        return as_template(written, structure, solution)


MODEL = TorsionModel()
