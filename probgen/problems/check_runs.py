"""Checking several templates on every core, and wording the reports."""

from collections.abc import Iterator, Sequence

from probgen.errors import InputError
from probgen.formulas.numerals import result_number
from probgen.notation.plain import write_number
from probgen.parallel import Workers
from probgen.problems.catalogue import template_ids
from probgen.problems.checking import Report, check_template
from probgen.problems.loading import Template, load_template
from probgen.problems.record import UnitSystem


def run_checks(references: Sequence[str], units: str | None, variants: int) -> Iterator[Report]:
    templates = [load_template(reference) for reference in references or template_ids()]
    jobs = [
        (each, system, variants) for each in templates for system in each.systems if units in (None, system)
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
    for reason, count in report.rejections.most_common(8 if verbose else 0):
        yield f"          rejected {count / report.draws:.0%}: {reason}"
    for warning in report.warnings:
        yield f"          warning: {warning}"
