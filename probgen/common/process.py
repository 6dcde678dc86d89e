"""Settings for probgen's own processes: garbage collection, and output in encodings other than Unicode."""

import atexit
import codecs
import gc
import io
import sys
import unicodedata
from functools import cache

# Python looks for cycles after every 700 new objects, and one paper is 20,000 objects without a cycle.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000

_ASCII_REPLACEMENTS = {"−": "-", "–": "-", "—": "-", "→": "->", "×": "x", "·": "*", "°": "deg", "⌀": "dia. "}
_ASCII_REPLACEMENTS |= {
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "≠": "!=",
    "√": "sqrt",
    "∫": "integral ",
    "─": "-",
    "µ": "u",
}
_ASCII_REPLACEMENTS |= {"←": "<-", "◀": "<", "±": "+/-", "’": "'", "“": '"', "”": '"'}


@cache
def reduce_garbage_collection() -> None:
    """Run Python's cycle collector less often."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Skip the final collection at exit, which would scan every imported object.
    atexit.register(gc.freeze)


def install_ascii_fallback() -> None:
    """Print ASCII replacements for characters that the output encoding lacks, as in a pipe on Windows.

    Python's usual question mark would hide a minus sign or an exponent.
    """
    codecs.register_error("probgen", _replace_unencodable)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="probgen")


def _replace_unencodable(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, spelt = error.object, []
    for index in range(error.start, error.end):
        opens_power = _is_superscript(text[index]) and not (index and _is_superscript(text[index - 1]))
        spelt.append("^" * opens_power + _in_ascii(text[index]))
    return "".join(spelt), error.end


def _is_superscript(character: str) -> bool:
    return unicodedata.name(character, "").startswith("SUPERSCRIPT")


def _in_ascii(character: str) -> str:
    if character in _ASCII_REPLACEMENTS:
        return _ASCII_REPLACEMENTS[character]
    plain = unicodedata.normalize("NFKD", character)
    if plain != character:
        return "".join(_in_ascii(piece) for piece in plain if not unicodedata.combining(piece))
    match unicodedata.name(character, "").split():
        case ["GREEK", case, "LETTER", letter]:
            return letter.title() if case == "CAPITAL" else letter.lower()
    return character.encode("ascii", "replace").decode()
