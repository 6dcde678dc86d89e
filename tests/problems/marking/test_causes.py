"""Marking by cause, on problems whose answers are worked out here from the textbook formulas."""

import re
from dataclasses import replace

import pytest

from graders.marks import POLICIES
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request

BAR = {"section": "square", "n": "2", "j": "1", "way": "1", "axis": "right", "P": "80 kN"}
BAR |= {"a_1": "25 mm", "a_2": "40 mm", "L_1": "200 mm", "L_2": "300 mm", "E_1": "200 GPa", "E_2": "100 GPa"}


def example(reference, parts=(), **fixed):
    return sample(load_template(reference), "1", Request(fixed=fixed, parts=parts, lenient=True))


@pytest.fixture(scope="module")
def bar():
    return example("fixed-end-bar/one-load", **BAR)


def bar_answers(A_1=625, A_2=1600, L_1=200, L_2=300, E_1=200, E_2=100, P=80, R_A=None, figures=4):
    f_1, f_2 = L_1 / (E_1 * A_1), L_2 / (E_2 * A_2)
    R_A = P * f_2 / (f_1 + f_2) if R_A is None else R_A
    values = R_A, P - R_A, 1000 * R_A / A_1, -1000 * (P - R_A) / A_2, R_A * f_1
    return [f"{value:.{figures}g}" for value in values]


def marks(problem, answers, policy="fair", **rules):
    return mark_problem(problem, answers, [replace(POLICIES[policy], **rules)] * len(answers))


def credits(*arguments, **rules):
    return [mark.credit for mark in marks(*arguments, **rules)]


@pytest.mark.parametrize("figures", [3, 4])
def test_a_slip_in_an_area_is_found_and_charged_once(bar, figures):
    given = marks(bar, bar_answers(A_1=525, figures=figures))
    assert [mark.credit for mark in given] == [0.5, 1, 1, 1, 1]
    assert given[0].reason == "Your answers to (a) to (e) all follow from A₁ = 525 mm². It is 625 mm²."
    assert (given[0].step, given[0].diagnosis) == ("A_1", "")


def test_a_slip_that_happens_to_share_the_load_equally_is_not_called_a_guess(bar):
    answers = bar_answers(A_1=533.3)
    assert answers[:2] == ["40", "40"]
    assert credits(bar, answers) == [0.5, 1, 1, 1, 1] and "533 mm²" in marks(bar, answers)[0].reason


@pytest.mark.parametrize(
    ("policy", "slip", "guess"),
    [
        ("fair", [0.5, 1, 1, 1, 1], [0, 0.5, 0.5, 0.5, 0.5]),
        ("generous", [0.75, 1, 1, 1, 1], [0.25, 0.75, 0.75, 0.75, 0.75]),
        ("strict", [0] * 5, [0] * 5),
    ],
)
def test_a_misconception_earns_less_than_a_slip(bar, policy, slip, guess):
    assert credits(bar, bar_answers(A_1=525), policy) == slip
    assert credits(bar, bar_answers(R_A=40), policy) == guess
    assert marks(bar, bar_answers(R_A=40), policy)[0].diagnosis == "load shared equally"


def test_a_mistake_is_not_named_if_an_answer_that_it_reaches_disagrees(bar):
    answers = [*bar_answers(R_A=40)[:4], "0.31"]
    assert not any(mark.diagnosis for mark in marks(bar, answers))
    assert credits(bar, answers) == [0, 0.5, 0.5, 0.5, 0]


def test_where_several_causes_fit_none_is_named(bar):
    # With only the two reactions and a stress to go by, either flexibility could be the wrong one.
    answers = [*bar_answers(L_2=420)[:2], "", "", ""]
    first = marks(bar, answers)[0]
    assert credits(bar, answers) == [0.5, 1, 0, 0, 0] and "=" not in first.reason


@pytest.mark.parametrize("slip", [{"P": 68}, {"L_1": 260}, {"E_2": 70}, {"A_2": 1260}, {"A_1": 62500}])
def test_any_one_value_may_be_the_cause(bar, slip):
    assert credits(bar, bar_answers(**slip)) == [0.5, 1, 1, 1, 1]


@pytest.mark.parametrize("slip", [{"A_1": -300}, {"A_2": -900}, {"L_2": -100}])
def test_no_student_is_told_that_they_used_a_negative_size(bar, slip):
    reasons = " ".join(mark.reason for mark in marks(bar, bar_answers(**slip)))
    assert not re.search("[AEL][₁₂] = −", reasons)


def test_a_given_whose_sign_and_size_both_differ_is_no_single_slip(bar):
    assert "P = −" not in " ".join(mark.reason for mark in marks(bar, bar_answers(P=-50)))


def test_one_wrong_answer_is_no_evidence_of_a_slip(bar):
    assert credits(bar, [*bar_answers()[:4], "0.09"]) == [1, 1, 1, 1, 0]


def test_a_second_error_costs_only_its_own_part(bar):
    assert credits(bar, [*bar_answers(A_1=525)[:4], "0.2"]) == [0.5, 1, 1, 1, 0]


def test_a_second_cause_is_found_where_two_answers_confirm_it():
    parts = ("first_reaction", "last_reaction", "first_stress", "last_stress", "last_strain")
    problem = example("fixed-end-bar/one-load", parts, **BAR)
    # A wrong reaction is carried through, and then BC's stress and strain use 1400 mm².
    answers = ["51.3", "28.7", "82.08", "-20.5", "-205"]
    assert credits(problem, answers) == [0.5, 1, 1, 0.5, 1]


@pytest.mark.parametrize("answers", [["0"] * 5, ["50"] * 5, ["80", "25", "40", "200", "300"]])
def test_answers_that_were_not_worked_out_earn_nothing(bar, answers):
    assert credits(bar, answers) == [0] * 5


def test_a_missing_unit_still_costs_its_share(bar):
    assert credits(bar, bar_answers(A_1=525), missing_unit=0.5) == [0.25, 0.5, 0.5, 0.5, 0.5]


def test_one_power_of_ten_throughout_is_one_slip(bar):
    answers = bar_answers()
    answers[2:4] = [f"{float(text) * 1e6:.4g}" for text in answers[2:4]]
    assert credits(bar, answers) == [1, 1, 0.5, 1, 1]


RAIL = {"L": "30 m", "T_1": "24 degC", "T_2": "44 degC", "E": "200 GPa", "alpha": "18e-6 /degC", "g": "6 mm"}
RAIL_PARTS = ("free_expansion", "stress_no_gap", "stress")


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        (["10.8", "-72", "-32"], [1, 1, 1]),
        (["10.8", "72", "32"], [1, 0.5, 1]),
        (["10.8", "-72", "32"], [1, 1, 0.5]),
        # The final temperature for the change, and then that with the signs left off too.
        (["23.76", "-158.4", "-118.4"], [0.5, 1, 1]),
        (["23.76", "158.4", "118.4"], [0.5, 0.5, 1]),
        (["10.8", "-72", "-72"], [1, 1, 0]),
        # An invented expansion that leaves the gap open does not make the zero right.
        (["3", "", "0"], [0, 0, 0]),
    ],
)
def test_the_rail(answers, expected):
    assert credits(example("thermal-rail/gap", RAIL_PARTS, **RAIL), answers) == expected


def test_a_step_that_uses_the_solver_is_solved_again_with_the_slip(rod):
    path = rod(
        ("sigma = P / A", "sigma = members.rod.stress"),
        ("sigma * L / E", "members.rod.elongation"),
        ('check = "members.rod.stress"', ""),
        ('check = "members.rod.elongation"', ""),
    )
    problem = example(path, L="2 m", d="20 mm", P="10 kN")
    assert credits(problem, ["38.2", "0.382"]) == [0.5, 1]
    assert credits(problem, ["38.2", "0.45"]) == [0, 0]


def test_a_wrong_coefficient_of_a_formula_carries(rod):
    path = rod(
        ('P = "5..20 kN by 0.5"', 'P = { value = "10 kN", symbolic = true }'),
        ('L = "1..3 m by 0.1"', 'L = { value = "2 m", symbolic = true }'),
        ('d = "12..30 mm by 1"', 'd = { value = "20 mm", symbolic = true }'),
        ('E = "200 GPa"', 'E = { value = "200 GPa", symbolic = true }'),
    )
    assert credits(example(path), ["2P/(pi d^2)", "2PL/(pi d^2 E)"]) == [0.5, 1]
    assert credits(example(path), ["2P/(pi d^2)", "3PL/(pi d^2 E)"]) == [0, 0]


def test_a_formula_with_a_small_value_is_not_taken_for_a_mistake_that_gives_zero():
    problem = example("tapered-bar/round", ("formula",), d_1="25 mm", d_2="35 mm")
    (part,) = problem.parts
    nothing = replace(part.key.mistakes[0], values=(0.0,) * len(part.key.values))
    problem = replace(problem, parts=(replace(part, key=replace(part.key, mistakes=(nothing,))),))
    assert marks(problem, ["5PL/(pi E d_1 d_2)"])[0].verdict == "wrong"
