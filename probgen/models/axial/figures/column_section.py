"""The cross-section of a reinforced column: its outline, and where its bars lie."""

from dataclasses import dataclass

from probgen.common.errors import InputError
from probgen.graphics.geometry import arc
from probgen.graphics.shapes import Point
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import clamped

MOST_BARS = 60

_SIDE = 23.0


@dataclass(frozen=True)
class Section:
    """A column's cross-section, in page millimetres from its centre."""

    half_width: float
    half_depth: float
    is_round: bool
    bars: list[Point]
    bar_radius: float

    @property
    def shape(self) -> str:
        if self.is_round:
            return "round"
        return "square" if self.half_width == self.half_depth else "rectangular"


def section_of(scene: Scene) -> Section:
    diameter, count = _size(scene, "diameter"), _size(scene, "bars")
    if count != int(count) or count > MOST_BARS:
        raise InputError(f"the option 'bars' must be a whole number, {MOST_BARS} at most.")
    is_round = bool(diameter or scene.options.get("round"))
    width = diameter or _size(scene, "width") or _size(scene, "depth")
    depth = diameter or _size(scene, "depth") or width
    aspect = clamped(depth / width, 0.4, 2.5) if width and not is_round else 1
    longer = _SIDE * min(max(aspect, 1 / aspect) ** 0.4, 1.2)
    half_width, half_depth = longer / 2 * min(1 / aspect, 1), longer / 2 * min(aspect, 1)
    true_radius = _size(scene, "bar_diameter") / width * half_width if width else 0
    radius = clamped(true_radius or 0.85, 0.55, min(half_width, half_depth) / 4)
    inset = radius + 0.17 * min(half_width, half_depth) + 0.3
    if is_round:
        bars = arc((0, 0), (half_width - inset,) * 2, 0, 360, int(count or 6))[:-1]
    else:
        bars = _round_a_rectangle(int(count or 8), half_width - inset, half_depth - inset)
    return Section(half_width, half_depth, is_round, bars, radius)


def _size(scene: Scene, name: str) -> float:
    size = float(scene.options.get(name, 0))
    if name in scene.options and size <= 0:
        raise InputError(f"the option '{name}' must be more than zero.")
    return size


def _round_a_rectangle(count: int, half_width: float, half_depth: float) -> list[Point]:
    """Bar positions: the corners first, then pairs on the two opposite faces with the wider spacing."""
    if count < 4:
        return [(0, half_depth * (2 * place - count + 1) / max(count - 1, 1)) for place in range(count)]
    across = down = 1
    for _ in range((count - 4) // 2):
        if half_width / across > half_depth / down:
            across += 1
        else:
            down += 1
    bars = [
        (half_width * (2 * step / across - 1), y)
        for step in range(across + 1)
        for y in (-half_depth, half_depth)
    ]
    bars += [
        (x, half_depth * (2 * step / down - 1)) for step in range(1, down) for x in (-half_width, half_width)
    ]
    return bars + [(0, 0)] * (count % 2)
