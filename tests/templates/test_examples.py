"""The catalogue's worked examples, each reproduced through `probgen show --set`.

In examples/*.toml, `answers` are by part and `results` by step. A number is a size unless it has a sign,
and is right to the figures shown.
"""

import json
import re
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from graders.marks import Rules, Verdict
from probgen.expressions.quantities import parse_unit
from probgen.problems.catalogue import template_ids
from probgen.problems.preview import one_variant

EXAMPLES = [
    example
    for path in sorted((Path(__file__).parent / "examples").glob("*.toml"))
    for example in tomllib.loads(path.read_text(encoding="utf-8"))["example"]
]


def assert_is(si, expected):
    if isinstance(si, str):
        assert si == expected
        return
    digits, _, unit = expected.partition(" ")
    value = si / parse_unit(unit).factor
    last_place = Decimal(digits).as_tuple().exponent
    # A whole number's zeros after its third figure may only hold places.
    if last_place == 0 and (padded := re.fullmatch(r"[-+]?\d{3,}?(0+)", digits)):
        last_place = len(padded[1])
    assert (value if digits[0] in "+-" else abs(value)) == pytest.approx(
        float(digits), abs=0.501 * 10**last_place
    )


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["template"])
def test_example(example, probgen):
    settings = [f"{name}={value}" for name, value in example["set"].items()]
    flags = [word for setting in settings for word in ("--set", setting)]
    result = probgen("show", example["template"], "--part", "all", "--json", *flags)
    assert result.exit_code == 0, result.stderr
    shown = json.loads(result.stdout)
    parts = {part["name"]: part for part in shown["parts"]}
    keys = {
        part.name: part.key
        for part in one_variant(example["template"], "1", None, settings, ["all"])[1].parts
    }
    assert example["answers"]
    for name, expected in example["answers"].items():
        part = parts[name]
        if part["kind"] == "formula":
            assert keys[name].mark(expected, Rules()).verdict == Verdict.RIGHT, part["value"]
        elif part["kind"] == "choice" or keys[name].multiple:
            assert_is(part["value"], expected)
        else:
            assert_is(part["value"] * parse_unit(part["unit"]).factor, expected)
    for name, expected in example.get("results", {}).items():
        assert_is(shown["results"][name]["si"], expected)


def test_every_scenario_has_an_example():
    assert {example["template"] for example in EXAMPLES} == set(template_ids())
