"""Names for papers and their files."""

import re
import unicodedata
from collections.abc import Iterable
from hashlib import sha256

_LONGEST_NAME_BYTES = 100
# What Windows forbids in a name, with what can hide or disguise one.
_FORBIDDEN = re.compile(r'[<>:"/\\|?*]|^[.\s-]|[.\s]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def version_letters(count: int) -> list[str]:
    """A to Z, then AA, AB and so on."""

    def letters(number: int) -> str:
        before, last = divmod(number, 26)
        return (letters(before - 1) if before else "") + chr(ord("A") + last)

    return [letters(number) for number in range(count)]


def file_names(paper_ids: Iterable[str], in_use: Iterable[str] = ()) -> dict[str, str]:
    """The id itself where it is safe on every system and unlike any other; else a tidied, tagged one."""
    taken = set(map(_as_compared, in_use))
    names = {}
    for paper_id in sorted(paper_ids):
        name = paper_id if _is_safe(paper_id) else _tagged(paper_id)
        while _as_compared(name) in taken:
            name = _tagged(name)
        taken.add(_as_compared(name))
        names[paper_id] = name
    return names


def _is_safe(name: str) -> bool:
    is_plain = name.isprintable() and not _FORBIDDEN.search(name) and not _DEVICE.fullmatch(name)
    return is_plain and 0 < len(name.encode()) <= _LONGEST_NAME_BYTES


def _tagged(paper_id: str) -> str:
    tidied = re.sub(r"\W+", "_", paper_id).strip("_")[:40] or "id"
    return f"{tidied}-{sha256(paper_id.encode(errors='replace')).hexdigest()[:6]}"


def _as_compared(name: str) -> str:
    """Windows and macOS ignore case, and macOS also how an accent is encoded."""
    return unicodedata.normalize("NFKD", name).upper().casefold()
