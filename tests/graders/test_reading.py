"""More of each kind of case in typed_answers.json. Forms in one string are divided by a broken bar."""

from math import pi

import pytest

from graders.parsing.errors import MAX_CHARACTERS
from graders.parsing.numbers import read_answer
from graders.units import UNITS
from tests.graders.forms import forms

SAME = [
    (
        "MPa",
        120,
        r"1.2 x 10^2 ¦ 1.2X10^(2) ¦ 1,2·10² ¦ 1.2*10^{2} ¦ 1.2 10^2 ¦ 1,2.10^2 ¦ 1.2(10)^2 ¦ 1.2(10²) MPa",
    ),
    (
        "MPa",
        120,
        "1.2 E 2 ¦ 1.2e^2 ¦ 1.2e+2MPa ¦ 1.2E2. ¦ 1.2x10 2 ¦ 120 x 10^6 Pa ¦ 1.2x10<sup>2</sup> ¦ ١٢٠",
    ),
    (
        "MPa",
        120,
        "120 N mm^-2 ¦ 120 N·mm⁻² ¦ 120 Nmm-2 ¦ 120 N.mm^-2 ¦ 120 n/mm**2 ¦ 120 N/(mm^2) ¦ 120 (N/mm2)",
    ),
    (
        "MPa",
        120,
        "120 newtons per square millimetre ¦ 120 N per millimeter squared ¦ 120 N/sq.mm ¦ 12 kN/cm2",
    ),
    ("MPa", 120, "120 Mega-Pascals ¦ 120 mpa ¦ 120 M Pa ¦ 120㎫ ¦ 120 N/㎟ ¦ 1200 bar ¦ 36 kN/300 mm^2"),
    (
        "MPa",
        120,
        "σ = P/A = 36000/300 = 120 MPa ¦ Answer: 120 ¦ the stress is 120 ¦ approx. 120 ¦ 120 (3 s.f.)",
    ),
    (
        "MPa",
        120,
        "120 MPa (17.4 ksi) ¦ 120 MPa = 0.12 GPa ¦ 119.96 ≈ 120 ¦ 120 MPa = σ ¦ 120 (= 0.12 GPa) ¦ 120 T",
    ),
    (
        "MPa",
        120,
        r'="120" ¦ "120" ¦ =240/2 ¦ \boxed{120} ¦ \frac{240}{2}\ \mathrm{MPa} ¦ \SI{120}{\mega\pascal}',
    ),
    ("MPa", 120, r"120~\text{MPa} ¦ 1{,}2\times10^2 ¦ 1.2Ã—10Â² ¦ 120,000/1,000 ¦ 120 or 0.12 GPa ¦ 40(1+2)"),
    (
        "MPa",
        -120,
        "120 MPa, compression ¦ 120 in compression ¦ 120C ¦ -120 [C] ¦ (C) 120 ¦ compressive stress = 120",
    ),
    (
        "MPa",
        -120,
        "âˆ’120 ¦ ‚àí120 ¦ Ã¢Ë†â€™120 ¦ &minus;120 ¦ minus 120 ¦ - 120 ¦ (-120) ¦ -120 (120 MPa comp)",
    ),
    (
        "psi",
        17400,
        "17.4 k/in2 ¦ 17400 p.s.i. ¦ 17400 pounds per square inch ¦ 17400 lb per sq. in. ¦ 17.4k psi",
    ),
    (
        "N",
        1250000,
        "1.250.000 ¦ 1,250,000 ¦ 1 250 000,0 ¦ 1’250’000 ¦ 12,50,000 ¦ 1250 kilo newtons ¦ 2 × 625 kN",
    ),
    (
        "kip",
        16,
        "16k ¦ 16 K ¦ 16k lb ¦ 16 k (T) ¦ 16000# ¦ 16000 pounds-force ¦ 16000 lb_f ¦ left reaction = 16",
    ),
    (
        "in",
        1.5,
        r'1½ ¦ 1 ½ in ¦ 1 1/2" ¦ 1¹⁄₂ ¦ 1\frac{1}{2} ¦ 5/4 in + 1/4 in ¦ 38.1 millimeters ¦ 3/2 (1.5)',
    ),
    ("in", 75.5, """6'-3 1/2" ¦ 6'-3-1/2" ¦ 6′3.5″ ¦ 6'3.5'' ¦ 6'3.5 ¦ 6ft3.5in ¦ 6 feet, 3½ inches"""),
    (
        "in",
        -0.5,
        "0.5 in shorter ¦ 0.5 in compression ¦ shortens by 0.5 ¦ elongation = -0.5 ¦ shortening = .5",
    ),
    ("mm²", 100 * pi, "π/4*20^2 ¦ π(10)^2 ¦ pi x 10² sq mm ¦ π cm2 ¦ =PI()*100 ¦ 100π mm sq ¦ √(100²)π"),
    (
        "",
        0.25,
        "1:4 ¦ 1/2 : 2 ¦ 25% ¦ 25 per cent ¦ ¼ ¦ 0.25 (25%) ¦ ν = 0,25 ¦ 0.25 [-] ¦ 250‰ ¦ 0.25 strain",
    ),
    (
        "µε",
        640,
        r"640 micro-strain ¦ 640 με ¦ 640 uE ¦ 640 µm/m ¦ 640 μin/in ¦ 640 \mu\varepsilon ¦ 640 Î¼Îµ",
    ),
    (
        "°C",
        45,
        "45° ¦ 45 degrees ¦ 45 degC ¦ 45ºC ¦ 45 oC ¦ 45 C° ¦ 81 deg. F ¦ 81℉ ¦ 45 °K ¦ 45Â°C ¦ rise of 45",
    ),
    (
        "°C",
        -45,
        r"drop of 45 °C ¦ -45 drop ¦ 45 cooler ¦ temperature drop = 45 ¦ -45^{\circ}\mathrm{C} ¦ -45^oC",
    ),
    ("°", -22.5, "-22°30′ ¦ -22° 29' 60\" ¦ -pi/8 radians ¦ -22.5 deg ¦ -22.5^o"),
    ("/°C", 9e-6, "9e-6/°C ¦ 9e-6 1/K ¦ 9e-6 per degree C ¦ 9×10⁻⁶ K⁻¹ ¦ 9 µε/°C ¦ 5e-6 in/in/°F ¦ 9e-6/deg"),
    ("rad/s", 2 * pi, "60 rpm ¦ 60 rev/min ¦ 2π radians per second ¦ 2π/s ¦ 1 Hz"),
    ("kip/in", 5, "5 k/in ¦ 5 kips per inch ¦ 5000 lb/in ¦ 60 klf"),
    (
        "kN",
        -52,
        "52 kN - compression ¦ 52 kN; compression ¦ 52 kN (compressive load) ¦ -52-kN ¦ -52 thousand N",
    ),
    ("MPa", 5, "5 N/mm² (MPa) ¦ 5 mega Pa ¦ P/A = 5000000 = 5 MPa ¦ 5 MPa, i.e. 5000 kPa ¦ 5.000..."),
    ("mm", 2.5, "2.5 mm ≈ 0.098 in ¦ 0.098 in (2.5 mm) ¦ 0.0025 = 2.5 mm ¦ ⌀2.5 ¦ 2.5 mm dia."),
    ("%", 41.7, "0.417 = 41.7% ¦ 41.7% (0.417) ¦ 5/12 = 41.7 percent"),
    ("°C", 32, "32 Celsius degrees ¦ 32 °C temperature rise ¦ heated by 32 C"),
    ("MPa", 120, "a) 120 ¦ (b) 120 MPa ¦ stress 120 MPa ¦ the maximum stress of 120 ¦ 1.2 х 10^2 ¦ (+)120"),
    (
        "MPa",
        -120,
        "120 (C) MPa ¦ (-)120 ¦ (-) 120 MPa ¦ compressive stress of 120 MPa ¦ (C) 120 ¦ stress -120",
    ),
    ("MPa", 0, "0 (no stress) ¦ 0 MPa (the gap doesn't close) ¦ σ = 0, since the gap stays open"),
    ("kN", 12, "12 kN per pillar ¦ 12 kN in each rod ¦ 12 kN more ¦ 12000 N (additional)"),
    ("°C", 40, "40'C ¦ 40 \ufffdC ¦ 72\ufffdF ¦ 40 degrees celcius ¦ temperature increase of 40°C"),
    ("m", 1.2, "1 m 20 cm ¦ 1m20cm ¦ 1 metre and 200 millimetres ¦ e = 1 m 20,0 cm"),
    ("mm", -34, "-3 cm 4 mm ¦ 3 cm 4 mm shorter"),
    ("kN", 12, "12 kN per bar ¦ 12 kN/bar ¦ 12 kN in the bar ¦ 12 kN in bar 2 ¦ 12 kN at C ¦ 12 (in AB)"),
    ("kN", 12, "12 kN in the outer rods ¦ 12 kN in each outer pillar ¦ 12 kN (in the inner tube) ¦ 12 kN t"),
    ("mm²", 380, "380 mm² min ¦ 380 mm2 min. ¦ 380 sq. mm (minimum) ¦ 380 mm^2, min ¦ 3.8 cm² max"),
    ("rpm", 90, "90 rev per min ¦ 90 rev/min ¦ 90 rev / min ¦ 90 rpm max"),
    ("s", 90, "1.5 min ¦ 1.5 (min) ¦ (1+0.5) min"),
    ("MPa", 120, "120 t ¦ 120 MPa in the steel ¦ 120 MPa in steel bar BC ¦ 120 T (tension)"),
    ("MPa", -120, "120 MPa (C) in AB ¦ 120 MPa in AB (C) ¦ 120 C (compression) ¦ compression 120 MPa C"),
    ("MPa", -120, "compressive stress = (-120) ¦ compressive stress = about -120 ¦ compression: minus 120"),
    ("°C", -45, "temperature drop = 45 C ¦ cooled by 45 C ¦ 45 down ¦ cooling = 81 F"),
    ("kN/m", 5, "5 N/mm ¦ 5000 N m^-1 ¦ 5 KN/M"),
]


@pytest.mark.parametrize(
    ("unit", "value", "typed"), [(unit, value, typed) for unit, value, text in SAME for typed in forms(text)]
)
def test_forms_of_one_value_read_alike(unit, value, typed):
    assert read_answer(typed, unit).value == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("typed", "unit", "readings"),
    [
        ("+150 (C)", "MPa", {150, -150}),
        ("-45 rise", "°C", {45, -45}),
        ("±150", "MPa", {150, -150}),
        ("16 kN to the left", "kN", {16, -16}),
        ("(1,234.50) N", "N", {1234.5, -1234.5}),
        ("150 MPa (175 MPa)", "MPa", {150, 175}),
        ("150 = 175", "MPa", {150, 175}),
        ("R1 = 5, R2 = 6", "kN", {5, 6}),
        ("5\n6", "kN", {5, 6}),
        ("47, 3", "kN", {47, 3, 47.3}),
        ("84·9", "MPa", {84.9, 756}),
        ("29(103)", "ksi", {29000, 2987}),
        ("10-3", "", {0.001, 7}),
        ("60/3×10^2", "", {0.2, 2000}),
        ("2 Mm", "mm", {2, 2e9}),
        ("29k", "ksi", {29000, 29}),
        ("8.5x10e7 Pa", "MPa", {85, 850}),
        ("2*10E-3", "", {0.002, 0.02}),
        ("1 m, 20 cm", "m", {1, 0.2, 1.2}),
        ("85 MPa (cooling)", "MPa", {85, -85}),
        ("stress after cooling = 85", "MPa", {85, -85}),
        ("stress due to the temperature drop: 85", "MPa", {85, -85}),
        ("σ (C) = 85", "MPa", {85, -85}),
    ],
)
def test_an_ambiguous_answer_keeps_every_reading(typed, unit, readings):
    reading = read_answer(typed, unit)
    assert (reading.status, reading.value, set(reading.readings)) == ("ambiguous", None, readings)


UNREADABLE = """
    5 MPa % ¦ 5 MPa (mm) ¦ 5 MPa's
    150 to 175 ¦ <150 ¦ x > 150 ¦ x != 150 ¦ σ is not 150 ¦ 150? ¦ $150 ¦ 2-Jan ¦ 1/2/2024
    2024-01-02 ¦ 12:30 ¦ #DIV/0! ¦ TRUE ¦ nan ¦ inf ¦ 1e999 ¦ 1/0 ¦ 9^9^9 ¦ (-8)^0.5 ¦ --5 ¦ 5- ¦ 1.2.3
    1,2,3 ¦ 1 000 0 ¦ 15O ¦ 150 MPa 2 ¦ 150 (MPa ¦ MPa 150 ¦ 150 MPas ¦ σ = ¦ compression ¦ \ufffd150
    5 (no stress) ¦ stress below 150 ¦ 150 or more
    3/4/26 ¦ 03/04/26 ¦ 13-4-26 ¦ 5 MPa from A ¦ 5 MPa on the wall
    5 kN + 2 mm ¦ π(10)2 ¦ 1e308 GPa
"""


@pytest.mark.parametrize("typed", forms(UNREADABLE))
def test_nothing_is_guessed(typed):
    reading = read_answer(typed, "MPa")
    assert (reading.status, reading.value) == ("unreadable", None)
    assert reading.problem


@pytest.mark.parametrize(
    ("typed", "unit"),
    [
        ("30°", ""),
        ("5%", "°"),
        ("30 °C", "°"),
        ("45 rad", "°C"),
        ("5 tonnes", "kN"),
        ("5 m", "kN"),
        ("5 m", "mm²"),
        ("16 kNm", "kN"),
        ("45 K", "MPa"),
    ],
)
def test_another_kind_of_quantity_is_a_wrong_dimension(typed, unit):
    assert read_answer(typed, unit).status == "wrong_dimension"


@pytest.mark.parametrize(
    ("typed", "unit"),
    [
        ("12 t", "kN"),
        ("12t.", "kip"),
        ("0.4 t", "mm"),
        ("84.9 M", "MPa"),
        ("σ = 84.9m (C)", "MPa"),
        ("0.0849 G", "MPa"),
        ("200 g", "GPa"),
        ("1.2 M", "kN"),
        ("12 K", "ksi"),
    ],
)
def test_a_letter_that_may_be_cut_short_is_left_to_a_person(typed, unit):
    assert read_answer(typed, unit).status == "unreadable"


@pytest.mark.parametrize(
    "unit", [*UNITS, "kN/m", "lb/in", "N/mm", "/°F", "in²", "kN/m³", "kN·m", "m/s²", "mm⁴"]
)
def test_any_unit_can_be_asked_for(unit):
    reading = read_answer(f"x = 2.5 {unit}", unit)
    assert (reading.value, reading.has_unit) == (2.5, True)


@pytest.mark.parametrize("typed", forms("1 m 20 ¦ 1 m 100 cm ¦ 20 cm 1 m ¦ 1 m 2 m ¦ 0.5 in AB ¦ 3 m from B"))
def test_a_length_with_more_than_one_likely_meaning_is_left_to_a_person(typed):
    assert read_answer(typed, "m").status == "unreadable"


def test_a_unit_that_is_not_known_is_taken_only_as_printed():
    assert read_answer("L = 2,5 furlong", "furlong").value == 2.5
    assert read_answer("500 m", "furlong").status == "unreadable"


@pytest.mark.parametrize(
    ("typed", "decimal_mark", "value"),
    [
        ("24,500", ".", 24500),
        ("24,500", ",", 24.5),
        ("24.500", ",", 24500),
        ("47.3", ",", 47.3),
        ("4,3", ".", 4.3),
    ],
)
def test_a_declared_decimal_mark_settles_what_is_in_doubt(typed, decimal_mark, value):
    assert read_answer(typed, "N", decimal_mark=decimal_mark).value == value


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [
        ("104 °F", "°C", 40),
        ("313.15 K", "°C", 40),
        ("40 C", "°F", 104),
        ("40°", "°F", 40),
        ("-40 F", "K", 233.15),
        ("temperature after the drop = 5", "°C", 5),
    ],
)
def test_a_thermometer_reading_converts_with_its_offset(typed, unit, value):
    assert read_answer(typed, unit, temperature=True).value == pytest.approx(value)


@pytest.mark.parametrize(
    ("typed", "positive", "readings"),
    [
        ("2 mm (C)", "compression", {2}),
        ("2 mm longer", "shorter", {-2}),
        ("2 mm to the left", "right", {-2}),
        ("2 mm →", "right", {2}),
        ("drops 2 mm", "down", {2}),
        ("2 upwards", "down", {-2}),
        ("-2 up", "down", {-2}),
        ("-2 down", "down", {2, -2}),
        ("2 down", "right", {2, -2}),
        ("lower joint = 2", "up", {2}),
        ("displacement to the left = 2", "right", {-2}),
        ("leftward displacement = 2", "right", {-2}),
        ("moves left: 2", "right", {-2}),
        ("u (left) = 2", "right", {2, -2}),
        ("left end = 2", "right", {2}),
        ("elongation = 2", "right", {2}),
        ("shortening = 2", "right", {2, -2}),
        ("up: 2", "down", {-2}),
        ("δ↑ = 2", "down", {-2}),
    ],
)
def test_words_of_sense_follow_the_convention(typed, positive, readings):
    assert set(read_answer(typed, "mm", positive=positive).readings) == readings


@pytest.mark.parametrize(
    ("texts", "unit", "positive", "readings"),
    [
        (
            "2.1° cw ¦ 2.1°CW ¦ 2.1 deg clockwise ¦ 2.1 (c.w.) ¦ clockwise 2.1° ¦ 2.1 ↻",
            "°",
            "anticlockwise",
            {-2.1},
        ),
        ("2.1° ccw ¦ 2.1 A.C.W. ¦ 2.1° counter-clockwise ¦ 2.1 anti clockwise", "°", "anticlockwise", {2.1}),
        ("1200 N.m CCW ¦ anticlockwise moment = 1.2 ¦ ccw moment = 1.2", "kN·m", "clockwise", {-1.2}),
        ("37.5 kNm hogging ¦ hogging moment = 37.5 ¦ -37.5 (hog)", "kN·m", "sagging", {-37.5}),
        ("37.5 kN m sagging ¦ 37.5 sagging moment", "kN·m", "sagging", {37.5}),
        # Which way a shaft seems to turn depends on the end from which it is seen.
        ("1200 N.m CCW", "N·m", "about_x", {1200, -1200}),
        ("12 kN clockwise", "kN", "", set()),
    ],
)
def test_words_for_turning_and_bending(texts, unit, positive, readings):
    for typed in forms(texts):
        assert set(read_answer(typed, unit, positive=positive).readings) == readings, typed


@pytest.mark.parametrize(
    "typed", forms("0.4 P ¦ 0.4 ¦ 2P/5 ¦ 2/5 P ¦ 40% ¦ 40% of P ¦ P*0.4 ¦ P_1 = 0,4p ¦ P/2.5")
)
def test_a_multiple_may_be_given_in_many_ways(typed):
    assert read_answer(typed, "P", multiple=True).value == pytest.approx(0.4)


@pytest.mark.parametrize("typed", forms("0.4 kN ¦ 0.4 W ¦ 0.4/P ¦ 0.4 P^2 ¦ 1 - 0.6P ¦ 0.4 P kN"))
def test_what_is_not_a_multiple_has_no_value(typed):
    assert read_answer(typed, "P", multiple=True).readings == ()


@pytest.mark.parametrize(
    ("typed", "figures", "has_unit"),
    [
        ("0.140", 3, False),
        ("140 mm", 3, True),
        ("1.4e-1 m", 2, True),
        ("1,250.0", 5, False),
        ("1/7", None, False),
    ],
)
def test_figures_and_units_are_noted(typed, figures, has_unit):
    reading = read_answer(typed, "mm")
    assert (reading.figures, reading.has_unit) == (figures, has_unit)


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ("1" * (MAX_CHARACTERS + 1), "too long"),
        ("(" * 100 + "1" + ")" * 100, "too deeply"),
        ("{" * 100 + "1" + "}" * 100, "too deeply"),
        ("+".join(["1-1/2"] * 30), "too many ways"),
        ("=".join(["1-1/2+" * 5 + "1"] * 12), "too many ways"),
        ("1" + " (1 C) C" * 45, "too many ways"),
        (" or ".join("123456"), "one answer"),
    ],
)
def test_limits_are_enforced(typed, says):
    assert says in read_answer(typed, "mm").problem
