"""From a template file and one combination of its choices to a plan."""

from collections.abc import Mapping

from graders.units import UnitSystem
from probgen.common.errors import InputError, located
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import DisplayUnits
from probgen.expressions.tree import Value
from probgen.problems.derivation.steps import derived_steps
from probgen.problems.format.given_plans import plan_givens
from probgen.problems.format.names import Names
from probgen.problems.format.part_plans import MAX_PARTS, plan_part
from probgen.problems.format.plan import Condition, PartPlan, Plan, StructurePlan, TablePlan, Wording
from probgen.problems.format.schema import TemplateFile
from probgen.problems.format.scope import Scope
from probgen.problems.format.step_plans import Steps, checked_replacements, plan_figure, plan_mistakes
from probgen.problems.format.structure_plans import (
    check_dimensions,
    check_only_givens,
    plan_structure,
    result_targets,
)


def make_plan(file: TemplateFile, choices: Mapping[str, Value], system: UnitSystem) -> Plan:
    scope, names = Scope(choices), Names(choices)
    with located("units"):
        display = DisplayUnits(system, getattr(file.units, system))
    givens = plan_givens(file.given, scope, names, system)
    structure = plan_structure(file, scope, [name for name, given in givens.items() if given.materials])
    names.targets, names.cases = result_targets(structure), file.case

    steps = Steps(names, system, display)
    for step in scope.each("step", file.step):
        steps.add(*step)
    derived = {} if file.step else _derive(structure, steps)
    figure = plan_figure(file.figure, scope)
    parts = _distinct([plan_part(*part, steps, derived, figure) for part in scope.each("part", file.part)])
    if derived and parts:
        steps.show_only_what_leads_to(part.answer for part in parts)
    units = steps.finish()
    check_dimensions(structure, names)
    for key, formula in figure.items():
        with located(f"figure: {key}"):
            names.kind(formula)
    labels = scope.keyed("labels", file.labels)
    return Plan(
        system=system,
        choices=choices,
        givens=givens,
        conditions=_conditions(file, scope, names),
        steps=tuple(steps.plans),
        parts=parts,
        mistakes=plan_mistakes(file.mistake, scope, names),
        structure=structure,
        cases={name: _case(name, changes, scope, names) for name, changes in file.case.items()},
        text=Wording("text", file.text, scope),
        table=_table(file, scope),
        figure=figure,
        labels={key: Wording(f"labels: {key}", *found) for key, found in labels.items()},
        kinds=names.kinds,
        display=display,
        is_derived=not file.step,
        units=units,
        definitions=steps.definitions,
    )


def _derive(structure: StructurePlan, steps: Steps) -> dict[str, str]:
    if not structure.members:
        raise InputError("has neither a [[member]] nor a [[step]], so nothing gives its answers.")
    check_dimensions(structure, steps.names)
    check_only_givens(structure)
    entries, results = derived_steps(structure, set(steps.names.kinds) | set(steps.names.choices))
    scope = Scope({})
    for entry in entries:
        steps.add("the derived steps", entry, scope, scope.optional(entry.when))
    return results


def _distinct(parts: list[PartPlan]) -> tuple[PartPlan, ...]:
    if len(parts) > MAX_PARTS:
        raise InputError(f"part: a problem may have at most {MAX_PARTS} parts.")
    for index, part in enumerate(parts):
        if any(part.name == other.name and other.when is None for other in parts[:index]):
            raise InputError(f"{part.place}: another part is called '{part.name}'. Give one a `name`.")
    return tuple(parts)


def _conditions(file: TemplateFile, scope: Scope, names: Names) -> tuple[Condition, ...]:
    conditions = []
    for place, entry, inner, when in scope.each("require", file.require):
        with located(place):
            formula = inner.formula(f"not ({when.text}) or ({entry.that})" if when else entry.that)
            names.expect(formula, "condition")
            why = f" ({inner.text(entry.why)})" if entry.why else ""
            conditions.append(Condition(f'require "{inner.written_out(entry.that)}"{why}', formula))
    return tuple(conditions)


def _case(name: str, changes: Mapping[str, str], scope: Scope, names: Names) -> Mapping[str, Formula]:
    with located(f"case: {name}"):
        return checked_replacements(
            {scope.text(key): scope.formula(text) for key, text in changes.items()}, names
        )


def _table(file: TemplateFile, scope: Scope) -> TablePlan | None:
    for place, table, outer in scope.settled_entries("table", file.table):
        rows = []
        for at, row, inner in outer.settled_entries(f"{place}: rows", table.rows):
            if len(row.cells) != len(table.head):
                raise InputError(f"{at}: has {len(row.cells)} cells, but the head has {len(table.head)}.")
            rows.append(tuple(Wording(at, cell, inner) for cell in row.cells))
        return TablePlan(tuple(Wording(f"{place}: head", cell, outer) for cell in table.head), tuple(rows))
    return None
