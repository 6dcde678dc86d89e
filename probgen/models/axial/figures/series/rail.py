"""A length of rail on its sleepers, between its neighbours."""

from itertools import pairwise

from probgen.common.errors import InputError
from probgen.graphics.dimensions import dimension
from probgen.graphics.geometry import DOWN, RIGHT, UP, Box
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import GAP, broken_edge
from probgen.models.axial.figures.describing import describe
from probgen.models.axial.figures.finishing import finish
from probgen.models.axial.figures.scene import Scene

_LENGTH = 80.0
_NEIGHBOUR = 18.0
# Depths below the top of the rail.
_HEAD, _WEB, _FOOT, _SLEEPER, _BALLAST = 1.8, 5.2, 6.0, 8.8, 11.0
_SLEEPER_PITCH = 10.0


def draw_rail(scene: Scene) -> Figure:
    """One length of rail on its sleepers, between the ends of the neighbouring rails."""
    structure = scene.structure
    if len(structure.members) != 1 or structure.loads or scene.direction not in (None, "right"):
        raise InputError(
            'the rail style draws one member with no load, in the direction "right". '
            'For any other structure, use style = "bar".'
        )
    rail, sketch = structure.members[0], Sketch(scene.labels)
    is_welded = len(structure.supports) == 2 and all(it.gap is None for it in structure.supports)
    gap = 0 if is_welded else GAP
    first, last = -gap - _NEIGHBOUR, _LENGTH + gap + _NEIGHBOUR
    _draw_bed(sketch, first, last)
    _draw_length(sketch, first, -gap, broken=-1)
    _draw_length(sketch, 0, _LENGTH, broken=0)
    _draw_length(sketch, _LENGTH + gap, last, broken=1)
    ends = {rail.start: (0.0, -1), rail.end: (_LENGTH, 1)}
    for node, (x, outward) in ends.items():
        if is_welded:
            sketch.polygon(Box(x - 0.55, 0, x + 0.55, _FOOT).corners, "black")
        else:
            dimension(sketch, sketch.lines(f"support.{node}.gap"), (x, 0), (x + outward * gap, 0), UP, 4)
        letter = sketch.letter_lines(node, bool(scene.options.get("letters")))
        sketch.write(letter, [Spot((x - outward * shift, 0), (-outward, -1)) for shift in (0.3, 4.5)])
    length = sketch.lines(f"member.{rail.name}.length")
    dimension(sketch, length, (0, _FOOT), (_LENGTH, _FOOT), DOWN, _BALLAST - _FOOT + 3.5)
    sketch.note(sketch.member_lines(rail.name), (_LENGTH / 2, (_HEAD + _WEB) / 2), UP, 6.5)
    joints = "welded to the next at each end" if is_welded else "with a gap to the next at each end"
    return finish(sketch, describe(scene, f"A rail on sleepers, seen from the side, {joints}", RIGHT), RIGHT)


def _draw_bed(sketch: Sketch, first: float, last: float) -> None:
    sketch.polygon(Box(first, _FOOT + 1.2, last, _BALLAST).corners, "speckled", "none")
    own = [(place + 0.5) * _SLEEPER_PITCH for place in range(round(_LENGTH / _SLEEPER_PITCH))]
    for x in (first + 3, first + 3 + _SLEEPER_PITCH, *own, last - 3 - _SLEEPER_PITCH, last - 3):
        sketch.polygon(Box(x - 2, _FOOT, x + 2, _SLEEPER).corners, "dark")


def _draw_length(sketch: Sketch, left: float, right: float, broken: int) -> None:
    """`broken` is the side (-1 or +1) that ends in a break line, or 0 for neither."""
    for top, bottom in pairwise((0, _HEAD, _WEB, _FOOT)):
        near, far = ((left, bottom), (left, top)), ((right, top), (right, bottom))
        corners = [*(broken_edge(*near) if broken < 0 else near), *(broken_edge(*far) if broken > 0 else far)]
        sketch.polygon(corners, "light" if top == _HEAD else "mid")
