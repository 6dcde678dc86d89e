import json
from pathlib import Path

import pytest

import probgen

CASES = json.loads((Path(__file__).parents[2] / "cases" / "structures.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_gives_the_known_results(case):
    results = probgen.solve(case["structure"]).as_dict()
    for path, expected in case["expect"].items():
        table, name, kind = path.split(".")
        largest = max(abs(value) for other, value in case["expect"].items() if other.endswith(kind))
        assert results[table][name][kind] == pytest.approx(expected, abs=1e-6 * largest), path
