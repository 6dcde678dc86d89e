"""Hypothesis strategies for trusses that are sure to be held, and their structure files."""

from dataclasses import replace
from itertools import combinations

from hypothesis import strategies as st

from probgen.models.truss.structure import Load, Member, Support, Truss
from tests.models.axial.random_structures import FORCES, MOVEMENTS, sometimes, steps

GRID = [(1.5 * x, 1.0 * y) for x in range(-2, 3) for y in range(4)]
BARS = st.builds(
    lambda **fields: Member("", "", "", **fields),
    E=steps(7, 21, 1e10),
    area=steps(2, 20, 1e-4),
    count=st.integers(1, 2),
    alpha=steps(5, 24, 1e-6),
    temperature_change=sometimes(steps(-8, 8, 10.0)),
    misfit=MOVEMENTS,
)
SPRINGS = st.builds(
    lambda **fields: Member("", "", "", **fields), stiffness=steps(5, 50, 1e6), misfit=MOVEMENTS
)


def _is_triangle(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) != (b[1] - a[1]) * (c[0] - a[0])


@st.composite
def trusses(draw, determinate=False):
    """Each joint is tied to two earlier ones. Unless `determinate`, members and a support may be added."""
    points, links = [(0.0, 0.0), (3.0, draw(st.sampled_from([0.0, 1.0])))], [(0, 1)]
    for _ in range(draw(st.integers(1, 4))):
        ends = draw(st.sampled_from(list(combinations(range(len(points)), 2))))
        places = [it for it in GRID if it not in points and _is_triangle(it, *(points[end] for end in ends))]
        links += [(ends[0], len(points)), (len(points), ends[1])]
        points.append(draw(st.sampled_from(places)))
    holds = {0: "xy", 1: "y"}
    if not determinate:
        links += draw(st.lists(st.sampled_from(list(combinations(range(len(points)), 2))), max_size=3))
        holds |= draw(st.sampled_from([{}, {1: "xy"}, {2: "x"}, {2: "xy"}]))
    names = "ABCDEF"[: len(points)]
    members = tuple(
        replace(draw(st.one_of(BARS, BARS, BARS, SPRINGS)), name=f"M{n}", start=names[a], end=names[b])
        for n, (a, b) in enumerate(links)
    )
    supports = tuple(
        Support(names[at], axes, tuple(draw(MOVEMENTS) * (letter in axes) for letter in "xy"))
        for at, axes in holds.items()
    )
    loads = st.builds(Load, st.sampled_from(names[::-1]), st.tuples(FORCES, FORCES))
    joints = dict(zip(names, points, strict=True))
    return Truss(joints, members, supports, tuple(draw(st.lists(loads, min_size=1, max_size=3))))


# For each kind of value, a unit and its size in SI.
SI = {"length": ("m", 1), "area": ("mm^2", 1e-6), "force": ("kN", 1e3), "stress": ("MPa", 1e6)}
SI |= {"stiffness": ("kN/m", 1e3), "heat": ("degC", 1), "alpha": ("/degC", 1)}
_POUND = 4.4482216152605
US = {"length": ("ft", 0.3048), "area": ("in^2", 0.0254**2), "force": ("lb", _POUND)}
US |= {"stress": ("psi", _POUND / 0.0254**2), "stiffness": ("lb/in", _POUND / 0.0254)}
US |= {"heat": ("degF", 5 / 9), "alpha": ("/degF", 9 / 5)}
_KINDS = {"E": "stress", "yield_stress": "stress", "area": "area", "stiffness": "stiffness"}
_KINDS |= {"alpha": "alpha", "temperature_change": "heat", "misfit": "length"}


def as_file(truss, units=SI):
    def written(value, kind):
        return f"{value / units[kind][1]:.15g} {units[kind][0]}"

    def member(it):
        sizes = {key: written(getattr(it, key), kind) for key, kind in _KINDS.items() if getattr(it, key)}
        return {"name": it.name, "from": it.start, "to": it.end, "count": it.count, **sizes}

    def support(it):
        moves = [written(it.movement[axis], "length") for axis in it.axes]
        return {"node": it.node, "holds": it.holds, "movement": moves if moves[1:] else moves[0]}

    return {
        "model": "truss",
        "stages": list(truss.stages),
        "joints": {name: [written(it, "length") for it in at] for name, at in truss.joints.items()},
        "member": list(map(member, truss.members)),
        "support": list(map(support, truss.supports)),
        "load": [
            {"node": it.node, "x": written(it.force[0], "force"), "y": written(it.force[1], "force")}
            for it in truss.loads
        ],
    }
