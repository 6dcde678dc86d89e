"""Reads which of a row of small printed squares is ticked, crossed or filled."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from probgen.scans.ink import MARGIN_MM, PIXELS_PER_MM, Ink, find_ink
from probgen.scans.settling import BoxReading

_UNCLEAR = 'The mark at "{}" is small, faint or at the edge of its square.'
_SCRIBBLED = 'The square of "{}" seems to be scribbled out.'
_CIRCLED = 'The square of "{}" seems to be circled, and not ticked.'
_SECTORS = 24


def read_ticks(crops: Sequence[NDArray[np.uint8]], names: Sequence[str]) -> BoxReading:
    """The name of the one square that is marked. There is a crop for each name."""
    # A filled square must not be taken for a shadow.
    inks = [find_ink(crop, widest_mm=max(crop.shape) / PIXELS_PER_MM - MARGIN_MM) for crop in crops]
    squares = list(zip(names, inks, strict=True))
    marked = {name: doubt for name, ink in squares if (doubt := _doubt_of_mark(ink)) is not None}
    marked = marked or {name: _CIRCLED for name, ink in squares if _is_circled(ink)}
    doubts = [doubt.format(name) for name, doubt in marked.items() if doubt]
    doubts += ["More than one square is marked."] * (len(marked) > 1)
    share = 0.5 / len(marked) if doubts else 0.999
    clean_first = sorted(marked, key=lambda name: bool(marked[name]))
    return BoxReading(tuple((name, share) for name in clean_first), doubts[0] if doubts else "")


def _doubt_of_mark(ink: Ink) -> str | None:
    """None for an empty square, and an empty text for a clear mark."""
    side = min(ink.labels.shape) - 2 * MARGIN_MM * PIXELS_PER_MM
    written = ink.mask(ink.inside) & (ink.darkness > 0.5)
    covered = (written & ink.interior).sum() / max(1, int(ink.interior.sum()))
    longest = max((blob.size for blob in ink.inside), default=0)
    if longest < 0.2 * side:
        return None
    inset = MARGIN_MM * PIXELS_PER_MM + side // 4
    if longest < 0.45 * side or not written[inset:-inset, inset:-inset].any() or ink.is_faint:
        return _UNCLEAR
    # Filling keeps to the square, and a tick leaves it with one or two thin strokes.
    near = cv2.dilate(ink.interior.astype(np.uint8), np.ones((13, 13), np.uint8)) > 0
    return _SCRIBBLED if covered > 0.45 and (written & ~near).sum() > 0.25 * side**2 else ""


def _is_circled(ink: Ink) -> bool:
    height, width = ink.labels.shape
    rows, columns = np.nonzero(ink.mask([blob for blob in ink.outside if blob.size > 2 * PIXELS_PER_MM]))
    sectors = np.floor(np.arctan2(rows - height / 2, columns - width / 2) * _SECTORS / (2 * np.pi))
    return len(np.unique(sectors)) > 0.8 * _SECTORS
