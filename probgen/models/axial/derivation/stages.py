"""The worked solution of a structure file whose members can yield: the elastic solution, then the stages."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from probgen.expressions.formula import Formula
from probgen.expressions.quantities import Quantity
from probgen.models.axial.derivation.members import MemberFormulas
from probgen.models.axial.derivation.methods import Topology
from probgen.models.axial.derivation.steps import derive_steps
from probgen.models.axial.profiles import area_factors
from probgen.models.axial.solution import Solution
from probgen.models.axial.solver import solve_structure
from probgen.models.axial.structure import Member, Structure
from probgen.models.components import Components
from probgen.models.equations import ONE, Factor
from probgen.models.result_tables import Units
from probgen.models.stage_steps import Freedom, StagedMember, StageWriter
from probgen.models.step_list import StepList, total

# For each node: how far it moves for a unit displacement of each of the nodes that are free.
Motions = dict[str, dict[str, Factor]]


def staged_steps(
    formulas: Components[Formula],
    givens: Mapping[str, Quantity],
    strengths: Mapping[str, str],
    structure: Structure,
    solution: Solution,
    units: Units,
) -> list[dict[str, Any]]:
    """`formulas` is the structure without yielding. `strengths` names each member's yield stress."""
    steps = StepList(givens)
    steps.entries = [entry for entry in derive_steps(formulas, givens).steps if "diagrams" not in entry]
    topology = Topology(formulas, (), steps)
    names = dict(zip(topology.nodes, structure.nodes, strict=True))
    motions, has_equations = _motions(topology, structure, names)
    members = []
    for bar, member in zip(topology.bars, structure.members, strict=True):
        count, row = Factor(bar.count, member.count), _row(topology, motions[bar.start], motions[bar.end])
        flexibility = (
            f"1 / {bar.stiffness}"
            if bar.is_spring
            else f"{bar.size('length')} / ({bar.size('E')} * {bar.area})"
        )
        formula = f"({flexibility})" if bar.is_uniform else ""
        area, strength = _least_area(bar, member), strengths[bar.name]
        members.append(
            StagedMember(
                member.name, bar.name, bar.force, count, area, formula, strength, member.yield_stress, row
            )
        )

    def reader(node: str) -> Callable[[Solution], float]:
        return lambda state: state.displacements[names[node]]

    freedoms = []
    for free in dict.fromkeys(free for motion in motions.values() for free in motion):
        loads = [
            f"{it} * {motions[node][free].text}"
            for node in motions
            if free in motions[node]
            for it in topology.loads[node]
        ]
        freedoms.append(Freedom(topology.displacement(free), total(loads) if loads else "0", reader(free)))
    unyielding = tuple(replace(member, yield_stress=None) for member in structure.members)
    elastic = solve_structure(replace(structure, members=unyielding, stages=(1,)))
    reactions = {
        steps.name("R", tag): solution.reactions[name]
        for tag, name in names.items()
        if name in solution.reactions
    }
    writer = StageWriter(steps, members, freedoms, reactions, elastic, units, has_equations)
    writer.write(solution.history, structure.stages)
    return steps.grouped({})


def _least_area(bar: MemberFormulas, member: Member) -> str:
    first, second = area_factors(member)
    at_start, at_end = first[0] * second[0], first[1] * second[1]
    if bar.is_spring or bar.is_loaded or not min(at_start, at_end):
        return ""
    return bar.area_at("start" if at_start <= at_end else "end")


def _motions(topology: Topology, structure: Structure, names: Mapping[str, str]) -> tuple[Motions, bool]:
    """Also says whether the motions hold throughout, which they do not with gaps or linked rigid bars."""
    motions: Motions = {node: {} if node in topology.held else {node: ONE} for node in topology.nodes}
    on_bars = [node for bar in topology.rigid_bars for node in bar]
    has_gaps = any(support.gap is not None for support in structure.supports)
    if has_gaps or len(set(on_bars)) < len(on_bars) or any(bar.is_loaded for bar in topology.bars):
        return motions, False
    for texts, bar in zip(topology.rigid_bars, structure.rigid_bars, strict=True):
        offsets = {node: dict(bar.nodes)[names[node]] for node in texts}
        # Two nodes fix the bar: its hinges if it has any, and then those with loads.
        first, *others = sorted(texts, key=lambda node: (node not in topology.held, not topology.loads[node]))
        second = next(node for node in others if offsets[node] != offsets[first])
        for node in set(texts) - {first, second}:
            motions[node] = {
                one: Factor(
                    f"(({texts[node]} - {texts[other]}) / ({texts[one]} - {texts[other]}))",
                    (offsets[node] - offsets[other]) / (offsets[one] - offsets[other]),
                )
                for one, other in ((first, second), (second, first))
                if one not in topology.held and offsets[node] != offsets[other]
            }
    return motions, True


def _row(topology: Topology, start: Mapping[str, Factor], end: Mapping[str, Factor]) -> dict[str, Factor]:
    """A member's change of length for a unit displacement of each free node."""
    row, none = {}, Factor("0", 0.0)
    for free in {**start, **end}:
        first, second = start.get(free, none), end.get(free, none)
        if first.value != second.value:
            row[topology.displacement(free)] = Factor(
                f"({second.text} - {first.text})", second.value - first.value
            )
    return row
