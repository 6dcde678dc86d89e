"""The laws hold on random structures, and each of them catches a solver that has been broken."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, seed, settings

from probgen.common.errors import CheckError
from probgen.expressions.quantities import Quantity
from probgen.models import stiffness
from probgen.models.axial import solver
from probgen.models.axial.profiles import Profile
from probgen.models.axial.residuals import check_residuals
from probgen.models.polynomials import value
from tests.models.axial import invariants as laws
from tests.models.axial.random_structures import structures


def substitutes_back(structure):
    check_residuals(structure, solver.solve_structure(structure))


CHECKS = laws.INVARIANTS | {substitutes_back: structures()}


def after(owner, name, change):
    """Passes the result of a function or property through `change`, along with its arguments."""
    original = vars(owner)[name]
    call = getattr(original, "fget", original)

    def changed(*arguments):
        return change(call(*arguments), *arguments)

    return owner, name, property(changed) if isinstance(original, property) else changed


def with_rest(change):
    return after(
        solver._Element, "spring", lambda it, element, _: it._replace(rest=it.rest + change(element))
    )


def mean_area_stiffness(_, profile):
    return math.prod(value(line, 0.5) for line in profile._lines) / profile._flexibility


def always_resisted(result, element, *_):
    force = result.force - element.stiffness * element.profile.expansion
    return replace(result, force=force)


# The law that must notice, and the fault that is injected into the solver.
SLIPS = {
    "a count left out of the weight": (
        laws.equilibrium,
        after(solver._Element, "carried_load", lambda load, it: (load[0], load[1] / it.member.count)),
    ),
    "a bar that bends": (laws.compatibility, after(solver, "_straightness", lambda *_: [])),
    "a misfit's sign": (laws.compatibility, with_rest(lambda it: -2 * it.member.misfit)),
    "weight hides heat": (laws.superposition, with_rest(lambda it: -it.profile.expansion * bool(it.gain))),
    "an unsymmetric inverse": (
        laws.reciprocity,
        after(stiffness, "_flexibility", lambda it, *_: np.tril(it)),
    ),
    "a taper's mean area": (laws.work_equals_strain_energy, after(Profile, "stiffness", mean_area_stiffness)),
    "units ignored": (laws.same_in_us_units, after(Quantity, "si", lambda _, quantity: quantity.number)),
    "a peak inside missed": (
        laws.unchanged_by_splitting,
        after(Profile, "peak_stresses", lambda it, *_: it[:2]),
    ),
    "every wall on +x": (
        laws.unchanged_by_mirroring,
        after(solver, "_stop", lambda stop, *_: stop._replace(row=dict.fromkeys(stop.row, 1))),
    ),
    "heat always resisted": (
        laws.heat_leaves_no_stress_if_determinate,
        after(solver._Element, "result", always_resisted),
    ),
    "a wall that pulls": (
        laws.gaps_only_push,
        after(stiffness, "solve", lambda it, _: it._replace(pushes=[-push for push in it.pushes])),
    ),
    "a wall that gives": (
        laws.gaps_only_push,
        after(solver, "_stop", lambda stop, *_: stop._replace(limit=stop.limit + 1e-4)),
    ),
    "heat's sign": (
        substitutes_back,
        after(Profile, "__init__", lambda _, it, member: setattr(it, "expansion", -it.expansion)),
    ),
}


def run(law, examples, phases=tuple(Phase)):
    @settings(max_examples=examples, phases=phases, report_multiple_bugs=False)
    @seed(1)
    @given(CHECKS[law])
    def check(structure):
        law(structure)

    check()


@pytest.mark.parametrize("law", CHECKS, ids=lambda law: law.__name__)
def test_the_invariant_holds(law):
    run(law, 60)


@pytest.mark.parametrize("slip", SLIPS)
def test_an_invariant_catches_an_injected_error(slip, monkeypatch):
    law, fault = SLIPS[slip]
    monkeypatch.setattr(*fault)
    with pytest.raises((AssertionError, CheckError)):
        run(law, 500, [Phase.generate])
