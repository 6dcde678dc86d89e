"""Plans the steps of a worked solution, and the units in which they are printed."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from graders.units import NUMBER, Dimension, UnitSystem, describe
from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.dimensions import Kind, common_kind, describe_kind
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.quantities import DisplayUnits, parse_unit, printed_unit, us_counterpart
from probgen.expressions.tree import Apply, Word
from probgen.models.base import Model
from probgen.problems.format.namespace import Namespace
from probgen.problems.format.plan import Definition, ForcePlan, StepPlan, TablePlan, TextSource
from probgen.problems.format.schema import BySystem, Entry, Keyed, LetEntry, StepEntry, TableEntry
from probgen.problems.format.scope import Scope


def plan_figure(options: Keyed, scope: Scope, model: Model[Any, Any]) -> dict[str, Formula]:
    """Each option is a formula, except those whose value is a word."""
    planned = {}
    for key, (source, inner) in scope.keyed("figure", options).items():
        with located(f"figure: {key}"):
            is_word = key in ("layout", "direction", "unknown", *model.figure_words)
            planned[key] = formula_of(Word(inner.text(source))) if is_word else inner.formula(source)
    return planned


def plan_table(alternatives: Sequence[TableEntry], scope: Scope) -> TablePlan | None:
    for place, table, outer in scope.static_entries("table", alternatives):
        rows = []
        for at, row, inner in outer.static_entries(f"{place}: rows", table.rows):
            if len(row.cells) != len(table.head):
                raise InputError(f"{at}: has {len(row.cells)} cells, but the head has {len(table.head)}.")
            rows.append(tuple(TextSource(at, cell, inner) for cell in row.cells))
        return TablePlan(tuple(TextSource(f"{place}: head", cell, outer) for cell in table.head), tuple(rows))
    return None


class UnitChoice:
    """The units that a template names, in one system. With `converts`, SI units become US ones."""

    def __init__(self, system: UnitSystem, converts: bool, preferred: BySystem) -> None:
        self.system, self.converts = system, converts
        self.display = DisplayUnits(system, self._of(preferred))

    def _of(self, units: BySystem) -> Sequence[str]:
        if self.converts and units.us in ((), units.si):
            return [*map(us_counterpart, units.si)]
        return units.us if self.system == "us" else units.si

    def named(self, units: BySystem | None, kind: Kind) -> str | None:
        with located("unit"):
            if not (units and (named := self._of(units))):
                return None
            unit = printed_unit(named[0])
            dimension = parse_unit(unit).dimension
            if common_kind(dimension, kind) is None:
                raise InputError(
                    f'"{unit}" is {describe(dimension)}, but the result is {describe_kind(kind)}.'
                )
        return unit


def parse_assignment(source: str, scope: Scope) -> tuple[str, Formula]:
    match = re.fullmatch(r"([^=<>!]+)=(?!=)(.+)", source, re.DOTALL)
    if not match:
        raise InputError(f'write it as "name = formula", and not "{source[:60]}".')
    return scope.text(match[1].strip()), scope.formula(match[2])


class StepPlanner:
    """Collects the steps in order. A formula may use the givens and the steps above it."""

    def __init__(self, names: Namespace, units: UnitChoice) -> None:
        self.names, self.units = names, units
        self.plans: list[StepPlan] = []
        self.definitions: dict[str, tuple[Definition, ...]] = {}
        self._named_units: dict[str, str] = {}

    def add(self, place: str, entry: StepEntry, scope: Scope, when: Formula | None) -> None:
        """Adds a plan for each line of the step: first those of `holds`, and then those of `let`."""
        with located(place):
            with located("when"):
                self.names.expect(when, "condition")
            if (entry.gives or entry.check) and len(entry.let) > 1:
                raise InputError(
                    "this step has several `let` lines, "
                    "so put gives and check in the line that they are for: "
                    '{ value = "…", check = "…" }.'
                )
            if (entry.gives or entry.check or entry.unit) and not entry.let:
                raise InputError(
                    "gives, check and unit belong to a step with a `let`, and this step has none."
                )
            opening = self._opening(place, entry, scope, when)
            bare = StepPlan(
                place, when, hidden=entry.hidden, symbols_only=entry.symbols_only, parts=opening.parts
            )
            lines = [
                replace(bare, when=both, holds=inner.formula(holds.value))
                for holds in entry.holds
                for inner, both in self._repeats(holds, scope, when)
            ]
            for let in entry.let:
                lines += self._definitions(let, entry, scope, bare)
        # The heading, the sentence and the figure share a plan with the first line, if that always applies.
        # A sentence above a repeated line stays apart, so that it is printed if any of the repeats is.
        is_repeated = any(line.repeat for line in (*entry.holds, *entry.let)[:1])
        introduces_all = is_repeated and (opening.why or opening.draws or opening.table)
        if lines and lines[0].when == when and not lines[0].why and not introduces_all:
            first = lines.pop(0)
            keys = ("name", "formula", "gives", "holds", "check")
            opening = replace(opening, **{key: getattr(first, key) for key in keys})
        self.plans += [opening, *lines]

    def _repeats(
        self, line: Entry, scope: Scope, when: Formula | None
    ) -> Iterator[tuple[Scope, Formula | None]]:
        """The scope of each repeat of a line, and the condition that joins its `when` with the step's."""
        for _, _, inner, own in scope.each("line", [line]):
            with located("when"):
                self.names.expect(own, "condition")
            yield inner, formula_of(Apply("and", (when.tree, own.tree))) if when and own else when or own

    def _definitions(
        self, let: LetEntry, entry: StepEntry, scope: Scope, bare: StepPlan
    ) -> Iterator[StepPlan]:
        for repeat, (inner, when) in enumerate(self._repeats(let, scope, bare.when)):
            with located("let"):
                name, formula = parse_assignment(let.value, inner)
                self._define(name, Definition(when, formula))
            if unit := self.units.named(let.unit or entry.unit, self.names.kinds[name]):
                self._named_units[name] = unit
            place = f"{bare.place}: {name}" if len(entry.let) > 1 else bare.place
            yield replace(
                bare,
                place=place,
                when=when,
                why=TextSource(f"{place}: why", let.why, inner) if let.why and not repeat else None,
                name=name,
                formula=formula,
                gives=inner.optional(let.gives or entry.gives),
                check=inner.optional(let.check or entry.check),
            )

    def _opening(self, place: str, entry: StepEntry, scope: Scope, when: Formula | None) -> StepPlan:
        forces = []
        for force_place, force, inner in scope.static_entries("forces", entry.forces):
            with located(force_place):
                if bool(force.support) == bool(force.member):
                    raise InputError("give either its support or its member, but not both.")
                on, target = (
                    "support" if force.support else "member",
                    inner.text(force.support or force.member),
                )
                if not self.names.model.arrow_results:
                    raise InputError("this model has no free-body diagrams. Remove the key.")
                if target not in (known := self.names.targets[f"{on}s"]):
                    raise InputError(f"there is no {on} '{target}'. {suggestion(target, known)}")
                result, results = inner.text(force.result), self.names.model.arrow_results[on]
                if result and result not in results:
                    raise InputError(f"result: cannot be '{result}'. {suggestion(result, results)}")
                forces.append(
                    ForcePlan(inner.text(force.name), on, target, inner.formula(force.sense), result)
                )
        return StepPlan(
            place,
            when,
            heading=scope.text(entry.heading),
            why=TextSource(f"{place}: why", entry.why, scope) if entry.why else None,
            hidden=entry.hidden,
            symbols_only=entry.symbols_only,
            parts=tuple(map(scope.text, entry.part)),
            forces=tuple(forces),
            nodes=tuple(map(scope.text, entry.nodes)),
            diagrams=entry.diagrams,
            figure=None if entry.figure is None else plan_figure(entry.figure, scope, self.names.model),
            labels=tuple(
                (key, TextSource(f"{place}: labels: {key}", *found))
                for key, found in scope.keyed("labels", entry.labels).items()
            ),
            table=plan_table(entry.table, scope),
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

    def hide_steps_not_needed_for(self, answers: Iterable[str]) -> None:
        wanted = set(answers)
        for step in reversed(self.plans):
            if step.name in wanted and step.formula:
                wanted.update(step.formula.names)
        shown: list[StepPlan] = []
        why = None
        for step in self.plans:
            hidden = step.hidden or bool(step.name and step.name not in wanted)
            # A sentence introduces several lines, so it moves to the first of them that is shown.
            why = step.why or (None if step.heading or not step.name else why)
            shown.append(replace(step, hidden=hidden, why=None if step.hidden else why))
            why = why if hidden else None
        self.plans = shown

    def finish(self) -> dict[str, str]:
        """Checks the keys that may refer to later steps, and returns the unit of each numeric step."""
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
                    self._check_arrow(force)
                for formula in (step.figure or {}).values():
                    self.names.kind(formula)
                if kind == "zero" or isinstance(kind, Dimension):
                    usual = self.units.display.of(kind) if isinstance(kind, Dimension) else ""
                    units[step.name] = self._named_units.get(step.name, usual)
        return units

    def _check_arrow(self, force: ForcePlan) -> None:
        model, kind = self.names.model, self.names.kinds.get(force.name)
        results = [force.result] if force.result else model.arrow_results[force.on]
        dimensions = [model.results[f"{force.on}s"][result] for result in results]
        if kind and not any(common_kind(kind, dimension) for dimension in dimensions):
            raise InputError(f"forces: {force.name} is not {describe(dimensions[0])}.")


def expect_check(check: Formula | None, kind: Kind, names: Namespace) -> None:
    """A check is either the same value computed in another way, or a condition."""
    if check and names.kind(check) != "condition":
        names.expect(check, kind)
