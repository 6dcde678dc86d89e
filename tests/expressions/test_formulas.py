import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from graders.units import AREA, FORCE, LENGTH, NUMBER, STRESS
from probgen.common.errors import InputError
from probgen.expressions.dimensions import kind_of_tree
from probgen.expressions.formula import formula_of
from probgen.expressions.parsing import parse, spell
from probgen.expressions.quantities import exact_number, result_number
from probgen.expressions.simplification import with_arithmetic_done, with_constants
from probgen.expressions.tree import Apply, Literal, Name
from probgen.expressions.typesetting import symbol, typeset
from probgen.notation.plain import write_math
from probgen.notation.tree import Number, Symbol
from probgen.problems.variants.evaluation import Evaluation, EvaluationContext, EvaluationError

KINDS = {"P": FORCE, "L": LENGTH, "A": AREA, "E": STRESS, "n": NUMBER, "shape": "word"}


def value(text, **known):
    return Evaluation(EvaluationContext(known, {})).value_of(formula_of(parse(text)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3", 7),
        ("8 / 4 / 2", 1),
        ("2^3^2", 512),
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("2 * -3 + 1", -5),
        ("7 - 2 - 1", 4),
        ("20 MPa", 20e6),
        ("2 in", 0.0508),
        ("77 kN/m^3", 77e3),
        ("9e-6 /degF", 16.2e-6),
        ("3 mm^2 * 2", 6e-6),
        ("sin(30 deg)", 0.5),
        ("1 if 1 < 2 < 3 else 0", 1),
        ("1 if 1 < 3 < 2 else 0", 0),
        ("1 if not 2 = 2 or 'a' != 'a' else 2 if false else 3", 3),
        ("max(1, 5, 3) + min(4)", 9),
        ("integral(1 / x, x, 1, 3)", math.log(3)),
        ("integral(integral(y, y, 0, x), x, 0, 3)", 4.5),
    ],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-13)


def test_a_difference_of_equal_values_is_exactly_zero():
    assert value("0.1 + 0.2 - 0.3") == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 P", "operator is missing before 'P'"),
        ("sqr(2)", "Did you mean 'sqrt'"),
        ("(1 + 2", "')' is missing"),
        ("1 +", "ends too soon"),
        ("__import__('os')", "'_' has no meaning"),
        ("P[0]", "'[' has no meaning"),
        ("1 if 2", "'else' is missing"),
        ("integral(x, 1, 2, 3)", "integral(formula, x, lower, upper)"),
        ("1e999", "too large"),
        ("(" * 60 + "1" + ")" * 60, "nested"),
        ("max(" + "1, " * 500 + "1)", "numbers, names and operators"),
    ],
)
def test_unreadable_formulas_say_why(text, cause):
    with pytest.raises(InputError) as error:
        parse(text)
    assert cause in str(error.value)


@pytest.mark.parametrize("text", ["9^9^9", "1 / 0", "sqrt(-1)", "(-8)^0.5", "ln(0)"])
def test_a_formula_with_no_value_is_refused(text):
    with pytest.raises(EvaluationError):
        value(text)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("P * L / (E * A)", LENGTH),
        ("sqrt(A)", LENGTH),
        ("(L^3)^(1/3)", LENGTH),
        ("P / A if shape = 'round' else 0", STRESS),
        ("integral(P / (E * A), x, 0, L)", LENGTH),
        ("P > 0", "condition"),
    ],
)
def test_dimensions(text, kind):
    assert kind_of_tree(parse(text), KINDS.get) == kind


@pytest.mark.parametrize(
    "text", ["P + L", "P > 5", "ln(L)", "L^n", "shape * 2", "P if L else P", "max(P, E)"]
)
def test_dimensions_that_disagree(text):
    with pytest.raises(InputError):
        kind_of_tree(parse(text), KINDS.get)


@pytest.mark.parametrize(
    ("text", "tidy"),
    [
        ("R + way * P", "R - P"),
        ("R - way * P / A", "R + P / A"),
        ("-way * P", "P"),
        ("b^2 if shape = 'square' else pi * D^2", "b^2"),
        ("R + zero * P", "R"),
        ("way > 0 and P > 0", "false"),
    ],
)
def test_known_values_are_substituted_and_simplified(text, tidy):
    assert spell(with_constants(parse(text), {"way": -1, "shape": "square", "zero": 0})) == tidy


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("E * (a - b)", "(200 GPa)(−3 mm − 2 mm)"),
        ("b - a", "2 mm − (−3 mm)"),
        ("2 * b^2", "2(2 mm)²"),
        ("-(a + b)", "−(−3 mm + 2 mm)"),
        ("2 * n", "2(8)"),
    ],
)
def test_numbers_are_bracketed_where_they_could_be_misread(text, line):
    values = {
        "E": Number("200", 0, "GPa"),
        "a": Number("-3", 0, "mm"),
        "b": Number("2", 0, "mm"),
        "n": Number("8"),
    }
    assert write_math(typeset(parse(text), values.get)) == line


def test_symbols():
    assert symbol("sigma_c_allow") == Symbol("σ", "c,allow")
    assert symbol("DeltaT") == Symbol("ΔT")
    assert symbol("rod.E") == Symbol("E", "rod")
    assert symbol("b1") == Symbol("b", "1")


def test_numerals():
    assert exact_number(12e-6, "/°C") == Number("12", -6, "/°C")
    assert exact_number(18.67) == Number("18.67")
    assert result_number(32.0, "MPa") == Number("32", 0, "MPa")
    assert result_number(34.6988) == Number("34.70")
    assert result_number(9999.7) == Number("10000")
    assert result_number(0.00043012) == Number("430.1", -6)
    assert result_number(0.1425, figures=3) == Number("0.143")


LEAVES = st.sampled_from(
    [Name("a"), Name("b"), Name("way"), Literal(0), Literal(1), Literal(2.5), Literal(3, "mm")]
)
TREES = st.recursive(
    LEAVES,
    lambda trees: (
        st.builds(Apply, st.sampled_from("+-*/^"), st.tuples(trees, trees))
        | st.builds(Apply, st.sampled_from(["neg", "abs"]), st.tuples(trees))
    ),
    max_leaves=12,
)


@given(TREES)
def test_a_tree_written_as_text_parses_to_the_same_value(tree):
    known = Evaluation(EvaluationContext({"a": 1.7, "b": 0.6, "way": -1.0}, {}))
    with suppress(EvaluationError):
        expected = known.value_of(formula_of(tree))
        for same in (parse(spell(tree)), with_constants(tree, {"way": -1})):
            assert known.value_of(formula_of(same)) == pytest.approx(expected, rel=1e-9, nan_ok=True)


@given(
    st.lists(st.sampled_from([*"()+-*/^,<=' .1eP", "if", "else", "not", "max", "mm", "integral", "é"])).map(
        "".join
    )
)
def test_any_text_is_read_or_refused(text):
    with suppress(InputError):
        assert spell(parse(text))


@pytest.mark.parametrize(
    ("text", "line"),
    [("-R", "0 kN"), ("-R / 2", "0 kN/2"), ("-(R * 2)", "(0 kN)(2)"), ("-(R + 2)", "−(0 kN + 2)")],
)
def test_zero_has_no_minus_sign(text, line):
    shown = write_math(typeset(parse(text), lambda name: result_number(-0.0, "kN")))
    assert shown.split() == line.split()


@pytest.mark.parametrize(
    ("text", "done"),
    [
        ("(1 + 3 * 1.3) * W / (3 * g)", "4.9 * W / (3 * g)"),
        ("2 * 6.6 * W * (1 + 16 / (3 * 10^2))", "13.2 * W * (1 + 16 / 300)"),
        ("(1 - 3) * W", "-(2 * W)"),
    ],
)
def test_arithmetic_on_plain_numbers_is_done(text, done):
    assert with_arithmetic_done(parse(text)) == parse(done)
