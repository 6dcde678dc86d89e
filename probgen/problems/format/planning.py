"""Makes the plan for one combination of a template's choices."""

from collections.abc import Mapping

from graders.units import UnitSystem
from probgen.common.errors import InputError, located
from probgen.expressions.formula import Formula
from probgen.expressions.tree import Value
from probgen.models import model_named
from probgen.models.components import Components
from probgen.problems.format.diagram_parts import plan_diagram_parts
from probgen.problems.format.givens import GivenPlanner
from probgen.problems.format.mistakes import checked_replacements, plan_mistakes, section_mistakes
from probgen.problems.format.namespace import Namespace
from probgen.problems.format.parts import MAX_PARTS, is_fixed, plan_fixed_part, plan_part
from probgen.problems.format.plan import (
    Condition,
    DrawnPartPlan,
    FixedPartPlan,
    PartPlan,
    Plan,
    TextSource,
)
from probgen.problems.format.schema import StepEntry, TemplateFile
from probgen.problems.format.scope import Scope
from probgen.problems.format.steps import StepPlanner, UnitChoice, plan_figure, plan_table
from probgen.problems.format.structure import check_dimensions, check_no_hidden_values, plan_structure


def make_plan(
    file: TemplateFile, choices: Mapping[str, Value], system: UnitSystem, *, converts: bool
) -> Plan:
    """With `converts`, ranges and units that are stated only in SI are converted to US units."""
    model, scope = model_named(file.model), Scope(choices)
    names = Namespace(choices, model)
    with located("units"):
        steps = StepPlanner(names, UnitChoice(system, converts, file.units))
    planner = GivenPlanner(steps)
    for key, alternatives in file.given.items():
        planner.add(key, alternatives, scope)
    givens, sections = planner.givens, planner.sections
    materials = [name for name, given in givens.items() if given.materials]
    structure = plan_structure(file, model, scope, materials, sections)
    names.targets, names.cases = model.result_targets(structure), file.case

    for step in scope.each("step", file.step):
        steps.add(*step)
    is_derived = bool(model.tables and not file.step)
    derived = _derive(structure, steps) if is_derived else {}
    figure = plan_figure(file.figure, scope, model)
    asked: list[PartPlan | FixedPartPlan | DrawnPartPlan] = [
        plan_fixed_part(*part, names)
        if is_fixed(part[1], names)
        else plan_part(*part, steps, derived, figure)
        for part in scope.each("part", file.part)
    ]
    own = [part for part in asked if isinstance(part, PartPlan)]
    asked += plan_diagram_parts(file.diagrams, structure, steps, derived, own)
    _check_distinct(asked)
    parts = tuple(part for part in asked if isinstance(part, PartPlan))
    if derived and parts:
        steps.hide_steps_not_needed_for(part.answer for part in parts)
    units = steps.finish()
    check_dimensions(structure, names)
    for key, formula in figure.items():
        with located(f"figure: {key}"):
            names.kind(formula)
    labels = scope.keyed("labels", file.labels)
    mistakes = plan_mistakes(file.mistake, scope, names)
    automatic = section_mistakes(sections.values(), scope, is_derived=is_derived)
    mistakes += [each for each in automatic if not any(own.name == each.name for own in file.mistake)]
    return Plan(
        system=system,
        choices=choices,
        givens=givens,
        sections=sections,
        conditions=_conditions(file, scope, names),
        steps=tuple(steps.plans),
        parts=parts,
        fixed_parts=tuple(part for part in asked if isinstance(part, FixedPartPlan)),
        drawn_parts=tuple(part for part in asked if isinstance(part, DrawnPartPlan)),
        part_order=tuple(part.name for part in asked),
        mistakes=tuple(mistakes),
        model=model,
        structure=structure,
        cases={name: _case(name, changes, scope, names) for name, changes in file.case.items()},
        text=TextSource("text", file.text, scope),
        table=plan_table(file.table, scope),
        figure=figure,
        labels={key: TextSource(f"labels: {key}", *found) for key, found in labels.items()},
        kinds=names.kinds,
        display=steps.units.display,
        is_derived=is_derived,
        units=units,
        definitions=steps.definitions,
    )


def _derive(structure: Components[Formula], steps: StepPlanner) -> dict[str, str]:
    if "member" in structure.tables and not structure["member"]:
        raise InputError(
            'has no [[member]] and no [[step]]. For a problem with no structure, add model = "none".'
        )
    check_dimensions(structure, steps.names)
    check_no_hidden_values(structure)
    entries, results = steps.names.model.derive_steps(structure, {*steps.names.kinds, *steps.names.choices})
    scope = Scope({})
    for entry in map(StepEntry.model_validate, entries):
        steps.add("the derived steps", entry, scope, scope.optional(entry.when))
    return results


def _check_distinct(parts: list[PartPlan | FixedPartPlan | DrawnPartPlan]) -> None:
    if len(parts) > MAX_PARTS:
        raise InputError(f"part: a problem may have at most {MAX_PARTS} parts.")
    for index, part in enumerate(parts):
        if any(part.name == other.name and other.when is None for other in parts[:index]):
            raise InputError(f"{part.place}: another part is called '{part.name}'. Give one a `name`.")


def _conditions(file: TemplateFile, scope: Scope, names: Namespace) -> tuple[Condition, ...]:
    conditions = []
    for place, entry, inner, when in scope.each("require", file.require):
        with located(place):
            formula = inner.formula(f"not ({when.text}) or ({entry.that})" if when else entry.that)
            names.expect(formula, "condition")
            why = f" ({inner.text(entry.why)})" if entry.why else ""
            conditions.append(Condition(f'require "{inner.written_out(entry.that)}"{why}', formula))
    return tuple(conditions)


def _case(name: str, changes: Mapping[str, str], scope: Scope, names: Namespace) -> Mapping[str, Formula]:
    with located(f"case: {name}"):
        return checked_replacements(
            {scope.text(key): scope.formula(text) for key, text in changes.items()}, names
        )
