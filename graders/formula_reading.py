"""Reads a typed formula. Of several readings, those with the dimension asked for are meant."""

import math
from typing import NamedTuple

from graders.cleaning import clean
from graders.evaluation import dimension_of, evaluate
from graders.expressions import PI, Operation, Token, Tree, parse
from graders.forks import Explorer, least_strained
from graders.kinds import FormulaKey
from graders.numerals import DecimalMark
from graders.readings import Unreadable, WrongDimension
from graders.senses import signs_for, signs_in_label, split_sense
from graders.symbols import printed, scan
from graders.trimming import split_alternatives, split_working, trim
from graders.units import NUMBER, Dimension, describe

_BINDING = {"+": 1, "-": 1, "negate": 2, "*": 2, "/": 2, "^": 3}
_ATOM = 4


class Formula(NamedTuple):
    """One reading: `shown` has brackets enough to be read only one way, and `values` are at the samples."""

    shown: str
    values: tuple[float, ...]
    # Decimals that may have been rounded: one that multiplies the whole, or one inside a sum or a power.
    has_rounded_factor: bool
    has_rounded_term: bool


def read_formula(typed: str, key: FormulaKey, decimal_mark: DecimalMark) -> list[Formula]:
    """Empty for a blank. Uses the key's symbols and dimension, and never its values."""
    text = clean(typed)
    explorer = Explorer()
    formulas: list[Formula] = []
    for offer in split_alternatives(text) if text else ():
        *labels, result = split_working(offer, is_ratio=key.dimension == NUMBER)
        for tree in _sensed(trim(result), " ".join(labels[:1]), key, decimal_mark, explorer):
            formula = _at_samples(tree, key)
            if not any(_same(formula.values, other.values) for other in formulas):
                formulas.append(formula)
    return formulas


def _sensed(
    text: str, label: str, key: FormulaKey, decimal_mark: DecimalMark, explorer: Explorer
) -> list[Tree]:
    try:
        trees = _trees(text, key, decimal_mark, explorer)
        signs = (1,) if text.lstrip("([").startswith(("-", "+")) else signs_in_label(label, key.positive)
    except WrongDimension:
        raise
    except Unreadable:
        # A bare T or C here is more likely a symbol that is not allowed than a sense.
        senses = list(split_sense(text))
        if not senses or (len(senses[-1].word) == 1 and text[-1].isalpha()):
            raise
        rest, word = senses[-1]
        trees = _trees(trim(rest), key, decimal_mark, explorer)
        signs = signs_for(word, key.positive, rest)
    if not key.signed:
        return trees
    return [tree if sign > 0 else Operation("negate", (tree,)) for sign in signs for tree in trees]


def _trees(text: str, key: FormulaKey, decimal_mark: DecimalMark, explorer: Explorer) -> list[Tree]:
    results = explorer.explore(
        text, lambda forks: parse(scan(text, key.variables, decimal_mark, forks), forks)
    )
    fitting = [(tree, strain) for tree, strain in results if _fits(tree, key.dimension)]
    if fitting:
        return least_strained(fitting)
    tree = least_strained(results)[0]
    _at_samples(tree, key)
    found = dimension_of(tree)
    fault = f"is {describe(found)}" if found else "combines quantities of unlike dimensions"
    raise WrongDimension(f"Read as {_write(tree)}, this {fault}, but {describe(key.dimension)} is asked for.")


def _fits(tree: Tree, dimension: Dimension) -> bool:
    is_zero = isinstance(tree, Token) and tree.value == 0
    return is_zero or dimension_of(tree) == dimension


def _at_samples(tree: Tree, key: FormulaKey) -> Formula:
    samples = [{each.name: each.samples[index] for each in key.variables} for index in range(len(key.values))]
    values = tuple(evaluate(tree, sample) for sample in samples)
    return Formula(_write(tree), values, _has_decimal(tree), _has_decimal_in_term(tree))


def _same(mine: tuple[float, ...], theirs: tuple[float, ...]) -> bool:
    return all(math.isclose(one, other, rel_tol=1e-11) for one, other in zip(mine, theirs, strict=True))


def _has_decimal(tree: Tree) -> bool:
    if isinstance(tree, Token):
        # A long whole number, as in PL/637EA, may have been rounded too.
        return tree.kind == "number" and tree.text != PI.text and (tree.value % 1 != 0 or tree.value >= 100)
    return any(map(_has_decimal, tree.operands))


def _has_decimal_in_term(tree: Tree) -> bool:
    if isinstance(tree, Token) or not _has_symbol(tree):
        return False
    if tree.name in ("*", "/", "negate", "sqrt", "abs"):
        return any(map(_has_decimal_in_term, tree.operands))
    if tree.name == "^" and not _has_decimal(tree.operands[1]):
        return _has_decimal_in_term(tree.operands[0])
    return _has_decimal(tree)


def _has_symbol(tree: Tree) -> bool:
    return tree.kind == "symbol" if isinstance(tree, Token) else any(map(_has_symbol, tree.operands))


def _write(tree: Tree, least_binding: int = 0) -> str:
    if isinstance(tree, Token):
        return printed(tree.text) if tree.kind == "symbol" else tree.text
    first, last = tree.operands[0], tree.operands[-1]
    match tree.name:
        case "+" | "-":
            text = f"{_write(first, 1)} {tree.name} {_write(last, 2)}"
        case "negate":
            text = f"-{_write(first, 2)}"
        case "*":
            text = f"{_factor(first)}·{_factor(last)}"
        case "/":
            text = f"{_factor(first)}/{_write(last, 3)}"
        case "^":
            text = f"{_write(first, _ATOM)}^{_write(last, _ATOM)}"
        case _:
            return f"{tree.name}({_write(first)})"
    return text if _BINDING[tree.name] >= least_binding else f"({text})"


def _factor(tree: Tree) -> str:
    return _write(tree, 3 if isinstance(tree, Operation) and tree.name == "/" else 2)
