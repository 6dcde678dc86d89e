"""Random trains of shafts, as structure files."""

from itertools import pairwise

from hypothesis import strategies as st


def member(name, start, end, diameter=40, length=600, bore=0, modulus=80):
    sizes = {"length": f"{length} mm", "G": f"{modulus} GPa", "diameter": f"{diameter} mm"}
    return {"name": name, "from": start, "to": end, **sizes} | (
        {"inner_diameter": f"{bore} mm"} if bore else {}
    )


def shafts(members, supports, loads, gears=()):
    """`loads` are in N·m by node, and each pair of `gears` is in mm by node."""
    return {
        "model": "torsion",
        "member": members,
        "support": [{"node": node} for node in supports],
        "load": [{"node": node, "torque": f"{torque} N*m"} for node, torque in loads.items()],
        "gears": [{"nodes": {node: f"{radius} mm" for node, radius in pair.items()}} for pair in gears],
    }


def nodes_of(data):
    return list(dict.fromkeys(it[end] for it in data["member"] for end in ("from", "to")))


torques = st.integers(-40, 40).map(lambda steps: 50 * steps)


@st.composite
def trains(draw, with_loops=True):
    """One to three geared shafts, which may be stepped, hollow, composite and held at several nodes."""
    letters, members, rows = iter("ABCDEFGHJKLM"), [], []
    count = draw(st.sampled_from([1, 1, 2, 3]))
    for _ in range(count):
        rows.append([next(letters) for _ in range(draw(st.integers(2, 6 - count)))])
        for start, end in pairwise(rows[-1]):
            diameter, length = draw(st.integers(20, 90)), 50 * draw(st.integers(4, 30))
            bore = draw(st.sampled_from([0, 0, diameter // 2]))
            members.append(
                member(start + end, start, end, diameter, length, bore, draw(st.sampled_from([26, 80])))
            )
            if bore and draw(st.booleans()):
                members.append(member(f"core{start}", start, end, bore, length, modulus=39))
    if with_loops and len(rows[0]) > 2 and draw(st.booleans()):
        members.append(member("sleeve", rows[0][0], rows[0][-1], 120, bore=100))
    gears, free = [], [list(row) for row in rows]
    for pair in pairwise(free):
        places = [row.pop(draw(st.integers(0, len(row) - 1))) for row in pair]
        gears.append({node: 10 * draw(st.integers(3, 15)) for node in places})
    holdable = [node for row in free for node in row]
    supports = draw(st.lists(st.sampled_from(holdable), min_size=1, max_size=4, unique=True))
    loads = draw(
        st.dictionaries(st.sampled_from([node for row in rows for node in row]), torques, min_size=1)
    )
    return shafts(members, supports, loads, gears)
