"""The structure file: TOML or JSON, with every quantity written with its unit."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, StrictInt

from graders.units import (
    AREA,
    EXPANSION,
    FORCE,
    FORCE_PER_LENGTH,
    LENGTH,
    STRESS,
    TEMPERATURE,
    UNIT_WEIGHT,
    Dimension,
    describe,
)
from probgen.common.errors import InputError, located, refuse_newer
from probgen.common.files import read_data_file
from probgen.common.schemas import Schema, validated
from probgen.expressions.quantities import Quantity, parse_quantity
from probgen.models.axial.structure import PAIRED_SIZES, Load, Member, RigidBar, Structure, Support
from probgen.models.axial.validation import validate

FORMAT_VERSION = 1
MAX_NAME_LENGTH = 100

Written = tuple[Quantity, ...]


@dataclass(frozen=True)
class StructureFile:
    structure: Structure
    # One quantity, or two for a taper, by keys such as "member.AB.length", "support.C.gap" and "load.B".
    # "bar.A" is the offset of node A, and "bar.A.B" the distance between neighbours on a rigid bar.
    quantities: Mapping[str, Written]


def _measured(dimension: Dimension, example: str, *, may_vary: bool = False) -> PlainValidator:
    def read(written: object) -> Written:
        is_pair = isinstance(written, list | tuple)
        texts = list(written) if isinstance(written, list | tuple) else [written]
        if is_pair and not (may_vary and len(texts) == 2):
            raise ValueError(
                "should be one value, or a pair [at from, at to]" if may_vary else "should be one value"
            )
        if not all(isinstance(text, str) for text in texts):
            raise ValueError(f'should be {describe(dimension)} with its unit, in quotes, such as "{example}"')
        try:
            return tuple(parse_quantity(str(text), dimension) for text in texts)
        except InputError as error:
            raise ValueError(str(error)) from None

    return PlainValidator(read)


def _read_name(written: object) -> str:
    """Nodes are often numbered, so 1 is as good as "1"."""
    name = str(written).strip() if type(written) in (str, int) else ""
    if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
        raise ValueError(f'should be a name of 1 to {MAX_NAME_LENGTH} printable characters, such as "A"')
    return name


def _read_tables(written: object) -> object:
    if not isinstance(written, list | tuple):
        raise ValueError("should be a list of tables. In TOML, head each with double brackets, [[like_this]]")
    return written


def _read_side(written: object) -> object:
    return written.strip().lower().replace("−", "-") if isinstance(written, str) else written


_Name = Annotated[str, PlainValidator(_read_name)]
_Length = Annotated[Written, _measured(LENGTH, "250 mm")]
_Size = Annotated[Written, _measured(LENGTH, "20 mm", may_vary=True)]
_Tables = BeforeValidator(_read_tables)


class _MemberTable(Schema):
    name: _Name
    start: _Name = Field(alias="from")
    end: _Name = Field(alias="to")
    length: _Length = ()
    E: Annotated[Written, _measured(STRESS, "200 GPa")] = ()
    area: Annotated[Written, _measured(AREA, "500 mm^2", may_vary=True)] = ()
    diameter: _Size = ()
    inner_diameter: _Size = ()
    width: _Size = ()
    thickness: _Size = ()
    stiffness: Annotated[Written, _measured(FORCE_PER_LENGTH, "10 kN/m")] = ()
    count: StrictInt = 1
    alpha: Annotated[Written, _measured(EXPANSION, "12e-6 /degC")] = ()
    temperature_change: Annotated[Written, _measured(TEMPERATURE, "40 degC")] = ()
    misfit: _Length = ()
    distributed: Annotated[Written, _measured(FORCE_PER_LENGTH, "5 kN/m", may_vary=True)] = ()
    unit_weight: Annotated[Written, _measured(UNIT_WEIGHT, "77 kN/m^3")] = ()


class _SupportTable(Schema):
    node: _Name
    movement: _Length = ()
    gap: _Length = ()
    side: Annotated[Literal["+x", "-x"], BeforeValidator(_read_side)] = "+x"


class _LoadTable(Schema):
    node: _Name
    force: Annotated[Written, _measured(FORCE, "25 kN")]


class _BarTable(Schema):
    nodes: dict[_Name, _Length]


class _File(Schema):
    format: StrictInt = Field(default=FORMAT_VERSION, ge=1)
    member: Annotated[list[_MemberTable], _Tables]
    support: Annotated[list[_SupportTable], _Tables] = Field(default_factory=list)
    load: Annotated[list[_LoadTable], _Tables] = Field(default_factory=list)
    rigid_bar: Annotated[list[_BarTable], _Tables] = Field(default_factory=list)


def read_structure(source: Path | Mapping[str, Any]) -> StructureFile:
    if isinstance(source, Mapping):
        return _read(source)
    data = read_data_file(source)
    with located(source):
        return _read(data)


def _read(data: Mapping[str, Any]) -> StructureFile:
    refuse_newer(data.get("format"), FORMAT_VERSION)
    file = validated(_File, dict(data))
    structure = Structure(
        tuple(map(_member, file.member)),
        tuple(map(_support, file.support)),
        tuple(Load(table.node, table.force[0].si) for table in file.load),
        tuple(
            RigidBar(tuple((node, at[0].si) for node, at in table.nodes.items())) for table in file.rigid_bar
        ),
    )
    validate(structure)
    return StructureFile(structure, _quantities(file))


def _written_in(table: Schema) -> dict[str, Written]:
    return {key: written for key, written in table if isinstance(written, tuple) and written}


def _in_si(table: Schema) -> dict[str, Any]:
    return {
        key: (written[0].si, written[-1].si) if key in PAIRED_SIZES else written[0].si
        for key, written in _written_in(table).items()
    }


def _member(table: _MemberTable) -> Member:
    if any(change.number for change in table.temperature_change) and not table.alpha:
        raise InputError(f"member '{table.name}': 'alpha' is missing. It goes with 'temperature_change'.")
    return Member(table.name, table.start, table.end, count=table.count, **_in_si(table))


def _support(table: _SupportTable) -> Support:
    if "side" in table.model_fields_set and not table.gap:
        raise InputError(f"support at '{table.node}': 'gap' is missing. It goes with 'side'.")
    return Support(table.node, side=1 if table.side == "+x" else -1, **_in_si(table))


def _quantities(file: _File) -> dict[str, Written]:
    found: dict[str, Written] = {}
    for member in file.member:
        found |= {f"member.{member.name}.{key}": written for key, written in _written_in(member).items()}
    for support in file.support:
        for key, written in _written_in(support).items():
            # The second wall of a node is told from the first by its side.
            label = f"support.{support.node}.{key}"
            found[f"{label}.{support.side}" if label in found else label] = written
    for load in file.load:
        earlier = found.get(f"load.{load.node}")
        found[f"load.{load.node}"] = (_sum(earlier[0], load.force[0]),) if earlier else load.force
    for bar in file.rigid_bar:
        in_order = sorted(bar.nodes.items(), key=lambda entry: entry[1][0].si)
        found |= {f"bar.{node}": offset for node, offset in in_order}
        for (first, (start,)), (second, (end,)) in pairwise(in_order):
            found[f"bar.{first}.{second}"] = (_sum(end, Quantity(-start.number, start.unit)),)
    return found


def _sum(first: Quantity, second: Quantity) -> Quantity:
    """In the unit of the first."""
    return Quantity(float(f"{(first.si + second.si) / Quantity(1, first.unit).si:.12g}"), first.unit)
