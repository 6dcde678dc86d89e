"""The tables and keys of a template file. docs/template-format.md says what each one means."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, StrictFloat, StrictInt, StrictStr

from probgen.common.schemas import Schema
from probgen.problems import Level

FORMAT_VERSION = 1


def _as_text(value: object) -> object:
    return str(value).lower() if isinstance(value, int | float) else value


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _short_for(key: str) -> BeforeValidator:
    """Lets a bare value stand for a table that holds it under `key`."""
    return BeforeValidator(lambda value: value if isinstance(value, dict) else {key: value})


Source = Annotated[str, BeforeValidator(_as_text), Field(max_length=10_000)]
Sources = Annotated[tuple[Source, ...], BeforeValidator(_as_list)]
Ends = Annotated[Sources, Field(min_length=1, max_length=2)]


class Entry(Schema):
    when: Source = ""
    repeat: Source = Field(default="", alias="for")


def _all_reachable(alternatives: tuple[Entry, ...]) -> tuple[Entry, ...]:
    if any(not (entry.when or entry.repeat) for entry in alternatives[:-1]):
        raise ValueError(
            "only the first entry of this list would be used. Write several values as one text, such as "
            '"10, 12 kN", or give each entry but the last a `when`'
        )
    return alternatives


_FirstThatApplies = AfterValidator(_all_reachable)


class BySystem(Schema):
    si: Sources = ()
    us: Sources = ()


def _for_both(value: Any) -> Any:
    if value in ("si", "us"):
        raise ValueError(
            'should name units, such as "N". The exam, or --units, chooses between SI and US units'
        )
    return value if isinstance(value, dict) else {"si": value, "us": value}


Units = Annotated[BySystem, BeforeValidator(_for_both)]


class ValueEntry(Entry):
    value: Source


def _undotted(value: object) -> object:
    if isinstance(value, dict) and value and not value.keys() & {"value", "when", "for"}:
        raise ValueError('should be text. A key with dots needs quotes, as in "member.AB.name"')
    return _as_list(value)


Keyed = dict[
    str,
    Annotated[
        tuple[Annotated[ValueEntry, _short_for("value")], ...], BeforeValidator(_undotted), _FirstThatApplies
    ],
]


class GivenEntry(Entry):
    # A range for whichever system its unit belongs to, or else a formula.
    value: Source = ""
    si: Source = ""
    us: Source = ""
    stock: Source = ""
    material: Sources = ()
    near: Source = ""
    min: Source = ""
    max: Source = ""
    symbolic: StrictBool = False


class RequireEntry(Entry):
    that: Source
    why: Source = ""


class MemberEntry(Entry):
    name: Source
    start: Source = Field(alias="from")
    end: Source = Field(alias="to")
    material: Source = ""
    length: Source = ""
    E: Source = ""
    area: Ends | None = None
    diameter: Ends | None = None
    inner_diameter: Ends | None = None
    width: Ends | None = None
    thickness: Ends | None = None
    stiffness: Source = ""
    count: Source = ""
    alpha: Source = ""
    temperature_change: Source = ""
    misfit: Source = ""
    distributed: Ends | None = None
    unit_weight: Source = ""


class SupportEntry(Entry):
    node: Source
    movement: Source = ""
    gap: Source = ""
    side: Literal["+x", "-x"] = "+x"


class LoadEntry(Entry):
    node: Source
    force: Source


class RigidBarEntry(Entry):
    nodes: Keyed


class ForceEntry(Entry):
    name: Source
    support: Source = ""
    member: Source = ""
    sense: Source = "1"


class StepEntry(Entry):
    heading: Source = ""
    why: Source = ""
    let: Source = ""
    gives: Source = ""
    holds: Source = ""
    check: Source = ""
    unit: Units | None = None
    hidden: StrictBool = False
    symbols_only: StrictBool = False
    part: Sources = ()
    forces: tuple[ForceEntry, ...] = ()
    nodes: Sources = ()
    diagrams: StrictBool | Literal["stress"] = False
    figure: Keyed | None = None
    labels: Keyed = Field(default_factory=dict)


class OptionEntry(Entry):
    name: Source
    label: Source = ""
    aliases: Sources = ()


class PartEntry(Entry):
    ask: Source
    answer: Source
    name: Source = ""
    check: Source = ""
    sign: Source = ""
    unit: Units | None = None
    scale: Source = ""
    thermometer: StrictBool = False
    options: tuple[Annotated[OptionEntry, _short_for("name")], ...] = ()
    symbols: Sources = ()
    multiple_of: Source = ""
    weight: float = Field(1.0, gt=0, le=100)
    optional: StrictBool = False


class MistakeEntry(Entry):
    name: Source
    let: Annotated[tuple[Annotated[ValueEntry, _short_for("value")], ...], BeforeValidator(_as_list)]
    say: Source


class RowEntry(Entry):
    cells: Sources


class TableEntry(Entry):
    head: Sources
    rows: tuple[Annotated[RowEntry, _short_for("cells")], ...]


Choice = Annotated[tuple[StrictInt | StrictFloat | StrictStr, ...], Field(min_length=1, max_length=100)]


class TemplateFile(Schema):
    format: StrictInt = Field(FORMAT_VERSION, ge=1)
    title: Annotated[str, Field(min_length=1, max_length=200)]
    level: Level = "intermediate"
    topics: tuple[str, ...] = ()
    minutes: int = Field(10, ge=1, le=600)
    text: Source
    units: Units = BySystem()
    choice: dict[str, Choice] = Field(default_factory=dict)
    given: dict[
        str,
        Annotated[
            tuple[Annotated[GivenEntry, _short_for("value")], ...],
            BeforeValidator(_as_list),
            _FirstThatApplies,
        ],
    ] = Field(default_factory=dict)
    require: Annotated[
        tuple[Annotated[RequireEntry, _short_for("that")], ...], BeforeValidator(_as_list)
    ] = ()
    table: Annotated[tuple[TableEntry, ...], BeforeValidator(_as_list)] = ()
    member: tuple[MemberEntry, ...] = ()
    support: tuple[SupportEntry, ...] = ()
    load: tuple[LoadEntry, ...] = ()
    rigid_bar: tuple[RigidBarEntry, ...] = ()
    case: dict[str, dict[str, Source]] = Field(default_factory=dict)
    figure: Keyed = Field(default_factory=dict)
    labels: Keyed = Field(default_factory=dict)
    step: tuple[StepEntry, ...] = ()
    part: tuple[PartEntry, ...] = ()
    mistake: tuple[MistakeEntry, ...] = ()
