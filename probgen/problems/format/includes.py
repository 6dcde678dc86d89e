"""Built-in scenarios share files. Nobody else's template can include one, so none can read a file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from probgen.files import read_data_file

Data = dict[str, Any]


def read_with_includes(path: Path, read: Callable[[Path], Data] = read_data_file) -> Data:
    """Tables are merged key by key, the file's own keys winning.

    Included entries of a list come first, or else stand where the list has `{ include = "name" }`.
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
            merged[key] = _spliced(own.get(key, []), values)
        else:
            merged[key] = last
    return merged


def _spliced(own: list[Any], shared: dict[str, list[Any]]) -> list[Any]:
    entries: list[Any] = []
    for entry in own:
        entries += shared.pop(entry["include"]) if isinstance(entry, dict) and "include" in entry else [entry]
    return [*(entry for first in shared.values() for entry in first), *entries]
