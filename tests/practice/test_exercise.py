import pytest

from graders.marks import Verdict
from probgen.practice.exercise import Exercise, NotAnAttempt
from probgen.problems.preview import one_variant


def last_attempt(exercise, index):
    return exercise.work[index].attempts[-1]


def test_right_answers_in_any_unit_score_in_full(rail):
    done = rail.answered("1.44 cm").answered("96 MPa compression").answered("-56")
    assert done.is_finished
    assert done.score == pytest.approx(1)


def test_a_mistake_is_named_and_the_part_stays_open(rail):
    tried = rail.answered("14.4").answered("96")
    assert last_attempt(tried, 1).verdict == Verdict.MISTAKE
    assert "sign" in last_attempt(tried, 1).reason
    assert (tried.index, tried.attempts_left) == (1, 2)


@pytest.mark.parametrize("typed", ["", "no idea", "14,400", "14.4 or 15", "3 kN", "9" * 1000])
def test_what_cannot_be_read_as_one_answer_is_no_attempt(rail, typed):
    with pytest.raises(NotAnAttempt):
        rail.answered(typed)


def test_an_ambiguous_answer_does_not_say_whether_a_reading_is_right(rail):
    def refusal(typed):
        with pytest.raises(NotAnAttempt) as raised:
            rail.answered(typed)
        return str(raised.value)

    assert refusal("14,400").replace("14", "27") == refusal("27,400")


def test_the_same_wrong_answer_is_not_charged_twice(rail):
    with pytest.raises(NotAnAttempt, match="already"):
        rail.answered("20").answered("2 cm")


def test_the_third_wrong_answer_is_carried_into_the_later_parts(rail):
    left = rail.answered("20").answered("21").answered("18")
    assert left.index == 1
    done = left.answered("-120").answered("-80")
    assert [work.outcome for work in done.work] == ["left", "followed", "followed"]
    # The slip keeps half, and the two earlier attempts cost half of that.
    assert [work.credit for work in done.work] == [0.25, 1, 1]


def test_an_answer_does_not_carry_once_the_right_one_is_shown(rail):
    assert rail.answered("18").passed().answered("-120").work[1].is_solved
    assert not rail.answered("18").shown().answered("-120").work[1].is_solved


def test_wrong_attempts_and_hints_cost_a_quarter_each_down_to_a_quarter(rail):
    assert rail.hinted().answered("14.4").work[0].credit == 0.75
    assert rail.hinted().answered("20").answered("14.4").work[0].credit == 0.5
    assert rail.hinted().hinted().answered("20").answered("21").answered("14.4").work[0].credit == 0.25


def test_a_choice_of_two_has_one_attempt():
    problem = one_variant("compound-column/safe-load", "1", "si", ["weaker=concrete"], ())[1]
    assert Exercise.of(problem, problem.template).answered("steel").work[0].outcome == "left"


def test_giving_up_keeps_what_was_earned(rail):
    done = rail.answered("14.4").given_up()
    assert [work.outcome for work in done.work] == ["right", "shown", "shown"]
