"""Marks a student's answers to one problem. Exams, drills, the site and the autograder all call this."""

from collections.abc import Sequence

from graders.marks import Mark, Rules, Verdict
from graders.parsing.splitting import without_asked_origin
from probgen.notation.plain import write_text
from probgen.problems.marking.credit import mark_by_cause
from probgen.problems.marking.legacy import mark_in_order
from probgen.problems.record import Part, Problem


def mark_problem(problem: Problem, answers: Sequence[str], rules: Sequence[Rules]) -> tuple[Mark, ...]:
    """`answers` and `rules` have an entry for each part. All the rules have the same policy."""
    texts = [as_asked(*each) for each in zip(problem.parts, answers, rules, strict=True)]
    return (mark_in_order if rules[0].policy == "legacy" else mark_by_cause)(problem, texts, rules)


def as_asked(part: Part, typed: str, rules: Rules) -> str:
    """The answer without words that only repeat the question: "3.13 m from A" becomes "3.13 m"."""
    if "from" in typed.lower() and part.key.mark(typed, rules).verdict == Verdict.UNREADABLE:
        return without_asked_origin(typed, write_text(part.ask))
    return typed
