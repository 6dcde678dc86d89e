"""The exceptions that commands report to the user, and helpers for their messages."""

import sys
from collections.abc import Iterable


class InputError(Exception):
    """Bad input. The message names the place and the cause; the command exits with 2."""


class CheckError(Exception):
    """A check failed, such as two computations of a key that disagree; the command exits with 1."""


class NewerFormat(InputError):
    """A file from a newer probgen. It is never moved aside or replaced, as a damaged file may be."""


def refuse_newer(version: object, known: int) -> None:
    """Raise `NewerFormat` if a file's format version is higher than the `known` one."""
    if isinstance(version, int) and version > known:
        raise NewerFormat(
            f"is in format {version}, from a newer probgen; this one reads format {known}. Upgrade probgen."
        )


class located:
    """Put `place`, such as a file name, in front of the message of any InputError or CheckError.

    It is a class because a paper enters hundreds of these, and a generator is several times slower.
    """

    def __init__(self, place: object) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, InputError | CheckError):
            error.args = (f"{self._place}: {error}",)


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the closest known word, or lists them all if none is close."""
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in known}
    if close := get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.7):
        return f"Did you mean '{by_folded[close[0]]}'?"
    names = list(by_folded.values())
    return f"Choose from: {', '.join(names[:30])}{', …' if len(names) > 30 else '.'}" if names else ""


def join_names(names: Iterable[str], most: int = 20) -> str:
    """Join names with commas, and give only a count of those after the first `most`."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def install_command(extra: str) -> str:
    """It names this Python, where probgen is installed already, so pip fetches only the extra's packages."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f'{python} -m pip install "probgen[{extra}]"'
