from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from graders.kinds import NumberKey
from graders.marks import Mistake, Rules, Tolerance

WHOLE_LOAD = "Each strip was given the whole load."


def key(value, unit="MPa", signed=True, **mistakes):
    named = tuple(Mistake(name, WHOLE_LOAD, (wrong,)) for name, wrong in mistakes.items())
    return NumberKey(value, unit, signed, 100, named, multiple=unit == "P")


def outcome(typed, number_key, carried=(), **rules):
    result = number_key.mark(typed, Rules(**rules), carried)
    return result.verdict, result.diagnosis, result.credit


@pytest.mark.parametrize(
    ("typed", "number_key", "verdict", "diagnosis"),
    [
        ("103.52", key(103.7), "right", ""),
        ("181.7", key(181.9), "right", ""),
        ("109.27", key(109.1), "right", ""),
        ("3.12 m", key(3.133, "m"), "right", ""),
        ("3.135 m", key(3.133, "m"), "right", ""),
        ("−182.54", key(-182.6), "right", ""),
        ("−91.27", key(-91.30), "right", ""),
        ("−61.15", key(-60.87), "right", ""),
        ("0.14 mm", key(0.1429, "mm"), "mistake", "rounded too far"),
        ("50", key(20, whole=50), "mistake", "whole"),
        ("66.67 MPa", key(40, whole=50000 / 750), "mistake", "whole"),
        ("0.1948 P", key(0.3967, "P"), "wrong", ""),
        ("0.609 P", key(0.2066, "P"), "wrong", ""),
    ],
)
def test_answers_worked_by_hand(typed, number_key, verdict, diagnosis):
    assert outcome(typed, number_key)[:2] == (verdict, diagnosis)


@given(st.integers(1, 99999), st.sampled_from([99, 101]), st.sampled_from(["e-4", "e-7 GPa", "e2 Pa"]))
def test_the_bounds_are_included_and_no_more(hundredths, percent, ending):
    number_key = key(hundredths / 100)
    assert outcome(f"{hundredths * percent}{ending}", number_key)[0] == "right"
    beyond = hundredths * percent * (1 + (percent - 100) * 1e-9)
    assert outcome(f"{beyond:.9f}{ending}", number_key)[0] != "right"


def test_an_absolute_tolerance_is_in_the_printed_unit():
    tolerance = Tolerance(0.1, relative=False)
    assert [key(0.3).accepts(value, tolerance) for value in (0.2, 0.4, 0.41)] == [True, True, False]


@pytest.mark.parametrize(("typed", "verdict"), [("0", "right"), ("-1", "right"), ("1.1", "wrong")])
def test_a_zero_key_borrows_its_scale(typed, verdict):
    assert outcome(typed, key(0))[0] == verdict


def test_zero_in_a_large_unit_is_no_nearer():
    assert outcome("0 GPa", key(0.4))[0] == "wrong"


def test_a_size_is_right_with_either_sign():
    assert outcome("-52", key(52, signed=False))[0] == "right"
    assert outcome("-52 (T)", key(52, signed=False))[0] == "right"
    assert key(52, signed=False).mark("60 to the left", Rules()).value == 60
    assert key(52, signed=False).preview("52 down") == (True, "read as 52 MPa")
    assert outcome("-52", key(52), wrong_sign=0.5) == ("mistake", "wrong sign", 0.5)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        (" ", ("blank", "", 0)),
        ("no idea", ("unreadable", "", 0)),
        ("24.5 N/mm", ("wrong", "wrong dimension", 0)),
        ("24,500", ("review", "", 0)),
        ("24.5 or 30", ("review", "", 0)),
        ("31,500", ("wrong", "", 0)),
        ("24.4 or 24.6", ("right", "", 1)),
        ("2450", ("mistake", "power of ten", 0)),
        ("24.5 kPa", ("mistake", "power of ten", 0)),
        ("25", ("mistake", "rounded too far", 0)),
        ("0.025 GPa", ("mistake", "rounded too far", 0)),
        ("25.0", ("wrong", "", 0)),
        ("20", ("wrong", "", 0)),
    ],
)
def test_verdicts_are_told_apart(typed, expected):
    assert outcome(typed, key(24.5)) == expected


def test_a_review_lists_the_readings():
    result = key(24.5).mark("24,500", Rules())
    assert (result.readings, result.value) == (("24500 MPa", "24.5 MPa"), None)
    assert outcome("24,500", key(24.5), decimal_mark=",")[0] == "right"


def test_follow_through_comes_before_a_diagnosis():
    assert outcome("50", key(20, whole=50), [key(50.2)], follow_through=0.8) == ("follow-through", "", 0.8)
    assert outcome("20", key(20), [key(50)])[0] == "right"
    assert outcome("51", key(20), [key(50)])[0] == "wrong"
    assert outcome("50", key(20, whole=50), [key(50)], follow_through=0) == ("mistake", "whole", 0)


@pytest.mark.parametrize(
    ("typed", "number_key"),
    [
        ("50", key(20, whole=50, area=50.2)),
        ("-20", key(20, misfit=-20)),
        ("200", key(20, radius=200)),
        ("0.14", key(0.1429, mean=0.1405)),
    ],
)
def test_slips_that_coincide_are_not_named(typed, number_key):
    assert outcome(typed, number_key) == ("wrong", "", 0)
    credits = {"mistake": 0.25, "wrong_sign": 0.5, "power_of_ten": 0.5, "rounded_too_far": 0.5}
    assert outcome(typed, number_key, **credits) == ("mistake", "", 0.25)


@pytest.mark.parametrize(
    ("typed", "rules", "credit"),
    [
        ("84.9", {"missing_unit": 0.75}, 0.75),
        ("84.9 MPa", {"missing_unit": 0.75}, 1),
        ("85", {"figures": 3}, 0.5),
        ("84.9", {"figures": 3}, 1),
        ("849/10", {"figures": 4}, 1),
        ("85", {"figures": 3, "missing_unit": 0.5}, 0.25),
    ],
)
def test_optional_rules_take_a_share(typed, rules, credit):
    assert outcome(typed, key(84.88), **rules) == ("right", "", credit)


def test_optional_rules_ask_for_nothing_needless():
    assert outcome("20", key(20.0), figures=3)[2] == 1
    assert outcome("0.3", key(0.3, ""), missing_unit=0)[2] == 1
    assert outcome("0.14", key(0.1429), figures=3, rounded_too_far=0.5)[2] == 0.5


@pytest.mark.parametrize("typed", ["-73.51", "7351", "70", "12", "1,000", "5 mm", "?", "", "73.51 or 2"])
def test_a_reason_holds_no_number(typed):
    reason = key(73.51, whole=12).mark(typed, Rules()).reason
    assert reason
    assert not any(character.isdigit() for character in reason)


@given(st.floats(-1e15, 1e15, allow_subnormal=False), st.sampled_from([None, ".", ","]))
def test_the_key_as_typed_is_right(value, decimal_mark):
    rules = Rules(Tolerance(1e-8), decimal_mark, figures=6)
    assert key(value).mark(key(value).as_typed(), rules).credit == 1


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("0.0849 GPa", (True, "read as 84.9 MPa")),
        ("24,500", (False, "This could mean 24500 MPa or 24.5 MPa. Say which.")),
        ("5 mm", (False, "The unit is that of a length, but a stress is asked for.")),
        ("75 MPs", (False, '"MPs" is not a number or a known unit.')),
        ("x", (False, "There is no number here.")),
        ("5 x × 2", (False, "A times sign is out of place.")),
        ("", (False, "")),
    ],
)
def test_a_preview_says_how_the_text_is_read_whatever_the_key(typed, expected):
    assert key(84.9).preview(typed) == replace(key(24.5), signed=False).preview(typed) == expected


@pytest.mark.parametrize(("typed", "own", "credit"), [("20", 20, 1), ("20", 20.1, 0.5), ("50", 20, 0.4)])
def test_an_exact_result_of_a_slip_has_lost_no_figures(typed, own, credit):
    assert outcome(typed, key(84.9, whole=50), [key(own)], figures=3, mistake=0.4)[2] == credit


@pytest.mark.parametrize(
    ("typed", "verdict"),
    [
        ("673 x 10^-6", "review"),
        ("0.000673", "review"),
        ("0.0009", "wrong"),
        ("0.000673 µε", "mistake"),
        ("0.673", "mistake"),
        ("673", "right"),
    ],
)
def test_a_plain_strain_in_a_microstrain_box_is_left_to_a_person(typed, verdict):
    assert outcome(typed, key(673.3, "µε"))[0] == verdict
