"""Pages written as Typst, and typeset by the engine inside the `typst` wheel."""

import os
import re
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import typst

from probgen.documents import fonts
from probgen.documents.layouts import built_in_layout
from probgen.documents.qr import SIDE_MILLIMETRES, qr_code
from probgen.errors import InputError
from probgen.figures.shapes import Figure
from probgen.figures.svg import to_svg
from probgen.notation.breaking import INDENT, Lines
from probgen.notation.tree import Row, Text
from probgen.notation.typst import quoted, write_math, write_text
from probgen.problems.record import Table

TEXT_FONT = "New Computer Modern"


class TypstEngine:
    version = typst.__version__

    def __init__(self, folder: Path | None = None) -> None:
        """`folder` is that of an instructor's layout, which may read files there and nowhere else."""
        self._folder = folder

    def text(self, text: Text) -> str:
        return write_text(text)

    def equation(self, lines: Lines) -> str:
        indent = f"#h({INDENT}em) zws "
        rows = [
            f"& {indent * lines.carries_on(at)}{write_math(Row(line))}" for at, line in enumerate(lines.lines)
        ]
        return f"$ {write_math(Row(lines.lead))} " + " \\ ".join(rows) + " $"

    def table(self, table: Table) -> str:
        def cells(row: tuple[Text, ...]) -> str:
            return "".join(f"[{write_text(cell)}], " for cell in row)

        return (
            f"#table(columns: {len(table.head)}, table.hline(stroke: 0.8pt), table.header({cells(table.head)}), "
            f"table.hline(stroke: 0.4pt), {''.join(map(cells, table.rows))}table.hline(stroke: 0.8pt))"
        )

    def figure(self, figure: Figure, scale: float) -> str:
        return _image(to_svg(figure), figure.width * scale, figure.description)

    def qr_code(self, link: str) -> str:
        size, runs = qr_code(link)
        path = "".join(f"M{column} {row}h{length}v1h-{length}z" for column, row, length in runs)
        svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size} {size}"><path d="{path}"/></svg>'
        return _image(svg, SIDE_MILLIMETRES, "QR code of your link for handing in answers")

    def document(self, laid_out: str, page_size: str) -> str:
        families = [TEXT_FONT, *(font.family for font in fonts.fonts_for(_lacking(laid_out)))]
        paper = "us-letter" if page_size == "letter" else "a4"
        listed = "".join(f"{quoted(family)}, " for family in dict.fromkeys(families))
        return (
            f'#set document(date: none)\n#set page(paper: "{paper}")\n#set text(font: ({listed}))\n{laid_out}'
        )

    def unprintable(self, text: str) -> list[str]:
        return [character for character in _lacking(text) if not fonts.font_for(character)]

    def pdf(self, source: str) -> bytes:
        return self.typeset(source, format="pdf")

    def typeset(self, source: str, **options: Any) -> bytes:
        compiler = _compiler(self._folder, system_fonts=bool(self._folder or _lacking(source)))
        try:
            result = compiler.compile(input=source.encode(), **options)
        except typst.TypstError as error:
            quoted_line = re.search(r"^ *\d+ │ [ ╭│]*(.+)", error.diagnostic, re.MULTILINE)
            place = f", at: {quoted_line[1][:120]}" if quoted_line else "."
            raise InputError(f"Typst cannot typeset the page: {error.message}{place}") from None
        assert isinstance(result, bytes)
        return result


def _image(svg: str, millimetres: float, description: str) -> str:
    return (
        f'#image(bytes({quoted(svg)}), format: "svg", width: {millimetres:.2f}mm, alt: {quoted(description)})'
    )


@lru_cache(maxsize=8)
def _compiler(folder: Path | None, *, system_fonts: bool) -> typst.Compiler:
    if folder:
        available = typst.Fonts(font_paths=[folder / "fonts"])
    else:
        available = fonts.system_fonts() if system_fonts else typst.Fonts(include_system_fonts=False)
    root = folder or built_in_layout().parent
    return typst.Compiler(
        root=root, font_paths=available, package_path=Path(os.devnull), package_cache_path=Path(os.devnull)
    )


def _lacking(text: str) -> list[str]:
    """The characters that the fonts inside the wheel do not have."""
    unusual = sorted(set(filter(fonts.is_drawn, re.findall("[^\x00-\x7f]", text))))
    return [character for character in unusual if not _is_built_in(character)]


@cache
def _is_built_in(character: str) -> bool:
    # Typst draws a box for a missing character in silence, except in a PDF for archiving.
    probe = f'#set text(font: "{TEXT_FONT}")\n#{quoted(character)}'
    try:
        _compiler(None, system_fonts=False).compile(input=probe.encode(), pdf_standards="a-2b", timestamp=0)
    except typst.TypstError:
        return False
    return True
