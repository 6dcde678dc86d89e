"""A point in plane stress as a `Model`."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, ClassVar

from graders.units import NUMBER, STRESS
from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import DisplayUnits, Quantity
from probgen.graphics.shapes import Figure
from probgen.models.base import MEMBER_SIGNS, Arrow, Model, ResultName, Scene, SignRule, SymbolicLabel
from probgen.models.components import Components
from probgen.models.figure_options import check_plain_scene
from probgen.models.plane_stress import schema, solver
from probgen.models.plane_stress.diagrams import diagrams
from probgen.models.plane_stress.figures import draw_point
from probgen.models.plane_stress.structure import Solution, StressedPoint
from probgen.models.result_tables import aligned, column, in_unit, table_of, units_for
from probgen.notation.tree import Text

_STRESSES = {
    **{"sigma_x": "Normal, along x", "sigma_y": "Normal, along y", "tau_xy": "Shear, xy"},
    **{
        "sigma_1": "Greater principal",
        "sigma_2": "Lesser principal",
        "tau_max": "Greatest shear in the plane",
    },
    **{"tau_abs": "Greatest shear on any plane", "von_mises": "Von Mises"},
}
_STRAINS = {
    **{"eps_x": "Normal, along x", "eps_y": "Normal, along y", "gamma_xy": "Shear, xy"},
    **{"eps_1": "Greater principal", "eps_2": "Lesser principal"},
}
_ON_PLANE = {"sigma_n": "Normal, along n", "sigma_t": "Normal, along t", "tau_nt": "Shear, nt"}
_TURNS = {"anticlockwise": SignRule(1, "anticlockwise"), "clockwise": SignRule(-1, "anticlockwise")}


class PlaneStressModel(Model[StressedPoint, Solution]):
    tables = schema.TABLES
    results: ClassVar = {
        "points": {**dict.fromkeys(_STRESSES, STRESS), **dict.fromkeys(("theta_1", *_STRAINS), NUMBER)},
        "planes": dict.fromkeys(_ON_PLANE, STRESS),
    }
    sign_convention = (
        "On a stress element, tension is positive, and a shear stress is positive if it acts along +y on the"
        " face whose outward normal is +x."
    )
    unsigned_results = ("tau_max", "tau_abs", "von_mises")
    sign_hints: ClassVar = {
        "shear_xy": "positive along +y on the +x face",
        "shear_nt": "positive along +t on the +n face",
    }

    def build(self, components: Components[float]) -> StressedPoint:
        return schema.build(components)

    def complete(self, components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
        schema.source_of(components)
        return components

    def solve(self, structure: StressedPoint) -> Solution:
        return solver.solve_point(structure)

    def check_residuals(self, structure: StressedPoint, solution: Solution) -> None:
        solver.check_residuals(structure, solution)

    def result_targets(self, components: Components[Any]) -> Mapping[str, Collection[str]]:
        return {
            "points": [schema.source_of(components).name],
            "planes": [it.name for it in components["plane"]],
        }

    def sign_rule(self, result: ResultName, sign: str, direction: str | None) -> SignRule | None:
        if sign in self.sign_hints:
            return SignRule(1, "along the second axis on the face whose normal is the first")
        return (_TURNS if result.quantity == "theta_1" else MEMBER_SIGNS).get(sign)

    def draw(
        self, scene: Scene[StressedPoint], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()
    ) -> Figure:
        check_plain_scene(scene, "plane-stress", {}, nodes)
        if scene.options.get("unknown"):
            raise InputError(
                "its arrows would show the sign that a part asks for. Use a [picture] of your own."
            )
        return draw_point(scene)

    def diagrams(
        self,
        scene: Scene[StressedPoint],
        solution: Solution,
        kind: str,
        units: DisplayUnits,
        label: SymbolicLabel[StressedPoint, Solution] | None,
    ) -> tuple[Text, Figure]:
        if label:
            raise InputError(
                "diagrams: Mohr's circle needs numbers, but some givens are symbolic. Remove the key."
            )
        return diagrams(scene.structure, solution, kind, units.of(STRESS))

    def report(self, written: Components[Quantity], structure: StressedPoint, solution: Solution) -> str:
        given = [it for *_, each in written.quantities() for it in each if it.dimension != NUMBER]
        unit = units_for(given, math.inf).stress
        unit = "psi" if "psi" in (it.unit for it in given) else unit
        results = solution.as_dict()
        point = results["points"][solution.name]
        tables = [("Stress", _STRESSES, point, unit)] + [("Strain", _STRAINS, point, "µε")] * bool(
            solution.strain
        )
        tables += [(f"On the plane {name}", _ON_PLANE, it, unit) for name, it in results["planes"].items()]
        blocks = [
            aligned(table_of([[title, *names.values()], column("Value", [found[it] for it in names], shown)]))
            for title, names, found, shown in tables
        ]
        angle = (
            f"The greater principal stress acts at {in_unit(point['theta_1'], '°')}° anticlockwise from x."
        )
        return "\n\n".join("\n".join(lines) for lines in (*blocks, [angle, self.sign_convention]))


MODEL = PlaneStressModel()
