import json
from pathlib import Path

import pytest

from probgen import read_answer

CASES = json.loads((Path(__file__).parents[1] / "cases" / "typed_answers.json").read_text(encoding="utf-8"))
GIVEN_TO_SIX_PLACES = {"horsepower"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["form"])
def test_each_case_reads_as_listed(case):
    reading = read_answer(case["typed"], case["unit"])
    assert reading.status == case["status"]
    value = round(reading.value, 6) if case["form"] in GIVEN_TO_SIX_PLACES else reading.value
    assert value == (pytest.approx(case["value"], rel=1e-9, abs=0) if "value" in case else None)
    if "readings" in case:
        assert reading.readings == pytest.approx(case["readings"], rel=1e-9, abs=0)
