"""The materials and stock sizes in templates/materials.toml."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from graders.units import EXPANSION, NUMBER, STRESS, UNIT_WEIGHT, UnitSystem
from probgen.common.errors import InputError, suggestion
from probgen.problems.catalogue import TEMPLATES
from probgen.problems.format.ranges import ValueRange, parse_range

PROPERTIES = {
    "E": STRESS,
    "alpha": EXPANSION,
    "nu": NUMBER,
    "unit_weight": UNIT_WEIGHT,
    "yield": STRESS,
    "allowable": STRESS,
}


@dataclass(frozen=True)
class Material:
    # What a problem calls it: every grade of steel is "steel".
    word: str
    properties: dict[str, ValueRange]
    takes_tension: bool


@cache
def _file() -> dict[str, Any]:
    return tomllib.loads((TEMPLATES / "materials.toml").read_text(encoding="utf-8"))


def material_names(wanted: Sequence[str]) -> tuple[str, ...]:
    """The materials that these names, and names of groups, stand for."""
    materials, groups = _file()["material"], _file()["group"]
    for name in wanted:
        if name not in materials and name not in groups:
            raise InputError(f"there is no material '{name}'. {suggestion(name, [*materials, *groups])}")
    return tuple(member for name in wanted for member in groups.get(name, [name]))


def material_words() -> list[str]:
    return list(dict.fromkeys(entry.get("word", name) for name, entry in _file()["material"].items()))


@cache
def material(name: str, system: UnitSystem) -> Material:
    entry = _file()["material"][name]
    ranges = {key: parse_range(_in_system(entry[key], system)) for key in PROPERTIES}
    return Material(entry.get("word", name), ranges, entry.get("tension", True))


def stock(name: str, system: UnitSystem) -> ValueRange:
    sizes = _file()["stock"]
    if name not in sizes:
        raise InputError(f"there is no stock '{name}'. {suggestion(name, sizes)}")
    return parse_range(sizes[name][system])


def _in_system(value: str | dict[str, str], system: UnitSystem) -> str:
    return value if isinstance(value, str) else value[system]
