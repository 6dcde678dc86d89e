"""What a student reads on any built-in problem: signs, figures' descriptions, and formulas of their own."""

import re
from itertools import permutations
from random import Random
from statistics import fmean

import pytest

from graders.marks import Rules, Verdict
from probgen.graphics.shapes import Label
from probgen.graphics.text import plain
from probgen.notation.plain import write_text
from probgen.problems.catalogue import template_ids
from probgen.problems.format.loading import load_template
from probgen.problems.preview import one_variant
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request
from tests.problems.marking.simulation import Paper, unworked
from tests.templates.test_no_marks_for_nothing import variants

every_scenario = pytest.mark.parametrize("scenario", template_ids())
# A problem may say that one of each group is positive, and no other.
CONVENTIONS = [
    ("upward", "downward", "to the right", "to the left", "rise", "drop"),
    ("tension", "compression"),
    ("increase", "decrease"),
    ("heating", "cooling"),
]


def problems(scenario):
    every_part = sample(load_template(scenario), "1", Request(every_part=True))
    return [every_part, *(found[0] for found in variants(scenario).values())]


def said_in(problem):
    yield from (write_text(part.hint) for part in problem.parts)
    for step in problem.solution:
        yield " ".join(write_text((side,)) for side in step.sides)
        yield write_text(step.why)


def labels_on(figure):
    return {plain(shape.caption) for shape in figure.shapes if isinstance(shape, Label)}


@every_scenario
def test_a_problem_and_its_solution_keep_to_one_sign_convention(scenario):
    for problem in problems(scenario):
        said = " | ".join(said_in(problem))
        for group in CONVENTIONS:
            used = [it for it in group if re.search(f"positive (in )?{it}|{it} (as |is )?positive", said)]
            assert len(used) <= 1, said


@every_scenario
def test_nothing_is_minus_zero(scenario):
    for problem in problems(scenario):
        assert not re.search(r"(^|[=(] ?| )−0(\.0+)?(?![.\d])", " | ".join(said_in(problem)))


@every_scenario
def test_a_description_names_only_the_points_that_its_figure_letters(scenario):
    for problem in problems(scenario):
        for figure in filter(None, [problem.figure, *(step.figure for step in problem.solution)]):
            named = re.findall(
                r"\b(?:at|from|to|through|holds|joins) ([A-Z]\d?)\b(?! sub)", figure.description
            )
            assert set(named) <= labels_on(figure), figure.description
            assert not re.search(r"[a-z]_\d|[a-z]{3}\d", figure.description)


@pytest.mark.parametrize(
    ("scenario", "part", "is_said"),
    [
        ("compound-column/steel-area", "steel_area", False),
        ("compound-column/safe-load", "safe_load", False),
        ("lateral-strain/elastic-constants", "poisson", False),
        ("fixed-end-bar/one-load", "first_reaction", True),
        ("compound-bar/part-sleeved", "bare", True),
    ],
)
def test_a_magnitude_is_asked_for_only_where_there_could_be_a_sign(scenario, part, is_said):
    (asked,) = sample(load_template(scenario), "1", Request(parts=(part,))).parts
    assert write_text(asked.hint) == "magnitude" * is_said


def test_figures_agree_with_their_text():
    def figure(template, *settings):
        return one_variant(template, "1", None, list(settings), [])[1].figure

    square = figure("tapered-bar/heated", "section=square", "d_1=100 mm", "d_2=150 mm")
    assert {"100 mm square", "150 mm square"} <= labels_on(square)
    assert "on a girder" in figure("thermal-rail/gap-needed", "track=crane runway").description
    for narrow, top in (("top", "B"), ("foot", "A")):
        post = figure("tapered-bar/square-post", f"narrow={narrow}", "k=2").description
        assert re.search(f"with {top} at the top.*width 2b at A.*support at A", post)


def test_a_neighbours_formula_is_wrong():
    copied = {}
    for scenario in template_ids():
        template = load_template(scenario)
        for part in sample(template, "0", Request()).parts:
            if part.key.widget == "formula":
                request = Request(parts=(part.name,))
                keys = [sample(template, str(seed), request).parts[0].key for seed in range(10)]
                marks = [mine.mark(theirs.as_typed(), Rules()) for mine, theirs in permutations(keys, 2)]
                copied[scenario, part.name] = fmean(mark.verdict == Verdict.RIGHT for mark in marks)
    assert copied
    assert {part: share for part, share in copied.items() if share >= 0.15} == {}


@pytest.mark.parametrize("scenario", [it for it in template_ids() if "form" in load_template(it).file.choice])
def test_a_classmates_answers_earn_little_follow_through(scenario):
    papers = [Paper(scenario, seed) for seed in range(0, 14, 2)]
    earned = [
        mine.unearned(unworked(mine, theirs, Random(0))["a classmate's"])
        for mine, theirs in permutations(papers, 2)
    ]
    assert fmean(earned) < 0.15


@pytest.mark.parametrize(
    ("scenario", "setting", "mistake", "share"),
    [
        ("tapered-bar/round", "k=2", "diameter used as radius", 1 / 4),
        ("distributed-load/cone", "shape=cone", "diameter used as radius", 1 / 4),
        # The ball alone gives 3 W₂ of the whole W₁ + 3 W₂.
        ("distributed-load/spinning-bar", "k=1", "the arm's own mass left out", 3 / 4),
    ],
)
def test_a_mistake_leaves_the_sizes_that_are_ratios_alone(scenario, setting, mistake, share):
    (part,) = one_variant(scenario, "1", None, ["form=ratio", setting], ["formula"])[1].parts
    (made,) = (each for each in part.key.mistakes if each.name == mistake)
    assert made.values == pytest.approx([share * value for value in part.key.values])
