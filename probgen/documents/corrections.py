"""Cuts a worked solution down to the steps that one student got wrong, for their feedback."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from graders.marks import Verdict
from probgen.documents.paper import Remark
from probgen.expressions.typesetting import symbol
from probgen.notation import plain
from probgen.problems.marking.working import Working
from probgen.problems.record import Part, Problem, Step, part_letter


class Correction(NamedTuple):
    """The indices of the parts that lost marks, their steps, and a note for some of those by its index."""

    parts: list[int]
    steps: tuple[Step, ...]
    notes: dict[int, str]


def correction(problem: Problem, remarks: Sequence[Remark]) -> Correction:
    lost = [at for at, remark in enumerate(remarks) if remark.points < remark.out_of and not remark.pending]
    lost = [at for at in lost if _is_explained(problem.parts[at])]
    if not any(problem.parts[at].result for at in lost):
        return Correction(lost, (), {})
    sources = Working(problem).graph.sources
    # A right answer shows that the steps behind it were right too.
    sound = sources(
        *(
            it.result
            for it, remark in zip(problem.parts, remarks, strict=True)
            if remark.verdict == Verdict.RIGHT
        )
    )
    wanted, explained, notes = set(), set[str](), {}
    for at in lost:
        result, remark = problem.parts[at].result, remarks[at]
        names = sources(result) - sound
        if remark.step:
            names = frozenset(name for name in names if remark.step in sources(name))
            notes[remark.step] = f"Your working for ({part_letter(at)}) went wrong here."
        elif remark.verdict == Verdict.FOLLOW_THROUGH:
            names -= sources(*(part.result for part in problem.parts[:at]))
        elif remark.typed.strip() and result:
            notes.setdefault(result, f"Your answer to ({part_letter(at)}) differs from this line.")
        wanted |= {result, remark.step, *names}
        # After a known error, the student needs the numbers again but not the reasoning.
        explained |= {remark.step} if remark.step else {result, *names}
    steps = _steps_for(_named(problem), wanted - {""}, explained)
    placed = {at: notes.pop(step.result) for at, step in enumerate(steps) if step.result in notes}
    for name in notes.keys() & {given.name for given in problem.givens}:
        placed[0] = f"Check the value that you used for {plain.write_math(symbol(name))}."
    return Correction(lost, steps, placed)


def _is_explained(part: Part) -> bool:
    has_model_answer = part.key.widget == "by_hand" and (part.answer or part.key.rubric)
    return bool(part.result or part.figure or has_model_answer)


def _named(problem: Problem) -> list[Step]:
    """A record of format 1 does not store the name that a step defines, but its line starts with it."""
    if any(step.result for step in problem.solution):
        return list(problem.solution)
    names = {symbol(value.name): value.name for value in problem.results if value.printed}
    answers = {part.name: part.result for part in problem.parts}
    return [
        replace(
            step,
            result=answers[step.answers[0]]
            if step.answers
            else names.get(step.sides[0], "")
            if len(step.sides) > 1
            else "",
        )
        for step in problem.solution
    ]


def _steps_for(solution: Sequence[Step], wanted: set[str], explained: set[str]) -> tuple[Step, ...]:
    """The givens and the wanted steps. An `explained` step keeps the equations that lead up to it."""
    has_givens = bool(solution) and solution[0].heading == "Given"
    kept, leading = list(solution[:has_givens]), list[Step]()
    heading, shown = "", ""
    for step in solution[has_givens:]:
        heading = step.heading or heading
        leading.append(replace(step, heading=heading))
        if step.result:
            if step.result not in explained:
                # A table holds numbers that the line uses.
                leading = [replace(it, why=(), figure=None) for it in leading if it.result or it.table]
            for each in leading if step.result in wanted else ():
                kept.append(replace(each, heading="" if each.heading == shown else each.heading))
                shown = each.heading
            leading = []
    return tuple(kept)
