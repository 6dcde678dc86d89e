"""Less work for Python's collector of cycles, in the processes that probgen itself runs.

Printing where the encoding is not Unicode, as in a pipe on Windows.
"""

import atexit
import codecs
import gc
import io
import sys
import unicodedata
from functools import cache

# Python looks for cycles after every 700 new objects, and one paper is 20,000 objects without a cycle.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


@cache
def reduce_garbage_collection() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Otherwise the last act of a process is to search everything that it has imported.
    atexit.register(gc.freeze)


_STAND_INS = {"−": "-", "–": "-", "—": "-", "→": "->", "×": "x", "·": "*", "°": "deg", "⌀": "dia. "}
_STAND_INS |= {"≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "√": "sqrt", "∫": "integral ", "─": "-", "µ": "u"}
_STAND_INS |= {"←": "<-", "◀": "<", "±": "+/-", "’": "'", "“": '"', "”": '"'}


def install_ascii_fallback() -> None:
    """A question mark would do for most characters, but not for a minus sign or an exponent."""
    codecs.register_error("probgen", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="probgen")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, spelt = error.object, []
    for index in range(error.start, error.end):
        opens_power = _is_raised(text[index]) and not (index and _is_raised(text[index - 1]))
        spelt.append("^" * opens_power + _in_ascii(text[index]))
    return "".join(spelt), error.end


def _is_raised(character: str) -> bool:
    return unicodedata.name(character, "").startswith("SUPERSCRIPT")


def _in_ascii(character: str) -> str:
    if character in _STAND_INS:
        return _STAND_INS[character]
    plain = unicodedata.normalize("NFKD", character)
    if plain != character:
        return "".join(_in_ascii(piece) for piece in plain if not unicodedata.combining(piece))
    match unicodedata.name(character, "").split():
        case ["GREEK", case, "LETTER", letter]:
            return letter.title() if case == "CAPITAL" else letter.lower()
    return character.encode("ascii", "replace").decode()
