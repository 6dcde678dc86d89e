"""From the picture of one box to what is written in it, and whether a person must look."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from probgen.scans.ink import MARGIN_MM, PIXELS_PER_MM, find_ink
from probgen.scans.recogniser import load_recogniser
from probgen.scans.settling import BoxReading

__all__ = ["MARGIN_MM", "PIXELS_PER_MM", "BoxReader", "BoxReading", "has_ink", "read_ticks"]


class BoxReader:
    def __init__(self) -> None:
        self._recogniser = load_recogniser()

    def read_number(self, crop: NDArray[np.uint8], unit: str) -> BoxReading:
        return self.read_text(crop)

    def read_text(self, crop: NDArray[np.uint8], expected: Sequence[str] = ()) -> BoxReading:
        ink = find_ink(crop)
        if ink.is_blank:
            return BoxReading(())
        rows, columns = np.nonzero(ink.mask(ink.inside))
        line = ink.darkness[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
        frames = self._recogniser.frames(np.pad(line, 8))
        text = self._recogniser.likeliest_text(frames)
        return BoxReading(((text, float(frames.max(axis=1)[frames.argmax(axis=1) > 0].prod())),))


def has_ink(crop: NDArray[np.uint8]) -> bool:
    return not find_ink(crop).is_blank


def read_ticks(crops: Sequence[NDArray[np.uint8]], names: Sequence[str]) -> BoxReading:
    marked = [name for crop, name in zip(crops, names, strict=True) if has_ink(crop)]
    doubt = "More than one square is marked." if len(marked) > 1 else ""
    return BoxReading(tuple((name, 1 / len(marked)) for name in marked), doubt)
