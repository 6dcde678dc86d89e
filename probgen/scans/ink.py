"""Separates the writing in a crop from the paper, the lighting, the noise and the printed outline."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

PIXELS_PER_MM = 8
# A crop is the inside of a box and this margin on each side, so it includes the printed outline.
MARGIN_MM = 3

Floats = NDArray[np.float32]
Mask = NDArray[np.bool_]

_MARGIN = MARGIN_MM * PIXELS_PER_MM
# How far from its place the outline is sought, in pixels.
_OUTLINE_SEARCH = 10
# Darkness is the share of the paper's light that is absorbed. Show-through stays below the first level,
# and writing that stays below the second is too faint to trust.
_LEAST_INK, _CLEAR_INK = 0.17, 0.24
# Anything shorter than this, in pixels, is a speck unless there is writing beside it.
_LEAST_WRITING = 1.5 * PIXELS_PER_MM


class Blob(NamedTuple):
    """One connected piece of ink. `mass` is its area, with each pixel weighted by its darkness."""

    label: int
    left: int
    top: int
    width: int
    height: int
    mass: float

    @property
    def right(self) -> int:
        return self.left + self.width

    @property
    def bottom(self) -> int:
        return self.top + self.height

    @property
    def x(self) -> float:
        return self.left + self.width / 2

    @property
    def y(self) -> float:
        return self.top + self.height / 2

    @property
    def size(self) -> int:
        return max(self.width, self.height)


@dataclass(frozen=True)
class Ink:
    """`darkness` is 0 for paper and 1 for the pen, and `labels` gives each pixel's blob."""

    darkness: Floats
    labels: NDArray[np.int32]
    # The pixels within the outline.
    interior: Mask
    # The blobs that lie at least partly in the box, from left to right, and those wholly in the margin.
    inside: list[Blob]
    outside: list[Blob]
    # Those in the box that are too pale to be surely ink.
    pale: list[Blob]
    # For each column, how many pixels thicker than usual the bottom of the outline was.
    swelling: Floats
    is_faint: bool

    @property
    def is_blank(self) -> bool:
        return not any(blob.size >= _LEAST_WRITING for blob in self.inside)

    def mask(self, blobs: list[Blob]) -> Mask:
        return np.isin(self.labels, [blob.label for blob in blobs])


def find_ink(crop: NDArray[np.uint8], widest_mm: float = 4) -> Ink:
    """A dark patch wider than `widest_mm` in both directions is taken for a shadow."""
    if crop.ndim != 2 or min(crop.shape) < 2 * _MARGIN + PIXELS_PER_MM:
        raise ValueError(f"A crop must be grey and include its margins, but its shape is {crop.shape}.")
    outlined, noise = _darkness(crop, widest_mm)
    darkness, interior = _without_outline(outlined)
    least = max(_LEAST_INK, 5 * noise)
    written = darkness[(darkness > least) & interior]
    pen = float(np.percentile(written, 85)) if len(written) else 1.0
    # Follow a stroke through its pale stretches, but only from a part that is surely ink.
    labels, blobs, inside = _blobs(darkness / pen, darkness > max(0.25 * pen, 0.55 * least), interior)
    kept = set(np.unique(labels[darkness > max(least, 0.4 * pen)]).tolist())
    pale = [blob for blob in inside if blob.label not in kept]
    inside = sorted((blob for blob in inside if blob.label in kept), key=lambda blob: blob.left)
    outside = [blob for blob in blobs if blob.label in kept and blob not in inside]
    erased = (outlined - darkness)[-2 * _MARGIN :].sum(axis=0) / pen
    swelling = erased - np.median(erased)
    scaled = np.clip(darkness / pen, 0, 1)
    return Ink(scaled, labels, interior, inside, outside, pale, swelling, is_faint=pen < _CLEAR_INK)


def _darkness(crop: NDArray[np.uint8], widest_mm: float) -> tuple[Floats, float]:
    """The darkness of each pixel, and the standard deviation of that of bare paper."""
    grey = cv2.GaussianBlur(crop.astype(np.float32), (0, 0), 0.6)
    side = round(widest_mm * PIXELS_PER_MM) | 1
    # A closing removes the strokes and keeps the edges of shadows, which leaves the lit paper.
    # The padding keeps a shadow that only enters the crop from looking narrow.
    padded = np.pad(cv2.GaussianBlur(grey, (0, 0), 1), side, "edge")
    paper = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))[side:-side, side:-side]
    darkness = 1 - grey / np.maximum(paper, 1)
    # Most of a small crop may be ink, so measure the paper on the palest pixels.
    sample = darkness[::3, ::3]
    bare = sample[sample < np.percentile(sample, 10) + _LEAST_INK]
    level = np.median(bare)
    return np.asarray(darkness - level, np.float32), 1.48 * float(np.median(np.abs(bare - level)))


def _blobs(darkness: Floats, mask: Mask, interior: Mask) -> tuple[NDArray[np.int32], list[Blob], list[Blob]]:
    """The label of each pixel, every blob, and the blobs that reach into the box."""
    count, found, boxes, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8))
    labels = np.asarray(found, np.int32)
    masses = np.bincount(labels[mask], np.minimum(darkness[mask], 1), count)
    within = np.bincount(labels[mask & interior], minlength=count)
    blobs = [
        Blob(label, left, top, width, height, float(masses[label]))
        for label, (left, top, width, height, _) in enumerate(boxes.tolist())
        if label
    ]
    return labels, blobs, [blob for blob in blobs if within[blob.label] >= 2]


def _without_outline(darkness: Floats) -> tuple[Floats, Mask]:
    """Erase the four sides, keeping strokes that cross them. Also give the pixels that they enclose."""
    cleaned, interior = darkness.copy(), np.ones(darkness.shape, bool)
    # Each turn of the arrays is a view that has the next side at its top.
    for turns in range(4):
        original, view, enclosed = (np.rot90(array, turns) for array in (darkness, cleaned, interior))
        rows, profile = _top_side(original)
        columns = np.arange(view.shape[1])
        peak = middle = len(profile) // 2
        first = last = middle
        while first > 1 and profile[first - 1] > 0.15 * profile[peak]:
            first -= 1
        while last < len(profile) - 2 and profile[last + 1] > 0.15 * profile[peak]:
            last += 1
        if profile[peak] < _LEAST_INK / 2:
            enclosed[:_MARGIN] = False
            continue
        band = rows + np.arange(first - middle - 1, last - middle + 2)[:, None]
        crossing = np.minimum(view[band[0] - 1, columns], view[band[-1] + 1, columns])
        line = cv2.dilate(profile[:, None], np.ones((3, 1)))[first - 1 : last + 2]
        excess = np.where(view[band, columns] > line + 0.25, view[band, columns], 0)
        view[band, columns] = np.minimum(view[band, columns], np.maximum(crossing, excess))
        enclosed &= np.arange(view.shape[0])[:, None] > band[-1]
    return cleaned, interior


def _top_side(darkness: Floats) -> tuple[NDArray[np.int64], Floats]:
    """The row of the top side in each column, and its usual darkness in the rows around that."""
    width = darkness.shape[1]
    columns = np.linspace(_MARGIN, width - _MARGIN - 1, 40).astype(np.int64)
    most_rise = min(_OUTLINE_SEARCH, width // 30)
    rises = np.array(sorted(range(-most_rise, most_rise + 1), key=abs))
    lines = _MARGIN - 1 + np.round(np.outer(rises, np.linspace(-0.5, 0.5, width))).astype(np.int64)
    offsets = np.arange(-_OUTLINE_SEARCH, _OUTLINE_SEARCH + 1)
    samples = darkness[lines[:, None, columns] + offsets[:, None], columns]
    # The palest half of a row is dark only where a line runs its whole length.
    scores = np.sort(samples, axis=2)[:, :, : len(columns) // 2].mean(axis=2)
    best = scores.max(axis=1).argmax()
    # Of equally dark rows, as in a filled square, the outermost is the outline.
    rows = lines[best] + offsets[np.argmax(scores[best] >= 0.8 * scores.max())]
    return rows, np.median(darkness[rows[columns] + np.arange(-5, 6)[:, None], columns], axis=1)
