from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from probgen.notation import latex, mathml, plain, typst
from probgen.notation.tree import Fenced, Fraction, Integral, Number, Operator, Power, Row, Symbol, Word
from probgen.notation.typography import grouped, one_line, prose

A, B, C, TWO = Symbol("a"), Symbol("b"), Symbol("c"), Number("2")
PLUS, MINUS = Operator("+"), Operator("−")


@pytest.mark.parametrize(
    ("math", "written"),
    [
        (Symbol("σ", "c,allow"), "σ_c,allow"),
        (Symbol("ΔT", "12"), "ΔT₁₂"),
        (Number("-12.5", -6, "/°C"), "−12.5×10⁻⁶ /°C"),
        (Number("3", unit="°"), "3°"),
        (Row((MINUS, A, PLUS, B)), "−a + b"),
        (Row((A, Operator("="), MINUS, B)), "a = −b"),
        (Fraction(Row((A, PLUS, B)), Row((B, C))), "(a + b)/(b c)"),
        (Fraction(Row((TWO, A)), Power(B, TWO)), "2a/b²"),
        (Fraction(A, Fraction(B, C)), "a/(b/c)"),
        (Fraction(A, Number("2", 3)), "a/(2×10³)"),
        (Row((Fraction(A, B), C)), "(a/b)c"),
        (Power(Number("20", unit="mm"), TWO), "(20 mm)²"),
        (Power(Number("-3"), TWO), "(−3)²"),
        (Power(A, Fraction(Number("1"), TWO)), "a^(1/2)"),
        (Row((Word("ln"), Fenced(A))), "ln(a)"),
        (Fenced(Row((A, PLUS, B)), "root"), "√(a + b)"),
        (Integral(Row((A, PLUS, B)), Symbol("x"), Number("0"), C), "∫(from 0 to c) (a + b) dx"),
    ],
)
def test_one_line_keeps_the_meaning(math, written):
    assert plain.write_math(math) == written


@pytest.mark.parametrize(
    ("digits", "written"),
    [
        ("1234", "1234"),
        ("12345", "12 345"),
        ("-1234567.89012", "-1 234 567.89012"),
        ("0.000123456", "0.000123456"),
    ],
)
def test_digits_are_grouped_from_five(digits, written):
    assert grouped(digits, " ") == written


@pytest.mark.parametrize(
    ("math", "with_siunitx", "portable"),
    [
        (Symbol("σ", "AB"), r"\sigma_{\mathrm{AB}}", r"\sigma_{\mathrm{AB}}"),
        (Symbol("ΔT", "s"), r"\Delta T_{s}", r"\Delta T_{s}"),
        (Number("25000", unit="mm²"), r"\qty{25000}{mm^{2}}", r"25\,000\,\mathrm{mm^{2}}"),
        (
            Number("12", -6, "/°C"),
            r"\qty{12e-6}{\text{/}\degreeCelsius}",
            r"12 \times 10^{-6}\,\mathrm{/{}^{\circ}C}",
        ),
        (Number("1", unit="%"), r"\qty[quantity-product=]{1}{\percent}", r"1\mathrm{\%}"),
        (Fenced(Fraction(A, B)), r"\left(\frac{a}{b}\right)", r"\left(\frac{a}{b}\right)"),
    ],
)
def test_latex(math, with_siunitx, portable):
    assert latex.write_math(math) == with_siunitx
    assert latex.write_portable_math(math) == portable


def test_latex_takes_a_lone_greek_letter_for_a_symbol_and_leaves_a_word():
    assert latex.escape_text("σ of Νίκος") == r"\ensuremath{\sigma} of Νίκος"


@pytest.mark.parametrize(
    ("math", "written"),
    [
        (Symbol("σ", "AB"), 'σ_("AB")'),
        (Symbol("ΔT", "s"), "Δ T_(s)"),
        (Number("-25000", unit="mm²"), '−"25\u202f000\u202fmm"^(2)'),
        (Fenced(Number("-2", unit="kN")), '"(−2\u202fkN)"'),
        (Fenced(Number("2", unit="N·m⁻¹")), '"(2\u202fN·m"^(-1)\\)'),
        (Number("1.2", -6, "/°C"), '"1.2\u202f×\u202f10"^(-6)"\u202f/°C"'),
        (Fraction(Row((A, Operator(","), B)), C), r"frac(a \, b, c)"),
    ],
)
def test_typst(math, written):
    assert typst.write_math(math) == written


def test_typst_never_breaks_a_line_between_a_number_and_its_unit():
    assert typst.write_text((Number("-25000", unit="mm²"),)) == "−25\u202f000\u202fmm²"


def test_mathml_sets_units_and_long_subscripts_upright():
    root = ElementTree.fromstring(mathml.write_math(Row((Symbol("σ", "AB"), Number("-3", unit="m")))))
    assert [(name.text, name.get("mathvariant")) for name in root.iter("mi")] == [
        ("σ", None),
        ("AB", "normal"),
        ("m", "normal"),
    ]
    assert [sign.text for sign in root.iter("mo")] == ["−"]


@given(st.text())
def test_any_text_stays_text_in_html(text):
    root = ElementTree.fromstring(f"<p>{mathml.write_text((text, Word(text)))}</p>")
    assert [element.tag for element in root.iter()] == ["p", "math", "mtext"]
    assert (root[0][0].text or "") == one_line(text)


def test_what_cannot_be_printed_is_dropped():
    assert one_line("a\r\n\tb\x1b\u202ec e\u0301") == "a bc é"


def test_prose_gets_apostrophes_but_keeps_primes():
    assert prose("the bar's and the rods' ends, at A' or x'") == "the bar’s and the rods’ ends, at A' or x'"
