"""`probgen check`: tests a template on many of its variants, and reports what it finds."""

import statistics
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field, replace

from graders.kinds import FormulaKey, NumberKey
from graders.marks import Mistake, Rules, Tolerance, Verdict
from graders.units import UnitSystem
from probgen.common.errors import CheckError, InputError, located, suggestion
from probgen.common.parallel import Workers
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import result_number
from probgen.graphics.placement import faults
from probgen.graphics.shapes import shown_labels
from probgen.models.components import Components
from probgen.notation.plain import write_number
from probgen.problems.catalogue import template_ids
from probgen.problems.format.loading import Template, load_template
from probgen.problems.format.plan import PartPlan
from probgen.problems.presentation.labels import label_key
from probgen.problems.record import Part, Problem
from probgen.problems.sampling import problem_of, search
from probgen.problems.variants.evaluation import EvaluationError
from probgen.problems.variants.request import Request
from probgen.problems.variants.variant import Variant
from probgen.problems.variants.verification import disagreement

COPY_RATE_LIMIT = 0.03
LOW_ACCEPTANCE = 0.02
# The share of a problem's points that answers of zero may earn on any one variant.
ZERO_SHARE_LIMIT = 0.2
# With fewer variants than this, rates are too noisy to report, and a rare case may not have appeared.
ENOUGH_FOR_RATES = 100
# Whether a part's `check` can fail does not depend on the numbers, so few variants need to show it.
SENSITIVITY_TRIALS = 20
_RULES = Rules()


@dataclass(frozen=True)
class Spread:
    part: str
    unit: str
    least: float
    median: float
    most: float


@dataclass
class Report:
    """One template in one unit system. An error fails the check; a warning does not."""

    template: str
    units: UnitSystem
    variants: int = 0
    draws: int = 0
    distinct: int = 0
    # The share of numeric answers that would be right if copied from another variant.
    copy_rate: float = 0.0
    spreads: list[Spread] = field(default_factory=list)
    rejections: Counter[str] = field(default_factory=Counter)
    # The keys of `[labels]`, and those of every label that some figure showed.
    labels_set: set[str] = field(default_factory=set)
    labels_drawn: set[str] = field(default_factory=set)
    # The parts whose key no second computation confirms.
    computed_once: dict[str, None] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def acceptance(self) -> float:
        return self.variants / (self.draws or 1)


def check_template(template: Template, units: UnitSystem, variants: int) -> Report:
    """Stops at the first variant with an error, and names the seed that shows it."""
    report = Report(template.place, units)
    problems: list[Problem] = []
    try:
        with located(template.place):
            plans = [template.plan(choices, units) for choices in template.combinations]
        has_optional = any(part.optional for plan in plans for part in plan.parts)
        for seed in range(1, variants + 1):
            problems.append(_checked(template, seed, Request(units), report))
            if has_optional and seed % 4 == 1:
                _checked(
                    template, seed, Request(units, every_part=True), replace(report, rejections=Counter())
                )
    except (InputError, CheckError) as error:
        report.errors.append(str(error))
        return report
    _describe(problems, report)
    mistakes = {mistake.name for plan in plans for mistake in plan.mistakes if not mistake.is_automatic}
    report.warnings += _warnings(template, problems, mistakes, report)
    # An author's own steps show how such a size is found, but derived steps just use it.
    for plan in (plan for plan in plans if plan.is_derived):
        for fault in unlabelled_formulas(plan.structure, report.labels_drawn):
            if (warning := f"{fault} State it in the text, or make it a given.") not in report.warnings:
                report.warnings.append(warning)
    return report


def _checked(template: Template, seed: int, request: Request, report: Report) -> Problem:
    found = search(template, f"show\0{seed}", request)
    assert found.variant, "A search that finds nothing raises."
    report.variants += 1
    report.draws += found.draws
    report.rejections += found.rejections
    try:
        problem = problem_of(template, f"show\0{seed}", found)
        with located(template.place):
            audit_figures(problem)
            audit_marking(problem, found.variant)
            if seed <= SENSITIVITY_TRIALS:
                report.computed_once |= dict.fromkeys(audit_checks(found.variant))
    except (InputError, CheckError) as error:
        flags = f"--seed {seed} --units {request.units}{' --part all' * request.every_part}"
        raise CheckError(f"{error} (In the variant of `probgen show` with {flags}.)") from None
    report.labels_set.update(key for key, label in found.variant.plan.labels.items() if label.text)
    for figure in filter(None, (problem.figure, *(step.figure for step in problem.solution))):
        report.labels_drawn.update(shown_labels(figure))
    # Only what the statistics need is kept, so that many variants take little memory.
    return replace(problem, solution=(), statement=(), table=None, results=(), formulas=())


def _describe(problems: list[Problem], report: Report) -> None:
    report.distinct = len({problem.fingerprint for problem in problems})
    keys: dict[tuple[str, str], list[NumberKey]] = {}
    for part in (part for problem in problems for part in problem.parts):
        if isinstance(part.key, NumberKey):
            keys.setdefault((part.name, part.key.unit), []).append(part.key)
    matches = pairs = 0
    for (name, unit), alike in keys.items():
        values = sorted(key.value for key in alike)
        report.spreads.append(Spread(name, unit, values[0], statistics.median(values), values[-1]))
        pairs += len(values) * (len(values) - 1)
        for key in alike:
            band = Tolerance().band(key.value, key.scale)
            matches += bisect_right(values, key.value + band) - bisect_left(values, key.value - band) - 1
    report.copy_rate = matches / (pairs or 1)


def zero_share(problem: Problem) -> float:
    """The share of its points that belongs to parts whose right answer is zero."""
    zeros = (part for part in problem.parts if part.key.mark("0", _RULES).verdict == Verdict.RIGHT)
    return sum(part.weight for part in zeros) / (sum(part.weight for part in problem.parts) or 1)


def _warnings(
    template: Template, problems: list[Problem], mistakes: set[str], report: Report
) -> Iterator[str]:
    if report.acceptance < LOW_ACCEPTANCE:
        reason = report.rejections.most_common(1)[0][0]
        yield (
            f"only {report.acceptance:.1%} of random variants are accepted, so building is slow. "
            f"Most are rejected for this reason: {reason}. Change the ranges or that condition."
        )
    seed, worst = max(enumerate(problems, 1), key=lambda numbered: zero_share(numbered[1]))
    if zero_share(worst) > ZERO_SHARE_LIMIT + 1e-9:
        yield (
            f"with --seed {seed}, a student who writes 0 for every part earns {zero_share(worst):.0%} of the "
            f"points. Keep that to {ZERO_SHARE_LIMIT:.0%}: lower the `weight` of the parts that can be zero, "
            "or add a part that is never zero."
        )
    if report.variants < ENOUGH_FOR_RATES:
        return
    if report.copy_rate >= COPY_RATE_LIMIT:
        yield f"copying a classmate gets {report.copy_rate:.1%} of numeric answers right. Widen the ranges."
    if problems[0].fingerprint and report.distinct < 0.8 * min(report.variants, 300):
        yield f"only {report.distinct} variants are distinct, too few for a large class. Widen the ranges."
    seen = {mistake.name for problem in problems for part in problem.parts for mistake in mistakes_of(part)}
    for name in sorted(mistakes - seen):
        yield f"the mistake '{name}' never changes an answer that is asked. Correct its `let`, or remove it."
    for key in sorted(key for key in report.labels_set - report.labels_drawn if "*" not in key):
        yield f"the label '{key}' is never drawn. {suggestion(key, sorted(report.labels_drawn))}".rstrip()
    drawn = {(given.name, given.si) for problem in problems for given in problem.givens}
    for name, value in dict.fromkeys(item for choices in template.combinations for item in choices.items()):
        if (name, value) not in drawn:
            yield f"no variant has the choice {name} = {value}. Check whether a condition always rejects it."


def run_checks(references: Sequence[str], units: str | None, variants: int) -> Iterator[Report]:
    templates = [load_template(reference) for reference in references or template_ids()]
    jobs = [
        (each, system, variants)
        for each in templates
        for system in each.systems
        if system == units or (not units and system in each.systems_to_check)
    ]
    if not jobs:
        raise InputError(f"none of these templates has ranges in {str(units).upper()} units.")
    with Workers() as workers:
        yield from workers.map(_check, jobs)


def _check(job: tuple[Template, UnitSystem, int]) -> Report:
    return check_template(*job)


def lines(report: Report, verbose: bool) -> Iterator[str]:
    title = f"{report.template} ({report.units.upper()})"
    if report.errors:
        yield f"FAILED  {title}"
        return
    yield (
        f"ok      {title}: {report.variants} variants, {report.distinct} distinct; "
        f"acceptance rate {report.acceptance:.0%}; copying gets {report.copy_rate:.1%} right"
    )
    for spread in report.spreads:
        least, median, most = (
            write_number(result_number(value, figures=3))
            for value in (spread.least, spread.median, spread.most)
        )
        yield f"          {spread.part}: {least} to {f'{most} {spread.unit}'.strip()}, median {median}"
    if report.computed_once:
        names = ", ".join(report.computed_once)
        yield f"          These keys were computed only once, so check them yourself: {names}."
    for reason, count in report.rejections.most_common(8 if verbose else 0):
        yield f"          rejected {count / report.draws:.0%}: {reason}"
    for warning in report.warnings:
        yield f"          warning: {warning}"


def audit_figures(problem: Problem) -> None:
    figures = {"figure": problem.figure}
    figures |= {
        f"the figure of solution line {line}": step.figure
        for line, step in enumerate(problem.solution, 1)
        if step.figure
    }
    figures |= {
        f"the figure of part '{part.name}'{remark}": figure
        for part in problem.parts
        for figure, remark in ((part.figure, ""), (part.answer_figure, " in the solution"))
        if figure
    }
    for place, figure in figures.items():
        if found := faults(figure):
            raise CheckError(f"{place}: {found[0].rstrip('.')}. Shorten or hide a label under [labels].")


def unlabelled_formulas(structure: Components[Formula], drawn: Container[str]) -> Iterator[str]:
    """The sizes, such as 2 L, that are formulas of givens and have no label in the figure."""
    for component, key, declared, formulas in structure.quantities():
        if not declared.label or declared.label.spacing:
            continue
        label = label_key(component, key, declared.label)
        if not any(label + end in drawn for end in ("", ".start", ".end", ".each")):
            for formula in formulas:
                if formula.operators - {"neg"} and "section" not in component.words:
                    yield f"{component.place}: {key}: the figure does not show that this is {formula.text}."


def mistakes_of(part: Part) -> tuple[Mistake, ...]:
    return (*part.key.mistakes, *(option.mistake for option in part.key.options if option.mistake))


def audit_marking(problem: Problem, variant: Variant) -> None:
    for part, plan in zip((part for part in problem.parts if part.result), variant.parts, strict=True):
        typed = part.key.as_typed()
        if (given := part.key.mark(typed, _RULES)).verdict != Verdict.RIGHT:
            raise CheckError(f'{plan.place}: its own key, "{typed}", is not marked right: {given.reason}')
        for typed in part.key.wrong_answers(_RULES.tolerance):
            if part.key.mark(typed, _RULES).verdict == Verdict.RIGHT:
                raise CheckError(
                    f'{plan.place}: the wrong answer "{typed}" is marked right. '
                    "Give the part a smaller `scale`."
                )
        if isinstance(part.key, FormulaKey):
            _audit_formula_mistakes(part.key, plan)


def _audit_formula_mistakes(key: FormulaKey, plan: PartPlan) -> None:
    for mistake in key.mistakes:
        pairs = zip(mistake.values, key.values, strict=True)
        if all(abs(wrong - right) <= _RULES.tolerance.band(right, 0) for wrong, right in pairs):
            raise CheckError(
                f"{plan.place}: the mistake '{mistake.name}' gives a formula so close to the key "
                "that it would be marked right. Change the ranges, or remove the mistake."
            )


def audit_checks(variant: Variant) -> list[str]:
    """Each part's `check` must fail when its answer is made wrong.

    With no model a check is optional, so this returns the parts that have none which would fail.
    """
    has_model, unconfirmed = bool(variant.plan.model.tables), []
    for plan in variant.all_parts:
        value = variant.values[plan.answer]
        if not (plan.check or has_model):
            unconfirmed.append(plan.name)
        if not plan.check or not value:
            continue
        wrong = "" if isinstance(value, str) else 1.05 * value
        try:
            values = variant.values.with_values({plan.answer: wrong})
            noticed = disagreement(plan.check, plan.answer, variant.plan, values, size_only=not plan.sign)
        except EvaluationError:
            continue
        if not (noticed or has_model):
            unconfirmed.append(plan.name)
        elif not noticed:
            raise CheckError(
                f"{plan.place}: check: still passes when {plan.answer} is wrong, so it tests nothing. "
                "Compare with a result of the solver that does not follow from the answer itself."
            )
    return unconfirmed
