"""Renders a template's text: a small part of Jinja2, in its sandbox, with `$…$` for mathematics.

Names are looked up by the caller and never as Python attributes, and the only loop is over a short range.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from jinja2 import StrictUndefined, Template, TemplateError, nodes
from jinja2.sandbox import SandboxedEnvironment
from jinja2.visitor import NodeTransformer

from probgen.common.errors import InputError, suggestion
from probgen.expressions.parsing import parse
from probgen.expressions.typesetting import in_line, operator, row, symbol, typeset
from probgen.notation.tree import Math, Number, Symbol, Text

MAX_ITERATIONS = 200
MAX_LENGTH = 20_000

_MARK = "\ue000"
_PARAGRAPH = "\ue001"
_PIECES = re.compile(rf"(\\\$|\$[^$]*\$|{_MARK}\d+{_MARK})")
_NUMBER_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_ALLOWED = (
    *(nodes.Template, nodes.Output, nodes.TemplateData, nodes.Const, nodes.If, nodes.CondExpr, nodes.List),
    *(nodes.Compare, nodes.Operand, nodes.And, nodes.Or, nodes.Not, nodes.Add, nodes.Sub, nodes.Neg),
)


class _Sum(float):
    """A sum of givens or results. It may be compared but not printed, because it has no unit."""

    def __add__(self, other: float) -> "_Sum":
        return _Sum(float(self) + float(other))

    def __sub__(self, other: float) -> "_Sum":
        return _Sum(float(self) - float(other))

    def __rsub__(self, other: float) -> "_Sum":
        return _Sum(float(other) - float(self))

    def __neg__(self) -> "_Sum":
        return _Sum(-float(self))

    __radd__ = __add__


class Amount(_Sum):
    """A value in SI that prints as `math`, and calls `on_print` when it does."""

    name: str
    math: Math
    on_print: Callable[[], None]


def amount(name: str, value: float, math: Math, on_print: Callable[[], None]) -> Amount:
    made = Amount(value)
    made.name, made.math, made.on_print = name, math, on_print
    return made


LookUp = Callable[[str], Amount | str | float]


def _named(value: Amount) -> Amount:
    name = symbol(value.name)
    math = name if value.math == name else row(name, operator("="), value.math)
    return amount(value.name, value, math, value.on_print)


def _size(value: Amount) -> Amount:
    if not isinstance(value.math, Number):
        raise TypeError(f"{value.name} is not printed as a number")
    unsigned = Number(value.math.digits.lstrip("-"), value.math.exponent, value.math.unit)
    return amount(value.name, abs(value), unsigned, value.on_print)


def _in_words(value: float) -> str:
    if isinstance(value, Amount):
        value.on_print()
    return _NUMBER_WORDS[int(value)] if value in range(len(_NUMBER_WORDS)) else f"{value:g}"


_FILTERS: dict[str, Callable[[Any], object]] = {
    "named": _named,
    "size": _size,
    "words": _in_words,
    "letter": lambda number: "ABCDEFGHIJKLMNOPQRSTUVWXYZ"[int(number) - 1],
    "a": lambda word: f"{'an' if word[0].lower() in 'aeiou' else 'a'} {word}",
    "capitalize": lambda word: word[:1].upper() + word[1:],
}


class _Restrictor(NodeTransformer):
    """Refuses the Jinja2 features that templates may not use, and sends each name to `look_up`."""

    def __init__(self) -> None:
        self.counters: list[str] = []

    def visit(self, node: nodes.Node, *args: Any, **kwargs: Any) -> Any:
        match node:
            case nodes.Name(name=name):
                return node if name in self.counters else _helper("look_up", nodes.Const(name))
            case nodes.Getattr(node=nodes.Name(name=owner), attr=attribute):
                return _helper("look_up", nodes.Const(f"{owner}.{attribute}"))
            case nodes.Getitem(node=nodes.Name(name=stem), arg=index):
                return _helper("look_up", nodes.Const(stem), self.visit(index))
            case nodes.Filter(name=name, args=[], kwargs=[], dyn_args=None, dyn_kwargs=None):
                if name not in _FILTERS:
                    raise InputError(f"there is no filter '{name}'. {suggestion(name, _FILTERS)}")
                return self.generic_visit(node)
            case nodes.For(
                target=nodes.Name(name=counter), iter=nodes.Call(node=nodes.Name(name="range")) as call
            ):
                return self._loop(node, counter, call)
        if not isinstance(node, _ALLOWED):
            raise InputError(
                f"line {node.lineno}: text may hold names, filters, `if` and `for … in range(…)`, "
                f"but no {type(node).__name__.lower()}."
            )
        return self.generic_visit(node)

    def _loop(self, loop: nodes.For, counter: str, call: nodes.Call) -> nodes.Node:
        turns = _helper("turns", *map(self.visit, call.args))
        self.counters.append(counter)
        body = [self.visit(node) for node in loop.body]
        self.counters.pop()
        if loop.test or loop.else_ or loop.recursive or counter.startswith("_"):
            raise InputError(
                f"line {loop.lineno}: write a loop as `for i in range(1, n + 1)`, with no `if` or `else`."
            )
        return nodes.For(loop.target, turns, body, [], None, False, lineno=loop.lineno)


def _helper(name: str, *arguments: nodes.Node) -> nodes.Node:
    return nodes.Call(nodes.Name(f"_{name}", "load"), list(arguments), [], None, None, lineno=1)


class _Sandbox(SandboxedEnvironment):
    def call(self, _: object, helper: Any, /, *arguments: Any, **__: Any) -> Any:
        # `_Restrictor` leaves no calls but those to this module's helpers, so they need no checks.
        return helper(*arguments)


@cache
def _environment() -> SandboxedEnvironment:
    environment = _Sandbox(undefined=StrictUndefined, optimized=False)
    environment.globals.clear()
    environment.filters = dict(_FILTERS)
    return environment


@lru_cache(maxsize=2048)
def _compiled(source: str) -> Template:
    try:
        tree = _Restrictor().visit(_environment().parse(source))
        for output in tree.find_all(nodes.Output):
            output.nodes = [
                node if isinstance(node, nodes.TemplateData) else _helper("print", node)
                for node in output.nodes
            ]
        return _environment().from_string(tree.set_environment(_environment()))
    except TemplateError as error:
        raise InputError(f"line {getattr(error, 'lineno', 1)}: {error.message}") from None
    except (RecursionError, SyntaxError, ValueError, MemoryError):
        raise InputError("is nested too deeply. Use fewer brackets and tags inside one another.") from None


@dataclass
class _Rendering:
    look_up: LookUp
    maths: list[Math] = field(default_factory=list)
    iterations: int = 0

    def run(self, source: str) -> str:
        helpers = {"_look_up": self._value, "_turns": self._turns, "_print": self._print}
        pieces, length = [], 0
        try:
            for piece in _compiled(source).generate(helpers):
                pieces.append(piece)
                length += len(piece)
                if length > MAX_LENGTH:
                    raise InputError(f"comes to more than {MAX_LENGTH} characters.")
        except (TemplateError, TypeError, ValueError, AttributeError, LookupError, OverflowError) as error:
            raise InputError(
                f"cannot be written: {error}. Check the values that its filters and sums use."
            ) from None
        return "".join(pieces)

    def _value(self, name: str, index: object = None) -> object:
        return self.look_up(name if index is None else f"{name}_{index}")

    def _turns(self, *ends: int) -> range:
        turns = range(*map(int, ends))
        self.iterations += len(turns[: MAX_ITERATIONS + 1])
        if self.iterations > MAX_ITERATIONS:
            raise InputError(f"loops more than the limit of {MAX_ITERATIONS} times.")
        return turns

    def _print(self, value: object) -> str:
        if type(value) is _Sum:
            raise InputError(
                "prints a sum, which would have no unit. Make it a given or a step, and print that."
            )
        if not isinstance(value, Amount):
            return str(value).replace(_MARK, "").replace("$", r"\$")
        value.on_print()
        self.maths.append(value.math)
        return f"{_MARK}{len(self.maths) - 1}{_MARK}"

    def pieces(self, paragraph: str) -> Iterator[str | Math]:
        for index, piece in enumerate(_PIECES.split(paragraph)):
            if index % 2 == 0 and "$" in piece:
                raise InputError(r"has a $ that is never closed. Write \$ for a dollar sign.")
            if index % 2 == 0 or piece == r"\$":
                yield piece.replace(r"\$", "$")
            elif piece[0] == _MARK:
                yield self.maths[int(piece[1:-1])]
            elif _MARK in piece:
                raise InputError("has a value between $ signs. Write {{ L | named }} for L = 30 m.")
            else:
                yield _in_symbols(piece[1:-1])


@lru_cache(maxsize=2048)
def _in_symbols(formula: str) -> Math:
    return in_line(typeset(parse(formula)))


def paragraphs(source: str, look_up: LookUp) -> tuple[Text, ...]:
    return _paragraphs(source, look_up) if "{" in source else _fixed_paragraphs(source)


@lru_cache(maxsize=2048)
def _fixed_paragraphs(source: str) -> tuple[Text, ...]:
    """Text with no names in it is the same on every paper, so it is cached."""
    return _paragraphs(source, str)


def _paragraphs(source: str, look_up: LookUp) -> tuple[Text, ...]:
    rendering = _Rendering(look_up)
    # Found before Jinja runs, since a tag that prints nothing leaves a blank line behind.
    plain = re.sub(r"\n[ \t]*\n", _PARAGRAPH, source.replace(_MARK, ""))
    written = rendering.run(plain) if "{" in plain else plain
    blocks = (" ".join(block.split()) for block in written.split(_PARAGRAPH))
    return tuple(_with_multiples_joined(rendering.pieces(block)) for block in blocks if block)


def _with_multiples_joined(pieces: Iterator[str | Math]) -> Text:
    """Makes one piece of a number and the symbol that touches it, so that no line can break in 0.6b."""
    text: list[str | Math] = []
    for piece in filter(None, pieces):
        if text and isinstance(text[-1], Number) and isinstance(piece, Symbol):
            text[-1] = row(text[-1], piece)
        else:
            text.append(piece)
    return tuple(text)


def line(source: str, look_up: LookUp) -> Text:
    """The text as one paragraph."""
    found = paragraphs(source, look_up)
    return found[0] if len(found) == 1 else tuple(piece for each in found for piece in (" ", *each))[1:]
