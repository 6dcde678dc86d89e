"""Finding installed fonts for the characters that an engine's own fonts lack."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import typst

# Families that look good with Computer Modern come first. Last-resort fonts draw only placeholders.
_PREFERRED = ("Noto Serif", "Noto Naskh", "Noto Sans", "Times New Roman", "DejaVu Serif", "")
_UNUSABLE = ("LastResort", "Last Resort", "Adobe Blank", "Unifont Sample")
_FAMILY_HINTS = {"Han": "CJK SC", "Hiragana": "CJK JP", "Katakana": "CJK JP", "Hangul": "CJK KR"}


@dataclass(frozen=True)
class InstalledFont:
    family: str
    # The OpenType tag of the script that the font is used for, such as "arab".
    script: str


@cache
def system_fonts() -> typst.Fonts:
    return typst.Fonts()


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
