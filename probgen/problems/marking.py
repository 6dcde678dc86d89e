"""Marking one problem's parts in order, and deciding which wrong answers later parts may follow from.

The keys that follow from a student's own wrong answers, worked from the stored problem alone.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, product

from graders.kinds import ChoiceKey, FormulaKey, Key, NumberKey
from graders.marking import accepts, mark
from graders.marks import Mark, Rules, Verdict
from graders.number_marking import read_for
from graders.origins import without_asked_origin
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.parsing import parse
from probgen.notation.plain import write_text
from probgen.problems.format.plan import Definition
from probgen.problems.record import Part, Problem
from probgen.problems.variants.evaluation import Method, Unworkable, Working

# An answer this far from its key, and no known mistake, is taken for a number chosen to suit a later part.
CARRY_FACTOR = 10
_AS_GOOD_AS_EXACT = 1e-3
# A student may use some wrong answers and work others afresh. Past this many, only all or one are tried.
MOST_MIXED = 4


@dataclass(frozen=True)
class Carry:
    """A wrong answer to `part`: in SI or as a word, and for a formula at each of its samples as well."""

    part: Part
    value: float | str
    samples: tuple[float, ...] = ()


def mark_problem(problem: Problem, answers: Sequence[str], rules: Sequence[Rules]) -> tuple[Mark, ...]:
    marks: list[Mark] = []
    carries: list[Carry] = []
    inexact: list[Carry] = []
    held: list[str] = []
    for part, typed, rule in zip(problem.parts, answers, rules, strict=True):
        given = mark(typed, part.key, rule)
        if given.verdict == Verdict.UNREADABLE:
            typed = without_asked_origin(typed, write_text(part.ask))
            given = mark(typed, part.key, rule)
        keys: list[Key] = []
        if rule.follow_through and given.verdict in (Verdict.WRONG, Verdict.MISTAKE, Verdict.REVIEW):
            keys = [*carried_keys(problem, part, carries, held)] if carries else []
            keys += _magnified(problem, part, rule, carries + inexact) if inexact else []
            given = mark(typed, part.key, rule, keys) if keys else given
        marks.append(given)
        if given.verdict == Verdict.RIGHT:
            held.append(part.result)
            if _is_inexact(part, given):
                inexact += filter(None, [_carry(part, given)])
        else:
            meant = _either_reading(typed, part.key, rule, keys) if given.readings else [given]
            carries += filter(None, (_carry(part, each) for each in meant))
    return tuple(marks)


def _either_reading(typed: str, key: Key, rule: Rules, carried: Sequence[Key]) -> list[Mark]:
    """The marks of a number such as 12,500, if it is wrong either way. Later work shows which was meant."""
    values = read_for(typed, key, rule.decimal_mark).readings if isinstance(key, NumberKey) else ()
    # A longer list of offers would be a net for any later guess.
    marks = [mark(f"{value:.14e}", key, rule, carried) for value in values] if len(values) == 2 else []
    return [] if any(each.verdict == Verdict.RIGHT for each in marks) else marks


def _is_inexact(part: Part, given: Mark) -> bool:
    if not isinstance(part.key, NumberKey) or not part.key.value or given.value is None:
        return False
    return not math.isclose(abs(given.value), abs(part.key.value), rel_tol=_AS_GOOD_AS_EXACT)


def _magnified(problem: Problem, part: Part, rule: Rules, carries: Sequence[Carry]) -> list[Key]:
    """Where an answer that was near enough leads outside this part's tolerance. A worse one would carry."""
    if not isinstance(right := part.key, NumberKey):
        return []
    keys = carried_keys(problem, part, carries)
    return [
        key for key in keys if isinstance(key, NumberKey) and not accepts(right, key.value, rule.tolerance)
    ]


def _carry(part: Part, given: Mark) -> Carry | None:
    key, explained = part.key, given.verdict != Verdict.WRONG
    typed: tuple[float, ...]
    right: tuple[float, ...]
    if isinstance(key, ChoiceKey):
        names = [option.name for option in key.options]
        if given.chosen not in names:
            return None
        if not part.option_values:
            return Carry(part, given.chosen) if explained else None
        typed, right = ((part.option_values[names.index(name)],) for name in (given.chosen, key.right))
    elif isinstance(key, FormulaKey):
        typed, right = given.samples, key.values
    else:
        typed, right = () if given.value is None else (given.value,), (key.value,)
    if not typed or not all(typed):
        return None
    pairs = zip(typed, right, strict=True)
    if not explained and not all(
        abs(one) / CARRY_FACTOR <= abs(mine) <= abs(one) * CARRY_FACTOR for mine, one in pairs
    ):
        return None
    signed = getattr(key, "signed", True)
    si = tuple((value if signed else abs(value)) * part.si_per_unit for value in typed)
    return Carry(part, si[0], si if isinstance(key, FormulaKey) else ())


def carried_keys(
    problem: Problem, part: Part, carries: Sequence[Carry], held: Sequence[str] = ()
) -> Iterator[Key]:
    """`held` names the results that the student has right, and may go on with beside the wrong ones."""
    sizes = range(len(carries), 0, -1) if len(carries) <= MOST_MIXED else (len(carries), 1)
    working, seen = _working(problem), [part.key]
    mixes = (subset for size in sizes for subset in combinations(carries, size))
    for used, kept in product(mixes, ((), held) if held else ((),)):
        try:
            key = _key_from(part, working, used, kept)
        except Unworkable:
            continue
        if key and not any(_same(key, other) for other in seen):
            seen.append(key)
            yield key


def _key_from(part: Part, working: Working, used: Sequence[Carry], held: Sequence[str]) -> Key | None:
    key = part.key
    if isinstance(key, FormulaKey):
        points = range(len(key.values))
        values = tuple(_at_sample(part, key, index, working, used, held) for index in points)
        return replace(key, values=values)
    pinned = {name: working[name] for name in held} | {carry.part.result: carry.value for carry in used}
    return _key_for(part, working.pinned(pinned)[part.result])


def _key_for(part: Part, value: float | str) -> Key | None:
    key = part.key
    if isinstance(value, str):
        return replace(key, right=value) if isinstance(key, ChoiceKey) else None
    value /= part.si_per_unit
    if isinstance(key, NumberKey):
        return replace(key, value=value if key.signed else abs(value))
    if isinstance(key, ChoiceKey):
        for option, number in zip(key.options, part.option_values, strict=False):
            if math.isclose(value, number, rel_tol=0.01):
                return replace(key, right=option.name)
    return None


def _at_sample(
    part: Part, key: FormulaKey, index: int, working: Working, used: Sequence[Carry], held: Sequence[str]
) -> float:
    there = working.pinned({variable.name: variable.samples[index] for variable in key.variables})
    pinned: dict[str, float | str] = {name: there[name] for name in held}
    for carry in used:
        name, earlier = carry.part.result, carry.part.key
        if isinstance(earlier, FormulaKey) and set(earlier.variables) <= set(key.variables):
            pinned[name] = carry.samples[index]
        elif isinstance(carry.value, str):
            pinned[name] = carry.value
        elif isinstance(earlier, FormulaKey) or not working[name]:
            raise Unworkable("the earlier answer says nothing of this sample")
        else:
            # A number stands for a wrong coefficient.
            pinned[name] = there[name] * carry.value / working[name]
    return float(there.pinned(pinned)[part.result] / part.si_per_unit)


def _same(first: Key, second: Key) -> bool:
    def values(key: Key) -> tuple[float, ...]:
        return (
            key.values if isinstance(key, FormulaKey) else (key.value,) if isinstance(key, NumberKey) else ()
        )

    pairs = zip(values(first), values(second), strict=True)
    return first == second or (bool(values(first)) and all(abs(a - b) <= 1e-9 * abs(a) for a, b in pairs))


@lru_cache(maxsize=4096)
def _formula(text: str) -> Formula:
    return formula_of(parse(text))


def _working(problem: Problem) -> Working:
    definitions: dict[str, tuple[Definition, ...]] = {}
    for step in problem.formulas:
        way = Definition(_formula(step.when) if step.when else None, _formula(step.formula))
        definitions[step.name] = (*definitions.get(step.name, ()), way)
    known = {
        value.name: value.si for value in (*problem.givens, *problem.results) if value.name not in definitions
    }
    return Working(Method(known, definitions))
