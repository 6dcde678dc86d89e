"""From a scene to a figure, by the layout that it names or that suits its structure."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import Protocol, cast

from probgen.common.errors import InputError, suggestion
from probgen.graphics.shapes import Figure
from probgen.models.axial.figures.arrangements import as_fan, as_run
from probgen.models.axial.figures.cutting import Part, cut_out
from probgen.models.axial.figures.options import Options, as_shown, check_options
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.structure import Structure
from probgen.models.base import Arrow

LAYOUTS = ("series", "parallel", "column", "network", "rigid-bar", "cable", "block")
MOST_MEMBERS = 12
LONGEST_CAPTION = 80
MOST_LABELS = 150


class Layout(Protocol):
    """The interface of a layout's module, which has the same name as the layout."""

    OPTIONS: Options

    def draw(self, scene: Scene) -> Figure: ...

    def free_body(self, scene: Scene, part: Part) -> Figure: ...


def draw(scene: Scene) -> Figure:
    layout, shown = _prepared(scene)
    return layout.draw(shown)


def free_body(scene: Scene, arrows: Sequence[Arrow], nodes: Sequence[str] = ()) -> Figure:
    """The free-body diagram of `nodes`. By default it shows what the cuts isolate, or the whole structure."""
    layout, shown = _prepared(scene)
    part = cut_out(scene.structure, arrows, nodes)
    # A hidden support is shown as a load. In a free body, its reaction replaces that load.
    loaded = {load.node for load in scene.structure.loads}
    loads = tuple(it for it in shown.structure.loads if it.node in loaded or it.node not in part.reactions)
    return layout.free_body(replace(shown, structure=replace(shown.structure, loads=loads)), part)


def _prepared(scene: Scene) -> tuple[Layout, Scene]:
    _check_size(scene)
    if not scene.layout:
        scene = replace(scene, layout=_suited(scene.structure), options={"letters": True, **scene.options})
    if scene.layout not in LAYOUTS:
        raise InputError(f"there is no layout '{scene.layout}'. {suggestion(scene.layout, LAYOUTS)}")
    layout = cast(Layout, import_module(f"probgen.models.axial.figures.{scene.layout.replace('-', '_')}"))
    check_options(scene, layout.OPTIONS)
    return layout, as_shown(scene)


def _check_size(scene: Scene) -> None:
    if (count := len(scene.structure.members)) > MOST_MEMBERS:
        raise InputError(f"a figure can show {MOST_MEMBERS} members at most, and this structure has {count}.")
    if len(scene.labels) > MOST_LABELS:
        raise InputError(
            f"a figure can hold {MOST_LABELS} labels at most, and this one has {len(scene.labels)}."
        )
    for key, words in scene.labels.items():
        if sum(len(run.text) for run in words) > LONGEST_CAPTION:
            raise InputError(f"the label '{key}' is longer than {LONGEST_CAPTION} characters. Shorten it.")


def _suited(structure: Structure) -> str:
    if structure.rigid_bars:
        return "rigid-bar"
    if as_fan(structure):
        return "network" if any(member.tapers for member in structure.members) else "parallel"
    run = as_run(structure)
    return "series" if run and run.is_true_to_length else "network"
