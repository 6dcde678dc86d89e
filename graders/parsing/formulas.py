"""Reads a typed formula. Letters may run together, so PL/2EA is split using the symbols that are allowed."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from graders.parsing.arithmetic import (
    FUNCTION_SPELLINGS,
    PI,
    TRIGONOMETRY,
    Operation,
    Token,
    Tree,
    dimension_of,
    evaluate,
    parse,
    punctuation,
)
from graders.parsing.backtracking import Backtracker, Branch, most_likely
from graders.parsing.errors import Unreadable, WrongDimension
from graders.parsing.normalising import GREEK, normalise
from graders.parsing.numerals import UNSPACED_DIGITS, DecimalMark, pick_decimal_mark, read_digits
from graders.parsing.sign_words import is_turn_word, signs_for, signs_in_label, split_sign_word
from graders.parsing.splitting import split_alternatives, split_working, trim
from graders.parsing.translating import translate_formula
from graders.units import NUMBER, Dimension, describe

# What people type for a Greek letter that is not on their keyboard.
_LOOK_ALIKES = {"ω": "w", "α": "a", "ν": "v", "μ": "u", "ε": "e"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_CHANGE = re.compile(r"(?:Delta_?|d|Δ)(T)(?:_(\w+))?")
_E_NOTATION = re.compile(r"[eE]([-+]?\d{1,3})(?![.\d])")
# Many textbooks write ln as 2.3 log.
_LN_10 = re.compile(r"(?<![\d.])2[.,]3(?:0\d*)?(?!\d)")
_TIMES = Token("operator", "*")
_PRECEDENCE = {"+": 1, "-": 1, "negate": 2, "*": 2, "/": 2, "^": 3}
_ATOM = 4


@dataclass(frozen=True)
class Variable:
    """A symbol that a formula may use, named as in the template ("b_1", "omega"), and its SI samples."""

    name: str
    dimension: Dimension
    samples: tuple[float, ...]


class _Spelling(NamedTuple):
    text: str
    token: Token
    # In the wrong case, or a look-alike. It is used only if no symbol has exactly that spelling.
    is_loose: bool = False


def _printed(name: str) -> str:
    """A symbol as a page shows it: "b_1" is b₁ and "omega" is ω."""
    if _CHANGE.fullmatch(name):
        name = "Δ" + name[name.index("T") :]
    base, _, subscript = name.partition("_")
    letter = GREEK.get(base, base)
    return letter + subscript.translate(_SUBSCRIPTS) if subscript.isdigit() else letter + name[len(base) :]


def _list_symbols(variables: tuple[Variable, ...]) -> str:
    *others, last = [_printed(variable.name) for variable in variables] or ["numbers"]
    return f"{', '.join(others)} and {last}" if others else last


@lru_cache(maxsize=256)
def _spellings(symbols: tuple[Token, ...]) -> list[_Spelling]:
    spellings = [
        _Spelling(text, token, loose) for token in symbols for text, loose in _ways_to_type(token.text)
    ]
    functions = FUNCTION_SPELLINGS | TRIGONOMETRY
    spellings += [_Spelling(text, Token("function", name)) for text, name in functions.items()]
    spellings += [
        _Spelling("π", PI),
        _Spelling("pi", PI),
        _Spelling("pi()", PI),
        _Spelling("x", _TIMES, True),
    ]
    return sorted(spellings, key=lambda spelling: -len(spelling.text))


def _ways_to_type(name: str) -> list[tuple[str, bool]]:
    base, _, subscript = re.sub(r"(?<=[^\d_])(?=\d+$)", "_", name).partition("_")
    letter = GREEK.get(base, base)
    bases = [(base, False), (letter, False)]
    if letter in _LOOK_ALIKES:
        bases.append((_LOOK_ALIKES[letter], True))
    if change := _CHANGE.fullmatch(name):
        bases = [(f"{delta}T", delta != "Δ") for delta in ("Δ", "d", "Delta", "Delta_", "Delta ", "Δ ")]
        bases.append((name[: change.end(1)], False))
        subscript = change[2] or ""
    joints = ("_{}", "{}", "_({})") if subscript else ("",)
    return [(text + joint.format(subscript), loose) for (text, loose), joint in product(bases, joints)]


def _tokens(
    text: str, variables: tuple[Variable, ...], decimal_mark: DecimalMark, branch: Branch
) -> list[Token]:
    decimal_mark = pick_decimal_mark(text, decimal_mark, branch)
    spellings = _spellings(tuple(Token("symbol", each.name, 1.0, each.dimension) for each in variables))
    tokens: list[Token] = []
    position = 0
    while position < len(text):
        after_space = text[position] == " "
        position += after_space
        if text[position] == "|":
            token, end = _bar(tokens), position + 1
        elif mark := punctuation(text[position]):
            token, end = mark, position + 1
        elif digits := UNSPACED_DIGITS.match(text, position):
            token, end = _number(digits, spellings, decimal_mark, branch)
        elif options := _matches(text, position, spellings):
            token, end = branch.pick(options)
            if text[position:end].lower() == "log" and _LN_10.search(text) and branch.either():
                token = Token("function", "log10")
        else:
            raise Unreadable(_not_allowed(text, position, variables))
        tokens.append(token._replace(after_space=after_space))
        position = end
    return tokens


def _bar(before: list[Token]) -> Token:
    is_open = sum(token.text == "|" for token in before) % 2
    return Token("close" if is_open else "open", "|")


def _number(
    digits: re.Match[str], spellings: list[_Spelling], decimal_mark: DecimalMark, branch: Branch
) -> tuple[Token, int]:
    text, end = digits.string, digits.end()
    numeral = read_digits(digits[0], decimal_mark, branch)
    if power := _E_NOTATION.match(text, end):
        # 2E1 is far more likely 2·E₁ than 20, where E₁ is one of the symbols.
        is_symbol = bool(_matches(text, end, spellings))
        if not is_symbol or branch.either():
            branch.penalty += is_symbol
            numeral, end = numeral._replace(exponent=int(power[1])), power.end()
    return Token("number", f"{numeral.value:.12g}", numeral.value), end


def _matches(text: str, position: int, spellings: list[_Spelling]) -> list[tuple[Token, int]]:
    """Each token that may start at `position`, and where it ends. The longest come first."""
    exact: list[tuple[Token, int]] = []
    loose: list[tuple[Token, int]] = []
    for spelling in spellings:
        end = position + len(spelling.text)
        typed, token = text[position:end], spelling.token
        # A is not the start of A2 or of A_s, which are other symbols.
        if token.kind == "symbol" and re.match(r"[_\d]", text[end : end + 1]):
            continue
        # Nor is log the start of log10.
        if token.kind == "function" and any(other.kind == "function" for other, _ in exact + loose):
            continue
        if typed == spelling.text and not spelling.is_loose:
            exact.append((token, end))
        elif typed.lower() == spelling.text.lower():
            loose.append((token, end))
    longest = max((end for _, end in exact), default=0)
    return list(dict.fromkeys([(token, end) for token, end in loose if end > longest] + exact))


def _not_allowed(text: str, position: int, variables: tuple[Variable, ...]) -> str:
    named = "|".join(GREEK)
    found = re.match(rf"(?:{named}|[^\W\d_])(?:_[^\W_]+|\d+)?|.", text[position:], re.DOTALL)
    symbol = found[0] if found else ""
    names = {variable.name for variable in variables}
    hint = f" For a power, type {symbol[:-1]}^{symbol[-1]}." * (symbol[:-1] in names and symbol[-1] in "234")
    return f'"{symbol}" cannot be used here. Answer in terms of {_list_symbols(variables)}.{hint}'


class FormulaFormat(NamedTuple):
    """What the parser may know about the question. It never knows the right formula."""

    variables: tuple[Variable, ...]
    sample_count: int
    dimension: Dimension
    signed: bool
    positive: str


class TypedFormula(NamedTuple):
    """One reading, with its value at each sample. `shown` has enough brackets to be unambiguous."""

    shown: str
    values: tuple[float, ...]
    # Decimals that may have been rounded: a factor of the whole formula, or one inside a sum or a power.
    has_rounded_factor: bool
    has_rounded_term: bool


def read_formula(
    typed: str, expected: FormulaFormat, decimal_mark: DecimalMark, *, legacy: bool
) -> list[TypedFormula]:
    """Every reading that has the expected dimension. Empty for a blank."""
    text = normalise(typed) if legacy else translate_formula(typed)
    backtracker = Backtracker()
    formulas: list[TypedFormula] = []
    for alternative in split_alternatives(text) if text else ():
        *labels, result = split_working(alternative, is_ratio=expected.dimension == NUMBER)
        for tree in _with_sign_words(trim(result), " ".join(labels[:1]), expected, decimal_mark, backtracker):
            formula = _at_samples(tree, expected)
            if not any(_same(formula.values, other.values) for other in formulas):
                formulas.append(formula)
    return formulas


def _with_sign_words(
    text: str, label: str, expected: FormulaFormat, decimal_mark: DecimalMark, backtracker: Backtracker
) -> list[Tree]:
    try:
        trees = _trees(text, expected, decimal_mark, backtracker)
        signs = (1,) if text.lstrip("([").startswith(("-", "+")) else signs_in_label(label, expected.positive)
    except WrongDimension:
        raise
    except Unreadable:
        # A bare T or C here is more likely a symbol that is not allowed than a sign word.
        sign_words = list(split_sign_word(text, is_turn_word(expected.positive)))
        if not sign_words or (len(sign_words[-1].word) == 1 and text[-1].isalpha()):
            raise
        rest, word = sign_words[-1]
        trees = _trees(trim(rest), expected, decimal_mark, backtracker)
        signs = signs_for(word, expected.positive, rest)
    if not expected.signed:
        return trees
    return [tree if sign > 0 else Operation("negate", (tree,)) for sign in signs for tree in trees]


def _trees(
    text: str, expected: FormulaFormat, decimal_mark: DecimalMark, backtracker: Backtracker
) -> list[Tree]:
    results = backtracker.parse_all(
        text, lambda branch: parse(_tokens(text, expected.variables, decimal_mark, branch), branch)
    )
    fitting = [(tree, penalty) for tree, penalty in results if _fits(tree, expected.dimension)]
    if fitting:
        return most_likely(fitting)
    tree = most_likely(results)[0]
    _at_samples(tree, expected)
    found = dimension_of(tree)
    fault = f"is {describe(found)}" if found else "combines quantities of different dimensions"
    raise WrongDimension(
        f"Read as {_write(tree)}, this {fault}, but {describe(expected.dimension)} is asked for."
    )


def _fits(tree: Tree, dimension: Dimension) -> bool:
    is_zero = isinstance(tree, Token) and tree.value == 0
    return is_zero or dimension_of(tree) == dimension


def _at_samples(tree: Tree, expected: FormulaFormat) -> TypedFormula:
    samples = [
        {each.name: each.samples[index] for each in expected.variables}
        for index in range(expected.sample_count)
    ]
    values = tuple(evaluate(tree, sample) for sample in samples)
    return TypedFormula(_write(tree), values, _has_decimal(tree), _has_decimal_in_term(tree))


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


def _write(tree: Tree, least_precedence: int = 0) -> str:
    if isinstance(tree, Token):
        return _printed(tree.text) if tree.kind == "symbol" else tree.text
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
    return text if _PRECEDENCE[tree.name] >= least_precedence else f"({text})"


def _factor(tree: Tree) -> str:
    return _write(tree, 3 if isinstance(tree, Operation) and tree.name == "/" else 2)
