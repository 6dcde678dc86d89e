"""What every model has in common."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

from probgen.graphics.shapes import Caption

S = TypeVar("S")

Direction = Literal["right", "left", "up", "down"]


@dataclass(frozen=True)
class Scene(Generic[S]):
    """What a figure is drawn from: a structure, and the words to put on it."""

    structure: S
    # "series", "parallel", "rigid-bar" and so on; empty to choose from the structure.
    layout: str = ""
    # Where +x points on the page; None for the layout's usual way.
    direction: Direction | None = None
    # What to write, by what it describes: "member.AB.length", "member.AB.diameter", "load.B",
    # "support.C.gap", "bar.A.B". Whatever has no entry is drawn unlabelled.
    labels: Mapping[str, Caption] = field(default_factory=dict)
    # Each member's material, by name. Unlike materials get unlike fills.
    materials: Mapping[str, str] = field(default_factory=dict)
    # A layout's own sizes, in SI, and its switches.
    options: Mapping[str, float | str | bool] = field(default_factory=dict)


@dataclass(frozen=True)
class Arrow:
    """An unknown force on a free-body diagram, drawn in the sense that the solution takes as positive."""

    on: Literal["support", "member"]
    # The support's node, or the name of the member that is cut.
    name: str
    # +1: a reaction along +x, or a member in tension. -1: the opposite.
    sense: int
    caption: Caption
