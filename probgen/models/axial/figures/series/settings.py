"""What surrounds a pile, and what turns a spinning arm."""

from probgen.common.errors import InputError
from probgen.graphics.geometry import DOWN, UP, arc, heading, moved
from probgen.graphics.placement import Spot
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import arrowhead
from probgen.models.axial.figures.materials import RIGID
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.series.stations import Stations

# How far the soil is drawn on each side of a pile.
SOIL = 9.0
_BALL = 4.2


def ground(sketch: Sketch, bar: Stations) -> None:
    """The soil around a pile."""
    if not bar.frame.is_upright:
        raise InputError('a pile is vertical, so its direction must be "up" or "down".')
    top, bottom = sorted(bar.frame.at(along)[1] for along in (0, max(bar.along.values())))
    half = bar.widest + SOIL
    sketch.polygon([(-half, top), (half, top), (half, bottom + 4), (-half, bottom + 4)], "speckled", "none")
    sketch.line([(-half, top), (half, top)], "heavy")
    # Blank strips behind the friction arrows.
    bare = bar.widest + 2.3
    sketch.polygon([(-bare, top + 0.3), (bare, top + 0.3), (bare, bottom), (-bare, bottom)], "white", "none")


def shaft_and_ball(sketch: Sketch, scene: Scene, bar: Stations) -> None:
    """The shaft of a spinning arm, its rotation arrow, and a ball at each load."""
    supports = scene.structure.supports
    if bar.frame.is_upright or len(supports) != 1:
        raise InputError("a spinning arm must be horizontal and have exactly one support, at its shaft.")
    x, _ = hub = bar.frame.at(bar.along[supports[0].node])
    half = bar.widest
    top = -half - 11
    sketch.polygon([(x - 1.3, top), (x + 1.3, top), (x + 1.3, half + 3), (x - 1.3, half + 3)], RIGID)
    sketch.polygon(
        [(x - 2.8, -half - 1), (x + 2.8, -half - 1), (x + 2.8, half + 1), (x - 2.8, half + 1)], RIGID
    )
    sketch.line([(x, top - 2.5), (x, half + 5)], "centre")
    turn = arc((x, top + 3.5), (6, 2), -65, 225)
    sketch.line(turn)
    way = heading(turn[-2], turn[-1])
    arrowhead(sketch, moved(turn[-1], way, 1.6), way, 2.4, 1.4)
    sketch.write(sketch.lines("speed"), [Spot((x + side * 6.2, top + 3.5), (side, 0)) for side in (-1, 1)])
    for load in scene.structure.loads:
        centre = bar.frame.at(bar.along[load.node])
        if centre != hub:
            radius = max(_BALL, bar.half_at(load.node) + 1.5)
            sketch.circle(centre, radius, RIGID)
            outward = heading(hub, centre)
            spots = [Spot(moved(centre, side, radius), side) for side in (outward, UP, DOWN)]
            sketch.write(sketch.lines(f"load.{load.node}"), spots)
