"""The value and the dimension of a parsed expression. Only floats are used, so no power can run away."""

import math
import operator
from collections.abc import Callable, Mapping

from graders.expressions import Token, Tree
from graders.limits import LARGEST_EXPONENT
from graders.readings import Unreadable
from graders.units import NUMBER, Dimension

FUNCTION_SPELLINGS = {
    **{name: name for name in ("sqrt", "ln", "log10", "exp", "abs")},
    "√": "sqrt",
    "log": "ln",
    "log_e": "ln",
    "loge": "ln",
    "log_10": "log10",
}
# For formulas only: beside a number, nothing says whether an angle is in degrees or in radians.
TRIGONOMETRY = {name: name for name in ("sin", "cos", "tan", "atan")} | {"arctan": "atan"}
TOO_LARGE = "This is too large to be an answer."


def _power(base: float, exponent: float) -> float:
    if abs(exponent) > LARGEST_EXPONENT:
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
    if abs(exponent) > LARGEST_EXPONENT:
        raise Unreadable(TOO_LARGE)
    # A power of 0.333 is a cube root.
    thirds = round(3 * exponent)
    return base.power(thirds / 3 if abs(3 * exponent - thirds) < 0.011 else exponent)


def dimension_of(tree: Tree) -> Dimension | None:
    """None where unlike quantities are added."""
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
