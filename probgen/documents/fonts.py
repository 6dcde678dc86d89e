"""Finding installed fonts for the characters that an engine's own fonts lack."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import typst

from probgen.common.errors import install_command

# Families that look good with Computer Modern come first. Last-resort fonts draw only placeholders.
_PREFERRED = ("Noto Serif", "Noto Naskh", "Noto Sans", "Times New Roman", "DejaVu Serif", "")
_UNUSABLE = ("LastResort", "Last Resort", "Adobe Blank", "Unifont Sample")
_FAMILY_HINTS = {"Han": "CJK SC", "Hiragana": "CJK JP", "Katakana": "CJK JP", "Hangul": "CJK KR"}
# The "fonts" extra: packages that hold Noto fonts for the scripts of Asia and the Middle East.
_PACKAGES = ("manimgx-fonts", "noto-cjk-sans-jp-regular")


@dataclass(frozen=True)
class InstalledFont:
    family: str
    # The OpenType tag of the script that the font is used for, such as "arab".
    script: str


@cache
def system_fonts() -> typst.Fonts:
    return typst.Fonts(font_paths=package_folders())


def package_folders() -> list[Path]:
    """Return the folders of those font packages that are installed. None of their code is run."""
    specs = (find_spec(name.replace("-", "_")) for name in _PACKAGES)
    return [Path(spec.origin).parent for spec in specs if spec and spec.origin]


def install_advice() -> str:
    if len(package_folders()) == len(_PACKAGES):
        return "Install a font for that script, such as one of the Noto family, and build again."
    return f"Install the fonts with `{install_command('fonts')}`, and build again."


def fonts_for(characters: Iterable[str]) -> list[InstalledFont]:
    """Return the fonts that cover these characters, in a repeatable order."""
    return list(dict.fromkeys(font for character in sorted(characters) if (font := font_for(character))))


def needs_glyph(character: str) -> bool:
    """Whether a character needs a glyph. Joiners, direction marks, spaces and variation selectors do not."""
    return unicodedata.category(character) not in ("Cf", "Zs") and not "\ufe00" <= character <= "\ufe0f"


@cache
def font_for(character: str) -> InstalledFont | None:
    from fontTools import unicodedata as scripts

    code = scripts.script(character)
    name = scripts.script_name(code)
    for family, path, index in _candidates(_FAMILY_HINTS.get(name, name)):
        if ord(character) in _coverage(path, index):
            return InstalledFont(family, scripts.ot_tags_from_script(code)[0].strip())
    return None


@cache
def _candidates(hint: str) -> list[tuple[str, str, int]]:
    def rank(font: typst.FontInfo) -> tuple[bool, int, int, str, int, str]:
        preference = next(at for at, start in enumerate(_PREFERRED) if font.family.startswith(start))
        is_for_script = hint in font.family and hint not in ("Latin", "Greek", "Cyrillic")
        length, boldness = len(font.family), abs(font.weight - 400)
        return not is_for_script, preference, length, font.family, boldness, font.path or ""

    by_family: dict[str, tuple[str, str, int]] = {}
    for font in sorted(system_fonts().fonts(), key=rank):
        if font.path and font.style == "normal" and not font.family.lstrip(".").startswith(_UNUSABLE):
            by_family.setdefault(font.family, (font.family, font.path, font.index))
    return list(by_family.values())


@cache
def _coverage(path: str, index: int) -> frozenset[int]:
    from fontTools.ttLib import TTFont, TTLibError

    try:
        with TTFont(path, fontNumber=index, lazy=True) as font:
            # Numbering the glyphs avoids reading their names, which is the slow part.
            font.setGlyphOrder([str(number) for number in range(font["maxp"].numGlyphs)])
            return frozenset(font.getBestCmap() or ())
    except (OSError, KeyError, TTLibError):
        return frozenset()
