"""Answers that were worked by hand, marked on the real templates with the givens of their first examples."""

from functools import cache

import pytest

from graders.marks import Rules, Verdict
from probgen.problems.marking import mark_problem
from probgen.problems.preview import one_variant
from tests.templates.test_examples import EXAMPLES


@cache
def first_example(template):
    givens = next(example["set"] for example in EXAMPLES if example["template"] == template)
    settings = [f"{name}={value}" for name, value in givens.items()]
    return one_variant(template, "1", None, settings, ["all"])[1]


def marks(template, **written):
    """Of the parts that are written, in that order. The rest are left blank."""
    problem = first_example(template)
    names = [part.name for part in problem.parts]
    given = mark_problem(problem, [written.get(name, "") for name in names], [Rules()] * len(names))
    return [given[names.index(name)] for name in written]


@pytest.mark.parametrize(
    ("template", "written"),
    [
        ("compound-column/stresses", {"steel_stress": "103.52"}),
        ("compound-bar/rod-in-tube", {"rod_stress": "181.7", "tube_stress": "109.27"}),
        ("rigid-bar/level", {"position": "3.12 m"}),
        ("rigid-bar/level", {"position": "3.135 m"}),
        (
            "fixed-end-bar/heated",
            {"first_stress": "−182.54", "middle_stress": "−91.27", "last_stress": "−61.15"},
        ),
    ],
)
def test_rounding_on_the_way_is_right(template, written):
    for mark in marks(template, **written):
        assert (mark.verdict, mark.credit, mark.diagnosis) == (Verdict.RIGHT, 1, "")


def test_two_figures_are_told_that_they_are_rounded_too_far():
    (mark,) = marks("three-pillar-platform/unlike-rods", displacement="0.14 mm")
    assert (mark.verdict, mark.credit, mark.diagnosis) == (Verdict.MISTAKE, 0, "rounded too far")
    assert "rounded too far" in mark.reason.lower()


def test_the_whole_load_on_each_strip_is_named_for_both():
    for mark in marks("compound-bar/strips", first_stress="50 MPa", second_stress="66.67 MPa"):
        assert (mark.verdict, mark.credit) == (Verdict.MISTAKE, 0)
        assert mark.diagnosis == "the whole load on each member"
        assert "the whole load to each strip" in mark.reason


def test_wrong_shares_of_a_load_are_wrong():
    for mark in marks("three-pillar-platform/load-shares", outer_force="0.1948 P", middle_force="0.609 P"):
        assert (mark.verdict, mark.credit) == (Verdict.WRONG, 0)


def test_one_outer_rod_counted_is_named_in_both_forces():
    """Stiffnesses of 50 and 100 kN/mm share 176 kN as 58.67 kN outside, which leaves 141.3 of 200 kN."""
    for mark in marks("three-pillar-platform/heated", outer_force="58.67", middle_force="141.3"):
        assert mark.diagnosis == "one outer member counted, not two"
