"""The legacy policy. The rod's keys are 31.83 MPa and 0.3183 mm: its elongation is its stress over 100."""

from pathlib import Path

import pytest

from graders.marks import Rules, Tolerance
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request

FIXED = {"L": "2 m", "d": "20 mm", "P": "10 kN"}


def verdicts(problem, *answers, **rules):
    return [mark.verdict for mark in mark_problem(problem, answers, [Rules(**rules)] * len(answers))]


@pytest.mark.parametrize(
    ("stress", "elongation", "expected"),
    [
        ("31.8", "0.318", ["right", "right"]),
        ("45", "0.45", ["wrong", "follow-through"]),
        ("-45", "0.45", ["wrong", "follow-through"]),
        ("45", "0.318", ["wrong", "right"]),
        ("45", "0.47", ["wrong", "wrong"]),
        ("45e6 Pa", "0.045 cm", ["wrong", "follow-through"]),
        ("7.96", "0.0796", ["mistake", "follow-through"]),
        ("31831", "318.3", ["mistake", "follow-through"]),
        ("0", "0", ["wrong", "wrong"]),
        ("1", "0.01", ["wrong", "wrong"]),
        ("400", "4", ["wrong", "wrong"]),
        ("", "0.45", ["blank", "wrong"]),
    ],
)
def test_follow_through(stress, elongation, expected, rod):
    problem = sample(load_template(rod()), "1", Request(fixed=FIXED))
    assert verdicts(problem, stress, elongation) == expected


@pytest.mark.parametrize(
    ("first_tolerance", "stress", "elongation", "expected"),
    [
        (0.01, "32.5", "0.325", ["wrong", "follow-through"]),
        (0.05, "32.5", "0.325", ["right", "follow-through"]),
        (0.05, "32.5", "0.335", ["right", "wrong"]),
        # 0.9% high leads to a right answer, so it excuses no more.
        (0.01, "32.12", "0.3225", ["right", "wrong"]),
    ],
)
def test_an_earlier_answer_that_is_near_enough_costs_no_more_than_a_wrong_one(
    first_tolerance, stress, elongation, expected, rod
):
    problem = sample(load_template(rod()), "1", Request(fixed=FIXED))
    marks = mark_problem(problem, [stress, elongation], [Rules(Tolerance(first_tolerance)), Rules()])
    assert [mark.verdict for mark in marks] == expected


def test_follow_through_can_be_turned_off(rod):
    problem = sample(load_template(rod()), "1", Request(fixed=FIXED))
    assert verdicts(problem, "45", "0.45", follow_through=0) == ["wrong", "wrong"]


def test_a_chosen_option_carries_its_value(rod):
    problem = sample(load_template(rod()), "1", Request(fixed=FIXED, multiple_choice={"sigma": 4}))
    key = problem.parts[0].key
    wrong = next(option for option in key.options if option.name != key.right)
    assert verdicts(problem, wrong.name, str(float(wrong.label.split()[0]) / 100))[1] == "follow-through"


def example(reference, **fixed):
    """A scenario as it was in the release whose exams have this policy."""
    path = Path(__file__).parents[1] / "format-1/built-in" / f"{reference.replace('/', '-')}.toml"
    return sample(load_template(str(path)), "1", Request(fixed=fixed, lenient=True))


def test_a_wrong_expansion_is_followed_down_its_own_branch():
    rail = example(
        "thermal-rail/gap", L="30 m", T_1="24 degC", T_2="44 degC", E="200 GPa", alpha="18e-6 /degC", g="6 mm"
    )
    followed = ["wrong", "follow-through", "follow-through"]
    assert verdicts(rail, "9", "-60", "-20") == followed
    assert verdicts(rail, "4.5", "-30", "0") == followed


def test_the_wrong_material_is_followed_through():
    limits = {"sigma_c_allow": "5 MPa", "sigma_s_allow": "120 MPa"}
    column = example("compound-column/safe-load", D="400 mm", n="4", d="20 mm", m="18", **limits)
    # With the steel at 120 MPa, the concrete is at 120/18, and the load is 735.1 kN times 120/90.
    assert verdicts(column, "steel", "6.667", "980.2") == ["mistake", "follow-through", "follow-through"]


def test_a_ratio_rounded_by_hand_is_right():
    column = example(
        "compound-column/stresses",
        shape="rectangle",
        b="230 mm",
        h="400 mm",
        n="8",
        d="12 mm",
        m="18.67",
        P="600 kN",
    )
    assert verdicts(column, "5.556", "103.52", "")[:2] == ["right", "right"]


def test_only_the_solutions_own_route_carries():
    column = example(
        "compound-column/stresses", shape="square", b="250 mm", A_s="4800 mm^2", m="15", P="300 kN"
    )
    # From 3 MPa in 57,700 mm² of concrete, compatibility gives 45 MPa and equilibrium 26.44 MPa.
    assert verdicts(column, "3", "45", "216") == ["wrong", "follow-through", "follow-through"]
    assert verdicts(column, "3", "26.44", "126.9") == ["wrong", "wrong", "follow-through"]


@pytest.mark.parametrize(
    ("stress", "elongation", "expected"),
    [
        ("45,000 kPa", "0.45", ["wrong", "follow-through"]),
        ("45,000", "0.45", ["wrong", "follow-through"]),
        ("-45 (T)", "0.45", ["wrong", "follow-through"]),
        ("45,000 kPa", "0.00045", ["wrong", "wrong"]),
        ("40 or 45 or 50", "0.45", ["wrong", "wrong"]),
        ("31.8 or 45", "0.45", ["review", "wrong"]),
    ],
)
def test_an_answer_that_is_wrong_under_both_readings_carries(stress, elongation, expected, rod):
    problem = sample(load_template(rod()), "1", Request(fixed=FIXED))
    assert verdicts(problem, stress, elongation) == expected


def test_a_right_answer_is_used_beside_a_wrong_one():
    outer = {"A_o": "1000 mm^2", "L_o": "200 mm", "E_o": "100 GPa", "sigma_o_allow": "65 MPa"}
    middle = {"A_m": "800 mm^2", "L_m": "250 mm", "E_m": "200 GPa", "sigma_m_allow": "150 MPa"}
    platform = example("three-pillar-platform/additional-load", P="200 kN", **outer, **middle)
    # 97.56 of 150 MPa is nearer its limit than 37 of 65, and 200 kN times 150/97.56 is 307.5 kN.
    expected = ["wrong", "right", "follow-through", "follow-through"]
    assert verdicts(platform, "37", "97.56", "middle", "107.5") == expected


@pytest.mark.parametrize(
    ("position", "verdict"),
    [("3.13 m from A", "right"), ("5.87 m from A", "wrong"), ("3.13 m from B", "unreadable")],
)
def test_a_distance_may_repeat_the_questions_origin(position, verdict):
    first = {"L_A": "3 m", "A_A": "1000 mm^2", "E_A": "100 GPa"}
    second = {"L_B": "5 m", "A_B": "445 mm^2", "E_B": "200 GPa"}
    bar = example("rigid-bar/level", L="9 m", P="3 kN", **first, **second)
    assert verdicts(bar, "", "", "", "", position)[-1].replace("mistake", "wrong") == verdict
