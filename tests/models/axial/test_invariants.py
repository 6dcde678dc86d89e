"""The laws hold on random structures, and each of them catches a solver that has been broken."""

import inspect
import sys
import textwrap

import pytest
from hypothesis import Phase, given, seed, settings

from probgen.common.errors import CheckError
from probgen.models.axial import solver
from probgen.models.axial.contact import Contact
from probgen.models.axial.equilibrium import Equilibrium
from probgen.models.axial.kinematics import Kinematics
from probgen.models.axial.linear import Factors
from probgen.models.axial.profiles import Profile
from probgen.models.axial.residuals import confirm
from probgen.web.practice import reading
from tests.models.axial import invariants as laws
from tests.models.axial.random_structures import structures


def substitutes_back(structure):
    confirm(structure, solver.solve_structure(structure))


CHECKS = laws.INVARIANTS | {substitutes_back: structures()}

# The law that must notice, then a function of the solver and a slip to make in its source.
SLIPS = {
    "a count left out of the weight": (
        laws.equilibrium,
        solver._Element,
        "carried_load",
        " * self.count",
        "",
    ),
    "a bar that bends": (laws.compatibility, Kinematics, "_straighten", "self._impose(bend)", "pass"),
    "a misfit's sign": (laws.compatibility, solver._Element, "__init__", "self.misfit +", "-self.misfit +"),
    "weight hides heat": (laws.superposition, solver._Element, "__init__", "slack +=", "slack ="),
    "elimination's sign": (laws.reciprocity, Factors, "solve", "-load)", "load)"),
    "a taper's mean area": (
        *(laws.work_equals_strain_energy, Profile, "stiffness"),
        *("self._over_area((1.0,), 1.0)", "1.0 / (value(self._lines[0], 0.5) * value(self._lines[1], 0.5))"),
    ),
    "units ignored": (laws.same_in_us_units, reading, "_in_si", "written[-1].si", "written[-1].number"),
    "a peak inside missed": (
        laws.unchanged_by_splitting,
        Profile,
        "peak_stresses",
        "if self._gain:",
        "if False:",
    ),
    "every wall on +x": (laws.unchanged_by_mirroring, Equilibrium, "_approaches", "wall.side * term", "term"),
    "heat always resisted": (
        *(laws.heat_leaves_no_stress_if_determinate, Equilibrium, "_settle"),
        *(" - spring.slack", ""),
    ),
    "a wall that pulls": (laws.gaps_only_push, Equilibrium, "reactions", "-wall.side", "wall.side"),
    "a wall that gives": (laws.gaps_only_push, Contact, "_deepest_overlap", "self._length_noise", "1e-4"),
    "heat's sign": (substitutes_back, Profile, "__init__", "= member.alpha", "= -member.alpha"),
}


def run(law, examples, phases=tuple(Phase)):
    @settings(max_examples=examples, phases=phases, report_multiple_bugs=False)
    @seed(1)
    @given(CHECKS[law])
    def check(structure):
        law(structure)

    check()


@pytest.mark.parametrize("law", CHECKS, ids=lambda law: law.__name__)
def test_the_law_holds(law):
    run(law, 60)


@pytest.mark.parametrize("slip", SLIPS)
def test_a_law_catches_the_slip(slip, monkeypatch):
    law, owner, name, right, wrong = SLIPS[slip]
    monkeypatch.setattr(owner, name, with_slip(owner, name, right, wrong))
    with pytest.raises((AssertionError, CheckError)):
        run(law, 500, [Phase.generate])


def with_slip(owner, name, right, wrong):
    original = vars(owner)[name]
    function = getattr(original, "fget", getattr(original, "func", original))
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(right) == 1, f"{name} has changed: choose another slip"
    namespace = dict(vars(sys.modules[function.__module__]), cached_property=property)
    exec(source.replace(right, wrong), namespace)
    return namespace[name]
