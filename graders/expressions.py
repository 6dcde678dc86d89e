"""The grammar of arithmetic, which numbers and formulas share. It must consume every token.

sum     = term {("+" | "-") term}
term    = run {("*" | "/") run}
run     = signed {power}                 factors side by side, as in 2EA
signed  = ["+" | "-"] power
power   = atom ["^" exponent] [unit]
atom    = number | symbol | "(" sum ")" | function atom
"""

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

PI = Token("number", "π", 3.141592653589793)
_END = Token("end", "")
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_STARTS_ATOM = ("number", "symbol", "function", "open")


def punctuation(character: str) -> Token | None:
    if character in "([{":
        return Token("open", character)
    if character in ")]}":
        return Token("close", character)
    return Token("operator", character.replace("·", "*")) if character in "+-*·/^" else None


def parse(tokens: list[Token], forks: Forks) -> Tree:
    parser = _Parser(tokens, forks)
    tree = parser.sum()
    if parser.next is not _END:
        raise parser.surprise()
    return tree


class _Parser:
    def __init__(self, tokens: list[Token], forks: Forks) -> None:
        self._waiting = [_END, *reversed(tokens)]
        self._last = _END
        self._forks = forks
        self._depth = 0

    @property
    def next(self) -> Token:
        return self._waiting[-1]

    def surprise(self) -> Unreadable:
        if self.next is _END:
            return Unreadable("This stops short: a number, a symbol or a closing bracket is missing.")
        return Unreadable(f'"{self.next.text}" is out of place.')

    def sum(self) -> Tree:
        tree = self._term()
        while operator := self._take_operator("+-"):
            tree = Operation(operator, (tree, self._term()))
        return tree

    def _take(self) -> Token:
        self._last = self._waiting.pop()
        return self._last

    def _take_operator(self, operators: str) -> str:
        return self._take().text if self.next.kind == "operator" and self.next.text in operators else ""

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
        # Where only some factors are set apart, as in P/2EA (1+n), the spacing shows what is meant.
        if 0 < len(spaces) < len(firsts) - 1 and size not in spaces:
            self._forks.strain += 1
        return size

    def _run(self) -> list[tuple[Tree, Token]]:
        """Factors side by side, each with its first token."""
        first = self.next
        run = [(self._signed(), first)]
        while (first := self.next).kind in _STARTS_ATOM:
            if self._last.kind == "unit" or (_is_numeral(self._last) and _is_numeral(first)):
                raise self.surprise()
            run.append((self._power(), first))
        return run

    def _signed(self) -> Tree:
        sign = self._take_operator("+-")
        power = self._power()
        return Operation("negate", (power,)) if sign == "-" else power

    def _power(self) -> Tree:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise Unreadable("The brackets or powers are nested too deeply.")
        is_exponent = self._last.text == "^"
        tree = self._atom()
        if self._take_operator("^"):
            tree = Operation("^", (tree, self._signed()))
        if self.next.kind == "unit" and not is_exponent:
            tree = Operation("*", (tree, self._take()))
        self._depth -= 1
        return tree

    def _atom(self) -> Tree:
        if self.next.kind not in _STARTS_ATOM:
            raise self.surprise()
        token = self._take()
        if token.kind == "function":
            return Operation(token.text, (self._argument(token.text),))
        if token.kind != "open":
            return token
        inner = self.sum()
        if (self.next.kind, self.next.text) != ("close", _CLOSERS[token.text]):
            raise self.surprise()
        self._take()
        return Operation("abs", (inner,)) if token.text == "|" else inner

    def _argument(self, function: str) -> Tree:
        if self.next.kind == "open":
            return self._atom()
        argument = self._power()
        # ln b2/b1 may be the logarithm of the ratio.
        if function in ("ln", "log10") and self.next.text == "/" and self._forks.either():
            return Operation(self._take().text, (argument, self._power()))
        return argument


def _is_numeral(token: Token) -> bool:
    return token.kind == "number" and token.text != PI.text


def _product(factors: list[Tree]) -> Tree:
    tree = factors[0]
    for factor in factors[1:]:
        tree = Operation("*", (tree, factor))
    return tree
