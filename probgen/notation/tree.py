"""The layout tree of a mathematical expression, independent of the output format. Stored in exam records."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Discriminator


@dataclass(frozen=True, slots=True)
class Symbol:
    """Italic letters with a subscript, such as σ and "c,allow". Greek letters are Unicode characters."""

    base: str
    subscript: str = ""
    kind: Literal["symbol"] = "symbol"


@dataclass(frozen=True, slots=True)
class Number:
    """`digits` (plain ASCII, such as "-12.5") times ten to the `exponent`, then a printed unit ("mm²")."""

    digits: str
    exponent: int = 0
    unit: str = ""
    kind: Literal["number"] = "number"


@dataclass(frozen=True, slots=True)
class Word:
    """Upright text: a function's name, or a word that is an answer."""

    text: str
    kind: Literal["word"] = "word"


@dataclass(frozen=True, slots=True)
class Operator:
    sign: Literal["+", "−", "×", "=", "≠", "<", ">", "≤", "≥", ",", "/"]
    kind: Literal["operator"] = "operator"


@dataclass(frozen=True, slots=True)
class Row:
    items: tuple["Math", ...]
    kind: Literal["row"] = "row"


@dataclass(frozen=True, slots=True)
class Fraction:
    above: "Math"
    below: "Math"
    kind: Literal["fraction"] = "fraction"


@dataclass(frozen=True, slots=True)
class Power:
    base: "Math"
    exponent: "Math"
    kind: Literal["power"] = "power"


@dataclass(frozen=True, slots=True)
class Fenced:
    inside: "Math"
    fence: Literal["round", "bars", "root"] = "round"
    kind: Literal["fenced"] = "fenced"


@dataclass(frozen=True, slots=True)
class Integral:
    integrand: "Math"
    variable: Symbol
    lower: "Math"
    upper: "Math"
    kind: Literal["integral"] = "integral"


Math = Annotated[
    Symbol | Number | Word | Operator | Row | Fraction | Power | Fenced | Integral, Discriminator("kind")
]

# One paragraph. Its strings are literal text, and are never read as markup.
Text = tuple[str | Math, ...]
