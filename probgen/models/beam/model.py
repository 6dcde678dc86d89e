"""Straight beams as a `Model`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, ClassVar

from graders.units import FORCE, LENGTH, MOMENT, NUMBER
from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import DisplayUnits, Quantity
from probgen.graphics.shapes import Figure
from probgen.models.base import (
    MEMBER_SIGNS,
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
from probgen.models.beam import figures, schema, solver, statics, stresses
from probgen.models.beam.as_template import as_template
from probgen.models.beam.derivation import derive_steps
from probgen.models.beam.diagrams import KINDS, diagrams
from probgen.models.beam.report import as_text
from probgen.models.beam.structure import Beam, Solution
from probgen.models.components import Components
from probgen.models.cross_section.schema import UNSIGNED, check_pieces, section_targets
from probgen.models.diagram_plots import Header
from probgen.models.diagrams import Diagram, Station, diagram_results
from probgen.notation.tree import Text

_CUT_RESULTS = {
    f"{end}{name}": dimension
    for name, dimension in (("shear", FORCE), ("moment", MOMENT))
    for end in ("", "start_", "end_")
}
_VERTICAL = {"up": 1, "rise": 1, "down": -1, "drop": -1}
_TURNING = {"anticlockwise": 1, "clockwise": -1}
# For each kind of result: the signs that can describe it, and the words for the solver's own.
_SIGNS: Mapping[str, tuple[Mapping[str, int], str]] = {
    "reaction": (_VERTICAL, "upward"),
    "deflection": (_VERTICAL, "upward"),
    "slope": (_TURNING, "anticlockwise"),
    "couple": (_TURNING, "anticlockwise"),
    "moment": ({"sagging": 1, "hogging": -1}, "when it sags"),
    "shear": ({"shear": 1}, "when the forces to its left add up to an upward one"),
}


class BeamModel(Model[Beam, Solution]):
    tables = schema.TABLES
    diagram_kinds = KINDS
    results: ClassVar = {
        "members": {**_CUT_RESULTS, "deflection": LENGTH},
        "nodes": {"deflection": LENGTH, **dict.fromkeys(("slope", "slope_left", "slope_right"), NUMBER)},
        "supports": {"reaction": FORCE, "moment": MOMENT},
        "diagrams": diagram_results(KINDS),
        **stresses.RESULTS,
    }
    unsigned_results = UNSIGNED
    sign_convention = (
        "In a beam, a sagging moment is positive, and so is the shear force at a section if the forces to its"
        " left add up to an upward one."
    )
    sign_hints: ClassVar = {
        **{sign: f"{sign} positive" for sign in ("sagging", "hogging")},
        "shear": "positive if the forces to the left push up",
    }
    arrow_results: ClassVar = {"support": ("reaction", "moment"), "member": tuple(_CUT_RESULTS)}
    figure_words = ("hide",)

    def build(self, components: Components[float]) -> Beam:
        return stresses.with_section(schema.build(components), components)

    def complete(self, components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
        if components["piece"]:
            check_pieces(components)
        return schema.complete(components, materials)

    def result_targets(self, components: Components[Any]) -> Mapping[str, Collection[str]]:
        return {**super().result_targets(components), **section_targets(components)}

    def rejections(
        self, structure: Beam, solution: Solution, strengths: Mapping[str, Strength]
    ) -> Iterator[str]:
        return stresses.faults(solution, strengths)

    def solve(self, structure: Beam) -> Solution:
        return solver.solve_beam(structure)

    def check_residuals(self, structure: Beam, solution: Solution) -> None:
        solver.check_residuals(structure, solution)
        if structure.section:
            structure.section.check_residuals()

    def result(self, structure: Beam, solution: Solution, name: ResultName) -> float | None:
        if name.table in stresses.RESULTS:
            return stresses.result(solution, name)
        if name.table == "members":
            return solution.member_result(name.target, name.quantity)
        if name.table == "nodes":
            return solution.node_results(name.target).get(name.quantity)
        return solution.support_results(name.quantity).get(name.target)

    def sign_rule(self, result: ResultName, sign: str, direction: str | None) -> SignRule | None:
        if result.table in stresses.RESULTS:
            return MEMBER_SIGNS.get(sign) if result.quantity == "bending_stress" else None
        if sign in ("", "plus") or result.quantity.endswith("_at"):
            return None
        kind = next(kind for kind in _SIGNS if kind in result.quantity.split("_"))
        senses, positive = _SIGNS["couple" if (result.table, kind) == ("supports", "moment") else kind]
        if sign not in senses:
            raise InputError(f"'{sign}' does not describe this {kind}. Use {' or '.join(senses)}.")
        return SignRule(senses[sign], positive)

    def draw(self, scene: Scene[Beam], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> Figure:
        figure = figures.draw(scene, arrows, nodes)
        return figure if arrows or nodes else stresses.beside_section(figure, scene)

    def diagram(self, structure: Beam, solution: Solution, name: str) -> Diagram:
        if name == "deflection" and not structure.has_rigidity:
            raise InputError("the deflection cannot be found without E and I. Give them to every member.")
        return solution.diagrams[name]

    def stations(self, components: Components[Formula], name: str) -> list[Station]:
        return statics.stations(components, name)

    def diagram_header(self, scene: Scene[Beam]) -> Header:
        return figures.BeamView(scene).header()

    def diagrams(
        self,
        scene: Scene[Beam],
        solution: Solution,
        kind: str,
        units: DisplayUnits,
        label: SymbolicLabel[Beam, Solution] | None,
    ) -> tuple[Text, Figure]:
        if kind in stresses.DIAGRAMS:
            return stresses.diagram(solution, kind, units, is_symbolic=label is not None)
        return diagrams(scene, solution, kind, units, label)

    def derive_steps(self, components: Components[Formula], taken: Collection[str]) -> DerivedSteps:
        return derive_steps(components, taken)

    def as_template(
        self, written: Components[Quantity], structure: Beam, solution: Solution
    ) -> FixedTemplate:
        return as_template(written, structure, solution)

    def report(self, written: Components[Quantity], structure: Beam, solution: Solution) -> str:
        return as_text(written, structure, solution) + stresses.as_text(written, solution)


MODEL = BeamModel()
