"""Parses one quantity with no text around it: a number or a calculation, and its unit.

A quantity may be in mixed units, such as 6'-3", 1 m 20 cm or 22°30'.
"""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from graders.parsing.arithmetic import (
    FUNCTION_SPELLINGS,
    PI,
    TOO_LARGE,
    Token,
    dimension_of,
    evaluate,
    parse,
    punctuation,
)
from graders.parsing.backtracking import Backtracker, Branch
from graders.parsing.errors import Unreadable, WrongDimension
from graders.parsing.numerals import (
    DIGITS,
    UNSPACED_DIGITS,
    DecimalMark,
    Numeral,
    pick_decimal_mark,
    read_digits,
    read_power_of_ten,
)
from graders.parsing.unit_text import KIP, LEGACY_WORDS, ONE, POUND, SOME_DEGREE, Vocabulary, read_unit
from graders.units import FORCE, NUMBER, STRESS, TEMPERATURE, Dimension, Unit, describe

# The dimension of the P in a multiple such as 0.4 P. No real unit has it, so "0.4 kN" does not match.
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

_PART = r"(\d[\d.,/ -]*?) ?"
_FEET_AND_INCHES = re.compile(
    rf"(?i)([-+]?) ?{_PART}(?:'|(?:ft|feet|foot)\.?)(?: ?[-,] ?| and | )?{_PART}(\"|in(?:ch|ches|s)?\.?)?"
)
_DEGREES_AND_MINUTES = re.compile(
    rf"(?i)([-+]?) ?{_PART}(?:°|deg(?:rees?)?) ?{_PART}(?:'|min(?:ute)?s?)(?: ?{_PART}(?:\"|sec(?:ond)?s?))?"
)
_METRIC = r"(m|cm|mm|(?:centi|milli)?met(?:re|er)s?)"
_TWO_METRIC = re.compile(rf"([-+]?) ?(\d+) ?{_METRIC}(?:,? | and )?(\d{{1,3}}(?:[.,]\d\d?)?) ?{_METRIC}")


@dataclass(frozen=True)
class AnswerFormat:
    """What the parser may know about the question. It never knows the right answer."""

    printed_unit: str
    unit: Unit
    decimal_mark: DecimalMark
    positive: str
    temperature: bool
    # Matches the P of an answer that is a multiple of P.
    symbol: re.Pattern[str] | None
    vocabulary: Vocabulary


class Value(NamedTuple):
    """`number` and `step` are in the unit asked for. Only a single numeral has `figures` and `step`."""

    number: float
    has_unit: bool = False
    figures: int | None = None
    step: float = 0.0
    is_converted: bool = False


def read_quantity(text: str, expected: AnswerFormat, backtracker: Backtracker) -> list[Value]:
    """Every reading that has the right dimension. Raises if there is none."""
    if not (_A_NUMBER.search(text) or (expected.symbol and expected.symbol.search(text))):
        raise Unreadable("There is no number here.")
    if _DATE.fullmatch(text):
        raise Unreadable("This looks like a date. A spreadsheet may have changed what was typed.")
    parsed = backtracker.parse_all(text, lambda branch: _QuantityParser(text, expected, branch).read())
    results = [result for result, _ in parsed]
    values = [result for result in results if isinstance(result, Value)]
    if values:
        return values
    wanted = f"a multiple of {expected.printed_unit}" if expected.symbol else _kind(expected.unit)
    raise WrongDimension(f"The unit is that of {results[0]}, but {wanted} is asked for.")


def _kind(unit: Unit) -> str:
    return "an angle" if unit.is_angle and unit.dimension == NUMBER else describe(unit.dimension)


class _QuantityParser:
    """Parses the text once, taking the options of one `Branch`."""

    def __init__(self, text: str, expected: AnswerFormat, branch: Branch) -> None:
        self._text = _MIDDLE_DOT.sub(lambda dot: dot[1] + branch.pick(".*"), text)
        self._expected = expected
        self._branch = branch
        self._decimal_mark = pick_decimal_mark(self._text, expected.decimal_mark, branch)
        self._position = 0
        self._tokens: list[Token] = []
        self._numerals: list[Numeral] = []
        self._units: list[Unit] = []

    def read(self) -> Value | str:
        """The value, or else the kind of quantity that was typed in place of the one asked for."""
        while self._position < len(self._text):
            self._scan()
        tokens, unit = self._tokens, None
        # A single unit at the end belongs to the whole sum: 5/8 in is not 5/(8 in).
        if len(self._units) == 1 and tokens[-1].kind == "unit":
            tokens, unit = tokens[:-1], self._units.pop()
        tree = parse(tokens, self._branch)
        number, dimension = evaluate(tree, {}), dimension_of(tree)
        if math.isnan(number):
            raise Unreadable("This calculation has no value.")
        if self._units or any(token.kind == "symbol" for token in tokens):
            return self._calculation_with_units(number, dimension, unit)
        if unit and not self._fits(unit):
            self._refuse_lone_letter(self._tokens[-1].text.rstrip("."))
            return _kind(unit)
        return self._converted(number, unit, self._lone_numeral(tokens))

    def _refuse_lone_letter(self, letter: str) -> None:
        """The M of "84.9 M" is more likely an unfinished unit than a metre, so it goes to review."""
        expected = self._expected
        if letter == "t":
            raise Unreadable('"t" may be tension or tonnes. Give the unit, and (T) for tension.')
        is_initial = letter.lower() == expected.printed_unit[:1].lower()
        if letter in ("M", "G") or (is_initial and expected.unit.dimension in (FORCE, STRESS)):
            raise Unreadable(f'"{letter}" may be a unit cut short. Write the unit in full.')

    def _lone_numeral(self, tokens: list[Token]) -> Numeral | None:
        numbers = [token for token in tokens if token.kind in ("number", "function")]
        return self._numerals[0] if len(numbers) == len(self._numerals) == 1 else None

    def _fits(self, unit: Unit) -> bool:
        asked = self._expected.unit
        # A speed of rotation may omit its radians.
        is_rate = unit.dimension.time != 0
        return unit.dimension == asked.dimension and (is_rate or unit.is_angle == asked.is_angle)

    def _converted(self, number: float, unit: Unit | None, numeral: Numeral | None) -> Value:
        asked = self._expected.unit
        scale = unit.factor / asked.factor if unit and unit is not SOME_DEGREE else 1.0
        number *= scale
        if self._expected.temperature and unit and unit.zero is not None:
            number += (unit.zero - (asked.zero or 0.0)) / asked.factor
        if not math.isfinite(number):
            raise Unreadable(TOO_LARGE)
        if numeral is None:
            return Value(number, unit is not None, is_converted=scale != 1)
        return Value(number, unit is not None, numeral.figures, numeral.step * scale, scale != 1)

    def _calculation_with_units(self, number: float, dimension: Dimension | None, last: Unit | None) -> Value:
        """A calculation that contains units or a symbol, such as 45 kN / 300 mm² or 2P/5."""
        expected = self._expected
        if dimension == _SYMBOL and last is None:
            is_plain = not self._units and all(token.text != "/" for token in self._tokens)
            return self._converted(
                number, expected.unit, self._lone_numeral(self._tokens) if is_plain else None
            )
        is_angle = any(unit.is_angle for unit in self._units)
        if dimension and not last and not expected.temperature:
            unit = Unit(1.0, dimension, is_angle)
            if self._fits(unit) and SOME_DEGREE not in self._units:
                return self._converted(number, unit, None)
        raise Unreadable("The units in this calculation do not fit together. Give one number, then its unit.")

    def _match(self, pattern: re.Pattern[str] | None) -> re.Match[str] | None:
        return pattern.match(self._text, self._position) if pattern else None

    def _add(self, token: Token, end: int) -> None:
        self._tokens.append(token._replace(after_space=self._text[: self._position].endswith(" ")))
        self._position = end

    def _scan(self) -> None:
        character = self._text[self._position]
        if character == " ":
            self._position += 1
        elif found := self._match(self._expected.symbol):
            self._add(Token("symbol", found[0], dimension=_SYMBOL), found.end())
        elif found := self._match(_FUNCTION):
            self._add(Token("function", FUNCTION_SPELLINGS[found[0].casefold()]), found.end())
        elif found := self._match(_WORDS):
            self._add(_WORD_TOKENS[found.lastgroup or ""], found.end())
        elif not (self._scan_unit() or self._scan_number()):
            self._scan_punctuation(character)

    def _scan_punctuation(self, character: str) -> None:
        # Only a plain number can be a ratio. Otherwise 12:30 is probably a time made by a spreadsheet.
        if (token := punctuation(character)) and (character != ":" or self._fits(ONE)):
            return self._add(token, self._position + 1)
        word = re.match(r"[^\W\d]+|.", self._text[self._position :], re.DOTALL)
        raise Unreadable(f'"{word[0] if word else character}" is not a number or a known unit.')

    def _scan_unit(self) -> bool:
        if not self._tokens or self._tokens[-1].kind not in ("number", "close", "symbol"):
            return False
        start = self._position + self._text.startswith(("*", "·", "-", "_"), self._position)
        start += self._text.startswith(" ", start)
        if not (phrase := read_unit(self._text, start, self._expected.vocabulary)):
            return False
        unit = self._branch.pick(phrase.units)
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
        numeral, end = read_digits(digits[0], self._decimal_mark, self._branch), digits.end()
        if not is_exponent:
            exponent, end = read_power_of_ten(self._text, end, self._branch, before.endswith("/"))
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
            if 0 < top < bottom and (mixed[2] != "-" or self._branch.either()):
                self._add(Token("number", mixed[0], whole + top / bottom), mixed.end())
                return True
        elif (fraction := self._match(_FRACTION_OF_INCH)) and "/" not in self._text[: self._position][-2:]:
            self._add(Token("number", fraction[0], float(fraction[1]) / float(fraction[2])), fraction.end())
            return True
        elif not self._tokens and (power := self._match(_FLAT_POWER)) and self._branch.either():
            self._add(Token("number", power[0], float(f"1e{power[1]}")), power.end())
            return True
        return False

    def _power_of_k(self, suffix: str) -> int | None:
        """The k of 16k: 3 for a thousand, 0 for that of the printed kN or ksi, None for a kip or kelvin."""
        asked = self._expected.unit
        if asked.dimension == TEMPERATURE or (asked in (KIP, POUND) and not suffix.endswith(" ")):
            return None
        if suffix.endswith(" "):
            return 3
        options: list[int | None] = (
            [3, None] if asked.dimension == FORCE else [3 if suffix[0] == "k" else None]
        )
        is_prefix = self._expected.printed_unit.startswith("k") and options != [None]
        return self._branch.pick([*options, 0] if is_prefix else options)


def in_one_unit(text: str) -> str | None:
    """A quantity in mixed units as a sum in one unit, or else None. Its sign applies to every part."""
    if found := _DEGREES_AND_MINUTES.fullmatch(text):
        return f"{found[1]}(({found[2]})+({found[3]})/60+({found[4] or 0})/3600)°"
    return _metric(text) or _feet_and_inches(text)


def _metric(text: str) -> str | None:
    if not (found := _TWO_METRIC.fullmatch(text)):
        return None
    sign, whole, larger, rest, smaller = found.groups()
    per = round(LEGACY_WORDS.meanings(larger)[0].factor / LEGACY_WORDS.meanings(smaller)[0].factor)
    # "1 m 100 cm" states one length twice.
    is_remainder = per > 1 and float(rest.replace(",", ".")) < per
    return f"{sign}({per}*{whole}+{rest}) {smaller}" if is_remainder else None


def _feet_and_inches(text: str) -> str | None:
    found = _FEET_AND_INCHES.fullmatch(text)
    # Without an inch mark, 15'300 is one number, grouped the Swiss way.
    if not found or not (found[4] or re.fullmatch(r"(?:\d|1[01])(?:[. ].*)?", found[3])):
        return None
    if found[4] and "'" in text and re.match(r"\d{3}", found[3]):
        return None
    inches = re.sub(r"(?<=\d)-(?=\d+/)", " ", found[3])
    return f"{found[1]}(12*({found[2]})+({inches})) in"
