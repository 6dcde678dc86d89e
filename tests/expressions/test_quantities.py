import pytest
from hypothesis import given
from hypothesis import strategies as st

from graders.parsing.numbers import read_answer
from graders.units import (
    AREA,
    EXPANSION,
    FORCE,
    LENGTH,
    MOMENT,
    NUMBER,
    STRESS,
    SYMBOLS,
    TEMPERATURE,
    TIME,
    UNIT_WEIGHT,
)
from probgen.common.errors import InputError
from probgen.expressions.formula import evaluator
from probgen.expressions.parsing import parse
from probgen.expressions.quantities import DisplayUnits, is_us_unit, parse_quantity, parse_unit, printed_unit
from probgen.expressions.tree import Literal


@pytest.mark.parametrize(
    ("text", "dimension", "si"),
    [
        ("200 GPa", STRESS, 200e9),
        ("30e6 psi", STRESS, 206.842718795e9),
        ("2.1e5 N/mm^2", STRESS, 210e9),
        ("5 N*mm**-2", STRESS, 5e6),
        ("  −0.4in ", LENGTH, -0.01016),
        ("+.5\N{NO-BREAK SPACE}m", LENGTH, 0.5),
        ("3 um", LENGTH, 3e-6),
        ("500 mm2", AREA, 5e-4),
        ("500 mm²", AREA, 5e-4),
        ("1 lb", FORCE, 4.4482216152605),
        ("2 kips", FORCE, 8896.443230521),
        ("77 kN/m^3", UNIT_WEIGHT, 77e3),
        ("40 degC", TEMPERATURE, 40),
        ("90 °F", TEMPERATURE, 50),
        ("12e-6 /degC", EXPANSION, 12e-6),
        ("12e-6 1/K", EXPANSION, 12e-6),
        ("6.5e-6/degF", EXPANSION, 11.7e-6),
        ("6.5e-6 in/in/degF", EXPANSION, 11.7e-6),
        ("2 kN/(m*m)", STRESS, 2e3),
        ("2 kN / (m**2 · m)", UNIT_WEIGHT, 2e3),
        ("2 kN/(m m)", STRESS, 2e3),
        ("1 kip-ft", MOMENT, 1355.8179483314),
        ("1 in-lb", MOMENT, 0.11298482902762),
        ("1.5 %", NUMBER, 0.015),
        ("18", NUMBER, 18),
        ("2 yard", LENGTH, 1.8288),
        ("3 inches", LENGTH, 0.0762),
        ("1 kgf", FORCE, 9.80665),
        ("9 fahrenheit", TEMPERATURE, 5),
    ],
)
def test_reads_a_quantity(text, dimension, si):
    assert parse_quantity(text, dimension).si == pytest.approx(si, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "cannot read"),
        ("mm", "cannot read"),
        ("12,5 mm", "cannot read"),
        ("1 000 mm", "cannot read"),
        ("1.2.3 mm", "cannot read"),
        ("nan mm", "cannot read"),
        ("1" * 200 + " mm", "cannot read"),
        ("1e999 mm", "too large"),
        ("5 mm^", "cannot read the unit"),
        ("5 m-a", "cannot read the unit"),
        ("5 N/(m/s)", "cannot read the unit"),
        ("5 Mm", 'Did you mean "mm"'),
        ("5 mPa", 'Did you mean "MPa"'),
        ("5 zorks", 'unknown unit "zorks"'),
        ("5 smoots", 'unknown unit "smoots"'),
        ("5 kN", "is a force, but a length is needed"),
        ("5", "has no unit, but a length is needed"),
    ],
)
def test_refuses_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_quantity(text, LENGTH)


@pytest.mark.parametrize(
    ("written", "printed"),
    [("kN/m^3", "kN/m³"), ("1/degC", "/°C"), ("N mm^-2", "N/mm²"), ("lbf*in", "lb·in"), ("in^4", "in⁴")],
)
def test_a_printed_unit_reads_back_the_same(written, printed):
    assert printed_unit(written) == printed
    assert parse_unit(printed) == parse_unit(written)


def test_tells_us_units_from_si():
    assert all(map(is_us_unit, ["lb/ft", "/degF", "in^2", "inches", "feet"]))
    assert not any(map(is_us_unit, ["kN/m", "/degC", "min", ""]))


PIECES = [
    "m",
    "GPa",
    "µε",
    "/",
    "*",
    "^9",
    "^-9",
    "^0",
    "²",
    "⁴",
    " ",
    "°",
    "%",
    "_",
    "e",
    "nan",
    "dB",
    "1",
    "(",
]


@given(st.lists(st.sampled_from(PIECES), max_size=20).map("".join))
def test_any_unit_is_read_or_refused(unit):
    try:
        quantity = parse_quantity(f"2 {unit}")
    except InputError as error:
        assert '"' in str(error)
    else:
        assert parse_quantity(f"{quantity.number} {quantity.unit}") == quantity


@pytest.mark.parametrize("name", SYMBOLS)
def test_a_file_a_formula_and_a_student_read_each_unit_alike(name):
    symbol = SYMBOLS[name]
    assert parse_quantity(f"5 {name}") == (5, symbol)
    assert parse(f"5 {name}") == Literal(5, symbol)
    assert 5 in read_answer(f"5 {name}", symbol).readings


def test_power_in_a_formula():
    assert evaluator(parse("5 kW / (1500 rpm)"))({}) == pytest.approx(31.831, rel=1e-5)


def test_a_variable_after_a_unit_stays_a_variable():
    assert evaluator(parse("2 m/g"))({"g": 4.0}) == 0.5


@pytest.mark.parametrize(
    ("system", "preferred", "dimension", "unit"),
    [
        ("si", (), MOMENT, "N·m"),
        ("us", (), MOMENT, "lb·in"),
        ("us", ("lb", "ft"), MOMENT, "lb·ft"),
        ("si", ("kN*m",), MOMENT, "kN·m"),
        ("si", (), MOMENT.over(TIME), "kW"),
        ("si", ("N",), FORCE.over(LENGTH), "N/mm"),
    ],
)
def test_the_unit_in_which_a_result_is_printed(system, preferred, dimension, unit):
    assert DisplayUnits(system, preferred).of(dimension) == unit
