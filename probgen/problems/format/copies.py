"""A built-in template as one file of its own, for an instructor to edit."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.problems import catalogue
from probgen.problems.format.loading import load_template
from probgen.problems.format.schema import FORMAT_VERSION, TemplateFile

_LINE = 110
_INLINE = ("require", "topics", "units")


def copy_template(reference: str, destination: Path | None) -> Path:
    if not catalogue.ids_matching(reference):
        raise catalogue.unknown_template(reference)
    template = load_template(reference)
    name = f"{template.id.replace('/', '-')}.toml"
    path = Path(name) if destination is None else destination / name if destination.is_dir() else destination
    if path.exists():
        raise InputError(f"{path}: is already there. Name another file.")
    header = f"# A copy of {template.id}. After each change, run: probgen check {path.name}\n"
    write_atomically(path, header + _as_toml({"format": FORMAT_VERSION, **template.data}))
    return path


def _as_toml(data: Mapping[str, Any]) -> str:
    """Laid out as a person would write it. tomlkit's own layout gives every given a table of its own."""
    ordered = {key: data[key] for key in TemplateFile.model_fields if key in data}
    tables = {key: it for key, it in ordered.items() if isinstance(it, dict | list) and key not in _INLINE}
    blocks = [_pairs({key: value for key, value in ordered.items() if key not in tables})]
    for key, value in tables.items():
        if isinstance(value, list):
            blocks += [f"[[{key}]]\n{_pairs(entry)}" for entry in value]
        else:
            blocks.append(f"[{key}]\n{_pairs(value)}")
    return "\n".join(blocks)


def _pairs(table: Mapping[str, Any]) -> str:
    lines = []
    for key, value in table.items():
        written = _inline(value)
        if isinstance(value, str) and "\n" in value:
            written = '"""\n' + tomlkit.string(value, multiline=True).as_string()[3:]
        elif isinstance(value, list) and len(key + written) > _LINE:
            written = "[\n" + "".join(f"    {_inline(item)},\n" for item in value) + "]"
        lines.append(f"{tomlkit.key(key).as_string()} = {written}\n")
    return "".join(lines)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{ "
            + ", ".join(f"{tomlkit.key(key).as_string()} = {_inline(it)}" for key, it in value.items())
            + " }"
        )
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return str(tomlkit.item(value).as_string())
