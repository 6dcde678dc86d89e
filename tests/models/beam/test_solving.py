"""`probgen solve` for beams: known results, its text, its worked solution and what it refuses."""

import json
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from pypdf import PdfReader

from probgen import InputError, solve
from probgen.graphics.placement import faults
from probgen.graphics.shapes import Label
from probgen.graphics.text import plain
from probgen.models.structure_file import read_and_solve
from probgen.problems.worked_structure import worked_structure
from tests.models.beam.random_beams import beam, beams

COURSE = json.loads(
    (Path(__file__).parents[2] / "cases" / "course_structures.json").read_text(encoding="utf-8")
)
CASES = [case for case in COURSE if case["structure"].get("model") == "beam"]
SPAN = {"A": 0, "B": 2, "C": 6}
SIMPLE = beam(SPAN, {"A": "pin", "C": "roller"}, [("B", "force", -24)], {"AB": (-10, -10), "BC": (-10, -10)})


def saved(data, folder):
    (folder / "beam.json").write_text(json.dumps(data), encoding="utf-8")
    return folder / "beam.json"


def worked(data):
    return worked_structure(*read_and_solve(data), Path("beam"))


def figures(problem):
    return [problem.figure, *(step.figure for step in problem.solution if step.figure)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_known_case_is_solved_and_worked(case, probgen, tmp_path):
    results = json.loads(probgen("solve", saved(case["structure"], tmp_path), "--json").stdout)
    for path, expected in case["expect"].items():
        table, name, kind = path.split(".")
        largest = max(abs(value) for other, value in case["expect"].items() if other.endswith(kind))
        assert results[table][name][kind] == pytest.approx(expected, abs=1e-6 * largest), path
    problem = worked(case["structure"])
    assert not problem.notices
    assert [fault for figure in figures(problem) for fault in faults(figure)] == []
    reactions = sum(1 + (it["kind"] == "fixed") for it in case["structure"]["support"])
    is_indeterminate = reactions > 2 + len(case["structure"].get("hinges", ()))
    assert any("ompatibility" in step.heading for step in problem.solution) == is_indeterminate


def test_the_pdf_works_the_problem_in_order(probgen, tmp_path):
    assert probgen("solve", saved(SIMPLE, tmp_path), "--pdf", tmp_path / "beam.pdf").exit_code == 0
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "beam.pdf").pages)
    headings = [
        "Free body",
        "Equilibrium",
        "Shear force",
        "Bending moment",
        "Slopes and deflections",
        "Diagrams",
    ]
    assert sorted(headings, key=text.index) == headings


def test_the_diagrams_label_their_peaks_and_zeros():
    """A propped cantilever: 5wL/8, wL²/8, 9wL²/128 at 5L/8, no moment at L/4, and wL⁴/184.6EI at 0.5785L."""
    data = beam({"A": 0, "B": 5}, {"A": "fixed", "B": "roller"}, spread={"AB": (-12, -12)})
    labels = {plain(it.caption) for it in figures(worked(data))[-1].shapes if isinstance(it, Label)}
    assert {"37.5 kN", "37.5 kN·m", "22.5 kN", "37.5", "−22.5", "−37.5", "21.09"} <= labels
    assert {"x = 3.125 m", "x = 1.25 m", "−4.062 at 2.892 m"} <= labels


@given(beams())
@settings(max_examples=40)
def test_the_steps_of_any_beam_agree_with_the_solver(data):
    """Writing the solution confirms each of its steps against the solver."""
    problem, reactions = worked(data), solve(data).reactions
    found = {value.name: value.si for value in problem.results}
    assert {node: found[f"R_{node}"] for node in reactions} == pytest.approx(reactions, abs=1e-5)
    assert not problem.notices


def test_the_text_gives_each_peak_with_its_place(probgen, tmp_path):
    lines = [" ".join(line.split()) for line in probgen("solve", saved(SIMPLE, tmp_path)).stdout.splitlines()]
    assert lines[0] == "Member Shear (kN) Moment (kN·m) at x (m) Deflection (mm) at x (m)"
    assert lines[2].startswith("BC -38 72.2 2.2 ")
    assert lines[5].startswith("A 0 46 0 ")


def test_a_member_may_pass_several_nodes():
    """A triangular load of 27 kN in all: the greatest moment is wL²/9√3."""
    data = beam(SPAN, {"A": "pin", "C": "roller"}, rigidity=())
    data["member"] = [{"name": "beam", "from": "A", "to": "C", "distributed": ["0 kN/m", "-9 kN/m"]}]
    found = solve(data).as_dict()
    assert found["members"]["beam"] == pytest.approx({"shear": -18e3, "moment": 36e3 / 3**0.5})
    assert found["nodes"]["B"] == {}
    assert not worked(data).notices


def test_a_hinge_has_two_slopes():
    """The load on the hinge bends the cantilever alone: PL²/2EI and PL³/3EI, with EI = 10⁴ kN·m²."""
    data = beam(SPAN, {"A": "fixed", "C": "roller"}, [("B", "force", -30)], hinges="B")
    expected = {"deflection": -0.008, "slope_left": -0.006, "slope_right": 0.002}
    assert solve(data).as_dict()["nodes"]["B"] == pytest.approx(expected)


def test_odd_names_stay_text_in_the_solution():
    names = {"left $end": 0, "{{ 1 }}": 3}
    problem = worked(beam(names, {"left $end": "fixed"}, [("{{ 1 }}", "force", -5)]))
    assert "left $end" in problem.figure.description or any(
        plain(it.caption) == "left $end" for it in problem.figure.shapes if isinstance(it, Label)
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (beam(SPAN, {}), "from 'A' to 'C' can move freely"),
        (beam(SPAN, {"B": "pin"}), "from 'A' to 'C' can turn freely about 'B'"),
        (
            beam(SPAN, {"A": "fixed"}, hinges="B"),
            "from 'B' to 'C' can move without bending, by folding at the hinge 'B'",
        ),
        (beam(SPAN, {"A": "pin", "C": "pin"}, hinges="B"), "from 'A' to 'C' can move without bending"),
        (beam(SPAN, {"A": "fixed"}, hinges="C"), "'C' is an end of the beam"),
        (beam(SPAN, {"A": "fixed"}, hinges="X"), "hinges: there is no node 'X'"),
        (beam(SPAN, {"A": "pin", "B": "fixed"}, hinges="B"), "a hinge cannot be fixed"),
        (
            beam(SPAN, {"A": "fixed", "C": "pin"}, [("B", "moment", 1)], hinges="B"),
            "a hinge cannot take a couple",
        ),
        (beam(SPAN, {"A": "fixed", "C": "spring"}), "support at 'C': 'stiffness' is missing"),
        (beam(SPAN, {"A": {"kind": "fixed", "stiffness": "1 kN/m"}}), "only a spring has one"),
        (
            beam(SPAN, {"A": {"kind": "fixed", "movement": "1 mm"}}, rigidity=()),
            "member 'AB': 'E' is missing",
        ),
        (
            beam(SPAN, {"A": "fixed"}, rigidity=("200 GPa", "0 mm^4")),
            "member 'AB': I: must be greater than zero",
        ),
        (beam(SPAN | {"C": 2}, {"A": "fixed"}), "'B' and 'C' are at the same place"),
        (beam(SPAN | {"B": 7}, {"A": "fixed"}), "member 'BC': overlaps member 'AB'"),
        (SIMPLE | {"member": SIMPLE["member"][:1]}, "no member joins 'B' to 'C'"),
        (SIMPLE | {"load": [{"node": "B"}]}, "give its force, its moment, or both"),
        (SIMPLE | {"load": [{"node": "Z", "force": "1 kN"}]}, "there is no node 'Z'"),
    ],
)
def test_what_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        solve(data)


def test_the_largest_beam_that_can_be_drawn_is_worked_by_the_force_method():
    nodes = dict(zip("ABCDEFGHI", range(0, 18, 2), strict=True))
    loads = [(node, key, -7) for node in nodes for key in ("force", "moment")]
    spread = {start + end: (-3, -8) for start, end in pairwise(nodes)}
    problem = worked(beam(nodes, {"A": "fixed", "I": "fixed"}, loads, spread))
    assert "Compatibility" in [step.heading for step in problem.solution]
