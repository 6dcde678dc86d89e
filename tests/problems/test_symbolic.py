"""Problems that are asked or answered in symbols."""

import pytest

from graders.marks import Rules, Verdict
from probgen.graphics.shapes import Label
from probgen.graphics.text import plain
from probgen.notation.plain import write_text
from probgen.problems.marking import mark_problem
from probgen.problems.preview import one_variant

BAR = """
title = "Bar"
text = "A bar."
member = [{{ name = "AB", from = "A", to = "B", length = "L", E = "E", area = "A", distributed = "q" }}]
support = [{{ node = "A" }}]
load = [{{ node = "B", force = "P" }}]
part = [{{ ask = "Find the reaction.", answer = "R", check = "supports.A.reaction" }}]
step = [
    {{ let = "N_x = {force}", symbols_only = true, forces = [{{ name = "N_x", member = "AB" }}] }},
    {{ let = "R = P + q * L" }},
    {{ diagrams = true }},
]

[given]
P = {{ value = "7 kN", symbolic = true }}
q = {{ value = "3 kN/m", symbolic = true }}
L = {{ value = "2 m", symbolic = true }}
x = {{ value = "0.5 m", symbolic = true }}
E = {{ value = "200 GPa", symbolic = true }}
A = {{ value = "100 mm^2", symbolic = true }}
"""


def bar(folder, force="P + q * x"):
    path = folder / "bar.toml"
    path.write_text(BAR.format(force=force), encoding="utf-8")
    return str(path)


def problem_of(template, *settings):
    return one_variant(template, "1", None, list(settings), [])[1]


def diagram_labels(problem):
    return {plain(shape.caption) for shape in problem.solution[-1].figure.shapes if isinstance(shape, Label)}


def test_diagrams_give_products_of_powers():
    labels = diagram_labels(problem_of("tapered-bar/square-post", "narrow=top", "k=1.5"))
    assert {"σ", "u", "−P/b^2", "−4P/(9b^2)", "−2PH/(3Eb^2)"} <= labels


def test_diagrams_name_a_step_and_never_print_the_stand_in_numbers(tmp_path):
    problem = problem_of(bar(tmp_path))
    assert diagram_labels(problem) == {"A", "B", "N", "u", "P", "R"}
    assert problem.solution[-1].figure.description.endswith(
        "from R to P and the displacement goes from 0 to a positive value."
    )


def test_a_step_relabels_only_its_own_figure():
    problem = problem_of("distributed-load/spinning-bar", "form=general")
    asked = {shape.key: plain(shape.caption) for shape in problem.figure.shapes if isinstance(shape, Label)}
    worked = problem.solution[-1].figure.shapes
    assert asked["load.B"] == "W sub 2"
    assert [plain(it.caption) for it in worked if isinstance(it, Label) and it.key == "load.B"] == ["F"]


@pytest.mark.parametrize("force", ["-P - q * x", "P - q * x"])
def test_an_arrow_for_a_function_must_be_a_force_that_the_member_carries(force, tmp_path, probgen):
    result = probgen("show", bar(tmp_path, force))
    assert result.exit_code == 1
    assert "Correct its `sense` or its step" in result.stderr


def test_a_formula_follows_from_an_earlier_one_in_fewer_symbols():
    problem = problem_of("cable/parabolic", "form=general")
    answers = ["q L^2/(6h)", "", "q L^3 (1 + 16h^2/(3L^2))/(6 h E A)", ""]
    marks = mark_problem(problem, answers, [Rules()] * 4)
    assert (marks[0].verdict, marks[2].verdict) == (Verdict.WRONG, Verdict.FOLLOW_THROUGH)


def test_a_number_follows_from_the_students_own_formula():
    problem = problem_of("tapered-bar/round", "d_1=25 mm", "d_2=35 mm", "L=500 mm", "E=205 GPa", "P=60 kN")
    marks = mark_problem(problem, ["", "3PL/(pi E d1 d2)", "0.1597"], [Rules()] * 3)
    assert (marks[1].verdict, marks[2].verdict) == (Verdict.WRONG, Verdict.FOLLOW_THROUGH)


def test_diagrams_say_what_their_letters_mean(tmp_path):
    assert write_text(problem_of(bar(tmp_path)).solution[-1].why).startswith(
        "The axial force N is positive in tension, and the displacement u"
    )


@pytest.mark.parametrize(("factor", "written"), [("12 / 145", "12 * P / 145"), ("16 / 125", "0.128 * P")])
def test_a_coefficient_is_a_fraction_unless_it_is_a_short_decimal(tmp_path, factor, written):
    text = BAR.format(force="P + q * x").replace('force = "P"', f'force = "P * {factor}"')
    text = text.replace(', distributed = "q"', "").replace("R = P + q * L", f"R = P * {factor}")
    (tmp_path / "bar.toml").write_text(text.replace("N_x = P + q * x", f"N_x = P * {factor}"), "utf-8")
    assert problem_of(str(tmp_path / "bar.toml")).parts[0].key.text == written
