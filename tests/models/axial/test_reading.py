import pytest

import probgen
from probgen.expressions.quantities import Quantity
from probgen.models.axial.schema import written_quantities
from probgen.models.axial.validation import MAX_GAPS, MAX_MEMBERS
from probgen.models.structure_file import read_structure

ROD = {"name": "AB", "from": "A", "to": "B", "length": "2 m", "E": "200 GPa", "diameter": "20 mm"}
FILE = {"member": [ROD], "support": [{"node": "A"}], "load": [{"node": "B", "force": "5 kN"}]}
NO_BAR = {"length": None, "E": None, "diameter": None}


def refusal(source):
    with pytest.raises(probgen.InputError) as caught:
        probgen.solve(source)
    return str(caught.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"length": "-2 m"}, "length: must be greater than zero, but is negative"),
        ({"E": "0 GPa"}, "E: must be greater than zero, but is zero"),
        ({"diameter": "0 mm"}, "diameter: must be greater than zero"),
        ({"diameter": ["20 mm", "-1 mm"]}, "diameter: must be greater than zero"),
        ({"diameter": None, "width": "1 m", "thickness": "0 m"}, "thickness: must be greater than zero"),
        ({"inner_diameter": "-1 mm"}, "inner_diameter: must be greater than zero"),
        ({"inner_diameter": "20 mm"}, "inner_diameter: must be less than 'diameter'"),
        ({"inner_diameter": ["10 mm", "21 mm"]}, "inner_diameter: must be less than 'diameter'"),
        ({"diameter": "0.3 ft", "inner_diameter": "3.6 in"}, "inner_diameter: must be less than"),
        ({"diameter": "3.6 in", "inner_diameter": "0.3 ft"}, "inner_diameter: must be less than"),
        ({"length": "2 kN"}, 'length: "2 kN" is a force, but a length is needed'),
        ({"length": "2"}, 'length: "2" has no unit'),
        ({"length": 2}, "length: should be a length with its unit"),
        ({"length": "2,5 m"}, "length: cannot read"),
        ({"length": "1e40 m"}, "length: is out of range"),
        ({"length": ["1 m", "2 m"]}, "length: should be one value"),
        ({"diameter": ["1 m", "2 m", "3 m"]}, "diameter: should be one value, or a pair"),
        ({"E": "200 Gpa"}, 'E: unknown unit "Gpa". Did you mean "GPa"?'),
        ({"length": None, "lenght": "2 m"}, "unknown key 'lenght'. Did you mean 'length'?"),
        ({"E": None}, "'E' is missing"),
        ({"to": None}, "'to' is missing"),
        ({"to": "A"}, "to: is the same node as 'from'"),
        ({"to": ""}, "to: should be a name"),
        ({"diameter": None}, "its section is missing"),
        ({"diameter": None, "width": "5 mm"}, "'thickness' is missing"),
        ({"area": "5 mm^2"}, "area, diameter: give only one kind of section"),
        ({"stiffness": "5 kN/m"}, "E: does not apply to a spring"),
        (NO_BAR | {"stiffness": "-5 kN/m"}, "stiffness: must be greater than zero"),
        (
            NO_BAR | {"stiffness": "5 N/m", "unit_weight": "1 N/m^3"},
            "unit_weight: does not apply to a spring",
        ),
        (
            NO_BAR | {"stiffness": "5 N/m", "alpha": "1 /K", "temperature_change": "1 K"},
            "temperature_change: a",
        ),
        ({"count": 0}, "count: must be a whole number"),
        ({"count": 1.5}, "count: should be a whole number"),
        ({"temperature_change": "30 degC"}, "'alpha' is missing"),
        ({"diameter": ["20 mm", "0 mm"]}, "diameter: leaves no area at node 'B', which has a load"),
        ({"diameter": ["0 mm", "20 mm"]}, "diameter: leaves no area at node 'A', which has a support"),
        ({"diameter": ["1 m", "1e-12 m"]}, "diameter: tapers by more than the limit"),
    ],
)
def test_a_fault_in_a_member_names_it_and_the_field(changes, message):
    member = {key: value for key, value in (ROD | changes).items() if value is not None}
    assert refusal(FILE | {"member": [member]}).startswith(f"member 'AB': {message}")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"members": []}, "unknown key 'members'. Did you mean 'member'?"),
        ({"member": []}, "member: a structure needs at least one"),
        ({"member": ROD}, "member: should be a list of tables"),
        ({"member": [ROD, ROD]}, "member 'AB': name: is used twice"),
        (
            {"support": [{"node": "a"}]},
            "support at 'a': node: no member or rigid bar has a node 'a'. Did you",
        ),
        ({"load": [{"node": "Z", "force": "1 N"}]}, "load at 'Z': node: no member"),
        ({"load": [{"node": "B", "force": "1 kg"}]}, 'load 1: force: "1 kg" is a mass'),
        (
            {"support": [{"node": "A"}, {"node": "A", "gap": "1 mm"}]},
            "support at 'A': node: is supported twice",
        ),
        ({"support": [{"node": "A", "gap": "-1 mm"}]}, "support at 'A': gap: cannot be negative"),
        ({"support": [{"node": "A", "side": "-x"}]}, "support at 'A': 'gap' is missing"),
        (
            {"support": [{"node": "A", "gap": "1 mm", "side": "left"}]},
            "support 1: side: should be '+x' or '-x'",
        ),
        ({"rigid_bar": [{"nodes": {"A": "0 m"}}]}, "rigid_bar 1: nodes: needs at least two"),
        ({"rigid_bar": [{"nodes": {"A": "1 ft", "B": "12 in"}}]}, "rigid_bar 1: nodes: needs at least two"),
        ({"rigid_bar": [{"nodes": {"A": "0 m", "B": "1 N"}}]}, 'rigid_bar 1: nodes: B: "1 N" is a force'),
        ({"format": 2, "novelty": 1}, "is in format 2, from a newer probgen"),
        ({"member": [ROD] * (MAX_MEMBERS + 1)}, f"the structure has {MAX_MEMBERS + 1} members"),
        (
            {"support": [{"node": "A", "gap": "1 m"}] * (MAX_GAPS + 1)},
            f"the structure has {MAX_GAPS + 1} gaps",
        ),
        ({"member": [ROD, ROD | {"name": "X", "E": "1e-25 Pa"}]}, "member 'AB': is more than 1e+30 times"),
        (
            {"member": [ROD | {"diameter": ["1 m", "0 m"], "distributed": "1 N/m"}], "load": []},
            "member 'AB': distributed: must be zero at the pointed end",
        ),
    ],
)
def test_an_error_in_the_structure_names_its_location(changes, message):
    assert refusal(FILE | changes).startswith(message)


def test_only_a_path_or_a_mapping_is_a_source():
    assert refusal([ROD]) == "a structure is a path or a mapping, not list."


def test_nodes_may_be_numbers():
    solution = probgen.solve({"member": [ROD | {"from": 1, "to": 2}], "support": [{"node": "1"}]})
    assert list(solution.displacements) == ["1", "2"]


def test_quantities_are_kept_as_written():
    written = read_structure(
        {
            "member": [ROD | {"diameter": ["1 in", "2 in"]}],
            "support": [{"node": "B", "gap": "1 mm"}, {"node": "B", "gap": "2 mm", "side": "-x"}],
            "load": [{"node": "B", "force": "5 kN"}, {"node": "B", "force": "200 N"}],
            "rigid_bar": [{"nodes": {"C": "3 ft", "A": "6 in"}}],
        }
    ).written
    quantities = written_quantities(written)
    assert quantities["member.AB.diameter"] == (Quantity(1, "in"), Quantity(2, "in"))
    assert quantities["support.B.gap"] + quantities["support.B.gap.-x"] == ((1, "mm"), (2, "mm"))
    assert quantities["load.B"] == (Quantity(5.2, "kN"),)
    assert quantities["bar.A.C"] == (Quantity(2.5, "ft"),)
