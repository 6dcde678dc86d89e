"""The files that probgen writes in an exam's folder: safe names, a manifest, and copies of edited ones."""

import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import NamedTuple

from probgen.common.errors import located, refuse_newer
from probgen.common.files import read_bytes, write_atomically
from probgen.exams.record import DIGEST_LENGTH, MAX_INDEX_BYTES, digest_of, digest_of_file

FORMAT = 1
MANIFEST = ".printed.json"
EDITED = "superseded/edited"
_LONGEST_NAME_BYTES = 100
# What Windows forbids in a name, with what can hide or disguise one.
_FORBIDDEN = re.compile(r'[<>:"/\\|?*]|^[.\s-]|[.\s]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)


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


class FileDigests(NamedTuple):
    """Hashes of a file's content, of how it was laid out, of its QR code's link, and of its bytes."""

    content: str = ""
    style: str = ""
    link: str = ""
    digest: str = ""


class Written(NamedTuple):
    digest: str
    is_new: bool
    notice: str = ""


class Manifest:
    """The digests of each file, by its path in the exam's folder. If it is lost, all is printed again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._saved = self._read()
        self.files = dict(self._saved)

    def stamp(self, name: str) -> FileDigests:
        return self.files.get(name, FileDigests())

    def is_untouched(self, name: str) -> bool:
        return digest_of_file(self.folder / name) == self.stamp(name).digest != ""

    def unknown_files(self) -> list[str]:
        """Papers and solutions in the folder that no build is known to have written."""
        names = (path.relative_to(self.folder).as_posix() for path in self.folder.glob("*/*"))
        return sorted(name for name in names if _is_printed(name) and name not in self.files)

    def remove_outdated(self, name: str) -> str:
        """Remove a file that no longer matches the record. Returns a notice if someone had changed it."""
        path = self.folder / name
        notice = _keep_copy(self.folder, name) if path.is_file() and not self.is_untouched(name) else ""
        path.unlink(missing_ok=True)
        del self.files[name]
        return notice

    def save(self) -> None:
        if self.files != self._saved:
            write_atomically(
                self.folder / MANIFEST, json.dumps({"format": FORMAT, "files": self.files}, sort_keys=True)
            )
            self._saved = dict(self.files)

    def _read(self) -> dict[str, FileDigests]:
        path = self.folder / MANIFEST
        try:
            stored = json.loads(read_bytes(path, MAX_INDEX_BYTES)) if path.is_file() else {}
            with located(path):
                refuse_newer(stored["format"], FORMAT)
            return {name: FileDigests(*stamp) for name, stamp in stored["files"].items() if _is_printed(name)}
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return {}


def write_keeping_edits(folder: Path, name: str, content: bytes, last_written: str) -> Written:
    """Write a file, first keeping a copy of whatever is there unless a build wrote it."""
    digest, present = digest_of(content), digest_of_file(folder / name)
    if present == digest:
        return Written(digest, is_new=False)
    notice = _keep_copy(folder, name) if present not in ("", last_written) else ""
    write_atomically(folder / name, content)
    return Written(digest, True, notice)


def stream_keeping_edits(folder: Path, name: str, pieces: Iterable[bytes], last_written: str) -> Written:
    """`write_keeping_edits`, for a file too large to hold in memory."""
    present, hasher, notice = digest_of_file(folder / name), sha256(), ""

    def watched() -> Iterator[bytes]:
        nonlocal notice
        for piece in pieces:
            hasher.update(piece)
            yield piece
        # Only now is the new digest known, and the old file is still in its place.
        if present not in ("", last_written, hasher.hexdigest()[:DIGEST_LENGTH]):
            notice = _keep_copy(folder, name)

    write_atomically(folder / name, watched())
    digest = hasher.hexdigest()[:DIGEST_LENGTH]
    return Written(digest, digest != present, notice)


def _keep_copy(folder: Path, name: str) -> str:
    present = digest_of_file(folder / name)
    copy = next(path for path in _numbered(folder / EDITED / name) if digest_of_file(path) in ("", present))
    with (folder / name).open("rb") as file:
        write_atomically(copy, file, durable=True)
    return f"{folder / name} was not as probgen wrote it, and is out of date. Your copy is now {copy}."


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in count(2))


def _is_printed(name: str) -> bool:
    """The manifest decides what is deleted, so it is not trusted to name any but a build's own files."""
    place, _, leaf = name.rpartition("/")
    if not place:
        return name in ("papers.pdf", "key.csv", "key.pdf", "responses-blank.csv", "boxes.csv")
    return place in ("papers", "solutions") and leaf.endswith((".pdf", ".tex")) and not set(leaf) & set("\\:")
