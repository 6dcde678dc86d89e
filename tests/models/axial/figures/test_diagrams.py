import random

import pytest

from probgen.common.errors import InputError
from probgen.graphics.placement import faults
from probgen.graphics.shapes import Line
from probgen.models.axial.figures.diagrams import diagrams, in_series
from probgen.models.axial.solver import solve_structure
from tests.models.axial.figures.labelled_scenes import label_texts, scene_of
from tests.models.axial.test_cases import CASES

CHAINS = [case["name"] for case in CASES if in_series(scene_of(case["name"]).structure)]


def diagrams_of(source, force_unit="kN", length_unit="mm"):
    scene = scene_of(source)
    return diagrams(scene, solve_structure(scene.structure), force_unit, length_unit)


def random_chain(seed):
    rng = random.Random(seed)
    nodes = "ABCDEF"[: rng.randint(2, 6)]

    def size(unit, low, high):
        return f"{rng.randint(low, high)} {unit}"

    def member(start, end):
        bar = {"length": size("cm", 10, 300), "E": size("GPa", 70, 200), "diameter": size("mm", 10, 60)}
        extra = rng.choice(
            [
                *[{}] * 3,
                {"diameter": [size("mm", 10, 60), size("mm", 10, 60)]},
                {"distributed": [size("kN/m", -60, 60), size("kN/m", -60, 60)]},
                {"alpha": "12e-6 /K", "temperature_change": size("K", -50, 50)},
            ]
        )
        body = {"stiffness": size("MN/m", 10, 90)} if rng.random() < 0.1 else bar | extra
        return {"name": start + end, "from": start, "to": end} | body

    far = rng.choice([{}, {"gap": "0.2 mm"}, {"gap": "0.2 mm", "side": "-x"}])
    others = [{"node": rng.choice([nodes[-1], *nodes[1:]])} | far] * rng.randint(0, 1)
    return {
        "member": list(map(member, nodes, nodes[1:])),
        "support": [{"node": "A"}, *others],
        "load": [{"node": node, "force": size("kN", -99, 99)} for node in nodes[1:] if rng.random() < 0.7],
    }


@pytest.mark.parametrize("source", [*CHAINS, *map(random_chain, range(60))])
def test_no_label_touches_anything(source):
    assert faults(diagrams_of(source)) == []


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("fixed-ends-two-loads", {"10.5", "−15", "2", "0.0125", "−0.002381"}),
        ("fixed-ends-gap-closes", {"38.5", "−16.5", "2.1", "1.2 (gap closed)"}),
        ("fixed-ends-gap-stays-open", {"20", "0", "1.091", "1.091 (gap open)"}),
        ("friction-pile", {"−200", "−2", "N (kN)", "u (mm)"}),
    ],
)
def test_the_key_values_are_written(name, values):
    assert values <= set(label_texts(diagrams_of(name)))


def test_a_unit_of_stress_draws_the_stress():
    """6 kN on 100 mm² and then on 300 mm²."""
    common = {"length": "1 m", "E": "200 GPa"}
    members = [
        common | {"name": "AB", "from": "A", "to": "B", "area": "100 mm^2"},
        common | {"name": "BC", "from": "B", "to": "C", "area": "300 mm^2"},
    ]
    source = {"member": members, "support": [{"node": "A"}], "load": [{"node": "C", "force": "6 kN"}]}
    figure = diagrams_of(source, "MPa")
    assert {"σ (MPa)", "60", "20"} <= set(label_texts(figure))
    assert "From A to B the stress is 60 MPa" in figure.description


def test_a_spring_has_no_stress_diagram():
    spring = {"name": "AB", "from": "A", "to": "B", "stiffness": "5 kN/m"}
    with pytest.raises(InputError, match="spring 'AB' has no stress"):
        diagrams_of({"member": [spring], "support": [{"node": "A"}]}, "MPa")


def test_a_peak_inside_a_member_is_written():
    """Between walls, q gives end forces of ±qL/2, and qL²/(8EA) in the middle."""
    bar = {"name": "AB", "from": "A", "to": "B", "length": "10 in", "E": "1000 psi", "area": "1 in^2"}
    source = {"member": [bar | {"distributed": "8 lb/in"}], "support": [{"node": "A"}, {"node": "B"}]}
    assert sorted(label_texts(diagrams_of(source, "lb", "in"))) == [
        "0.1",
        "40",
        "A",
        "B",
        "N (lb)",
        "u (in)",
        "−40",
    ]


def test_tension_is_drawn_above_compression():
    lines = [
        it.points
        for it in diagrams_of("fixed-ends-two-loads").shapes
        if isinstance(it, Line) and it.pen == "heavy"
    ]
    first, second, third = (points[0][1] for points in lines[-6:-3])
    assert first < third < second
    assert (second - first) / (third - first) == pytest.approx((10.5 + 15) / (10.5 - 2), rel=0.01)


@pytest.mark.parametrize("name", ["three-pillars", "part-sleeved-rod", "level-bar"])
def test_only_a_chain_has_diagrams(name):
    with pytest.raises(InputError, match="one chain of members"):
        diagrams_of(name)


def test_a_collar_acts_on_its_bar_as_a_load():
    figure = diagrams_of("fixed-ends-collar")
    assert {"collar", "20", "40", "0.02604", "0.176"} <= set(label_texts(figure))
    assert not faults(figure)


def test_rounding_error_is_not_drawn_as_displacement():
    bar = {"E": "70 GPa", "diameter": "13 mm", "alpha": "23e-6 /K", "temperature_change": "37 K"}
    members = [bar | {"name": a + b, "from": a, "to": b, "length": f"{n} mm"} for a, b, n in ("AB7", "BC3")]
    figure = diagrams_of({"member": members, "support": [{"node": "A"}, {"node": "C"}]})
    assert sorted(label_texts(figure)) == ["A", "B", "C", "N (kN)", "u (mm)", "−7.907", "−7.907"]


def test_a_hidden_support_is_not_drawn_as_a_wall():
    member = {"name": "AB", "from": "A", "to": "B", "length": "1 m", "E": "200 GPa", "area": "100 mm^2"}
    source = {"member": [member], "support": [{"node": "A"}], "load": [{"node": "B", "force": "5 kN"}]}
    held, free = (
        diagrams(scene, solve_structure(scene.structure), "kN", "mm")
        for scene in (scene_of(source), scene_of(source, options={"hide": "support.A"}))
    )
    assert len(free.shapes) < len(held.shapes)
    assert label_texts(free) == label_texts(held)
