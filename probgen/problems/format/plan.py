"""A template with its choices made and its loops written out: formulas whose dimensions agree."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from graders.units import UnitSystem
from probgen.expressions.dimensions import Kind
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import DisplayUnits
from probgen.expressions.tree import Value
from probgen.problems.format.ranges import Grid
from probgen.problems.format.scope import Scope


@dataclass(frozen=True)
class Wording:
    """Text still to be written, with the place to name if that fails."""

    place: str
    source: str
    scope: Scope


@dataclass(frozen=True)
class GivenPlan:
    """A material, a value from `grid`, the value of `formula`, or with both the nearest in the grid."""

    name: str
    grid: Grid | None = None
    materials: tuple[str, ...] = ()
    formula: Formula | None = None
    low: Formula | None = None
    high: Formula | None = None
    symbolic: bool = False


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


@dataclass(frozen=True)
class StepPlan:
    place: str
    when: Formula | None = None
    heading: str = ""
    why: Wording | None = None
    # The result that `formula` gives, and a tidier form of the same.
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
    labels: tuple[tuple[str, Wording], ...] = ()

    @property
    def draws(self) -> bool:
        return self.figure is not None or bool(self.forces or self.nodes or self.diagrams)

    @property
    def is_only_words(self) -> bool:
        return not (self.name or self.holds or self.draws)


@dataclass(frozen=True)
class OptionPlan:
    name: Wording
    label: Wording
    aliases: tuple[Wording, ...]


@dataclass(frozen=True)
class PartPlan:
    place: str
    name: str
    ask: Wording
    answer: str
    unit: str
    when: Formula | None
    check: Formula | None
    # What a plus sign stands for; "" where a size is wanted.
    sign: str
    scale: Formula | None
    thermometer: bool
    options: tuple[OptionPlan, ...]
    symbols: tuple[str, ...]
    multiple_of: str
    weight: float
    optional: bool


@dataclass(frozen=True)
class MistakePlan:
    name: str
    say: Wording
    when: Formula | None
    replaced: Mapping[str, Formula]


@dataclass(frozen=True)
class Piece:
    """A member, support, load or rigid bar: its words, and a formula (or one for each end) for each size."""

    place: str
    words: Mapping[str, str]
    sizes: Mapping[str, tuple[Formula, ...]]


@dataclass(frozen=True)
class StructurePlan:
    members: tuple[Piece, ...]
    supports: tuple[Piece, ...]
    loads: tuple[Piece, ...]
    rigid_bars: tuple[Piece, ...]

    @property
    def pieces(self) -> tuple[Piece, ...]:
        return (*self.members, *self.supports, *self.loads, *self.rigid_bars)

    def formulas(self) -> list[Formula]:
        return [formula for piece in self.pieces for ends in piece.sizes.values() for formula in ends]


@dataclass(frozen=True)
class TablePlan:
    head: tuple[Wording, ...]
    rows: tuple[tuple[Wording, ...], ...]


@dataclass(frozen=True)
class Definition:
    when: Formula | None
    formula: Formula


@dataclass(frozen=True, eq=False)
class Plan:
    system: UnitSystem
    choices: Mapping[str, Value]
    givens: Mapping[str, GivenPlan]
    conditions: tuple[Condition, ...]
    steps: tuple[StepPlan, ...]
    parts: tuple[PartPlan, ...]
    mistakes: tuple[MistakePlan, ...]
    structure: StructurePlan
    # For each case, the names that it changes before the structure is solved.
    cases: Mapping[str, Mapping[str, Formula]]
    text: Wording
    table: TablePlan | None
    figure: Mapping[str, Formula]
    labels: Mapping[str, Wording]
    # Of every given and step.
    kinds: Mapping[str, Kind]
    display: DisplayUnits
    # Its steps were not written by its author.
    is_derived: bool = False
    # The unit in which each numeric step is printed, and the ways in which each is found.
    units: Mapping[str, str] = field(default_factory=dict)
    definitions: Mapping[str, tuple[Definition, ...]] = field(default_factory=dict)
