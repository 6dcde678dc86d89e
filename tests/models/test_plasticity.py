"""Yielding in stages: cases worked by hand, and random structures against a solver of small increments."""

import re
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import probgen
from probgen.models import model_named
from probgen.models.axial.structure import Structure
from probgen.models.structure_file import read_structure
from tests.models import small_increments
from tests.models.axial.random_structures import steps, structures
from tests.models.truss.random_trusses import trusses

STEEL = {"E": "200 GPa", "area": "400 mm^2", "yield_stress": "250 MPa"}


def fixed_bar(stages, far=None, **changes):
    """Each part yields at 100 kN. While both are elastic, AB takes 0.8 of the 100 kN at B."""
    return {
        "stages": stages,
        "member": [
            {"name": "AB", "from": "A", "to": "B", "length": "200 mm", **STEEL, **changes},
            {"name": "BC", "from": "B", "to": "C", "length": "800 mm", **STEEL},
        ],
        "support": [{"node": "A"}, {"node": "C", **(far or {})}],
        "load": [{"node": "B", "force": "100 kN"}],
    }


HOT = {"alpha": "1e-5 /degC", "temperature_change": "1000 degC"}


@pytest.mark.parametrize(
    ("structure", "first", "second", "moved"),
    [
        # BC shortens by 0.01 mm for each kN.
        pytest.param(fixed_bar([1, 0]), 0, 0, 0, id="elastic"),
        pytest.param(fixed_bar([1.8]), 100, -80, 0.8, id="yielded"),
        pytest.param(fixed_bar([2]), 100, -100, 1, id="at the limit load"),
        pytest.param(fixed_bar([1.8, 0]), -44, -44, 0.44, id="unloaded"),
        pytest.param(fixed_bar([2, 0]), -60, -60, 0.6, id="unloaded from the limit load"),
        pytest.param(fixed_bar([1.8, 0, 1.8]), 100, -80, 0.8, id="reloaded"),
        pytest.param(fixed_bar([1.8, -1]), -100, 0, 0, id="yielded in reverse"),
        pytest.param(fixed_bar([1.8, -1.5, 0]), 20, 20, -0.2, id="unloaded from the reverse"),
        # AB yields at 0.25 mm, and then runs on until the gap closes.
        pytest.param(fixed_bar([1.5], {"gap": "2 mm"}), 100, -50, 2.5, id="yields up to a wall"),
        pytest.param(fixed_bar([1.5, 0], {"gap": "2 mm"}), -20, -20, 2.2, id="stays on the wall"),
        pytest.param(fixed_bar([1.1, 0], {"gap": "2 mm"}), 0, 0, 1.85, id="leaves the wall"),
        # The heat alone yields the thinner AB, at 50 kN. The load then unloads it.
        pytest.param(fixed_bar([0], area="200 mm^2", **HOT), -50, -50, 0.5, id="yielded by heat"),
        pytest.param(fixed_bar([0.6], area="200 mm^2", **HOT), -10, -70, 0.7, id="heated, then loaded"),
    ],
)
def test_a_fixed_bar_worked_by_hand(structure, first, second, moved):
    solution = probgen.solve(structure)
    found = [it.force / 1e3 for it in solution.members.values()] + [solution.displacements["B"] * 1e3]
    assert found == pytest.approx([first, second, moved], abs=1e-8)


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (fixed_bar([2.1]), "collapses at 2 times its loads, because 'AB', 'BC' can then yield"),
        (fixed_bar([1, -3]), "collapses at -2 times its loads, in stage 2"),
        (fixed_bar([-1.5], {"gap": "2 mm"}), "collapses at -1 times its loads, because 'AB' can"),
        (fixed_bar([]), "stages: should be a list of 1 to 20 factors"),
        (fixed_bar(["1 kN"]), "stages: "),
        (fixed_bar([1], yield_stress="0 MPa"), "member 'AB': yield_stress: must be greater than zero"),
        (fixed_bar([1], distributed="1 kN/m"), "member 'AB': yield_stress: a member that can yield cannot"),
    ],
)
def test_what_is_refused(structure, message):
    with pytest.raises(probgen.InputError, match=re.escape(message)):
        probgen.solve(structure)


def test_stages_scale_the_loads_of_a_structure_that_cannot_yield():
    structure = fixed_bar([5, -2])
    for member in structure["member"]:
        del member["yield_stress"]
    assert probgen.solve(structure).members["AB"].force == pytest.approx(-160e3)


def model_of(structure):
    return model_named("axial" if isinstance(structure, Structure) else "truss")


def uniform(member):
    sizes = dict.fromkeys(("diameter", "inner_diameter", "width", "thickness"))
    area = (member.area or member.diameter or member.width)[0]
    area = area if member.area else area**2
    return replace(member, **sizes, area=(area, area), distributed=(0.0, 0.0), unit_weight=0.0)


@st.composite
def yielding(draw, elastic_structures):
    """The yield stresses lie near the elastic stresses, so that most structures yield and some collapse."""
    structure = draw(elastic_structures)
    if isinstance(structure, Structure):
        structure = replace(structure, members=tuple(uniform(it) if it.E else it for it in structure.members))
    elastic = model_of(structure).solve(structure).members
    members = []
    for number, it in enumerate(structure.members):
        # No two members yield at once, because the displacements might then have no single value.
        share = draw(st.sampled_from([0.7, 0.5, 0.9, 1.5, 3])) + 0.0137 * number
        strength = max(1e7, abs(elastic[it.name].stress or 0)) * share
        members.append(replace(it, yield_stress=strength) if it.E and draw(st.integers(0, 3)) < 3 else it)
    stages = draw(st.lists(steps(-10, 10, 0.1), max_size=3))
    return replace(structure, members=tuple(members), stages=(draw(steps(5, 10, 0.1)), *stages))


def in_increments(structure, stages, increments=60):
    describe = small_increments.of_axial if isinstance(structure, Structure) else small_increments.of_truss
    return small_increments.follow(*describe(structure), stages, increments)


def short_of_collapse(structure):
    """The structure with any stage that would collapse it cut short, and stages that just collapse it."""
    try:
        model_of(structure).solve(structure)
    except probgen.InputError as error:
        factor, stage = re.search(
            r"collapses at (\S+) times its loads(?:, in stage (\d))?", str(error)
        ).groups()
        before, after = structure.stages[: int(stage or 1) - 1], structure.stages[int(stage or 1) :]
        safe = replace(structure, stages=(*before, 0.98 * float(factor), *after))
        return short_of_collapse(safe)[0], (*before, 1.02 * float(factor))
    return structure, None


@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(yielding(trusses() | structures()))
def test_small_increments_give_the_same_state_and_the_same_collapse(structure):
    structure, collapsing = short_of_collapse(structure)
    if collapsing:
        assert in_increments(structure, collapsing) is None
    model = model_of(structure)
    solution = model.solve(structure)
    model.check_residuals(structure, solution)
    assume(any(it.plastic_elongation for it in solution.members.values()))
    states = [it.solution for it in solution.history] or [solution]
    found = [it.count * solution.members[it.name].force for it in structure.members]
    largest = max(abs(it.force) for state in states for it in state.members.values())
    reach = max(abs(it) for state in states for it in displacements(state).values())
    results = (found, displacements(solution))
    # A member that unloads within an increment causes an error, which smaller increments reduce.
    for increments in (60, 1500):
        forces, moved = in_increments(structure, structure.stages, increments)
        expected = (
            pytest.approx(forces[: len(found)], abs=1e-3 * largest + 1),
            pytest.approx(moved, abs=1e-3 * reach + 1e-7),
        )
        if results == expected:
            break
    assert results == expected


def displacements(solution):
    found = {}
    for node, it in solution.displacements.items():
        found |= {(node, 0): it[0], (node, 1): it[1]} if isinstance(it, tuple) else {node: it}
    return found


@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(yielding(trusses() | structures()))
def test_the_work_of_the_loads_is_stored_or_spent_in_yielding(structure):
    structure, _ = short_of_collapse(replace(structure.at(0, 1), stages=structure.stages))
    describe = small_increments.of_axial if isinstance(structure, Structure) else small_increments.of_truss
    springs, loads = describe(structure)
    history = model_of(structure).solve(structure).history
    work = spent = stored = 0
    for before, after in pairwise(history):
        start, end = displacements(before.solution), displacements(after.solution)
        factor = (before.event.factor + after.event.factor) / 2
        work += factor * sum(force * (end[at] - start[at]) for at, force in loads)
        for member, spring in zip(structure.members, springs, strict=False):
            first, second = (it.solution.members[member.name] for it in (before, after))
            stored += member.count**2 * (second.force**2 - first.force**2) / (2 * spring.stiffness)
            if member.yield_stress:
                spent += spring.limit * abs(second.plastic_elongation - first.plastic_elongation)
    assert work == pytest.approx(stored + spent, rel=1e-7, abs=1e-7)


def test_a_force_that_passes_through_zero_at_an_event_is_accepted():
    """As the gap at A closes, the force in the spring there is zero only to within rounding error."""
    rod = {"length": "2.9 m", "E": "20 GPa", "yield_stress": "5.411 MPa", "area": "256 mm^2"}
    file = {
        "stages": [1, -0.7],
        "member": [
            {"name": "left", "from": "A", "to": "G", "stiffness": "32 kN/mm"},
            {"name": "rod", "from": "H", "to": "B", **rod},
            {"name": "right", "from": "C", "to": "H", "stiffness": "50 kN/mm"},
        ],
        "load": [
            {"node": node, "force": f"{force} kN"} for node, force in (("A", 31), ("A", 83), ("C", -16))
        ],
        "support": [{"node": "G"}, {"node": "H"}, {"node": "A", "gap": "0 m", "side": "-x"}],
        "rigid_bar": [{"nodes": {"A": "-0.7 m", "B": "0 m", "C": "0.4 m"}}],
    }
    forces, _ = in_increments(read_structure(file).structure, file["stages"])
    assert [it.force for it in probgen.solve(file).members.values()] == pytest.approx(forces[:3], abs=1)
