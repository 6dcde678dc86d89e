"""Linear equations in symbols, solved one or two at a time as a person solves them."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from probgen.models.step_list import total


class Factor(NamedTuple):
    """A coefficient's formula, and its value. The value decides only how the equations are solved."""

    text: str
    value: float

    def times(self, other: "Factor") -> "Factor":
        return Factor(f"({self.text} * {other.text})", self.value * other.value)

    def __neg__(self) -> "Factor":
        return Factor(f"(-{self.text})", -self.value)


ONE = Factor("1", 1.0)


class Equation(NamedTuple):
    """The sum of each name times its factor, and of the constant, is zero."""

    terms: Mapping[str, Factor]
    constant: str = "0"

    def left_side(self, without: Collection[str] = ()) -> str:
        terms = [f"{name} * {factor.text}" for name, factor in self.terms.items() if name not in without]
        return total([*terms, *[self.constant] * (self.constant != "0")])

    def is_trivial(self, without: Collection[str]) -> bool:
        return self.constant == "0" and all(name in without for name in self.terms)


class Move(NamedTuple):
    """Finds one unknown from one equation, or from two that share it and a `partner`."""

    name: str
    equations: tuple[Equation, ...]
    partner: str = ""

    def formula(self, zeros: Collection[str] = ()) -> str:
        """Its value, which is "0" if every other term is absent or one of `zeros`."""
        without = {self.name, self.partner, *zeros}
        if all(equation.is_trivial(without) for equation in self.equations):
            return "0"
        rests = [equation.left_side(without) for equation in self.equations]
        own = [equation.terms[self.name].text for equation in self.equations]
        if not self.partner:
            return f"-{rests[0]} / {own[0]}"
        (a, b), (c, d) = (
            [it.terms[name].value for name in (self.name, self.partner)] for it in self.equations
        )
        if math.isclose(a * d, -b * c, rel_tol=1e-12):
            # As for two members with opposite slopes: adding the scaled equations removes the partner.
            return f"-({rests[0]} / {own[0]} + {rests[1]} / {own[1]}) / 2"
        first, second = (equation.terms[self.partner].text for equation in self.equations)
        return f"({rests[1]} * {first} - {rests[0]} * {second}) / ({own[0]} * {second} - {own[1]} * {first})"

    @property
    def inputs(self) -> set[str]:
        return {name for equation in self.equations for name in equation.terms} - {self.name, self.partner}


def solving_order(
    groups: Sequence[Sequence[Equation]], unknowns: Iterable[str]
) -> list[tuple[int, list[Move]]] | None:
    """The groups to visit, such as joints, and the moves in each. None if more must be solved together."""
    left, visits = set(unknowns), []
    while left:
        options = [(index, moves) for index, group in enumerate(groups) if (moves := _moves(group, left))]
        if not options:
            return None
        # A group that can be finished comes first, so that few are visited twice.
        index, moves = min(options, key=lambda it: len(_unknowns(groups[it[0]], left)) > len(it[1]))
        visits.append((index, moves))
        left -= {move.name for move in moves}
    return visits


def _unknowns(equations: Iterable[Equation], left: Collection[str]) -> list[str]:
    return list(dict.fromkeys(name for equation in equations for name in equation.terms if name in left))


def _moves(group: Sequence[Equation], left: set[str]) -> list[Move]:
    moves: list[Move] = []
    while move := _next_move(group, left - {done.name for done in moves}):
        moves.append(move)
    return moves


def _next_move(group: Sequence[Equation], left: Collection[str]) -> Move | None:
    for equation in group:
        if len(names := _unknowns([equation], left)) == 1:
            return Move(names[0], (equation,))
    for pair in combinations([equation for equation in group if _unknowns([equation], left)], 2):
        if len(names := _unknowns(pair, left)) == 2:
            (a, b), (c, d) = ([equation.terms[name].value for name in names] for equation in pair)
            if abs(a * d - b * c) > 1e-9 * abs(a * d):
                return Move(names[0], pair, names[1])
    return None
