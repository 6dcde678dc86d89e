"""Draws a column beside its cross-section, and its buckled shapes. Each restraint has its own view."""

from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch, side_by_side
from probgen.graphics.text import caption, plain, symbol
from probgen.models.base import Scene
from probgen.models.buckling.solver import deflections
from probgen.models.buckling.structure import AXES, Column, Restraint, Solution
from probgen.models.cross_section.figures import draw_section

_HEIGHT = 42.0
_HALF_WIDTH = 1.1
_SWAY = 5.0
_SECTION_SIZE = 20.0
_STEPS = 16


def draw_column(scene: Scene[Column], solution: Solution | None = None) -> Figure:
    """With a solution, the column is buckled and the section is left out."""
    restraints = scene.structure.restraints
    views = AXES if restraints["x"] != restraints["y"] else AXES[:1]
    figures = [_view(scene, axis, views, solution) for axis in views]
    if not solution:
        figures.append(draw_section(scene, scene.structure.section, _SECTION_SIZE))
    return side_by_side(*figures)


def _view(scene: Scene[Column], axis: str, views: tuple[str, ...], solution: Solution | None) -> Figure:
    column, sketch = scene.structure, Sketch(scene.labels)
    restraint, top = column.restraints[axis], 0.0
    if solution:
        shape = deflections(solution.modes[axis], _STEPS)
        sway = _SWAY / len(solution.modes[axis].spans) ** 0.5
        sketch.line([(0, 0), (0, _HEIGHT)], "centre")
        sketch.line(
            [(sway * it, _HEIGHT * (1 - at / (len(shape) - 1))) for at, it in enumerate(shape)], "heavy"
        )
        top = sway * shape[-1]
    else:
        corners = [(-_HALF_WIDTH, 0), (_HALF_WIDTH, 0), (_HALF_WIDTH, _HEIGHT), (-_HALF_WIDTH, _HEIGHT)]
        sketch.polygon(corners, "mid")
    load_level = _supports(sketch, restraint, top)
    symbols.force(sketch, (top, load_level), UP, False, sketch.lines("load") or [("", symbol("P"))], 8)
    length = sketch.lines(f"member.{column.name}.length")
    if axis == views[0] and not solution:
        symbols.dimension(sketch, length, (-7, 0), (-7, _HEIGHT), LEFT, 3)
        notes = sketch.lines(*(f"member.{column.name}.{key}" for key in ("E", "yield_stress")))
        sketch.note(notes, (0, _HEIGHT * 0.42), RIGHT, 5)
    if len(views) > 1:
        sketch.write([("", caption("Bending about ") + symbol(axis))], [Spot((0, _HEIGHT + 8), DOWN)])
    braces = f", and is braced at {restraint.braces} evenly spaced point{'s' * (restraint.braces > 1)}"
    return sketch.finish(
        f"{f'For bending about {axis}, the' if len(views) > 1 else 'The'} {'buckled ' * bool(solution)}column"
        f"{''.join(f', {plain(words)} long,' for _, words in length)} is {restraint.foot} at its foot and"
        f" {restraint.top} at its top{braces * bool(restraint.braces)}. A load pushes down on its top."
    )


def _supports(sketch: Sketch, restraint: Restraint, top: float) -> float:
    """Returns the level at which the load acts. Every top is free to move down."""
    if restraint.foot == "fixed":
        symbols.wall(sketch, (-6, _HEIGHT), (6, _HEIGHT), DOWN)
    else:
        symbols.hinge(sketch, (0, _HEIGHT), DOWN, 4.5)
    for brace in range(1, restraint.braces + 1):
        level = _HEIGHT * brace / (restraint.braces + 1)
        sketch.line([(0, level), (8, level)])
        symbols.wall(sketch, (8, level - 2.2), (8, level + 2.2), RIGHT)
        for x in (0, 8):
            symbols.pin(sketch, (x, level), 0.65)
    if restraint.top == "pinned":
        symbols.roller(sketch, (0, 0), RIGHT, 4.5 + _HALF_WIDTH)
        return -0.8
    if restraint.top == "free":
        return 0.0
    # A block that cannot turn: it slides between two walls, or is free to sway on rollers under a beam.
    sketch.polygon([(top - 3.5, -4), (top + 3.5, -4), (top + 3.5, 0), (top - 3.5, 0)], "light")
    if restraint.top == "fixed":
        for side in (LEFT, RIGHT):
            symbols.wall(sketch, (side[0] * 4, -5.5), (side[0] * 4, 1), side)
        return -4.0
    for shift in (-2.2, 2.2):
        sketch.circle((top + shift, -4.9), 0.9, "white")
    sketch.polygon([(top - 7, -7.6), (top + 7, -7.6), (top + 7, -5.8), (top - 7, -5.8)], "hatched")
    return -7.6
