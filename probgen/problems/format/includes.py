"""Built-in scenarios share files. Nobody else's template can include one, so none can read a file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from probgen.errors import InputError
from probgen.files import read_data_file

Data = dict[str, Any]


def read_with_includes(path: Path, read: Callable[[Path], Data] = read_data_file) -> Data:
    """Tables are merged key by key, the file's own keys winning.

    Included entries of a list come first, or else stand where the list has `{ include = "name" }`.
    An entry `{ amend = "AB", … }` adds its keys to those with that name, or on that node.
    """
    own = dict(read(path))
    shared = {name: read_with_includes(path.parent / f"{name}.toml", read) for name in own.pop("include", [])}
    merged: Data = {}
    for key in dict.fromkeys([*own, *(key for data in shared.values() for key in data)]):
        values = {name: data[key] for name, data in shared.items() if key in data}
        last = own[key] if key in own else list(values.values())[-1]
        if isinstance(last, dict):
            merged[key] = {name: value for table in (*values.values(), last) for name, value in table.items()}
        elif isinstance(last, list):
            merged[key] = _amended(_spliced(own.get(key, []), values))
        else:
            merged[key] = last
    return merged


def _spliced(own: list[Any], shared: dict[str, list[Any]]) -> list[Any]:
    entries: list[Any] = []
    for entry in own:
        entries += shared.pop(entry["include"]) if isinstance(entry, dict) and "include" in entry else [entry]
    return [*(entry for first in shared.values() for entry in first), *entries]


def _amended(entries: list[Any]) -> list[Any]:
    kept: list[Any] = []
    for entry in entries:
        if not isinstance(entry, dict) or "amend" not in entry:
            kept.append(entry)
            continue
        changes = dict(entry)
        target = changes.pop("amend")
        places = [place for place, it in enumerate(kept) if it.get("name", it.get("node")) == target]
        if not places:
            raise InputError(f"amend: no entry above it has the name or the node '{target}'.")
        for place in places:
            kept[place] = kept[place] | changes
    return kept
