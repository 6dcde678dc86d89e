"""The dimension of a formula, found without evaluating it."""

from collections.abc import Callable
from typing import Literal as OneOf

from graders.units import NUMBER, Dimension, describe
from probgen.common.errors import InputError
from probgen.expressions.parsing import spell
from probgen.expressions.quantities import parse_unit
from probgen.expressions.simplification import plain_number
from probgen.expressions.tree import COMPARISONS, Apply, Literal, Name, Tree, Word

# A bare 0 fits every dimension.
Kind = Dimension | OneOf["word", "condition", "zero"]
KindOf = Callable[[str], Kind]


def describe_kind(kind: Kind) -> str:
    return describe(kind) if isinstance(kind, Dimension) else "zero" if kind == "zero" else f"a {kind}"


def common_kind(first: Kind, second: Kind) -> Kind | None:
    """The kind that fits both, or None if they are incompatible."""
    if first == second or (second == "zero" and isinstance(first, Dimension)):
        return first
    return second if first == "zero" and isinstance(second, Dimension) else None


def expect_kind(tree: Tree, expected: Kind, kind_of: KindOf) -> None:
    found = kind_of_tree(tree, kind_of)
    if common_kind(found, expected) is None:
        raise InputError(f"{spell(tree)} is {describe_kind(found)}, but {describe_kind(expected)} is needed.")


def kind_of_tree(tree: Tree, kind_of: KindOf) -> Kind:
    match tree:
        case Literal(number, unit):
            return parse_unit(unit).dimension if number or unit else "zero"
        case Word():
            return "word"
        case Name(name):
            return kind_of(name)
        case Apply("and" | "or" | "not" | "true" | "false", operands):
            for operand in operands:
                expect_kind(operand, "condition", kind_of)
            return "condition"
        case Apply("if", (test, *outcomes)):
            expect_kind(test, "condition", kind_of)
            return _common_kind_of(tuple(outcomes), kind_of)
        case Apply(operator, operands) if operator in COMPARISONS:
            kind = _common_kind_of(operands, kind_of)
            if operator not in ("=", "!="):
                _numeric(kind, tree)
            return "condition"
        case Apply("+" | "-" | "neg" | "abs" | "min" | "max", operands):
            return _numeric(_common_kind_of(operands, kind_of), tree)
        case Apply("integral", (integrand, Name(variable), lower, upper)):
            span = _numeric(_common_kind_of((lower, upper), kind_of), tree)
            height = kind_of_tree(integrand, lambda name: span if name == variable else kind_of(name))
            return _product("*", _numeric(height, tree), span)
    kinds = [_numeric(kind_of_tree(operand, kind_of), tree) for operand in tree.operands]
    if tree.operator in ("*", "/"):
        return _product(tree.operator, *kinds)
    if tree.operator in ("^", "sqrt"):
        return _power(tree, kinds[0], kind_of)
    for operand in tree.operands:
        expect_kind(operand, NUMBER, kind_of)
    return NUMBER


def _common_kind_of(trees: tuple[Tree, ...], kind_of: KindOf) -> Kind:
    """The one kind that all the trees must have."""
    first, kind = trees[0], kind_of_tree(trees[0], kind_of)
    for tree in trees[1:]:
        other = kind_of_tree(tree, kind_of)
        common = common_kind(kind, other)
        if common is None:
            raise InputError(
                f"{spell(first)} is {describe_kind(kind)} but {spell(tree)} is {describe_kind(other)}. "
                "Look for a missing factor or unit."
            )
        first, kind = (tree if kind == "zero" else first), common
    return kind


def _numeric(kind: Kind, tree: Tree) -> Kind:
    if kind in ("word", "condition"):
        raise InputError(f"{spell(tree)} uses a {kind} as a number.")
    return kind


def _product(operator: str, left: Kind, right: Kind) -> Kind:
    if isinstance(left, Dimension) and isinstance(right, Dimension):
        return left.times(right) if operator == "*" else left.over(right)
    return "zero"


def _power(tree: Apply, base: Kind, kind_of: KindOf) -> Kind:
    exponent: float | None = 0.5
    if tree.operator == "^":
        expect_kind(tree.operands[1], NUMBER, kind_of)
        exponent = plain_number(tree.operands[1])
    if base == NUMBER or not isinstance(base, Dimension):
        return base
    if exponent is None:
        raise InputError(f"{spell(tree)} raises {describe(base)} to a power that is not a fixed number.")
    return base.power(exponent)
