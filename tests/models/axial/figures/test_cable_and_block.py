from dataclasses import replace

import pytest

from probgen.common.errors import InputError
from probgen.graphics.placement import faults
from probgen.graphics.shapes import shown_labels
from probgen.graphics.text import caption, symbol
from probgen.models.axial.figures.layouts import draw, free_body
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.structure import Structure
from probgen.models.base import Arrow
from tests.models.axial.figures.labelled_scenes import label_texts, scene_of

CABLE_LABELS = {
    "cable.span": symbol("L") + caption(" = 4200 ft"),
    "cable.sag": symbol("h") + caption(" = 470 ft"),
    "cable.load": symbol("q") + caption(" = 12,700 lb/ft"),
    "cable.wires": caption("27,572 wires, ⌀0.196 in"),
}


def cable(sag=470.0):
    return Scene(Structure(()), "cable", labels=CABLE_LABELS, options={"span": 4200.0, "sag": sag})


def block(length=2000, width=40, thickness=20, load=160, direction=None):
    sizes = {"length": f"{length} mm", "width": f"{width} mm", "thickness": f"{thickness} mm"}
    member = {"name": "bar", "from": "A", "to": "B", "E": "200 GPa"} | sizes
    source = {"member": [member], "support": [{"node": "A"}], "load": [{"node": "B", "force": f"{load} kN"}]}
    return scene_of(source, "block", direction=direction)


@pytest.mark.parametrize("sag", [10.0, 470.0, 700.0, 1000.0, 4000.0])
def test_a_cable_shows_every_label_without_overlaps(sag):
    figure, half = draw(cable(sag)), free_body(cable(sag), [])
    assert shown_labels(figure) == set(CABLE_LABELS)
    assert faults(figure) + faults(half) == []
    assert sorted(words for words in label_texts(half) if words in ("H", "V", "L/2")) == [
        "H",
        "H",
        "L/2",
        "V",
    ]


def test_a_cable_cannot_sag_upwards():
    with pytest.raises(InputError, match="'sag' must be greater than zero"):
        draw(cable(-1.0))


@pytest.mark.parametrize("direction", ["right", "left", "up", "down"])
@pytest.mark.parametrize(
    "sizes", [(2000, 40, 20, 160), (200, 50, 50, -500), (50, 10, 120.5, -5), (90, 300, 6, 1)]
)
def test_a_block_shows_every_label_without_overlaps(sizes, direction):
    scene = block(*sizes, direction)
    figure = draw(scene)
    assert shown_labels(figure) == set(scene.labels)
    assert faults(figure) == []
    assert ("pulls" if sizes[3] > 0 else "pushes") in figure.description


def test_the_free_body_of_a_block_has_its_reaction():
    figure = free_body(block(), [Arrow("support", "A", -1, symbol("R"))])
    assert (sorted(label_texts(figure)), faults(figure)) == (["160 kN", "R"], [])


def test_a_block_is_rectangular():
    with pytest.raises(InputError, match="constant width and thickness"):
        draw(replace(scene_of("taper-flat"), layout="block"))
