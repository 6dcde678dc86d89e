"""Real handwriting for the scanning benchmarks, with half of the writers held out of all tuning."""

import zlib
from collections import defaultdict
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

from probgen.scans.files import Grey

# One writer's pictures of each symbol.
Hand = dict[str, list[Grey]]


class Writers:
    def __init__(self, folder: Path, half: str) -> None:
        def rows(name: str, *columns: str) -> list[tuple[Any, ...]]:
            arrays = np.load(folder / name)
            return [
                (writer, *row)
                for writer, *row in zip(*(arrays[it] for it in ("writers", *columns)), strict=True)
                if zlib.crc32(writer.encode()) % 2 == (half == "held-out")
            ]

        # Whole numbers as they were written, each with its text.
        self.numbers = [
            (image[:, :width], str(label))
            for _, image, width, label in rows("strings.npz", "images", "widths", "labels")
        ]
        own: defaultdict[str, Hand] = defaultdict(lambda: defaultdict(list))
        pooled: Hand = defaultdict(list)
        for writer, image, label in rows("glyphs.npz", "images", "labels"):
            own[str(writer)][str(label)].append(image)
            pooled[str(label)].append(image)
        # A symbol that a writer lacks is borrowed from the others in the same half.
        self.hands = [{**pooled, **hand} for hand in own.values() if sum(map(str.isdigit, hand)) >= 4]


def composed(hand: Hand, text: str, random: Random) -> Grey:
    pieces = []
    for character in text:
        glyph = random.choice(hand[character])
        columns = np.flatnonzero(glyph.min(axis=0) < 200)
        piece = glyph[:, columns[0] : columns[-1] + 1]
        pieces.append(np.pad(piece, ((0, 0), (2, random.randint(1, 7))), constant_values=255))
    return np.hstack(pieces)
