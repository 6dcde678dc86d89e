"""Templates with a truss: derived steps, figures, and the way through an exam."""

import csv
import json
import re
from pathlib import Path

import pytest

from probgen.common.errors import InputError
from probgen.graphics.text import caption
from probgen.models.base import Arrow, Scene
from probgen.models.truss.figures import draw
from probgen.models.truss.structure import Load, Member, Support, Truss
from probgen.problems.catalogue import template_ids
from tests.models.axial.figures.measuring import arrow_direction, label

PAGE = (Path(__file__).parents[3] / "docs/template-format.md").read_text(encoding="utf-8")
FRAME = re.search(r"### A truss\s+```toml\n(.*?)```", PAGE, re.DOTALL)[1]


@pytest.fixture
def frame(tmp_path):
    (tmp_path / "frame.toml").write_text(FRAME, encoding="utf-8")
    return tmp_path / "frame.toml"


def test_the_manuals_template_passes_its_check(frame, probgen):
    result = probgen("check", frame, "--variants", 5)
    assert result.exit_code == 0, result.stderr


def test_derived_steps_give_the_answers_found_by_hand(frame, probgen):
    """The rafters carry 50 kN over 2.5 m, and the tie 40 kN over 4 m."""
    settings = ["L=4 m", "h=1.5 m", "A=1000 mm^2", "P=60 kN"]
    shown = json.loads(probgen("show", frame, "--json", *(f"--set={it}" for it in settings)).stdout)
    assert [part["value"] for part in shown["parts"]] == pytest.approx([40, 1.575])
    assert "Vertical displacement of B" in [step["heading"] for step in shown["solution"]]


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('sign = "down"', 'sign = "left"', "dy is along y, so it cannot have the sign 'left'"),
        ('"-nodes.B.dy"', '"nodes.B.dy"', "positive upward"),
        ('["L", "0"]', '["L"]', "should be a pair [x, y]"),
        ('["L", "0"]', '["P", "0"]', "joints: C"),
        ('holds = "y"', 'holds = "x"', "mechanism"),
        ("support = ", 'stages = ["1", "0"]\nsupport = ', "steps cannot be derived for yielding"),
    ],
)
def test_a_faulty_template_gets_a_message(frame, probgen, right, wrong, message):
    frame.write_text(FRAME.replace(right, wrong), encoding="utf-8")
    result = probgen("show", frame)
    assert result.exit_code == 2 and message in result.stderr, result.stderr


def test_the_keys_of_a_stored_exam_earn_full_marks(frame, probgen, tmp_path):
    ids = [frame.name, *(it for it in template_ids() if it.startswith(("truss/", "yielding/")))]
    problems = "".join(f'[[problem]]\ntemplate = "{it}"\npoints = 10\n' for it in ids)
    (tmp_path / "exam.toml").write_text(f'title = "Trusses"\nseed = "1"\n{problems}')
    out, sheet = tmp_path / "out", tmp_path / "responses.csv"
    built = probgen("build", tmp_path / "exam.toml", "--versions", 1, "--out", out, "--format", "tex")
    assert built.exit_code == 0, built.stderr
    assert (out / "papers/A.tex").read_text(encoding="utf-8").count("Tension and lengthening") == 1
    keys = list(csv.DictReader((out / "key.csv").read_text(encoding="utf-8-sig").splitlines()))
    rows = (["student_id", *(it["part"] for it in keys)], ["A", *(it["value"] for it in keys)])
    sheet.write_text("\n".join(map(",".join, rows)))
    graded = probgen("grade", out, sheet)
    assert graded.exit_code == 0, graded.stderr
    (grade,) = csv.DictReader((out / "grades.csv").read_text(encoding="utf-8-sig").splitlines())
    assert float(grade["total"]) == 10 * len(ids)


TRIANGLE = Truss(
    {"A": (0, 0), "B": (1, 3), "C": (4, 0)},
    tuple(Member(name, *name, stiffness=1e6) for name in ("AB", "BC", "AC")),
    (Support("A"), Support("C", "y")),
    (Load("B", (2e3, -5e3)),),
)
LABELS = {"load.B.x": caption("2 kN"), "load.B.y": caption("5 kN")}


def test_loads_point_the_way_that_they_act():
    figure = draw(Scene(TRIANGLE, labels=LABELS))
    assert [arrow_direction(figure, it) for it in ("2 kN", "5 kN")] == ["right", "down"]
    assert label(figure, "B").bottom < label(figure, "A").top
    assert "A load, 5 kN, acts downward at B." in figure.description


def test_reactions_point_in_their_sense():
    arrows = [Arrow("support", "A", -1, caption("H"), "fx"), Arrow("support", "C", 1, caption("V"))]
    figure = draw(Scene(TRIANGLE), arrows)
    assert [arrow_direction(figure, it) for it in "HV"] == ["left", "up"]


@pytest.mark.parametrize(
    ("arrows", "nodes", "message"),
    [
        ([Arrow("support", "A", 1, caption("R"))], [], 'needs result = "fx" or result = "fy"'),
        ([Arrow("member", "BC", 1, caption("N"))], ["A"], "is not on the edge of the free body"),
        ([], ["X"], "there is no joint 'X'"),
    ],
)
def test_an_impossible_free_body_is_refused(arrows, nodes, message):
    with pytest.raises(InputError, match=message):
        draw(Scene(TRIANGLE), arrows, nodes)
