"""The LaTeX engine: writes pages with PyLaTeX, and compiles them with pdflatex or LuaLaTeX."""

import os
import re
import shutil
import subprocess
import tempfile
import textwrap
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import pylatex
from platformdirs import user_cache_path
from pylatex import Command, Document, NoEscape, Package, Tabular

from probgen.common.errors import InputError
from probgen.documents import confinement, fonts
from probgen.documents.layouts import built_in_layout
from probgen.documents.page import QR_CODE_MILLIMETRES, qr_code
from probgen.documents.page_codes import latex_codes
from probgen.graphics.shapes import Figure, Picture
from probgen.graphics.tikz import to_tikz
from probgen.notation.latex import escape_text, write_math, write_text
from probgen.notation.line_breaking import INDENT, Lines
from probgen.notation.tree import Text
from probgen.problems.record import Table

_LUALATEX = "% !TeX program = lualatex"
_CLASS = re.compile(r"^[ \t]*\\documentclass(?:\[([^\]]*)\])?\{([^}]*)\}", re.MULTILINE)
_BODY = re.compile(r"(.*?)^[ \t]*\\begin\{document\}(.*)\\end\{document\}", re.DOTALL | re.MULTILINE)
# The characters that pdflatex cannot print in T1 or TS1, and those of them that Latin Modern has.
_NOT_IN_PDFLATEX = re.compile("[^\x00-\x7f\xa0-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-žȘ-ț–—‘’‚“”„†‡•…‰‹›€™←→]")
_LATIN_MODERN = re.compile("[ĦħĿŀƠơƯưẠ-ỹ]")
_SIUNITX = r"\sisetup{group-digits=integer, group-minimum-digits=5}"

# LuaLaTeX's first run on a machine indexes every font.
MAX_SECONDS = 300
MAX_RUNS = 3

_SETTINGS = {"openout_any": "p", "SOURCE_DATE_EPOCH": "0", "max_print_line": "1000"}


class LatexEngine:
    version = pylatex.__version__

    def __init__(self, folder: Path | None = None) -> None:
        """`folder` holds the instructor's layout. TeX looks for files there, and nowhere else of theirs."""
        self._folder = folder
        self._pictures: dict[str, Picture] = {}

    def text(self, text: Text) -> str:
        return write_text(text)

    def equation(self, lines: Lines) -> str:
        indent = rf"\hspace{{{INDENT}em}} "
        rows = [f"& {indent * lines.carries_on(at)}{write_math(line)}" for at, line in enumerate(lines.lines)]
        chain = f"{write_math(lines.lead)} " + " \\\\\n  ".join(rows)
        return f"$\\begin{{aligned}}[b]\n  {chain.lstrip()}\n\\end{{aligned}}$"

    def table(self, table: Table) -> str:
        tabular = Tabular("l" + "c" * (len(table.head) - 1), booktabs=True)
        tabular.content_separator = "\n"
        for index, row in enumerate((table.head, *table.rows)):
            tabular.add_row([NoEscape(write_text(cell)) for cell in row])
            if index == 0:
                tabular.add_hline()
        return str(tabular.dumps())

    def figure(self, figure: Figure, scale: float) -> str:
        if figure.picture:
            self._pictures[figure.picture.file_name] = figure.picture
        picture = to_tikz(figure).strip()
        return picture if scale == 1 else f"\\scalebox{{{scale:.3f}}}{{%\n{picture}}}"

    def qr_code(self, link: str) -> str:
        size, runs = qr_code(link)
        listed = textwrap.fill(", ".join("/".join(map(str, run)) for run in runs), 100)
        square = f"{QR_CODE_MILLIMETRES / size:.4f}mm"
        return (
            f"\\begin{{tikzpicture}}[x={square}, y=-{square}]\n\\fill \\foreach \\x/\\y/\\n in {{{listed}}}\n"
            "  {(\\x,\\y) rectangle ++(\\n,1)};\n\\end{tikzpicture}"
        )

    def document(self, rendered: str, page_size: str, copy: str = "", codes: Sequence[str] = ()) -> str:
        """Complete a rendered layout with the document class, fonts and packages that the problems need."""
        if not (halves := _BODY.match(rendered)):
            raise InputError(r"a LaTeX layout needs \begin{document} and \end{document}.")
        preamble, body = halves.groups()
        is_plain = not needs_lualatex(rendered)
        document = Document(
            documentclass=_declared_class(preamble)
            or Command("documentclass", "article", ["11pt", f"{page_size}paper"]),
            fontenc="T1" if is_plain else None,
            inputenc="utf8" if is_plain else None,
            lmodern=is_plain,
            textcomp=False,
            page_numbers=False,
        )
        document.content_separator = "\n"
        # The layout chooses the page style and the size of type.
        document.preamble.clear()
        document.clear()
        for name in ("amsmath", "amssymb", "booktabs", "graphicx", "siunitx", "tikz"):
            document.packages.append(Package(name))
        settings = [
            _SIUNITX,
            *([] if is_plain else _font_settings(rendered)),
            latex_codes(copy, codes),
            "",
            _CLASS.sub("", preamble).strip(),
        ]
        document.preamble.append(NoEscape("\n".join(settings) + "\n"))
        document.append(NoEscape(body.strip()))
        program = "% !TeX program = pdflatex" if is_plain else _LUALATEX
        return f"{program}\n{document.dumps()}\n"

    def unprintable(self, text: str) -> list[str]:
        return [
            character for character in _missing_characters(escape_text(text)) if not fonts.font_for(character)
        ]

    def pdf(self, source: str) -> bytes:
        pictures = [picture for name, picture in self._pictures.items() if name in source]
        return run_tex(
            "lualatex" if source.startswith(_LUALATEX) else "pdflatex", source, self._folder, pictures
        )


def needs_lualatex(source: str) -> bool:
    return bool(_NOT_IN_PDFLATEX.search(source))


def _declared_class(preamble: str) -> Command | None:
    named = _CLASS.search(preamble)
    return Command("documentclass", NoEscape(named[2]), named[1] and NoEscape(named[1])) if named else None


def _missing_characters(source: str) -> list[str]:
    unusual = sorted(set(_NOT_IN_PDFLATEX.findall(source)))
    return [
        character
        for character in unusual
        if fonts.needs_glyph(character) and not _LATIN_MODERN.match(character)
    ]


def _font_settings(source: str) -> list[str]:
    missing = _missing_characters(source)
    settings = [r"\usepackage{fontspec}"]
    if any(unicodedata.bidirectional(character) in ("R", "AL") for character in missing):
        settings.append(r"\usepackage[english, bidi=basic]{babel}")
    if fallbacks := fonts.fonts_for(missing):
        listed = ",\n".join(f'  "{font.family}:mode=harf;script={font.script};"' for font in fallbacks)
        settings += [
            "% These fonts supply the characters that Latin Modern lacks.",
            f'\\directlua{{luaotfload.add_fallback("others", {{\n{listed}}})}}',
            r"\setmainfont{Latin Modern Roman}[RawFeature={fallback=others}]",
        ]
    return settings


def run_tex(program: str, source: str, inputs: Path | None = None, pictures: Sequence[Picture] = ()) -> bytes:
    """Compile `source` in a temporary folder, and return the PDF. `inputs` is the folder of a layout."""
    if not (executable := shutil.which(program)):
        raise InputError(
            f"{program} is not installed. Install TeX, or use the typst engine: it needs no TeX."
        )
    environment = {**os.environ, **_SETTINGS}
    if program == "pdflatex":
        # This limits the files that TeX may read. LuaLaTeX's font loader does not work with it.
        environment["openin_any"] = "p"
    elif packages := fonts.package_folders():
        environment["OSFONTDIR"] = _search_path(*packages, *confinement.font_folders())
    with tempfile.TemporaryDirectory(prefix="probgen-") as name:
        folder = Path(name).resolve()
        (folder / "paper.tex").write_bytes(source.encode())
        for picture in pictures:
            (folder / picture.file_name).write_bytes(picture.content)
        command = [executable, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error"]
        readable = _confine(command, environment, folder, inputs) if inputs else []
        for _ in range(MAX_RUNS):
            if "Rerun to get" not in _run_once([*command, "paper.tex"], folder, environment, readable):
                break
        if not (folder / "paper.pdf").exists():
            raise InputError(f"{program} wrote no pages. Check that the layout's body prints something.")
        return (folder / "paper.pdf").read_bytes()


def _search_path(*folders: Path | str) -> str:
    return os.pathsep.join(map(str, folders))


def _confine(command: list[str], environment: dict[str, str], work: Path, layout: Path) -> list[Path]:
    """Add the options and variables for an instructor's layout, and return the folders that TeX may read."""
    layout = confinement.without_outward_links(layout)
    own_inputs = os.environ.get("TEXINPUTS", "")
    readable = [work, layout, *confinement.tex_installation(command[0]), *confinement.font_folders()]
    readable += [path for path in map(Path, own_inputs.split(os.pathsep)) if path.is_absolute()]
    environment |= {"TEXINPUTS": _search_path(".", layout, own_inputs), "KPATHSEA_DEBUG": "4"}
    command.append("-recorder")
    if Path(command[0]).stem == "lualatex":
        # The font cache is Lua code that a layout can write to, so other documents must not share it.
        cache = user_cache_path("probgen", appauthor=False) / "lualatex"
        cache.mkdir(parents=True, exist_ok=True)
        script = built_in_layout().with_name("confine.lua")
        readable += [cache, script]
        command += ["--nosocket", f"--lua={script}"]
        environment |= {
            "TEXMFCACHE": str(cache),
            "OSFONTDIR": _search_path(*confinement.font_folders()),
            "PROBGEN_READABLE": "\n".join(map(str, readable)),
            "PROBGEN_WRITABLE": f"{work}\n{cache}",
        }
    return readable


def _run_once(command: list[str], folder: Path, environment: dict[str, str], readable: list[Path]) -> str:
    program = Path(command[0]).stem
    try:
        run = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=MAX_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{program} did not finish a paper in {MAX_SECONDS} seconds. Check the layout for a loop."
        ) from None
    if readable:
        # This comes first, because an error message could quote such a file.
        record = b"".join(path.read_bytes() for path in folder.glob("*.fls"))
        confinement.refuse_outside_reads(os.fsdecode(record), os.fsdecode(run.stderr), readable)
    log = run.stdout.decode(errors="replace")
    if run.returncode:
        cause = re.search(r"^! (.+?)\s*$", log, re.MULTILINE)
        place = re.search(r"^l\.\d+ (.+?)\s*$", log, re.MULTILINE)
        said = cause[1].rstrip(".") if cause else f"it stopped with status {run.returncode}"
        raise InputError(f"{program} cannot typeset the page: {said}{f', at: {place[1]}' if place else '.'}")
    return log
