import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

from probgen.common.errors import InputError
from probgen.graphics.placement import faults
from probgen.graphics.shapes import Circle, Line, shown_labels
from probgen.models.axial.figures.layouts import draw, free_body
from probgen.models.axial.structure import RigidBar
from tests.models.axial.figures.labelled_scenes import arrows_on_bar, label_texts, scene_of
from tests.models.axial.random_structures import structures

BOOK_CASES = ["level-bar", "hinged-bar-wires", "hinged-bar-springs"]


def random_rigid_bar(seed):
    """A bar on rods or springs, perhaps hinged, perhaps over a stop."""
    rng = random.Random(seed)
    nodes = list("ABCDE"[: rng.randint(3, 5)])
    offsets = dict(zip(nodes, sorted(rng.sample(range(0, 4000, 50), len(nodes))), strict=True))
    loaded, *others = rng.sample(nodes, len(nodes))
    supports = [{"node": others.pop()}] if rng.random() < 0.6 else []
    if len(others) > 2 and rng.random() < 0.3:
        supports.append({"node": others.pop(), "gap": "0.5 mm"})
    has_springs, members = rng.random() < 0.3, []
    for node in others[:3]:
        ends = [f"{node}0", node][:: rng.choice([1, 1, 1, -1])]
        rod = {"length": f"{rng.randint(3, 50) * 100} mm", "E": f"{rng.choice([70, 105, 200])} GPa"}
        rod |= rng.choice([{"area": f"{rng.randint(1, 150) * 10} mm^2"}, {"diameter": "12 mm"}])
        spring = {"stiffness": f"{rng.randint(5, 90)} kN/m"}
        members.append({"name": node, "from": ends[0], "to": ends[1]} | (spring if has_springs else rod))
        supports.append({"node": f"{node}0"})
    bar = {"nodes": {node: f"{offset} mm" for node, offset in offsets.items()}}
    load = {"node": loaded, "force": f"{rng.randint(1, 200)} kN"}
    return {"member": members, "support": supports, "load": [load], "rigid_bar": [bar]}


def with_options(scene, **options):
    return replace(scene, options=options)


@pytest.mark.parametrize("source", [*BOOK_CASES, *map(random_rigid_bar, range(60))])
def test_every_label_is_shown_without_overlaps(source):
    scene = scene_of(source)
    figure, arrows = draw(scene), arrows_on_bar(scene.structure)
    assert shown_labels(figure) == set(scene.labels)
    assert faults(figure) == []
    assert faults(body := free_body(with_options(scene, displaced=True), arrows)) == []
    assert sum(" sub " in words and words[0] in "FR" for words in label_texts(body)) == len(arrows)


@settings(max_examples=25)
@given(structures())
def test_any_structure_with_a_bar_is_drawn(structure):
    bars = structure.rigid_bars or (RigidBar(((structure.nodes[0], 0.0), (structure.nodes[1], 1.0))),)
    scene = replace(scene_of("level-bar"), structure=replace(structure, rigid_bars=bars), labels={})
    assert faults(draw(scene)) == []
    assert faults(free_body(scene, [])) == []


@pytest.mark.parametrize("direction", ["up", "down", "left", "right"])
@pytest.mark.parametrize("name", BOOK_CASES)
def test_a_rigid_bar_is_drawn_in_every_direction(name, direction):
    assert faults(draw(scene_of(name, direction=direction))) == []


def test_the_wires_are_pinned_in_proportion():
    figure = draw(scene_of("hinged-bar-wires"))
    hinge, near, far = sorted(
        it.centre[0] for it in figure.shapes if isinstance(it, Circle) and it.fill == "white"
    )
    assert (near - hinge) / (far - hinge) == pytest.approx(20 / 50, abs=0.005)


def test_the_position_of_an_unplaced_load_cannot_be_measured():
    scene = with_options(replace(scene_of("level-bar"), labels={}), unplaced="P")
    elsewhere = replace(scene.structure, rigid_bars=(RigidBar((("A", 0.0), ("P", 7.0), ("B", 9.0))),))
    assert draw(scene) == draw(replace(scene, structure=elsewhere))


@pytest.mark.parametrize(("name", "falls"), [("hinged-bar-wires", True), ("level-bar", False)])
def test_the_displaced_bar_matches_the_solution(name, falls):
    figure = draw(with_options(scene_of(name), displaced=True))
    (_, left), (_, right) = [it for it in figure.shapes if isinstance(it, Line) and it.pen == "heavy"][
        -1
    ].points
    assert right - left == pytest.approx(11 if falls else 0, abs=0.02)
    assert sum(words.startswith("δ") for words in label_texts(figure)) == 2


def test_the_layout_needs_a_rigid_bar():
    with pytest.raises(InputError, match="needs a structure with a rigid bar"):
        draw(scene_of("rail-free", "rigid-bar"))


def test_the_displaced_bar_meets_its_hinge_where_the_spacing_is_evened_out():
    scene = with_options(scene_of("hinged-bar-springs"), displaced=True)
    crowded = RigidBar((("A", -0.01), ("B", 0.0), ("C", 0.2), ("D", 0.5)))
    shapes = draw(replace(scene, structure=replace(scene.structure, rigid_bars=(crowded,)))).shapes
    (x0, y0), (x1, y1) = [it for it in shapes if isinstance(it, Line) and it.pen == "heavy"][-1].points
    x, y = [it for it in shapes if isinstance(it, Circle)][-1].centre
    assert y == pytest.approx(y0 + (y1 - y0) * (x - x0) / (x1 - x0), abs=0.02)
