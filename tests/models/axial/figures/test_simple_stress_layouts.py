"""The layouts of joints, inclined planes and tension tests are drawn from their numbers."""

import math

import pytest

from probgen import InputError
from probgen.graphics.shapes import Line, Polygon
from probgen.models.axial.model import MODEL
from probgen.models.axial.structure import Structure
from probgen.models.base import Scene
from probgen.problems.preview import one_variant


def figure_of(scenario, *settings):
    return one_variant(f"simple-stress/{scenario}", "1", None, list(settings), [])[1].figure


def heavy_lines(figure):
    return [shape.points for shape in figure.shapes if isinstance(shape, Line) and shape.pen == "heavy"]


@pytest.mark.parametrize("bolts", [2, 3, 4, 6])
def test_a_joint_shows_the_head_of_every_bolt(bolts):
    shapes = figure_of("bolted-joint", f"n={bolts}").shapes
    assert sum(isinstance(it, Polygon) and len(it.points) == 6 for it in shapes) == bolts


@pytest.mark.parametrize(("setting", "slope"), [("theta=25 deg", 65), ("beta=35 deg", 35)])
def test_the_plane_is_drawn_at_its_angle(setting, slope):
    lines = heavy_lines(figure_of("inclined-plane", setting))
    ((x0, y0), (x1, y1)) = next(line for line in lines if line[0][1] != line[1][1])
    assert math.degrees(math.atan2(y1 - y0, x1 - x0)) == pytest.approx(slope, abs=0.1)


def test_the_curve_has_its_yield_load_and_its_peak_in_proportion():
    curve = max(heavy_lines(figure_of("tension-test", "d_0=12.5 mm", "P_Y=42 kN", "P_u=60 kN")), key=len)
    heights = [curve[0][1] - y for _, y in curve]
    assert heights[1] / max(heights) == pytest.approx(0.7, abs=0.002)
    assert heights[1] < heights[-1] < max(heights)


@pytest.mark.parametrize(
    ("layout", "options", "message"),
    [
        ("connection", {"bolts": 7.0}, "'bolts' must be"),
        ("connection", {"planes": 3.0}, "'planes' must be 1 or 2"),
        ("tension-test", {"peak_load": 1.0}, "must all be given"),
        ("inclined-plane", {}, "needs one member"),
        ("impact", {}, "needs one member"),
    ],
)
def test_what_cannot_be_drawn_is_refused(layout, options, message):
    with pytest.raises(InputError, match=message):
        MODEL.draw(Scene(Structure(()), layout, options=options))
