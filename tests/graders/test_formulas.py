from dataclasses import replace
from math import log, log10, pi

import pytest
from hypothesis import given
from hypothesis import strategies as st

from graders.marks import Rules, Tolerance
from graders.units import FORCE, LENGTH, NUMBER, STRESS
from tests.graders.forms import forms
from tests.graders.formula_keys import formula_key

KEYS = {
    "pile": formula_key(
        "P L E A",
        LENGTH,
        lambda p, length, e, a: p * length / (2 * e * a),
        text="P*L/(2*E*A)",
        tip=lambda p, length, e, a: p * length / (e * a),
    ),
    "reaction": formula_key(
        "P b_1 b_2 A_1 A_2", FORCE, lambda p, b1, b2, a1, a2: b2 * a1 * p / (b1 * a2 + b2 * a1)
    ),
    "round": formula_key(
        "P L E d_1 d_2", LENGTH, lambda p, length, e, d1, d2: 4 * p * length / (pi * e * d1 * d2)
    ),
    "flat": formula_key(
        "P L E t b_1 b_2",
        LENGTH,
        lambda p, length, e, t, b1, b2: p * length * log(b2 / b1) / (e * t * (b2 - b1)),
        common=lambda p, length, e, t, b1, b2: p * length * log10(b2 / b1) / (e * t * (b2 - b1)),
    ),
    "post": formula_key("P H E b", LENGTH, lambda p, h, e, b: 2 * p * h / (3 * e * b**2), signed=False),
    "offset": formula_key("b E_1 E_2", LENGTH, lambda b, e1, e2: b * (e2 - e1) / (2 * (e1 + e2))),
    "ratio": formula_key("E_1 E_2", NUMBER, lambda e1, e2: 2 * e1 / (3 * e2)),
    "spin": formula_key(
        "L omega W_1 W_2 g E A",
        LENGTH,
        lambda length, w, w1, w2, g, e, a: length**2 * w**2 * (w1 + 3 * w2) / (3 * g * e * a),
    ),
    "cable": formula_key(
        "q L h E A",
        LENGTH,
        lambda q, span, h, e, a: q * span**3 * (1 + 16 * h**2 / (3 * span**2)) / (8 * h * e * a),
    ),
    "hanging": formula_key(
        "W L h H E A", LENGTH, lambda w, length, h, _, e, a: w * (length**2 - h**2) / (2 * e * a * length)
    ),
    "heated": formula_key("E alpha dT", STRESS, lambda e, alpha, change: -e * alpha * change),
}

RIGHT = {
    "pile": r"""
        PL/2EA ¦ P*L/(2*E*A) ¦ 0.5 PL/(AE) ¦ 0,5PL/AE ¦ LP/(2AE) ¦ 1/2 PL/EA ¦ 1/2PL/EA ¦ ½PL/EA
        (1/2)(PL/EA)
        P L / 2 E A ¦ PL / 2EA ¦ PL/2 EA ¦ pl/2ea ¦ δ = PL/2EA ¦ delta_B = PL/(2EA). ¦ P×L÷(2·E·A)
        P x L/(2 x E x A)
        \frac{PL}{2EA} ¦ $\delta = \dfrac{P \cdot L}{2\,E A}$ ¦ \frac12\frac{PL}{EA} ¦ PL(2EA)^-1 ¦ PL(2EA)⁻¹
        P/A*L/E/2 ¦ PL/EA - PL/2EA ¦ PL/4EA + 1/4 PL/EA ¦ 5e-1*PL/EA ¦ PL/(2E0EA) ¦ 2E3 PL/(4000EA)
        [PL]/[2EA]
        sqrt(P^2)L/2EA ¦ |P|L/2EA ¦ PL/2EA (elongation) ¦ ∫N dx/EA = PL/2EA ¦ (P/2)L/EA ¦ =PL/2EA ¦ 0.502PL/EA
    """,
    "reaction": r"""
        b2A1P/(b1A2+b2A1) ¦ b₂A₁P/(b₁A₂+b₂A₁) ¦ R_A = b_2*A_1*P/(b_1*A_2 + b_2*A_1) ¦ P/(1+b1A2/b2A1)
        \frac{b_{2}A_{1}P}{b_1A_2+b_2A_1} ¦ P(A1/b1)/(A1/b1+A2/b2) ¦ B2a1p/(B1a2+B2a1) ¦ P - Pb1A2/(b1A2+b2A1)
    """,
    "round": r"""
        4PL/(πEd₁d₂) ¦ 4PL/piEd1d2 ¦ 4*P*L/(pi*E*d_1*d_2) ¦ 1.273PL/Ed1d2 ¦ 4PL/(3.14Ed1d2)
        \frac{4PL}{\pi E d_1 d_2}
        4PL/(Pi E d1 d2) ¦ PL/(E(π/4)d1d2) ¦ 4PL/(PI()*E*d1*d2)
    """,
    "flat": r"""
        PL·ln(b₂/b₁)/(Et(b₂−b₁)) ¦ PLln(b2/b1)/Et(b2-b1) ¦ PL log(b1/b2)/(Et(b1-b2))
        PL/(Et(b2-b1)) * ln(b2/b1)
        PL(ln(b2)-ln(b1))/(Et(b2-b1)) ¦ PL(ln b2 - ln b1)/(Et(b2-b1)) ¦ PL/Et(b2-b1) ln(b2/b1)
        \frac{PL}{Et(b_2-b_1)}\ln\frac{b_2}{b_1} ¦ \frac{PL}{Et(b_2-b_1)}\ln\left(\frac{b_2}{b_1}\right)
        (PL/(Et(b2-b1))) ln b2/b1 ¦ 2.303PL log10(b2/b1)/(Et(b2-b1)) ¦ PL*LN|b2/b1|/(E*t*(b2-b1))
        PL/(Et(b2-b1)) ln(b2/b1)
    """,
    "post": "2PH/(3Eb²) ¦ 2PH/3Eb^2 ¦ 2*P*H/(3*E*b**2) ¦ -2PH/3Eb^2 ¦ 0.667PH/Eb^2 ¦ PH/1.5Ebb ¦ 2Ph/3Eb² ↓",
    "offset": "b(E₂−E₁)/(2(E₁+E₂)) ¦ b(E2-E1)/2(E1+E2) ¦ b(E2-E1)/(2E1+2E2) ¦ e = b/2 (E2-E1)/(E1+E2)",
    "ratio": "2E1/3E2 ¦ 2E1/(3E2) ¦ 2e1/3e2 ¦ σ1/σ2 = E1/1.5E2 ¦ σ₁:σ₂ = 2E₁:3E₂",
    "spin": """
        L²ω²(W₁+3W₂)/(3gEA) ¦ L^2w^2(W1+3W2)/3gEA ¦ L^2*omega^2*(W_1+3*W_2)/(3*g*E*A) ¦ (wL)^2(w1/3+w2)/gEA
        w^2L^2(0.333W1+W2)/gEA
    """,
    "cable": "qL³(1+16h²/(3L²))/(8hEA) ¦ qL^3/8hEA (1+16h^2/3L^2) ¦ qL^3/8hEA + 2qLh/3EA",
    "hanging": "W(L²−h²)/(2EAL) ¦ W(L-h)(L+h)/2EAL ¦ w(l^2-h^2)/2eal",
    "heated": r"-EαΔT ¦ -E*alpha*dT ¦ -E a dT ¦ -E\alpha\Delta T ¦ EαΔT (compression) ¦ EαΔT (C) ¦ -Eα(∆T)",
}


@pytest.mark.parametrize(("name", "typed"), [(name, typed) for name in RIGHT for typed in forms(RIGHT[name])])
def test_equivalent_forms_are_right(name, typed):
    result = KEYS[name].mark(typed, Rules())
    assert (result.verdict, result.credit) == ("right", 1), result


@pytest.mark.parametrize("typed", ["compressive stress = EαΔT", "compressive stress = -EαΔT"])
def test_a_label_gives_a_formula_its_sign(typed):
    assert KEYS["heated"].mark(typed, Rules()).verdict == "right"


@pytest.mark.parametrize(
    ("name", "typed", "verdict", "diagnosis"),
    [
        ("pile", "PL/3EA", "wrong", ""),
        ("pile", "0.51PL/EA", "wrong", ""),
        ("pile", "50PL/99EA", "wrong", ""),
        ("pile", "0", "wrong", ""),
        ("pile", "L sqrt(-P/EA)", "wrong", ""),
        ("pile", "PL/EA", "mistake", "tip"),
        ("pile", "-PL/2EA", "mistake", "wrong sign"),
        ("pile", "P/2EA", "wrong", "wrong dimension"),
        ("pile", "P*L/2*E*A", "wrong", "wrong dimension"),
        ("pile", "P + L", "wrong", "wrong dimension"),
        ("pile", "PL/2EA or PL/3EA", "review", ""),
        ("pile", "  ", "blank", ""),
        ("reaction", "b1A2P/(b1A2+b2A1)", "wrong", ""),
        ("flat", "PL log10(b2/b1)/(Et(b2-b1))", "mistake", "common"),
        ("flat", "2.3PL log(b2/b1)/(Et(b2-b1))", "review", ""),
        ("flat", "2.303PL ln(b2/b1)/(Et(b2-b1))", "wrong", ""),
        ("flat", "2PL/(Et(b1+b2))", "wrong", ""),
        ("cable", "qL^3/8hEA(1+16h^2/3L^2)", "review", ""),
        ("hanging", "W(L^2-H^2)/2EAL", "wrong", ""),
        ("heated", "EαΔT (tension)", "mistake", "wrong sign"),
        ("heated", "-EαΔT (T)", "review", ""),
    ],
)
def test_other_forms_get_their_verdicts(name, typed, verdict, diagnosis):
    result = KEYS[name].mark(typed, Rules())
    assert (result.verdict, result.diagnosis, result.credit) == (verdict, diagnosis, 0), result


def test_a_decimal_does_not_excuse_a_small_term_left_out():
    key = formula_key("L h", LENGTH, lambda length, h: length / 2 + h / 1000)
    assert key.mark("0.5L", Rules()).verdict == "wrong"
    assert key.mark("0.5L + 0.001h", Rules()).verdict == "right"


def test_decimals_are_held_to_the_tolerance_that_is_set():
    assert KEYS["pile"].mark("0.51PL/EA", Rules(Tolerance(0.02))).verdict == "right"
    assert KEYS["pile"].mark("0.51PL/EA", Rules(Tolerance(5, relative=False))).verdict == "wrong"


@pytest.mark.parametrize(
    ("name", "typed", "says"),
    [
        ("pile", "FL/2EA", '"F" cannot be used here. Answer in terms of P, L, E and A.'),
        ("pile", "PL/2EA1", '"A1" cannot be used'),
        ("pile", "sigma L/2E", '"sigma" cannot be used'),
        ("pile", "PL/2EA T", '"T" cannot be used'),
        ("reaction", "bP/b1", "P, b₁, b₂, A₁ and A₂"),
        ("post", "2PH/3Eb2", "For a power, type b^2."),
        ("pile", "PL/(2EA", "closing bracket"),
        ("pile", "PL//2EA", '"/" is out of place'),
        ("pile", "9^9^9", "too large"),
        ("pile", "L^9^9^9", "too large"),
        ("pile", "(" * 150 + "L" + ")" * 150, "nested too deeply"),
        ("pile", "2^" * 150 + "2", "nested too deeply"),
        ("pile", "L+" * 5000, "too long"),
        ("pile", "+".join(["PL/2EA"] * 40), "too many ways"),
        ("pile", "__import__('os')", "cannot be used"),
    ],
)
def test_a_refusal_says_what_to_mend(name, typed, says):
    result = KEYS[name].mark(typed, Rules())
    assert result.verdict == "unreadable"
    assert says in result.reason
    assert KEYS[name].preview(typed) == (False, result.reason)


def test_the_reading_is_shown_with_its_brackets():
    assert KEYS["pile"].mark("PL/2EA", Rules()).read_as == "P·L/(2·E·A)"
    assert KEYS["offset"].preview("1/2 b(E2-E1)/(E1+E2)").message == "read as (1/2)·b·(E₂ - E₁)/(E₁ + E₂)"


def test_a_preview_does_not_depend_on_the_key_being_met():
    other = replace(KEYS["pile"], values=KEYS["pile"].mistakes[0].values, mistakes=())
    assert other.preview("PL/2EA") == KEYS["pile"].preview("PL/2EA")


def test_a_formula_follows_through_and_gives_its_samples():
    own = formula_key("P L E A", LENGTH, lambda p, length, e, a: p * length / (5 * e * a))
    result = KEYS["pile"].mark("PL/5EA", Rules(), [own])
    assert (result.verdict, result.credit) == ("follow-through", 1)
    assert result.samples == pytest.approx(own.values)


def test_the_key_as_typed_is_right():
    assert KEYS["pile"].mark(KEYS["pile"].as_typed(), Rules()).verdict == "right"


PIECES = [*"PLEAbtdw12390.,()[]{}|^*/+- _=πω²₁\\", "ln", "sqrt", "\\frac", "e9", " or ", "^-", "exp", " (C)"]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.text(), st.sampled_from(list(KEYS)))
def test_no_text_crashes_the_marking_of_a_formula(typed, name):
    assert KEYS[name].mark(typed, Rules()).reason
