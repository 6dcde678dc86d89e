"""Validating TOML and JSON data with pydantic, with error messages that use the file's own keys."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from probgen.common.errors import InputError, suggestion

_PLAIN_CAUSES = {
    kind: f"should be {wanted}."
    for wanted, kinds in {
        "a table": "model_type dict_type",
        "a list, in square brackets": "tuple_type list_type",
        "given at least one entry": "too_short",
        "text, in quotes": "string_type",
        "true or false": "bool_type bool_parsing",
        "a number": "float_type float_parsing",
        "a whole number": "int_type int_parsing int_from_float",
    }.items()
    for kind in kinds.split()
}


class Schema(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)


S = TypeVar("S", bound=Schema)


def validated(schema: type[S], data: object) -> S:
    """Validate `data`, or raise an InputError that names the place and cause of the first error."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        faults = error.errors()
    # A misspelt key is reported both as unknown and as missing. The first is the more useful message.
    fault = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
    *path, last = fault["loc"] or ("",)
    if fault["type"] == "extra_forbidden":
        advice = suggestion(str(last), _keys_at(schema, path))
        cause = f"unknown key '{last}'. {advice}"
        # In TOML, a key added at the end of the file belongs to the last table, which is a common mistake.
        if last in _keys_at(schema, []) and not advice.startswith("Did you mean"):
            cause = f"'{last}' belongs at the top of the file, above the first [table]."
    elif fault["type"] == "missing":
        cause = f"'{last}' is missing."
    else:
        path.append(last)
        cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
        cause += "" if cause.endswith((".", "?")) else "."
        cause = _PLAIN_CAUSES.get(fault["type"], cause.replace("String should", "should"))
        if fault["type"] == "too_long":
            things = "characters" if isinstance(fault["input"], str) else "entries"
            cause = f"should have at most {fault['ctx']['max_length']} {things}."
        if fault["type"] in ("tuple_type", "list_type") and isinstance(fault["input"], Mapping):
            cause = f"should be a list of tables. Write [[{last}]], in double brackets."
        if fault["type"] == "string_type" and isinstance(fault["input"], Mapping) and fault["input"]:
            cause += f' A key with a dot needs quotes too: "{last}.{next(iter(fault["input"]))}".'
    place = place_of(data, path)
    raise InputError(f"{place}: {cause}" if place else cause)


def place_of(data: Any, path: Sequence[int | str]) -> str:
    """Describe a pydantic error location, as in "member 'AB': length". Steps not in the data are skipped."""
    words: list[str] = []
    for step in path:
        if isinstance(data, Mapping) and step in data:
            data = data[step]
            words.append(str(step))
        elif isinstance(data, list) and isinstance(step, int) and words:
            data = data[step]
            name = data.get("name") if isinstance(data, Mapping) else None
            words[-1] += f" '{name}'" if isinstance(name, str) else f" {step + 1}"
    return ": ".join(words)


def _keys_at(schema: type[BaseModel], path: list[int | str]) -> list[str]:
    fields = {field.alias or name: field for name, field in schema.model_fields.items()}
    for index, step in enumerate(path):
        if step in fields and (inner := _model_in(fields[str(step)].annotation)):
            return _keys_at(inner, path[index + 1 :])
    return list(fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
