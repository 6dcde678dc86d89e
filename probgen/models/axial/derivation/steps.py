"""The derived solution for each state of the gaps: equilibrium, deformation, compatibility and results."""

from collections.abc import Collection, Iterator
from itertools import combinations
from typing import Any

from probgen.expressions.formula import Formula
from probgen.models.axial.derivation.methods import Topology, choose_method, position_of
from probgen.models.axial.schema import side_of
from probgen.models.base import DerivedSteps
from probgen.models.components import Component, Components
from probgen.models.step_list import StepList, require_one_elastic_stage, require_safe_names, total

# Each combination of open and closed gaps gets its own steps. With more gaps than this, their reactions are
# treated as unknowns.
MAX_GAPS = 3
MAX_IN_DIAGRAMS = 8


def derive_steps(structure: Components[Formula], taken: Collection[str]) -> DerivedSteps:
    require_safe_names(structure)
    require_one_elastic_stage(structure)
    gaps = [support for support in structure["support"] if "gap" in support.values]
    entries: list[dict[str, Any]] = []
    results: dict[str, str] = {}
    for closed in _states(gaps):
        topology = Topology(structure, closed, StepList(taken))
        results = _write(topology, gaps, closed)
        tests = (
            f"{'' if gap in (closed or ()) else 'not '}{_pushes(gap)}" for gap in gaps if closed is not None
        )
        when = " and ".join(tests)
        entries += [entry | {"when": when} for entry in topology.steps.checked_against(results)]
    return DerivedSteps(entries, results)


def _states(gaps: list[Component[Formula]]) -> Iterator[tuple[Component[Formula], ...] | None]:
    if len(gaps) > MAX_GAPS:
        yield None
        return
    for closed in (subset for size in range(len(gaps) + 1) for subset in combinations(gaps, size)):
        if len({gap.name for gap in closed}) == len(closed):
            yield closed


def _pushes(gap: Component[Formula]) -> str:
    return f"supports.{gap.name}.reaction {'<' if side_of(gap) > 0 else '>'} 0"


def _write(
    topology: Topology, gaps: list[Component[Formula]], closed: tuple[Component[Formula], ...] | None
) -> dict[str, str]:
    steps, method = topology.steps, choose_method(topology)
    steps.heading("Areas")
    for bar in topology.bars:
        bar.write_area()
    steps.heading("Equilibrium")
    if gaps and closed is not None:
        states = (f"at {gap.name} {'closes' if gap in closed else 'stays open'}" for gap in gaps)
        steps.add(why=f"Suppose that the gap {' and the one '.join(states)}. That is checked at the end.")
    steps.explain("The load that is spread along a member comes to")
    for bar in topology.bars:
        bar.write_weight()
    method.equilibrium()
    steps.explain("A cut with a free end on one side gives the axial force at once. Tension is positive.")
    for bar, tip in topology.branches:
        load = f"{topology.applied(tip)} / {bar.count}"
        steps.let(bar.force, f"-{load}" if tip == bar.start else f"{load} + {bar.weight}")
    _force_deformation(topology, method.by_stiffness)
    steps.heading("Compatibility")
    method.compatibility()
    steps.heading("Results")
    method.solve()
    results = _forces_and_stresses(topology, gaps) | _deformations(topology)
    _check_gaps(topology, gaps, closed)
    ends = [node for bar in topology.bars for node in (bar.start, bar.end)]
    is_series = len(set(ends[::2])) == len(set(ends[1::2])) == len(set(ends)) - 1 == len(topology.bars)
    if is_series and not topology.rigid_bars and len(topology.bars) <= MAX_IN_DIAGRAMS:
        steps.heading("Diagrams")
        steps.add(diagrams=True)
    return results


def _force_deformation(topology: Topology, by_stiffness: bool) -> None:
    steps = topology.steps
    steps.heading("Force and deformation")
    steps.explain("Each member's stiffness is" if by_stiffness else "Each member's flexibility is")
    for bar in topology.bars:
        bar.write_stiffness(by_stiffness=by_stiffness)
    steps.explain(
        "Heat, or a load spread along it, changes a member's length even with no force at its start:"
    )
    for bar in topology.bars:
        bar.write_free_elongation()
    steps.explain("Its elongation is then")
    for bar in topology.bars:
        if bar.has_closed_form:
            steps.holds(f"{bar.elongation} = {bar.elongation_formula}")
    for bar in topology.bars:
        if not bar.has_closed_form:
            steps.add(
                why=f"Both $N$ and $A$ vary along {bar.name}, so its strain is integrated along its length."
            )


def _written(steps: StepList, name: str) -> bool:
    return any(entry.get("let", "").startswith(f"{name} =") for entry in steps.entries)


def _forces_and_stresses(topology: Topology, gaps: list[Component[Formula]]) -> dict[str, str]:
    steps, results = topology.steps, {}
    steps.explain("Equilibrium at each support gives its reaction:")
    for node in dict.fromkeys([*topology.supported, *(gap.name for gap in gaps)]):
        name = results[f"supports.{node}.reaction"] = topology.reaction(node)
        body = [each for rigid_bar in topology.rigid_bars if node in rigid_bar for each in rigid_bar] or [
            node
        ]
        alone = sum(each in topology.supported for each in body) == 1 and (
            len(topology.rigid_bars) < 2 or body == [node]
        )
        if node not in topology.supported:
            steps.let(name, "0 N")
        elif not _written(steps, name):
            steps.let(
                name, f"-{total(map(topology.unbalanced, body))}" if alone else f"supports.{node}.reaction"
            )
    steps.explain("The stresses are")
    for bar in topology.bars:
        own = f"members.{bar.name}"
        results[f"{own}.start_force"] = bar.force
        if not bar.is_loaded:
            results[f"{own}.force"] = results[f"{own}.end_force"] = bar.force
        if bar.is_uniform and not bar.is_spring:
            results[f"{own}.stress"] = steps.let(steps.name("sigma", bar.name), f"{bar.force} / {bar.area}")
    steps.explain("Where they vary along a member, the force and the stress of greatest size are")
    for bar in (bar for bar in topology.bars if not (bar.is_uniform or bar.is_spring)):
        for letter, quantity in (("N", "force"), ("sigma", "stress"))[not bar.is_loaded :]:
            path = f"members.{bar.name}.{quantity}"
            results[path] = steps.let(steps.name(letter, f"{bar.name}_max"), path)
    return results


def _deformations(topology: Topology) -> dict[str, str]:
    steps, results = topology.steps, {}
    steps.explain("The elongations are")
    for bar in topology.bars:
        path = f"members.{bar.name}.elongation"
        results[path] = steps.let(bar.elongation, bar.elongation_formula if bar.has_closed_form else path)
    for bar in (bar for bar in topology.bars if bar.size("length") != "0"):
        strain = f"{bar.elongation} / {bar.size('length')}"
        name = steps.let(steps.name("eps", bar.name), strain, unit="microstrain", hidden=True)
        results[f"members.{bar.name}.strain"] = name
    known = {
        node: topology.displacement(node)
        for node in topology.nodes
        if _written(steps, topology.displacement(node))
    }
    for node, position in topology.held.items():
        steps.let(topology.displacement(node), "0 m" if position == "0" else position, hidden=True)
        known[node] = position
    steps.explain("The displacements along +x are")
    while unknown := [node for node in topology.nodes if node not in known]:
        ways = ((node, formula) for node in unknown for formula in _from_neighbours(node, known, topology))
        node, formula = next(ways, (unknown[0], f"nodes.{unknown[0]}.displacement"))
        known[node] = steps.let(topology.displacement(node), formula)
    return results | {f"nodes.{node}.displacement": topology.displacement(node) for node in topology.nodes}


def _from_neighbours(node: str, known: dict[str, str], topology: Topology) -> Iterator[str]:
    for bar in topology.bars:
        if node in (bar.start, bar.end) and bar.other_end(node) in known:
            yield f"{known[bar.other_end(node)]} {'+' if node == bar.end else '-'} {bar.extension}"
    for rigid_bar in (rigid_bar for rigid_bar in topology.rigid_bars if node in rigid_bar):
        for first, second in combinations([each for each in rigid_bar if each in known], 2):
            share = f"({rigid_bar[node]} - {rigid_bar[first]}) / ({rigid_bar[second]} - {rigid_bar[first]})"
            yield f"{known[first]} + ({known[second]} - {known[first]}) * {share}"


def _check_gaps(
    topology: Topology, gaps: list[Component[Formula]], closed: tuple[Component[Formula], ...] | None
) -> None:
    topology.steps.heading("The gap" + "s" * (len(gaps) > 1))
    for gap in gaps if closed is not None else ():
        node, below = gap.name, "<" if side_of(gap) > 0 else ">"
        entry = {
            "why": f"{node} does not pass the wall, so nothing pushes on it:",
            "holds": f"{topology.displacement(node)} {below}= {position_of(gap)}",
        }
        if closed and gap in closed:
            entry = {
                "why": f"The wall pushes on {node}, as a wall must:",
                "holds": f"{topology.reaction(node)} {below} 0",
            }
        topology.steps.add(**entry)
