"""Steps that nobody wrote. Their equations and results are verified against the solver as they are made."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from pypdf import PdfReader

from probgen.models.structure_file import read_and_solve
from probgen.notation.plain import write_text
from probgen.problems.format.loading import load_template
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request
from probgen.problems.worked_structure import worked_structure
from tests.models.axial.invariants import as_us_file
from tests.models.axial.random_structures import structures

CASES = json.loads((Path(__file__).parents[1] / "cases" / "structures.json").read_text(encoding="utf-8"))
STAGES = ["Equilibrium", "Force and deformation", "Compatibility", "Results"]
STEPLESS = """
title = "Rod and wall"
text = "A rod is pulled by {{ P }} at B. Its end C is {{ g }} from a wall."
[given]
L = "0.5..1.5 m by 0.1"
d = "12..20 mm by 1"
P = "10..30 kN by 1"
g = "0.1..0.9 mm by 0.1"
E = "200 GPa"
[[member]]
for = "i in 1..2"
name = "{i:A}{i+1:A}"
from = "{i:A}"
to = "{i+1:A}"
length = "L"
diameter = "d"
E = "E"
[[support]]
node = "A"
[[support]]
node = "C"
gap = "g"
[[load]]
node = "B"
force = "P"
[[part]]
ask = "Find the stress in AB."
answer = "members.AB.stress"
[[part]]
name = "share"
ask = "What share of the load does the wall take?"
answer = "-supports.C.reaction / P"
"""


def worked(data):
    return worked_structure(*read_and_solve(data), Path("structure.toml"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_every_case_is_worked_to_its_results(case):
    problem = worked(case["structure"])
    assert [step.heading for step in problem.solution if step.heading in STAGES] == STAGES
    results = {result.name: result.si for result in problem.results}
    reactions = {
        path.split(".")[1]: value for path, value in case["expect"].items() if path.endswith("reaction")
    }
    largest = max(map(abs, reactions.values()), default=0)
    for node, reaction in reactions.items():
        assert results[f"R_{node}"] == pytest.approx(reaction, abs=1e-5 * largest + 1e-6)


@settings(max_examples=60)
@given(structures())
def test_any_structure_is_worked(structure):
    # Each member points along +x, as in a real structure.
    members = [
        replace(it, start=min(it.start, it.end), end=max(it.start, it.end)) for it in structure.members
    ]
    structure = replace(structure, members=tuple(members))
    headings = [step.heading for step in worked(as_us_file(structure)).solution]
    assert set(STAGES) <= set(headings)


def test_no_change_of_temperature_needs_no_alpha():
    spring = {"name": "S", "from": "A", "to": "B", "stiffness": "1 kN/mm", "temperature_change": "0 degC"}
    problem = worked(
        {"member": [spring], "support": [{"node": "A"}], "load": [{"node": "B", "force": "2 kN"}]}
    )
    assert {result.name: result.si for result in problem.results}["u_B"] == pytest.approx(0.002)


def test_odd_names_stay_text(tmp_path, probgen):
    name = "rod {{ 7 }} $x$ {i} #1"
    member = {"name": name, "from": "top end", "to": "B", "length": "1 m", "E": "200 GPa", "area": "50 mm^2"}
    data = {"member": [member], "support": [{"node": "top end"}], "load": [{"node": "B", "force": "-5 kN"}]}
    assert name in " ".join(map(write_text, worked(data).statement))
    (tmp_path / "rod.json").write_text(json.dumps(data), encoding="utf-8")
    assert probgen("solve", tmp_path / "rod.json", "--pdf", tmp_path / "rod.pdf").exit_code == 0
    assert "Compatibility" in "".join(page.extract_text() for page in PdfReader(tmp_path / "rod.pdf").pages)


def test_a_structure_that_cannot_be_drawn_is_worked_without_figures(tmp_path, probgen):
    ring = [
        {"name": ends, "from": ends[0], "to": ends[1], "stiffness": "1 kN/mm"} for ends in ("AB", "BC", "CA")
    ]
    data = {"member": ring, "support": [{"node": "A"}], "load": [{"node": "C", "force": "9 kN"}]}
    (tmp_path / "ring.json").write_text(json.dumps(data), encoding="utf-8")
    result = probgen("solve", tmp_path / "ring.json", "--json", "--pdf", tmp_path / "ring.pdf")
    assert "no figures" in result.stderr
    # One spring beside two in line is 1.5 kN/mm.
    assert json.loads(result.stdout)["nodes"]["C"]["displacement"] == pytest.approx(0.006)
    assert "Compatibility" in "".join(page.extract_text() for page in PdfReader(tmp_path / "ring.pdf").pages)


def test_derived_steps_use_no_size_that_the_page_lacks(tmp_path, probgen):
    path = tmp_path / "wall.toml"
    path.write_text(STEPLESS.replace('E = "E"', 'E = "70 GPa"'), encoding="utf-8")
    result = probgen("show", path)
    assert result.exit_code == 2
    assert "E: a student would never see 70 GPa" in result.stderr


@pytest.mark.parametrize(
    ("old", "new", "label"),
    [
        ('force = "P"', 'force = "-2 * P"', "load of 24 kN acts to the left"),
        ('length = "L"', 'length = "L + 2 * L"', "length 2.4 m"),
        ('E = "E"', 'E = "E / 3"', "E = 66.667 GPa"),
        ('E = "E"', 'E = "E"\nalpha = "a"\ntemperature_change = "-dT"', "ΔT = −15 °C"),
    ],
)
def test_a_size_that_is_a_formula_is_labelled_with_its_value(tmp_path, old, new, label):
    fixed = {"P": "12 kN", "L": "0.8 m"}
    text = STEPLESS.replace("[given]", '[given]\na = "12e-6 /degC"\ndT = "15 degC"').replace(old, new)
    (tmp_path / "wall.toml").write_text(text, encoding="utf-8")
    problem = sample(load_template(str(tmp_path / "wall.toml")), "1", Request(fixed=fixed))
    assert label in problem.figure.description


def test_a_formula_whose_label_is_taken_away_is_warned_of(tmp_path, probgen):
    path, doubled = tmp_path / "wall.toml", STEPLESS.replace('force = "P"', 'force = "2 * P"')
    path.write_text(doubled + '[labels]\n"load.B" = ""', encoding="utf-8")
    warning = "load 1: force: the figure does not show that this is 2 * P"
    assert warning in probgen("check", path, "--variants", 2).stdout
    path.write_text(doubled, encoding="utf-8")
    # Its gap stays open in one variant, which has a warning of its own.
    assert probgen("check", path, "--variants", 2).stdout.count("warning") == 1
    assert "the figure does not show" not in probgen("check", path, "--variants", 2).stdout


def test_a_template_needs_no_steps(tmp_path, probgen):
    path = tmp_path / "wall.toml"
    path.write_text(STEPLESS, encoding="utf-8")
    closed = set()
    for seed in range(12):
        shown = json.loads(probgen("show", path, "--seed", seed, "--json").stdout)
        length, diameter, load, gap, modulus = (shown["givens"][name]["si"] for name in "LdPgE")
        area = math.pi * diameter**2 / 4
        wall = max(load - gap * modulus * area / length, 0) / 2
        assert [part["value"] for part in shown["parts"]] == pytest.approx(
            [(load - wall) / area / 1e6, wall / load]
        )
        assert set(STAGES) <= {step["heading"] for step in shown["solution"]}
        closed.add(wall > 0)
    assert closed == {True, False}
    assert probgen("check", path, "--variants", 10).exit_code == 0


def test_an_empty_force_is_named(tmp_path, probgen):
    (tmp_path / "wall.toml").write_text(STEPLESS.replace('force = "P"', 'force = ""'), encoding="utf-8")
    assert "load 1: force: should not be empty" in probgen("show", tmp_path / "wall.toml").stderr
