"""What the figures of shafts show."""

from pathlib import Path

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


def test_a_shaft_in_bearings_shows_the_torque_that_balances_the_others():
    structure = read_structure(shafts(STEPPED, "A", {"C": 100})).structure
    figure = MODEL.draw(Scene(structure, labels={"load.A": symbol("T")}, options={"hide": "support.A"}))
    assert "acts about −x at A" in figure.description and "fixed" not in figure.description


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


def test_the_manuals_template_needs_no_steps(tmp_path, probgen):
    """On a uniform shaft, the wall at A takes the share b / (a + b) of the torque."""
    manual = (Path(__file__).parents[3] / "docs" / "template-format.md").read_text(encoding="utf-8")
    template = manual.partition("### A shaft\n\n```toml\n")[2].partition("```")[0]
    (tmp_path / "own.toml").write_text(template, encoding="utf-8")
    assert probgen("check", tmp_path / "own.toml", "--variants", 3).exit_code == 0
    settings = ["a=250 mm", "b=750 mm", "T=2 kN*m"]
    assert one_variant(str(tmp_path / "own.toml"), "1", None, settings, [])[1].parts[0].key.value == -1500


def test_members_that_do_not_fit_inside_each_other_are_not_drawn():
    with pytest.raises(InputError, match="one must fit inside the other"):
        drawn(shafts([member("one", "A", "B"), member("other", "A", "B")], "A", {}))
