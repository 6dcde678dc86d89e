"""A template with its choices made and its loops expanded. The dimensions of all its formulas are checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from graders.marks import MistakeKind
from graders.units import UnitSystem
from probgen.expressions.dimensions import Kind
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import DisplayUnits
from probgen.expressions.tree import Value
from probgen.models.base import Model
from probgen.models.components import Components
from probgen.problems.format.ranges import ValueRange
from probgen.problems.format.scope import Scope
from probgen.problems.format.sections import Section


@dataclass(frozen=True)
class TextSource:
    """Text that is rendered once the numbers are known, and the place to name if that fails."""

    place: str
    text: str
    scope: Scope

    @cached_property
    def filled(self) -> str:
        """The text with its scope's placeholders filled in."""
        return self.scope.text(self.text)


@dataclass(frozen=True)
class GivenPlan:
    """A material, a value from the range, the value of `formula`, or with both, the nearest in the range."""

    name: str
    value_range: ValueRange | None = None
    materials: tuple[str, ...] = ()
    formula: Formula | None = None
    low: Formula | None = None
    high: Formula | None = None
    symbolic: bool = False
    # Its limits come from a section's range of areas. Like any range, they do not bind a value that is set.
    is_section_size: bool = False


@dataclass(frozen=True)
class Condition:
    reason: str
    formula: Formula


@dataclass(frozen=True)
class ForcePlan:
    """An arrow of a free-body diagram, on a "support" or a "member"."""

    name: str
    on: str
    target: str
    sense: Formula
    # The result of the solver that it stands for, if the template names one.
    result: str = ""


@dataclass(frozen=True)
class TablePlan:
    head: tuple[TextSource, ...]
    rows: tuple[tuple[TextSource, ...], ...]


@dataclass(frozen=True)
class StepPlan:
    place: str
    when: Formula | None = None
    heading: str = ""
    why: TextSource | None = None
    # The name that `formula` defines. `gives` is a simpler form of the same formula.
    name: str = ""
    formula: Formula | None = None
    gives: Formula | None = None
    holds: Formula | None = None
    check: Formula | None = None
    hidden: bool = False
    symbols_only: bool = False
    parts: tuple[str, ...] = ()
    forces: tuple[ForcePlan, ...] = ()
    nodes: tuple[str, ...] = ()
    diagrams: bool | str = False
    # The problem's figure again, with these options changed.
    figure: Mapping[str, Formula] | None = None
    labels: tuple[tuple[str, TextSource], ...] = ()
    table: TablePlan | None = None

    @property
    def draws(self) -> bool:
        return self.figure is not None or bool(self.forces or self.nodes or self.diagrams)

    @property
    def is_only_words(self) -> bool:
        return not (self.name or self.holds or self.draws or self.table)


@dataclass(frozen=True)
class OptionPlan:
    name: TextSource
    label: TextSource
    aliases: tuple[TextSource, ...]


@dataclass(frozen=True)
class PartPlan:
    place: str
    name: str
    ask: TextSource
    answer: str
    unit: str
    when: Formula | None
    check: Formula | None
    # What a plus sign stands for. It is empty if a magnitude is asked for.
    sign: str
    scale: Formula | None
    thermometer: bool
    options: tuple[OptionPlan, ...]
    symbols: tuple[str, ...]
    multiple_of: str
    weight: float
    optional: bool
    # In radians. Angles that differ by a multiple of this are the same answer.
    period: float = 0.0
    # For a value of a diagram: that diagram, and the name whose symbol stands at the box.
    diagram: str = ""
    symbol: str = ""


@dataclass(frozen=True)
class DrawnPartPlan:
    """A part whose answer is a whole diagram. Its `form` is "choice" or "sketch"."""

    place: str
    name: str
    diagram: str
    form: str
    when: None = None


@dataclass(frozen=True)
class FixedPartPlan:
    """A part with no step: one that a person marks, or a choice whose right option is always the same."""

    place: str
    name: str
    ask: TextSource
    answer: TextSource
    rubric: tuple[tuple[float, TextSource], ...]
    space: str | None
    # For a choice, `answer` is one of these.
    options: tuple[TextSource, ...]
    when: Formula | None
    weight: float
    optional: bool


@dataclass(frozen=True)
class MistakePlan:
    name: str
    say: TextSource
    when: Formula | None
    replaced: Mapping[str, Formula]
    kind: MistakeKind | None
    # It comes with a cross-section, so its author is not warned if it changes no answer.
    is_automatic: bool = False


@dataclass(frozen=True)
class Definition:
    when: Formula | None
    formula: Formula


@dataclass(frozen=True, eq=False)
class Plan:
    system: UnitSystem
    choices: Mapping[str, Value]
    givens: Mapping[str, GivenPlan]
    sections: Mapping[str, Section]
    conditions: tuple[Condition, ...]
    steps: tuple[StepPlan, ...]
    parts: tuple[PartPlan, ...]
    fixed_parts: tuple[FixedPartPlan, ...]
    drawn_parts: tuple[DrawnPartPlan, ...]
    # The names of the parts of all kinds, in the template's order.
    part_order: tuple[str, ...]
    mistakes: tuple[MistakePlan, ...]
    model: Model[Any, Any]
    structure: Components[Formula]
    # For each case, the names that it changes before the structure is solved.
    cases: Mapping[str, Mapping[str, Formula]]
    text: TextSource
    table: TablePlan | None
    figure: Mapping[str, Formula]
    labels: Mapping[str, TextSource]
    # The kind of every given and step.
    kinds: Mapping[str, Kind]
    display: DisplayUnits
    # The model derived the steps, because the template has none.
    is_derived: bool = False
    # The unit in which each numeric step is printed, and the definitions of each step.
    units: Mapping[str, str] = field(default_factory=dict)
    definitions: Mapping[str, tuple[Definition, ...]] = field(default_factory=dict)

    @cached_property
    def structure_inputs(self) -> tuple[str, ...]:
        """The givens and steps that the structure's formulas use."""
        formulas = (formula for *_, each in self.structure.quantities() for formula in each)
        return tuple(dict.fromkeys(name for formula in formulas for name in formula.names))
