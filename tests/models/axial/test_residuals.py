from dataclasses import replace

import pytest

from probgen.common.errors import CheckError
from probgen.models.axial.residuals import check_residuals
from probgen.models.axial.solver import solve_structure
from probgen.models.axial.structure import Load, Member, RigidBar, Structure, Support

ROD = Member("rod", "G", "B", 2.0, 200e9, diameter=(0.02, 0.01), unit_weight=77e3)
WIRE = Member("wire", "G", "C", 1.0, 70e9, area=(1e-5, 1e-5), alpha=23e-6, temperature_change=30.0)
BAR = RigidBar((("A", 0.0), ("B", 1.0), ("C", 2.0), ("D", 3.0)))
STRUCTURE = Structure(
    (ROD, WIRE), (Support("G"), Support("A"), Support("D", gap=1e-3)), (Load("D", 9e3),), (BAR,)
)
SOLUTION = solve_structure(STRUCTURE)
NUDGE = 1 + 1e-5


def test_a_true_solution_passes():
    assert check_residuals(STRUCTURE, SOLUTION) is None


@pytest.mark.parametrize("name", ["rod", "wire"])
@pytest.mark.parametrize("field", ["force", "stress", "elongation", "start_force", "end_force"])
@pytest.mark.parametrize("factor", [NUDGE, 1 / NUDGE, -1, float("nan")])
def test_any_wrong_result_of_a_member_fails(name, field, factor):
    result = SOLUTION.members[name]
    wrong = replace(result, **{field: getattr(result, field) * factor})
    with pytest.raises(CheckError, match=f"member '{name}'"):
        check_residuals(STRUCTURE, replace(SOLUTION, members={**SOLUTION.members, name: wrong}))


@pytest.mark.parametrize(
    ("table", "node"),
    [*(("displacements", node) for node in "BCD"), *(("reactions", node) for node in "GAD")],
)
def test_any_wrong_result_of_a_node_fails(table, node):
    values = getattr(SOLUTION, table)
    with pytest.raises(CheckError):
        check_residuals(STRUCTURE, replace(SOLUTION, **{table: {**values, node: values[node] * NUDGE}}))


def test_a_wall_that_pulls_fails():
    pulled = replace(STRUCTURE, loads=(Load("D", -9e3),))
    glued = solve_structure(replace(pulled, supports=(*pulled.supports[:2], Support("D", 1e-3))))
    with pytest.raises(CheckError, match="support at 'D'"):
        check_residuals(pulled, replace(glued, gaps=SOLUTION.gaps))
