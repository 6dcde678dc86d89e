"""Planning the steps of a solution, and the mistakes that replace them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from graders.units import FORCE, NUMBER, Dimension, UnitSystem, describe
from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.dimensions import Kind, common_kind, describe_kind
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.quantities import DisplayUnits, parse_unit, printed_unit
from probgen.expressions.tree import Word
from probgen.problems.format.names import Names
from probgen.problems.format.plan import Definition, ForcePlan, MistakePlan, StepPlan, Wording
from probgen.problems.format.schema import BySystem, Keyed, MistakeEntry, StepEntry
from probgen.problems.format.scope import Scope

# The figure's other options are numbers or switches, and so are written as formulas.
_WORD_OPTIONS = ("layout", "direction", "style", "hide", "unknown", "unplaced")


def plan_figure(options: Keyed, scope: Scope) -> dict[str, Formula]:
    planned = {}
    for key, (source, inner) in scope.keyed("figure", options).items():
        with located(f"figure: {key}"):
            planned[key] = (
                formula_of(Word(inner.text(source))) if key in _WORD_OPTIONS else inner.formula(source)
            )
    return planned


def named_unit(units: BySystem | None, system: UnitSystem, kind: Kind) -> str | None:
    if not units or not getattr(units, system):
        return None
    with located("unit"):
        unit = printed_unit(getattr(units, system)[0])
        dimension = parse_unit(unit).dimension
        if common_kind(dimension, kind) is None:
            raise InputError(f'"{unit}" is {describe(dimension)}, but the result is {describe_kind(kind)}.')
    return unit


def _assignment(source: str, scope: Scope) -> tuple[str, Formula]:
    match = re.fullmatch(r"([^=<>!]+)=(?!=)(.+)", source, re.DOTALL)
    if not match:
        raise InputError(f'write it as "name = formula", and not "{source[:60]}".')
    return scope.text(match[1].strip()), scope.formula(match[2])


class Steps:
    """Gathers steps in order: a formula may use the givens and the steps above it."""

    def __init__(self, names: Names, system: UnitSystem, display: DisplayUnits) -> None:
        self.names, self.system, self.display = names, system, display
        self.plans: list[StepPlan] = []
        self.definitions: dict[str, tuple[Definition, ...]] = {}
        self._named_units: dict[str, str] = {}

    def add(self, place: str, entry: StepEntry, scope: Scope, when: Formula | None) -> None:
        with located(place):
            with located("when"):
                self.names.expect(when, "condition")
            step = self._shown(place, entry, scope, when)
            if entry.let:
                with located("let"):
                    name, formula = _assignment(entry.let, scope)
                    self._define(name, Definition(when, formula))
                step = replace(step, name=name, formula=formula)
                if unit := named_unit(entry.unit, self.system, self.names.kinds[name]):
                    self._named_units[name] = unit
            elif entry.gives or entry.check or entry.unit:
                raise InputError("gives, check and unit belong to a step with a `let`.")
            if entry.let and entry.holds:
                raise InputError("put `let` and `holds` in steps of their own.")
        self.plans.append(step)

    def _shown(self, place: str, entry: StepEntry, scope: Scope, when: Formula | None) -> StepPlan:
        forces = []
        for force_place, force, inner in scope.settled_entries("forces", entry.forces):
            with located(force_place):
                if bool(force.support) == bool(force.member):
                    raise InputError("give either its support or its member.")
                on, target = (
                    "support" if force.support else "member",
                    inner.text(force.support or force.member),
                )
                if target not in (known := self.names.targets[f"{on}s"]):
                    raise InputError(f"there is no {on} '{target}'. {suggestion(target, known)}")
                forces.append(ForcePlan(inner.text(force.name), on, target, inner.formula(force.sense)))
        return StepPlan(
            place,
            when,
            heading=scope.text(entry.heading),
            why=Wording(f"{place}: why", entry.why, scope) if entry.why else None,
            gives=scope.optional(entry.gives),
            holds=scope.optional(entry.holds),
            check=scope.optional(entry.check),
            hidden=entry.hidden,
            symbols_only=entry.symbols_only,
            parts=tuple(map(scope.text, entry.part)),
            forces=tuple(forces),
            nodes=tuple(map(scope.text, entry.nodes)),
            diagrams=entry.diagrams,
            figure=None if entry.figure is None else plan_figure(entry.figure, scope),
            labels=tuple(
                (key, Wording(f"{place}: labels: {key}", *found))
                for key, found in scope.keyed("labels", entry.labels).items()
            ),
        )

    def _define(self, name: str, definition: Definition) -> None:
        kind = self.names.kind(definition.formula)
        earlier = self.definitions.get(name, ())
        if not earlier or earlier[-1].when is None:
            self.names.declare(name, kind)
        elif common := common_kind(self.names.kinds[name], kind):
            self.names.kinds[name] = common
        else:
            above = describe_kind(self.names.kinds[name])
            raise InputError(f"{name} is {describe_kind(kind)} here, but {above} in a step above.")
        self.definitions[name] = (*earlier, definition)

    def show_only_what_leads_to(self, answers: Iterable[str]) -> None:
        wanted = set(answers)
        for step in reversed(self.plans):
            if step.name in wanted and step.formula:
                wanted.update(step.formula.names)
        shown: list[StepPlan] = []
        why = None
        for step in self.plans:
            hidden = step.hidden or bool(step.name and step.name not in wanted)
            # A sentence introduces a run of lines, and passes to the first of them that is shown.
            why = step.why or (None if step.heading or not step.name else why)
            shown.append(replace(step, hidden=hidden, why=None if step.hidden else why))
            why = why if hidden else None
        self.plans = shown

    def finish(self) -> dict[str, str]:
        """Checks what may look ahead to later steps, and gives the unit of each numeric step."""
        units = {}
        for step in self.plans:
            with located(step.place):
                kind = self.names.kinds.get(step.name, "word")
                with located("holds"):
                    self.names.expect(step.holds, "condition")
                with located("gives"):
                    self.names.expect(step.gives, kind)
                with located("check"):
                    expect_check(step.check, kind, self.names)
                for force in step.forces:
                    self.names.expect(force.sense, NUMBER)
                    if (
                        force.name in self.names.kinds
                        and common_kind(self.names.kinds[force.name], FORCE) is None
                    ):
                        raise InputError(f"forces: {force.name} is not a force.")
                for formula in (step.figure or {}).values():
                    self.names.kind(formula)
                if kind == "zero" or isinstance(kind, Dimension):
                    usual = self.display.of(kind) if isinstance(kind, Dimension) else ""
                    units[step.name] = self._named_units.get(step.name, usual)
        return units


def expect_check(check: Formula | None, kind: Kind, names: Names) -> None:
    """A check is either the same value by another route, or a condition."""
    if check and names.kind(check) != "condition":
        names.expect(check, kind)


def plan_mistakes(entries: Iterable[MistakeEntry], scope: Scope, names: Names) -> tuple[MistakePlan, ...]:
    plans = []
    for place, entry, inner, when in scope.each("mistake", entries):
        with located(place):
            names.expect(when, "condition")
            lets = [_assignment(let.value, at) for _, let, at in inner.settled_entries("let", entry.let)]
            say = Wording(f"{place}: say", entry.say, inner)
            plans.append(
                MistakePlan(inner.text(entry.name), say, when, checked_replacements(dict(lets), names))
            )
    return tuple(plans)


def checked_replacements(replaced: Mapping[str, Formula], names: Names) -> Mapping[str, Formula]:
    for name, formula in replaced.items():
        if name not in names.kinds:
            raise InputError(
                f"there is no given or step '{name}' to replace. {suggestion(name, names.kinds)}"
            )
        with located(name):
            names.expect(formula, names.kinds[name])
    return replaced
