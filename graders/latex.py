"""Rewrites the LaTeX that students type or paste as plain text. Nothing is expanded or run."""

import re

from graders.limits import DEEPEST_NESTING
from graders.readings import Unreadable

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


def strip_latex(text: str) -> str:
    if maths := re.fullmatch(r"([^$]*)\$\$?([^$]+)\$\$?([^$]*)", text):
        text = "".join(maths.groups())
    if "\\" not in text and "{" not in text:
        return text
    text = re.sub(r"(?<=[\w}])~", " ", text.replace("{,}", ","))
    text = re.sub(r"(?<=\d) ?\\[dt]?frac\{(\d+)\}\{(\d+)\}", r" \1/\2", text)
    return re.sub(r"\^(?:\(°\s*\)|°)", "°", _rewrite(text, 0))


def _rewrite(text: str, depth: int) -> str:
    if depth > DEEPEST_NESTING:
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
    # Functions and siunitx's units (\ln, \mega\pascal) are already the words that the reader knows.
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
