"""Builds a figure: collects shapes in page millimetres, from any origin, and then places the labels."""

import re
from collections.abc import Iterable, Mapping, Sequence

from probgen.graphics.geometry import UP, Box, Point, moved, unit_vector
from probgen.graphics.placement import MAX_WIDTH, LabelRequest, Lines, Spot, place, with_extents
from probgen.graphics.shapes import Caption, Circle, Figure, Fill, Label, Line, Pen, Polygon, Shape
from probgen.graphics.text import block_size, caption, plain, symbol

_MARGIN = 0.8
_BARE_SIZE = re.compile(r"[\d., ]+[a-z]+")


class Sketch:
    def __init__(self, labels: Mapping[str, Caption]) -> None:
        self.labels = labels
        # The text at each node that has been given any, for the figure's description.
        self.letters: dict[str, str] = {}
        self._drawn: list[tuple[Shape, Box]] = []
        self._requests: list[LabelRequest] = []
        self._also: dict[str, tuple[str, ...]] = {}

    def line(self, points: Iterable[Point], pen: Pen = "outline") -> None:
        self._drawn += with_extents([Line(tuple(points), pen)])

    def polygon(self, points: Iterable[Point], fill: Fill = "none", pen: Pen = "outline") -> None:
        self._drawn += with_extents([Polygon(tuple(points), fill, pen)])

    def circle(self, centre: Point, radius: float, fill: Fill = "none", pen: Pen = "outline") -> None:
        self._drawn += with_extents([Circle(centre, radius, fill, pen)])

    def lines(self, *keys: str) -> Lines:
        """The captions that the scene has for these keys."""
        return [(key, self.labels[key]) for key in keys if self.labels.get(key)]

    def without_duplicates(self, lines: Lines) -> Lines:
        """Drops each caption that repeats the size in another: "bore ⌀20 mm" is dropped beside "⌀20 mm"."""
        kept: list[tuple[str, Caption]] = []
        for key, words in sorted(lines, key=lambda line: len(plain(line[1]))):
            same = (first for first, shown in kept if _size_in(words) == _size_in(shown))
            if first := next(same, None):
                self._also_shows(first, key)
            else:
                kept.append((key, words))
        return kept

    def section_lines(self, name: str, end: str = "") -> Lines:
        """A member's width and thickness, on one line if possible. `end` is "", ".start" or ".end"."""
        lines = self.lines(f"member.{name}.width{end}", f"member.{name}.thickness{end}")
        if len(lines) < 2:
            return lines
        (key, width), (other, thickness) = lines
        if width == thickness:
            joined = width + caption(" square")
        elif all(_BARE_SIZE.fullmatch(plain(words)) for words in (width, thickness)):
            joined = width + caption(" × ") + thickness
        else:
            return lines
        self._also_shows(key, other)
        return [(key, joined)]

    def _also_shows(self, key: str, other: str) -> None:
        self._also[key] = tuple(dict.fromkeys((*self._also.get(key, ()), other)))

    def member_lines(self, name: str, without: Iterable[str] = ()) -> Lines:
        """A member's note: its name and material, then its other captions except its length and `without`."""
        prefix = f"member.{name}."
        left_out = {"length", *without}
        fields = [
            key.removeprefix(prefix) for key, words in self.labels.items() if words and key.startswith(prefix)
        ]
        # Any other dot belongs to the name of another member, such as "1.2" beside "1".
        fields = [field for field in fields if "." not in field.removesuffix(".start").removesuffix(".end")]
        fields.sort(key=lambda field: {"name": 0, "material": 1}.get(field, 2))
        wanted = [field for field in fields if field not in left_out]
        has_section = "width" in wanted and "thickness" in wanted
        lines: list[tuple[str, Caption]] = []
        for field in wanted:
            size, _, end = field.partition(".")
            if end and {f"{size}.start", f"{size}.end"} <= set(wanted):
                lines += self._taper_lines(prefix + size) if end == "start" else []
            elif has_section and field in ("width", "thickness"):
                lines += self.section_lines(name) if field == "width" else []
            else:
                lines += self.lines(prefix + field)
        return lines

    def _taper_lines(self, size: str) -> Lines:
        start, end = f"{size}.start", f"{size}.end"
        self._also_shows(start, end)
        return [(start, self.labels[start] + caption(" to ") + self.labels[end])]

    def member_lines_with_count(self, name: str, count: int, without: Iterable[str] = ()) -> Lines:
        """A member's note, with the number of copies added, for a member that is drawn only once."""
        copies = [("", caption(f"{count} side by side"))] if count > 1 else []
        return [*self.member_lines(name, without), *copies]

    def letter_lines(self, node: str, by_default: bool) -> Lines:
        """A node's label. If the scene has none, `by_default` says whether to use the node's name."""
        key = f"node.{node}"
        lines = self.lines(key) if key in self.labels or not by_default else [("", symbol(node))]
        if lines:
            self.letters[node] = plain(lines[0][1])
        return lines

    def write(
        self, lines: Lines, spots: Sequence[Spot], lead: Spot | None = None, is_note: bool = False
    ) -> None:
        """Requests a label at the first free spot, or on a leader from `lead`. Earlier ones have priority."""
        if lines:
            target, side, *_ = lead or spots[0]
            self._requests.append(LabelRequest(lines, spots, target, side if any(side) else UP, 3, is_note))

    def write_first(self, lines: Lines, spot: Spot, lead: Spot) -> None:
        """Requests a label with top priority, for a space that was left open for it."""
        self._requests.insert(0, LabelRequest(lines, [spot], lead.point, lead.side, 3))

    def note(self, lines: Lines, target: Point, side: Point, reach: float = 4, lean: int = 0) -> None:
        """Requests a note on a leader from a dot at `target`. `lean` (-1, +1) shifts the text sideways."""
        if lines:
            self.circle(target, 0.35, "black", "none")
            end = moved(target, side, reach)
            spots = [Spot(end, (lean, side[1]), target, slide=-lean * 1.8)] if lean else []
            self._requests.append(LabelRequest(lines, spots, target, side, reach, is_note=True))

    def place_labels(self) -> Box:
        """Places the requested labels and returns the bounding box. Later shapes must lie outside it."""
        for index, request in enumerate(self._requests, start=1):
            self._drawn += with_extents(place(request, self._drawn, self._requests[index:], self._also))
        self._requests.clear()
        return Box.over(box for _, box in self._drawn)

    def past_labels(self, start: Point, end: Point) -> Point:
        """Where a level or upright line from `start` to `end` must begin, to miss the placed labels."""
        direction = unit_vector(start, end)
        boxes = (box.grown(0.6) for shape, box in self._drawn if isinstance(shape, Label))
        corners = [corner for box in boxes if box.is_crossed_by(start, end) for corner in box.corners]
        depths = ((x - start[0]) * direction[0] + (y - start[1]) * direction[1] for x, y in corners)
        return moved(start, direction, max(depths, default=0))

    def finish(self, description: str) -> Figure:
        """Places the remaining labels and returns the figure, with its origin at the top left corner."""
        page = self.place_labels().grown(_MARGIN)
        # Neighbouring dimensions share an extension line, which would print darker if drawn twice.
        backwards = (_shifted(shape, (-page.left, -page.top)) for shape, _ in reversed(self._drawn))
        shapes = tuple(reversed(dict.fromkeys(backwards)))
        return Figure(round(page.right - page.left, 1), round(page.bottom - page.top, 1), description, shapes)


def side_by_side(*figures: Figure, gap: float = 6.0) -> Figure:
    """The figures in a row, or one under another if the row would be too wide for a page."""
    is_row = sum(figure.width + gap for figure in figures) - gap <= MAX_WIDTH
    breadth = max(figure.height if is_row else figure.width for figure in figures)
    shapes: list[Shape] = []
    reach = 0.0
    for it in figures:
        offset = (reach, (breadth - it.height) / 2) if is_row else ((breadth - it.width) / 2, reach)
        shapes += [_shifted(shape, offset) for shape in it.shapes]
        reach += (it.width if is_row else it.height) + gap
    size = (round(reach - gap, 1), breadth) if is_row else (breadth, round(reach - gap, 1))
    return Figure(*size, " ".join(it.description for it in figures), tuple(shapes))


def text_size(lines: Lines) -> Point:
    """The width and height of these lines of text."""
    return block_size([words for _, words in lines])


def _size_in(words: Caption) -> str:
    return plain(words).removeprefix("bore ").removeprefix("⌀")


def _shifted(shape: Shape, offset: Point) -> Shape:
    right, down = offset

    def shift(*points: Point) -> tuple[Point, ...]:
        # Rounds to 0.01 mm. This is several times faster than round(x, 2).
        return tuple([(round((x + right) * 100) / 100, round((y + down) * 100) / 100) for x, y in points])

    match shape:
        case Line():
            return Line(shift(*shape.points), shape.pen)
        case Polygon():
            return Polygon(shift(*shape.points), shape.fill, shape.pen)
        case Circle():
            return Circle(shift(shape.centre)[0], round(shape.radius, 2), shape.fill, shape.pen)
        case Label():
            return Label(shift(shape.at)[0], shape.caption, shape.anchor, shape.key, shape.also)
