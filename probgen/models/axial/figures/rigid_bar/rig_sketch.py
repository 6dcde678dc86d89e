"""Rigid bars and their members on a sketch, with a record of the room that is taken at each node."""

import math
from collections.abc import Set
from itertools import permutations
from statistics import fmean

from probgen.graphics import symbols
from probgen.graphics.dimensions import measure
from probgen.graphics.geometry import (
    DIRECTIONS,
    DOWN,
    RIGHT,
    UP,
    between,
    heading,
    moved,
    opposite,
    square_to,
)
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Point
from probgen.graphics.sketch import Sketch
from probgen.models.axial.figures.materials import RIGID, fills
from probgen.models.axial.figures.rigid_bar.rigging import Place, Rigging, Strand
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import breadth, scaled

_BAR_HALF_DEPTH = 1.7
OVERHANG = 2.4
_PLATE_HALF_DEPTH = 0.7
_ROW_PITCH = 6.0
_ROOM_FOR_A_BAR = 18.0
_MOST_COPIES = 3


class RigSketch:
    """Draws rigid bars and their members, and records the space occupied on each side of each node."""

    def __init__(self, scene: Scene, anchors: Set[str]) -> None:
        structure = scene.structure
        self.scene, self.sketch = scene, Sketch(scene.labels)
        # Unless a direction is given, the loads are drawn acting downwards.
        usual = UP if sum(load.force for load in structure.loads) < 0 else DOWN
        self.forward = DIRECTIONS[scene.direction] if scene.direction else usual
        self.sideways = RIGHT if self.forward[0] == 0 else DOWN
        width, depth = (84, 50) if self.sideways == RIGHT else (60, 70)
        rigging = Rigging(structure, anchors, width, depth, str(scene.options.get("unplaced", "")))
        self.places, self.strands = rigging.places, rigging.strands
        self.on_bars = {node for bar in structure.rigid_bars for node, _ in bar.nodes}
        self.middle = fmean([pick(self.places[node].across for node in self.on_bars) for pick in (min, max)])
        # By node and side: how far from the node things have been drawn.
        self.taken: dict[tuple[str, int], float] = {}
        # By side: the least distance from a bar to its dimensions, which leaves room for labels.
        self.headroom = {1: 10.0, -1: 10.0}
        self._onward: dict[tuple[str, int], tuple[str, float]] = {}
        self._fills = fills(scene)
        sizes = scaled([size for member in structure.members for size in breadth(member)], 2.0, 1.1)
        self._widths = {each.name: sizes[2 * at : 2 * at + 2] for at, each in enumerate(structure.members)}

    def at(self, place: Place, along: float = 0, across: float = 0) -> Point:
        return moved(moved((0, 0), self.forward, place.along + along), self.sideways, place.across + across)

    def way(self, side: float) -> Point:
        return self.forward if side > 0 else opposite(self.forward)

    def aside(self, side: float) -> Point:
        return self.sideways if side > 0 else opposite(self.sideways)

    def outward(self, place: Place) -> int:
        """The side, across x, that faces away from the middle of the bars."""
        return 1 if place.across >= self.middle - 0.01 else -1

    @property
    def underside(self) -> int:
        """The side of a node that is lower on the page, or further to the right."""
        return 1 if sum(self.forward) > 0 else -1

    def face(self, node: str) -> float:
        """The distance from a node to the surface of the bar or plate that is drawn there."""
        return _BAR_HALF_DEPTH if node in self.on_bars else _PLATE_HALF_DEPTH if node in self.places else 0

    def take(self, node: str, side: int, distance: float) -> None:
        self.taken[node, side] = max(distance, self.taken.get((node, side), 0))

    def _reach(self, node: str, side: int) -> float:
        """The occupied distance from a node, including further members and room for another bar's labels."""
        reach = self.taken.get((node, side), self.face(node))
        if (node, side) not in self._onward:
            return reach
        far, length = self._onward[node, side]
        return max(reach, length + self._reach(far, side) + (_ROOM_FOR_A_BAR if far in self.on_bars else 0))

    def member(self, strand: Strand, cut_at: str = "") -> None:
        """Draws a member. `cut_at` names the node at whose end it has a break line, if any."""
        member = strand.member
        copies = min(member.count, _MOST_COPIES)
        for copy in range(copies):
            shift = (copy - (copies - 1) / 2) * self._pitch(strand)
            start, end = self.at(strand.start, 0, shift), self.at(strand.end, 0, shift)
            if member.stiffness and cut_at:
                self.sketch.line([start, end])
            elif member.stiffness:
                symbols.spring(self.sketch, start, end, 3.6 if copies == 1 else 2)
            else:
                aside, (first, last) = square_to(heading(start, end)), self._widths[member.name]
                corners: list[Point] = []
                for node, tip, half in ((member.start, start, first / 2), (member.end, end, -last / 2)):
                    edge = moved(tip, aside, half), moved(tip, aside, -half)
                    corners += symbols.broken_edge(*edge) if node == cut_at else edge
                self.sketch.polygon(corners, self._fills[member.name])
        length = abs(strand.end.along - strand.start.along)
        for (node, _, side), (far, _, _) in (strand.tips, strand.tips[::-1]):
            self.take(node, side, length)
            if length and not cut_at and far in self.places:
                self._onward[node, side] = far, length

    def half_width(self, strand: Strand) -> float:
        one = 3.6 if strand.member.stiffness else max(self._widths[strand.member.name])
        return (one + (min(strand.member.count, _MOST_COPIES) - 1) * self._pitch(strand)) / 2

    def _pitch(self, strand: Strand) -> float:
        return max(*self._widths[strand.member.name], 2) + 0.6

    def extent(self, node: str) -> tuple[float, float]:
        """The range across x that is covered by the members at a node."""
        tips = [(strand, tip) for strand in self.strands for name, tip, _ in strand.tips if name == node]
        edges = [tip.across + side * self.half_width(strand) for strand, tip in tips for side in (-1, 1)]
        edges.append(self.places[node].across)
        return min(edges), max(edges)

    def bodies(self, nodes: Set[str]) -> None:
        """Draws the rigid bars and plates at these nodes, over the ends of the members."""
        for bar in self.scene.structure.rigid_bars:
            if names := [node for node, _ in bar.nodes if node in nodes]:
                edges = [edge for node in names for edge in self.extent(node)]
                edges += [self.places[node].across + side * OVERHANG for node in names for side in (-1, 1)]
                self._slab(names[0], min(edges), max(edges))
        for node in self.places:
            if node in nodes and node not in self.on_bars:
                low, high = self.extent(node)
                self._slab(node, low - 0.8, high + 0.8)
        for strand in self.strands:
            for node, tip, _ in strand.tips:
                if node in self.on_bars and node in nodes:
                    symbols.pin(self.sketch, self.at(tip), 0.7)

    def _slab(self, node: str, low: float, high: float) -> None:
        level, half = Place(self.places[node].along, 0), self.face(node)
        corners = [(-half, low), (-half, high), (half, high), (half, low)]
        self.sketch.polygon([self.at(level, *corner) for corner in corners], RIGID)

    def force(self, node: str, sense: float, lines: Lines, side: int) -> None:
        """Draws a force on `side` of the node, on the other side if that is occupied, or offset if both are."""
        side = next((each for each in (side, -side) if (node, each) not in self.taken), side)
        place = self.places[node]
        low, high = (edge - place.across for edge in self.extent(node))
        shift = 0 if node in self.on_bars else (low + high) / 2
        if (node, side) in self.taken:
            shift = high + 1.6
            self.sketch.line([self.at(place, side * self.face(node), each) for each in (0, shift)])
        symbols.force(
            self.sketch,
            self.at(place, side * self.face(node), shift),
            self.way(side),
            sense * side > 0,
            lines,
        )
        self.take(node, side, self.face(node) + symbols.FORCE_LENGTH)

    def letter(self, node: str, place: Place, side: int, by_default: bool = True) -> None:
        """Labels a node, trying `side` first."""
        lines = self.sketch.letter_lines(node, by_default and bool(self.scene.options.get("letters", True)))
        face, out = self.face(node), self.outward(place)
        spots = [Spot(self.at(place, side * face), self.way(side))]
        spots.append(Spot(self.at(place, 0, out * (OVERHANG + 0.2)), self.aside(out)))
        for shift in (0.4, 1.5, 2.8, 4.2):
            for each, across in ((side, out), (side, -out), (-side, out), (-side, -out)):
                corner = moved(self.way(each), self.aside(across), 1)
                spots.append(Spot(self.at(place, each * face, across * shift), corner))
        self.sketch.write(lines, spots)

    def member_labels(self, strand: Strand) -> None:
        """Puts a member's length on the side that faces the middle of the bar, and its note on the other side."""
        name, out, clear = strand.member.name, self.outward(strand.start), self.half_width(strand)
        inset = -out * (clear + 2.6)
        feet = [self.at(tip, side * self.face(node), inset) for node, tip, side in strand.tips]
        if length := self.sketch.lines(f"member.{name}.length"):
            for (node, tip, side), foot in zip(strand.tips, feet, strict=True):
                if node in self.places:
                    root = self.at(tip, side * self.face(node))
                    self.sketch.line([root, moved(foot, self.aside(-out), 1.1)], "thin")
            measure(self.sketch, length, feet[0], feet[1], self.aside(-out))
        if along := sum(strand.member.distributed) or strand.member.unit_weight:
            clear += 1.6
            line = [self.at(each, 0, out * (clear - 0.5)) for each in (strand.start, strand.end)]
            for share in (0.3, 0.7):
                ends = [
                    between(line[0], line[1], share + math.copysign(0.13, along) * step) for step in (-1, 1)
                ]
                symbols.thin_arrow(self.sketch, *ends)
        start, end = self.at(strand.start), self.at(strand.end)
        spots = [
            Spot(moved(between(start, end, share), self.aside(out), clear), self.aside(out))
            for share in (0.5, 0.4, 0.6, 0.3, 0.7)
        ]
        spots += [
            Spot(self.at(tip, -side * symbols.WALL_DEPTH), self.way(-side))
            for node, tip, side in strand.tips
            if node not in self.places
        ]
        self.sketch.write(self.sketch.member_lines(name), spots)

    def quiet_side(self, nodes: list[str]) -> int:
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
        first_row = max(max(clear.values()) + 3, self.headroom[side])
        rows: list[tuple[float, float, float]] = []
        for first, last, lines in sorted(spans, key=lambda span: across[span[1]] - across[span[0]]):
            under = [row for low, high, row in rows if low < across[last] and across[first] < high]
            row = max(under, default=first_row - _ROW_PITCH) + _ROW_PITCH
            rows.append((across[first], across[last], row))
            for node in (first, last):
                ends = (clear[node] + 0.8, row + 1.1)
                self.sketch.line([self.at(self.places[node], side * end) for end in ends], "thin")
            start, end = (self.at(self.places[node], side * row) for node in (first, last))
            measure(self.sketch, lines, start, end, self.way(-side))
