"""The cable layout: a parabolic cable between two towers, with a uniform load along its span."""

from probgen.common.errors import InputError
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Point, clamped
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Caption, Figure
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import dimension, dimension_line, finish_figure
from probgen.graphics.text import caption, plain, symbol
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.scene import RIGID_FILL, Scene
from probgen.models.figure_options import Options

OPTIONS: Options = {"span": float, "sag": float, "half": bool}

# The lowest point of the cable is the origin.
_HALF_SPAN = 45.0
# Spaces between hangers in each half.
_BAYS = 8
_DECK, _DECK_DEPTH = 4.0, 1.4
_LOAD_ARROW = 5.5
_GROUND = 15.0
_PLACED_LABELS = ("cable.span", "cable.sag", "cable.load")


def draw(scene: Scene) -> Figure:
    return _half(scene) if scene.options.get("half") else _whole(scene)


def free_body(scene: Scene, body: FreeBody) -> Figure:
    return _half(scene)


def _whole(scene: Scene) -> Figure:
    sketch, sag = Sketch(scene.labels), _drawn_sag(scene)
    hangers = [_HALF_SPAN * step / _BAYS for step in range(-_BAYS + 1, _BAYS)]
    for x in hangers:
        sketch.line([_on_cable(x, sag), (x, _DECK)], "thin")
    under_deck = _DECK + _DECK_DEPTH
    sketch.polygon(
        [(-_HALF_SPAN, _DECK), (_HALF_SPAN, _DECK), (_HALF_SPAN, under_deck), (-_HALF_SPAN, under_deck)],
        "light",
    )
    symbols.uniform_load(sketch, hangers, under_deck, _LOAD_ARROW, sketch.lines("cable.load"))
    sketch.line(_curve(-_HALF_SPAN, sag), "heavy")
    for node, side in (("A", -1), ("B", 1)):
        x = side * _HALF_SPAN
        sketch.polygon([(x - 0.8, -sag), (x + 0.8, -sag), (x + 1.8, _GROUND), (x - 1.8, _GROUND)], RIGID_FILL)
        symbols.wall(sketch, (x - 6, _GROUND), (x + 6, _GROUND), DOWN)
        symbols.pin(sketch, (x, -sag))
        sketch.write(_letter(scene, sketch, node), [Spot((x + side * 1.2, -sag), (side, 0))])
    footing = _GROUND + symbols.WALL_DEPTH
    dimension(sketch, sketch.lines("cable.span"), (-_HALF_SPAN, footing), (_HALF_SPAN, footing), DOWN, 3.5)
    if sag_lines := sketch.lines("cable.sag"):
        sketch.line([(-_HALF_SPAN + 2, -sag), (_HALF_SPAN - 2, -sag)], "centre")
        dimension_line(sketch, sag_lines, (0, -sag), (0, -0.2), RIGHT)
    sketch.write(_letter(scene, sketch, "C"), [Spot((-0.6, -0.4), (-1, -1))])
    notes = sketch.lines(
        *(key for key in scene.labels if key.startswith("cable.") and key not in _PLACED_LABELS)
    )
    notes = [
        *notes,
        *(line for member in scene.structure.members for line in sketch.member_lines(member.name)),
    ]
    sketch.note(notes, _on_cable(-_HALF_SPAN * 0.69, sag), (0.6, -1), sag * 0.62 + 2)
    phrases = [
        f"{key.rpartition('.')[2]} {plain(words)}" for key, words in [*sketch.lines(*_PLACED_LABELS), *notes]
    ]
    opening = "A cable hangs between two equal towers, with a load that is uniform along its span"
    return finish_figure(sketch, f"{opening}{': ' if phrases else ''}{', '.join(phrases)}.", RIGHT)


def _half(scene: Scene) -> Figure:
    """The free body of the right half. The cable has no members, so the labels name its forces."""
    sketch, sag = Sketch(scene.labels), max(_drawn_sag(scene), 16)
    top = (_HALF_SPAN, -sag)
    horizontal_label = _label_or(sketch, "half.horizontal", symbol("H"))
    vertical_label = _label_or(sketch, "half.vertical", symbol("V"))
    sketch.line(_curve(0, sag), "heavy")
    symbols.force(sketch, (0, 0), LEFT, True, horizontal_label)
    symbols.force(sketch, top, RIGHT, True, horizontal_label)
    symbols.force(sketch, top, UP, True, vertical_label)
    arrows = [_HALF_SPAN * step / _BAYS for step in range(_BAYS + 1)]
    symbols.uniform_load(sketch, arrows, 2.5, _LOAD_ARROW, sketch.lines("cable.load"))
    sketch.line([(0, 2.5), (_HALF_SPAN, 2.5)], "thin")
    for node, point, corner in (("C", (0, 0), (0, -1)), ("B", top, (-1, -1))):
        symbols.joint(sketch, point)
        sketch.write(
            _letter(scene, sketch, node), [Spot((point[0] + corner[0] * 0.4, point[1] - 0.5), corner)]
        )
    foot = 2.5 + _LOAD_ARROW
    half_span = _label_or(sketch, "half.span", symbol("L") + caption("/2"))
    dimension(sketch, half_span, (0, foot), (_HALF_SPAN, foot), DOWN, 7)
    sketch.line([(_HALF_SPAN * 0.4, 0), (_HALF_SPAN + 5.1, 0)], "thin")
    dimension_line(
        sketch,
        _label_or(sketch, "cable.sag", symbol("h")),
        (_HALF_SPAN + 4, -sag + 0.2),
        (_HALF_SPAN + 4, 0),
        RIGHT,
    )
    horizontal, vertical = (plain(lines[0][1]) for lines in (horizontal_label, vertical_label))
    description = (
        f"Free-body diagram of half the cable, with its load. The force {horizontal} pulls level at"
        f" the lowest point, and the tower pulls outwards with {horizontal} and upwards with {vertical}."
    )
    return finish_figure(sketch, description, RIGHT, with_note=False)


def _drawn_sag(scene: Scene) -> float:
    span, sag = float(scene.options.get("span", 1.0)), float(scene.options.get("sag", 0.0))
    if span <= 0 or sag < 0:
        raise InputError("the options 'span' and 'sag' must be greater than zero.")
    return clamped(2 * _HALF_SPAN * sag / span, 12, 30) if sag else 15


def _on_cable(x: float, sag: float) -> Point:
    return x, -sag * (x / _HALF_SPAN) ** 2


def _curve(start: float, sag: float) -> list[Point]:
    return [_on_cable(start + (_HALF_SPAN - start) * step / 36, sag) for step in range(37)]


def _letter(scene: Scene, sketch: Sketch, node: str) -> Lines:
    return sketch.letter_lines(node, bool(scene.options.get("letters", True)))


def _label_or(sketch: Sketch, key: str, otherwise: Caption) -> Lines:
    return sketch.lines(key) or [("", otherwise)]
