"""Plans the parts that a template's `diagrams` asks for: values in boxes, a choice, or a sketch."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from probgen.common.errors import InputError, join_names, located, suggestion
from probgen.expressions.formula import Formula
from probgen.expressions.tree import Apply, Name
from probgen.models.components import Components
from probgen.models.diagram_plots import unit_of
from probgen.models.diagrams import Station
from probgen.models.step_list import StepList, require_safe_names
from probgen.problems.format.parts import plan_part
from probgen.problems.format.plan import DrawnPartPlan, PartPlan
from probgen.problems.format.schema import Diagrams, PartEntry, StepEntry
from probgen.problems.format.scope import Scope
from probgen.problems.format.steps import StepPlanner

_RESULT = re.compile(r"\b(?:members|nodes|supports|diagrams)\.\w+\.\w+")


def plan_diagram_parts(
    asked: Diagrams,
    structure: Components[Formula],
    steps: StepPlanner,
    derived: Mapping[str, str],
    parts: Sequence[PartPlan],
) -> list[PartPlan | DrawnPartPlan]:
    """It may add steps, so call it before `steps.finish`. `parts` are the template's own."""
    if not asked:
        return []
    model, planned = steps.names.model, list[PartPlan | DrawnPartPlan]()
    known = {**dict(_checked_steps(steps, parts)), **derived}
    # A solution that ends with its diagrams still does so.
    last = next(
        (at for at, step in enumerate(steps.plans) if step.diagrams and step.heading), len(steps.plans)
    )
    closing = steps.plans[last:] if not any(step.name for step in steps.plans[last:]) else []
    del steps.plans[len(steps.plans) - len(closing) :]
    for name, forms in asked.items():
        with located(f"diagrams: {name}"):
            if name not in model.diagram_kinds:
                known_kinds = list(model.diagram_kinds)
                advice = (
                    f"It has {join_names(known_kinds)}."
                    if known_kinds
                    else "Beams, shafts and axial bars have them."
                )
                raise InputError(
                    f"this kind of structure has no such diagram. {suggestion(name, known_kinds) or advice}"
                )
            if "choice" in forms and not model.diagram_kinds[name].jump_cause:
                raise InputError('it has too few distinct shapes for a choice. Ask for "values" or "sketch".')
            stations = model.stations(structure, name)
            if "values" in forms:
                require_safe_names(structure)
                planned += _value_parts(name, stations, steps, known)
        planned += [
            DrawnPartPlan(f"diagrams: {name}", f"{name}_{it}", name, it)
            for it in dict.fromkeys(forms)
            if it != "values"
        ]
    steps.plans += closing
    return planned


def _checked_steps(steps: StepPlanner, parts: Sequence[PartPlan]) -> Iterator[tuple[str, str]]:
    """The results of the solver that the template's own steps find, each with its formula in those steps."""
    checks = [(it.answer, it.check) for it in parts if it.when is None and (it.sign or _is_peak(it.check))]
    checks += [(it.name, it.check) for it in steps.plans if it.when is None and not it.symbols_only]
    for name, check in checks:
        match check.tree if check else None:
            case Name(path):
                yield path, name
            case Apply("neg", (Name(path),)):
                yield path, f"(-{name})"


def _is_peak(check: Formula | None) -> bool:
    """A peak is asked as a magnitude, so a step with either sign will do."""
    return check is not None and check.text.startswith("diagrams.peak.")


def _value_parts(
    name: str, stations: list[Station], steps: StepPlanner, known: dict[str, str]
) -> Iterator[PartPlan]:
    """Each answer follows from the template's steps where it can, so that follow-through credit applies."""
    kind, scope, place = steps.names.model.diagram_kinds[name], Scope({}), f"diagrams: {name}"
    namer = StepList(steps.names.kinds)
    unit = unit_of(kind, steps.units.display)
    for station in (*stations, Station("peak", "max", "")):
        path, letter = f"diagrams.{station.target}.{name}", f"{kind.letter}_{station.tag}"
        formula = known.get(path) or _RESULT.sub(lambda it: known.get(it[0], it[0]), station.formula)
        if not formula or _RESULT.search(formula):
            formula = path if station.words else f"abs({path})"
        answer = formula.strip("()")
        if answer not in steps.definitions:
            answer = namer.name(letter)
            step = {"heading": f"Values of the {kind.title}", "let": f"{answer} = {formula}", "unit": unit}
            steps.add(place, StepEntry.model_validate(step), scope, None)
        known[path] = answer
        entry = {"name": f"{name}_{station.tag}", "answer": answer, "check": path, "unit": unit}
        if station.words:
            entry |= {"ask": f"Find the {kind.title} {station.words}.", "sign": kind.sign}
        else:
            entry |= {"ask": f"Find the greatest magnitude of the {kind.title}."}
        part = plan_part(place, PartEntry.model_validate(entry), scope, None, steps, {}, {})
        yield replace(part, diagram=name, symbol=letter)
