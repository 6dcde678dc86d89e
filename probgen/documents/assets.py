"""The files that an instructor's layout reads, such as a logo.

The layout's folder usually holds the roster and the papers as well, so only what the layout names counts.
"""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from probgen.files import MAX_DATA_FILE_BYTES

# A name stands between quotes or braces, and one that the layout computes may begin with a folder.
_BETWEEN_NAMES = re.compile(r'["{}<>\n]')
_LONGEST_NAME = 200
_SOURCES = (".typ", ".tex", ".sty", ".cls")
_IMPLIED_BY_TEX = (".tex", ".sty", ".cls", ".pdf", ".png", ".jpg", ".jpeg")


def assets_digest(layout: Path) -> str:
    """Of the files beside `layout` that it names, those that they name in turn, and its fonts."""
    root = layout.resolve().parent
    found = set(_files_called("fonts/", root, root))
    waiting = [layout.resolve()]
    while waiting:
        for path in set(_named_in(waiting.pop(), root)) - found:
            found.add(path)
            waiting += [path] * (path.suffix in _SOURCES)
    digest = hashlib.sha256()
    for path in sorted(found):
        with suppress(OSError), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _named_in(source: Path, root: Path) -> Iterator[Path]:
    with suppress(OSError), source.open(encoding="utf-8", errors="replace") as file:
        for name in {piece.strip() for piece in _BETWEEN_NAMES.split(file.read(MAX_DATA_FILE_BYTES))}:
            if 0 < len(name) <= _LONGEST_NAME:
                for folder in {root, source.parent}:
                    yield from _files_called(name.lstrip("/"), folder, root)


def _files_called(name: str, folder: Path, root: Path) -> list[Path]:
    with suppress(OSError, ValueError, RuntimeError):
        paths = [folder / (name + suffix) for suffix in ("", *_IMPLIED_BY_TEX)]
        if name.endswith("/") and root in paths[0].resolve().parents:
            paths = list(paths[0].rglob("*"))
        return [path.resolve() for path in paths if path.is_file() and root in path.resolve().parents]
    return []
