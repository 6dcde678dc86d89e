"""The cable layout: a parabolic cable between two towers, with a uniform load along its span."""

from probgen.common.errors import InputError
from probgen.graphics import symbols
from probgen.graphics.dimensions import dimension, measure
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Caption, Figure, Point
from probgen.graphics.sketch import Sketch
from probgen.graphics.text import caption, plain, symbol
from probgen.models.axial.figures.cutting import Part
from probgen.models.axial.figures.finishing import finish
from probgen.models.axial.figures.materials import RIGID
from probgen.models.axial.figures.options import Options
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import clamped

OPTIONS: Options = {"span": float, "sag": float, "half": bool}

# The lowest point of the cable is the origin.
_HALF_SPAN = 45.0
# Spaces between hangers in each half.
_BAYS = 8
_DECK, _DECK_DEPTH = 4.0, 1.4
_LOAD_ARROW = 5.5
_GROUND = 15.0
_MEASURED = ("cable.span", "cable.sag", "cable.load")


def draw(scene: Scene) -> Figure:
    return _half(scene) if scene.options.get("half") else _whole(scene)


def free_body(scene: Scene, part: Part) -> Figure:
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
    _uniform_load(sketch, hangers, under_deck)
    sketch.line(_curve(-_HALF_SPAN, sag), "heavy")
    for node, side in (("A", -1), ("B", 1)):
        x = side * _HALF_SPAN
        sketch.polygon([(x - 0.8, -sag), (x + 0.8, -sag), (x + 1.8, _GROUND), (x - 1.8, _GROUND)], RIGID)
        symbols.wall(sketch, (x - 6, _GROUND), (x + 6, _GROUND), DOWN)
        symbols.pin(sketch, (x, -sag))
        sketch.write(_letter(scene, sketch, node), [Spot((x + side * 1.2, -sag), (side, 0))])
    footing = _GROUND + symbols.WALL_DEPTH
    dimension(sketch, sketch.lines("cable.span"), (-_HALF_SPAN, footing), (_HALF_SPAN, footing), DOWN, 3.5)
    if sag_lines := sketch.lines("cable.sag"):
        sketch.line([(-_HALF_SPAN + 2, -sag), (_HALF_SPAN - 2, -sag)], "centre")
        measure(sketch, sag_lines, (0, -sag), (0, -0.2), RIGHT)
    sketch.write(_letter(scene, sketch, "C"), [Spot((-0.6, -0.4), (-1, -1))])
    notes = sketch.lines(*(key for key in scene.labels if key.startswith("cable.") and key not in _MEASURED))
    notes = [
        *notes,
        *(line for member in scene.structure.members for line in sketch.member_lines(member.name)),
    ]
    sketch.note(notes, _on_cable(-_HALF_SPAN * 0.69, sag), (0.6, -1), sag * 0.62 + 2)
    said = [f"{key.rpartition('.')[2]} {plain(words)}" for key, words in [*sketch.lines(*_MEASURED), *notes]]
    opening = "A cable hangs between two equal towers, with a load that is uniform along its span"
    return finish(sketch, f"{opening}{': ' if said else ''}{', '.join(said)}.", RIGHT)


def _half(scene: Scene) -> Figure:
    """The free body of the right half. The cable has no members, so the labels name its forces."""
    sketch, sag = Sketch(scene.labels), max(_drawn_sag(scene), 16)
    top = (_HALF_SPAN, -sag)
    pull = _named(sketch, "half.horizontal", symbol("H"))
    lift = _named(sketch, "half.vertical", symbol("V"))
    sketch.line(_curve(0, sag), "heavy")
    symbols.force(sketch, (0, 0), LEFT, True, pull)
    symbols.force(sketch, top, RIGHT, True, pull)
    symbols.force(sketch, top, UP, True, lift)
    _uniform_load(sketch, [_HALF_SPAN * step / _BAYS for step in range(_BAYS + 1)], 2.5)
    sketch.line([(0, 2.5), (_HALF_SPAN, 2.5)], "thin")
    for node, point, corner in (("C", (0, 0), (0, -1)), ("B", top, (-1, -1))):
        symbols.joint(sketch, point)
        sketch.write(
            _letter(scene, sketch, node), [Spot((point[0] + corner[0] * 0.4, point[1] - 0.5), corner)]
        )
    foot = 2.5 + _LOAD_ARROW
    half_span = _named(sketch, "half.span", symbol("L") + caption("/2"))
    dimension(sketch, half_span, (0, foot), (_HALF_SPAN, foot), DOWN, 7)
    sketch.line([(_HALF_SPAN * 0.4, 0), (_HALF_SPAN + 5.1, 0)], "thin")
    measure(
        sketch,
        _named(sketch, "cable.sag", symbol("h")),
        (_HALF_SPAN + 4, -sag + 0.2),
        (_HALF_SPAN + 4, 0),
        RIGHT,
    )
    horizontal, vertical = (plain(lines[0][1]) for lines in (pull, lift))
    description = (
        f"Free-body diagram of half the cable, with its load. The force {horizontal} pulls level at"
        f" the lowest point, and the tower pulls outwards with {horizontal} and upwards with {vertical}."
    )
    return finish(sketch, description, RIGHT, with_note=False)


def _drawn_sag(scene: Scene) -> float:
    span, sag = float(scene.options.get("span", 1.0)), float(scene.options.get("sag", 0.0))
    if span <= 0 or sag < 0:
        raise InputError("the options 'span' and 'sag' must be greater than zero.")
    return clamped(2 * _HALF_SPAN * sag / span, 12, 30) if sag else 15


def _on_cable(x: float, sag: float) -> Point:
    return x, -sag * (x / _HALF_SPAN) ** 2


def _curve(start: float, sag: float) -> list[Point]:
    return [_on_cable(start + (_HALF_SPAN - start) * step / 36, sag) for step in range(37)]


def _uniform_load(sketch: Sketch, places: list[float], top: float) -> None:
    for x in places:
        symbols.thin_arrow(sketch, (x, top), (x, top + _LOAD_ARROW))
    sketch.write(sketch.lines("cable.load"), [Spot(((places[0] + places[-1]) / 2, top + _LOAD_ARROW), DOWN)])


def _letter(scene: Scene, sketch: Sketch, node: str) -> Lines:
    return sketch.letter_lines(node, bool(scene.options.get("letters", True)))


def _named(sketch: Sketch, key: str, otherwise: Caption) -> Lines:
    return sketch.lines(key) or [("", otherwise)]
