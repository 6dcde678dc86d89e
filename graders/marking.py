"""Marks one typed answer against its key."""

from collections.abc import Sequence
from typing import NamedTuple

from graders import verdicts
from graders.choices import mark_choice, read_choice
from graders.formula_marking import mark_formula
from graders.formula_reading import read_formula
from graders.kinds import KEY_FIGURES, ChoiceKey, FormulaKey, Key, NumberKey
from graders.marks import Mark, Rules, Verdict
from graders.number_marking import accepts, mark_number, read_for
from graders.numerals import DecimalMark
from graders.origins import split_origin
from graders.readings import Unreadable, WrongDimension, show

__all__ = ["Preview", "accepts", "key_as_typed", "mark", "preview"]


class Preview(NamedTuple):
    """A blank is not readable, and has no message."""

    readable: bool
    message: str


def mark(typed: str, key: Key, rules: Rules, carried: Sequence[Key] = ()) -> Mark:
    """`carried` holds the keys that follow from the student's own earlier answers.

    >>> mark("0.0849 GPa", NumberKey(84.88, "MPa", signed=True, scale=100), Rules()).credit
    1.0
    """
    try:
        if isinstance(key, NumberKey):
            return mark_number(typed, key, rules, carried)
        if isinstance(key, FormulaKey):
            return mark_formula(typed, key, rules, carried)
        return mark_choice(typed, key, rules, carried)
    except WrongDimension as error:
        return verdicts.mark_wrong_dimension(str(error))
    except Unreadable as error:
        return Mark(Verdict.UNREADABLE, 0.0, str(error))


def preview(typed: str, key: Key, decimal_mark: DecimalMark = None) -> Preview:
    """How the text would be read. It says nothing of whether the answer is right."""
    try:
        readings = _readings(typed, key, decimal_mark)
    except Unreadable as error:
        return Preview(False, _if_measured_as_asked(typed, key, decimal_mark) or str(error))
    if len(readings) == 1:
        return Preview(True, f"read as {readings[0]}")
    return Preview(False, f"This could mean {' or '.join(readings)}. Say which." if readings else "")


def key_as_typed(key: Key) -> str:
    """Text that earns full marks, unless a unit is required."""
    if isinstance(key, ChoiceKey):
        return key.right
    if isinstance(key, FormulaKey):
        return key.text
    # With seven figures or more, the point is never followed by a group that could be thousands.
    text = f"{key.value + 0.0:#.7g}"
    return (text if float(text) == key.value else f"{key.value:#.{KEY_FIGURES}g}").rstrip(".")


def _if_measured_as_asked(typed: str, key: Key, decimal_mark: DecimalMark) -> str:
    """A key does not hold its question, so a preview can only say what the mark will depend on."""
    if not (measured := split_origin(typed)):
        return ""
    try:
        readings = " or ".join(_readings(measured.answer, key, decimal_mark))
    except Unreadable:
        return ""
    return f'This is {readings} if the question says "from {measured.origin}". To be sure, leave that off.'


def _readings(typed: str, key: Key, decimal_mark: DecimalMark) -> list[str]:
    if isinstance(key, FormulaKey):
        return [formula.shown for formula in read_formula(typed, key, decimal_mark)]
    if isinstance(key, NumberKey):
        reading = read_for(typed, key, decimal_mark)
        if reading.problem and not reading.readings:
            raise Unreadable(reading.problem)
        return [show(value, key.unit) for value in reading.readings]
    choice = read_choice(typed, key)
    if choice and not choice.is_plain:
        raise Unreadable("Give your choice alone, with no other words.")
    return [option.name for option in choice.options] if choice else []
