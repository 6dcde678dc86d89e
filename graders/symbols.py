"""Splits a typed formula into tokens. Letters run together, so PL/2EA is cut by the symbols allowed."""

import re
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from graders.evaluation import FUNCTION_SPELLINGS, TRIGONOMETRY
from graders.expressions import PI, Token, punctuation
from graders.forks import Forks
from graders.kinds import Variable
from graders.latex import GREEK
from graders.numerals import UNSPACED_DIGITS, DecimalMark, pick_decimal_mark, read_digits
from graders.readings import Unreadable

# What people type for a Greek letter that is not on their keyboard.
_LOOK_ALIKES = {"ω": "w", "α": "a", "ν": "v", "μ": "u", "ε": "e"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_CHANGE = re.compile(r"(?:Delta_?|d|Δ)(T)(?:_(\w+))?")
_E_NOTATION = re.compile(r"[eE]([-+]?\d{1,3})(?![.\d])")
# Many textbooks write ln as 2.3 log.
_LN_10 = re.compile(r"(?<![\d.])2[.,]3(?:0\d*)?(?!\d)")
_TIMES = Token("operator", "*")


class _Spelling(NamedTuple):
    text: str
    token: Token
    # In the wrong case, or a look-alike. It counts only where nothing is spelt that way exactly.
    is_loose: bool = False


def printed(name: str) -> str:
    """A symbol as a page shows it: "b_1" is b₁ and "omega" is ω."""
    if _CHANGE.fullmatch(name):
        name = "Δ" + name[name.index("T") :]
    base, _, subscript = name.partition("_")
    letter = GREEK.get(base, base)
    return letter + subscript.translate(_SUBSCRIPTS) if subscript.isdigit() else letter + name[len(base) :]


def list_symbols(variables: tuple[Variable, ...]) -> str:
    *others, last = [printed(variable.name) for variable in variables] or ["numbers"]
    return f"{', '.join(others)} and {last}" if others else last


@lru_cache(maxsize=256)
def _spellings(symbols: tuple[Token, ...]) -> list[_Spelling]:
    spellings = [_Spelling(text, token, loose) for token in symbols for text, loose in _ways(token.text)]
    functions = FUNCTION_SPELLINGS | TRIGONOMETRY
    spellings += [_Spelling(text, Token("function", name)) for text, name in functions.items()]
    spellings += [
        _Spelling("π", PI),
        _Spelling("pi", PI),
        _Spelling("pi()", PI),
        _Spelling("x", _TIMES, True),
    ]
    return sorted(spellings, key=lambda spelling: -len(spelling.text))


def _ways(name: str) -> list[tuple[str, bool]]:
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


def scan(text: str, variables: tuple[Variable, ...], decimal_mark: DecimalMark, forks: Forks) -> list[Token]:
    decimal_mark = pick_decimal_mark(text, decimal_mark, forks)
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
            token, end = _number(digits, spellings, decimal_mark, forks)
        elif options := _matches(text, position, spellings):
            token, end = forks.pick(options)
            if text[position:end].lower() == "log" and _LN_10.search(text) and forks.either():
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
    digits: re.Match[str], spellings: list[_Spelling], decimal_mark: DecimalMark, forks: Forks
) -> tuple[Token, int]:
    text, end = digits.string, digits.end()
    numeral = read_digits(digits[0], decimal_mark, forks)
    if power := _E_NOTATION.match(text, end):
        # 2E1 is far more likely 2·E₁ than 20, where E₁ is one of the symbols.
        is_symbol = bool(_matches(text, end, spellings))
        if not is_symbol or forks.either():
            forks.strain += is_symbol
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
    return f'"{symbol}" cannot be used here. Answer in terms of {list_symbols(variables)}.{hint}'
