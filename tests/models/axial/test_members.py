"""Single members against closed forms worked separately."""

import math
from math import log, pi

import pytest

from probgen.models.axial.residuals import check_residuals
from probgen.models.axial.solver import solve_structure
from probgen.models.axial.structure import Load, Member, Structure, Support


def exactly(value):
    return pytest.approx(value, rel=2e-14, abs=0)


def solved(*members, held="A", loads=()):
    structure = Structure(members, tuple(map(Support, held)), tuple(Load(*load) for load in loads))
    solution = solve_structure(structure)
    check_residuals(structure, solution)
    return solution


def unit_bar(held="A", loads=(), **fields):
    """A member with a length and a modulus of 1, from A to B."""
    return solved(Member("bar", "A", "B", 1.0, 1.0, **fields), held=held, loads=loads).members["bar"]


@pytest.mark.parametrize(
    ("section", "flexibility"),
    [
        ({"area": (1, 3)}, log(3) / 2),
        ({"area": (1, 1e-8)}, log(1e8) / (1 - 1e-8)),
        ({"area": (1, 1 + 2**-30)}, math.log1p(2**-30) * 2**30),
        ({"diameter": (2, 5)}, 4 / (pi * 10)),
        ({"diameter": (1e-7, 1)}, 4e7 / pi),
        ({"diameter": (2, 4), "inner_diameter": (1, 1)}, log(9 / 5) / pi),
        ({"diameter": (3, 5), "inner_diameter": (1, 3)}, log(2) / (2 * pi)),
        ({"diameter": (2, 2), "inner_diameter": (0, 1)}, log(3) / pi),
        ({"width": (1, 2), "thickness": (1, 3)}, log(3 / 2)),
        ({"width": (1, 2), "thickness": (2, 1)}, 2 * log(2) / 3),
    ],
)
def test_a_taper_stretches_as_its_integral_says(section, flexibility):
    assert unit_bar(loads=[("B", 1.0)], **section).elongation == exactly(flexibility)


@pytest.mark.parametrize(
    ("section", "volume", "elongation", "stress"),
    [
        ({"area": (2, 2)}, 2, 1 / 2, 1),
        ({"area": (2, 0)}, 1, 1 / 4, 1 / 2),
        ({"diameter": (2, 0)}, pi / 3, 1 / 6, 1 / 3),
        ({"diameter": (2, 0), "inner_diameter": (1, 0)}, pi / 4, 1 / 6, 1 / 3),
        ({"width": (2, 0), "thickness": (3, 3)}, 3, 1 / 4, 1 / 2),
        ({"width": (2, 0), "thickness": (3, 0)}, 2, 1 / 6, 1 / 3),
        ({"diameter": (2, 1)}, 7 * pi / 12, 1 / 3, 7 / 12),
    ],
)
@pytest.mark.parametrize("upside_down", [False, True])
def test_a_body_hangs_by_its_own_weight(section, volume, elongation, stress, upside_down):
    if upside_down:
        result = unit_bar("B", unit_weight=-1.0, **{key: pair[::-1] for key, pair in section.items()})
    else:
        result = unit_bar(unit_weight=1.0, **section)
    assert (result.force, result.elongation, result.stress) == exactly((volume, elongation, stress))
    assert result.stress_at(0.0 if upside_down else 1.0) == 0


def test_a_wedge_under_a_uniform_load_is_stressed_evenly_to_its_edge():
    result = unit_bar(area=(2, 0), distributed=(6, 6), alpha=0.25, temperature_change=2)
    assert [result.stress_at(x) for x in (0, 0.5, 1)] == exactly([3, 3, 3])
    assert result.displacement_at(0.5) == exactly(1.75)


def test_the_greatest_force_can_lie_inside_a_member():
    result = unit_bar(area=(2, 2), distributed=(-4, 4))  # N = 4x(1 - x)
    assert (result.start_force, result.end_force) == (0, 0)
    assert (result.force, result.stress, result.elongation) == exactly((1, 1 / 2, 1 / 3))


def test_the_greatest_stress_can_lie_away_from_the_greatest_force():
    result = unit_bar(area=(1, 4), distributed=(-4, 4))  # 4x(1 - x)/(1 + 3x) peaks at x = 1/3
    assert (result.force, result.stress) == exactly((1, 4 / 9))


@pytest.mark.parametrize("load", [2, -2])
def test_tension_wins_a_tie(load):
    assert unit_bar("AB", area=(1, 1), distributed=(load, load)).force == 1


def test_count_multiplies_the_weight_but_results_are_for_one():
    solution = solved(Member("bar", "A", "B", 2.0, 1.0, area=(1, 1), count=3, unit_weight=5.0))
    assert (solution.members["bar"].force, solution.reactions["A"]) == (10, -30)


def test_a_spring_made_too_long_is_squeezed():
    result = solved(Member("k", "A", "B", stiffness=100.0, misfit=0.5), held="AB").members["k"]
    assert (result.force, result.elongation, result.stress, result.stress_at(0)) == (-50, -0.5, None, None)


@pytest.mark.parametrize("ratio", [1e8, 1e16, 1e28])
def test_very_different_stiffnesses_lose_no_precision(ratio):
    solution = solved(
        Member("soft", "A", "B", stiffness=1.0),
        Member("stiff", "B", "C", stiffness=ratio),
        Member("stiffer", "B", "C", stiffness=3 * ratio),
        loads=[("C", 4.0)],
    )
    assert [result.force for result in solution.members.values()] == exactly([4, 1, 3])
    assert solution.members["stiff"].elongation == exactly(1 / ratio)


def test_a_place_off_the_member_is_refused():
    with pytest.raises(ValueError, match="not on a member 1 m long"):
        unit_bar(area=(1, 1)).force_at(1.5)


def test_a_heated_member_beside_a_nearly_rigid_one_has_the_same_tiny_elongation():
    soft = Member("soft", "A", "B", 1.0, 1.0, area=(1.0, 1.0), alpha=1e-3, temperature_change=1.0)
    solution = solved(soft, Member("rigid", "A", "B", 1.0, 1e15, area=(1.0, 1.0)))
    assert solution.members["soft"].elongation == pytest.approx(1e-3 / (1e15 + 1), rel=1e-12, abs=0)
