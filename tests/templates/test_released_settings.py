"""What could be set on a built-in of 189d306 can still be set, and means the same."""

import pytest

from probgen.problems.catalogue import template_ids
from probgen.problems.format.loading import load_template
from probgen.problems.format.materials import material
from probgen.problems.sampling import search
from probgen.problems.variants.request import Request, sample_space
from tests.problems.test_frozen import FROZEN, RELEASED_KEYS

released = pytest.mark.parametrize("name", RELEASED_KEYS)


def then_and_now(name):
    (template_id,) = (each for each in template_ids() if each.replace("/", "-") == name)
    return load_template(str(FROZEN / f"built-in/{name}.toml")), load_template(template_id)


def settings_of(variant):
    """Its choices, its materials and its numbers, as an exam file would fix them."""
    settings = {name: str(value) for name, value in variant.plan.choices.items()}
    for name, quantity in variant.printed.items():
        settings[name] = f"{quantity.number!r} {quantity.unit}".strip()
    for name, drawn in variant.materials.items():
        names = variant.request.fixed.get(name), *variant.plan.givens[name].materials
        settings[name] = next(it for it in names if it and material(it, variant.plan.system) is drawn)
    return settings


def answers(variant):
    return {
        part.name: (variant.values[part.answer], variant.unit_of(part), part.sign) for part in variant.parts
    }


def released_choices(template, request):
    """`form` is newer, and only decides whether a formula holds a number of the student's own."""
    combinations = sample_space(template, request).combinations
    return {frozenset(item for item in each.items() if item[0] != "form") for each in combinations}


@released
def test_a_released_variant_can_be_fixed_in_an_exam_and_has_the_same_answers(name):
    then, now = then_and_now(name)
    for seed in range(8):
        units = ("si", "us")[seed % 2]
        old = search(then, str(seed), Request(units, every_part=True)).variant
        new = search(now, "1", Request(units, settings_of(old), every_part=True)).variant
        expected, found = answers(old), answers(new)
        assert list(found)[: len(expected)] == list(expected)
        for part, (value, *form) in expected.items():
            assert found[part] == (value if isinstance(value, str) else pytest.approx(value, rel=1e-9), *form)


@released
def test_each_given_can_be_set_alone_and_selects_the_same_choices(name):
    then, now = then_and_now(name)
    settings = {}
    for seed in range(8):
        variant = search(then, str(seed), Request()).variant
        settings |= {key: text for key, text in settings_of(variant).items() if "." not in key}
    for key, text in settings.items():
        request = Request(fixed={key: text})
        assert released_choices(now, request) == released_choices(then, request), key
        assert settings_of(search(now, "1", request).variant)[key] == text
