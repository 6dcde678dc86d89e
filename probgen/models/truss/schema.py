"""The tables of a truss, in structure files and templates, and the checked `Truss` that they give."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import Any

from graders import units
from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.formula import Formula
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
from probgen.models.plasticity import check_stages
from probgen.models.truss.structure import AXES, Load, Member, Support, Truss
from probgen.models.validation import (
    SECTION_SIZES,
    check_amounts,
    check_count,
    check_finite,
    check_positive,
    check_section,
    require_partner,
    with_material,
)

MAX_JOINTS = 200
MAX_MEMBERS = 500
MAX_LOADS = 2000


def _unstated(
    dimension: units.Dimension, example: str, symbol: str, *, prefix: str | None = None, signed: bool = False
) -> QuantityKey:
    """A truss has little room for labels, so they give only what the text does not."""
    return QuantityKey(
        dimension, example, LabelStyle(prefix, symbol, only_if_unstated=True, keeps_sign=signed)
    )


_FORCE = QuantityKey(units.FORCE, "25 kN", LabelStyle(symbol="P", conceals="sign"))

TABLES: Mapping[str, Table] = {
    TOP_LEVEL: {
        "joints": QuantityKey(
            units.LENGTH,
            "2 m",
            LabelStyle(spacing=("x", "y")),
            required=True,
            most=2,
            expected="a pair [x, y]",
            by_node=True,
        ),
        "stages": STAGES,
    },
    "member": {
        "name": WordKey(),
        "from": WordKey(),
        "to": WordKey(),
        "E": _unstated(units.STRESS, "200 GPa", "E"),
        "area": _unstated(units.AREA, "500 mm^2", "A"),
        "diameter": _unstated(units.LENGTH, "20 mm", "", prefix="⌀"),
        "inner_diameter": _unstated(units.LENGTH, "20 mm", "", prefix="bore ⌀"),
        "width": _unstated(units.LENGTH, "20 mm", ""),
        "thickness": _unstated(units.LENGTH, "20 mm", ""),
        "stiffness": _unstated(units.FORCE_PER_LENGTH, "10 kN/m", "k"),
        "count": QuantityKey(units.NUMBER, whole=True),
        "alpha": _unstated(units.EXPANSION, "12e-6 /degC", "alpha"),
        "temperature_change": _unstated(units.TEMPERATURE, "40 degC", "DeltaT", signed=True),
        "misfit": _unstated(units.LENGTH, "2 mm", "e", signed=True),
        "yield_stress": YIELD_STRESS,
    },
    "support": {
        "node": WordKey(),
        "holds": WordKey(options=("xy", "x", "y"), required=False),
        "movement": QuantityKey(
            units.LENGTH, "2 mm", most=2, expected="a pair [x, y], or one value for a roller"
        ),
    },
    "load": {"node": WordKey(), "x": _FORCE, "y": _FORCE},
}


def build(components: Components[float]) -> Truss:
    """Raises `InputError` for a truss that is invalid. Only the solver can tell whether it is a mechanism."""
    _check_layout(components)
    (top,) = components[TOP_LEVEL]
    for entry, key, _, numbers in components.quantities():
        for number in numbers:
            check_finite(entry.place_of(key), number)
    truss = Truss(
        {name: (x, y) for name, (x, y) in top.by_node("joints").items()},
        tuple(map(_member, components["member"])),
        tuple(map(_support, components["support"])),
        tuple(
            Load(it.name, (it.values.get("x", (0.0,))[0], it.values.get("y", (0.0,))[0]))
            for it in components["load"]
        ),
        top.values.get("stages", (1.0,)),
    )
    check_stages(truss.stages, sum(map(bool, truss.yield_stresses.values())))
    _check_lengths(truss)
    return truss


def complete(components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
    """Fills in E and alpha from each member's material, and checks what does not depend on numbers."""
    completed = Components(TABLES, tuple(with_material(entry, materials) for entry in components.entries))
    _check_layout(completed)
    return completed


def outline(components: Components[Formula], value_of: Callable[[Formula], float]) -> Truss:
    """A template's joints, members and supports, with no sizes and no loads."""
    joints = components[TOP_LEVEL][0].by_node("joints")
    truss = Truss(
        {name: (value_of(x), value_of(y)) for name, (x, y) in joints.items()},
        tuple(Member(it.name, it.words["from"], it.words["to"]) for it in components["member"]),
        tuple(Support(it.name, it.words.get("holds", AXES)) for it in components["support"]),
    )
    _check_lengths(truss)
    return truss


def _check_lengths(truss: Truss) -> None:
    for member in truss.members:
        if not truss.length(member):
            raise InputError(
                f"member '{member.name}': has no length, because the joints '{member.start}' and"
                f" '{member.end}' are at the same point. Move one of them."
            )
        check_positive(f"member '{member.name}': its length", truss.length(member))


def _member(entry: Component[float]) -> Member:
    sizes: dict[str, Any] = {key: value for key, (value,) in entry.values.items()}
    if sizes.get("temperature_change"):
        require_partner(entry, "alpha", "temperature_change")
    with located(entry.place):
        for key in ("E", "stiffness", "yield_stress", *SECTION_SIZES):
            if key in sizes and (sizes[key] or key != "inner_diameter"):
                check_positive(key, sizes[key])
        sizes["count"] = int(sizes.get("count", 1))
        check_count(sizes["count"])
        if "diameter" in sizes:
            outer, inner = sizes.pop("diameter"), sizes.pop("inner_diameter", 0.0)
            if inner >= outer * (1 - 1e-14):
                raise InputError("inner_diameter: must be less than 'diameter'.")
            sizes["area"] = math.pi / 4 * (outer - inner) * (outer + inner)
        elif "width" in sizes:
            sizes["area"] = sizes.pop("width") * sizes.pop("thickness")
    return Member(entry.name, entry.words["from"], entry.words["to"], **sizes)


def _support(entry: Component[float]) -> Support:
    holds, movement = entry.words.get("holds", AXES), entry.values.get("movement", (0.0, 0.0))
    x, y = movement[0] * ("x" in holds), movement[-1] * ("y" in holds)
    return Support(entry.name, holds, (x, y))


def _check_layout(components: Components[Any]) -> None:
    """Checks the names, and which keys each entry has."""
    joints, members = components[TOP_LEVEL][0].by_node("joints"), components["member"]
    if not members:
        raise InputError("member: a truss needs at least one member. Add a [[member]] table.")
    check_amounts(
        ("joints", len(joints), MAX_JOINTS),
        ("members", len(members), MAX_MEMBERS),
        ("loads", len(components["load"]), MAX_LOADS),
    )
    for name, position in joints.items():
        if len(position) != 2:
            raise InputError(f'joints: {name}: should be a pair [x, y], such as ["2 m", "0 m"].')
    uses = Counter((entry.table, entry.name) for entry in components.entries)
    for entry in components.entries:
        with located(entry.place):
            for key in ("from", "to", "node"):
                if key in entry.words and (name := entry.words[key]) not in joints:
                    raise InputError(f"{key}: there is no joint '{name}'. {suggestion(name, joints)}")
            if entry.table == "member":
                _check_member(entry, uses["member", entry.name])
            elif entry.table == "support":
                _check_support(entry, uses["support", entry.name])
            elif entry.table == "load" and not entry.values:
                raise InputError("needs x or y, or both: the parts of its force to the right and upward.")
    ends = {member.words[key] for member in members for key in ("from", "to")}
    for name in (name for name in joints if name not in ends):
        raise InputError(f"joints: {name}: no member ends at this joint. Add members, or remove the joint.")


def _check_member(entry: Component[Any], uses: int) -> None:
    if uses > 1:
        raise InputError("name: is used twice. Give each member its own name, or use 'count'.")
    if entry.words["from"] == entry.words["to"]:
        raise InputError(f"to: is the same joint as 'from', '{entry.words['from']}'.")
    if "stiffness" in entry.values:
        for key in ("E", *SECTION_SIZES, "yield_stress"):
            if key in entry.values:
                raise InputError(f"{key}: does not apply to a spring. Remove it, or remove 'stiffness'.")
    elif "E" not in entry.values:
        raise InputError("'E' is missing. A bar needs E and a section. A spring needs a stiffness.")
    else:
        check_section(tuple(key for key in SECTION_SIZES if key in entry.values))


def _check_support(entry: Component[Any], uses: int) -> None:
    if uses > 1:
        raise InputError('node: is supported twice. For a pin, give one support with holds = "xy".')
    holds = entry.words.get("holds", AXES)
    if len(entry.values.get("movement", holds)) != len(holds):
        wanted = "a pair [x, y] for a pin" if holds == AXES else f"one value, along {holds}, for this roller"
        raise InputError(f"movement: should be {wanted}.")
