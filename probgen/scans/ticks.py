"""Reads which of a row of small printed squares is ticked, crossed or filled."""

from collections.abc import Sequence
from enum import Enum

import cv2
import numpy as np
from numpy.typing import NDArray

from probgen.scans.ink import MARGIN_MM, PIXELS_PER_MM, find_ink
from probgen.scans.settling import BoxReading


class _Square(Enum):
    """The value is the doubt that a square in this state raises."""

    EMPTY = None
    MARKED = ""
    UNCLEAR = 'The mark at "{}" is small, faint or beside its square.'
    SCRIBBLED = 'The square of "{}" seems to be scribbled out.'


def read_ticks(crops: Sequence[NDArray[np.uint8]], names: Sequence[str]) -> BoxReading:
    """The name of the one square that is marked. There is a crop for each name."""
    squares = {name: _square(crop) for crop, name in zip(crops, names, strict=True)}
    touched = [name for name, square in squares.items() if square is not _Square.EMPTY]
    touched.sort(key=lambda name: squares[name] is not _Square.MARKED)
    doubts = [squares[name].value.format(name) for name in touched if squares[name].value]  # type: ignore[union-attr]
    if len(touched) > 1:
        doubts.append("More than one square is marked.")
    share = 0.5 / len(touched) if doubts else 0.999
    return BoxReading(tuple((name, share) for name in touched), doubts[0] if doubts else "")


def _square(crop: NDArray[np.uint8]) -> _Square:
    margin = MARGIN_MM * PIXELS_PER_MM
    side = min(crop.shape) - 2 * margin
    # A filled square must not be taken for a shadow.
    ink = find_ink(crop, widest_mm=max(crop.shape) / PIXELS_PER_MM)
    written = ink.mask(ink.inside) & (ink.darkness > 0.5)
    within = int((written & ink.interior).sum())
    covered = within / max(1, int(ink.interior.sum()))
    longest = max((blob.size for blob in ink.inside), default=0)
    if longest < 0.2 * side:
        is_circled = any(min(blob.width, blob.height) > side for blob in ink.outside)
        return _Square.UNCLEAR if is_circled else _Square.EMPTY
    if longest < 0.4 * side or covered < 0.04 or ink.is_faint:
        return _Square.UNCLEAR
    # Filling keeps to the square, and a tick leaves it with one or two thin strokes.
    near = cv2.dilate(ink.interior.astype(np.uint8), np.ones((13, 13), np.uint8)) > 0
    beyond = int((written & ~near).sum()) / side**2
    return _Square.SCRIBBLED if covered > 0.45 and beyond > 0.25 else _Square.MARKED
