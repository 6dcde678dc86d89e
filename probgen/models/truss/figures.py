"""Draws a truss to scale, and its free-body diagrams."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations

from probgen.common.errors import InputError, join_names, suggestion
from probgen.graphics import symbols
from probgen.graphics.geometry import (
    DOWN,
    LEFT,
    RIGHT,
    UP,
    Box,
    Point,
    arc,
    between,
    moved,
    opposite,
    perpendicular,
    unit_vector,
)
from probgen.graphics.placement import MAX_HEIGHT, PREFERRED_WIDTH, Lines, Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch, text_size
from probgen.graphics.text import caption, plain
from probgen.models.base import Arrow, Scene
from probgen.models.figure_options import Options, check_free_body, check_options, check_size, listed_keys
from probgen.models.truss.solver import solve_truss
from probgen.models.truss.structure import AXES, Member, Support, Truss

MAX_MEMBERS = 25
OPTIONS: Options = {
    **dict.fromkeys(("letters", "displaced"), bool),
    **dict.fromkeys(("hide", "unknown", "released", "unit_load"), str),
}

# In millimetres on the page. A truss grows up to the largest size if its shortest member needs that.
_USUAL_SIZE, _LARGEST_SIZE = (96.0, 38.0), (112.0, 58.0)
_SHORTEST_MEMBER = 20.0
_BAR_WIDTH = 1.3
_PIN_RADIUS = 1.0
_SUPPORT_SIZE = 4.6
_STUB = 12.0
_ARC_RADIUS = 8.0
_LARGEST_DISPLACEMENT = 7.0
# Where +x and +y point on the page.
_POSITIVE = (RIGHT, UP)


def draw(scene: Scene[Truss], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> Figure:
    """With `arrows` or `nodes`, a free-body diagram."""
    check_size(scene, len(scene.structure.members), MAX_MEMBERS)
    if scene.layout not in ("", "truss"):
        raise InputError(f"a truss has no layout '{scene.layout}'. Remove `layout`.")
    if scene.direction:
        raise InputError("a truss is drawn with x to the right and y up. Remove `direction`.")
    check_options(Scene(scene.structure, "truss", options=scene.options), OPTIONS)
    body = _body(scene.structure, arrows, nodes)
    # The labels keep their size, so only drawing shows how much room they leave.
    for zoom in (1, 0.85, 0.7):
        figure = _Drawing(scene, arrows, body, zoom).figure(bool(arrows or nodes))
        if figure.width <= PREFERRED_WIDTH and figure.height <= MAX_HEIGHT:
            break
    return figure


def _body(truss: Truss, arrows: Sequence[Arrow], nodes: Sequence[str]) -> list[str]:
    """The joints of a free body. By default they are those that the cuts part from every support left."""
    for node in nodes:
        if node not in truss.joints:
            raise InputError(f"nodes: there is no joint '{node}'. {suggestion(node, truss.joints)}")
    cut = {arrow.name for arrow in arrows if arrow.on == "member"}
    if cut and not nodes:
        grounded = {it.node for it in truss.supports} - {it.name for it in arrows if it.on == "support"}
        for _ in truss.joints:
            grounded |= {
                it.other_end(at) for at in grounded for it in truss.members_at(at) if it.name not in cut
            }
        nodes = [joint for joint in truss.joints if joint not in grounded]
    body = list(dict.fromkeys(nodes if cut else nodes or truss.joints))
    check_free_body(arrows, body, {it.name: (it.start, it.end) for it in truss.members}, "joints")
    return body


def _angle(first: Point, second: Point) -> float:
    """Between two unit vectors, in degrees."""
    return math.degrees(math.acos(max(-1.0, min(1.0, first[0] * second[0] + first[1] * second[1]))))


def _side(direction: Point) -> Point:
    """The nearest of the eight sides on which a label can stand."""
    x, y = (0 if abs(part) < 0.38 else math.copysign(1, part) for part in direction)
    return x, y


class _Drawing:
    def __init__(self, scene: Scene[Truss], arrows: Sequence[Arrow], body: list[str], zoom: float) -> None:
        self.scene, self.truss, self.arrows, self.body = scene, scene.structure, arrows, body
        self.sketch = Sketch(scene.labels)
        truss = self.truss
        self.whole = [it for it in truss.members if it.start in body and it.end in body]
        corners = Box.around(truss.joints.values())
        sizes = (corners.right - corners.left, corners.bottom - corners.top)
        usual, largest = (
            min(room / size for room, size in zip(page, sizes, strict=True) if size)
            for page in (_USUAL_SIZE, _LARGEST_SIZE)
        )
        scale = zoom * min(largest, max(usual, _SHORTEST_MEMBER / min(map(truss.length, truss.members))))
        self.at = {
            name: ((x - corners.left) * scale, (corners.top - y) * scale)
            for name, (x, y) in truss.joints.items()
        }
        self.centre = Box.around(self.at[joint] for joint in body).centre
        # For each joint, the directions that are taken by a member, and by a symbol with its length.
        self.taken = {
            it: [self._towards(it, bar.other_end(it)) for bar in truss.members_at(it)] for it in body
        }
        self.reach: dict[tuple[str, Point], float] = {}
        components = [f"{joint}.{letter}" for joint in truss.joints for letter in AXES]
        loads = [f"load.{each}" for each in components]
        self.hidden, self.unknown = (listed_keys(scene, option, loads) for option in ("hide", "unknown"))
        parts = [*(f"member.{it.name}" for it in truss.members), *(f"support.{it}" for it in components)]
        self.released = listed_keys(scene, "released", parts)
        self.unit_loads = listed_keys(
            scene, "unit_load", [sign + it for it in components for sign in ("", "-")]
        )

    def figure(self, is_free_body: bool) -> Figure:
        is_displaced = bool(self.scene.options.get("displaced"))
        is_problem = not (is_free_body or is_displaced or self.unit_loads or self.released)
        cut_free = {arrow.name for arrow in self.arrows if arrow.on == "support"}
        supports = [it for it in self.truss.supports if it.node in self.body]
        for support in supports:
            if not is_free_body:
                self._support(support)
        if is_displaced:
            self._displaced()
        else:
            self._members()
            self._angles()
            self._loads()
        for support in supports if is_free_body else ():
            self._reactions(support, support.node in cut_free)
        for joint in self.body:
            symbols.pin(self.sketch, self.at[joint], _PIN_RADIUS)
            self._letter(joint)
        if is_problem:
            for member in self.whole:
                self._note(member)
        if is_problem or (is_free_body and len(self.body) == len(self.truss.joints)):
            self._dimensions()
        return symbols.finish_figure(self.sketch, self._description(is_free_body), RIGHT, is_problem)

    def _towards(self, start: str, end: str) -> Point:
        return unit_vector(self.at[start], self.at[end])

    def _room(self, joint: str, direction: Point) -> float:
        """The angle between this direction and the nearest thing at the joint."""
        return min(_angle(direction, other) for other in self.taken[joint])

    def _bar(self, start: Point, end: Point) -> None:
        aside = perpendicular(unit_vector(start, end))
        corners = ((start, 1), (end, 1), (end, -1), (start, -1))
        self.sketch.polygon([moved(point, aside, sign * _BAR_WIDTH / 2) for point, sign in corners], "light")

    def _members(self) -> None:
        named = {arrow.name: arrow for arrow in self.arrows if arrow.on == "member"}
        for member in self.truss.members:
            start, end = self.at[member.start], self.at[member.end]
            if f"member.{member.name}" in self.released:
                self.sketch.line([start, end], "hidden")
            elif member in self.whole:
                symbols.spring(self.sketch, start, end) if member.stiffness else self._bar(start, end)
            elif ends := [joint for joint in (member.start, member.end) if joint in self.body]:
                self._cut(member, ends[0], named.get(member.name))

    def _cut(self, member: Member, joint: str, arrow: Arrow | None) -> None:
        outward = self._towards(joint, member.other_end(joint))
        face = moved(self.at[joint], outward, _STUB)
        far = moved(face, outward, symbols.FORCE_LENGTH)
        self._bar(self.at[joint], face)
        symbols.force_arrow(self.sketch, *((far, face) if arrow and arrow.sense < 0 else (face, far)))
        if arrow and arrow.caption:
            words = caption(f"{member.count} " * (member.count > 1)) * (member.count > 1) + arrow.caption
            beside = (perpendicular(outward), opposite(perpendicular(outward)))
            spots = [Spot(far, _side(outward)), *(Spot(moved(far, it, 1), _side(it)) for it in beside)]
            self.sketch.write([("", words)], spots)

    def _held(self, support: Support) -> str:
        return "".join(it for it in support.holds if f"support.{support.node}.{it}" not in self.released)

    def _support(self, support: Support) -> None:
        if not (holds := self._held(support)):
            return
        joint = support.node
        sides = {"x": (LEFT, RIGHT), "y": (DOWN, UP), "xy": (DOWN, UP, LEFT, RIGHT)}[holds]
        behind = max(sides, key=lambda side: self._suitability(joint, side))
        (symbols.hinge if holds == AXES else symbols.roller)(
            self.sketch, self.at[joint], behind, _SUPPORT_SIZE
        )
        self.taken[joint] += [
            unit_vector((0, 0), moved(behind, perpendicular(behind), it)) for it in (-0.7, 0, 0.7)
        ]
        self.reach[joint, behind] = _SUPPORT_SIZE + symbols.WALL_DEPTH

    def _suitability(self, joint: str, behind: Point) -> tuple[bool, bool, bool]:
        """A support should be clear of the members, and on one wall or floor with the other supports."""
        supports = [self.at[it.node] for it in self.truss.supports]
        levels = [x * behind[0] + y * behind[1] for x, y in (self.at[joint], *supports)]
        room = self._room(joint, behind)
        return room > 60, max(levels) - min(levels) < 0.01, room > 85

    def _displaced(self) -> None:
        moves = solve_truss(self.truss).displacements
        scale = _LARGEST_DISPLACEMENT / (max(math.hypot(*move) for move in moves.values()) or 1)
        shifted = {name: moved(self.at[name], (dx, -dy), scale) for name, (dx, dy) in moves.items()}
        for member in self.whole:
            self.sketch.line([shifted[member.start], shifted[member.end]], "hidden")
        self._members()
        for joint in self.body:
            if any(moves[joint]):
                way = unit_vector(self.at[joint], shifted[joint])
                symbols.joint(self.sketch, shifted[joint])
                self.taken[joint].append(way)
                spots = [Spot(moved(shifted[joint], it, 0.6), it) for it in (_side(way), DOWN, RIGHT, LEFT)]
                self.sketch.write(self.sketch.lines(f"displacement.{joint}"), spots)

    def _force(self, joint: str, direction: Point, lines: Lines) -> None:
        """An arrow that pulls on the joint, or pushes on it if there is more room on that side."""
        backward = opposite(direction)
        ahead, behind = (min(self._room(joint, side), 60) for side in (direction, backward))
        outside = moved(self.at[joint], self.centre, -1)
        pulls = (round(ahead), outside[0] * direction[0] + outside[1] * direction[1]) >= (round(behind), 0)
        outward = direction if pulls else backward
        start = moved(self.at[joint], outward, _PIN_RADIUS)
        if max(ahead, behind) < 5:
            # Both sides are taken, so the arrow stands beside what is there.
            start = moved(moved(start, outward, 1.5), perpendicular(outward), 2.4)
        symbols.force(self.sketch, start, outward, pulls, lines)
        self.taken[joint].append(outward)
        self.reach[joint, outward] = _PIN_RADIUS + symbols.FORCE_LENGTH

    def _loads(self) -> None:
        for joint in self.body:
            for letter, positive, force in zip(AXES, _POSITIVE, self.truss.load_at(joint), strict=True):
                key = f"load.{joint}.{letter}"
                if f"{joint}.{letter}" in self.unit_loads or f"-{joint}.{letter}" in self.unit_loads:
                    way = positive if f"{joint}.{letter}" in self.unit_loads else opposite(positive)
                    self._force(joint, way, [("", caption("1"))])
                elif force and key not in self.hidden and not self.unit_loads:
                    way = positive if force > 0 or key in self.unknown else opposite(positive)
                    self._force(joint, way, self.sketch.lines(key))

    def _reactions(self, support: Support, is_named: bool) -> None:
        own = [it for it in self.arrows if it.on == "support" and it.name == support.node]
        for arrow in own:
            letter = arrow.result.removeprefix("f") or support.holds
            if letter not in list(support.holds):
                results = " or ".join(f'result = "f{it}"' for it in support.holds)
                raise InputError(f"forces: an arrow on the support at '{support.node}' needs {results}.")
            positive = _POSITIVE[AXES.index(letter)]
            self._force(
                support.node, positive if arrow.sense > 0 else opposite(positive), [("", arrow.caption)]
            )
        # A free body shows every force on it, whether or not the solution names that force.
        for axis in () if is_named else support.axes:
            self._force(support.node, _POSITIVE[axis], [])

    def _angles(self) -> None:
        """The label "angle.A.B.C" marks the angle at B. An end may be x or y, for a line along that axis."""
        for joint in self.body:
            arms = {
                it.other_end(joint): self._towards(joint, it.other_end(joint))
                for it in self.truss.members_at(joint)
            }
            for (first, one), (second, other) in permutations(arms.items(), 2):
                self._mark_angle(joint, one, other, self.sketch.lines(f"angle.{first}.{joint}.{second}"))
            for name, arm in arms.items():
                for letter, positive in zip(AXES, _POSITIVE, strict=True):
                    if letter not in arms and (lines := self.sketch.lines(f"angle.{name}.{joint}.{letter}")):
                        axis = min(positive, opposite(positive), key=lambda side: _angle(side, arm))
                        if self._room(joint, axis) > 1:
                            self.sketch.line(
                                [self.at[joint], moved(self.at[joint], axis, _ARC_RADIUS + 3)], "thin"
                            )
                        self._mark_angle(joint, arm, axis, lines)

    def _mark_angle(self, joint: str, one: Point, other: Point, lines: Lines) -> None:
        if not lines:
            return
        centre, radius = self.at[joint], _ARC_RADIUS
        first = math.degrees(math.atan2(one[1], one[0]))
        sweep = math.copysign(_angle(one, other), one[0] * other[1] - one[1] * other[0])
        trim = math.copysign(math.degrees(_BAR_WIDTH / 2 / radius), sweep)
        self.sketch.line(arc(centre, (radius, radius), first + trim, first + sweep - trim, 10), "thin")
        middle = unit_vector((0, 0), moved(one, other, 1))
        self.taken[joint].append(middle)
        spots = [Spot(moved(centre, middle, radius + 2.4 + step)) for step in range(16)]
        self.sketch.write(lines, spots, Spot(moved(centre, middle, radius), middle))

    def _letter(self, joint: str) -> None:
        lines = self.sketch.letter_lines(joint, bool(self.scene.options.get("letters", True)))
        outward = unit_vector(self.centre, self.at[joint]) if self.centre != self.at[joint] else UP
        ways = sorted(
            arc((0, 0), (1, 1))[:-1],
            key=lambda way: _angle(way, outward) / 8 - min(self._room(joint, way), 70),
        )
        spots = [
            Spot(moved(self.at[joint], way, distance + text_size(lines)[0] / 2 * abs(way[0])))
            for distance in (3.4, 4.4, 5.6, 7)
            for way in ways[:14]
        ]
        self.sketch.write(lines, spots, Spot(self.at[joint], _side(ways[0])))

    def _note(self, member: Member) -> None:
        start, end = self.at[member.start], self.at[member.end]
        middle, aside = between(start, end), perpendicular(unit_vector(start, end))
        sides = sorted((aside, opposite(aside)), key=lambda it: -math.dist(moved(middle, it, 1), self.centre))
        gap = 2.4 if member.stiffness else _BAR_WIDTH
        spots = [
            Spot(moved(between(start, end, fraction), side, gap), _side(side))
            for fraction in (0.5, 0.35, 0.65, 0.2, 0.8)
            for side in sides
        ]
        lines = self.sketch.member_lines_with_count(member.name, member.count)
        self.sketch.write(lines, spots, Spot(middle, _side(sides[0])))

    def _dimensions(self) -> None:
        """The labels "x.A.B" and "y.A.B" give the distances between joints along each axis."""
        page = self.sketch.place_labels()
        for axis, sides in enumerate(((DOWN, UP), (LEFT, RIGHT))):
            spans = sorted(self._spans(axis), key=lambda span: span[1] - span[0])
            side = min(sides, key=lambda it: self._crowding(spans, axis, it))
            edge = max(x * side[0] + y * side[1] for x, y in page.corners)
            rows: list[list[tuple[float, float]]] = []
            for low, high, lines in spans:
                row = next((it for it in rows if all(high < a + 0.01 or b < low + 0.01 for a, b in it)), None)
                if row is None:
                    rows.append(row := [])
                row.append((low, high))
                level = (edge + 3 + rows.index(row) * (6, 15)[axis]) * side[1 - axis]
                ends = [(at, level) if axis == 0 else (level, at) for at in (low, high)]
                for end in ends:
                    self._extension_line(self._outermost(axis, end[axis], side), end, side)
                symbols.dimension_line(self.sketch, lines, ends[0], ends[1], side)

    def _spans(self, axis: int) -> Iterator[tuple[float, float, Lines]]:
        for pair in combinations(self.at, 2):
            low, high = sorted(self.at[joint][axis] for joint in pair)
            keys = (f"{AXES[axis]}.{first}.{second}" for first, second in (pair, pair[::-1]))
            if high - low > 0.01 and (lines := self.sketch.lines(*keys)):
                yield low, high, lines[:1]

    def _outermost(self, axis: int, level: float, side: Point) -> str:
        """Of the joints at this x or y, the one that is furthest towards `side`."""
        level_with = (joint for joint, point in self.at.items() if abs(point[axis] - level) < 0.01)
        return max(level_with, key=lambda it: self.at[it][0] * side[0] + self.at[it][1] * side[1])

    def _crowding(self, spans: Sequence[tuple[float, float, Lines]], axis: int, side: Point) -> int:
        """How far the extension lines would run to reach that side, in steps of 20 mm."""
        depths = {name: x * side[0] + y * side[1] for name, (x, y) in self.at.items()}
        joints = {self._outermost(axis, level, side) for span in spans for level in span[:2]}
        return round(sum(max(depths.values()) - depths[joint] for joint in joints) / 20)

    def _extension_line(self, joint: str, end: Point, side: Point) -> None:
        """It starts beyond the joint's own symbols, and beyond any label in its way."""
        start = moved(self.at[joint], side, self.reach.get((joint, side), _PIN_RADIUS) + 1)
        start = self.sketch.past_labels(start, end)
        # A solid line through the truss could be taken for a member.
        path = Box.around([start, end], 0.1)
        crosses = any(path.is_crossed_by(self.at[it.start], self.at[it.end]) for it in self.whole)
        self.sketch.line([start, moved(end, side, 1.1)], "centre" if crosses else "thin")

    def _description(self, is_free_body: bool) -> str:
        truss, labels = self.truss, self.scene.labels
        kinds = {
            "xy": "a pin",
            "x": "a roller that holds it horizontally",
            "y": "a roller that holds it vertically",
        }
        if is_free_body:
            whole = len(self.body) == len(truss.joints)
            subject = (
                "the whole truss" if whole else f"joint{'s' * (len(self.body) > 1)} {join_names(self.body)}"
            )
            forces = join_names(plain(arrow.caption) for arrow in self.arrows)
            sentences = [f"Free-body diagram of {subject}{f', with the forces {forces}' * bool(forces)}."]
        else:
            members = [it for it in truss.members if f"member.{it.name}" not in self.released]
            ends = join_names((f"{it.start} to {it.end}" for it in members), MAX_MEMBERS)
            sentences = [
                f"A plane truss with members from {ends}.",
                *(f"{it.node} is on {kinds[self._held(it)]}." for it in truss.supports if self._held(it)),
                *self._positions(),
            ]
        for joint in () if self.unit_loads else self.body:
            ways = (("to the left", "to the right"), ("downward", "upward"))
            for letter, words, force in zip(AXES, ways, truss.load_at(joint), strict=True):
                if force and (key := f"load.{joint}.{letter}") not in self.hidden:
                    size = f", {plain(labels[key])}," if labels.get(key) else ""
                    sentences.append(
                        f"A load{size} acts {words[force > 0 or key in self.unknown]} at {joint}."
                    )
        sentences += [f"A unit load acts at {key.strip('-')[:-2]}." for key in sorted(self.unit_loads)]
        if self.scene.options.get("displaced"):
            sentences.append("Dashed lines show its displaced shape, much exaggerated.")
        return " ".join(sentences)

    def _positions(self) -> Iterator[str]:
        """Where the joints lie, and the dimensions and angles that the figure gives."""
        heights = sorted({round(y, 2) for _, y in self.at.values()})
        in_order = sorted(self.at, key=lambda joint: self.at[joint][0])
        rows = (", ".join(it for it in in_order if round(self.at[it][1], 2) == height) for height in heights)
        yield f"From the top down and from left to right, the joints are: {'; '.join(rows)}."
        for key, words in self.scene.labels.items():
            kind, *names = key.split(".")
            if words and kind in ("x", "y") and len(names) == 2 and set(names) <= self.at.keys():
                if self.truss.span(*names)[AXES.index(kind)]:
                    way = "horizontally" if kind == "x" else "vertically"
                    yield f"{names[0]} and {names[1]} are {plain(words)} apart {way}."
            elif words and kind == "angle" and len(names) == 3:
                far = {"x": "the horizontal", "y": "the vertical"}.get(names[2], names[1] + names[2])
                yield f"The angle between {names[1]}{names[0]} and {far} is {plain(words)}."
