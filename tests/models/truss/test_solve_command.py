"""`probgen solve` on trusses and on structures that yield: results, text, worked solutions and refusals."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings

import probgen as api
from probgen.graphics.placement import faults
from probgen.models.structure_file import read_and_solve
from probgen.notation.plain import write_math
from probgen.problems.worked_structure import worked_structure
from tests.models.test_plasticity import fixed_bar, short_of_collapse, yielding
from tests.models.truss.random_trusses import as_file, trusses

ROOT = Path(__file__).parents[3]
CASES = {
    case["name"]: case
    for case in json.loads((ROOT / "tests/cases/course_structures.json").read_text(encoding="utf-8"))
    if case["structure"].get("model", "axial") in ("axial", "truss")
}
MANUAL = (ROOT / "docs/structures.md").read_text(encoding="utf-8")


def manual_example(name):
    """The file that the manual saves under this name, and the text that it shows for that."""
    file = re.search(rf"`{name}`:\s+```toml\n(.*?)```", MANUAL, re.DOTALL)[1]
    return file, re.search(rf"\$ probgen solve {name}\n(.*?)```", MANUAL, re.DOTALL)[1]


def worked(structure):
    return worked_structure(*read_and_solve(structure), Path("structure.toml"))


def result_of(problem, name):
    return write_math(next(step for step in problem.solution if step.result == name).sides[-1])


@pytest.mark.parametrize("name", CASES)
def test_a_known_case_gets_its_results_a_table_and_a_pdf(name, probgen, tmp_path):
    case, path, pdf = CASES[name], tmp_path / "case.json", tmp_path / "case.pdf"
    path.write_text(json.dumps(case["structure"]))
    results = json.loads(probgen("solve", path, "--json").stdout)
    for key, expected in case["expect"].items():
        table, target, kind = key.split(".")
        largest = max(abs(value) for other, value in case["expect"].items() if other.endswith(kind))
        assert results[table][target][kind] == pytest.approx(expected, abs=1e-6 * largest), key
    run = probgen("solve", path, "--pdf", pdf)
    assert (run.exit_code, run.stderr) == (0, "")
    assert all(re.search(rf"^{member} +-?\d", run.stdout, re.MULTILINE) for member in results["members"])
    assert pdf.read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("name", ["bracket.toml", "yielding.toml"])
def test_prints_what_the_manual_shows(name, probgen, tmp_path):
    file, shown = manual_example(name)
    (tmp_path / name).write_text(file, encoding="utf-8")
    assert probgen("solve", tmp_path / name).stdout == shown


def bracket(**changes):
    return tomllib.loads(manual_example("bracket.toml")[0]) | changes


def test_a_determinate_truss_is_worked_by_joints_and_unit_loads():
    problem = worked(bracket())
    assert {"Joint C", "Vertical displacement of C"} <= {step.heading for step in problem.solution}
    assert [result_of(problem, name) for name in ("N_tie", "v_C")] == ["50 kN", "−4.139 mm"]


def test_a_redundant_truss_is_worked_by_the_force_method():
    problem = worked(CASES["heated-truss-1"]["structure"])
    assert {"The released truss", "Compatibility"} <= {step.heading for step in problem.solution}
    assert result_of(problem, "N_BD") == "−6.959 kN"


def test_yielding_is_worked_stage_by_stage():
    problem = worked(fixed_bar([1.8, 0]))
    assert {"Stage 1", "Stage 2"} <= {step.heading for step in problem.solution}
    found = [result_of(problem, name) for name in ("lambda_1", "sigma_AB_end", "R_A_end")]
    assert found == ["1.25", "−110 MPa", "44 kN"]


def test_yielding_up_to_a_wall_is_worked():
    assert result_of(worked(fixed_bar([1.5, 0], {"gap": "2 mm"})), "u_B_end") == "2.2 mm"


@settings(max_examples=30)
@given(trusses() | trusses(determinate=True) | yielding(trusses()))
def test_any_small_truss_is_worked_and_drawn_without_overlaps(truss):
    """Each step is confirmed against the solver as it is written."""
    problem = worked(as_file(short_of_collapse(truss)[0]))
    assert problem.notices == ()
    for figure in (problem.figure, *(step.figure for step in problem.solution if step.figure)):
        assert faults(figure) == []


def frame(joints, members, supports):
    return {
        "model": "truss",
        "joints": {name: [f"{x} m", f"{y} m"] for name, (x, y) in joints.items()},
        "member": [
            {"name": it, "from": it[0], "to": it[1], "stiffness": "1 kN/mm"} for it in members.split()
        ],
        "support": [{"node": node, "holds": holds} for node, holds in supports.items()],
    }


SQUARE = {"A": (0, 0), "B": (2, 0), "C": (2, 2), "D": (0, 2)}
TRIANGLE = {"A": (0, 0), "B": (2, 0), "C": (1, 2)}


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (
            frame(SQUARE, "AB BC CD AD", {"A": "xy", "B": "y"}),
            "joints 'C' (along x), 'D' (along x) can move while no member changes its length. Its 4",
        ),
        (frame(TRIANGLE, "AB BC AC", {"A": "xy"}), "joints 'B' (along y), 'C' can move"),
        (
            frame(TRIANGLE, "AB BC AC", dict.fromkeys("ABC", "y")),
            "'A' (along x), 'B' (along x), 'C' (along x)",
        ),
        (
            frame(TRIANGLE, "AB BC AC", {"A": "xy", "B": "x"}),
            "reactions that are all parallel or meet at one",
        ),
        (
            frame({"A": (0, 0), "B": (0.1, 0.3), "C": (0.7, 2.1)}, "AB BC", {"A": "xy", "C": "xy"}),
            "joint 'B' can",
        ),
        (frame(TRIANGLE, "AB BC AX", {"A": "xy"}), "member 'AX': to: there is no joint 'X'"),
        (frame(SQUARE, "AB BC AC", {"A": "xy", "B": "y"}), "joints: D: no member ends at this joint"),
        (frame(TRIANGLE | {"C": (2, 0)}, "AB BC AC", {"A": "xy"}), "member 'BC': has no length"),
        (frame(TRIANGLE, "AB BC AC", {"A": "z"}), "holds: "),
        (frame(TRIANGLE, "AB BC AC", {}) | {"joints": {"A": "1 m"}}, "joints: A: should be a pair [x, y]"),
        (frame(TRIANGLE, "AB BC AC", {}) | {"load": [{"node": "C"}]}, "load at 'C': needs x or y"),
    ],
)
def test_what_is_refused(structure, message):
    with pytest.raises(api.InputError, match=re.escape(message)):
        api.solve(structure)


def test_a_truss_that_is_nearly_a_mechanism_gets_a_warning(probgen, tmp_path):
    structure = frame({"A": (0, 0), "B": (1, 0.001), "C": (2, 0)}, "AB BC", {"A": "xy", "C": "xy"})
    (tmp_path / "flat.json").write_text(json.dumps(structure | {"load": [{"node": "B", "y": "-1 kN"}]}))
    assert "nearly a mechanism" in probgen("solve", tmp_path / "flat.json").stdout


@pytest.mark.parametrize("names", [("X", "Y", "1"), ("left \\ {{x}}", "#$", "é_3")])
def test_any_names_can_be_worked(names):
    structure = CASES["yielded-truss-1"]["structure"]
    members = [member | {"name": name} for member, name in zip(structure["member"], names, strict=True)]
    assert result_of(worked(structure | {"member": members}), "v_D_end") == "−1.611 mm"
