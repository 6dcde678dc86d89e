import json
import math
from collections import Counter

import pytest

from graders.marks import Tolerance
from probgen.common.errors import CheckError, InputError
from probgen.problems.format.loading import load_template
from probgen.problems.sampling import TooFewVariants, sample
from probgen.problems.variants.request import Request


def variants(reference, count, request=None):
    template = load_template(reference)
    return [sample(template, str(seed), request or Request()) for seed in range(count)]


def givens(problem):
    return {given.name: given.si for given in problem.givens}


def three(value):
    return float(f"{value:.3g}")


def test_the_same_seed_gives_the_same_problem():
    assert variants("fixed-end-bar", 3) == variants("fixed-end-bar", 3)


def test_the_key_follows_from_the_printed_givens(rod):
    for problem in variants(rod(), 10):
        printed = {given.name: float(given.printed.split()[0]) for given in problem.givens}
        assert problem.parts[0].key.value == pytest.approx(
            4000 * printed["P"] / (math.pi * printed["d"] ** 2)
        )


def test_steps_that_disagree_with_the_solver_are_an_error_and_not_a_redraw(rod):
    slip = ("A = pi * d^2 / 4", "A = 3.1416 * d^2 / 4")
    with pytest.raises(CheckError, match=r"part 1: check: the steps give sigma = .* members.rod.stress"):
        variants(rod(slip), 1)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ('holds = "sigma * A = 2 * P"', "holds"),
        ('let = "R = P"\nforces = [{ name = "R", support = "A" }]', "Correct its `sense`"),
        ('let = "f = L / (E * A)"\ngives = "L / (E * d^2)"', "gives"),
    ],
)
def test_what_a_solution_states_is_verified(step, words, rod):
    with pytest.raises(CheckError, match=words):
        variants(rod(after=f"[[step]]\n{step}"), 1)


def test_a_given_that_the_paper_lacks_is_an_error(rod):
    with pytest.raises(CheckError, match="needs E, which neither"):
        variants(rod((" Take {{ E | named }}.", ""), after='[labels]\n"member.rod.E" = ""'), 1)


def test_conditions_that_cannot_be_met_name_the_worst(rod):
    with pytest.raises(InputError, match='require "L > 5 m"'):
        variants(rod(before='require = ["d > 13 mm", "L > 5 m"]'), 1)


def test_taken_givens_are_never_drawn_again(rod):
    template, taken = load_template(rod()), set()
    request = Request(fixed={"L": "1 m", "d": "20 mm"}, ranges={"P": "5..9 kN by 1"})
    loads = []
    for seed in range(5):
        problem = sample(template, str(seed), request, taken)
        taken.add(problem.fingerprint)
        loads.append(givens(problem)["P"])
    assert sorted(loads) == [5e3, 6e3, 7e3, 8e3, 9e3]
    with pytest.raises(TooFewVariants):
        sample(template, "one more", request, taken)


def test_a_choice_with_no_variants_left_gives_way_to_others(rod):
    loads = """P = [{ when = "load == 'one'", value = "4 kN" }, "5..20 kN by 0.5"]"""
    changes = [('P = "5..20 kN by 0.5"', loads), ("1..3 m by 0.1", "1 m"), ("12..30 mm by 1", "20 mm")]
    template, taken = load_template(rod(*changes, after='[choice]\nload = ["one", "many"]')), set()
    for seed in range(12):
        taken.add(sample(template, str(seed), taken=taken).fingerprint)
    assert len(taken) == 12


def test_a_condition_may_hold_a_sum(rod):
    template = load_template(rod(before='require = ["P > sum({i} * 3 kN for i in 1..3)"]'))
    assert givens(sample(template, "1"))["P"] > 18e3


def test_a_given_that_no_answer_needs_does_not_make_a_variant_new(rod):
    request = Request(fixed={"P": "5 kN", "d": "20 mm"}, parts=("sigma",))
    assert len({problem.fingerprint for problem in variants(rod(), 6, request)}) == 1


def test_members_stay_below_yield(rod):
    path = rod(
        ('E = "200 GPa"', 'E = "200 GPa"\nmetal = { material = "brass" }'),
        ('name = "rod"', 'name = "rod"\nmaterial = "metal"'),
    )
    problems = variants(path, 30, Request(ranges={"P": "40..90 kN by 1"}))
    assert 200 < max(problem.parts[0].key.value for problem in problems) < 250


def test_rails_are_fair_by_hand_and_off_the_knife_edge():
    stresses = []
    for problem in variants("thermal-rail/gap", 150):
        given = givens(problem)
        free = given["alpha"] * (given["T_2"] - given["T_1"]) * given["L"]
        assert abs(free / given["g"] - 1) > 0.049
        by_hand = three(-given["E"] * max(three(free) - given["g"], 0) / given["L"] / 1e6)
        assert by_hand == pytest.approx(problem.parts[2].key.value, rel=0.01)
        stresses.append(by_hand)
    assert 5 < stresses.count(0) < 50


def test_a_key_of_zero_is_scaled_to_its_problem():
    problem = variants("thermal-rail/gap", 1, Request(fixed={"closes": "no"}))[0]
    assert problem.parts[2].key.value == 0
    assert problem.parts[2].key.scale == pytest.approx(abs(problem.parts[1].key.value))


def test_no_mistake_is_within_a_wider_tolerance():
    for problem in variants("compound-column", 20, Request(tolerance=Tolerance(0.02))):
        for key in (part.key for part in problem.parts):
            assert all(abs(mistake.values[0] / key.value - 1) > 0.02 for mistake in key.mistakes)


def test_a_tolerance_too_wide_for_a_mistake_gives_a_notice():
    problem = variants("compound-column", 1, Request(tolerance=Tolerance(0.1)))[0]
    assert "bars not taken out" in problem.notices[0]


def test_a_fixed_modulus_picks_a_material_to_suit():
    problems = variants("fixed-end-bar", 8, Request(fixed={"E_1": "70 GPa"}))
    assert {givens(problem)["metal_1"] for problem in problems} == {"aluminium"}


def test_the_right_option_has_no_tell_tale_place_or_rank(rod):
    places, ranks, mistaken = Counter(), Counter(), 0
    for problem in variants(rod(), 400, Request(multiple_choice={"sigma": 4})):
        key = problem.parts[0].key
        values = [float(option.label.split()[0]) for option in key.options]
        right = "ABCD".index(key.right)
        given = givens(problem)
        assert values[right] == pytest.approx(4e-6 * given["P"] / (math.pi * given["d"] ** 2), rel=0.005)
        assert all(high / low > 1.1 for low, high in zip(sorted(values), sorted(values)[1:], strict=False))
        places[right] += 1
        ranks[sorted(values).index(values[right])] += 1
        mistaken += any(option.mistake for option in key.options)
    # 100 of each are expected, with a standard deviation of 8.7.
    assert all(70 < count[index] < 130 for count in (places, ranks) for index in range(4))
    assert mistaken > 250


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("L=30 kN", "a length is needed"),
        ("L=30", "has no unit"),
        ("length=30 m", "no given 'length'"),
        ("closes=maybe", "not among its choices"),
        ("L", "NAME=VALUE"),
        ("L=-3 m", "greater than zero"),
    ],
)
def test_bad_settings(setting, words, probgen):
    result = probgen("show", "thermal-rail", "--set", setting)
    assert result.exit_code == 2
    assert words in result.stderr


def test_a_temperature_on_the_other_scale_is_refused(probgen):
    result = probgen("show", "thermal-rail", "--units", "si", "--set", "T_1=60 degF")
    assert result.exit_code == 2
    assert "give it in °C" in result.stderr


def test_a_set_value_that_breaks_a_condition_is_shown_with_a_warning(rod, probgen):
    result = probgen("show", rod(before='require = ["L < 4 m"]'), "--set", "L=9 m", "--json")
    assert json.loads(result.stdout)["givens"]["L"]["si"] == 9
    assert 'require "L < 4 m"' in result.stderr


def test_set_values_that_the_steps_do_not_cover_are_bad_input(probgen):
    result = probgen("show", "thermal-rail/gap", "--set", "T_1=20 degC", "--set", "T_2=5 degC")
    assert result.exit_code == 2
    assert "the rail warms" in result.stderr
