"""The laws of linear elasticity hold on random trusses. Vectors are complex numbers here."""

import cmath
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import probgen
from probgen.common.errors import CheckError
from probgen.models.truss.residuals import check_residuals
from probgen.models.truss.solver import solve_truss
from probgen.models.truss.structure import Load, Support
from tests.models.truss.random_trusses import US, as_file, trusses

few = settings(max_examples=40)
NEWTON, METRE = {"rel": 1e-8, "abs": 1e-4}, {"rel": 1e-8, "abs": 1e-12}


def forces(solution):
    return {name: it.force for name, it in solution.members.items()}


def moves(solution):
    return {name: complex(*it) for name, it in solution.displacements.items()}


def span(truss, member):
    return complex(*truss.joints[member.end]) - complex(*truss.joints[member.start])


def flexibility(truss, member):
    return 1 / member.stiffness if member.stiffness else abs(span(truss, member)) / (member.E * member.area)


def free_extension(truss, member):
    return member.misfit + member.alpha * member.temperature_change * abs(span(truss, member))


def dot(first, second):
    return (first * second.conjugate()).real


@few
@given(trusses())
def test_every_joint_is_in_equilibrium(truss):
    solution = solve_truss(truss)
    for joint in truss.joints:
        total = complex(*solution.reactions.get(joint, (0, 0)))
        total += sum(complex(*it.force) for it in truss.loads if it.node == joint)
        for it in truss.members:
            pull = it.count * solution.members[it.name].force * span(truss, it) / abs(span(truss, it))
            total += pull * ((it.start == joint) - (it.end == joint))
        assert total == pytest.approx(0, **NEWTON)


@few
@given(trusses())
def test_every_member_fits_between_its_joints(truss):
    solution = solve_truss(truss)
    moved = moves(solution)
    for it in truss.members:
        parting = dot(moved[it.end] - moved[it.start], span(truss, it)) / abs(span(truss, it))
        stretch = solution.members[it.name].force * flexibility(truss, it)
        assert parting == pytest.approx(stretch + free_extension(truss, it), **METRE)
    for it in truss.supports:
        for axis in it.axes:
            assert solution.displacements[it.node][axis] == pytest.approx(it.movement[axis], **METRE)


@few
@given(trusses())
def test_loads_and_imposed_movements_superpose(truss):
    whole, imposed, loaded = (solve_truss(truss.at(*shares)) for shares in ((1, -2), (1, 0), (0, 1)))
    for read, tolerance in ((forces, NEWTON), (moves, METRE)):
        added = {name: value - 2 * read(loaded)[name] for name, value in read(imposed).items()}
        assert read(whole) == pytest.approx(added, **tolerance)


@few
@given(trusses(), st.data())
def test_displacements_are_reciprocal(truss, data):
    first = truss.at(0, 1)
    second = replace(first, loads=(Load(data.draw(st.sampled_from(list(truss.joints))), (3e4, -4e4)),))
    works = [
        sum(dot(complex(*it.force), moves(solve_truss(other))[it.node]) for it in one.loads)
        for one, other in ((first, second), (second, first))
    ]
    assert works[0] == pytest.approx(works[1], rel=1e-8, abs=1e-8)


@few
@given(trusses())
def test_the_work_of_the_loads_is_stored_in_the_members(truss):
    solution = solve_truss(truss.at(0, 1))
    work = sum(dot(complex(*it.force), moves(solution)[it.node]) / 2 for it in truss.loads)
    stored = sum(
        it.count * forces(solution)[it.name] ** 2 * flexibility(truss, it) / 2 for it in truss.members
    )
    assert work == pytest.approx(stored, rel=1e-8, abs=1e-8)


@few
@given(trusses(determinate=True))
def test_heat_and_misfit_do_not_stress_a_determinate_truss(truss):
    assert set(forces(solve_truss(truss.at(1, 0))).values()) == {0}


@few
@given(trusses())
def test_units_do_not_matter(truss):
    expected, found = solve_truss(truss), probgen.solve(as_file(truss, US))
    assert forces(found) == pytest.approx(forces(expected), **NEWTON)
    assert moves(found) == pytest.approx(moves(expected), **METRE)


@few
@given(trusses(), st.data())
def test_numbering_does_not_matter(truss, data):
    members = [replace(it, start=it.end, end=it.start) for it in data.draw(st.permutations(truss.members))]
    joints = dict(data.draw(st.permutations(list(truss.joints.items()))))
    found = solve_truss(replace(truss, joints=joints, members=tuple(members), supports=truss.supports[::-1]))
    assert forces(found) == pytest.approx(forces(solve_truss(truss)), **NEWTON)
    assert moves(found) == pytest.approx(moves(solve_truss(truss)), **METRE)


@few
@given(trusses(), st.integers(0, 359), st.booleans())
def test_orientation_does_not_matter(truss, degrees, mirrored):
    """A roller cannot turn with the truss, so every support becomes a pin."""
    truss = replace(truss, supports=tuple(replace(it, holds="xy") for it in truss.supports))

    def turned(vector, origin=0):
        x, y = vector
        point = complex(x, -y if mirrored else y) * cmath.rect(1, degrees * cmath.pi / 180) + origin
        return point.real, point.imag

    other = replace(
        truss,
        joints={name: turned(at, 7 - 2j) for name, at in truss.joints.items()},
        supports=tuple(Support(it.node, "xy", turned(it.movement)) for it in truss.supports),
        loads=tuple(Load(it.node, turned(it.force)) for it in truss.loads),
    )
    expected, found = solve_truss(truss), solve_truss(other)
    check_residuals(other, found)
    assert forces(found) == pytest.approx(forces(expected), **NEWTON)
    expected_moves = {name: complex(*turned(it)) for name, it in expected.displacements.items()}
    assert moves(found) == pytest.approx(expected_moves, **METRE)


@few
@given(trusses())
def test_the_residual_check_refuses_the_solution_of_another_truss(truss):
    check_residuals(truss, solve_truss(truss))
    first, *others = truss.members
    longer = replace(truss, members=(replace(first, misfit=first.misfit + 1e-4), *others))
    for other in (longer, replace(truss, loads=(*truss.loads, Load("C", (0, 100))))):
        with pytest.raises(CheckError):
            check_residuals(truss, solve_truss(other))
