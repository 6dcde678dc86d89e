"""The keys that follow from a student's own wrong answers, worked from the stored problem alone."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, product

from graders.keys import ChoiceKey, FormulaKey, Key, NumberKey
from probgen.formulas.formula import Formula, formula_of
from probgen.formulas.parsing import parse
from probgen.problems.format.plan import Definition
from probgen.problems.record import Part, Problem
from probgen.problems.variants.working import Method, Unworkable, Working

# A student may use some wrong answers and work others afresh. Past this many, only all or one are tried.
MOST_MIXED = 4


@dataclass(frozen=True)
class Carry:
    """A wrong answer to `part`: in SI or as a word, and for a formula at each of its samples as well."""

    part: Part
    value: float | str
    samples: tuple[float, ...] = ()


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
