"""Tests of one finished variant. Each audit raises `CheckError`."""

from collections.abc import Container, Iterator

from graders.keys import ChoiceKey, FormulaKey, Mistake, NumberKey
from graders.marking import key_as_typed, mark
from graders.marks import Rules, Verdict
from probgen.errors import CheckError
from probgen.figures.faults import faults
from probgen.problems.format.plan import PartPlan, StructurePlan
from probgen.problems.record import Part, Problem
from probgen.problems.variants.confirming import disagreement
from probgen.problems.variants.variant import Variant
from probgen.problems.variants.working import Unworkable

_RULES = Rules()
# In bands of the usual tolerance.
NEAR_MISS = 1.3


def audit_figures(problem: Problem) -> None:
    figures = {"figure": problem.figure}
    figures |= {
        f"the figure of solution line {line}": step.figure
        for line, step in enumerate(problem.solution, 1)
        if step.figure
    }
    for place, figure in figures.items():
        if found := faults(figure):
            raise CheckError(f"{place}: {found[0].rstrip('.')}. Shorten or hide a label under [labels].")


def unlabelled_formulas(structure: StructurePlan, drawn: Container[str]) -> Iterator[str]:
    """A page that shows L does not thereby say that another member is 2 L long."""
    for table, pieces in (
        ("member", structure.members),
        ("support", structure.supports),
        ("load", structure.loads),
    ):
        for piece in pieces:
            owner = f"{table}.{piece.words.get('name') or piece.words['node']}"
            for field, formulas in piece.sizes.items():
                key = owner if table == "load" else f"{owner}.{field}"
                if field == "count" or any(key + end in drawn for end in ("", ".start", ".end", ".each")):
                    continue
                for formula in formulas:
                    if formula.operators - {"neg"}:
                        yield f"{piece.place}: {field}: the figure does not show that this is {formula.text}."


def mistakes_of(part: Part) -> tuple[Mistake, ...]:
    if isinstance(part.key, ChoiceKey):
        return tuple(option.mistake for option in part.key.options if option.mistake)
    return part.key.mistakes


def audit_marking(problem: Problem, variant: Variant) -> None:
    for part, plan in zip(problem.parts, variant.parts, strict=True):
        typed = key_as_typed(part.key)
        if (given := mark(typed, part.key, _RULES)).verdict != Verdict.RIGHT:
            raise CheckError(f'{plan.place}: its own key, "{typed}", is not marked right: {given.reason}')
        for typed in _wrong_answers(part):
            if mark(typed, part.key, _RULES).verdict == Verdict.RIGHT:
                raise CheckError(
                    f'{plan.place}: the wrong answer "{typed}" is marked right. Look at its `scale`.'
                )
        if isinstance(part.key, FormulaKey):
            _audit_formula_mistakes(part.key, plan)


def _wrong_answers(part: Part) -> Iterator[str]:
    key = part.key
    if isinstance(key, NumberKey):
        miss = NEAR_MISS * _RULES.tolerance.band(key.value, key.scale)
        yield from (f"{value:.8e}" for value in (key.value + miss, key.value - miss))
        yield from (f"{mistake.values[0]:.2e}" for mistake in key.mistakes)
    elif isinstance(key, FormulaKey):
        yield from (f"{factor} * ({key.text})" for factor in (0.97, 1.03) if any(key.values))
    else:
        yield from (option.name for option in key.options if option.name != key.right)


def _audit_formula_mistakes(key: FormulaKey, plan: PartPlan) -> None:
    for mistake in key.mistakes:
        pairs = zip(mistake.values, key.values, strict=True)
        if all(abs(wrong - right) <= _RULES.tolerance.band(right, 0) for wrong, right in pairs):
            raise CheckError(
                f"{plan.place}: the mistake '{mistake.name}' gives a formula within its tolerance."
            )


def audit_checks(variant: Variant) -> None:
    """Each part's `check` must fail when its answer is made wrong."""
    for plan in variant.all_parts:
        value = variant.values[plan.answer]
        if not plan.check or not value:
            continue
        wrong = "" if isinstance(value, str) else 1.05 * value
        try:
            values = variant.values.pinned({plan.answer: wrong})
            noticed = disagreement(plan.check, plan.answer, variant.plan, values, size_only=not plan.sign)
        except Unworkable:
            continue
        if not noticed:
            raise CheckError(
                f"{plan.place}: check: still passes when {plan.answer} is wrong, so it confirms nothing. "
                "Compare with a result of the solver that does not follow from the answer itself."
            )
