"""Answers that take no work earn little on any built-in: all zeros, all alike, or copied from the givens."""

import math
from functools import cache
from itertools import combinations

import pytest

from graders.kinds import NumberKey
from graders.marks import Rules
from probgen.problems.catalogue import template_ids
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request

every_scenario = pytest.mark.parametrize("scenario", template_ids())
# With its gap open, the support at A does take the whole load.
NATURAL = {("fixed-end-bar/gap", "closes=no", "first_reaction", "P")}


@cache
def variants(scenario):
    """Four variants for each value of each choice, so that a rare case such as an open gap is among them."""
    template = load_template(scenario)
    cases = dict.fromkeys(item for choices in template.combinations for item in choices.items())
    return {
        f"{name}={value}": [
            sample(template, f"{name}{value}{seed}", Request(("si", "us")[seed % 2], {name: str(value)}))
            for seed in range(4)
        ]
        for name, value in cases
    }


def earned_by_zeros(problem):
    count = len(problem.parts)
    marks = mark_problem(problem, ["0"] * count, [Rules()] * count)
    weights = [part.weight for part in problem.parts]
    return sum(mark.credit * weight for mark, weight in zip(marks, weights, strict=True)) / sum(weights)


@every_scenario
def test_zeros_earn_a_fifth_at_most(scenario):
    for case, problems in variants(scenario).items():
        assert max(map(earned_by_zeros, problems)) <= 0.2 + 1e-9, case


@pytest.mark.parametrize(
    "scenario", [it for it in template_ids() if "closes" in load_template(it).file.choice]
)
@pytest.mark.parametrize("every_part", [False, True])
def test_nothing_that_is_asked_shows_whether_the_gap_closes(scenario, every_part):
    template = load_template(scenario)
    for choices in template.combinations:
        if choices["closes"] == "no":
            stays_open, closes = (template.plan({**choices, "closes": it}, "si") for it in ("no", "yes"))
            assert [(it.name, it.weight, it.sign, it.when) for it in stays_open.parts] == [
                (it.name, it.weight, it.sign, None) for it in closes.parts
            ]
    texts = [template.file.text, *(part.ask for part in template.file.part)]
    assert not any("closes ==" in text or "closes !=" in text for text in texts)
    problem = sample(template, "1", Request(fixed={"closes": "no"}, every_part=every_part))
    assert 0 < earned_by_zeros(problem) <= 0.2 + 1e-9


def equal_pairs(problem):
    """The parts whose key has the size of another part's key, or of a given."""
    numeric = [part for part in problem.parts if isinstance(part.key, NumberKey) and part.key.value]
    keys = [(part.name, abs(part.key.value * part.si_per_unit)) for part in numeric]
    givens = [(given.name, abs(given.si)) for given in problem.givens if not isinstance(given.si, str)]
    pairs = [*combinations(keys, 2), *((key, given) for key in keys for given in givens)]
    return {(one, other) for (one, a), (other, b) in pairs if math.isclose(a, b, rel_tol=1e-5)}


@every_scenario
def test_no_key_always_equals_another_key_or_a_given(scenario):
    always = {
        (scenario, case, *pair)
        for case, problems in variants(scenario).items()
        for pair in set.intersection(*map(equal_pairs, problems))
    }
    assert always == {each for each in NATURAL if each[0] == scenario}
