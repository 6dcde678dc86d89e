"""Recognises members in series and members in parallel, which have their own layouts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from probgen.models.axial.structure import Member, Structure


@dataclass(frozen=True)
class Run:
    """Members in series: the segments of a bar, and any sleeves or collars around them."""

    spine: tuple[Member, ...]
    # A sleeve joins two nodes of the bar. A collar, also listed here, joins one node to its own support.
    wraps: tuple[Member, ...]

    @property
    def nodes(self) -> list[str]:
        return [self.spine[0].start, *(member.end for member in self.spine)]

    @property
    def is_true_to_length(self) -> bool:
        """Whether each sleeve is as long as the segments that it covers, and no collar is longer."""
        for wrap in self.wraps:
            share = (wrap.length or 0) / (
                sum(self.spine[place].length or 0 for place in self.stretch(wrap)) or 1
            )
            is_sleeve = {wrap.start, wrap.end} <= set(self.nodes)
            if share > 1.02 or (is_sleeve and share < 0.98):
                return False
        return True

    def stretch(self, wrap: Member) -> range:
        """The indices of the segments that `wrap` surrounds."""
        nodes = self.nodes
        if wrap.start not in nodes:
            return range(nodes.index(wrap.end) - 1, nodes.index(wrap.end))
        first = nodes.index(wrap.start)
        return range(first, nodes.index(wrap.end) if wrap.end in nodes else first + 1)


@dataclass(frozen=True)
class Fan:
    """Members in parallel. They all meet at `head`, and the other end of each is its base node."""

    head: str
    # +1 if x runs from the base nodes to the common node, and otherwise -1.
    sense: int

    def foot(self, member: Member) -> str:
        return member.start if self.sense > 0 else member.end


def outward(members: Sequence[Member], node: str) -> int:
    """The direction (+1 or -1) along x away from the members at a node; 0 if it has members on both sides."""
    return any(member.end == node for member in members) - any(member.start == node for member in members)


def as_run(structure: Structure) -> Run | None:
    """The structure as members in series, or None if it cannot be drawn that way."""
    if structure.rigid_bars:
        return None
    starts = dict.fromkeys(member.start for member in structure.members)
    paths = [path for node in starts for path in _paths(structure, node, {node}) if path]
    for spine in sorted(paths, key=_fitness_as_spine, reverse=True)[:8]:
        run = Run(spine, tuple(member for member in structure.members if member not in spine))
        if all(_can_wrap(structure, run, wrap) for wrap in run.wraps) and not any(
            set(run.stretch(first)) & set(run.stretch(second)) for first, second in combinations(run.wraps, 2)
        ):
            return run
    return None


def as_fan(structure: Structure) -> Fan | None:
    """The structure as members in parallel, or None if it cannot be drawn that way."""
    members = structure.members
    if structure.rigid_bars or sum(member.count for member in members) < 2:
        return None
    held = {support.node for support in structure.supports}
    loaded = {load.node for load in structure.loads}
    for fan in (Fan(members[0].end, 1), Fan(members[0].start, -1)):
        heads = {member.end if fan.sense > 0 else member.start for member in members}
        feet = {fan.foot(member) for member in members}
        stands = feet <= held and not feet & loaded
        floats = len(feet) == 1 and not held
        if heads == {fan.head} and fan.head not in held and (stands or floats):
            return fan
    return None


def _paths(structure: Structure, node: str, visited: set[str]) -> Iterator[tuple[Member, ...]]:
    onward = [member for member in structure.members if member.start == node and member.end not in visited]
    if not onward:
        yield ()
    for member in onward:
        yield from ((member, *rest) for rest in _paths(structure, member.end, visited | {member.end}))


def _fitness_as_spine(path: tuple[Member, ...]) -> tuple[int, float, float]:
    """A sort key for the main bar: most members, then smallest bores, then greatest length."""
    bores = sum(max(member.inner_diameter or (0, 0)) for member in path)
    return len(path), -bores, sum(member.length or 0 for member in path)


def _can_wrap(structure: Structure, run: Run, wrap: Member) -> bool:
    own = {wrap.start, wrap.end} - set(run.nodes)
    if wrap.stiffness is not None or wrap.count > 1 or len(own) == 2:
        return False
    stretch = run.stretch(wrap)
    if not stretch or stretch.start < 0 or stretch.stop > len(run.spine):
        return False
    side = 1 if wrap.end in own else -1
    supports = [support for support in structure.supports if support.node in own]
    return not own or (
        len(supports) == 1
        and (supports[0].gap is None or supports[0].side == side)
        and not any(load.node in own for load in structure.loads)
        and sum(bool({member.start, member.end} & own) for member in structure.members) == 1
    )
