import math

from hypothesis import given
from hypothesis import strategies as st

from probgen.notation import plain
from probgen.notation.line_breaking import break_lines, math_width, pieces
from probgen.notation.tree import Fenced, Fraction, Number, Operator, Power, Row, Symbol, Word

X = Symbol("x")


def joined(terms, sign="+"):
    return Row(tuple(item for term in terms for item in (Operator(sign), term))[1:])


def written(sides, width):
    lines = break_lines(sides, width)
    return [plain.write_math(line) for line in (lines.lead, *lines.lines)]


def test_a_short_chain_is_one_line():
    assert written((X, Symbol("y"), Number("2")), 40) == ["x", "= y = 2"]


def test_a_long_chain_breaks_before_an_equals_sign():
    side = joined([Number("1111"), Number("2222"), Number("3333")])
    assert written((X, side, side, Number("2")), 18) == [
        "x",
        "= 1111 + 2222 + 3333",
        "= 1111 + 2222 + 3333 = 2",
    ]


def test_a_long_side_breaks_before_a_plus_and_is_indented():
    lines = break_lines((X, joined([Number("1111")] * 6)), 14)
    assert [line.items[0] for line in lines.lines] == [Operator("="), Operator("+")]
    assert [lines.carries_on(index) for index in (0, 1)] == [False, True]


def test_a_sign_stays_with_its_term():
    negative = Row((Operator("−"), joined([Number("1111")] * 6)))
    assert plain.write_math(pieces((X, negative), 6)[1]) == "= −1111"


def _sum(terms, sign):
    return joined([Fenced(term) if isinstance(term, Row) else term for term in terms], sign)


def _product(factors):
    return Row(tuple(map(Fenced, factors)))


def _larger(parts):
    several = st.lists(parts, min_size=2, max_size=4)
    return st.one_of(
        st.builds(_sum, several, st.sampled_from("+−")),
        st.builds(_product, several),
        st.builds(Fraction, parts, parts),
        st.builds(lambda part: Fenced(_product([part, part]), "root"), parts),
    )


EXPRESSIONS = st.recursive(
    st.integers(1000, 99999).map(lambda whole: Number(str(whole))), _larger, max_leaves=25
)


def value(items):
    """Reads what is printed as a person would: products and quotients from left to right, then sums."""
    words = []
    for item in items:
        word = _python(item)
        follows_factor = words and words[-1][-1] not in "+-*/("
        words.append(f"*{word}" if follows_factor and word[0] not in "+-*/)" else word)
    return eval("".join(words))


def _python(item):
    match item:
        case Number():
            return item.digits
        case Operator():
            return {"−": "-", "×": "*"}.get(item.sign, item.sign)
        case Word():
            return {"[": "(", "]": ")"}[item.text]
        case Power():
            return ")**0.5"
        case Fraction():
            return f"({value([item.above])}/({value([item.below])}))"
        case Fenced():
            return f"(({value([item.inside])})**{0.5 if item.fence == 'root' else 1})"
    return f"({value(item.items)})"


@given(EXPRESSIONS, st.integers(16, 40))
def test_breaking_keeps_the_value_and_the_width(expression, width):
    lines = break_lines((expression,), width).lines
    try:
        expected = value([expression])
    except ZeroDivisionError:
        return
    found = value([item for line in lines for item in line.items])
    assert math.isclose(abs(found - expected), 0, abs_tol=1e-6 * max(1, abs(expected)))
    assert max(map(math_width, lines)) <= 1.4 * width + 3
