"""Recognises members in series and members in parallel, which have their own layouts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from probgen.models.axial.structure import Member, Structure


@dataclass(frozen=True)
class Series:
    """Members in series: the segments of a bar, and any sleeves or collars around them."""

    segments: tuple[Member, ...]
    # A sleeve joins two nodes of the bar. A collar, also listed here, joins one node to its own support.
    sleeves: tuple[Member, ...]

    @property
    def nodes(self) -> list[str]:
        return [self.segments[0].start, *(member.end for member in self.segments)]

    @property
    def is_true_to_length(self) -> bool:
        """Whether each sleeve is as long as the segments that it covers, and no collar is longer."""
        for sleeve in self.sleeves:
            fraction = (sleeve.length or 0) / (
                sum(self.segments[place].length or 0 for place in self.covered(sleeve)) or 1
            )
            joins_two_nodes = {sleeve.start, sleeve.end} <= set(self.nodes)
            if fraction > 1.02 or (joins_two_nodes and fraction < 0.98):
                return False
        return True

    def covered(self, sleeve: Member) -> range:
        """The indices of the segments that `sleeve` surrounds."""
        nodes = self.nodes
        if sleeve.start not in nodes:
            return range(nodes.index(sleeve.end) - 1, nodes.index(sleeve.end))
        first = nodes.index(sleeve.start)
        return range(first, nodes.index(sleeve.end) if sleeve.end in nodes else first + 1)


@dataclass(frozen=True)
class Parallel:
    """Members in parallel. They all meet at `common_node`, and the other end of each is its base node."""

    common_node: str
    # +1 if x runs from the base nodes to the common node, and otherwise -1.
    sense: int

    def base_node(self, member: Member) -> str:
        return member.start if self.sense > 0 else member.end


def outward(members: Sequence[Member], node: str) -> int:
    """The direction (+1 or -1) along x away from the members at a node; 0 if it has members on both sides."""
    return any(member.end == node for member in members) - any(member.start == node for member in members)


def as_series(structure: Structure) -> Series | None:
    """The structure as members in series, or None if it cannot be drawn that way."""
    if structure.rigid_bars:
        return None
    starts = dict.fromkeys(member.start for member in structure.members)
    paths = [path for node in starts for path in _paths(structure, node, {node}) if path]
    for segments in sorted(paths, key=_main_bar_preference, reverse=True)[:8]:
        series = Series(segments, tuple(member for member in structure.members if member not in segments))
        if all(_can_be_sleeve(structure, series, sleeve) for sleeve in series.sleeves) and not any(
            set(series.covered(first)) & set(series.covered(second))
            for first, second in combinations(series.sleeves, 2)
        ):
            return series
    return None


def as_parallel(structure: Structure) -> Parallel | None:
    """The structure as members in parallel, or None if it cannot be drawn that way."""
    members = structure.members
    if structure.rigid_bars or sum(member.count for member in members) < 2:
        return None
    supported = {support.node for support in structure.supports}
    loaded = {load.node for load in structure.loads}
    for group in (Parallel(members[0].end, 1), Parallel(members[0].start, -1)):
        other_ends = {member.end if group.sense > 0 else member.start for member in members}
        base_nodes = {group.base_node(member) for member in members}
        is_supported = base_nodes <= supported and not base_nodes & loaded
        is_unsupported = len(base_nodes) == 1 and not supported
        if (
            other_ends == {group.common_node}
            and group.common_node not in supported
            and (is_supported or is_unsupported)
        ):
            return group
    return None


def _paths(structure: Structure, node: str, visited: set[str]) -> Iterator[tuple[Member, ...]]:
    onward = [member for member in structure.members if member.start == node and member.end not in visited]
    if not onward:
        yield ()
    for member in onward:
        yield from ((member, *rest) for rest in _paths(structure, member.end, visited | {member.end}))


def _main_bar_preference(path: tuple[Member, ...]) -> tuple[int, float, float]:
    """A sort key for the main bar: most members, then smallest bores, then greatest length."""
    bores = sum(max(member.inner_diameter or (0, 0)) for member in path)
    return len(path), -bores, sum(member.length or 0 for member in path)


def _can_be_sleeve(structure: Structure, series: Series, sleeve: Member) -> bool:
    own = {sleeve.start, sleeve.end} - set(series.nodes)
    if sleeve.stiffness is not None or sleeve.count > 1 or len(own) == 2:
        return False
    covered = series.covered(sleeve)
    if not covered or covered.start < 0 or covered.stop > len(series.segments):
        return False
    side = 1 if sleeve.end in own else -1
    supports = [support for support in structure.supports if support.node in own]
    return not own or (
        len(supports) == 1
        and (supports[0].gap is None or supports[0].side == side)
        and not any(load.node in own for load in structure.loads)
        and sum(bool({member.start, member.end} & own) for member in structure.members) == 1
    )
