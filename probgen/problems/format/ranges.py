"""The values that a given may take: "12..36 m by 1", or "16, 20, 25 mm".

The materials and stock sizes of templates/materials.toml.
"""

import re
import tomllib
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from graders.units import EXPANSION, NUMBER, STRESS, UNIT_WEIGHT, Dimension, UnitSystem
from probgen.common.errors import InputError, suggestion
from probgen.expressions.quantities import Quantity, parse_quantity, parse_unit
from probgen.problems.catalogue import TEMPLATES

MAX_VALUES = 20_000

_NUMBER = r"[-+−]?(?:\d{1,15}(?:\.\d{1,15})?|\.\d{1,15})(?:[eE][-+]?\d{1,2})?"
_RANGE = re.compile(rf"({_NUMBER})\s*\.\.\s*({_NUMBER})\s*(\S*?)\s*(?:\bby\s+({_NUMBER}))?")
_LIST = re.compile(rf"({_NUMBER}(?:,\s+{_NUMBER})*)\s*((?:[A-Za-zµ°%]|/(?:deg|°|K))\S*)?")


@dataclass(frozen=True)
class Grid:
    """Ascending numbers in one unit."""

    numbers: tuple[float, ...]
    unit: str

    @property
    def dimension(self) -> Dimension:
        return parse_unit(self.unit).dimension

    def between(self, low: float, high: float) -> tuple[float, ...]:
        """Its numbers whose values in SI lie within these bounds, or on them."""
        factor = parse_unit(self.unit).factor
        first = bisect_left(self.numbers, (low - 1e-9 * abs(low)) / factor)
        return self.numbers[first : bisect_right(self.numbers, (high + 1e-9 * abs(high)) / factor)]


def looks_like_grid(text: str) -> bool:
    return ".." in text or bool(_LIST.fullmatch(text.strip()))


@lru_cache(maxsize=2048)
def parse_grid(text: str) -> Grid:
    if match := _RANGE.fullmatch(text.strip()):
        numbers, unit = _steps(text, *(_decimal(match[group] or "1") for group in (1, 2, 4))), match[3]
        if not match[4] and any(number % 1 for number in map(_decimal, match.group(1, 2))):
            raise InputError(f'"{text}" needs its step, as in "0.5..2.5 m by 0.1".')
    elif match := _LIST.fullmatch(text.strip()):
        numbers, unit = sorted(float(_decimal(number)) for number in match[1].split(",")), match[2] or ""
    else:
        raise InputError(f'cannot read the range "{text[:100]}". Write "12..36 m by 1" or "16, 20, 25 mm".')
    return Grid(tuple(numbers), parse_quantity(f"1 {unit}").unit)


def single(quantity: Quantity) -> Grid:
    return Grid((quantity.number,), quantity.unit)


def _decimal(text: str) -> Decimal:
    return Decimal(text.strip().replace("−", "-"))


def _steps(text: str, first: Decimal, last: Decimal, step: Decimal) -> list[float]:
    if step <= 0 or last < first:
        raise InputError(f'"{text}" must run from its lower end to its upper end, by a positive step.')
    if (last - first) / step >= MAX_VALUES:
        raise InputError(f'"{text}" has over {MAX_VALUES} values. Use a coarser step.')
    return [float(first + index * step) for index in range(int((last - first) / step) + 1)]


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
    properties: dict[str, Grid]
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
    grids = {key: parse_grid(_in_system(entry[key], system)) for key in PROPERTIES}
    return Material(entry.get("word", name), grids, entry.get("tension", True))


def stock(name: str, system: UnitSystem) -> Grid:
    sizes = _file()["stock"]
    if name not in sizes:
        raise InputError(f"there is no stock '{name}'. {suggestion(name, sizes)}")
    return parse_grid(sizes[name][system])


def _in_system(value: str | dict[str, str], system: UnitSystem) -> str:
    return value if isinstance(value, str) else value[system]
