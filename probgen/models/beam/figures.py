"""Draws a beam with its supports and loads, and its free-body diagrams."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise

from probgen.common.errors import InputError, suggestion
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Box, arc, proportional_parts
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.graphics.text import plain
from probgen.models.base import Arrow, Scene
from probgen.models.beam.structure import Beam, Segment, Support
from probgen.models.diagram_plots import Header
from probgen.models.figure_options import Options, check_options, check_size, listed_keys

OPTIONS: Options = {"letters": bool, "centroid": bool, "hide": str, "unknown": str}
MAX_SEGMENTS = 8

_WIDTH, _LEAST_WIDTH = 108.0, 15.0
_WIDTH_BESIDE_SECTION = 70.0
# Half of the beam's depth.
_HALF = 1.4
_LOAD_HEIGHT = 6.0
_REACTION_LENGTH = 8.0
_COUPLE_RADIUS = 4.6
_SUPPORT_SIZE = 4.4
_WALL_HALF_HEIGHT = 6.5
_SUPPORT_WORDS = {"pin": "a pin", "roller": "a roller", "fixed": "a fixed support", "spring": "a spring"}


def draw(scene: Scene[Beam], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> Figure:
    """With `arrows` or `nodes`, a free-body diagram."""
    view = BeamView(scene, arrows, nodes)
    view.draw()
    view.dimensions()
    if not (arrows or nodes):
        view.notes()
    return symbols.finish_figure(view.sketch, " ".join(view.sentences), RIGHT, not (arrows or nodes))


def _stated(lines: Lines) -> str:
    return f" of {' to '.join(plain(words) for _, words in lines)}" if lines else ""


class BeamView:
    """The beam lies along y = 0, from x = 0."""

    def __init__(self, scene: Scene[Beam], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> None:
        if scene.layout not in ("", "beam"):
            raise InputError(f"a beam has no layout '{scene.layout}'. Remove `layout`.")
        if scene.direction not in (None, "right"):
            raise InputError("a beam is drawn with +x to the right. Remove `direction`.")
        beam = scene.structure
        check_size(scene, len(beam.segments), MAX_SEGMENTS)
        check_options(replace(scene, layout="beam"), OPTIONS)
        self.scene, self.beam, self.arrows, self.sketch = scene, beam, arrows, Sketch(scene.labels)
        loads = [f"load.{node}{kind}" for node in beam.positions for kind in ("", ".moment")]
        spread = [f"member.{name}.distributed" for name in beam.members]
        self.hidden = listed_keys(
            scene, "hide", [*loads, *spread, *(f"support.{it.node}" for it in beam.supports)]
        )
        self.unknown = listed_keys(scene, "unknown", loads)
        width = _WIDTH_BESIDE_SECTION if beam.section and not (arrows or nodes) else _WIDTH
        widths = proportional_parts([segment.length for segment in beam.segments], width, _LEAST_WIDTH)
        self.x = dict(zip(beam.positions, accumulate(widths, initial=0.0), strict=True))
        self.body = self._body(nodes)
        self.segments = [it for it in beam.segments if it.start in self.body or it.end in self.body]
        # How far the drawing reaches below the axis at each node.
        self.depths = dict.fromkeys(self.body, _HALF)
        self._heaviest = max(abs(load) for segment in beam.segments for load in segment.loads)
        title = "Free-body diagram of a beam" if arrows or nodes else "A level beam"
        self.sentences = [f"{title}, with the points {', '.join(self.body)} from left to right."]

    def _body(self, nodes: Sequence[str]) -> list[str]:
        """The nodes from the first of `nodes` to the last."""
        every = list(self.x)
        for node in nodes:
            if node not in every:
                raise InputError(f"nodes: there is no node '{node}'. {suggestion(node, every)}")
        places = [every.index(node) for node in nodes or every]
        body = every[min(places) : max(places) + 1]
        cut = {it.member for it in self.beam.segments if (it.start in body) != (it.end in body)}
        for arrow in self.arrows:
            if arrow.name not in (cut if arrow.on == "member" else body):
                raise InputError(
                    f"forces: the {arrow.on} '{arrow.name}' is not on the edge of the free body. "
                    "List the nodes of that body in `nodes`."
                )
            if arrow.on == "member" and not arrow.result:
                raise InputError('forces: say what the arrow on a cut is, with result = "shear" or "moment".')
        return body

    def _ends(self, segment: Segment) -> tuple[float, float]:
        """A segment that leaves the free body is cut part of the way along."""
        left, right = self.x[segment.start], self.x[segment.end]
        kept = 0.7 * (right - left)
        return (left if segment.start in self.body else right - kept), (
            right if segment.end in self.body else left + kept
        )

    def _outward(self, node: str) -> int:
        """+1 at the right end of the beam, -1 at its left end, and 0 between them."""
        return (node == self.beam.segments[-1].end) - (node == self.beam.segments[0].start)

    def draw(self) -> None:
        sketch = self.sketch
        left, right = self._ends(self.segments[0])[0], self._ends(self.segments[-1])[1]
        sketch.polygon(Box(left, -_HALF, right, _HALF).corners, "mid")
        freed = {arrow.name for arrow in self.arrows if arrow.on == "support"}
        for support in self.beam.supports:
            if support.node in set(self.body) - freed and f"support.{support.node}" not in self.hidden:
                self._support(support)
        for run in self._load_runs():
            self._distributed(run)
        for node in self.body:
            self._loads_at(node)
        for arrow in self.arrows:
            self._reaction(arrow) if arrow.on == "support" else self._cut(arrow)
        for node in self.body:
            if node in self.beam.hinges:
                symbols.pin(sketch, (self.x[node], 0), _HALF + 0.1)
                self.sentences.append(f"There is a hinge at {node}.")
            self._letter(node)

    def header(self) -> Header:
        self.draw()
        return Header(self.sketch, list(self.x.values()), list(self.depths.values()))

    def _support(self, support: Support) -> None:
        sketch, node = self.sketch, support.node
        x, outward, foot = self.x[node], self._outward(node), _HALF + _SUPPORT_SIZE
        if support.kind == "fixed" and outward:
            symbols.wall(sketch, (x, -_WALL_HALF_HEIGHT), (x, _WALL_HALF_HEIGHT), (outward, 0))
            foot = _WALL_HALF_HEIGHT - symbols.WALL_DEPTH
        elif support.kind == "fixed":
            foot = _HALF
            for side in (-1, 1):
                symbols.wall(sketch, (x - 3, side * _HALF), (x + 3, side * _HALF), (0, side))
        elif support.kind == "spring":
            foot = _HALF + 8
            symbols.spring(sketch, (x, _HALF), (x, foot))
            symbols.wall(sketch, (x - 4, foot), (x + 4, foot), DOWN)
        else:
            (symbols.hinge if support.kind == "pin" else symbols.roller)(
                sketch, (x, _HALF), DOWN, _SUPPORT_SIZE
            )
        self.depths[node] = foot + symbols.WALL_DEPTH
        lines = sketch.lines(f"support.{node}.stiffness", f"support.{node}.movement")
        sketch.write(lines, [Spot((x + side * 4.6, foot + 0.6), (side, 0)) for side in (1, -1)])
        notes = "".join(f", with {plain(words)}" for _, words in lines)
        self.sentences.append(f"There is {_SUPPORT_WORDS[support.kind]} at {node}{notes}.")

    def _loads_at(self, node: str) -> None:
        load, x, sketch = self.beam.load_at(node), self.x[node], self.sketch
        if load.force and (key := f"load.{node}") not in self.hidden:
            is_up, lines = load.force > 0 and key not in self.unknown, sketch.lines(key)
            is_loaded = any(any(it.loads) for it in self.segments if node in (it.start, it.end))
            length = _LOAD_HEIGHT + 6 if is_loaded or load.moment else 9
            symbols.force(sketch, (x, -_HALF), UP, is_up, lines, length, label_beyond=True)
            self.sentences.append(f"A force{_stated(lines)} acts {'up' if is_up else 'down'} at {node}.")
        if load.moment and (key := f"load.{node}.moment") not in self.hidden:
            sense = 1 if key in self.unknown else load.moment
            self._couple(x, sense, self._outward(node) or -1, sketch.lines(key), f"at {node}")
            symbols.joint(sketch, (x, 0))

    def _couple(
        self, x: float, sense: float, side: int, lines: Lines, place: str, radius: float = _COUPLE_RADIUS
    ) -> None:
        """An arc on one side of x. A positive `sense` is anticlockwise."""
        middle, half = (0 if side > 0 else 180), math.copysign(80, sense)
        symbols.curved_arrow(self.sketch, arc((x, 0), (radius, radius), middle + half, middle - half, 20))
        above = (x + side * radius / 2, -radius - 0.6)
        spots = [
            Spot((x + side * (radius + 0.4), 0), (side, 0)),
            Spot(above, UP),
            Spot(above, (side, -1)),
            Spot((x + side * (radius - 0.4), _HALF + 0.8), (side, 1)),
            Spot((x + side * radius / 2, radius + 0.6), (side, 1)),
            Spot((x + side * radius / 2, -_HALF - _LOAD_HEIGHT), UP),
        ]
        self.sketch.write(lines, spots, Spot(above, UP))
        turn = "An anticlockwise" if sense > 0 else "A clockwise"
        self.sentences.append(f"{turn} couple{_stated(lines)} acts {place}.")

    def _reaction(self, arrow: Arrow) -> None:
        node, lines = arrow.name, [("", arrow.caption)]
        x, outward = self.x[node], self._outward(node)
        if arrow.result == "moment":
            radius = _COUPLE_RADIUS + 2.6 * bool(self.beam.load_at(node).moment and outward)
            self._couple(x, arrow.sense, outward or 1, lines, f"at {node}", radius)
            return
        far = _HALF + _REACTION_LENGTH
        symbols.force_arrow(self.sketch, *[(x, far), (x, _HALF)][:: arrow.sense])
        sides = (outward or 1, -outward or -1)
        self.sketch.write(
            lines, [Spot((x + side * 0.7, far - drop), (side, 0)) for drop in (1, 0) for side in sides]
        )
        self.depths[node] = far
        self.sentences.append(
            f"A force{_stated(lines)} acts {'up' if arrow.sense > 0 else 'down'} at {node}."
        )

    def _cut(self, arrow: Arrow) -> None:
        lines = [("", arrow.caption)]
        for segment in (it for it in self.segments if it.member == arrow.name):
            if outward := (segment.start in self.body) - (segment.end in self.body):
                x = self._ends(segment)[outward > 0] + outward * 2
                if arrow.result.endswith("moment"):
                    self._couple(x + outward, outward * arrow.sense, outward, lines, "on the cut")
                    continue
                down = outward * arrow.sense
                symbols.force_arrow(self.sketch, (x, -4.5 * down), (x, 6 * down))
                self.sketch.write(lines, [Spot((x, 6), DOWN), Spot((x, -6), UP)])
                self.sentences.append(
                    f"A force{_stated(lines)} acts {'down' if down > 0 else 'up'} on the cut."
                )

    def _load_runs(self) -> Iterator[list[Segment]]:
        """The segments that one outline covers: those of a member, or neighbours with one uniform load."""

        def owner(segment: Segment) -> object:
            key = f"member.{segment.member}.distributed"
            if key in self.hidden or not any(segment.loads):
                return None
            first, last = segment.loads
            return (first, self.scene.labels.get(key)) if first == last else segment.member

        return (list(run) for key, run in groupby(self.segments, owner) if key)

    def _distributed(self, run: list[Segment]) -> None:
        sketch, scale = self.sketch, _LOAD_HEIGHT / self._heaviest
        if run[0].loads[0] == run[0].loads[1]:
            # A light uniform load still needs room for its arrowheads.
            scale = max(scale, 3.4 / abs(run[0].loads[0]))
        # Each point is an x, and the height of the load there with its sign.
        points: list[tuple[float, float]] = []
        for segment in run:
            (left, right), (first, last) = self._ends(segment), segment.loads
            start, width = self.x[segment.start], self.x[segment.end] - self.x[segment.start]
            count = max(2, round((right - left) / 5.5))
            for x in (left + (right - left) * step / count for step in range(bool(points), count + 1)):
                points.append((x, scale * (first + (last - first) * (x - start) / width)))
        tops = [(x, -_HALF - abs(height)) for x, height in points]
        sketch.line(tops)
        for (x, height), top in zip(points, tops, strict=True):
            if abs(height) > 2:
                symbols.thin_arrow(sketch, *[top, (x, -_HALF)][:: 1 if height < 0 else -1])
            elif height:
                sketch.line([top, (x, -_HALF)], "thin")
        keys = list(dict.fromkeys(f"member.{segment.member}.distributed" for segment in run))
        stated = sketch.without_duplicates(sketch.lines(*keys))
        # The label goes over the widest segment first, where no force stands.
        highest = min(y for _, y in tops)
        middles = [sum(self._ends(it)) / 2 for it in sorted(run, key=lambda it: -it.length)]
        places = [(shift, lift) for lift in (0, 2.2) for shift in (0, -3, 3)]
        sketch.write(
            stated, [Spot((x + shift, highest - lift), UP) for shift, lift in places for x in middles]
        )
        ends = ("start", "end")[:: -1 if run[0].member in self.beam.reversed_members else 1]
        for end, (x, y), inward in zip(ends, (tops[0], tops[-1]), (1, -1), strict=True):
            if y < -_HALF and (lines := sketch.lines(f"{keys[0]}.{end}")):
                spots = [
                    Spot((x, y), UP),
                    *(Spot((x + side * 0.4, y), (side, -1)) for side in (inward, -inward)),
                ]
                spots += [Spot((x + inward * 0.4, highest - lift), (inward, -1)) for lift in (0, 1.5)]
                sketch.write(lines, spots)
                stated = [*stated, *lines]
        first, last = points[0][1], points[-1][1]
        ways = " then ".join(dict.fromkeys("up" if it > 0 else "down" for it in (first, last) if it))
        change = "uniform" if first == last else "growing" if abs(last) > abs(first) else "falling"
        shape = change if first * last or first == last else f"triangular, {change}"
        self.sentences.append(
            f"A {shape} load{_stated(stated)} acts {ways} from {run[0].start} to {run[-1].end}."
        )

    def _letter(self, node: str) -> None:
        x, outward = self.x[node], self._outward(node)
        sides = (-outward or 1, outward or -1)
        spots = [Spot((x + outward * 0.6, 0), LEFT if outward < 0 else RIGHT)] * abs(outward)
        spots += [
            Spot((x + side * shift, _HALF + drop), (side, 1))
            for shift, drop in ((0.3, 0.1), (1.1, 0.1), (2.6, 0), (4.8, 0.1), (0.3, 3.6))
            for side in sides
        ]
        self.sketch.write(
            self.sketch.letter_lines(node, bool(self.scene.options.get("letters", True))), spots
        )

    def dimensions(self) -> None:
        level = max(*self.depths.values(), 6.0) + 4.4
        for left, right in pairwise(self.body):
            if lines := self.sketch.lines(f"x.{left}.{right}"):
                for node in (left, right):
                    self.sketch.line(
                        [(self.x[node], self.depths[node] + 0.8), (self.x[node], level + 1.1)], "thin"
                    )
                symbols.dimension_line(
                    self.sketch, lines, (self.x[left], level), (self.x[right], level), DOWN
                )
                self.sentences.append(f"{left} to {right} is {plain(lines[0][1])}.")

    def notes(self) -> None:
        """The name, material, E and I of each member, if the scene has labels for them."""
        for name, spans in self.beam.members.items():
            lines = self.sketch.member_lines(name, ("distributed", "distributed.start", "distributed.end"))
            widest = max((self.beam.segments[index] for index in spans), key=lambda it: it.length)
            self.sketch.note(lines, (sum(self._ends(widest)) / 2, 0), UP, _LOAD_HEIGHT + 7)
            if lines:
                self.sentences.append(f"Member {name}: {', '.join(plain(words) for _, words in lines)}.")
