"""The loads and names at the ends of members that lie side by side."""

from probgen.graphics.dimensions import measure
from probgen.graphics.geometry import Frame, diagonal
from probgen.graphics.placement import Spot
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import FORCE_LENGTH, force
from probgen.models.axial.figures.arrangements import Fan
from probgen.models.axial.figures.scene import Scene

# Every eccentricity is drawn at this size, so that a student cannot measure it.
ECCENTRICITY = 5.2


def draw_end_load(
    sketch: Sketch, scene: Scene, frame: Frame, node: str, sense: int, face: tuple[float, float], outward: int
) -> None:
    """The load at `node`, if there is one, on a plate's outer face. `face` is (along, across)."""
    for load in scene.structure.loads:
        if load.node == node:
            pulls = (load.force * sense >= 0) == (outward > 0)
            lines = sketch.lines(f"load.{node}")
            force(sketch, frame.at(*face), frame.way(outward), pulls, lines)


def draw_eccentricity(sketch: Sketch, frame: Frame, face: float, offset: float, back: float) -> None:
    sketch.line([frame.at(back), frame.at(face + FORCE_LENGTH * 0.7)], "centre")
    axis, load = (frame.at(face + FORCE_LENGTH / 2, across) for across in (0, offset))
    measure(sketch, sketch.lines("eccentricity"), axis, load, frame.forward)


def write_head(sketch: Sketch, scene: Scene, fan: Fan, frame: Frame, face: float, near: float) -> None:
    """Labels the plate at the common node. It runs from 0 to `face`, and has an edge at `near`."""
    letter = sketch.letter_lines(fan.head, bool(scene.options.get("letters")))
    sides = (frame.note_side, diagonal(frame.note_side, frame.forward))
    sketch.write(letter, [Spot(frame.at(face / 2, near), sides[0]), Spot(frame.at(face, near), sides[1])])
    sketch.note(sketch.lines("platform"), frame.at(face / 2, -near * 0.62), frame.forward, face / 2 + 2.5)
