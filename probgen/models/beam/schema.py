"""The tables of a beam, in structure files and templates, and the checked `Beam` that they give."""

from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import Any

from graders.units import FORCE, FORCE_PER_LENGTH, LENGTH, MOMENT, STRESS
from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.formula import Formula
from probgen.models.beam.structure import Beam, Load, Segment, Support
from probgen.models.components import (
    TOP_LEVEL,
    Component,
    Components,
    LabelStyle,
    QuantityKey,
    Table,
    WordKey,
)
from probgen.models.cross_section.schema import PIECE
from probgen.models.validation import (
    check_amounts,
    check_finite,
    check_names,
    check_positive,
    require_partner,
    with_material,
)

MAX_NODES = 100
MAX_LOADS = 2000
# The shortest segment, as a fraction of the beam. Shear is a difference of moments over that length.
_SHORTEST = 1e-4

TABLES: Mapping[str, Table] = {
    TOP_LEVEL: {
        "nodes": QuantityKey(LENGTH, "2 m", LabelStyle(spacing=("x",)), required=True, by_node=True),
        "hinges": WordKey(required=False, is_list=True),
    },
    "member": {
        "name": WordKey(),
        "from": WordKey(),
        "to": WordKey(),
        "E": QuantityKey(STRESS, "200 GPa", LabelStyle(symbol="E", only_if_unstated=True)),
        "I": QuantityKey(LENGTH.power(4), "60e6 mm^4", LabelStyle(symbol="I", only_if_unstated=True)),
        "distributed": QuantityKey(
            FORCE_PER_LENGTH,
            "-5 kN/m",
            LabelStyle(""),
            most=2,
            expected="one value or a pair [at from, at to]",
        ),
    },
    "support": {
        "node": WordKey(),
        "kind": WordKey(options=("pin", "roller", "fixed", "spring"), required=False),
        "stiffness": QuantityKey(FORCE_PER_LENGTH, "4 kN/mm", LabelStyle(symbol="k", only_if_unstated=True)),
        "movement": QuantityKey(
            LENGTH, "-5 mm", LabelStyle(symbol="s", only_if_unstated=True, keeps_sign=True)
        ),
    },
    "piece": PIECE,
    "load": {
        "node": WordKey(),
        "force": QuantityKey(FORCE, "-20 kN", LabelStyle("", conceals="sign", is_main=True)),
        "moment": QuantityKey(MOMENT, "12 kN*m", LabelStyle("", conceals="sign")),
    },
}


def kind_of(support: Component[Any]) -> str:
    return support.words.get("kind", "spring" if "stiffness" in support.values else "pin")


def hinges_of(components: Components[Any]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(components[TOP_LEVEL][0].word_lists.get("hinges", ())))


def build(components: Components[float]) -> Beam:
    """Raises `InputError` for a beam that is invalid. Only the solver can tell whether it is a mechanism."""
    _check_layout(components)
    for entry, key, _, numbers in components.quantities():
        for number in numbers:
            (check_positive if key in ("E", "I", "stiffness") else check_finite)(entry.place_of(key), number)
    written = components[TOP_LEVEL][0].by_node("nodes")
    positions = {node: x for node, (x,) in sorted(written.items(), key=lambda item: item[1])}
    nodes, members = list(positions), components["member"]
    for left, right in pairwise(nodes):
        if positions[right] - positions[left] <= _SHORTEST * (positions[nodes[-1]] - positions[nodes[0]]):
            raise InputError(f"nodes: '{left}' and '{right}' are at the same place, or nearly. Use one node.")
    for hinge in (hinges := hinges_of(components)):
        if hinge in (nodes[0], nodes[-1]):
            raise InputError(f"hinges: '{hinge}' is an end of the beam. A hinge joins two lengths of it.")

    def number_of(entry: Component[float], key: str) -> float:
        return entry.values.get(key, (0.0,))[0]

    return Beam(
        positions,
        tuple(_segment(member, left, right, positions) for left, right, member in cover(nodes, members)),
        tuple(
            Support(it.name, kind_of(it), number_of(it, "movement"), number_of(it, "stiffness"))
            for it in components["support"]
        ),
        tuple(Load(it.name, number_of(it, "force"), number_of(it, "moment")) for it in components["load"]),
        hinges,
        "I" in members[0].values,
        frozenset(it.name for it in members if positions[it.words["from"]] > positions[it.words["to"]]),
    )


def cover(nodes: list[str], members: list[Component[Any]]) -> list[tuple[str, str, Component[Any]]]:
    """Each pair of neighbouring nodes, with the member between them. `nodes` are from left to right."""
    ranges = [range(*sorted(nodes.index(it.words[end]) for end in ("from", "to"))) for it in members]
    found = []
    for index, (left, right) in enumerate(pairwise(nodes)):
        owners = [member for member, spans in zip(members, ranges, strict=True) if index in spans]
        if not owners:
            raise InputError(
                f"member: no member joins '{left}' to '{right}'. Add one, so that the beam is whole."
            )
        if owners[1:]:
            raise InputError(
                f"{owners[1].place}: overlaps member '{owners[0].name}' between '{left}' and '{right}'."
                " Each length of the beam belongs to one member."
            )
        found.append((left, right, owners[0]))
    return found


def _segment(member: Component[float], left: str, right: str, positions: Mapping[str, float]) -> Segment:
    first, last = (positions[member.words[end]] for end in ("from", "to"))
    loads = member.values.get("distributed", (0.0,))

    def load_at(node: str) -> float:
        return loads[0] + (loads[-1] - loads[0]) * ((positions[node] - first) / (last - first))

    rigidity = member.values["E"][0] * member.values["I"][0] if "I" in member.values else 1.0
    length = positions[right] - positions[left]
    return Segment(member.name, left, right, length, rigidity, (load_at(left), load_at(right)))


def complete(components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
    """Fills in E from the material of each member that has an I, and checks what needs no numbers."""
    entries = (with_material(it, materials) if "I" in it.values else it for it in components.entries)
    completed = Components(TABLES, tuple(entries))
    _check_layout(completed)
    return completed


def _check_layout(components: Components[Any]) -> None:
    nodes, members = list(components[TOP_LEVEL][0].by_node("nodes")), components["member"]
    if not members:
        raise InputError("member: a beam needs at least one member. Add a [[member]] table.")
    check_amounts(
        ("nodes", len(nodes), MAX_NODES),
        ("members", len(members), MAX_NODES),
        ("loads", len(components["load"]), MAX_LOADS),
    )
    check_names(components, nodes)
    for hinge in (hinges := hinges_of(components)):
        if hinge not in nodes:
            raise InputError(f"hinges: there is no node '{hinge}'. {suggestion(hinge, nodes)}")
    # The reactions of a uniform beam on supports that do not move are the same for any E and I.
    needs_rigidity = any(
        it.values.keys() & {"E", "I", "stiffness", "movement"} for it in (*members, *components["support"])
    )
    for member in members if needs_rigidity else ():
        for key in ("E", "I"):
            if key not in member.values:
                raise InputError(
                    f"{member.place}: '{key}' is missing. Give every member E and I. They can be left out"
                    " only if the whole beam is uniform, and no support moves or is a spring."
                )
    for support in components["support"]:
        if kind_of(support) == "spring":
            require_partner(support, "stiffness", "spring")
        with located(support.place):
            if kind_of(support) != "spring" and "stiffness" in support.values:
                raise InputError('stiffness: only a spring has one. Remove it, or write kind = "spring".')
            if kind_of(support) == "fixed" and support.name in hinges:
                raise InputError("kind: a hinge cannot be fixed. Use a pin there, or remove the hinge.")
    for load in components["load"]:
        if not load.values:
            raise InputError(f"{load.place}: give its force, its moment, or both.")
        if "moment" in load.values and load.name in hinges:
            raise InputError(
                f"{load.place}: moment: a hinge cannot take a couple. Put it on a node beside the hinge."
            )
