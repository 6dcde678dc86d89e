"""Converts formula trees to mathematical notation, laid out as in a textbook."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from probgen.common.errors import InputError
from probgen.expressions.parsing import spell
from probgen.expressions.quantities import exact_number, result_number, rounded
from probgen.expressions.tree import COMPARISONS, PRECEDENCE, Apply, Literal, Name, Tree, Word, precedence
from probgen.notation import tree as page
from probgen.notation.tree import Fenced, Math, Number, Operator, Row, Symbol

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon eps zeta eta theta kappa lambda mu nu xi rho sigma tau phi chi psi omega "
    "Gamma Delta Theta Lambda Sigma Phi Omega"
)
_GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεεζηθκλμνξρστφχψωΓΔΘΛΣΦΩ", strict=True))
_SIGNS: dict[str, Any] = {"-": "−", "!=": "≠", "<=": "≤", ">=": "≥"}
_SUM, _PRODUCT = PRECEDENCE["+"], PRECEDENCE["*"]

# Gives what is printed for a name: its symbol or its value.
Show = Callable[[str], Math]


@lru_cache(maxsize=4096)
def symbol(name: str) -> Math:
    """The symbol for a name: `sigma_c` is σ with subscript c, `DeltaT` is ΔT, and `rod.E` is E sub rod."""
    *owners, own = name.split(".")
    base, *below = own.split("_")
    below = [_GREEK.get(word, word) for word in (*below, *owners[-1:]) if word]
    if base[:1].isalpha() and base[1:].isdigit():
        base, below = base[0], [base[1:], *below]
    if base.startswith("Delta") and (len(base) == 6 or base[5:] in _GREEK):
        base = "Δ" + _GREEK.get(base[5:], base[5:])
    elif base in _GREEK:
        base = _GREEK[base]
    elif len(base) > 2:
        return page.Word(" ".join([base, *below]))
    return Symbol(base, ",".join(below))


def row(*items: Math) -> Row:
    return Row(tuple(inner for item in items for inner in (item.items if isinstance(item, Row) else (item,))))


def operator(sign: str) -> Operator:
    return Operator(_SIGNS.get(sign, sign))


def typeset(tree: Tree, show: Show = symbol) -> Math:
    match tree:
        case Literal(number, unit):
            return (exact_number if rounded(number, 6) == number else result_number)(number, unit)
        case Word(text):
            return page.Word(text)
        case Name(name):
            return show(name)
        case Apply("pi", ()):
            return Symbol("π")
        case Apply("neg", (operand,)):
            term = _term(operand, show, _SUM + 1)
            return term if _is_zero(term) else row(operator("-"), term)
        case Apply("+" | "-" as sign, (left, right)):
            return row(typeset(left, show), operator(sign), _term(right, show, _SUM + (sign == "-")))
        case Apply(sign, (left, right)) if sign in COMPARISONS:
            return row(typeset(left, show), operator(sign), typeset(right, show))
        case Apply("and", (left, Apply(sign, (middle, right)))) if _ends_with(left, middle):
            return row(typeset(left, show), operator(sign), typeset(right, show))
        case Apply("*", _):
            return _product([typeset(factor, show) for factor in _factors(tree)])
        case Apply("/", (above, below)):
            return page.Fraction(typeset(above, show), typeset(below, show))
        case Apply("^", (base, exponent)):
            return page.Power(_base(typeset(base, show)), _exponent(exponent, show))
        case Apply("integral", (integrand, Name(variable), lower, upper)):
            inside = _term(integrand, lambda name: symbol(name) if name == variable else show(name), _PRODUCT)
            over = symbol(variable)
            over = over if isinstance(over, Symbol) else Symbol(variable)
            return page.Integral(inside, over, typeset(lower, show), typeset(upper, show))
        case Apply("if" | "and" | "or" | "not" | "true" | "false", _):
            raise InputError(f"{spell(tree)} cannot be typeset. Write one equation or one comparison.")
    return _function(tree.operator, [typeset(operand, show) for operand in tree.operands])


def in_line(math: Math) -> Math:
    """Writes simple fractions with a slash, because stacked ones are too small in running text."""
    if isinstance(math, Row):
        items = math.items
        alone = (
            index + 1 == len(items) or isinstance(items[index + 1], Operator) for index in range(len(items))
        )
        return row(
            *(in_line(item) if is_alone else item for item, is_alone in zip(items, alone, strict=True))
        )
    if not isinstance(math, page.Fraction):
        return math
    above = Fenced(math.above) if _is_sum(math.above) or isinstance(math.above, page.Fraction) else math.above
    below = Fenced(math.below) if isinstance(math.below, Row | page.Fraction) else math.below
    return row(above, Operator("/"), below)


def _ends_with(comparison: Tree, operand: Tree) -> bool:
    while isinstance(comparison, Apply) and comparison.operator == "and":
        comparison = comparison.operands[1]
    return isinstance(comparison, Apply) and comparison.operands[-1:] == (operand,)


def _factors(tree: Tree) -> list[Tree]:
    if isinstance(tree, Apply) and tree.operator == "*":
        return [factor for operand in tree.operands for factor in _factors(operand)]
    return [tree]


def _first(math: Math) -> Math:
    if isinstance(math, Row):
        return _first(math.items[0])
    return _first(math.base) if isinstance(math, page.Power) else math


def _is_negative(math: Math) -> bool:
    first = _first(math)
    return first == Operator("−") or (isinstance(first, Number) and first.digits.startswith("-"))


def _is_zero(math: Math) -> bool:
    """Whether it is zero, or a product or a quotient that begins with zero. That needs no minus sign."""
    first = _first(math)
    if isinstance(first, page.Fraction):
        return not _is_sum(math) and _is_zero(first.above)
    if isinstance(first, Fenced):
        return not _is_sum(math) and _is_zero(first.inside)
    return isinstance(first, Number) and not float(first.digits) and not _is_sum(math)


def _is_sum(math: Math) -> bool:
    return isinstance(math, Row) and any(item in (Operator("+"), Operator("−")) for item in math.items)


def _term(tree: Tree, show: Show, binding: int) -> Math:
    math = typeset(tree, show)
    loose = precedence(tree) < binding or (binding > _SUM and _is_sum(math))
    return Fenced(math) if loose or _is_negative(math) else math


def _is_plain(math: Math) -> bool:
    return isinstance(math, Number) and not (math.unit or math.exponent or _is_negative(math))


def _product(factors: list[Math]) -> Math:
    items: list[Math] = []
    for factor in factors:
        numeric = isinstance(_first(factor), Number)
        if _is_sum(factor) or (numeric and (items or not _is_plain(_first(factor)))):
            factor = Fenced(factor)
        elif items and isinstance(factor, page.Fraction) and isinstance(items[-1], Number | page.Fraction):
            # Side by side, these would read as a mixed number or as one long fraction.
            items.append(Operator("×"))
        items.append(factor)
    return row(*items)


def _base(math: Math) -> Math:
    whole = isinstance(math, Symbol) or _is_plain(math) or (isinstance(math, Fenced) and math.fence != "root")
    return math if whole else Fenced(math)


def _exponent(tree: Tree, show: Show) -> Math:
    match tree:
        case Apply("/", (Literal() as above, Literal() as below)):
            return row(typeset(above), Operator("/"), typeset(below))
    return typeset(tree, show)


def _function(name: str, arguments: list[Math]) -> Math:
    if name in ("sqrt", "abs"):
        return Fenced(arguments[0], "root" if name == "sqrt" else "bars")
    listed = [item for argument in arguments for item in (Operator(","), argument)][1:]
    words = {"asin": "arcsin", "atan": "arctan", "log10": "log"}
    return row(page.Word(words.get(name, name)), Fenced(row(*listed) if len(listed) > 1 else listed[0]))
