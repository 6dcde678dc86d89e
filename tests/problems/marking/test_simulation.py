"""The targets for partial credit, over every built-in template."""

from collections import defaultdict
from itertools import permutations
from random import Random
from statistics import fmean

import pytest

from graders.marks import POLICIES, Verdict
from probgen.problems.catalogue import template_ids
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request
from tests.problems.marking.simulation import Paper, simulate, unworked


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
    others = {measure: rate for measure, rate in rates.items() if not measure.startswith(("one", "two"))}
    assert len(others) == 7 and max(others.values()) < 0.05, others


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


@pytest.mark.parametrize(
    ("template", "most"),
    [
        ("simple-stress/bolted-joint", 0.15),
        ("compound-column/steel-area", 0.25),
        ("plane-stress/combined", 0.4),
    ],
)
def test_a_classmates_answers_earn_little_where_later_parts_follow_from_earlier_ones(template, most):
    papers = [Paper(template, seed) for seed in (0, 1, 2, 4, 5)]
    copies = permutations(papers, 2)
    assert fmean(it.unearned(unworked(it, other, Random(0))["a classmate's"]) for it, other in copies) < most


def test_a_miscopied_bore_costs_one_part_although_a_wider_one_would_make_the_section_negative():
    template = load_template("buckling/euler")
    sizes = {"ends": "pinned-pinned", "D": "80 mm", "d": "72 mm", "L": "3 m", "E": "200 GPa"}
    problem = sample(template, "1", Request(fixed=sizes, lenient=True))
    # Worked with a bore of 46 mm.
    marks = mark_problem(problem, ["1.791e6 mm^4", "392.8 kN", "116.7 MPa"], [POLICIES["fair"]] * 3)
    assert [mark.credit for mark in marks] == [0.5, 1, 1]
