"""Refuses an invalid structure, with messages that use the keys of the structure file."""

from collections import Counter
from collections.abc import Sequence, Set

from probgen.common.errors import InputError, suggestion
from probgen.models.axial.profiles import area_factors
from probgen.models.axial.structure import Member, RigidBar, Structure, Support
from probgen.models.plasticity import check_stages
from probgen.models.validation import (
    SECTION_SIZES,
    check_amounts,
    check_count,
    check_finite,
    check_positive,
    check_section,
    listed,
)

MAX_MEMBERS = 500
MAX_SUPPORTS = 600
MAX_GAPS = 60
MAX_LOADS = 2000
MAX_BAR_NODES = 200
MAX_TAPER = 1e9


def validate(structure: Structure) -> None:
    _check_amounts(structure)
    names = set()
    for member in structure.members:
        try:
            if member.name in names:
                raise InputError("name: is used twice. Give each member its own name, or use 'count'.")
            names.add(member.name)
            _check_member(member, structure)
        except InputError as error:
            raise InputError(f"member '{member.name}': {error}") from None
    for number, bar in enumerate(structure.rigid_bars, 1):
        _check_bar(f"rigid_bar {number}: nodes", bar)
    nodes = dict.fromkeys(structure.nodes)
    for kind, entries in (("support", structure.supports), ("load", structure.loads)):
        for entry in entries:
            if entry.node not in nodes:
                raise InputError(
                    f"{kind} at '{entry.node}': node: no member or rigid bar has a node '{entry.node}'."
                    f" {suggestion(entry.node, nodes)}"
                )
    for load in structure.loads:
        check_finite(f"load at '{load.node}': force", load.force)
    _check_supports(structure.supports)
    check_stages(structure.stages, sum(map(bool, structure.yield_stresses.values())))


def describe_freedom(structure: Structure, moved: Set[str]) -> str:
    """The message for a structure in which these nodes can move without straining anything."""
    parts = [f"member '{each.name}'" for each in structure.members if {each.start, each.end} <= moved]
    bars = enumerate(structure.rigid_bars, 1)
    turning = [f"rigid_bar {number}" for number, bar in bars if any(node in moved for node, _ in bar.nodes)]
    nodes = [f"'{node}'" for node in structure.nodes if node in moved]
    advice = "Add a support."
    if any(support.node in moved for support in structure.supports):
        advice = (
            "A support with a gap acts only when the loads push its node against it. Add a fixed support."
        )
    elif turning:
        advice = "A rigid bar must be held at two different offsets, by supports or members."
    return (
        f"{listed(turning + parts)}: free to move, since no support holds"
        f" {'nodes' if len(nodes) > 1 else 'node'} {listed(nodes)}. {advice}"
    )


def _check_amounts(structure: Structure) -> None:
    if not structure.members:
        raise InputError("member: a structure needs at least one member. Add a [[member]] table.")
    check_amounts(
        ("members", len(structure.members), MAX_MEMBERS),
        ("supports", len(structure.supports), MAX_SUPPORTS),
        ("gaps", sum(support.gap is not None for support in structure.supports), MAX_GAPS),
        ("loads", len(structure.loads), MAX_LOADS),
        ("nodes on rigid bars", sum(len(bar.nodes) for bar in structure.rigid_bars), MAX_BAR_NODES),
    )


def _check_size(key: str, size: float | None) -> None:
    if size is None:
        raise InputError(
            f"'{key}' is missing. A bar needs a length, E and a section. A spring needs a stiffness."
        )
    check_positive(key, size)


def _check_member(member: Member, structure: Structure) -> None:
    if member.start == member.end:
        raise InputError(f"to: is the same node as 'from', '{member.start}'.")
    check_count(member.count)
    for key in ("alpha", "temperature_change", "misfit", "unit_weight"):
        if number := getattr(member, key):
            check_finite(key, number)
    for number in member.distributed:
        check_finite("distributed", number)
    section = tuple([key for key in SECTION_SIZES if getattr(member, key) is not None])
    if member.stiffness is not None:
        _check_spring(member, section)
        return
    _check_size("length", member.length)
    _check_size("E", member.E)
    if member.yield_stress is not None:
        check_positive("yield_stress", member.yield_stress)
        if member.is_loaded_along:
            raise InputError(
                "yield_stress: a member that can yield cannot have a distributed load or a unit weight."
                " Divide it into shorter members, and put the load on their nodes."
            )
    check_section(section)
    for key in section:
        for size in getattr(member, key):
            if size:
                _check_size(key, size)
    _check_taper(member, section, structure)


def _check_spring(member: Member, section: tuple[str, ...]) -> None:
    _check_size("stiffness", member.stiffness)
    for key, is_given in (
        ("E", member.E is not None),
        (" and ".join(section), bool(section)),
        ("distributed", any(member.distributed)),
        ("unit_weight", bool(member.unit_weight)),
        ("yield_stress", member.yield_stress is not None),
    ):
        if is_given:
            raise InputError(f"{key}: does not apply to a spring. Remove it, or remove 'stiffness'.")
    if member.length is not None:
        _check_size("length", member.length)
    elif member.alpha and member.temperature_change:
        raise InputError("temperature_change: a spring needs a 'length' to expand.")


def _check_taper(member: Member, section: tuple[str, ...], structure: Structure) -> None:
    factors = area_factors(member)
    if member.inner_diameter and any(member.diameter or ()) and (min(factors[0]) < 0 or not any(factors[0])):
        raise InputError("inner_diameter: must be less than 'diameter'.")
    for key, (start, end) in zip((section[0], section[-1]), factors, strict=True):
        if start == end == 0:
            raise InputError(f"{key}: must be greater than zero, but is zero.")
        if start != end and 0 < min(start, end) * MAX_TAPER < max(start, end):
            raise InputError(
                f"{key}: tapers by more than the limit of {MAX_TAPER:g} to 1. "
                "For a pointed end, give a size of 0."
            )
        if 0 in (start, end):
            _check_point(member, key, 0 if start == 0 else 1, structure)


def _check_point(member: Member, key: str, end: int, structure: Structure) -> None:
    """Checks an end that tapers to zero area. Any force through it would cause an infinite stress."""
    node = (member.start, member.end)[end]
    uses = {
        "a support": any(support.node == node for support in structure.supports),
        "a load": any(load.node == node and load.force for load in structure.loads),
        "a rigid bar": any(node in dict(bar.nodes) for bar in structure.rigid_bars),
        "another member": sum(node in (other.start, other.end) for other in structure.members) > 1,
    }
    if use := next((use for use, found in uses.items() if found), None):
        raise InputError(
            f"{key}: leaves no area at node '{node}', which has {use}."
            " Only an unloaded free end may taper to zero."
        )
    if member.distributed[end] and not any(factor[end] for factor in area_factors(member)):
        raise InputError(
            f"distributed: must be zero at the pointed end '{node}', or the stress there is infinite."
        )


def _check_bar(place: str, bar: RigidBar) -> None:
    for node, uses in Counter(node for node, _ in bar.nodes).items():
        if uses > 1:
            raise InputError(f"{place}: '{node}' is listed twice.")
    for node, offset in bar.nodes:
        check_finite(f"{place}: {node}", offset)
    if len({f"{offset + 0.0:.14e}" for _, offset in bar.nodes}) < 2:
        raise InputError(f"{place}: needs at least two nodes at different offsets.")


def _check_supports(supports: Sequence[Support]) -> None:
    sides_taken: set[tuple[str, int]] = set()
    for support in supports:
        place = f"support at '{support.node}'"
        check_finite(f"{place}: movement", support.movement)
        if support.side not in (1, -1):
            raise InputError(f"{place}: side: must be '+x' or '-x'.")
        if support.gap is not None:
            check_finite(f"{place}: gap", support.gap)
            if support.gap < 0:
                raise InputError(
                    f'{place}: gap: cannot be negative. For a wall on the other side, set side = "-x".'
                )
        sides = {(support.node, side) for side in ((1, -1) if support.gap is None else (support.side,))}
        if sides & sides_taken:
            raise InputError(
                f"{place}: node: is supported twice. A node takes one support, or one gap on each side."
            )
        sides_taken |= sides
