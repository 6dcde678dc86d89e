"""The tables of shafts, in structure files and templates, and the checked `Shafts` that they give."""

from collections.abc import Mapping
from typing import Any

from graders.units import LENGTH, MOMENT, STRESS
from probgen.common.errors import InputError, located, suggestion
from probgen.models.components import Component, Components, LabelStyle, QuantityKey, Table, WordKey
from probgen.models.torsion.structure import Load, Member, Shafts, joined
from probgen.models.validation import check_amounts, check_finite, check_names, check_positive

MAX_MEMBERS = 500
MAX_LOADS = 2000
# Together these keep the rotations of the longest train of gears within the range of a float.
MAX_GEAR_PAIRS = 20
MAX_GEAR_RATIO = 100

TABLES: Mapping[str, Table] = {
    "member": {
        "name": WordKey(),
        "from": WordKey(defines_node=True),
        "to": WordKey(defines_node=True),
        "length": QuantityKey(LENGTH, "1.2 m", LabelStyle("", conceals="size"), required=True),
        "G": QuantityKey(STRESS, "80 GPa", LabelStyle(symbol="G", only_if_unstated=True), required=True),
        "diameter": QuantityKey(LENGTH, "50 mm", LabelStyle("⌀", conceals="size"), required=True),
        "inner_diameter": QuantityKey(LENGTH, "30 mm", LabelStyle("bore ⌀", conceals="size")),
    },
    "support": {"node": WordKey()},
    "load": {
        "node": WordKey(),
        "torque": QuantityKey(
            MOMENT, "500 N*m", LabelStyle("", conceals="sign", is_main=True), required=True
        ),
    },
    "gears": {
        "nodes": QuantityKey(
            LENGTH, "40 mm", LabelStyle("radius ", is_main=True), required=True, by_node=True
        )
    },
}


def build(components: Components[float]) -> Shafts:
    """Raises `InputError` for shafts that are invalid. Only the solver can tell if they turn freely."""
    check_layout(components)
    for entry, key, _, (number,) in components.quantities():
        is_size = key != "torque" and (number or key != "inner_diameter")
        (check_positive if is_size else check_finite)(entry.place_of(key), number)
    return Shafts(
        tuple(map(_member, components["member"])),
        tuple(support.name for support in components["support"]),
        tuple(Load(load.name, *load.values["torque"]) for load in components["load"]),
        tuple(map(_radii, components["gears"])),
    )


def _member(entry: Component[float]) -> Member:
    sizes = {key: value for key, (value,) in entry.values.items()}
    if sizes.get("inner_diameter", 0) >= sizes["diameter"] * (1 - 1e-14):
        raise InputError(f"{entry.place}: inner_diameter: must be less than 'diameter'.")
    return Member(entry.name, entry.words["from"], entry.words["to"], **sizes)


def _radii(entry: Component[float]) -> dict[str, float]:
    radii = {node: radius for node, (radius,) in entry.by_node("nodes").items()}
    if max(radii.values()) > MAX_GEAR_RATIO * min(radii.values()):
        raise InputError(
            f"{entry.place}: one radius is more than {MAX_GEAR_RATIO} times the other, which is the limit."
            " Check their units."
        )
    return radii


def check_layout(components: Components[Any]) -> None:
    """Checks all that does not depend on numbers."""
    members = components["member"]
    if not members:
        raise InputError("member: a shaft needs at least one member. Add a [[member]] table.")
    check_amounts(
        ("members", len(members), MAX_MEMBERS),
        ("loads", len(components["load"]), MAX_LOADS),
        ("pairs of gears", len(components["gears"]), MAX_GEAR_PAIRS),
    )
    check_names(components, components.result_targets()["nodes"])
    for entry in components["gears"]:
        with located(entry.place):
            _check_gears(list(entry.by_node("nodes")), components)


def _check_gears(pair: list[str], components: Components[Any]) -> None:
    if len(pair) != 2:
        raise InputError(
            'nodes: should give the radii of two gears, as in { B = "40 mm", C = "100 mm" }.'
            " Write one [[gears]] table for each pair that meshes."
        )
    links = [(member.words["from"], member.words["to"]) for member in components["member"]]
    if pair[1] in joined(pair[0], links):
        raise InputError(
            f"nodes: '{pair[0]}' and '{pair[1]}' are on the same shaft, so their gears cannot mesh."
        )
    # A gear with no shaft is an idler or carries a torque. Otherwise its name is probably mistyped.
    ends = list(dict.fromkeys(node for link in links for node in link))
    used = [entry.name for entry in (*components["load"], *components["support"])]
    used += [node for entry in components["gears"] for node in entry.by_node("nodes")]
    for node in pair:
        if node not in ends and used.count(node) == 1:
            raise InputError(f"nodes: no member ends at '{node}'. {suggestion(node, ends)}")
