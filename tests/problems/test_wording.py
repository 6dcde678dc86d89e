"""What a reader of the built-in problems is told."""

import re
from pathlib import Path

import pytest

from probgen.graphics.shapes import Label
from probgen.graphics.text import plain
from probgen.notation.plain import write_text
from probgen.problems.catalogue import entries
from probgen.problems.preview import one_variant

# Its rod AB hangs from the ceiling.
STEPLESS = Path(__file__).with_name("format-1") / "without-steps.toml"


def problem_of(template, *settings, seed="1"):
    return one_variant(template, seed, None, list(settings), [])[1]


def labels_on(figure):
    return {plain(shape.caption) for shape in figure.shapes if isinstance(shape, Label)}


def test_a_solution_converts_feet_to_inches():
    given = write_text(problem_of("thermal-rail/gap", "L=78 ft").solution[0].why)
    assert "L = 78 ft = 936 in" in given
    assert "°F =" not in given


def test_the_pile_has_a_diagram_of_stress():
    """600 kN on 300 mm square at the head, and a quarter of that at 4 m of 16 m above the foot."""
    settings = ["made_of=concrete", "origin=foot", "b=300 mm", "P=600 kN", "L=16 m", "y=4 m"]
    figure = problem_of("distributed-load/friction-pile", *settings).solution[-1].figure
    assert {"σ (MPa)", "−6.667", "−1.667"} <= labels_on(figure)


@pytest.mark.parametrize("template", ["lateral-strain/size-change", "lateral-strain/elastic-constants"])
def test_a_block_is_solved_from_its_free_body(template):
    assert any(step.figure and "N" in labels_on(step.figure) for step in problem_of(template).solution)


def test_no_modulus_stands_like_the_letter_of_a_node():
    assert "E" not in labels_on(problem_of("fixed-end-bar/formulas", "n=3").figure)


@pytest.mark.parametrize("template", [entry.id for entry in entries()])
def test_a_part_asked_alone_leaves_no_sentence_hanging(template):
    for part in one_variant(template, "1", None, [], ["all"])[1].parts:
        steps = one_variant(template, "1", None, [], [part.name])[1].solution
        for step, following in zip(steps, (*steps[1:], None), strict=True):
            if write_text(step.why).endswith(":") and not (step.sides or step.figure):
                assert following and not following.heading, (part.name, write_text(step.why))


def test_a_description_says_which_end_is_on_top():
    assert "with A at the top" in problem_of(str(STEPLESS)).figure.description


def test_a_spinning_ball_is_not_described_as_a_load():
    description = problem_of("distributed-load/spinning-bar", "form=general").figure.description
    assert "a ball W sub 2 at B" in description
    assert "acts" not in description


def test_two_signs_never_touch_in_plain_text():
    steps = problem_of("lateral-strain/elastic-constants").solution
    (line,) = (step.sides for step in steps if step.sides and write_text(step.sides[:1]) == "ν")
    assert re.fullmatch(r"−\(−[\d.]+ µε/\([\d.]+ µε\)\)", write_text(line[2:3]))
