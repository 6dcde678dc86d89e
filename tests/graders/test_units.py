import pint
import pytest

from graders.units import AREA, FORCE, LENGTH, MASS, NUMBER, OTHER_UNITS, STRESS, TIME, UNITS, describe

REGISTRY = pint.UnitRegistry()
# Where pint reads our name as something else: a mass, a temperature with an offset, an angle.
IN_PINT = {
    "lb": "lbf",
    "mil": "thou",
    "Msi": "megapsi",
    "°C": "delta_degC",
    "°F": "delta_degF",
    "°": "degree",
    "µε": "ppm",
    "rev": "revolution",
    "psf": "lbf/ft**2",
    "ksf": "kip/ft**2",
    "lbm": "pound",
}


@pytest.mark.parametrize(
    "name", [*UNITS, *(name for name in OTHER_UNITS if name[0] in "kµ" or name[0].isupper())]
)
def test_the_factor_and_dimension_are_pints(name):
    factor, dimension, *_ = (OTHER_UNITS | UNITS)[name]
    bases = map(REGISTRY.Unit, ("newton", "meter", "second", "kelvin", "ampere", "mole", "candela"))
    in_si = REGISTRY.Quantity(1)
    for base, exponent in zip(bases, dimension, strict=True):
        in_si *= base**exponent
    converted = REGISTRY.Quantity(1, IN_PINT.get(name, name)).to(in_si.units)
    assert factor == pytest.approx(converted.magnitude, rel=1e-14, abs=0)


def test_dimensions_combine():
    assert FORCE.over(AREA) == STRESS
    assert MASS.times(LENGTH).over(TIME.power(2)) == FORCE
    assert LENGTH.power(1 / 3).power(3) == LENGTH


def test_units_combine():
    factor, dimension, *_ = UNITS["N"].times(UNITS["mm"].power(-2))
    assert (factor, dimension) == (pytest.approx(1e6), STRESS)


@pytest.mark.parametrize(
    ("dimension", "words"),
    [(STRESS, "a stress"), (NUMBER, "a plain number"), (FORCE.times(AREA), "force·length^2")],
)
def test_a_dimension_in_words(dimension, words):
    assert describe(dimension) == words
