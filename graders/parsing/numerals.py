"""Parses one written number: its decimal mark, its digit grouping and its power of ten."""

import re
from typing import Literal, NamedTuple

from graders.parsing.backtracking import Branch
from graders.parsing.errors import MAX_EXPONENT, Unreadable

DecimalMark = Literal[".", ","] | None

# A separator belongs to the number unless a power of ten or a unit such as 1/°C starts after it.
DIGITS = re.compile(r"[.,]?\d(?:\d|[,'_](?=\d)|\.(?=\d)(?!10\^)| (?=\d)(?!10 ?\^|1/[^\d]))*(?:\.(?!\d))?")
UNSPACED_DIGITS = re.compile(r"[.,]?\d(?:\d|[.,](?=\d))*(?:\.(?!\d))?")

_EXPONENT = r"(?:[(\[] ?(?P<inner>[-+]? ?\d+) ?[)\]]|(?P<bare>[-+]? ?\d+)(?![.,]?\d))(?! ?\^)"
_TIMES = r" ?(?:[*xX·]|times) ?"
_E_NOTATION = re.compile(rf"(?:{_TIMES}| )?(?:[eE]|EE) ?\^?{_EXPONENT}")
_POWERS_OF_TEN = (
    re.compile(rf"(?:{_TIMES}|[ .])10 ?\^ ?{_EXPONENT}"),
    re.compile(rf"(?:{_TIMES}| )?[(\[]10 ?\^ ?{_EXPONENT}[)\]]"),
    re.compile(rf"(?:{_TIMES}| )?\(10\) ?\^ ?{_EXPONENT}"),
)
# 8.49x10e7 usually means 8.49×10^7, although 10e7 is strictly 10^8.
_TEN_THEN_E = re.compile(rf"{_TIMES}10 ?[eE]\^?{_EXPONENT}")
# A power of ten that has lost its caret or superscript: x10-4, x 103, (103).
_FLATTENED = re.compile(
    rf"(?:{_TIMES}|(?P<open> ?\())10(?P<bare>(?: ?[-+]| )?(?:1\d|[1-9]))(?![.,]?\d| ?\^)(?(open)\))"
)


def _convention(point: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{separators}])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if "," in separators else ""
    decimals = r"\d*|(?:\d{3}[ '_])+\d{1,4}"
    return re.compile(rf"(?P<whole>\d*|{grouped}{lakhs})(?:(?P<point>[{point}])(?P<decimals>{decimals}))?")


_CONVENTIONS: dict[DecimalMark, re.Pattern[str]] = {
    ".": _convention(".", ", '_"),
    ",": _convention(",", ". '_"),
}


class Numeral(NamedTuple):
    """`decimals` is None where no decimal mark was typed."""

    whole: str
    decimals: str | None = None
    exponent: int = 0

    @property
    def value(self) -> float:
        return float(f"{self.whole or 0}.{self.decimals or 0}e{self.exponent}")

    @property
    def figures(self) -> int | None:
        return len((self.whole + (self.decimals or "")).lstrip("0")) or None

    @property
    def step(self) -> float:
        """The place value of the last digit. Trailing zeros of a whole number do not count."""
        whole, decimals, exponent = self
        place = exponent + (
            len(whole) - len(whole.rstrip("0") or "0") if decimals is None else -len(decimals)
        )
        return 10.0**place if abs(place) <= MAX_EXPONENT else 0.0


def decimal_marks_of(digits: str) -> set[str]:
    """The decimal marks with which `digits` is a number: one for 84,9 or 1,250,000, and both for 5,124."""
    return {mark for mark, convention in _CONVENTIONS.items() if mark and convention.fullmatch(digits)}


def pick_decimal_mark(text: str, declared: DecimalMark, branch: Branch) -> DecimalMark:
    """All numbers in one answer use the same decimal mark, so 45,000/1,500 is 30 with either."""
    if declared or "," not in text:
        return declared
    numbers = [digits.rstrip(".") for digits in DIGITS.findall(text)]
    marks: tuple[DecimalMark, ...] = (".", ",")
    possible = [mark for mark in marks if all(map(_CONVENTIONS[mark].fullmatch, numbers))]
    return branch.pick(possible) if possible and "," in "".join(numbers) else None


def read_digits(digits: str, decimal_mark: DecimalMark, branch: Branch) -> Numeral:
    found = {
        point: Numeral(_only_digits(parts["whole"]), parts["point"] and _only_digits(parts["decimals"]))
        for point, convention in _CONVENTIONS.items()
        if (parts := convention.fullmatch(digits))
    }
    if not found:
        if digits.endswith("."):
            return read_digits(digits[:-1], decimal_mark, branch)
        raise Unreadable(f'"{digits}" is not one number.')
    if decimal_mark in found:
        return found[decimal_mark]
    if "." in found and "," not in digits:
        return found["."]
    return branch.pick(list(found.values()))


def read_power_of_ten(text: str, position: int, branch: Branch, is_divisor: bool) -> tuple[int, int]:
    """The exponent written at `position`, just after a number, and where it ends; or 0 and `position`."""
    if found := _E_NOTATION.match(text, position):
        return _exponent(found), found.end()
    for pattern in _POWERS_OF_TEN:
        if found := pattern.match(text, position):
            # In 6/3×10^2 the power of ten may go with the 3, or with the quotient.
            return (0, position) if is_divisor and not branch.either() else (_exponent(found), found.end())
    if (found := _FLATTENED.match(text, position) or _TEN_THEN_E.match(text, position)) and branch.either():
        return _exponent(found), found.end()
    return 0, position


def _exponent(found: re.Match[str]) -> int:
    return int((found["bare"] or found["inner"]).replace(" ", ""))


def _only_digits(text: str) -> str:
    return re.sub(r"\D", "", text)
