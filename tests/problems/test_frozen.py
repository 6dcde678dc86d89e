"""Templates in format 1, which must always open and give these marks. Never edit the files."""

import json
from pathlib import Path

import pytest

from graders.marks import Rules
from probgen.problems.catalogue import template_ids
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.preview import one_variant

FROZEN = Path(__file__).parent / "format-1"
SAMPLES = {
    "thermal-rail-gap": (
        "L=30 m; T_1=24 degC; T_2=44 degC; E=200 GPa; alpha=18e-6 /degC; g=6 mm",
        {"10.8": "right", "-72": "right", "-72.0": "mistake"},
    ),
    "three-pillar-platform-additional-load": (
        "A_o=1000 mm^2; L_o=200 mm; E_o=100 GPa; sigma_o_allow=65 MPa; P=200 kN; "
        "A_m=800 mm^2; L_m=250 mm; E_m=200 GPa; sigma_m_allow=150 MPa",
        {"60.98": "right", "97.56": "right", "outer": "right", "213.2": "mistake"},
    ),
    "fixed-end-bar-one-load": (
        "n=2; way=1; L_1=600 mm; d_1=10 mm; E_1=200 GPa; L_2=1000 mm; d_2=30 mm; E_2=100 GPa; P=25 kN",
        {"8": "wrong", "17": "follow-through", "86.03": "right", "-25.81": "right", "0.2581": "right"},
    ),
    "tapered-bar-round": (
        "way=1; d_1=25 mm; d_2=35 mm; L=500 mm; E=205 GPa; P=60 kN",
        {"122.2": "right", "4PL/(pi E d1 d2)": "right", "0.2129": "right"},
    ),
    "rigid-bar-hinged-wires": (
        "a=20 in; b=50 in; c=66 in; L_1=18 in; L_2=36 in; A_1=0.0272 in^2; A_2=0.0272 in^2; "
        "E_1=30e6 psi; E_2=30e6 psi; P=340 lb",
        {"10 ksi": "right", "12.5 ksi": "right", "0.0198 in": "right"},
    ),
    # The upper rod (201.06 mm²) stretches 0.4974 mm, and the lower (314.16 mm²) 0.6366 mm.
    "without-steps": (
        "P=20 kN; d_1=16 mm; d_2=20 mm; L_1=1 m; L_2=1 m; upper.E=200 GPa; lower.E=100 GPa",
        {"99.47": "right", "1.134": "right"},
    ),
}


@pytest.mark.parametrize("name", sorted(path.stem for path in FROZEN.glob("*.toml")))
def test_it_opens_and_gives_the_same_marks(name):
    settings, verdicts = SAMPLES[name]
    _, problem = one_variant(str(FROZEN / f"{name}.toml"), "1", None, settings.split("; "), ())
    marks = mark_problem(problem, list(verdicts), [Rules()] * len(verdicts))
    assert [mark.verdict for mark in marks] == list(verdicts.values())


# The output of `probgen copy` for each built-in of 189d306, and the keys that that commit gave for them.
RELEASED_KEYS = json.loads((FROZEN / "built-in/keys.json").read_text("utf-8"))


@pytest.mark.parametrize("name", RELEASED_KEYS)
def test_a_copy_of_a_released_built_in_gives_the_same_keys_for_a_seed(name):
    for seed, units, keys in RELEASED_KEYS[name]:
        _, problem = one_variant(str(FROZEN / f"built-in/{name}.toml"), str(seed), units, (), ("all",))
        assert {part.name: [part.key.summary()["value"], part.key.unit] for part in problem.parts} == keys


@pytest.mark.parametrize("name", RELEASED_KEYS)
def test_a_built_in_keeps_its_id_and_the_names_that_exam_files_use(name):
    (template_id,) = (each for each in template_ids() if each.replace("/", "-") == name)
    then, now = load_template(str(FROZEN / f"built-in/{name}.toml")), load_template(template_id)

    def names(template):
        plans = [template.plan(choices, "si") for choices in template.combinations]
        return {
            *(("part", name) for name in template.part_names),
            *(("given", name) for plan in plans for name in plan.givens),
            *(item for choices in template.combinations for item in choices.items()),
        }

    assert names(then) <= names(now)
