"""The syntax tree of a formula."""

from collections.abc import Callable, Iterator

from msgspec import Struct

# A number in SI units, a word, or the result of a condition.
Value = float | str | bool

COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
# The minimum and maximum number of arguments of each function.
FUNCTIONS = {
    **dict.fromkeys(("sqrt", "abs", "ln", "log10", "exp", "sin", "cos", "tan", "asin", "atan"), (1, 1)),
    **dict.fromkeys(("min", "max"), (1, 50)),
    "integral": (4, 4),
}
# How tightly each operator binds. Functions and leaves bind tightest.
PRECEDENCE = {
    **{"if": 1, "or": 2, "and": 3, "not": 4},
    **dict.fromkeys(COMPARISONS, 5),
    **{"+": 6, "-": 6, "neg": 7, "*": 8, "/": 8, "^": 9},
}
TIGHTEST = 10


class Literal(Struct, frozen=True, cache_hash=True):
    """A number that is not negative, with its unit as printed."""

    number: float
    unit: str = ""


class Word(Struct, frozen=True, cache_hash=True):
    text: str


class Name(Struct, frozen=True, cache_hash=True):
    name: str


class Apply(Struct, frozen=True, cache_hash=True):
    """An operator or a function. The operands of "if" are the test, then its two outcomes."""

    operator: str
    operands: tuple["Tree", ...]


Tree = Literal | Word | Name | Apply

PI = Apply("pi", ())
TRUE = Apply("true", ())
FALSE = Apply("false", ())


def constant(value: Value, unit: str = "") -> Tree:
    if isinstance(value, bool):
        return TRUE if value else FALSE
    if isinstance(value, str):
        return Word(value)
    return Apply("neg", (Literal(-value, unit),)) if value < 0 else Literal(value, unit)


def precedence(tree: Tree) -> int:
    return PRECEDENCE.get(tree.operator, TIGHTEST) if isinstance(tree, Apply) else TIGHTEST


def walk(tree: Tree) -> Iterator[Tree]:
    yield tree
    if isinstance(tree, Apply):
        for operand in tree.operands:
            yield from walk(operand)


def names_in(tree: Tree) -> tuple[str, ...]:
    """The names in order of first use, without variables of integration."""
    match tree:
        case Name(name):
            return (name,)
        case Apply("integral", (integrand, Name(variable), lower, upper)):
            inside = [name for name in names_in(integrand) if name != variable]
            return tuple(dict.fromkeys([*inside, *names_in(lower), *names_in(upper)]))
        case Apply(_, operands):
            return tuple(dict.fromkeys(name for operand in operands for name in names_in(operand)))
    return ()


def substituted(tree: Tree, replace: Callable[[str], Tree | None]) -> Tree:
    match tree:
        case Name(name):
            return replace(name) or tree
        case Apply(operator, operands):
            return Apply(operator, tuple(substituted(operand, replace) for operand in operands))
    return tree
