import math
from dataclasses import replace
from itertools import combinations

import pytest

from probgen.graphics.shapes import Circle, shown_labels
from probgen.graphics.text import caption
from probgen.models.axial.figures.layouts import draw, free_body
from probgen.models.base import Arrow
from tests.models.axial.figures.gallery import SCENES, bar, column, make_scene
from tests.models.axial.figures.labelled_scenes import label_texts
from tests.models.axial.figures.measuring import arrow_direction, boxes, forces, label, size


def circles(figure):
    """All circles except the dots at the ends of leader lines."""
    return [shape for shape in figure.shapes if isinstance(shape, Circle) and shape.radius > 0.4]


def test_a_count_of_two_is_the_outer_pair_and_the_platform_is_level():
    figure = draw(SCENES["pillars"])
    (left, right), (middle,), (platform,) = (boxes(figure, fill) for fill in ("light", "mid", "dark"))
    assert left.right < middle.left < middle.right < right.left
    assert left.top == middle.top == right.top == platform.bottom
    assert size(left)[1] / size(middle)[1] == pytest.approx(200 / 250, rel=0.01)
    assert arrow_direction(figure, "200 kN") == "down"


@pytest.mark.parametrize(
    ("ends", "force", "stands"), [("AP", -1, True), ("AP", 1, False), ("PA", 1, True), ("PA", -1, False)]
)
def test_pillars_stand_and_rods_hang_whichever_way_x_runs(ends, force, stands):
    figure = draw(make_scene("parallel", [bar("rod", *ends, 1, count=2)], "A", {"P": force}, {"load.P": "W"}))
    assert (boxes(figure, "dark")[0].top < boxes(figure, "light")[0].top) == stands
    assert arrow_direction(figure, "W") == "down"


@pytest.mark.parametrize("misfit", [-1e-4, 1e-4])
def test_the_shorter_members_stop_short_of_the_platform(misfit):
    members = [bar("outer", "A", "P", 1, count=2), bar("middle", "A", "P", 1, E=1e11, misfit=misfit)]
    figure = draw(make_scene("parallel", members, "A", {"P": -1}, {"member.middle.misfit": "0.1 mm"}))
    underside = boxes(figure, "dark")[0].bottom
    is_short = [boxes(figure, fill)[0].top > underside + 2 for fill in ("light", "mid")]
    assert is_short == [misfit > 0, misfit < 0]


def test_the_end_view_is_to_scale_and_gives_a_shared_diameter_once():
    figure = draw(SCENES["rod in tube"])
    radii = sorted({circle.radius for circle in circles(figure)})
    assert radii[0] / radii[1] == pytest.approx(20 / 30, rel=0.01)
    assert sum(text.endswith("20 mm") for text in label_texts(figure)) == 1
    assert {"member.rod.diameter", "member.tube.inner_diameter"} <= shown_labels(figure)


def test_unequal_lengths_are_never_merged():
    members = [bar("a", "A", "P", 0.25), bar("b", "B", "P", 1.25, E=1e11)]
    figure = draw(
        make_scene(
            "parallel",
            members,
            "AB",
            {},
            {"member.a.length": "250 mm", "member.b.length": "1 250 mm"},
            style="strips",
        )
    )
    assert sorted(label_texts(figure)) == ["1 250 mm", "250 mm"]


def test_the_longer_pipe_is_seen_to_be_longer():
    figure = draw(SCENES["two pipes"])
    assert boxes(figure, "mid")[0].right - boxes(figure, "light")[0].right > 3


def test_each_pillar_of_a_pair_has_the_force_and_each_wall_of_a_tube_has_half():
    arrows = [Arrow("member", name, -1, caption(name)) for name in ("aluminium", "steel")]
    figure = free_body(SCENES["pillars"], arrows)
    assert sorted(label_texts(figure)) == ["200 kN", "aluminium", "aluminium", "steel"]
    assert sorted(way for _, way in forces(figure)) == ["down", "up", "up", "up"]
    figure = free_body(
        SCENES["rod in tube"], [Arrow("member", name, 1, caption(name)) for name in ("rod", "tube")]
    )
    assert sorted(label_texts(figure)) == ["100 kN", "rod", "tube/2", "tube/2"]
    assert sorted(way for _, way in forces(figure)) == ["left", "left", "left", "right"]


def test_a_reaction_along_x_holds_up_a_platform():
    figure = free_body(SCENES["pillars"], [Arrow("support", node, 1, caption(node)) for node in "AB"])
    assert arrow_direction(figure, "B") == "up"
    assert label_texts(figure).count("A/2") == 2


@pytest.mark.parametrize("count", [4, 5, 6, 8, 10, 12, 16])
@pytest.mark.parametrize("shape", [{"width": 0.3}, {"width": 0.23, "depth": 0.4}, {"diameter": 0.35}])
def test_a_column_shows_each_bar_inside_its_concrete(count, shape):
    figure = draw(column("column-230x400", {}, bars=count, bar_diameter=0.025, **shape))
    bars = [circle for circle in circles(figure) if circle.fill == "black"]
    assert len(bars) == count
    assert all(math.dist(a.centre, b.centre) > 2 * a.radius for a, b in combinations(bars, 2))
    if "diameter" in shape:
        (concrete,) = (circle for circle in circles(figure) if circle.fill == "speckled")
        across = 2 * concrete.radius
        assert all(math.dist(it.centre, concrete.centre) + it.radius < concrete.radius for it in bars)
    else:
        concrete = boxes(figure, "speckled")[-1]
        across, deep = size(concrete)
        assert deep / across == pytest.approx(shape.get("depth", 0.3) / shape["width"], rel=0.01)
        inner = concrete.grown(-bars[0].radius)
        assert all(
            inner.left < it.centre[0] < inner.right and inner.top < it.centre[1] < inner.bottom for it in bars
        )
    assert 2 * bars[0].radius / across == pytest.approx(0.025 / next(iter(shape.values())), rel=0.02)


def test_a_nominal_pattern_does_not_follow_the_steel_area():
    scene = SCENES["nominal column"]
    steel, concrete = scene.structure.members
    lighter = replace(scene.structure, members=(replace(steel, area=(1e-4, 1e-4)), concrete))
    assert draw(replace(scene, structure=lighter)) == draw(scene)


def test_the_depth_is_written_beside_the_section_and_the_width_below():
    figure = draw(SCENES["rectangular column"])
    section = boxes(figure, "speckled")[-1]
    assert label(figure, "400 mm").left > section.right
    assert label(figure, "230 mm").top > section.bottom
