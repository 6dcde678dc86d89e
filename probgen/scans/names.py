"""Matches a recogniser's frames against the names or ids of a roster."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from probgen.scans.ink import Floats
from probgen.scans.recogniser import Recogniser

# Characters that handwriting does not tell apart. Each group counts as its first.
_ALIKE = str.maketrans({one: group[0] for group in ("0o", "1li|", "5s", "2z") for one in group})
# The probability of a character that the recogniser did not see.
_FLOOR = 0.001
# The prior odds of a text that is not expected. Ids lie closer together than names do.
_OTHER_ID, _OTHER_NAME = 0.03, 0.002


def match(recogniser: Recogniser, frames: Floats, expected: Sequence[str]) -> dict[str, float]:
    """The probability of each text, whatever its case, accents, spacing and order of names."""
    spellings = [
        (text, spelling)
        for text in dict.fromkeys(expected)
        for words in [text.replace(",", " ").split()]
        for spelling in {_folded("".join(words[turn:] + words[:turn])) for turn in range(len(words))}
        if spelling
    ]
    read = _folded(recogniser.likeliest_text(frames))
    texts = [read, *(spelling for _, spelling in spellings)]
    columns = {symbol: index for index, symbol in enumerate(["", *sorted(set("".join(texts)))])}
    values = np.full((len(frames), len(columns)), _FLOOR)
    for index in np.flatnonzero(frames.max(axis=0) > _FLOOR / 10):
        if (symbol := _folded(recogniser.characters[index])) in columns:
            values[:, columns[symbol]] += frames[:, index]
    as_read, *likelihoods = _likelihoods(values, [[columns[symbol] for symbol in text] for text in texts])
    found = dict.fromkeys(expected, 0.0)
    for (text, _), likelihood in zip(spellings, likelihoods, strict=True):
        found[text] = max(found[text], likelihood)
    are_ids = any(character.isdigit() for text in expected for character in text)
    total = sum(found.values()) + as_read * (_OTHER_ID if are_ids else _OTHER_NAME)
    return {text: likelihood / total for text, likelihood in found.items()}


def _folded(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).casefold().translate(_ALIKE)
    return "".join(filter(str.isalnum, plain))


def _likelihoods(values: np.typing.NDArray[np.float64], texts: list[list[int]]) -> list[float]:
    """The forward pass of connectionist temporal classification, for all the texts at once."""
    lengths = np.array([len(text) for text in texts])
    # Two states that are never reached, then blanks and symbols in turn.
    states = np.zeros((len(texts), 2 * lengths.max() + 3), np.int64)
    for row, text in zip(states, texts, strict=True):
        row[3 : 2 * len(text) + 3 : 2] = text
    may_skip = states[:, 2:] != states[:, :-2]
    forward = np.zeros(states.shape)
    forward[:, 2] = 1
    for frame in values:
        forward[:, 2:] = (forward[:, 2:] + forward[:, 1:-1] + may_skip * forward[:, :-2]) * frame[
            states[:, 2:]
        ]
    rows = np.arange(len(texts))
    return [float(end) for end in forward[rows, 2 * lengths + 1] + forward[rows, 2 * lengths + 2]]
