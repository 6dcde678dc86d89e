"""Undoes what keyboards, clipboards, spreadsheets and wrong encodings do to typed text."""

import html
import re
import unicodedata

from graders.latex import strip_latex
from graders.limits import MOST_CHARACTERS
from graders.readings import Unreadable

_LOOK_ALIKES = str.maketrans(
    {
        look_alike: meant
        for meant, look_alikes in {
            "-": "−–—‐‑‒―﹣˗➖ー",
            "*": "×✕✖⨯∗⁎",
            "x": "хХ",
            "·": "⋅∙•・‧",
            "/": "÷∕⁄",
            "'": "′’‘ʼ´`ʹ",
            '"': "″”“„ʺ",
            "°": "º˚∘ᵒ",
            "~": "∼˜〜",
            "≈": "≅≃≒",
            "^": "ˆ",
            ".": "٫。",
            ",": "،",
            "_": "٬",
            ":": "∶",
            "Δ": "∆△",
            "ε": "ɛ",
            "e": "ᴇ⏨",
        }.items()
        for look_alike in look_alikes
    }
)
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SMALL_FRACTION = re.compile(f"[¼-¾⅐-⅞]|[{_SUPERSCRIPTS}]+/[₀-₉]+")
_SUPERSCRIPT = re.compile(f"(?:\\^?[⁻⁺¯]|\\^-?|(?<=10)-)?[{_SUPERSCRIPTS}]+")
_SUBSCRIPT = re.compile("_?([₀-₉ₐ-ₜᵢ-ᵥ]+)")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]{2,}")
# What mis-decoded text may be mended into. Without this, "√π" would be taken for a mangled "ù".
_MENDED = re.compile("[\xa0-\xbf×÷ÂÃÎÏâƒŒœˆ˚˜Α-ϵ\u2000-\u33ff\ufe00-\uffef]+")
# What a keyboard without the sign, or a wrong encoding, leaves of the degree in 40 °C.
_LOST_DEGREE = re.compile(r"(?:(?<=\d)|(?<=\d ))[\ufffd'](?=[CF]\b)")
_QUOTED = re.compile(r"""=?"([^"]*)"|'([^']*)'?|\*\*([^*]+)\*\*""")


def clean(text: str) -> str:
    """The text in one spelling: ASCII where there is any, powers after "^", single spaces."""
    if len(text) > MOST_CHARACTERS:
        text = text.strip()
    if len(text) > MOST_CHARACTERS:
        raise Unreadable(f"This is too long. An answer may have up to {MOST_CHARACTERS} characters.")
    text = _LOST_DEGREE.sub("°", _strip_markup(text))
    if not text.isascii():
        text = _plain_characters(_mend_encoding(_mend_encoding(text)))
    text = re.sub(r"\s*[\r\n]\s*(?![\s=≈])", "; ", text.strip())
    text = " ".join(strip_latex(text).split())
    if quoted := _QUOTED.fullmatch(text):
        text = "".join(quoted.groups("")).strip()
    return re.sub(r"^'(?=[-+=\d])", "", text).replace("''", '"').replace("**", "^")


def _strip_markup(text: str) -> str:
    text = re.sub(r"(?i)<sup>([^<]*)</sup>", r"^(\1)", text)
    text = re.sub(r"(?i)<sub>([^<]*)</sub>", r"_\1", text)
    text = re.sub(r"(?i)</?(?:p|br|span|div|strong|em) ?/?>|_x000[9AD]_", " ", text)
    return re.sub(r"&#?\w{1,8};", lambda entity: html.unescape(entity[0]), text)


def _mend_encoding(text: str) -> str:
    """Restores UTF-8 that was decoded as Windows-1252, Latin-1 or Mac Roman."""

    def mend(run: re.Match[str]) -> str:
        for encode in (_windows_bytes, lambda mangled: mangled.encode("mac_roman")):
            try:
                mended = encode(run[0]).decode("utf-8")
            except UnicodeError:
                continue
            if _MENDED.fullmatch(mended):
                return mended
        return run[0]

    # The second byte of a no-break space has often become a plain space since.
    return _NOT_ASCII.sub(mend, text.replace("Â ", " "))


def _windows_bytes(text: str) -> bytes:
    return b"".join(letter.encode("latin-1" if letter <= "\xff" else "cp1252") for letter in text)


def _plain_characters(text: str) -> str:
    visible = (letter for letter in text if unicodedata.category(letter) != "Cf" and letter != "\ufe0f")
    text = "".join(visible).translate(_LOOK_ALIKES)
    # Normalising would flatten these, and 10³ would become 103.
    text = _SMALL_FRACTION.sub(_full_size_fraction, text)
    text = _SUPERSCRIPT.sub(lambda raised: f"^({raised[0].lstrip('^').replace('¯', '-')})", text)
    text = _SUBSCRIPT.sub(r"_\1", text)
    text = unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def _full_size_fraction(fraction: re.Match[str]) -> str:
    follows_whole_number = fraction.string[: fraction.start()][-1:].isdigit()
    return " " * follows_whole_number + unicodedata.normalize("NFKC", fraction[0]) + " "
