"""Marking one problem's parts in order, and deciding which wrong answers later parts may follow from."""

import math
from collections.abc import Sequence

from graders.keys import ChoiceKey, FormulaKey, Key, NumberKey
from graders.marking import accepts, mark
from graders.marks import Mark, Rules, Verdict
from graders.number_marking import read_for
from graders.origins import without_asked_origin
from probgen.notation.plain import write_text
from probgen.problems.follow_through import Carry, carried_keys
from probgen.problems.record import Part, Problem

# An answer this far from its key, and no known mistake, is taken for a number chosen to suit a later part.
CARRY_FACTOR = 10
_AS_GOOD_AS_EXACT = 1e-3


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
