"""Reduces typed text to one plain form.

It undoes what keyboards, clipboards, spreadsheets and wrong encodings do, and rewrites LaTeX as plain text.
No LaTeX is expanded or run.
"""

import html
import re
import unicodedata

from graders.parsing.errors import MAX_CHARACTERS, MAX_NESTING, Unreadable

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
# The characters that a repair may produce. Without this limit, "√π" would be taken for a garbled "ù".
_REPAIRABLE = re.compile("[\xa0-\xbf×÷ÂÃÎÏâƒŒœˆ˚˜Α-ϵ\u2000-\u33ff\ufe00-\uffef]+")
# The degree sign of 40 °C, as a wrong encoding or a keyboard without it leaves it.
_LOST_DEGREE = re.compile(r"(?:(?<=\d)|(?<=\d ))[\ufffd'](?=[CF]\b)")
_QUOTED = re.compile(r"""=?"([^"]*)"|'([^']*)'?|\*\*([^*]+)\*\*""")
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
    "nu xi omicron pi rho sigma tau upsilon phi chi psi omega"
)
_SMALL_GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK = _SMALL_GREEK | {name.title(): letter.upper() for name, letter in _SMALL_GREEK.items()}
_SYMBOLS = GREEK | {
    "varepsilon": "ε",
    "varphi": "φ",
    "times": "*",
    "cdot": "*",
    "ast": "*",
    "div": "/",
    "pm": "±",
    "approx": "≈",
    "simeq": "≈",
    "sim": "~",
    "circ": "°",
    "degree": "°",
    "textdegree": "°",
    "prime": "'",
    "ell": "l",
    "uparrow": "↑",
    "downarrow": "↓",
    "leftarrow": "←",
    "rightarrow": "→",
    "Rightarrow": "⇒",
    "therefore": "∴",
    "quad": " ",
    "qquad": " ",
    **dict.fromkeys(("left", "right", "big", "Big", "bigl", "bigr", "displaystyle", "rm", "bf"), ""),
}
_FONTS = re.compile(r"text(?:rm|bf|it|normal)?|math(?:rm|bf|it|sf)|mbox|operatorname|boxed|num|si|unit")
_COMMAND = re.compile(r"\\(?:([A-Za-z]+)|(.?))|([_^]?)\{", re.DOTALL)
_SHORT_ARGUMENT = re.compile(r"\s*(\\[A-Za-z]+|[^{])", re.DOTALL)


def normalise(text: str) -> str:
    """The text in ASCII where possible, with "^" for powers and with single spaces."""
    if len(text) > MAX_CHARACTERS:
        text = text.strip()
    if len(text) > MAX_CHARACTERS:
        raise Unreadable(f"This is too long. An answer may have up to {MAX_CHARACTERS} characters.")
    text = _LOST_DEGREE.sub("°", _strip_markup(text))
    if not text.isascii():
        text = _plain_characters(_repair_encoding(_repair_encoding(text)))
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


def _repair_encoding(text: str) -> str:
    """Restores UTF-8 that was decoded as Windows-1252, Latin-1 or Mac Roman."""

    def repair(run: re.Match[str]) -> str:
        for encode in (windows_bytes, lambda mangled: mangled.encode("mac_roman")):
            try:
                repaired = encode(run[0]).decode("utf-8")
            except UnicodeError:
                continue
            if _REPAIRABLE.fullmatch(repaired):
                return repaired
        return run[0]

    # The second byte of a no-break space has often become a plain space since.
    return _NOT_ASCII.sub(repair, text.replace("Â ", " "))


def windows_bytes(text: str) -> bytes:
    return b"".join(letter.encode("latin-1" if letter <= "\xff" else "cp1252") for letter in text)


def _plain_characters(text: str) -> str:
    visible = (letter for letter in text if unicodedata.category(letter) != "Cf" and letter != "\ufe0f")
    text = "".join(visible).translate(_LOOK_ALIKES)
    # Unicode normalisation would turn 10³ into 103, so these come first.
    text = _SMALL_FRACTION.sub(_full_size_fraction, text)
    text = _SUPERSCRIPT.sub(lambda raised: f"^({raised[0].lstrip('^').replace('¯', '-')})", text)
    text = _SUBSCRIPT.sub(r"_\1", text)
    text = unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def _full_size_fraction(fraction: re.Match[str]) -> str:
    follows_whole_number = fraction.string[: fraction.start()][-1:].isdigit()
    return " " * follows_whole_number + unicodedata.normalize("NFKC", fraction[0]) + " "


def strip_latex(text: str) -> str:
    if maths := re.fullmatch(r"([^$]*)\$\$?([^$]+)\$\$?([^$]*)", text):
        text = "".join(maths.groups())
    if "\\" not in text and "{" not in text:
        return text
    text = re.sub(r"(?<=[\w}])~", " ", text.replace("{,}", ","))
    text = re.sub(r"(?<=\d) ?\\[dt]?frac\{(\d+)\}\{(\d+)\}", r" \1/\2", text)
    return re.sub(r"\^(?:\(°\s*\)|°)", "°", _rewrite(text, 0))


def _rewrite(text: str, depth: int) -> str:
    if depth > MAX_NESTING:
        raise Unreadable("The brackets are nested too deeply.")
    pieces = []
    while found := _COMMAND.search(text):
        pieces.append(text[: found.start()])
        name, escaped, script = found.groups()
        if name:
            piece, text = _command(name, text[found.end() :], depth)
        elif script is None:
            piece, text = _escaped(escaped), text[found.end() :]
        else:
            inner, text = _argument(text[found.end() - 1 :], depth)
            piece = {"_": f"_{inner.strip()}", "^": f"^({inner})"}.get(script, f"[{inner}]" * bool(inner))
        pieces.append(piece)
    return "".join(pieces) + text


def _escaped(character: str) -> str:
    if character in ",;: ":
        return " "
    return "" if character in "()[]!\\" else character


def _command(name: str, rest: str, depth: int) -> tuple[str, str]:
    """What a command stands for, and the text that follows its arguments."""
    if name in _SYMBOLS:
        return _SYMBOLS[name], rest.lstrip() if name in ("mu", "Delta") else rest
    if _FONTS.fullmatch(name):
        return _argument(rest, depth)
    if name in ("frac", "dfrac", "tfrac", "SI", "qty"):
        first, rest = _argument(rest, depth)
        second, rest = _argument(rest, depth)
        return f"[[{first}]/[{second}]]" if name.endswith("frac") else f"{first} {second}", rest
    # Functions and siunitx units (\ln, \mega\pascal) are words that the parser already knows.
    return f" {name}" + " " * (not rest.startswith("_")), rest


def _argument(text: str, depth: int) -> tuple[str, str]:
    if not text.lstrip().startswith("{") and (short := _SHORT_ARGUMENT.match(text)):
        return _rewrite(short[1], depth + 1), text[short.end() :]
    text, open_braces = text.lstrip(), 0
    for position, character in enumerate(text):
        open_braces += (character == "{") - (character == "}")
        if not open_braces:
            return _rewrite(text[1:position], depth + 1), text[position + 1 :]
    raise Unreadable("A bracket is not closed.")
