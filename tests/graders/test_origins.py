import pytest

from graders.kinds import NumberKey
from graders.parsing.splitting import without_asked_origin


@pytest.mark.parametrize(
    ("typed", "ask"),
    [
        ("3.13 m from A", "How far from A must the load hang?"),
        ("3.13 m (from a)", "How far from A must the load hang?"),
        ("3.13 m, measured from end A.", "Find its distance from A."),
        ("3.13 m from A", "Find its distance from point A."),
        ("3.13 m away from the left wall", "Find its distance from the left wall."),
    ],
)
def test_the_questions_own_origin_is_taken_off(typed, ask):
    assert without_asked_origin(typed, ask) == "3.13 m"


@pytest.mark.parametrize(
    ("typed", "ask"),
    [
        ("3.13 m from B", "How far from A must the load hang, with B fixed?"),
        ("3.13 m from A", "Where must the load hang?"),
        ("3.13 m from A", "How far from AB is it?"),
        ("3.13 m from A", "How far from a wall is it?"),
        ("3.13 m from A", "With the hinge 2 m from A, how far from B is the load?"),
        ("from A", "How far from A must the load hang?"),
    ],
)
def test_any_other_origin_stays(typed, ask):
    assert without_asked_origin(typed, ask) == typed


def test_a_preview_says_what_the_mark_depends_on():
    shown = NumberKey(5, "m", signed=False, scale=9).preview("313 cm from A")
    assert shown.message.startswith('This is 3.13 m if the question says "from A".')
