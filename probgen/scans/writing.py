"""What the shapes of the ink say about a line of writing, without recognising any character."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from probgen.scans.ink import PIXELS_PER_MM, Blob, Floats, Ink, Mask

SPILLS = "The writing spills out of the box."
CROSSED_OUT = "Something here seems to be crossed out or written over."
TWO_ANSWERS = "The box seems to hold more than one answer."
FAINT = "The writing is too faint to read safely."


class Character(NamedTuple):
    """The blobs of one character, or of several that touch."""

    blobs: list[Blob]
    left: int
    right: int

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def width(self) -> int:
        return self.right - self.left


class Point(NamedTuple):
    """A mark that separates digits with this `probability`. If it does, `comma` is that of a comma."""

    x: float
    probability: float
    comma: float


@dataclass(frozen=True)
class Line:
    """The writing in a box, without stray specks. Lengths are in pixels."""

    ink: Ink
    # From left to right.
    blobs: list[Blob]
    # The height of a usual character, and the width of the pen.
    height: float
    pen: float

    @cached_property
    def tall(self) -> list[Blob]:
        """The blobs as high as a letter, except long commas."""
        high = [blob for blob in self.blobs if blob.height >= 0.5 * self.height]
        return [blob for blob in high if blob is high[0] or not _hangs(blob, high)]

    @cached_property
    def characters(self) -> list[Character]:
        """The tall blobs from left to right, each with the loose strokes that belong to it."""
        groups: list[list[Blob]] = []
        for blob in self.tall:
            if groups and _overlap(blob, groups[-1][-1]) > 0.7:
                groups[-1].append(blob)
            else:
                groups.append([blob])
        for blob in self.blobs:
            owner = max(groups, key=lambda group: _overlap(blob, group[0]))
            level, overlap = self.level(blob), _overlap(blob, owner[0])
            is_top_bar = level < 0.25 and blob.width > blob.height and overlap > -0.2 and blob.x > owner[0].x
            if blob not in self.tall and (is_top_bar or (overlap > 0.6 and level < 0.8)):
                owner.append(blob)
        return [Character(g, min(blob.left for blob in g), max(blob.right for blob in g)) for g in groups]

    def is_on_outline(self, character: Character) -> bool:
        below = min(character.blobs[0].bottom + 2, len(self.ink.interior) - 1)
        return not self.ink.interior[below, int(character.x)]

    def is_slash(self, character: Character) -> bool:
        """Whether this is one straight stroke that leans far more than the other characters."""
        moments = [cv2.moments(self.darkness_of(one)) for one in self.characters]
        leans = [-one["mu11"] / max(one["mu02"], 1) for one in moments]
        index = self.characters.index(character)
        lean, own = leans.pop(index), moments[index]
        is_straight = own["mu11"] ** 2 > 0.85 * own["mu20"] * own["mu02"]
        return is_straight and 0 < index < len(leans) and lean > max(leans) + 0.2

    def is_low(self, character: Character) -> bool:
        """Whether this stands lower than the characters on each side, as a long comma does."""
        index, own = self.characters.index(character), character.blobs[0]
        if not 0 < index < len(self.characters) - 1:
            return False
        return _level(own, [self.characters[index + step].blobs[0] for step in (-1, 1)]) > 0.68

    def darkness_of(self, character: Character) -> Floats:
        return (self.ink.darkness * self.ink.mask(character.blobs))[:, character.left : character.right]

    def level(self, blob: Blob) -> float:
        """Where the middle of `blob` lies beside the nearest characters: 0 at their top, 1 at their foot."""
        others = [other for other in self.tall if other != blob] or [blob]
        return _level(blob, others)

    def picture(self, slant: float = 0.0) -> tuple[Floats, int]:
        """The writing alone, leaning left by `slant`, and the column of the picture's left edge."""
        rows = slice(min(blob.top for blob in self.blobs), max(blob.bottom for blob in self.blobs))
        columns = slice(self.blobs[0].left, max(blob.right for blob in self.blobs))
        near = cv2.dilate(self.ink.mask(self.blobs).astype(np.uint8), np.ones((3, 3)))
        border = max(2, round(0.15 * self.height))
        side = border + round(0.1 * self.height)
        picture = np.pad((self.ink.darkness * near)[rows, columns], ((border, border), (side, side)))
        shear = np.array([[1, slant, -slant * len(picture) / 2], [0, 1, 0]])
        return np.asarray(
            cv2.warpAffine(picture, shear, picture.shape[::-1]), np.float32
        ), columns.start - side

    def dashes(self) -> list[Blob]:
        """The marks that may be a minus sign."""
        return [
            blob
            for blob in self.blobs
            if blob.width >= max(1.5 * blob.height, 0.18 * self.height, 2 * self.pen)
            and all(_overlap(blob, other) < 0.5 for other in self.tall)
        ]

    def has_mark_in_front(self) -> bool:
        """Whether more than a speck stands where a minus sign would, whatever its shape."""
        first = self.tall[0]
        return any(
            blob.x < first.left and blob.width >= max(4, 2 * self.pen) and 0 < self.level(blob) < 0.9
            for blob in (*self.ink.inside, *self.ink.pale)
            if blob != first and first.left - blob.right < 1.5 * self.height
        )

    def points(self) -> list[Point]:
        """The marks that may be a decimal point or a comma."""
        found = []
        small = [blob for blob in self.blobs if blob.size < 0.3 * self.height]
        taken = [blob for character in self.characters for blob in character.blobs]
        for blob in self.blobs:
            level, hangs = self.level(blob), _hangs(blob, self.tall)
            is_dash = blob.width > max(2 * blob.height, 0.25 * self.height) and level < 0.8
            if blob in taken or is_dash or level < 0.35 or not (hangs or blob.size < 0.45 * self.height):
                continue
            weight = blob.mass / self.pen**2
            probability = float(np.interp(weight, [0.2, 0.5, 1.0], [0.03, 0.4, 0.98]))
            if self._is_like_dust(blob):
                probability *= 1 if weight > 0.35 and self._has_room(blob) else 0.2
            elif self._has_room(blob):
                probability = float(np.interp(weight, [0.07, 0.17, 0.4], [0.03, 0.9, 0.99]))
            is_under = any(_overlap(blob, other) > 0.9 for other in self.tall) and level < 1
            # A black and white scan breaks pencil strokes into pieces that look like points.
            is_broken = sum(other.mass > 0.4 * blob.mass for other in small) >= 4
            if is_under or is_broken or blob.x < self.tall[0].left:
                probability *= 0.3
            comma = np.interp(
                blob.height / max(2.2 * self.pen + 2, 0.2 * self.height), [0.9, 1.4], [0.001, 0.99]
            )
            found.append(Point(blob.x, probability, float(comma)))
        return found + self._hidden_points()

    def _has_room(self, blob: Blob) -> bool:
        """Whether the writer left a gap for this mark."""
        return any(
            before.right <= blob.x <= after.left and after.left - before.right > 0.18 * self.height
            for before, after in pairwise(self.characters)
        )

    def _is_like_dust(self, blob: Blob) -> bool:
        """Whether the crop has several other specks of about this weight."""
        alike = self.ink.pale if blob in self.ink.pale else [*self.ink.inside, *self.ink.outside]
        others = (other for other in alike if other != blob)
        return sum(other.size < PIXELS_PER_MM and other.mass > 0.5 * blob.mass for other in others) > 2

    def _hidden_points(self) -> list[Point]:
        """Gaps in which a point may be too pale to see, or may have been erased with the outline."""
        found = []
        for before, after in pairwise(self.characters):
            x = (before.right + after.left) / 2
            pale = [blob for blob in self.ink.pale if before.right - 2 <= blob.x <= after.left + 2]
            is_on_outline = self.is_on_outline(before) or self.is_on_outline(after)
            if dots := [b for b in pale if b.size < 0.3 * self.height and 0.55 < self.level(b) < 1.2]:
                found.append(Point(x, 0.02 if all(map(self._is_like_dust, dots)) else 0.2, 0.0))
            elif is_on_outline and after.left - before.right > 0.15 * self.height:
                swelling = self.ink.swelling[before.right : after.left].max()
                found.append(Point(x, 0.3 if swelling > 0.5 else 0.01, 0.0))
        return found

    def doubt(self) -> str:
        """Why no reading of this line can be trusted, if that shows in the ink."""
        if self._spills():
            return SPILLS
        if self._has_two_rows():
            return TWO_ANSWERS
        return FAINT if self.ink.is_faint else ""

    def _spills(self) -> bool:
        rows, columns = self.ink.labels.shape
        if any(min(b.left, b.top, columns - b.right, rows - b.bottom) <= 2 for b in self.blobs):
            return True
        left, right = self.blobs[0].left, max(blob.right for blob in self.blobs)
        top, bottom = min(blob.top for blob in self.tall), max(blob.bottom for blob in self.tall)
        box_rows, box_columns = (np.flatnonzero(self.ink.interior.any(axis=axis)) for axis in (1, 0))
        # One long tail may cross the outline, but a point may be lost if the whole line does.
        is_low = min(blob.bottom for blob in self.tall) > box_rows[-1] + PIXELS_PER_MM
        if is_low or max(box_rows[0] - top, right - box_columns[-1]) > 1.8 * PIXELS_PER_MM:
            return True
        # Print may show in the margins, so ink there counts only if it is close enough to belong to the line.
        beside = [b for b in self.ink.outside if b.size >= PIXELS_PER_MM and top < b.y < bottom]
        before = [blob for blob in beside if 0 < left - blob.right < 0.8 * self.height and blob.left > 2]
        after = [blob for blob in beside if blob.x > right and blob.left - right < 0.5 * self.height]
        is_equals_sign = len(before) == 2 and all(blob.width > blob.height for blob in before)
        ends_inside = right < box_columns[-1] - 2 and self.blobs[-1] in self.characters[-1].blobs
        is_unit = ends_inside and all(
            blob.left - box_columns[-1] > 1.6 * PIXELS_PER_MM and blob.height < 3.8 * PIXELS_PER_MM
            for blob in after
        )
        return bool((after and not is_unit) or (before and not is_equals_sign))

    def _has_two_rows(self) -> bool:
        large = [blob for blob in self.blobs if blob.height >= max(0.55 * self.height, 2 * PIXELS_PER_MM)]
        # A power is also above the line, but it is to the right. A comma is below it, but only just.
        drops = {
            lower: lower.top - upper.bottom
            for upper in large
            for lower in large
            if upper.bottom <= lower.top + 1 and upper.x < lower.x + 0.5 * self.height
        }
        return len(drops) > 1 or any(drop > 0.1 * self.height for drop in drops.values())

    def doubt_as_number(self) -> str:
        """Digits stand apart, unlike letters, so a long stroke or a tangle crosses them out."""
        for blob in self.blobs:
            window = np.s_[blob.top : blob.bottom, blob.left : blob.right]
            solid = (self.ink.labels[window] == blob.label) & (self.ink.darkness[window] > 0.35)
            # A cross or a slash over the answer is higher than the digits were.
            height = min(self.height, 8 * PIXELS_PER_MM)
            middle = solid[blob.height // 5 : blob.height - blob.height // 5]
            is_whole_line = len(self.characters) == 1
            is_struck = blob in self.tall and (
                _longest_stroke(middle) > 1.4 * height
                or _longest_stroke(solid) > (1.3 if is_whole_line else 2.3) * height
            )
            is_tangled = _holes(solid) > 2 + 2 * blob.width / self.height
            is_blotted = blob in self.tall and blob.width > 0.5 * self.height and solid.mean() > 0.72
            if is_struck or is_tangled or is_blotted:
                return CROSSED_OUT
        return ""


def find_line(ink: Ink) -> Line:
    """`ink` must not be blank."""
    by_height = sorted(ink.inside, key=lambda blob: blob.height)
    masses = np.cumsum([blob.mass for blob in by_height])
    height = by_height[int(np.searchsorted(masses, 0.55 * masses[-1]))].height
    tall = [blob for blob in ink.inside if blob.height >= 0.55 * height]
    contours, _ = cv2.findContours(ink.mask(tall).astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    pen = 2 * sum(blob.mass for blob in tall) / max(1, sum(cv2.arcLength(one, True) for one in contours))

    def is_writing(blob: Blob) -> bool:
        if blob in tall or blob.size >= max(PIXELS_PER_MM, 0.25 * height):
            return True
        distance = min(max(other.left - blob.right, blob.left - other.right) for other in tall)
        return distance < 0.7 * height and -0.2 < _level(blob, tall) < 1.35

    return Line(ink, list(filter(is_writing, ink.inside)), height, pen)


def _hangs(blob: Blob, characters: list[Blob]) -> bool:
    """Whether `blob` starts halfway down its neighbours and ends below them, as a comma does."""
    nearest = sorted((one for one in characters if one != blob), key=lambda one: abs(one.x - blob.x))[:2]
    if not nearest:
        return False
    top, bottom = np.mean([(one.top, one.bottom) for one in nearest], axis=0)
    start, end = ((edge - top) / (bottom - top) for edge in (blob.top, blob.bottom))
    is_narrow = blob.width < 0.4 * (bottom - top)
    return bool((start > 0.42 and end > 1.06) or (is_narrow and start > 0.33 and end > 1.12))


def _overlap(one: Blob, other: Blob) -> float:
    """The share of the narrower blob's columns that are also the other's. It is negative for a gap."""
    return (min(one.right, other.right) - max(one.left, other.left)) / min(one.width, other.width)


def _level(blob: Blob, characters: list[Blob]) -> float:
    nearest = sorted(characters, key=lambda other: abs(other.x - blob.x))[:2]
    return sum((blob.y - other.top) / other.height for other in nearest) / len(nearest)


def _longest_stroke(mask: Mask) -> int:
    """The most columns that a stroke crosses without climbing or falling more steeply than 45°."""
    run, longest = np.zeros(len(mask) + 2, np.int64), 0
    for column in mask.T:
        run[1:-1] = column * (1 + np.maximum(run[1:-1], np.maximum(run[:-2], run[2:])))
        longest = max(longest, int(run.max()))
    return longest


def _holes(mask: Mask) -> int:
    paper = np.pad(~mask, 1, constant_values=True).astype(np.uint8)
    _, _, stats, _ = cv2.connectedComponentsWithStats(paper, connectivity=4)
    return int((stats[2:, cv2.CC_STAT_AREA] >= 4).sum())
