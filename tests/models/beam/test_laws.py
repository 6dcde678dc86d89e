"""The laws that hold for any beam."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

import probgen
from probgen.models.diagrams import Diagram
from probgen.models.structure_file import read_and_solve
from tests.models.beam.random_beams import beams, loadings

few = settings(max_examples=40)
KIP, INCH = 4448.2216152605, 0.0254
# In SI, and the US unit that can take its place.
UNITS = {
    "m": (1, "ft", 12 * INCH),
    "mm": (1e-3, "in", INCH),
    "mm^4": (1e-12, "in^4", INCH**4),
    "GPa": (1e9, "ksi", KIP / INCH**2),
    "kN": (1e3, "kip", KIP),
    "kN*m": (1e3, "kip*in", KIP * INCH),
    "kN/m": (1e3, "kip/ft", KIP / 12 / INCH),
    "kN/mm": (1e6, "kip/in", KIP / INCH),
}


def si(text):
    number, unit = text.split()
    return float(number) * UNITS[unit][0]


def results(data, tables=("nodes", "supports")):
    found = probgen.solve(data).as_dict()
    return {
        (name, key): it
        for table in tables
        for name, entry in found[table].items()
        for key, it in entry.items()
    }


def assert_alike(found, expected):
    assert found.keys() == expected.keys()
    for (name, key), value in expected.items():
        noise = 1e-4 if key in ("reaction", "moment", "shear") else 1e-10
        assert found[name, key] == pytest.approx(value, rel=1e-7, abs=noise), (name, key)


def curves(data):
    """For each member: its length, its EI, and each quantity as a polynomial in the distance along it."""
    diagrams = probgen.solve(data).diagrams
    for index, member in enumerate(data["member"]):
        length = si(data["nodes"][member["to"]]) - si(data["nodes"][member["from"]])
        first, last = map(si, member["distributed"])
        own = {
            name: Polynomial(it.spans[index].values)(Polynomial([0, 1 / length]))
            for name, it in diagrams.items()
        }
        yield (
            length,
            si(member["E"]) * si(member["I"]),
            own | {"load": Polynomial([first, (last - first) / length])},
        )


def work(loaded, moved):
    """The work of the loads of one case through the movements of another."""
    moves = results(moved)
    done = sum(
        si(load[key]) * moves[load["node"], result]
        for load in loaded["load"]
        for key, result in (("force", "deflection"), ("moment", "slope"))
        if key in load
    )
    pairs = zip(curves(loaded), curves(moved), strict=True)
    return done + sum(
        (one["load"] * other["deflection"]).integ()(length) for (length, _, one), (*_, other) in pairs
    )


@given(beams())
@few
def test_the_whole_beam_is_in_equilibrium(data):
    found, x = results(data), {node: si(at) for node, at in data["nodes"].items()}
    forces = [(x[it["node"]], si(it.get("force", "0 kN"))) for it in data["load"]]
    forces += [(x[it["node"]], found[it["node"], "reaction"]) for it in data["support"]]
    for member in data["member"]:
        start, length = x[member["from"]], x[member["to"]] - x[member["from"]]
        forces += [
            (start + length * at / 3, si(it) * length / 2) for at, it in enumerate(member["distributed"], 1)
        ]
    couples = [si(it.get("moment", "0 kN")) for it in data["load"]]
    couples += [value for (_, key), value in found.items() if key == "moment"]
    assert sum(force for _, force in forces) == pytest.approx(0, abs=1e-3)
    assert sum(at * force for at, force in forces) + sum(couples) == pytest.approx(0, abs=1e-3)


@given(beams())
@few
def test_the_bent_beam_is_whole_and_meets_its_supports(data):
    found = results(data)
    for member, (length, _, own) in zip(data["member"], curves(data), strict=True):
        for node, at in ((member["from"], 0), (member["to"], length)):
            assert own["deflection"](at) == pytest.approx(found[node, "deflection"], abs=1e-10)
            if node in data["hinges"]:
                assert own["moment"](at) == pytest.approx(0, abs=1e-4)
            else:
                assert own["slope"](at) == pytest.approx(found[node, "slope"], abs=1e-10)
    for support in data["support"]:
        node, allowed = support["node"], si(support.get("movement", "0 mm"))
        allowed -= found[node, "reaction"] / si(support["stiffness"]) if "stiffness" in support else 0
        assert found[node, "deflection"] == pytest.approx(allowed, abs=1e-10)
        assert support["kind"] != "fixed" or found[node, "slope"] == 0


@given(beams())
@few
def test_each_quantity_is_the_derivative_of_the_next(data):
    for length, rigidity, own in curves(data):
        x = np.linspace(0, length, 7)
        assert own["shear"].deriv()(x) == pytest.approx(own["load"](x), abs=1e-6)
        assert own["moment"].deriv()(x) == pytest.approx(own["shear"](x), abs=1e-6)
        assert rigidity * own["slope"].deriv()(x) == pytest.approx(own["moment"](x), abs=1e-6)
        assert own["deflection"].deriv()(x) == pytest.approx(own["slope"](x), abs=1e-12)


@given(beams())
@few
def test_no_value_along_a_member_exceeds_its_peak(data):
    found = results(data, ["members"])
    for member, (length, _, own) in zip(data["member"], curves(data), strict=True):
        for name, noise in (("shear", 1e-4), ("moment", 1e-4), ("deflection", 1e-10)):
            sampled = max(abs(own[name](np.linspace(0, length, 2001))))
            assert abs(found[member["name"], name]) == pytest.approx(sampled, rel=1e-5, abs=noise)


@given(beams(moving=False), st.data())
@few
def test_loads_superpose_and_are_reciprocal(first, draw):
    second = draw.draw(loadings(first))
    members = [
        one
        | {
            "distributed": [
                f"{(si(a) + si(b)) / 1e3} kN/m"
                for a, b in zip(one["distributed"], other["distributed"], strict=True)
            ]
        }
        for one, other in zip(first["member"], second["member"], strict=True)
    ]
    both, alone = first | {"member": members, "load": first["load"] + second["load"]}, results(second)
    assert_alike(results(both), {key: value + alone[key] for key, value in results(first).items()})
    assert work(first, second) == pytest.approx(work(second, first), rel=1e-7, abs=1e-5)


@given(beams())
@few
def test_the_work_done_is_the_energy_stored(data):
    found = results(data)
    done = work(data, data) / 2
    stored = sum(
        (own["moment"] ** 2).integ()(length) / (2 * rigidity) for length, rigidity, own in curves(data)
    )
    for support in data["support"]:
        reaction = found[support["node"], "reaction"]
        done += reaction * si(support.get("movement", "0 mm")) / 2
        stored += reaction**2 / (2 * si(support["stiffness"])) if "stiffness" in support else 0
    assert done == pytest.approx(stored, rel=1e-7, abs=1e-5)


def in_us_units(item):
    if isinstance(item, dict):
        return {key: in_us_units(value) for key, value in item.items()}
    if isinstance(item, list):
        return list(map(in_us_units, item))
    _, unit, factor = UNITS.get(item.split()[-1], (0, "", 0))
    return f"{si(item) / factor!r} {unit}" if unit else item


@given(beams(), st.randoms(use_true_random=False))
@few
def test_units_origin_and_order_make_no_difference(data, random):
    def shuffled(items):
        return random.sample(list(items), len(items))

    members = [
        it | {"from": it["to"], "to": it["from"], "distributed": it["distributed"][::-1]}
        if random.random() < 0.5
        else it
        for it in shuffled(data["member"])
    ]
    nodes = {node: f"{si(at) - 3} m" for node, at in shuffled(data["nodes"].items())}
    other = data | {"nodes": nodes, "member": members, "support": shuffled(data["support"])}
    assert_alike(results(in_us_units(other)), results(data))


@given(beams())
@few
def test_a_mirror_reverses_only_slopes_and_couples(data):
    loads = [
        it | ({"moment": f"{-si(it['moment']) / 1e3} kN*m"} if "moment" in it else {}) for it in data["load"]
    ]
    mirrored = data | {"nodes": {node: f"{-si(at)} m" for node, at in data["nodes"].items()}, "load": loads}
    sides = {"slope_left": "slope_right", "slope_right": "slope_left"}
    expected = {
        (name, sides.get(key, key)): value if key in ("reaction", "deflection") else -value
        for (name, key), value in results(data).items()
    }
    assert_alike(results(mirrored), expected)


@given(beams(), st.sampled_from(["shear", "moment", "slope", "deflection"]))
@few
def test_the_residual_check_notices_a_shifted_diagram(data, name):
    file, solution = read_and_solve(data)
    shift = 100 if name in ("shear", "moment") else 1e-4
    spans = tuple(
        it._replace(values=(it.values[0] + shift, *it.values[1:])) for it in solution.diagrams[name].spans
    )
    with pytest.raises(probgen.CheckError):
        file.model.check_residuals(
            file.structure, replace(solution, diagrams={**solution.diagrams, name: Diagram(spans)})
        )
