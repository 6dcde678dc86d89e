"""Draws a scene: chooses its layout, checks its options, and applies the options that all layouts share."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from statistics import fmean
from typing import Protocol, cast

from probgen.common.errors import InputError, suggestion
from probgen.graphics.shapes import Figure
from probgen.models.axial.figures.arrangements import as_parallel, as_series
from probgen.models.axial.figures.free_bodies import FreeBody, isolate
from probgen.models.axial.figures.scene import Scene, breadth, distributed_resultant
from probgen.models.axial.structure import Load, Member, Structure
from probgen.models.base import Arrow
from probgen.models.figure_options import Options, check_options, check_size, listed_keys

LAYOUTS = (
    *("series", "parallel", "column", "network", "rigid-bar", "cable", "block"),
    *("connection", "punch", "inclined-plane", "tension-test", "impact"),
)
MAX_MEMBERS = 12

_SHARED_OPTIONS: Options = {"letters": bool, "hide": str, "unknown": str}
_HIDEABLE = ("misfit", "distributed")
_SIZES = ("length", "area", "diameter", "inner_diameter")


class Layout(Protocol):
    """The interface of a layout's module, which has the same name as the layout."""

    OPTIONS: Options

    def draw(self, scene: Scene) -> Figure: ...

    def free_body(self, scene: Scene, body: FreeBody) -> Figure: ...


def draw(scene: Scene) -> Figure:
    layout, shown = _prepared(scene)
    return layout.draw(shown)


def free_body(scene: Scene, arrows: Sequence[Arrow], nodes: Sequence[str] = ()) -> Figure:
    """The free-body diagram of `nodes`. By default it shows what the cuts isolate, or the whole structure."""
    layout, shown = _prepared(scene)
    body = isolate(scene.structure, arrows, nodes)
    # A hidden support is shown as a load. In a free body, its reaction replaces that load.
    loaded = {load.node for load in scene.structure.loads}
    loads = tuple(it for it in shown.structure.loads if it.node in loaded or it.node not in body.reactions)
    return layout.free_body(replace(shown, structure=replace(shown.structure, loads=loads)), body)


def _prepared(scene: Scene) -> tuple[Layout, Scene]:
    check_size(scene, len(scene.structure.members), MAX_MEMBERS)
    if not scene.layout:
        scene = replace(
            scene, layout=_default_layout(scene.structure), options={"letters": True, **scene.options}
        )
    if scene.layout not in LAYOUTS:
        raise InputError(f"there is no layout '{scene.layout}'. {suggestion(scene.layout, LAYOUTS)}")
    layout = cast(Layout, import_module(f"probgen.models.axial.figures.{scene.layout.replace('-', '_')}"))
    check_options(scene, {**layout.OPTIONS, **_SHARED_OPTIONS})
    return layout, as_shown(scene)


def _default_layout(structure: Structure) -> str:
    if structure.rigid_bars:
        return "rigid-bar"
    if as_parallel(structure):
        return "network" if any(member.tapers for member in structure.members) else "parallel"
    series = as_series(structure)
    return "series" if series and series.is_true_to_length else "network"


def as_shown(scene: Scene) -> Scene:
    """The scene as drawn: one net load at each node, hidden items removed, and unknowns at nominal values."""
    structure = scene.structure
    load_keys = [f"load.{node}" for node in structure.nodes]
    support_keys = [f"support.{support.node}" for support in structure.supports]
    hidden = listed_keys(scene, "hide", support_keys + load_keys + _member_keys(scene, _HIDEABLE))
    if scene.options.get("style") == "pile":
        hidden.update(support_keys)
    unknown = listed_keys(scene, "unknown", load_keys + _member_keys(scene, _SIZES))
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


def _is_labelled(scene: Scene, node: str) -> bool:
    return bool(scene.labels.get(f"load.{node}") or scene.labels.get(f"load.{node}.each"))


def _net_loads(scene: Scene, hidden: set[str]) -> dict[str, float]:
    structure = scene.structure
    forces: dict[str, float] = {}
    for load in structure.loads:
        forces[load.node] = forces.get(load.node, 0) + load.force
    total = sum(forces.values()) + sum(map(distributed_resultant, structure.members))
    for support in structure.supports:
        if f"support.{support.node}" in hidden and _is_labelled(scene, support.node):
            forces.setdefault(support.node, -total)
    return forces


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
