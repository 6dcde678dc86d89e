"""Assembles the problem record."""

from collections.abc import Iterable
from dataclasses import replace
from random import Random

from probgen.common.errors import CheckError, located
from probgen.graphics.shapes import NO_FIGURE, shown_labels
from probgen.notation import plain
from probgen.problems.format.loading import Template
from probgen.problems.format.namespace import solver_result
from probgen.problems.format.plan import Plan
from probgen.problems.presentation.diagram_parts import drawn_parts, with_diagram_steps
from probgen.problems.presentation.figures import make_scene, picture_figure
from probgen.problems.presentation.parts import make_parts
from probgen.problems.presentation.solution import givens_used, make_solution, shown_steps
from probgen.problems.presentation.writer import Writer
from probgen.problems.record import (
    Formula,
    Problem,
    StructureEntry,
    StructureFormulas,
    Value,
)
from probgen.problems.variants.variant import Variant


def present(
    template: Template, variant: Variant, random: Random, notices: tuple[str, ...], *, figures: bool = True
) -> Problem:
    plan, writer = variant.plan, Writer(variant)
    shown: set[str] = set()
    statement = writer.paragraphs(plan.text, shown)
    in_table: set[str] = set()
    table = writer.table(plan.table, in_table) if plan.table else None
    shown |= in_table
    parts = make_parts(writer, shown, random)
    scene, labels = make_scene(writer, shown, in_table)
    with located("figure"):
        figure = plan.model.draw(scene) if figures and not template.picture else NO_FIGURE
    if template.picture and template.file.picture:
        figure = picture_figure(template.picture, template.file.picture, writer, shown)
    shown.update(name for key in shown_labels(figure) if key in labels for name in labels[key].shows)
    steps = shown_steps(variant)
    if not figures:
        steps = [replace(step, forces=(), nodes=(), figure=None) for step in steps if not step.diagrams]
    if missing := [name for name in givens_used(variant, steps) if name not in shown]:
        raise CheckError(
            f"text: the solution needs {', '.join(missing)}, which neither the text nor the figure shows. "
            f"Add {{{{ {missing[0]} }}}} to the text."
        )

    definitions = [(name, each) for name, alternatives in plan.definitions.items() for each in alternatives]
    used = {
        name
        for _, each in definitions
        for formula in (each.formula, each.when)
        if formula
        for name in formula.names
    }
    from_solver = [name for name in variant.values if solver_result(name) and name in used]
    if from_solver:
        changes = (formula for case in plan.cases.values() for formula in case.values())
        used.update(plan.structure_inputs, *(formula.names for formula in changes))
    givens = [name for name in variant.givens if name in used or name in shown or name in plan.givens]
    solution = make_solution(writer, scene, steps)
    # The solution may open with the givens, so its steps are counted from the end.
    drawn_at = next(
        (at for at, it in enumerate(steps, len(solution) - len(steps)) if it.diagrams is True), None
    )
    return Problem(
        template=template.id,
        title=template.title,
        units=plan.system,
        fingerprint=variant.fingerprint,
        statement=statement,
        table=table,
        figure=figure,
        parts=(*parts, *drawn_parts(writer, scene, random)),
        solution=with_diagram_steps(solution, drawn_at, writer, scene),
        givens=(
            *(Value(name, _stored(value), str(value)) for name, value in plan.choices.items()),
            *_values(givens, writer),
        ),
        results=(
            *_values(variant.formulas, writer),
            *(Value(name, variant.values[name], "") for name in from_solver),
        ),
        formulas=tuple(
            Formula(name, each.formula.text, each.when.text if each.when else "")
            for name, each in definitions
        ),
        minutes=template.minutes,
        notices=notices,
        structure=_structure_formulas(template.file.model, plan) if from_solver else None,
        sign_convention=plan.model.sign_convention,
    )


def _structure_formulas(model: str, plan: Plan) -> StructureFormulas:
    entries = tuple(
        StructureEntry(entry.table, dict(entry.words), dict(entry.values), dict(entry.word_lists))
        for entry in plan.structure.mapped(lambda formula: formula.text).entries
    )
    cases = {name: {key: new.text for key, new in case.items()} for name, case in plan.cases.items()}
    return StructureFormulas(model, entries, cases)


def _values(names: Iterable[str], writer: Writer) -> list[Value]:
    values = writer.variant.values
    numbers_and_words = (name for name in names if not isinstance(values[name], bool))
    return [Value(name, values[name], plain.write_math(writer.value(name))) for name in numbers_and_words]


def _stored(choice: float | str) -> float | str:
    return choice if isinstance(choice, str) else float(choice)
