import pytest
from msgspec.structs import replace

from probgen.exams.reports.statistics import common_mistakes, part_statistics, scores
from tests.exams.reports.classes import class_of, part, student

# Totals 3, 2, 1 and 0 have a variance of 5/4; the parts have 3/16, 4/16 and 3/16.
STAIRS = class_of([(1, 1, 1), (1, 1, 0), (1, 0, 0), (0, 0, 0)])


def test_scores_worked_by_hand():
    found = scores(STAIRS)
    assert (found.mean, found.median, found.out_of) == (1.5, 1.5, 3)
    assert found.deviation == pytest.approx((5 / 3) ** 0.5)
    assert found.reliability_by_part == pytest.approx(3 / 2 * (1 - 10 / 20))
    # Problem 1 gives 2, 2, 1 and 0, with a variance of 11/16.
    assert found.reliability_by_problem == pytest.approx(2 * (1 - 14 / 20))
    assert found.standard_error == pytest.approx((5 / 3) ** 0.5 / 2)


def test_parts_worked_by_hand():
    parts = part_statistics(STAIRS)
    assert [one.difficulty for one in parts] == [0.75, 0.5, 0.25]
    # 1b is 1, 1, 0, 0 against 2, 1, 1, 0 on the rest.
    assert parts[1].discrimination == pytest.approx(0.5**0.5)
    assert parts[0].verdicts == {"right": 3, "wrong": 1}


@pytest.mark.parametrize("credits", [[(1, 0, 1)], [(1, 0, 1), (0, 0, 0)], [(0.1, 0.2, 1)] * 7])
def test_too_little_to_correlate(credits):
    assert scores(class_of(credits)).reliability_by_part is None
    assert {one.discrimination for one in part_statistics(class_of(credits))} == {None}


def test_a_part_is_followed_from_column_to_column():
    moved = replace(part("1b", 0), item=part("1a").item)
    (row,) = part_statistics([student(1, [part("1a")]), student(2, [moved])])
    assert (row.columns, row.students, row.difficulty) == ("1a, 1b", 2, 0.5)


def test_mistakes_count_students_commonest_first():
    found = common_mistakes(
        [
            student(1, [part("1a", 0, diagnosis="radius"), part("1b", 0, diagnosis="radius")]),
            student(2, [part("1a", 0, diagnosis="sign"), part("1b", 0)]),
            student(3, [part("1a", 0, diagnosis="sign"), part("1b")]),
        ]
    )
    assert [(one.name, one.students, one.columns) for one in found] == [
        ("sign", 2, "1a"),
        ("radius", 1, "1a, 1b"),
    ]


def test_papers_out_of_less_are_scaled_up():
    # Full marks on a paper out of 2 and half marks on one out of 4 are 4 and 2 out of 4.
    found = scores([student(1, [part("1a", worth=2)]), student(2, [part("1a", 0.5, worth=4)])])
    assert (found.totals, found.out_of, found.mean) == ((4, 2), 4, 3)
