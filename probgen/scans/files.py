"""Finds the pages in the files, folders and zips that a scanner or a phone made, and loads each in grey."""

import re
import shutil
import struct
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import cv2
import numpy as np
import pillow_heif
import pypdfium2
from numpy.typing import NDArray
from PIL import Image

from probgen.common.errors import InputError, join_names, located

MAX_PIXELS = 120_000_000
MAX_PAGES = 10_000
MAX_FILE_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
KINDS = "PDF, TIFF, JPEG, PNG or HEIC"
# Pages are reduced to this many pixels along their longer side, which is 270 dpi on A4.
LONGER_SIDE = 3200
_PDF_LONGER_SIDE = 2800
_PDF_PAGES_AT_ONCE = 20
_FORMATS = ("JPEG", "PNG", "TIFF", "HEIF")
_SUFFIXES = (".pdf", ".tif", ".tiff", ".jpg", ".jpeg", ".png", ".heic", ".heif")
_SIGNATURES = {
    ".jpg": rb"\xff\xd8\xff",
    ".png": rb"\x89PNG",
    ".tif": rb"II[*+]\0|MM\0[*+]",
    ".heic": rb"....ftyp(?:he|mif1|msf1)",
    ".zip": rb"PK[\x03\x05]",
    ".pdf": rb".*?%PDF-",
}
_SIGNATURE_BYTES = 1024
_CLUTTER = re.compile(r"\..*|__MACOSX|Thumbs\.db|desktop\.ini", re.IGNORECASE)
_DECODING_ERRORS = (
    *(OSError, ValueError, SyntaxError, EOFError, RuntimeError, TypeError, LookupError),
    *(struct.error, zlib.error, zipfile.BadZipFile),
)

Grey = NDArray[np.uint8]

pillow_heif.register_heif_opener(thumbnails=False)


class Damaged(InputError):
    """A file or a page that cannot be decoded. Among many, it is listed and stops nothing."""


class ScanFile(NamedTuple):
    """`name` is what reports call it. A damaged file counts as one page, so that it is listed."""

    name: str
    path: Path
    suffix: str
    pages: int


def find_files(
    paths: Sequence[Path], unpacked: Path, is_excluded: Callable[[Path], bool], warn: Callable[[str], None]
) -> list[ScanFile]:
    """Check every file against the limits without decoding a page. Zips are unpacked into `unpacked`."""
    search = _Search(unpacked)
    for path in paths:
        before = len(search.found)
        if path.is_dir():
            for inner in sorted(path.rglob("*")):
                relative = inner.relative_to(path)
                if inner.is_file() and not _is_clutter(relative.parts) and not is_excluded(inner):
                    with located(inner):
                        search.add(relative.as_posix(), inner, is_named=False)
        elif path.is_file():
            with located(path):
                search.add(path.name, path, is_named=True)
        else:
            raise InputError(f"{path}: there is no such file or folder.")
        if len(search.found) == before:
            raise InputError(f"{path}: holds no scans. Give {KINDS} files.")
    if search.skipped:
        warn(f"These files are not {KINDS}, and are left out: {join_names(search.skipped)}.")
    return search.found


@dataclass
class _Search:
    unpacked: Path
    found: list[ScanFile] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    pages: int = 0
    unpacked_bytes: int = 0

    def add(self, name: str, path: Path, *, is_named: bool) -> None:
        name = name.encode(errors="replace").decode()
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"is larger than the limit of {MAX_FILE_BYTES / 1e9:g} GB. Scan it in parts.")
        with path.open("rb") as file:
            suffix = _kind(file.read(_SIGNATURE_BYTES))
        if suffix == ".zip" and (is_named or name.lower().endswith(".zip")):
            return self._add_zip(name, path)
        if not is_named and suffix in ("", ".zip") and not name.lower().endswith(_SUFFIXES):
            return self.skipped.append(name)
        try:
            pages = _count_pages(path, suffix)
        except Damaged:
            if is_named:
                raise
            pages = 1
        self.pages += pages
        _check_pages(self.pages)
        return self.found.append(ScanFile(name, path, suffix, pages))

    def _add_zip(self, name: str, path: Path) -> None:
        with _decoding(), zipfile.ZipFile(path) as archive:
            members = [
                member
                for member in archive.infolist()
                if not member.is_dir() and not _is_clutter(PurePosixPath(member.filename).parts[-2:])
            ]
            _check_pages(len(members))
            # The zipfile module never gives more than the size that a member declares.
            self.unpacked_bytes += sum(member.file_size for member in members)
            if self.unpacked_bytes > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB. Give it in parts."
                )
            for member in sorted(members, key=lambda member: member.filename):
                inner = f"{name}/{member.filename}"
                with archive.open(member) as packed:
                    start = packed.read(_SIGNATURE_BYTES)
                    suffix = _kind(start)
                    if suffix == ".zip" or not (suffix or inner.lower().endswith(_SUFFIXES)):
                        self.skipped.append(inner)
                        continue
                    # A member's own name is never used as a path.
                    target = self.unpacked / str(len(self.found))
                    with target.open("wb") as file:
                        file.write(start)
                        if suffix:
                            shutil.copyfileobj(packed, file)
                with located(member.filename):
                    self.add(inner, target, is_named=False)


def _is_clutter(parts: Sequence[str]) -> bool:
    return any(part != ".." and _CLUTTER.fullmatch(part) for part in parts)


def _kind(start: bytes) -> str:
    return next((suffix for suffix, mark in _SIGNATURES.items() if re.match(mark, start, re.DOTALL)), "")


def _check_pages(count: int) -> None:
    if count > MAX_PAGES:
        raise InputError(f"goes past the limit of {MAX_PAGES:,} pages in one run. Scan the stack in parts.")


def _check_pixels(number: int, width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise InputError(
            f"page {number} has {width:,} by {height:,} pixels, which is past the limit of "
            f"{MAX_PIXELS // 10**6} million. Scan it at 600 dpi or less."
        )


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Image.DecompressionBombError:
        raise InputError(
            f"is past the limit of {MAX_PIXELS // 10**6} million pixels. Scan it at 600 dpi or less."
        ) from None
    except _DECODING_ERRORS as error:
        if isinstance(error, OSError) and error.errno and error.filename:
            raise
        if "password" in str(error).lower():
            raise Damaged("needs a password. Save it again without one.") from None
        raise Damaged(f"is damaged, or is not {KINDS}. Copy it or scan it again.") from None


def _count_pages(path: Path, suffix: str) -> int:
    with _decoding():
        if suffix == ".pdf":
            return _count_pdf_pages(path)
        with Image.open(path, formats=_FORMATS) as image:
            count = 1
            _check_pixels(count, *image.size)
            # The further pictures in a phone's JPEG or HEIC are previews and depth maps.
            while suffix == ".tif":
                try:
                    image.seek(count)
                except EOFError:
                    break
                count += 1
                _check_pages(count)
                _check_pixels(count, *image.size)
            return count


def _count_pdf_pages(path: Path) -> int:
    with closing(pypdfium2.PdfDocument(path)) as document:
        count = len(document)
    _check_pages(count)
    # An open document keeps every picture that it has met, so it is opened again for each few pages.
    for start in range(0, count, _PDF_PAGES_AT_ONCE):
        with closing(pypdfium2.PdfDocument(path)) as document:
            for index in range(start, min(count, start + _PDF_PAGES_AT_ONCE)):
                with closing(document[index]) as page:
                    for image in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]):
                        _check_pixels(index + 1, *image.get_px_size())
    return count


def load_page(path: Path, number: int) -> Grey:
    """Page `number`, from 1, of a file whose suffix is that of its `ScanFile`."""
    with _decoding():
        if path.suffix == ".pdf":
            return _render(path, number)
        with Image.open(path, formats=_FORMATS) as image:
            if path.suffix == ".tif":
                image.seek(number - 1)
            _check_pixels(number, *image.size)
            share = min(1, 0.75 * LONGER_SIDE / max(image.size))
            image.draft("L", (round(share * image.width), round(share * image.height)))
            across, down = map(float, image.info.get("dpi") or (1, 1))
            grey = _grey(image)
    # A fax has pixels that are not square.
    stretch = across / down if down and 0.4 < across / down < 2.5 else 1
    height, width = grey.shape[0] * stretch, grey.shape[1]
    share = min(1, LONGER_SIDE / max(height, width))
    if (share, stretch) == (1, 1):
        return grey
    size = max(1, round(width * share)), max(1, round(height * share))
    return np.asarray(cv2.resize(grey, size, interpolation=cv2.INTER_AREA), np.uint8)


def _grey(image: Image.Image) -> Grey:
    if image.mode.startswith("I"):
        return np.asarray(np.asarray(image) >> 8, np.uint8)
    if image.has_transparency_data:
        image = image.convert("LA")
        paper = Image.new("L", image.size, 255)
        paper.paste(image.getchannel("L"), mask=image.getchannel("A"))
        return np.asarray(paper)
    return np.asarray(image.convert("L"))


def _render(path: Path, number: int) -> Grey:
    # Scanners give a PDF page any size, so the scale comes from the pixels wanted.
    with closing(pypdfium2.PdfDocument(path)) as document, closing(document[number - 1]) as page:
        bitmap = page.render(scale=_PDF_LONGER_SIDE / max(page.get_size()), grayscale=True)
        with closing(bitmap):
            grey: Grey = np.array(bitmap.to_pil())
            return grey
