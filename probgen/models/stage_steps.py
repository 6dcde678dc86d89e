"""The worked solution of yielding, event by event. It follows the steps of the elastic solution."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from probgen.common.errors import InputError, join_names
from probgen.expressions.quantities import parse_unit
from probgen.models.equations import Equation, Factor, solving_order
from probgen.models.plasticity import History, State, yield_sign
from probgen.models.result_tables import Units
from probgen.models.step_list import StepList

MAX_EVENTS = 30
# With more degrees of freedom than this, the displacements are stated and not worked.
MAX_WORKED_FREEDOMS = 2
_OPENING = {
    "heading": "The elastic solution",
    "why": "First apply the loads as they are given, and suppose that no member yields. The stages follow"
    " from that solution.",
}
_SENSES = {1: "tension", -1: "compression"}


class StagedMember(NamedTuple):
    """A member's formulas. `tag` is its subscript, and `force` the step for its force if nothing yields."""

    name: str
    tag: str
    force: str
    copies: Factor
    # Empty for a spring, and for a member whose force varies along it.
    area: str
    flexibility: str
    # The given that is its yield stress, and that value.
    strength: str
    yield_stress: float | None
    # Its change of length for a unit value of each freedom that moves it, by the freedom's `step`.
    row: Mapping[str, Factor]


class Freedom(NamedTuple):
    """A displacement that the supports leave free. `step` is its step if nothing yields."""

    step: str
    # The load that does work on it.
    load: str
    read: Callable[[Any], float]
    is_shown: bool = True


@dataclass
class StageWriter:
    steps: StepList
    members: Sequence[StagedMember]
    freedoms: Sequence[Freedom]
    # Each reaction after the last stage, by its elastic step.
    reactions: Mapping[str, float]
    # The solution with everything applied and nothing yielding.
    elastic: Any
    units: Units
    # Whether the members' rows and the freedoms' loads are all the equations that there are.
    has_equations: bool = True

    def write(self, history: History, stages: Sequence[float]) -> None:
        if len(history) > MAX_EVENTS + 2:
            raise InputError(
                f"--pdf can show {MAX_EVENTS} events of yielding at most, and this structure has "
                f"{len(history) - 2}. Give fewer stages, or omit --pdf to get the table of results."
            )
        steps = self.steps
        steps.entries.insert(0, _OPENING)
        is_worked = len(self.freedoms) <= MAX_WORKED_FREEDOMS
        # Each quantity that is followed, by its elastic step: its unit, and how to read it from a solution.
        self._followed: dict[str, tuple[str, Callable[[Any], float]]] = {
            **{it.force: (self.units.force, _force_reader(it.name)) for it in self.members},
            **{
                it.step: (self.units.displacement, it.read)
                for it in self.freedoms
                if it.is_shown or is_worked
            },
        }
        self._sizes = dict.fromkeys(self.units, 0.0)
        for unit, read in self._followed.values():
            values = (abs(read(it)) for it in (self.elastic, *(state.solution for state in history)))
            self._sizes[unit] = max(self._sizes[unit], *values)
        self._now = dict.fromkeys(self._followed, "0")
        steps.heading("Yield forces")
        steps.explain("All the results above assume that nothing yields. But a member can carry at most")
        self._limits = {
            it.tag: steps.let(steps.name("F", f"Y_{it.tag}"), f"{it.strength} * {it.area}")
            for it in self.members
            if it.yield_stress and it.area
        }
        stage, number, share = -1, 0, "0"
        for before, after in pairwise(history):
            if not after.event.stage and not self._changes(before, after):
                continue
            if after.event.stage != stage:
                stage = after.event.stage
                share = "0" if stage <= 1 else share
                self._open_stage(stage, stages)
            number += 1
            is_last = not any(it.event.stage == stage for it in history[history.index(after) + 1 :])
            share = self._interval(before, after, str(number), share, is_last)
        self._final(history[-1])

    def _changes(self, before: State[Any], after: State[Any]) -> bool:
        return any(read(before.solution) != read(after.solution) for _, read in self._followed.values())

    def _open_stage(self, stage: int, stages: Sequence[float]) -> None:
        if stage:
            start, end = (f"{factor:g}".replace("-", "−") for factor in [0, *stages][stage - 1 : stage + 1])
            self.steps.heading(f"Stage {stage}")
            self.steps.add(
                why=f"The loads are multiplied by a factor $lambda$ that goes from {start} to {end}."
            )
        else:
            self.steps.heading("Before the loads")
            self.steps.add(
                why="Any heat, misfit and support movement come first. Their share $mu$ goes from 0 to 1."
            )

    def _number(self, value: float, unit: str) -> str:
        value = value if abs(value) > 1e-11 * self._sizes.get(unit, 0) else 0.0
        return f"{value / parse_unit(unit).factor:.15g} {unit}"

    def _interval(self, before: State[Any], after: State[Any], tag: str, share: str, is_last: bool) -> str:
        """Writes the steps from one event to the next, and returns the name of the factor at the second."""
        steps, stage = self.steps, after.event.stage
        start, end = (state.event.factor if stage else state.event.imposed for state in (before, after))
        signs = [
            [yield_sign(state, it.name, it.yield_stress) for it in self.members] for state in (before, after)
        ]
        changes = list(zip(self.members, *signs, strict=True))
        flowing = [member for member, first, second in changes if first == second != 0]
        reached = [(member, second) for member, first, second in changes if second and first != second]
        letter = "lambda" if stage else "mu"
        if abs(end - start) <= 1e-9 * max(abs(start), abs(end)):
            if self._changes(before, after):
                steps.explain(f"With no change of ${letter}$, the structure yields until a gap closes. Then")
                for step, (unit, read) in self._followed.items():
                    self._now[step] = steps.let(f"{step}_{tag}", self._number(read(after.solution), unit))
            return share
        values = {
            it: (read(after.solution) - read(before.solution)) / (end - start)
            for it, (_, read) in self._followed.items()
        }
        rates = self._rates(
            values, flowing, tag, letter, any(first and not second for _, first, second in changes)
        )
        name = steps.name(letter, tag)
        if reached and not is_last:
            member, sign = reached[0]
            names = join_names(it.tag for it, _ in reached)
            together = f"{names} yield together" if reached[1:] else f"{names} yields"
            steps.explain(
                f"The next event is that {together}{f' in {_SENSES[sign]}' * (len(reached) == 1)}, at"
            )
            left = f"({sign} * {self._limits[member.tag]} - {self._now[member.force]})"
            steps.let(name, f"{share} + {left} / {rates[member.force]}")
        else:
            steps.explain(
                "The stage ends before anything else yields:" if is_last else "Next a gap closes or opens, at"
            )
            steps.let(name, f"{end:.15g}")
        steps.explain("The forces and displacements are then")
        for step, (unit, read) in self._followed.items():
            formula = f"{self._now[step]} + ({name} - {share}) * {rates[step]}"
            is_zero = self._now[step] == rates[step] == "0"
            solved, slack = (
                self._number(it, unit) for it in (read(after.solution), 1e-6 * self._sizes[unit])
            )
            check = f"abs({step}_{tag} - {solved}) <= {slack}"
            self._now[step] = steps.let(f"{step}_{tag}", f"0 {unit}" if is_zero else formula, check=check)
        return name

    def _rates(
        self,
        values: Mapping[str, float],
        flowing: Sequence[StagedMember],
        tag: str,
        letter: str,
        unloads: bool,
    ) -> dict[str, str]:
        """Writes the change of each quantity for a unit change of the factor, and returns their names."""
        steps = self.steps
        opening = "A member that has yielded unloads elastically. " * unloads
        if all(
            math.isclose(values[step], read(self.elastic), abs_tol=1e-9 * self._sizes[unit], rel_tol=0)
            for step, (unit, read) in self._followed.items()
        ):
            steps.add(
                why=f"{opening}Each result changes by its elastic value, times the change of ${letter}$."
            )
            return {step: step for step in self._followed}
        if flowing:
            names = join_names(it.tag for it in flowing)
            forces = "forces" if flowing[1:] else "force"
            opening += f"The {forces} in {names} cannot grow, so the other members take the change. "
        rates = {step: f"Delta{step}_{tag}" for step in self._followed}
        zeros = {rates[it.force] for it in flowing}
        elastic = [it for it in self.members if it not in flowing]
        balance = [
            Equation(
                {rates[it.force]: -it.copies.times(it.row[at.step]) for it in elastic if at.step in it.row},
                at.load,
            )
            for at in self.freedoms
        ]
        is_linear = self.has_equations and letter == "lambda"
        opening += f"For a unit change of ${letter}$, "
        self._solve(
            balance if is_linear else [],
            {rates[it.force]: self._number(values[it.force], self.units.force) for it in elastic},
            f"{opening}equilibrium gives",
            f"{opening}equilibrium and compatibility, solved together as above, give",
        )
        shown = [it.step for it in self.freedoms if it.step in rates]
        is_worked = is_linear and len(shown) == len(self.freedoms) and all(it.flexibility for it in elastic)
        fits = [
            Equation(
                {rates[step]: factor for step, factor in it.row.items()},
                f"-{rates[it.force]} * {it.flexibility}",
            )
            for it in elastic
            if is_worked
        ]
        self._solve(
            fits,
            {rates[step]: self._number(values[step], self.units.displacement) for step in shown},
            "The members that stay elastic decide the displacements:",
            "The displacements change by",
        )
        return {step: "0" if name in zeros else name for step, name in rates.items()}

    def _solve(self, equations: list[Equation], values: Mapping[str, str], worked: str, stated: str) -> None:
        """Solves the equations if that can be done by hand, and otherwise states the values."""
        order = solving_order([equations], values)
        self.steps.explain(stated if order is None else worked)
        moves = {move.name: move.formula() for _, each in order or () for move in each}
        for name, formula in (values if order is None else moves).items():
            self.steps.let(name, values[name] if formula == "0" else formula)

    def _final(self, last: State[Any]) -> None:
        steps = self.steps
        steps.heading("After the last stage")
        steps.explain(
            "The stresses are" if last.event.factor else "With the loads removed, the residual stresses are"
        )
        for member in self.members:
            if member.area and self._now[member.force] != "0":
                steps.let(
                    steps.name("sigma", f"{member.tag}_end"), f"{self._now[member.force]} / {member.area}"
                )
        steps.explain("Equilibrium at the supports gives the reactions")
        for step, reaction in self.reactions.items():
            steps.let(f"{step}_end", self._number(reaction, self.units.force))
        steps.explain("The displacements are")
        for it in self.freedoms:
            steps.let(f"{it.step}_end", self._number(it.read(last.solution), self.units.displacement))
        steps.explain("Yielding has changed these lengths permanently:")
        for member in self.members:
            if plastic := last.solution.members[member.name].plastic_elongation:
                steps.let(
                    steps.name("delta", f"{member.tag}_p"), self._number(plastic, self.units.displacement)
                )


def _force_reader(name: str) -> Callable[[Any], float]:
    """An axial member's force may vary along it, and its steps then follow the force at its start."""
    return lambda solution: float(
        getattr(solution.members[name], "start_force", solution.members[name].force)
    )
