"""Reading and solving a structure file: TOML or JSON, with a unit on every quantity."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, StrictInt, create_model

from graders.units import NUMBER, describe
from probgen.common.errors import InputError, located, refuse_newer
from probgen.common.files import read_data_file
from probgen.common.schemas import Schema, validated
from probgen.expressions.quantities import Quantity, parse_quantity
from probgen.models import DEFAULT_MODEL, model_named
from probgen.models.base import Model
from probgen.models.components import TOP_LEVEL, Component, Components, QuantityKey, Table, WordKey

FORMAT_VERSION = 1
MAX_NAME_LENGTH = 100

Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class StructureFile:
    model: Model[Any, Any]
    written: Components[Quantity]
    structure: Any


def solve(source: Source) -> Any:
    """Solve a structure: the path of a TOML or JSON structure file, or a mapping in the same layout.

    Results are in newtons, metres and pascals, and `as_dict()` lists them all. In the default model,
    everything acts along one axis, x. Tension is positive, and loads, reactions and displacements are
    positive along +x.

    A rail 30 m long warms by 20 °C. Left free it would grow by 10.8 mm, but a wall stands 6 mm away:

    >>> import probgen
    >>> rail = {
    ...     "name": "rail", "from": "A", "to": "B", "length": "30 m", "area": "6000 mm^2",
    ...     "E": "200 GPa", "alpha": "18e-6 /degC", "temperature_change": "20 degC",
    ... }
    >>> solution = probgen.solve({"member": [rail], "support": [{"node": "A"}, {"node": "B", "gap": "6 mm"}]})
    >>> round(solution.members["rail"].stress / 1e6, 6)
    -32.0
    >>> solution.displacements["B"], solution.clearances["B"], round(solution.reactions["B"])
    (0.006, 0.0, -192000)
    >>> round(solution.members["rail"].displacement_at(10.0), 9)
    0.002

    Raises `probgen.InputError` for a structure that is badly described or free to move. Every solution is
    substituted back into the equations, and one that failed them would raise `probgen.CheckError`.
    """
    return read_and_solve(source)[1]


def read_and_solve(source: Source) -> tuple[StructureFile, Any]:
    if not isinstance(source, str | os.PathLike | Mapping):
        raise InputError(f"a structure is a path or a mapping, not {type(source).__name__}.")
    data = source if isinstance(source, Mapping) else read_data_file(Path(source))
    with nullcontext() if isinstance(source, Mapping) else located(Path(source)):
        file = read_structure(data)
        solution = file.model.solve(file.structure)
        file.model.check_residuals(file.structure, solution)
    return file, solution


def read_structure(data: Mapping[str, Any]) -> StructureFile:
    refuse_newer(data.get("format"), FORMAT_VERSION)
    model = model_named(data.get("model", DEFAULT_MODEL))
    file = validated(_file_schema(model), dict(data))
    entries = (
        _component(table, number, entry, keys)
        for table, keys in model.tables.items()
        for number, entry in enumerate([file] if table == TOP_LEVEL else getattr(file, table), 1)
    )
    written = Components(model.tables, tuple(entries))
    return StructureFile(model, written, model.build(written.mapped(lambda quantity: quantity.si)))


def _component(table: str, number: int, entry: Schema, keys: Table) -> Component[Quantity]:
    words, word_lists = {}, {}
    values: dict[str, tuple[Quantity, ...]] = {}
    for key, declared in keys.items():
        if (value := getattr(entry, key)) is None:
            continue
        if isinstance(declared, QuantityKey):
            values |= (
                {f"{key}.{node}": it for node, it in value.items()} if declared.by_node else {key: value}
            )
        elif declared.is_list:
            word_lists[key] = value
        else:
            words[key] = value
    if "name" in words:
        place = f"{table} '{words['name']}'"
    else:
        place = f"{table} at '{words['node']}'" if "node" in words else f"{table} {number}"
    return Component(table, place, words, values, word_lists)


@cache
def _file_schema(model: Model[Any, Any]) -> type[Schema]:
    fields: dict[str, Any] = {
        "format": (StrictInt, Field(FORMAT_VERSION, ge=1)),
        "model": (str, DEFAULT_MODEL),
    }
    for table, keys in model.tables.items():
        own: dict[str, Any] = {
            key: (_value_type(declared), ... if declared.required else None) for key, declared in keys.items()
        }
        if table == TOP_LEVEL:
            fields |= own
        else:
            entry: Any = create_model(table, __base__=Schema, **own)
            fields[table] = (
                Annotated[list[entry], BeforeValidator(_tables)],
                ... if table == "member" else [],
            )
    return create_model("File", __base__=Schema, **fields)


def _value_type(declared: WordKey | QuantityKey) -> Any:
    name: Any = Annotated[str, PlainValidator(_name)]
    if isinstance(declared, WordKey):
        word: Any = (
            Annotated[Literal[declared.options], BeforeValidator(_folded)] if declared.options else name
        )
        return tuple[word, ...] if declared.is_list else word
    if declared.whole:
        return Annotated[StrictInt, AfterValidator(lambda number: (Quantity(number, ""),))]
    quantities: Any = Annotated[tuple[Quantity, ...], PlainValidator(partial(_quantities, declared))]
    return dict[name, quantities] if declared.by_node else quantities


def _quantities(declared: QuantityKey, written: object) -> tuple[Quantity, ...]:
    items = list(written) if isinstance(written, list | tuple) else [written]
    if isinstance(written, list | tuple) and not declared.least <= len(items) <= declared.most:
        raise ValueError(f"should be {declared.expected}")
    if declared.dimension != NUMBER and not all(isinstance(item, str) for item in items):
        raise ValueError(
            f'should be {describe(declared.dimension)} with its unit, in quotes, such as "{declared.example}"'
        )
    try:
        return tuple(parse_quantity(str(item), declared.dimension) for item in items)
    except InputError as error:
        raise ValueError(str(error)) from None


def _name(written: object) -> str:
    """Nodes are often numbered, so 1 means the same as "1"."""
    name = str(written).strip() if type(written) in (str, int) else ""
    if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
        raise ValueError(f'should be a name of 1 to {MAX_NAME_LENGTH} printable characters, such as "A"')
    return name


def _folded(written: object) -> object:
    return written.strip().lower().replace("−", "-") if isinstance(written, str) else written


def _tables(written: object) -> object:
    if not isinstance(written, list | tuple):
        raise ValueError("should be a list of tables. In TOML, head each with double brackets, [[like_this]]")
    return written
