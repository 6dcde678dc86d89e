"""The whole solution for each state of the gaps: equilibrium, force-deformation, compatibility, results."""

import re
from collections.abc import Collection, Iterator
from itertools import combinations

from probgen.common.errors import InputError
from probgen.problems.derivation.frame import Frame, position_of
from probgen.problems.derivation.routes import route_for
from probgen.problems.derivation.sheet import Sheet, total
from probgen.problems.format.plan import Piece, StructurePlan
from probgen.problems.format.schema import StepEntry
from probgen.problems.format.structure_plans import result_targets, side_of

# Each state of the gaps has steps of its own, so past this many none is assumed.
MOST_GAPS = 3
MOST_IN_DIAGRAMS = 8
SAFE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_]{0,15}")


def derived_steps(structure: StructurePlan, taken: Collection[str]) -> tuple[list[StepEntry], dict[str, str]]:
    """The steps, and the name of the step that stands for each result of the solver."""
    for name in (name for names in result_targets(structure).values() for name in names):
        if not SAFE_NAME.fullmatch(name):
            raise InputError(
                f"'{name}' cannot stand in a formula. Name members and nodes like AB or steel_rod."
            )
    gaps = [support for support in structure.supports if "gap" in support.sizes]
    entries: list[StepEntry] = []
    results: dict[str, str] = {}
    for closed in _states(gaps):
        frame = Frame(structure, closed, Sheet(taken))
        results = _write(frame, gaps, closed)
        tests = (
            f"{'' if gap in (closed or ()) else 'not '}{_pushes(gap)}" for gap in gaps if closed is not None
        )
        when = " and ".join(tests)
        paths = {name: path for path, name in results.items()}
        for entry in frame.sheet.entries:
            check = paths.get(entry.get("let", "").partition(" =")[0], "")
            entries.append(StepEntry.model_validate(entry | {"when": when, "check": check}))
    return entries, results


def _states(gaps: list[Piece]) -> Iterator[tuple[Piece, ...] | None]:
    if len(gaps) > MOST_GAPS:
        yield None
        return
    for closed in (subset for size in range(len(gaps) + 1) for subset in combinations(gaps, size)):
        if len({gap.words["node"] for gap in closed}) == len(closed):
            yield closed


def _pushes(gap: Piece) -> str:
    return f"supports.{gap.words['node']}.reaction {'<' if side_of(gap) > 0 else '>'} 0"


def _write(frame: Frame, gaps: list[Piece], closed: tuple[Piece, ...] | None) -> dict[str, str]:
    sheet, route = frame.sheet, route_for(frame)
    sheet.heading("Areas")
    for bar in frame.bars:
        bar.write_area()
    sheet.heading("Equilibrium")
    if gaps and closed is not None:
        states = (f"at {gap.words['node']} {'closes' if gap in closed else 'stays open'}" for gap in gaps)
        sheet.add(why=f"Suppose that the gap {' and the one '.join(states)}. That is checked at the end.")
    sheet.say("The load that is spread along a member comes to")
    for bar in frame.bars:
        bar.write_weight()
    route.equilibrium()
    sheet.say("A cut with a free end on one side gives the axial force at once. Tension is positive.")
    for bar, tip in frame.branches:
        load = f"{frame.applied(tip)} / {bar.count}"
        sheet.let(bar.force, f"-{load}" if tip == bar.start else f"{load} + {bar.weight}")
    _force_deformation(frame, route.by_stiffness)
    sheet.heading("Compatibility")
    route.compatibility()
    sheet.heading("Results")
    route.solve()
    results = _forces_and_stresses(frame, gaps) | _deformations(frame)
    _check_gaps(frame, gaps, closed)
    ends = [node for bar in frame.bars for node in (bar.start, bar.end)]
    is_run = len(set(ends[::2])) == len(set(ends[1::2])) == len(set(ends)) - 1 == len(frame.bars)
    if is_run and not frame.beams and len(frame.bars) <= MOST_IN_DIAGRAMS:
        sheet.heading("Diagrams")
        sheet.add(diagrams=True)
    return results


def _force_deformation(frame: Frame, by_stiffness: bool) -> None:
    sheet = frame.sheet
    sheet.heading("Force and deformation")
    sheet.say("Each member's stiffness is" if by_stiffness else "Each member's flexibility is")
    for bar in frame.bars:
        bar.write_law(by_stiffness=by_stiffness)
    sheet.say("Heat, or a load spread along it, changes a member's length even with no force at its start:")
    for bar in frame.bars:
        bar.write_free_elongation()
    sheet.say("Its elongation is then")
    for bar in frame.bars:
        if bar.has_law:
            sheet.holds(f"{bar.elongation} = {bar.law}")
    for bar in frame.bars:
        if not bar.has_law:
            sheet.add(
                why=f"Both $N$ and $A$ vary along {bar.name}, so its strain is integrated along its length."
            )


def _written(sheet: Sheet, name: str) -> bool:
    return any(entry.get("let", "").startswith(f"{name} =") for entry in sheet.entries)


def _forces_and_stresses(frame: Frame, gaps: list[Piece]) -> dict[str, str]:
    sheet, results = frame.sheet, {}
    sheet.say("Equilibrium at each support gives its reaction:")
    for node in dict.fromkeys([*frame.supported, *(gap.words["node"] for gap in gaps)]):
        name = results[f"supports.{node}.reaction"] = frame.reaction(node)
        body = [each for beam in frame.beams if node in beam for each in beam] or [node]
        alone = sum(each in frame.supported for each in body) == 1 and (
            len(frame.beams) < 2 or body == [node]
        )
        if node not in frame.supported:
            sheet.let(name, "0 N")
        elif not _written(sheet, name):
            sheet.let(
                name, f"-{total(map(frame.unbalanced, body))}" if alone else f"supports.{node}.reaction"
            )
    sheet.say("The stresses are")
    for bar in frame.bars:
        own = f"members.{bar.name}"
        results[f"{own}.start_force"] = bar.force
        if not bar.is_loaded:
            results[f"{own}.force"] = results[f"{own}.end_force"] = bar.force
        if bar.is_uniform and not bar.is_spring:
            results[f"{own}.stress"] = sheet.let(sheet.name("sigma", bar.name), f"{bar.force} / {bar.area}")
    sheet.say("Where they vary along a member, the force and the stress of greatest size are")
    for bar in (bar for bar in frame.bars if not (bar.is_uniform or bar.is_spring)):
        for letter, quantity in (("N", "force"), ("sigma", "stress"))[not bar.is_loaded :]:
            path = f"members.{bar.name}.{quantity}"
            results[path] = sheet.let(sheet.name(letter, f"{bar.name}_max"), path)
    return results


def _deformations(frame: Frame) -> dict[str, str]:
    sheet, results = frame.sheet, {}
    sheet.say("The elongations are")
    for bar in frame.bars:
        path = f"members.{bar.name}.elongation"
        results[path] = sheet.let(bar.elongation, bar.law if bar.has_law else path)
    for bar in (bar for bar in frame.bars if bar.size("length") != "0"):
        strain = f"{bar.elongation} / {bar.size('length')}"
        name = sheet.let(sheet.name("eps", bar.name), strain, unit="microstrain", hidden=True)
        results[f"members.{bar.name}.strain"] = name
    known = {
        node: frame.displacement(node) for node in frame.nodes if _written(sheet, frame.displacement(node))
    }
    for node, position in frame.held.items():
        sheet.let(frame.displacement(node), "0 m" if position == "0" else position, hidden=True)
        known[node] = position
    sheet.say("The displacements along +x are")
    while unknown := [node for node in frame.nodes if node not in known]:
        ways = ((node, formula) for node in unknown for formula in _from_neighbours(node, known, frame))
        node, formula = next(ways, (unknown[0], f"nodes.{unknown[0]}.displacement"))
        known[node] = sheet.let(frame.displacement(node), formula)
    return results | {f"nodes.{node}.displacement": frame.displacement(node) for node in frame.nodes}


def _from_neighbours(node: str, known: dict[str, str], frame: Frame) -> Iterator[str]:
    for bar in frame.bars:
        if node in (bar.start, bar.end) and bar.other_end(node) in known:
            yield f"{known[bar.other_end(node)]} {'+' if node == bar.end else '-'} {bar.extension}"
    for beam in (beam for beam in frame.beams if node in beam):
        for first, second in combinations([each for each in beam if each in known], 2):
            share = f"({beam[node]} - {beam[first]}) / ({beam[second]} - {beam[first]})"
            yield f"{known[first]} + ({known[second]} - {known[first]}) * {share}"


def _check_gaps(frame: Frame, gaps: list[Piece], closed: tuple[Piece, ...] | None) -> None:
    frame.sheet.heading("The gap" + "s" * (len(gaps) > 1))
    for gap in gaps if closed is not None else ():
        node, below = gap.words["node"], "<" if side_of(gap) > 0 else ">"
        entry = {
            "why": f"{node} does not pass the wall, so nothing pushes on it:",
            "holds": f"{frame.displacement(node)} {below}= {position_of(gap)}",
        }
        if closed and gap in closed:
            entry = {
                "why": f"The wall pushes on {node}, as a wall must:",
                "holds": f"{frame.reaction(node)} {below} 0",
            }
        frame.sheet.add(**entry)
