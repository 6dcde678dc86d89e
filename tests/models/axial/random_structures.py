"""Hypothesis strategies for structures that are sure to be held."""

from dataclasses import replace

from hypothesis import strategies as st

from probgen.models.axial.structure import Load, Member, RigidBar, Structure, Support


def steps(low, high, step):
    return st.integers(low, high).map(lambda count: count * step)


def sometimes(strategy, otherwise=0.0):
    return st.just(otherwise) | strategy


def pairs(sizes):
    return sizes.map(lambda size: (size, size)) | st.tuples(sizes, sizes)


FORCES = steps(-90, 90, 1e3)
SIZES = pairs(steps(10, 60, 1e-3))
SECTIONS = st.one_of(
    st.fixed_dictionaries({"area": pairs(steps(1, 30, 1e-4))}),
    st.fixed_dictionaries({"diameter": SIZES}, optional={"inner_diameter": pairs(steps(0, 9, 1e-3))}),
    st.fixed_dictionaries({"width": SIZES, "thickness": SIZES}),
)
BARS = st.builds(
    lambda section, **fields: Member("", "", "", **section, **fields),
    SECTIONS,
    length=steps(2, 30, 0.1),
    E=steps(1, 21, 1e10),
    count=st.integers(1, 3),
    alpha=steps(5, 24, 1e-6),
    temperature_change=sometimes(steps(-8, 8, 10.0)),
    misfit=sometimes(steps(-5, 5, 1e-4)),
    distributed=sometimes(pairs(steps(-30, 30, 1e3)), (0.0, 0.0)),
    unit_weight=sometimes(steps(-9, 9, 1e6)),
)
SPRINGS = st.builds(
    lambda **fields: Member("", "", "", **fields),
    stiffness=steps(1, 50, 1e6),
    misfit=sometimes(steps(-5, 5, 1e-4)),
)
MEMBERS = st.one_of(BARS, BARS, SPRINGS)
MOVEMENTS = sometimes(steps(-5, 5, 1e-4))


@st.composite
def structures(draw, gaps=True, determinate=False):
    """A tree of members from one support; then, unless `determinate`, loops, supports, walls and a bar."""
    nodes = [f"N{index}" for index in range(draw(st.integers(2, 6)))]
    links = [(nodes[draw(st.integers(0, index))], node) for index, node in enumerate(nodes[1:])]
    supports, bars = [Support(nodes[0], draw(MOVEMENTS))], []
    if not determinate:
        links += draw(st.lists(st.permutations(nodes).map(lambda order: order[:2]), max_size=2))
        on_bar = nodes[-draw(st.integers(2, 4)) :] if len(nodes) > 4 and draw(st.booleans()) else []
        if on_bar:
            bars.append(
                RigidBar(tuple(zip(on_bar, draw(st.permutations([-0.7, 0, 0.4, 1.5])), strict=False)))
            )
        # Restraints on more than two nodes of a bar could leave its reactions undefined.
        for node in (node for node in nodes[1:] if node not in on_bar[2:]):
            supports += draw(restraints(node, gaps))
    members = [
        replace(draw(MEMBERS), name=f"M{index}", start=start, end=end)
        for index, (start, end) in enumerate(link[:: draw(st.sampled_from([1, -1]))] for link in links)
    ]
    loads = draw(st.lists(st.builds(Load, st.sampled_from(nodes), FORCES), min_size=1, max_size=3))
    return Structure(tuple(members), tuple(supports), tuple(loads), tuple(bars))


@st.composite
def restraints(draw, node, gaps):
    sides = draw(st.sampled_from([(), (), None, *([(1,), (-1,), (1, -1)] if gaps else [])]))
    if sides is None:
        return [Support(node, draw(MOVEMENTS))]
    return [Support(node, gap=draw(steps(0, 6, 1e-4)), side=side) for side in sides]
