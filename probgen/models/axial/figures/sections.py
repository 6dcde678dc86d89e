"""How large members look, and how true sizes become readable ones."""

import math
from collections.abc import Sequence
from statistics import fmean

from probgen.models.axial.structure import Member, Pair


def breadth(member: Member) -> Pair:
    """A member's size across the page at each end, in metres. An area is drawn as a round bar."""
    if member.diameter:
        return member.diameter
    if member.width and member.thickness:
        only_thickness_tapers = len(set(member.width)) < len(set(member.thickness))
        return member.thickness if only_thickness_tapers else member.width
    start, end = member.area or (0, 0)
    return math.sqrt(4 * start / math.pi), math.sqrt(4 * end / math.pi)


def area(member: Member) -> float:
    """The approximate cross-sectional area. A tapered member uses its mean size."""
    if member.width and member.thickness:
        return fmean(member.width) * fmean(member.thickness)
    return math.pi / 4 * (fmean(breadth(member)) ** 2 - fmean(member.inner_diameter or (0, 0)) ** 2)


def clamped(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)


def shares(sizes: Sequence[float], total: float, least: float) -> list[float]:
    """Divides `total` in proportion to `sizes`. If a part would be under `least`, all move towards the mean."""
    mean = max(total / len(sizes), least)
    parts = [mean * (size / fmean(sizes)) for size in sizes]
    if min(parts) >= least or min(parts) >= mean:
        return parts
    kept = (mean - least) / (mean - min(parts))
    return [mean + (part - mean) * kept for part in parts]


def scaled(sizes: Sequence[float], largest: float, least: float) -> list[float]:
    """Scales the sizes so that the greatest is `largest`. Zero stays zero.

    If a size would fall below `least`, the differences between the sizes are compressed.
    """
    if not any(sizes):
        return [0.0] * len(sizes)
    top = max(sizes)
    bottom = min(size for size in sizes if size) / top * largest
    kept = (largest - least) / (largest - bottom) if bottom < least < largest else 1
    return [largest - (largest - size / top * largest) * kept if size else 0.0 for size in sizes]
