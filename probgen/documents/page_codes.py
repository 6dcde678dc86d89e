"""Draws the page codes and registration marks in either engine, and finds the boxes in the finished PDF.

A layout wraps each box in `scanned`, which puts an annotation on it. So the typesetter itself reports where
the box is, and no paper is typeset twice.
"""

import ctypes
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from functools import cache, lru_cache
from hashlib import sha256
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

from probgen.common.errors import InputError
from probgen.common.page_geometry import (
    CODE_MM,
    CODE_SQUARES,
    CODES,
    COPY_DIGITS,
    EXAM_DIGITS,
    MARK_MM,
    MARKS,
    Anchor,
    Box,
    PageCode,
    PageGeometry,
    Rectangle,
)
from probgen.documents.merge_pdfs import PDFIUM
from probgen.documents.paper import Heading

_MM_PER_POINT = 25.4 / 72
_HALF_OUTLINE = 0.35 * _MM_PER_POINT
# The white border that keeps a code readable where a layout prints in the margin.
_BORDER_MM = 1.2
_ANNOTATION = re.compile(r"box:([0-9]+[a-z]|name|id|work[0-9]+)(?::([0-9]+))?(?:@([0-9]+))?")
_TYPST_OBJECT = re.compile(rb"\n(\d+) 0 obj\n<</Type/((?:Pages?|Annot)/.*)>>")
_TYPST_LINK = re.compile(rb"/A<</Type/Action/S/URI/URI\(box:[0-9a-z:]+\)>>/F 4")


def exam_code(heading: Heading) -> str:
    return _digits([heading.title, heading.course, heading.date], EXAM_DIGITS)


def copy_code(printed: Sequence[str]) -> str:
    return _digits(printed, COPY_DIGITS)


def _digits(texts: Sequence[str], count: int) -> str:
    number = int.from_bytes(sha256("\0".join(texts).encode(errors="replace")).digest())
    return f"{number % 10**count:0{count}}"


def code_squares(exam: str, copy: str, pages: int) -> list[str]:
    """For each page, its code as a string of 0 and 1, row by row.

    With one mask, a QR code is linear in each group of three digits. So a paper needs only one encoding,
    and each page flips the squares that its number flips in any other code.
    """
    first = _encoded(PageCode(exam, copy, 0))
    return [f"{first ^ _flipped_by(page):0{CODE_SQUARES**2}b}" for page in range(1, pages + 1)]


@cache
def _flipped_by(page: int) -> int:
    zero = PageCode("0" * EXAM_DIGITS, "0" * COPY_DIGITS, 0)
    return _encoded(zero) ^ _encoded(zero._replace(page=page))


def _encoded(code: PageCode) -> int:
    import segno

    matrix = segno.make_qr(str(code), error="q", version=1, mask=2, boost_error=False).matrix
    return int(b"".join(matrix).translate(bytes.maketrans(b"\0\1", b"01")), 2)


def _path(squares: str) -> str:
    rows = range(CODE_SQUARES)
    return "".join([_row_path(squares[row * CODE_SQUARES : (row + 1) * CODE_SQUARES], row) for row in rows])


# Cached, because the pages of a paper share half of their rows.
@lru_cache(maxsize=1024)
def _row_path(squares: str, row: int) -> str:
    """An SVG rectangle for each run of dark squares."""
    runs = (run.span() for run in re.finditer("1+", squares))
    return "".join([f"M{start} {row}H{end}v1H{start}" for start, end in runs])


def with_typst_codes(rendered: str, codes: Sequence[str]) -> str:
    if not codes:
        return f"#let scanned(name, body) = body\n{rendered}"
    # The codes are looked up, so that the page's style is the same on every paper.
    paths = "".join(f'"{_path(code)}",' for code in codes)
    return f'{_typst_definitions()}{rendered}\n#state("page-codes").update(({paths}))\n'


@cache
def _typst_definitions() -> str:
    def placed(anchors: Sequence[Anchor], side: float, body: str) -> str:
        return "\n".join(
            f"  place(dx: {at.across:.0%} + {at.x - side / 2:.2f}mm, "
            f"dy: {at.down:.0%} + {at.y - side / 2:.2f}mm, {body})"
            for at in anchors
        )

    border, side = round(_BORDER_MM / CODE_MM * CODE_SQUARES), CODE_MM + 2 * _BORDER_MM
    whole = CODE_SQUARES + 2 * border
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='-{border} -{border} {whole} {whole}'>"
        f"<path fill='#fff' d='M-{border}-{border}h{whole}v{whole}h-{whole}'/>"
    )
    return f"""#let scanned(name, body) = link("box:" + name, body)
#set page(foreground: context {{
  set place(top + left)
  let path = state("page-codes", ()).final().at(here().page() - 1, default: "")
  let code = image(bytes("{svg}<path d='" + path + "'/></svg>"), format: "svg", width: {side:.2f}mm)
{placed(CODES, side, "code")}
{placed(MARKS, MARK_MM, f"block(width: {MARK_MM}mm, height: {MARK_MM}mm, fill: black)")}
}})
"""


def latex_codes(copy: str, codes: Sequence[str]) -> str:
    """Definitions for the preamble. A code is given as one hexadecimal digit for each four squares."""
    if not codes:
        return r"\newcommand{\scanned}[2]{#2}"

    def placed(anchors: Sequence[Anchor], side: float, body: str) -> str:
        return "%\n".join(
            rf"  \put({at.across:g}\paperwidth{at.x - side / 2:+.2f}mm,"
            rf"-{at.down:g}\paperheight{-at.y - side / 2:+.2f}mm){{{body}}}"
            for at in anchors
        )

    width = -(-(CODE_SQUARES**2) // 4)
    listed = "\n".join(
        rf"\pagecode{{{page}}}{{{int(code.ljust(4 * width, '0'), 2):0{width}X}}}"
        for page, code in enumerate(codes, 1)
    )
    square, side = CODE_MM / CODE_SQUARES, f"{CODE_MM + 2 * _BORDER_MM:.1f}mm"
    return rf"""% For `probgen scan`: the place of each box, and the code and marks of each page.
\newsavebox{{\scannedbox}}
\newcommand{{\scanned}}[2]{{\begingroup\sbox{{\scannedbox}}{{#2}}\leavevmode\hbox{{%
  \ifdefined\pdfextension\pdfextension annot\else\pdfannot\fi
  width\wd\scannedbox height\ht\scannedbox depth\dp\scannedbox
  {{/Subtype/Link/F 2/Contents(box:#1@{copy})}}%
  \usebox{{\scannedbox}}}}\endgroup}}
\newcommand{{\pagecode}}[2]{{\expandafter\def\csname pagecode#1\endcsname{{#2}}}}
{listed}
\newcount\codesquare \newcount\codedigit \newcount\coderow
\newcommand{{\codebit}}[1]{{\ifnum\codedigit<#1 \else\advance\codedigit-#1
  \rlap{{\kern\dimexpr{square:.2f}mm*\codesquare\relax\raise\dimexpr{square:.2f}mm*\coderow\relax
    \hbox{{\vrule width{square + 0.01:.2f}mm height{square + 0.01:.2f}mm}}}}\fi
  \advance\codesquare1 \ifnum\codesquare={CODE_SQUARES} \codesquare0 \advance\coderow-1 \fi}}
\newcommand{{\codedigits}}[1]{{\ifx#1\relax\else
  \codedigit"#1 \codebit8\codebit4\codebit2\codebit1\expandafter\codedigits\fi}}
\AddToHook{{shipout/foreground}}{{\sbox{{\scannedbox}}{{%
  \rlap{{\color{{white}}\kern-{_BORDER_MM}mm\rule[-{_BORDER_MM}mm]{{{side}}}{{{side}}}}}%
  \color{{black}}\codesquare0 \coderow{CODE_SQUARES - 1}
  \expandafter\expandafter\expandafter\codedigits
  \csname pagecode\the\ReadonlyShipoutCounter\endcsname\relax}}%
{placed(CODES, CODE_MM, _CODE_BOX)}%
{placed(MARKS, MARK_MM, _MARK_RULE)}}}"""


_CODE_BOX = r"\usebox{\scannedbox}"
_MARK_RULE = rf"\color{{black}}\rule{{{MARK_MM}mm}}{{{MARK_MM}mm}}"


class _Annotated(NamedTuple):
    """A page's size, and the text of each annotation with its left, bottom, right and top, all in points."""

    width: float
    height: float
    annotations: Sequence[tuple[str, Sequence[float]]]


def find_boxes(pdf: bytes, copy: str, options: Mapping[str, Sequence[str]]) -> tuple[PageGeometry, ...]:
    """`options` holds, for each part, the names of its squares to tick. Another copy's boxes are left out."""
    return tuple(
        PageGeometry(
            round(page.width * _MM_PER_POINT, 2),
            round(page.height * _MM_PER_POINT, 2),
            tuple(_boxes_on(page, copy, options)),
        )
        for page in _pages_as_typst_writes(pdf) or _pages_of_any_pdf(pdf)
    )


def _boxes_on(page: _Annotated, copy: str, options: Mapping[str, Sequence[str]]) -> Iterator[Box]:
    for said, (left, bottom, right, top) in page.annotations:
        if (found := _ANNOTATION.fullmatch(said)) and found[3] in (None, copy):
            names = dict(enumerate(options.get(found[1], ())))
            points = (left, page.height - top, right - left, top - bottom)
            inside = Rectangle(*(length * _MM_PER_POINT for length in points)).grown(-_HALF_OUTLINE)
            option = names.get(int(found[2]), "") if found[2] else ""
            yield Box(found[1], option, Rectangle(*(round(length, 2) for length in inside)))


def _pages_as_typst_writes(pdf: bytes) -> list[_Annotated]:
    """Nothing, if the file is written in any other way. PDFium would parse all that is drawn on each page."""
    if b"/Creator(Typst " not in pdf:
        return []
    objects = {int(found[1]): found[2] for found in _TYPST_OBJECT.finditer(pdf)}

    def listed(key: bytes, owner: bytes) -> list[bytes]:
        return owner.partition(key + b"[")[2].partition(b"]")[0].split()

    def referred(key: bytes, owner: bytes) -> list[bytes]:
        return [objects[int(number)] for number in listed(key, owner)[::3]]

    try:
        (tree,) = (each for each in objects.values() if each.startswith(b"Pages/"))
        pages = []
        for page in referred(b"/Kids", tree):
            _, _, width, height = map(float, listed(b"/MediaBox", page))
            notes = [
                (it.rpartition(b"/Contents(")[2][:-1].decode(), [*map(float, listed(b"/Rect", it))])
                for it in referred(b"/Annots", page)
            ]
            pages.append(_Annotated(width, height, notes))
    except (KeyError, ValueError):
        return []
    return pages


def _pages_of_any_pdf(pdf: bytes) -> list[_Annotated]:
    try:
        with PDFIUM, closing(pypdfium2.PdfDocument(pdf)) as document:
            pages = []
            for index in range(len(document)):
                with closing(document[index]) as page:
                    width, height = page.get_size()
                    pages.append(_Annotated(width, height, list(_annotations_on(page))))
            return pages
    except pypdfium2.PdfiumError:
        raise InputError("is a damaged PDF.") from None


def _annotations_on(page: pypdfium2.PdfPage) -> Iterator[tuple[str, Sequence[float]]]:
    text, edges = (ctypes.c_ushort * 64)(), raw.FS_RECTF()
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        size = raw.FPDFAnnot_GetStringValue(annotation, b"Contents", text, ctypes.sizeof(text))
        raw.FPDFAnnot_GetRect(annotation, edges)
        raw.FPDFPage_CloseAnnot(annotation)
        said = bytes(text)[: size - 2].decode("utf-16-le", "replace") if size <= ctypes.sizeof(text) else ""
        yield said, (edges.left, edges.bottom, edges.right, edges.top)


def without_links(pdf: bytes) -> bytes:
    """Typst's only annotation is a link. Hide each, with as many bytes, so that a box cannot be clicked."""
    return _TYPST_LINK.sub(lambda link: b"/F 2".rjust(len(link[0])), pdf)
