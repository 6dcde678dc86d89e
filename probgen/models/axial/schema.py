"""The tables of an axial structure, in structure files and templates, and the `Structure` that they give."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count, pairwise
from typing import Any

from graders import units
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import Quantity
from probgen.models.axial.structure import PAIRED_SIZES, Load, Member, RigidBar, Structure, Support
from probgen.models.axial.validation import validate
from probgen.models.components import (
    STAGES,
    TOP_LEVEL,
    YIELD_STRESS,
    Component,
    Components,
    LabelStyle,
    QuantityKey,
    Table,
    WordKey,
)
from probgen.models.fixed_templates import quantity_sum
from probgen.models.validation import require_partner, with_material


def _varying(dimension: units.Dimension, example: str, label: LabelStyle) -> QuantityKey:
    return QuantityKey(dimension, example, label, most=2, expected="one value, or a pair [at from, at to]")


def _property(symbol: str, *, keeps_sign: bool = False) -> LabelStyle:
    return LabelStyle(symbol=symbol, only_if_unstated=True, keeps_sign=keeps_sign)


_DISTANCE = QuantityKey(units.LENGTH, "250 mm", LabelStyle(prefix=""))

TABLES: Mapping[str, Table] = {
    TOP_LEVEL: {"stages": STAGES},
    "member": {
        "name": WordKey(),
        "from": WordKey(defines_node=True),
        "to": WordKey(defines_node=True),
        "length": QuantityKey(units.LENGTH, "250 mm", LabelStyle(prefix="", conceals="size")),
        "E": QuantityKey(units.STRESS, "200 GPa", _property("E")),
        "area": _varying(units.AREA, "500 mm^2", LabelStyle(symbol="A", conceals="size")),
        "diameter": _varying(units.LENGTH, "20 mm", LabelStyle(prefix="⌀", conceals="size")),
        "inner_diameter": _varying(units.LENGTH, "20 mm", LabelStyle(prefix="bore ⌀", conceals="size")),
        "width": _varying(units.LENGTH, "20 mm", LabelStyle()),
        "thickness": _varying(units.LENGTH, "20 mm", LabelStyle()),
        "stiffness": QuantityKey(units.FORCE_PER_LENGTH, "10 kN/m", LabelStyle(symbol="k")),
        "count": QuantityKey(units.NUMBER, whole=True),
        "alpha": QuantityKey(units.EXPANSION, "12e-6 /degC", _property("alpha")),
        "temperature_change": QuantityKey(units.TEMPERATURE, "40 degC", _property("DeltaT", keeps_sign=True)),
        "misfit": _DISTANCE,
        "distributed": _varying(units.FORCE_PER_LENGTH, "5 kN/m", _property("q")),
        "unit_weight": QuantityKey(units.UNIT_WEIGHT, "77 kN/m^3", _property("gamma")),
        "yield_stress": YIELD_STRESS,
    },
    "support": {
        "node": WordKey(),
        "movement": _DISTANCE,
        "gap": _DISTANCE,
        "side": WordKey(options=("+x", "-x"), required=False),
    },
    "load": {
        "node": WordKey(),
        "force": QuantityKey(units.FORCE, "25 kN", LabelStyle(conceals="sign", is_main=True), required=True),
    },
    "rigid_bar": {
        "nodes": QuantityKey(
            units.LENGTH, "250 mm", LabelStyle(spacing=("bar",)), required=True, by_node=True
        ),
    },
}
_MAY_BE_ZERO = ("alpha", "temperature_change", "misfit", "distributed", "unit_weight")


def build(components: Components[float]) -> Structure:
    return Structure(
        tuple(map(_member, components["member"])),
        tuple(map(_support, components["support"])),
        tuple(Load(load.name, **_sizes(load)) for load in components["load"]),
        tuple(
            RigidBar(tuple((node, offset) for node, (offset,) in bar.by_node("nodes").items()))
            for bar in components["rigid_bar"]
        ),
        # A problem that was stored before there were stages has no entry for the top of the file.
        next((top.values["stages"] for top in components[TOP_LEVEL] if top.values), (1.0,)),
    )


def side_of(support: Component[Any]) -> int:
    return -1 if support.words.get("side") == "-x" else 1


def _sizes(entry: Component[float]) -> dict[str, Any]:
    return {key: (it[0], it[-1]) if key in PAIRED_SIZES else it[0] for key, it in entry.values.items()}


def _member(entry: Component[float]) -> Member:
    sizes = _sizes(entry)
    if sizes.get("temperature_change"):
        require_partner(entry, "alpha", "temperature_change")
    sizes["count"] = int(sizes.get("count", 1))
    return Member(entry.name, entry.words["from"], entry.words["to"], **sizes)


def _support(entry: Component[float]) -> Support:
    if "side" in entry.words:
        require_partner(entry, "gap", "side")
    return Support(entry.name, side=side_of(entry), **_sizes(entry))


def complete(components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
    """Fills in E and alpha from each member's material, and validates the structure with nominal sizes."""
    entries = tuple(_completed(entry, materials) for entry in components.entries)
    if components["member"]:
        validate(build(Components(TABLES, tuple(map(_nominal, entries)))))
    return Components(TABLES, entries)


def _completed(entry: Component[Formula], materials: Collection[str]) -> Component[Formula]:
    # A template may state the default side of a support that has no gap.
    words = {key: word for key, word in entry.words.items() if (key, word) != ("side", "+x")}
    return with_material(replace(entry, words=words), materials)


def _nominal(entry: Component[Formula]) -> Component[float]:
    """The entry with placeholder sizes, so that a missing key or unknown node is found before sampling."""
    offsets = count()
    values = {
        key: (float(next(offsets) if entry.table == "rigid_bar" else 1 if key == "inner_diameter" else 2),)
        for key in entry.values
        if key not in _MAY_BE_ZERO
    }
    return Component(entry.table, entry.place, entry.words, values)


def written_quantities(written: Components[Quantity]) -> dict[str, tuple[Quantity, ...]]:
    """A file's quantities by the keys of their labels, such as "member.AB.length" and "load.B".

    Loads on one node are added. "bar.A" is the offset of node A on a rigid bar, and "bar.A.B" the distance
    between two neighbours.
    """
    found: dict[str, tuple[Quantity, ...]] = {}
    for entry in (*written["member"], *written["support"]):
        for key, quantities in entry.values.items():
            label = f"{entry.table}.{entry.name}.{key}"
            if key != "count":
                # A node's second wall is distinguished by its side.
                found[f"{label}.{entry.words.get('side', '+x')}" if label in found else label] = quantities
    for load in written["load"]:
        earlier, force = found.get(f"load.{load.name}"), load.values["force"]
        found[f"load.{load.name}"] = (quantity_sum(earlier[0], force[0]),) if earlier else force
    for bar in written["rigid_bar"]:
        in_order = sorted(bar.by_node("nodes").items(), key=lambda entry: entry[1][0].si)
        found |= {f"bar.{node}": offset for node, offset in in_order}
        for (first, (start,)), (second, (end,)) in pairwise(in_order):
            found[f"bar.{first}.{second}"] = (quantity_sum(end, Quantity(-start.number, start.unit)),)
    return found
