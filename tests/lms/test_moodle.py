import pytest
from hypothesis import given
from hypothesis import strategies as st

from graders.kinds import ChoiceKey, NumberKey
from graders.kinds.base import Option
from graders.marks import Mistake, Rules, Tolerance
from probgen.lms.moodle import gap
from probgen.lms.question_bank import AnswerBox
from tests.lms import readers
from tests.lms.banks import AWKWARD, part, problem_of

STRESS = NumberKey(-80.0, "MPa", signed=True, scale=100, mistakes=(Mistake("area", "Wrong area.", (-40.0,)),))
SIZE = NumberKey(-2.0, "mm", signed=False, scale=5, mistakes=(Mistake("half", "Half only.", (-1.0,)),))


def test_a_signed_answer_earns_what_the_exam_gives_for_each_slip(exported):
    marking = {"mistake": 0.5, "wrong_sign": 0.75, "power_of_ten": 0.25}
    (box,) = exported(problem_of(STRESS), marking=marking).moodle()[0].gaps
    credits = {-80: 1, -80.8: 1, -79.2: 1, -80.81: 0, -79.19: 0, 80: 0.75, -40.3: 0.5, 40: 0, -8e7: 0.25}
    assert {entry: box.credit(entry) for entry in credits} == credits
    assert box.mark(-40) == (0.5, "Wrong area.")
    assert "sign" in box.mark(80)[1]


def test_a_magnitude_takes_either_sign_and_shows_the_positive_one(exported):
    (box,) = exported(problem_of(SIZE), marking={"mistake": 0.5, "wrong_sign": 0.1}).moodle()[0].gaps
    assert [box.credit(entry) for entry in (2, -2, 1, -1, 0)] == [1, 1, 0.5, 0.5, 0]
    assert box.alternatives[0][1] == "2.00000:0.02"


def test_a_zero_has_a_band_and_a_box_as_wide_as_any(exported):
    (box,) = exported(problem_of(NumberKey(0.0, "kN", signed=True, scale=50))).moodle()[0].gaps
    assert [box.credit(entry) for entry in (0, 0.5, -0.5, 0.51)] == [1, 1, 1, 0]
    assert box.alternatives[0][1] == "0.00000:0.5"


def test_the_key_wins_an_overlap_and_two_mistakes_that_fit_are_not_named(exported):
    slips = (("near", 101.5), ("one", 50.0), ("other", 50.6), ("negated", -100.0))
    key = NumberKey(100.0, "kN", True, 100, tuple(Mistake(name, name, (value,)) for name, value in slips))
    (box,) = exported(problem_of(key), marking={"mistake": 0.5, "wrong_sign": 0.8}).moodle()[0].gaps
    assert box.credit(100.9) == 1
    assert [box.mark(entry) for entry in (101.2, 49.9, 50.9)] == [(0.5, "near"), (0.5, "one"), (0.5, "other")]
    for entry in (50.3, -100):
        assert box.credit(entry) == 0.5
        assert "More than one common mistake" in box.mark(entry)[1]


@given(
    values=st.lists(
        st.sampled_from([0, 1, 1.007, 1.02, -1, 2, 10, 10.1, -1000, 1 / 3]), min_size=1, max_size=4
    ),
    size=st.sampled_from([1e-7, 0.0123456789, 87.654321, 3.3e8]),
    signed=st.booleans(),
    band=st.sampled_from([1e-5, 0.01, 0.2]),
    relative=st.booleans(),
)
def test_moodle_gives_the_credit_that_probgen_gives(values, size, signed, band, relative):
    right, *wrong = (value * size for value in values)
    key = NumberKey(right, "", signed, size, tuple(Mistake(str(at), "", (v,)) for at, v in enumerate(wrong)))
    tolerance = Tolerance(band) if relative else Tolerance(band * size, relative=False)
    rules = Rules(tolerance, mistake=0.5, wrong_sign=0.7, power_of_ten=0.2)
    box = readers.read_gap(*readers.GAP.fullmatch(gap(AnswerBox(0, part(key), key, 1, rules), 1)).groups())
    for centre in (right, -right, right * 100, *wrong):
        for bands in (0, 0.9371, -0.9371, 1.0713, -1.0713):
            entry = centre + bands * tolerance.band(centre, size)
            assert box.credit(entry) == key.mark(f"{entry:.14e}", rules).credit, entry


@pytest.mark.parametrize(
    ("points", "weights"),
    [
        ((2, 4, 4), [2, 4, 4]),
        ((2.5, 2.5, 5), [1, 1, 2]),
        ((1, 0.75, 0.25), [4, 3, 1]),
        ((20, 30, 50), [20, 30, 50]),
    ],
)
def test_weights_are_whole_and_in_proportion(exported, points, weights):
    table = {"part": {letter: {"points": worth} for letter, worth in zip("abc", points, strict=True)}}
    bank = exported(problem_of(STRESS, SIZE, SIZE), table=table)
    assert [box.weight for box in bank.moodle()[0].gaps] == weights
    assert bank.category[-1].endswith(f"({sum(points):g} points)")
    assert ("scaled up" in bank.notices) == (sum(weights) != sum(points))


def test_a_dropped_part_keeps_its_question_but_has_no_box(exported):
    bank = exported(problem_of(STRESS, SIZE), table={"part": {"a": {"drop": True}}})
    (question,) = bank.moodle()
    assert [(box.weight, box.credit(2)) for box in question.gaps] == [(5, 1)]
    assert "(a) Find 0. (not marked" in question.page.text
    assert "1a is dropped" in bank.notices


def test_text_stays_text_everywhere(exported):
    slip = Mistake("slip", AWKWARD, (3.0,))
    options = (Option("x", AWKWARD, mistake=slip), Option("y", f"={AWKWARD}"), Option("z", "%100%z"))
    parts = (part(NumberKey(1.0, "kN", True, 1, (slip,)), AWKWARD), ChoiceKey("y", options))
    problem = problem_of(*parts, statement=((AWKWARD, "\x0b\uffff"),), title="<i>x</i>")
    bank = exported(problem, title="/Statics/dynamics <1> & more/")
    (question,) = bank.moodle()
    number, choice = question.gaps
    assert question.page.text.count(AWKWARD) == 2
    assert "b" not in question.page.tags
    assert not any(r"\(x" in run or "$$" in run for run in question.page.runs)
    assert number.mark(3) == (0, AWKWARD)
    assert choice.alternatives == [(0, AWKWARD, AWKWARD), (1, f"={AWKWARD}", ""), (0, "%100%z", "")]
    assert bank.category[:3] == ("$course$", "top", "/Statics/dynamics ‹1› & more/")
    assert question.name == "1. ‹i›x‹/i›, variant 1"


def test_rules_that_cannot_be_kept_are_named(exported):
    marking = {"missing_unit": 0.5, "figures": 3, "mistake": 0.333}
    bank = exported(problem_of(STRESS, SIZE), marking=marking, decimal_mark=",", instructions="Be quick.")
    bank.moodle()
    for words in (
        "follow-through",
        "missing_unit",
        "figures",
        "decimal_mark",
        "whole percentage",
        "instructions",
    ):
        assert words in bank.notices
    assert not exported(problem_of(STRESS)).notices
