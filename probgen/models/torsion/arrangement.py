"""Where shafts, their nodes and their gears lie on the page, in millimetres."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from statistics import fmean
from typing import NamedTuple

from probgen.common.errors import InputError
from probgen.graphics.geometry import Point, proportional_parts, scaled_sizes
from probgen.models.torsion.structure import Member, Shafts

MAX_MEMBERS = 12
MAX_SHAFTS = 4
SIZES = ("length", "diameter", "inner_diameter")

_MAX_WIDTH = 124.0
_THINNEST_WALL = 0.9
# Shafts that lie over one another need this much room for the labels between them.
_SHAFT_SPACING = 38.0


class Span(NamedTuple):
    """The members between two neighbouring nodes, from the outside in."""

    start: str
    end: str
    members: tuple[Member, ...]


class Arrangement(NamedTuple):
    # The nodes of each shaft from left to right, and the shafts from the top down.
    rows: list[list[str]]
    spans: list[Span]
    at: dict[str, Point]
    # Each member's outer and inner radius.
    radii: dict[str, tuple[float, float]]
    # The radius of the gear at a node, by that node and its mate.
    gears: dict[tuple[str, str], float]


def with_nominal_sizes(shafts: Shafts, unknown: Collection[str]) -> Shafts:
    """A size that is asked for must not be measurable on the page."""

    def shown(member: Member) -> Member:
        def usual(size: str) -> float:
            known = (it for it in shafts.members if f"member.{it.name}.{size}" not in unknown)
            return 1.2 * fmean([getattr(it, size) for it in known] or [getattr(member, size)])

        length, diameter, bore = (f"member.{member.name}.{size}" in unknown for size in SIZES)
        outer = max(usual("diameter"), 1.4 * member.inner_diameter) if diameter else member.diameter
        return replace(
            member,
            length=usual("length") if length else member.length,
            diameter=outer,
            inner_diameter=outer / 2 if bore else member.inner_diameter,
        )

    return replace(shafts, members=tuple(map(shown, shafts.members)))


def arrange(shafts: Shafts) -> Arrangement:
    """Raises `InputError` for shafts that cannot be shown in one side view."""
    spans = _spans(shafts)
    rows = _in_mesh_order(_rows(shafts, spans), shafts.gears)
    if len(rows) > MAX_SHAFTS:
        raise InputError(
            f"a figure can show {MAX_SHAFTS} shafts at most, and this structure has {len(rows)}."
        )
    spans.sort(key=lambda span: [node for row in rows for node in row].index(span.start))
    lengths = {span.end: span.members[0].length for span in spans}
    along: dict[str, float] = {}
    meshes = []
    for row in rows:
        own = dict(zip(row, accumulate((lengths[node] for node in row[1:]), initial=0.0), strict=True))
        pairs = [(a, b) for pair in shafts.gears for a in pair for b in pair if a in along and b in own]
        shift = along[pairs[0][0]] - own[pairs[0][1]] if pairs else 0
        along |= {node: float(f"{x + shift:.9g}") for node, x in own.items()}
        meshes += pairs
    levels = sorted(set(along.values()))
    gaps = [high - low for low, high in pairwise(levels)]
    widths = proportional_parts(gaps, min(42 + 24 * len(gaps), _MAX_WIDTH), min(23, _MAX_WIDTH / len(gaps)))
    xs = dict(zip(levels, accumulate(widths, initial=0.0), strict=True))

    extents = [(along[row[0]], along[row[-1]]) for row in rows]
    overlap = any(min(one[1], other[1]) > max(one[0], other[0]) for one, other in pairwise(extents))
    gears = _gear_radii(shafts, overlap)
    ys = accumulate((gears[upper, lower] + gears[lower, upper] for upper, lower in meshes), initial=0.0)
    at = {node: (xs[along[node]], y) for row, y in zip(rows, ys, strict=True) for node in row}
    return Arrangement(rows, spans, at, _radii(spans, 3.6 if gears else 5.5), gears)


def _spans(shafts: Shafts) -> list[Span]:
    groups: dict[tuple[str, str], list[Member]] = {}
    for member in sorted(shafts.members, key=lambda member: -member.diameter):
        groups.setdefault((member.start, member.end), []).append(member)
    for outer, inner in (pair for members in groups.values() for pair in pairwise(members)):
        if inner.diameter > outer.inner_diameter * (1 + 1e-9) or not math.isclose(inner.length, outer.length):
            raise InputError(
                f"'{outer.name}' and '{inner.name}' join the same nodes, so to be drawn they must be equally"
                " long, and one must fit inside the other."
            )
    return [Span(start, end, tuple(members)) for (start, end), members in groups.items()]


def _rows(shafts: Shafts, spans: Sequence[Span]) -> list[list[str]]:
    following, ends = {span.start: span.end for span in spans}, {span.end for span in spans}
    rows = [[node] for node in shafts.nodes if node not in ends]
    if len(following) == len(ends) == len(spans):
        for row in rows:
            while row[-1] in following:
                row.append(following.pop(row[-1]))
        if not following:
            return rows
    raise InputError("to be drawn, the members of each shaft must follow one another from end to end.")


def _in_mesh_order(rows: list[list[str]], gears: Sequence[Mapping[str, float]]) -> list[list[str]]:
    def mates(row: list[str]) -> list[list[str]]:
        own = [pair for pair in gears if pair.keys() & set(row)]
        return [other for other in rows if other != row and any(pair.keys() & set(other) for pair in own)]

    ordered = [min(rows, key=lambda row: len(mates(row)))]
    while following := [row for row in mates(ordered[-1]) if row not in ordered]:
        ordered.append(following[0])
    if not len(ordered) == len(rows) == len(gears) + 1:
        raise InputError(
            "to be drawn, the shafts must form one train, with one pair of gears between neighbours."
        )
    return ordered


def _gear_radii(shafts: Shafts, overlap: bool) -> dict[tuple[str, str], float]:
    true = {(a, b): pair[a] for pair in shafts.gears for a in pair for b in pair if a != b}
    drawn = dict(zip(true, scaled_sizes(list(true.values()), 19 if len(true) < 3 else 14, 8), strict=True))
    closest = min((radius + drawn[b, a] for (a, b), radius in drawn.items()), default=_SHAFT_SPACING)
    scale = max(1, _SHAFT_SPACING / closest) if overlap else 1
    return {pair: radius * scale for pair, radius in drawn.items()}


def _radii(spans: Sequence[Span], largest: float) -> dict[str, tuple[float, float]]:
    radii = {}
    outers = scaled_sizes([span.members[0].diameter for span in spans], largest, largest / 2)
    for span, radius in zip(spans, outers, strict=True):
        scale, room = radius / span.members[0].diameter, radius
        for member in span.members:
            outer = min(member.diameter * scale, room)
            room = min(member.inner_diameter * scale, max(outer - _THINNEST_WALL, outer / 2))
            radii[member.name] = outer, room
    return radii
