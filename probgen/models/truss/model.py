"""Plane pin-jointed trusses as a `Model`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import ClassVar

from graders.units import FORCE, LENGTH, NUMBER, STRESS
from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import Quantity
from probgen.graphics.shapes import Figure
from probgen.models.base import (
    MEMBER_SIGNS,
    TENSION_POSITIVE,
    Arrow,
    DerivedSteps,
    FixedTemplate,
    Model,
    ResultName,
    Scene,
    SignRule,
    Strength,
)
from probgen.models.components import Components
from probgen.models.plasticity import yield_factor
from probgen.models.truss import figures, report, residuals, schema
from probgen.models.truss.as_template import as_template
from probgen.models.truss.derivation import derive_steps
from probgen.models.truss.solver import solve_truss
from probgen.models.truss.structure import Solution, Truss

_SENSES = {"x": {"right": 1, "left": -1}, "y": {"up": 1, "rise": 1, "down": -1, "drop": -1}}


class TrussModel(Model[Truss, Solution]):
    tables = schema.TABLES
    results: ClassVar = {
        "members": {
            **{"force": FORCE, "stress": STRESS, "elongation": LENGTH, "strain": NUMBER, "length": LENGTH},
            **{"plastic_elongation": LENGTH, "yield_factor": NUMBER},
        },
        "nodes": {"dx": LENGTH, "dy": LENGTH},
        "supports": {"fx": FORCE, "fy": FORCE},
    }
    sign_convention = TENSION_POSITIVE
    arrow_results: ClassVar = {"support": ("fx", "fy"), "member": ("force",)}
    figure_words = ("hide", "released", "unit_load")

    def build(self, components: Components[float]) -> Truss:
        return schema.build(components)

    def complete(self, components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
        return schema.complete(components, materials)

    def solve(self, structure: Truss) -> Solution:
        return solve_truss(structure)

    def check_residuals(self, structure: Truss, solution: Solution) -> None:
        residuals.check_residuals(structure, solution)

    def result(self, structure: Truss, solution: Solution, name: ResultName) -> float | None:
        if name.quantity == "yield_factor":
            return yield_factor(solution.history, name.target, structure.yield_stresses[name.target])
        if name.quantity in ("length", "strain"):
            length = structure.length(next(it for it in structure.members if it.name == name.target))
            return length if name.quantity == "length" else solution.members[name.target].elongation / length
        return super().result(structure, solution, name)

    def sign_rule(self, result: ResultName, sign: str, direction: str | None) -> SignRule | None:
        if result.table == "members":
            return MEMBER_SIGNS.get(sign)
        axis = result.quantity[-1]
        if sign in _SENSES["y" if axis == "x" else "x"]:
            raise InputError(f"{result.quantity} is along {axis}, so it cannot have the sign '{sign}'.")
        sense = _SENSES[axis].get(sign)
        return SignRule(sense, "to the right" if axis == "x" else "upward") if sense else None

    def rejections(
        self, structure: Truss, solution: Solution, strengths: Mapping[str, Strength]
    ) -> Iterator[str]:
        for name, strength in strengths.items():
            yield from strength.faults(name, solution.members[name].stress, structure.yield_stresses[name])
        for name in report.turned_far(structure, solution):
            yield f"member '{name}' moves too far for the theory of small displacements"

    def draw(self, scene: Scene[Truss], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> Figure:
        return figures.draw(scene, arrows, nodes)

    def derive_steps(self, components: Components[Formula], taken: Collection[str]) -> DerivedSteps:
        return derive_steps(components, taken)

    def report(self, written: Components[Quantity], structure: Truss, solution: Solution) -> str:
        return report.as_text(written, structure, solution)

    def as_template(
        self, written: Components[Quantity], structure: Truss, solution: Solution
    ) -> FixedTemplate:
        return as_template(written, structure, solution)


MODEL = TrussModel()
