"""Checks the recogniser against the ink, because it is sometimes both sure and wrong.

It drops small points and minus signs, takes a comma for a 1 and a 1 for a 7, and skips marks that it cannot
read. Each check only moves probability between readings; none knows the key.
"""

import re
from dataclasses import dataclass
from itertools import dropwhile, pairwise, takewhile

import numpy as np

from probgen.scans.digit_shapes import digit_scores
from probgen.scans.ink import Floats
from probgen.scans.writing import CROSSED_OUT, TWO_ANSWERS, Line

# How the two opinions on a digit are weighed: the power of the recogniser's probability, the least
# probability that it is taken to give, and the factor on the score of the shape.
_RECOGNISER_POWER, _RECOGNISER_FLOOR, _SHAPE_FACTOR = 0.8, 0.001, 9.0
# A shape that scores less than this for every digit is unusual, and may be any digit with this probability.
_CLEAR_SHAPE_SCORE, _ANY_DIGIT = 0.55, 0.0008
# Some hands write these alike, so however clear the shape, they keep that probability.
_LOOKS_LIKE = {"0": "6", "1": "47", "4": "9", "6": "0", "7": "12", "9": "47"}


@dataclass(eq=False)
class Slot:
    """The frames of one character that was read, or of the space between two, centred on the column `x`."""

    symbol: str
    frames: Floats
    x: float


class CrossCheck:
    """`frames` has a column for each of `symbols`, and its rows lie at the columns `xs` of the crop."""

    def __init__(self, frames: Floats, symbols: list[str], xs: Floats, line: Line) -> None:
        self._line, self._column = line, {symbol: index for index, symbol in enumerate(symbols)}
        self._digits = [self._column[digit] for digit in "0123456789"]
        # A letter that looks like a digit is checked as a digit.
        best = (frames * [0.25 if symbol.isalpha() else 1 for symbol in symbols]).argmax(axis=1)
        edges = [*np.flatnonzero(np.diff(best, prepend=-1)).tolist(), len(best)]
        self._slots = [
            Slot(symbols[best[start]], frames[start:end].copy(), float(xs[start:end].mean()))
            for start, end in pairwise(edges)
        ]
        self._has_tangle = False
        self._drop_full_stop()
        self._check_points()
        self._check_minus()
        self._check_digits()
        self._check_long_commas()

    @property
    def frames(self) -> Floats:
        return np.vstack([slot.frames for slot in self._slots])

    @property
    def read(self) -> list[Slot]:
        return [slot for slot in self._slots if slot.symbol]

    def trust(self, text: str) -> float:
        """The share of its probability that `text` keeps: less if it leaves some of the ink unread."""
        count = sum(not self._line.is_low(character) for character in self._line.characters)
        return 0.6 if count > sum(one not in " .,^" for one in text) else 1.0

    def doubt(self) -> str:
        """Why the digits that were read may not be one number."""
        line = self._line
        digits = list(takewhile(lambda slot: slot.symbol.isdigit() or slot.symbol in ".,+-", self.read))
        if self._has_tangle:
            return CROSSED_OUT
        points = [point for point in line.points() if point.probability > 0.25]
        for before, after in pairwise(line.characters):
            is_wide = after.left - before.right > self._widest_gap((before.right + after.left) / 2, digits)
            is_empty = not any(before.x < point.x < after.x for point in points)
            if is_wide and is_empty and digits and digits[-1].x > after.left - 0.3 * line.height:
                return TWO_ANSWERS
        sure = [it for it in points if it.probability > 0.85 and digits and digits[0].x < it.x < digits[-1].x]
        are_apart = bool(sure) and sure[-1].x - sure[0].x > 1.5 * line.height
        if are_apart and len(sure) > sum(slot.symbol in ".," for slot in digits):
            return TWO_ANSWERS
        last = line.blobs[-1]
        size, level = last.height / line.height, line.level(last)
        is_raised = size > 0.35 and level < (0.25 if size < 0.8 else 0.1)
        if is_raised and len(digits) == len(self.read) and last.height > 0.7 * last.width:
            return "The last figure is raised, so it may be a power."
        return ""

    def _widest_gap(self, x: float, digits: list[Slot]) -> float:
        """How wide a gap at `x` may be within one number. A space may part the thousands."""
        line, symbols = self._line, [slot.symbol for slot in digits]
        symbols.insert(sum(slot.x < x for slot in digits), " ")
        text = "".join(symbols)
        if sum(map(str.isdigit, text)) < 5 or re.fullmatch(r"[-+]?\d{1,3} \d{3}([.,]\d*)?", text):
            return 0.8 * line.height
        usual = np.median([after.left - before.right for before, after in pairwise(line.characters)])
        return float(np.clip(2 * usual, 0.45 * line.height, 0.8 * line.height))

    def _frame(self, shares: dict[str, float]) -> Floats:
        frame = np.zeros((1, len(self._column)), np.float32)
        for symbol, share in ({"": 1 - sum(shares.values())} | shares).items():
            frame[0, self._column[symbol]] = share
        return frame

    def _move(self, slot: Slot, sources: str, target: str, share: float) -> None:
        """Move this share of the probability of the symbols in `sources` to `target`."""
        columns = [self._column[symbol] for symbol in sources]
        slot.frames[:, self._column[target]] += share * slot.frames[:, columns].sum(axis=1)
        slot.frames[:, columns] *= 1 - share

    def _insert(self, slot: Slot) -> None:
        """Put `slot` before the first character that was read to its right."""
        later = (index for index, other in enumerate(self._slots) if other.symbol and other.x > slot.x)
        self._slots.insert(next(later, len(self._slots)), slot)

    def _check_minus(self) -> None:
        if not self.read:
            return
        first, dashes = self.read[0], self._line.dashes()
        is_seen = any(dash.x < self._line.tall[0].left for dash in dashes)
        if first.symbol == "-" and not is_seen:
            self._move(first, "-", "", 0.05)
        elif is_seen and first.symbol != "+":
            start = self._slots.index(first) + (first.symbol == "-")
            self._slots[:start] = [Slot("-", self._frame({"-": 0.999 if first.symbol == "-" else 0.8}), 0)]
        elif first.symbol not in "+-" and self._line.has_mark_in_front():
            self._slots.insert(0, Slot("", self._frame({"-": 0.2}), 0))
        power = list(dropwhile(lambda slot: slot.symbol not in "e×", self.read))
        digits = [slot for slot in power if slot.symbol.isdigit()]
        if digits and all(slot.symbol != "-" for slot in power):
            for dash in [dash for dash in dashes if power[0].x < dash.x < digits[-1].x][:1]:
                self._insert(Slot("-", self._frame({"-": 0.8}), dash.x))

    def _drop_full_stop(self) -> None:
        """A speck or a rest of the pen after the answer means nothing."""
        if len(read := self.read) > 1 and read[-1].symbol in ".,":
            self._move(read[-1], ".,", "", 1)
            read[-1].symbol = ""

    def _check_points(self) -> None:
        points = self._line.points()
        marks = [self._column["."], self._column[","]]
        has_point = any(slot.symbol in ".," for slot in self.read)
        for point in sorted(points, key=lambda point: -point.probability):
            # A doubtful speck is of no account in a number that has its point.
            if has_point and point.probability < 0.3:
                continue
            ends = self._slots_around(point.x)
            if ends is None:
                continue
            between = self._slots[ends]
            read = [slot for slot in between if slot.symbol]
            if len(read) > 2 or any(slot.symbol.isalpha() and slot.symbol not in "ir" for slot in read):
                continue
            if any(slot.symbol in "+×" for slot in read):
                continue
            is_read = any(slot.symbol in ".," for slot in read)
            if read and not is_read and point.probability < 0.5:
                continue
            read_share = max(
                (float(slot.frames[:, marks].sum(axis=1).max()) for slot in between), default=0.0
            )
            share = min(0.999, 1 - (1 - point.probability) * (1 - min(read_share, 1)))
            if has_point and not is_read:
                share *= 0.3
            comma = point.comma
            if is_read:
                dots, commas = np.vstack([slot.frames for slot in read])[:, marks].max(axis=0)
                comma = comma * commas / (comma * commas + (1 - comma) * dots + 1e-9)
            shares = {",": share * comma, ".": share * (1 - comma)}
            self._slots[ends] = [Slot("." if share > 0.5 else "", self._frame(shares), point.x)]
            has_point = has_point or share > 0.5

    def _slots_around(self, x: float) -> slice | None:
        """The slots between the two characters on each side of `x`, if those are digits."""
        before = [character for character in self._line.characters if character.x < x]
        after = self._line.characters[len(before) :]
        indices = [index for index, slot in enumerate(self._slots) if slot.symbol not in ("", ".", ",")]
        if not after or not indices:
            return None

        def nearest(column: float) -> int:
            return min(indices, key=lambda index: abs(self._slots[index].x - column))

        # Touching digits make one wide piece of ink, so aim at its nearer end.
        inset = 0.3 * self._line.height
        end = nearest(min(after[0].x, after[0].left + inset))
        if before:
            start = nearest(max(before[-1].x, before[-1].right - inset))
        else:
            start = max(
                (index for index in indices if index < end and self._slots[index].symbol in "+-"), default=-1
            )
        sides = [self._slots[index].symbol for index in ((start, end) if before else (end,))]
        return slice(start + 1, end) if start < end and all(map(str.isdecimal, sides)) else None

    def _check_digits(self) -> None:
        line, read = self._line, [slot for slot in self.read if slot.symbol not in ".,-"]
        letters_start = min((slot.x for slot in read if not slot.symbol.isdigit()), default=np.inf)
        owners = [min(line.characters, key=lambda one: max(one.left - at.x, at.x - one.right)) for at in read]
        if len(read) == len(line.characters) and all(
            one.width < 1.1 * line.height for one in line.characters
        ):
            # The recogniser's places are rough, so the order is the better guide.
            owners = line.characters
        for character in line.characters:
            slots = [slot for slot, owner in zip(read, owners, strict=True) if owner is character]
            darkness = line.darkness_of(character)
            if not all(slot.symbol.isdecimal() for slot in slots):
                continue
            if len(slots) <= 1:
                scores, mass = digit_scores(darkness), darkness.sum() / line.height
                is_heavy = mass > 4.5 * line.pen or mass > 0.5 * max(character.width, 0.6 * line.height)
                self._has_tangle |= bool(is_heavy and scores.max() < 0.45 and character.x < letters_start)
                is_digit = scores.max() > _CLEAR_SHAPE_SCORE and character.x < letters_start
                if not slots and is_digit and len(read) < len(line.characters) and not line.is_low(character):
                    self._restore_digit(character.x, scores)
                if slots:
                    self._weigh_digit(slots[0], scores)
                if slots and line.is_on_outline(character):
                    # A 2 whose foot was erased with the outline looks like a 7.
                    is_swollen = line.ink.swelling[character.left : character.right].mean() > 0.3
                    self._move(slots[0], "7", "2", 0.3 if is_swollen else 0.1)
                if slots and slots[0].symbol == "1" and line.is_slash(character):
                    self._move(slots[0], "1", "/", 0.7)
            elif len(slots) == 2 and character.width > 0.8 * line.height:
                # Two digits that touch are cut where there is least ink.
                third = character.width // 3
                cut = third + int(darkness[:, third:-third].sum(axis=0).argmin())
                for slot, piece in zip(slots, np.hsplit(darkness, [cut]), strict=True):
                    if (scores := digit_scores(piece)).max() > _CLEAR_SHAPE_SCORE:
                        self._weigh_digit(slot, 0.6 * scores)

    def _check_long_commas(self) -> None:
        """In a number with no point, a 1 or a slash that hangs low may be its comma."""
        if not self.read or any(slot.symbol in ".," for slot in self.read):
            return
        for character in self._line.characters:
            slot = min(self.read, key=lambda slot: abs(slot.x - character.x))
            if slot.symbol in "1/" and (self._line.is_low(character) or self._line.is_slash(character)):
                self._move(slot, "1/", ",", 0.6 if self._line.is_low(character) else 0.1)

    def _restore_digit(self, x: float, scores: Floats) -> None:
        """Put in a digit that the recogniser skipped."""
        odds = np.exp(_SHAPE_FACTOR * scores)
        frame = self._frame(dict(zip("0123456789", 0.9 * odds / odds.sum(), strict=True)))
        slot = Slot(str(scores.argmax()), np.vstack([self._frame({}), frame, self._frame({})]), x)
        self._insert(slot)
        self._clear_beside(slot)

    def _weigh_digit(self, slot: Slot, scores: Floats) -> None:
        frame = slot.frames[slot.frames[:, self._digits].sum(axis=1).argmax()].copy()
        read = slot.frames[:, self._digits].max(axis=0)
        both = (read / read.sum() + _RECOGNISER_FLOOR) ** _RECOGNISER_POWER * np.exp(_SHAPE_FACTOR * scores)
        if scores[both.argmax()] < _CLEAR_SHAPE_SCORE:
            both += _ANY_DIGIT * both.sum()
        both[[int(other) for other in _LOOKS_LIKE.get(str(both.argmax()), "")]] += _ANY_DIGIT * both.sum()
        # The ink shows that there is one character here: neither none nor two.
        frame[self._digits] = both / both.sum() * (frame[self._digits].sum() + frame[0])
        frame[0] = 0
        slot.frames, slot.symbol = np.vstack([frame, self._frame({})]), str(both.argmax())
        self._clear_beside(slot)

    def _clear_beside(self, slot: Slot) -> None:
        """Keep the blanks on each side of a digit from reading it a second time."""
        index = self._slots.index(slot)
        for neighbour in self._slots[max(0, index - 1) : index + 2]:
            if not neighbour.symbol:
                self._move(neighbour, "0123456789", "", 0.9)
