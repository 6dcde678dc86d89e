"""The stiffness method for any structure that can be described as springs, constraints and one-sided stops.

A model numbers its degrees of freedom, and describes each of those by a linear combination of them. This
module knows no geometry.

Authors model a rigid part with a huge modulus, and the usual stiffness matrix then loses one digit for each
power of ten between the stiffnesses. So the unknowns here are not the displacements, but the deformations of
the stiffest independent springs. That matrix is well conditioned for any stiffnesses, and no force is found
from a small difference of displacements.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from probgen.common.errors import CheckError

# A linear combination of the degrees of freedom: a coefficient for each one's number.
Row = Mapping[int, float]
Array = NDArray[np.float64]

# A sum this small, compared with the sizes of its terms, is rounding error and is set to zero.
_ROUND_OFF = 1e-13
# Likewise for the coefficients of a row, where it decides whether the row depends on others.
_RANK_TOLERANCE = 1e-10
# How many times more than a coordinate's own spring another spring may deform, measured by their energies.
_MAX_GROWTH = 8.0
# A structure that only its stops hold is solved with soft springs to the ground. This is their stiffness as a
# fraction of the softest member's. Results under `_NEGLIGIBLE` times the structure's scale are due to them.
_SOFT, _NEGLIGIBLE = 1e-80, 1e-60


class Spring(NamedTuple):
    """Its force is `stiffness` times (the value of `row` - `rest`)."""

    row: Row
    stiffness: float
    rest: float = 0.0


class Restraint(NamedTuple):
    """A support keeps the value of `row` equal to `limit`. A stop keeps it at or below `limit`."""

    row: Row
    limit: float = 0.0


@dataclass(frozen=True)
class System:
    size: int
    springs: Sequence[Spring]
    supports: Sequence[Restraint]
    # Forces, each with the number of its degree of freedom.
    loads: Sequence[tuple[int, float]] = ()
    # Rows that stay zero, as rigid parts require. They may repeat each other.
    constraints: Sequence[Row] = ()
    stops: Sequence[Restraint] = ()


class Response(NamedTuple):
    displacements: list[float]
    spring_forces: list[float]
    # The value of each spring's row. It is more accurate than a difference of the displacements.
    deformations: list[float]
    # The force that each support applies, along its row.
    reactions: list[float]
    # For each stop: how hard it pushes, and how far it is from being touched. One of the two is zero.
    pushes: list[float]
    clearances: list[float]


class Mechanism(Exception):
    """These degrees of freedom can move without deforming any spring."""

    def __init__(self, free: Iterable[int]) -> None:
        self.free = set(free)


class RedundantSupport(Exception):
    """The constraints and other supports already fix this support's row, so its reaction cannot be found."""

    def __init__(self, index: int, weights: dict[int, float]) -> None:
        # Its row is the sum of the other supports' rows with these weights.
        self.index, self.weights = index, weights


class RedundantStops(Exception):
    """These stops are all touched, and the load could be shared among them in more than one way."""

    def __init__(self, indices: list[int]) -> None:
        self.indices = indices


class ViolatedStop(Exception):
    """The supports force the structure through this stop."""

    def __init__(self, index: int) -> None:
        self.index = index


def exact_sum(*terms: float) -> float:
    """Exactly zero if the terms cancel to within rounding error."""
    total = math.fsum(terms)
    return total if abs(total) > _ROUND_OFF * sum(map(abs, terms)) else 0.0


def solve(system: System) -> Response:
    """Raises one of this module's exceptions if the system does not have exactly one solution."""
    try:
        response = _solve_with_stops(system)
        _require_unique_pushes(system, response)
    except Mechanism:
        if not system.stops:
            raise
        response = _solve_held_by_stops(system)
    # Without this rounding, a load of 0.1 + 0.2 would give a reaction of 0.30000000000000004.
    return Response(*([float(f"{value:.14g}") + 0.0 for value in values] for values in response))


class _Basis(NamedTuple):
    """New coordinates for a list of rows: each row that is independent of those before it becomes one."""

    # The index of the row that each coordinate is, and -1 for a coordinate that no row restrains.
    rows: list[int]
    # These turn the new coordinates into the displacements, and into the values of all the rows.
    to_displacements: Array
    to_rows: Array


@lru_cache(maxsize=16)
def _basis(size: int, rows: tuple[tuple[tuple[int, float], ...], ...]) -> _Basis:
    """By Gauss-Jordan elimination on columns. The variants of one problem mostly share their rows."""
    matrix = np.vstack([np.zeros((len(rows), size)), np.eye(size)])
    for index, row in enumerate(rows):
        for column, coefficient in row:
            matrix[index, column] += coefficient
    owners, is_free = [-1] * size, np.ones(size)
    for index in range(len(rows)):
        row_now = matrix[index].copy()
        pivot = int(np.argmax(np.abs(row_now) * is_free))
        if row_now[pivot] and is_free[pivot]:
            owners[pivot], is_free[pivot] = index, 0
            column_now = matrix[:, pivot] / row_now[pivot]
            used = np.flatnonzero(row_now)
            change = np.outer(column_now, row_now[used])
            remainder = matrix[:, used] - change
            matrix[:, used] = np.where(np.abs(remainder) > _RANK_TOLERANCE * np.abs(change), remainder, 0.0)
            matrix[:, pivot] = column_now
    return _Basis(owners, matrix[len(rows) :], matrix[: len(rows)])


def _ordered_basis(system: System, held: Sequence[Row]) -> tuple[list[int], _Basis]:
    """An order of the springs that gives well-conditioned coordinates, and the basis for that order.

    The stiffest come first. In a long continuous beam that leaves all the redundant springs at one end, where
    they magnify rounding errors. So each spring that deforms far more than a coordinate takes its place.
    """

    def basis_for(order: list[int]) -> _Basis:
        rows = [*held, *(system.springs[index].row for index in order)]
        return _basis(system.size, tuple(tuple(row.items()) for row in rows))

    order = sorted(range(len(system.springs)), key=lambda index: -system.springs[index].stiffness)
    basis = basis_for(order)
    columns = [column for column, row in enumerate(basis.rows) if row >= len(held)]
    if len(columns) in (0, len(order)):
        return order, basis
    first = [basis.rows[column] - len(held) for column in columns]
    chosen, roots = list(first), np.sqrt([system.springs[index].stiffness for index in order])
    growth = basis.to_rows[len(held) :, columns] * roots[:, None] / roots[chosen]
    for _ in order:
        row, column = divmod(int(np.argmax(np.abs(growth))), len(columns))
        if abs(growth[row, column]) <= _MAX_GROWTH:
            break
        chosen[column], exchanged = row, growth[:, column] / growth[row, column]
        growth -= np.outer(exchanged, growth[row])
        growth[:, column] = exchanged
    if chosen == first:
        return order, basis
    order = [order[place] for place in sorted(range(len(order)), key=lambda place: place not in chosen)]
    return order, basis_for(order)


class _Inexact(NamedTuple):
    """Values, and for each the total size of the terms that were added to get it."""

    values: Array
    sizes: Array

    @classmethod
    def of(cls, values: Sequence[float]) -> "_Inexact":
        array = np.array(values, dtype=float)
        return cls(array, np.abs(array))

    @classmethod
    def cleaned(cls, values: Array, sizes: Array) -> "_Inexact":
        is_real = np.abs(values) > _ROUND_OFF * sizes
        return cls(values * is_real, sizes * is_real)

    def through(self, matrix: Array) -> "_Inexact":
        return self.cleaned(matrix @ self.values, np.abs(matrix) @ self.sizes)

    def minus(self, other: "_Inexact") -> "_Inexact":
        return self.cleaned(self.values - other.values, self.sizes + other.sizes)

    def times(self, factors: Array) -> "_Inexact":
        return _Inexact(self.values * factors, self.sizes * np.abs(factors))


def _solve_linear(system: System, closed: Sequence[int]) -> Response:
    """With the stops in `closed` treated as further supports, and the others ignored."""
    supports = [*system.supports, *(system.stops[index] for index in closed)]
    order, basis = _ordered_basis(system, [*system.constraints, *(each.row for each in supports)])
    springs = [system.springs[index] for index in order]
    first_support, first_spring = len(system.constraints), len(system.constraints) + len(supports)
    coordinate_of = {row: coordinate for coordinate, row in enumerate(basis.rows)}
    held = [coordinate_of.get(row, -1) for row in range(first_support, first_spring)]
    if -1 in held:
        weights = basis.to_rows[first_support + held.index(-1)]
        others = {index: float(weights[at]) for index, at in enumerate(held) if at >= 0 and weights[at]}
        raise RedundantSupport(held.index(-1), others)
    if -1 in coordinate_of:
        motions = basis.to_displacements[:, [row < 0 for row in basis.rows]]
        raise Mechanism(np.flatnonzero(motions.any(axis=1)).tolist())

    # The reference state has every support at its limit, and every independent spring at rest.
    targets = [0.0] * first_support + [each.limit for each in supports] + [each.rest for each in springs]
    reference = _Inexact.of([targets[row] for row in basis.rows])
    to_springs, stiffnesses = basis.to_rows[first_spring:], np.array([each.stiffness for each in springs])
    misfits = reference.through(to_springs).minus(_Inexact.of(targets[first_spring:]))
    loaded_rows = basis.to_displacements[[freedom for freedom, _ in system.loads]]
    loads = _Inexact.of([force for _, force in system.loads]).through(loaded_rows.T)

    unknown = [coordinate for coordinate, row in enumerate(basis.rows) if row >= first_spring]
    flexibility = _flexibility(to_springs, stiffnesses, unknown)
    recoil = misfits.times(stiffnesses).through(to_springs.T).minus(loads).through(flexibility)
    forces = misfits.minus(recoil.through(to_springs)).times(stiffnesses)
    reactions = forces.through(to_springs.T).minus(loads).values[held].tolist()
    state = reference.minus(recoil)
    displacements = state.through(basis.to_displacements).values.tolist()
    given_order = np.argsort(order)

    pushes = dict(zip(closed, reactions[len(system.supports) :], strict=True))
    return Response(
        displacements,
        forces.values[given_order].tolist(),
        state.through(to_springs).values[given_order].tolist(),
        reactions[: len(system.supports)],
        [-pushes.get(index, 0.0) for index in range(len(system.stops))],
        [
            0.0 if index in pushes else _clearance(stop, displacements)
            for index, stop in enumerate(system.stops)
        ],
    )


def _flexibility(to_springs: Array, stiffnesses: Array, unknown: list[int]) -> Array:
    """The inverse of the stiffness matrix of the unknown coordinates, with zeros for the others."""
    block = to_springs[:, unknown]
    matrix = (block.T * stiffnesses) @ block
    scale = 1 / np.sqrt(matrix.diagonal())
    scales = np.outer(scale, scale)
    flexibility = np.zeros((to_springs.shape[1],) * 2)
    flexibility[np.ix_(unknown, unknown)] = np.linalg.inv(matrix * scales) * scales
    return flexibility


def _clearance(stop: Restraint, displacements: Sequence[float]) -> float:
    terms = [stop.limit, *(-coefficient * displacements[index] for index, coefficient in stop.row.items())]
    clearance = math.fsum(terms)
    return clearance if abs(clearance) > 10 * _ROUND_OFF * sum(map(abs, terms)) else 0.0


def _solve_with_stops(system: System) -> Response:
    """The dual active-set method of Goldfarb and Idnani: it closes the most violated stop until none is."""
    closed: list[int] = []
    response = _solve_linear(system, closed)
    # The method cannot cycle in exact arithmetic, and needs about one pass for each stop.
    for _ in range(20 * len(system.stops) + 1):
        if min(response.clearances, default=0) >= 0:
            return response
        stop = response.clearances.index(min(response.clearances))
        closed, response = _close(system, closed, response.pushes, stop)
    raise CheckError("the solver cannot decide which gaps close.")


def _close(system: System, closed: list[int], pushes: list[float], stop: int) -> tuple[list[int], Response]:
    """Raises the push of `stop` until it just holds. A stop whose own push falls to zero on the way opens."""
    while True:
        try:
            response = _solve_linear(system, [*closed, stop])
        except RedundantSupport as redundant:
            rates = _relief(system, closed, redundant)
            if not (relieved := [other for other in closed if rates[other] > 0]):
                raise ViolatedStop(stop) from None
        else:
            rates = {other: pushes[other] - response.pushes[other] for other in closed}
            if not (relieved := [other for other in closed if response.pushes[other] < 0]):
                return [*closed, stop], response
        step, opened = min((pushes[other] / rates[other], other) for other in relieved)
        pushes = [max(0.0, push - step * rates.get(other, 0.0)) for other, push in enumerate(pushes)]
        closed = [other for other in closed if other != opened]


def _relief(system: System, closed: list[int], redundant: RedundantSupport) -> dict[int, float]:
    """How much each closed stop's push falls for a unit push of a stop that depends on them."""
    return {stop: redundant.weights.get(at, 0.0) for at, stop in enumerate(closed, len(system.supports))}


def _require_unique_pushes(system: System, response: Response) -> None:
    """A stop that is only just touched might take over any part of the push of another."""
    pushing = [stop for stop, push in enumerate(response.pushes) if push]
    for stop, clearance in enumerate(response.clearances):
        if stop not in pushing and not clearance:
            try:
                _solve_linear(system, [*pushing, stop])
            except RedundantSupport as redundant:
                if relieved := [
                    other for other, rate in _relief(system, pushing, redundant).items() if rate > 0
                ]:
                    raise RedundantStops(sorted([stop, *relieved])) from None


def _solve_held_by_stops(system: System) -> Response:
    """For a structure that its supports alone do not hold."""
    softest = min(spring.stiffness for spring in system.springs)
    lengths = [*(it.rest for it in system.springs), *(it.limit for it in (*system.supports, *system.stops))]
    forces = [*(force for _, force in system.loads), *(softest * length for length in lengths)]
    floor = _NEGLIGIBLE * max(map(abs, forces))
    soft = [Spring({index: 1.0}, _SOFT * softest) for index in range(system.size)]
    grounded = replace(system, springs=[*system.springs, *soft])
    found = _solve_with_stops(grounded)

    def without_soft(values: list[float], least: float) -> list[float]:
        return [value if abs(value) > least else 0.0 for value in values]

    response = Response(
        without_soft(found.displacements, floor / softest),
        without_soft(found.spring_forces[: len(system.springs)], floor),
        without_soft(found.deformations[: len(system.springs)], floor / softest),
        without_soft(found.reactions, floor),
        without_soft(found.pushes, floor),
        without_soft(found.clearances, floor / softest),
    )
    if free := _still_free(system, response):
        raise Mechanism(free)
    _require_unique_pushes(grounded, response)
    return response


def _still_free(system: System, response: Response) -> set[int]:
    """What can move with no spring deformed, no pushing stop left, and no touched stop passed."""
    stops = list(zip(system.stops, response.pushes, response.clearances, strict=True))
    held = [*system.supports, *(stop for stop, push, _ in stops if push)]
    geometry = System(
        system.size,
        springs=[Spring({index: 1.0}, 1.0) for index in range(system.size)],
        supports=(),
        constraints=[*system.constraints, *(it.row for it in system.springs), *(it.row for it in held)],
        stops=[Restraint(stop.row) for stop, push, clearance in stops if not (push or clearance)],
    )
    free = set()
    for sign in (1, -1):
        # These loads have no rational relation, so they do work in every possible motion.
        loads = [(index, sign * math.sin(index + 1)) for index in range(system.size)]
        moved = _solve_with_stops(replace(geometry, loads=loads)).displacements
        free |= {index for index, distance in enumerate(moved) if abs(distance) > 1e-9}
    return free
