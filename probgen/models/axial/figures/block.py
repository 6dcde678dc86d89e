"""The block layout: a rectangular bar in oblique view, with its three sizes and a load at each end."""

from probgen.common.errors import InputError
from probgen.graphics import symbols
from probgen.graphics.geometry import (
    DIRECTIONS,
    DOWN,
    LEFT,
    RIGHT,
    UP,
    Point,
    between,
    clamped,
    moved,
    scaled_sizes,
)
from probgen.graphics.placement import Lines, Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import dimension, dimension_line, finish_figure
from probgen.graphics.text import plain
from probgen.models.axial.figures.descriptions import describe_free_body
from probgen.models.axial.figures.free_bodies import FreeBody, arrow_lines
from probgen.models.axial.figures.scene import Scene
from probgen.models.figure_options import Options

OPTIONS: Options = {}

# The offset on the page for each millimetre of thickness, in oblique projection.
_OBLIQUE: Point = (0.58, -0.4)


class _Prism:
    """The front face has its lower left corner at the origin. Its sides are the length and the width."""

    def __init__(self, scene: Scene) -> None:
        members = scene.structure.members
        if len(members) != 1 or members[0].tapers or not (members[0].width and members[0].thickness):
            raise InputError("the block layout needs one member, of constant width and thickness.")
        self.member, self.sketch = members[0], Sketch(scene.labels)
        self.forward = DIRECTIONS[scene.direction or "right"]
        self.is_vertical = self.forward[0] == 0
        sizes = [members[0].width[0], members[0].thickness[0]]
        width, thickness = scaled_sizes(sizes, 20, 16) if self.is_vertical else scaled_sizes(sizes, 16, 9)
        length = clamped(16 * (self.member.length or 0) / max(sizes), 26, 40 if self.is_vertical else 64)
        self.right, self.top = (width, -length) if self.is_vertical else (length, -width)
        self.depth = moved((0, 0), _OBLIQUE, thickness)

    def behind(self, point: Point, fraction: float = 1) -> Point:
        return moved(point, self.depth, fraction)

    def draw(self, forces: dict[str, tuple[bool, Lines]]) -> None:
        """`forces` gives, for each node, whether its force pulls, and its label."""
        ends = (self.member.start, self.member.end)
        hidden, seen = ends if self.forward in (RIGHT, UP) else ends[::-1]
        right, top = self.right, self.top
        near, far = (
            ((right / 2, top), (right / 2, 0)) if self.is_vertical else ((right, top / 2), (0, top / 2))
        )
        overlap = abs(self.depth[self.is_vertical]) / 2
        if hidden in forces:
            start = moved(self.behind(far, 0.5), DOWN if self.is_vertical else LEFT, overlap)
            symbols.force(self.sketch, start, DOWN if self.is_vertical else LEFT, *forces[hidden])
        self.sketch.polygon([(0, 0), (right, 0), (right, top), (0, top)], "light")
        self.sketch.polygon(
            [(0, top), (right, top), self.behind((right, top)), self.behind((0, top))], "white"
        )
        self.sketch.polygon(
            [(right, 0), (right, top), self.behind((right, top)), self.behind((right, 0))], "mid"
        )
        if seen in forces:
            outward = UP if self.is_vertical else RIGHT
            symbols.force(
                self.sketch, self.behind(near, 0.5), outward, *forces[seen], symbols.FORCE_LENGTH + overlap
            )

    def dimensions(self) -> None:
        sketch, right, top = self.sketch, self.right, self.top
        length, width, thickness = (
            sketch.lines(f"member.{self.member.name}.{size}") for size in ("length", "width", "thickness")
        )
        if self.is_vertical:
            dimension(sketch, length, (0, 0), (0, top), LEFT, 5)
            self._dimension_on_face(width, (0, top * 0.3), (right, top * 0.3), UP)
        else:
            dimension(sketch, length, (0, 0), (right, 0), DOWN, 5)
            self._dimension_on_face(width, (right * 0.15, 0), (right * 0.15, top), RIGHT)
        if thickness:
            corner, side = ((right, 0), RIGHT) if self.is_vertical else ((0, top), UP)
            edge = [corner, self.behind(corner)]
            for point in edge:
                sketch.line([moved(point, side, 0.8), moved(point, side, 6.1)], "thin")
            dimension_line(sketch, thickness, moved(edge[0], side, 5), moved(edge[1], side, 5), side)
        target = (
            between((right, 0), self.behind((right, top * 1.4)))
            if self.is_vertical
            else self.behind((right * 0.7, top), 0.5)
        )
        notes = sketch.member_lines(self.member.name, without=("width", "thickness"))
        sketch.note(notes, target, RIGHT if self.is_vertical else UP, 7)

    def _dimension_on_face(self, lines: Lines, start: Point, end: Point, side: Point) -> None:
        if lines:
            middle = between(start, end)
            for tip in (start, end):
                symbols.thin_arrow(self.sketch, middle, tip)
            self.sketch.write(lines, [Spot(middle, side, may_lie_on_fill=True)])


def draw(scene: Scene) -> Figure:
    prism = _Prism(scene)
    member, forces = prism.member, _loads(scene, prism)
    # The block is drawn without its support, so the reaction is shown as an equal and opposite load.
    for load in list(forces.values())[:1]:
        forces = {member.start: load, member.end: load} | forces
    prism.draw(forces)
    prism.dimensions()
    prefix = f"member.{member.name}."
    phrases = [
        f"{key.removeprefix(prefix)} {plain(words)}"
        for key, words in scene.labels.items()
        if key.startswith(prefix) and words
    ]
    description = f"A rectangular block{': ' if phrases else ''}{', '.join(phrases)}."
    for pulls, lines in list(forces.values())[:1]:
        size = "".join(f" {plain(words)}" for _, words in lines)
        description += f" A load{size} {'pulls' if pulls else 'pushes'} on each end."
    return finish_figure(prism.sketch, description, prism.forward)


def free_body(scene: Scene, body: FreeBody) -> Figure:
    prism = _Prism(scene)
    member = prism.member
    forces = {node: load for node, load in _loads(scene, prism).items() if node in body.nodes}
    for node, arrow in body.reactions.items():
        forces[node] = ((arrow.sense > 0) == (node == member.end), arrow_lines(arrow))
    for arrow in body.cuts.values():
        forces[member.start if member.end in body.nodes else member.end] = (
            arrow.sense > 0,
            arrow_lines(arrow),
        )
    prism.draw(forces)
    return finish_figure(
        prism.sketch,
        describe_free_body(scene, prism.sketch, body, prism.forward),
        prism.forward,
        with_note=False,
    )


def _loads(scene: Scene, prism: _Prism) -> dict[str, tuple[bool, Lines]]:
    return {
        load.node: (
            (load.force >= 0) == (load.node == prism.member.end),
            prism.sketch.lines(f"load.{load.node}"),
        )
        for load in scene.structure.loads
    }
