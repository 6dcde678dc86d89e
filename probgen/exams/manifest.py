"""Which files a build wrote and from what, so that it can skip the current ones and spare any others."""

import json
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import NamedTuple

from probgen.common.errors import located, refuse_newer
from probgen.common.files import read_bytes, write_whole
from probgen.exams.record import DIGEST_LENGTH, MAX_INDEX_BYTES, digest_of, digest_of_file

FORMAT = 1
LEDGER = ".printed.json"
EDITED = "superseded/edited"


class Stamp(NamedTuple):
    """Hashes of what a file says, of how it was laid out, of its QR code's link, and of its bytes."""

    says: str = ""
    style: str = ""
    link: str = ""
    digest: str = ""


class Written(NamedTuple):
    digest: str
    is_new: bool
    notice: str = ""


class Ledger:
    """Stamps by file, named from the exam's folder with forward slashes. Losing it only costs time."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._saved = self._read()
        self.stamps = dict(self._saved)

    def stamp(self, name: str) -> Stamp:
        return self.stamps.get(name, Stamp())

    def is_untouched(self, name: str) -> bool:
        return digest_of_file(self.folder / name) == self.stamp(name).digest != ""

    def strangers(self) -> list[str]:
        """Papers and solutions in the folder that no build is known to have written."""
        names = (path.relative_to(self.folder).as_posix() for path in self.folder.glob("*/*"))
        return sorted(name for name in names if _is_printed(name) and name not in self.stamps)

    def retire(self, name: str) -> str:
        """Remove a file that no longer matches the record. Returns a notice if someone had changed it."""
        path = self.folder / name
        notice = _keep_copy(self.folder, name) if path.is_file() and not self.is_untouched(name) else ""
        path.unlink(missing_ok=True)
        del self.stamps[name]
        return notice

    def save(self) -> None:
        if self.stamps != self._saved:
            write_whole(
                self.folder / LEDGER, json.dumps({"format": FORMAT, "files": self.stamps}, sort_keys=True)
            )
            self._saved = dict(self.stamps)

    def _read(self) -> dict[str, Stamp]:
        path = self.folder / LEDGER
        try:
            stored = json.loads(read_bytes(path, MAX_INDEX_BYTES)) if path.is_file() else {}
            with located(path):
                refuse_newer(stored["format"], FORMAT)
            return {name: Stamp(*stamp) for name, stamp in stored["files"].items() if _is_printed(name)}
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return {}


def write_sparing(folder: Path, name: str, content: bytes, last_written: str) -> Written:
    """Write a file, first keeping a copy of whatever is there unless a build wrote it."""
    digest, present = digest_of(content), digest_of_file(folder / name)
    if present == digest:
        return Written(digest, is_new=False)
    notice = _keep_copy(folder, name) if present not in ("", last_written) else ""
    write_whole(folder / name, content)
    return Written(digest, True, notice)


def stream_sparing(folder: Path, name: str, pieces: Iterable[bytes], last_written: str) -> Written:
    """`write_sparing`, for a file too large to hold in memory."""
    present, hasher, notice = digest_of_file(folder / name), sha256(), ""

    def watched() -> Iterator[bytes]:
        nonlocal notice
        for piece in pieces:
            hasher.update(piece)
            yield piece
        # Only now is the new digest known, and the old file is still in its place.
        if present not in ("", last_written, hasher.hexdigest()[:DIGEST_LENGTH]):
            notice = _keep_copy(folder, name)

    write_whole(folder / name, watched())
    digest = hasher.hexdigest()[:DIGEST_LENGTH]
    return Written(digest, digest != present, notice)


def _keep_copy(folder: Path, name: str) -> str:
    present = digest_of_file(folder / name)
    copy = next(path for path in _numbered(folder / EDITED / name) if digest_of_file(path) in ("", present))
    with (folder / name).open("rb") as file:
        write_whole(copy, file, durable=True)
    return f"{folder / name} was not as probgen wrote it, and is out of date. Your copy is now {copy}."


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in count(2))


def _is_printed(name: str) -> bool:
    """The ledger decides what is deleted, so it is not trusted to name any but a build's own files."""
    place, _, leaf = name.rpartition("/")
    if not place:
        return name in ("papers.pdf", "key.csv", "responses-blank.csv")
    return place in ("papers", "solutions") and leaf.endswith((".pdf", ".tex")) and not set(leaf) & set("\\:")
