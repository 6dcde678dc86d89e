"""Axially loaded members as a `Model`: bars, springs and rigid bars that act along one axis."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import isclose
from typing import ClassVar

from graders.units import FORCE, LENGTH, NUMBER, STRESS, Dimension
from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import DisplayUnits, Quantity
from probgen.expressions.typesetting import symbol
from probgen.graphics.shapes import Caption, Figure
from probgen.models.axial import residuals, schema
from probgen.models.axial.as_template import as_template
from probgen.models.axial.derivation.steps import derive_steps
from probgen.models.axial.figures import layouts
from probgen.models.axial.figures.diagrams import (
    KINDS,
    diagram_header,
    diagrams,
    force_diagram,
    force_stations,
)
from probgen.models.axial.report import as_text
from probgen.models.axial.solution import Solution
from probgen.models.axial.solver import solve_structure
from probgen.models.axial.structure import Structure
from probgen.models.base import (
    DECISION_MARGIN,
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
    SymbolicLabel,
)
from probgen.models.components import Components
from probgen.models.diagram_plots import Header
from probgen.models.diagrams import Diagram, Station, diagram_results
from probgen.models.plasticity import yield_factor
from probgen.notation.tree import Text

_OPPOSITES = {"right": "left", "left": "right", "up": "down", "down": "up"}
# For each value of a step's `diagrams`: the upper diagram's name, symbol and dimension.
_DIAGRAMS = {"": ("axial force", "N", FORCE), "stress": ("stress", "sigma", STRESS)}
# Diagrams always run from left to right, but their signs are stated as in the problem's own figure.
_ALONG_DIAGRAM = {
    "down": "downward. The bar is drawn here on its side, with its top on the left",
    "up": "upward. The bar is drawn here on its side, with its top on the right",
    "left": "to the left. The bar is drawn here turned end for end",
}


class AxialModel(Model[Structure, Solution]):
    tables = schema.TABLES
    results: ClassVar = {
        "members": {
            **dict.fromkeys(("force", "start_force", "end_force"), FORCE),
            **{"stress": STRESS, "elongation": LENGTH, "strain": NUMBER},
            **{"plastic_elongation": LENGTH, "yield_factor": NUMBER},
        },
        "nodes": {"displacement": LENGTH},
        "supports": {"reaction": FORCE, "clearance": LENGTH},
        "diagrams": diagram_results(KINDS),
    }
    diagram_kinds = KINDS
    sign_convention = TENSION_POSITIVE
    unsigned_results = ("clearance",)
    arrow_results: ClassVar = {"support": ("reaction",), "member": ("force", "start_force", "end_force")}
    figure_words = ("style", "hide", "unplaced")

    def build(self, components: Components[float]) -> Structure:
        return schema.build(components)

    def complete(self, components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
        return schema.complete(components, materials)

    def solve(self, structure: Structure) -> Solution:
        return solve_structure(structure)

    def check_residuals(self, structure: Structure, solution: Solution) -> None:
        residuals.check_residuals(structure, solution)

    def result(self, structure: Structure, solution: Solution, name: ResultName) -> float | None:
        if name.table == "nodes":
            return solution.displacements.get(name.target)
        if name.table == "supports":
            return (solution.reactions if name.quantity == "reaction" else solution.clearances).get(
                name.target
            )
        if name.quantity == "yield_factor":
            return yield_factor(solution.history, name.target, structure.yield_stresses[name.target])
        member = solution.members[name.target]
        if name.quantity == "strain":
            length = next(each.length for each in structure.members if each.name == name.target)
            return member.elongation / length if length else None
        value: float | None = getattr(member, name.quantity)
        return value

    def sign_rule(self, result: ResultName, sign: str, direction: str | None) -> SignRule | None:
        if result.table in ("members", "diagrams"):
            return MEMBER_SIGNS.get(sign)
        way = {"rise": "up", "drop": "down"}.get(sign, sign)
        if way not in _OPPOSITES:
            return None
        # Without a stated direction, an upright figure may point either way from one variant to the next.
        direction = direction or "right"
        if direction not in (way, _OPPOSITES[way]):
            raise InputError(
                f"'{way}' needs a figure whose +x points {way} or {_OPPOSITES[way]}. "
                "Set `direction` under [figure], or change the sign."
            )
        return SignRule(1 if direction == way else -1, "along +x")

    def rejections(
        self, structure: Structure, solution: Solution, strengths: Mapping[str, Strength]
    ) -> Iterator[str]:
        for name, strength in strengths.items():
            yield from strength.faults(name, solution.members[name].stress, structure.yield_stresses[name])
        yield from _marginal_gaps(structure, solution)

    def draw(
        self, scene: Scene[Structure], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()
    ) -> Figure:
        return layouts.free_body(scene, arrows, nodes) if arrows or nodes else layouts.draw(scene)

    def diagrams(
        self,
        scene: Scene[Structure],
        solution: Solution,
        kind: str,
        units: DisplayUnits,
        label: SymbolicLabel[Structure, Solution] | None,
    ) -> tuple[Text, Figure]:
        if kind not in _DIAGRAMS:
            raise InputError('diagrams: should be true or "stress".')
        name, letter, dimension = _DIAGRAMS[kind]
        legend = (
            *(f"The {name} ", symbol(letter), " is positive in tension, and the displacement "),
            *(
                symbol("u"),
                f" is positive {_ALONG_DIAGRAM.get(scene.direction or '', 'to the right in this sketch')}.",
            ),
        )
        in_symbols = partial(_symbolic_value, label, scene.structure, solution) if label else None
        return legend, diagrams(scene, solution, units.of(dimension), units.of(LENGTH), in_symbols)

    def diagram(self, structure: Structure, solution: Solution, name: str) -> Diagram:
        return force_diagram(structure, solution)

    def stations(self, components: Components[Formula], name: str) -> list[Station]:
        return force_stations(components)

    def diagram_header(self, scene: Scene[Structure]) -> Header:
        return diagram_header(scene)

    def derive_steps(self, components: Components[Formula], taken: Collection[str]) -> DerivedSteps:
        return derive_steps(components, taken)

    def report(self, written: Components[Quantity], structure: Structure, solution: Solution) -> str:
        return as_text(written, structure, solution)

    def as_template(
        self, written: Components[Quantity], structure: Structure, solution: Solution
    ) -> FixedTemplate:
        return as_template(written, structure, solution)


def _marginal_gaps(structure: Structure, solution: Solution) -> Iterator[str]:
    """A gap is marginal if a small change in its size changes whether it closes."""
    for index, support in enumerate(structure.supports):
        if support.gap:
            closed = not solution.clearances[support.node]
            moved = replace(
                support, gap=support.gap * (1 + DECISION_MARGIN if closed else 1 - DECISION_MARGIN)
            )
            supports = (*structure.supports[:index], moved, *structure.supports[index + 1 :])
            if closed == bool(
                solve_structure(replace(structure, supports=supports)).clearances[support.node]
            ):
                yield f"the gap at {support.node} barely {'closes' if closed else 'stays open'}"


def _symbolic_value(
    label: SymbolicLabel[Structure, Solution],
    structure: Structure,
    solution: Solution,
    dimension: Dimension,
    value: float,
) -> Caption:
    """The label of a diagram's value if it is at a node or at a member's end, and otherwise no label."""
    for index, plotted in enumerate(_end_values(dimension, structure, solution)):
        if isclose(plotted, value, rel_tol=1e-7):
            return label(dimension, partial(_end_value, dimension, index))
    return ()


def _end_value(dimension: Dimension, index: int, structure: Structure, solution: Solution) -> float:
    return _end_values(dimension, structure, solution)[index]


def _end_values(dimension: Dimension, structure: Structure, solution: Solution) -> list[float]:
    """Each node's displacement, or the force or stress at each end of each member."""
    if dimension == LENGTH:
        return [solution.displacements[node] for node in structure.nodes]
    if dimension == STRESS:
        ends = [(member.name, x) for member in structure.members for x in (0, member.length or 0)]
        return [solution.members[name].stress_at(x) or 0.0 for name, x in ends]
    results = [(member.count, solution.members[member.name]) for member in structure.members]
    return [count * force for count, result in results for force in (result.start_force, result.end_force)]


MODEL = AxialModel()
