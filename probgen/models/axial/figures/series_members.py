"""Computes the drawn positions and widths of members in series, and draws them whole or cut."""

import math
from dataclasses import dataclass
from itertools import accumulate
from statistics import fmean

from probgen.graphics.geometry import Frame, Point, clamped, proportional_parts, scaled_sizes
from probgen.graphics.shapes import Fill
from probgen.graphics.sketch import Sketch, text_size
from probgen.graphics.symbols import break_line, spring
from probgen.models.axial.figures.arrangements import Series, outward
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.scene import RIGID_FILL, Scene, area, available_width, breadth, fills
from probgen.models.axial.structure import Member, Pair

_SPRING_HALF = 1.8
_MIN_WIDTH = 3.0

PLATE_HALF = 0.7
_CUT_FRACTION = 0.55

# How far the soil is drawn on each side of a pile.
SOIL_WIDTH = 9.0


@dataclass(frozen=True)
class SeriesGeometry:
    """The positions and drawn sizes of members in series, in page millimetres."""

    series: Series
    frame: Frame
    # By node: its position along the bar.
    along: dict[str, float]
    # By member: half its width at each end, and half the width of its bore.
    half_widths: dict[str, Pair]
    bores: dict[str, Pair]
    # By node: half the width of the plate there.
    plates: dict[str, float]

    @property
    def members(self) -> tuple[Member, ...]:
        return self.series.segments + self.series.sleeves

    @property
    def widest(self) -> float:
        return max([*(max(pair) for pair in self.half_widths.values()), *self.plates.values()])

    def length(self, member: Member) -> float:
        return self.along[member.end] - self.along[member.start]

    def position(self, member: Member, fraction: float) -> float:
        return self.along[member.start] + self.length(member) * fraction

    def half_width(self, member: Member, fraction: float) -> float:
        start, end = self.half_widths[member.name]
        return start + (end - start) * fraction

    def half_width_at(self, node: str) -> float:
        """Half the width of the widest member or plate at a node."""
        meeting = [self.half_width(it, it.end == node) for it in self.members if node in (it.start, it.end)]
        return max(self.plates.get(node, 0), *meeting)

    def outward(self, node: str) -> int:
        return outward(self.members, node)

    def segment_beside(self, node: str, sign: float) -> Member | None:
        """The segment on that side of a node, if there is one."""
        return next((it for it in self.series.segments if node == (it.start if sign >= 0 else it.end)), None)

    def sleeve_of(self, member: Member) -> Member | None:
        place = self.series.segments.index(member)
        return next((sleeve for sleeve in self.series.sleeves if place in self.series.covered(sleeve)), None)


def lay_out(scene: Scene, series: Series, frame: Frame, is_free_body: bool) -> SeriesGeometry:
    usual = fmean([member.length for member in series.segments if member.length] or [1])
    true_lengths = [member.length or usual for member in series.segments]
    lengths = proportional_parts(true_lengths, *_length_limits(scene, series, frame, is_free_body))
    _make_room_for_sleeves(series, frame, lengths)
    along = dict(zip(series.nodes, accumulate(lengths, initial=0.0), strict=True))
    half_widths, bores = _thicknesses(scene, series, sum(lengths) / sum(true_lengths))
    bar = SeriesGeometry(series, frame, along, half_widths, bores, {})
    for sleeve in series.sleeves:
        _fit_sleeve(bar, sleeve)
    for node in series.nodes:
        if _needs_plate(scene, bar, node):
            bar.plates[node] = bar.half_width_at(node) + (2.2 if _has_spring(bar, node) else 3.8)
    return bar


def _length_limits(scene: Scene, series: Series, frame: Frame, is_free_body: bool) -> tuple[float, float]:
    """The total drawn length, and the minimum for one segment."""
    count = len(series.segments)
    total: float
    if not frame.is_vertical:
        total = min(35 + 18 * count, 100) if is_free_body else min(48 + 20 * count, 112 if count < 5 else 122)
        total = max(min(total, available_width(scene)), 50)
        return total, min(23, total / count * 0.9)
    if is_free_body:
        total = min(20 + 7 * count, 42) + 5 * max(count - 4, 0)
        return total, min(13, total / count * 0.9)
    notes = Sketch(scene.labels)
    has_pair = any(key.startswith("load.") and key.endswith(".each") for key in scene.labels)
    least = max(
        13,
        *(
            text_size(notes.member_lines_with_count(member.name, member.count))[1] + 5.5 + 8 * has_pair
            for member in series.segments
        ),
    )
    total = clamped(least * count * 1.1, min(33 + 5 * count, 52), 54 + 6 * max(count - 4, 0))
    return total, min(least, total / count * 0.92)


def _make_room_for_sleeves(series: Series, frame: Frame, lengths: list[float]) -> None:
    """Lengthens each segment that has a sleeve, since it has more labels. Shorter segments shrink most."""
    least, most = (22, sum(lengths) + 16) if frame.is_vertical else (42, sum(lengths))
    for sleeve in series.sleeves:
        if len(places := series.covered(sleeve)) == 1:
            covered_length = lengths[places[0]]
            # Longer members must still look longer.
            lengths[:] = [
                it if it < covered_length else max(it, least + (it - covered_length) / 4) for it in lengths
            ]
    lengths[:] = [length * min(most / sum(lengths), 1) for length in lengths]


def _thicknesses(scene: Scene, series: Series, scale: float) -> tuple[dict[str, Pair], dict[str, Pair]]:
    """The drawn half widths of the segments and of their bores."""
    bars = [member for member in series.segments if member.stiffness is None]
    sizes = [size for member in bars for size in breadth(member)]
    is_stepped = len(set(sizes)) > 1
    least = 4 if scene.options.get("style") in ("pile", "spinning") else 11 if is_stepped else 7
    if any(member.inner_diameter or member.tapers for member in bars):
        least = 13
    largest = clamped(max(sizes, default=0) * scale, least, 16)
    drawn = scaled_sizes(sizes, largest * (0.8 if series.sleeves else 1), _MIN_WIDTH)
    half_widths = {member.name: (_SPRING_HALF, _SPRING_HALF) for member in series.segments}
    bores = {}
    for member, start, end in zip(bars, drawn[::2], drawn[1::2], strict=True):
        half_widths[member.name] = start / 2, end / 2
        if member.inner_diameter and any(member.inner_diameter):
            ends = zip(half_widths[member.name], member.inner_diameter, breadth(member), strict=True)
            first, last = (max(min(half * bore / (size or 1), half - 0.8), 0) for half, bore, size in ends)
            bores[member.name] = first, last
    return half_widths, bores


def _fit_sleeve(bar: SeriesGeometry, sleeve: Member) -> None:
    """Adds a sleeve's or collar's sizes, nodes and end plates to `bar`."""
    inside = [bar.series.segments[place] for place in bar.series.covered(sleeve)]
    core_half = max(max(bar.half_widths[member.name]) for member in inside)
    core = max(max(breadth(member)) for member in inside)
    own_nodes = {sleeve.start, sleeve.end} - set(bar.series.nodes)
    for node in own_nodes:
        fraction = clamped((sleeve.length or 1) / (inside[0].length or 1), 0.4, 0.7)
        bar.along[node] = bar.position(inside[0], fraction if node == sleeve.end else 1 - fraction)
    is_loose = (
        bool(own_nodes) or len(inside) > 1 or not core or min(sleeve.inner_diameter or (0, 0)) > core * 1.01
    )
    bore = core_half + 1.3 * is_loose
    # The wall thickness of a tube of this area that fits the core exactly.
    true_wall = ((core**2 + area(sleeve) * 4 / math.pi) ** 0.5 - core) / 2
    half = bore + clamped(true_wall / core * 2 * core_half if core else 0, 1.5, 4)
    bar.half_widths[sleeve.name], bar.bores[sleeve.name] = (half, half), (bore, bore)
    if is_loose:
        for node in sorted({sleeve.start, sleeve.end} - own_nodes):
            bar.plates[node] = max(bar.plates.get(node, 0), half + 0.8)


def _needs_plate(scene: Scene, bar: SeriesGeometry, node: str) -> bool:
    supports = [support for support in scene.structure.supports if support.node == node]
    if any(support.gap is not None and support.side != bar.outward(node) for support in supports):
        return True
    is_fixed = any(support.gap is None for support in supports)
    return bool(scene.labels.get(f"load.{node}.each")) or (_has_spring(bar, node) and not is_fixed)


def _has_spring(bar: SeriesGeometry, node: str) -> bool:
    return any(member.stiffness is not None and node in (member.start, member.end) for member in bar.members)


def drawn_range(member: Member, body: FreeBody | None) -> Pair | None:
    """The fractions of its length between which a member is drawn, or None if it is not in the free body."""
    if body is None or body.contains(member):
        return 0, 1
    if member.name not in body.cuts:
        return None
    return (0, _CUT_FRACTION) if member.start in body.nodes else (1 - _CUT_FRACTION, 1)


def draw_members(sketch: Sketch, scene: Scene, bar: SeriesGeometry, body: FreeBody | None = None) -> None:
    fill_of = fills(scene)
    if scene.options.get("style") == "pile":
        # Concrete has the same texture as soil, so a pile is drawn grey.
        fill_of = {name: "mid" if fill == "speckled" else fill for name, fill in fill_of.items()}
    pieces = [(member, kept) for member in bar.members if (kept := drawn_range(member, body))]
    for member, kept in pieces:
        if member.stiffness is not None:
            first, last = (bar.frame.at(bar.position(member, fraction)) for fraction in kept)
            spring(sketch, first, last)
        elif member in bar.series.sleeves:
            for side in (-1, 1):
                bore = side * bar.bores[member.name][0]
                outer = side * bar.half_width(member, 0)
                sketch.polygon(
                    _outline(bar, member, kept, (bore, bore), (outer, outer)), fill_of[member.name]
                )
        else:
            start, end = bar.half_widths[member.name]
            sketch.polygon(_outline(bar, member, kept, (-start, -end), (start, end)), fill_of[member.name])
    for node in bar.series.nodes[1:-1]:
        if body is None or node in body.nodes:
            _erase_joint_line(sketch, scene, bar, node, fill_of)
    for member, kept in pieces:
        if member in bar.series.segments and member.name in bar.bores:
            _draw_bore(sketch, bar, member, kept, in_section=bool(scene.options.get("section")))
    for node, half in bar.plates.items():
        if body is None or node in body.nodes:
            at = bar.along[node]
            sketch.polygon(bar.frame.rectangle(at - PLATE_HALF, at + PLATE_HALF, -half, half), RIGID_FILL)


def _outline(bar: SeriesGeometry, member: Member, kept: Pair, near: Pair, far: Pair) -> list[Point]:
    def corner(fraction: float, edge: Pair) -> Point:
        return bar.frame.at(bar.position(member, fraction), edge[0] + (edge[1] - edge[0]) * fraction)

    first = corner(kept[0], far), corner(kept[0], near)
    last = corner(kept[1], near), corner(kept[1], far)
    return [*(break_line(*first) if kept[0] else first), *(break_line(*last) if kept[1] < 1 else last)]


def _erase_joint_line(
    sketch: Sketch, scene: Scene, bar: SeriesGeometry, node: str, fill_of: dict[str, Fill]
) -> None:
    """Erases the line between two segments where the bar is continuous and only a bore or sleeve ends."""
    before, after = bar.segment_beside(node, -1), bar.segment_beside(node, 1)
    if not before or not after or before.stiffness is not None or after.stiffness is not None:
        return
    fill = fill_of[before.name]
    changes = (before.name in bar.bores) != (after.name in bar.bores) or bar.sleeve_of(
        before
    ) != bar.sleeve_of(after)
    is_even = abs(bar.half_width(before, 1) - bar.half_width(after, 0)) < 0.01
    if changes and is_even and fill == fill_of[after.name] and fill in ("light", "mid", "white"):
        at, half = bar.along[node], bar.half_width(after, 0) - 0.15
        sketch.polygon(bar.frame.rectangle(at - 0.6, at + 0.6, -half, half), fill, "none")


def _draw_bore(sketch: Sketch, bar: SeriesGeometry, member: Member, kept: Pair, in_section: bool) -> None:
    start, end = bar.bores[member.name]
    corners = _outline(bar, member, kept, (-start, -end), (start, end))
    if in_section:
        sketch.polygon(corners, "white")
        return
    for side in (-1, 1):
        edge = [bar.frame.at(bar.position(member, it), side * (start + (end - start) * it)) for it in kept]
        sketch.line(edge, "hidden")
    for node, fraction, sign, bore in ((member.start, 0, -1, start), (member.end, 1, 1, end)):
        neighbour = bar.segment_beside(node, sign)
        if fraction in kept and neighbour and neighbour.name not in bar.bores and node not in bar.plates:
            sketch.line([bar.frame.at(bar.along[node], side * bore) for side in (-1, 1)], "hidden")
