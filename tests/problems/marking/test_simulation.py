"""The targets for partial credit, over every built-in template."""

from collections import defaultdict
from statistics import fmean

import pytest

from graders.marks import Verdict
from probgen.problems.catalogue import template_ids
from tests.problems.marking.simulation import Paper, simulate


def test_one_slip_costs_one_part_and_unworked_answers_earn_next_to_nothing():
    outcomes = defaultdict(list)
    for template in template_ids():
        for measure, found in simulate(template, range(2)).items():
            outcomes[measure] += found
    rates = {measure: fmean(found) for measure, found in outcomes.items()}
    assert (
        min(rates["one given miscopied"], rates["one step wrong"], rates["one slip, answers to 3 figures"])
        >= 0.95
    )
    unworked = {measure: rate for measure, rate in rates.items() if not measure.startswith(("one", "two"))}
    assert len(unworked) == 7 and max(unworked.values()) < 0.05, unworked


@pytest.mark.parametrize("template", template_ids())
def test_no_misconception_outscores_a_slip_that_is_charged_once(template):
    for seed in range(3):
        paper, scores = Paper(template, seed), {"slip": [], "misconception": []}
        for mistake, _ in paper.variant.mistaken:
            answers = paper.answers(mistake.replaced)
            if answers and any(mark.verdict != Verdict.RIGHT for mark in paper.marks(answers)):
                scores[mistake.kind].append((paper.score(answers), mistake.name))
        # The worst that a slip can do once it is found is to halve the part with the most points.
        least = min([(10 - max(paper.points) / 2, "an unnamed slip"), *scores["slip"]])
        assert all(score <= least[0] + 1e-9 for score, _ in scores["misconception"]), (least, scores)
