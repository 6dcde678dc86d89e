"""Every scenario, through both exports and back."""

import math
import re
from itertools import cycle

import pytest

from graders.kinds import ChoiceKey, FormulaKey
from probgen.expressions.quantities import parse_unit
from probgen.problems.catalogue import entries
from probgen.problems.format.loading import load_template
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request

STATED = re.compile(r"\\\(\\?([A-Za-z]+)(?:_\{(\w+)\})? = ([\d.\\,]*\d)(?:\\,\\mathrm\{(.*?)\})?\\\)")
FUNCTIONS = {"pi": math.pi, "ln": math.log, "sqrt": math.sqrt}


def value_of_formula(key, page, unit):
    """As a student would find it: from the values on the page, in the unit asked for."""
    request = page[page.index("Work in symbols") : page.index("These values")]
    values = {}
    for base, below, digits, written in STATED.findall(request):
        factor = parse_unit(re.sub("[{}]", "", written)).factor
        values[f"{base}_{below}" if below else base] = float(digits.replace(r"\,", "")) * factor
    return eval(key.text.replace("^", "**"), FUNCTIONS, values) / parse_unit(unit).factor


def check_number(is_right, value, signed, scale):
    band = 0.01 * abs(value or scale)
    assert all(is_right(value + share * band) for share in (0, 0.999, -0.999))
    assert is_right(float(f"{value:.3g}"))
    assert not any(is_right(value + share * band) for share in (1.11, -1.11))
    assert is_right(-value) == (not signed or not value)


@pytest.mark.parametrize(
    ("scenario", "units"), list(zip((entry.id for entry in entries()), cycle(("si", "us"))))
)
def test_the_key_is_accepted_and_a_near_miss_is_not(exported, scenario, units):
    problem = sample(load_template(scenario), "exam\0export", Request(units=units))
    bank = exported(problem)
    (question,) = bank.moodle()
    assert question.page.images
    assert "Worked solution" in question.solution.text
    after_boxes = question.page.text.split("[box] ")[1:]
    for part, box, after, item in zip(problem.parts, question.gaps, after_boxes, bank.items(), strict=True):
        key = part.key
        if isinstance(key, ChoiceKey):
            expected = {option.label: option.name == key.right for option in key.options}
            assert item.choices == expected == {label: box.credit(label) == 1 for label in expected}
            continue
        if isinstance(key, FormulaKey):
            unit = re.match(r"(.*?)(\([a-z]\) |Enter each)", after)[1]
            value, scale = value_of_formula(key, item.page.text, unit), None
        else:
            unit, value, scale = key.unit, key.value, key.scale
            assert key.multiple or after.startswith(unit)
        check_number(lambda entry, box=box: box.credit(entry) == 1, value, key.signed, scale)
        factor = item.per_unit(unit)
        check_number(item.accepts, value * factor, key.signed, scale and scale * factor)
