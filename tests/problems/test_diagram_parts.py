"""Diagrams as answers: their keys, their wrong options, and how they are marked."""

import re
from collections import Counter
from itertools import combinations
from random import Random

import pytest
from hypothesis import given, settings

from graders.marks import Rules, Verdict
from probgen import InputError, solve
from probgen.graphics.placement import faults
from probgen.graphics.shapes import Label
from probgen.graphics.text import plain
from probgen.models import model_named
from probgen.models.diagram_mistakes import diagram_options
from probgen.notation.plain import write_text
from probgen.practice.hints import hints_for
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request
from tests.models.beam.random_beams import beams

SIMPLE = {"L": "6 m", "a": "2 m", "w": "10 kN/m", "P": "24 kN"}
SHAFT = {"n": "3", "T_B": "2000 N*m", "T_C": "-1000 N*m", "T_D": "500 N*m"}
KINDS = model_named("beam").diagram_kinds
STEPLESS = """
model = "beam"
title = "A hinged beam"
text = "Consider the beam."
units = ["m", "kN*m"]
diagrams = { shear = "values", moment = "values" }
nodes = { A = "0", B = "a", C = "a + b", D = "a + b + c" }
hinges = ["B"]
support = [{ node = "A", kind = "fixed" }, { node = "D", kind = "roller" }]
load = [{ node = "C", moment = "Q" }]
given = { a = "2 m", b = "1 m", c = "3 m", w = "6 kN/m", Q = "20 kN*m" }
member.AB = { from = "A", to = "B", distributed = "-w" }
member.BD = { from = "B", to = "D" }
"""


def asked(template, diagrams, fixed=None, seed="1", **request):
    request = Request(fixed=fixed or {}, lenient=True, **request)
    return sample(load_template(template).with_diagrams(diagrams), seed, request)


def keys(problem, prefix=""):
    return {
        it.name: it.key.value
        for it in problem.parts
        if it.name.startswith(prefix) and it.key.number is not None
    }


def labels(figure):
    return {plain(it.caption) for it in figure.shapes if isinstance(it, Label)}


def test_a_beam_is_asked_on_both_sides_of_a_jump_and_at_its_peak():
    problem = asked("beam/diagrams", {"shear": "values", "moment": "values"}, SIMPLE)
    # The shear at A and the peak moment are already parts of the problem.
    expected = {"shear_B_left": 26, "shear_B_right": 2, "shear_C": -38, "shear_max": 46}
    assert keys(problem, "shear_") == pytest.approx(expected)
    assert keys(problem, "moment_") == pytest.approx({"moment_B": 72})
    assert write_text(problem.parts[4].ask) == "Find the shear force just to the left of B."


def test_a_template_needs_no_step_and_no_part(tmp_path):
    """The couple is held by forces of 5 kN at B and D, and the one at B presses on the cantilever."""
    (tmp_path / "hinged.toml").write_text(STEPLESS, encoding="utf-8")
    problem = sample(load_template(str(tmp_path / "hinged.toml")), "1")
    assert keys(problem, "shear") == pytest.approx({"shear_A": 17, "shear_B": 5, "shear_max": 17})
    moments = {"moment_A": -22, "moment_C_left": 5, "moment_C_right": -15, "moment_max": 22}
    assert keys(problem, "moment") == pytest.approx(moments)


def test_shafts_and_bars_are_asked_between_their_loads():
    shaft = asked("shaft/stepped", {"torque": "values"}, SHAFT, parts=("stress",), every_diagram=True)
    expected = {"torque_AB": 1500, "torque_BC": -500, "torque_CD": 500, "torque_max": 1500}
    assert keys(shaft, "torque") == pytest.approx(expected)
    bar = asked("stepped-bar/elongation", {"force": "values"}, {"n": "2", "P_B": "-70 kN", "P_C": "30 kN"})
    assert keys(bar, "force") == pytest.approx({"force_1": -40, "force_BC": 30, "force_max": 40})


@pytest.mark.parametrize("ends", [["0 mm", "90 mm"], ["90 mm", "0 mm"], ["40 mm", "90 mm"]])
def test_the_force_in_a_heavy_taper_is_the_weight_beyond_the_section(ends):
    member = {"name": "m", "from": "A", "to": "B", "length": "2 m", "E": "1 GPa", "diameter": ends}
    held = "A" if ends[1] == "0 mm" else "B"
    solution = solve({"member": [member | {"unit_weight": "1 kN/m^3"}], "support": [{"node": held}]})
    free, other = (float(size.split()[0]) / 1000 for size in (ends if held == "B" else ends[::-1]))
    middle = (free + other) / 2
    weight = 1000 * 3.141592653589793 / 12 * (free**2 + free * middle + middle**2)
    found = sum(term / 2**power for power, term in enumerate(solution.members["m"].force_polynomial))
    assert found == pytest.approx(weight if held == "A" else -weight)


def test_a_wrong_reaction_costs_only_its_own_marks():
    problem = asked(
        "beam/diagrams", {"shear": "values"}, SIMPLE, parts=("left_reaction",), every_diagram=True
    )
    marks = mark_problem(problem, ["47", "27", "3", "-37", ""], [Rules()] * 5)
    assert [mark.verdict for mark in marks[1:4]] == [Verdict.FOLLOW_THROUGH] * 3


@pytest.mark.parametrize("seed", range(6))
def test_the_right_option_is_the_true_diagram_and_the_others_say_why_not(seed):
    problem = asked("beam/diagrams", {"shear": "choice"}, SIMPLE, str(seed), parts=("shear_choice",))
    (part,) = problem.parts
    # 46, 26, 2 and −38 kN, in tenths of their range.
    true = "runs from A to B: 5.5 to 3.1, straight; from B to C: 0.2 to −4.5, straight."
    assert re.findall(rf"Diagram (\d) {true}", part.figure.description) == [part.key.right]
    assert not faults(part.figure) and labels(part.figure) == {*"1234ABC"}
    marks = {it: mark_problem(problem, [f"diagram {it}"], [Rules()])[0] for it in "1234"}
    assert marks.pop(part.key.right).credit == 1
    assert len({mark.reason for mark in marks.values()}) == 3
    assert all(mark.credit == 0 and mark.reason.startswith("This diagram") for mark in marks.values())


def test_each_named_mistake_draws_what_its_name_says():
    """A cantilever under a uniform load, built in at its left end. Its moment is −(1 − x)²."""
    member = {"name": "AB", "from": "A", "to": "B", "distributed": "-2 N/m"}
    data = {"model": "beam", "nodes": {"A": "0 m", "B": "1 m"}, "member": [member]}
    diagram = solve(data | {"support": [{"node": "A", "kind": "fixed"}]}).diagrams["moment"]
    drawn, places = {}, Counter()
    for seed in range(60):
        for place, option in enumerate(diagram_options(diagram, KINDS["moment"], Random(seed))):
            drawn[tuple(it.name for it in option.mistakes)] = option.outline[0].heights[::4]
            places[place] += not option.mistakes
    assert {names: heights for names, heights in drawn.items() if len(names) < 2} == {
        (): pytest.approx([-1, -0.25, 0]),
        ("sign reversed",): pytest.approx([1, 0.25, 0]),
        ("straight line for a curve",): pytest.approx([-1, -0.5, 0]),
        ("curve bent the wrong way",): pytest.approx([-1, -0.75, 0]),
        ("missed jump",): pytest.approx([0, 0.75, 1]),
    }
    assert min(places.values()) >= 8


@given(beams())
@settings(max_examples=40)
def test_any_diagram_that_is_not_zero_has_four_options_that_differ_visibly(data):
    for name in ("shear", "moment"):
        diagram = solve(data).diagrams[name]
        options = diagram_options(diagram, KINDS[name], Random(0))
        assert (options is None) == (not diagram.peak().value)
        heights = [[it for piece in option.outline for it in piece.heights] for option in options or ()]
        for one, other in combinations(heights, 2):
            # An option is 18 mm high.
            assert 18 * max(abs(a - b) for a, b in zip(one, other, strict=True)) > 2


def test_no_hint_shows_the_diagram_that_is_to_be_chosen():
    for problem in (
        asked("beam/diagrams", {"moment": "choice"}),
        asked("shaft/stepped", {"torque": "choice"}),
    ):
        (diagram,) = (step.figure for step in problem.solution if problem.parts[-1].name in step.answers)
        hints = hints_for(problem, len(problem.parts) - 1, ())
        assert "jump" in write_text(hints[-1].why) and diagram not in [hint.figure for hint in hints]


def test_the_axes_for_a_sketch_show_no_result():
    (part,) = asked("beam/diagrams", {"moment": "sketch"}, SIMPLE, parts=("moment_sketch",)).parts
    assert labels(part.figure) == {"A", "B", "C", "0", "10 kN/m", "24 kN", "M (kN·m)"}
    assert {"72", "72.2"} <= labels(part.answer_figure) and part.key.space_mm > part.figure.height


@pytest.mark.parametrize(
    ("template", "diagrams", "message"),
    [
        ("beam", {"torque": "choice"}, "diagrams: torque: .*shear"),
        ("beam", {"shear": "drawing"}, "diagrams.*shear.*sketch"),
        ("beam", {"deflection": "sketch"}, "has no E and I"),
        ("beam/deflection", {"deflection": "choice"}, "too few distinct shapes"),
        ("truss", {"force": "values"}, "Beams, shafts and axial bars have them"),
        ("compound-column", {"force": "choice"}, "diagrams: force: .*one chain of members"),
    ],
)
def test_a_diagram_that_cannot_be_asked_is_refused(template, diagrams, message):
    with pytest.raises(InputError, match=message):
        asked(template, diagrams)
