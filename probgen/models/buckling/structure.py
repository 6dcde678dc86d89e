"""A straight, uniform column and its solution, in SI. Its tables are here too."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from graders.units import LENGTH, NUMBER, STRESS
from probgen.common.errors import InputError, suggestion
from probgen.models.components import (
    YIELD_STRESS,
    Component,
    Components,
    LabelStyle,
    QuantityKey,
    Table,
    WordKey,
)
from probgen.models.cross_section.geometry import Section
from probgen.models.cross_section.schema import PIECE, build_section, check_pieces, require_principal_axes
from probgen.models.validation import check_positive

AXES = ("x", "y")
# The foot, and then the top. A guided top can sway but cannot turn.
ENDS = ("pinned-pinned", "fixed-free", "fixed-pinned", "fixed-fixed", "fixed-guided")
MAX_BRACES = 5

TABLES: Mapping[str, Table] = {
    "member": {
        "name": WordKey(),
        "length": QuantityKey(LENGTH, "4 m", LabelStyle("", conceals="size"), required=True),
        "E": QuantityKey(STRESS, "200 GPa", LabelStyle(symbol="E", only_if_unstated=True)),
        "yield_stress": YIELD_STRESS,
        **{key: WordKey(required=False) for key in ("ends", "ends_x", "ends_y")},
        **{f"braces_{axis}": QuantityKey(NUMBER, whole=True) for axis in AXES},
    },
    "piece": PIECE,
}


class Restraint(NamedTuple):
    """How the column is held against bending about one axis. The braces are evenly spaced."""

    foot: str
    top: str
    braces: int = 0


@dataclass(frozen=True)
class Column:
    name: str
    length: float
    E: float
    section: Section
    restraints: Mapping[str, Restraint]
    yield_stress: float | None = None

    def rigidity(self, axis: str) -> float:
        own = self.section.properties
        return self.E * (own.I_x if axis == "x" else own.I_y)


class Mode(NamedTuple):
    # The critical load, as a multiple of EI/L².
    factor: float
    # For each span from the foot up, the deflection as a Legendre series on -1..1.
    spans: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Solution:
    column: Column
    modes: Mapping[str, Mode]

    def as_dict(self) -> dict[str, dict[str, dict[str, float]]]:
        column, own = self.column, self.column.section.properties
        found = {}
        for axis, mode in self.modes.items():
            found[f"load_{axis}"] = load = mode.factor * column.rigidity(axis) / column.length**2
            found[f"K_{axis}"] = math.pi / math.sqrt(mode.factor)
            found[f"slenderness_{axis}"] = math.pi * math.sqrt(column.E * own.area / load)
        load = min(found["load_x"], found["load_y"])
        found |= {"load": load, "stress": load / own.area}
        found["capacity"] = min(load, (column.yield_stress or math.inf) * own.area)
        return {"members": {column.name: found}, "section": {"whole": own._asdict()}}


def check_layout(components: Components[Any]) -> Component[Any]:
    """Checks all that does not depend on numbers, and returns the member."""
    if len(components["member"]) != 1:
        raise InputError(f"member: a column is just one member, but there are {len(components['member'])}.")
    (member,) = components["member"]
    if "E" not in member.values:
        raise InputError(f"{member.place}: 'E' is missing.")
    for key, word in member.words.items():
        if key.startswith("ends") and word not in ENDS:
            raise InputError(f"{member.place}: {key}: cannot be '{word}'. {suggestion(word, ENDS)}")
    check_pieces(components)
    return member


def build(components: Components[float]) -> Column:
    member, section = check_layout(components), build_section(components)
    require_principal_axes(section)
    numbers = {key: number for key, (number,) in member.values.items()}
    for key, number in numbers.items():
        if not key.startswith("braces"):
            check_positive(member.place_of(key), number)
        elif not 0 <= number <= MAX_BRACES:
            raise InputError(f"{member.place_of(key)}: must be a whole number from 0 to {MAX_BRACES}.")
    restraints = {}
    for axis in AXES:
        foot, top = member.words.get(f"ends_{axis}", member.words.get("ends", ENDS[0])).split("-")
        restraints[axis] = Restraint(foot, top, int(numbers.get(f"braces_{axis}", 0)))
    return Column(
        member.name, numbers["length"], numbers["E"], section, restraints, numbers.get("yield_stress")
    )
