"""The tables and keys of a template file. docs/template-format.md says what each one means."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StrictBool,
    StrictFloat,
    StrictInt,
    StrictStr,
    create_model,
    model_validator,
)

from graders.marks import MistakeKind
from graders.units import LENGTH
from probgen.common.errors import InputError
from probgen.common.schemas import Schema
from probgen.expressions.quantities import parse_quantity
from probgen.models import DEFAULT_MODEL
from probgen.models.base import Model
from probgen.models.components import TOP_LEVEL, QuantityKey, WordKey
from probgen.problems import Level

FORMAT_VERSION = 2
MAX_WEIGHT = 100


def _as_text(value: object) -> object:
    return str(value).lower() if isinstance(value, int | float) else value


def _as_list(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _short_for(key: str) -> BeforeValidator:
    """Lets a bare value stand for a table that holds it under `key`."""
    return BeforeValidator(lambda value: value if isinstance(value, dict | Schema) else {key: value})


Source = Annotated[str, BeforeValidator(_as_text), Field(max_length=10_000)]
Sources = Annotated[tuple[Source, ...], BeforeValidator(_as_list)]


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


class ListEntry(Entry):
    value: Sources


def _as_alternatives(value: object) -> object:
    """A list of formulas is one value. A list of tables holds alternatives."""
    items = _as_list(value)
    return items if items and all(isinstance(item, dict) for item in items) else [{"value": items}]


KeyedLists = dict[str, Annotated[tuple[ListEntry, ...], BeforeValidator(_as_alternatives), _FirstThatApplies]]


class GivenEntry(Entry):
    # A range, or else a formula.
    value: Source = ""
    si: Source = ""
    us: Source = ""
    stock: Source = ""
    material: Sources = ()
    near: Source = ""
    min: Source = ""
    max: Source = ""
    symbolic: StrictBool = False
    # The shape of a cross-section whose area this is, and other names for the sizes of each shape.
    section: Source = ""
    sizes: dict[str, Sources] = Field(default_factory=dict)
    why: Source = ""


class RequireEntry(Entry):
    that: Source
    why: Source = ""


class ForceEntry(Entry):
    name: Source
    support: Source = ""
    member: Source = ""
    sense: Source = "1"
    result: Source = ""


class LetEntry(Entry):
    """One line of a step. Its `why` is printed once, above all its repeats."""

    value: Source
    why: Source = ""
    gives: Source = ""
    check: Source = ""
    unit: Units | None = None


def _as_lines(value: object) -> object:
    return [] if value == "" else _as_list(value)


class RowEntry(Entry):
    cells: Sources


class TableEntry(Entry):
    head: Sources
    rows: tuple[Annotated[RowEntry, _short_for("cells")], ...]


Tables = Annotated[tuple[TableEntry, ...], BeforeValidator(_as_list)]


class StepEntry(Entry):
    heading: Source = ""
    why: Source = ""
    let: Annotated[tuple[Annotated[LetEntry, _short_for("value")], ...], BeforeValidator(_as_lines)] = ()
    gives: Source = ""
    holds: Annotated[tuple[Annotated[ValueEntry, _short_for("value")], ...], BeforeValidator(_as_lines)] = ()
    check: Source = ""
    unit: Units | None = None
    hidden: StrictBool = False
    symbols_only: StrictBool = False
    part: Sources = ()
    forces: tuple[ForceEntry, ...] = ()
    nodes: Sources = ()
    diagrams: StrictBool | StrictStr = False
    figure: Keyed | None = None
    labels: Keyed = Field(default_factory=dict)
    table: Tables = ()


class OptionEntry(Entry):
    name: Source
    label: Source = ""
    aliases: Sources = ()


class RubricEntry(Schema):
    points: float = Field(gt=0, le=10_000)
    say: Annotated[Source, Field(min_length=1, max_length=300)]


def _length_up_to(most: float) -> BeforeValidator:
    def checked(written: object) -> object:
        if not 10 <= millimetres(str(written)) <= most:
            raise ValueError(f'should be a length from 10 to {most} mm, such as "60 mm" or "2 in"')
        return written

    return BeforeValidator(checked)


def millimetres(length: str) -> float:
    """Zero for text that is not a length."""
    try:
        return round(parse_quantity(length, LENGTH).si * 1000, 1)
    except InputError:
        return 0


# Exam files use these too. A rubric has at most one item for each number key.
Rubric = Annotated[tuple[RubricEntry, ...], Field(max_length=9)]
Space = Annotated[str, _length_up_to(200)]


class PictureLabelEntry(Entry):
    text: Source
    # Fractions of the picture, from its top left corner. A label may stand a little outside it.
    x: float = Field(ge=-0.25, le=1.25)
    y: float = Field(ge=-0.25, le=1.25)


class PictureEntry(Schema):
    file: Annotated[str, Field(min_length=1, max_length=200)]
    alt: Annotated[Source, Field(min_length=1)]
    width: Annotated[str, _length_up_to(170)] | None = None
    labels: tuple[PictureLabelEntry, ...] = ()


class PartEntry(Entry):
    ask: Source
    # For a part that is marked by hand, this is the model answer, and it may be left out.
    answer: Source = ""
    by_hand: StrictBool = False
    rubric: Rubric = ()
    space: Space | None = None
    name: Source = ""
    check: Source = ""
    sign: Source = ""
    unit: Units | None = None
    scale: Source = ""
    period: Source = ""
    thermometer: StrictBool = False
    options: tuple[Annotated[OptionEntry, _short_for("name")], ...] = ()
    symbols: Annotated[tuple[Annotated[ValueEntry, _short_for("value")], ...], BeforeValidator(_as_list)] = ()
    multiple_of: Source = ""
    weight: float = Field(1.0, gt=0, le=100)
    optional: StrictBool = False

    @model_validator(mode="after")
    def _keys_suit_its_kind(self) -> Self:
        common = {"ask", "answer", "by_hand", "name", "weight", "optional", "when", "repeat"}
        stated, hand_keys = self.model_fields_set - common, {"rubric", "space"}
        if self.by_hand and (others := sorted(stated - hand_keys)):
            raise ValueError(f"'{others[0]}' does not apply to a part that is marked by hand. Remove it")
        if not self.by_hand and stated & hand_keys:
            raise ValueError("rubric and space are for a part that a person marks. Add by_hand = true")
        if not (self.by_hand or "answer" in self.model_fields_set):
            raise ValueError("'answer' is missing")
        return self


class MistakeEntry(Entry):
    name: Source
    let: Annotated[tuple[Annotated[ValueEntry, _short_for("value")], ...], BeforeValidator(_as_list)]
    # For a standard mistake, these default to its entry in templates/mistakes.toml.
    say: Source = ""
    kind: MistakeKind | None = None


def _repeated_by_weight(value: object) -> object:
    """`{ yes = 2, no = 1 }` is the same as `["yes", "yes", "no"]`."""
    if not isinstance(value, dict):
        return value
    if not all(type(weight) is int and 1 <= weight <= MAX_WEIGHT for weight in value.values()):
        raise ValueError(
            f"should give each value a whole weight from 1 to {MAX_WEIGHT}, as in {{ yes = 3, no = 1 }}. "
            'A value with a decimal point needs quotes, as in "1.5" = 2'
        )
    return [_number_or_word(key) for key, weight in value.items() for _ in range(weight)]


def _number_or_word(key: str) -> float | str:
    if not re.fullmatch(r"-?\d{1,15}(\.\d{1,15})?", key):
        return key
    return float(key) if "." in key else int(key)


Choice = Annotated[
    tuple[StrictInt | StrictFloat | StrictStr, ...],
    BeforeValidator(_repeated_by_weight),
    Field(min_length=1, max_length=1000),
]


# For each diagram, the ways in which it is asked. Exam files use this too.
Diagrams = dict[str, Annotated[tuple[Literal["values", "choice", "sketch"], ...], BeforeValidator(_as_list)]]


class TemplateFile(Schema):
    """The keys that all models share. `template_schema` adds the tables of one model's structure."""

    format: StrictInt = Field(FORMAT_VERSION, ge=1)
    model: str = DEFAULT_MODEL
    title: Annotated[str, Field(min_length=1, max_length=200)]
    level: Level = "intermediate"
    topics: tuple[str, ...] = ()
    minutes: int = Field(10, ge=1, le=600)
    text: Source = ""
    picture: PictureEntry | None = None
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
    table: Tables = ()
    case: dict[str, dict[str, Source]] = Field(default_factory=dict)
    figure: Keyed = Field(default_factory=dict)
    labels: Keyed = Field(default_factory=dict)
    step: tuple[StepEntry, ...] = ()
    part: tuple[PartEntry, ...] = ()
    diagrams: Diagrams = Field(default_factory=dict)
    mistake: tuple[MistakeEntry, ...] = ()


@cache
def template_schema(model: Model[Any, Any]) -> type[TemplateFile]:
    fields: dict[str, Any] = {}
    for table, keys in model.tables.items():
        own: dict[str, Any] = {key: _field(declared) for key, declared in keys.items()}
        if table == TOP_LEVEL:
            fields |= own
            continue
        if table == "member":
            own |= {"material": (Source, None), "section": (Source, None)}
        entry: Any = create_model(table, __base__=Entry, **own)
        item: Any = Annotated[entry, _short_for("node")] if table == "support" else entry
        fields[table] = (tuple[item, ...], ())
    return create_model("TemplateFile", __base__=TemplateFile, **fields)


def _field(declared: WordKey | QuantityKey) -> tuple[Any, Any]:
    annotation: Any
    if isinstance(declared, WordKey):
        annotation = (
            Sources if declared.is_list else Literal[declared.options] if declared.options else Source
        )
    elif declared.most > 1:
        annotation = Annotated[Sources, Field(min_length=1, max_length=declared.most)]
    else:
        annotation = Source
    if isinstance(declared, QuantityKey) and declared.by_node:
        annotation = Keyed if declared.most == 1 else KeyedLists
    return annotation, ... if declared.required else None


# The tables that may be written with one key for each entry, and the key that a bare value stands for.
BY_NAME = {"member": "", "part": "", "mistake": "let"}
_PART_KEYS = ("ask", "answer", "options", "by_hand", "rubric", "space", "unit", "sign")


def with_lists(data: Mapping[str, Any]) -> dict[str, Any]:
    """Rewrites the tables of `BY_NAME` as lists: `[part] x = {…}` becomes `[[part]] name = "x"`."""
    rewritten = dict(data)
    # A template with one part may have the keys of that part at its top.
    if "ask" in data and "part" not in data:
        rewritten["part"] = [{key: rewritten.pop(key) for key in data if key in _PART_KEYS}]
        data = rewritten
    for table, bare_key in BY_NAME.items():
        by_name = data.get(table)
        # Text under these keys shows a [[table]] with a bracket missing, which the schema will report.
        if isinstance(by_name, dict) and not any(isinstance(by_name.get(it), str) for it in ("name", "ask")):
            rewritten[table] = [
                entry for name, value in by_name.items() for entry in _named_entries(name, value, bare_key)
            ]
    return rewritten


def _named_entries(name: str, value: object, bare_key: str) -> list[object]:
    if name == "include":
        return [{name: value}]
    entries = _as_list(value)
    if bare_key and not all(isinstance(entry, dict) and bare_key in entry for entry in entries):
        entries = [value if isinstance(value, dict) else {bare_key: value}]
    return [{"name": name, **entry} if isinstance(entry, dict) else entry for entry in entries]
