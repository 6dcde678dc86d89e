"""One typed quantity, with nothing around it: a number or a sum, and its unit."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from graders.evaluation import FUNCTION_SPELLINGS, TOO_LARGE, dimension_of, evaluate
from graders.expressions import PI, Token, parse, punctuation
from graders.forks import Explorer, Forks
from graders.numerals import (
    DIGITS,
    UNSPACED_DIGITS,
    DecimalMark,
    Numeral,
    pick_decimal_mark,
    read_digits,
    read_power_of_ten,
)
from graders.readings import Unreadable, WrongDimension
from graders.unit_names import KIP, ONE, POUND, SOME_DEGREE, TypedUnit
from graders.unit_phrases import read_unit
from graders.units import FORCE, NUMBER, STRESS, TEMPERATURE, Dimension, describe

# Given to the symbol of a multiple such as 0.4 P. No real unit has it, so "0.4 kN" is not taken for one.
_SYMBOL = Dimension(force=1, temperature=7)
_MIXED = re.compile(r"(\d+)( |-| and )(\d\d?) ?/ ?(\d{1,3})(?![.,]?\d| ?\^)")
_FRACTION_OF_INCH = re.compile(r"(\d\d?)/([1-9]\d?)(?= ?(?:in\b|\"))")
_FLAT_POWER = re.compile(r"10(-[1-9]\d?)(?![.,]?\d| ?[/^*])")
_MIDDLE_DOT = re.compile(r"(?<![.,\d])(\d+)·(?!10\^)(?=\d+(?![.,]?\d))")
_FUNCTION = re.compile(r"(?i)(?:sqrt|ln|log_?10|exp|abs)(?![a-z])|√")
_WORDS = re.compile(
    r"(?i)(?P<pi>π|pi(?![a-z]))(?:\(\))?|(?P<times>x(?![a-z])|x(?=pi)|times\b|of\b)"
    r"|(?P<minus>minus|negative)\b|(?P<plus>plus|positive)\b|(?P<zero>zero)\b"
)
_WORD_TOKENS = {
    "pi": PI,
    "times": Token("operator", "*"),
    "minus": Token("operator", "-"),
    "plus": Token("operator", "+"),
    "zero": Token("number", "0", 0.0),
}
_LARGE_NUMBER = re.compile(r"(?i) (?:(thousand)|million)\b")
_K = re.compile(r" ?[kK](?: (?=[^\W\d])(?!per\b)|\.?$)")
_A_NUMBER = re.compile(r"(?i)\d|π|pi|zero")
_DAY, _MONTH = r"(?:[0-2]?\d|3[01])", r"(?:0?\d|1[0-2])"
_DATE = re.compile(
    r"\d{4}([-/])\d\d?\1\d\d?|\d\d?([-/])\d\d?\2(?:19|20)\d\d"
    rf"|(?:{_DAY}[-/]{_MONTH}|{_MONTH}[-/]{_DAY})[-/][2-9]\d"
)


@dataclass(frozen=True)
class Question:
    """All that reading may know of what was asked. The key's value is no part of it."""

    printed_unit: str
    unit: TypedUnit
    decimal_mark: DecimalMark
    positive: str
    temperature: bool
    # Matches the P of an answer that is a multiple of P.
    symbol: re.Pattern[str] | None


class Value(NamedTuple):
    """`number` and `step` are in the unit asked for. `figures` and `step` are a lone numeral's."""

    number: float
    has_unit: bool = False
    figures: int | None = None
    step: float = 0.0
    is_converted: bool = False


def read_quantity(text: str, question: Question, explorer: Explorer) -> list[Value]:
    """Every reading that has the right dimension. Raises if there is none."""
    if not (_A_NUMBER.search(text) or (question.symbol and question.symbol.search(text))):
        raise Unreadable("There is no number here.")
    if _DATE.fullmatch(text):
        raise Unreadable("This looks like a date. A spreadsheet may have changed what was typed.")
    routes = explorer.explore(text, lambda forks: _Reader(text, question, forks).read())
    results = [result for result, _ in routes]
    values = [result for result in results if isinstance(result, Value)]
    if values:
        return values
    wanted = f"a multiple of {question.printed_unit}" if question.symbol else _kind(question.unit)
    raise WrongDimension(f"The unit is that of {results[0]}, but {wanted} is asked for.")


def _kind(unit: TypedUnit) -> str:
    return "an angle" if unit.is_angle and unit.dimension == NUMBER else describe(unit.dimension)


class _Reader:
    """Takes one route through the text."""

    def __init__(self, text: str, question: Question, forks: Forks) -> None:
        self._text = _MIDDLE_DOT.sub(lambda dot: dot[1] + forks.pick(".*"), text)
        self._question = question
        self._forks = forks
        self._decimal_mark = pick_decimal_mark(self._text, question.decimal_mark, forks)
        self._position = 0
        self._tokens: list[Token] = []
        self._numerals: list[Numeral] = []
        self._units: list[TypedUnit] = []

    def read(self) -> Value | str:
        """The value, or else the kind of quantity that was typed in place of the one asked for."""
        while self._position < len(self._text):
            self._scan()
        tokens, unit = self._tokens, None
        # A single unit at the end belongs to the whole sum: 5/8 in is not 5/(8 in).
        if len(self._units) == 1 and tokens[-1].kind == "unit":
            tokens, unit = tokens[:-1], self._units.pop()
        tree = parse(tokens, self._forks)
        number, dimension = evaluate(tree, {}), dimension_of(tree)
        if math.isnan(number):
            raise Unreadable("This sum has no value.")
        if self._units or any(token.kind == "symbol" for token in tokens):
            return self._worked_with_units(number, dimension, unit)
        if unit and not self._fits(unit):
            self._refuse_lone_letter(self._tokens[-1].text.rstrip("."))
            return _kind(unit)
        return self._converted(number, unit, self._lone_numeral(tokens))

    def _refuse_lone_letter(self, letter: str) -> None:
        """The M of "84.9 M" is more likely a unit cut short than a metre, so it is no wrong dimension."""
        question = self._question
        if letter == "t":
            raise Unreadable('"t" may be tension or tonnes. Give the unit, and (T) for tension.')
        is_initial = letter.lower() == question.printed_unit[:1].lower()
        if letter in ("M", "G") or (is_initial and question.unit.dimension in (FORCE, STRESS)):
            raise Unreadable(f'"{letter}" may be a unit cut short. Write the unit in full.')

    def _lone_numeral(self, tokens: list[Token]) -> Numeral | None:
        numbers = [token for token in tokens if token.kind in ("number", "function")]
        return self._numerals[0] if len(numbers) == len(self._numerals) == 1 else None

    def _fits(self, unit: TypedUnit) -> bool:
        asked = self._question.unit
        # A rate of turning may leave its radians unsaid.
        is_rate = unit.dimension.time != 0
        return unit.dimension == asked.dimension and (is_rate or unit.is_angle == asked.is_angle)

    def _converted(self, number: float, unit: TypedUnit | None, numeral: Numeral | None) -> Value:
        asked = self._question.unit
        scale = unit.factor / asked.factor if unit and unit is not SOME_DEGREE else 1.0
        number *= scale
        if self._question.temperature and unit and unit.zero is not None:
            number += (unit.zero - (asked.zero or 0.0)) / asked.factor
        if not math.isfinite(number):
            raise Unreadable(TOO_LARGE)
        if numeral is None:
            return Value(number, unit is not None, is_converted=scale != 1)
        return Value(number, unit is not None, numeral.figures, numeral.step * scale, scale != 1)

    def _worked_with_units(self, number: float, dimension: Dimension | None, last: TypedUnit | None) -> Value:
        """A sum with units or a symbol inside it, such as 45 kN / 300 mm² or 2P/5."""
        question = self._question
        if dimension == _SYMBOL and last is None:
            is_plain = not self._units and all(token.text != "/" for token in self._tokens)
            return self._converted(
                number, question.unit, self._lone_numeral(self._tokens) if is_plain else None
            )
        is_angle = any(unit.is_angle for unit in self._units)
        if dimension and not last and not question.temperature:
            unit = TypedUnit(1.0, dimension, is_angle)
            if self._fits(unit) and SOME_DEGREE not in self._units:
                return self._converted(number, unit, None)
        raise Unreadable("The units in this sum do not work out. Give one number, then its unit.")

    def _match(self, pattern: re.Pattern[str] | None) -> re.Match[str] | None:
        return pattern.match(self._text, self._position) if pattern else None

    def _add(self, token: Token, end: int) -> None:
        self._tokens.append(token._replace(after_space=self._text[: self._position].endswith(" ")))
        self._position = end

    def _scan(self) -> None:
        character = self._text[self._position]
        if character == " ":
            self._position += 1
        elif found := self._match(self._question.symbol):
            self._add(Token("symbol", found[0], dimension=_SYMBOL), found.end())
        elif found := self._match(_FUNCTION):
            self._add(Token("function", FUNCTION_SPELLINGS[found[0].casefold()]), found.end())
        elif found := self._match(_WORDS):
            self._add(_WORD_TOKENS[found.lastgroup or ""], found.end())
        elif not (self._scan_unit() or self._scan_number()):
            self._scan_punctuation(character)

    def _scan_punctuation(self, character: str) -> None:
        # Only a plain number can be a ratio. Elsewhere 12:30 is a time that a spreadsheet made up.
        if (token := punctuation(character)) and (character != ":" or self._fits(ONE)):
            return self._add(token, self._position + 1)
        word = re.match(r"[^\W\d]+|.", self._text[self._position :], re.DOTALL)
        raise Unreadable(f'"{word[0] if word else character}" is not a number or a known unit.')

    def _scan_unit(self) -> bool:
        if not self._tokens or self._tokens[-1].kind not in ("number", "close", "symbol"):
            return False
        start = self._position + self._text.startswith(("*", "·", "-", "_"), self._position)
        start += self._text.startswith(" ", start)
        if not (phrase := read_unit(self._text, start)):
            return False
        unit = self._forks.pick(phrase.units)
        self._units.append(unit)
        self._add(Token("unit", self._text[start : phrase.end], unit.factor, unit.dimension), phrase.end)
        return True

    def _scan_number(self) -> bool:
        before = "".join(token.text for token in self._tokens[-2:])
        is_exponent = before.endswith(("^", "^-", "^+"))
        if not (digits := self._match(UNSPACED_DIGITS if is_exponent else DIGITS)):
            return False
        if self._tokens and self._tokens[-1].kind == "close":
            raise Unreadable(f'An operator is missing before "{digits[0]}".')
        if not is_exponent and self._scan_fused_number():
            return True
        numeral, end = read_digits(digits[0], self._decimal_mark, self._forks), digits.end()
        if not is_exponent:
            exponent, end = read_power_of_ten(self._text, end, self._forks, before.endswith("/"))
            if word := _LARGE_NUMBER.match(self._text, end):
                exponent, end = exponent + (3 if word[1] else 6), word.end()
            elif (suffix := _K.match(self._text, end)) and (power := self._power_of_k(suffix[0])) is not None:
                exponent, end = exponent + power, suffix.end()
            numeral = numeral._replace(exponent=exponent)
        self._numerals.append(numeral)
        self._add(Token("number", digits[0], numeral.value), end)
        return True

    def _scan_fused_number(self) -> bool:
        """A mixed number, a fraction of an inch, or 10-3 without its caret. A hyphen may also subtract."""
        if mixed := self._match(_MIXED):
            whole, top, bottom = float(mixed[1]), int(mixed[3]), int(mixed[4])
            if 0 < top < bottom and (mixed[2] != "-" or self._forks.either()):
                self._add(Token("number", mixed[0], whole + top / bottom), mixed.end())
                return True
        elif (fraction := self._match(_FRACTION_OF_INCH)) and "/" not in self._text[: self._position][-2:]:
            self._add(Token("number", fraction[0], float(fraction[1]) / float(fraction[2])), fraction.end())
            return True
        elif not self._tokens and (power := self._match(_FLAT_POWER)) and self._forks.either():
            self._add(Token("number", power[0], float(f"1e{power[1]}")), power.end())
            return True
        return False

    def _power_of_k(self, suffix: str) -> int | None:
        """The k of 16k: 3 for a thousand, 0 for that of the printed kN or ksi, None for a kip or kelvin."""
        asked = self._question.unit
        if asked.dimension == TEMPERATURE or (asked in (KIP, POUND) and not suffix.endswith(" ")):
            return None
        if suffix.endswith(" "):
            return 3
        options: list[int | None] = (
            [3, None] if asked.dimension == FORCE else [3 if suffix[0] == "k" else None]
        )
        is_prefix = self._question.printed_unit.startswith("k") and options != [None]
        return self._forks.pick([*options, 0] if is_prefix else options)
