"""A value written in any style reads back the same, and no text breaks the reader."""

import math
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from graders.parsing.numbers import read_answer

RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
FULL_WIDTH = str.maketrans("0123456789.", "０１２３４５６７８９．")


def grouped(separator, point):
    return lambda size: f"{size:,.4f}".translate(str.maketrans({",": separator, ".": point}))


def scientific(pattern):
    def write(size):
        mantissa, exponent = f"{size:e}".split("e")
        return pattern.format(m=mantissa, e=int(exponent), raised=str(int(exponent)).translate(RAISED))

    return write


NUMERALS = [
    "{:f}".format,
    lambda size: f"{size:f}".translate(FULL_WIDTH),
    lambda size: f"{size * 8:f}/8",
    *(grouped(*marks) for marks in [",.", ".,", " .", " ,", "'.", "\u202f,", "’."]),
    *map(scientific, ["{m}e{e}", "{m} E{e:+03}", "{m} x 10^{e}", "{m}*10**({e})", "{m}×10{raised}"]),
    *map(scientific, ["{m}(10^{e})", "{m}·10^{e}", r"{m} \times 10^{{{e}}}"]),
]
POUND_IN_KILONEWTONS = 4.4482216152605e-3
# Each spelling, with what one of it is in kN.
UNITS = {"": 1, " kN": 1, "KN": 1, " [kN]": 1, " kilonewtons": 1, " N": 1e-3, " Newtons": 1e-3, " MN": 1e3}
UNITS |= {" lbs": POUND_IN_KILONEWTONS, " kips": 1e3 * POUND_IN_KILONEWTONS, r"\,\text{kN}": 1}
SIGNS = {"{}": 1, "+{}": 1, "{} (T)": 1, "{} tension": 1, "-{}": -1, "−{}": -1, "–{}": -1, "{} (C)": -1}
WRAPPINGS = ["{}", "  {} ", "F = {}", "≈ {}", "'{}", "${}$", "\u202d{}\u202c", "F_AB = σA = {}", "Ans: {}"]
ENCODINGS = [str, lambda text: text.encode().decode("latin-1")]


@settings(max_examples=600)
@given(
    st.integers(1, 10**10),
    *(st.sampled_from(list(styles)) for styles in (NUMERALS, UNITS, SIGNS, WRAPPINGS, ENCODINGS)),
)
def test_a_value_reads_back_from_any_style(digits, numeral, unit, sign, wrapping, encoding):
    size = Decimal(digits).scaleb(-4)
    typed = encoding(wrapping.format(sign.format(numeral(size) + unit)))
    reading = read_answer(typed, "kN")
    assert reading.status == "ok", typed
    assert math.isclose(reading.value, float(size) * UNITS[unit] * SIGNS[sign], rel_tol=1e-12), typed


@given(st.decimals(-(10**6), 10**6, places=3), st.sampled_from(["", " MPa", "MPa", "e-2", "E3 GPa", " psi"]))
def test_the_fast_path_agrees_with_the_grammar(value, unit):
    fast, full = read_answer(f"{value:f}{unit}", "MPa"), read_answer(f"= {value:f}{unit}", "MPa")
    assert fast == full


PIECES = [*"01239.,' ()[]{}^*/+-=:;~%°\"\\$eExkCTπ²⁻½·±", "10^", "mm", "N", "in", "ft", "Pa", " or ", " per "]
PIECES += ["sq", "\\frac", "\\text", "sqrt", "drop", "e308", "Â", "^9", "micro", "P", "&#0;", "\n"]


@settings(max_examples=600)
@given(
    st.lists(st.sampled_from(PIECES), max_size=25).map("".join) | st.text(),
    st.sampled_from(["MPa", "in", "", "°", "°C", "kN", "P"]),
)
def test_no_text_crashes_the_reader(typed, unit):
    reading = read_answer(typed, unit, multiple=unit == "P")
    assert all(map(math.isfinite, reading.readings))
    assert (reading.status == "ok") == (reading.value is not None) == (len(reading.readings) == 1)
