"""Critical loads against the roots of their characteristic equations, and the rule on yielding."""

import json
import math
from dataclasses import replace

import pytest

from probgen import CheckError, InputError, solve
from probgen.graphics.placement import faults
from probgen.models.base import Scene
from probgen.models.buckling.figures import draw_column
from probgen.models.buckling.model import MODEL
from probgen.models.buckling.structure import ENDS
from probgen.problems.format.loading import load_template
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request

BAR = {"name": "bar", "width": "30 mm", "height": "60 mm"}
# The least positive root of tan x = x.
ROOT = 4.493409457909064


def column(pieces=(BAR,), **keys):
    return {
        "model": "buckling",
        "member": [{"name": "AB", "length": "3 m", "E": "70 GPa", **keys}],
        "piece": pieces,
    }


@pytest.mark.parametrize(
    ("ends", "braces", "factor"),
    [
        ("pinned-pinned", 0, 1),
        ("fixed-free", 0, 2),
        ("fixed-pinned", 0, math.pi / ROOT),
        ("fixed-fixed", 0, 0.5),
        ("fixed-guided", 0, 1),
        ("pinned-pinned", 2, 1 / 3),
        ("pinned-pinned", 5, 1 / 6),
        # Each half is fixed at one end and pinned at the brace.
        ("fixed-fixed", 1, math.pi / ROOT / 2),
    ],
)
def test_the_eigenvalue_is_eulers_load(ends, braces, factor):
    found = solve(column(ends_y=ends, braces_y=braces)).as_dict()["members"]["AB"]
    weak, strong = (math.pi**2 * 70e9 * moment / 9 for moment in (135e-9 / factor**2, 540e-9))
    assert [found["load_y"], found["load_x"], found["K_y"]] == pytest.approx(
        [weak, strong, factor], rel=1e-10
    )
    assert found["stress"] == pytest.approx(min(weak, strong) / 1800e-6)


@pytest.mark.parametrize("ends", ENDS)
def test_every_brace_stiffens_it_and_can_be_drawn(ends):
    solutions = [solve(column(ends=ends, braces_y=braces)) for braces in range(6)]
    loads = [it.as_dict()["members"]["AB"]["load_y"] for it in solutions]
    assert loads == sorted(set(loads))
    for it in solutions:
        assert not faults(draw_column(Scene(it.column))) and not faults(draw_column(Scene(it.column), it))


def test_a_wrong_eigenvalue_fails_its_check():
    solution = solve(column())
    wrong = solution.modes["x"]._replace(factor=solution.modes["x"].factor * 1.0001)
    with pytest.raises(CheckError, match="equilibrium"):
        MODEL.check_residuals(solution.column, replace(solution, modes={"x": wrong}))


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (column(ends="pinned-free"), "cannot be 'pinned-free'"),
        (column(braces_x=9), "from 0 to 5"),
        (column(length="0 m"), "greater than zero"),
        (column([]), "at least one piece"),
        (column([BAR, BAR | {"name": "other", "x": "30 mm", "y": "20 mm"}]), "not principal axes"),
    ],
)
def test_a_bad_column_is_refused(structure, message):
    with pytest.raises(InputError, match=message):
        solve(structure)


TEMPLATE = """
model = "buckling"
title = "A strut"
text = "A pinned {{ metal }} strut has {{ L | named }}, {{ d | named }}, {{ E | named }} and {{ Y | named }}."
piece = [{ name = "bar", diameter = "d" }]
member = [{ name = "AB", length = "L", E = "E", KEY }]
given = { metal = { material = "steel" }, L = "0.3..1.2 m by 0.1", d = "40 mm", E = "200 GPa", Y = "345 MPa" }
step = [{ let = ["A = pi * d^2 / 4", "P = FORMULA"] }]
part = [{ ask = "Find the load at which it fails.", answer = "P", check = "members.AB.capacity" }]
"""
EULER = "pi^2 * E * A * d^2 / (16 * L^2)"


def lengths(tmp_path, key, formula):
    (path := tmp_path / "strut.toml").write_text(TEMPLATE.replace("KEY", key).replace("FORMULA", formula))
    template = load_template(str(path))
    return [
        it.si for seed in range(20) for it in sample(template, str(seed), Request()).givens if it.name == "L"
    ]


def test_a_column_that_would_yield_is_issued_only_if_that_is_the_question(tmp_path):
    """The two loads are equal at a length of 0.756 m."""
    assert min(lengths(tmp_path, 'material = "metal"', EULER)) > 0.756
    either = lengths(tmp_path, 'yield_stress = "Y"', f"min({EULER}, Y * A)")
    assert min(either) < 0.756 < max(either)
    with pytest.raises(InputError, match="cannot tell whether it yields"):
        lengths(tmp_path, 'ends = "pinned-pinned"', EULER)


def test_the_key_uses_the_rounded_factor_and_the_exact_one_is_right_too(probgen):
    sizes = ("ends=fixed-pinned", "D=80 mm", "d=70 mm", "L=4 m", "E=200 GPa")
    shown = json.loads(probgen("show", "buckling/euler", "--json", *(f"--set={it}" for it in sizes)).stdout)
    rigidity = 200e6 * math.pi * (0.08**4 - 0.07**4) / 64
    assert "K = 0.7" in shown["text"]
    assert shown["parts"][1]["value"] == pytest.approx(math.pi**2 * rigidity / 2.8**2, rel=1e-8)
    assert shown["parts"][1]["value"] == pytest.approx(ROOT**2 * rigidity / 16, rel=0.003)


def test_solve_says_when_it_yields_first(probgen, tmp_path):
    (path := tmp_path / "column.json").write_text(json.dumps(column(braces_y=2, yield_stress="20 MPa")))
    printed = probgen("solve", path).stdout
    assert all(it in printed for it in ("93.268", "41.452 kN", "yields first, at 36 kN")), printed
