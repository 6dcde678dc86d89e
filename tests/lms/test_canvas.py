import pytest

from graders.kinds import ChoiceKey, NumberKey
from graders.kinds.base import Option
from graders.marks import Mistake
from probgen.common.errors import InputError
from tests.lms.banks import AWKWARD, part, problem_of

FORCE = NumberKey(-80.0, "kN", signed=True, scale=100, mistakes=(Mistake("half", "Half.", (-40.0,)),))
METAL = ChoiceKey(
    "steel", (Option("brass", "brass", mistake=Mistake("m", AWKWARD, ())), Option("steel", "steel"))
)


def test_a_mistake_has_no_range_even_where_it_earns_credit(exported):
    bank = exported(problem_of(FORCE), marking={"mistake": 0.5, "wrong_sign": 0.5})
    (item,) = bank.items()
    assert [tuple(map(float, each)) for each in item.ranges] == [(-80.8, -79.2)]
    assert "no partial credit" in bank.notices


@pytest.mark.parametrize(
    ("key", "instruction", "ranges"),
    [
        (NumberKey(-2.0, "mm", False, 9), "alone, in mm.", [(1.98, 2.02), (-2.02, -1.98)]),
        (NumberKey(0.0213, "mm", True, 9), "alone, in µm.", [(21.087, 21.513)]),
        (NumberKey(0.0, "ksi", False, 0.2), "alone, in psi.", [(-2, 2)]),
        (NumberKey(0.000686, "in", True, 9), "10^{-3}\\)\u00a0in: for \\(0.00123\\)", [(0.6791, 0.6929)]),
        (NumberKey(2e-5, "mm", True, 9), "10^{-3}\\)\u00a0µm", [(19.8, 20.2)]),
        (NumberKey(0.3, "", True, 1), "Enter a number alone.", [(0.297, 0.303)]),
        (NumberKey(4e-4, "", True, 1), "10^{-3}\\): for", [(0.396, 0.404)]),
        (NumberKey(0.4, "P", True, 1, multiple=True), "number that multiplies \\(P\\).", [(0.396, 0.404)]),
        (NumberKey(0.04, "N", True, 1, multiple=True), "10^{-3}\\)\u00a0\\(N\\)", [(39.6, 40.4)]),
    ],
)
def test_the_unit_leaves_four_decimals_enough(exported, key, instruction, ranges):
    (item,) = exported(problem_of(key)).items()
    assert instruction in item.page.text
    assert [tuple(map(float, each)) for each in item.ranges] == ranges


@pytest.mark.parametrize("sign", [1, -1])
def test_the_range_is_rounded_outward(exported, sign):
    """1% either side of 1.23456 is 1.2222144 to 1.2469056, and of 1.23454 is 1.2221946 to 1.2468854."""
    for key, bounds in ((1.23456, (1.2222, 1.2470)), (1.23454, (1.2221, 1.2469))):
        (item,) = exported(problem_of(NumberKey(sign * key, "mm", True, 9))).items()
        assert list(map(float, item.ranges[0])) == sorted(sign * bound for bound in bounds)


def test_a_tight_tolerance_makes_the_unit_smaller(exported):
    (item,) = exported(problem_of(FORCE), tolerance="0.02 N").items()
    assert item.per_unit("kN") == 1000
    assert [item.accepts(entry) for entry in (-80000.02, -80000.021)] == [True, False]


def test_an_item_includes_its_figure_and_the_earlier_parts(exported):
    parts = (part(METAL, "Which yields first?"), part(FORCE, "Find the force then."), part(FORCE, "Go on."))
    (item, _) = exported(problem_of(*parts), table={"part": {"a": {"drop": True}}}).items()
    assert (
        "not to be answered here:(a) Which yields first?Answer this: (b) Find the force then."
        in item.page.text
    )
    assert "Go on." not in item.page.text
    assert item.page.images[0]["alt"].startswith("A bar, fixed")


def test_variants_that_differ_in_their_parts_still_add_up_to_the_problem(exported):
    bank = exported(problem_of(FORCE, FORCE), problem_of(METAL, FORCE, FORCE, FORCE), table={"points": 8})
    quiz = bank.canvas()
    assert [(points, len(items)) for _, points, items in quiz.groups] == [(3, 2), (3, 2), (1, 1), (1, 1)]
    assert float(quiz.settings["points_possible"]) == 8
    assert "1a 3, 1b 3, 1c 1, 1d 1" in bank.notices


def test_text_stays_text_and_solutions_start_hidden(exported):
    problem = problem_of(part(METAL, AWKWARD), title=AWKWARD)
    quiz = exported(problem, title=f"{AWKWARD}\x01", instructions="<b>One</b>\nTwo").canvas()
    ((title, _, (item,)),) = quiz.groups
    assert (title, quiz.settings["title"].strip()) == (f"1a. {AWKWARD}", AWKWARD)
    assert quiz.settings["description"] == "<p>&lt;b&gt;One&lt;/b&gt;</p><p>Two</p>"
    assert AWKWARD in item.page.text
    assert item.choices == {"brass": False, "steel": True}
    assert item.feedback["choice1_fb"].text == AWKWARD
    assert quiz.settings["hide_results"] == "always"


def test_a_question_that_canvas_would_discard_is_refused(exported):
    with pytest.raises(InputError, match="1a, variant 1: is past Canvas's limit"):
        exported(problem_of(FORCE, statement=(("word " * 4000,),))).canvas()
