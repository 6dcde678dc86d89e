from dataclasses import replace

import pytest

from probgen.graphics.text import caption
from probgen.models.axial.figures.layouts import draw, free_body
from probgen.models.axial.structure import Support
from probgen.models.base import Arrow
from tests.models.axial.figures.gallery import SCENES, bar, make_scene
from tests.models.axial.figures.labelled_scenes import label_texts
from tests.models.axial.figures.measuring import arrow_direction, boxes, forces, label, size

OPPOSITE = {"right": "left", "left": "right", "up": "down", "down": "up"}
TWO = [bar("AB", "A", "B", 0.6, 0.02), bar("BC", "B", "C", 0.9, 0.03, E=1e11)]


def test_lengths_and_diameters_are_in_proportion():
    figure = draw(make_scene("series", TWO, "AC", {}, {}))
    (first,), (second,) = (map(size, boxes(figure, fill)) for fill in ("light", "mid"))
    assert second[0] / first[0] == pytest.approx(1.5, rel=0.01)
    assert second[1] / first[1] == pytest.approx(1.5, rel=0.01)


def test_extreme_sizes_stay_readable_and_in_order():
    members = [bar("AB", "A", "B", 0.001, 0.0001), bar("BC", "B", "C", 100, 1, E=1e11)]
    figure = draw(make_scene("series", members, "A", {}, {}))
    (first,), (second,) = (map(size, boxes(figure, fill)) for fill in ("light", "mid"))
    assert 15 < first[0] < second[0]
    assert 2.9 < first[1] < second[1]


def test_the_room_made_for_a_collar_keeps_the_lengths_in_order():
    members = [
        bar("AB", "A", "B", 0.21, E=1e11),
        bar("BC", "B", "C", 0.2),
        bar("collar", "B", "D", 0.1, E=7e10),
    ]
    figure = draw(make_scene("series", members, "AD", {}, {}, "down"))
    assert size(boxes(figure, "light")[0])[1] > size(boxes(figure, "mid")[0])[1]


@pytest.mark.parametrize("direction", OPPOSITE)
@pytest.mark.parametrize("node", "ABC")
@pytest.mark.parametrize("sign", [1, -1])
def test_a_load_arrow_points_in_the_direction_of_the_load(direction, node, sign):
    figure = draw(make_scene("series", TWO, "A", {node: sign * 5e3}, {f"load.{node}": "5 kN"}, direction))
    assert [way for _, way in forces(figure)] == [direction if sign > 0 else OPPOSITE[direction]]


def test_opposed_loads_keep_their_own_labels():
    figure = draw(SCENES["two loads"])
    assert (arrow_direction(figure, "25.5 kN"), arrow_direction(figure, "17 kN")) == ("right", "left")


@pytest.mark.parametrize(
    ("direction", "axis", "sign"), [("right", 0, 1), ("left", 0, -1), ("down", 1, 1), ("up", 1, -1)]
)
def test_nodes_follow_the_direction(direction, axis, sign):
    figure = draw(make_scene("series", TWO[::-1], "A", {}, {}, direction))
    places = [sign * label(figure, node).centre[axis] for node in "ABC"]
    assert places == sorted(places)


def test_a_gap_is_visible_and_the_same_whatever_its_size():
    small, large = (
        draw(make_scene("series", TWO, ["A", Support("C", gap=gap)], {}, {})) for gap in (1e-6, 0.05)
    )
    assert small == large
    assert boxes(small, "hatched")[-1].left - boxes(small, "mid")[0].right > 2


def test_an_unknown_bore_cannot_be_measured_nor_an_unknown_sign_read():
    def drawn(bore, force, **options):
        return draw(
            make_scene(
                "series", [bar("AB", "A", "B", 1, 0.1, bore)], "A", {"B": force}, {"load.B": "P"}, **options
            )
        )

    unknown = "member.AB.inner_diameter load.B"
    assert drawn(0.02, 1e3, unknown=unknown) == drawn(0.07, -1e3, unknown=unknown)
    assert drawn(0.02, 1e3) != drawn(0.07, 1e3)


def test_a_hidden_support_leaves_the_force_that_balances_the_rest():
    figure = draw(SCENES["five steps, free"])
    assert boxes(figure, "hatched") == []
    assert arrow_direction(figure, "P") == "right"


def test_a_pile_is_pushed_down_at_its_head():
    assert arrow_direction(draw(SCENES["pile"]), "P") == "down"


def test_a_pair_of_loads_has_two_arrows():
    figure = draw(SCENES["pipes"])
    assert [way for _, way in forces(figure)] == ["down", "down"]
    assert label_texts(figure).count("12 kip") == 2


@pytest.mark.parametrize(("sense", "ways"), [(1, ("left", "right")), (-1, ("right", "left"))])
def test_tension_pulls_on_a_cut_and_compression_pushes(sense, ways):
    arrows = [Arrow("member", name, sense, caption(name)) for name in ("AB", "BC")]
    figure = free_body(SCENES["one load"], arrows, ["B"])
    assert (arrow_direction(figure, "AB"), arrow_direction(figure, "BC")) == ways
    assert sorted(label_texts(figure)) == ["25 kN", "AB", "B", "BC"]


@pytest.mark.parametrize("direction", OPPOSITE)
def test_reactions_are_drawn_in_their_stated_sense(direction):
    arrows = [Arrow("support", "A", -1, caption("first")), Arrow("support", "C", 1, caption("last"))]
    figure = free_body(replace(SCENES["one load"], direction=direction), arrows)
    assert (arrow_direction(figure, "first"), arrow_direction(figure, "last")) == (
        OPPOSITE[direction],
        direction,
    )


def test_a_cut_keeps_the_piece_that_has_no_support():
    figure = free_body(SCENES["stepped"], [Arrow("member", "BC", 1, caption("N"))])
    assert sorted(label_texts(figure)) == ["130 kN", "50 kN", "C", "D", "N"]


def test_each_of_two_walls_at_a_node_has_its_own_gap():
    walls = ["A", Support("B", gap=1e-3), Support("B", gap=2e-3, side=-1)]
    figure = draw(make_scene("series", TWO, walls, {}, {"support.B.gap": "1 mm", "support.B.gap.-x": "2 mm"}))
    assert label(figure, "2 mm").centre[0] < label(figure, "1 mm").centre[0]
