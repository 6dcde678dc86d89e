"""Gravitational units, power, Cyrillic, lakhs and uncertainties. Expected values are worked by hand."""

from math import pi

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from graders.kinds import FormulaKey, NumberKey
from graders.marks import POLICIES
from graders.parsing.formulas import Variable
from graders.units import AREA, FORCE, LENGTH, STRESS
from probgen import read_answer
from tests.graders.forms import forms

G = 9.80665
FAIR = POLICIES["fair"]
PIECES = [*" 015.,()[]/^*±%=-eтсмН", "+-", "×10^", " lakh", " crore", "kg", "кгс", "Па", " kN", "cm²"]

GRAVITATIONAL = [
    (
        "MPa",
        12 * G,
        """1200 kg/cm² ¦ 1200 kg/cm2 ¦ 1200 Kg/Cm^2 ¦ 1200 kgf/cm² ¦ 1200 kp/cm2 ¦ 12 kg/mm² ¦ 12 kgf/mm2
        1200 kg/sq.cm ¦ 1200 kgs per sq cm ¦ 1200 kilograms per square centimetre ¦ 1200 kg cm^-2 ¦ 1200 ksc
        1200 kgcm-2 ¦ 1.2 t/cm² ¦ 1.2 T/cm2 ¦ 12000 tf/m² ¦ 1.2 Mp/cm2 ¦ 1200 kg-f/cm2 ¦ 1200 kg(f)/cm²
        1200 kilogram-force per cm2 ¦ 1200 kg wt/cm2 ¦ 12000 kg / 10 cm² ¦ σ = 1200 kg/cm² (T) ¦ 1200 kg_f/cm2
        12000 tonnes per square metre ¦ 12000 ton/m2 ¦ 12000 metric tons/m² ¦ 12000 MT/sqm ¦ 12000 g/mm2""",
    ),
    ("MPa", -12 * G, "1200 kg/cm2 (C) ¦ -12 kg/mm² ¦ 1.2 t/cm2 compression"),
    (
        "kN",
        2 * G,
        """2000 kgf ¦ 2000 kp ¦ 2 tf ¦ 2 Tf ¦ 2 Mp ¦ 2 tonne-force ¦ 2 tonnes force ¦ 2000 kiloponds
        2000 kg f ¦ 2000 kilograms-force ¦ 2 metric ton-force ¦ 2 megapond ¦ 2e6 gf ¦ 2000 kg.wt""",
    ),
    ("kip", 4, "2 short tons ¦ 2 short ton-force"),
    (
        "kN·m",
        5 * G,
        """5 t·m ¦ 5 tm ¦ 5 t-m ¦ 5 t.m ¦ 5 T m ¦ 5 tf·m ¦ 5000 kg·m ¦ 5000 kgm ¦ 5000 kgf-m ¦ 5000 kpm
        5e5 kg-cm ¦ 5e5 kgfcm ¦ 500 tcm ¦ 5 tonne metres ¦ 5 ton-m ¦ 5000 mkg ¦ 5 Mpm ¦ 5000 m·kg""",
    ),
    ("kN/m", 2 * G, "2 t/m ¦ 2000 kg/m ¦ 20 kg/cm ¦ 2 tf/m ¦ 2 tonnes per metre ¦ 2000 kp/m ¦ 2 T/m"),
    (
        "kN/m³",
        2.4 * G,
        "2400 kg/m³ ¦ 2.4 t/m3 ¦ 2.4 g/cm³ ¦ 2.4 gm/cc ¦ 2400 kgf/cum ¦ 2400 kgm^-3 ¦ 2.4 Mg/m3",
    ),
    ("kg/m³", 2400, "2.4 t/m³ ¦ 2.4 g/cm3 ¦ ρ = 2400 kg/m^3"),
    ("kg/cm²", 1200, "117.6798 MPa ¦ 12 kg/mm² ¦ 1200 кгс/см²"),
    ("kg", 2000, "2 t ¦ 2 tonnes ¦ 2000 kilos ¦ 2 т"),
    ("kN", 11.772, "1200 kg × 9.81 m/s² ¦ 11772 kg·m/s²"),
]
POWER = [
    (
        "kW",
        5,
        """5000 W ¦ 5000w ¦ 5 KW ¦ 5 kw ¦ 0.005 MW ¦ 5e-6 GW ¦ 5000 watts ¦ 5 kilowatts ¦ 5 kilo-watt ¦ 5 k W
        5000 N·m/s ¦ 5000 Nm/s ¦ 5 kNm/s ¦ 5000 J/s ¦ 5 kJ/sec ¦ 5000 joules per second ¦ 300 kJ/min
        5000 N m s^-1 ¦ 18 MJ/h ¦ P = 5 kW ¦ 0.005 mega watts ¦ 5 кВт ¦ 5000 Вт ¦ 0,005 МВт ¦ 5 киловатт""",
    ),
    (
        "hp",
        10,
        """10 HP ¦ 10 h.p. ¦ 10 bhp ¦ 10 horsepower ¦ 10 horse power ¦ 10 brake horse-power ¦ 5500 ft·lb/s
        5500 ft-lbf/s ¦ 5500 lb ft/sec ¦ 330000 ft lb/min ¦ 66000 in-lb/s ¦ 5500 ftlb/s ¦ 5.5 kip·ft/s
        5500 foot-pounds per second ¦ 7456.998715822702 W""",
    ),
    (
        "W",
        7354.9875,
        """10 PS ¦ 10 CV ¦ 10 metric horsepower ¦ 10 metric hp ¦ 10 hp (metric) ¦ 10 hp(M) ¦ 750 kgf·m/s
        750 kgm/s ¦ 10 л.с. ¦ 10 л. с. ¦ 10 лс ¦ 10 к.с. ¦ 10 лошадиных сил ¦ 750 кгс·м/с""",
    ),
]
CYRILLIC = [
    (
        "MPa",
        84.9,
        """84,9 МПа ¦ 84.9МПа ¦ 84.9 мпа ¦ 84.9 МПА ¦ 84.9 Мпа ¦ 84900 кПа ¦ 0,0849 ГПа ¦ 8,49·10⁷ Па
        84.9 Н/мм² ¦ 84.9 н/мм2 ¦ 8,49 кН/см2 ¦ 84.9 МН/м^2 ¦ 849 даН/см² ¦ 849 бар ¦ 84.9 Н/кв.мм
        84.9 MПa ¦ 84.9 МРа ¦ 84.9 МPa ¦ 84.9 H/мм2 ¦ 84.9 Н/mm2 ¦ 84.9 MΠa ¦ 8,49е7 Па ¦ 8,49х10^7 Па
        84.9 мегапаскаля ¦ 84.9 мегапаскалів ¦ Ответ: 84,9 МПа ¦ σ = 84,9 МПа (растяжение) ¦ 84.9 МПа (Т)
        84.9 ÐœÐŸÐ° ¦ 84.9 РњРџР° ¦ 84,9 МПа. ¦ 84.9 Н на мм2""",
    ),
    (
        "MPa",
        -84.9,
        "84,9 МПа (сжатие) ¦ 84,9 МПа стиск ¦ −84,9 МПа ¦ 84.9 МПа (С) ¦ напряжение сжатия = 84,9",
    ),
    (
        "MPa",
        12 * G,
        "1200 кгс/см² ¦ 1200 кг/см2 ¦ 1200 кГ/см² ¦ 12 кгс/мм2 ¦ 12000 тс/м² ¦ 1,2 т/см2 ¦ 1200 ат",
    ),
    ("MPa", 12 * G, "1200 кгc/cм² ¦ 12000 Т/м2 ¦ 1200 КГС/СМ2 ¦ 1200 кгс/кв. см"),
    (
        "kN",
        12.5,
        """12,5 кН ¦ 12.5 КН ¦ 12.5 кн ¦ 12500 Н ¦ 0,0125 МН ¦ 12.5 kН ¦ 12.5 кH ¦ 12.5 кN ¦ 12.5 kH
        12,5 килоньютона ¦ 12,5 кілоньютонів ¦ 12 500 ньютонов ¦ 12,5 тыс. Н ¦ 12.5 кН Т""",
    ),
    ("N", 500, "500 H ¦ 0,5 кН"),
    ("kN", 2 * G, "2 тс ¦ 2000 кгс ¦ 2000 кГ ¦ 2 тонна-силы"),
    ("mm", 25, "25 мм ¦ 25 ММ ¦ 2,5 см ¦ 0,25 дм ¦ 0,025 м ¦ 25000 мкм ¦ 2 см 5 мм ¦ 25 міліметрів ¦ 2.5 cм"),
    ("mm²", 380, "380 мм² ¦ 3,8 см2 ¦ 380 кв. мм ¦ 380 мм кв."),
    ("mm⁴", 2e4, "2 см⁴ ¦ 2 см4"),
    (
        "N·m",
        5000,
        "5 кН·м ¦ 5 кНм ¦ 5000 Нм ¦ 5000 нм ¦ 5 кН*м ¦ 5 кН×м ¦ 5e6 Н·мм ¦ 500 кНсм ¦ 5 кДж ¦ 5 кН.м",
    ),
    ("N·m", 5000 * G, "5 тс·м ¦ 5 тм ¦ 5000 кгм ¦ 5e5 кгс·см ¦ 5000 кГм"),
    ("kN/m", 5, "5 кН/м ¦ 5 Н/мм ¦ 5 кН/п.м"),
    ("kN/m³", 77, "77 кН/м³ ¦ 77 кН/куб.м"),
    ("°C", 45, "45 °С ¦ 45°с ¦ 45 С ¦ 45 К ¦ 45 оС ¦ 45 град ¦ 45 град. С ¦ 45 градусов Цельсия"),
    ("/°C", 12e-6, "12e-6 1/°С ¦ 12e-6 1/К ¦ 12·10⁻⁶ град⁻¹"),
    ("°", 180 / pi, "1 рад ¦ 1000 мрад ¦ 1 радіан"),
    ("rpm", 60, "60 об/мин ¦ 60 об/хв ¦ 1 об/с ¦ 1 Гц ¦ 2π рад/с ¦ 2π с⁻¹ ¦ 60 об./мин."),
    ("s", 90, "90 с ¦ 90 сек ¦ 1,5 мин"),
    ("µε", 640, "640 мкм/м ¦ 0,064 процента"),
]
LAKHS = [
    (
        "kN",
        125,
        """1.25 lakh N ¦ 1.25 lakhs N ¦ 1.25 Lac N ¦ 1.25 lacs newtons ¦ 1.25lakh N ¦ 1,25 LAKH N ¦ 1¼ lakh N
        0.0125 crore N ¦ 0.0125 crores of newtons ¦ 0.0125 cr N ¦ 1 lakh 25 thousand N ¦ 1 lakh 25,000 N
        1 lakh and 25000 N ¦ P = 1.25 lakh N (T) ¦ 2.5 lakh/2 N ¦ 1.25 lakh N = 125 kN""",
    ),
    ("MPa", 2e5, "2 lakh ¦ two lakh N/mm² ¦ 2 lakh MPa ¦ 2 lakhs."),
    ("Pa", 25e6, "2.5 crore ¦ 2 crore 50 lakh Pa ¦ 250 lakh"),
    ("N", -5e4, "-0.5 lakh ¦ -1/2 lakh N ¦ 0.5 lakh N (C)"),
    ("MPa", 20 * G, "0.02 lakh kg/cm²"),
]
UNCERTAIN = [
    (
        "MPa",
        84.9,
        r"""84.9 ± 0.5 ¦ 84.9±0.5 MPa ¦ 84.9 +/- 0.5 ¦ 84.9+-0.5 ¦ 84.9 +- .5 MPa ¦ 84.9 + / - 0.5
        $84.9 \pm 0.5\,\text{MPa}$ ¦ \SI{84.9 +- 0.5}{\mega\pascal} ¦ 84.9 Â± 0.5 ¦ 84.9 plus or minus 0.5
        (84.9 ± 0.5) MPa ¦ [84.9 ± 0.5] N/mm² ¦ (84.9 ± 0.5) ¦ (0.0849 ± 0.0005) GPa ¦ 0.0849 ± 0.0005 GPa
        84.9 MPa ± 0.5 MPa ¦ 84.9 MPa ± 0.5 ¦ 0.0849 GPa ± 500 kPa ¦ 84.9 N/mm2 ± 0.5 N/mm2 ¦ 84.9 ∓ 1
        84.9 (±0.5) MPa ¦ 84.9 MPa (± 0.5 MPa) ¦ 0.0849 (±0.0005 GPa) ¦ 84.9 ± 1% ¦ 84.9 MPa ± 1 %
        84.9 ± 1% MPa ¦ (84.9 ± 1%) MPa ¦ 84.9 MPa (±2 percent) ¦ (8.49 ± 0.05)×10^7 Pa ¦ (8.49±0.05)e7 Pa
        8.49 ± 0.05 × 10⁷ Pa ¦ 8.49e7 ± 5e5 Pa ¦ 8.49×10^7 ± 5×10^5 Pa ¦ 84.9 ± 5e-1 ¦ 84.9 +0.5/-0.3
        σ = 84.9 ± 0.5 MPa (T) ¦ σ = (84,9 ± 0,5) МПа ¦ 84.9 ± 1000 ¦ 84.9 ± 0.5 MPa (12.3 ± 0.1 ksi)
        (84.9 MPa ± 0.5 MPa) ¦ 25.47 kN/300 mm² ± 1 MPa ¦ 84,9 ± 0,5 ¦ 84.9 ± 0.5. ¦ σ1 = (84.9 ± 0.5) MPa""",
    ),
    ("kN", -52, "-52 ± 1 ¦ (-52 ± 1) kN ¦ -(52 ± 1) kN ¦ 52 ± 1 kN (C) ¦ 52 kN ± 1 kN C ¦ 52 kN (C) ± 1 kN"),
    ("kN", 125, "1.25 ± 0.05 lakh N ¦ (1.25 ± 0.05) lakh N ¦ 1.25 lakh ± 500 N ¦ 125,000 ± 0.5 N"),
    ("mm", 5.124, "5,124 ± 0,002 ¦ 5.124 mm ± 10 µm"),
    ("kN", 12, "12 kN ± 1 kN in AB ¦ 12 kN ± 1 in AB ¦ 12 kN ± 1 kN min"),
    ("in", 1.5, '1 1/2 ± 1/16 in ¦ 1.5" ± 0.01"'),
    ("°C", 45, "45 ± 1 °C ¦ 45°C ± 1° ¦ 81 ± 2 °F ¦ 45 C ± 1 C ¦ 45 ± 1 = Tm"),
    ("%", 41.7, "41.7 ± 0.5% ¦ 41.7% ± 0.5% ¦ (41.7 ± 0.5)%"),
    ("", 0.25, "0.25 ± 0.01 ¦ 0.25 ± 2% ¦ (25 ± 1)% ¦ 25% ± 1% ¦ 1/4 ± 0.01"),
    ("µε", 640, "640 ± 2% ¦ 640 ± 5 µε"),
    ("kN", 30, "50 + -20 ¦ 50+-20 = 30 ¦ 50+-25+5"),
]


@pytest.mark.parametrize(
    ("unit", "value", "typed"),
    [
        (unit, value, typed)
        for unit, value, text in (*GRAVITATIONAL, *POWER, *CYRILLIC, *LAKHS, *UNCERTAIN)
        for typed in forms(text)
    ],
)
def test_each_form_has_its_value(unit, value, typed):
    reading = read_answer(typed, unit)
    assert reading.value == pytest.approx(value, rel=1e-12), reading


@pytest.mark.parametrize(
    ("typed", "unit", "readings"),
    [
        ("±84.9", "MPa", [84.9, -84.9]),
        ("σ1 = +/- 84.9", "MPa", [84.9, -84.9]),
        ("±84.9 ± 0.5", "MPa", [84.9, -84.9]),
        ("80 ± 1 or 90 ± 1", "MPa", [80, 90]),
        ("25 ± 2%", "", [25, 0.25]),
        ("1.2 ± 0.1 × 10^-3", "", [1.2, 0.0012]),
        ("5,124 ± 2", "N", [5124, 5.124]),
        ("96,5 мПа", "MPa", [96.5, 9.65e-8]),
        ("200 гПа", "GPa", [200, 2e-5]),
        ("100 кгсм", "N·m", [100 * G, G]),
        ("5 mW", "kW", [5000, 5e-6]),
        ("1,250 lakh", "N", [1.25e8, 1.25e5]),
        ("150 или 175 МПа", "MPa", [150, 175]),
    ],
)
def test_what_may_mean_two_things_keeps_both(typed, unit, readings):
    reading = read_answer(typed, unit)
    assert (reading.status, reading.readings) == ("ambiguous", pytest.approx(readings))


UNREADABLE = """
    84.9 ± ¦ 84.9 ± x ¦ 84.9 ± 0.5*2 ¦ 84.9 ± 0.5 + 3 ¦ 84.9 MPa ± 0.5 mm ¦ 84.9 ± 2^3 ¦ 84.9 (± 0.5
    84.9 MPa ± 1 MPa * 2 ¦ 84.9 ± 0.5 90 ¦ 84.9 MP ¦ 84.9 kp ¦ 84.9 ps ¦ 84.9 МП ¦ 84.9 М ¦ МПа ¦ не знаю
    lakh ¦ 1 lakh 2 crore ¦ twenty five lakh ¦ 10^2 lakh ¦ 84.9 МПа примерно так
"""


@pytest.mark.parametrize("typed", forms(UNREADABLE))
def test_nothing_is_guessed(typed):
    assert read_answer(typed, "MPa").status == "unreadable"


@pytest.mark.parametrize(
    ("typed", "unit"),
    [
        *((typed, "kN") for typed in forms("500 kg ¦ 12 tonnes ¦ 12 т ¦ 12 Т ¦ 500 кг ¦ 5 kW ¦ 5 kg/cm²")),
        *((typed, "MPa") for typed in forms("1200 kg ¦ 1200 kg/cm ¦ 5 t/m³ ¦ 84.9 кН ¦ 84.9 ± 1 mm")),
        ("5 N·m", "kW"),
        ("5 kW", "N·m"),
        ("5 kgf", "kg"),
    ],
)
def test_another_kind_of_quantity_is_still_a_wrong_dimension(typed, unit):
    assert read_answer(typed, unit).status == "wrong_dimension"


@pytest.mark.parametrize("typed", forms("84.9 ± 0.5 ¦ (84.9 ± 0.55) МПа ¦ 8.49 crore Pa ¦ 866 kg/cm²"))
def test_the_figures_are_those_of_the_value(typed):
    assert read_answer(typed, "MPa").figures == 3


@pytest.mark.parametrize("typed", forms("0,4Р ¦ 2Р/5 ¦ 0.4P ± 0.01P ¦ (0.4 ± 0.01) P ¦ 0.4 ± 0.01"))
def test_a_multiple_takes_look_alikes_and_an_uncertainty(typed):
    assert read_answer(typed, "P", multiple=True).value == pytest.approx(0.4)


@pytest.mark.parametrize("typed", forms("75 ± 10 ¦ 75 ± 9.9 ¦ 0 ± 84.9 ¦ 75 ± 50% ¦ 89.9+-5 ¦ 50 ± 1e9"))
def test_a_wide_uncertainty_earns_nothing(typed):
    mark = NumberKey(84.9, "MPa", True, 100).mark(typed, FAIR)
    assert (mark.verdict, mark.credit) == ("wrong", 0)


@pytest.mark.parametrize("policy", ["fair", "strict", "generous"])
@pytest.mark.parametrize(
    ("typed", "verdict"),
    [
        *((typed, "review") for typed in forms("12 tonnes ¦ 12000 kg ¦ 12 t ¦ 12 т ¦ 12,000 kg ¦ 26455 lbm")),
        *((typed, "review") for typed in forms("P = 12 metric tons (T) ¦ 12 ± 1 tonnes ¦ 0.12 lakh kg")),
        *((typed, "wrong") for typed in forms("13 tonnes ¦ 117.7 kg ¦ 1200 kg ¦ 12 tonnes (C) ¦ 12 m")),
        ("12 tf", "right"),
    ],
)
def test_a_mass_for_a_force_goes_to_review_if_its_weight_is_right(typed, verdict, policy):
    mark = NumberKey(117.7, "kN", True, 100).mark(typed, POLICIES[policy])
    assert (mark.verdict, mark.credit) == (verdict, verdict == "right")
    assert ("This is a mass, but a force is asked for." in mark.reason) == (verdict == "review")


@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join), st.sampled_from(["MPa", "kN", "", "%"]))
@example("5 ± 1e-" + "9" * 390, "")
@example("5 ᲃм", "")
@example("fıve lakh", "")
def test_no_text_raises_an_error(typed, unit):
    assert NumberKey(5, unit, True, 5).mark(typed, FAIR).reason


def test_a_preview_reads_the_new_forms():
    assert NumberKey(1, "kN", True, 1).preview("12,5 ± 0,1 кН") == (True, "read as 12.5 kN")


@pytest.mark.parametrize(
    ("typed", "verdict", "legacy_verdict"),
    [
        ("РL/(ЕА)", "right", "unreadable"),
        ("РL/ЕА (растяжение)", "right", "unreadable"),
        ("PL/EA (сжатие)", "mistake", "unreadable"),
        ("PL/EA ± 0.1", "unreadable", "unreadable"),
        ("PL/EA мм", "unreadable", "unreadable"),
        ("2PL/EA+-PL/EA", "right", "right"),
    ],
)
def test_a_formula_takes_look_alikes_but_no_unit_or_uncertainty(typed, verdict, legacy_verdict):
    samples = {"P": (FORCE, 2, 3), "L": (LENGTH, 5, 7), "E": (STRESS, 11, 13), "A": (AREA, 17, 19)}
    variables = tuple(Variable(name, dimension, tuple(at)) for name, (dimension, *at) in samples.items())
    key = FormulaKey("P*L/(E*A)", LENGTH, variables, (10 / 187, 21 / 247), True)
    assert key.mark(typed, FAIR).verdict == verdict
    assert key.mark(typed, POLICIES["legacy"]).verdict == legacy_verdict
