"""A figure as plain shapes, in millimetres from its top left corner. Stored in exam records."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Discriminator

Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Run:
    """A piece of a label's text that has one style."""

    text: str
    italic: bool = False
    script: Literal["", "sub", "super"] = ""


Caption = tuple[Run, ...]


# Greys, then textures. "hatched" is reserved for supports, and "speckled" for concrete and soil.
Fill = Literal["none", "white", "light", "mid", "dark", "black", "hatched", "lined", "crossed", "speckled"]
Pen = Literal["none", "thin", "outline", "heavy", "hidden", "centre"]
Anchor = Literal["start", "middle", "end"]


@dataclass(frozen=True, slots=True)
class Line:
    points: tuple[Point, ...]
    pen: Pen = "outline"
    kind: Literal["line"] = "line"


@dataclass(frozen=True, slots=True)
class Polygon:
    points: tuple[Point, ...]
    fill: Fill = "none"
    pen: Pen = "outline"
    kind: Literal["polygon"] = "polygon"


@dataclass(frozen=True, slots=True)
class Circle:
    centre: Point
    radius: float
    fill: Fill = "none"
    pen: Pen = "outline"
    kind: Literal["circle"] = "circle"


@dataclass(frozen=True, slots=True)
class Label:
    """One line of text. `at` is on its baseline; `key` is its entry in the scene's labels, if it has one."""

    at: Point
    caption: Caption
    anchor: Anchor = "middle"
    key: str = ""
    # Other keys whose value this label shows. For example, a tube's bore is also its core's diameter.
    also: tuple[str, ...] = ()
    kind: Literal["label"] = "label"


Shape = Annotated[Line | Polygon | Circle | Label, Discriminator("kind")]


@dataclass(frozen=True)
class Figure:
    width: float
    height: float
    # Alternative text for screen readers.
    description: str
    # Later shapes cover earlier ones.
    shapes: tuple[Shape, ...] = ()


def shown_labels(figure: Figure) -> set[str]:
    """The keys of the scene's labels that appear in the figure."""
    labels = (shape for shape in figure.shapes if isinstance(shape, Label))
    return {key for label in labels for key in (label.key, *label.also) if key}
