from itertools import product

import numpy as np
import pytest

from graders.marks import Verdict
from probgen.exams.reports import collusion
from probgen.exams.reports.collusion import matches
from tests.exams.reports.classes import part, student
from tests.exams.reports.simulation import Simulation

COLUMNS = ("1a", "1b", "2a", "2b", "3a", "3b")


def key(paper):
    return 1.05**paper


def sitting(number, copied=(), *, verdict=None, paper=None):
    """`copied` says, for a problem, whose key the student's answers match."""
    sources = {column: dict(copied).get(int(column[0])) for column in COLUMNS}
    own = key(number if paper is None else paper)
    parts = [
        part(column, key=own)
        if source is None
        else part(column, 0, key=own, value=key(source), verdict=verdict)
        for column, source in sources.items()
    ]
    return student(number, parts, paper=None if paper is None else "ABC"[paper])


def found_in(size, *unusual):
    results = [*unusual, *(sitting(number) for number in range(len(unusual), size))]
    return [
        (one.student.student_id, one.source.student_id, one.flagged, one.chance) for one in matches(results)
    ]


def test_two_problems_match_by_chance_once_in_as_many_classmates():
    assert found_in(101, sitting(0, {1: 50, 2: 50})) == [("S0", "S50", True, pytest.approx(1 / 100))]


def test_a_third_problem_settles_it_in_a_small_class():
    assert found_in(11, sitting(0, {1: 5, 2: 5})) == [("S0", "S5", False, pytest.approx(1 / 10))]
    assert found_in(11, sitting(0, {1: 5, 2: 5, 3: 5})) == [("S0", "S5", True, pytest.approx(1 / 100))]


def test_one_problem_or_two_classmates_prove_nothing():
    assert found_in(101, sitting(0, {1: 50}), sitting(1, {1: 40, 2: 60})) == []


def test_each_student_who_could_have_matched_adds_to_the_chance():
    near_misses = [sitting(number, {1: 40, 2: 60}) for number in (1, 2)]
    assert found_in(101, sitting(0, {1: 50, 2: 50}), *near_misses)[0][3] == pytest.approx(3 / 100)


def test_many_copiers_do_not_hide_each_other():
    copiers = [sitting(number, {1: 40 + number, 2: 40 + number}) for number in range(10)]
    assert [flagged for _, _, flagged, _ in found_in(101, *copiers)] == [True] * 10


@pytest.mark.parametrize("verdict", [Verdict.MISTAKE, Verdict.FOLLOW_THROUGH])
def test_answers_that_are_explained_never_flag(verdict):
    assert found_in(101, sitting(0, {1: 50, 2: 50, 3: 50}, verdict=verdict)) == []


def test_a_wrong_version_letter_is_listed():
    results = [sitting(number, paper=number % 3) for number in range(1, 90)]
    (match,) = matches([sitting(0, {1: 2, 2: 2, 3: 2}, paper=0), *results])
    assert (match.source.paper_id, match.flagged) == ("C", False)


def test_the_expected_pairs_are_those_of_every_possible_deal():
    weights = [[3, 7, 0, 0, 0], [2, 2, 9, 0, 0], [7, 0, 0, 0, 0]]
    strengths = [sum(deal) - max(deal) for deal in product(*weights)]
    problems = [(np.flatnonzero(row), np.array([weight for weight in row if weight])) for row in weights]
    expected = [5 * sum(strength >= least for strength in strengths) / 125 for least in range(30)]
    assert collusion._expected_pairs(problems, 5, 30) == pytest.approx(expected, abs=1e-12)


def test_the_work_for_one_answer_does_not_grow_with_the_class():
    crowded = collusion._Keys([(1 + paper * 1e-6, paper) for paper in range(50_000)], 50_000)
    assert len(crowded.near(1.02)[0]) <= collusion.MAX_KEYS_MATCHED


def test_on_issued_papers_honest_classes_are_seldom_flagged_and_copiers_are_found():
    # With few attempts, the classes share their wrong answers, so one chance match is counted many times.
    simulation = Simulation(attempts=4)
    assert sum(simulation.has_false_alarm() for _ in range(100)) < 100 / 20
    assert sum(simulation.finds_a_copier() for _ in range(100)) >= 100 * 9 / 10
