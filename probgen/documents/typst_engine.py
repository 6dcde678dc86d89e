"""The Typst engine: writes pages as Typst source, and compiles them with the `typst` package."""

import os
import re
import threading
from base64 import b64encode
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path
from string import Template
from typing import Any

import typst

from probgen.common.errors import InputError
from probgen.documents import fonts
from probgen.documents.confinement import without_outward_links
from probgen.documents.layouts import built_in_layout
from probgen.documents.page import MILLIMETRES_PER_EM, QR_CODE_MILLIMETRES, TEXT_WIDTH, column_ems, qr_code
from probgen.documents.page_codes import with_typst_codes, without_links
from probgen.documents.paper import ScannedSide
from probgen.graphics.shapes import Caption, Figure, Label, Run, number
from probgen.graphics.svg import unlabelled_svg
from probgen.graphics.text import ANCHOR_FRACTIONS, FONT_SIZE, SCRIPT_RISE, SCRIPT_SCALE
from probgen.notation.line_breaking import INDENT, Lines
from probgen.notation.tree import Text
from probgen.notation.typst import quoted, write_math, write_text
from probgen.problems.record import Table

TEXT_FONT = "New Computer Modern"
# Hebrew, Arabic, Devanagari and similar scripts. Typst's built-in fonts cannot shape these properly.
_SHAPED_SCRIPTS = r"\u0590-\u1cff"
# A compiler is not thread-safe, and the site uses several threads.
_COMPILING = threading.Lock()
_PREAMBLE = Template("""#set document(date: none)
#set page(paper: "$paper")
#set text(font: $fonts)
#let labelled-drawing(width, height, size, drawing, labels) = block(width: width, height: height, {
  drawing
  set text(font: $fonts, size: size, weight: "regular", style: "normal", fill: black)
  set text(top-edge: 0pt, bottom-edge: 0pt)
  if labels != none { pdf.artifact(labels) }
})
""")
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


class TypstEngine:
    version: str = typst.__version__  # type: ignore[attr-defined]

    def __init__(self, folder: Path | None = None) -> None:
        """`folder` holds the instructor's layout, which may read files from there only."""
        self._folder = folder

    def text(self, text: Text) -> str:
        return write_text(text)

    def equation(self, lines: Lines) -> str:
        # The empty string makes a leading plus or minus a binary operator, with the usual spacing.
        indent = f'#h({INDENT}em)""'
        rows = (indent * lines.carries_on(at) + write_math(line) for at, line in enumerate(lines.lines))
        return f"$ {write_math(lines.lead)} & " + " \\ & ".join(rows) + " $"

    def table(self, table: Table) -> str:
        def cells(row: tuple[Text, ...]) -> str:
            return "".join(f"[{write_text(cell)}], " for cell in row)

        # Fixed widths are faster: to find them itself, Typst lays out every cell several times.
        widths = column_ems(table)
        unit = "em" if sum(widths) <= TEXT_WIDTH / MILLIMETRES_PER_EM else "fr"
        columns = "".join(f"{width:.1f}{unit}, " for width in widths)
        return (
            f"#table(columns: ({columns}), table.hline(stroke: 0.8pt), table.header({cells(table.head)}), "
            f"table.hline(stroke: 0.4pt), {''.join(map(cells, table.rows))}table.hline(stroke: 0.8pt))"
        )

    def figure(self, figure: Figure, scale: float) -> str:
        # Typst sets a label once for the whole class, but the text in an SVG again for every figure.
        labels = "".join([_label(it, figure.width, scale) for it in figure.shapes if isinstance(it, Label)])
        size = ", ".join(f"{number(length * scale)}mm" for length in (figure.width, figure.height, FONT_SIZE))
        image = _image(unlabelled_svg(figure), figure.width * scale, figure.description)
        return f"#labelled-drawing({size}, {image}, {{{labels}}})"

    def qr_code(self, link: str) -> str:
        size, runs = qr_code(link)
        path = "".join(f"M{column} {row}h{length}v1h-{length}z" for column, row, length in runs)
        svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size} {size}"><path d="{path}"/></svg>'
        return "#" + _image(svg, QR_CODE_MILLIMETRES, "QR code of your link for handing in answers")

    def document(self, rendered: str, page_size: str, copy: str = "", codes: Sequence[str] = ()) -> str:
        paper = "us-letter" if page_size == "letter" else "a4"
        preamble = _PREAMBLE.substitute(paper=paper, fonts=_font_list(rendered))
        return preamble + with_typst_codes(rendered, codes)

    def unprintable(self, text: str) -> list[str]:
        return [character for character in _missing_characters(text) if not fonts.font_for(character)]

    def pdf(self, source: str) -> bytes:
        return without_links(self.typeset(source, format="pdf"))

    def typeset(self, source: str, **options: Any) -> bytes:
        compiler = _compiler(self._folder, system_fonts=bool(self._folder or _missing_characters(source)))
        try:
            return _compile(compiler, as_evaluated(source), **options)
        except typst.TypstError as error:
            raise InputError(
                f"Typst cannot typeset the page: {error.message}{_error_location(compiler, source)}"
            ) from None


def as_evaluated(source: str) -> str:
    """Wrap the source in `#eval`, so that Typst can reuse its layout work from one paper to the next.

    Typst's cache depends on each element's position in the file, and evaluated text has no position.
    """
    literal = source.replace("\\", "\\\\").replace('"', '\\"')
    return f'#eval("{literal}", mode: "markup")'


def _compile(compiler: typst.Compiler, source: str, **options: Any) -> bytes:
    with _COMPILING:
        result = compiler.compile(input=source.encode(), **options)
    assert isinstance(result, bytes)
    return result


def _error_location(compiler: typst.Compiler, source: str) -> str:
    """Quote the line at which Typst fails. This compiles without `#eval`, which hides line numbers."""
    try:
        _compile(compiler, source)
    except typst.TypstError as error:
        if line := re.search(r"^ *\d+ │ [ ╭│]*(.+)", error.diagnostic, re.MULTILINE):
            return f", at: {line[1][:120]}"
    return "."


def _font_list(source: str) -> str:
    families = dict.fromkeys(font.family for font in fonts.fonts_for(_missing_characters(source)))
    if not families:
        return quoted(TEXT_FONT)
    first = f'(name: "{TEXT_FONT}", covers: regex({quoted(f"[^{_SHAPED_SCRIPTS}]")}))'
    return f"({first}, {', '.join(map(quoted, families))})"


def scanned_image(side: ScannedSide) -> str:
    """Source can hold only text, so the picture goes inside an SVG. It reaches the PDF unchanged."""
    size = f"width='{side.width}' height='{side.height}'"
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' {size}><image {size} preserveAspectRatio='none' "
        f"href='data:image/jpeg;base64,{b64encode(side.jpeg).decode()}'/></svg>"
    )
    return f'#image(bytes("{svg}"), format: "svg", alt: "Scan of page {side.number}")'


def _image(svg: str, millimetres: float, description: str) -> str:
    """`svg` holds no text, so its quotation marks are all that a string cannot take."""
    drawing = svg.replace('"', "'")
    return f'image(bytes("{drawing}"), format: "svg", width: {millimetres:.2f}mm, alt: {quoted(description)})'


def _label(label: Label, width: float, scale: float) -> str:
    x, y = label.at[0] - width * ANCHOR_FRACTIONS[label.anchor], label.at[1]
    place = f"top + {_ALIGNMENTS[label.anchor]}, dx: {x * scale:.2f}mm, dy: {y * scale:.2f}mm"
    return f"place({place}, {_caption(label.caption)});"


@lru_cache(maxsize=4096)
def _caption(caption: Caption) -> str:
    def styled(run: Run) -> str:
        style = 'style: "italic", ' * run.italic
        if run.script:
            drop = -SCRIPT_RISE[run.script] / FONT_SIZE / SCRIPT_SCALE
            style += f"size: {SCRIPT_SCALE}em, baseline: {drop:.3f}em, "
        return f"text({style}{quoted(run.text)})" if style else quoted(run.text)

    return " + ".join(map(styled, caption)) or '""'


@lru_cache(maxsize=8)
def _compiler(folder: Path | None, *, system_fonts: bool) -> typst.Compiler:
    if folder:
        folder = without_outward_links(folder)
        available = typst.Fonts(font_paths=[folder / "fonts", *fonts.package_folders()])
    else:
        available = fonts.system_fonts() if system_fonts else typst.Fonts(include_system_fonts=False)
    root = folder or built_in_layout().parent
    return typst.Compiler(
        root=root, font_paths=available, package_path=Path(os.devnull), package_cache_path=Path(os.devnull)
    )


def _missing_characters(text: str) -> list[str]:
    """Return the characters of `text` that Typst's built-in fonts do not have."""
    unusual = sorted(filter(fonts.needs_glyph, _outside_ascii(text)))
    return [character for character in unusual if not _is_built_in(character)]


def _outside_ascii(text: str) -> set[str]:
    # Several times faster than a regular expression, on the source of a whole paper.
    rest = text.encode(errors="surrogatepass").translate(None, bytes(range(128)))
    return set(rest.decode(errors="surrogatepass"))


@cache
def _is_built_in(character: str) -> bool:
    if re.match(f"[{_SHAPED_SCRIPTS}]", character):
        return False
    # Typst reports a missing glyph only when it writes PDF/A. Otherwise it silently draws a box.
    probe = f'#set text(font: "{TEXT_FONT}")\n#{quoted(character)}'
    try:
        _compile(_compiler(None, system_fonts=False), probe, pdf_standards="a-2b", timestamp=0)
    except typst.TypstError:
        return False
    return True
