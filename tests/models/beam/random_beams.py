"""Beams for tests, as the data of structure files. Positions are in m, and forces in kN."""

from itertools import pairwise

from hypothesis import strategies as st

NAMES = "ABCDEFG"


def beam(nodes, supports, loads=(), spread=None, hinges=(), rigidity=("200 GPa", "50e6 mm^4")):
    """One member for each pair of neighbours. `spread` gives their distributed loads by name."""
    names = list(nodes)
    members = []
    for start, end in pairwise(names):
        member = {"name": start + end, "from": start, "to": end, **dict(zip("EI", rigidity, strict=False))}
        if pair := (spread or {}).get(start + end):
            member["distributed"] = [f"{size} kN/m" for size in pair]
        members.append(member)
    return {
        "model": "beam",
        "nodes": {name: f"{x} m" for name, x in nodes.items()},
        "hinges": list(hinges),
        "member": members,
        "support": [
            {"node": node, **({"kind": it} if isinstance(it, str) else it)} for node, it in supports.items()
        ],
        "load": [
            {"node": node, key: f"{size} {'kN' if key == 'force' else 'kN*m'}"} for node, key, size in loads
        ],
    }


def _is_held(names, supports, hinges):
    """Each rigid length needs two restraints. One that is held gives its neighbour one at the hinge."""
    cuts = [0, *sorted(map(names.index, hinges)), len(names) - 1]
    lengths = [names[first : last + 1] for first, last in pairwise(cuts)]
    still = set(supports)
    for _ in lengths:
        for nodes in lengths:
            if len(still.intersection(nodes)) > 1 or any(
                supports.get(it, {}).get("kind") == "fixed" for it in nodes
            ):
                still.update(nodes)
    return still >= set(names)


@st.composite
def loadings(draw, data):
    """The same beam with other loads."""
    sizes = st.integers(-40, 40)
    members = [
        it
        | {
            "distributed": [
                f"{size} kN/m" for size in draw(st.sampled_from([(0, 0), (a, a), (0, a), (a, b)]))
            ]
        }
        for it in data["member"]
        for a, b in [(draw(sizes), draw(sizes))]
    ]
    nodes = list(data["nodes"])
    loads = [
        {"node": it, "force": f"{draw(sizes)} kN"}
        for it in draw(st.lists(st.sampled_from(nodes), max_size=3))
    ]
    turned = st.lists(st.sampled_from([it for it in nodes if it not in data["hinges"]]), max_size=2)
    loads += [{"node": it, "moment": f"{draw(sizes)} kN*m"} for it in draw(turned)]
    return data | {"member": members, "load": loads}


@st.composite
def beams(draw, moving=True):
    lengths = draw(st.lists(st.integers(2, 16), min_size=1, max_size=5))
    names = list(NAMES[: len(lengths) + 1])
    hinges = [it for it in names[1:-1] if draw(st.integers(0, 4)) == 4]
    supports = {}
    for node in draw(st.permutations(names)):
        if _is_held(names, supports, hinges) and draw(st.integers(0, 2)) < 2:
            break
        kind = draw(st.sampled_from(["pin", "roller", "spring", *["fixed"] * (node not in hinges)]))
        supports[node] = {"kind": kind}
        if kind == "spring":
            supports[node]["stiffness"] = f"{draw(st.integers(1, 50))} kN/mm"
        if moving and draw(st.integers(0, 3)) == 3:
            supports[node]["movement"] = f"{draw(st.integers(-9, 9))} mm"
    data = beam({name: sum(lengths[:at]) / 4 for at, name in enumerate(names)}, supports, hinges=hinges)
    for member in data["member"]:
        member["I"] = f"{draw(st.sampled_from([50, 80, 200]))}e6 mm^4"
    return draw(loadings(data))
