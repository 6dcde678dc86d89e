"""Cross-sections against closed forms and against the sectionproperties package, alone and in a beam."""

import json
import math
from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from probgen import InputError, solve
from probgen.graphics.placement import faults
from probgen.graphics.shapes import Circle, Label, Polygon
from probgen.graphics.text import plain
from probgen.problems.preview import one_variant


def rectangle(name, left, bottom, width, height, kind="solid"):
    sizes = {"x": left + width / 2, "y": bottom + height / 2, "width": width, "height": height}
    return {"name": name, "kind": kind} | {key: f"{value} mm" for key, value in sizes.items()}


def circle(name, x, y, diameter, kind="solid"):
    return {"name": name, "kind": kind, "x": f"{x} mm", "y": f"{y} mm", "diameter": f"{diameter} mm"}


def solved(*pieces):
    return solve({"model": "section", "piece": list(pieces)}).as_dict()


TEE = [rectangle("flange", -60, 160, 120, 20), rectangle("web", -10, 0, 20, 160)]
SHAPES = {
    "tee": TEE,
    "I": [*TEE, rectangle("foot", -35, -25, 70, 25)],
    "channel": [rectangle("block", 0, 0, 60, 150), rectangle("slot", 10, 12, 50, 126, "hole")],
    "angle": [rectangle("up", 0, 0, 10, 100), rectangle("along", 10, 0, 65, 12)],
    "box": [rectangle("block", 0, 0, 100, 150), rectangle("hole", 20, 10, 70, 100, "hole")],
    "bored across a joint": [*TEE, circle("hole", 0, 162, 14, "hole")],
    "eccentric tube": [circle("bar", 5, 5, 80), circle("bore", 15, -3, 40, "hole")],
    "slotted bar": [circle("bar", 0, 0, 80), rectangle("slot", -10, 5, 25, 20, "hole")],
}


@pytest.mark.parametrize("name", SHAPES)
def test_it_agrees_with_sectionproperties(name):
    library = pytest.importorskip("sectionproperties.pre.library")
    analysis = pytest.importorskip("sectionproperties.analysis")

    def geometry(piece):
        size = {key: float(text.split()[0]) for key, text in piece.items() if text.endswith(" mm")}
        if "diameter" in size:
            # A polygon of the same area, whose second moment is the circle's to 1 part in 10⁶.
            shape = library.circular_section_by_area(math.pi * size["diameter"] ** 2 / 4, n=80)
            return shape.shift_section(size["x"], size["y"])
        shape = library.rectangular_section(d=size["height"], b=size["width"])
        return shape.shift_section(size["x"] - size["width"] / 2, size["y"] - size["height"] / 2)

    first, *others = SHAPES[name]
    whole = reduce(
        lambda so_far, it: so_far - geometry(it) if it["kind"] == "hole" else so_far | geometry(it),
        others,
        geometry(first),
    )
    reference = analysis.Section(whole.create_mesh(mesh_sizes=0, coarse=True))
    reference.calculate_geometric_properties()
    own = solved(*SHAPES[name])["section"]["whole"]
    assert own["area"] * 1e6 == pytest.approx(reference.get_area(), rel=1e-7)
    assert [own["x"] * 1e3, own["y"] * 1e3] == pytest.approx(list(reference.get_c()), abs=1e-5)
    moments = [own[key] * 1e12 for key in ("I_x", "I_y", "I_xy")]
    assert moments == pytest.approx(list(reference.get_ic()), abs=2e-6 * moments[0])


def test_first_moments_of_round_sections():
    bar = solved(circle("bar", 7, 30, 60))["fibres"]
    assert bar["axis"] == pytest.approx({"y": 0, "width": 0.06, "Q": 0.06**3 / 12}, abs=1e-15)
    tube = solved(circle("bar", 0, 0, 60), circle("bore", 0, 0, 40, "hole"))["fibres"]
    assert tube["axis"] == pytest.approx({"y": 0, "width": 0.02, "Q": (0.06**3 - 0.04**3) / 12}, abs=1e-15)
    assert tube["top"] == pytest.approx({"y": 0.03, "width": 0, "Q": 0}, abs=1e-8)


@given(st.sets(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1), st.integers(-900, 900))
def test_any_pattern_of_tiles_is_the_same_as_a_block_with_holes(tiles, shift):
    def tile(i, j, kind):
        return rectangle(f"{i}{j}", shift + 7.1 * i, 3.3 * j, 7.1, 3.3, kind)

    gaps = [(i, j) for i in range(4) for j in range(4) if (i, j) not in tiles]
    added = solved(*(tile(*it, "solid") for it in tiles))
    cut = solved(rectangle("block", shift, 0, 28.4, 13.2), *(tile(*it, "hole") for it in gaps))
    assert added["section"]["whole"]["area"] == pytest.approx(len(tiles) * 7.1e-3 * 3.3e-3)
    assert added["section"]["whole"] == pytest.approx(cut["section"]["whole"], rel=1e-7, abs=1e-18)
    for name, fibre in added["fibres"].items():
        assert fibre == pytest.approx(cut["fibres"][name], rel=1e-7, abs=1e-14)


@pytest.mark.parametrize(
    ("pieces", "message"),
    [
        ([], "at least one piece"),
        ([*TEE, rectangle("rib", 0, 150, 30, 5)], "'rib': overlaps 'web'"),
        ([*TEE, circle("rod", 20, 155, 12)], "'rod': overlaps 'flange'"),
        ([*TEE, circle("hole", 0, 158, 22, "hole")], "must lie within"),
        ([circle("bar", 0, 0, 40), rectangle("slot", 0, 0, 15, 15, "hole")], "must lie within"),
        ([circle("bar", 0, 0, 40), circle("bore", 0, 0, 40, "hole")], "no material"),
        ([TEE[0], TEE[0]], "used twice"),
        ([{"name": "a", "width": "5 mm"}], "either its width and its height"),
        ([{"name": "a", "diameter": "-5 mm"}], "greater than zero"),
    ],
)
def test_a_bad_section_is_refused(pieces, message):
    with pytest.raises(InputError, match=message):
        solved(*pieces)


def labels_on(figure):
    return {plain(shape.caption) for shape in figure.shapes if isinstance(shape, Label)}


def test_the_centroid_is_drawn_unless_the_paper_asks_for_it():
    sizes = ["b=120 mm", "t_f=20 mm", "t_w=20 mm", "h_w=160 mm"]
    asked, other = (
        one_variant("section/tee", "1", None, sizes, [it])[1] for it in ("centroid", "second_moment")
    )
    assert "C" not in labels_on(asked.figure) and "centroid" not in asked.figure.description
    assert "C" in labels_on(other.figure) and not faults(other.figure)
    (outline,) = (it for it in other.figure.shapes if isinstance(it, Polygon) and it.fill == "light")
    (left, *_, right), (top, *_, foot) = map(sorted, zip(*outline.points, strict=True))
    (dot,) = (it for it in other.figure.shapes if isinstance(it, Circle))
    assert (right - left) / (foot - top) == pytest.approx(120 / 180, abs=0.001)
    assert (foot - dot.centre[1]) / (foot - top) == pytest.approx(118.57 / 180, abs=0.001)


def cantilever(pieces, **member):
    return {
        "model": "beam",
        "nodes": {"A": "0 m", "B": "0.3 m"},
        "member": [{"name": "AB", "from": "A", "to": "B", **member}],
        "support": [{"node": "A", "kind": "fixed"}],
        "load": [{"node": "B", "force": "-40 kN"}],
        "piece": pieces,
    }


def test_a_beam_takes_any_section():
    tee = solve(cantilever(TEE, E="200 GPa", I="18.0e6 mm^4")).as_dict()["fibres"]
    found = [tee["top"]["bending_stress"], tee["bottom"]["bending_stress"], tee["axis"]["shear_stress"]]
    assert found == pytest.approx([40.92e6, -78.98e6, 15.61e6], rel=4e-4)
    bar = solve(cantilever([circle("bar", 0, 0, 100)])).as_dict()["fibres"]
    assert bar["axis"]["shear_stress"] == pytest.approx(4 / 3 * 40e3 / (math.pi * 0.05**2))
    assert bar["top"]["shear_stress"] == 0
    with pytest.raises(InputError, match="not principal axes"):
        solve(cantilever(SHAPES["angle"]))
    with pytest.raises(InputError, match="is not that of the beam's section"):
        solve(cantilever(TEE, E="200 GPa", I="20e6 mm^4"))


def test_the_stress_over_the_depth_has_its_values():
    sizes = ["profile=tee", "b=120 mm", "t_f=20 mm", "t_w=20 mm", "h_w=160 mm"]
    for template, loads, values in (
        ("beam/bending-stress", ["L=4 m", "w=6 kN/m"], {"78.98", "−40.92"}),
        # The flange is six times as wide as the web.
        ("beam/shear-stress", ["L=1.6 m", "w=50 kN/m"], {"15.61", "13.7", "2.284"}),
    ):
        figure = one_variant(template, "1", None, sizes + loads, [])[1].solution[-1].figure
        assert {it for it in labels_on(figure) if it[-1].isdigit()} == values


@pytest.mark.parametrize(
    ("structure", "phrases"),
    [
        ({"model": "section", "piece": TEE}, ["5600 mm²", "y = 118.57 mm"]),
        (cantilever(TEE), ["-78.98", "15.608"]),
    ],
)
def test_solve_prints_it(structure, phrases, probgen, tmp_path):
    (path := tmp_path / "tee.json").write_text(json.dumps(structure))
    printed = probgen("solve", path).stdout
    assert all(phrase in printed for phrase in phrases), printed
