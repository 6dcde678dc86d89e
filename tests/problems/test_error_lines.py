import pytest

from probgen.common.errors import CheckError, InputError
from probgen.problems.format.error_lines import line_of
from probgen.problems.preview import one_variant

TEMPLATE = '''title = "Rod"
model = "none"
text = """
A rod of diameter {{ d }}
carries {{ P }}.
"""
# unit = "a comment"

[given]
d = "10..40 mm by 1"
P = "5..30 kN by 0.5"

[[step]]
why = "The area is"
let = "A = pi * d^2 / 4"
unit = "mm^2"

[[step]]
why = "The stress is"
let = "sigma = P / A"
unit = "MPa"

[part]
area = { ask = "Find the area.", answer = "A" }
stress = { ask = "Find the stress.", answer = "sigma", check = "4 * P / (pi * d^2)" }
'''


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("title =", "titel ="),
        ("{{ P }}", "{{ Q }}"),
        ("kN by", "kQ by"),
        ('"10..40 mm by 1"', '"10..40 mm by 1'),
        ("P / A", "P / B"),
        ('"MPa"', '"mm"'),
        ('why = "The stress', 'wyh = "The stress'),
        ('answer = "sigma"', 'answer = "tau"'),
        ("4 * P /", "2 * P /"),
    ],
)
def test_an_error_is_found_on_the_line_that_was_changed(tmp_path, right, wrong):
    path, text = tmp_path / "rod.toml", TEMPLATE.replace(right, wrong)
    path.write_text(text, encoding="utf-8")
    with pytest.raises((InputError, CheckError)) as raised:
        one_variant(str(path), "1", None, (), ())
    message = str(raised.value).replace(f"{path}: ", "")
    assert line_of(message, text) == TEMPLATE.partition(right)[0].count("\n") + 1, message


def test_a_message_with_no_place_has_no_line():
    assert line_of("asks nothing. Add a [[part]] that is not optional.", TEMPLATE) is None
