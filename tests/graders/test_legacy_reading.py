"""Each row has a text, a unit and a key, and then the verdict and credit that commit 189d306 gave."""

import json
from pathlib import Path

import pytest

from graders.kinds import NumberKey
from graders.marks import Rules

ROWS = json.loads((Path(__file__).parents[1] / "cases" / "legacy_verdicts.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("typed", "unit", "value", "verdict", "credit"), ROWS)
def test_the_legacy_policy_gives_the_marks_that_were_released(typed, unit, value, verdict, credit):
    key = NumberKey(value, unit, True, 100, multiple=unit == "P")
    mark = key.mark(typed, Rules(policy="legacy", wrong_sign=0.5, power_of_ten=0.25))
    assert (mark.verdict, mark.credit) == (verdict, credit)
