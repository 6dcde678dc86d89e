"""Parses and evaluates the arithmetic in typed numbers and formulas.

Evaluation uses only floats, so a huge power overflows at once. The grammar must consume every token:

whole   = sum [":" sum]
sum     = term {("+" | "-") term}
term    = run {("*" | "/") run}
run     = signed {power}                 factors side by side, as in 2EA
signed  = ["+" | "-"] power
power   = atom ["^" exponent] [unit]
atom    = number | symbol | "(" sum ")" | function atom
"""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple

from graders.parsing.backtracking import Branch
from graders.parsing.errors import MAX_EXPONENT, MAX_NESTING, Unreadable
from graders.units import NUMBER, Dimension


class Token(NamedTuple):
    """For a symbol, `text` is its name. `value` is a number's value, or a unit's factor to SI."""

    kind: Literal["number", "symbol", "unit", "function", "operator", "open", "close", "end"]
    text: str
    value: float = 1.0
    dimension: Dimension = NUMBER
    after_space: bool = False


class Operation(NamedTuple):
    """`name` is an operator, "negate" or a function."""

    name: str
    operands: tuple["Tree", ...]


Tree = Token | Operation

PI = Token("number", "π", math.pi)
_END = Token("end", "")
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_STARTS_ATOM = ("number", "symbol", "function", "open")


def punctuation(character: str) -> Token | None:
    if character in "([{":
        return Token("open", character)
    if character in ")]}":
        return Token("close", character)
    return Token("operator", character.replace("·", "*")) if character in "+-*·/^:" else None


def parse(tokens: list[Token], branch: Branch) -> Tree:
    return _Parser(tokens, branch).whole()


class _Parser:
    def __init__(self, tokens: list[Token], branch: Branch) -> None:
        self._waiting = [_END, *reversed(tokens)]
        self._last = _END
        self._branch = branch
        self._depth = 0

    @property
    def _next(self) -> Token:
        return self._waiting[-1]

    def _unexpected(self) -> Unreadable:
        if self._next is _END:
            return Unreadable("This is incomplete: a number, a symbol or a closing bracket is missing.")
        # The token is "*" whether x, × or * was typed.
        what = "A times sign" if self._next.text == "*" else f'"{self._next.text}"'
        return Unreadable(f"{what} is out of place.")

    def whole(self) -> Tree:
        tree = self._sum()
        if self._take_operator(":"):
            tree = Operation("/", (tree, self._sum()))
        if self._next is not _END:
            raise self._unexpected()
        return tree

    def _sum(self) -> Tree:
        tree = self._term()
        while operator := self._take_operator("+-"):
            tree = Operation(operator, (tree, self._term()))
        return tree

    def _take(self) -> Token:
        self._last = self._waiting.pop()
        return self._last

    def _take_operator(self, operators: str) -> str:
        return self._take().text if self._next.kind == "operator" and self._next.text in operators else ""

    def _term(self) -> Tree:
        tree = _product([factor for factor, _ in self._run()])
        while operator := self._take_operator("*/"):
            run = self._run()
            factors = [factor for factor, _ in run]
            size = self._divisor_size([first for _, first in run]) if operator == "/" else len(run)
            tree = _product([Operation(operator, (tree, _product(factors[:size]))), *factors[size:]])
        return tree

    def _divisor_size(self, firsts: list[Token]) -> int:
        """How many factors after a slash are in the divisor: all in PL/2EA, but one in 1/2 PL."""
        spaces = [place for place, first in enumerate(firsts) if place and first.after_space]
        groups = [place for place, first in enumerate(firsts) if place and first.kind in ("open", "function")]
        size = self._branch.pick(sorted({1, len(firsts), *spaces, *groups}, reverse=True))
        if firsts[0].kind == "open" and (1 in spaces or (1 in groups and firsts[1].kind == "function")):
            # Brackets round a divisor, as in P/(EA) ln(n), show where it ends.
            self._branch.penalty += size != 1
        elif 0 < len(spaces) < len(firsts) - 1:
            # So does a space before only some of the factors, as in P/2EA (1+n).
            self._branch.penalty += size not in spaces
        return size

    def _run(self) -> list[tuple[Tree, Token]]:
        """Factors side by side, each with its first token."""
        first = self._next
        run = [(self._signed(), first)]
        while (first := self._next).kind in _STARTS_ATOM:
            if self._last.kind == "unit" or (_is_numeral(self._last) and _is_numeral(first)):
                raise self._unexpected()
            run.append((self._power(), first))
        return run

    def _signed(self, is_exponent: bool = False) -> Tree:
        sign = self._take_operator("+-")
        power = self._power(is_exponent)
        return Operation("negate", (power,)) if sign == "-" else power

    def _power(self, is_exponent: bool = False) -> Tree:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise Unreadable("The brackets or powers are nested too deeply.")
        tree = self._atom()
        if self._take_operator("^"):
            tree = Operation("^", (tree, self._signed(is_exponent=True)))
        if self._next.kind == "unit" and not is_exponent:
            tree = Operation("*", (tree, self._take()))
        self._depth -= 1
        return tree

    def _atom(self) -> Tree:
        if self._next.kind not in _STARTS_ATOM:
            raise self._unexpected()
        token = self._take()
        if token.kind == "function":
            return Operation(token.text, (self._argument(token.text),))
        if token.kind != "open":
            return token
        inner = self._sum()
        if (self._next.kind, self._next.text) != ("close", _CLOSERS[token.text]):
            raise self._unexpected()
        self._take()
        return Operation("abs", (inner,)) if token.text == "|" else inner

    def _argument(self, function: str) -> Tree:
        if self._next.kind == "open":
            return self._atom()
        argument = self._power()
        # ln b2/b1 may be the logarithm of the ratio.
        if function in ("ln", "log10") and self._next.text == "/" and self._branch.either():
            return Operation(self._take().text, (argument, self._power()))
        return argument


def _is_numeral(token: Token) -> bool:
    return token.kind == "number" and token.text != PI.text


def _product(factors: list[Tree]) -> Tree:
    tree = factors[0]
    for factor in factors[1:]:
        tree = Operation("*", (tree, factor))
    return tree


FUNCTION_SPELLINGS = {
    **{name: name for name in ("sqrt", "ln", "log10", "exp", "abs")},
    "√": "sqrt",
    "log": "ln",
    "log_e": "ln",
    "loge": "ln",
    "log_10": "log10",
}
# Only for formulas, because a typed number does not say whether an angle is in degrees or radians.
TRIGONOMETRY = {name: name for name in ("sin", "cos", "tan", "atan")} | {"arctan": "atan"}
TOO_LARGE = "This is too large to be an answer."


def _power(base: float, exponent: float) -> float:
    if abs(exponent) > MAX_EXPONENT:
        raise Unreadable(TOO_LARGE)
    return math.pow(base, exponent)


_OPERATIONS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": _power,
    "negate": operator.neg,
    "abs": abs,
    "ln": math.log,
    **{name: getattr(math, name) for name in ("sqrt", "log10", "exp", "sin", "cos", "tan", "atan")},
}


def evaluate(tree: Tree, symbols: Mapping[str, float]) -> float:
    """NaN where the expression has no value, as at the root of a negative number."""
    if isinstance(tree, Token):
        value = symbols.get(tree.text, tree.value) if tree.kind == "symbol" else tree.value
    else:
        operands = [evaluate(operand, symbols) for operand in tree.operands]
        try:
            value = _OPERATIONS[tree.name](*operands)
        except OverflowError:
            value = math.inf
        except (ZeroDivisionError, ValueError):
            value = math.nan
    if math.isinf(value):
        raise Unreadable(TOO_LARGE)
    return value


def _raised(base: Dimension, exponent: float) -> Dimension | None:
    if base == NUMBER:
        return NUMBER
    if math.isnan(exponent):
        return None
    if abs(exponent) > MAX_EXPONENT:
        raise Unreadable(TOO_LARGE)
    # A power of 0.333 is a cube root.
    thirds = round(3 * exponent)
    return base.power(thirds / 3 if abs(3 * exponent - thirds) < 0.011 else exponent)


def dimension_of(tree: Tree) -> Dimension | None:
    """None if quantities of different dimensions are added."""
    if isinstance(tree, Token):
        return tree.dimension
    first, *others = (dimension_of(operand) for operand in tree.operands)
    second = others[0] if others else first
    if first is None or second is None:
        return None
    match tree.name:
        case "+" | "-" | "negate" | "abs":
            return first if first == second else None
        case "*":
            return first.times(second)
        case "/":
            return first.over(second)
        case "sqrt":
            return first.power(0.5)
        case "^":
            return _raised(first, evaluate(tree.operands[1], {})) if second == NUMBER else None
    # A logarithm may be given a length, since ln(b2) - ln(b1) is a fair way to write ln(b2/b1).
    return NUMBER if first == NUMBER or tree.name in ("ln", "log10") else None
