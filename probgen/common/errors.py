"""The two ways in which probgen stops, and help in wording them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(Exception):
    """Bad input. The message names the place and the cause; the command exits with 2."""


class CheckError(Exception):
    """A check failed, such as two computations of a key that disagree; the command exits with 1."""


class NewerFormat(InputError):
    """Unlike a damaged file, this one is never set aside or replaced."""


def refuse_newer(version: object, known: int) -> None:
    if isinstance(version, int) and version > known:
        raise NewerFormat(
            f"is in format {version}, from a newer probgen; this one reads format {known}. Upgrade probgen."
        )


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of either error."""
    try:
        yield
    except (InputError, CheckError) as error:
        error.args = (f"{place}: {error}",)
        raise


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in known}
    if close := get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.7):
        return f"Did you mean '{by_folded[close[0]]}'?"
    names = list(by_folded.values())
    return f"Choose from: {', '.join(names[:30])}{', …' if len(names) > 30 else '.'}" if names else ""


def join_names(names: Iterable[str], most: int = 20) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
