"""Gaps, rigid bars and mechanisms, on springs of unit stiffness."""

import random
from dataclasses import replace
from itertools import product

import pytest

from probgen.common.errors import InputError
from probgen.models.axial.residuals import check_residuals
from probgen.models.axial.solver import solve_structure
from probgen.models.axial.structure import Load, Member, RigidBar, Structure, Support


def springs(*names, **fields):
    return tuple(Member(name, name[0], name[1], stiffness=1.0, **fields) for name in names)


def bar(**offsets):
    return RigidBar(tuple(offsets.items()))


def wall(node, gap, side=1):
    return Support(node, gap=gap, side=side)


def structure_of(members, supports, bars=(), **loads):
    supports = tuple(Support(each) if isinstance(each, str) else each for each in supports)
    return Structure(members, supports, tuple(Load(*load) for load in loads.items()), tuple(bars))


def solved(*parts, **loads):
    structure = structure_of(*parts, **loads)
    solution = solve_structure(structure)
    check_residuals(structure, solution)
    return solution


@pytest.mark.parametrize(
    ("load", "move", "reaction", "clearance"), [(5, 2, -3, 0), (-5, -1, 4, 0), (0.5, 0.5, 0, 1.5)]
)
def test_a_node_between_two_walls(load, move, reaction, clearance):
    solution = solved(springs("AB"), ["A", wall("B", 2), wall("B", 1, -1)], B=load)
    assert (solution.displacements["B"], solution.reactions["B"]) == (move, reaction)
    assert solution.clearances == {"B": clearance}


def test_a_gap_that_just_closes_carries_nothing():
    solution = solved(springs("AB"), ["A", wall("B", 0.3)], B=0.1 + 0.2)
    assert (solution.reactions["B"], solution.clearances["B"]) == (0, 0)


def test_movement_shifts_a_wall():
    assert solved(springs("AB"), ["A", Support("B", -3, gap=1)]).reactions == {"A": 2, "B": -2}


def test_one_wall_can_lift_a_bar_off_another():
    """Unstopped, C would go deepest into its wall, yet B's wall stops it short."""
    solution = solved(springs("GB"), ["G", "A", wall("B", 1), wall("C", 2.5)], [bar(A=0, B=1, C=2)], B=2)
    assert solution.clearances == {"B": 0, "C": 0.5}
    assert solution.reactions == {"G": -1, "A": 0, "B": -1, "C": 0}


def test_a_load_can_hold_a_structure_against_a_wall():
    solution = solved(springs("AB"), [wall("A", 1, -1), wall("B", 2)], A=3)
    assert (solution.displacements, solution.reactions) == ({"A": 5, "B": 2}, {"A": 0, "B": -3})


@pytest.mark.parametrize(("misfit", "force"), [(5, -2), (3, 0)])
def test_a_misfit_can_wedge_a_structure_between_walls(misfit, force):
    solution = solved(springs("AB", misfit=misfit), [wall("A", 1, -1), wall("B", 2)])
    assert (solution.displacements, solution.members["AB"].force) == ({"A": -1, "B": 2}, force)


def test_a_bar_tips_onto_the_walls_that_can_hold_it():
    walls = [wall("A", 1), wall("B", 1), wall("C", 3)]
    solution = solved(springs("PQ"), walls, [bar(A=0, B=2, P=3, C=4)], Q=10)
    assert solution.reactions == {"A": 0, "B": -5, "C": -5}
    assert solution.clearances == {"A": 2, "B": 0, "C": 0}


def test_two_bars_pinned_together():
    solution = solved(springs("GB"), "GAC", [bar(A=0, P=1, B=4), bar(B=0, Q=1, C=2)], P=8, Q=6)
    assert solution.reactions == {"G": -5, "A": -6, "C": -3}
    assert (solution.displacements["P"], solution.displacements["Q"]) == (1.25, 2.5)


def test_a_bar_of_two_nodes_turns_freely_about_its_hinge():
    assert solved(springs("GB"), "GA", [bar(A=0, B=1)], B=2).reactions == {"G": -2, "A": 0}


def test_a_hinge_that_moves_tilts_its_bar():
    solution = solved(springs("GB", "GC"), ["G", Support("A", 5)], [bar(A=0, B=1, C=2)])
    assert solution.displacements == {"G": 0, "A": 5, "B": 2, "C": -1}


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (structure_of(springs("AB"), []), "member 'AB': free to move.*nodes 'A', 'B'. Add a support"),
        (structure_of(springs("AB", "CD"), "A"), "^member 'CD': free to move.*nodes 'C', 'D'"),
        (structure_of(springs("AB"), [wall("B", 1)], A=-1), "member 'AB': free.*push its node against"),
        (structure_of(springs("AB"), [wall("B", 0)]), "member 'AB': free"),
        (structure_of(springs("AB", misfit=2), [wall("A", 0, -1), wall("B", 3)]), "member 'AB': free"),
        (structure_of(springs("AB"), [Support("B", 9, gap=1, side=-1)]), "free"),
        (
            structure_of(springs("GB"), "G", [bar(A=0, B=1, C=2)], B=1),
            "rigid_bar 1: free.*'A', 'C'.*two diff",
        ),
        (
            structure_of(springs("BE", "CF"), "AD", [bar(A=0, B=0.1, C=0.3), bar(D=0, E=0.7, F=2.1)]),
            "rigid_bar 1, rigid_bar 2, member 'BE', member 'CF': free",
        ),
        (structure_of(springs("CD"), "ABC", [bar(A=0, B=1, C=2)]), "support at 'C'.*'A', 'B' already fix"),
        (
            structure_of(springs("PQ"), [wall(node, 1) for node in "ABC"], [bar(A=0, P=1, B=2, C=4)], Q=1),
            "supports at 'A', 'B', 'C': gap: .*cannot be found",
        ),
        (
            structure_of(springs("CD"), ["A", Support("B", 1), wall("C", 1)], [bar(A=0, B=1, C=2)]),
            "support at 'C': gap: .*through its wall",
        ),
    ],
)
def test_a_structure_without_a_unique_solution_is_refused_by_name(structure, message):
    with pytest.raises(InputError, match=message):
        solve_structure(structure)


def answers_by_trial(structure):
    """Every way of closing the gaps, each tried with plain supports, in which no wall pulls or is passed."""
    walls = [support for support in structure.supports if support.gap is not None]
    fixed = [support for support in structure.supports if support.gap is None]
    for choice in product([False, True], repeat=len(walls)):
        closed = [each for each, is_closed in zip(walls, choice, strict=True) if is_closed]
        held = [Support(each.node, each.side * each.gap) for each in closed]
        try:
            trial = solve_structure(replace(structure, supports=(*fixed, *held)))
        except InputError:
            continue
        if all(each.side * trial.reactions[each.node] < 0 for each in closed) and all(
            each.side * trial.displacements[each.node] <= each.gap + 1e-12 for each in walls
        ):
            yield trial


@pytest.mark.parametrize("seed", range(60))
def test_contact_agrees_with_trying_every_combination_of_closed_gaps(seed):
    chance = random.Random(seed)
    names = ["AB", "BC", "CD", "DE", "EF", "AD"]
    members = [replace(each, misfit=chance.uniform(-2, 2)) for each in springs(*names)]
    places = chance.sample(list(product("BCDEF", (1, -1))), 6)
    supports = [wall(node, chance.uniform(0, 1), side) for node, side in places] + ["A"] * (seed % 2)
    bars = [bar(B=0, D=1, F=chance.uniform(2, 3))] * (seed % 3 > 0)
    parts, loads = (tuple(members), supports, bars), {node: chance.uniform(-5, 5) for node in "ACDF"}
    (expected,) = answers_by_trial(structure_of(*parts, **loads))
    assert solved(*parts, **loads).displacements == pytest.approx(expected.displacements, abs=1e-12)
