"""Draws shafts from the side, and their free-body diagrams.

The view is turned a little towards the +x end, so that a circle around a shaft is an ellipse whose left half
is the near one. Each torque is drawn twice: as an arrow around the shaft, and as a double arrow along it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from probgen.common.errors import InputError, join_names, suggestion
from probgen.graphics import symbols
from probgen.graphics.geometry import DOWN, LEFT, RIGHT, UP, Box, Point, arc, moved
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Figure, Fill
from probgen.graphics.sketch import Sketch
from probgen.graphics.text import plain
from probgen.models.base import Arrow, Scene
from probgen.models.figure_options import Options, check_options, check_size, listed_keys
from probgen.models.torsion.arrangement import MAX_MEMBERS, SIZES, Span, arrange, with_nominal_sizes
from probgen.models.torsion.solver import solve_shafts
from probgen.models.torsion.structure import Shafts, joined

OPTIONS: Options = {"letters": bool, "motor": bool, "gear_faces": float, "hide": str, "unknown": str}

# The width of an ellipse over its height.
_SLANT = 0.32
_RING_GAP = 3.2
_RING_PITCH = 15.0
_GEAR_HALF_WIDTH = 1.9
_STUB = 30.0
_END_VIEW_RADIUS = 9.0
_FILLS: tuple[Fill, ...] = ("light", "mid", "white")


class _Torque(NamedTuple):
    # The centre of its ring, and the radius of the shaft there.
    at: Point
    radius: float
    sense: float
    lines: Lines
    # Completes the sentence "A torque acts …".
    place: str


def draw(scene: Scene[Shafts], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> Figure:
    """With `arrows` or `nodes`, a free-body diagram."""
    if scene.layout not in ("", "shaft"):
        raise InputError(f"a shaft has no layout '{scene.layout}'. Remove `layout`.")
    if scene.direction not in (None, "right"):
        raise InputError("a shaft is drawn with +x to the right. Remove `direction`.")
    view = SideView(scene, arrows, nodes)
    if scene.options.get("gear_faces"):
        return _gear_faces(view)
    view.draw()
    if not view.is_free_body:
        view.annotate()
    return symbols.finish_figure(view.sketch, " ".join(view.sentences()), RIGHT, not view.is_free_body)


def _body(shafts: Shafts, arrows: Sequence[Arrow], nodes: Sequence[str]) -> set[str]:
    """The nodes of a free body. By default they are those that the cuts part from every support."""
    for node in nodes:
        if node not in shafts.nodes:
            raise InputError(f"nodes: there is no node '{node}'. {suggestion(node, shafts.nodes)}")
    cut, body = {arrow.name for arrow in arrows if arrow.on == "member"}, set(nodes or shafts.nodes)
    if cut and not nodes:
        links = [*((it.start, it.end) for it in shafts.members if it.name not in cut), *shafts.gears]
        for support in set(shafts.supports) - {arrow.name for arrow in arrows if arrow.on == "support"}:
            body -= joined(support, links)
    crossing = {it.name for it in shafts.members if (it.start in body) != (it.end in body)}
    for arrow in arrows:
        if arrow.name not in (crossing if arrow.on == "member" else body):
            raise InputError(
                f"forces: the {arrow.on} '{arrow.name}' is not on the edge of the free body. "
                "List the nodes of that body in `nodes`."
            )
    return body


class SideView:
    def __init__(self, scene: Scene[Shafts], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> None:
        check_size(scene, len(scene.structure.members), MAX_MEMBERS)
        check_options(replace(scene, layout="shaft"), OPTIONS)
        self.scene, self.shafts, self.arrows = scene, scene.structure, arrows
        self.sketch, self.is_free_body = Sketch(scene.labels), bool(arrows or nodes)
        loads = [f"load.{node}" for node in self.shafts.nodes]
        sizes = [f"member.{member.name}.{size}" for member in self.shafts.members for size in SIZES]
        self.hidden = listed_keys(scene, "hide", [*loads, *(f"support.{it}" for it in self.shafts.supports)])
        self.unknown = listed_keys(scene, "unknown", loads + sizes)
        self.layout = arrange(with_nominal_sizes(self.shafts, self.unknown))
        self.at, body = self.layout.at, _body(self.shafts, arrows, nodes)
        self.body = [node for row in self.layout.rows for node in row if node in body]
        self.spans = [span for span in self.layout.spans if span.start in body or span.end in body]
        self.gears = {pair: radius for pair, radius in self.layout.gears.items() if pair[0] in body}
        self.geared = {node for node, _ in self.gears}
        freed = {arrow.name for arrow in arrows if arrow.on == "support"}
        held = (node for node in self.shafts.supports if f"support.{node}" not in self.hidden)
        self.walls = [node for node in held if node in body and node not in freed]
        kinds = {it.name: scene.materials.get(it.name) or it.G for it in self.shafts.members}
        distinct = list(dict.fromkeys(kinds.values()))
        self.fills = {name: _FILLS[distinct.index(kind) % len(_FILLS)] for name, kind in kinds.items()}
        self.torques = [*self._node_torques(), *self._cut_torques()]
        # How far the drawing reaches below the axis at each node.
        self.depths = {node: self._radius(node) for node in self.body}

    def _outer(self, span: Span) -> float:
        return self.layout.radii[span.members[0].name][0]

    def _radius(self, node: str) -> float:
        return max((self._outer(span) for span in self.spans if node in span[:2]), default=2.0)

    def _outward(self, node: str) -> int:
        """+1 at the right end of a shaft, -1 at its left end, and 0 between them."""
        return any(it.end == node for it in self.spans) - any(it.start == node for it in self.spans)

    def _ends(self, span: Span) -> tuple[float, float]:
        left, right = self.at[span.start][0], self.at[span.end][0]
        return (left if span.start in self.body else right - _STUB), (
            right if span.end in self.body else left + _STUB
        )

    def _torques_at(self, node: str) -> Iterator[tuple[float, Lines]]:
        key, load = f"load.{node}", self.shafts.load_at(node)
        reactions = [arrow for arrow in self.arrows if arrow.on == "support" and arrow.name == node]
        yield from ((arrow.sense, [("", arrow.caption)]) for arrow in reactions)
        if f"support.{node}" in self.hidden and not (load or reactions) and self.sketch.lines(key):
            # A hidden support with a label is drawn as the torque that it applies.
            load = solve_shafts(self.shafts).reactions[node]
        if load and key not in self.hidden:
            yield 1 if key in self.unknown else load, self.sketch.lines(key)
        if any(at == node and mate not in self.body for at, mate in self.gears):
            yield 1, self.sketch.lines(f"teeth.{node}")

    def _node_torques(self) -> Iterator[_Torque]:
        for node in self.body:
            outward = self._outward(node)
            # A ring stays on the shaft, where it is seen to pass in front, and clear of a gear or a wall.
            is_taken = node in self.geared or node in self.walls
            first = (-outward or 1) * 8.0 if is_taken else 4.5 * (outward < 0)
            for count, (sense, lines) in enumerate(self._torques_at(node)):
                at = moved(self.at[node], RIGHT, first + count * (outward * _RING_PITCH or -8.0 - first))
                yield _Torque(at, self._radius(node), sense, lines, f"at {node}")

    def _cut_torques(self) -> Iterator[_Torque]:
        for span in self.spans:
            if outward := (span.start in self.body) - (span.end in self.body):
                face = self._ends(span)[outward > 0] + 4.5 * (outward < 0), self.at[span.start][1]
                names = [member.name for member in span.members]
                arrows = [arrow for arrow in self.arrows if arrow.on == "member" and arrow.name in names]
                for count, arrow in enumerate(arrows):
                    at, lines = moved(face, RIGHT, outward * count * _RING_PITCH), [("", arrow.caption)]
                    yield _Torque(
                        at, self._outer(span), outward * arrow.sense, lines, f"on the cut in {arrow.name}"
                    )

    def draw(self) -> None:
        for torque in self.torques:
            self.sketch.line(self._ring(torque, -15, -90), "heavy")
        for span in self.spans:
            self._cylinder(span)
        for (node, _), radius in sorted(self.gears.items(), key=lambda gear: -gear[1]):
            self._gear(node, radius)
        for node in self.walls:
            self._motor(node) if self.scene.options.get("motor") and self._outward(node) else self._wall(node)
        for torque in self.torques:
            self._torque(torque)
        for node in self.body:
            self._letter(node)

    def _cylinder(self, span: Span) -> None:
        sketch, (left, right), y = self.sketch, self._ends(span), self.at[span.start][1]
        # An end that meets a wall or a gear is drawn square, as they are.
        slants = [0 if node in self.walls or node in self.geared else _SLANT for node in span[:2]]
        radius = self._outer(span)
        near = arc((left, y), (slants[0] * radius, radius), 90, 270, 12)
        sketch.polygon([*near, (right, y - radius), (right, y + radius)], self.fills[span.members[0].name])
        radii = [self.layout.radii[member.name] for member in span.members]
        for size in sorted({size for pair in radii for size in pair} - {0, radius}):
            for level in (y - size, y + size):
                sketch.line([(left, level), (right, level)], "hidden")
        if slants[1]:
            self._face(span, (right, y), 1, _SLANT)

    def _face(self, span: Span, centre: Point, scale: float, slant: float) -> None:
        for member in span.members:
            fills: tuple[Fill, Fill] = (self.fills[member.name], "white" if slant == 1 else "dark")
            for radius, fill in zip(self.layout.radii[member.name], fills, strict=True):
                if radius:
                    self.sketch.polygon(
                        arc(centre, (slant * radius * scale, radius * scale), steps=40)[:-1], fill
                    )

    def _gear(self, node: str, radius: float) -> None:
        (x, y), row = self.at[node], [node in row for row in self.layout.rows].index(True)
        left, right = x - _GEAR_HALF_WIDTH, x + _GEAR_HALF_WIDTH
        self.sketch.polygon(Box(left, y - radius, right, y + radius).corners, _FILLS[row % 2])
        for _, level in arc((x, y), (0, radius), -90, 90, round(radius * 1.3))[1:-1]:
            self.sketch.line([(left, level), (right, level)], "thin")
        is_lowest = all(self.at[other][1] <= y for other in self.body)
        self.depths[node] = max(self.depths[node], radius if is_lowest else math.inf)

    def _wall(self, node: str) -> None:
        (x, y), outward, radius = self.at[node], self._outward(node), self._radius(node)
        if outward:
            x += outward * _GEAR_HALF_WIDTH * (node in self.geared)
            symbols.wall(self.sketch, (x, y - radius - 4), (x, y + radius + 4), (outward, 0))
        else:
            for side in (-1, 1):
                symbols.wall(self.sketch, (x - 4, y + side * radius), (x + 4, y + side * radius), (0, side))
        self.depths[node] = max(self.depths[node], radius + 4)

    def _motor(self, node: str) -> None:
        (x, y), outward = self.at[node], self._outward(node)
        back, foot = x + outward * 24, y + 13
        self.sketch.polygon(Box(x + outward * 4, y, back - outward * 4, foot).corners, "dark")
        self.sketch.polygon(Box(x, y - 10.5, back, y + 10.5).corners, "mid")
        for level in range(-7, 8, 2):
            self.sketch.line([(x + outward * 4, y + level), (back - outward * 4, y + level)], "thin")
        symbols.wall(self.sketch, (x + outward, foot), (back, foot), DOWN)
        self.sketch.write(self.sketch.lines("motor"), [Spot(((x + back) / 2, y - 11), UP)])
        self.depths[node] = 10.5

    def _ring(self, torque: _Torque, first: float, last: float) -> list[Point]:
        """A positive torque goes down the near side, and a negative one goes up it."""
        height = torque.radius + _RING_GAP
        return arc(torque.at, (_SLANT * height * 1.15, math.copysign(height, torque.sense)), first, last, 30)

    def _torque(self, torque: _Torque) -> None:
        sketch, way = self.sketch, RIGHT if torque.sense > 0 else LEFT
        symbols.curved_arrow(sketch, self._ring(torque, -90, -250))
        middle = moved(torque.at, UP, torque.radius + _RING_GAP + 2.2)
        sketch.line([moved(middle, way, -4), moved(middle, way, 2.5)], "heavy")
        for reach in (1.8, 4.2):
            symbols.arrowhead(sketch, moved(middle, way, reach), way, 2.2, 1.8)
        above = moved(middle, UP, 0.9)
        sketch.write(torque.lines, [Spot(above, UP)])
        for node in self.body:
            if math.dist(self.at[node], torque.at) < 3:
                self.depths[node] = max(self.depths[node], torque.radius + _RING_GAP)

    def _letter(self, node: str) -> None:
        (x, y), radius, outward = self.at[node], self._radius(node), self._outward(node)
        sides = (-outward, outward) if node in self.walls and outward else (outward or 1, -outward or -1)
        spots = [
            Spot((x + side * shift, y + radius + drop), (side, 1))
            for shift, drop in ((0.6, 0.2), (2.6, 0.2), (0.6, 3), (4.6, 0.2))
            for side in sides
        ]
        self.sketch.write(
            self.sketch.letter_lines(node, bool(self.scene.options.get("letters", True))), spots
        )

    def annotate(self) -> None:
        """Adds the lengths, and the notes on members and gears."""
        sketch = self.sketch
        for span in self.spans:
            self._length(span)
            if len(self.spans) == 1 and span.members[0].inner_diameter and not self.gears:
                self._end_view(span)
                continue
            (left, right), y = self._ends(span), self.at[span.start][1]
            for count, member in enumerate(span.members, 1):
                outer, inner = self.layout.radii[member.name]
                target = left + (right - left) * count / (len(span.members) + 1), y - (outer + inner) / 2
                sketch.note(
                    sketch.member_lines(member.name), target, UP, self._outer(span) + target[1] - y + 2
                )
        for (node, _), radius in self.gears.items():
            x, y = self.at[node]
            side, level = self._outward(node) or 1, 1 if y > 0 else -1
            target = x + side * 0.6, y + level * radius * 0.75
            sketch.note(sketch.lines(f"gears.{node}"), target, (side, 0))

    def _length(self, span: Span) -> None:
        sketch = self.sketch
        if lines := sketch.without_duplicates(
            sketch.lines(*(f"member.{it.name}.length" for it in span.members))
        ):
            row = next(row for row in self.layout.rows if span.start in row)
            level = self.at[span.start][1] + max(map(self._radius, row)) + 8.5
            ends = []
            for node, inward in ((span.start, 1), (span.end, -1)):
                x, y = self.at[node]
                if y + self.depths[node] < level:
                    sketch.line([(x, y + self.depths[node] + 0.8), (x, level + 1.1)], "thin")
                else:
                    x += inward * _GEAR_HALF_WIDTH
                ends.append((x, level))
            symbols.dimension_line(sketch, lines, ends[0], ends[1], DOWN)

    def _end_view(self, span: Span) -> None:
        centre, scale = moved(self.at[span.end], RIGHT, 26), _END_VIEW_RADIUS / self._outer(span)
        self._face(span, centre, scale, 1)
        for count, member in enumerate(span.members):
            radius = scale * sum(self.layout.radii[member.name]) / 2
            target = moved(centre, (0.8, 0.6 if count % 2 else -0.6), radius)
            lines = self.sketch.member_lines(member.name)
            self.sketch.note(lines, target, RIGHT, centre[0] + _END_VIEW_RADIUS + 2 - target[0])

    def sentences(self) -> Iterator[str]:
        """The description for screen readers."""

        def stated(lines: Lines) -> str:
            return f" ({', '.join(plain(words) for _, words in lines)})" if lines else ""

        if self.is_free_body:
            yield f"Free-body diagram of the piece of shaft with {join_names(self.body, 25)}."
        else:
            yield f"{'Parallel shafts' if self.gears else 'A shaft'}, with +x to the right."
            for member in (member for span in self.spans for member in span.members):
                lines = [
                    *self.sketch.lines(f"member.{member.name}.length"),
                    *self.sketch.member_lines(member.name),
                ]
                kind = "hollow" if member.inner_diameter else "solid"
                yield f"A {kind} member{stated(lines)} runs from {member.start} to {member.end}."
            for pair in self.shafts.gears:
                first, second = (node + stated(self.sketch.lines(f"gears.{node}")) for node in pair)
                yield f"A gear at {first} meshes with a gear at {second}."
        for node in self.walls:
            yield f"A motor drives {node}." if self.scene.options.get("motor") else f"{node} is fixed."
        for torque in self.torques:
            axis = "+x" if torque.sense > 0 else "−x"
            yield f"A torque{stated(torque.lines)} acts about {axis} {torque.place}."


def _gear_faces(view: SideView) -> Figure:
    """The free bodies of the first two gears. The option gives the sense of their shafts' torques."""
    if not view.shafts.gears:
        raise InputError("the option 'gear_faces' needs a pair of gears.")
    sketch, (first, second) = view.sketch, view.shafts.gears[0]
    sense = math.copysign(1, float(view.scene.options["gear_faces"]))
    for node, mate, side in ((first, second, -1), (second, first, 1)):
        radius = 4 + 0.6 * view.layout.gears[node, mate]
        centre, teeth = (side * (radius + 9), 0), round(radius * 2)
        tips, roots = (arc(centre, (radius + it, radius + it), steps=4 * teeth)[:-1] for it in (0.6, -0.6))
        sketch.polygon([(tips if at % 4 in (0, 1) else roots)[at] for at in range(4 * teeth)], "light")
        sketch.circle(centre, 1.6, "mid")
        symbols.curved_arrow(sketch, arc(centre, (4.6, 4.6), -90 + sense * 120, -90 - sense * 120, 30))
        contact = side * 7.6, 0
        symbols.force_arrow(sketch, moved(contact, DOWN, side * sense * symbols.FORCE_LENGTH), contact)
        tail = moved(contact, DOWN, side * sense * 7)
        sketch.write(sketch.lines("teeth"), [Spot(moved(tail, LEFT, side * 0.6), (-side, 0))])
        sketch.note(sketch.lines(f"torque.{node}"), moved(centre, UP, 4.6), UP, radius - 2)
        sketch.write(
            sketch.letter_lines(node, True), [Spot(moved(centre, RIGHT, side * (radius + 1)), (side, 0))]
        )
    return sketch.finish(
        f"Free-body diagrams of the gears {first} and {second}, seen from the +x end. Equal and opposite"
        " forces act on their teeth. On each gear, the torque of its shaft balances that force."
    )
