"""Checks a scene's options, and applies those that every layout shares."""

import math
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean

from probgen.common.errors import InputError, suggestion
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import area, breadth
from probgen.models.axial.structure import Load, Member

# A layout's options: the type of each, or its allowed values.
Options = Mapping[str, type | tuple[str, ...]]

_SHARED: Options = {"letters": bool, "hide": str, "unknown": str}
_HIDEABLE = ("misfit", "distributed")
_SIZES = ("length", "area", "diameter", "inner_diameter")


def check_options(scene: Scene, own: Options) -> None:
    known = {**own, **_SHARED}
    for name, value in scene.options.items():
        if name not in known:
            raise InputError(f"the {scene.layout} layout has no option '{name}'. {suggestion(name, known)}")
        kind = known[name]
        if isinstance(kind, tuple):
            if value not in kind:
                raise InputError(f"the option '{name}' cannot be '{value}'. {suggestion(str(value), kind)}")
        elif kind is float:
            if isinstance(value, str | bool) or not math.isfinite(value):
                raise InputError(f"the option '{name}' must be a number, not '{value}'.")
        elif not isinstance(value, kind):
            wanted = "true or false" if kind is bool else "text"
            raise InputError(f"the option '{name}' must be {wanted}, not '{value}'.")


def as_shown(scene: Scene) -> Scene:
    """The scene as drawn: one net load at each node, hidden items removed, and unknowns at nominal values."""
    structure = scene.structure
    load_keys = [f"load.{node}" for node in structure.nodes]
    support_keys = [f"support.{support.node}" for support in structure.supports]
    hidden = _keys(scene, "hide", support_keys + load_keys + _member_keys(scene, _HIDEABLE))
    if scene.options.get("style") == "pile":
        hidden.update(support_keys)
    unknown = _keys(scene, "unknown", load_keys + _member_keys(scene, _SIZES))
    loads = [
        Load(node, abs(force) if f"load.{node}" in unknown else force)
        for node, force in _net_loads(scene, hidden).items()
        if f"load.{node}" not in hidden and (force or _is_labelled(scene, node))
    ]
    shown = replace(
        structure,
        members=tuple(_shown_member(scene, member, hidden, unknown) for member in structure.members),
        supports=tuple(support for support in structure.supports if f"support.{support.node}" not in hidden),
        loads=tuple(loads),
    )
    return replace(scene, structure=shown)


def _member_keys(scene: Scene, fields: tuple[str, ...]) -> list[str]:
    return [f"member.{member.name}.{field}" for member in scene.structure.members for field in fields]


def _keys(scene: Scene, option: str, known: list[str]) -> set[str]:
    # Names may contain spaces, so the text is not split. Known keys are removed from it, longest first.
    text, found = f" {' '.join(str(scene.options.get(option, '')).split())} ", set()
    for key in sorted(known, key=len, reverse=True):
        while f" {key} " in text:
            text = text.replace(f" {key} ", " ")
            found.add(key)
    if rest := text.split():
        raise InputError(f"the option '{option}' cannot take '{rest[0]}'. {suggestion(rest[0], known)}")
    return found


def _is_labelled(scene: Scene, node: str) -> bool:
    return bool(scene.labels.get(f"load.{node}") or scene.labels.get(f"load.{node}.each"))


def _net_loads(scene: Scene, hidden: set[str]) -> dict[str, float]:
    structure = scene.structure
    forces: dict[str, float] = {}
    for load in structure.loads:
        forces[load.node] = forces.get(load.node, 0) + load.force
    total = sum(forces.values()) + sum(map(spread_force, structure.members))
    for support in structure.supports:
        if f"support.{support.node}" in hidden and _is_labelled(scene, support.node):
            forces.setdefault(support.node, -total)
    return forces


def spread_force(member: Member) -> float:
    """The approximate resultant of a member's distributed load and weight. Only its sign must be right."""
    per_length = fmean(member.distributed) + member.unit_weight * area(member)
    return per_length * (member.length or 0) * member.count


def _shown_member(scene: Scene, member: Member, hidden: set[str], unknown: set[str]) -> Member:
    prefix = f"member.{member.name}."
    if prefix + "misfit" in hidden:
        member = replace(member, misfit=0.0)
    if prefix + "distributed" in hidden:
        member = replace(member, distributed=(0.0, 0.0), unit_weight=0.0)
    if member.stiffness is not None:
        return member
    bars = [other for other in scene.structure.members if other.stiffness is None]

    def known(*fields: str) -> list[Member]:
        return [bar for bar in bars if not any(f"member.{bar.name}.{field}" in unknown for field in fields)]

    if prefix + "length" in unknown:
        # It must differ from the other lengths, or a student could take it to be equal to them.
        member = replace(member, length=1.2 * fmean([bar.length or 1 for bar in known("length")] or [1]))
    if {prefix + "area", prefix + "diameter"} & unknown:
        size = fmean([max(breadth(bar)) for bar in known("area", "diameter")] or [(member.length or 1) / 10])
        bore = member.inner_diameter
        size = max(size, 1.4 * max(bore)) if bore else size
        member = replace(member, area=None, width=None, thickness=None, diameter=(size, size))
    if prefix + "inner_diameter" in unknown:
        nominal_bore = 0.5 * min(breadth(member))
        member = replace(member, inner_diameter=(nominal_bore, nominal_bore))
    return member
