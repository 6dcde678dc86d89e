"""From the picture of one box to what is written in it, and whether a person must look.

A crop is grey, has `PIXELS_PER_MM`, and shows the inside of a box with `MARGIN_MM` on each side.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from probgen.scans.cross_checks import CrossCheck
from probgen.scans.ink import MARGIN_MM, PIXELS_PER_MM, find_ink
from probgen.scans.names import match
from probgen.scans.numbers import NumberGrammar
from probgen.scans.recogniser import load_recogniser
from probgen.scans.settling import BoxReading
from probgen.scans.ticks import read_ticks
from probgen.scans.writing import Line, find_line

__all__ = ["MARGIN_MM", "PIXELS_PER_MM", "BoxReader", "BoxReading", "has_ink", "read_ticks"]

# The stretch and slant with which a line is shown to the recogniser. The second is used only if the first
# gives no text with the probability `_CLEAR`.
_VIEWS = ((1.0, 0.2), (1.3, 0.0))
_CLEAR = 0.97
# The recogniser is too sure of itself on handwriting, and a temperature above 1 corrects that.
_TEMPERATURE = 1.1
# The prior odds of writing that is not a number.
_OTHER_TEXT = 0.01
# The probability that no candidate is the truth: a fixed part, and a share of the doubt in the likeliest.
_UNLISTED, _UNLISTED_SHARE = 0.002, 0.2
_MOST_CANDIDATES = 32

_grammar = cache(NumberGrammar)


class BoxReader:
    """The model is loaded once in each process, and runs on one thread."""

    def __init__(self) -> None:
        self._recogniser = load_recogniser()

    def read_number(self, crop: NDArray[np.uint8], unit: str) -> BoxReading:
        """`unit` is the one printed beside the box. A student may write it, or another of its kind."""
        ink = find_ink(crop)
        if ink.is_blank:
            return BoxReading(())
        line, grammar = find_line(ink), _grammar(unit)
        doubt, views = line.doubt() or line.doubt_as_number(), []
        for stretch, slant in _VIEWS:
            checked = self._look(line, grammar, stretch, slant)
            found = grammar.search(checked.frames)
            fit = sum(found.values())
            scale = 1 / (fit + _OTHER_TEXT * max(0, 1 - fit))
            views.append({text: share * scale * checked.trust(text) for text, share in found.items()})
            doubt = doubt or checked.doubt()
            if doubt or max(views[-1].values(), default=0) > _CLEAR:
                break
        pooled = {
            text: sum(view.get(text, 0) for view in views) / len(views) for one in views for text in one
        }
        if sum(pooled.values()) < 0.5:
            doubt = doubt or "The writing does not read as one number."
        listed = 1 - _UNLISTED_SHARE * (1 - max(pooled.values(), default=0))
        return _ranked({text: share * listed for text, share in pooled.items()}, doubt)

    def read_text(self, crop: NDArray[np.uint8], expected: Sequence[str] = ()) -> BoxReading:
        """A name or an id. With `expected`, the candidates are the likeliest of those texts."""
        ink = find_ink(crop)
        if ink.is_blank:
            return BoxReading(())
        line = find_line(ink)
        frames = self._recogniser.frames(line.picture()[0])
        if expected:
            found, doubt = (
                match(self._recogniser, frames, expected),
                "The writing matches nobody on the roster.",
            )
        else:
            text, doubt = self._recogniser.likeliest_text(frames), "The writing is not clear enough to read."
            found = {text: float(frames.max(axis=1).prod())} if text else {}
        return _ranked(found, line.doubt() or (doubt if sum(found.values()) < 0.5 else ""))

    def _look(self, line: Line, grammar: NumberGrammar, stretch: float, slant: float) -> CrossCheck:
        picture, left = line.picture(slant)
        values = self._recogniser.gather(self._recogniser.frames(picture, stretch), grammar.groups)
        values = values ** (1 / _TEMPERATURE)
        values /= np.maximum(1, values.sum(axis=1, keepdims=True))
        xs = left + (np.arange(len(values), dtype=np.float32) + 0.5) * picture.shape[1] / len(values)
        return CrossCheck(values, grammar.symbols, xs, line)


def has_ink(crop: NDArray[np.uint8]) -> bool:
    """Whether anything is written. Noise, show-through, shadows and a printed outline do not count."""
    return not find_ink(crop).is_blank


def _ranked(found: dict[str, float], doubt: str) -> BoxReading:
    ranked = sorted(found.items(), key=lambda item: -item[1])[:_MOST_CANDIDATES]
    rounded = [(text, round(share * (1 - _UNLISTED), 5)) for text, share in ranked]
    # Writing that gives no text at all must still not look like a blank box.
    return BoxReading(tuple(rounded[:1] + [one for one in rounded[1:] if one[1]]) or (("?", 0.0),), doubt)
