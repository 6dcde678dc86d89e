"""Laws that every solution obeys. Each takes a structure and asserts."""

import math
from dataclasses import replace

from numpy.polynomial.legendre import leggauss

from probgen.models.axial.solver import solve_structure
from probgen.models.axial.structure import Load, Structure
from probgen.models.structure_file import read_structure
from tests.models.axial.random_structures import structures

PAIRED = ("area", "diameter", "inner_diameter", "width", "thickness", "distributed")
# Far below the newtons, pascals and metres of the random structures, and far above their rounding.
NOISE = {"force": 1e-5, "reaction": 1e-5, "stress": 0.1, "elongation": 1e-13, "displacement": 1e-13}
NOISE["clearance"] = NOISE["displacement"]
GAUSS = [((point + 1) / 2, weight / 2) for point, weight in zip(*leggauss(60), strict=True)]
INCH, POUND = 0.0254, 4.4482216152605


def assert_close(kind, found, expected):
    assert math.isclose(found, expected, rel_tol=1e-9, abs_tol=NOISE[kind]), (kind, found, expected)


def assert_alike(found, expected):
    """Every result in `expected`, which is laid out like the JSON."""
    for table, entries in expected.items():
        for name, results in entries.items():
            for kind, value in results.items():
                assert_close(kind, found[table][name][kind], value)


def between(pair, fraction):
    return pair[0] + (pair[1] - pair[0]) * fraction


def area(member, fraction):
    if member.diameter:
        bore = between(member.inner_diameter or (0, 0), fraction)
        return math.pi / 4 * (between(member.diameter, fraction) ** 2 - bore**2)
    if member.width:
        return between(member.width, fraction) * between(member.thickness, fraction)
    return between(member.area, fraction)


def load_along(member, fraction):
    return between(member.distributed, fraction) + member.unit_weight * area(member, fraction)


def along(member, integrand):
    """The integral over a bar's length of a function of the fraction of it."""
    return member.length * sum(weight * integrand(fraction) for fraction, weight in GAUSS)


def with_members(structure, **fields):
    return replace(structure, members=tuple(replace(member, **fields) for member in structure.members))


def unloaded(structure):
    still = tuple(replace(support, movement=0.0) for support in structure.supports)
    bare = with_members(structure, temperature_change=0.0, misfit=0.0, distributed=(0, 0), unit_weight=0.0)
    return replace(bare, supports=still, loads=())


def equilibrium(structure):
    solution = solve_structure(structure)
    unbalanced = {node: solution.reactions.get(node, 0.0) for node in structure.nodes}
    for load in structure.loads:
        unbalanced[load.node] += load.force
    for member in structure.members:
        result = solution.members[member.name]
        carried = 0.0 if member.stiffness else along(member, lambda at, bar=member: load_along(bar, at))
        assert_close("force", result.start_force - result.end_force, carried)
        unbalanced[member.start] += member.count * result.start_force
        unbalanced[member.end] -= member.count * result.end_force
    for bar in structure.rigid_bars:
        assert_close("force", sum(unbalanced[node] * offset for node, offset in bar.nodes), 0)
        assert_close("force", sum(unbalanced.pop(node) for node, _ in bar.nodes), 0)
    for force in unbalanced.values():
        assert_close("force", force, 0)


def compatibility(structure):
    solution = solve_structure(structure)
    moved = solution.displacements
    for member in structure.members:
        result = solution.members[member.name]
        assert_close("elongation", result.elongation + member.misfit, moved[member.end] - moved[member.start])
        assert_close("elongation", result.elongation, elongation_from_force(member, result))
    for support in structure.supports:
        if support.gap is None:
            assert_close("displacement", moved[support.node], support.movement)
    for (first, start), (second, end), *others in (bar.nodes for bar in structure.rigid_bars):
        for node, offset in others:
            on_line = between((moved[first], moved[second]), (offset - start) / (end - start))
            assert_close("displacement", moved[node], on_line)


def elongation_from_force(member, result):
    if member.stiffness:
        return result.force / member.stiffness
    heat = member.alpha * member.temperature_change
    return along(
        member, lambda at: result.force_at(at * member.length) / (member.E * area(member, at)) + heat
    )


def superposition(structure):
    """Loads at nodes, loads along members, and imposed lengths add up."""
    bare = unloaded(structure)
    causes = [
        replace(bare, loads=structure.loads),
        replace(bare, members=with_members(structure, temperature_change=0.0, misfit=0.0).members),
        replace(with_members(structure, distributed=(0, 0), unit_weight=0.0), loads=()),
    ]
    whole, parts = solve_structure(structure), [solve_structure(cause) for cause in causes]
    for node, move in whole.displacements.items():
        assert_close("displacement", move, sum(part.displacements[node] for part in parts))
    for name, result in whole.members.items():
        assert_close("force", result.end_force, sum(part.members[name].end_force for part in parts))
    for node, reaction in whole.reactions.items():
        assert_close("reaction", reaction, sum(part.reactions[node] for part in parts))


def reciprocity(structure):
    bare = unloaded(structure)
    moved = {
        node: solve_structure(replace(bare, loads=(Load(node, 1e4),))).displacements for node in bare.nodes
    }
    for here in moved:
        for there in moved:
            assert_close("displacement", moved[here][there], moved[there][here])


def work_equals_strain_energy(structure):
    structure = with_members(structure, temperature_change=0.0, misfit=0.0)
    solution = solve_structure(structure)
    work = sum(load.force * solution.displacements[load.node] for load in structure.loads)
    work += sum(reaction * solution.displacements[node] for node, reaction in solution.reactions.items())
    energy = 0.0
    for member in structure.members:
        own_work, own_energy = doubled_work_and_energy(member, solution.members[member.name])
        work += member.count * own_work
        energy += member.count * own_energy
    assert math.isclose(work, energy, rel_tol=1e-9, abs_tol=1e-9)


def doubled_work_and_energy(member, result):
    if member.stiffness:
        return 0.0, result.force**2 / member.stiffness
    work = along(member, lambda at: load_along(member, at) * result.displacement_at(at * member.length))
    return work, along(
        member, lambda at: result.stress_at(at * member.length) ** 2 * area(member, at) / member.E
    )


def same_in_us_units(structure):
    in_us_units = read_structure(as_us_file(structure)).structure
    assert_alike(solve_structure(in_us_units).as_dict(), solve_structure(structure).as_dict())


def as_us_file(structure):
    units = dict.fromkeys(("diameter", "inner_diameter", "width", "thickness", "misfit"), ("in", INCH))
    units |= {"length": ("ft", 12 * INCH), "area": ("in^2", INCH**2), "E": ("ksi", 1000 * POUND / INCH**2)}
    units |= {"stiffness": ("kip/in", 1000 * POUND / INCH), "distributed": ("lb/ft", POUND / (12 * INCH))}
    units |= {"alpha": ("/degF", 1.8), "temperature_change": ("degF", 1 / 1.8)}
    units |= {"unit_weight": ("lb/ft^3", POUND / (12 * INCH) ** 3)}

    def written(value, unit="in", factor=INCH):
        if isinstance(value, tuple):
            return [written(each, unit, factor) for each in value]
        return f"{value / factor!r} {unit}"

    def wall(support):
        return {"gap": written(support.gap), "side": "+x" if support.side > 0 else "-x"}

    return {
        "member": [
            {"name": member.name, "from": member.start, "to": member.end, "count": member.count}
            | {key: written(value, *unit) for key, unit in units.items() if (value := getattr(member, key))}
            for member in structure.members
        ],
        "support": [
            {"node": each.node} | ({"movement": written(each.movement)} if each.gap is None else wall(each))
            for each in structure.supports
        ],
        "load": [{"node": load.node, "force": written(load.force, "lb", POUND)} for load in structure.loads],
        "rigid_bar": [
            {"nodes": {node: written(at) for node, at in bar.nodes}} for bar in structure.rigid_bars
        ],
    }


def unchanged_by_splitting(structure):
    whole = solve_structure(structure)
    bars = [member for member in structure.members if not member.stiffness]
    pieces = [piece(bar, *stretch) for bar in bars for stretch in ((0, 0.3), (0.3, 1))]
    springs = [member for member in structure.members if member.stiffness]
    split = solve_structure(replace(structure, members=(*pieces, *springs)))
    assert_alike(split.as_dict(), whole.as_dict() | {"members": {}})
    for bar in bars:
        result, first, second = (
            whole.members[bar.name],
            *(split.members[f"{bar.name}@{at}"] for at in (0, 0.3)),
        )
        assert_close("displacement", result.displacement_at(0.3 * bar.length), split.displacements[bar.name])
        assert_close("force", result.force_at(0.3 * bar.length), first.end_force)
        assert_close("force", abs(result.force), max(abs(first.force), abs(second.force)))
        assert_close("stress", abs(result.stress), max(abs(first.stress), abs(second.stress)))


def piece(bar, low, high):
    """The cut is a node named after the bar."""
    sizes = {key: (between(pair, low), between(pair, high)) for key in PAIRED if (pair := getattr(bar, key))}
    ends = {"start": bar.name} if low else {"end": bar.name}
    lengths = {"length": bar.length * (high - low), "misfit": bar.misfit * (high - low)}
    return replace(bar, name=f"{bar.name}@{low}", **ends, **lengths, **sizes)


def unchanged_by_mirroring(structure):
    mirrored = Structure(
        tuple(map(mirrored_member, structure.members)),
        tuple(replace(each, movement=-each.movement, side=-each.side) for each in structure.supports),
        tuple(replace(load, force=-load.force) for load in structure.loads),
        structure.rigid_bars,
    )
    expected = solve_structure(structure).as_dict()
    for table, kind in (("nodes", "displacement"), ("supports", "reaction")):
        for results in expected[table].values():
            results[kind] *= -1
    assert_alike(solve_structure(mirrored).as_dict(), expected)


def mirrored_member(member):
    sizes = {key: pair[::-1] for key in PAIRED if (pair := getattr(member, key))}
    sizes["distributed"] = tuple(-load for load in sizes["distributed"])
    return replace(member, start=member.end, end=member.start, unit_weight=-member.unit_weight, **sizes)


def heat_leaves_no_stress_if_determinate(structure):
    heated = with_members(unloaded(structure), temperature_change=45.0)
    solution = solve_structure(heated)
    for member in heated.members:
        assert solution.members[member.name].force == 0
        assert not solution.members[member.name].stress
        assert_close(
            "elongation", solution.members[member.name].elongation, member.alpha * 45 * (member.length or 0)
        )


def gaps_only_push(structure):
    solution = solve_structure(structure)
    walls = [support for support in structure.supports if support.gap is not None]
    for node in {wall.node for wall in walls}:
        left = {
            each.side: each.gap - each.side * solution.displacements[node]
            for each in walls
            if each.node == node
        }
        assert min(left.values()) > -NOISE["clearance"], "passed through"
        assert_close("clearance", solution.clearances[node], min(left.values()))
        if reaction := solution.reactions[node]:
            pushing_side = 1 if reaction < 0 else -1
            assert pushing_side in left, "pulled"
            assert_close("clearance", left[pushing_side], 0)


# Each law, with the structures of which it is true.
INVARIANTS = {
    equilibrium: structures(),
    compatibility: structures(),
    superposition: structures(gaps=False),
    reciprocity: structures(gaps=False),
    work_equals_strain_energy: structures(),
    same_in_us_units: structures(),
    unchanged_by_splitting: structures(),
    unchanged_by_mirroring: structures(),
    heat_leaves_no_stress_if_determinate: structures(determinate=True),
    gaps_only_push: structures(),
}
