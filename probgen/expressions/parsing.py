"""Parses formulas into trees, and writes trees back as text. Python's `eval` and parser are never used."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from graders.units import SYMBOLS
from probgen.common.errors import InputError, suggestion
from probgen.expressions.quantities import printed_unit
from probgen.expressions.tree import (
    COMPARISONS,
    FALSE,
    FUNCTIONS,
    PI,
    PRECEDENCE,
    TIGHTEST,
    TRUE,
    Apply,
    Literal,
    Name,
    Tree,
    Word,
    precedence,
)

MAX_TOKENS = 400
MAX_DEPTH = 40

NAME = r"[A-Za-z][A-Za-z0-9_]*"
_UNIT = (
    rf"(?:{'|'.join(sorted(SYMBOLS, key=len, reverse=True))})(?:\^-?\d(?![\d.])|[²³⁴-⁹])?(?![A-Za-z0-9_.(])"
)
# After * or /, a name such as the g of "2 m / g" is a variable, although it also spells a unit.
_VARIABLE = r"(?:[gtJW]|[dn]m|bar|rev|sec)\b"
_UNITS = rf"{_UNIT}(?:[*/](?!{_VARIABLE}){_UNIT})*|/(?:degC|degF|°C|°F)"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?:\s*(?P<unit>{_UNITS}))?
    |(?P<name>{NAME}(?:\.[A-Za-z0-9_]+)*)
    |(?P<word>'[^']*'|"[^"]*")
    |(?P<sign>\*\*|==|!=|<=|>=|[-−–+*×·/^=<>≤≥(),]))""",
    re.VERBOSE | re.ASCII,
)
_SPELLINGS = {"**": "^", "==": "=", "−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">="}
_CONSTANTS = {"pi": PI, "true": TRUE, "false": FALSE}
_KEYWORDS = {"if", "else", "and", "or", "not"}
RESERVED = {*_CONSTANTS, *_KEYWORDS, *FUNCTIONS, "sum", "for"}


class _Token(NamedTuple):
    kind: str
    text: str
    unit: str = ""


_END = _Token("end", "")


@lru_cache(maxsize=8192)
def parse(text: str) -> Tree:
    return _Parser(text).whole()


class _Parser:
    """A precedence-climbing parser."""

    def __init__(self, text: str) -> None:
        self.text = text.strip()
        self.ahead = self._tokens()[::-1]

    def whole(self) -> Tree:
        tree = self._formula(0, 0)
        self._expect("")
        return tree

    def _error(self, cause: str) -> InputError:
        shown = self.text if len(self.text) <= 120 else self.text[:120] + "…"
        return InputError(f'cannot read the formula "{shown}": {cause}')

    def _tokens(self) -> list[_Token]:
        tokens: list[_Token] = []
        position = 0
        while position < len(self.text):
            match = _TOKEN.match(self.text, position)
            if not match:
                raise self._error(f"'{self.text[position:].lstrip()[0]}' has no meaning in a formula.")
            if len(tokens) == MAX_TOKENS:
                raise self._error(
                    f"it has more than {MAX_TOKENS} numbers, names and operators. Split it into steps."
                )
            kind = next(kind for kind in ("number", "name", "word", "sign") if match[kind])
            text = _SPELLINGS.get(match[kind], match[kind])
            tokens.append(_Token("sign" if text in _KEYWORDS else kind, text, match["unit"] or ""))
            position = match.end()
        return [*tokens, _END]

    def _expect(self, sign: str) -> None:
        token = self.ahead.pop()
        if token.text == sign:
            return
        if token is _END:
            raise self._error(f"'{sign}' is missing.")
        if token.kind != "sign" or token.text == "(":
            raise self._error(f"an operator is missing before '{token.text}'. Write a product as 2 * P.")
        raise self._error(f"'{token.text}' is out of place.")

    def _formula(self, min_precedence: int, depth: int) -> Tree:
        if depth > MAX_DEPTH:
            raise self._error(f"it is nested more than {MAX_DEPTH} levels deep. Split it into steps.")
        left, compared = self._operand(depth), None
        while (sign := self.ahead[-1]).kind == "sign" and PRECEDENCE.get(sign.text, 0) > min_precedence:
            depth += 1
            operator = self.ahead.pop().text
            if operator == "not":
                raise self._error("'not' is out of place.")
            right = self._formula(PRECEDENCE[operator] - (operator == "^"), depth)
            if operator == "if":
                self._expect("else")
                left = Apply("if", (right, left, self._formula(0, depth)))
            elif operator in COMPARISONS and compared:
                left = Apply("and", (left, Apply(operator, (compared, right))))
            else:
                left = Apply(operator, (left, right))
            compared = right if operator in COMPARISONS else None
        return left

    def _operand(self, depth: int) -> Tree:
        token = self.ahead.pop()
        match token:
            case ("number", digits, unit):
                if not math.isfinite(float(digits)):
                    raise self._error(f"{digits} is too large.")
                return Literal(float(digits), printed_unit(unit))
            case ("word", quoted, _):
                return Word(quoted[1:-1])
            case ("name", name, _):
                called = self.ahead[-1].text == "("
                return self._call(name, depth) if called else _CONSTANTS.get(name) or Name(name)
            case ("sign", "(", _):
                inside = self._formula(0, depth + 1)
                self._expect(")")
                return inside
            case ("sign", "+", _):
                return self._formula(PRECEDENCE["neg"], depth + 1)
            case ("sign", "-" | "not" as sign, _):
                operator = "neg" if sign == "-" else sign
                return Apply(operator, (self._formula(PRECEDENCE[operator], depth + 1),))
        raise self._error("it ends too soon." if token is _END else f"'{token.text}' is out of place.")

    def _call(self, function: str, depth: int) -> Tree:
        if function not in FUNCTIONS:
            raise self._error(f"there is no function '{function}'. {suggestion(function, FUNCTIONS)}")
        arguments: list[Tree] = []
        while not arguments or self.ahead[-1].text == ",":
            self.ahead.pop()
            arguments.append(self._formula(0, depth + 1))
        self._expect(")")
        fewest, most = FUNCTIONS[function]
        if function == "integral" and (len(arguments) != 4 or not isinstance(arguments[1], Name)):
            raise self._error("write an integral as integral(formula, x, lower, upper).")
        if not fewest <= len(arguments) <= most:
            raise self._error(f"{function} takes at most {most} argument{'s' * (most > 1)}.")
        return Apply(function, tuple(arguments))


def spell(tree: Tree) -> str:
    """The tree as formula text, which parses to an equivalent tree."""
    match tree:
        case Literal(number, unit):
            return f"{repr(float(number)).removesuffix('.0')} {unit.replace('·', '*')}".strip()
        case Word(text):
            return f'"{text}"' if "'" in text else f"'{text}'"
        case Name(name) | Apply(name, ()):
            return name
        case Apply("if", (test, then, otherwise)):
            return f"{_bracketed(then, 2)} if {_bracketed(test, 2)} else {spell(otherwise)}"
        case Apply("neg" | "not" as operator, (operand,)):
            return ("-" if operator == "neg" else "not ") + _bracketed(operand, PRECEDENCE[operator])
    if tree.operator in FUNCTIONS:
        return f"{tree.operator}({', '.join(map(spell, tree.operands))})"
    (left, right), binding = tree.operands, PRECEDENCE[tree.operator]
    if tree.operator == "^":
        return f"{_bracketed(left, TIGHTEST)}^{_bracketed(right, TIGHTEST)}"
    # Comparisons chain, so one inside another needs brackets on the left too.
    first = _bracketed(left, binding + (binding == PRECEDENCE["="]))
    return f"{first} {tree.operator} {_bracketed(right, binding + 1)}"


def _bracketed(tree: Tree, binding: int) -> str:
    loose = precedence(tree) < binding or (binding == TIGHTEST and isinstance(tree, Literal) and tree.unit)
    return f"({spell(tree)})" if loose else spell(tree)
