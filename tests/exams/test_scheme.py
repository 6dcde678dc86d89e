from types import SimpleNamespace

import pytest

from graders.kinds import ChoiceKey, NumberKey
from graders.marks import Tolerance
from probgen.common.errors import InputError
from probgen.exams.scheme import check_settings, marking_scheme, notes_for, outline_of
from probgen.exams.settings import ExamSettings, tolerance_in

PROBLEM = SimpleNamespace(
    parts=[
        SimpleNamespace(name="sigma", weight=2, answer=(), key=NumberKey(80, "MPa", False, 80)),
        SimpleNamespace(name="delta", weight=2, answer=(), key=NumberKey(0.5, "mm", False, 0.5)),
        SimpleNamespace(name="governs", weight=1, answer=(), key=ChoiceKey("steel", ())),
    ]
)


def exam(top=None, **problem):
    return ExamSettings.model_validate(
        {"title": "Quiz", "seed": "s", **(top or {}), "problem": [{"template": "x", **problem}]}
    )


def scheme(settings):
    check_settings(settings, [outline_of(PROBLEM)])
    return marking_scheme(settings, 0, PROBLEM)


@pytest.mark.parametrize(
    ("problem", "points"),
    [
        ({}, [4, 4, 2]),
        ({"points": 25}, [10, 10, 5]),
        ({"points": 10, "part": {"a": {"points": 7}}}, [7, 2, 1]),
        ({"part": {"sigma": {"points": 1}, "b": {"points": 2}, "c": {"points": 0.5}}}, [1, 2, 0.5]),
    ],
)
def test_points_follow_the_weights_unless_a_part_has_its_own(problem, points):
    assert [part.points for part in scheme(exam(**problem))] == points


def test_the_nearest_tolerance_that_fits_applies():
    settings = exam({"tolerance": "2%"}, tolerance="500 kPa", part={"governs": {"points": 1}})
    stress, length, _ = (part.rules.tolerance for part in scheme(settings))
    assert (stress, length) == (Tolerance(0.5, relative=False), Tolerance(0.02))
    assert check_settings(settings, [outline_of(PROBLEM)]) == [
        '"500 kPa" cannot apply to 1b (a length, in mm), so "2%" does.'
    ]


def test_a_part_overrides_its_problem():
    settings = exam(tolerance="3%", part={"delta": {"tolerance": "0.001 in"}})
    assert [part.rules.tolerance for part in scheme(settings)][:2] == [
        Tolerance(0.03),
        Tolerance(0.0254, False),
    ]


@pytest.mark.parametrize(
    ("text", "unit", "tolerance"),
    [
        ("±0.5 %", "MPa", Tolerance(0.005)),
        ("1 ksi", "psi", Tolerance(1000, False)),
        ("9 degF", "°C", Tolerance(5, False)),
        ("2 microstrain", "µε", Tolerance(2, False)),
        ("0.01", "", Tolerance(0.01, False)),
        ("0.01", "µε", None),
        ("2 µε", "°", None),
        ("1 mm", None, None),
    ],
)
def test_a_tolerance_is_converted_to_the_unit_of_the_part(text, unit, tolerance):
    assert tolerance_in(text, unit) == tolerance


def test_rules_and_drops_reach_each_part():
    top = {"decimal_mark": ",", "marking": {"wrong_sign": 0.5, "figures": 3}}
    parts = scheme(exam(top, part={"b": {"drop": True}}))
    assert [part.dropped for part in parts] == [False, True, False]
    assert {(part.rules.decimal_mark, part.rules.wrong_sign, part.rules.figures) for part in parts} == {
        (",", 0.5, 3)
    }
    assert all(part.dropped for part in scheme(exam(drop=True)))


def test_the_paper_states_every_rule_that_can_cost_marks():
    assert notes_for(exam({"marking": {"mistake": 0.5}})) == ()
    assert notes_for(exam({"decimal_mark": ",", "marking": {"missing_unit": 0, "figures": 3}})) == (
        "Write decimals with a comma, as in 12,5.",
        "Write the unit with every answer that has one.",
        "Give each answer to at least 3 significant figures.",
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            exam(part={"b": {"tolerance": "1 MPa"}}),
            r'problem 1: part b: .*"1 MPa" is a stress.*\(a length, in mm\)',
        ),
        (exam(tolerance="1 kN"), 'problem 1: tolerance: "1 kN" is a force'),
        (exam({"tolerance": "0.01"}), 'tolerance: "0.01" is a plain number.*such as "1%"'),
        (exam(part={"d": {"points": 1}}), "problem 1: has no part 'd'"),
        (exam(part={"sigmaa": {"points": 1}}), "Did you mean 'sigma'"),
        (exam(part={"a": {"points": 1}, "sigma": {"points": 2}}), "'a' and 'sigma' are the same part"),
        (exam(points=5, part={"a": {"points": 6}}), "add up to 6, but the problem has 5"),
        (exam(points=5, part={key: {"points": 1} for key in "abc"}), "add up to 3, but the problem has 5"),
    ],
)
def test_a_setting_that_cannot_apply_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        scheme(settings)
