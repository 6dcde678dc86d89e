"""Substitutes known values into a tree and simplifies it: `a + sign * P` becomes `a − P` if `sign` is −1."""

from collections.abc import Mapping

from probgen.expressions.tree import (
    COMPARISONS,
    FALSE,
    TRUE,
    Apply,
    Literal,
    Tree,
    Value,
    Word,
    constant,
    substituted,
)

_ZERO, _ONE = Literal(0), Literal(1)


def with_constants(tree: Tree, known: Mapping[str, Value]) -> Tree:
    return simplified(substituted(tree, lambda name: constant(known[name]) if name in known else None))


def simplified(tree: Tree) -> Tree:
    if not isinstance(tree, Apply):
        return tree
    tree = Apply(tree.operator, tuple(map(simplified, tree.operands)))
    for rewrite in (_constant_condition, _without_identities, _with_minus_factored_out):
        if simpler := rewrite(tree):
            return simpler
    return tree


def with_arithmetic_done(tree: Tree) -> Tree:
    """Works out sums and products of plain numbers: `2 * (1 + 0.5) * P` becomes `3 * P`. Fractions stay."""
    if not isinstance(tree, Apply):
        return tree
    operands = tuple(map(with_arithmetic_done, tree.operands))
    match tree.operator, operands:
        case "+" | "-" | "*", (Literal(_, ""), Literal(_, "")):
            value = plain_number(Apply(tree.operator, operands))
            return constant(round(value or 0, 12))
        case "^", (Literal(base, ""), Literal(2, "")):
            return Literal(round(base**2, 12))
    return simplified(Apply(tree.operator, operands))


def plain_number(tree: Tree) -> float | None:
    """The value of arithmetic on numbers without units, or None for any other tree."""
    match tree:
        case Literal(number, ""):
            return number
        case Apply("neg", (operand,)) if (value := plain_number(operand)) is not None:
            return -value
        case Apply("+" | "-" | "*" | "/" as operator, (left, right)):
            first = plain_number(left)
            second = None if first is None else plain_number(right)
            if first is not None and second is not None and (second or operator != "/"):
                sums = {"+": first + second, "-": first - second, "*": first * second}
                return first / second if operator == "/" else sums[operator]
    return None


def _constant_condition(tree: Apply) -> Tree | None:
    """Evaluates a condition, or picks the branch of an `if`, where constants determine it."""
    match tree:
        case Apply("if", (test, then, otherwise)) if test in (TRUE, FALSE):
            return then if test == TRUE else otherwise
        case Apply("not", (operand,)) if operand in (TRUE, FALSE):
            return constant(operand == FALSE)
        case Apply("and" | "or" as operator, (left, right)):
            deciding, neutral = (FALSE, TRUE) if operator == "and" else (TRUE, FALSE)
            if deciding in (left, right):
                return deciding
            return right if left == neutral else left if right == neutral else None
        case Apply("=" | "!=" as operator, (Word(first), Word(second))):
            return constant((first == second) == (operator == "="))
        case Apply(operator, (left, right)) if operator in COMPARISONS:
            low, high = plain_number(left), plain_number(right)
            if low is not None and high is not None:
                outcomes = (low == high, low != high, low < high, low <= high, low > high, low >= high)
                return constant(outcomes[COMPARISONS.index(operator)])
    return None


def _without_identities(tree: Apply) -> Tree | None:
    match tree:
        case Apply("min" | "max", (only,)) | Apply("neg", (Apply("neg", (only,)),)):
            return only
        case Apply("neg", (operand,)) if operand == _ZERO:
            return _ZERO
        case Apply("*" | "/" | "^", (left, right)) if right == _ONE:
            return left
        case Apply("*", (left, right)) if left == _ONE:
            return right
        case Apply("*", operands) if _ZERO in operands:
            return _ZERO
        case Apply("+" | "-", (left, right)) if right == _ZERO:
            return left
        case Apply("+" | "-" as operator, (left, right)) if left == _ZERO:
            return right if operator == "+" else simplified(Apply("neg", (right,)))
    return None


def _with_minus_factored_out(tree: Apply) -> Tree | None:
    match tree:
        case Apply("*" | "/" as operator, (Apply("neg", (left,)), right) | (left, Apply("neg", (right,)))):
            return simplified(Apply("neg", (Apply(operator, (left, right)),)))
        case Apply("+" | "-" as operator, (left, Apply("neg", (right,)))):
            return Apply("-" if operator == "+" else "+", (left, right))
    return None
