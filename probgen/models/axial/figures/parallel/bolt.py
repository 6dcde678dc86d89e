"""A bolt through a sleeve, with its washers and nut."""

from probgen.graphics.geometry import Frame
from probgen.graphics.shapes import Figure, Fill
from probgen.graphics.sketch import Sketch
from probgen.models.axial.figures.arrangements import Fan
from probgen.models.axial.figures.describing import describe
from probgen.models.axial.figures.finishing import finish
from probgen.models.axial.figures.materials import RIGID, fills
from probgen.models.axial.figures.parallel.bundle import draw_lengths, draw_notes
from probgen.models.axial.figures.parallel.end_views import draw_rings, end_view_keys
from probgen.models.axial.figures.parallel.ends import draw_end_load
from probgen.models.axial.figures.parallel.lanes import draw_lane, ring_lanes
from probgen.models.axial.figures.scene import Scene

_WASHER = 1.6
_NUT = 5.0
_THREAD = 5.5


def draw_bolt(scene: Scene, fan: Fan, frame: Frame) -> Figure:
    """A bolt through a sleeve, with its washers and nut."""
    members, sketch, fill_of = scene.structure.members, Sketch(scene.labels), fills(scene)
    lanes = ring_lanes(members, 7.5, 1.3, is_loose=True)
    half, shank, fill = lanes[-1].far, abs(lanes[0].near), fill_of[lanes[0].member.name]
    foot, tip = -28.0 if frame.is_upright else -52.0, _WASHER + _NUT + _THREAD
    for lane in lanes[1:]:
        draw_lane(sketch, frame, lane, foot, 0, fill_of[lane.member.name])
    for start in (foot - _WASHER, 0):
        sketch.polygon(frame.block(start, start + _WASHER, -half - 1, half + 1), RIGID)
    sketch.polygon(frame.block(foot - _WASHER, tip, -shank, shank), fill)
    for turn in range(5):
        along = tip - _THREAD + 0.4 + turn
        sketch.line([frame.at(along, -shank), frame.at(along + 0.6, shank)], "thin")
    corner = min(shank * 1.8, half)
    _draw_hexagon(sketch, frame, foot - _WASHER - _NUT * 0.8, foot - _WASHER, corner, fill)
    _draw_hexagon(sketch, frame, _WASHER, _WASHER + _NUT, corner, fill)
    draw_end_load(sketch, scene, frame, fan.head, fan.sense, (tip, 0), 1)
    draw_lengths(sketch, scene, fan, frame, (foot, half))
    sizes = end_view_keys(members, is_round=True)
    draw_notes(sketch, frame, lanes, sizes, (foot - 2, -6))
    sketch.note(sketch.lines("nut"), frame.at(_WASHER + _NUT / 2, -corner * 0.75), frame.note_side, 6.5)
    if sketch.lines(*sizes):
        draw_rings(sketch, frame, lanes, fill_of, foot / 2)
    opening = "A bolt passes through a sleeve, shown in section, with a washer at each end and a nut"
    return finish(sketch, describe(scene, opening, frame.way(fan.sense)), frame.way(fan.sense))


def _draw_hexagon(sketch: Sketch, frame: Frame, start: float, end: float, corner: float, fill: Fill) -> None:
    """A hexagonal nut or bolt head in side view, which shows three faces."""
    for near, far in ((-1, -0.5), (-0.5, 0.5), (0.5, 1)):
        sketch.polygon(frame.block(start, end, near * corner, far * corner), fill)
