import re

import pytest

from graders.kinds import ChoiceKey, NumberKey
from probgen.notation import plain
from probgen.practice.exercise import NotAnAttempt
from probgen.practice.hints import hints_for
from probgen.problems.catalogue import template_ids
from probgen.problems.preview import one_variant


def written(steps):
    return "\n".join(
        f"{plain.write_text(step.why)} {' = '.join(map(plain.write_math, step.sides))} "
        f"{step.figure.description if step.figure else ''}"
        for step in steps
    )


def with_every_hint(exercise):
    while exercise.hints_left:
        exercise = exercise.hinted()
    return exercise


def test_hints_come_one_at_a_time_and_stop_short_of_the_result(rail):
    assert "40" in written(rail.hinted().hints_taken(0))
    assert "?" not in written(rail.hinted().hints_taken(0))
    helped = with_every_hint(rail)
    assert re.search(r"\(30\sm\) = \?", written(helped.hints_taken(0)))
    assert "14.4" not in written(helped.hints_taken(0))
    with pytest.raises(NotAnAttempt):
        helped.hinted()


def test_hints_pass_over_the_working_of_a_part_that_was_right(rail):
    hints = written(with_every_hint(rail.answered("14.4")).hints_taken(1))
    assert "ΔT =" not in hints
    assert "14.4" in hints


def test_hints_go_back_over_a_part_that_was_not_but_repeat_nothing(rail):
    assert "ΔT =" in written(rail.passed().hinted().hints_taken(1))
    assert "ΔT =" not in written(rail.hinted().passed().hinted().hints_taken(1))


@pytest.mark.parametrize("template", template_ids())
def test_no_hint_holds_an_answer_that_is_still_open(template):
    problem = one_variant(template, "3", None, (), ())[1]
    stated = " ".join(given.printed for given in problem.givens)
    for index in range(len(problem.parts)):
        steps = hints_for(problem, index, ())
        assert steps
        for part in problem.parts[index:]:
            answer = plain.write_text(part.answer[:1]).lstrip("−")
            if isinstance(part.key, ChoiceKey):
                deciding = [step for step in problem.solution if part.name in step.answers]
                assert written(deciding) not in written(steps)
            elif isinstance(part.key, NumberKey):
                assert answer in stated or not re.search(
                    rf"(?<![\d.]){re.escape(answer)}(?![\w/²])", written(steps)
                )
            else:
                assert answer not in [
                    plain.write_math(side).lstrip("−") for step in steps for side in step.sides
                ]


@pytest.mark.parametrize("template", template_ids())
def test_no_hint_ends_on_a_colon(template):
    problem = one_variant(template, "1", None, (), ())[1]
    hints = [hint for index in range(len(problem.parts)) for hint in hints_for(problem, index, ())]
    assert not [
        hint for hint in hints if not hint.sides and plain.write_text(hint.why).rstrip().endswith(":")
    ]


def test_words_come_in_one_hint_with_the_equation_that_they_lead_to():
    problem = one_variant("compound-bar/misfit", "1", None, (), ())[1]
    (hint,) = (it for it in hints_for(problem, 0, ()) if plain.write_text(it.why).endswith("where"))
    assert plain.write_math(hint.sides[0]) in ("k₁", "k₂")


def test_a_hint_hides_a_formula_that_lacks_only_the_students_ratio():
    problem = one_variant("tapered-bar/round", "1", None, ("form=ratio",), ("formula",))[1]
    assert "k π" in written(problem.solution)
    assert "k π" not in written(hints_for(problem, 0, ()))
