"""Computes the positions of rigid bars and their members on the page, and draws them with their labels."""

import math
from collections import defaultdict
from collections.abc import Set
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise, permutations
from statistics import fmean
from typing import NamedTuple

from probgen.common.errors import InputError, suggestion
from probgen.graphics import symbols
from probgen.graphics.geometry import (
    DIRECTIONS,
    DOWN,
    RIGHT,
    UP,
    Point,
    between,
    moved,
    opposite,
    perpendicular,
    proportional_parts,
    scaled_sizes,
    unit_vector,
)
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import dimension_line
from probgen.models.axial.figures.scene import RIGID_FILL, Scene, breadth, fills
from probgen.models.axial.structure import Member, RigidBar, Structure

_LEAST_SPACING = 15.0
_MEMBER_SPACING = 5.0
_GROUP_SPACING = 22.0
_LONGEST, _SHORTEST, _SPRING = 32.0, 19.0, 20.0

_BAR_HALF_DEPTH = 1.7
OVERHANG = 2.4
_PLATE_HALF_DEPTH = 0.7
_ROW_PITCH = 6.0
_ROOM_FOR_A_BAR = 18.0
_MAX_COPIES = 3


class Position(NamedTuple):
    """Page millimetres along x, and across x in the direction of increasing offset on a bar."""

    along: float
    across: float


@dataclass(frozen=True)
class PlacedMember:
    """A member, with the positions of its ends."""

    member: Member
    start: Position
    end: Position

    @property
    def ends(self) -> tuple[tuple[str, Position, int], tuple[str, Position, int]]:
        """Each end's node and position, and the side of that node (+1 or -1) on which the member lies."""
        side = 1 if self.end.along >= self.start.along else -1
        return (self.member.start, self.start, side), (self.member.end, self.end, -side)


class _Geometry:
    """The positions of all nodes and members, found outwards from the first bar.

    Members are parallel to x where possible. Each member that ends at one of the `fixed_ends` gets its own
    end point, so that several rods can hang from one support node.
    """

    def __init__(
        self, structure: Structure, fixed_ends: Set[str], width: float, depth: float, unplaced: str = ""
    ) -> None:
        bars = _with_nominal_offset(structure.rigid_bars, unplaced)
        self._bar_offsets = _bar_offsets(bars, width)
        self._structure, self._fixed_ends = structure, fixed_ends
        self._arrange(1.0, 1.0)
        places = [*self.places.values(), *(tip for each in self.members for tip in (each.start, each.end))]
        along, across = (max(values) - min(values) or 1 for values in zip(*places, strict=True))
        if along > depth or across > width + 1:
            self._arrange(min(depth / along, 1), min(width / across, 1))

    def _arrange(self, along_scale: float, across_scale: float) -> None:
        members = self._structure.members
        sizes = scaled_sizes([member.length or 0 for member in members], _LONGEST, _SHORTEST)
        remaining = {
            member: (size or _SPRING) * along_scale for member, size in zip(members, sizes, strict=True)
        }
        self._across_scale = across_scale
        self.places: dict[str, Position] = {}
        self.members: list[PlacedMember] = []
        for origin in [
            *(node for on_bar in self._bar_offsets for node in on_bar),
            *(each.start for each in members),
        ]:
            unreached = [each for each in remaining if each.start == origin]
            if origin in self._fixed_ends and unreached:
                self._place_apart(origin)
                self.members += [self._place_member(member, remaining.pop(member)) for member in unreached]
                del self.places[origin]
            elif origin not in self._fixed_ends and origin not in self.places:
                self._place_apart(origin)
            while reached := [
                each for each in remaining if each.start in self.places or each.end in self.places
            ]:
                self.members.append(self._place_member(reached[0], remaining.pop(reached[0])))
        self._separate_coincident()

    def _place_apart(self, node: str) -> None:
        occupied = [place.across for place in self.places.values()] + [
            each.start.across for each in self.members
        ]
        self._place(node, Position(0, max(occupied) + _GROUP_SPACING * self._across_scale if occupied else 0))

    def _place(self, node: str, place: Position) -> None:
        """Positions a node, and the other nodes of every rigid bar that it is on."""
        self.places[node] = place
        for on_bar in (on_bar for on_bar in self._bar_offsets if node in on_bar):
            for other in on_bar:
                if other not in self.places:
                    shift = (on_bar[other] - on_bar[node]) * self._across_scale
                    self._place(other, Position(place.along, place.across + shift))

    def _place_member(self, member: Member, length: float) -> PlacedMember:
        start, end = self.places.get(member.start), self.places.get(member.end)
        if start and end:
            # A node that is on no bar widens into a plate to meet the member.
            if not any(member.end in on_bar for on_bar in self._bar_offsets):
                return PlacedMember(member, start, end._replace(across=start.across))
            if not any(member.start in on_bar for on_bar in self._bar_offsets):
                return PlacedMember(member, start._replace(across=end.across), end)
            return PlacedMember(member, start, end)
        known = self.places[member.start if start else member.end]
        node, far = member.end if start else member.start, known.along + (length if start else -length)
        if node not in self._fixed_ends:
            self._place(node, Position(far, known.across))
        return PlacedMember(member, start or Position(far, known.across), end or Position(far, known.across))

    def _separate_coincident(self) -> None:
        """Moves members apart if they leave the same point on the same side."""
        for end in (0, 1):
            coincident = defaultdict(list)
            for index, placed in enumerate(self.members):
                coincident[placed.ends[end]].append(index)
            for indices in coincident.values():
                for rank, index in enumerate(indices):
                    placed, shift = self.members[index], (rank - (len(indices) - 1) / 2) * _MEMBER_SPACING
                    start, stop = (
                        Position(tip.along, tip.across + shift) for tip in (placed.start, placed.end)
                    )
                    self.members[index] = replace(placed, start=start, end=stop)


def _bar_offsets(bars: tuple[RigidBar, ...], width: float) -> list[dict[str, float]]:
    """For each bar, its nodes' distances from the first, in page millimetres and to scale where readable."""
    offsets = [sorted({offset for _, offset in bar.nodes}) for bar in bars]
    longest = max(each[-1] - each[0] for each in offsets) or 1
    bar_offsets = []
    for bar, steps in zip(bars, offsets, strict=True):
        gaps = [second - first for first, second in pairwise(steps)]
        drawn = proportional_parts(gaps, width * sum(gaps) / longest, _LEAST_SPACING) if gaps else []
        at = dict(zip(steps, accumulate(drawn, initial=0.0), strict=True))
        bar_offsets.append(
            {node: at[offset] for node, offset in sorted(bar.nodes, key=lambda entry: entry[1])}
        )
    return bar_offsets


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


class RigidBarSketch:
    """Draws rigid bars and their members, and records the space occupied on each side of each node."""

    def __init__(self, scene: Scene, fixed_ends: Set[str]) -> None:
        structure = scene.structure
        self.scene, self.sketch = scene, Sketch(scene.labels)
        # Unless a direction is given, the loads are drawn acting downwards.
        usual = UP if sum(load.force for load in structure.loads) < 0 else DOWN
        self.forward = DIRECTIONS[scene.direction] if scene.direction else usual
        self.sideways = RIGHT if self.forward[0] == 0 else DOWN
        width, depth = (84, 50) if self.sideways == RIGHT else (60, 70)
        geometry = _Geometry(structure, fixed_ends, width, depth, str(scene.options.get("unplaced", "")))
        self.places, self.members = geometry.places, geometry.members
        self.on_bars = {node for bar in structure.rigid_bars for node, _ in bar.nodes}
        self.middle = fmean([pick(self.places[node].across for node in self.on_bars) for pick in (min, max)])
        # By node and side: how far from the node things have been drawn.
        self.occupied: dict[tuple[str, int], float] = {}
        # By side: the least distance from a bar to its dimensions, which leaves room for labels.
        self.dimension_offset = {1: 10.0, -1: 10.0}
        self._next_node: dict[tuple[str, int], tuple[str, float]] = {}
        self._fills = fills(scene)
        sizes = scaled_sizes([size for member in structure.members for size in breadth(member)], 2.0, 1.1)
        self._widths = {each.name: sizes[2 * at : 2 * at + 2] for at, each in enumerate(structure.members)}

    def at(self, place: Position, along: float = 0, across: float = 0) -> Point:
        return moved(moved((0, 0), self.forward, place.along + along), self.sideways, place.across + across)

    def direction(self, side: float) -> Point:
        return self.forward if side > 0 else opposite(self.forward)

    def aside(self, side: float) -> Point:
        return self.sideways if side > 0 else opposite(self.sideways)

    def outward(self, place: Position) -> int:
        """The side, across x, that faces away from the middle of the bars."""
        return 1 if place.across >= self.middle - 0.01 else -1

    @property
    def underside(self) -> int:
        """The side of a node that is lower on the page, or further to the right."""
        return 1 if sum(self.forward) > 0 else -1

    def face(self, node: str) -> float:
        """The distance from a node to the surface of the bar or plate that is drawn there."""
        return _BAR_HALF_DEPTH if node in self.on_bars else _PLATE_HALF_DEPTH if node in self.places else 0

    def occupy(self, node: str, side: int, distance: float) -> None:
        self.occupied[node, side] = max(distance, self.occupied.get((node, side), 0))

    def _reach(self, node: str, side: int) -> float:
        """The occupied distance from a node, including further members and room for another bar's labels."""
        reach = self.occupied.get((node, side), self.face(node))
        if (node, side) not in self._next_node:
            return reach
        far, length = self._next_node[node, side]
        return max(reach, length + self._reach(far, side) + (_ROOM_FOR_A_BAR if far in self.on_bars else 0))

    def member(self, placed: PlacedMember, cut_at: str = "") -> None:
        """Draws a member. `cut_at` names the node at whose end it has a break line, if any."""
        member = placed.member
        copies = min(member.count, _MAX_COPIES)
        for copy in range(copies):
            shift = (copy - (copies - 1) / 2) * self._pitch(placed)
            start, end = self.at(placed.start, 0, shift), self.at(placed.end, 0, shift)
            if member.stiffness and cut_at:
                self.sketch.line([start, end])
            elif member.stiffness:
                symbols.spring(self.sketch, start, end, 3.6 if copies == 1 else 2)
            else:
                aside, (first, last) = perpendicular(unit_vector(start, end)), self._widths[member.name]
                corners: list[Point] = []
                for node, tip, half in ((member.start, start, first / 2), (member.end, end, -last / 2)):
                    edge = moved(tip, aside, half), moved(tip, aside, -half)
                    corners += symbols.break_line(*edge) if node == cut_at else edge
                self.sketch.polygon(corners, self._fills[member.name])
        length = abs(placed.end.along - placed.start.along)
        for (node, _, side), (far, _, _) in (placed.ends, placed.ends[::-1]):
            self.occupy(node, side, length)
            if length and not cut_at and far in self.places:
                self._next_node[node, side] = far, length

    def half_width(self, placed: PlacedMember) -> float:
        one = 3.6 if placed.member.stiffness else max(self._widths[placed.member.name])
        return (one + (min(placed.member.count, _MAX_COPIES) - 1) * self._pitch(placed)) / 2

    def _pitch(self, placed: PlacedMember) -> float:
        return max(*self._widths[placed.member.name], 2) + 0.6

    def extent(self, node: str) -> tuple[float, float]:
        """The range across x that is covered by the members at a node."""
        tips = [(placed, tip) for placed in self.members for name, tip, _ in placed.ends if name == node]
        edges = [tip.across + side * self.half_width(placed) for placed, tip in tips for side in (-1, 1)]
        edges.append(self.places[node].across)
        return min(edges), max(edges)

    def bodies(self, nodes: Set[str]) -> None:
        """Draws the rigid bars and plates at these nodes, over the ends of the members."""
        for bar in self.scene.structure.rigid_bars:
            if names := [node for node, _ in bar.nodes if node in nodes]:
                edges = [edge for node in names for edge in self.extent(node)]
                edges += [self.places[node].across + side * OVERHANG for node in names for side in (-1, 1)]
                self._rigid_rectangle(names[0], min(edges), max(edges))
        for node in self.places:
            if node in nodes and node not in self.on_bars:
                low, high = self.extent(node)
                self._rigid_rectangle(node, low - 0.8, high + 0.8)
        for placed in self.members:
            for node, tip, _ in placed.ends:
                if node in self.on_bars and node in nodes:
                    symbols.pin(self.sketch, self.at(tip), 0.7)

    def _rigid_rectangle(self, node: str, low: float, high: float) -> None:
        level, half = Position(self.places[node].along, 0), self.face(node)
        corners = [(-half, low), (-half, high), (half, high), (half, low)]
        self.sketch.polygon([self.at(level, *corner) for corner in corners], RIGID_FILL)

    def force(self, node: str, sense: float, lines: Lines, side: int) -> None:
        """Draws a force on `side` of the node, or on the other if that is occupied, or else offset."""
        side = next((each for each in (side, -side) if (node, each) not in self.occupied), side)
        place = self.places[node]
        low, high = (edge - place.across for edge in self.extent(node))
        shift = 0 if node in self.on_bars else (low + high) / 2
        if (node, side) in self.occupied:
            shift = high + 1.6
            self.sketch.line([self.at(place, side * self.face(node), each) for each in (0, shift)])
        symbols.force(
            self.sketch,
            self.at(place, side * self.face(node), shift),
            self.direction(side),
            sense * side > 0,
            lines,
        )
        self.occupy(node, side, self.face(node) + symbols.FORCE_LENGTH)

    def letter(self, node: str, place: Position, side: int, by_default: bool = True) -> None:
        """Labels a node, trying `side` first."""
        lines = self.sketch.letter_lines(node, by_default and bool(self.scene.options.get("letters", True)))
        face, out = self.face(node), self.outward(place)
        spots = [Spot(self.at(place, side * face), self.direction(side))]
        spots.append(Spot(self.at(place, 0, out * (OVERHANG + 0.2)), self.aside(out)))
        for shift in (0.4, 1.5, 2.8, 4.2):
            for each, across in ((side, out), (side, -out), (-side, out), (-side, -out)):
                corner = moved(self.direction(each), self.aside(across), 1)
                spots.append(Spot(self.at(place, each * face, across * shift), corner))
        self.sketch.write(lines, spots)

    def member_labels(self, placed: PlacedMember) -> None:
        """Puts a member's length on the side towards the middle of the bar, and its note on the other."""
        name, out, clear = placed.member.name, self.outward(placed.start), self.half_width(placed)
        inset = -out * (clear + 2.6)
        feet = [self.at(tip, side * self.face(node), inset) for node, tip, side in placed.ends]
        if length := self.sketch.lines(f"member.{name}.length"):
            for (node, tip, side), foot in zip(placed.ends, feet, strict=True):
                if node in self.places:
                    root = self.at(tip, side * self.face(node))
                    self.sketch.line([root, moved(foot, self.aside(-out), 1.1)], "thin")
            dimension_line(self.sketch, length, feet[0], feet[1], self.aside(-out))
        if along := sum(placed.member.distributed) or placed.member.unit_weight:
            clear += 1.6
            line = [self.at(each, 0, out * (clear - 0.5)) for each in (placed.start, placed.end)]
            for fraction in (0.3, 0.7):
                ends = [
                    between(line[0], line[1], fraction + math.copysign(0.13, along) * step)
                    for step in (-1, 1)
                ]
                symbols.thin_arrow(self.sketch, *ends)
        start, end = self.at(placed.start), self.at(placed.end)
        spots = [
            Spot(moved(between(start, end, fraction), self.aside(out), clear), self.aside(out))
            for fraction in (0.5, 0.4, 0.6, 0.3, 0.7)
        ]
        spots += [
            Spot(self.at(tip, -side * symbols.WALL_DEPTH), self.direction(-side))
            for node, tip, side in placed.ends
            if node not in self.places
        ]
        self.sketch.write(self.sketch.member_lines(name), spots)

    def emptier_side(self, nodes: list[str]) -> int:
        """The side of a bar that has less drawn on it."""
        sides = (self.underside, -self.underside)
        return min(sides, key=lambda side: sum(self._reach(node, side) for node in nodes))

    def bar_dimensions(self, nodes: list[str], side: int) -> None:
        """Dimensions a bar beyond everything else on `side`, with the shorter dimensions nearer to it."""
        across = {node: self.places[node].across for node in nodes}
        spans = [
            (min(pair, key=across.__getitem__), max(pair, key=across.__getitem__), lines)
            for pair in permutations(nodes, 2)
            if across[pair[0]] != across[pair[1]] and (lines := self.sketch.lines("bar.{}.{}".format(*pair)))
        ]
        clear = {node: self._reach(node, side) for node in nodes}
        first_row = max(max(clear.values()) + 3, self.dimension_offset[side])
        rows: list[tuple[float, float, float]] = []
        for first, last, lines in sorted(spans, key=lambda span: across[span[1]] - across[span[0]]):
            under = [row for low, high, row in rows if low < across[last] and across[first] < high]
            row = max(under, default=first_row - _ROW_PITCH) + _ROW_PITCH
            rows.append((across[first], across[last], row))
            for node in (first, last):
                ends = (clear[node] + 0.8, row + 1.1)
                self.sketch.line([self.at(self.places[node], side * end) for end in ends], "thin")
            start, end = (self.at(self.places[node], side * row) for node in (first, last))
            dimension_line(self.sketch, lines, start, end, self.direction(-side))
