"""Where the rigid bars of a structure, and the members that hold them, stand on the page."""

from collections import defaultdict
from collections.abc import Set
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from statistics import fmean
from typing import NamedTuple

from probgen.common.errors import InputError, suggestion
from probgen.models.axial.figures.sections import scaled, shares
from probgen.models.axial.structure import Member, RigidBar, Structure

_LEAST_SPACING = 15.0
_SIDE_BY_SIDE = 5.0
_APART = 22.0
_LONGEST, _SHORTEST, _SPRING = 32.0, 19.0, 20.0


class Place(NamedTuple):
    """Page millimetres along x, and across x in the direction of increasing offset on a bar."""

    along: float
    across: float


@dataclass(frozen=True)
class Strand:
    """A member, with the positions of its ends."""

    member: Member
    start: Place
    end: Place

    @property
    def tips(self) -> tuple[tuple[str, Place, int], tuple[str, Place, int]]:
        """Each end's node and place, and the side of that node (+1 or -1) on which the member lies."""
        side = 1 if self.end.along >= self.start.along else -1
        return (self.member.start, self.start, side), (self.member.end, self.end, -side)


class Rigging:
    """The positions of all nodes and members, found outwards from the first bar.

    Members are parallel to x where possible. Each member that ends at one of the `anchors` gets its own end
    point, so that several rods can hang from one support node.
    """

    def __init__(
        self, structure: Structure, anchors: Set[str], width: float, depth: float, unplaced: str = ""
    ) -> None:
        bars = _with_nominal_offset(structure.rigid_bars, unplaced)
        self._spreads = _spreads(bars, width)
        self._structure, self._anchors = structure, anchors
        self._arrange(1.0, 1.0)
        places = [*self.places.values(), *(tip for each in self.strands for tip in (each.start, each.end))]
        along, across = (max(values) - min(values) or 1 for values in zip(*places, strict=True))
        if along > depth or across > width + 1:
            self._arrange(min(depth / along, 1), min(width / across, 1))

    def _arrange(self, along_scale: float, across_scale: float) -> None:
        members = self._structure.members
        sizes = scaled([member.length or 0 for member in members], _LONGEST, _SHORTEST)
        waiting = {
            member: (size or _SPRING) * along_scale for member, size in zip(members, sizes, strict=True)
        }
        self._across_scale = across_scale
        self.places: dict[str, Place] = {}
        self.strands: list[Strand] = []
        for seed in [
            *(node for spread in self._spreads for node in spread),
            *(each.start for each in members),
        ]:
            unreached = [each for each in waiting if each.start == seed]
            if seed in self._anchors and unreached:
                self._place_apart(seed)
                self.strands += [self._strand(member, waiting.pop(member)) for member in unreached]
                del self.places[seed]
            elif seed not in self._anchors and seed not in self.places:
                self._place_apart(seed)
            while reached := [
                each for each in waiting if each.start in self.places or each.end in self.places
            ]:
                self.strands.append(self._strand(reached[0], waiting.pop(reached[0])))
        self._part_twins()

    def _place_apart(self, node: str) -> None:
        taken = [place.across for place in self.places.values()] + [
            each.start.across for each in self.strands
        ]
        self._place(node, Place(0, max(taken) + _APART * self._across_scale if taken else 0))

    def _place(self, node: str, place: Place) -> None:
        """Positions a node, and the other nodes of every rigid bar that it is on."""
        self.places[node] = place
        for spread in (spread for spread in self._spreads if node in spread):
            for other in spread:
                if other not in self.places:
                    shift = (spread[other] - spread[node]) * self._across_scale
                    self._place(other, Place(place.along, place.across + shift))

    def _strand(self, member: Member, length: float) -> Strand:
        start, end = self.places.get(member.start), self.places.get(member.end)
        if start and end:
            # A node that is on no bar widens into a plate to meet the member.
            if not any(member.end in spread for spread in self._spreads):
                return Strand(member, start, end._replace(across=start.across))
            if not any(member.start in spread for spread in self._spreads):
                return Strand(member, start._replace(across=end.across), end)
            return Strand(member, start, end)
        known = self.places[member.start if start else member.end]
        node, far = member.end if start else member.start, known.along + (length if start else -length)
        if node not in self._anchors:
            self._place(node, Place(far, known.across))
        return Strand(member, start or Place(far, known.across), end or Place(far, known.across))

    def _part_twins(self) -> None:
        """Moves members apart if they leave the same point on the same side."""
        for end in (0, 1):
            twins = defaultdict(list)
            for index, strand in enumerate(self.strands):
                twins[strand.tips[end]].append(index)
            for indices in twins.values():
                for rank, index in enumerate(indices):
                    strand, shift = self.strands[index], (rank - (len(indices) - 1) / 2) * _SIDE_BY_SIDE
                    start, stop = (Place(tip.along, tip.across + shift) for tip in (strand.start, strand.end))
                    self.strands[index] = replace(strand, start=start, end=stop)


def _spreads(bars: tuple[RigidBar, ...], width: float) -> list[dict[str, float]]:
    """For each bar, its nodes' distances from the first, in page millimetres and to scale where readable."""
    offsets = [sorted({offset for _, offset in bar.nodes}) for bar in bars]
    longest = max(each[-1] - each[0] for each in offsets) or 1
    spreads = []
    for bar, steps in zip(bars, offsets, strict=True):
        gaps = [second - first for first, second in pairwise(steps)]
        drawn = shares(gaps, width * sum(gaps) / longest, _LEAST_SPACING) if gaps else []
        at = dict(zip(steps, accumulate(drawn, initial=0.0), strict=True))
        spreads.append({node: at[offset] for node, offset in sorted(bar.nodes, key=lambda entry: entry[1])})
    return spreads


def _with_nominal_offset(bars: tuple[RigidBar, ...], node: str) -> tuple[RigidBar, ...]:
    """Moves a node whose position is asked for to midway between its neighbours, so it cannot be measured."""
    known = [name for bar in bars for name, _ in bar.nodes]
    if node and node not in known:
        raise InputError(
            f"the option 'unplaced' names '{node}', which is not a node of a rigid bar. "
            f"{suggestion(node, known)}"
        )

    def moved(bar: RigidBar) -> RigidBar:
        offsets = dict(bar.nodes)
        if node in offsets:
            before = [offset for offset in offsets.values() if offset < offsets[node]]
            after = [offset for offset in offsets.values() if offset > offsets[node]]
            if before and after:
                offsets[node] = fmean([max(before), min(after)])
        return RigidBar(tuple(offsets.items()))

    return tuple(map(moved, bars))
