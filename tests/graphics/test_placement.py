import pytest

from probgen.graphics.geometry import RIGHT, UP, Box
from probgen.graphics.placement import Spot, faults
from probgen.graphics.shapes import Circle, Figure, Label, Line, Polygon
from probgen.graphics.sketch import Sketch
from probgen.graphics.text import caption

# About 9 mm wide and 3 mm tall, centred on x = 20.
LOAD = Label((20, 20), caption("25 kN"))
AROUND = tuple(Box(5, 5, 35, 35).corners)


def faults_of(*shapes, width=40):
    return faults(Figure(width, 40, "", shapes))


@pytest.mark.parametrize(
    ("other", "fault"),
    [
        (Label((24.5, 21), caption("B")), 'the label "25 kN" touches the label "B"'),
        (Label((20, 23), caption("B")), 'the label "25 kN" touches the label "B"'),
        (Line(((1, 19), (39, 19))), 'the label "25 kN" touches a line'),
        (Line(((10, 29), (30, 9))), 'the label "25 kN" touches a line'),
        (Line(((20, 19), (20.1, 19))), 'the label "25 kN" touches a line'),
        (Polygon(tuple(Box(22, 5, 35, 35).corners), "light"), 'the label "25 kN" touches a line'),
        (Circle((30, 19), 7), 'the label "25 kN" touches a line'),
        (Polygon(AROUND, "hatched", "none"), 'the label "25 kN" lies on a dark or textured fill'),
        (Circle((20, 20), 15, "dark"), 'the label "25 kN" lies on a dark or textured fill'),
        (Label((38, 5), caption("600 mm"), "start"), 'the label "600 mm" is cut off'),
        (Label((5, 1), caption("A")), 'the label "A" is cut off'),
        (Line(((5, 5), (5, 41))), "a line is cut off"),
        (Circle((2, 5), 3), "a circle is cut off"),
    ],
)
def test_each_fault_is_found(other, fault):
    assert faults_of(LOAD, other) == [fault]


@pytest.mark.parametrize(
    "other",
    [
        Label((20, 24), caption("B")),
        Line(((1, 22), (39, 22))),
        Line(((10, 18), (18, 10))),
        Line(((22, 10), (34, 22))),
        Polygon(AROUND, "light"),
        Circle((20, 20), 15),
    ],
)
def test_near_misses_are_not_faults(other):
    assert faults_of(LOAD, other) == []


def test_a_figure_wider_than_a_page_is_a_fault():
    assert faults_of(LOAD, width=200) == ["at 200 by 40 mm, the figure is too large for a page"]


def test_a_label_whose_spot_is_taken_moves_out_on_a_leader():
    sketch = Sketch({"a": caption("first"), "b": caption("second")})
    sketch.line([(0, 0), (30, 0)])
    for key in "ab":
        sketch.write(sketch.lines(key), [Spot((15, 0), UP)])
    figure = sketch.finish("")
    assert [type(shape) for shape in figure.shapes] == [Line, Label, Line, Label]
    assert faults(figure) == []


def test_a_label_with_no_free_position_keeps_its_leader_and_is_reported():
    sketch = Sketch({"a": caption("covers the spot"), "b": caption("second")})
    sketch.line([(0, 10), (30, 10)])
    sketch.write(sketch.lines("a"), [Spot((15, 0))])
    sketch.write(sketch.lines("b"), [Spot((15, 0), RIGHT)])
    assert faults(sketch.finish("")) == ['the label "covers the spot" touches a line']
