"""Where a run of members lies on the page, and how thick each is drawn."""

import math
from dataclasses import dataclass
from itertools import accumulate
from statistics import fmean

from probgen.graphics.geometry import Frame
from probgen.graphics.sketch import Sketch, room_for
from probgen.models.axial.figures.arrangements import Run, outward
from probgen.models.axial.figures.finishing import level_room
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.sections import area, breadth, clamped, scaled, shares
from probgen.models.axial.structure import Member, Pair

_SPRING_HALF = 1.8
_THINNEST = 3.0


@dataclass(frozen=True)
class Stations:
    """The positions and drawn sizes of members in series, in page millimetres."""

    run: Run
    frame: Frame
    # By node: its position along the bar.
    along: dict[str, float]
    # By member: half its width at each end, and half the width of its bore.
    halves: dict[str, Pair]
    bores: dict[str, Pair]
    # By node: half the width of the plate there.
    plates: dict[str, float]

    @property
    def members(self) -> tuple[Member, ...]:
        return self.run.spine + self.run.wraps

    @property
    def widest(self) -> float:
        return max([*(max(pair) for pair in self.halves.values()), *self.plates.values()])

    def length(self, member: Member) -> float:
        return self.along[member.end] - self.along[member.start]

    def position(self, member: Member, share: float) -> float:
        return self.along[member.start] + self.length(member) * share

    def half(self, member: Member, share: float) -> float:
        start, end = self.halves[member.name]
        return start + (end - start) * share

    def half_at(self, node: str) -> float:
        """Half the width of the widest member or plate at a node."""
        meeting = [self.half(it, it.end == node) for it in self.members if node in (it.start, it.end)]
        return max(self.plates.get(node, 0), *meeting)

    def outward(self, node: str) -> int:
        return outward(self.members, node)

    def beyond(self, node: str, sign: float) -> Member | None:
        """The segment on that side of a node, if there is one."""
        return next((it for it in self.run.spine if node == (it.start if sign >= 0 else it.end)), None)

    def wrap_of(self, member: Member) -> Member | None:
        place = self.run.spine.index(member)
        return next((wrap for wrap in self.run.wraps if place in self.run.stretch(wrap)), None)


def lay_out(scene: Scene, run: Run, frame: Frame, is_free_body: bool) -> Stations:
    usual = fmean([member.length for member in run.spine if member.length] or [1])
    true_lengths = [member.length or usual for member in run.spine]
    lengths = shares(true_lengths, *_room(scene, run, frame, is_free_body))
    _make_room_for_wraps(run, frame, lengths)
    along = dict(zip(run.nodes, accumulate(lengths, initial=0.0), strict=True))
    halves, bores = _thicknesses(scene, run, sum(lengths) / sum(true_lengths))
    bar = Stations(run, frame, along, halves, bores, {})
    for wrap in run.wraps:
        _fit_wrap(bar, wrap)
    for node in run.nodes:
        if _needs_plate(scene, bar, node):
            bar.plates[node] = bar.half_at(node) + (2.2 if _has_spring(bar, node) else 3.8)
    return bar


def _room(scene: Scene, run: Run, frame: Frame, is_free_body: bool) -> tuple[float, float]:
    """The total drawn length, and the minimum for one segment."""
    count = len(run.spine)
    total: float
    if not frame.is_upright:
        total = min(35 + 18 * count, 100) if is_free_body else min(48 + 20 * count, 112 if count < 5 else 122)
        total = max(min(total, level_room(scene)), 50)
        return total, min(23, total / count * 0.9)
    if is_free_body:
        total = min(20 + 7 * count, 42) + 5 * max(count - 4, 0)
        return total, min(13, total / count * 0.9)
    notes = Sketch(scene.labels)
    has_pair = any(key.startswith("load.") and key.endswith(".each") for key in scene.labels)
    least = max(
        13,
        *(
            room_for(notes.counted_lines(member.name, member.count))[1] + 5.5 + 8 * has_pair
            for member in run.spine
        ),
    )
    total = clamped(least * count * 1.1, min(33 + 5 * count, 52), 54 + 6 * max(count - 4, 0))
    return total, min(least, total / count * 0.92)


def _make_room_for_wraps(run: Run, frame: Frame, lengths: list[float]) -> None:
    """Lengthens each segment that has a sleeve, since it has more labels. Shorter segments shrink most."""
    least, most = (22, sum(lengths) + 16) if frame.is_upright else (42, sum(lengths))
    for wrap in run.wraps:
        if len(places := run.stretch(wrap)) == 1:
            wrapped = lengths[places[0]]
            # Longer members must still look longer.
            lengths[:] = [it if it < wrapped else max(it, least + (it - wrapped) / 4) for it in lengths]
    lengths[:] = [length * min(most / sum(lengths), 1) for length in lengths]


def _thicknesses(scene: Scene, run: Run, scale: float) -> tuple[dict[str, Pair], dict[str, Pair]]:
    """The drawn half widths of the segments and of their bores."""
    bars = [member for member in run.spine if member.stiffness is None]
    sizes = [size for member in bars for size in breadth(member)]
    is_stepped = len(set(sizes)) > 1
    least = 4 if scene.options.get("style") in ("pile", "spinning") else 11 if is_stepped else 7
    if any(member.inner_diameter or member.tapers for member in bars):
        least = 13
    largest = clamped(max(sizes, default=0) * scale, least, 16)
    drawn = scaled(sizes, largest * (0.8 if run.wraps else 1), _THINNEST)
    halves = {member.name: (_SPRING_HALF, _SPRING_HALF) for member in run.spine}
    bores = {}
    for member, start, end in zip(bars, drawn[::2], drawn[1::2], strict=True):
        halves[member.name] = start / 2, end / 2
        if member.inner_diameter and any(member.inner_diameter):
            ends = zip(halves[member.name], member.inner_diameter, breadth(member), strict=True)
            first, last = (max(min(half * bore / (size or 1), half - 0.8), 0) for half, bore, size in ends)
            bores[member.name] = first, last
    return halves, bores


def _fit_wrap(bar: Stations, wrap: Member) -> None:
    """Adds a sleeve's or collar's sizes, nodes and end plates to `bar`."""
    inside = [bar.run.spine[place] for place in bar.run.stretch(wrap)]
    core_half = max(max(bar.halves[member.name]) for member in inside)
    core = max(max(breadth(member)) for member in inside)
    own_nodes = {wrap.start, wrap.end} - set(bar.run.nodes)
    for node in own_nodes:
        share = clamped((wrap.length or 1) / (inside[0].length or 1), 0.4, 0.7)
        bar.along[node] = bar.position(inside[0], share if node == wrap.end else 1 - share)
    is_loose = (
        bool(own_nodes) or len(inside) > 1 or not core or min(wrap.inner_diameter or (0, 0)) > core * 1.01
    )
    bore = core_half + 1.3 * is_loose
    # The wall thickness of a tube of this area that fits the core exactly.
    true_wall = ((core**2 + area(wrap) * 4 / math.pi) ** 0.5 - core) / 2
    half = bore + clamped(true_wall / core * 2 * core_half if core else 0, 1.5, 4)
    bar.halves[wrap.name], bar.bores[wrap.name] = (half, half), (bore, bore)
    if is_loose:
        for node in {wrap.start, wrap.end} - own_nodes:
            bar.plates[node] = max(bar.plates.get(node, 0), half + 0.8)


def _needs_plate(scene: Scene, bar: Stations, node: str) -> bool:
    supports = [support for support in scene.structure.supports if support.node == node]
    if any(support.gap is not None and support.side != bar.outward(node) for support in supports):
        return True
    is_held_fast = any(support.gap is None for support in supports)
    return bool(scene.labels.get(f"load.{node}.each")) or (_has_spring(bar, node) and not is_held_fast)


def _has_spring(bar: Stations, node: str) -> bool:
    return any(member.stiffness is not None and node in (member.start, member.end) for member in bar.members)
