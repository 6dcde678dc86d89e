"""What the figures of shafts show."""

import pytest

from probgen import InputError
from probgen.graphics.shapes import Label, Polygon
from probgen.graphics.text import plain, symbol
from probgen.models.base import Arrow, Scene
from probgen.models.structure_file import read_structure
from probgen.models.torsion.model import MODEL
from probgen.problems.preview import one_variant
from tests.models.torsion.random_shafts import member, shafts

STEPPED = [member("AB", "A", "B", 60), member("BC", "B", "C")]


def drawn(data, arrows=(), **options):
    return MODEL.draw(Scene(read_structure(data).structure, options=options), arrows)


def arrowheads(figure):
    """From left to right, the way in which each points."""
    heads = [it.points for it in figure.shapes if isinstance(it, Polygon) and it.fill == "black"]
    ways = [(2 * tip[0] - a[0] - b[0], 2 * tip[1] - a[1] - b[1]) for tip, a, b in sorted(heads)]
    return [
        ("right" if x > 0 else "left") if abs(x) > abs(y) else ("down" if y > 0 else "up") for x, y in ways
    ]


@pytest.mark.parametrize(
    ("torque", "expected"), [(100, ["down", "right", "right"]), (-100, ["left", "left", "up"])]
)
def test_both_arrows_of_a_torque_follow_the_right_hand_rule(torque, expected):
    """With the right thumb to the right, the fingers come down on the near side."""
    assert sorted(arrowheads(drawn(shafts(STEPPED, "A", {"B": torque})))) == expected


@pytest.mark.parametrize(("support", "outward"), [("A", "left"), ("C", "right")])
def test_a_positive_torque_points_out_of_either_cut(support, outward):
    figure = drawn(shafts(STEPPED, support, {}), [Arrow("member", "AB", 1, symbol("T"))])
    assert arrowheads(figure).count(outward) == 2


def test_nothing_that_is_unknown_can_be_read_from_the_figure():
    first, second = (
        drawn(
            shafts([STEPPED[0], member("BC", "B", "C", size, 10 * size)], "A", {"C": size - 40}),
            unknown="member.BC.diameter member.BC.length load.C",
        )
        for size in (30, 55)
    )
    assert first == second


def test_the_torque_diagram_has_the_total_in_each_segment():
    settings = ["n=2", "T_B=2000 N*m", "T_C=-500 N*m"]
    figure = one_variant("shaft/stepped", "1", None, settings, [])[1].solution[-1].figure
    labels = sorted((it.at, plain(it.caption)) for it in figure.shapes if isinstance(it, Label))
    assert [words for _, words in labels if words in ("1500", "−500")] == ["1500", "−500"]


def test_a_template_needs_no_steps(tmp_path, probgen):
    (tmp_path / "own.toml").write_text(
        """
        format = 2
        model = "torsion"
        title = "A shaft between walls"
        text = "Take {{ G | named }}."
        support = ["A", "C"]
        load = [{ node = "B", torque = "T" }]
        given = { G = "80 GPa", d = "40..60 mm by 5", a = "200..400 mm by 50", b = "500..900 mm by 50", T = "1..3 kN*m by 0.1" }
        member.AB = { from = "A", to = "B", length = "a", G = "G", diameter = "d" }
        member.BC = { from = "B", to = "C", length = "b", G = "G", diameter = "d" }
        part.left = { answer = "supports.A.reaction", sign = "about_x", ask = "Find the reaction at A." }
        part.turn = { answer = "nodes.B.rotation", unit = "deg", ask = "How far does B turn?" }
        """
    )
    assert probgen("check", tmp_path / "own.toml", "--variants", 3).exit_code == 0
    settings = ["a=250 mm", "b=750 mm", "T=2 kN*m"]
    assert one_variant(str(tmp_path / "own.toml"), "1", None, settings, [])[1].parts[0].key.value == -1500


def test_members_that_do_not_fit_inside_each_other_are_not_drawn():
    with pytest.raises(InputError, match="one must fit inside the other"):
        drawn(shafts([member("one", "A", "B"), member("other", "A", "B")], "A", {}))
