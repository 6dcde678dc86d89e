"""Hints: the solution steps that lead to one part, with the answers to unfinished parts hidden."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from msgspec.structs import astuple

from graders.kinds import FormulaKey
from graders.kinds.base import AnswerKind
from graders.marks import Rules, Verdict
from probgen.expressions.quantities import parse_unit
from probgen.expressions.typesetting import symbol
from probgen.notation import plain
from probgen.notation.tree import Integral, Math, Node, Number, Symbol, Text
from probgen.problems.record import Part, Problem, Step, Table

UNKNOWN = Symbol("?")
# Results are printed to four figures.
_RELATIVE_TOLERANCE = 1e-3
_NUMERAL = re.compile(r"\d+\.?\d*")


def hints_for(problem: Problem, index: int, known: Collection[int]) -> tuple[Step, ...]:
    """Return the hints for the part at `index`. They skip the steps for the `known` parts."""
    places = [_place_of(part, problem.solution) for part in problem.parts]
    last = places[index]
    after = max((places[part] for part in known if places[part] < last), default=-1)
    redactor = _Redactor(problem, problem.parts[index:])
    steps = (
        redactor.step(step) for step in problem.solution[after + 1 : last + 1] if step.heading != "Given"
    )
    hints: list[Step] = []
    for step in steps:
        is_bare = not (step.heading or step.why or step.figure or step.table)
        if is_bare and hints and not hints[-1].sides:
            # Words that lead to an equation, such as "it lengthens by", make one hint with it.
            hints[-1] = replace(hints[-1], sides=step.sides)
        elif step.why or step.figure or step.table or step.sides:
            hints.append(step)
    return tuple(map(_closed, hints))


def _closed(step: Step) -> Step:
    """End a step's words with a full stop where the equation that their colon leads to is not in the hint."""
    last = step.why[-1] if step.why and not (step.sides or step.table) else ""
    if isinstance(last, str) and last.rstrip().endswith(":"):
        return replace(step, why=(*step.why[:-1], last.rstrip().removesuffix(":") + "."))
    return step


def _place_of(part: Part, solution: Sequence[Step]) -> int:
    return next((place for place, step in enumerate(solution) if part.name in step.answers), -1)


class _Redactor:
    """Hides answers in steps.

    Give it the steps in order: a choice is hidden from the step that decides it.
    """

    def __init__(self, problem: Problem, open_parts: Sequence[Part]) -> None:
        self._parts = open_parts
        self._givens = [abs(given.si) for given in problem.givens if not isinstance(given.si, str)]
        self._ratios = {symbol(it.name) for it in problem.givens if _NUMERAL.fullmatch(it.printed)}
        self._stated = set(_NUMERAL.findall(problem.figure.description))
        self._decided: list[str] = []

    def step(self, step: Step) -> Step:
        answered = [part for part in self._parts if part.name in step.answers]
        if choices := [part.key.as_typed() for part in answered if part.key.options]:
            self._decided += choices
            return Step()
        shows_answer = step.figure and (self._decided or self._is_described_in(step.figure.description))
        return Step(
            "" if self._names_choice((step.heading,)) else step.heading,
            () if self._names_choice(step.why) else self._text(step.why),
            None if shows_answer else step.figure,
            self._sides(step.sides, answered),
            table=self._table(step.table) if step.table and not self._decided else None,
        )

    def _table(self, table: Table) -> Table:
        head, *rows = (tuple(map(self._text, row)) for row in (table.head, *table.rows))
        return Table(head, tuple(rows))

    def _text(self, text: Text) -> Text:
        return tuple(
            UNKNOWN if not isinstance(piece, str) and self._reveals_answer(piece, ()) else piece
            for piece in text
        )

    def _sides(self, sides: tuple[Math, ...], answered: Sequence[Part]) -> tuple[Math, ...]:
        if len(sides) < 2:
            return () if sides and (answered or self._reveals_answer(sides[0], ())) else sides
        for place, side in enumerate(sides[1:], start=1):
            if (answered and place == len(sides) - 1) or self._reveals_answer(side, answered):
                return (*sides[:place], UNKNOWN)
        return sides

    def _reveals_answer(self, expression: Math, answered: Sequence[Part]) -> bool:
        numbers = [node for node in _nodes(expression) if isinstance(node, Number)]
        for part in self._parts:
            key = part.key
            if any(self._is_value(each, key) for each in numbers):
                return True
            if isinstance(key, FormulaKey) and _is_formula(expression, key, self._ratios, part in answered):
                return True
        return False

    def _is_value(self, number: Number, key: AnswerKind) -> bool:
        if key.number is None:
            return False
        if not number.unit and number.digits.isdecimal() and len(number.digits) == 1:
            # The 2 of a square, or the 4 of πd²/4.
            return False
        unit, asked = parse_unit(number.unit), parse_unit("" if key.multiple else key.unit)
        size = abs(float(number.digits)) * 10.0**number.exponent * unit.factor
        return (
            unit.dimension == asked.dimension
            and math.isclose(size, abs(key.number) * asked.factor, rel_tol=_RELATIVE_TOLERANCE)
            and not any(math.isclose(size, given) for given in self._givens)
        )

    def _is_described_in(self, description: str) -> bool:
        numbers = [float(text) for text in _NUMERAL.findall(description) if text not in self._stated]
        values = [abs(part.key.number) for part in self._parts if part.key.number is not None]
        return any(
            math.isclose(number, value, rel_tol=_RELATIVE_TOLERANCE) for number in numbers for value in values
        )

    def _names_choice(self, text: Text) -> bool:
        words = plain.write_text(text)
        return any(re.search(rf"\b{re.escape(right)}\b", words, re.IGNORECASE) for right in self._decided)


def _is_formula(expression: Math, key: FormulaKey, ratios: set[Math], is_its_step: bool) -> bool:
    """Whether an expression reveals a formula answer.

    In the step that derives the formula, any expression that has only the formula's symbols and the given
    `ratios` counts.
    """
    nodes = list(_nodes(expression))
    allowed = {symbol(variable.name) for variable in key.variables} | ratios | {Symbol("π")}
    if any(
        isinstance(node, Integral) or (isinstance(node, Symbol) and node not in allowed) for node in nodes
    ):
        return False
    if is_its_step:
        return True
    given = key.mark(plain.write_math(expression), Rules())
    return given.verdict in (Verdict.RIGHT, Verdict.REVIEW) or given.diagnosis == "wrong sign"


def _nodes(tree: object) -> Iterator[object]:
    yield tree
    if isinstance(tree, Node):
        tree = astuple(tree)
    for branch in tree if isinstance(tree, tuple) else ():
        yield from _nodes(branch)
