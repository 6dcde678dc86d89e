"""The grammar of arithmetic, which numbers and formulas share. It must consume every token.

whole   = sum [":" sum]
sum     = term {("+" | "-") term}
term    = run {("*" | "/") run}
run     = signed {power}                 factors side by side, as in 2EA
signed  = ["+" | "-"] power
power   = atom ["^" exponent] [unit]
atom    = number | symbol | "(" sum ")" | function atom
"""

import math
from typing import Literal, NamedTuple

from graders.forks import Forks
from graders.limits import DEEPEST_NESTING
from graders.readings import Unreadable
from graders.units import NUMBER, Dimension


class Token(NamedTuple):
    """A symbol's `text` is its name. `value` is a number's own, or what one of a unit is in SI."""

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


def parse(tokens: list[Token], forks: Forks) -> Tree:
    return _Parser(tokens, forks).whole()


class _Parser:
    def __init__(self, tokens: list[Token], forks: Forks) -> None:
        self._waiting = [_END, *reversed(tokens)]
        self._last = _END
        self._forks = forks
        self._depth = 0

    @property
    def _next(self) -> Token:
        return self._waiting[-1]

    def _surprise(self) -> Unreadable:
        if self._next is _END:
            return Unreadable("This stops short: a number, a symbol or a closing bracket is missing.")
        # The token is "*" whether x, × or * was typed.
        what = "A times sign" if self._next.text == "*" else f'"{self._next.text}"'
        return Unreadable(f"{what} is out of place.")

    def whole(self) -> Tree:
        tree = self._sum()
        if self._take_operator(":"):
            tree = Operation("/", (tree, self._sum()))
        if self._next is not _END:
            raise self._surprise()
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
        """How many of the factors after a slash are under it: all of PL/2EA's, but one of 1/2 PL's."""
        spaces = [place for place, first in enumerate(firsts) if place and first.after_space]
        groups = [place for place, first in enumerate(firsts) if place and first.kind in ("open", "function")]
        size = self._forks.pick(sorted({1, len(firsts), *spaces, *groups}, reverse=True))
        if firsts[0].kind == "open" and (1 in spaces or (1 in groups and firsts[1].kind == "function")):
            # Whoever brackets a divisor, as in P/(EA) ln(n), has shown where it ends.
            self._forks.strain += size != 1
        elif 0 < len(spaces) < len(firsts) - 1:
            # So has whoever sets only some factors apart, as in P/2EA (1+n).
            self._forks.strain += size not in spaces
        return size

    def _run(self) -> list[tuple[Tree, Token]]:
        """Factors side by side, each with its first token."""
        first = self._next
        run = [(self._signed(), first)]
        while (first := self._next).kind in _STARTS_ATOM:
            if self._last.kind == "unit" or (_is_numeral(self._last) and _is_numeral(first)):
                raise self._surprise()
            run.append((self._power(), first))
        return run

    def _signed(self, is_exponent: bool = False) -> Tree:
        sign = self._take_operator("+-")
        power = self._power(is_exponent)
        return Operation("negate", (power,)) if sign == "-" else power

    def _power(self, is_exponent: bool = False) -> Tree:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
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
            raise self._surprise()
        token = self._take()
        if token.kind == "function":
            return Operation(token.text, (self._argument(token.text),))
        if token.kind != "open":
            return token
        inner = self._sum()
        if (self._next.kind, self._next.text) != ("close", _CLOSERS[token.text]):
            raise self._surprise()
        self._take()
        return Operation("abs", (inner,)) if token.text == "|" else inner

    def _argument(self, function: str) -> Tree:
        if self._next.kind == "open":
            return self._atom()
        argument = self._power()
        # ln b2/b1 may be the logarithm of the ratio.
        if function in ("ln", "log10") and self._next.text == "/" and self._forks.either():
            return Operation(self._take().text, (argument, self._power()))
        return argument


def _is_numeral(token: Token) -> bool:
    return token.kind == "number" and token.text != PI.text


def _product(factors: list[Tree]) -> Tree:
    tree = factors[0]
    for factor in factors[1:]:
        tree = Operation("*", (tree, factor))
    return tree
