"""Marking one problem's parts in order, so that later ones can follow from the student's own answers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations

from graders.keys import ChoiceKey, FormulaKey, Key, NumberKey
from graders.marking import mark
from graders.marks import Mark, Rules, Verdict
from probgen.formulas.formula import Formula, formula_of
from probgen.formulas.parsing import parse
from probgen.problems.format.plan import Definition
from probgen.problems.record import Part, Problem
from probgen.problems.variants.working import Method, Unworkable, Working

# An answer this far from its key, and no known mistake, is taken for a number chosen to suit a later part.
CARRY_FACTOR = 10
# A student may use some wrong answers and work others afresh. Past this many, only all or one are tried.
MOST_MIXED = 4


@dataclass(frozen=True)
class _Carry:
    """A wrong answer to `part`: in SI or as a word, and for a formula at each of its samples as well."""

    part: Part
    value: float | str
    samples: tuple[float, ...] = ()


def mark_problem(problem: Problem, answers: Sequence[str], rules: Sequence[Rules]) -> tuple[Mark, ...]:
    marks: list[Mark] = []
    carries: list[_Carry] = []
    for part, typed, rule in zip(problem.parts, answers, rules, strict=True):
        given = mark(typed, part.key, rule)
        may_follow = carries and given.verdict in (Verdict.WRONG, Verdict.MISTAKE, Verdict.REVIEW)
        if may_follow and rule.follow_through and (keys := tuple(_carried_keys(problem, part, carries))):
            given = mark(typed, part.key, rule, keys)
        marks.append(given)
        if given.verdict in (Verdict.WRONG, Verdict.MISTAKE, Verdict.FOLLOW_THROUGH) and (
            carry := _carry(part, given)
        ):
            carries.append(carry)
    return tuple(marks)


def _carry(part: Part, given: Mark) -> _Carry | None:
    key, explained = part.key, given.verdict != Verdict.WRONG
    typed: tuple[float, ...]
    right: tuple[float, ...]
    if isinstance(key, ChoiceKey):
        names = [option.name for option in key.options]
        if given.chosen not in names:
            return None
        if not part.option_values:
            return _Carry(part, given.chosen) if explained else None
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
    return _Carry(part, si[0], si if isinstance(key, FormulaKey) else ())


def _carried_keys(problem: Problem, part: Part, carries: list[_Carry]) -> Iterator[Key]:
    sizes = range(len(carries), 0, -1) if len(carries) <= MOST_MIXED else (len(carries), 1)
    working, seen = _working(problem), [part.key]
    for used in (subset for size in sizes for subset in combinations(carries, size)):
        try:
            key = _key_from(part, working, used)
        except Unworkable:
            continue
        if key and not any(_same(key, other) for other in seen):
            seen.append(key)
            yield key


def _key_from(part: Part, working: Working, used: Sequence[_Carry]) -> Key | None:
    key = part.key
    if isinstance(key, FormulaKey):
        points = range(len(key.values))
        return replace(key, values=tuple(_at_sample(part, key, index, working, used) for index in points))
    value = working.pinned({carry.part.result: carry.value for carry in used})[part.result]
    if isinstance(value, str):
        return replace(key, right=value) if isinstance(key, ChoiceKey) else None
    value /= part.si_per_unit
    if isinstance(key, NumberKey):
        return replace(key, value=value if key.signed else abs(value))
    near = (abs(value - option) <= 0.01 * abs(value) for option in part.option_values)
    return next(
        (replace(key, right=option.name) for option, hit in zip(key.options, near, strict=False) if hit), None
    )


def _at_sample(part: Part, key: FormulaKey, index: int, working: Working, used: Sequence[_Carry]) -> float:
    there = working.pinned({variable.name: variable.samples[index] for variable in key.variables})
    pinned: dict[str, float | str] = {}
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
