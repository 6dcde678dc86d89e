"""The layout tree of a mathematical expression, independent of the output format. Stored in exam records."""

from typing import Literal

from msgspec import Struct


class Node(
    Struct, frozen=True, cache_hash=True, gc=False, omit_defaults=True, tag_field="kind", tag=str.lower
):
    """A paper has thousands of these, and a struct is made, hashed and stored far faster than a dataclass."""


class Symbol(Node, frozen=True):
    """Italic letters with a subscript, such as σ and "c,allow". Greek letters are Unicode characters."""

    base: str
    subscript: str = ""


class Number(Node, frozen=True):
    """`digits` (plain ASCII, such as "-12.5") times ten to the `exponent`, then a printed unit ("mm²")."""

    digits: str
    exponent: int = 0
    unit: str = ""


class Word(Node, frozen=True):
    """Upright text: a function's name, or a word that is an answer."""

    text: str


class Operator(Node, frozen=True):
    sign: Literal["+", "−", "×", "=", "≠", "<", ">", "≤", "≥", ",", "/"]


class Row(Node, frozen=True):
    items: tuple["Math", ...]


class Fraction(Node, frozen=True):
    above: "Math"
    below: "Math"


class Power(Node, frozen=True):
    base: "Math"
    exponent: "Math"


class Fenced(Node, frozen=True):
    inside: "Math"
    fence: Literal["round", "bars", "root"] = "round"


class Integral(Node, frozen=True):
    integrand: "Math"
    variable: Symbol
    lower: "Math"
    upper: "Math"


Math = Symbol | Number | Word | Operator | Row | Fraction | Power | Fenced | Integral

# One paragraph. Its strings are literal text, and are never read as markup.
Text = tuple[str | Math, ...]
