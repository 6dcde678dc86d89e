"""`probgen solve` for shafts: known results, its text, its worked solution and what it refuses."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from pypdf import PdfReader

from probgen import InputError, solve
from probgen.graphics.placement import faults
from probgen.models.structure_file import read_and_solve
from probgen.problems.worked_structure import worked_structure
from tests.models.torsion.random_shafts import member, shafts, trains

COURSE = json.loads(
    (Path(__file__).parents[2] / "cases" / "course_structures.json").read_text(encoding="utf-8")
)
CASES = [case for case in COURSE if case["structure"].get("model") == "torsion"]
AB, CD = member("AB", "A", "B", 20), member("CD", "C", "D", 30, 900)
GEARED = shafts([AB, CD], "D", {"A": 50}, [{"B": 40, "C": 100}])


def saved(data, folder):
    (folder / "shaft.json").write_text(json.dumps(data), encoding="utf-8")
    return folder / "shaft.json"


def worked(data):
    return worked_structure(*read_and_solve(data), Path("shaft"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_known_case_is_solved_and_worked(case, probgen, tmp_path):
    result = probgen("solve", saved(case["structure"], tmp_path), "--json", "--pdf", tmp_path / "shaft.pdf")
    assert (result.exit_code, "no figures" in result.stderr) == (0, False)
    results = json.loads(result.stdout)
    for path, expected in case["expect"].items():
        table, name, kind = path.split(".")
        assert results[table][name][kind] == pytest.approx(expected, rel=1e-6), path
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "shaft.pdf").pages)
    assert all(heading in text for heading in ("Equilibrium", "Stresses", "Rotations", "Diagrams"))
    assert ("Compatibility" in text) == (len(case["structure"]["support"]) > 1)


def test_the_text_has_both_angles_and_the_force_on_the_teeth(probgen, tmp_path):
    """The teeth carry 50 N·m over 40 mm, and A turns by 3.901°."""
    lines = [" ".join(line.split()) for line in probgen("solve", saved(GEARED, tmp_path)).stdout.splitlines()]
    assert lines[0] == "Member Torque (N·m) Shear stress (MPa) Twist (rad) Twist (°)"
    assert lines[2].startswith("CD 125 23.579 ")
    assert lines[5].startswith("A 0.06808") and " 3.90" in lines[5]
    assert "The force between the teeth of B and C is 1.25 kN." in lines


def test_a_file_in_us_units_is_answered_in_them(probgen, tmp_path):
    sizes = {"length": "40 in", "G": "11200 ksi", "diameter": "2 in"}
    data = shafts([AB | sizes], "A", {}) | {"load": [{"node": "B", "torque": "16000 lb*in"}]}
    text = " ".join(probgen("solve", saved(data, tmp_path)).stdout.split())
    assert "Torque (lb·in) Shear stress (psi)" in text and "AB 16000 10186 " in text


def test_an_idler_keeps_the_ratio_and_restores_the_sense():
    data = shafts([AB, CD], "D", {"A": 50}, [{"B": 40, "idler": 25}, {"idler": 25, "C": 100}])
    assert solve(data).reactions["D"] == pytest.approx(-125)
    assert not worked(data).notices


def test_two_pairs_of_gears_with_different_ratios_hold_each_other():
    """Moments on the two shafts: 50 + 0.04 F + 0.06 H = 0, and 0.1 F + 0.08 H = 0."""
    data = shafts([AB, CD], "", {"A": 50}, [{"A": 40, "C": 100}, {"B": 60, "D": 80}])
    assert list(solve(data).tooth_forces.values()) == pytest.approx([10000 / 7, -12500 / 7])
    assert "no figures" in worked(data).notices[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (shafts([AB], "", {"A": 5, "B": -5}), "nodes 'A', 'B', with member 'AB', can turn freely"),
        (shafts([AB, CD], "A", {"B": 5}), "^nodes 'C', 'D', with member 'CD', can turn freely"),
        (GEARED | {"support": []}, "with members 'AB', 'CD', can turn"),
        (GEARED | {"support": [{"node": "B"}, {"node": "C"}]}, "gears 1: .* fix how 'B' and 'C' turn"),
        (shafts([AB], "A", {}, [{"A": 10, "B": 20}]), "gears 1: nodes: 'A' and 'B' are on the same shaft"),
        (shafts([AB, CD], "A", {}, [{"B": 10}]), "gears 1: nodes: should give the radii of two gears"),
        (shafts([AB, CD], "AD", {}, [{"B": 10, "c": 20}]), "no member ends at 'c'"),
        (shafts([AB, CD], "A", {}, [{"B": 0, "C": 20}]), "gears 1: B: must be greater than zero"),
        (shafts([AB, CD], "A", {}, [{"B": 0.04, "C": 100}]), "Check their units"),
        (shafts([member("AB", "A", "B", 20, bore=20)], "A", {}), "inner_diameter: must be less"),
        (shafts([member("AB", "A", "B", -20)], "A", {}), "member 'AB': diameter: must be greater"),
        (shafts([member("AB", "A", "A")], "A", {}), "same node"),
        (shafts([AB, AB], "A", {}), "name: is used twice"),
        (shafts([AB], "AA", {}), "supported twice"),
        (shafts([AB], "A", {"Z": 1}), "there is no node 'Z'"),
        (shafts([], "", {}), "at least one member"),
        (GEARED | {"load": [{"node": "A", "torque": "5 kN"}]}, "is a force, but a torque"),
    ],
)
def test_bad_shafts_are_refused_with_the_place_and_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        solve(data)


@settings(max_examples=40)
@given(trains())
def test_any_train_has_a_worked_solution_that_reaches_the_solvers_torques(data):
    if len(data["member"]) <= 12:
        found = {value.name: value.si for value in worked(data).results}
        for name, result in solve(data).members.items():
            assert found[f"T_{name}"] == pytest.approx(result.torque, abs=1e-6)


@settings(max_examples=25)
@given(trains(with_loops=False))
def test_no_label_of_any_figure_touches_anything(data):
    if len(data["member"]) <= 12:
        problem = worked(data)
        assert not problem.notices
        for figure in filter(None, [problem.figure, *(step.figure for step in problem.solution)]):
            assert [fault for fault in faults(figure) if "too large" not in fault] == []


@pytest.mark.parametrize("names", [("1", "1", "2"), ("main shaft", "left end", "$x_#")])
def test_any_names_can_be_worked(names):
    problem = worked(shafts([member(*names)], [names[1]], {names[2]: 100}))
    assert not problem.notices and not problem.figure.is_blank
