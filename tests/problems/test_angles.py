"""An angle with a period is right in any equivalent form: in marking, in options and in the quizzes."""

import math
from random import Random

import pytest

from graders.kinds import NumberKey
from graders.marks import POLICIES, Tolerance, Verdict
from probgen.common.errors import InputError
from probgen.lms.canvas import entry_for
from probgen.lms.moodle import gap
from probgen.lms.question_bank import AnswerBox
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.presentation.multiple_choice import lettered
from probgen.problems.preview import one_variant
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request

FAIR = POLICIES["fair"]


@pytest.fixture(scope="module")
def problem():
    """Its principal stresses are 91.03 and −31.03 MPa, at 17.496°."""
    return one_variant(
        "plane-stress/principal", "1", None, ["sigma_x=80 MPa", "sigma_y=-20 MPa", "tau_xy=35 MPa"], []
    )[1]


def mark_of(problem, angle, others=("91.03", "-31.03", "61.03")):
    return mark_problem(problem, [*others[:2], angle, others[2]], [FAIR] * 4)[2]


@pytest.mark.parametrize(
    "typed",
    [
        *(
            "17.5",
            "197.5°",
            "-162.5",
            "377.5 deg",
            "-342.5",
            "0.305 rad",
            "3.447 rad",
            "-2.84 rad",
            "197",
            "-163",
        ),
        *("17.5° anticlockwise", "162.5° clockwise", "162.5 cw"),
    ],
)
def test_every_form_is_right(problem, typed):
    assert mark_of(problem, typed).credit == 1


@pytest.mark.parametrize("typed", ["17.8", "198.2", "-161.8", "0.305", "1e300", "18017.5e9", "0", "180"])
def test_other_angles_are_not(problem, typed):
    assert mark_of(problem, typed).credit == 0


@pytest.mark.parametrize(
    ("forms", "diagnosis"),
    [
        (("35", "215", "-145", "0.611 rad"), "angle on the circle given for the element"),
        (("107.5", "-72.5", "287.5"), "direction of the other principal stress"),
        (("-17.5", "162.5", "17.5 clockwise"), "wrong sign"),
    ],
)
def test_a_mistake_earns_the_same_in_every_form(problem, forms, diagnosis):
    marks = [mark_of(problem, typed) for typed in forms]
    assert {(it.verdict, it.credit, it.diagnosis) for it in marks} == {
        (Verdict.MISTAKE, marks[0].credit, diagnosis)
    }


@pytest.mark.parametrize("angle", ["23.33", "203.33", "-156.67"])
def test_follow_through_holds_in_every_form(problem, angle):
    """With 53 copied for 35, the radius is 72.86 MPa and the angle is half of arctan(53/50)."""
    mark = mark_of(problem, angle, ("102.86", "-42.86", "72.86"))
    assert (mark.verdict, mark.credit) == (Verdict.FOLLOW_THROUGH, 1)


def test_no_option_is_another_form_of_the_key():
    for seed in range(150):
        values = lettered(NumberKey(80.0, "°", True, 80.0, period=180.0), 6, Random(seed))[1]
        assert sum(abs(math.remainder(value - 80, 180)) < 2 for value in values) == 1


def test_the_quizzes_accept_each_form_within_a_turn(problem):
    part = problem.parts[2]
    ranges = [(float(low), float(high)) for low, high in entry_for(part, part.key, Tolerance()).ranges]
    answers = gap(AnswerBox(2, part, part.key, 1, FAIR), 1).partition("NUMERICAL:")[2].split("~")
    centres = [float(it[1:].partition(":")[0]) for it in answers if it.startswith("=")]
    forms = [-342.504, -162.504, 17.496, 197.496]
    assert sorted(centres) == pytest.approx(forms, abs=1e-3)
    assert sorted((low + high) / 2 for low, high in ranges) == pytest.approx(forms, abs=1e-3)


TEMPLATE = """
model = "none"
title = "A line"
text = "A line is at {{ a }}."
given = { a = "100..140 deg by 1" }
step = [{ let = "b = a + 30 deg", unit = "rad" }]

[part]
turn = { ask = "Add 30°.", answer = "b", check = "a - 150 deg", sign = "anticlockwise", period = "180 deg" }
"""


def part_of(tmp_path, text):
    (path := tmp_path / "line.toml").write_text(text, encoding="utf-8")
    return sample(load_template(str(path)), "1", Request(fixed={"a": "120 deg"})).parts[0]


def test_any_template_can_ask_for_one_in_radians(tmp_path):
    key = part_of(tmp_path, TEMPLATE).key
    assert [key.mark(it, FAIR).credit for it in ("2.618", "-0.5236", "-30°", "1.047")] == [1, 1, 1, 0]


@pytest.mark.parametrize(
    ("old", "new"), [('"180 deg"', "180"), ('"180 deg"', '"0 deg"'), ('sign = "anticlockwise", ', "")]
)
def test_a_bad_period_is_refused(tmp_path, old, new):
    with pytest.raises(InputError, match="period"):
        part_of(tmp_path, TEMPLATE.replace(old, new))
