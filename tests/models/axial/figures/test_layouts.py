from dataclasses import replace

import pytest

from probgen.common.errors import InputError
from probgen.graphics.shapes import shown_labels
from probgen.graphics.text import caption
from probgen.models.axial.figures.layouts import draw, free_body
from tests.models.axial.figures.gallery import SCENES, bar, cuts, make_scene
from tests.models.axial.figures.labelled_scenes import label_texts, scene_of

BAR = SCENES["one load"]
COLUMN = SCENES["round column"]


@pytest.mark.parametrize(
    ("name", "opening"),
    [
        ("fixed-ends-collar", "A horizontal bar"),
        ("own-weight", "An upright bar"),
        ("three-pillars", "A rigid platform stands on"),
        ("three-unlike-rods", "A rigid platform hangs from"),
        ("two-strips", "Strips side by side"),
        ("three-metals", "Members one inside another"),
    ],
)
def test_the_layout_follows_from_the_structure(name, opening):
    assert draw(scene_of(name)).description.startswith(opening)


def test_members_of_unlike_length_between_two_joints_are_not_drawn_as_a_sleeve():
    members = [bar("a", "A", "B", 1), bar("b", "B", "C", 1), bar("c", "B", "C", 3)]
    assert draw(make_scene("", members, "A", {}, {})).description.startswith("A schematic")


@pytest.mark.parametrize(
    ("scene", "message"),
    [
        (replace(BAR, layout="seris"), "no layout 'seris'. Did you mean 'series'"),
        (
            replace(BAR, options={"styel": "rail"}),
            "series layout has no option 'styel'. Did you mean 'style'",
        ),
        (replace(BAR, options={"style": "beam"}), "'style' cannot be 'beam'. Choose from: bar, rail"),
        (replace(BAR, options={"section": "yes"}), "'section' must be true or false"),
        (replace(BAR, options={"hide": "support.B"}), "'hide' cannot take 'support.B'"),
        (replace(BAR, options={"unknown": "member.AB.E"}), "'unknown' cannot take 'member.AB.E'"),
        (replace(BAR, options={"style": "rail"}), "draws one member"),
        (replace(BAR, options={"style": "spinning"}), "have exactly one support"),
        (replace(SCENES["pile"], direction="left"), "a pile is vertical"),
        (replace(BAR, layout="parallel"), "meet at one free node"),
        (replace(BAR, layout="parallel", options={"style": "separate"}), "free end of their own"),
        (replace(BAR, layout="column"), "concrete and steel"),
        (replace(SCENES["network"], layout="series"), "members end to end"),
        (scene_of("level-bar", "network"), "cannot draw a rigid bar"),
        (replace(COLUMN, options={"bars": 4.5}), "whole number"),
        (replace(COLUMN, options={"bars": 1e9}), "60 at most"),
        (replace(COLUMN, options={"width": -1.0}), "more than zero"),
        (replace(COLUMN, options={"width": float("nan")}), "must be a number"),
        (replace(BAR, labels={"note": caption("x" * 81)}), "'note' is longer than 80"),
        (
            make_scene("", [bar(f"m{at}", f"N{at}", f"N{at + 1}", 1) for at in range(13)], [], {}, {}),
            "12 members at most",
        ),
        (
            make_scene("", [bar("a", "A", "B", 1), bar("b", "B", "A", 1)], "A", {}, {}),
            "form a loop through node",
        ),
        (make_scene("", [], [], {}, {}), "no members"),
    ],
)
def test_what_cannot_be_drawn_is_refused_clearly(scene, message):
    with pytest.raises(InputError, match=message):
        draw(scene)


@pytest.mark.parametrize(
    ("arrows", "nodes", "message"),
    [
        (cuts("AC"), (), "the member 'AC', which is not in the structure"),
        ([], ["Z"], "the node 'Z', which is not in the structure"),
        (cuts("AB"), ["A", "B"], "cannot show the force at 'AB'"),
        ([], ["A", "C"], "not in one piece"),
    ],
)
def test_an_impossible_free_body_is_refused(arrows, nodes, message):
    with pytest.raises(InputError, match=message):
        free_body(BAR, arrows, nodes)


def test_a_label_that_is_not_drawn_is_not_reported_as_shown():
    assert shown_labels(draw(replace(BAR, labels={"load.C": caption("9 kN"), "load.B": caption("P")}))) == {
        "load.B"
    }


def test_letters_can_be_renamed_or_left_off():
    assert label_texts(draw(replace(BAR, labels={"node.A": caption("O"), "node.C": ()}))) == ["O", "B"]
    assert label_texts(draw(replace(BAR, labels={}, options={"letters": False}))) == []


def test_a_member_does_not_take_the_labels_of_one_whose_name_starts_alike():
    members = [bar("1", "A", "B", 1), bar("1.2", "B", "C", 1)]
    assert (
        label_texts(draw(make_scene("series", members, "A", {}, {"member.1.2.material": "Brass"}))).count(
            "Brass"
        )
        == 1
    )


def test_the_description_has_the_labelled_numbers_and_no_others():
    assert draw(SCENES["gap below"]).description == (
        "An upright bar, with A at the top. There is a member from A to B: length 1.2 m, area A = 110 mm². "
        "There is a member from B to C: length 2.4 m, area A = 220 mm². There is a support at A. "
        "There is a gap to a support at C (gap 1.2 mm). A load of 55 kN acts downwards at B."
    )
    assert not any(letter.isdigit() for letter in draw(replace(SCENES["gap below"], labels={})).description)


def test_named_materials_choose_the_fills():
    def fills(materials):
        shapes = draw(replace(BAR, materials=materials)).shapes
        return {getattr(shape, "fill", "black") for shape in shapes} - {"black", "hatched"}

    assert len(fills({"AB": "steel", "BC": "steel"})) == 1
    assert len(fills({"AB": "steel", "BC": "brass"})) == 2


@pytest.mark.parametrize("bars", [1, 2, 3])
@pytest.mark.parametrize("section", [{"diameter": 0.4}, {"width": 0.3}])
def test_a_column_may_have_very_few_bars(bars, section):
    assert "section.bars" in shown_labels(draw(replace(COLUMN, options={"bars": bars, **section})))
