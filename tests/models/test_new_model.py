"""A model is one class and one line of registration. This one is known only here."""

import sys
from dataclasses import dataclass
from types import SimpleNamespace

import pytest

from graders.marks import POLICIES
from graders.units import FORCE, FORCE_PER_LENGTH, LENGTH
from probgen import solve
from probgen.common.errors import CheckError
from probgen.documents import wording
from probgen.documents.paper import Heading, Paper, Question
from probgen.documents.printing import problem_pdf
from probgen.graphics.shapes import Figure
from probgen.models import MODELS, stiffness
from probgen.models.base import Model
from probgen.models.components import QuantityKey, WordKey
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request
from tests.documents.reading import missing


@dataclass
class Sinking:
    depth: float
    forces: dict

    def as_dict(self):
        members = {name: {"force": force} for name, force in self.forces.items()}
        return {"members": members, "nodes": {"top": {"depth": self.depth}}, "supports": {}}


class Mattress(Model):
    """Springs side by side under one weight."""

    tables = {  # noqa: RUF012
        "member": {"name": WordKey(), "stiffness": QuantityKey(FORCE_PER_LENGTH, "2 kN/m", required=True)},
        "load": {"node": WordKey(defines_node=True), "weight": QuantityKey(FORCE, "1 kN", required=True)},
    }
    results = {"members": {"force": FORCE}, "nodes": {"depth": LENGTH}, "supports": {}}  # noqa: RUF012
    sign_convention = "Downward is positive."

    def build(self, components):
        springs = {member.name: member.values["stiffness"][0] for member in components["member"]}
        return springs, sum(load.values["weight"][0] for load in components["load"])

    def solve(self, structure):
        springs, weight = structure
        system = stiffness.System(
            1, [stiffness.Spring({0: 1.0}, k) for k in springs.values()], [], [(0, weight)]
        )
        response = stiffness.solve(system)
        return Sinking(response.displacements[0], dict(zip(springs, response.spring_forces, strict=True)))

    def check_residuals(self, structure, solution):
        if sum(solution.forces.values()) != pytest.approx(structure[1]):
            raise CheckError("the springs do not carry the weight.")

    def draw(self, scene, arrows=(), nodes=()):
        return Figure(10, 10, "Springs under a weight.")

    def report(self, written, structure, solution):
        return f"It sinks by {solution.depth} m."


TEMPLATE = """
title = "Two springs"
model = "mattress"
text = "Springs of {{ k_1 }} and {{ k_2 }} carry {{ W }}."
member = [{ name = "soft", stiffness = "k_1" }, { name = "hard", stiffness = "k_2" }]
load = [{ node = "top", weight = "W" }]
given = { k_1 = "10..20 kN/m by 1", k_2 = "30..40 kN/m by 1", W = "1..3 kN by 0.1" }
step = [{ let = ["u = W / (k_1 + k_2)", "F = k_1 * u"] }]
part = [
    { ask = "How far does it sink?", answer = "u", check = "nodes.top.depth" },
    { ask = "Find the force in the soft spring.", answer = "F", check = "members.soft.force" },
]
"""


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(sys.modules, "mattress", SimpleNamespace(MODEL=Mattress()))
    monkeypatch.setitem(MODELS, "mattress", "mattress")


def problem_of(tmp_path, text):
    (tmp_path / "springs.toml").write_text(text, encoding="utf-8")
    fixed = {"k_1": "10 kN/m", "k_2": "30 kN/m", "W": "2 kN"}
    return sample(load_template(str(tmp_path / "springs.toml")), "1", Request(fixed=fixed))


def test_a_structure_file_is_solved():
    members = [{"name": "soft", "stiffness": "10 kN/m"}, {"name": "hard", "stiffness": "30 kN/m"}]
    solution = solve({"model": "mattress", "member": members, "load": [{"node": "top", "weight": "2 kN"}]})
    assert (solution.depth, solution.forces) == (0.05, {"soft": 500, "hard": 1500})


def test_a_template_is_sampled_printed_and_marked(tmp_path):
    problem = problem_of(tmp_path, TEMPLATE)
    assert [(part.key.value, part.key.unit) for part in problem.parts] == [(50, "mm"), (0.5, "kN")]
    assert not missing(problem_pdf(problem), "How far does it sink?")
    assert (
        wording.rules(
            Paper(Heading("Quiz"), (Question(problem, (1, 1), (POLICIES["fair"].tolerance,) * 2),))
        )[-1]
        == "Downward is positive."
    )
    assert [mark.credit for mark in mark_problem(problem, ["62", "0.62"], [POLICIES["fair"]] * 2)] == [0.5, 1]


def test_the_model_checks_the_steps(tmp_path):
    with pytest.raises(CheckError, match=r"members\.soft\.force"):
        problem_of(tmp_path, TEMPLATE.replace("k_1 * u", "k_2 * u"))
