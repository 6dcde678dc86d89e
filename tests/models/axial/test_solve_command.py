import doctest
import json
import re
from pathlib import Path

import pytest

from probgen.cli.problems import solve as command
from probgen.models import structure_file
from tests.models.axial.test_cases import CASES

MANUAL = Path(__file__).parents[3] / "docs" / "structures.md"


def manual_block(language):
    return re.search(rf"```{language}\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)[1]


@pytest.fixture(autouse=True)
def rod(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rod.toml").write_text(manual_block("toml"), encoding="utf-8")


def solve_case(probgen, name, *options):
    Path("case.json").write_text(
        json.dumps(next(case for case in CASES if case["name"] == name)["structure"])
    )
    return probgen("solve", "case.json", *options).stdout


def test_prints_what_the_manual_shows(probgen):
    assert "$ probgen solve rod.toml\n" + probgen("solve", "rod.toml").stdout == manual_block("console")


def test_the_python_examples_run():
    for results in (doctest.testmod(structure_file), doctest.testfile(str(MANUAL), False, encoding="utf-8")):
        assert results.attempted and not results.failed


def test_the_example_in_the_help_solves(probgen):
    Path("help.toml").write_text(command.help.partition("holds:")[2])
    assert "132.63" in probgen("solve", "help.toml").stdout


def test_json_is_in_si_and_a_spring_has_no_stress(probgen):
    results = json.loads(solve_case(probgen, "hinged-bar-springs", "--json"))
    assert results["members"]["k1"] == pytest.approx({"force": 130.9091, "elongation": 0.01309091})


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("hinged-bar-wires", ["Member Force (lb) Stress (psi) Elongation (in)", "D 340 12500 0.015"]),
        ("three-pillars", ["aluminium (each of 2) -60.976 -60.976 -0.12195"]),
        ("three-rods-steel-carries-all", ["copper (each of 2) 0 0 6"]),
        ("own-weight", ["bar 7.7 7.7 0 15.4 7.7"]),
        ("rail-gap-stays-open", ["The gap on the +x side of B is open, with 1.2 mm left."]),
    ],
)
def test_the_table_is_in_the_units_of_the_file(probgen, name, lines):
    assert set(lines) <= {" ".join(line.split()) for line in solve_case(probgen, name).splitlines()}


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('"2.4 m"', '"-2.4 m"', "rod.toml: member 'lower': length: must be greater than zero"),
        ('from = "B"', 'from = "D"', "rod.toml: member 'lower': free to move"),
        ("[[load]]", "[load]", "rod.toml: load: should be a list of tables"),
    ],
)
def test_bad_input_exits_with_one_message(probgen, right, wrong, message):
    Path("rod.toml").write_text(manual_block("toml").replace(right, wrong))
    result = probgen("solve", "rod.toml", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith(f"Error: {message}")
