"""The laws that hold for any shafts. Each works from the file and the printed results alone."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import probgen
from tests.models.torsion.random_shafts import nodes_of, torques, trains

few = settings(max_examples=50)
# In SI, and the US unit that can take its place.
UNITS = {
    "mm": (1e-3, "in", 0.0254),
    "GPa": (1e9, "psi", 6894.757293168361),
    "N*m": (1, "lb*ft", 1.3558179483314),
}


def si(text):
    number, unit = text.split()
    return float(number) * UNITS[unit][0]


def results(data):
    found = probgen.solve(data).as_dict()
    return {
        (name, key): it
        for table in found.values()
        for name, entry in table.items()
        for key, it in entry.items()
    }


def assert_alike(found, expected):
    assert found.keys() == expected.keys()
    for (name, key), value in expected.items():
        largest = max(abs(other) for (_, kind), other in expected.items() if kind == key)
        assert found[name, key] == pytest.approx(value, abs=1e-8 * largest + 1e-10), (name, key)


def with_loads(data, loads):
    return data | {"load": [{"node": node, "torque": f"{torque} N*m"} for node, torque in loads]}


def rigidity(member):
    outer, inner = si(member["diameter"]), si(member.get("inner_diameter", "0 mm"))
    return si(member["G"]) * math.pi * (outer**4 - inner**4) / 32


@few
@given(trains())
def test_every_node_is_in_equilibrium(data):
    found = results(data)
    for node in nodes_of(data):
        acting = [si(it["torque"]) for it in data["load"] if it["node"] == node]
        acting += [
            found[it["name"], "torque"] * ((it["from"] == node) - (it["to"] == node)) for it in data["member"]
        ]
        pairs = [it["nodes"] for it in data["gears"] if node in it["nodes"]]
        acting += [found["-".join(pair), "force"] * si(pair[node]) for pair in pairs]
        assert sum(acting) + found.get((node, "reaction"), 0) == pytest.approx(0, abs=1e-6)


@few
@given(trains())
def test_the_twists_fit_the_rotations_the_supports_and_the_gears(data):
    found = results(data)
    for it in data["member"]:
        twist = found[it["name"], "torque"] * si(it["length"]) / rigidity(it)
        assert found[it["name"], "twist"] == pytest.approx(twist, abs=1e-12)
        assert found[it["to"], "rotation"] - found[it["from"], "rotation"] == pytest.approx(twist, abs=1e-10)
        stress = si(it["G"]) * twist * si(it["diameter"]) / 2 / si(it["length"])
        assert found[it["name"], "shear_stress"] == pytest.approx(stress, abs=1e-3)
    assert all(found[it["node"], "rotation"] == 0 for it in data["support"])
    for pair in data["gears"]:
        first, second = (found[node, "rotation"] * si(radius) for node, radius in pair["nodes"].items())
        assert first == pytest.approx(-second, abs=1e-13)


@few
@given(trains(), st.data())
def test_loads_superpose(data, more):
    loads = st.lists(st.tuples(st.sampled_from(nodes_of(data)), torques), max_size=3)
    first, second = more.draw(loads), more.draw(loads)
    one, other = results(with_loads(data, first)), results(with_loads(data, second))
    both = results(with_loads(data, [*first, *((node, 2 * torque) for node, torque in second)]))
    for key, value in both.items():
        assert value == pytest.approx(
            one[key] + 2 * other[key], abs=1e-9 * (abs(one[key]) + abs(other[key])) + 1e-12
        )


@few
@given(trains(), st.data())
def test_rotations_are_reciprocal(data, more):
    here, there = (more.draw(st.sampled_from(nodes_of(data))) for _ in range(2))
    forward, backward = (results(with_loads(data, [(node, 100)])) for node in (here, there))
    assert forward[there, "rotation"] == pytest.approx(backward[here, "rotation"], rel=1e-9, abs=1e-15)


@few
@given(trains())
def test_the_work_of_the_loads_is_the_strain_energy(data):
    found = results(data)
    work = sum(si(it["torque"]) * found[it["node"], "rotation"] / 2 for it in data["load"])
    energy = sum(
        found[it["name"], "torque"] ** 2 * si(it["length"]) / (2 * rigidity(it)) for it in data["member"]
    )
    assert work == pytest.approx(energy, rel=1e-9, abs=1e-12)


def in_us_units(data):
    if isinstance(data, dict):
        return {key: in_us_units(value) for key, value in data.items()}
    if isinstance(data, list):
        return [*map(in_us_units, data)]
    if " " not in data:
        return data
    _, unit, factor = UNITS[data.split()[1]]
    return f"{si(data) / factor!r} {unit}"


@few
@given(trains())
def test_units_change_nothing(data):
    assert_alike(results(in_us_units(data)), results(data))


@few
@given(trains(), st.data())
def test_the_order_of_the_entries_changes_nothing(data, more):
    shuffled = {
        table: more.draw(st.permutations(data[table])) for table in ("member", "support", "load", "gears")
    }
    assert_alike(results(data | shuffled), results(data))


@few
@given(trains())
def test_reversing_x_changes_only_the_signs_that_are_measured_about_it(data):
    members = [it | {"from": it["to"], "to": it["from"]} for it in data["member"]]
    turned = with_loads(data | {"member": members}, [(it["node"], -si(it["torque"])) for it in data["load"]])
    about_x = ("rotation", "reaction", "force")
    assert_alike(
        results(turned), {key: -it if key[1] in about_x else it for key, it in results(data).items()}
    )
