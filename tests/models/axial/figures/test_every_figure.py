"""What holds for every figure: its labels are all there, clear of everything, and on the page."""

from random import Random

import pytest

from probgen.graphics.placement import faults
from probgen.graphics.shapes import Figure, shown_labels
from probgen.graphics.text import plain
from probgen.models.axial.figures.layouts import draw, free_body
from probgen.problems.record import from_json, to_json
from tests.models.axial.figures.gallery import FREE_BODIES, SCENES, reactions
from tests.models.axial.figures.labelled_scenes import label_texts, scene_of
from tests.models.axial.figures.random_scenes import MAKERS, network, some_part
from tests.models.axial.test_cases import CASES

BESIDE_TEXT = ["gap below", "collar", "pile", "pillars", "unlike rods", "rectangular column", "round column"]


@pytest.mark.parametrize("name", SCENES)
def test_each_scenario_has_all_its_labels_no_overlaps_and_a_small_size(name):
    figure = draw(SCENES[name])
    assert faults(figure) == []
    assert shown_labels(figure) == set(SCENES[name].labels)
    assert figure.width <= (78 if name in BESIDE_TEXT else 150)
    assert figure.height <= (68 if name == "five steps, upright" else 62)


@pytest.mark.parametrize(("name", "arrows", "nodes"), FREE_BODIES)
def test_each_free_body_names_its_unknowns(name, arrows, nodes):
    arrows = arrows or reactions(SCENES[name])
    figure = free_body(SCENES[name], arrows, nodes)
    assert faults(figure) == []
    assert {plain(it.caption) for it in arrows} <= {text.removesuffix("/2") for text in label_texts(figure)}
    assert not any(getattr(shape, "fill", "") == "hatched" for shape in figure.shapes)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_every_known_structure_gets_a_layout(case):
    scene = scene_of(case["structure"])
    figure = draw(scene)
    assert faults(figure) == []
    assert shown_labels(figure) == set(scene.labels)


@pytest.mark.parametrize("make", MAKERS)
def test_random_structures_have_no_faults(make):
    for seed in range(200):
        random = Random(seed)
        scene = make(random)
        figure = draw(scene)
        found = faults(figure) + faults(free_body(scene, *some_part(random, scene.structure)))
        # A schematic of many fully labelled members may need a page to scale it down.
        assert [fault for fault in found if make is not network or "too large" not in fault] == [], seed
        assert shown_labels(figure) == set(scene.labels), seed


@pytest.mark.parametrize("name", ["collar", "rod in tube", "round column"])
def test_a_stored_figure_comes_back_the_same(name):
    figure = draw(SCENES[name])
    assert from_json(to_json(figure), Figure) == figure == draw(SCENES[name])
