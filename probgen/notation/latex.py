"""Mathematics and text as LaTeX."""

import re
from collections.abc import Callable

from probgen.notation import tree
from probgen.notation.tree import Math, Number, Text
from probgen.notation.typography import (
    grouped,
    is_atom,
    is_upright,
    needs_gap,
    one_line,
    prose,
    unit_is_spaced,
    unit_powers,
)

_GREEK_NAMES = (
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi "
    "ρrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi "
    "ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
_GREEK = {entry[0]: f"\\{entry[1:]}" for entry in _GREEK_NAMES.split()}
_SIGNS = {
    "−": "-",
    "×": r"\times",
    "≠": r"\neq",
    "≤": r"\leq",
    "≥": r"\geq",
    "≈": r"\approx",
    "∞": r"\infty",
    "√": r"\surd",
    "⌀": r"\varnothing",
    "′": "'",
}
_TEXT = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{sign: rf"\ensuremath{{{command}}}" for sign, command in _SIGNS.items() if sign != "×"},
    **{small: rf"\textsuperscript{{{sign}}}" for small, sign in zip("⁰⁴⁵⁶⁷⁸⁹", "0456789", strict=True)},
    **{small: rf"\textsubscript{{{digit}}}" for digit, small in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "⁻": r"\textsuperscript{\ensuremath{-}}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    '"': r"\textquotedbl{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\u00a0": "~",
    "\u2002": r"\enskip{}",
    "\u2003": r"\quad{}",
    "\u2009": r"\,",
    "\u202f": r"\,",
}
_ESCAPES = str.maketrans(_TEXT)
_LIGATURES = re.compile(r"([-,<>])(?=\1)")
# A Greek letter by itself is a symbol. One among others belongs to a word, and needs a Greek font.
_LONE_GREEK = re.compile(f"(?<![Ͱ-Ͽἀ-῿])[{''.join(_GREEK)}](?![Ͱ-Ͽἀ-῿])")
_SIUNITX = {"°C": r"\degreeCelsius ", "°": r"\degree ", "µ": r"\micro ", "%": r"\percent ", "·": r"{\cdot}"}
_PORTABLE = {"°C": r"{}^{\circ}C", "°": r"{}^{\circ}", "µ": r"\mu ", "%": r"\%", "·": r"{\cdot}"}


def escape_text(text: str) -> str:
    """LaTeX that prints `text` literally."""
    escaped = _LIGATURES.sub(r"\1\\kern0pt ", one_line(text).translate(_ESCAPES))
    return _LONE_GREEK.sub(lambda letter: rf"\ensuremath{{{_GREEK[letter[0]]}}}", escaped)


def write_text(text: Text) -> str:
    return "".join(_in_text(piece) for piece in text)


def write_math(math: Math) -> str:
    """What goes between dollar signs. It needs amsmath and siunitx."""
    return _write(math, _siunitx_number)


def write_portable_math(math: Math) -> str:
    """Like `write_math`, but without siunitx, which MathJax and KaTeX do not support."""
    return _write(math, _portable_number)


def _in_text(piece: str | Math) -> str:
    if isinstance(piece, str):
        return escape_text(prose(piece))
    return write_math(piece) if isinstance(piece, Number) else f"${write_math(piece)}$"


def _write(math: Math, write_number: Callable[[Number], str]) -> str:
    def inner(part: Math) -> str:
        return _write(part, write_number)

    match math:
        case tree.Symbol(base, ""):
            return _letters(base)
        case tree.Symbol(base, subscript):
            return (
                f"{_letters(base)}_{{{_label(subscript) if is_upright(subscript) else _letters(subscript)}}}"
            )
        case tree.Number():
            return write_number(math)
        case tree.Word("[" | "]" as bracket):
            return r"\bigl[" if bracket == "[" else r"\bigr]"
        case tree.Word(text):
            return rf"\text{{{escape_text(text)}}}"
        case tree.Operator(sign):
            return _SIGNS.get(sign, sign)
        case tree.Row(items):
            return " ".join(r"\, " * needs_gap(items, at) + inner(item) for at, item in enumerate(items))
        case tree.Fraction(above, below):
            return rf"\frac{{{inner(above)}}}{{{inner(below)}}}"
        case tree.Power(base, exponent):
            return f"{inner(base if is_atom(base) else tree.Fenced(base))}^{{{inner(exponent)}}}"
        case tree.Fenced(inside, "root"):
            return rf"\sqrt{{{inner(inside)}}}"
        case tree.Fenced(inside, fence):
            left, right = "()" if fence == "round" else "||"
            written = inner(inside)
            is_tall = fence == "bars" or r"\frac" in written or r"\int" in written
            return rf"\left{left}{written}\right{right}" if is_tall else f"{left}{written}{right}"
        case tree.Integral(integrand, variable, lower, upper):
            limits = f"_{{{inner(lower)}}}^{{{inner(upper)}}}"
            return rf"\int{limits} {inner(integrand)} \,\mathrm{{d}}{inner(variable)}"


def _letters(base: str) -> str:
    return " ".join(_letter(letter) for letter in base) or "{}"


def _letter(letter: str) -> str:
    if letter.isascii() and letter.isalnum():
        return letter
    return _GREEK.get(letter) or _SIGNS.get(letter) or rf"\text{{{escape_text(letter)}}}"


def _label(subscript: str) -> str:
    if re.fullmatch("[0-9]+", subscript):
        return subscript
    command = "mathrm" if re.fullmatch("[A-Za-z0-9,]+", subscript) else "text"
    return rf"\{command}{{{escape_text(subscript)}}}"


def _siunitx_number(number: Number) -> str:
    value = number.digits + (f"e{number.exponent}" if number.exponent else "")
    if not number.unit:
        return value if re.fullmatch(r"[0-9]{1,4}(\.[0-9]+)?", value) else rf"\num{{{value}}}"
    options = "" if unit_is_spaced(number.unit) else "[quantity-product=]"
    # siunitx drops a slash that has nothing before it, which would turn "/°C" into "°C".
    unit = re.sub("^/", r"\\text{/}", _unit(number.unit, _SIUNITX))
    return rf"\qty{options}{{{value}}}{{{unit}}}"


def _portable_number(number: Number) -> str:
    written = grouped(number.digits, r"\,") + (
        rf" \times 10^{{{number.exponent}}}" if number.exponent else ""
    )
    if not number.unit:
        return written
    return written + r"\," * unit_is_spaced(number.unit) + rf"\mathrm{{{_unit(number.unit, _PORTABLE)}}}"


def _unit(unit: str, commands: dict[str, str]) -> str:
    def written(name: str) -> str:
        pieces = re.findall("°C|[A-Za-z/()]+|.", name)
        return "".join(commands.get(piece) or _unit_letters(piece) for piece in pieces)

    return "".join(
        written(name) + (f"^{{{power}}}" if power else "") for name, power in unit_powers(unit)
    ).strip()


def _unit_letters(piece: str) -> str:
    return piece if re.fullmatch("[A-Za-z/()]+", piece) else _letter(piece) + " "
