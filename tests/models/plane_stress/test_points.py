"""Plane stress against closed forms and the laws that it must keep, and what its figures show."""

import json
import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from probgen import InputError, solve
from probgen.graphics.placement import faults
from probgen.graphics.shapes import Circle, Line
from probgen.models.plane_stress.diagrams import diagrams
from probgen.models.plane_stress.figures import draw_element
from probgen.models.plane_stress.structure import Element
from probgen.models.structure_file import read_and_solve

stresses = st.integers(-300, 300)
ROSETTE = {
    "name": "A",
    "angles": ["0 deg", "45 deg", "90 deg"],
    "strains": [4e-4, 2.5e-4, -1e-4],
    "E": "200 GPa",
    "nu": 0.3,
}


def element(x, y, xy, degrees=0):
    values = {key: f"{value!r} MPa" for key, value in zip(Element._fields, (x, y, xy), strict=True)}
    return {
        "model": "plane-stress",
        "element": [{"name": "A", **values}],
        "plane": [{"name": "N", "angle": f"{degrees!r} deg"}],
    }


def point(**tables):
    return solve({"model": "plane-stress", **tables}).as_dict()["points"]["A"]


@given(stresses, stresses, stresses, st.integers(-360, 360))
def test_turning_the_axes_turns_only_the_principal_direction(x, y, xy, degrees):
    assume(x != y or xy)
    before = solve(element(x, y, xy, degrees)).as_dict()
    turned = [it / 1e6 for it in before["planes"]["N"].values()]
    first, second = before["points"]["A"], solve(element(*turned)).as_dict()["points"]["A"]
    for name in ("sigma_1", "sigma_2", "tau_max", "tau_abs", "von_mises"):
        assert second[name] == pytest.approx(first[name], abs=1e-3)
    assert first["von_mises"] == pytest.approx(1e6 * math.sqrt(x * x - x * y + y * y + 3 * xy * xy))
    assert math.sin(first["theta_1"] - second["theta_1"] - math.radians(degrees)) == pytest.approx(
        0, abs=1e-8
    )
    assert -math.pi / 2 < first["theta_1"] <= math.pi / 2


@pytest.mark.parametrize(
    ("state", "degrees", "tau_abs"),
    [
        ((0, 0, 50), 45, 50),
        ((0, 0, -50), -45, 50),
        ((10, 90, 0), 90, 45),
        ((-60, -60, 0), 0, 30),
        ((0, 0, 0), 0, 0),
    ],
)
def test_special_states_are_solved_and_drawn(state, degrees, tau_abs):
    file, solution = read_and_solve(element(*state, 30))
    found = solution.as_dict()["points"]["A"]
    assert [math.degrees(found["theta_1"]), found["tau_abs"] / 1e6] == pytest.approx([degrees, tau_abs])
    for kind in ("", "plane", "element"):
        assert not faults(diagrams(file.structure, solution, kind, "MPa")[1])


def test_a_hollow_shaft_with_an_axial_force():
    shaft = {"name": "A", "diameter": "60 mm", "inner_diameter": "40 mm", "torque": "2 kN*m"}
    found = point(shaft=[shaft | {"moment": "1 kN*m", "force": "-50 kN"}])
    assert [found["sigma_x"], found["tau_xy"]] == pytest.approx([58.765e6 - 31.831e6, -58.765e6], rel=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_arrows_of_an_element_point_the_way_that_its_stresses_act(sign):
    figure = draw_element(Element(sign * 80, -sign * 20, sign * 35), [(), (), ()])
    x, y = (sum(it) / 4 for it in zip(*figure.shapes[0].points, strict=True))
    arrows = set()
    for (x0, y0), (x1, y1) in (
        it.points for it in figure.shapes if isinstance(it, Line) and it.pen == "heavy"
    ):
        across, up = (x0 + x1) / 2 - x, y - (y0 + y1) / 2
        face = ("right" if across > 0 else "left") if abs(across) > abs(up) else "top" if up > 0 else "foot"
        way = (sign * (x1 - x0), sign * (y0 - y1))
        arrows.add((face, ("+x" if way[0] > 0 else "-x") if way[0] else "+y" if way[1] > 0 else "-y"))
    normal = {("right", "+x"), ("left", "-x"), ("top", "-y"), ("foot", "+y")}
    assert arrows == normal | {("right", "+y"), ("top", "+x"), ("left", "-y"), ("foot", "-x")}


def test_mohrs_circle_is_to_scale_with_shear_downward():
    file, solution = read_and_solve(element(80, -20, 35))
    figure = diagrams(file.structure, solution, "", "MPa")[1]
    circle, x_face, *_ = (it for it in figure.shapes if isinstance(it, Circle))
    offset = [(a - b) / circle.radius * 61.03 for a, b in zip(x_face.centre, circle.centre, strict=True)]
    assert offset == pytest.approx([50, 35], abs=0.1)
    axis = next(it for it in figure.shapes if isinstance(it, Line) and it.points[0][0] == it.points[1][0])
    assert (circle.centre[0] - axis.points[0][0]) / circle.radius * 61.03 == pytest.approx(30, abs=0.1)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({}, "just one"),
        ({"element": [{"name": "A"}], "rosette": [ROSETTE]}, "just one"),
        ({"element": [{"name": "A"}], "plane": [{"name": "N", "angle": 30}]}, "in radians"),
        ({"rosette": [ROSETTE | {"angles": ["0 deg", "45 deg", "180 deg"]}]}, "parallel"),
        ({"rosette": [ROSETTE | {"angles": "0 deg"}]}, "three angles"),
        ({"rosette": [ROSETTE | {"strains": [400, 250, -100]}]}, "too large"),
        ({"rosette": [ROSETTE | {"nu": 1}]}, "Poisson"),
        (
            {"vessel": [{"name": "A", "inner_diameter": "90 mm", "thickness": "9 mm", "pressure": "1 MPa"}]},
            "thin",
        ),
        ({"shaft": [{"name": "A", "diameter": "40 mm", "inner_diameter": "40 mm"}]}, "less than"),
    ],
)
def test_a_bad_point_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        point(**tables)


def test_solve_prints_it(probgen, tmp_path):
    (path := tmp_path / "point.json").write_text(json.dumps(element(80, -20, 35, 30)))
    printed = probgen("solve", path).stdout
    assert all(it in printed for it in ("91.033", "85.311", "-25.801", "17.496° anticlockwise")), printed
