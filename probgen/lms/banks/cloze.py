"""Moodle's notation for an answer box within a question's text: `{2:NUMERICAL:=84.9:0.849~...}`."""

import math
import re
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, Context
from html import escape
from itertools import combinations
from typing import NamedTuple

from graders import verdicts
from graders.kinds import ChoiceKey, NumberKey
from graders.marks import Rules
from graders.number_marking import MOST_POWERS_OF_TEN
from probgen.lms.banks.bank import Box, either_sign
from probgen.lms.banks.pages import text

FIGURES = 6
# A slip of one prefix, which is worth naming even where it earns nothing.
_USUAL_POWERS = (-3, 3)


class _Range(NamedTuple):
    """Answers that a slip leads to. One that is not `listed` counts only where it overlaps another."""

    centre: float
    band: float
    slip: verdicts.Slip
    listed: bool = True


def weights(boxes: Sequence[Box]) -> list[int]:
    """The points themselves if they are whole, or else the smallest whole numbers in their proportion."""
    hundredths = [round(box.points * 100) for box in boxes]
    step = math.gcd(*hundredths)
    return [each // (step if step % 100 else 100) for each in hundredths]


def gap(box: Box, weight: int) -> str:
    if isinstance(box.key, ChoiceKey):
        return f"{{{weight}:MULTICHOICE_V:{'~'.join(_choices(box.key, box.rules))}}}"
    return f"{{{weight}:NUMERICAL:{'~'.join(_numbers(box.key, box.rules))}}}"


def without_gaps(page: str) -> str:
    """HTML in which Moodle finds neither a gap nor its own marker for one."""
    return re.sub(r"\{(?=[0-9]*:|#)", "&#123;", page)


def _choices(key: ChoiceKey, rules: Rules) -> Iterator[str]:
    for option in key.options:
        label = _inside_gap(option.label)
        if option.name == key.right:
            yield f"={label}"
        elif option.mistake:
            yield _wrong(label, verdicts.named_slip(option.mistake, rules))
        else:
            yield f"%0%{label}"


def _numbers(key: NumberKey, rules: Rules) -> Iterator[str]:
    """Moodle takes the first that fits, so the key comes first, and an overlap before its two slips."""
    band = rules.tolerance.band(key.value, key.scale)
    yield from (f"={_interval(value, band)}" for value in either_sign(key.value, key))
    slips = list(_slips(key, rules))
    ranges = [*sorted(_overlaps(slips, rules), key=lambda each: each.slip.credit), *slips]
    yield from dict.fromkeys(_wrong(_interval(*each[:2]), each.slip) for each in ranges if each.listed)
    # Without this, Moodle would give a wrong answer no feedback.
    yield f"%0%*#{_inside_gap(verdicts.WRONG)}"


def _slips(key: NumberKey, rules: Rules) -> Iterator[_Range]:
    band = rules.tolerance.band
    for mistake in key.mistakes:
        for value in either_sign(mistake.values[0], key):
            yield _Range(value, band(value, key.scale), verdicts.named_slip(mistake, rules))
    if not key.value:
        return
    allowed = band(key.value, key.scale)
    if key.signed:
        yield _Range(-key.value, allowed, verdicts.sign_slip(rules))
    for power in filter(None, range(-MOST_POWERS_OF_TEN, MOST_POWERS_OF_TEN + 1)):
        listed = rules.power_of_ten > 0 or power in _USUAL_POWERS
        for value in either_sign(key.value, key):
            yield _Range(value * 10.0**power, allowed * 10.0**power, verdicts.power_slip(rules), listed)


def _overlaps(slips: Sequence[_Range], rules: Rules) -> Iterator[_Range]:
    for one, other in combinations(slips, 2):
        low = max(one.centre - one.band, other.centre - other.band)
        high = min(one.centre + one.band, other.centre + other.band)
        if low <= high and one.slip.name != other.slip.name:
            mark = verdicts.mark_miss(False, (one.slip, other.slip), rules, "", None)
            yield _Range((low + high) / 2, (high - low) / 2, verdicts.Slip("", mark.reason, mark.credit))


def _interval(centre: float, band: float) -> str:
    """Students see the centre as it is written, so it is rounded, and the band is widened to make up."""
    # Trailing zeros stay, since the width of the box follows the longest answer and would betray a zero.
    figures = FIGURES + max(0, round(math.log10(abs(centre) / band)) - 3) if centre and band else FIGURES
    written = f"{centre + 0.0:#.{min(figures, 15)}g}".rstrip(".")
    widened = f"{band + abs(float(written) - centre):.12g}"
    return f"{written}:{Context(FIGURES, ROUND_CEILING).create_decimal(widened).normalize():f}"


def _wrong(answer: str, slip: verdicts.Slip) -> str:
    # Older releases take only whole percentages.
    return f"%{round(slip.credit * 100)}%{answer}#{_inside_gap(slip.say)}"


def _inside_gap(words: str) -> str:
    """Moodle splits the gap, decodes entities once, and only then drops the backslash from `\\#`."""
    shown = re.sub(r"[\\~{}]", lambda special: f"&#{ord(special[0])};", str(text((words,))))
    return escape(shown, quote=False).replace("#", r"\#")
