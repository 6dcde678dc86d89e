from dataclasses import replace

from graders.kinds import FormulaKey, NumberKey
from graders.marks import Mistake
from graders.parsing.formulas import Variable
from graders.units import AREA, FORCE, LENGTH, STRESS
from tests.lms.banks import problem_of

LOADS, AREAS = (30e3, 41_234.5), (500e-6, 251.43217e-6)
STRESSES = tuple(-load / area for load, area in zip(LOADS, AREAS, strict=True))
HALVED = Mistake("half", "Half.", tuple(stress / 2 for stress in STRESSES))
KEY = FormulaKey(
    "-P / A", STRESS, (Variable("P", FORCE, LOADS), Variable("A", AREA, AREAS)), STRESSES, True, (HALVED,)
)
FIRST = r"for \(P = 30\,\mathrm{kN}\) and \(A = 500\,\mathrm{mm^{2}}\)."
SECOND = r"for \(P = 41.2\,\mathrm{kN}\) and \(A = 251\,\mathrm{mm^{2}}\)."


def test_a_formula_is_asked_at_stated_values(exported):
    bank = exported(problem_of(KEY), marking={"mistake": 0.5})
    (question,) = bank.moodle()
    assert FIRST in question.page.text
    assert "[box] MPa" in question.page.text
    assert [question.gaps[0].credit(entry) for entry in (-60, 60, -30, -61)] == [1, 0, 0.5, 0]
    assert "1a asks for a formula" in bank.notices


def test_its_values_are_not_those_for_which_another_part_asks_the_answer(exported):
    problem = problem_of(KEY, NumberKey(-60.0, "MPa", True, 60))
    problem = replace(problem, parts=(problem.parts[0], replace(problem.parts[1], si_per_unit=1e6)))
    (question,) = exported(problem).moodle()
    assert SECOND in question.page.text
    # 41.2 kN over 251 mm², where the unrounded values would give 164.00.
    assert question.gaps[0].alternatives[0][1].startswith("-164.143:")
    assert question.gaps[0].mark(-164.143 / 2)[1] == "Half."


def test_its_values_tell_a_wrong_formula_from_the_right_one(exported):
    lucky = Mistake("lucky", "", (STRESSES[0] * 1.004, STRESSES[1] * 2))
    assert SECOND in exported(problem_of(replace(KEY, mistakes=(lucky,)))).moodle()[0].page.text


def test_values_that_round_to_a_division_by_zero_are_passed_over(exported):
    variables = (Variable("a", LENGTH, (1.00123456, 3.0)), Variable("b", LENGTH, (1.00023456, 1.0)))
    key = FormulaKey("a * b / (a - b)", LENGTH, variables, (1001.46941, 1.5), signed=False)
    assert exported(problem_of(key)).moodle()[0].gaps[0].credit(1.5) == 1


def test_a_formula_with_no_unit_to_ask_in_is_left_out_with_a_notice(exported):
    root = FormulaKey("sqrt(a)", LENGTH.power(0.5), (Variable("a", LENGTH, (4.0, 9.0)),), (2.0, 3.0), False)
    bank = exported(problem_of(root, KEY))
    assert len(bank.moodle()[0].gaps) == 1
    assert "1a asks for a formula, which a quiz cannot mark. It is left out." in bank.notices
