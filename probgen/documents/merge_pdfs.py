"""One file for the printer, from finished papers.

The print file of a class of any size, as a stream.

A PDF library holds the whole of a document in memory, which for 10,000 papers is gigabytes. So it joins only
small bundles, and their objects are renumbered here into one file. That needs no general PDF parser, since
every bundle is as PDFium saves it: plain objects, one table of offsets, and one flat list of pages.
"""

import io
import re
import threading
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import pypdfium2

from probgen.common.errors import CheckError, InputError
from probgen.common.parallel import Workers

# PDFium may be used by only one thread at a time.
PDFIUM = threading.Lock()
_STAMPS = re.compile(rb"/CreationDate ?\([^)]*\)|/ID ?\[[<>0-9A-Fa-f ]*\]")
_STAMPS_ARE_WITHIN = 1_000_000


def join_for_printing(pdfs: Iterable[bytes]) -> bytes:
    """Adds a blank page after each paper of odd length, so that two students never share a sheet."""
    output = io.BytesIO()
    with PDFIUM, closing(pypdfium2.PdfDocument.new()) as joined:
        for number, content in enumerate(pdfs, 1):
            try:
                with closing(pypdfium2.PdfDocument(content)) as paper:
                    joined.import_pages(paper)
                    if len(paper) % 2:
                        joined.new_page(*paper.get_page_size(len(paper) - 1)).close()
            except pypdfium2.PdfiumError:
                raise InputError(f"Paper {number} is not a whole PDF file.") from None
        joined.save(output)
    _blank_stamps(output)
    return output.getvalue()


def _blank_stamps(pdf: io.BytesIO) -> None:
    """PDFium writes the time near the start and a random id at the end. Spaces keep every offset true."""
    with pdf.getbuffer() as content:
        for start in (0, max(len(content) - _STAMPS_ARE_WITHIN, 0)):
            for stamp in _STAMPS.finditer(bytes(content[start : start + _STAMPS_ARE_WITHIN])):
                content[start + stamp.start() : start + stamp.end()] = b" " * len(stamp[0])


PAPERS_IN_A_BUNDLE = 25
_HEADER = b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n"
_CATALOGUE, _ALL_PAGES = 1, 2
_TABLE_ROW = re.compile(rb"(\d{10}) \d{5} n")
_STREAM = re.compile(rb">>\s*stream\r?\n")
# Strings are matched only to be passed over, since one could hold what looks like a reference.
_STRING_OR_NUMBER = re.compile(rb"\((?:\\.|[^\\)])*\)|(?<![\d.])(\d+)( 0 (?:R|obj))\b", re.DOTALL)
_PAGE_LIST = re.compile(rb"(\d+) 0 obj\s*<<(?=/Count (\d+)/Kids\[[^]]*\]/Type/Pages>>)")


def print_file(papers: Sequence[Path], workers: Workers) -> Iterator[bytes]:
    if not _objects_of(_joined(papers[:1])):
        # A PDFium that saves in some new way costs memory, and not the print file.
        return iter([_joined(papers)])
    starts = range(0, len(papers), PAPERS_IN_A_BUNDLE)
    bundles = [papers[start : start + PAPERS_IN_A_BUNDLE] for start in starts]
    return _bound(workers.map(_joined, bundles, "Joining the print file"))


def _joined(papers: Sequence[Path]) -> bytes:
    return join_for_printing(path.read_bytes() for path in papers)


def _bound(bundles: Iterable[bytes]) -> Iterator[bytes]:
    """Each bundle's list of pages becomes a branch of one tree, whose root is written last."""
    yield _HEADER
    position, offsets = len(_HEADER), array("Q", [0, 0])
    branches, pages = [], 0
    for bundle in bundles:
        for piece in _renumbered(bundle, len(offsets)):
            if page_list := _PAGE_LIST.match(piece):
                branches.append(b"%s 0 R" % page_list[1])
                pages += int(page_list[2])
                piece = page_list[0] + b"/Parent %d 0 R" % _ALL_PAGES + piece[page_list.end() :]
            offsets.append(position)
            position += len(piece)
            yield piece
    roots = {
        _CATALOGUE: b"/Type/Catalog/Pages %d 0 R" % _ALL_PAGES,
        _ALL_PAGES: b"/Type/Pages/Count %d/Kids[%s]" % (pages, b" ".join(branches)),
    }
    for number, entries in roots.items():
        piece = b"%d 0 obj\n<<%s>>\nendobj\n" % (number, entries)
        offsets[number - 1] = position
        position += len(piece)
        yield piece
    yield b"xref\n0 %d\n0000000000 65535 f \n" % (len(offsets) + 1)
    yield from (b"%010d 00000 n \n" % offset for offset in offsets)
    yield b"trailer\n<</Root %d 0 R/Size %d>>\n" % (_CATALOGUE, len(offsets) + 1)
    yield b"startxref\n%d\n%%%%EOF\n" % position


def _objects_of(bundle: bytes) -> list[bytes]:
    """None at all, unless the bundle has the expected form."""
    table = int(bundle.rpartition(b"startxref")[2].split()[0])
    offsets = [*map(int, _TABLE_ROW.findall(bundle, table)), table]
    objects = [bundle[start:end] for start, end in pairwise(offsets)]
    has_one_page_list = sum(bool(_PAGE_LIST.match(piece)) for piece in objects) == 1
    return objects if offsets == sorted(offsets) and has_one_page_list else []


def _renumbered(bundle: bytes, earlier: int) -> list[bytes]:
    """The bundle's objects, numbered to follow that many `earlier` ones."""
    if not (objects := _objects_of(bundle)):
        raise CheckError("papers.pdf cannot be put together, as pypdfium2 saved part of it in a new way.")
    numbers = {piece[: piece.index(b" ")]: earlier + place for place, piece in enumerate(objects, start=1)}

    def renumber(match: re.Match[bytes]) -> bytes:
        if not match[1]:
            return match[0]
        return b"%d%s" % (numbers[match[1]], match[2]) if match[1] in numbers else b"null"

    def renumbered(piece: bytes) -> bytes:
        end = stream.end() if (stream := _STREAM.search(piece)) else len(piece)
        return _STRING_OR_NUMBER.sub(renumber, piece[:end]) + piece[end:]

    return list(map(renumbered, objects))
