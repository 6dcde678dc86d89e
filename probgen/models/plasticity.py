"""Elastic, perfectly plastic members under loads that change in stages, for any model of springs.

Between two events (a member yields, a gap closes or opens, a stage ends) everything changes linearly, so
stepping from event to event is exact. Heat, misfit and support movement come first, and then stay.

The rates between events are those of an elastic system with one more degree of freedom for each member at
its limit: its plastic elongation. A stop keeps that from running backwards, so the stiffness core itself
decides which members go on yielding and which unload.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Generic, NamedTuple, TypeVar

from probgen.common.errors import CheckError, InputError
from probgen.models import stiffness
from probgen.models.residuals import require
from probgen.models.stiffness import Restraint, Spring, System
from probgen.models.validation import check_amounts, check_finite, listed

MAX_YIELDING = 60

# A yielded member keeps this fraction of its stiffness, which is too little to change any result. Where
# perfect plasticity leaves the movement open, as a symmetric truss may sway, it selects the least yielding.
_HARDENING = 1e-20
# Events that are closer together than this fraction happen at once.
_SIMULTANEOUS = 1e-10
# A stress within this fraction of the yield stress is at it.
_AT_YIELD = 1e-7

R = TypeVar("R")
# The system with this share of the heat, misfit and support movement, and with the loads times this factor.
SystemAt = Callable[[float, float], System]


class Event(NamedTuple):
    # Stage 0 applies the heat, misfit and support movement. `imposed` is the share of them so far.
    stage: int
    imposed: float
    factor: float
    # The plastic elongation of each spring.
    plastic: tuple[float, ...]


@dataclass(frozen=True)
class State(Generic[R]):
    """A model's solution at an event. Its `members` have a `force`, a `stress` and a `plastic_elongation`."""

    event: Event
    solution: R


History = Sequence[State[Any]]


def check_stages(stages: Sequence[float], yielding: int) -> None:
    check_amounts(("members with a yield_stress", yielding, MAX_YIELDING))
    for factor in stages:
        check_finite("stages", factor)


def events(system_at: SystemAt, limits: Mapping[str, float], stages: Sequence[float]) -> Iterator[Event]:
    """Every event, from the unloaded state on. Raises `InputError` if the structure collapses.

    `limits` has each spring's name and yield force, which is infinite for one that stays elastic.
    """
    unloaded = system_at(0.0, 0.0)
    path = _Path(list(limits.values()), [stop.limit for stop in unloaded.stops])
    yield Event(0, 0.0, 0.0, tuple(path.plastic))
    for stage, (start, end) in enumerate(pairwise([0.0, 0.0, *stages])):
        change = system_at(float(stage == 0), end - start)
        stops = zip(change.stops, unloaded.stops, strict=True)
        change = replace(change, stops=[Restraint(new.row, new.limit - old.limit) for new, old in stops])
        try:
            for done in path.follow(change):
                factor = end if done == 1 else start + done * (end - start)
                yield Event(stage, 1.0 if stage else done, factor, tuple(path.plastic))
        except _Collapse as collapse:
            names = [f"'{name}'" for index, name in enumerate(limits) if index in collapse.flowing]
            raise InputError(
                f"the structure collapses at {start + collapse.done * (end - start):.6g} times its loads"
                f"{f', in stage {stage}' * (len(stages) > 1)}, because {listed(names)} can then yield without"
                " limit. Reduce the loads, or give a smaller factor in `stages`."
            ) from None


class _Collapse(Exception):
    def __init__(self, done: float, flowing: list[int]) -> None:
        self.done, self.flowing = done, flowing


class _Rates(NamedTuple):
    """The changes that a whole stage would bring if no event came first."""

    forces: list[float]
    plastic: list[float]
    pushes: list[float]
    clearances: list[float]
    # The springs that yield with no increase of the load.
    flowing: list[int]


class _Path:
    """The present state of the springs and the stops."""

    def __init__(self, limits: list[float], clearances: list[float]) -> None:
        self.limits, self.clearances = limits, clearances
        self.forces, self.plastic = [0.0] * len(limits), [0.0] * len(limits)
        self.pushes = [0.0] * len(clearances)

    def follow(self, change: System) -> Iterator[float]:
        """Applies one stage, and pauses at each event with the fraction of it that is done."""
        done = 0.0
        for _ in range(20 * (len(self.limits) + len(self.clearances))):
            rates = self._rates(change)
            step = min(self._steps_to_events(rates), default=math.inf)
            # A mechanism is no collapse if it runs into a wall.
            if rates.flowing and step > _SIMULTANEOUS**1.5:
                raise _Collapse(done, rates.flowing)
            is_last = done + step >= 1 - _SIMULTANEOUS
            self._advance(rates, 1 - done if is_last else step)
            done = 1.0 if is_last else done + step
            yield done
            if is_last:
                return
        raise CheckError("the solver cannot decide which members yield.")

    def _rates(self, change: System) -> _Rates:
        springs, count = list(change.springs), len(change.springs)
        yielded = [index for index in range(count) if abs(self.forces[index]) == self.limits[index]]
        freedoms = {index: change.size + number for number, index in enumerate(yielded)}
        stiffnesses = [spring.stiffness for spring in springs]
        hardening = _HARDENING * min(stiffnesses) / max(stiffnesses)
        for index, freedom in freedoms.items():
            row, own, rest = springs[index]
            springs[index] = Spring({**row, freedom: -math.copysign(1.0, self.forces[index])}, own, rest)
            springs.append(Spring({freedom: 1.0}, hardening * own))
        pushing = [index for index, push in enumerate(self.pushes) if push]
        touching = [index for index, gap in enumerate(self.clearances) if not (gap or self.pushes[index])]
        response = stiffness.solve(
            replace(
                change,
                size=change.size + len(yielded),
                springs=springs,
                supports=[*change.supports, *(change.stops[index] for index in pushing)],
                stops=[
                    *(change.stops[index] for index in touching),
                    *(Restraint({freedom: -1.0}) for freedom in freedoms.values()),
                ],
            )
        )
        moved = response.displacements
        plastic, pushes = [0.0] * count, [0.0] * len(change.stops)
        clearances = [
            limit - math.fsum(weight * moved[at] for at, weight in row.items()) for row, limit in change.stops
        ]
        for index, freedom in freedoms.items():
            plastic[index] = math.copysign(moved[freedom], self.forces[index]) + 0.0
        for index, reaction in zip(pushing, response.reactions[len(change.supports) :], strict=True):
            pushes[index], clearances[index] = -reaction, 0.0
        for number, index in enumerate(touching):
            pushes[index], clearances[index] = response.pushes[number], response.clearances[number]
        # If the hardening carries a real share of the load, nothing else can.
        least = 1e-9 * max((abs(force) for _, force in change.loads), default=0.0)
        carried = zip(yielded, response.spring_forces[count:], strict=True)
        flowing = [index for index, force in carried if force > least > 0]
        return _Rates(response.spring_forces[:count], plastic, pushes, clearances, flowing)

    def _steps_to_events(self, rates: _Rates) -> Iterator[float]:
        for force, limit, rate in zip(self.forces, self.limits, rates.forces, strict=True):
            if rate and force != math.copysign(limit, rate):
                yield (math.copysign(limit, rate) - force) / rate
        for value, rate in zip(self.pushes + self.clearances, rates.pushes + rates.clearances, strict=True):
            if value and rate < 0:
                yield -value / rate

    def _advance(self, rates: _Rates, step: float) -> None:
        for index, limit in enumerate(self.limits):
            self.plastic[index] = _sum(self.plastic[index], step * rates.plastic[index])
            force = self.forces[index] + step * rates.forces[index]
            is_at_limit = abs(force) >= limit * (1 - _SIMULTANEOUS)
            self.forces[index] = math.copysign(limit, force) if is_at_limit else force
        for values, changes in ((self.pushes, rates.pushes), (self.clearances, rates.clearances)):
            values[:] = [max(0.0, _sum(it, step * rate)) for it, rate in zip(values, changes, strict=True)]


def _sum(value: float, change: float) -> float:
    return value + change if abs(value + change) > _SIMULTANEOUS * abs(value) else 0.0


def yield_sign(state: State[Any], name: str, yield_stress: float | None) -> int:
    """+1 if the member is at its yield stress in tension, -1 in compression, and otherwise 0."""
    stress = state.solution.members[name].stress
    if not yield_stress or abs(stress) < yield_stress * (1 - _AT_YIELD):
        return 0
    return 1 if stress > 0 else -1


def yield_factor(history: History, name: str, yield_stress: float | None) -> float | None:
    """The factor on the loads at which the member first yields, or None if it never does."""
    return next((state.event.factor for state in history if yield_sign(state, name, yield_stress)), None)


def check_history(solution: Any, yield_stresses: Mapping[str, float | None], stages: Sequence[float]) -> None:
    """Raises `CheckError` unless the stages were followed, and each member yielded as the material does."""
    if not any(yield_stresses.values()):
        return
    history: History = solution.history
    ends = {state.event.stage: (state.event.imposed, state.event.factor) for state in history}
    require("the stages", list(ends.values()) == [(1, factor) for factor in (0, *stages)])
    require("the last stage", solution.members == history[-1].solution.members)
    for name, limit in yield_stresses.items():
        results = [state.solution.members[name] for state in history]
        signs = [yield_sign(state, name, limit) for state in history]
        what = f"yielding in member '{name}'"
        require(what, not results[0].plastic_elongation)
        require(what, not limit or all(abs(it.stress) <= limit * (1 + _AT_YIELD) for it in results))
        for (before, after), (first, second) in zip(pairwise(results), pairwise(signs), strict=True):
            flow = (after.plastic_elongation or 0) - (before.plastic_elongation or 0)
            require(what, not flow or (first == second and first * flow > 0))


def narrate(history: History, yield_stresses: Mapping[str, float | None]) -> list[str]:
    """A sentence for each member that reaches its yield stress, in order."""
    lines = []
    for before, after in pairwise(history):
        stage, imposed, factor, _ = after.event
        when = (
            f"In stage {stage}, at {factor:.5g} times the loads,"
            if stage
            else f"At {imposed:.5g} times the heat, misfit and support movement,"
        )
        for name, limit in yield_stresses.items():
            if (sign := yield_sign(after, name, limit)) and sign != yield_sign(before, name, limit):
                lines.append(f"{when} {name} yields in {'tension' if sign > 0 else 'compression'}.")
    return lines or ["No member yields."]


def last_stage(stages: Sequence[float]) -> list[str]:
    """A sentence that says which loads the results are for, unless those are simply the loads as given."""
    if tuple(stages) == (1,):
        return []
    return [f"The results are those after the last stage, at {stages[-1]:g} times the loads."]
