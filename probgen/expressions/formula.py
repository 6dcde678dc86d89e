"""Evaluates formulas. A tree is compiled to nested closures once, since sampling evaluates it often."""

import math
import operator
from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from typing import Any, Protocol

from probgen.expressions.parsing import spell
from probgen.expressions.quantities import parse_unit
from probgen.expressions.tree import Apply, Literal, Name, Tree, Word, names_in, walk
from probgen.expressions.typesetting import typeset
from probgen.notation.tree import Math

# A difference smaller than this fraction of its terms is rounding error, and is taken as zero.
NOISE = 1e-11
QUADRATURE_POINTS = 32


class Values(Protocol):
    def __getitem__(self, name: str, /) -> Any: ...

    def varied(self, name: str, value: float) -> "Values":
        """A copy in which `name` has this value, and the values that depend on it are recomputed."""


Evaluator = Callable[[Values], Any]


def _add(left: float, right: float) -> float:
    total = left + right
    return 0.0 if abs(total) < NOISE * abs(left) else total


def _equal(left: Any, right: Any) -> bool:
    return bool(left == right) if isinstance(left, str) else _add(left, -right) == 0


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": _add,
    "-": lambda left, right: _add(left, -right),
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "neg": lambda value: 0.0 - value,
    "=": _equal,
    "!=": lambda left, right: not _equal(left, right),
    "<": lambda left, right: _add(left, -right) < 0,
    "<=": lambda left, right: _add(left, -right) <= 0,
    ">": lambda left, right: _add(left, -right) > 0,
    ">=": lambda left, right: _add(left, -right) >= 0,
    "not": operator.not_,
    "pi": lambda: math.pi,
    "true": lambda: True,
    "false": lambda: False,
    "abs": abs,
    "ln": math.log,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    **{name: getattr(math, name) for name in ("sqrt", "log10", "exp", "sin", "cos", "tan", "asin", "atan")},
}


def evaluator(tree: Tree) -> Evaluator:
    """Compiles a tree. The result raises `ArithmeticError` or `ValueError` where the formula is undefined."""
    match tree:
        case Literal(number, unit):
            value = number * parse_unit(unit).factor
            return lambda _: value
        case Word(text):
            return lambda _: text
        case Name(name):
            return operator.itemgetter(name)
        case Apply("integral", (integrand, Name(variable), lower, upper)):
            return _integral(evaluator(integrand), variable, evaluator(lower), evaluator(upper))
    return _applied(tree.operator, [evaluator(operand) for operand in tree.operands])


def _applied(name: str, operands: list[Evaluator]) -> Evaluator:
    if name == "if":
        test, then, otherwise = operands
        return lambda values: then(values) if test(values) else otherwise(values)
    if len(operands) != 2:
        function = _OPERATIONS[name]
        return lambda values: function(*[operand(values) for operand in operands])
    left, right = operands
    if name == "and":
        return lambda values: left(values) and right(values)
    if name == "or":
        return lambda values: left(values) or right(values)
    operation = _OPERATIONS[name]
    return lambda values: operation(left(values), right(values))


@cache
def gauss_legendre(count: int) -> list[tuple[float, float]]:
    """The points and weights of Gauss-Legendre quadrature on 0..1."""
    # Imported here, because marking rarely needs numpy.
    from numpy.polynomial.legendre import leggauss

    return [
        ((float(point) + 1) / 2, float(weight) / 2) for point, weight in zip(*leggauss(count), strict=True)
    ]


def _integral(integrand: Evaluator, variable: str, lower: Evaluator, upper: Evaluator) -> Evaluator:
    def integrate(values: Values) -> float:
        start = lower(values)
        span = upper(values) - start
        rule = gauss_legendre(QUADRATURE_POINTS)
        heights = (weight * integrand(values.varied(variable, start + at * span)) for at, weight in rule)
        return float(span * math.fsum(heights))

    return integrate


class Formula:
    """A tree with its compiled evaluator, its names, and its cached text and typeset form."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.evaluate: Evaluator = evaluator(tree)
        self.names = names_in(tree)
        self.operators = {node.operator for node in walk(tree) if isinstance(node, Apply)}

    @cached_property
    def text(self) -> str:
        return spell(self.tree)

    @cached_property
    def in_symbols(self) -> Math:
        return typeset(self.tree)

    def taken(self, values: Values) -> "Formula":
        """The formula with each `if` replaced by the branch that applies for `values`."""
        return formula_of(_select_branches(self.tree, values)) if "if" in self.operators else self


@lru_cache(maxsize=8192)
def formula_of(tree: Tree) -> Formula:
    return Formula(tree)


def _select_branches(tree: Tree, values: Values) -> Tree:
    match tree:
        case Apply("if", (test, then, otherwise)):
            return _select_branches(then if formula_of(test).evaluate(values) else otherwise, values)
        case Apply(operator, operands):
            return Apply(operator, tuple(_select_branches(operand, values) for operand in operands))
    return tree
